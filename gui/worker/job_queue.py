"""Hands jobs to the worker process, one at a time, so that the window never waits."""

from __future__ import annotations

import itertools
import logging
import multiprocessing
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar, TypeVarTuple

from PySide6.QtCore import QObject, QTimer, Signal

from engine.core.i18n import tr
from engine.core.problems import Problem
from gui.worker.process import (
    Cancelled,
    Crashed,
    Done,
    Failed,
    Message,
    Outcome,
    Progressed,
    Ready,
    serve,
)
from gui.worker.tasks import Context

if TYPE_CHECKING:
    from ctypes import c_longlong
    from multiprocessing.context import SpawnContext

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")

_POLL_INTERVAL_MS = 15
# Compiled code cannot be asked to stop, so this long after a cancel the worker is replaced.
_CANCEL_TIMEOUT_S = 1.5
_job_numbers = itertools.count(1)


class Job:
    """One call of a function in `tasks`, and what the window does with its result.

    A job with a title is a foreground job: the user sees its progress and can cancel it. A job
    without one runs unseen, and is dropped when a newer job has the same task.
    """

    def __init__(
        self,
        task: Callable[[Context, *Arguments], Result],
        arguments: tuple[*Arguments],
        on_done: Callable[[Result], object] = lambda result: None,
        title: str = "",
        on_failed: Callable[[list[Problem]], object] | None = None,
    ) -> None:
        # The signature above checks that task, arguments and `on_done` fit each other.
        self.task: Callable[..., object] = task
        self.arguments: tuple[object, ...] = arguments
        self.on_done: Callable[..., object] = on_done
        self.title = title
        self.on_failed = on_failed
        self.number = next(_job_numbers)

    @property
    def is_foreground(self) -> bool:
        return bool(self.title)


class _Worker:
    """A started worker process, and the window's end of the pipe to it."""

    def __init__(self, context: SpawnContext, cancelled_job: c_longlong) -> None:
        self.is_ready = False
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=serve, args=(far_end, cancelled_job), daemon=True)
        self.process.start()
        far_end.close()

    def next_message(self) -> Message | None:
        """The next message, if there is one. Progress that is already out of date is skipped."""
        message = self.pipe.recv() if self.pipe.poll() else None
        while isinstance(message, Progressed) and self.pipe.poll():
            message = self.pipe.recv()
        return message

    def end(self, wait_s: float) -> None:
        """Gives the process `wait_s` to leave by itself, and then kills it."""
        self.pipe.close()
        self.process.join(wait_s)
        self.process.kill()
        self.process.join()


class JobQueue(QObject):
    """The jobs that wait for the worker. It starts the worker, and replaces it when it dies."""

    progressed = Signal(float, str)  # the fraction done, and what is being done
    busy_changed = Signal()
    failed = Signal(list)  # the problems of a job that has no `on_failed`
    crashed = Signal(str)  # the traceback
    cancelled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._context = multiprocessing.get_context("spawn")
        self._worker: _Worker | None = None
        self._cancelled_job = self._context.RawValue("q", 0)  # its number, shared with the worker
        self._waiting: list[Job] = []
        self._current: Job | None = None
        self._kill_at: float | None = None
        self._timer = QTimer(self)
        self._timer.setInterval(_POLL_INTERVAL_MS)
        self._timer.timeout.connect(self._poll)

    @property
    def is_idle(self) -> bool:
        """Whether no job of any kind is running or waiting."""
        return self._current is None and not self._waiting

    @property
    def is_busy(self) -> bool:
        """Whether a foreground job is running or waiting."""
        if self._current and self._current.is_foreground:
            return True
        return any(job.is_foreground for job in self._waiting)

    def submit(self, job: Job) -> None:
        """Adds a job to the queue. Foreground jobs go ahead of the others."""
        if job.is_foreground:
            jobs_ahead = [other for other in self._waiting if other.is_foreground]
            self._waiting.insert(len(jobs_ahead), job)
            self.progressed.emit(0.0, job.title)
            self.busy_changed.emit()
        else:
            self._waiting = [other for other in self._waiting if other.task is not job.task]
            self._waiting.append(job)
            if self._current and self._current.task is job.task:
                self._cancelled_job.value = self._current.number
        self._timer.start()

    def cancel(self) -> None:
        """Cancels every foreground job."""
        self._waiting = [job for job in self._waiting if not job.is_foreground]
        if self._current and self._current.is_foreground:
            self._cancelled_job.value = self._current.number
            self._kill_at = time.monotonic() + _CANCEL_TIMEOUT_S
        else:
            self.busy_changed.emit()
            self.cancelled.emit()

    def stop(self) -> None:
        """Drops all jobs and ends the worker."""
        self._timer.stop()
        self._waiting = []
        self._current = None
        self._end_worker()

    def _end_worker(self) -> None:
        if self._worker is not None:
            # An idle worker is given a moment to tidy up.
            self._worker.end(wait_s=0 if self._current else 0.3)
        self._worker = None
        self._kill_at = None

    def _poll(self) -> None:
        """Reads the worker's next message, and sends it the next job once it is free."""
        if self._worker is None:
            self._worker = _Worker(self._context, self._cancelled_job)
        worker = self._worker
        try:
            message = worker.next_message()
        except (EOFError, OSError):
            self._report_death(worker)
            return
        if message is not None:
            self._receive(worker, message)
        if self._kill_at is not None and time.monotonic() > self._kill_at:
            self._end_worker()
            self._finish(Cancelled())
        self._send_next_job()
        if self.is_idle:
            self._timer.stop()

    def _send_next_job(self) -> None:
        if self._worker and self._worker.is_ready and self._current is None and self._waiting:
            job = self._waiting.pop(0)
            self._current = job
            self._worker.pipe.send((job.number, job.task, job.arguments))

    def _report_death(self, worker: _Worker) -> None:
        """Fails the current job after the worker has ended unasked."""
        if not worker.is_ready and self._waiting:
            # Fail the job that was next, or a worker that cannot start would be retried for ever.
            self._current = self._waiting.pop(0)
        self._end_worker()
        logging.error("The worker ended with code %s", worker.process.exitcode)
        message = tr(
            "The calculation was stopped from outside, perhaps for lack of memory. Earlier "
            "results are unchanged."
        )
        advice = tr("Close other programs, or set a larger cell size.")
        self._finish(Failed([Problem("error", "worker_died", message, "", advice)]))

    def _receive(self, worker: _Worker, message: Message) -> None:
        if isinstance(message, Ready):
            worker.is_ready = True
        elif isinstance(message, Progressed):
            if self._current and self._current.is_foreground:
                self.progressed.emit(message.fraction, message.text)
        else:
            self._finish(message)

    def _finish(self, outcome: Outcome) -> None:
        """Passes the current job's outcome on to whoever waits for it."""
        job = self._current
        self._current = None
        self._kill_at = None
        if job is None:
            return
        if job.is_foreground:
            self.busy_changed.emit()
        elif self._cancelled_job.value == job.number:
            return  # a newer job has replaced it
        if isinstance(outcome, Done):
            job.on_done(outcome.result)
        elif isinstance(outcome, Failed):
            report = job.on_failed or self.failed.emit
            report(outcome.problems)
        elif isinstance(outcome, Crashed):
            self.crashed.emit(outcome.traceback)
        else:
            self.cancelled.emit()
