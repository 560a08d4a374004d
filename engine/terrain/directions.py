"""D8 directions by steepest descent. A flat drains by the shortest way to its nearest exit."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import NO_DATA, OUTLET, STEP

_FLAT, _FOUND = 9, 10
_LONG = 256  # queue entries


@kernel
def steepest_descent(
    heights: Array, offsets: Array, directions: Array, start: int, stop: int
) -> None:
    """Sets directions[start:stop]; cells without a lower neighbour are left for `drain_flats`."""
    for cell in range(start, stop):
        height = heights[cell]
        if math.isnan(height):
            directions[cell] = NO_DATA
            continue
        best, steepest = _FLAT, 0.0
        for way in range(8):
            drop = (height - heights[cell + offsets[way]]) * (1.0 / STEP[way])
            best, steepest = (way, drop) if drop > steepest else (best, steepest)
        directions[cell] = best


@kernel
def _find_flat(directions: Array, offsets: Array, cells: Array, start: int) -> int:
    """Neighbours that both lack a lower neighbour are level with each other."""
    cells[0], directions[start] = start, _FOUND
    head, size = 0, 1
    while head < size:
        for way in range(8):
            other = cells[head] + offsets[way]
            if directions[other] == _FLAT:
                directions[other], cells[size] = _FOUND, other
                size += 1
        head += 1
    return size


@kernel
def _exit_of(heights: Array, directions: Array, offsets: Array, cell: int) -> int:
    """The way to a level neighbour that leads downhill, a straight one first; else -1."""
    for way in (0, 2, 4, 6, 1, 3, 5, 7):
        other = cell + offsets[way]
        if directions[other] < OUTLET and heights[other] == heights[cell]:
            return way
    return -1


@kernel
def _seed(
    heights: Array,
    directions: Array,
    offsets: Array,
    flat: Array,
    queues: Array,
    distances: Array,
    ends: Array,
) -> None:
    """Queues the flat's cells beside its exits; with no exit, those on the edge of the data."""
    ends[:] = 0
    for cell in flat:
        way = _exit_of(heights, directions, offsets, cell)
        if way >= 0:
            kind = way & 1
            queues[kind, ends[kind]], distances[kind, ends[kind]] = (
                np.int64(cell) << 4 | way,
                STEP[way],
            )
            ends[kind] += 1
    if ends[0] + ends[1] == 0:
        for cell in flat:
            for way in range(8):
                if directions[cell + offsets[way]] == NO_DATA:
                    queues[0, ends[0]], distances[0, ends[0]] = np.int64(cell) << 4 | OUTLET, 0.0
                    ends[0] += 1
                    break


@kernel
def _drop_head(queues: Array, distances: Array, ends: Array, kind: int, head: int) -> None:
    """Moves a queue back to its start, so that a great lake uses only the memory of its front."""
    ends[kind] -= head
    for place in range(ends[kind]):
        queues[kind, place] = queues[kind, place + head]
        distances[kind, place] = distances[kind, place + head]


@kernel
def _spread(
    directions: Array, offsets: Array, queues: Array, distances: Array, ends: Array
) -> None:
    """Dijkstra's search. With two step lengths, a queue for each stays sorted without a heap."""
    straight = diagonal = 0
    while straight < ends[0] or diagonal < ends[1]:
        if straight + diagonal > max(_LONG, ends[0] + ends[1] - straight - diagonal):
            _drop_head(queues, distances, ends, 0, straight)
            _drop_head(queues, distances, ends, 1, diagonal)
            straight = diagonal = 0
        if diagonal == ends[1] or (
            straight < ends[0] and distances[0, straight] <= distances[1, diagonal]
        ):
            entry, distance = queues[0, straight], distances[0, straight]
            straight += 1
        else:
            entry, distance = queues[1, diagonal], distances[1, diagonal]
            diagonal += 1
        cell = entry >> 4
        if directions[cell] < _FOUND:
            continue
        directions[cell] = entry & 15
        for way in range(8):
            other, kind = cell + offsets[way], way & 1
            # Marks 11 to 13 record the queues that hold a cell: its first entry in each is its
            # best.
            mark = directions[other] - _FOUND
            if 0 <= mark < 4 and not mark & (1 << kind):
                directions[other] += 1 << kind
                queues[kind, ends[kind]] = other << 4 | ((way + 4) & 7)
                distances[kind, ends[kind]] = distance + STEP[way]
                ends[kind] += 1


@kernel
def drain_flats(heights: Array, offsets: Array, directions: Array) -> None:
    cells = np.empty(directions.size, np.int32)
    queues, distances = np.empty((2, 64), np.int64), np.empty((2, 64), np.float32)
    ends = np.zeros(2, np.int64)
    for start in range(directions.size):
        if directions[start] == _FLAT:
            size = _find_flat(directions, offsets, cells, start)
            if 2 * size > queues.shape[1]:
                queues, distances = (
                    np.empty((2, 2 * size), np.int64),
                    np.empty((2, 2 * size), np.float32),
                )
            _seed(heights, directions, offsets, cells[:size], queues, distances, ends)
            _spread(directions, offsets, queues, distances, ends)
