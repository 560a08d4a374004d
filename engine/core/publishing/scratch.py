"""The hidden files and folders of unfinished work. Each name says whose it is, and since when."""

import errno
import itertools
import os
import platform
import re
import shutil
import stat
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil

from engine.core.publishing.patience import make_folder, patiently

WORK = "work"  # the role of what may simply be removed, once nobody works on it
_NAME = re.compile(
    r"\.qy-(?P<role>[a-z]+)-(?P<host>\w{4})-(?P<pid>\d+)-(?P<since>[\da-f]{8})-\d+(-(?P<label>.+))?"
)
# What version 0.3 left behind.
_OLDER_NAME = re.compile(
    r"\.[\da-f]{8}\.part\.\w+|\.(?P<kind>report|unpacking)-[a-z\d_]{8}|\..+\.running-(?P<pid>\d+)"
)
_OLDER_CONTENTS = {"figures", "report.docx", "report.pdf", "project"}
_HOST = f"{zlib.crc32(platform.node().encode(errors='replace')) & 0xFFFF:04x}"
_LONGEST_WORK_S = 24 * 3600  # on a share, where another computer's processes cannot be seen
_CLOCK_SLACK_S = 60
_LONGEST_LABEL = 150  # bytes, of the 255 that a name may have
_CANNOT_FLUSH = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)  # as on some shares
_numbers = itertools.count()
_in_use: set[Path] = set()


def _fitting(label: str) -> str:
    """The label, or its checksum where it would make a name too long."""
    data = os.fsencode(label)
    is_plain = len(data) <= _LONGEST_LABEL and "\n" not in label
    return label if is_plain else f"{zlib.crc32(data):08x}"


@contextmanager
def reserved(folder: Path, role: str, label: str = "") -> Iterator[Path]:
    """A new hidden name in the folder, which counts as in use until the block ends."""
    name = f".qy-{role}-{_HOST}-{os.getpid()}-{int(time.time()):08x}-{next(_numbers)}"
    path = folder / (f"{name}-{_fitting(label)}" if label else name)
    _in_use.add(path)
    try:
        yield path
    finally:
        _in_use.discard(path)


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """A name for a file or a folder that is removed afterwards, as is what earlier work left."""
    sweep(folder)
    with reserved(folder, WORK) as path:
        try:
            yield path
        finally:
            remove(path)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A folder of this user's alone, among the system's temporary files."""
    with scratch(Path(tempfile.gettempdir())) as folder:
        patiently(folder.mkdir, mode=0o700)
        yield folder


def is_scratch(name: str) -> bool:
    return bool(_NAME.fullmatch(name) or _OLDER_NAME.fullmatch(name))


def _names_in(folder: Path) -> list[str]:
    try:
        return patiently(os.listdir, folder) if os.access(folder, os.R_OK) else []
    except OSError:
        return []


def in_role(folder: Path, role: str, label: str | None = None) -> list[Path]:
    """The folder's scratch of one role, in use or not, the newest first."""
    found = filter(None, map(_NAME.fullmatch, _names_in(folder)))
    wanted = (role, label and _fitting(label))
    own = [each for each in found if (each["role"], each["label"]) == wanted]
    return [folder / each[0] for each in sorted(own, key=lambda each: each["since"], reverse=True)]


def is_abandoned(path: Path) -> bool:
    found = _NAME.fullmatch(path.name)
    assert found is not None
    pid, since = int(found["pid"]), int(found["since"], 16)
    if found["host"] != _HOST:
        return time.time() - since > _LONGEST_WORK_S
    if pid == os.getpid():
        return not any(
            each.name == path.name and _is_same(each.parent, path.parent) for each in _in_use.copy()
        )
    return not _is_running(pid, since)


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return one == other


def _is_running(pid: int, since: float) -> bool:
    """After a power cut any program may have the same number, but it has then started later."""
    try:
        process = psutil.Process(pid)
        is_that_one = process.create_time() < since + _CLOCK_SLACK_S
        return is_that_one and process.status() != psutil.STATUS_ZOMBIE
    except (psutil.Error, OverflowError):
        return False


def sweep(folder: Path) -> None:
    """Removes what interrupted work has left in the folder."""
    for path in filter(is_abandoned, in_role(folder, WORK)):
        remove(path, waits=False)
    for found in filter(None, map(_OLDER_NAME.fullmatch, _names_in(folder))):
        is_in_use = found["pid"] and _is_running(int(found["pid"]), time.time())
        # The user's own .report-template has such a name too, but other things in it.
        is_ours = not found["kind"] or (
            (folder / found[0]).is_dir() and set(_names_in(folder / found[0])) <= _OLDER_CONTENTS
        )
        if is_ours and not is_in_use:
            remove(folder / found[0], waits=False)


def remove(path: Path, waits: bool = True) -> None:
    """Removes a file or a folder as far as it can. What is held is left for the next sweep."""

    def remove_read_only(operation: Callable[[str], object], name: str, _: object) -> None:
        if operation not in (os.unlink, os.rmdir):
            raise  # noqa: PLE0704 (rmtree calls this while it handles the failure)
        if os.name == "nt":
            Path(name).chmod(stat.S_IWRITE)
        operation(name)

    is_folder = os.path.isdir(path) and not os.path.islink(path)  # noqa: PTH112, PTH114 (never raise)
    removal = partial(shutil.rmtree, path, onerror=remove_read_only) if is_folder else path.unlink
    try:
        if os.path.lexists(path):
            patiently(removal) if waits else removal()
    except OSError:
        with suppress(OSError):
            shutil.rmtree(path, ignore_errors=True)


def flush(file: Path) -> None:
    """Waits until the file is on the disk, where a power cut cannot harm it."""
    with patiently(lambda: file.open("rb+")) as written:
        try:
            patiently(os.fsync, written.fileno())
        except OSError as failure:
            if failure.errno not in _CANNOT_FLUSH:
                raise


def flush_names(folder: Path) -> None:
    """The same for the names in a folder. Windows has no call for it, and NTFS keeps their order."""
    if os.name != "nt":
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


def duplicate(file: Path, target: Path) -> None:
    """Gives a file a second name, or copies it on a disk that cannot, as FAT32 cannot."""
    make_folder(target.parent)
    if file.is_symlink():
        target.symlink_to(file.readlink())
        return
    try:
        os.link(file, target)
    except OSError:
        patiently(shutil.copyfile, file, target)
        flush(target)
        with suppress(OSError):
            shutil.copystat(file, target)
