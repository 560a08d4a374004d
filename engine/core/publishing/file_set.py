"""Publishes several files among others: all of them, or none.

The new files and the old ones wait in a hidden folder with a journal. Until the journal is removed,
whoever finds it abandoned puts the old files back.
"""

import json
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from engine.core.publishing import manifest as manifests
from engine.core.publishing.file_errors import reporting_write_errors
from engine.core.publishing.patience import make_folder, patiently, read_bytes, rename, write_bytes
from engine.core.publishing.scratch import (
    duplicate,
    flush,
    flush_names,
    in_role,
    is_abandoned,
    remove,
    reserved,
    sweep,
)

_PENDING, _JOURNAL = "pending", "journal"


class _Step(NamedTuple):
    """One file. In the hidden folder it is `N.new`, and what it replaces is `N.old`."""

    name: str
    checksum: int
    replaces: bool
    copy_of: str = ""  # for a file of the user's that has to make way


def publish_files(
    folder: Path,
    files: Mapping[str, bytes],
    manifest: str | None = None,
    confirm: Callable[[], None] = lambda: None,
) -> None:
    """Writes the files, given by their names in the folder, and enters them in its manifest.

    A file of the user's under one of the names is kept under a numbered one. `confirm` may raise
    to stop it all; should the folder be replaced after that call, nothing reaches the new one.
    """
    recover(folder)
    with reporting_write_errors(folder, names_the_file=True), reserved(folder, _PENDING) as pending:
        try:
            patiently(pending.mkdir)
            steps = _staged(folder, files, manifest, pending)
            confirm()
            _write(pending / _JOURNAL, json.dumps(steps).encode())
            flush_names(pending)
            for number, step in enumerate(steps):
                make_folder((folder / step.name).parent)
                rename(pending / f"{number}.new", folder / step.name)
            for parent in {(folder / step.name).parent for step in steps}:
                flush_names(parent)
            patiently((pending / _JOURNAL).unlink)
            flush_names(pending)
        finally:
            with suppress(OSError):
                _undo(pending)


def _write(file: Path, data: bytes) -> None:
    write_bytes(file, data)
    flush(file)


def _staged(
    folder: Path, files: Mapping[str, bytes], manifest: str | None, pending: Path
) -> list[_Step]:
    entries = manifests.read_entries(folder / manifest) if manifest else {}
    steps: list[_Step] = []
    # A figure that is the same as before may stay, also while a viewer has it open.
    files = {
        name: data
        for name, data in files.items()
        if entries.get(name, [])[2:] != [zlib.crc32(data)]
        or not _holds(folder / name, entries[name][2])
    }
    for name in files:
        if (folder / name).is_file() and not manifests.is_as_written(folder, name, entries):
            kept = manifests.free_name(folder / name).relative_to(folder).as_posix()
            duplicate(folder / name, pending / f"{len(steps)}.new")
            steps.append(_Step(kept, manifests.checksum(folder / name), False, copy_of=name))

    def stage(name: str, data: bytes) -> list[int]:
        new, replaces = pending / f"{len(steps)}.new", (folder / name).is_file()
        _write(new, data)
        if replaces:
            duplicate(folder / name, new.with_suffix(".old"))
        entry = manifests.entry_of(new)
        steps.append(_Step(name, entry[-1], replaces))
        return entry

    entries |= {name: stage(name, data) for name, data in files.items()}
    if manifest:
        stage(manifest, manifests.as_bytes(entries))
    return steps


def _steps_in(pending: Path) -> list[_Step]:
    """None without a whole journal. One from elsewhere cannot name a file outside its folder."""
    try:
        steps = [_Step(*each) for each in json.loads(read_bytes(pending / _JOURNAL))]
        parts = [part for step in steps for part in PurePosixPath(step.name).parts]
    except (FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        return []
    return [] if any(part == ".." or {*part} & {*"/\\:"} for part in parts) else steps


def _holds(file: Path, checksum: int) -> bool:
    return file.is_file() and manifests.checksum(file) == checksum


def _undo(pending: Path) -> None:
    """Puts back what the journal lists, if it is still there, and removes the hidden folder."""
    folder = pending.parent
    for number, step in reversed(list(enumerate(_steps_in(pending)))):
        file, old = folder / step.name, pending / f"{number}.old"
        if (pending / f"{number}.new").exists() or not _holds(file, step.checksum):
            continue
        if old.exists():
            rename(old, file)
        elif not step.replaces and (
            not step.copy_of or _holds(folder / step.copy_of, step.checksum)
        ):
            patiently(file.unlink)
            if file.parent != folder:
                with suppress(OSError):
                    file.parent.rmdir()
    if (pending / _JOURNAL).exists():
        patiently((pending / _JOURNAL).unlink)
    remove(pending)


def recover(folder: Path) -> None:
    """Undoes and removes what interrupted work has left in the folder, as far as it can."""
    for pending in filter(is_abandoned, in_role(folder, _PENDING)):
        with suppress(OSError):
            _undo(pending)
    sweep(folder)


def files_on_their_way(folder: Path) -> set[str]:
    """The names of our files that are in the folder, though not yet in its manifest."""
    return {
        step.name
        for pending in in_role(folder, _PENDING)
        for step in _steps_in(pending)
        if not step.copy_of and _holds(folder / step.name, step.checksum)
    }
