"""The Input layers tab: the project's files, how each is read, and what was read."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QListWidget, QListWidgetItem, QWidget

from engine.assist.roles import free_layer_name
from engine.catalogue import needed_inputs
from engine.core.i18n import tr
from engine.project.input_schema import Inputs, input_title
from gui import dialogs
from gui.session import Session
from gui.tabs.input_status import input_key, status_colour
from gui.tabs.inputs.input_page import InputPage
from gui.widgets.controls import button, dot_icon, label, menu_button
from gui.widgets.editors import format_value
from gui.widgets.layouts import Holder, column, row
from gui.widgets.problem_list import PageProblems
from gui.widgets.project_choices import declared_zone_layers, zone_layer_title

_SUBJECT_ROLE = Qt.ItemDataRole.UserRole  # under which an entry of the list holds its subject
_FIRST_SUBJECT = "inputs.dem"
_LISTED_BEFORE_ZONES = ("dem", "landuse", "soil", "rain")


class InputsTab(QWidget):
    """A list of the inputs and zone layers, beside the page of the one that is selected."""

    files_chosen = Signal(list, str, str)  # the arguments of `Commands.add_files`
    template_requested = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._subject = _FIRST_SUBJECT
        self._page_holder = Holder()
        self._problems = PageProblems(session, lambda subject: subject == self._subject)
        page = column((self._page_holder, 1), self._problems)
        self.setLayout(row(self._build_side_bar(), (page, 1), margin=12, spacing=12))
        session.changed.connect(self.refresh)
        session.checked.connect(self.refresh)
        session.opened.connect(self._rebuild_page)
        self._rebuild_page()

    def _build_side_bar(self) -> QLayout:
        self.list = QListWidget()
        self.list.setFixedWidth(250)
        self.list.setIconSize(QSize(14, 14))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentItemChanged.connect(
            lambda item: self.go_to(item.data(_SUBJECT_ROLE) if item else "")
        )
        zone_kinds: dict[str, Callable[[], object]] = {
            tr("Polygons or a raster…"): partial(self._add_files, "zones"),
            tr("Sub-basins from the DEM, by area"): self._add_subbasins,
            tr("Sub-basins from the DEM, by outlet points…"): partial(self._add_files, "outlets"),
        }
        self.add_zones = menu_button(tr("Add a zone layer"), zone_kinds)
        add_buttons = row(
            button(tr("Add files…"), self._add_files),
            button(tr("Add a folder…"), self._add_folder),
            spacing=4,
        )
        hint = label(tr("Files and folders can be dropped here."), "muted")
        return column(add_buttons, (self.list, 1), self.add_zones, hint, spacing=6)

    @property
    def page(self) -> InputPage:
        assert isinstance(self._page_holder.held, InputPage)
        return self._page_holder.held

    def _titles(self) -> dict[str, str]:
        """The list's entries by subject: the main inputs, the zone layers, and then the rest."""
        titles = {f"inputs.{name}": input_title(name) for name in _LISTED_BEFORE_ZONES}
        for layer in declared_zone_layers(self._session):
            title = zone_layer_title(self._session, layer)
            titles[f"zones.{layer}"] = tr("Zones: {name}", name=title)
        for name in Inputs.model_fields:
            titles.setdefault(f"inputs.{name}", input_title(name))
        return titles

    def refresh(self) -> None:
        """Brings the list up to date, and leaves the page of a zone layer that has been removed."""
        titles = self._titles()
        self.list.blockSignals(True)
        self._fill_list(titles)
        self.list.blockSignals(False)
        if self._subject not in titles:
            self.go_to(_FIRST_SUBJECT)

    def _fill_list(self, titles: dict[str, str]) -> None:
        listed = [self.list.item(number).data(_SUBJECT_ROLE) for number in range(self.list.count())]
        if listed != list(titles):
            self.list.clear()
            for subject in titles:
                QListWidgetItem(self.list).setData(_SUBJECT_ROLE, subject)
        needed = needed_inputs(self._session.values)
        for number, (subject, title) in enumerate(titles.items()):
            section, name = input_key(subject)
            first_path = format_value(self._session.get((section, name, "path"))).split(", ")[0]
            is_needed = section == "inputs" and name in needed
            item = self.list.item(number)
            item.setText(f"{title}　{PurePosixPath(first_path).name}")
            item.setIcon(dot_icon(status_colour(self._session, subject, is_needed)))
            if subject == self._subject:
                self.list.setCurrentRow(number)

    def go_to(self, subject: str) -> None:
        """Shows the page of an input, such as "inputs.dem"."""
        if subject != self._subject and subject in self._titles():
            self._subject = subject
            self._rebuild_page()

    def _rebuild_page(self) -> None:
        titles = self._titles()
        if self._subject not in titles:
            self._subject = _FIRST_SUBJECT
        page = InputPage(self._session, input_key(self._subject), titles[self._subject])
        page.files_chosen.connect(self.files_chosen)
        page.template_requested.connect(self.template_requested)
        self._page_holder.hold(page)
        self._problems.refresh()
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.list.doItemsLayout()  # else its rows get the theme's height only under the first click
        self._problems.refresh()

    def _add_files(self, role: str = "") -> None:
        folder = self._session.document.folder
        paths = dialogs.choose_files(self, tr("Add files…"), folder, dialogs.FILE_PATTERNS["data"])
        if paths:
            self.files_chosen.emit(paths, role, "")

    def _add_folder(self) -> None:
        folder = dialogs.choose_folder(self, tr("Add a folder…"), self._session.document.folder)
        if folder:
            self.files_chosen.emit([folder], "", "")

    def _add_subbasins(self) -> None:
        name = free_layer_name("subbasins", self._session.table(("zones",)))
        self._session.change({("zones", name): {"delineate": "threshold"}})
        self.go_to(f"zones.{name}")
