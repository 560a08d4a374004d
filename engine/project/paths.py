"""Paths in a project: relative where possible, and never to a network."""

import os
import re
from pathlib import Path

from engine.core.i18n import tr
from engine.core.problems import InputError

_REMOTE = re.compile(r"[/\\]vsi|[/\\]{2}|[a-z][a-z0-9+_.-]+:", re.IGNORECASE)


def is_foreign(text: str) -> bool:
    """Whether it is a URL, a network share, a GDAL virtual path, or a drive of another system."""
    return bool(_REMOTE.match(text) or (os.name != "nt" and re.match(r"[a-zA-Z]:[/\\]", text)))


def stored_path(path: Path, folder: Path) -> str:
    """How a project in `folder` names `path`."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def results_folder(project: Path) -> Path:
    """Where a project's results go unless the user says otherwise."""
    return project.with_name(f"{project.stem}_results")


def locate(text: str, folder: Path) -> Path:
    """The existing local file or folder that a project in `folder` names."""
    if _REMOTE.match(text.strip()):
        message = tr("{path} is not a file on this computer.", path=text)
        raise InputError("network_path", message, tr("Copy the file here, and choose the copy."))
    path = Path(os.path.abspath(folder / text.strip().replace("\\", "/").replace("\0", "")))
    if not text.strip() or not os.path.exists(path):  # noqa: PTH110 (never raises)
        message = tr("The file {path} was not found.", path=text)
        raise InputError("missing_file", message, tr("Choose it again, or put it back."))
    return path
