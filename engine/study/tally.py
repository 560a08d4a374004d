"""Sums fields over patches: the pieces of land that share every zone and the land use."""

import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.study.cells import Cells, Field

_ROOM = 2**62


def zone_column(layer: str) -> str:
    """The key column of a zone layer, kept apart from the quantities' names."""
    return f"zone {layer} #"


@kernel
def _statistics(patch: Array, values: Array, count: int) -> Array:
    """Per patch: the sum and the number of the values that are not NaN, their least and greatest."""
    result = np.zeros((4, count))
    result[2], result[3] = np.inf, -np.inf
    cell = 0
    while cell < patch.size:
        current, total, known, low, high = patch[cell], 0.0, 0, np.inf, -np.inf
        while cell < patch.size and patch[cell] == current:  # patches come in runs
            value = values[cell] * 1.0
            if not np.isnan(value):
                total, known, low, high = (
                    total + value,
                    known + 1,
                    min(low, value),
                    max(high, value),
                )
            cell += 1
        result[0, current] += total
        result[1, current] += known
        result[2, current], result[3, current] = (
            min(result[2, current], low),
            max(result[3, current], high),
        )
    return result


class Patches:
    """The patches of one block. `keys` are fields of small whole numbers."""

    def __init__(self, cells: Cells, keys: Mapping[str, Field]) -> None:
        self._cells = weakref.proxy(cells)  # the cells hold this; a cycle would keep every block
        parts = {name: cells.full(field).ravel() for name, field in keys.items()}
        combined, span = np.zeros(int(np.prod(cells.shape)), np.int64), 1
        for part in parts.values():
            size = int(part.max()) + 1
            if span * size > _ROOM:
                combined, distinct = pd.factorize(combined)
                span = len(distinct)
            combined *= size
            combined += part
            span *= size
        self.of_cell, distinct = pd.factorize(combined)
        self.count = len(distinct)
        example = np.empty(self.count, np.int64)
        example[self.of_cell] = np.arange(self.of_cell.size)
        self.keys = {name: part[example].astype(np.int64) for name, part in parts.items()}
        self._sizes = np.bincount(self.of_cell)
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
        values = np.require(self._cells.full(field), requirements="C").ravel()
        total, known, low, high = _statistics(self.of_cell, _read_only(values), self.count)
        return total * self._cell_km2, known * self._cell_km2, low, high

    def areas_by(self, field: Field, classes: int) -> Array:
        """km² by patch and by the field's class, 0 to `classes` - 1."""
        counts = np.bincount(
            self.of_cell * classes + self._cells.full(field).ravel(), minlength=self.count * classes
        )
        return counts.reshape(self.count, classes) * np.reshape(self._cell_km2, (-1, 1))


def _read_only(values: Array) -> Array:
    """So that the kernel is compiled once, not also for arrays that may be written."""
    view = values.view()
    view.flags.writeable = False
    return view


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
