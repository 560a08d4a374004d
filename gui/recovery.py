"""Each edit is also written aside, so that unsaved work survives a crash."""

import hashlib
import json
import logging
import os
from pathlib import Path

import psutil

from engine.core.problems import ProblemsError
from engine.core.safe_writing import write_text
from gui.home import home


def _file(project: Path) -> Path:
    return home() / f"unsaved-{hashlib.sha256(os.fsencode(project)).hexdigest()[:16]}.json"


def keep(project: Path, text: str) -> None:
    own = psutil.Process()
    kept = {"project": str(project), "text": text, "process": own.pid, "since": own.create_time()}
    try:
        write_text(_file(project), json.dumps(kept))
    except ProblemsError:
        logging.exception("Unsaved work could not be set aside")


def forget(project: Path) -> None:
    _file(project).unlink(missing_ok=True)


def _is_another_window(pid: int, since: float) -> bool:
    """After a power cut, any program may have got the number; but not the time of its start."""
    try:
        return pid != os.getpid() and abs(psutil.Process(pid).create_time() - since) < 2
    except psutil.Error:
        return False


def unsaved() -> dict[Path, str]:
    """What windows that are no longer running had not saved, by project."""
    found = {}
    for file in home().glob("unsaved-*.json"):
        try:
            kept = json.loads(file.read_text("utf-8"))
            if not _is_another_window(kept["process"], kept.get("since", 0.0)):
                found[Path(kept["project"])] = kept["text"]
        except (OSError, ValueError, KeyError):
            logging.exception("Unsaved work could not be read")
    return found
