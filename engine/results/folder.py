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


def _sibling(out: Path, role: str) -> Path:
    return out.with_name(f".{out.name}.{role}")


def check_destination(out: Path) -> None:
    recover(out)
    if out.exists() and not (out / MANIFEST).is_file() and (not out.is_dir() or any(out.iterdir())):
        message = tr(
            "{path} holds other things than Qingyuan's results, and is not replaced.", path=out
        )
        raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))


def recover(out: Path) -> None:
    """Finishes or undoes what a killed run left."""
    if not out.name or not out.parent.is_dir():
        return
    earlier = _sibling(out, "earlier")
    if (earlier / MANIFEST).is_file():
        if out.exists():
            _retire(earlier, out)
        else:
            earlier.rename(out)
    prefix = _sibling(out, "running-").name
    for left in out.parent.iterdir():
        owner = left.name.removeprefix(prefix)
        if left.name.startswith(prefix) and owner.isdecimal() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(left, ignore_errors=True)


def _files(folder: Path) -> list[str]:
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir()
    )


def own_files(folder: Path, manifest: str = MANIFEST) -> dict[str, list[int]]:
    try:
        listed = json.loads((folder / manifest).read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return listed if isinstance(listed, dict) else {}


def _state(path: Path) -> list[int]:
    return [path.stat().st_size, int(path.stat().st_mtime)]


def claim(folder: Path, names: list[str], manifest: str = MANIFEST) -> None:
    """Lists files as ours, as they are now."""
    listed = own_files(folder, manifest) | {name: _state(folder / name) for name in names}
    (folder / manifest).write_text(json.dumps(listed, ensure_ascii=False), "utf-8")


def _is_edited(path: Path, written: list[int]) -> bool:
    """Copying a folder changes the dates alone."""
    size, changed = _state(path)
    return path.suffix in _EDITABLE and size != written[0] and changed != written[1]


def make_room(folder: Path, names: list[str], manifest: str = MANIFEST) -> None:
    """Whatever the user has saved under one of these names gets a numbered name."""
    ours = own_files(folder, manifest)
    for name in names:
        path = folder / name
        if path.exists() and (name not in ours or _is_edited(path, ours[name])):
            path.rename(free_name(path))


def free_name(path: Path) -> Path:
    numbered = (path.with_name(f"{path.stem} ({n}){path.suffix}") for n in range(1, 10_000))
    return path if not path.exists() else next(other for other in numbered if not other.exists())


def _retire(earlier: Path, out: Path) -> None:
    """Moves the user's own and edited files over to the new results, then removes the old ones."""
    ours = own_files(earlier)
    make_room(earlier, list(ours))
    for name in _files(earlier):
        is_ours = name.removesuffix(".aux.xml").removesuffix(".ovr") in ours or name in ours
        if not (is_ours or name == MANIFEST or Path(name).name.startswith("~$")):
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (earlier / name).rename(free_name(out / name))
    shutil.rmtree(earlier, ignore_errors=True)


def _rename(folder: Path, target: Path) -> None:
    """A virus scanner or the map may hold a file for a moment."""
    for _ in range(4):
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(0.25)
    folder.rename(target)


@contextmanager
def writing_results(out: Path) -> Iterator[Path]:
    work, earlier = _sibling(out, f"running-{os.getpid()}"), _sibling(out, "earlier")
    try:
        check_destination(out)
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir(parents=True)
        yield work
        claim(work, _files(work))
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
