"""Progress, cancel, and the lines of a run's log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class CancelledError(Exception):
    """The user stopped the run."""


class Progress:
    """Turns the progress within each stage of a run into a fraction of the whole run."""

    def __init__(
        self,
        show: Callable[[float, str], None] = lambda fraction, text: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.log: list[str] = []
        self._show = show
        self._cancelled = cancelled
        self._began = time.perf_counter()
        self._text = ""
        # All these are fractions of the whole run.
        self._shown = 0.0
        self._start = self._end = 0.0  # of the current stage, or step
        self._part_start = self._part_end = 0.0  # of the stage that `step` divides

    def stage(self, text: str, until: float) -> None:
        """Begins a stage that ends when the fraction `until` of the run is done."""
        self.log.append(f"{time.perf_counter() - self._began:7.2f} s  {text}")
        self._text = text
        self._move_on(until)
        self.advance(0.0)

    @contextmanager
    def part(self, text: str, until: float, parts_left: int) -> Iterator[None]:
        """One of several equal stages on the way to `until`, which `step` divides further."""
        self.stage(text, self._end + (until - self._end) / parts_left)
        self._part_start = self._start
        self._part_end = self._end
        self._end = self._start  # nothing moves before the first step
        yield
        self._end = self._part_end

    def step(self, until_share: float) -> None:
        """Begins a step that ends when this share of the current part is done."""
        self._move_on(self._part_start + (self._part_end - self._part_start) * until_share)

    def _move_on(self, until: float) -> None:
        self._start = self._end
        self._end = max(until, self._end)

    def advance(self, fraction_of_stage: float) -> None:
        """Shows how far the stage or step has come. Raises if the user has cancelled the run."""
        if self._cancelled():
            raise CancelledError
        reached = self._start + (self._end - self._start) * fraction_of_stage
        self._shown = max(self._shown, reached)
        self._show(self._shown, self._text)
