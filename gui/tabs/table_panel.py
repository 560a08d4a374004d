"""The run's tables, sortable, with the total kept last."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView, QWidget

from engine.core.quantity_keys import LANDUSE_LAYER
from engine.report.tables.table import Cell, Summary, Table
from engine.report.tables.table_list import result_tables
from engine.report.text.numbers import column_decimals, display_width, plain
from gui.qt import having
from gui.widgets.basic import Choices, column, label, tooltip
from gui.widgets.sheet import copy_selection

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_WIDEST = 420
_TEXT, _ALIGNMENT, _TIP, _FONT = _ROLES = (
    Qt.ItemDataRole.DisplayRole.value,
    Qt.ItemDataRole.TextAlignmentRole.value,
    Qt.ItemDataRole.ToolTipRole.value,
    Qt.ItemDataRole.FontRole.value,
)


class _Model(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self.table, self.order = table, list(range(len(table.rows)))
        self._decimals = [column_decimals(table, n) for n in range(len(table.columns))]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order) + (self.table.total is not None)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def text(self, row: list[Cell], column: int) -> str | None:
        cell = row[column]
        return (
            cell if cell is None or isinstance(cell, str) else plain(cell, self._decimals[column])
        )

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        is_total = index.row() == len(self.order)
        row = (
            self.table.total
            if is_total and self.table.total
            else self.table.rows[self.order[index.row()]]
        )
        cell = row[index.column()]
        if role == _TEXT:
            return self.text(row, index.column())
        if role == _ALIGNMENT:
            return (
                Qt.AlignmentFlag.AlignLeft if isinstance(cell, str) else Qt.AlignmentFlag.AlignRight
            ) | Qt.AlignmentFlag.AlignVCenter
        if role == _TIP and isinstance(cell, str) and len(cell) > 20:
            return tooltip(cell)
        if role == _FONT and is_total:
            bold = QFont()
            bold.setBold(True)
            return bold
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role != _TEXT:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.data(self.index(section, 0))
        described = self.table.columns[section]
        return described.title + (f"\n{described.unit}" if described.unit else "")

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Rows without a value come last either way."""
        cells = [row[column] if column >= 0 else n for n, row in enumerate(self.table.rows)]
        known = [n for n, cell in enumerate(cells) if cell is not None]
        known.sort(
            key=lambda n: (isinstance(cells[n], str), cells[n]),
            reverse=column >= 0 and order == Qt.SortOrder.DescendingOrder,
        )
        self.beginResetModel()
        self.order = known + [n for n, cell in enumerate(cells) if cell is None]
        self.endResetModel()


class _View(QTableView):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            copy_selection(self)
        else:
            super().keyPressEvent(event)


class TablePanel(QWidget):
    zone_selected = Signal(str, str)  # layer and zone; both empty for none

    def __init__(self) -> None:
        super().__init__()
        self._tables: dict[str, Table] = {}
        self._model: _Model | None = None
        self.choices, self._note = Choices(), label("", "muted", wrap=True)
        self.choices.activated.connect(self._show_table)
        self.view = having(
            _View(),
            alternatingRowColors=True,
            wordWrap=False,
            selectionBehavior=QTableView.SelectionBehavior.SelectRows,
        )
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setDefaultSectionSize(25)
        self.view.horizontalHeader().setHighlightSections(False)
        self.view.setSortingEnabled(True)
        # The names stay in sight once their column has scrolled away.
        self.view.horizontalScrollBar().valueChanged.connect(
            lambda shift: self.view.verticalHeader().setVisible(shift > 30)
        )
        self.setLayout(column(self.choices, (self.view, 1), self._note, margin=4, spacing=4))

    def show_summary(self, summary: Summary) -> None:
        is_first = self.choices.value is None
        self._tables = {
            table.id: table for table in result_tables(summary) if table.id != "notices"
        }
        is_first = is_first or self.choices.value not in self._tables
        self.choices.offer({id_: table.title for id_, table in self._tables.items()})
        if is_first:
            self.choices.select(
                next((id_ for id_ in self._tables if id_.startswith("loads:")), None)
            )
        self._show_table()

    def choose(self, id_: str) -> None:
        self.choices.select(id_)
        self._show_table()

    def _show_table(self) -> None:
        table, earlier = self._tables[self.choices.value], self._model
        self._model = _Model(table, self)
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.DescendingOrder)
        self.view.setModel(self._model)
        if earlier:
            earlier.deleteLater()
        self._fit_columns(self._model)
        self.view.selectionModel().selectionChanged.connect(self._tell_selection)
        self._note.setText(table.note)
        self._note.setVisible(bool(table.note))

    def _fit_columns(self, model: _Model) -> None:
        """Qt's own fitting asks the model a dozen things about each cell, and stalls the window."""
        table, metrics = model.table, self.view.fontMetrics()
        for n in range(len(table.columns)):
            texts = [model.text(row, n) or "" for row in (*table.rows[:40], table.total) if row]
            widest = 1.06 * metrics.horizontalAdvance(max(texts, key=display_width)) + 14
            header = self.view.horizontalHeader().sectionSizeHint(n)
            self.view.setColumnWidth(n, min(max(int(widest), header), _WIDEST))

    def _tell_selection(self) -> None:
        model, rows = self._model, self.view.selectionModel().selectedRows()
        if (
            model
            and model.table.layer not in (None, LANDUSE_LAYER)
            and rows
            and rows[0].row() < len(model.order)
        ):
            self.zone_selected.emit(
                model.table.layer, model.table.zones[model.order[rows[0].row()]]
            )
        else:
            self.zone_selected.emit("", "")

    def select_zone(self, layer: str, zone: str) -> None:
        if self._model is None or self._model.table.layer != layer:
            self.choose(f"loads:{layer}")
        if self._model and zone in self._model.table.zones:
            self.view.selectRow(self._model.order.index(self._model.table.zones.index(zone)))
