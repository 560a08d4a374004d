"""Finds the header of a sheet among its titles and notes, and splits names from units."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.sheets import Sheet, SheetRow
from engine.inputs.text.units import parse_unit
from engine.inputs.text.values import cell_text, is_dash, name_text, to_date, to_number

_SEARCHED_ROWS = 60
_UNIT_LINE = re.compile(r"(?<!填报)(?<!编制)(?<!报送)(?<!制表)(?:单位|units?):([^)]+)")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_BEFORE_A_UNIT = re.compile(r"[/_, ]|(?<=[\u4e00-\u9fff])(?=[a-zA-Z%])")
# Under a group's name, these say nothing of what a column holds.
_YEAR_OR_TOTAL = re.compile(r"\d{4}年?|合计|小计|总计|总数|数量|面积|total")


@dataclass(frozen=True)
class Header:
    """The header of one column, put together from all the cells above it."""

    text: str  # as shown to the user, and as named in a mapping by hand
    labels: tuple[str, ...]  # what it may be recognised by, the most exact first
    unit: str

    @property
    def is_part(self) -> bool:
        """Whether 其中 or # marks the column as a part of the column before it."""
        return any(
            comparable_text(part).startswith(("其中", "#")) for part in self.text.split(" / ")
        )


@dataclass(frozen=True)
class Heading:
    """Everything on a sheet above its first row of data."""

    headers: list[Header]
    first_data_row: int
    units: tuple[str, ...]  # from a 单位： line above the header
    title: str  # all that stands above the header


class _HeaderCell(NamedTuple):
    name: str
    remarks: str  # what stands in brackets, apart from the unit
    unit: str


@lru_cache(maxsize=4096)
def _parse_cell(text: str) -> _HeaderCell:
    """Splits a cell such as 猪(出栏,万头) or area_km2 into its name, its remarks and its unit."""
    text = unicodedata.normalize("NFKC", text).replace("【", "(").replace("】", ")")[:200]
    text = re.sub(r"(单位|unit) ?:", "", text)
    if parse_unit(text) and not re.fullmatch(r"[a-zA-Z]|人口", text, re.IGNORECASE):
        return _HeaderCell("", "", text.strip("() "))
    return _with_trailing_unit(text) or _with_brackets(text)


def _with_trailing_unit(text: str) -> _HeaderCell | None:
    """Reads a name that is followed by its unit without brackets, as in 水田/万亩."""
    for cut in _BEFORE_A_UNIT.finditer(text):
        name, tail = text[: cut.start()], text[cut.end() :]
        unit = tail.replace("_", "/") if cut[0] == "_" else tail
        is_lone_letter = len(tail) == 1 and tail.isalpha() and tail.isascii() and tail != "t"
        if not is_lone_letter and parse_unit(unit) and name and "(" not in name:
            return _HeaderCell(_label(name), "", unit)
    return None


def _with_brackets(text: str) -> _HeaderCell:
    pieces: list[str] = []
    for inside in _BRACKETS.findall(text):
        pieces += [inside] if parse_unit(inside) else inside.split(",")
    unit = next((piece for piece in pieces if parse_unit(piece)), "")
    remarks = "".join(piece for piece in pieces if piece != unit)
    return _HeaderCell(_label(_BRACKETS.sub("", text)), _label(remarks), unit)


def _label(text: str) -> str:
    """The text as headers are compared: without spaces, punctuation, numbering or 其中."""
    return re.sub(r"^(#|其中:?|\d{1,2}[.、](?=\D))|[_*:\-]", "", comparable_text(text))


def header_of(texts: list[str]) -> Header:
    """The header made of the cells above one column, given from the top down."""
    texts = [text for text in dict.fromkeys(texts) if text and not is_dash(text)]
    cells = [_parse_cell(text) for text in texts]
    lowest_unit = next((cell.unit for cell in reversed(cells) if cell.unit), "")
    return Header(" / ".join(texts), _labels_of(cells), lowest_unit)


def _labels_of(cells: list[_HeaderCell]) -> tuple[str, ...]:
    """All the cells together, then the lowest two, the lowest, and that without its remarks."""
    named = [cell for cell in cells if cell.name or cell.remarks]
    while len(named) > 1 and _YEAR_OR_TOTAL.fullmatch(named[-1].name):
        named.pop()
    if not named:
        return ()
    full = [cell.name + cell.remarks for cell in named]
    labels = ["".join(full), "".join(full[-2:]), full[-1], named[-1].name]
    return tuple(label for label in dict.fromkeys(labels) if label)


def named_by_hand(headers: list[Header], text: str) -> list[int]:
    """The position of the header that the user means by `text`, or of several joined by +.

    The list is empty if any of them is not found.
    """
    exact = [
        n
        for n, header in enumerate(headers)
        if comparable_text(header.text) == comparable_text(text)
    ]
    if exact:
        return exact[:1]
    by_label = [n for n, header in enumerate(headers) if _label(text) in header.labels]
    if len(by_label) == 1:
        return by_label
    pieces = re.split("[+＋]", text)
    if len(pieces) == 1:
        return []
    found = [named_by_hand(headers, piece) for piece in pieces if piece.strip()]
    if not all(found):
        return []
    return list(dict.fromkeys(positions[0] for positions in found))


def is_comment(row: SheetRow) -> bool:
    return bool(row) and isinstance(row[0], str) and row[0].startswith(("##", "# ", "//"))


def find_heading(sheet: Sheet, is_known: Callable[[Header], bool]) -> Heading | None:
    """Finds the row with the most known names, and the rows above and below that belong to it."""
    top = _top_rows(sheet)
    candidates = [n for n, row in top.items() if _distinct_texts(row) > 1]
    if not candidates:
        return None
    first = last = _main_header_row(top, candidates, is_known)
    name_column = min(_first_filled(top[n]) for n in candidates if n >= first)
    while first - 1 in top and _joins_from_above(top[first - 1], top[first]):
        first -= 1
    while last + 1 in top and _joins_from_below(top[last + 1], top[last], name_column):
        last += 1
    rows = _without_row_labels([top[n] for n in range(first, last + 1)])
    if not any(first <= merge.top <= last for merge in sheet.merges):
        _spread_group_names(rows)
    headers = [header_of(list(texts)) for texts in zip(*rows, strict=True)]
    title = " ".join(
        comparable_text(cell) for n in top if n < first for cell in dict.fromkeys(top[n])
    )
    return Heading(headers, last + 1, _units_in(title), title)


def _main_header_row(
    top: dict[int, list[str]], candidates: list[int], is_known: Callable[[Header], bool]
) -> int:
    first_data_row = _first_data_row(top, candidates)

    def merit(n: int) -> tuple[float, bool, int]:
        row = top[n]
        names = {cell for cell in row if cell and not cell.isdigit()}
        score: float = sum(is_known(header_of([name])) for name in names)
        if ",1,2,3,4,5,6,7,8,9,10,11,12," in f",{','.join(row)},":  # the twelve months
            score += 12
        if first_data_row is not None and n >= first_data_row:
            score -= 1.5
        return score, not _is_note(row), -n  # a tie goes to a row that is no note, then the upper

    return max(candidates, key=merit)


def _first_data_row(top: dict[int, list[str]], candidates: list[int]) -> int | None:
    """The first row with numbers below a row of text only. It is data, whatever names it holds."""
    is_below_text = False
    for n in candidates:
        if _has_numbers(top[n]):
            if is_below_text:
                return n
        elif not _is_note(top[n]):
            is_below_text = True
    return None


def _units_in(title: str) -> tuple[str, ...]:
    """The units in a line such as 单位：万头、只."""
    units = []
    for cell in title.split():
        for line in _UNIT_LINE.findall(cell):
            units += [unit for unit in re.split(r"[,、;]", line) if parse_unit(unit)]
    return tuple(dict.fromkeys(units))


def _top_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The texts of the first rows that are not blank, by row number, with merged cells filled."""
    top: dict[int, list[str]] = {}
    for n, row in enumerate(sheet.rows):
        texts = [name_text(cell) for cell in row]
        if any(texts) and not is_comment(row):
            top[n] = texts
        if len(top) == _SEARCHED_ROWS:
            break
    width = max(map(len, top.values()), default=0)
    top = {n: row + [""] * (width - len(row)) for n, row in top.items()}
    for merge in sheet.merges:
        if merge.top in top and merge.left < width:
            for n in top.keys() & range(merge.top, min(merge.bottom, merge.top + 20) + 1):
                for column in range(merge.left, min(merge.right + 1, width)):
                    top[n][column] = top[merge.top][merge.left]
    return top


def _distinct_texts(row: list[str]) -> int:
    return len(set(row) - {""})


def _has_numbers(row: list[str]) -> bool:
    return any(
        to_number(cell) is not None or to_number(cell, decimal_comma=True) is not None
        for cell in row
    )


def _is_note(row: list[str]) -> bool:
    """Whether a cell has a colon outside brackets, as 单位：万亩 and 填表人：张三 have."""
    cells = [comparable_text(cell) for cell in row if cell]
    return any(re.search(r":(?![^(]*\))", cell) and not cell.startswith("其中") for cell in cells)


def _first_filled(row: list[str]) -> int:
    return next(n for n, cell in enumerate(row) if cell)


def _joins_from_above(row: list[str], below: list[str]) -> bool:
    """Whether the row names groups of the columns in the header row below it."""
    if _is_note(row) or _has_numbers(row):
        return False
    start, start_below = _first_filled(row), _first_filled(below)
    if _distinct_texts(row) > 1:
        return start < start_below or row[start_below] in ("", below[start_below])
    # One text is a group's name if it stands clear of the first column; else it is the title.
    return start != start_below and len(row[start]) <= 12


def _numbers_the_columns(row: list[str]) -> bool:
    """Official forms number their columns under the header: 甲, 1, 2, 3."""
    first, *rest = (comparable_text(cell).strip("()") for cell in row if cell)
    counts_up = rest == [str(n + 1) for n in range(len(rest))]
    return first in ("甲", "栏次") and len(rest) > 2 and counts_up


def _joins_from_below(row: list[str], above: list[str], name_column: int) -> bool:
    """Whether the row continues the header above it, with units, names, years or months."""
    cells = [cell for cell in row[name_column + 1 :] if cell]
    texts = [cell for cell in cells if not is_dash(cell)]
    if _numbers_the_columns(row) or (texts and all(map(parse_unit, texts))):
        return True
    has_own_name = row[name_column] not in ("", above[name_column])
    if has_own_name or not cells or row == above:
        return False
    numbers = [cell for cell in cells if to_number(cell) is not None]
    return all(map(_is_year, numbers)) or numbers == [str(month) for month in range(1, 13)]


def _is_year(text: str) -> bool:
    return len(text) == 4 and text[:2] in ("19", "20") and to_date(text) is not None


def _without_row_labels(rows: list[list[str]]) -> list[list[str]]:
    """A copy of the header rows without column numbers, or the word 单位 before a row of units."""
    if len(rows) > 1 and _numbers_the_columns(rows[-1]):
        rows = rows[:-1]
    cleaned = [list(rows[0])]
    for row in rows[1:]:
        cleaned.append(
            ["" if comparable_text(cell) in ("单位", "unit", "units") else cell for cell in row]
        )
    return cleaned


def _spread_group_names(rows: list[list[str]]) -> None:
    """Repeats a group's name over its columns: unmerged, it stands only above the first of them."""
    for row, below in pairwise(rows):
        for column in range(1, len(row)):
            if not row[column] and cell_text(below[column]) and cell_text(below[column - 1]):
                row[column] = row[column - 1]
