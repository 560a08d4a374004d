"""tables.xlsx: a sheet per table, with real numbers. Text is never taken for a formula."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from engine.core.safe_writing import replacing
from engine.report.tables.table import Cell, Table
from engine.report.text.numbers import column_decimals, display_width, plain

_HEADER_ROW = 2
_WIDEST = 60


def write_workbook(path: Path, name: str, tables: Sequence[Table]) -> None:
    with replacing(path) as temporary:
        book = xlsxwriter.Workbook(temporary, {"in_memory": True})
        book.set_properties({"title": name})
        styles = _Styles(book)
        for table in tables:
            sheet = book.add_worksheet(
                _sheet_name(table.title, [sheet.name for sheet in book.worksheets()])
            )
            _write_table(sheet, styles, name, table)
        close_workbook(book)


def close_workbook(book: Any) -> None:
    try:
        book.close()
    except FileCreateError as failure:
        raise failure.args[0] from failure


class _Styles:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[tuple[tuple[str, Any], ...], Any] = {}

    def get(self, **looks: Any) -> Any:
        key = tuple(sorted(looks.items()))
        if key not in self._made:
            self._made[key] = self._book.add_format(
                {"font_name": "宋体", "font_size": 10, "valign": "vcenter", **looks}
            )
        return self._made[key]


def _sheet_name(title: str, taken: list[str]) -> str:
    base = re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip() or "1"
    names = (base if n == 1 else f"{base[:27]} {n}" for n in range(1, 1000))
    return next(name for name in names if name.lower() not in {each.lower() for each in taken})


def _write_table(sheet: Any, styles: _Styles, name: str, table: Table) -> None:
    sheet.write_string(0, 0, f"{name}  {table.title}".strip(), styles.get(bold=True, font_size=13))
    sheet.write_string(1, 0, table.note, styles.get(font_color="#666666"))
    sheet.set_row(0, 24)
    sheet.set_row(_HEADER_ROW, 42)
    rows = [*table.rows, *([table.total] if table.total else [])]
    header = styles.get(
        bold=True, text_wrap=True, align="center", top=2, bottom=1, bg_color="#e8f1f0"
    )
    widths = []
    for column, described in enumerate(table.columns):
        sheet.write_string(
            _HEADER_ROW,
            column,
            described.title + (f"\n({described.unit})" if described.unit else ""),
            header,
        )
        cells = [row[column] for row in rows]
        texts = _write_column(sheet, styles, table, column, cells)
        needed = max(
            display_width(described.title) / 2 + 2,
            len(described.unit) + 2,
            *map(display_width, texts),
            8,
        )
        widths.append(min(needed + 2, _WIDEST))
        sheet.set_column(column, column, widths[-1])
    sheet.freeze_panes(_HEADER_ROW + 1, 1)
    sheet.set_paper(9)
    sheet.repeat_rows(_HEADER_ROW)
    sheet.set_footer("&C&P / &N")
    sheet.center_horizontally()
    if sum(widths) > 90:
        sheet.set_landscape()
    sheet.repeat_columns(0)
    sheet.fit_to_pages(max(round(sum(widths) / 150), 1), 0)


def _write_column(
    sheet: Any, styles: _Styles, table: Table, column: int, cells: list[Cell]
) -> list[str]:
    texts, decimals = [], column_decimals(table, column)
    for n, cell in enumerate(cells):
        is_total = table.total is not None and n == len(cells) - 1
        looks: dict[str, Any] = {
            "bold": is_total,
            "top": int(is_total),
            "bottom": 2 * (n == len(cells) - 1),
        }
        place = (_HEADER_ROW + 1 + n, column)
        if cell is None:
            sheet.write_blank(*place, None, styles.get(**looks))
        elif isinstance(cell, str):
            sheet.write_string(
                *place,
                cell,
                styles.get(
                    **looks, text_wrap=display_width(cell) > _WIDEST - 2, indent=int(column > 0)
                ),
            )
            texts.append(cell)
        else:
            places = len(plain(cell).partition(".")[2]) if decimals is None else decimals
            sheet.write_number(
                *place,
                cell,
                styles.get(**looks, num_format="#,##0" + "." * bool(places) + "0" * places),
            )
            texts.append(plain(cell, decimals))
    return texts
