"""Finds the gaps within a DEM that water must pass: voids, masked lakes, and cracks between tiles."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array

_WIDEST_CRACK, _SHORTEST_CRACK = 3, 20  # cells; a shorter one is a notch in the DEM's outline
_BELOW_ALL_GROUND_M = -20_000.0


class Voids(NamedTuple):
    """Cells of the flat, bordered grid, and the heights at which water is routed through them."""

    cells: Array
    heights: Array


def find_voids(heights: Array) -> Voids:
    """A wide void lies below all ground, so it fills like a lake and spills at its lowest shore.

    A narrow one is bridged from bank to bank. So is a long crack, though it reach the DEM's edge.
    """
    gaps = np.isnan(heights)
    if not gaps[1:-1, 1:-1].any():
        return Voids(np.empty(0, np.int64), np.empty(0, np.float32))
    from scipy import ndimage  # slow to import, and seldom needed

    narrow = _narrow_gaps(heights, gaps)
    cracks = narrow.cells[_length_of_own_chain(narrow.cells, heights.shape[1]) >= _SHORTEST_CRACK]
    gaps.ravel()[cracks] = False
    numbers, count = ndimage.label(gaps, np.ones((3, 3)))
    # The first gap is the one that holds the border.
    cells = np.union1d(cracks, np.flatnonzero(numbers > 1)) if count > 1 else cracks
    levels = np.full(cells.size, _BELOW_ALL_GROUND_M, np.float32)
    _, own, bridged = np.intersect1d(cells, narrow.cells, assume_unique=True, return_indices=True)
    levels[own] = narrow.heights[bridged]
    return Voids(cells, levels)


def _narrow_gaps(heights: Array, gaps: Array) -> Voids:
    """Each cell with the lower of its two bridges, so that none dams a valley."""
    flat, is_gap, width = heights.ravel(), gaps.ravel(), heights.shape[1]
    cells, levels = [], []
    for stride in (1, width):
        before = np.flatnonzero(is_gap[stride:] > is_gap[:-stride])  # a bank, with a gap after it
        for across in range(1, _WIDEST_CRACK + 1):
            before = before[before + (across + 1) * stride < flat.size]
            before = before[(before + across * stride) % width < width - 1]  # not the border
            other_bank = flat[before + (across + 1) * stride]
            ends = ~np.isnan(other_bank)
            for n in range(1, across + 1):
                cells.append(before[ends] + n * stride)
                bank = flat[before[ends]]
                levels.append(bank + (other_bank[ends] - bank) * np.float32(n / (across + 1)))
            before = before[~ends]
    all_cells, all_levels = np.concatenate(cells), np.concatenate(levels)
    lowest_first = np.argsort(all_levels)
    narrow, first = np.unique(all_cells[lowest_first], return_index=True)
    return Voids(narrow, all_levels[lowest_first][first])


def _length_of_own_chain(cells: Array, width: int) -> Array:
    """For each of the sorted cells, how many hang together with it."""
    from scipy.sparse import coo_array, csgraph

    if not cells.size:
        return cells
    ones, others = [], []
    for offset in (1, width - 1, width, width + 1):
        places = np.searchsorted(cells, cells + offset).clip(max=cells.size - 1)
        touches = cells[places] == cells + offset
        ones.append(np.flatnonzero(touches))
        others.append(places[touches])
    pairs = np.concatenate(ones), np.concatenate(others)
    links = coo_array((np.ones(pairs[0].size), pairs), shape=(cells.size, cells.size))
    chains = csgraph.connected_components(links, directed=False)[1]
    return np.bincount(chains)[chains]
