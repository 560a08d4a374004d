"""Fills depressions by a priority flood from the edge of the data (Barnes et al. 2014).

A cell that is no lower than a settled neighbour keeps its height, so slopes are climbed through a
plain queue (Zhou et al. 2016). Only cells that may be the rim of a depression go through the heap.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel


@kernel
def _entry(bits: Array, cell: int) -> int:
    """Height and cell in one integer that sorts by height."""
    pattern = np.int64(bits[cell])
    return (pattern if pattern >= 0 else pattern ^ 0x7FFFFFFF) << 32 | cell  # type: ignore[return-value]


@kernel
def _push(heap: Array, size: int, entry: int) -> None:
    while size and heap[(size - 1) >> 2] > entry:
        heap[size] = heap[(size - 1) >> 2]
        size = (size - 1) >> 2
    heap[size] = entry


@kernel
def _drop_first(heap: Array, size: int) -> None:
    """`size` is the heap's size without its first entry."""
    last, place = heap[size], 0
    while 4 * place + 1 < size:
        least = 4 * place + 1
        for child in range(least + 1, min(least + 4, size)):
            least = child if heap[child] < heap[least] else least
        if heap[least] >= last:
            break
        heap[place], place = heap[least], least
    heap[place] = last


@kernel
def _is_rim(heights: Array, settled: Array, offsets: Array, cell: int) -> bool:
    """Whether some unsettled neighbour has no lower way out than this cell."""
    for way in range(8):
        inner = cell + offsets[way]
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
    """Settles all that `start` floods or leads up to. Returns how many possible rims head `queue`."""
    level = heights[start]
    queue[0] = start
    head, tail, rims = 0, 1, 0
    while head < tail:
        cell = queue[head]
        head += 1
        height, above_unsettled = heights[cell], False
        for way in range(8):
            other = cell + offsets[way]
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
    """In place, on float32 heights."""
    _flood(heights, np.isnan(heights), offsets)  # numpy's arrays get large pages, and numba's none


@kernel
def _flood(heights: Array, settled: Array, offsets: Array) -> None:
    queue = np.empty(heights.size, np.int32)
    count = 0
    for cell in range(heights.size):
        if not math.isnan(heights[cell]):
            around = np.float32(0)
            for way in range(8):
                around += heights[cell + offsets[way]]
            if math.isnan(around):
                settled[cell] = True
                queue[count] = cell
                count += 1
    bits, heap, size = heights.view(np.int32), np.empty(1024, np.int64), 0
    while True:
        if size + count > heap.size:
            heap = np.concatenate((heap, np.empty(size + count, np.int64)))
        for cell in queue[:count]:
            if _is_rim(heights, settled, offsets, cell):
                _push(heap, size, _entry(bits, cell))
                size += 1
        if size == 0:
            return
        lowest = heap[0] & 0xFFFFFFFF
        size -= 1
        _drop_first(heap, size)
        count = _climb(heights, settled, offsets, queue, lowest)
