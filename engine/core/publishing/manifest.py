"""A folder's list of the files that we wrote. Whatever else is there, or differs, is the user's."""

import itertools
import json
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path

from engine.core.publishing.patience import patiently, read_bytes

# By a file's name in the folder: its size, its date and its checksum. Version 0.3 has no checksum.
Entries = dict[str, list[int]]
_TRUSTED_BYTES = 20_000_000  # a larger file is read again only if its size or date has changed
_DATE_SLACK_S = 2  # FAT32 keeps dates no finer
# Version 0.3's dates are judged for these; those of the others show whether the folder was copied.
_EDITABLE = (".xlsx", ".docx", ".pdf", ".png", ".gpkg", ".qyproj", ".tif", ".qml")


def checksum(file: Path) -> int:
    value = 0
    with patiently(lambda: file.open("rb")) as opened:
        while chunk := opened.read(1 << 22):
            value = zlib.crc32(chunk, value)
    return value


def entry_of(file: Path) -> list[int]:
    status = file.stat()
    return [status.st_size, int(status.st_mtime), checksum(file)]


def as_bytes(entries: Entries) -> bytes:
    return json.dumps(entries, ensure_ascii=False).encode()


def read_entries(manifest: Path) -> Entries:
    """Empty if it is absent or damaged. A manifest that cannot be opened raises."""
    try:
        listed = json.loads(read_bytes(manifest))
        return {name: list(map(int, entry)) for name, entry in listed.items() if len(entry) > 1}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}


def is_as_written(folder: Path, name: str, entries: Entries) -> bool:
    file = folder / name
    if name not in entries or file.is_symlink():
        return False
    size, date, *listed_checksum = entries[name]
    status = file.stat()
    if not listed_checksum:
        return status.st_size == size and not (
            file.suffix in _EDITABLE and _was_saved_since(folder, name, entries)
        )
    if status.st_size != size:
        return False
    is_trusted = size > _TRUSTED_BYTES and int(status.st_mtime) == date
    return is_trusted or [checksum(file)] == listed_checksum[:1]


def _was_saved_since(folder: Path, name: str, entries: Entries) -> bool:
    """By dates alone. Copying a folder changes them too, but those of all its files."""
    date = int((folder / name).stat().st_mtime)
    if date == entries[name][1]:
        return False
    others = [
        (int((folder / other).stat().st_mtime), entry[1])
        for other, entry in entries.items()
        if Path(other).suffix not in _EDITABLE and (folder / other).exists()
    ]
    was_copied = bool(others) and all(now != listed for now, listed in others)
    return not was_copied or date > max(now for now, _ in others) + _DATE_SLACK_S


def numbered_names(path: Path) -> Iterator[Path]:
    """The path itself, and then those like `tables (1).xlsx`."""
    yield path
    yield from (path.with_name(f"{path.stem} ({n}){path.suffix}") for n in itertools.count(1))


def free_name(path: Path, taken: Collection[Path] = ()) -> Path:
    """The first of the path's numbered names under which nothing stands."""
    return next(each for each in numbered_names(path) if each not in taken and not each.exists())
