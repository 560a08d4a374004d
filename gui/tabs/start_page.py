"""The first page: new, open, the examples and recent projects."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from engine.core.i18n import tr
from engine.examples import EXAMPLES
from gui.home import recent_projects
from gui.widgets.basic import (
    STRETCH,
    Holder,
    button,
    card,
    column,
    label,
    panel,
    row,
    scrolled,
    tooltip,
)


class StartPage(QWidget):
    new_wanted = Signal()
    folder_wanted = Signal()
    open_wanted = Signal()
    example_wanted = Signal(str)
    project_wanted = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self._recent = Holder()
        begin = card(
            label(tr("Begin"), "heading"),
            label(
                tr(
                    "Put your DEM, land use, soil, rain and township files in one folder, and "
                    "drop it on this window. The program proposes what each file is."
                ),
                wrap=True,
            ),
            row(
                button(tr("New from a folder of data…"), self.folder_wanted.emit, "primary"),
                button(tr("New empty project…"), self.new_wanted.emit),
                button(tr("Open…"), self.open_wanted.emit),
                STRETCH,
            ),
            margin=16,
            spacing=12,
        )
        recent = card(label(tr("Recent projects"), "heading"), self._recent, STRETCH, margin=16)
        shown = card(label(tr("Examples"), "heading"), margin=16)
        for name, (title, description) in EXAMPLES.items():
            opener = button(tr(title), partial(self.example_wanted.emit, name), "link")
            opener.setObjectName(f"example.{name}")
            shown.layout().addWidget(
                panel(column(opener, label(tr(description), "muted", wrap=True), spacing=0))
            )
        heading = column(
            label(tr("Qingyuan"), "title"),
            label(
                tr(
                    "Soil erosion and non-point-source loads: how much, from where, and what to do."
                ),
                "muted",
            ),
            spacing=0,
        )
        page = column(
            heading,
            row((column(begin, (recent, 1), spacing=14), 1), (shown, 1), spacing=14),
            STRETCH,
            margin=28,
            spacing=18,
        )
        self.setLayout(column(scrolled(page)))

    def showEvent(self, event: QShowEvent) -> None:
        entries: list[QWidget] = []
        for path in recent_projects():
            entries.append(
                button(
                    f"{path.stem}　({path.parent.name})",
                    partial(self.project_wanted.emit, path),
                    "link",
                )
            )
            entries[-1].setToolTip(tooltip(str(path)))
        self._recent.hold(panel(column(*(entries or [label(tr("None yet."), "muted")]), spacing=2)))
        super().showEvent(event)
