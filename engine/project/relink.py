"""Finds inputs that have moved, by their names."""

import itertools
import os
from pathlib import Path, PurePosixPath

from engine.core.problems import InputError, Key
from engine.project.document import Document
from engine.project.paths import locate, stored_path

_MOST_FOLDERS = 2000


def missing_paths(document: Document) -> dict[Key, str]:
    missing = {}
    for key, path in document.paths():
        try:
            locate(path, document.folder)
        except InputError:
            missing[key] = path
    return missing


def relinks(document: Document, search_in: Path) -> dict[Key, str]:
    """New paths for missing files. Of namesakes, the one in like-named folders; a tie is left
    alone.
    """
    wanted = {
        key: PurePosixPath(path.replace("\\", "/").lower()).parts
        for key, path in missing_paths(document).items()
        if path.strip("./\\ ")
    }
    found: dict[str, list[Path]] = {parts[-1]: [] for parts in wanted.values()}
    for folder, folders, files in itertools.islice(
        os.walk(search_in), _MOST_FOLDERS if wanted else 0
    ):
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".") and not Path(folder, name, "summary.json").exists()
        ]
        for name in (*files, *folders):
            found.get(name.lower(), []).append(Path(folder, name))
    changes = {}
    for key, parts in wanted.items():
        ranked = sorted(
            ((_shared_tail(parts, path), path) for path in found[parts[-1]]), reverse=True
        )
        if len(ranked) == 1 or (ranked and ranked[0][0] > ranked[1][0]):
            changes[key] = stored_path(ranked[0][1], document.folder)
    return changes


def _shared_tail(parts: tuple[str, ...], path: Path) -> int:
    pairs = zip(reversed(parts), reversed(path.parts), strict=False)
    return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1].lower(), pairs)))
