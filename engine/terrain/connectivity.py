"""Borselli's index of connectivity: IC = lg(w̄ s̄ √u / Σ d/(w s)).

Both kernels work in place, so that the whole takes two grids. A cell without a weight is the edge
of the data.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import OUTLET, STEP


@kernel
def gather_upslope(
    directions: Array,
    offsets: Array,
    downhill: Array,
    counted: Array,
    own_count: bool,
    weight: Array,
    slope: Array,
    cell_m: float,
) -> None:
    """`weight` becomes the numerator, w̄ s̄ √u. `slope` is used up.

    `counted` has the upslope cells; or, with `own_count`, ones, which are added up here.
    """
    for cell in downhill:
        if math.isnan(weight[cell]):
            continue
        count = counted[cell]
        if directions[cell] != OUTLET:
            receiver = cell + offsets[directions[cell]]
            weight[receiver] += weight[cell]
            slope[receiver] += slope[cell]
            if own_count:
                counted[receiver] += count
        weight[cell] = weight[cell] * slope[cell] / (count * math.sqrt(count)) * cell_m


@kernel
def sum_downslope(
    directions: Array,
    offsets: Array,
    uphill: Array,
    upslope: Array,
    stream_cells: int,
    path: Array,
    cell_m: float,
    as_invest: bool,
) -> None:
    """`path` comes as w s, and becomes the denominator: 0 on a stream.

    As in InVEST, `as_invest` counts every step as 1, and a flow that reaches no stream as endless.
    """
    for cell in uphill:
        way = directions[cell]
        if upslope[cell] > stream_cells:
            path[cell] = 0.0
        elif not math.isnan(path[cell]):
            below = np.nan if way == OUTLET else path[cell + offsets[way]]
            if math.isnan(below):
                below = np.inf if as_invest else 0.0
            path[cell] = below + (1.0 if as_invest else STEP[way] * cell_m) / path[cell]
