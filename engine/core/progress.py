"""Progress, cancel, and the lines of a run's log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class CancelledError(Exception):
    """The user stopped the run."""


class Progress:
    """Maps each stage's own progress onto its share of the whole."""

    def __init__(
        self,
        show: Callable[[float, str], None] = lambda fraction, text: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self._show, self._cancelled = show, cancelled
        self._start = self._end = self._shown = 0.0
        self._text = ""
        self._began = time.perf_counter()
        self.log: list[str] = []
        self._part = (0.0, 0.0)

    def stage(self, text: str, until: float) -> None:
        self.log.append(f"{time.perf_counter() - self._began:7.2f} s  {text}")
        self._start, self._end, self._text = self._end, max(until, self._end), text
        self.advance(0.0)

    @contextmanager
    def part(self, text: str, until: float, parts_left: int) -> Iterator[None]:
        """A stage with its share of the way to `until`, which `step` divides further."""
        self.stage(text, self._end + (until - self._end) / parts_left)
        self._part, self._end = (self._start, self._end), self._start
        yield
        self._end = self._part[1]

    def step(self, until_share: float) -> None:
        start, end = self._part
        self._start, self._end = self._end, max(start + (end - start) * until_share, self._end)

    def advance(self, fraction_of_stage: float) -> None:
        if self._cancelled():
            raise CancelledError
        reached = self._start + (self._end - self._start) * fraction_of_stage
        self._shown = max(self._shown, reached)
        self._show(self._shown, self._text)
