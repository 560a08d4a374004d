"""Work on all cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

import numpy as np

from engine.core.progress import Progress
from engine.core.resources import THREADS

Item = TypeVar("Item")
Result = TypeVar("Result")
_THREAD_NAME = "blocks"


@cache
def _pool() -> ThreadPoolExecutor:
    """One pool for all work, since PROJ takes a tenth of a second to start in each new thread."""
    return ThreadPoolExecutor(THREADS, _THREAD_NAME)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], progress: Progress | None = None
) -> list[Result]:
    """Does the work for each item on all cores.

    Results come in the items' order, so that sums do not depend on which thread was first.
    """

    def work_quietly(item: Item) -> Result:
        with np.errstate(all="ignore"):  # gaps are NaN by design
            return work(item)

    queue = list(items)
    if threading.current_thread().name.startswith(
        _THREAD_NAME
    ):  # the pool must not wait for itself
        return list(map(work_quietly, queue))
    results: list[Result] = []
    running: deque[Future[Result]] = deque()
    try:
        while len(results) < len(queue):
            # Only a few items are started ahead, so that a cancel takes effect soon.
            started = len(results) + len(running)
            for item in queue[started : len(results) + 2 * THREADS]:
                running.append(_pool().submit(work_quietly, item))
            results.append(running.popleft().result())
            if progress:
                progress.advance(len(results) / len(queue))
    finally:
        for future in running:
            future.cancel()
        wait([future for future in running if not future.cancelled()])
    return results
