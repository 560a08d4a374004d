"""Refuses a run that the machine's memory or disk cannot hold, before it starts."""

import math
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from engine.core.i18n import tr
from engine.core.problems import Fix, InputError

THREADS = min(os.cpu_count() or 1, 8)
WORKING_BYTES = 700_000_000  # blocks in flight, the cache and the libraries
_ALWAYS_TRIED_BYTES = WORKING_BYTES / 5  # a grid this small is never refused


def usable_memory() -> int:
    """The bytes that are free, and those that this process holds and will let go."""
    return int(psutil.virtual_memory().available + psutil.Process().memory_info().rss)


def require_memory(grid_bytes: int, smaller: Callable[[float], Fix]) -> None:
    """Refuses a grid that will not fit. `smaller(n)` is the fix that leaves 1/n of its cells."""
    usable = usable_memory()
    if grid_bytes > _ALWAYS_TRIED_BYTES and grid_bytes + WORKING_BYTES > usable:
        message = tr(
            "This run needs about {needed:.1f} GB of memory, and {free:.1f} GB is free.",
            needed=(grid_bytes + WORKING_BYTES) / 1e9,
            free=usable / 1e9,
        )
        shrink = grid_bytes / max(usable - WORKING_BYTES, _ALWAYS_TRIED_BYTES)
        raise InputError(
            "out_of_memory",
            message,
            tr("Close other programs, or set a larger cell size."),
            smaller(shrink),
        )


@contextmanager
def reporting_shortage() -> Iterator[None]:
    """Turns running out of memory into a problem for the user."""
    try:
        yield
    except MemoryError as failure:
        message = tr("The computer ran out of memory. Earlier results are unchanged.")
        raise InputError(
            "out_of_memory", message, tr("Close other programs, or set a larger cell size.")
        ) from failure


def free_bytes(folder: Path) -> float:
    """Of its disk. Where a share or a long path will not tell, writing has to show."""
    try:
        return shutil.disk_usage(folder).free
    except OSError:
        return math.inf


def require_disk(folder: Path, needed_bytes: int) -> None:
    """Refuses results that the folder's disk has no room for."""
    free = free_bytes(folder)
    if needed_bytes > free:
        message = tr(
            "The results need about {needed:.0f} MB, and {free:.0f} MB is free in {folder}.",
            needed=needed_bytes / 1e6,
            free=free / 1e6,
            folder=folder,
        )
        raise InputError("disk_full", message, tr("Free some space, or choose another disk."))
