"""The eight directions, counter-clockwise from east; odd ones are diagonal."""

import math

import numpy as np

from engine.core.arrays import Array

OUTLET = 8  # drains off the edge of the data
NO_DATA = 255
# In cells, by direction. The step off the edge counts as one cell.
STEP = np.array([1.0, math.sqrt(2)] * 4 + [1.0])


def neighbour_offsets(width: int) -> Array:
    """What to add to a cell's index to reach each neighbour; an outlet stays where it is."""
    return np.array(
        [1, 1 - width, -width, -1 - width, -1, width - 1, width, width + 1, 0], np.int64
    )
