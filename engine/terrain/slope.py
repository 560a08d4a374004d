"""Slope and aspect from Horn's 3×3 window, one-sided where a neighbour is missing."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel


@kernel
def _line(before: float, middle: float, after: float) -> tuple[float, float]:
    """The rise along three cells, and the number of cells that it is over."""
    if math.isnan(before):
        before, span = middle, 1.0
    elif math.isnan(after):
        after, span = middle, 1.0
    else:
        span = 2.0
    rise = after - before
    return (0.0, 0.0) if math.isnan(rise) else (rise, span)


@kernel
def _one_sided(
    first: tuple[float, float], centre: tuple[float, float], last: tuple[float, float]
) -> float:
    span = first[1] + 2 * centre[1] + last[1]
    return (first[0] + 2 * centre[0] + last[0]) / span if span else 0.0


@kernel
def gradients(heights: Array, cell_m: float) -> tuple[Array, Array]:
    """Rise over run to the east and to the south, for all but the border of `heights`."""
    rows, cols = heights.shape[0] - 2, heights.shape[1] - 2
    east, south = np.empty((rows, cols), np.float32), np.empty((rows, cols), np.float32)
    for row in range(rows):
        top, middle, bottom = heights[row], heights[row + 1], heights[row + 2]
        for col in range(cols):
            a, b, c = top[col], top[col + 1], top[col + 2]
            d, e, f = middle[col], middle[col + 1], middle[col + 2]
            g, h, i = bottom[col], bottom[col + 1], bottom[col + 2]
            dx = ((c - a) + 2.0 * (f - d) + (i - g)) * 0.125
            dy = ((g - a) + 2.0 * (h - b) + (i - c)) * 0.125
            if math.isnan(e):
                dx = dy = np.nan
            elif math.isnan(dx + dy):
                dx = _one_sided(_line(a, b, c), _line(d, e, f), _line(g, h, i))
                dy = _one_sided(_line(a, d, g), _line(b, e, h), _line(c, f, i))
            east[row, col], south[row, col] = dx / cell_m, dy / cell_m
    return east, south


def steepness(east: Array, south: Array) -> Array:
    """Rise over run."""
    return np.sqrt(east * east + south * south)
