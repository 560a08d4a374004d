"""Kernels that carry values along the flow. Those with a list of cells take one batch a call."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import OUTLET, STEP

_STEEP = 0.05  # from this slope on, it takes a sharper break to end a slope


@kernel
def count_upslope(directions: Array, offsets: Array, downhill: Array, upslope: Array) -> None:
    """Flow accumulation: how many cells drain through each, itself included."""
    for cell in downhill:
        upslope[cell] += 1
        if directions[cell] != OUTLET:
            upslope[cell + offsets[directions[cell]]] += upslope[cell]


@kernel
def slope_lengths(
    directions: Array,
    offsets: Array,
    downhill: Array,
    slope: Array,
    upslope: Array,
    stream_cells: int,
    lengths: Array,
) -> None:
    """Accumulates slope length, in cells.

    A slope begins with half a step, at a ridge, in a channel or below a break of slope. Where paths
    meet, the longest goes on.
    """
    for cell in downhill:
        direction = directions[cell]
        lengths[cell] += STEP[direction] if lengths[cell] > 0 else STEP[direction] / 2
        receiver = cell + offsets[direction]
        if direction != OUTLET and upslope[receiver] <= stream_cells:
            least_ratio = 0.7 if slope[receiver] < _STEEP else 0.5
            if math.atan(slope[receiver]) >= least_ratio * math.atan(slope[cell]):
                lengths[receiver] = max(lengths[receiver], lengths[cell])


@kernel
def label_reaches(receivers: Array) -> Array:
    """Numbers the reaches between junctions.

    `receivers` gives, for each stream cell in flow order, its receiver's place in that order, or -1.
    """
    labels = np.zeros(receivers.size, np.int32)
    donors = np.zeros(receivers.size, np.uint8)
    count = 0
    for cell, receiver in enumerate(receivers):
        if donors[cell] != 1:  # a source or a junction
            count += 1
            labels[cell] = count
        if receiver >= 0:
            donors[receiver] += 1
            labels[receiver] = labels[cell]
    return labels


@kernel
def spread_upslope(directions: Array, offsets: Array, uphill: Array, labels: Array) -> None:
    """Gives each cell without a label the first label that its water meets."""
    for cell in uphill:
        if labels[cell] == 0:
            labels[cell] = labels[cell + offsets[directions[cell]]]
