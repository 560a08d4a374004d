"""The main loop of the worker process, and the messages that it sends to the window."""

from __future__ import annotations

import multiprocessing
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from engine.core.problems import Problem, ProblemsError
from engine.core.progress import CancelledError, Progress
from gui.worker.tasks import Context

if TYPE_CHECKING:
    from ctypes import c_longlong
    from multiprocessing.connection import Connection

_CACHE_BYTES = 600_000_000


class Ready:
    """The worker has started and can take a job."""


@dataclass(frozen=True)
class Progressed:
    """How far the current job has got."""

    fraction: float
    text: str


@dataclass(frozen=True)
class Done:
    """The job ended normally, and its task returned this result."""

    result: object


@dataclass(frozen=True)
class Failed:
    """The job was stopped by problems that the user can correct."""

    problems: list[Problem]


@dataclass(frozen=True)
class Crashed:
    """The job was stopped by a fault in the program."""

    traceback: str


class Cancelled:
    """The job stopped because it was asked to."""


Outcome = Done | Failed | Crashed | Cancelled
Message = Ready | Progressed | Outcome


def serve(pipe: Connection, cancelled_job: c_longlong) -> None:
    """Runs one job after another, keeping the cache between them so that a second run is quick.

    The window cancels a job by writing its number into `cancelled_job`, which is shared memory.
    """
    from engine.core.cache import Cache  # here, as the window must start without numpy

    cache = Cache(_CACHE_BYTES)
    window_process = multiprocessing.parent_process()

    def send_progress(fraction: float, text: str) -> None:
        pipe.send(Progressed(fraction, text))

    def is_cancelled(job_number: int) -> bool:
        if cancelled_job.value == job_number:
            return True
        return window_process is not None and not window_process.is_alive()

    try:
        pipe.send(Ready())
        while True:
            job_number, task, arguments = pipe.recv()
            progress = Progress(send_progress, partial(is_cancelled, job_number))
            pipe.send(_run_task(task, Context(progress, cache), arguments))
    except (EOFError, OSError, KeyboardInterrupt):
        return  # the window has closed


def _run_task(
    task: Callable[..., object], context: Context, arguments: tuple[object, ...]
) -> Outcome:
    try:
        return Done(task(context, *arguments))
    except CancelledError:
        return Cancelled()
    except ProblemsError as failure:
        return Failed(failure.problems)
    except Exception:
        return Crashed(traceback.format_exc())
