"""The page that the window starts on."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.core.i18n import tr
from engine.examples import EXAMPLES
from gui.user_files import recent_projects
from gui.widgets.controls import button, hint_label, label, tooltip
from gui.widgets.layouts import STRETCH, Holder, card, column, panel, row, scrolled


class StartPage(QWidget):
    """Offers to make or open a project, and lists the examples and the recent projects."""

    new_requested = Signal()
    new_from_folder_requested = Signal()
    open_requested = Signal()
    example_chosen = Signal(str)
    project_chosen = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        motto = tr("Soil erosion and non-point-source loads: how much, from where, and what to do.")
        heading = column(label(tr("Qingyuan"), "title"), label(motto, "muted"), spacing=0)
        self._recent = Holder()
        recent = card(label(tr("Recent projects"), "heading"), self._recent, STRETCH, margin=16)
        left = column(self._build_begin_card(), (recent, 1), spacing=14)
        body = row((left, 1), (self._build_examples_card(), 1), spacing=14)
        self.setLayout(column(scrolled(column(heading, body, STRETCH, margin=28, spacing=18))))

    def _build_begin_card(self) -> QWidget:
        advice = tr(
            "Put your DEM, land use, soil, rain and township files in one folder, and "
            "drop it on this window. The program proposes what each file is."
        )
        buttons = row(
            button(
                tr("New from a folder of data…"), self.new_from_folder_requested.emit, "primary"
            ),
            button(tr("New empty project…"), self.new_requested.emit),
            button(tr("Open…"), self.open_requested.emit),
            STRETCH,
        )
        heading = label(tr("Begin"), "heading")
        return card(heading, label(advice, wrap=True), buttons, margin=16, spacing=12)

    def _build_examples_card(self) -> QWidget:
        entries = []
        for name, (title, description) in EXAMPLES.items():
            link = button(tr(title), partial(self.example_chosen.emit, name), "link")
            link.setObjectName(f"example.{name}")
            entries.append(panel(column(link, hint_label(tr(description)), spacing=0)))
        return card(label(tr("Examples"), "heading"), *entries, margin=16)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_recent_projects()
        super().showEvent(event)

    def _list_recent_projects(self) -> None:
        entries: list[QWidget] = []
        for path in recent_projects():
            text = f"{path.stem}　({path.parent.name})"
            link = button(text, partial(self.project_chosen.emit, path), "link")
            link.setToolTip(tooltip(str(path)))
            entries.append(link)
        if not entries:
            entries.append(label(tr("None yet."), "muted"))
        self._recent.hold(panel(column(*entries, spacing=2)))
