"""Paths in a project: relative where possible, and to a network only where the user chose it."""

import os
import re
from pathlib import Path

from engine.core.full_paths import absolute, plain_text
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.project.shares import is_chosen, share_of

_REMOTE = re.compile(r"[/\\]vsi|[/\\]{2}|[a-z][a-z0-9+_.-]+:", re.IGNORECASE)


def is_foreign(text: str) -> bool:
    """Whether it is a URL, a network share, a GDAL virtual path, or a drive of another system."""
    return bool(_REMOTE.match(text) or (os.name != "nt" and re.match(r"[a-zA-Z]:[/\\]", text)))


def stored_path(path: Path, folder: Path) -> str:
    """How a project in `folder` names `path`."""
    try:
        return Path(os.path.relpath(plain_text(path), plain_text(folder))).as_posix()
    except ValueError:  # another drive
        return Path(plain_text(path)).as_posix()


def results_folder(project: Path) -> Path:
    """Where a project's results go unless the user says otherwise."""
    return project.with_name(f"{project.stem}_results")


def locate(text: str, folder: Path) -> Path:
    """The existing local file or folder that a project in `folder` names."""
    wanted = text.replace("\0", "").strip().replace("\\", "/")
    if _REMOTE.match(wanted) and not is_chosen(share_of(os.path.normpath(wanted))):
        raise _network_error(text)
    path = absolute(Path(plain_text(folder), wanted))
    if not text.strip() or not os.path.exists(path):  # noqa: PTH110 (never raises)
        message = tr("The file {path} was not found.", path=text)
        raise InputError("missing_file", message, tr("Choose it again, or put it back."))
    return path


def _network_error(text: str) -> InputError:
    message = tr("{path} is not a file on this computer.", path=text)
    mend = tr("Copy the file here, and choose the copy.")
    if share := share_of(text):
        mend = tr(
            "If {share} is your office's share, choose the file again in the window, or run: "
            "qingyuan allow {share}",
            share=share,
        )
    return InputError("network_path", message, mend)


def projects_in(folder: Path, at_any_depth: bool = False) -> list[Path]:
    """The project files, without hidden ones and those of unfinished work."""
    found = folder.rglob("*.qyproj") if at_any_depth else folder.glob("*.qyproj")
    return sorted(
        file
        for file in found
        if file.is_file()
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    )
