"""A table of the project's values that takes pastes from Excel and marks what is changed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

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
from engine.core.vocabulary import squeezed
from gui import dialogs
from gui.session import Session
from gui.theme import CHANGED_BACKGROUND, MUTED, WRONG_BACKGROUND
from gui.widgets.basic import Choices
from gui.widgets.editors import shown_text, typed_names, typed_number

Index = QModelIndex | QPersistentModelIndex


@dataclass(frozen=True)
class SheetColumn:
    title: str
    kind: str = "number"  # number, text, names or fixed
    options: Mapping[str, str] | None = None

    def parsed(self, text: str) -> Any:
        if self.kind == "names":
            return [self._option(name) for name in typed_names(text)] or None
        return typed_number(text) if self.kind == "number" else self._option(text) or None

    def _option(self, text: str) -> str:
        options = (self.options or {}).items()
        return next(
            (
                value
                for value, title in options
                if squeezed(text) in (squeezed(title), squeezed(value))
            ),
            text.strip(),
        )

    def shown(self, value: Any) -> str:
        items = value if isinstance(value, list) else [value]
        return ", ".join((self.options or {}).get(text, text) for text in map(shown_text, items))


@dataclass(frozen=True)
class SheetCell:
    """Shows the project's value at `key`, or else `default`."""

    key: Key | None = None
    default: Any = None


def translated(titles: Mapping[str, str]) -> dict[str, str]:
    return {value: tr(title) for value, title in titles.items()}


def copy_selection(view: QTableView) -> None:
    chosen = view.selectionModel().selectedIndexes()
    rows, columns = (
        sorted({index.row() for index in chosen}),
        sorted({index.column() for index in chosen}),
    )
    model = view.model()
    QApplication.clipboard().setText(
        "\n".join("\t".join(str(model.index(r, c).data() or "") for c in columns) for r in rows)
    )


class _Options(QStyledItemDelegate):
    def __init__(self, sheet: "Sheet") -> None:
        super().__init__(sheet)
        self._sheet = sheet

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        options = self._sheet.options_at(index.row(), index.column())
        if options is None:
            return super().createEditor(parent, option, index)
        choices = Choices({"": "", **options})
        choices.setParent(parent)
        choices.activated.connect(lambda: self.commitData.emit(choices))
        choices.activated.connect(lambda: self.closeEditor.emit(choices))
        return choices

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, Choices):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)


class Sheet(QTableWidget):
    """Subclasses say what the cells are. Delete puts a cell back to its default."""

    marks_changes = True

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._columns: list[SheetColumn] = []
        self._cells: list[list[SheetCell]] = []
        self.setItemDelegate(_Options(self))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(26)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setMinimumSectionSize(64)
        self.itemChanged.connect(
            lambda item: self._store({(item.row(), item.column()): item.text()})
        )
        session.changed.connect(self.refresh)
        session.reviewed.connect(self.refresh)

    def contents(self) -> tuple[list[SheetColumn], list[list[SheetCell]]]:
        raise NotImplementedError

    def options_at(self, row: int, column: int) -> Mapping[str, str] | None:
        return None if self._columns[column].kind == "names" else self._columns[column].options

    def apply(self, changes: dict[Key, Any]) -> None:
        self.session.change(changes)

    def refresh(self) -> None:
        self._columns, self._cells = self.contents()
        self.blockSignals(True)
        self.setRowCount(len(self._cells))
        self.setColumnCount(len(self._columns))
        self.setHorizontalHeaderLabels([column.title for column in self._columns])
        editing = (
            self.currentItem()
            if self.state() == QTableView.State.EditingState and self.focusWidget() is not self
            else None
        )
        for row, cells in enumerate(self._cells):
            for column, cell in enumerate(cells):
                item = self.item(row, column)
                if item is None:
                    self.setItem(row, column, item := QTableWidgetItem())
                if item is not editing:
                    self._show(item, self._columns[column], cell)
        self.blockSignals(False)

    def _show(self, item: QTableWidgetItem, column: SheetColumn, cell: SheetCell) -> None:
        own = self.session.get(cell.key) if cell.key else None
        value = cell.default if own is None else own
        item.setText(
            column.shown(
                float(f"{value:.6g}") if own is None and isinstance(value, float) else value
            )
        )
        editable = Qt.ItemFlag.ItemIsEditable if cell.key else Qt.ItemFlag.NoItemFlags
        item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | editable)
        is_number = column.kind == "number" and column.options is None
        item.setTextAlignment(
            (Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft)
            | Qt.AlignmentFlag.AlignVCenter
        )
        colour = (
            WRONG_BACKGROUND
            if is_number and isinstance(own, str)
            else CHANGED_BACKGROUND
            if own is not None and self.marks_changes
            else None
        )
        item.setBackground(QColor(colour) if colour else QBrush())
        item.setForeground(QBrush() if cell.key else QColor(MUTED))

    def _store(self, texts: Mapping[tuple[int, int], str]) -> None:
        cells = {place: self._cells[place[0]][place[1]] for place in texts}
        self.apply(
            {
                cell.key: self._columns[place[1]].parsed(texts[place])
                for place, cell in cells.items()
                if cell.key
            }
        )
        self.refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste(QApplication.clipboard().text())
        elif event.matches(QKeySequence.StandardKey.Copy):
            copy_selection(self)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._store({(index.row(), index.column()): "" for index in self.selectedIndexes()})
        else:
            super().keyPressEvent(event)

    def _paste(self, text: str) -> None:
        lines, chosen = [line.split("\t") for line in text.splitlines()], self.selectedIndexes()
        if not lines or not chosen:
            return
        if len(lines) == len(lines[0]) == 1:
            self._store({(index.row(), index.column()): lines[0][0] for index in chosen})
            return
        top, left = min(index.row() for index in chosen), min(index.column() for index in chosen)
        rows = list(range(top, top + len(lines)))
        if (
            left == 0 and self._columns[0].kind == "fixed"
        ):  # the rows bring their names, in any order
            names = {
                squeezed(shown_text(cells[0].default)): n for n, cells in enumerate(self._cells)
            }
            rows = [names.get(squeezed(line[0]), len(self._cells)) for line in lines]
        if max(rows) >= len(self._cells) or left + max(map(len, lines)) > len(self._columns):
            dialogs.tell(
                self,
                tr(
                    "What was copied does not fit here, so nothing was pasted. Copy the values "
                    "without their header."
                ),
            )
            return
        self._store(
            {
                (row, left + n): cell
                for row, line in zip(rows, lines, strict=True)
                for n, cell in enumerate(line)
            }
        )


class ListSheet(Sheet):
    """Edits a list of tables, with blank rows to add to it. A row that is emptied is removed."""

    marks_changes = False

    def __init__(
        self,
        session: Session,
        key: Key,
        columns: Mapping[str, SheetColumn],
        defaults: Mapping[str, Any],
        blank_rows: int,
    ) -> None:
        super().__init__(session)
        self._key, self.named, self._defaults, self._blank_rows = key, columns, defaults, blank_rows
        self.refresh()

    def _entries(self) -> list[dict[str, Any]]:
        return [dict(entry) for entry in self.session.entries(self._key) if isinstance(entry, dict)]

    def contents(self) -> tuple[list[SheetColumn], list[list[SheetCell]]]:
        count = len(self._entries())
        rows = [
            [
                SheetCell((*self._key, n, name), self._defaults.get(name) if n < count else None)
                for name in self.named
            ]
            for n in range(count + self._blank_rows)
        ]
        return list(self.named.values()), rows

    def apply(self, changes: dict[Key, Any]) -> None:
        entries = self._entries() + [{} for _ in range(self._blank_rows)]
        for (*_, number, name), value in changes.items():
            entries[int(number)][str(name)] = value
        kept = [entry for entry in entries if any(value is not None for value in entry.values())]
        self.session.change({self._key: kept or None})
