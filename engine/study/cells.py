"""The one thing that models compute on: a block of grid cells, or the rows of a table."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from engine.core.arrays import Array

if TYPE_CHECKING:
    from engine.inputs.maps.grid import Window

# Gives a value for each cell, as an array that broadcasts to their shape. NaN is a gap.
Field = Callable[["Cells"], Array]
Value = TypeVar("Value")


class Cells:
    """`cells[field]` is the field's values here, worked out once."""

    def __init__(
        self, shape: tuple[int, ...], area_km2: float | Array, window: Window | None = None
    ) -> None:
        self.shape, self.area_km2, self.place = shape, area_km2, window
        self._values: dict[object, Any] = {}

    @property
    def window(self) -> Window:
        assert self.place is not None, "the rows of a table lie on no grid"
        return self.place

    def __getitem__(self, field: Callable[[Cells], Value]) -> Value:
        if field not in self._values:
            self._values[field] = field(self)
        return self._values[field]

    def __setitem__(self, field: Field, values: Array) -> None:
        self._values[field] = values

    def full(self, field: Field) -> Array:
        return np.broadcast_to(self[field], self.shape)


def constant(value: Any, dtype: Any = None) -> Field:
    values = np.asarray(value, dtype)
    return lambda _: values


def looked_up(index: Field, values: Any, dtype: Any, missing: Any = np.nan) -> Field:
    """values[index - 1], and `missing` where the index is 0."""
    table = np.array([missing, *values], dtype)
    return lambda cells: table.take(cells[index])


def product(first: Field, second: Field) -> Field:
    return lambda cells: cells[first] * cells[second]
