"""Hands jobs to the worker process, one at a time, so that the window never waits."""

import itertools
import logging
import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from engine.core.i18n import tr
from engine.core.problems import Problem
from gui import work
from gui.qt import having

_PATIENCE_S = 1.5  # compiled code cannot be asked to stop; after this, the worker is replaced
_numbers = itertools.count(1)


@dataclass
class Job:
    """With a title, the user waits for it. Without, a newer job of its function replaces it."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    done: Callable[[Any], object] = lambda result: None
    title: str = ""
    failed: Callable[[list[Problem]], object] | None = None
    number: int = field(default_factory=lambda: next(_numbers))


class Jobs(QObject):
    progressed = Signal(float, str)
    busy_changed = Signal()
    failed = Signal(list)
    crashed = Signal(str)
    cancelled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._context = multiprocessing.get_context("spawn")
        self._process: Any = None
        self._pipe: Any = None
        self._cancelled_job = self._context.RawValue("q", 0)
        self._is_ready = False
        self._waiting: list[Job] = []
        self._current: Job | None = None
        self._kill_at: float | None = None
        self._timer = having(QTimer(self), interval=15)
        self._timer.timeout.connect(self._poll)

    @property
    def is_idle(self) -> bool:
        return self._current is None and not self._waiting

    @property
    def is_busy(self) -> bool:
        """With something that the user waits for."""
        return any(job and job.title for job in (self._current, *self._waiting))

    def submit(self, job: Job) -> None:
        current = self._current
        if job.title:
            self._waiting.insert(sum(bool(other.title) for other in self._waiting), job)
            self.progressed.emit(0.0, job.title)
            self.busy_changed.emit()
        else:
            self._waiting = [
                other for other in self._waiting if other.function is not job.function
            ] + [job]
            if current and current.function is job.function:
                self._cancelled_job.value = current.number
        self._timer.start()

    def cancel(self) -> None:
        self._waiting = [job for job in self._waiting if not job.title]
        if self._current and self._current.title:
            self._cancelled_job.value = self._current.number
            self._kill_at = time.monotonic() + _PATIENCE_S
        else:
            self.busy_changed.emit()
            self.cancelled.emit()

    def stop(self) -> None:
        self._timer.stop()
        self._waiting, self._current = [], None
        self._end_process()

    def _start_process(self) -> None:
        self._pipe, far_end = self._context.Pipe()
        self._process = self._context.Process(
            target=work.serve, args=(far_end, self._cancelled_job), daemon=True
        )
        self._process.start()
        far_end.close()

    def _end_process(self) -> None:
        if self._process is not None:
            self._pipe.close()
            self._process.join(0 if self._current else 0.3)  # an idle worker tidies up and leaves
            self._process.kill()
            self._process.join()
        self._process, self._is_ready, self._kill_at = None, False, None

    def _poll(self) -> None:
        if self._process is None:
            self._start_process()
        try:
            message = self._pipe.recv() if self._pipe.poll() else None
            while message and message[0] == "progress" and self._pipe.poll():
                message = self._pipe.recv()
        except (EOFError, OSError):
            self._worker_died()
            return
        if message:
            self._receive(*message)
        if self._kill_at is not None and time.monotonic() > self._kill_at:
            self._end_process()
            self._finish("cancelled", None)
        if self._is_ready and self._current is None and self._waiting:
            job = self._current = self._waiting.pop(0)
            self._pipe.send((job.number, job.function, job.arguments))
        if self.is_idle:
            self._timer.stop()

    def _worker_died(self) -> None:
        if not self._is_ready and self._waiting:
            # Or a worker that cannot start would be retried for ever.
            self._current = self._waiting.pop(0)
        process = self._process
        self._end_process()
        logging.error("The worker ended with code %s", process.exitcode)
        message = tr(
            "The calculation was stopped from outside, perhaps for lack of memory. Earlier "
            "results are unchanged."
        )
        self._finish(
            "problems",
            [
                Problem(
                    "error",
                    "worker_died",
                    message,
                    "",
                    tr("Close other programs, or set a larger cell size."),
                )
            ],
        )

    def _receive(self, kind: str, value: Any) -> None:
        if kind == "ready":
            self._is_ready = True
        elif kind != "progress":
            self._finish(kind, value)
        elif self._current and self._current.title:
            self.progressed.emit(*value)

    def _finish(self, kind: str, value: Any) -> None:
        job, self._current, self._kill_at = self._current, None, None
        if job is None or (not job.title and self._cancelled_job.value == job.number):
            return
        if job.title:
            self.busy_changed.emit()
        if kind == "done":
            job.done(value)
        elif kind == "problems":
            (job.failed or self.failed.emit)(value)
        elif kind == "crashed":
            self.crashed.emit(value)
        else:
            self.cancelled.emit()
