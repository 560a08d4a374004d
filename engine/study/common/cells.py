"""What the models compute on. One formula serves a block of grid cells and the rows of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from engine.core.arrays import Array

if TYPE_CHECKING:
    from engine.inputs.maps.grid import Window

# A quantity that varies in space, such as slope. Given some cells, it returns their values as an
# array that broadcasts to their shape. NaN means no data.
Field = Callable[["Cells"], Array]
Value = TypeVar("Value")


class Cells:
    """A block of the grid, or the rows of a table.

    `cells[field]` gives the field's values here, and computes them only the first time.
    """

    def __init__(
        self, shape: tuple[int, ...], area_km2: float | Array, window: Window | None = None
    ) -> None:
        self.shape = shape
        self.area_km2 = area_km2
        self.window_or_none = window
        # A grid is computed in single precision, which halves its memory and time.
        self.float_type: type[np.floating[Any]] = np.float64 if window is None else np.float32
        self._values: dict[object, Any] = {}

    @property
    def window(self) -> Window:
        """Where the block lies on the grid."""
        assert self.window_or_none is not None, "the rows of a table lie on no grid"
        return self.window_or_none

    def __getitem__(self, field: Callable[[Cells], Value]) -> Value:
        if field not in self._values:
            self._values[field] = field(self)
        return self._values[field]

    def __setitem__(self, field: Field, values: Array) -> None:
        self._values[field] = values

    def full(self, field: Field) -> Array:
        """The field with a value for every cell, also where it is a single number."""
        return np.broadcast_to(self[field], self.shape)


def constant(value: ArrayLike) -> Field:
    """A field that gives this value, or this array of a value per row, with its type unchanged.

    It is for flags and for numbers of zones or classes. For a physical quantity, use `uniform`.
    """
    values = np.asarray(value)
    return lambda cells: values


def uniform(value: float) -> Field:
    """A physical quantity that is the same everywhere.

    Unlike `constant`, it takes the cells' `float_type`, so that a grid stays in single precision.
    """
    return lambda cells: np.asarray(value, cells.float_type)


def looked_up(
    index: Field, values: Iterable[float], dtype: DTypeLike, missing: float = np.nan
) -> Field:
    """Gives each cell the value of its zone or class, in the `dtype` that the caller chooses.

    `index` numbers the zones or classes from 1. A cell whose number is 0 is in none of them, and
    gets `missing`.
    """
    table = np.array([missing, *values], dtype)
    return lambda cells: table.take(cells[index])


def quantity_by_number(index: Field, values: Iterable[float]) -> Field:
    """Gives each cell a physical quantity by the number of its zone or class; NaN for number 0.

    Unlike `looked_up`, it takes the cells' `float_type`, so that a grid stays in single precision.
    """
    table = np.array([np.nan, *values])
    return lambda cells: table.astype(cells.float_type).take(cells[index])


def product(first: Field, second: Field) -> Field:
    return lambda cells: cells[first] * cells[second]


def all_of(conditions: Sequence[Field]) -> Field:
    """True where all these true-or-false fields are."""
    return lambda cells: reduce(
        np.logical_and, (cells[each] for each in conditions), np.asarray(True)
    )
