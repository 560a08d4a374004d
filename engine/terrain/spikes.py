"""Finds spikes and pits: one cell or a few, far above or below all the ground around them."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.inputs.maps.grid import Window

_LEAST_M = 25.0
_RINGS = {
    reach: np.array(
        [
            (down, across)
            for down in range(-reach, reach + 1)
            for across in range(-reach, reach + 1)
            if max(abs(down), abs(across)) == reach
        ]
    )
    for reach in (1, 2, 3)
}


class Spike(NamedTuple):
    row: int
    col: int
    height_m: float  # above the highest ground around it; negative for a pit


def spikes_in(heights: Array, window: Window, cell_m: float) -> list[Spike]:
    """`heights` is bordered. A peak of real ground is no steeper than the land around it is rough."""
    least = max(_LEAST_M, cell_m)
    block = heights[
        window.row + 1 : window.row + 1 + window.rows, window.col : window.col + window.cols + 2
    ]
    rows, cols = np.nonzero(np.abs(np.diff(block, 2)) > least)
    if not rows.size:
        return []
    rows, cols = rows + window.row + 1, cols + window.col + 1
    own = heights[rows, cols]
    excess = np.zeros(rows.size, np.float32)
    for reach in (2, 1):
        ring, next_ring = (_ring(heights, rows, cols, each) for each in (reach, reach + 1))
        above, below = own - np.fmax.reduce(ring), own - np.fmin.reduce(ring)
        beyond = np.where(above > 0, above, np.minimum(below, 0))
        roughness = np.fmax.reduce(next_ring) - np.fmin.reduce(next_ring)
        is_spike = np.abs(beyond) > np.maximum((2 * reach - 1) * least, reach * roughness)
        excess = np.where(is_spike, beyond, excess)
    found = np.flatnonzero(excess)
    return [Spike(int(rows[n]) - 1, int(cols[n]) - 1, float(excess[n])) for n in found]


def _ring(heights: Array, rows: Array, cols: Array, reach: int) -> Array:
    down, across = _RINGS[reach].T[:, :, None]
    return heights[
        (rows + down).clip(0, heights.shape[0] - 1), (cols + across).clip(0, heights.shape[1] - 1)
    ]
