"""D8 directions by steepest descent. A flat drains by the shortest way to its nearest exit."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import NO_DATA, OUTLET, STEP

# Marks that stand in for a cell's direction until it has one.
_FLAT = 9  # it has no lower neighbour
_FOUND = (
    10  # it is in the flat being drained; plus 1 if in the straight queue, 2 if in the diagonal
)

# A flat is drained through two queues, 0 for straight steps and 1 for diagonal ones, so a step's
# queue is `direction & 1`. An entry is `cell << 4 | direction`, with its distance from the exit at
# the same place in `distances`; `ends` holds the length of each queue.
_LONG_QUEUE = 256  # entries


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
        for direction in range(8):
            drop = (height - heights[cell + offsets[direction]]) * (1.0 / STEP[direction])
            if drop > steepest:
                best = direction
                steepest = drop
        directions[cell] = best


@kernel
def _find_flat(directions: Array, offsets: Array, cells: Array, start: int) -> int:
    """Lists in `cells` the flat that `start` lies in, and returns its size.

    Heights need no comparing: neighbours that both lack a lower neighbour are level.
    """
    cells[0] = start
    directions[start] = _FOUND
    head, size = 0, 1
    while head < size:
        for direction in range(8):
            other = cells[head] + offsets[direction]
            if directions[other] == _FLAT:
                directions[other] = _FOUND
                cells[size] = other
                size += 1
        head += 1
    return size


@kernel
def _exit_of(heights: Array, directions: Array, offsets: Array, cell: int) -> int:
    """The direction to a level neighbour that leads downhill, a straight one first; else -1."""
    for direction in (0, 2, 4, 6, 1, 3, 5, 7):
        other = cell + offsets[direction]
        if directions[other] < OUTLET and heights[other] == heights[cell]:
            return direction
    return -1


@kernel
def _queue_exits(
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
        direction = _exit_of(heights, directions, offsets, cell)
        if direction >= 0:
            queue = direction & 1
            queues[queue, ends[queue]] = np.int64(cell) << 4 | direction
            distances[queue, ends[queue]] = STEP[direction]
            ends[queue] += 1
    if ends[0] + ends[1] == 0:
        for cell in flat:
            for direction in range(8):
                if directions[cell + offsets[direction]] == NO_DATA:
                    queues[0, ends[0]] = np.int64(cell) << 4 | OUTLET
                    distances[0, ends[0]] = 0.0
                    ends[0] += 1
                    break


@kernel
def _compact_queue(queues: Array, distances: Array, ends: Array, queue: int, head: int) -> None:
    """Moves a queue back to its start, so that a great lake uses only the memory of its front."""
    ends[queue] -= head
    for place in range(ends[queue]):
        queues[queue, place] = queues[queue, place + head]
        distances[queue, place] = distances[queue, place + head]


@kernel
def _drain_from_exits(
    directions: Array, offsets: Array, queues: Array, distances: Array, ends: Array
) -> None:
    """Gives each cell of the flat the direction of its shortest path to an exit.

    This is Dijkstra's search. With only two step lengths, each queue stays sorted without a heap.
    """
    straight = diagonal = 0  # the head of each queue
    while straight < ends[0] or diagonal < ends[1]:
        done = straight + diagonal
        waiting = ends[0] + ends[1] - done
        if done > max(_LONG_QUEUE, waiting):
            _compact_queue(queues, distances, ends, 0, straight)
            _compact_queue(queues, distances, ends, 1, diagonal)
            straight = diagonal = 0
        if diagonal == ends[1] or (
            straight < ends[0] and distances[0, straight] <= distances[1, diagonal]
        ):
            entry = queues[0, straight]
            distance = distances[0, straight]
            straight += 1
        else:
            entry = queues[1, diagonal]
            distance = distances[1, diagonal]
            diagonal += 1
        cell = entry >> 4
        if directions[cell] < _FOUND:  # a shorter path has reached it already
            continue
        directions[cell] = entry & 15
        for direction in range(8):
            other = cell + offsets[direction]
            queue = direction & 1
            # A cell enters each queue only once, since its first entry there is its best.
            in_queues = directions[other] - _FOUND
            if 0 <= in_queues < 4 and not in_queues & (1 << queue):
                directions[other] += 1 << queue
                opposite = (direction + 4) & 7
                queues[queue, ends[queue]] = other << 4 | opposite
                distances[queue, ends[queue]] = distance + STEP[direction]
                ends[queue] += 1


@kernel
def drain_flats(heights: Array, offsets: Array, directions: Array) -> None:
    """Gives a direction to every cell that `steepest_descent` left, one flat at a time."""
    cells = np.empty(directions.size, np.int32)
    queues = np.empty((2, 64), np.int64)
    distances = np.empty((2, 64), np.float32)
    ends = np.zeros(2, np.int64)
    for start in range(directions.size):
        if directions[start] == _FLAT:
            size = _find_flat(directions, offsets, cells, start)
            if 2 * size > queues.shape[1]:
                queues = np.empty((2, 2 * size), np.int64)
                distances = np.empty((2, 2 * size), np.float32)
            _queue_exits(heights, directions, offsets, cells[:size], queues, distances, ends)
            _drain_from_exits(directions, offsets, queues, distances, ends)
