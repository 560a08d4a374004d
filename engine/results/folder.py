"""A run writes beside the results folder and renames, so a crash leaves the last results whole."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.safe_writing import write_error

# Marks a folder as ours, and lists what we put in it. Whatever else is there is the user's.
MANIFEST = ".qingyuan-results"
# Not rasters, which a GIS changes by merely opening them.
_EDITABLE = (".xlsx", ".docx", ".pdf", ".png", ".gpkg", ".qyproj")


def _beside(out: Path, role: str) -> Path:
    """A hidden folder beside the results folder."""
    return out.with_name(f".{out.name}.{role}")


def check_destination(out: Path) -> None:
    """Refuses a destination unless it is new, an empty folder, or holds earlier results."""
    recover(out)
    if not out.exists() or (out / MANIFEST).is_file():
        return
    if not out.is_dir() or any(out.iterdir()):
        message = tr(
            "{path} holds other things than Qingyuan's results, and is not replaced.", path=out
        )
        raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))


def recover(out: Path) -> None:
    """Finishes or undoes what a killed run left."""
    if not out.name or not out.parent.is_dir():
        return
    earlier = _beside(out, "earlier")
    if (earlier / MANIFEST).is_file():
        if out.exists():
            _retire_earlier(earlier, out)
        else:
            earlier.rename(out)
    prefix = _beside(out, "running-").name
    for folder in out.parent.iterdir():
        pid = folder.name.removeprefix(prefix)
        if folder.name.startswith(prefix) and pid.isdecimal() and not psutil.pid_exists(int(pid)):
            shutil.rmtree(folder, ignore_errors=True)


def _files_under(folder: Path) -> list[str]:
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir()
    )


def own_files(folder: Path, manifest: str = MANIFEST) -> dict[str, list[int]]:
    """The files that the manifest lists as ours, each with its size and date when written."""
    try:
        listed = json.loads((folder / manifest).read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return listed if isinstance(listed, dict) else {}


def _size_and_date(path: Path) -> list[int]:
    return [path.stat().st_size, int(path.stat().st_mtime)]


def add_to_manifest(folder: Path, names: list[str], manifest: str = MANIFEST) -> None:
    """Lists these files in the manifest as ours, with their present size and date."""
    listed = own_files(folder, manifest) | {name: _size_and_date(folder / name) for name in names}
    (folder / manifest).write_text(json.dumps(listed, ensure_ascii=False), "utf-8")


def _is_edited(path: Path, as_written: list[int]) -> bool:
    """Whether both size and date have changed: copying a folder changes the dates alone."""
    size, date = _size_and_date(path)
    return path.suffix in _EDITABLE and size != as_written[0] and date != as_written[1]


def keep_user_files(folder: Path, names: list[str], manifest: str = MANIFEST) -> None:
    """Gives a numbered name to whatever the user has saved under one of these names."""
    ours = own_files(folder, manifest)
    for name in names:
        path = folder / name
        if path.exists() and (name not in ours or _is_edited(path, ours[name])):
            path.rename(free_name(path))


def free_name(path: Path) -> Path:
    """The path itself if nothing is there, else the first free one like `tables (1).xlsx`."""
    if not path.exists():
        return path
    numbered = (path.with_name(f"{path.stem} ({n}){path.suffix}") for n in range(1, 10_000))
    return next(other for other in numbered if not other.exists())


def _retire_earlier(earlier: Path, out: Path) -> None:
    """Moves the user's own and edited files over to the new results, then removes the old ones."""
    ours = own_files(earlier)
    keep_user_files(earlier, list(ours))
    for name in _files_under(earlier):
        is_ours = name in ours or name == MANIFEST
        is_gis_sidecar = name.removesuffix(".aux.xml").removesuffix(".ovr") in ours
        is_office_lock = Path(name).name.startswith("~$")
        if not (is_ours or is_gis_sidecar or is_office_lock):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (earlier / name).rename(free_name(out / name))
    shutil.rmtree(earlier, ignore_errors=True)


def _rename(folder: Path, target: Path) -> None:
    """Tries for a second, since a virus scanner or the map may hold a file for a moment."""
    for _ in range(4):
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(0.25)
    folder.rename(target)


@contextmanager
def writing_results(out: Path) -> Iterator[Path]:
    """Yields a folder to write into, which takes the place of `out` if all goes well."""
    work = _beside(out, f"running-{os.getpid()}")
    earlier = _beside(out, "earlier")
    try:
        check_destination(out)
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir(parents=True)
        yield work
        add_to_manifest(work, _files_under(work))
        check_destination(out)
        if (out / MANIFEST).is_file():
            _rename(out, earlier)  # Windows refuses this while Excel has a file in it open
        elif out.exists():
            out.rmdir()
        try:
            _rename(work, out)
        finally:
            recover(out)
    except OSError as failure:
        raise write_error(out, failure) from failure
    finally:
        shutil.rmtree(work, ignore_errors=True)
