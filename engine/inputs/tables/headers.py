"""Finds the header of a sheet among its titles and notes, and splits names from units."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

from engine.core.vocabulary import squeezed
from engine.inputs.tables.sheets import Sheet
from engine.inputs.text.units import parse_unit
from engine.inputs.text.values import cell_text, is_dash, name_text, to_date, to_number

_SEARCHED_ROWS = 60
_UNIT_LINE = re.compile(r"(?<!填报)(?<!编制)(?<!报送)(?<!制表)(?:单位|units?):([^)]+)")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_TOTAL_WORDS = ("合计", "小计", "总计", "总数", "数量", "面积", "total")


@dataclass(frozen=True)
class Header:
    text: str  # as shown to the user, and as named in a mapping by hand
    labels: tuple[str, ...]  # what it may be recognised by, the most exact first
    unit: str

    @property
    def is_part(self) -> bool:
        """Of the column before it."""
        return any(squeezed(part).startswith(("其中", "#")) for part in self.text.split(" / "))


@dataclass(frozen=True)
class Heading:
    headers: list[Header]
    first_data_row: int
    units: tuple[str, ...]  # from a 单位： line above the header
    title: str  # all that stands above the header


@lru_cache(maxsize=4096)
def _split(text: str) -> tuple[str, str, str]:
    """A header cell's name, its remarks in brackets, and its unit."""
    text = unicodedata.normalize("NFKC", text).replace("【", "(").replace("】", ")")[:200]
    text = re.sub(r"(单位|unit) ?:", "", text)
    if parse_unit(text) and not re.fullmatch(r"[a-zA-Z]|人口", text, re.IGNORECASE):
        return "", "", text.strip("() ")
    for cut in re.finditer(r"[/_, ]|(?<=[\u4e00-\u9fff])(?=[a-zA-Z%])", text):
        name, tail = text[: cut.start()], text[cut.end() :]
        spelt = re.sub(r"_", "/", tail) if cut[0] == "_" else tail
        lone_letter = len(tail) == 1 and tail.isalpha() and tail.isascii() and tail != "t"
        is_unit = not lone_letter and parse_unit(spelt)
        if name and "(" not in name and is_unit:
            return _label(name), "", spelt
    groups = _BRACKETS.findall(text)
    pieces = [
        piece for group in groups for piece in ([group] if parse_unit(group) else group.split(","))
    ]
    unit = next((piece for piece in pieces if parse_unit(piece)), "")
    remarks = "".join(piece for piece in pieces if piece != unit)
    return _label(_BRACKETS.sub("", text)), _label(remarks), unit


def _label(text: str) -> str:
    return re.sub(r"^(#|其中:?|\d{1,2}[.、](?=\D))|[_*:\-]", "", squeezed(text))


def header_of(parts: list[str]) -> Header:
    """From the cells above one column, top first."""
    parts = [
        part for n, part in enumerate(parts) if part and not is_dash(part) and part not in parts[:n]
    ]
    split = [_split(part) for part in parts]
    unit = next((unit for _, _, unit in reversed(split) if unit), "")
    named = [(name, remark) for name, remark, _ in split if name or remark]
    while len(named) > 1 and re.fullmatch(rf"\d{{4}}年?|{'|'.join(_TOTAL_WORDS)}", named[-1][0]):
        named.pop()
    full = [name + remark for name, remark in named]
    labels = ["".join(full), "".join(full[-2:]), *full[-1:], *(name for name, _ in named[-1:])]
    return Header(" / ".join(parts), tuple(dict.fromkeys(filter(None, labels))), unit)


def named_by_hand(headers: list[Header], text: str) -> list[int]:
    """The header of that text, or the only one of that name; or those joined by +. Else none."""
    exact = [n for n, header in enumerate(headers) if squeezed(header.text) == squeezed(text)]
    alike = [n for n, header in enumerate(headers) if _label(text) in header.labels]
    if exact or len(alike) == 1:
        return (exact or alike)[:1]
    pieces = re.split("[+＋]", text)
    parts = (
        [named_by_hand(headers, piece) for piece in pieces if piece.strip()] if pieces[1:] else []
    )
    return list(dict.fromkeys(part[0] for part in parts)) if all(parts) else []


def is_comment(row: list[Any]) -> bool:
    return bool(row) and isinstance(row[0], str) and row[0].startswith(("##", "# ", "//"))


def find_heading(sheet: Sheet, known: Callable[[Header], bool]) -> Heading | None:
    """The row with the most known names, with the rows above and below that belong to it."""
    top = _top_rows(sheet)
    candidates = [n for n, row in top.items() if len(set(filter(None, row))) > 1]
    if not candidates:
        return None
    # A row with numbers below an all-text row is data, whatever names it holds.
    texts = [n for n in candidates if not _has_numbers(top[n]) and not _is_note(top[n])]
    data = next((n for n in candidates if texts and n > texts[0] and _has_numbers(top[n])), None)

    def score(n: int) -> tuple[float, bool, int]:
        hits = sum(known(header_of([cell])) for cell in set(top[n]) if cell and not cell.isdigit())
        hits += 12 * (",1,2,3,4,5,6,7,8,9,10,11,12," in f",{','.join(top[n])},")
        late = data is not None and n >= data
        return hits - 1.5 * late, not _is_note(top[n]), -n

    first = last = max(candidates, key=score)
    start = min(_first_filled(top[n]) for n in candidates if n >= first)  # the column of names
    while first - 1 in top and _joins_from_above(top[first - 1], top[first]):
        first -= 1
    while last + 1 in top and _joins_from_below(top[last + 1], top[last], start):
        last += 1
    rows = _spread_parents(
        [top[n] for n in range(first, last + 1)],
        is_merged=any(first <= merge[0][0] <= last for merge in sheet.merges),
    )
    headers = [header_of(list(parts)) for parts in zip(*rows, strict=True)]
    above = " ".join(squeezed(cell) for n in top if n < first for cell in dict.fromkeys(top[n]))
    lines = [line for cell in above.split() for line in _UNIT_LINE.findall(cell)]
    units = [unit for line in lines for unit in re.split(r"[,、;]", line) if parse_unit(unit)]
    return Heading(headers, last + 1, tuple(dict.fromkeys(units)), above)


def _top_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The first rows with something in them, by number, with merged cells filled."""
    top: dict[int, list[str]] = {}
    for n, row in enumerate(sheet.rows):
        if not is_comment(row) and any(cells := [name_text(cell) for cell in row]):
            top[n] = cells
        if len(top) == _SEARCHED_ROWS:
            break
    width = max(map(len, top.values()), default=0)
    top = {n: row + [""] * (width - len(row)) for n, row in top.items()}
    for (row_from, column_from), (row_to, column_to) in sheet.merges:
        if row_from in top and column_from < width:
            for n in top.keys() & range(row_from, min(row_to, row_from + 20) + 1):
                for column in range(column_from, min(column_to + 1, width)):
                    top[n][column] = top[row_from][column_from]
    return top


def _has_numbers(row: list[str]) -> bool:
    return any(to_number(cell) is not None or to_number(cell, True) is not None for cell in row)


def _is_note(row: list[str]) -> bool:
    cells = [squeezed(cell) for cell in row if cell]
    return any(re.search(r":(?![^(]*\))", cell) and not cell.startswith("其中") for cell in cells)


def _first_filled(row: list[str]) -> int:
    return next(n for n, cell in enumerate(row) if cell)


def _joins_from_above(row: list[str], below: list[str]) -> bool:
    if _is_note(row) or _has_numbers(row):
        return False
    start = _first_filled(below)
    if len(set(filter(None, row))) > 1:
        return _first_filled(row) < start or row[start] in ("", below[start])
    # One text is a group's name if it stands clear of the first column; else it is the title.
    return _first_filled(row) != start and len(next(filter(None, row))) <= 12


def _numbers_the_columns(row: list[str]) -> bool:
    """Official forms number their columns under the header: 甲, 1, 2, 3."""
    first, *rest = (squeezed(cell).strip("()") for cell in row if cell)
    return (
        first in ("甲", "栏次") and len(rest) > 2 and rest == [str(n + 1) for n in range(len(rest))]
    )


def _joins_from_below(row: list[str], above: list[str], start: int) -> bool:
    cells = [cell for cell in row[start + 1 :] if cell]
    units = [cell for cell in cells if not is_dash(cell)]
    if _numbers_the_columns(row) or (units and all(map(parse_unit, units))):
        return True
    if row[start] not in ("", above[start]) or not cells or row == above:
        return False
    numbers = [cell for cell in cells if to_number(cell) is not None]
    years = all(len(cell) == 4 and to_date(cell) and cell[:2] in ("19", "20") for cell in numbers)
    return years or numbers == [str(month) for month in range(1, 13)]


def _spread_parents(rows: list[list[str]], is_merged: bool) -> list[list[str]]:
    """A text file has no merged cells: a group's name stands only above its first column."""
    if len(rows) > 1 and _numbers_the_columns(rows[-1]):
        rows = rows[:-1]
    rows = [
        ["" if squeezed(cell) in ("单位", "unit", "units") and n else cell for cell in row]
        for n, row in enumerate(rows)
    ]
    for row, below in () if is_merged else pairwise(rows):
        for column in range(1, len(row)):
            if not row[column] and cell_text(below[column]) and cell_text(below[column - 1]):
                row[column] = row[column - 1]
    return rows
