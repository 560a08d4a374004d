"""Waits for a file that another program, such as a virus scanner, holds for a moment."""

import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.0, 1.0, 1.5)
# Windows: access denied, a sharing or a lock violation, a folder whose files are still going.
_WINDOWS_LOCKS = (5, 32, 33, 145)
# GDAL and SQLite give only words, and Windows gives its own in the user's language.
_LOCK_WORDS = re.compile(
    "permission denied|used by (an)?other process|database is locked|unable to open database"
    "|readonly database|拒绝访问|另一个程序正在使用",
    re.IGNORECASE,
)


def is_lock(failure: BaseException) -> bool:
    """Whether the failure may pass once another program lets go of a file."""
    if isinstance(failure, OSError) and failure.errno is not None:
        return (
            isinstance(failure, PermissionError)
            or getattr(failure, "winerror", 0) in _WINDOWS_LOCKS
        )
    return isinstance(failure, PermissionError) or bool(_LOCK_WORDS.search(str(failure)))


def patiently(
    operation: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """Calls the operation, and again for about five seconds while it meets a lock."""
    for pause_s in PAUSES_S:
        try:
            return operation(*args, **kwargs)
        except Exception as failure:
            if not is_lock(failure):
                raise
        time.sleep(pause_s)
    return operation(*args, **kwargs)


def read_bytes(path: Path, most: int = -1) -> bytes:
    with patiently(lambda: path.open("rb")) as opened:
        return opened.read(most)


def write_bytes(path: Path, data: bytes) -> None:
    """For a file of unfinished work. What the user sees is written by `one_file` or `file_set`."""
    patiently(path.write_bytes, data)


def rename(path: Path, target: Path) -> None:
    """Replaces a file that is there."""
    patiently(path.replace, target)


def make_folder(folder: Path) -> None:
    patiently(folder.mkdir, parents=True, exist_ok=True)
