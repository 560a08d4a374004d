"""What was read from an input: facts about it, its map or its sheets, and its columns."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)
from shiboken6 import isValid

from engine.assist.answers import CheckResult, ColumnMapping, Preview
from engine.core.i18n import tr
from engine.project.input_schema import STATIONS_KEY
from gui.map.preview_map import PreviewMap
from gui.session import Session
from gui.tabs.inputs.code_sheet import CodeSheet
from gui.tabs.inputs.sheet_clicks import unit_key
from gui.tabs.inputs.sheet_view import SheetView
from gui.widgets.controls import label
from gui.widgets.layouts import STRETCH, Holder, column, panel
from gui.widgets.sheet import Sheet, SheetCell, SheetColumn, SheetContents
from gui.worker import tasks
from gui.worker.job_queue import Job

_HEADER_COLUMN = 1


class _ColumnMappingSheet(Sheet):
    """Edits which column of a table each quantity is read from, and in which unit."""

    def __init__(self, session: Session, key: tuple[str, str]) -> None:
        super().__init__(session)
        self.setObjectName("columns")
        self._key = key
        self.quantities: list[ColumnMapping] = []
        self._headers: list[str] = []

    def show_preview(self, preview: Preview) -> None:
        self.quantities = preview.mapping
        sheets = preview.account.sheets if preview.account else []
        blocks = [block for sheet in sheets for block in sheet.blocks]
        self._headers = [text for block in blocks for text in block.headers.values()]
        self.refresh()

    def contents(self) -> SheetContents:
        columns = [
            SheetColumn(tr("Quantity"), "row_label"),
            SheetColumn(tr("Read from the column"), "text"),
            SheetColumn(tr("Unit"), "text"),
        ]
        return columns, [self._cells_of(quantity) for quantity in self.quantities]

    def _cells_of(self, quantity: ColumnMapping) -> list[SheetCell]:
        key = unit_key(self._key, quantity.id) if quantity.units else None
        return [
            SheetCell(None, quantity.title),
            SheetCell((*self._key, "columns", quantity.id), quantity.header),
            SheetCell(key, quantity.unit),
        ]

    def options_at(self, row: int, column: int) -> Mapping[str, str] | None:
        if column == _HEADER_COLUMN:
            options = [header for header in self._headers if header]
            options.append("-")  # no column
        else:
            options = list(self.quantities[row].units)
        return {option: option for option in options}


class PreviewPanel(QFrame):
    """The card on the right of an input's page, which shows a `Preview` from the worker."""

    previewed = Signal(Preview)

    def __init__(self, session: Session, key: tuple[str, str]) -> None:
        super().__init__()
        self._session, self._key = session, key
        self._previewed_review: CheckResult | None = None
        self._facts = Holder()
        self._map = PreviewMap()
        self._first_rows = QTableWidget()
        self._first_rows.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.sheet_view = SheetView(session, key)
        self._mapping = _ColumnMappingSheet(session, key)
        self.stations_view = SheetView(session, (*key, STATIONS_KEY[-1]))
        self.codes = CodeSheet(session, key)
        self._tabs = QTabWidget()
        self._tabs.addTab(self._map, tr("Map"))
        self._tabs.addTab(self.codes, tr("Codes"))
        self._tabs.addTab(self._first_rows, tr("First rows"))
        self._tabs.addTab(self.sheet_view, tr("The sheet"))
        self._tabs.addTab(self._mapping, tr("Columns and units"))
        self._tabs.addTab(self.stations_view, tr("Gauge positions"))
        heading = label(tr("What was read"), "heading")
        self.setProperty("role", "card")
        self.setLayout(
            column(heading, self._facts, (self._tabs, 100), STRETCH, margin=12, spacing=6)
        )
        session.checked.connect(self._refresh)
        self._show_preview(Preview())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        """Asks for a new preview once after each check."""
        session = self._session
        if self.isVisible() and self._previewed_review is not session.review:
            self._previewed_review = session.review
            job = Job(tasks.preview_input, (session.snapshot, self._key), self._show_preview)
            session.jobs.submit(job)

    def _show_preview(self, preview: Preview) -> None:
        if not isValid(self):
            return  # the page was deleted while the worker was reading
        self.previewed.emit(preview)
        self._facts.hold(_facts_table(preview.facts))
        self._facts.setVisible(bool(preview.facts) or not preview.account)
        self._map.show_preview(preview)
        self.codes.show_codes(preview.codes)
        self._show_first_rows(preview)
        if preview.account:
            self.sheet_view.show_account(preview.account, preview.mapping)
        stations = preview.stations or Preview()
        if stations.account:
            self.stations_view.show_account(stations.account, stations.mapping)
        self._mapping.show_preview(preview)
        has_content = [
            preview.bounds is not None,
            bool(preview.codes) and self._key[0] != "comparison",
            bool(preview.rows),
            bool(preview.account),
            bool(preview.mapping) and self._key[0] != "comparison",
            bool(stations.account),
        ]
        for tab, is_visible in enumerate(has_content):
            self._tabs.setTabVisible(tab, is_visible)
        self._tabs.setVisible(any(has_content))

    def _show_first_rows(self, preview: Preview) -> None:
        table = self._first_rows
        table.setRowCount(len(preview.rows))
        table.setColumnCount(len(preview.headers))
        table.setHorizontalHeaderLabels(preview.headers)
        for row_number, cells in enumerate(preview.rows):
            for column_number, text in enumerate(cells):
                table.setItem(row_number, column_number, QTableWidgetItem(text))
        table.resizeColumnsToContents()


def _facts_table(facts: list[tuple[str, str]]) -> QWidget:
    if not facts:
        return label(tr("Nothing yet."), "muted")
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(2)
    grid.setColumnStretch(1, 1)
    for number, (title, text) in enumerate(facts):
        grid.addWidget(label(title, "muted"), number, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(label(text, wrap=True), number, 1)
    return panel(grid)
