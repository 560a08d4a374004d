"""输入图层: the project's files, how each is read, and what was read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from engine.assist.roles import free_layer_name
from engine.catalogue import needed_inputs
from engine.core.i18n import tr
from engine.core.vocabulary import layer_title
from engine.project.input_schema import Inputs, input_title
from engine.project.project import effective_values
from gui import dialogs
from gui.session import Session
from gui.tabs.input_page import InputPage
from gui.tabs.project_tab import status_colour
from gui.widgets.basic import Holder, button, column, dot, label, menu_button, row
from gui.widgets.editors import shown_text
from gui.widgets.problem_list import LiveProblems

_SUBJECT = Qt.ItemDataRole.UserRole
_BEFORE_ZONES = ("dem", "landuse", "soil", "rain")


class InputsTab(QWidget):
    # Paths; their role, if it is known; the zone layer to replace.
    files_wanted = Signal(list, str, str)
    template_wanted = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._subject = session, "inputs.dem"
        self.list = QListWidget()
        self.list.setFixedWidth(250)
        self.list.setIconSize(QSize(14, 14))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentItemChanged.connect(
            lambda item: self.visit(item.data(_SUBJECT) if item else "")
        )
        self._holder = Holder()
        self._problems = LiveProblems(session, lambda subject: subject == self._subject)
        zones: dict[str, Callable[[], object]] = {
            tr("Polygons or a raster…"): partial(self._add_files, "zones"),
            tr("Sub-basins from the DEM, by area"): self._add_subbasins,
            tr("Sub-basins from the DEM, by outlet points…"): partial(self._add_files, "outlets"),
        }
        self.add_zones = menu_button(tr("Add a zone layer"), zones)
        adders = row(
            button(tr("Add files…"), partial(self._add_files, "")),
            button(tr("Add a folder…"), self._add_folder),
            spacing=4,
        )
        side = column(
            adders,
            (self.list, 1),
            self.add_zones,
            label(tr("Files and folders can be dropped here."), "muted"),
            spacing=6,
        )
        self.setLayout(
            row(side, (column((self._holder, 1), self._problems), 1), margin=12, spacing=12)
        )
        for signal in (session.changed, session.reviewed):
            signal.connect(self.refresh)
        session.opened.connect(self._rebuild)
        self._rebuild()

    @property
    def page(self) -> InputPage:
        assert isinstance(self._holder.held, InputPage)
        return self._holder.held

    def _entries(self) -> dict[str, str]:
        zones = effective_values(self._session.values).get("zones")
        layers = {
            f"zones.{name}": tr(
                "Zones: {name}",
                name=self._session.get(("zones", name, "title")) or layer_title(name),
            )
            for name in (zones if isinstance(zones, dict) else ())
        }
        first = {f"inputs.{name}": input_title(name) for name in _BEFORE_ZONES}
        return (
            first | layers | {f"inputs.{name}": input_title(name) for name in Inputs.model_fields}
        )

    def refresh(self) -> None:
        session, entries, needed = (
            self._session,
            self._entries(),
            needed_inputs(self._session.values),
        )
        self.list.blockSignals(True)
        if list(entries) != [self.list.item(n).data(_SUBJECT) for n in range(self.list.count())]:
            self.list.clear()
            for subject in entries:
                QListWidgetItem(self.list).setData(_SUBJECT, subject)
        for n, (subject, title) in enumerate(entries.items()):
            section, name = subject.split(".", 1)
            file = PurePosixPath(
                shown_text(session.get((section, name, "path"))).split(", ")[0]
            ).name
            self.list.item(n).setText(f"{title}　{file}")
            self.list.item(n).setIcon(
                dot(status_colour(session, subject, section == "inputs" and name in needed))
            )
            if subject == self._subject:
                self.list.setCurrentRow(n)
        self.list.blockSignals(False)
        if self._subject not in entries:
            self.visit("inputs.dem")

    def visit(self, subject: str) -> None:
        if subject != self._subject and subject in self._entries():
            self._subject = subject
            self._rebuild()

    def _rebuild(self) -> None:
        self._subject = self._subject if self._subject in self._entries() else "inputs.dem"
        section, name = self._subject.split(".", 1)
        page = InputPage(self._session, (section, name), self._entries()[self._subject])
        page.files_wanted.connect(self.files_wanted)
        page.template_wanted.connect(self.template_wanted)
        self._holder.hold(page)
        self._problems.refresh()
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._problems.refresh()

    def _add_files(self, role: str) -> None:
        paths: list[Path] = dialogs.choose_files(
            self, tr("Add files…"), self._session.document.folder, dialogs.PATTERNS["data"]
        )
        if paths:
            self.files_wanted.emit(paths, role, "")

    def _add_folder(self) -> None:
        if folder := dialogs.choose_folder(
            self, tr("Add a folder…"), self._session.document.folder
        ):
            self.files_wanted.emit([folder], "", "")

    def _add_subbasins(self) -> None:
        name = free_layer_name("subbasins", self._session.table(("zones",)))
        self._session.change({("zones", name): {"delineate": "threshold"}})
        self.visit(f"zones.{name}")
