"""Each edit is also written aside, so that unsaved work survives a crash."""

import hashlib
import json
import logging
import os
from pathlib import Path

import psutil

from engine.core.files import write_text
from engine.core.problems import ProblemsError
from gui.home import home


def _file(project: Path) -> Path:
    return home() / f"unsaved-{hashlib.sha256(os.fsencode(project)).hexdigest()[:16]}.json"


def keep(project: Path, text: str) -> None:
    try:
        write_text(
            _file(project),
            json.dumps({"project": str(project), "text": text, "process": os.getpid()}),
        )
    except ProblemsError:
        logging.exception("Unsaved work could not be set aside")


def forget(project: Path) -> None:
    _file(project).unlink(missing_ok=True)


def unsaved() -> dict[Path, str]:
    """What windows that are no longer running had not saved, by project."""
    found = {}
    for file in home().glob("unsaved-*.json"):
        try:
            kept = json.loads(file.read_text("utf-8"))
            if not psutil.pid_exists(kept["process"]) or kept["process"] == os.getpid():
                found[Path(kept["project"])] = kept["text"]
        except (OSError, ValueError, KeyError):
            logging.exception("Unsaved work could not be read")
    return found
