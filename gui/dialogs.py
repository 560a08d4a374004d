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

from engine.core.full_paths import absolute, plain_text
from engine.core.i18n import tr
from engine.core.problems import Problem
from engine.project.shares import remember_share_of
from gui.user_files import log_file

_LIBRARY_PATH = "LD_LIBRARY_PATH"
_RASTERS = "*.tif *.tiff *.img *.adf *.asc *.bil *.hgt *.nc *.nc4 *.flt *.dat *.zip"
_VECTORS = "*.shp *.gpkg *.geojson *.json *.kml *.kmz *.gdbtable *.zip"
_TABLES = "*.xlsx *.xls *.et *.csv *.txt *.dbf *.pcp"
FILE_PATTERNS = {
    "raster": _RASTERS,
    "polygons": _VECTORS,
    "map": f"{_RASTERS} {_VECTORS}",
    "table": _TABLES,
    "data": f"{_RASTERS} {_VECTORS} {_TABLES}",
}


def _filters(patterns: str) -> str:
    return f"{tr('Usable files')} ({patterns});;{tr('All files')} (*)"


def chosen(name: str | Path) -> Path:
    """A path that the user has picked. Projects may from now on read from its share."""
    remember_share_of(name)
    return absolute(name)


def choose_files(parent: QWidget, title: str, folder: Path, patterns: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, plain_text(folder), _filters(patterns))
    return list(map(chosen, names))


def choose_file(parent: QWidget, title: str, folder: Path, patterns: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, plain_text(folder), _filters(patterns))
    return chosen(name) if name else None


def choose_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, plain_text(folder))
    return chosen(name) if name else None


def safe_path(folder: Path, title: str, suffix: str) -> Path:
    """A path for a file named after `title`, without the characters that Windows refuses."""
    return folder / (re.sub(r'[<>:"/\\|?*]', "_", title) + suffix)


def choose_save_path(parent: QWidget, title: str, suggested: Path) -> Path | None:
    """Asks where to save a file, which always gets the suggested suffix. None on Cancel."""
    name, _ = QFileDialog.getSaveFileName(
        parent, title, plain_text(suggested), f"*{suggested.suffix}"
    )
    if not name:
        return None
    if name.lower().endswith(suggested.suffix):
        return chosen(name)
    target = chosen(name + suggested.suffix)  # the dialog has not asked about replacing this file
    question = tr("{path} exists. Replace it?", path=target)
    if target.exists() and not confirm(parent, question, tr("Replace")):
        return None
    return target


def choose_picture_path(parent: QWidget, folder: Path, title: str) -> Path | None:
    """Asks where to save a map or a chart."""
    return choose_save_path(parent, tr("Export…"), safe_path(folder, title, ".png"))


def _message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, tr("Qingyuan"), text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask(parent: QWidget, question: str, answers: list[str]) -> int | None:
    """Asks a question, and returns the position of the chosen answer, or None on Cancel."""
    box = _message_box(parent, QMessageBox.Icon.Question, question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    for position, button in enumerate(buttons):
        if button is clicked:
            return position
    return None


def confirm(parent: QWidget, question: str, yes: str) -> bool:
    """Asks a question whose only answers are `yes` and Cancel."""
    return ask(parent, question, [yes]) is not None


def may_use_results(parent: QWidget, are_stale: bool) -> bool:
    """True for results that are up to date; about stale ones the user is asked."""
    question = tr("These results are stale: the parameters or the data have changed since.")
    return not are_stale or confirm(parent, question, tr("Use them all the same"))


def tell(
    parent: QWidget | None, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Information
) -> None:
    """Shows a message, and returns without waiting for it to be closed."""
    box = _message_box(parent, icon, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def show_problems(parent: QWidget, problems: Iterable[Problem]) -> None:
    """Shows the errors among the problems."""
    errors = [str(problem) for problem in problems if problem.level == "error"]
    tell(parent, "\n\n".join(errors), QMessageBox.Icon.Warning)


def show_crash(parent: QWidget | None, details: str) -> None:
    """Logs a fault of the program and tells the user, unless that message is already open."""
    logging.error("Unexpected failure\n%s", details)
    if parent is None:
        return
    text = tr(
        "Something went wrong inside the program. Your project and earlier results are "
        "unchanged. To report it, send this log: {path}",
        path=log_file(),
    )
    open_boxes: Iterable[QMessageBox] = parent.findChildren(QMessageBox)
    if not any(box.text() == text for box in open_boxes):
        tell(parent, text, QMessageBox.Icon.Critical)


def open_on_desktop(path: Path) -> None:
    """Opens a file or a folder in the program that the desktop has for it."""
    # The frozen program's own libraries must be hidden from that program.
    own_libraries = os.environ.get(_LIBRARY_PATH) if getattr(sys, "frozen", False) else None
    if own_libraries:
        os.environ[_LIBRARY_PATH] = os.environ.get(f"{_LIBRARY_PATH}_ORIG", "")
    QDesktopServices.openUrl(QUrl.fromLocalFile(plain_text(path)))
    if own_libraries:
        os.environ[_LIBRARY_PATH] = own_libraries
