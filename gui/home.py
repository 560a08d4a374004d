"""Where the window keeps its own files: settings, the log, and unsaved work."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def home() -> Path:
    folder = Path(os.environ.get("QINGYUAN_HOME") or platformdirs.user_data_dir("Qingyuan", False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def documents() -> Path:
    """Where new projects and copies of the examples go unless the user says otherwise."""
    return Path(os.environ.get("QINGYUAN_HOME") or platformdirs.user_documents_dir()) / "清源"


def log_file() -> Path:
    return home() / "qingyuan.log"


def preferences() -> QSettings:
    return QSettings(str(home() / "window.ini"), QSettings.Format.IniFormat)


def recent_projects() -> list[Path]:
    return [
        Path(line)
        for line in str(preferences().value("recent", "")).splitlines()
        if Path(line).is_file()
    ]


def remember_project(path: Path) -> None:
    paths = dict.fromkeys([path, *recent_projects()])
    preferences().setValue("recent", "\n".join(map(str, list(paths)[:8])))
