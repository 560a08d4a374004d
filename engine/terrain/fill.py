"""Fills depressions by a priority flood from the edge of the data (Barnes et al. 2014).

A cell that is no lower than a settled neighbour keeps its height, so slopes are climbed through a
plain queue (Zhou et al. 2016). Only cells that may be the rim of a depression go through the heap.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel


@kernel
def _heap_entry(bits: Array, cell: int) -> int:
    """Packs height and cell into one integer that sorts by height. `bits` views heights as int32."""
    pattern = np.int64(bits[cell])
    if pattern < 0:  # the bits of negative floats sort backwards
        pattern ^= 0x7FFFFFFF
    return int(pattern << 32 | cell)


@kernel
def _heap_push(heap: Array, size: int, entry: int) -> None:
    """Adds an entry to a heap of `size` entries, in which each has four children."""
    place = size
    while place:
        parent = (place - 1) >> 2
        if heap[parent] <= entry:
            break
        heap[place] = heap[parent]
        place = parent
    heap[place] = entry


@kernel
def _heap_drop_lowest(heap: Array, size: int) -> None:
    """Removes the heap's first entry. `size` is the heap's size without it."""
    last = heap[size]
    place = 0
    while 4 * place + 1 < size:
        least = 4 * place + 1
        for child in range(least + 1, min(least + 4, size)):
            least = child if heap[child] < heap[least] else least
        if heap[least] >= last:
            break
        heap[place] = heap[least]
        place = least
    heap[place] = last


@kernel
def _is_rim(heights: Array, settled: Array, offsets: Array, cell: int) -> bool:
    """Whether some unsettled neighbour has no lower way out than this cell."""
    for direction in range(8):
        inner = cell + offsets[direction]
        if not settled[inner]:
            for other in range(8):
                beside = inner + offsets[other]
                if settled[beside] and heights[beside] < heights[cell]:
                    break
            else:
                return True
    return False


@kernel
def _climb(heights: Array, settled: Array, offsets: Array, queue: Array, start: int) -> int:
    """Settles every cell that `start` floods or that lies uphill of those.

    The cells that may be rims are left at the head of `queue`, and their number is returned.
    """
    level = heights[start]
    queue[0] = start
    head, tail, rims = 0, 1, 0
    while head < tail:
        cell = queue[head]
        head += 1
        height = heights[cell]
        above_unsettled = False
        for direction in range(8):
            other = cell + offsets[direction]
            if not settled[other]:
                if heights[other] < height:
                    if height > level:
                        above_unsettled = True
                        continue
                    heights[other] = level
                settled[other] = True
                queue[tail] = other
                tail += 1
        if above_unsettled:
            queue[rims] = cell
            rims += 1
    return rims


def fill_depressions(heights: Array, offsets: Array) -> None:
    """Raises each depression to the level of its outlet, in place, on float32 heights."""
    _flood(heights, np.isnan(heights), offsets)  # numpy's arrays get large pages, and numba's none


@kernel
def _flood(heights: Array, settled: Array, offsets: Array) -> None:
    """Floods inwards from the edge of the data, always from the lowest rim."""
    queue = np.empty(heights.size, np.int32)
    count = 0
    for cell in range(heights.size):
        if not math.isnan(heights[cell]):
            around = np.float32(0)  # becomes NaN at the edge of the data
            for direction in range(8):
                around += heights[cell + offsets[direction]]
            if math.isnan(around):
                settled[cell] = True
                queue[count] = cell
                count += 1
    bits = heights.view(np.int32)
    heap = np.empty(1024, np.int64)
    size = 0
    while True:
        if size + count > heap.size:
            heap = np.concatenate((heap, np.empty(size + count, np.int64)))
        for cell in queue[:count]:
            if _is_rim(heights, settled, offsets, cell):
                _heap_push(heap, size, _heap_entry(bits, cell))
                size += 1
        if size == 0:
            return
        lowest = heap[0] & 0xFFFFFFFF
        size -= 1
        _heap_drop_lowest(heap, size)
        count = _climb(heights, settled, offsets, queue, lowest)
