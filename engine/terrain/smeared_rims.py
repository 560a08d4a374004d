"""Finds the rim of a DEM that was resampled together with its filler, and so falls away towards it."""

from itertools import pairwise

import numpy as np

from engine.core.arrays import Array
from engine.terrain.d8 import neighbour_offsets

_DEEPEST = 3  # rows of cells
_FEWEST_CELLS = 40
_STEEPER, _LEAST_M = 4, 1.0  # than the ground further in


def smeared_cells(heights: Array) -> Array:
    """Cells of the flat, bordered grid, in whole rows along the gaps."""
    flat, nothing = heights.ravel(), np.empty(0, np.int64)
    is_gap = np.isnan(flat)
    if not is_gap.reshape(heights.shape)[1:-1, 1:-1].any():
        return nothing
    offsets = neighbour_offsets(heights.shape[1])[:8, None]
    rows = _rows_along_gaps(is_gap, heights.shape, offsets)
    if rows[-1].size < _FEWEST_CELLS:
        return nothing
    steps = []
    for row, next_row in pairwise(rows):
        is_further = np.isin(row + offsets, next_row)
        count = is_further.sum(axis=0)
        further = np.where(is_further, flat[row + offsets], 0).sum(axis=0)
        steps.append(
            np.quantile(np.abs(further[count > 0] / count[count > 0] - flat[row[count > 0]]), 0.75)
        )
    depth = sum(np.cumprod(np.array(steps[:-1]) > _STEEPER * steps[-1] + _LEAST_M))
    return np.concatenate([nothing, *rows[:depth]])


def _rows_along_gaps(is_gap: Array, shape: tuple[int, ...], offsets: Array) -> list[Array]:
    """The cells that are one, two and more steps from a gap; the grid's own border is none."""
    shores = []
    for stride in (1, shape[1]):
        changes = np.flatnonzero(is_gap[stride:] != is_gap[:-stride])
        shores.append(changes + stride * is_gap[changes + stride])
    row = np.concatenate(shores)
    down, across = np.divmod(row, shape[1])
    row = row[(down % (shape[0] - 1) > 0) & (across % (shape[1] - 1) > 0)]
    is_taken, rows = is_gap.copy(), []
    for _ in range(_DEEPEST + 2):
        around = (row + offsets).ravel()
        row = np.unique(around[~is_taken[around]])
        is_taken[row] = True
        rows.append(row)
    return rows
