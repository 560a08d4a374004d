"""Small kernels over directions and an order in which every cell comes before its receiver."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import NO_DATA, OUTLET, STEP

_TAKEN = 255
_STEEP = 0.05  # from this slope on, it takes a sharper break to end a slope


@kernel
def order_and_count(directions: Array, offsets: Array) -> tuple[Array, Array]:
    """The cells from ridge to outlet, and how many drain through each, itself included."""
    waiting = np.zeros(directions.size, np.uint8)
    for cell in range(directions.size):
        if directions[cell] < OUTLET:
            waiting[cell + offsets[directions[cell]]] += 1
    order, upslope = np.empty(directions.size, np.int32), np.zeros(directions.size, np.int32)
    size = 0
    for start in range(directions.size):
        cell = start
        while waiting[cell] == 0 and directions[cell] != NO_DATA:
            waiting[cell], order[size] = _TAKEN, cell
            size += 1
            upslope[cell] += 1
            if directions[cell] == OUTLET:
                break
            receiver = cell + offsets[directions[cell]]
            upslope[receiver] += upslope[cell]
            waiting[receiver] -= 1
            cell = receiver
    return order[:size], upslope


@kernel
def slope_lengths(
    directions: Array, offsets: Array, order: Array, slope: Array, upslope: Array, stream_cells: int
) -> Array:
    """In cells. Half a step at a ridge, a channel or a break of slope; the longest path goes on."""
    lengths = np.zeros(directions.size, np.float32)
    for cell in order:
        way = directions[cell]
        lengths[cell] += STEP[way] if lengths[cell] > 0 else STEP[way] / 2
        receiver = cell + offsets[way]
        if way != OUTLET and upslope[receiver] <= stream_cells:
            least = 0.7 if slope[receiver] < _STEEP else 0.5
            if math.atan(slope[receiver]) >= least * math.atan(slope[cell]):
                lengths[receiver] = max(lengths[receiver], lengths[cell])
    return lengths


@kernel
def label_links(receivers: Array) -> Array:
    """Numbers the reaches between junctions.

    `receivers` gives, for each stream cell in flow order, its receiver's place in that order, or -1.
    """
    labels, donors = np.zeros(receivers.size, np.int32), np.zeros(receivers.size, np.uint8)
    count = 0
    for cell, receiver in enumerate(receivers):
        if donors[cell] != 1:
            count += 1
            labels[cell] = count
        if receiver >= 0:
            donors[receiver] += 1
            labels[receiver] = labels[cell]
    return labels


@kernel
def spread_upslope(directions: Array, offsets: Array, order: Array, labels: Array) -> None:
    """Gives each cell without a label the first label that its water meets."""
    for cell in order[::-1]:
        if labels[cell] == 0:
            labels[cell] = labels[cell + offsets[directions[cell]]]
