"""Where the program keeps its own files for this user."""

import os
from pathlib import Path

import platformdirs


def app_data_folder() -> Path:
    """The program's own folder for this user, which is made if it is missing."""
    folder = Path(os.environ.get("QINGYUAN_HOME") or platformdirs.user_data_dir("Qingyuan", False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder
