"""Finds spikes and pits: cells far above or below all the ground around them."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.inputs.maps.grid import Window

_LEAST_M = 25.0
_WALL_M, _WALL_CELLS = 300.0, 4  # from one cell to the next; no mountain has that all round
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
    spikes = [Spike(int(rows[n]) - 1, int(cols[n]) - 1, float(excess[n])) for n in found]
    walled = _walled_patches(block[:, 1:-1], window, max(_WALL_M, _WALL_CELLS * cell_m))
    return list({spike[:2]: spike for spike in (*walled, *spikes)}.values())


def _walled_patches(block: Array, window: Window, wall_m: float) -> list[Spike]:
    """A cloud in the images that a DEM was made from stands on the ground like a tower."""
    across = np.abs(np.diff(block, axis=1)) > wall_m
    if not across.any():
        return []
    from scipy import ndimage

    # Cells at the even places, and between them whether water could pass.
    is_open = np.zeros((2 * block.shape[0] - 1, 2 * block.shape[1] - 1), bool)
    is_open[::2, ::2] = ~np.isnan(block)
    is_open[::2, 1::2] = ~across
    is_open[1::2, ::2] = ~(np.abs(np.diff(block, axis=0)) > wall_m)
    patches = ndimage.label(is_open)[0][::2, ::2]
    is_ground = patches == np.bincount(patches[~np.isnan(block)]).argmax()
    is_walled = ndimage.binary_fill_holes(is_ground) & ~is_ground & ~np.isnan(block)
    ground_m = np.median(block[is_ground])
    return [
        Spike(window.row + int(row), window.col + int(col), float(block[row, col] - ground_m))
        for row, col in np.argwhere(is_walled & (np.abs(block - ground_m) > wall_m))
    ]


def _ring(heights: Array, rows: Array, cols: Array, reach: int) -> Array:
    down, across = _RINGS[reach].T[:, :, None]
    return heights[
        (rows + down).clip(0, heights.shape[0] - 1), (cols + across).clip(0, heights.shape[1] - 1)
    ]
