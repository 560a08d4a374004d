"""Reads a results folder. No file stays open, since Windows could not then replace the folder."""

import datetime
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.version import FILE_FORMAT
from engine.inputs.archives import last_changed
from engine.project.document import Document, newer_format_error
from engine.project.fingerprint import fingerprint
from engine.project.paths import locate
from engine.results.folder import recover

SUMMARY_FILE = "summary.json"
WORKBOOK_FILE = "tables.xlsx"
ZONES_FILE = "zones.gpkg"
WORD_FILE = "report.docx"
PDF_FILE = "report.pdf"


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

    def is_stale(self, document: Document) -> bool:
        """Whether the project, or one of its files, has changed since the run."""
        if fingerprint(document.values) != self.summary["fingerprint"]:
            return True
        made = datetime.datetime.fromisoformat(self.summary["created"]).timestamp() + 1
        written, dates = self._written(), self.summary.get("input_dates", {})
        for path, size in self.summary["input_sizes"].items():
            try:
                found = locate(path, document.folder)
            except InputError:
                continue
            changed = last_changed(found)
            is_older_copy = changed < made and abs(changed - dates.get(path, changed)) > 2
            # A copied folder may have new dates throughout, the summary's among them.
            is_newer = changed > max(made, written + 2)
            if is_older_copy or is_newer or (found.is_file() and found.stat().st_size != size):
                return True
        return False

    def _written(self) -> float:
        try:
            return (self.folder / SUMMARY_FILE).stat().st_mtime
        except OSError:
            return 0.0
