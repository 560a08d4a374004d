"""Writes tables as a workbook: a sheet each, with real numbers. Text is never taken for a formula."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from engine.core.publishing.one_file import publish_bytes
from engine.report.tables.table import Table, column_heading
from engine.report.text.numbers import column_decimals, display_width, format_number
from engine.report.text.richtext import printable

_HEADER_ROW = 2  # counted from 0, under the title and the note
# Widths are in Latin letters.
_WIDEST_COLUMN = 60
_PORTRAIT_WIDTH = 90
_LANDSCAPE_WIDTH = 150
# Excel's numbers for kinds of border, and for a paper size.
_NO_LINE, _THIN_LINE, _THICK_LINE = 0, 1, 2
_A4 = 9


def write_workbook(path: Path, name: str, tables: Sequence[Table]) -> None:
    publish_bytes(path, workbook_bytes(name, tables))


def workbook_bytes(name: str, tables: Sequence[Table]) -> bytes:
    """The tables, each headed by the project's `name` and its own title."""
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"title": printable(name)})
        formats = _Formats(book)
        for table in tables:
            taken = [sheet.name for sheet in book.worksheets()]
            sheet = book.add_worksheet(_sheet_name(printable(table.title), taken))
            _write_table(sheet, formats, printable(name), table)
    return data.getvalue()


class _Formats:
    """Makes each cell format of a workbook once, however many cells use it."""

    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._made: dict[tuple[tuple[str, object], ...], Format] = {}

    def get(self, **properties: object) -> Format:
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            usual = {"font_name": "宋体", "font_size": 10, "valign": "vcenter"}
            self._made[key] = self._book.add_format(usual | properties)
        return self._made[key]


def _sheet_name(title: str, taken: list[str]) -> str:
    """A name that Excel allows: at most 31 characters, none of them forbidden, and not yet taken."""
    stem = re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip() or "1"
    taken_in_lower_case = {name.lower() for name in taken}
    name = stem
    number = 1
    while name.lower() in taken_in_lower_case:
        number += 1
        name = f"{stem[:27]} {number}"
    return name


def _write_table(sheet: Worksheet, formats: _Formats, name: str, table: Table) -> None:
    sheet.write_string(0, 0, f"{name}  {table.title}".strip(), formats.get(bold=True, font_size=13))
    sheet.write_string(1, 0, table.note, formats.get(font_color="#666666"))
    sheet.set_row(0, 24)
    sheet.set_row(_HEADER_ROW, 42)
    header_format = formats.get(
        bold=True,
        text_wrap=True,
        align="center",
        top=_THICK_LINE,
        bottom=_THIN_LINE,
        bg_color="#e8f1f0",
    )
    widths = []
    for position, column in enumerate(table.columns):
        sheet.write_string(_HEADER_ROW, position, column_heading(column), header_format)
        shown = _write_column(sheet, formats, table, position)
        title_on_two_lines = display_width(column.title) / 2 + 2
        unit_in_brackets = len(column.unit) + 2
        needed = max(title_on_two_lines, unit_in_brackets, *map(display_width, shown), 8)
        width = min(needed + 2, _WIDEST_COLUMN)
        sheet.set_column(position, position, width)
        widths.append(width)
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    _set_up_printing(sheet, sum(widths))


def _write_column(sheet: Worksheet, formats: _Formats, table: Table, position: int) -> list[str]:
    """Writes the cells under one heading. Returns them as Excel shows them."""
    cells = [row[position] for row in table.rows]
    if table.total:
        cells.append(table.total[position])
    decimals = column_decimals(table, position)
    shown = []
    for number, cell in enumerate(cells, 1):
        row = _HEADER_ROW + number
        is_last = number == len(cells)
        is_total = is_last and table.total is not None
        of_row = {
            "bold": is_total,
            "top": _THIN_LINE if is_total else _NO_LINE,
            "bottom": _THICK_LINE if is_last else _NO_LINE,
        }
        if cell is None:
            sheet.write_blank(row, position, None, formats.get(**of_row))
        elif isinstance(cell, str):
            wraps = display_width(cell) > _WIDEST_COLUMN - 2
            text_format = formats.get(**of_row, text_wrap=wraps, indent=1 if position else 0)
            sheet.write_string(row, position, cell, text_format)
            shown.append(cell)
        else:
            number_format = formats.get(**of_row, num_format=_number_format(cell, decimals))
            sheet.write_number(row, position, cell, number_format)
            shown.append(format_number(cell, decimals))
    return shown


def _number_format(value: float, decimals: int | None) -> str:
    """Excel's code for so many decimals; with None, for as many as this value is shown with."""
    if decimals is None:
        _, _, fraction = format_number(value).partition(".")
        decimals = len(fraction)
    return "#,##0." + "0" * decimals if decimals else "#,##0"


def _set_up_printing(sheet: Worksheet, table_width: float) -> None:
    """A4 with page numbers, and the headings and the rows' names repeated on each page."""
    sheet.set_paper(_A4)
    sheet.repeat_rows(_HEADER_ROW)
    sheet.repeat_columns(0)
    sheet.set_footer("&C&P / &N")
    sheet.center_horizontally()
    if table_width > _PORTRAIT_WIDTH:
        sheet.set_landscape()
    pages_across = max(round(table_width / _LANDSCAPE_WIDTH), 1)
    sheet.fit_to_pages(pages_across, 0)
