"""Tells the user why a write or a read failed, and what to do."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.core.i18n import tr
from engine.core.problems import InputError, ProblemsError
from engine.core.publishing.patience import is_lock

_WINDOWS_DISK_FULL = (39, 112)
# GDAL and SQLite report a full disk in many ways.
_DISK_FULL = re.compile(r"no space left|disk is full|not enough space|磁盘空间不足", re.IGNORECASE)


@contextmanager
def reporting_write_errors(path: Path, names_the_file: bool = False) -> Iterator[None]:
    """With `names_the_file`, the message is of the file that a rename could not replace."""
    try:
        yield
    except ProblemsError:
        raise
    except Exception as failure:
        if not (isinstance(failure, OSError) or is_lock(failure) or _is_disk_full(failure)):
            raise
        file = getattr(failure, "filename2", None) if names_the_file else None
        if isinstance(failure, FileExistsError):  # a file stands where a folder is needed
            file = failure.filename2 or failure.filename
        raise write_error(Path(file or path), failure) from failure


@contextmanager
def reporting_read_errors() -> Iterator[None]:
    """For what no reader foresees, such as a share that goes away."""
    try:
        yield
    except UnicodeEncodeError as failure:
        if failure.reason != "surrogates not allowed":
            raise
        raise undecodable_name_error() from failure
    except OSError as failure:
        path = failure.filename or ""
        if is_lock(failure):
            message = tr("{file} is locked by another program.", file=path)
            raise InputError(
                "file_locked", message, tr("Close it there, and try again.")
            ) from failure
        message = tr(
            "{path} could not be read: {reason}", path=path, reason=failure.strerror or failure
        )
        raise InputError("read_failed", message, tr("Check its name and place.")) from failure


def undecodable_name_error() -> InputError:
    """On Linux, a folder from a Windows archive may be named in GBK, which GDAL cannot be given."""
    message = tr("The name of a folder or a file is in another encoding than this system's.")
    return InputError("bad_name", message, tr("Rename the one whose name looks garbled."))


def _is_disk_full(failure: Exception) -> bool:
    return (
        getattr(failure, "errno", 0) == errno.ENOSPC
        or getattr(failure, "winerror", 0) in _WINDOWS_DISK_FULL
        or bool(_DISK_FULL.search(f"{failure} {failure.__cause__}"))
    )


def disk_full_error(path: Path) -> InputError:
    return InputError(
        "disk_full",
        tr("The disk is full, so {path} was not written. What was there is unchanged.", path=path),
        tr("Free some space, or choose another disk."),
    )


def write_error(path: Path, failure: Exception) -> InputError:
    """The error that tells the user why a write failed, and what to do."""
    if _is_disk_full(failure):
        return disk_full_error(path)
    if is_lock(failure):
        return InputError(
            "file_locked",
            tr("{path} is in use or read-only. What was there is unchanged.", path=path),
            tr("Close its files in Excel, WPS or other programs, or choose another place."),
        )
    if isinstance(failure, FileNotFoundError):
        message = tr(
            "The folder of {path} is not there; it may have been moved or renamed.", path=path
        )
        return InputError("write_failed", message, tr("Choose another place."))
    reason = getattr(failure, "strerror", "") or str(failure)
    message = tr("{path} could not be written: {reason}", path=path, reason=reason)
    return InputError("write_failed", message, tr("Choose another place."))
