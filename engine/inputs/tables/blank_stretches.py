"""Closes vast blank stretches of a sheet, so that one far cell does not cost a million rows."""

import io
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name, xl_rowcol_to_cell

from engine.inputs.tables.cell_formats import sheet_parts
from engine.inputs.text.values import CellValue, cell_text

_MOST_BLANK_ROWS, _MOST_BLANK_COLUMNS = 1000, 100
_KEPT_BLANKS = 2
_MOST_STRAYS = 5
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?:[^>]*? )?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_REFERENCE = re.compile(
    rb'(<(?:\w+:)?(?:c|row|mergeCell|dimension) (?:[^>]*? )?r(?:ef)?=")([A-Z\d:]+)'
)
_ADDRESS = re.compile(r"([A-Z]*)(\d+)")
Rows = Sequence[Sequence[CellValue]]


@dataclass(frozen=True)
class Axis:
    """Rows or columns, from 0. Each stretch is given by the filled places before and after it."""

    stretches: tuple[tuple[int, int], ...] = ()
    last: int = 0

    @classmethod
    def of(cls, filled: Iterable[int], most_blank: int) -> "Axis":
        places = [-1, *sorted(filled)]
        wide = [(one, other) for one, other in pairwise(places) if other - one > most_blank]
        return cls(tuple(wide), places[-1])

    def closed(self, place: int) -> int:
        place = min(place, self.last + _KEPT_BLANKS)
        return place - sum(
            max(min(place, after - 1) - before - _KEPT_BLANKS, 0)
            for before, after in self.stretches
        )

    def in_file(self, place: int) -> int:
        """The reverse, for a filled place."""
        ends = [after for _, after in self.stretches]
        passed = bisect_right([self.closed(end) for end in ends], place)
        return place + (ends[passed - 1] - self.closed(ends[passed - 1]) if passed else 0)

    @property
    def first_far(self) -> int | None:
        """Once closed, the first place beyond a stretch that has something before it."""
        return next((self.closed(after) for before, after in self.stretches if before >= 0), None)


@dataclass(frozen=True)
class Closing:
    rows: Axis = Axis()
    columns: Axis = Axis()

    @property
    def is_needed(self) -> bool:
        return bool(self.rows.stretches or self.columns.stretches)


@dataclass(frozen=True)
class FarCells:
    """What the user is told of a sheet whose stretches were closed."""

    strays: dict[str, str] = field(default_factory=dict)  # by their address; they are not read
    are_renumbered: bool = False


def closed_workbook(workbook: bytes) -> tuple[bytes, dict[str, Closing]]:
    """An .xlsx workbook's reader lays out every cell up to the farthest, so this comes before it."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        parts = {
            name: part for name, part in sheet_parts(package).items() if part in package.namelist()
        }
        closings = {name: _closing_of_xml(package.read(part)) for name, part in parts.items()}
        needed = {parts[name]: each for name, each in closings.items() if each.is_needed}
        if not needed:
            return workbook, closings
        closed = io.BytesIO()
        with zipfile.ZipFile(closed, "w") as copy:
            for part in package.namelist():
                xml = package.read(part)
                copy.writestr(part, _closed_xml(xml, needed[part]) if part in needed else xml)
    return closed.getvalue(), closings


def _closing_of_xml(xml: bytes) -> Closing:
    letters, numbers = set(), set()
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        numbers.add(cell[2])
    columns = (xl_cell_to_rowcol(f"{each.decode()}1")[1] for each in letters)
    return _closing((int(each) - 1 for each in numbers), columns)


def _closing(rows: Iterable[int], columns: Iterable[int]) -> Closing:
    return Closing(Axis.of(rows, _MOST_BLANK_ROWS), Axis.of(columns, _MOST_BLANK_COLUMNS))


def _closed_xml(xml: bytes, closing: Closing) -> bytes:
    def address(found: re.Match[str]) -> str:
        letters = found[1] and xl_col_to_name(
            closing.columns.closed(xl_cell_to_rowcol(found[0])[1])
        )
        return f"{letters}{closing.rows.closed(int(found[2]) - 1) + 1}"

    return _REFERENCE.sub(
        lambda found: found[1] + _ADDRESS.sub(address, found[2].decode()).encode(), xml
    )


def closed_rows(rows: Rows) -> tuple[Rows, Closing]:
    """The same for a sheet that has been read. Blank rows at its end go too."""
    if len(rows) <= _MOST_BLANK_ROWS:
        return rows, Closing()
    filled = [n for n, row in enumerate(rows) if row.count("") < len(row)]
    axis = Axis.of(filled, _MOST_BLANK_ROWS)
    if not axis.stretches:
        return rows[: axis.last + 1], Closing()
    closed: list[Sequence[CellValue]] = [[""] * len(rows[0])] * (axis.closed(axis.last) + 1)
    for number in filled:
        closed[axis.closed(number)] = rows[number]
    return closed, Closing(axis)


def without_strays(rows: Rows, closing: Closing) -> tuple[Rows, FarCells]:
    """A few lone cells far from all others are slips. More than that are a table of their own."""
    if not closing.is_needed:
        return rows, FarCells()
    height, width = closing.rows.first_far, closing.columns.first_far
    far = [
        (number, place)
        for number, row in enumerate(rows)
        for place in range(0 if height and number >= height else width or len(row), len(row))
        if cell_text(row[place])
    ]
    near = [row[:width] for row in rows[:height]]
    near_count = sum(bool(cell_text(cell)) for row in near[:_MOST_BLANK_ROWS] for cell in row)
    if len(far) > min(_MOST_STRAYS, near_count) or len({number for number, _ in far}) < len(far):
        return rows, FarCells(are_renumbered=True)
    strays = {
        str(
            xl_rowcol_to_cell(closing.rows.in_file(number), closing.columns.in_file(place))
        ): cell_text(rows[number][place])
        for number, place in far
    }
    begins_far = any(
        before < 0 for axis in (closing.rows, closing.columns) for before, _ in axis.stretches
    )
    return near, FarCells(strays, are_renumbered=begins_far)
