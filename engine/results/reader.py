"""Reads a results folder. No file stays open, since Windows could not then replace the folder."""

import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.publishing.patience import read_bytes
from engine.core.version import FILE_FORMAT
from engine.inputs.archives import last_changed
from engine.project.document import Document, newer_format_error
from engine.project.fingerprint import fingerprint
from engine.project.paths import locate
from engine.results.folder import recover
from engine.summary import Summary

SUMMARY_FILE = "summary.json"
WORKBOOK_FILE = "tables.xlsx"
ZONES_FILE = "zones.gpkg"
WORD_FILE = "report.docx"
PDF_FILE = "report.pdf"

_DATE_TOLERANCE_S = 2  # some file systems and archives keep dates no finer
# What reading a missing or damaged summary.json can raise.
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Results:
    """A results folder and its summary."""

    folder: Path
    summary: Summary

    @classmethod
    def read(cls, folder: Path) -> "Results":
        """Raises InputError if the folder holds no results, or those of a newer format."""
        try:
            recover(folder)
            stored = json.loads(read_bytes(folder / SUMMARY_FILE))
            stored_format = int(stored["format"])
            if stored_format > FILE_FORMAT:
                raise newer_format_error(folder.name, stored_format)
            return cls(folder, Summary.from_json_dict(stored))
        except _UNREADABLE as failure:
            message = tr("{path} holds no results.", path=folder)
            raise InputError("no_results", message, tr("Run the project first.")) from failure

    def is_stale(self, document: Document) -> bool:
        """Whether the project, or one of its files, has changed since the run."""
        if fingerprint(document.values) != self.summary.fingerprint:
            return True
        return any(self._has_changed(path, document.folder) for path in self.summary.input_sizes)

    def _has_changed(self, stated_path: str, project_folder: Path) -> bool:
        """Whether an input differs in size or date from the one that was run. A lost one does not."""
        try:
            file = locate(stated_path, project_folder)
        except InputError:
            return False
        if file.is_file() and file.stat().st_size != self.summary.input_sizes[stated_path]:
            return True
        file_date = last_changed(file)
        run_date = datetime.fromisoformat(self.summary.created).timestamp() + 1  # rounded up
        if file_date < run_date:  # it may have been replaced by an older copy
            date_when_run = self.summary.input_dates.get(stated_path, file_date)
            return abs(file_date - date_when_run) > _DATE_TOLERANCE_S
        # A copied folder may have new dates throughout, the summary's among them.
        return file_date > max(run_date, self._summary_date() + _DATE_TOLERANCE_S)

    def _summary_date(self) -> float:
        try:
            return (self.folder / SUMMARY_FILE).stat().st_mtime
        except OSError:
            return 0.0
