"""Sums fields by patch. A patch is all the land that shares every zone and the land-use class."""

import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core import ledger_columns as columns
from engine.core.arrays import Array, flat
from engine.core.compiled import kernel
from engine.study.common.cells import Cells, Field

_MOST_COMBINATIONS = 2**20  # of key values; beyond this they are numbered anew, to stay small


@dataclass
class SummedFields:
    """The fields that a pass over the cells adds up."""

    loads: dict[str, Field] = field(default_factory=dict)  # in t/(km²·a), by load key
    means: dict[str, Field] = field(default_factory=dict)  # their least and greatest are kept too
    # Areas by class, such as by erosion grade. Under a tuple of n quantity keys is a field of class
    # numbers: a cell numbered i adds its area to the key at i, and a cell numbered n adds to none.
    class_areas: dict[tuple[str, ...], Field] = field(default_factory=dict)


@kernel
def _number_patches(combined: Array, combinations: int) -> tuple[Array, Array, Array]:
    """Numbers the distinct values as they come. Also gives each one's first cell and cell count."""
    number_of = np.zeros(combinations, np.int32)
    numbers = np.empty(combined.size, np.uint32)
    first_cells = np.empty(combined.size, np.int64)
    sizes = np.zeros(min(combinations, combined.size), np.int64)
    count = 0
    for cell in range(combined.size):
        if not number_of[combined[cell]]:
            first_cells[count] = cell
            count += 1
            number_of[combined[cell]] = count
        numbers[cell] = number_of[combined[cell]] - 1
        sizes[numbers[cell]] += 1
    return numbers, first_cells[:count], sizes[:count]


@kernel
def _sum_gaps_and_extremes(patch_of_cell: Array, values: Array, count: int) -> Array:
    """A row for each patch: the sum of its values, how many are NaN, the least and the greatest."""
    result = np.zeros((count, 4))
    result[:, 2], result[:, 3] = np.inf, -np.inf
    for cell in range(patch_of_cell.size):
        patch, value = patch_of_cell[cell], values[cell]
        if np.isnan(value):
            result[patch, 1] += 1
        else:
            result[patch, 0] += value
            if value < result[patch, 2]:
                result[patch, 2] = value
            if value > result[patch, 3]:
                result[patch, 3] = value
    return result


class BlockPatches:
    """The patches of one block of cells. `keys` are the fields of whole numbers that define them."""

    def __init__(self, cells: Cells, keys: Mapping[str, Field]) -> None:
        self._cells = weakref.proxy(cells)  # the cells hold this; a cycle would keep every block
        key_values = {name: cells.full(key).ravel() for name, key in keys.items()}
        # All keys as the digits of one number.
        combined, combinations = np.zeros(int(np.prod(cells.shape)), np.int64), 1
        for values in key_values.values():
            base = int(values.max()) + 1
            combined *= base
            combined += values
            combinations *= base
            if combinations > _MOST_COMBINATIONS:
                combined, distinct = pd.factorize(combined)
                combinations = len(distinct)
        self.patch_of_cell, first_cells, self._cell_counts = _number_patches(combined, combinations)
        self._count = len(first_cells)
        self.keys = {name: each[first_cells].astype(np.int64) for name, each in key_values.items()}
        # The cells of a grid are all alike, and a cell of a table is a patch by itself.
        self._cell_km2 = cells.area_km2
        if np.ndim(cells.area_km2):
            self._cell_km2 = np.broadcast_to(cells.area_km2, cells.shape).ravel()[first_cells]

    def sums(self, summed: SummedFields) -> dict[str, Array]:
        """The block's part of the ledger's `patches`, by column."""
        sums: dict[str, Array] = {}
        for key, load in summed.loads.items():
            sums[key] = self._weighted_by_area(load)[0]
        for name, quantity in summed.means.items():
            total, area_km2, least, greatest = self._weighted_by_area(quantity)
            sums[columns.weighted_sum(name)], sums[columns.weight(name)] = total, area_km2
            sums[columns.least(name)], sums[columns.greatest(name)] = least, greatest
        for keys, classes in summed.class_areas.items():
            areas_km2 = self._class_areas(classes, len(keys) + 1)[:, :-1]  # the last has no key
            sums |= dict(zip(keys, areas_km2.T, strict=True))
        state, patch_km2 = self.keys[columns.STATE], self._cell_counts * self._cell_km2
        is_assessed = state == columns.ASSESSED
        return {
            **self.keys,
            columns.AREA: patch_km2 * is_assessed,
            columns.UNASSESSED_AREA: patch_km2 * (state == columns.UNASSESSED),
            **{name: np.where(is_assessed, values, np.nan) for name, values in sums.items()},
        }

    def _weighted_by_area(self, quantity: Field) -> tuple[Array, Array, Array, Array]:
        """By patch: Σ value × km², the km² that have a value, the least and the greatest value."""
        values = flat(self._cells.full(quantity))
        by_patch = _sum_gaps_and_extremes(self.patch_of_cell, values, self._count)
        total, gaps, least, greatest = by_patch.T
        return total * self._cell_km2, (self._cell_counts - gaps) * self._cell_km2, least, greatest

    def _class_areas(self, classes: Field, class_count: int) -> Array:
        """The km² with a row for each patch, and a column for each class."""
        pairs = self.patch_of_cell * class_count + self._cells.full(classes).ravel()
        counts = np.bincount(pairs, minlength=self._count * class_count)
        return counts.reshape(self._count, class_count) * np.reshape(self._cell_km2, (-1, 1))


def merge_blocks(blocks: list[dict[str, Array]], keys: list[str]) -> pd.DataFrame:
    """Joins the blocks' sums into one row for each patch of the study area."""
    rows = pd.DataFrame(
        {column: np.concatenate([block[column] for block in blocks]) for column in blocks[0]}
    )
    groups = rows[rows[columns.STATE] != columns.OUTSIDE].groupby(keys)
    merged = groups.sum(min_count=1)
    for prefix, extreme in ((columns.LEAST, "min"), (columns.GREATEST, "max")):
        if names := [name for name in merged.columns if name.startswith(prefix)]:
            merged[names] = groups[names].agg(extreme)
    return merged.reset_index()
