"""The cells in the order of the flow, a batch at a time: the whole order would take 4 bytes a cell."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import NO_DATA, OUTLET

_TAKEN = 255
_BATCH = 1 << 18


def downhill(directions: Array, offsets: Array) -> Iterator[Array]:
    """Every cell comes before its receiver. A batch holds only until the next is asked for."""
    return _batches(_next_downhill, directions, offsets, _donor_counts(directions, offsets))


def uphill(directions: Array, offsets: Array) -> Iterator[Array]:
    """Every cell comes after its receiver. A batch holds only until the next is asked for."""
    return _batches(_next_uphill, directions, offsets, directions == NO_DATA)


def _batches(
    find: Callable[..., tuple[int, int]], directions: Array, offsets: Array, state: Array
) -> Iterator[Array]:
    """The next batch is found on another core while the caller works on this one."""
    # Each has room for any path; only what is used is held.
    buffers = cycle([np.empty(directions.size, np.int32) for _ in range(2)])
    cells = next(buffers)
    size, start = find(directions, offsets, state, 0, cells)
    with ThreadPoolExecutor(1) as aside:
        while start < directions.size:
            batch, cells = cells[:size], next(buffers)
            coming = aside.submit(find, directions, offsets, state, start, cells)
            yield batch
            size, start = coming.result()
    yield cells[:size]


@kernel
def _donor_counts(directions: Array, offsets: Array) -> Array:
    counts = np.zeros(directions.size, np.uint8)
    for cell in range(directions.size):
        if directions[cell] < OUTLET:
            counts[cell + offsets[directions[cell]]] += 1
    return counts


@kernel
def _next_downhill(
    directions: Array, offsets: Array, waiting: Array, start: int, cells: Array
) -> tuple[int, int]:
    """Follows the water from each ridge until a cell still waits for another donor."""
    size = 0
    while start < directions.size and size < _BATCH:
        cell = start
        while waiting[cell] == 0 and directions[cell] != NO_DATA:
            waiting[cell], cells[size] = _TAKEN, cell
            size += 1
            if directions[cell] == OUTLET:
                break
            cell += offsets[directions[cell]]
            waiting[cell] -= 1
        start += 1
    return size, start


@kernel
def _next_uphill(
    directions: Array, offsets: Array, taken: Array, start: int, cells: Array
) -> tuple[int, int]:
    """Follows the water from each cell to one that is taken, and turns that path round."""
    size = 0
    while start < directions.size and size < _BATCH:
        cell, first = start, size
        while not taken[cell]:
            taken[cell], cells[size] = True, cell
            size += 1
            cell += offsets[directions[cell]]
        for n in range((size - first) // 2):
            cells[first + n], cells[size - 1 - n] = cells[size - 1 - n], cells[first + n]
        start += 1
    return size, start
