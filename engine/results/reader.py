"""Reads a results folder. No file stays open, since Windows could not then replace the folder."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.version import FILE_FORMAT
from engine.project.document import newer_format_error
from engine.results.folder import recover

SUMMARY_FILE = "summary.json"
WORKBOOK_FILE = "tables.xlsx"


@dataclass(frozen=True)
class Results:
    folder: Path
    summary: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> "Results":
        try:
            recover(folder)
            summary = json.loads((folder / SUMMARY_FILE).read_text("utf-8"))
            stated = int(summary["format"])
        except (OSError, ValueError, KeyError, TypeError) as failure:
            message = tr("{path} holds no results.", path=folder)
            raise InputError("no_results", message, tr("Run the project first.")) from failure
        if stated > FILE_FORMAT:
            raise newer_format_error(folder.name, stated)
        return cls(folder, summary)
