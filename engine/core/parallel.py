"""Work on all cores."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from engine.core.progress import Progress
from engine.core.resources import THREADS

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], progress: Progress | None = None
) -> list[Result]:
    """Results in the items' order, so that sums do not depend on which thread was first."""

    def quietly(item: Item) -> Result:
        with np.errstate(all="ignore"):  # gaps are NaN by design
            return work(item)

    queue = list(items)
    results: list[Result] = []
    running: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(THREADS) as pool:
        while len(results) < len(queue):
            ahead = len(results) + len(running)
            running.extend(
                pool.submit(quietly, item) for item in queue[ahead : len(results) + 2 * THREADS]
            )
            results.append(running.popleft().result())
            if progress:
                progress.advance(len(results) / len(queue))
    return results
