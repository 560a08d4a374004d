"""Lists the cells in flow order, a batch at a time: the whole list would take 4 bytes a cell."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.terrain.d8 import NO_DATA, OUTLET

_TAKEN = 255  # in place of a cell's count of donors, once the cell is listed
_BATCH = 1 << 18  # cells

# Takes directions, offsets, its own state, the cell to resume at and a buffer to fill with cells.
# Returns the number of cells in the buffer, and the cell to resume at next.
_BatchFinder = Callable[[Array, Array, Array, int, Array], tuple[int, int]]


def downhill(directions: Array, offsets: Array) -> Iterator[Array]:
    """Every cell comes before its receiver. A batch holds only until the next is asked for."""
    return _batches(_next_downhill, directions, offsets, _donor_counts(directions, offsets))


def uphill(directions: Array, offsets: Array) -> Iterator[Array]:
    """Every cell comes after its receiver. A batch holds only until the next is asked for."""
    return _batches(_next_uphill, directions, offsets, directions == NO_DATA)


def _batches(
    find: _BatchFinder, directions: Array, offsets: Array, state: Array
) -> Iterator[Array]:
    """The next batch is found on another core while the caller works on this one."""
    # Each buffer has room for the longest possible path, but takes memory only where it is used.
    buffers = cycle([np.empty(directions.size, np.int32) for _ in range(2)])
    cells = next(buffers)
    size, start = find(directions, offsets, state, 0, cells)
    with ThreadPoolExecutor(1) as finder:
        while start < directions.size:
            batch = cells[:size]
            cells = next(buffers)
            coming = finder.submit(find, directions, offsets, state, start, cells)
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
    directions: Array, offsets: Array, donors_left: Array, start: int, cells: Array
) -> tuple[int, int]:
    """Follows the water from each ridge until a cell still waits for another donor."""
    size = 0
    while start < directions.size and size < _BATCH:
        cell = start
        while donors_left[cell] == 0 and directions[cell] != NO_DATA:
            donors_left[cell] = _TAKEN
            cells[size] = cell
            size += 1
            if directions[cell] == OUTLET:
                break
            cell += offsets[directions[cell]]
            donors_left[cell] -= 1
        start += 1
    return size, start


@kernel
def _next_uphill(
    directions: Array, offsets: Array, taken: Array, start: int, cells: Array
) -> tuple[int, int]:
    """Follows the water from each cell to one that is listed already, and reverses that path."""
    size = 0
    while start < directions.size and size < _BATCH:
        cell = start
        first = size
        while not taken[cell]:
            taken[cell] = True
            cells[size] = cell
            size += 1
            cell += offsets[directions[cell]]
        for n in range((size - first) // 2):
            cells[first + n], cells[size - 1 - n] = cells[size - 1 - n], cells[first + n]
        start += 1
    return size, start
