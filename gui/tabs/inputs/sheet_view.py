"""The user's own sheet, coloured by what each part was taken for, with the totals beside it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QCursor
from PySide6.QtWidgets import QCheckBox, QInputDialog, QMenu, QTableView, QWidget
from xlsxwriter.utility import xl_col_to_name

from engine.assist.answers import ColumnMapping
from engine.core.i18n import msg, tr
from engine.core.problems import Key
from engine.core.table_account import ColumnUse, InputAccount, Role, SheetAccount, figure_text
from engine.core.toml_types import TomlTable
from gui.session import Session
from gui.tabs.inputs.sheet_clicks import Changes, SheetClicks
from gui.theme import MUTED
from gui.widgets.controls import (
    DropDown,
    add_menu_entry,
    button,
    dot_label,
    escape_ampersands,
    hint_label,
    label,
    tooltip,
)
from gui.widgets.layouts import STRETCH, Holder, Part, column, panel, row, scrolled

Index = QModelIndex | QPersistentModelIndex
ROLE_COLOURS: dict[Role, str] = {
    "header": "#cfe3f5",
    "name": "#e6dcf3",
    "data": "#dcf2df",
    "total": "#ffe9b8",
    "unused": "#e4e6e8",
    "title": "#ffffff",
}
CORRECTED_COLOUR = "#ffd0c8"
_ROLE_TITLES: dict[Role, str] = {
    "header": msg("Header"),
    "name": msg("Names"),
    "data": msg("Data"),
    "total": msg("Totals, not added"),
    "unused": msg("Unused"),
}
_WIDEST_COLUMN = 130
_TOTALS_WIDTH = 150


class _SheetModel(QAbstractTableModel):
    def __init__(self, sheet: SheetAccount, parent: QWidget) -> None:
        super().__init__(parent)
        self._sheet = sheet
        self._width = max(map(len, sheet.cells), default=0)

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self._sheet.cells)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else self._width

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> object:
        if role == Qt.ItemDataRole.DisplayRole:
            cells = self._sheet.cells[index.row()]
            return cells[index.column()] if index.column() < len(cells) else ""
        correction = self._sheet.corrections.get((index.row(), index.column()))
        if correction and role == Qt.ItemDataRole.BackgroundRole:
            return QColor(CORRECTED_COLOUR)
        if correction and role == Qt.ItemDataRole.ToolTipRole:
            was = correction[0] or tr("blank")
            return tooltip(tr("Corrected by hand. The file has: {text}", text=was))
        if role == Qt.ItemDataRole.BackgroundRole:
            return QColor(ROLE_COLOURS[self._sheet.use_at(index.row(), index.column())[0]])
        if role == Qt.ItemDataRole.ForegroundRole:
            is_unused = self._sheet.use_at(index.row(), index.column())[0] == "unused"
            return QColor(MUTED) if is_unused else None
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(self._sheet.use_at(index.row(), index.column())[1])
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> object:
        """The letter or number, with what the column is read as and its sum."""
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        is_row = orientation == Qt.Orientation.Vertical
        uses = [
            block.columns[section]
            for block in self._sheet.blocks
            if block.is_turned == is_row and section in block.columns
        ]
        meanings = list(dict.fromkeys(_meaning(use, is_row) for use in uses if use.role == "data"))
        name = str(section + 1) if is_row else str(xl_col_to_name(section))
        return ("  " if is_row else "\n").join([name, *meanings[:2]])


def _meaning(use: ColumnUse, is_row: bool) -> str:
    amount = use.unit if use.total is None else f"Σ {figure_text(use.total)} {use.unit}"
    return (" " if is_row else "\n").join(filter(None, (use.text, amount)))


class SheetView(QWidget):
    """Shows one sheet of an input at a time. A click on a cell offers what can be changed there."""

    def __init__(self, session: Session, key: Key) -> None:
        super().__init__()
        self._session, self._key = session, key
        self._account = InputAccount("")
        self._quantities: Sequence[ColumnMapping] = []
        self.sheets: DropDown[str] = DropDown()
        self.sheets.activated.connect(lambda _: self._show_sheet())
        self.is_read = QCheckBox(tr("Read this sheet"))
        self.is_read.clicked.connect(
            lambda is_on: self._change(self._clicks().leaving_out(not is_on))
        )
        self.turn = button(tr("Turn round"), lambda: self._change(self._clicks().turning()))
        self.reset = button(
            tr("Undo my changes"), lambda: self._change(self._clicks().resetting()), "link"
        )
        self.cells = QTableView()
        self.cells.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.cells.verticalHeader().setDefaultSectionSize(24)
        self.cells.clicked.connect(self._open_menu)
        self._remark = hint_label("")
        self.totals = Holder()
        totals = scrolled(column(self.totals, STRETCH, margin=6))
        totals.setFixedWidth(_TOTALS_WIDTH)
        self.setLayout(
            column(
                row((self.sheets, 1), self.is_read, self.turn, self.reset),
                (row((self.cells, 1), totals), 1),
                row(*_legend(), STRETCH, spacing=3),
                self._remark,
                spacing=5,
            )
        )

    def show_account(self, account: InputAccount, quantities: Sequence[ColumnMapping]) -> None:
        is_first = self.sheets.value is None
        self._account, self._quantities = account, quantities
        self.sheets.offer({sheet.key: _sheet_title(sheet) for sheet in account.sheets})
        if is_first and (used := [sheet.key for sheet in account.sheets if sheet.is_used]):
            self.sheets.select(used[0])
        self.totals.hold(_totals_panel(account))
        self._show_sheet()

    def _sheet(self) -> SheetAccount:
        return next(sheet for sheet in self._account.sheets if sheet.key == self.sheets.value)

    def _inherited(self) -> TomlTable:
        """The columns and units that the other year has from this one, until it has its own."""
        if self._key[0] != "comparison":
            return {}
        this_year = self._session.table(("inputs", *self._key[1:]))
        own = self._session.table(self._key)
        return {
            name: this_year[name] for name in ("columns", "units") if name in this_year.keys() - own
        }

    def _clicks(self) -> SheetClicks:
        stated = self._inherited() | self._session.table(self._key)
        return SheetClicks(self._key, stated, self._sheet(), self._quantities)

    def _change(self, changes: Changes) -> None:
        touched = {key[len(self._key)] for key in changes}
        kept: Changes = {
            (*self._key, name): table
            for name, table in self._inherited().items()
            if name in touched
        }
        self._session.change(kept | changes)

    def _show_sheet(self) -> None:
        sheet, clicks = self._sheet(), self._clicks()
        old_model, scrolled_to = self.cells.model(), self.cells.verticalScrollBar().value()
        self.cells.setModel(_SheetModel(sheet, self))
        if old_model:
            old_model.deleteLater()
        self._span_titles(sheet)
        self.cells.horizontalHeader().setResizeContentsPrecision(40)
        self.cells.resizeColumnsToContents()
        for number in range(self.cells.model().columnCount()):
            self.cells.setColumnWidth(number, min(self.cells.columnWidth(number), _WIDEST_COLUMN))
        self.cells.verticalScrollBar().setValue(scrolled_to)
        self.is_read.setChecked(not clicks.is_left_out)
        self.is_read.setEnabled(bool(sheet.row_count))
        self.turn.setEnabled(bool(sheet.row_count) and not sheet.is_fixed_form)
        self.reset.setVisible(clicks.is_laid_out_by_hand)
        remarks = [sheet.remark or tr("Click on a cell to change how it is read.")]
        if len(sheet.cells) < sheet.row_count:
            remarks.append(
                tr(
                    "The first {shown} of {count:,} rows are shown.",
                    shown=len(sheet.cells),
                    count=sheet.row_count,
                )
            )
        self._remark.setText("  ".join(remarks))

    def _span_titles(self, sheet: SheetAccount) -> None:
        """Lets a title or a note run across the columns, as it does in Excel."""
        self.cells.clearSpans()
        width = self.cells.model().columnCount()
        for number, cells in enumerate(sheet.cells):
            if width > 1 and cells and not any(cells[1:]) and not sheet.block_at(number, 0):
                self.cells.setSpan(number, 0, 1, width)

    def menu_at(self, row_number: int, column_number: int) -> QMenu:
        """What the cell was taken for, and the choices for it."""
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(
            escape_ampersands(self._sheet().use_at(row_number, column_number)[1])
        ).setEnabled(False)
        groups = {"": menu}
        for choice in self._clicks().choices_at(row_number, column_number):
            if choice.group not in groups:
                groups[choice.group] = menu.addMenu(escape_ampersands(choice.group))
            title = escape_ampersands(choice.title)
            add_menu_entry(groups[choice.group], title, partial(self._change, choice.changes))
        add_menu_entry(
            menu, tr("Correct this cell…"), partial(self._correct, row_number, column_number)
        )
        return menu

    def _correct(self, row_number: int, column_number: int) -> None:
        shown = self.cells.model().index(row_number, column_number).data()
        prompt = tr("Read the cell as follows. The file is not changed, and the report lists this.")
        text, is_accepted = QInputDialog.getText(self, tr("Correct a cell"), prompt, text=shown)
        if is_accepted:
            self._change(self._clicks().correcting(row_number, column_number, text.strip()))

    def _open_menu(self, index: QModelIndex) -> None:
        self.menu_at(index.row(), index.column()).popup(QCursor.pos())


def _sheet_title(sheet: SheetAccount) -> str:
    title = f"{sheet.name} ({sheet.file})" if sheet.name else sheet.file
    return title if sheet.is_used else tr("{name}: unused", name=title)


def _legend() -> list[Part]:
    titles = {ROLE_COLOURS[role]: title for role, title in _ROLE_TITLES.items()}
    return [
        part
        for colour, title in (titles | {CORRECTED_COLOUR: msg("Corrected")}).items()
        for part in (dot_label(colour, is_square=True), label(tr(title) + "  ", "muted"))
    ]


def _totals_panel(account: InputAccount) -> QWidget:
    parts: list[Part] = [label(tr("Totals as read"), "heading")]
    if account.has_open_questions:
        parts.append(label(tr("They depend on a question that is still open."), "wrong", wrap=True))
    elif not account.totals:
        parts.append(hint_label(tr("None until the problems are mended.")))
    for title, total in account.totals.items():
        figure = label(f"{figure_text(total.value)} {total.unit}", wrap=True)
        figure.setAlignment(Qt.AlignmentFlag.AlignRight)
        parts += [hint_label(title), figure]
    return panel(column(*parts, spacing=1))
