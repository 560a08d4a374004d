"""Writes files so that a failure leaves the old file whole, and explains such failures."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.core.i18n import tr
from engine.core.problems import InputError

_WINDOWS_DISK_FULL = (39, 112)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary path beside `path`, which takes its place if all goes well."""
    temporary = path.with_name(f".{secrets.token_hex(4)}.part{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as failure:
        raise write_error(path, failure) from failure
    finally:
        if os.path.lexists(temporary):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    """Replaces a file with this text, in UTF-8, or leaves it as it was."""
    with replacing(path) as temporary:
        temporary.write_text(text, "utf-8", newline="\n")


def disk_full_error(path: Path) -> InputError:
    return InputError(
        "disk_full",
        tr("The disk is full, so {path} was not written. What was there is unchanged.", path=path),
        tr("Free some space, or choose another disk."),
    )


def write_error(path: Path, failure: OSError) -> InputError:
    """The error that tells the user why a write failed, and what to do."""
    if failure.errno == errno.ENOSPC or getattr(failure, "winerror", 0) in _WINDOWS_DISK_FULL:
        return disk_full_error(path)
    if isinstance(failure, PermissionError):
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
    reason = failure.strerror or str(failure)
    message = tr("{path} could not be written: {reason}", path=path, reason=reason)
    return InputError("write_failed", message, tr("Choose another place."))
