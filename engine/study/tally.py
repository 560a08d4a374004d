"""Sums fields over patches: the pieces of land that share every zone and the land use."""

import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array, flat
from engine.core.compiled import kernel
from engine.study.cells import Cells, Field

_ROOM = 2**20  # combinations of keys that are worth a table


def zone_column(layer: str) -> str:
    """The key column of a zone layer, kept apart from the quantities' names."""
    return f"zone {layer} #"


@kernel
def _numbered(combined: Array, span: int) -> tuple[Array, Array, Array]:
    """Numbers the distinct values as they come. Also each one's first cell, and its cell count."""
    number_of = np.zeros(span, np.int32)
    numbers = np.empty(combined.size, np.uint32)
    firsts, sizes = np.empty(combined.size, np.int64), np.zeros(min(span, combined.size), np.int64)
    count = 0
    for cell in range(combined.size):
        if not number_of[combined[cell]]:
            firsts[count] = cell
            count += 1
            number_of[combined[cell]] = count
        numbers[cell] = number_of[combined[cell]] - 1
        sizes[numbers[cell]] += 1
    return numbers, firsts[:count], sizes[:count]


@kernel
def _statistics(patch: Array, values: Array, count: int) -> Array:
    """Per patch: the sum of the values, how many are NaN, and their least and greatest."""
    result = np.zeros((count, 4))
    result[:, 2], result[:, 3] = np.inf, -np.inf
    for cell in range(patch.size):
        own, value = patch[cell], values[cell]
        if np.isnan(value):
            result[own, 1] += 1
        else:
            result[own, 0] += value
            if value < result[own, 2]:
                result[own, 2] = value
            if value > result[own, 3]:
                result[own, 3] = value
    return result


class Patches:
    """The patches of one block. `keys` are fields of small whole numbers."""

    def __init__(self, cells: Cells, keys: Mapping[str, Field]) -> None:
        self._cells = weakref.proxy(cells)  # the cells hold this; a cycle would keep every block
        parts = {name: cells.full(field).ravel() for name, field in keys.items()}
        combined, span = np.zeros(int(np.prod(cells.shape)), np.int64), 1
        for part in parts.values():
            size = int(part.max()) + 1
            combined *= size
            combined += part
            span *= size
            if span > _ROOM:
                combined, distinct = pd.factorize(combined)
                span = len(distinct)
        self.of_cell, example, self._sizes = _numbered(combined, span)
        self.count = len(example)
        self.keys = {name: part[example].astype(np.int64) for name, part in parts.items()}
        # A cell of a table is a patch by itself, and the cells of a grid are all alike.
        self._cell_km2: Any = (
            np.broadcast_to(cells.area_km2, cells.shape).ravel()[example]
            if np.ndim(cells.area_km2)
            else cells.area_km2
        )

    @property
    def area_km2(self) -> Array:
        return self._sizes * self._cell_km2

    def statistics(self, field: Field) -> tuple[Array, Array, Array, Array]:
        """Σ value × km², the km² with a value, the least and the greatest value."""
        total, gaps, low, high = _statistics(
            self.of_cell, flat(self._cells.full(field)), self.count
        ).T
        return total * self._cell_km2, (self._sizes - gaps) * self._cell_km2, low, high

    def areas_by(self, field: Field, classes: int) -> Array:
        """km² by patch and by the field's class, 0 to `classes` - 1."""
        counts = np.bincount(
            self.of_cell * classes + self._cells.full(field).ravel(), minlength=self.count * classes
        )
        return counts.reshape(self.count, classes) * np.reshape(self._cell_km2, (-1, 1))


def zone_means(cells: Cells, zone: Field, where: Field, field: Field, zones: int) -> Array:
    """Rows of Σ value × km² and of km², by zone number, for adding over blocks."""
    values = cells.full(field)
    counted = cells.full(where) & ~np.isnan(values)
    area = np.broadcast_to(cells.area_km2, cells.shape)[counted]
    numbers = cells.full(zone)[counted]
    return np.array(
        [
            np.bincount(numbers, values[counted] * area, zones + 1),
            np.bincount(numbers, area, zones + 1),
        ]
    )
