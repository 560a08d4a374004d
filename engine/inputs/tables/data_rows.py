"""The rows of a sheet that are data: without titles, notes, blank rows and repeated headers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.headers import Header, find_heading, is_comment
from engine.inputs.tables.sheets import Sheet, SheetRow, padded
from engine.inputs.text.values import CellValue, cell_text, is_dash, name_text, to_number

_TOTAL = re.compile(
    r".{0,8}(合计|总计|小计|汇总)|全(国|省|市|州|区|县|旗|镇|乡|街道|流域)|(grand|sub)?total|sum"
)
_NOTE = re.compile(
    r"\(?(注|附注|备注|说明|资料来源|数据来源|来源|填表|制表|填报|审核|单位负责|notes?|sources?)\b"
    r"|\(?(注|附注|备注|说明)[\d:]|[^:]{1,12}:|[#*]|.*续表|\d[.、]\D"
)


@dataclass(frozen=True)
class Body:
    """The data rows of a sheet, under their headers."""

    headers: list[Header]
    rows: list[SheetRow]  # each as long as the headers
    lines: list[int]  # each row's number in the file
    units: tuple[str, ...]  # from a 单位： line above the header
    title: str  # all that stands above the header

    def column(self, position: int) -> list[CellValue]:
        return [row[position] for row in self.rows]

    def only(self, keep: list[bool]) -> "Body":
        """The same table with only the rows for which `keep` is true."""
        rows = [row for row, kept in zip(self.rows, keep, strict=True) if kept]
        lines = [line for line, kept in zip(self.lines, keep, strict=True) if kept]
        return replace(self, rows=rows, lines=lines)


def is_total(cell: CellValue) -> bool:
    """Whether the cell names a total, as 合计 and 全县 do."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(comparable_text(cell).rstrip(":")))


def body_of(sheet: Sheet, is_known: Callable[[Header], bool], file: str) -> Body | None:
    """The table on a sheet, or None if it has none. `is_known` tells the headers looked for."""
    bodies = []
    for part in _side_by_side_parts(sheet):
        if body := _read_part(part, is_known, file):
            bodies.append(body)
    if len(bodies) > 1:
        return _join_by_name(bodies)
    return bodies[0] if bodies else None


def _read_part(sheet: Sheet, is_known: Callable[[Header], bool], file: str) -> Body | None:
    heading = find_heading(sheet, is_known)
    if heading is None:
        return None
    start = heading.first_data_row
    named_width = max((n + 1 for n, header in enumerate(heading.headers) if header.text), default=0)
    heading_rows = {_texts(row) for row in sheet.rows[max(start - 8, 0) : start]}
    rows, lines = [], []
    for line, row in enumerate(sheet.rows[start:], start + 1):
        if not _is_data(row, heading_rows):
            continue
        if sheet.delimiter and any(map(cell_text, row[named_width:])):
            message = tr(
                "{file}, row {row}: there are more cells than the header has.", file=file, row=line
            )
            mend = tr("A number may hold a comma, or a name a space. Mend it, or save as .xlsx.")
            raise InputError("ragged_row", message, mend)
        rows.append(padded(row, len(heading.headers)))
        lines.append(line)
    return Body(heading.headers, rows, lines, heading.units, heading.title) if rows else None


def _is_data(row: SheetRow, heading_rows: set[tuple[str, ...]]) -> bool:
    """False for a blank row, a comment, a note, and a heading repeated on a later page."""
    filled = [cell for cell in row if cell is not None and cell != ""]
    if not filled or is_comment(row):
        return False
    first = filled[0]
    if not isinstance(first, str) or (len(filled) > 1 and first[:4].isdigit()):
        return True  # it begins with a number or a date
    texts = _texts(row)
    repeats_heading = texts in heading_rows and name_text(first) != ""
    return not (repeats_heading or _is_note(texts))


def _texts(row: SheetRow) -> tuple[str, ...]:
    return tuple(filter(None, map(name_text, row)))


def _is_note(texts: tuple[str, ...]) -> bool:
    if not re.search(r"[^\W_]", "".join(texts)):  # a rule, or a row of dashes
        return True
    if len(texts) > 1 and any(to_number(text) is not None or is_dash(text) for text in texts):
        return False
    is_sentence = len(texts) == 1 and len(texts[0]) > 20
    return is_sentence or bool(_NOTE.match(comparable_text(texts[0])))


def _side_by_side_parts(sheet: Sheet) -> list[Sheet]:
    """Splits a yearbook page that continues to the right of a blank column."""
    if len(sheet.rows) > 2000:
        return [sheet]
    width = max(map(len, sheet.rows), default=0)
    starts = _part_starts(sheet, min(width, 200))
    if len(starts) < 2:
        return [sheet]
    ends = [*starts[1:], width]
    return [_column_range(sheet, start, end) for start, end in zip(starts, ends, strict=True)]


def _part_starts(sheet: Sheet, width: int) -> list[int]:
    """The first filled column, and each one after a blank column that repeats a word of it."""
    starts: list[int] = []
    first_words: set[str] = set()
    follows_blank = True
    for position in range(width):
        cells = [name_text(row[position]) for row in sheet.rows if position < len(row)]
        if follows_blank and any(cells):
            words = {cell for cell in cells if cell and to_number(cell) is None}
            if not starts:
                first_words = words
            if not starts or words & first_words:
                starts.append(position)
        follows_blank = not any(cells)
    return starts


def _column_range(sheet: Sheet, start: int, end: int) -> Sheet:
    merges = [
        merge._replace(left=merge.left - start, right=merge.right - start)
        for merge in sheet.merges
        if start <= merge.left < end
    ]
    return Sheet(sheet.name, [row[start:end] for row in sheet.rows], merges)


@dataclass
class _JoinedRow:
    name: str
    line: int
    cells: dict[str, CellValue]  # by header text


def _join_by_name(bodies: list[Body]) -> Body:
    """Joins parts by the names in their first columns, into more rows, more columns, or both."""
    joined: list[_JoinedRow] = []
    by_name: dict[str, list[_JoinedRow]] = {}
    for body in bodies:
        for row, line in zip(body.rows, body.lines, strict=True):
            name = name_text(row[0])
            pairs = zip(body.headers[1:], row[1:], strict=True)
            cells = {header.text: cell for header, cell in pairs if header.text}
            namesakes = by_name.setdefault(name, [])
            # A row that has one of these columns already is another row of the same name.
            partner = next((each for each in namesakes if not each.cells.keys() & cells), None)
            if partner is None:
                partner = _JoinedRow(name, line, {})
                namesakes.append(partner)
                joined.append(partner)
            partner.cells.update(cells)
    headers = {header.text: header for body in bodies for header in body.headers[1:] if header.text}
    return Body(
        headers=[bodies[0].headers[0], *headers.values()],
        rows=[[each.name, *(each.cells.get(text, "") for text in headers)] for each in joined],
        lines=[each.line for each in joined],
        units=tuple(dict.fromkeys(unit for body in bodies for unit in body.units)),
        title=bodies[0].title,
    )
