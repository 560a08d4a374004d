"""Turns round a table that has a column for each zone, and a row for each quantity."""

import re
from dataclasses import replace
from itertools import pairwise

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.layout.blocks import Region, is_note
from engine.inputs.tables.layout.heading import title_of
from engine.inputs.tables.sheets import Merge, SheetRow, padded
from engine.inputs.text.values import CellValue, cell_text, is_ditto, to_number

_SECTION = re.compile(r"[一二三四五六七八九十]+、")
_NUMBERING = ("序号", "编号", "代码", "指标代码")


def turned(region: Region) -> Region:
    """The region with rows for columns. Its title and notes are taken off first."""
    width = max(map(len, region.cells.rows), default=0)
    rows = [list(padded(row, width)) for row in region.cells.rows]
    _fill_merged_texts(rows, region.cells.merges)
    for above, row in pairwise(rows):
        row[:] = [upper if is_ditto(cell) else cell for upper, cell in zip(above, row, strict=True)]
    first = next((n for n, row in enumerate(rows) if _is_table_row(row)), len(rows))
    kept = [n for n in range(first, len(rows)) if _is_table_row(rows[n])]
    columns = [n for n in range(width) if kept and not _numbers_the_rows(rows, kept, n)]
    sections = _section_of_rows(rows, first + 1)
    cells: list[SheetRow] = [[rows[row][column] for row in kept] for column in columns]
    cells = [["", *line[1:]] if _gives_the_years(line) else line for line in cells]
    lines = [region.places[column] + 1 for column in columns]
    if cells and any(sections.get(row) for row in kept):
        # A section's name becomes a header above those of its rows, in a line of no column.
        cells.insert(0, [cells[0][0], *(sections.get(row, "") for row in kept[1:])])
        lines.insert(0, lines[0])
    notes = [rows[n] for n in range(first, len(rows)) if n not in kept and is_note(rows[n])]
    return Region(
        # A merge of one cell tells the header's reader that no name is to be spread sideways.
        cells=replace(region.cells, rows=cells, merges=[Merge(0, 0, 0, 0)], delimiter=""),
        lines=lines,
        places=[region.lines[row] - 1 for row in kept],
        is_turned=True,
        title=title_of([*rows[:first], *(row for row in notes if "单位" in title_of([row]))]),
    )


def _gives_the_years(line: SheetRow) -> bool:
    """Without its label, it is read as a row of the header."""
    years = [cell_text(cell) for cell in line[1:] if cell_text(cell)]
    is_named = bool(re.fullmatch(".{0,2}(年[份度]?|时间)|year", comparable_text(line[0])))
    return is_named and all(re.fullmatch(r"(19|20)\d\d年?", year) for year in years)


def _numbers_the_rows(rows: list[list[CellValue]], kept: list[int], column: int) -> bool:
    header, *cells = (rows[n][column] for n in kept)
    has_words = any(re.search(r"[^\W\d]{2}", cell_text(cell)) for cell in cells)
    return comparable_text(header) in _NUMBERING and not has_words


def _fill_merged_texts(rows: list[list[CellValue]], merges: list[Merge]) -> None:
    for merge in merges:
        if merge.top < len(rows) and to_number(rows[merge.top][merge.left]) is None:
            for row in rows[merge.top : merge.bottom + 1]:
                for column in range(merge.left, min(merge.right + 1, len(row))):
                    row[column] = rows[merge.top][merge.left]


def _is_table_row(row: SheetRow) -> bool:
    texts = {cell_text(cell) for cell in row} - {""}
    is_unit_line = any(re.match("单位[:：]", text) for text in texts)
    return len(texts) > 1 and not is_unit_line and not is_note(row)


def _section_of_rows(rows: list[list[CellValue]], start: int) -> dict[int, str]:
    """For each row, the name above it that has no figures, is numbered 一、 or is less indented."""
    sections = {}
    section = unindented = ""
    for n in range(start, len(rows)):
        name = next((cell for cell in rows[n] if cell_text(cell)), "")
        if not isinstance(name, str) or not name:
            continue
        if _SECTION.match(name.strip()) or not _is_table_row(rows[n]):
            section = unindented = cell_text(name)
        elif name[0].isspace():
            sections[n] = unindented
        else:
            sections[n], unindented = section, cell_text(name)
    return {n: re.sub(r"[(（].*", "", name) for n, name in sections.items()}
