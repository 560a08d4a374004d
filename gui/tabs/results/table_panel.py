"""The Tables page of the Results tab."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView, QWidget

from engine.core.quantity_keys import LANDUSE_LAYER
from engine.report.tables.table import Cell, Table
from engine.report.tables.table_list import result_tables
from engine.report.text.numbers import column_decimals, display_width, format_number
from engine.summary import Summary
from gui.widgets.controls import DropDown, hint_label, tooltip
from gui.widgets.layouts import column
from gui.widgets.sheet import Index, cell_alignment, copy_selection

_ROOT = QModelIndex()
_MAX_COLUMN_WIDTH = 420
# What Qt may ask about a cell, as plain numbers, which are quick to compare.
_TEXT = Qt.ItemDataRole.DisplayRole.value
_ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole.value
_TOOLTIP = Qt.ItemDataRole.ToolTipRole.value
_FONT = Qt.ItemDataRole.FontRole.value
_ROLES = (_TEXT, _ALIGNMENT, _TOOLTIP, _FONT)


class _TableModel(QAbstractTableModel):
    """Gives Qt the cells of a result table. Its rows can be sorted; the total stays last."""

    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = table
        self.order = list(range(len(table.rows)))  # the table's row at each row of the screen
        self._decimals = [column_decimals(table, number) for number in range(len(table.columns))]

    def rowCount(self, parent: Index = _ROOT) -> int:
        if parent.isValid():
            return 0
        return len(self.order) if self.table.total is None else len(self.order) + 1

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def text(self, row: list[Cell], column: int) -> str | None:
        cell = row[column]
        if cell is None or isinstance(cell, str):
            return cell
        return format_number(cell, self._decimals[column])

    def data(self, index: Index, role: int = _TEXT) -> str | Qt.AlignmentFlag | QFont | None:
        if role not in _ROLES:
            return None
        is_total = index.row() == len(self.order)
        total_row = self.table.total if is_total else None
        row = total_row or self.table.rows[self.order[index.row()]]
        cell = row[index.column()]
        if role == _TEXT:
            return self.text(row, index.column())
        if role == _ALIGNMENT:
            return cell_alignment(to_right=not isinstance(cell, str))
        if role == _TOOLTIP and isinstance(cell, str) and len(cell) > 20:
            return tooltip(cell)
        if role == _FONT and is_total:
            bold = QFont()
            bold.setBold(True)
            return bold
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> object:
        if role != _TEXT:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.data(self.index(section, 0))
        header = self.table.columns[section]
        return f"{header.title}\n{header.unit}" if header.unit else header.title

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Sorts by a column, with blanks last either way. Column -1 restores the table's order."""
        if column < 0:
            rows = list(range(len(self.table.rows)))
        else:
            cells = [row[column] for row in self.table.rows]
            rows = [number for number, cell in enumerate(cells) if cell is not None]
            rows.sort(
                key=lambda number: (isinstance(cells[number], str), cells[number]),
                reverse=order == Qt.SortOrder.DescendingOrder,
            )
            rows += [number for number, cell in enumerate(cells) if cell is None]
        self.beginResetModel()
        self.order = rows
        self.endResetModel()


class _TableView(QTableView):
    """A sortable view in which whole rows are selected, and copied with Ctrl+C."""

    def __init__(self) -> None:
        super().__init__()
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(25)
        self.horizontalHeader().setHighlightSections(False)
        self.setSortingEnabled(True)
        # Once the first column has scrolled away, the row header shows the names in its place.
        self.horizontalScrollBar().valueChanged.connect(
            lambda shift: self.verticalHeader().setVisible(shift > 30)
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            copy_selection(self)
        else:
            super().keyPressEvent(event)


class TablePanel(QWidget):
    """Shows one of the run's tables at a time, chosen from a list."""

    zone_selected = Signal(str, str)  # the layer and the zone; both are empty for none

    def __init__(self) -> None:
        super().__init__()
        self._tables: dict[str, Table] = {}
        self._model: _TableModel | None = None
        self.choices: DropDown[str] = DropDown()
        self.choices.activated.connect(self._show_table)
        self.view = _TableView()
        self._note = hint_label("")
        self.setLayout(column(self.choices, (self.view, 1), self._note, margin=4, spacing=4))

    def show_summary(self, summary: Summary) -> None:
        """Shows new results in the table that was chosen, or else in the first table of loads."""
        tables = result_tables(summary)
        self._tables = {table.id: table for table in tables if table.id != "notices"}
        keeps_choice = self.choices.value in self._tables
        self.choices.offer({table.id: table.title for table in self._tables.values()})
        load_tables = [table_id for table_id in self._tables if table_id.startswith("loads:")]
        if load_tables and not keeps_choice:
            self.choices.select(load_tables[0])
        self._show_table()

    def choose(self, table_id: str) -> None:
        self.choices.select(table_id)
        self._show_table()

    def _show_table(self) -> None:
        assert self.choices.value is not None
        table = self._tables[self.choices.value]
        old_model = self._model
        self._model = _TableModel(table, self)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.DescendingOrder)
        self.view.setModel(self._model)
        if old_model:
            old_model.deleteLater()
        self._fit_columns(self._model)
        self.view.selectionModel().selectionChanged.connect(self._emit_selected_zone)
        self._note.setText(table.note)
        self._note.setVisible(bool(table.note))

    def _fit_columns(self, model: _TableModel) -> None:
        """Sets the columns' widths from the first rows. Qt's own fitting would stall the window."""
        metrics = self.view.fontMetrics()
        sample_rows = [row for row in (*model.table.rows[:40], model.table.total) if row]
        for number in range(len(model.table.columns)):
            texts = [model.text(row, number) or "" for row in sample_rows]
            text_width = int(1.06 * metrics.horizontalAdvance(max(texts, key=display_width)) + 14)
            header_width = self.view.horizontalHeader().sectionSizeHint(number)
            self.view.setColumnWidth(number, min(max(text_width, header_width), _MAX_COLUMN_WIDTH))

    def _emit_selected_zone(self) -> None:
        self.zone_selected.emit(*self._selected_zone())

    def _selected_zone(self) -> tuple[str, str]:
        """The layer and the zone of the first selected row; both empty if that is no zone."""
        model = self._model
        selected = self.view.selectionModel().selectedRows()
        if model is None or not selected:
            return "", ""
        layer = model.table.layer
        is_total = selected[0].row() >= len(model.order)
        if layer is None or layer == LANDUSE_LAYER or is_total:
            return "", ""
        return layer, model.table.zones[model.order[selected[0].row()]]

    def select_zone(self, layer: str, zone: str) -> None:
        """Selects a zone's row, after turning to its layer's table of loads if need be."""
        if self._model is None or self._model.table.layer != layer:
            self.choose(f"loads:{layer}")
        if self._model and zone in self._model.table.zones:
            table_row = self._model.table.zones.index(zone)
            self.view.selectRow(self._model.order.index(table_row))
