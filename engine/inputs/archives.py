"""Finds the files of a data set, in a folder, in a .zip, or beside one another."""

import atexit
import os
import re
import shutil
import stat
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from engine.core.full_paths import absolute
from engine.core.i18n import tr
from engine.core.limits import MAX_UNPACKED_BYTES
from engine.core.problems import InputError
from engine.core.publishing.file_errors import disk_full_error, reporting_write_errors, write_error
from engine.core.publishing.patience import make_folder, patiently
from engine.core.publishing.scratch import remove, temporary_folder
from engine.core.resources import free_bytes
from engine.inputs.text.encoding import decode_fields

_UTF8_NAMES = 0x800  # the flag of a .zip member whose name is in UTF-8
_MAX_MEMBERS = 100_000
_LONGEST_USE_S = 24 * 3600
# Sidecar files are named like dem.tfw, in place of the suffix, or like dem.tif.aux.xml, after it.
_SIDECAR_SUFFIXES = (
    ".shx", ".dbf", ".prj", ".cpg", ".tfw", ".tifw", ".hdr", ".blw", ".ige", ".igw", ".wld",
)  # fmt: skip
_SIDECAR_ENDINGS = (".aux.xml", ".vat.dbf", ".vat.cpg", ".msk")
_WITHOUT_SIDECARS = (".csv", ".txt", ".xls", ".xlsx", ".zip", ".gpkg")


def unpack(archive: Path, folder: Path) -> None:
    """Unpacks a .zip, only into `folder` and only up to the limits of size."""
    try:
        with patiently(lambda: zipfile.ZipFile(archive)) as opened:
            members = [member for member in opened.infolist() if not member.is_dir()]
            size = sum(member.file_size for member in members)
            if len(members) > _MAX_MEMBERS:
                raise _too_many_error(archive, len(members))
            if size > MAX_UNPACKED_BYTES:
                raise too_large_error(archive, MAX_UNPACKED_BYTES)
            targets = [absolute(folder / _safe_name(member, archive)) for member in members]
            make_folder(folder)
            if size > free_bytes(folder):
                raise disk_full_error(folder)
            for member, target in zip(members, targets, strict=True):
                make_folder(target.parent)
                with opened.open(member) as source, patiently(open, target, "xb") as copy:
                    shutil.copyfileobj(source, copy)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as failure:
        message = tr("{file} is damaged, or has a password.", file=archive.name)
        raise InputError("bad_archive", message, tr("Unpack it yourself first.")) from failure
    except OSError as failure:
        raise write_error(folder, failure) from failure


def too_large_error(path: Path, limit_bytes: int) -> InputError:
    message = tr(
        "{file} holds more than the limit of {limit} GB.",
        file=path.name,
        limit=limit_bytes // 10**9,
    )
    return InputError("too_large", message, tr("Keep only the part for the study area."))


def _too_many_error(archive: Path, count: int) -> InputError:
    message = tr(
        "{file} holds {count:,} files; the limit is {limit:,}.",
        file=archive.name,
        count=count,
        limit=_MAX_MEMBERS,
    )
    return InputError("too_large", message, tr("Keep only the part for the study area."))


def _safe_name(member: zipfile.ZipInfo, archive: Path) -> PurePosixPath:
    """The member's relative path. One that could lead out of the folder is refused."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAMES:  # Windows writes names in its code page
        name = decode_fields([member.orig_filename.encode("cp437")], archive.name)[0]
    path = PurePosixPath(name.replace("\\", "/"))
    climbs = any(not part.strip(". ") for part in path.parts)
    is_link = stat.S_ISLNK(member.external_attr >> 16)
    if path.is_absolute() or climbs or ":" in name or is_link:
        message = tr(
            "{file} names a place outside its own folder: {name}", file=archive.name, name=name
        )
        raise InputError("unsafe_archive", message, tr("Ask its sender for the files themselves."))
    return path


class _Unpacked(NamedTuple):
    stamp: tuple[int, int]  # the archive's date and size
    folder: Path
    files: list[Path]


_unpacked_archives: dict[Path, _Unpacked] = {}
_until_exit = ExitStack()
atexit.register(_until_exit.close)


def _unpacked(archive: Path) -> Path:
    """A temporary folder with its files, made anew if it has changed or a cleaner has been there."""
    status, earlier = archive.stat(), _unpacked_archives.get(archive)
    stamp = (status.st_mtime_ns, status.st_size)
    if earlier and earlier.stamp == stamp and all(map(os.path.exists, earlier.files)):
        return earlier.folder
    if earlier:
        remove(earlier.folder)
    temporary = Path(tempfile.gettempdir())
    _sweep_older_version(temporary)
    with ExitStack() as stack:
        with reporting_write_errors(temporary):
            folder = stack.enter_context(temporary_folder())
        unpack(archive, folder)
        _until_exit.push(stack.pop_all())
    _unpacked_archives[archive] = _Unpacked(stamp, folder, list(folder.rglob("*")))
    return folder


def _sweep_older_version(temporary: Path) -> None:
    """Version 0.3 named its folders by chance, and nothing tells whether one is still in use."""
    for folder in temporary.glob("qingyuan-????????"):
        with suppress(OSError):
            is_old = time.time() - folder.stat().st_mtime > _LONGEST_USE_S
            if is_old and re.fullmatch(r"qingyuan-(?=.*[\d_])(?=.*[a-z])[a-z\d_]+", folder.name):
                remove(folder)


def is_dataset_folder(path: Path) -> bool:
    """An ESRI GRID or a File Geodatabase: a folder that is one file to the user."""
    return path.is_dir() and (path.suffix.lower() == ".gdb" or (path / "hdr.adf").exists())


def dataset_root(path: Path) -> Path:
    """The ESRI GRID or File Geodatabase that a file belongs to, or else the file itself.

    A file dialog can only choose a file, so any file of such a folder stands for it.
    """
    if path.suffix.lower() == ".adf" or path.parent.suffix.lower() == ".gdb":
        return path.parent
    return path


def is_archive(path: Path) -> bool:
    return path.suffix.lower() in (".zip", ".kmz") and path.is_file()


def root_of(path: Path) -> Path:
    """The data set that a path stands for. An archive is unpacked, and stands for its folder."""
    if is_archive(path):
        return _unpacked(path)
    return dataset_root(path)


def files_in(path: Path) -> Iterator[Path]:
    """The file itself, or what a folder or a .zip holds."""
    yield from walk(root_of(path))


def walk(path: Path) -> Iterator[Path]:
    """Every data set at or under the path, in order, without hidden files or linked folders."""
    if not path.is_dir() or is_dataset_folder(path):
        yield path
        return
    for child in patiently(lambda: sorted(path.iterdir())):
        hidden = child.name.startswith((".", "~$", "__MACOSX"))
        if not hidden and not (child.is_dir() and child.is_symlink()):
            yield from walk(child)


def with_sidecars(path: Path) -> list[Path]:
    """Every file that belongs to a data set: a shapefile's parts, a raster's world file."""
    path = dataset_root(path)
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    names = set()
    if path.suffix.lower() not in _WITHOUT_SIDECARS:
        names = {(path.stem + suffix).lower() for suffix in _SIDECAR_SUFFIXES}
        names |= {path.name.lower() + ending for ending in _SIDECAR_ENDINGS}
    names.discard(path.name.lower())
    beside = patiently(os.listdir, path.parent) if names else []
    return [path, *sorted(path.parent / name for name in beside if name.lower() in names)]


def last_changed(path: Path) -> float:
    """When any file of the data set was last written, as a timestamp."""
    return max((file.stat().st_mtime for file in with_sidecars(path)), default=0.0)


def signature(path: Path) -> tuple[tuple[str, int, int], ...]:
    """A cache key that changes when any file of the data set does."""
    return tuple((str(f), f.stat().st_mtime_ns, f.stat().st_size) for f in with_sidecars(path))
