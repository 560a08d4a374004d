"""One input: its settings beside a preview of what was read."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic import BaseModel
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)
from shiboken6 import isValid

from engine.assist.answers import Mapped, Preview
from engine.assist.template_columns import TEMPLATES
from engine.core.i18n import msg, tr
from engine.core.settings import hint_of
from engine.core.settings_check import fields_of, model_in
from engine.project.input_schema import Inputs, ZoneLayer
from gui import work
from gui.jobs import Job
from gui.map.preview_map import PreviewMap
from gui.qt import having
from gui.session import Session
from gui.widgets.basic import STRETCH, Holder, button, card, column, label, panel, row, scrolled
from gui.widgets.editors import FileEditor, TextEditor
from gui.widgets.form import SettingsForm
from gui.widgets.sheet import ListSheet, Sheet, SheetCell, SheetColumn

_ADVICE = {
    "dem": msg(
        "Ground heights, best at 30 m or finer, in any coordinate system. Several tiles can be "
        "chosen together."
    ),
    "landuse": msg(
        "A raster or land-survey polygons. Choose a built-in legend, or give a lookup table of "
        "the codes."
    ),
    "soil": msg(
        "A raster or polygons of soil types, with a table of texture, organic matter, nitrogen "
        "and phosphorus."
    ),
    "rain": msg(
        "Daily or monthly gauge records, yearbook sheets, CMA files or rain rasters. Several "
        "gauges need their positions."
    ),
    "ndvi": msg("One vegetation index image, or several of different months in the table below."),
    "statistics": msg(
        "A row per zone: livestock, people, land areas, water class and more. Put each unit in "
        "its header."
    ),
    "boundary": msg(
        "Optional. Without it, the study area is the first zone layer, or else the whole DEM."
    ),
    "zones": msg("Results are totalled for each zone layer."),
    "": msg(
        "Optional: a soil property as a raster, such as from SoilGrids, in place of a value per "
        "soil type."
    ),
}
_TEMPLATES = {
    "landuse": ("landuse",),
    "soil": ("soil",),
    "rain": ("rain", "stations"),
    "statistics": ("statistics",),
}
_ZONE_FIELDS = {
    None: ("path", "name_field", "title"),
    "threshold": ("threshold_km2", "title"),
    "outlets": ("path", "name_field", "snap_m", "title"),
}
_LEADING = ("path", "legend", "table", "stations")
_LABEL_WIDTH = 120


class _MappingSheet(Sheet):
    """Which column each quantity is read from, and in which unit."""

    def __init__(self, session: Session, key: tuple[str, str]) -> None:
        super().__init__(session)
        self._key = key
        self.mapped: list[Mapped] = []
        self.headers: list[str] = []

    def contents(self) -> tuple[list[SheetColumn], list[list[SheetCell]]]:
        columns = [
            SheetColumn(tr("Quantity"), "fixed"),
            SheetColumn(tr("Read from the column"), "text"),
            SheetColumn(tr("Unit"), "text"),
        ]
        rows = [
            [
                SheetCell(None, each.title),
                SheetCell((*self._key, "columns", each.id), each.header),
                SheetCell((*self._key, "units", each.id) if each.units else None, each.unit),
            ]
            for each in self.mapped
        ]
        return columns, rows

    def options_at(self, row: int, column: int) -> Mapping[str, str] | None:
        options = [*filter(None, self.headers), "-"] if column == 1 else self.mapped[row].units
        return {option: option for option in options}


class InputPage(QWidget):
    files_wanted = Signal(list, str, str)
    template_wanted = Signal(str)

    def __init__(self, session: Session, key: tuple[str, str], title: str) -> None:
        super().__init__()
        self._session, self._key = session, key
        self._previewed: object = None
        self._more = QCheckBox(tr("More settings"))
        self._rarely: list[str] = []
        self.preview = Preview()
        section, name = key
        self._remove = button(tr("Remove"), lambda: session.change({key: None}), "link")
        advice = _ADVICE["zones" if section == "zones" else name if name in _ADVICE else ""]
        settings = card(
            row(label(title, "heading"), STRETCH, self._remove),
            label(tr(advice), "muted", wrap=True),
            *self._forms(),
            *self._extras(),
        )
        self._facts, self._map = Holder(), PreviewMap()
        self._rows = having(QTableWidget(), editTriggers=QTableWidget.EditTrigger.NoEditTriggers)
        self._mapping = _MappingSheet(session, key)
        self._views = QTabWidget()
        for view, text in (
            (self._map, tr("Map")),
            (self._rows, tr("First rows")),
            (self._mapping, tr("Columns and units")),
        ):
            self._views.addTab(view, text)
        splitter = having(QSplitter(), childrenCollapsible=False)
        splitter.addWidget(scrolled(column(settings, STRETCH)))
        splitter.addWidget(
            card(label(tr("What was read"), "heading"), self._facts, (self._views, 100), STRETCH)
        )
        splitter.setSizes([500, 560])
        self.setLayout(column(splitter))
        session.reviewed.connect(self._request_preview)
        self._show(self.preview)

    def _forms(self) -> list[QWidget]:
        section, name = self._key
        model: type[BaseModel] = (
            ZoneLayer
            if section == "zones"
            else model_in(Inputs.model_fields[name].annotation) or ZoneLayer
        )
        fields = fields_of(model)
        names = sorted(
            (n for n in fields if not hint_of(fields[n]).advanced),
            key=lambda n: _LEADING.index(n) if n in _LEADING else len(_LEADING),
        )
        delineate = self._session.get(
            (*self._key, "delineate"),
            None if self._session.get((*self._key, "path")) else "threshold",
        )
        if section == "zones":
            names = list(_ZONE_FIELDS.get(str(delineate), _ZONE_FIELDS[None]))
        make = partial(
            SettingsForm,
            self._session,
            model,
            self._key,
            marks_changes=False,
            label_width=_LABEL_WIDTH,
        )
        self.form = make(
            names, along_with={"delineate": delineate} if section == "zones" and delineate else {}
        )
        chooser = self.form.lines["path"].editor if "path" in self.form.lines else None
        if not isinstance(chooser, FileEditor):
            return [self.form]
        role = name if section == "inputs" else "outlets" if delineate else "zones"
        chooser.intercepted = True
        chooser.chosen.connect(
            lambda paths: self.files_wanted.emit(paths, role, name if section == "zones" else "")
        )
        self._rarely = [n for n in fields if hint_of(fields[n]).advanced]
        more = make(self._rarely)
        self._more.toggled.connect(more.setVisible)
        more.hide()
        return [self.form, self._more, more]

    def _extras(self) -> list[Any]:
        section, name = self._key
        if self._key == ("inputs", "ndvi"):
            columns = {
                "path": SheetColumn(tr("File"), "text"),
                "band": SheetColumn(tr("Band")),
                "month": SheetColumn(tr("Month")),
            }
            return [ListSheet(self._session, (*self._key, "images"), columns, {}, 3)]
        kinds = _TEMPLATES.get(name, ()) if section == "inputs" else ()
        buttons = [
            button(
                tr("Template: {name}…", name=tr(TEMPLATES[kind])),
                partial(self.template_wanted.emit, kind),
            )
            for kind in kinds
        ]
        return [row(*buttons, STRETCH)] if buttons else []

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._request_preview()

    def _request_preview(self) -> None:
        session = self._session
        self._remove.setVisible(bool(session.get(self._key)))
        if set(self._rarely) & set(session.table(self._key)):
            self._more.setChecked(True)
        if self.isVisible() and self._previewed is not session.review:
            self._previewed = session.review
            session.jobs.submit(Job(work.preview, (session.source, self._key), self._show_if_alive))

    def _show_if_alive(self, preview: Preview) -> None:
        if isValid(self):
            self._show(preview)

    def _show(self, preview: Preview) -> None:
        self.preview = preview
        facts = QGridLayout()
        facts.setContentsMargins(0, 0, 0, 0)
        facts.setVerticalSpacing(2)
        facts.setColumnStretch(1, 1)
        for n, (title, text) in enumerate(preview.facts):
            facts.addWidget(label(title, "muted"), n, 0, Qt.AlignmentFlag.AlignTop)
            facts.addWidget(label(text, wrap=True), n, 1)
        self._facts.hold(panel(facts) if preview.facts else label(tr("Nothing yet."), "muted"))
        self._map.show_preview(preview)
        self._rows.setRowCount(len(preview.rows))
        self._rows.setColumnCount(len(preview.headers))
        self._rows.setHorizontalHeaderLabels(preview.headers)
        for line, cells in enumerate(preview.rows):
            for n, cell in enumerate(cells):
                self._rows.setItem(line, n, QTableWidgetItem(cell))
        self._rows.resizeColumnsToContents()
        self._mapping.mapped, self._mapping.headers = preview.mapping, preview.headers
        self._mapping.refresh()
        shown = [preview.bounds is not None, bool(preview.rows), bool(preview.mapping)]
        for n, is_shown in enumerate(shown):
            self._views.setTabVisible(n, is_shown)
        self._views.setVisible(any(shown))
        for name in ("name_field", "code_field"):
            if name in self.form.lines and isinstance(
                editor := self.form.lines[name].editor, TextEditor
            ):
                editor.suggest({field: field for field in preview.fields})
