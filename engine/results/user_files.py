"""Carries what the user has added to a results folder, or edited there, over to the next results."""

import filecmp
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

from engine.core.publishing import manifest
from engine.core.publishing.file_set import files_on_their_way
from engine.core.publishing.patience import make_folder, patiently
from engine.core.publishing.scratch import duplicate, is_scratch

# Marks a folder as ours, and lists what we put in it.
MANIFEST = ".qingyuan-results"
_USUAL_NAMES = re.compile(
    r"summary\.json|run\.log|project\.qyproj|tables\.xlsx|zones\.gpkg|report\.(docx|pdf)"
    r"|rasters/[a-z\d_]+\.(tif|qml)|figures/[a-z\d_-]+\.png"
)
_GIS_SIDE_FILE = re.compile(r"(\.ovr)?(\.aux\.xml)?$")
_LEFT_BY_A_REPORT = re.compile(r"(report\.(docx|pdf)|figures/.*\.png)\.part")  # of version 0.3
# Where SQLite keeps edits of a GeoPackage that have not reached it yet. Each goes with its own file.
_JOURNALS = ("-wal", "-journal")
_OF_A_GEOPACKAGE = re.compile(r"(.*\.gpkg)-(wal|journal|shm)")
_MOST_NUMBERS = 1000
_LARGEST_LOCK_FILE = 1000  # bytes


def names_under(folder: Path, below: str = "") -> Iterator[str]:
    """Its files and links, and its empty folders with a closing slash, without our scratch."""
    names = sorted(name for name in patiently(os.listdir, folder / below) if not is_scratch(name))
    if below and not names:
        yield below
    for name in names:
        path = folder / below / name
        if path.is_dir() and not path.is_symlink():
            yield from names_under(folder, f"{below}{name}/")
        else:
            yield below + name


def _users_files(folder: Path) -> tuple[list[str], list[str]]:
    """The names of those that the user has added, and of ours that have been edited."""
    entries = manifest.read_entries(folder / MANIFEST)
    has_manifest = (folder / MANIFEST).exists()
    names = list(names_under(folder))
    passed = {MANIFEST, "rasters/", "figures/", *files_on_their_way(folder)}
    added, edited = [], []

    def is_ours(name: str) -> bool:
        return name in entries if entries else bool(_USUAL_NAMES.fullmatch(name))

    for name in names:
        described = _GIS_SIDE_FILE.sub("", name, count=1)
        of_geopackage = _OF_A_GEOPACKAGE.fullmatch(name)
        is_side_file = (described != name and is_ours(described)) or (
            of_geopackage and of_geopackage[1] in names
        )
        is_left_over = _is_lock_file(folder / name) or _LEFT_BY_A_REPORT.fullmatch(name)
        if name in passed or is_side_file or is_left_over:
            continue
        if not is_ours(name):
            added.append(name)
        elif entries:
            if _journals_of(folder / name) or not manifest.is_as_written(folder, name, entries):
                edited.append(name)
        # With its manifest damaged, nothing tells, so all are kept. Version 0.3 removed the
        # manifest only after it had moved the edited files out.
        elif has_manifest:
            edited.append(name)
    return added, edited


def _is_lock_file(file: Path) -> bool:
    """As Excel, WPS and LibreOffice keep beside what they have open."""
    return file.name.startswith(("~$", ".~lock.")) and file.lstat().st_size < _LARGEST_LOCK_FILE


def _journals_of(file: Path) -> list[str]:
    beside = {ending: Path(f"{file}{ending}") for ending in _JOURNALS if file.suffix == ".gpkg"}
    return [ending for ending, path in beside.items() if path.exists() and path.stat().st_size]


def carry_over(earlier: Path, later: Path, only_new: bool = False) -> None:
    """Puts the user's files into `later` too. With `only_new`, not those that are there already."""
    added, edited = _users_files(earlier)
    for name in (*added, *edited):
        file, target = earlier / name, later / name
        if name.endswith("/"):
            make_folder(target)
        elif not (only_new and _is_among_namesakes(file, target)):
            # An edited report is of the earlier figures, and must not pass for the new one.
            target = manifest.free_name(target, taken=[target] if name in edited else ())
            duplicate(file, target)
            for ending in _journals_of(file):
                duplicate(Path(f"{file}{ending}"), Path(f"{target}{ending}"))


def _is_among_namesakes(file: Path, target: Path) -> bool:
    there = set(patiently(os.listdir, target.parent)) if target.parent.is_dir() else set()
    namesakes = itertools.islice(manifest.numbered_names(target), _MOST_NUMBERS)
    return any(_is_same(file, each) for each in namesakes if each.name in there)


def _is_same(one: Path, other: Path) -> bool:
    if one.is_symlink() or other.is_symlink():
        return one.is_symlink() and other.is_symlink() and one.readlink() == other.readlink()
    filecmp.clear_cache()
    return one.samefile(other) or patiently(filecmp.cmp, one, other, shallow=False)
