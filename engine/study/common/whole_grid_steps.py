"""Slow work on the whole grid, such as routing, put off until all checks have passed."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from engine.core.progress import Progress

Value = TypeVar("Value")


class WholeGridSteps:
    """Steps are added while the methods are set up, and computed when the run needs them."""

    def __init__(self) -> None:
        self._steps: list[functools._lru_cache_wrapper[object]] = []

    def add(self, compute: Callable[[], Value]) -> Callable[[], Value]:
        """Schedules a step. During the run, the function returned gives its result."""
        step = functools.cache(compute)
        self._steps.append(step)
        return step

    @contextmanager
    def collected_separately(self) -> Iterator[WholeGridSteps]:
        """Steps added inside go to a new list, such as a scenario's, and not to the baseline's."""
        separate, own_steps = WholeGridSteps(), self._steps
        self._steps = separate._steps
        try:
            yield separate
        finally:
            self._steps = own_steps

    @contextmanager
    def computed(self, progress: Progress) -> Iterator[None]:
        """Computes the steps on entry, and frees their grids on exit."""
        steps = self._steps
        try:
            for done, step in enumerate(steps, 1):
                step()
                progress.advance(done / len(steps))
            yield
        finally:
            for step in steps:
                step.cache_clear()
