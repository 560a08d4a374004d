"""Questions and messages. Names from the user's data are shown as text, never as markup."""

import logging
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.core.i18n import tr
from engine.core.problems import Problem
from gui.home import log_file

_LIBRARIES = "LD_LIBRARY_PATH"
_RASTERS = "*.tif *.tiff *.img *.adf *.asc *.bil *.hgt *.nc *.flt *.zip"
_VECTORS = "*.shp *.gpkg *.geojson *.json *.kml *.kmz *.gdbtable *.zip"
_TABLES = "*.xlsx *.xls *.et *.csv *.txt *.dbf"
PATTERNS = {
    "raster": _RASTERS,
    "polygons": _VECTORS,
    "map": f"{_RASTERS} {_VECTORS}",
    "table": _TABLES,
    "data": f"{_RASTERS} {_VECTORS} {_TABLES}",
}


def _filters(patterns: str) -> str:
    return f"{tr('Usable files')} ({patterns});;{tr('All files')} (*)"


def choose_files(parent: QWidget, title: str, folder: Path, patterns: str) -> list[Path]:
    return [
        Path(name)
        for name in QFileDialog.getOpenFileNames(parent, title, str(folder), _filters(patterns))[0]
    ]


def choose_file(parent: QWidget, title: str, folder: Path, patterns: str) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, title, str(folder), _filters(patterns))[0]
    return Path(name) if name else None


def choose_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def named(folder: Path, title: str, suffix: str) -> Path:
    """A title as a file name that Windows accepts."""
    return folder / (re.sub(r'[<>:"/\\|?*]', "_", title) + suffix)


def choose_target(parent: QWidget, title: str, suggested: Path) -> Path | None:
    name = QFileDialog.getSaveFileName(parent, title, str(suggested), f"*{suggested.suffix}")[0]
    if not name or name.lower().endswith(suggested.suffix):
        return Path(name) if name else None
    target = Path(name + suggested.suffix)  # the dialog has not asked about this name
    question = tr("{path} exists. Replace it?", path=target)
    return target if not target.exists() or ask(parent, question, [tr("Replace")]) == 0 else None


def choose_picture_target(parent: QWidget, folder: Path, title: str) -> Path | None:
    return choose_target(parent, tr("Export…"), named(folder, title, ".png"))


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, tr("Qingyuan"), text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask(parent: QWidget, question: str, answers: list[str]) -> int | None:
    """The number of the answer; None for Cancel."""
    box = _box(parent, QMessageBox.Icon.Question, question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    clicked = next((n for n, button in enumerate(buttons) if button is box.clickedButton()), None)
    box.deleteLater()
    return clicked


def may_use_results(parent: QWidget, are_stale: bool) -> bool:
    question = tr("These results are stale: the parameters or the data have changed since.")
    return not are_stale or ask(parent, question, [tr("Use them all the same")]) == 0


def tell(
    parent: QWidget | None, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Information
) -> None:
    box = _box(parent, icon, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def show_problems(parent: QWidget, problems: Iterable[Problem]) -> None:
    tell(
        parent,
        "\n\n".join(str(problem) for problem in problems if problem.level == "error"),
        QMessageBox.Icon.Warning,
    )


def show_crash(parent: QWidget | None, details: str) -> None:
    logging.error("Unexpected failure\n%s", details)
    text = tr(
        "Something went wrong inside the program. Your project and earlier results are "
        "unchanged. To report it, send this log: {path}",
        path=log_file(),
    )
    shown: Iterable[QMessageBox] = parent.findChildren(QMessageBox) if parent else ()
    if parent is not None and not any(box.text() == text for box in shown):
        tell(parent, text, QMessageBox.Icon.Critical)


def open_outside(path: Path) -> None:
    """The frozen program's own libraries are hidden from the program that opens it."""
    ours = os.environ.get(_LIBRARIES) if getattr(sys, "frozen", False) else None
    if ours:
        os.environ[_LIBRARIES] = os.environ.get(f"{_LIBRARIES}_ORIG", "")
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
    if ours:
        os.environ[_LIBRARIES] = ours
