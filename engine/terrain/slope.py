"""Slope and aspect from Horn's 3×3 window, one-sided where a neighbour is missing."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel


@kernel
def _rise_and_run(before: float, middle: float, after: float) -> tuple[float, float]:
    """The rise along three cells in a line, and its run in cells, leaving out a missing end."""
    if math.isnan(before):
        before, run = middle, 1.0
    elif math.isnan(after):
        after, run = middle, 1.0
    else:
        run = 2.0
    rise = after - before
    return (0.0, 0.0) if math.isnan(rise) else (rise, run)


@kernel
def _one_sided(
    first: tuple[float, float], centre: tuple[float, float], last: tuple[float, float]
) -> float:
    """Horn's weighted gradient from the rise and run of three parallel lines."""
    rise = first[0] + 2 * centre[0] + last[0]
    run = first[1] + 2 * centre[1] + last[1]
    return rise / run if run else 0.0


@kernel
def gradients(heights: Array, cell_m: float) -> tuple[Array, Array]:
    """Rise over run to the east and to the south, for all but the border of `heights`."""
    rows, cols = heights.shape[0] - 2, heights.shape[1] - 2
    east = np.empty((rows, cols), np.float32)
    south = np.empty((rows, cols), np.float32)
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
                dx = _one_sided(
                    _rise_and_run(a, b, c), _rise_and_run(d, e, f), _rise_and_run(g, h, i)
                )
                dy = _one_sided(
                    _rise_and_run(a, d, g), _rise_and_run(b, e, h), _rise_and_run(c, f, i)
                )
            east[row, col] = dx / cell_m
            south[row, col] = dy / cell_m
    return east, south


def steepness(east: Array, south: Array) -> Array:
    """Rise over run in the steepest direction, from the two gradients."""
    return np.sqrt(east * east + south * south)
