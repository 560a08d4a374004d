"""Lets each file operation under a folder meet a mishap in turn.

Python's audit events show all that it does itself. GDAL's writes, and flushing, are wrapped.
"""

import errno
import os
import shutil
import sys
import threading
from contextlib import contextmanager
from unittest import mock

import rasterio

from engine.inputs.maps.vector_library import vector_library

_EVENTS = {
    "open", "os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.link", "os.listdir", "os.utime",
    "os.chmod", "shutil.copyfile", "shutil.rmtree", "sqlite3.connect", "fsync", "gdal",
}  # fmt: skip
_IN_A_TREE = ("os.remove", "os.rmdir")  # rmtree gives these a bare name
_watchers = []
_own = threading.local()


def _hook(event, arguments):
    if _watchers and event in _EVENTS and not getattr(_own, "is_busy", False):
        _own.is_busy = True
        try:
            _watchers[-1](event, arguments)
        finally:
            _own.is_busy = False


sys.addaudithook(_hook)


def _announced(event, function):
    def call(first, *arguments, **keywords):
        sys.audit(event, first)
        return function(first, *arguments, **keywords)

    return call


@contextmanager
def watching(folder, meet):
    """Calls `meet(number, event, name)` before each operation. What it raises, the operation does."""
    lock, count = threading.Lock(), 0

    def watch(event, arguments):
        nonlocal count
        name = str(arguments[0])
        is_bare = event in _IN_A_TREE and not os.path.dirname(name)  # noqa: PTH120
        if name.startswith(str(folder)) or is_bare or event in ("fsync", "gdal", "sqlite3.connect"):
            with lock:
                count += 1
                meet(count - 1, event, name)

    raw = vector_library().raw
    with (
        mock.patch("os.fsync", _announced("fsync", os.fsync)),
        mock.patch.object(raw, "write", _announced("gdal", raw.write)),
        mock.patch.object(rasterio, "open", _announced("gdal", rasterio.open)),
        mock.patch("engine.core.publishing.patience.PAUSES_S", (0, 0)),
    ):
        _watchers.append(watch)
        try:
            yield
        finally:
            _watchers.pop()


def operations(folder, action):
    """Each operation that the action makes."""
    found = []
    with watching(folder, lambda _, event, name: found.append((event, name))):
        action()
    return found


def states_at_a_kill(folder, action, into):
    """Copies of the folder as it is before each operation, where that differs from the last."""
    copies, last = [], None

    def copy(number, *_):
        nonlocal last
        now = [(each, each.lstat().st_size) for each in sorted(folder.rglob("*"))]
        if now != last:
            last = now
            copies.append(shutil.copytree(folder, into / str(number) / folder.name))

    with watching(folder, copy):
        action()
    return copies


def full_disk(at):
    """From that operation on, nothing can be made or written."""

    def meet(number, event, _):
        if number == at or (number > at and event in ("os.mkdir", "os.link", "gdal")):
            raise OSError(errno.ENOSPC, "No space left on device")

    return meet


def held_file(at, times=sys.maxsize):
    """The file of that operation is locked from then on, for so many attempts."""
    held = []

    def meet(number, _, name):
        if number == at or (held and held[0] == name and len(held) < times):
            held.append(name)
            raise PermissionError(errno.EACCES, "Permission denied", name)

    return meet
