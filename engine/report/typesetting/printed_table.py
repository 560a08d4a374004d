"""A table as the report prints it: its numbers as text, in large units, and its columns' widths."""

from dataclasses import dataclass, replace

from engine.core.quantity_keys import Described
from engine.report.tables.table import Cell, Table
from engine.report.text.numbers import column_decimals, display_width, magnitude, plain, scalable

MOST_ROWS = 60
_LETTERS_IN_A_LINE = 100  # of half the width of a Chinese character
_PADDING = 3.0  # letters
NO_VALUE = "—"


@dataclass(frozen=True)
class Grid:
    """A three-line table, with its cells as they are printed."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]

    def shares_of_width(self) -> list[float]:
        """Where room is short, titles wrap first, and then texts; a number or a unit never does."""
        least, for_cells, widths = [], [], []
        for n, heading in enumerate(self.header):
            title, _, unit = heading.partition("\n")
            cells = [row[n] for row in self.rows]
            unbroken = max(map(_number_width, cells)) if self.numeric[n] else 6
            least.append(_PADDING + max(unbroken, display_width(unit), 4))
            texts = max(min(display_width(title), 8), *map(display_width, cells))
            for_cells.append(max(least[n], _PADDING + texts))
            widths.append(max(for_cells[n], _PADDING + min(display_width(title), 14)))
        for floor in (for_cells, least):
            while sum(widths) > _LETTERS_IN_A_LINE and widths != floor:
                spare = [n for n, width in enumerate(widths) if width > floor[n]]
                widest = max(spare, key=widths.__getitem__)
                widths[widest] = max(widths[widest] - 1, floor[widest])
        return [width / sum(widths) for width in widths]


def _number_width(text: str) -> float:
    """In the widest font that an office suite is seen to put in place of Times New Roman."""
    return sum(1.3 if each.isdigit() else 0.8 if each in ",.-" else 2.0 for each in text)


def _in_large_units(table: Table) -> Table:
    """Columns of large amounts count in 万 or 亿."""
    columns, sizes = [], []
    for n, column in enumerate(table.columns):
        amounts = sorted(abs(cell) for row in table.rows if isinstance(cell := row[n], float))
        size, word = (
            magnitude(amounts[len(amounts) // 2] * 2)
            if amounts and scalable(column.unit)
            else (1.0, "")
        )
        columns.append(Described(column.title, word + column.unit))
        sizes.append(size)

    def scaled(row: list[Cell]) -> list[Cell]:
        return [
            cell / size if isinstance(cell, float) else cell
            for cell, size in zip(row, sizes, strict=True)
        ]

    return replace(
        table,
        columns=columns,
        rows=list(map(scaled, table.rows)),
        total=table.total and scaled(table.total),
    )


def _rows_in_large_units(table: Table) -> Table:
    """Likewise where each row is a quantity, in the columns that have no unit of their own."""
    rows: list[list[Cell]] = []
    for quantity, (_, *cells) in zip(table.quantities, table.rows, strict=True):
        amounts = {
            n: cell
            for n, cell in enumerate(cells)
            if isinstance(cell, float) and not table.columns[n + 1].unit and scalable(quantity.unit)
        }
        size, word = magnitude(next(iter(amounts.values()), 0.0))
        shown = (amounts[n] / size if n in amounts else cell for n, cell in enumerate(cells))
        rows.append([str(Described(quantity.title, word + quantity.unit)), *shown])
    return replace(table, rows=rows)


def printed(table: Table, caption: str) -> Grid:
    table = (_rows_in_large_units if table.quantities else _in_large_units)(table)
    rows = [*table.rows[:MOST_ROWS], *([table.total] if table.total else [])]
    decimals = [column_decimals(table, n) for n in range(len(table.columns))]
    numeric = [not any(isinstance(row[n], str) for row in rows) for n in range(len(table.columns))]
    texts = [
        [
            cell
            if isinstance(cell, str)
            else NO_VALUE * is_number
            if cell is None
            else plain(cell, places)
            for cell, places, is_number in zip(row, decimals, numeric, strict=True)
        ]
        for row in rows
    ]
    header = [
        column.title + (f"\n({column.unit})" if column.unit else "") for column in table.columns
    ]
    return Grid(caption, header, texts, numeric)
