"""Where the window keeps its own files: preferences, the log, and unsaved work."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings

from engine.core.user_folders import app_data_folder

_MAX_RECENT_PROJECTS = 8


def documents_folder() -> Path:
    """Where new projects and copies of the examples go unless the user says otherwise."""
    return Path(os.environ.get("QINGYUAN_HOME") or platformdirs.user_documents_dir()) / "清源"


def log_file() -> Path:
    return app_data_folder() / "qingyuan.log"


def preferences() -> QSettings:
    """What is remembered between starts: the language, the window's size and recent projects."""
    return QSettings(str(app_data_folder() / "window.ini"), QSettings.Format.IniFormat)


def recent_projects() -> list[Path]:
    """The projects last opened that still exist, the newest first."""
    lines = str(preferences().value("recent", "")).splitlines()
    return [Path(line) for line in lines if Path(line).is_file()]


def remember_project(path: Path) -> None:
    """Puts a project at the top of the recent projects."""
    paths = list(dict.fromkeys([path, *recent_projects()]))
    preferences().setValue("recent", "\n".join(map(str, paths[:_MAX_RECENT_PROJECTS])))
