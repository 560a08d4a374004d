"""Finds inputs that have moved, by their names."""

import itertools
import os
from pathlib import Path, PurePosixPath

from engine.core.problems import InputError, Key
from engine.project.document import Document
from engine.project.paths import locate, stored_path

_MOST_FOLDERS = 2000


def missing_paths(document: Document) -> dict[Key, str]:
    """The project's paths that lead to no file, by their keys."""
    missing = {}
    for key, path in document.paths():
        try:
            locate(path, document.folder)
        except InputError:
            missing[key] = path
    return missing


def find_moved_files(document: Document, search_in: Path) -> dict[Key, str]:
    """New paths for the missing files that are found under `search_in`.

    Of several files with the right name, the one whose folders are named most like the old path's
    is taken. If that is a tie, none is.
    """
    wanted = {
        key: PurePosixPath(path.replace("\\", "/").lower()).parts
        for key, path in missing_paths(document).items()
        if path.strip("./\\ ")
    }
    if not wanted:
        return {}
    found = _find_by_name({parts[-1] for parts in wanted.values()}, search_in)
    changes = {}
    for key, parts in wanted.items():
        likeness = {path: _shared_tail(parts, path) for path in found[parts[-1]]}
        most = max(likeness.values(), default=0)
        best = [path for path in likeness if likeness[path] == most]
        if len(best) == 1:
            changes[key] = stored_path(best[0], document.folder)
    return changes


def _find_by_name(names: set[str], search_in: Path) -> dict[str, list[Path]]:
    """The files and folders with these lower-case names, outside hidden and results folders."""
    found: dict[str, list[Path]] = {name: [] for name in names}
    for folder, subfolders, files in itertools.islice(os.walk(search_in), _MOST_FOLDERS):
        subfolders[:] = [
            name
            for name in subfolders
            if not name.startswith(".") and not Path(folder, name, "summary.json").exists()
        ]
        for name in (*files, *subfolders):
            if name.lower() in names:
                found[name.lower()].append(Path(folder, name))
    return found


def _shared_tail(parts: tuple[str, ...], path: Path) -> int:
    """How many names the two paths have in common at their ends."""
    count = 0
    for old, new in zip(reversed(parts), reversed(path.parts), strict=False):
        if old != new.lower():
            break
        count += 1
    return count
