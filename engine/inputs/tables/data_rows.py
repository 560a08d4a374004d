"""The rows of a sheet that are data: without titles, notes, blank rows and repeated headers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.vocabulary import squeezed
from engine.inputs.tables.headers import Header, find_heading, is_comment
from engine.inputs.tables.sheets import Sheet
from engine.inputs.text.values import cell_text, is_dash, name_text, to_number

TOTAL = re.compile(
    r".{0,8}(合计|总计|小计|汇总)|全(国|省|市|州|区|县|旗|镇|乡|街道|流域)|(grand|sub)?total|sum"
)
_NOTE = re.compile(
    r"\(?(注|附注|备注|说明|资料来源|数据来源|来源|填表|制表|填报|审核|单位负责|notes?|sources?)\b"
    r"|\(?(注|附注|备注|说明)[\d:]|[^:]{1,12}:|[#*]|.*续表|\d[.、]\D"
)


@dataclass(frozen=True)
class Body:
    headers: list[Header]
    rows: list[list[Any]]  # each as long as the headers
    lines: list[int]  # each row's number in the file
    units: tuple[str, ...]
    title: str

    def column(self, position: int) -> list[Any]:
        return [row[position] for row in self.rows]

    def only(self, keep: list[bool]) -> "Body":
        rows = [row for row, kept in zip(self.rows, keep, strict=True) if kept]
        lines = [line for line, kept in zip(self.lines, keep, strict=True) if kept]
        return replace(self, rows=rows, lines=lines)


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(TOTAL.fullmatch(squeezed(cell).rstrip(":")))


def body_of(sheet: Sheet, known: Callable[[Header], bool], file: str) -> Body | None:
    bodies = [body for part in _side_by_side(sheet) if (body := _read_part(part, known, file))]
    return _joined(bodies) if len(bodies) > 1 else next(iter(bodies), None)


def _read_part(sheet: Sheet, known: Callable[[Header], bool], file: str) -> Body | None:
    heading = find_heading(sheet, known)
    if heading is None:
        return None
    width, start = len(heading.headers), heading.first_data_row
    named = max((n + 1 for n, header in enumerate(heading.headers) if header.text), default=0)
    above = {_texts(row) for row in sheet.rows[max(start - 8, 0) : start]}
    first_cells = {texts[0] for texts in above if texts}
    rows, lines = [], []
    for line, row in enumerate(sheet.rows[start:], start + 1):
        filled = [cell for cell in row if cell is not None and cell != ""]
        if not filled or is_comment(row):
            continue
        if isinstance(filled[0], str) and not (len(filled) > 1 and filled[0][:4].isdigit()):
            repeated = name_text(filled[0]) in first_cells and _texts(row) in above
            if repeated or _is_note(_texts(row)):
                continue
        if sheet.delimiter and any(map(cell_text, row[named:])):
            raise InputError(
                "ragged_row",
                tr(
                    "{file}, row {row}: there are more cells than the header has.",
                    file=file,
                    row=line,
                ),
                tr("A number may hold a comma, or a name a space. Mend it, or save as .xlsx."),
            )
        rows.append(row if len(row) == width else (row + [""] * width)[:width])
        lines.append(line)
    return Body(heading.headers, rows, lines, heading.units, heading.title) if rows else None


def _texts(row: list[Any]) -> tuple[str, ...]:
    return tuple(filter(None, map(name_text, row)))


def _is_note(texts: tuple[str, ...]) -> bool:
    if not re.search(r"[^\W_]", "".join(texts)):  # a rule, or a row of dashes
        return True
    if len(texts) > 1 and any(to_number(text) is not None or is_dash(text) for text in texts):
        return False
    return bool(_NOTE.match(squeezed(texts[0]))) or (len(texts) == 1 and len(texts[0]) > 20)


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    """A yearbook page may continue to the right of a blank column, with its own names."""
    rows = sheet.rows
    if len(rows) > 2000:
        return [sheet]
    width = max(map(len, rows), default=0)
    columns = [[name_text(row[n]) for row in rows if n < len(row)] for n in range(min(width, 200))]
    starts = [
        n for n, cells in enumerate(columns) if any(cells) and (n == 0 or not any(columns[n - 1]))
    ]

    def names(n: int) -> set[str]:
        return {cell for cell in columns[n] if cell and to_number(cell) is None}

    starts = starts[:1] + [n for n in starts[1:] if names(n) & names(starts[0])]
    if len(starts) < 2:
        return [sheet]
    return [
        Sheet(
            sheet.name,
            [row[left:right] for row in rows],
            [
                ((a, b - left), (c, d - left))
                for (a, b), (c, d) in sheet.merges
                if left <= b < right
            ],
        )
        for left, right in zip(starts, [*starts[1:], width], strict=True)
    ]


def _joined(bodies: list[Body]) -> Body:
    """Parts joined by the names in their first columns: more rows, more columns, or both."""
    headers = {header.text: header for body in bodies for header in body.headers[1:] if header.text}
    cells: dict[tuple[str, int], dict[str, Any]] = {}
    lines: dict[tuple[str, int], int] = {}
    for body in bodies:
        for row, line in zip(body.rows, body.lines, strict=True):
            found = {
                h.text: cell for h, cell in zip(body.headers[1:], row[1:], strict=True) if h.text
            }
            key = (name_text(row[0]), 0)
            while cells.get(key, {}).keys() & found.keys():  # a name that really stands twice
                key = (key[0], key[1] + 1)
            cells.setdefault(key, {}).update(found)
            lines.setdefault(key, line)
    rows = [[key[0], *(found.get(text, "") for text in headers)] for key, found in cells.items()]
    units = tuple(dict.fromkeys(unit for body in bodies for unit in body.units))
    return Body(
        [bodies[0].headers[0], *headers.values()],
        rows,
        list(lines.values()),
        units,
        bodies[0].title,
    )
