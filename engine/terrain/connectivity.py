"""Borselli's index of connectivity: IC = lg(w̄ s̄ √u / Σ d/(w s)).

w is a cell's weight, s its slope and d its step; w̄ and s̄ are means over the upslope area u, and the
sum runs down the flow path to the stream. Both kernels work in place, so that the whole takes two
grids. A cell without a weight counts as the edge of the data.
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
    upslope_cells: Array,
    needs_counting: bool,
    weight: Array,
    slope: Array,
    cell_m: float,
) -> None:
    """Turns `weight` into the upslope component, w̄ s̄ √u, and overwrites `slope`.

    `upslope_cells` is the flow accumulation; with `needs_counting` it comes as ones, and is
    accumulated here.
    """
    for cell in downhill:
        if math.isnan(weight[cell]):
            continue
        count = upslope_cells[cell]
        if directions[cell] != OUTLET:
            receiver = cell + offsets[directions[cell]]
            weight[receiver] += weight[cell]
            slope[receiver] += slope[cell]
            if needs_counting:
                upslope_cells[receiver] += count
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
    """Turns `path`, which comes as w s, into the downslope component; it is 0 on a stream.

    `as_invest` counts every step as 1, and a flow that reaches no stream as endless.
    """
    for cell in uphill:
        direction = directions[cell]
        if upslope[cell] > stream_cells:
            path[cell] = 0.0
        elif not math.isnan(path[cell]):
            below = np.nan if direction == OUTLET else path[cell + offsets[direction]]
            if math.isnan(below):
                below = np.inf if as_invest else 0.0
            step = 1.0 if as_invest else STEP[direction] * cell_m
            path[cell] = below + step / path[cell]
