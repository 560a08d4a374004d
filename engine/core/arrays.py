"""Array types. Missing values are NaN, never zero."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]


def flat(values: Array, dtype: DTypeLike | None = None) -> Array:
    """The values as one read-only row, so that a kernel is compiled for one kind of array only."""
    view = np.require(values, dtype, "C").ravel()
    view.flags.writeable = False
    return view


def step_number(value: Array, steps: tuple[float, ...]) -> Array:
    """How many of the steps each value has reached."""
    number = np.zeros(np.shape(value), np.uint8)
    for step in steps:
        number += value >= step
    return number


def stepped(value: Array, steps: tuple[float, ...], levels: tuple[float, ...]) -> Array:
    """levels[i] from steps[i - 1] on, and levels[0] below the first step. NaN stays NaN."""
    level = np.asarray(levels, np.result_type(value, np.float32)).take(step_number(value, steps))
    return np.asarray(level + 0 * value)  # adding 0 × NaN carries a gap over
