"""A table as the report prints it: its numbers as text, in large units, and its columns' widths."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.core.quantity_keys import TitleAndUnit
from engine.report.tables.table import Cell, Row, Table, column_heading
from engine.report.text.numbers import column_decimals, display_width, format_number, magnitude_in

MOST_ROWS = 60
_NO_VALUE = "—"
# Widths are counted in Latin letters; a Chinese character is as wide as two.
_PAGE_WIDTH = 100
_PADDING = 3.0


class _ColumnWidth(NamedTuple):
    """How wide a column would like to be, and how narrow it can be made."""

    preferred: float
    cells_unwrapped: float  # only its title wraps
    least: float  # its texts wrap too, but no number and no unit


@dataclass(frozen=True)
class PrintedTable:
    """A three-line table, with its cells as they are printed."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]  # for each column, whether it holds only numbers

    def shares_of_width(self) -> list[float]:
        """Each column's share of the page. Where room is short, titles wrap first, then texts."""
        columns = [self._column_width(position) for position in range(len(self.header))]
        widths = [column.preferred for column in columns]
        widths = _narrowed(widths, [column.cells_unwrapped for column in columns])
        widths = _narrowed(widths, [column.least for column in columns])
        return [width / sum(widths) for width in widths]

    def _column_width(self, position: int) -> _ColumnWidth:
        title, _, unit = self.header[position].partition("\n")
        cells = [row[position] for row in self.rows]
        unbreakable = max(map(_number_width, cells)) if self.numeric[position] else 6
        least = _PADDING + max(unbreakable, display_width(unit), 4)
        widest_text = max(min(display_width(title), 8), *map(display_width, cells))
        cells_unwrapped = max(least, _PADDING + widest_text)
        preferred = max(cells_unwrapped, _PADDING + min(display_width(title), 14))
        return _ColumnWidth(preferred, cells_unwrapped, least)


def _narrowed(widths: list[float], limits: list[float]) -> list[float]:
    """Takes a letter at a time off the widest column, until all fit the page or are at their limit."""
    widths = widths.copy()
    while sum(widths) > _PAGE_WIDTH and widths != limits:
        can_narrow = [position for position, width in enumerate(widths) if width > limits[position]]
        widest = max(can_narrow, key=lambda position: widths[position])
        widths[widest] = max(widths[widest] - 1, limits[widest])
    return widths


def _number_width(text: str) -> float:
    """Its width in the widest font that office suites put in place of Times New Roman."""
    width = 0.0
    for character in text:
        if character.isdigit():
            width += 1.3
        elif character in ",.-":
            width += 0.8
        else:
            width += 2.0
    return width


def printed_table(table: Table, caption: str) -> PrintedTable:
    """The table's first rows and its total, as text."""
    table = _rows_in_large_units(table) if table.quantities else _columns_in_large_units(table)
    rows = table.rows[:MOST_ROWS]
    if table.total:
        rows.append(table.total)
    positions = range(len(table.columns))
    decimals = [column_decimals(table, position) for position in positions]
    numeric = [not any(isinstance(row[position], str) for row in rows) for position in positions]
    texts = [
        [_cell_text(row[position], decimals[position], numeric[position]) for position in positions]
        for row in rows
    ]
    header = [column_heading(column) for column in table.columns]
    return PrintedTable(caption, header, texts, numeric)


def _cell_text(cell: Cell, decimals: int | None, in_numeric_column: bool) -> str:
    if cell is None:
        return _NO_VALUE if in_numeric_column else ""
    return cell if isinstance(cell, str) else format_number(cell, decimals)


def _columns_in_large_units(table: Table) -> Table:
    """Counts a column in 万 or 亿 if its median amount is at least half of one."""
    columns = []
    powers = []
    for position, column in enumerate(table.columns):
        cells = [row[position] for row in table.rows]
        amounts = sorted(abs(cell) for cell in cells if isinstance(cell, float))
        median = amounts[len(amounts) // 2] if amounts else 0.0
        power, prefix = magnitude_in(column.unit, 2 * median)
        columns.append(TitleAndUnit(column.title, prefix + column.unit))
        powers.append(power)

    def scaled(row: Row) -> Row:
        return [
            cell / power if isinstance(cell, float) else cell
            for cell, power in zip(row, powers, strict=True)
        ]

    rows = [scaled(row) for row in table.rows]
    total = scaled(table.total) if table.total else None
    return replace(table, columns=columns, rows=rows, total=total)


def _rows_in_large_units(table: Table) -> Table:
    """Where each row is a quantity, counts it in 万 or 亿 if its first amount is that large.

    Columns that have a unit of their own, such as %, stay as they are.
    """
    rows = []
    for quantity, row in zip(table.quantities, table.rows, strict=True):
        amounts = {
            position: cell
            for position, cell in enumerate(row)
            if isinstance(cell, float) and not table.columns[position].unit
        }
        power, prefix = magnitude_in(quantity.unit, next(iter(amounts.values()), 0.0))
        scaled: Row = [str(TitleAndUnit(quantity.title, prefix + quantity.unit)), *row[1:]]
        for position, amount in amounts.items():
            scaled[position] = amount / power
        rows.append(scaled)
    return replace(table, rows=rows)
