"""Keeps a recovery copy of the project after each edit, so that unsaved work survives a crash."""

import hashlib
import json
import logging
import os
from pathlib import Path

import psutil

from engine.core.problems import ProblemsError
from engine.core.publishing.one_file import publish_text
from engine.core.publishing.patience import read_bytes
from engine.core.publishing.scratch import remove
from engine.core.user_folders import app_data_folder


def _recovery_file(project: Path) -> Path:
    digest = hashlib.sha256(os.fsencode(project)).hexdigest()[:16]
    return app_data_folder() / f"unsaved-{digest}.json"


def keep_copy(project: Path, text: str) -> None:
    """Stores the project's unsaved text, with a note of the process that is editing it."""
    process = psutil.Process()
    copy = {
        "project": str(project),
        "text": text,
        "process": process.pid,
        "since": process.create_time(),
    }
    try:
        publish_text(_recovery_file(project), json.dumps(copy))
    except ProblemsError:
        logging.exception("Unsaved work could not be set aside")


def discard_copy(project: Path) -> None:
    remove(_recovery_file(project))


def _is_another_window(pid: int, started_at: float) -> bool:
    """Whether the process that wrote a copy is another window that is still running.

    The start time is compared too, since after a power cut any program may have the same number.
    """
    try:
        return pid != os.getpid() and abs(psutil.Process(pid).create_time() - started_at) < 2
    except psutil.Error:
        return False


def unsaved_texts() -> dict[Path, str]:
    """The texts that windows which are no longer running had not saved, by project."""
    texts = {}
    for file in app_data_folder().glob("unsaved-*.json"):
        try:
            copy = json.loads(read_bytes(file))
            if not _is_another_window(copy["process"], copy.get("since", 0.0)):
                texts[Path(copy["project"])] = copy["text"]
        except (OSError, ValueError, KeyError, TypeError):
            logging.exception("Unsaved work could not be read")
    return texts
