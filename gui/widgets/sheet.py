"""A spreadsheet of the project's values, which takes pastes from Excel and marks what is changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.toml_types import TomlTable, TomlValue
from engine.core.vocabulary import comparable_text
from gui import dialogs
from gui.session import Session
from gui.theme import CHANGED_BACKGROUND, MUTED, WRONG_BACKGROUND
from gui.widgets.controls import DropDown
from gui.widgets.editors import TypedNumber, format_value, parse_names, parse_number

Index = QModelIndex | QPersistentModelIndex


@dataclass(frozen=True)
class SheetColumn:
    """A column's title and what it holds. `options` maps the values on offer to their titles."""

    title: str
    kind: Literal["number", "text", "names", "row_label"] = "number"
    options: Mapping[str, str] | None = None

    def parse(self, text: str) -> TypedNumber | list[str]:
        """The value to store for a cell's text; None for a blank."""
        if self.kind == "number":
            return parse_number(text)
        if self.kind == "names":
            return [self._match_option(name) for name in parse_names(text)] or None
        return self._match_option(text) or None

    def _match_option(self, text: str) -> str:
        """The option that has this text as its title or its value, or else the text itself."""
        for value, title in (self.options or {}).items():
            if comparable_text(text) in (comparable_text(title), comparable_text(value)):
                return value
        return text.strip()

    def format(self, value: object) -> str:
        """The text to show for a stored value."""
        titles = self.options or {}
        items = value if isinstance(value, list) else [value]
        return ", ".join(titles.get(text, text) for text in map(format_value, items))


@dataclass(frozen=True)
class SheetCell:
    """Shows the project's value at `key`, or else `default`. Without a key it is read-only."""

    key: Key | None = None
    default: object = None


SheetContents = tuple[list[SheetColumn], list[list[SheetCell]]]  # the columns, and the rows


def copy_selection(view: QTableView) -> None:
    """Puts the selected cells on the clipboard in the form that Excel pastes."""
    selected = view.selectionModel().selectedIndexes()
    rows = sorted({index.row() for index in selected})
    columns = sorted({index.column() for index in selected})
    lines = []
    for row in rows:
        texts = [str(view.model().index(row, column).data() or "") for column in columns]
        lines.append("\t".join(texts))
    QApplication.clipboard().setText("\n".join(lines))


def cell_alignment(to_right: bool) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if to_right else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter


class _DropDownDelegate(QStyledItemDelegate):
    """Edits a cell that has options with a drop-down list, and any other as text."""

    def __init__(self, sheet: "Sheet") -> None:
        super().__init__(sheet)
        self._sheet = sheet

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        options = self._sheet.options_at(index.row(), index.column())
        if options is None:
            return super().createEditor(parent, option, index)
        choices = DropDown({"": "", **options})
        choices.setParent(parent)
        choices.activated.connect(lambda: self.commitData.emit(choices))
        choices.activated.connect(lambda: self.closeEditor.emit(choices))
        return choices

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, DropDown):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)


class Sheet(QTableWidget):
    """An editable table, whose cells a subclass gives in `contents`. Delete restores a default."""

    marks_changes = True

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._columns: list[SheetColumn] = []
        self._cells: list[list[SheetCell]] = []
        self.setItemDelegate(_DropDownDelegate(self))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(26)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setMinimumSectionSize(64)
        self.itemChanged.connect(self._store_item)
        session.changed.connect(self.refresh)
        session.checked.connect(self.refresh)

    def contents(self) -> SheetContents:
        """The columns and the cells that the sheet should have now."""
        raise NotImplementedError

    def options_at(self, row: int, column: int) -> Mapping[str, str] | None:
        """The entries of a cell's drop-down list; None if the cell is typed in."""
        return None if self._columns[column].kind == "names" else self._columns[column].options

    def apply(self, changes: dict[Key, TomlValue]) -> None:
        """Writes edited cells into the project."""
        self.session.change(changes)

    def refresh(self) -> None:
        self._columns, self._cells = self.contents()
        self.blockSignals(True)
        self.setRowCount(len(self._cells))
        self.setColumnCount(len(self._columns))
        self.setHorizontalHeaderLabels([column.title for column in self._columns])
        being_edited = self._item_being_edited()
        for row, cells in enumerate(self._cells):
            for column, cell in enumerate(cells):
                item = self.item(row, column)
                if item is None:
                    item = QTableWidgetItem()
                    self.setItem(row, column, item)
                if item is not being_edited:
                    self._show_cell(item, self._columns[column], cell)
        self.blockSignals(False)

    def _item_being_edited(self) -> QTableWidgetItem | None:
        if self.state() == QTableView.State.EditingState and self.focusWidget() is not self:
            return self.currentItem()
        return None

    def _show_cell(self, item: QTableWidgetItem, column: SheetColumn, cell: SheetCell) -> None:
        stated = self.session.get(cell.key) if cell.key else None
        if stated is not None:
            item.setText(column.format(stated))
        elif isinstance(cell.default, float):
            item.setText(column.format(float(f"{cell.default:.6g}")))
        else:
            item.setText(column.format(cell.default))

        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if cell.key:
            flags |= Qt.ItemFlag.ItemIsEditable
        item.setFlags(flags)
        item.setForeground(QBrush() if cell.key else QColor(MUTED))

        is_number = column.kind == "number" and column.options is None
        item.setTextAlignment(cell_alignment(to_right=is_number))
        if is_number and isinstance(stated, str):
            item.setBackground(QColor(WRONG_BACKGROUND))
        elif stated is not None and self.marks_changes:
            item.setBackground(QColor(CHANGED_BACKGROUND))
        else:
            item.setBackground(QBrush())

    def _store_item(self, item: QTableWidgetItem) -> None:
        self._store({(item.row(), item.column()): item.text()})

    def _store(self, texts: Mapping[tuple[int, int], str]) -> None:
        """Stores texts, given by row and column, as one edit. Read-only cells are skipped."""
        changes = {}
        for (row, column), text in texts.items():
            if key := self._cells[row][column].key:
                changes[key] = self._columns[column].parse(text)
        self.apply(changes)
        self.refresh()

    def _fill_selection(self, text: str) -> None:
        self._store({(index.row(), index.column()): text for index in self.selectedIndexes()})

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste(QApplication.clipboard().text())
        elif event.matches(QKeySequence.StandardKey.Copy):
            copy_selection(self)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._fill_selection("")
        else:
            super().keyPressEvent(event)

    def _paste(self, text: str) -> None:
        """Pastes one value into every selected cell, or a block from the selection's corner."""
        lines = [line.split("\t") for line in text.splitlines()]
        selected = self.selectedIndexes()
        if not lines or not selected:
            return
        if len(lines) == 1 and len(lines[0]) == 1:
            self._fill_selection(lines[0][0])
            return
        top = min(index.row() for index in selected)
        left = min(index.column() for index in selected)
        self._paste_block(lines, top, left)

    def _paste_block(self, lines: list[list[str]], top: int, left: int) -> None:
        if left == 0 and self._columns[0].kind == "row_label":
            rows = self._rows_labelled([line[0] for line in lines])
        else:
            rows = list(range(top, top + len(lines)))
        width = max(len(line) for line in lines)
        if max(rows) >= len(self._cells) or left + width > len(self._columns):
            message = tr(
                "What was copied does not fit here, so nothing was pasted. Copy the values "
                "without their header."
            )
            dialogs.tell(self, message)
            return
        texts = {}
        for row, line in zip(rows, lines, strict=True):
            for column, text in enumerate(line, start=left):
                texts[row, column] = text
        self._store(texts)

    def _rows_labelled(self, labels: list[str]) -> list[int]:
        """The row that starts with each label. An unknown label gets a row past the last."""
        row_of = {
            comparable_text(format_value(cells[0].default)): row
            for row, cells in enumerate(self._cells)
        }
        return [row_of.get(comparable_text(label), len(self._cells)) for label in labels]


class ListSheet(Sheet):
    """Edits a list of tables, with blank rows to add to it. A row that is emptied is removed."""

    marks_changes = False

    def __init__(
        self,
        session: Session,
        key: Key,
        columns: Mapping[str, SheetColumn],
        *,
        blank_rows: int,
        defaults: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(session)
        self._key = key
        self.columns_by_setting = columns
        self._defaults = defaults or {}
        self._blank_rows = blank_rows
        self.refresh()

    def _entries(self) -> list[TomlTable]:
        return [dict(entry) for entry in self.session.entries(self._key) if isinstance(entry, dict)]

    def contents(self) -> SheetContents:
        count = len(self._entries())
        rows = []
        for number in range(count + self._blank_rows):
            defaults = self._defaults if number < count else {}
            cells = [
                SheetCell((*self._key, number, name), defaults.get(name))
                for name in self.columns_by_setting
            ]
            rows.append(cells)
        return list(self.columns_by_setting.values()), rows

    def apply(self, changes: dict[Key, TomlValue]) -> None:
        entries = self._entries() + [{} for _ in range(self._blank_rows)]
        for key, value in changes.items():
            number, name = key[-2:]
            entries[int(number)][str(name)] = value
        kept = [entry for entry in entries if any(value is not None for value in entry.values())]
        self.session.change({self._key: kept or None})
