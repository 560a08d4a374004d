"""Borselli's index of connectivity: IC = lg(w̄ s̄ √u / Σ d/(w s))."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import OUTLET, STEP


@kernel
def connectivity_ratio(
    directions: Array,
    offsets: Array,
    order: Array,
    upslope: Array,
    stream_cells: int,
    weight: Array,
    slope: Array,
    cell_m: float,
    as_invest: bool,
) -> Array:
    """The ratio under the logarithm; infinite on a stream. `weight` and `slope` are used up.

    A cell without a weight is the edge of the data. As in InVEST, `as_invest` counts every step
    as 1, and gives 0 where the flow reaches no stream.
    """
    path = np.full(directions.size, np.nan, np.float32)
    for cell in order[::-1]:
        way = directions[cell]
        if upslope[cell] > stream_cells:
            path[cell] = 0.0
        elif not math.isnan(weight[cell]):
            below = np.nan if way == OUTLET else path[cell + offsets[way]]
            if math.isnan(below):
                below = np.inf if as_invest else 0.0
            path[cell] = below + (1.0 if as_invest else STEP[way] * cell_m) / (
                weight[cell] * slope[cell]
            )
    # From here on, weight and slope become sums over the upslope area.
    counted = np.ones(directions.size, np.int32) if _has_gaps(weight, order) else upslope
    own_count = counted is not upslope
    for cell in order:
        if math.isnan(weight[cell]):
            continue
        count = counted[cell]
        path[cell] = weight[cell] * slope[cell] / (count * math.sqrt(count)) * cell_m / path[cell]
        if directions[cell] != OUTLET:
            receiver = cell + offsets[directions[cell]]
            weight[receiver] += weight[cell]
            slope[receiver] += slope[cell]
            if own_count:
                counted[receiver] += count
    return path


@kernel
def _has_gaps(weight: Array, order: Array) -> bool:
    return weight.size - np.count_nonzero(np.isnan(weight)) < order.size
