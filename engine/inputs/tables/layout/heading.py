"""Finds the header of a table among its titles and notes."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.layout.group_names import spread_group_names, with_implied_words
from engine.inputs.tables.layout.headers import Header, header_of
from engine.inputs.tables.sheets import Sheet, SheetRow
from engine.inputs.text.figures import is_worded_amount
from engine.inputs.text.units import parse_unit
from engine.inputs.text.values import cell_text, is_dash, is_missing, name_text, to_date, to_number

_SEARCHED_ROWS = 60
_UNIT_LINE = re.compile(
    r"(?<!填报)(?<!编制)(?<!报送)(?<!制表)(?:单位(?::|均?[为是])|units?:|(?:降水|雨)量:|本表.{0,4}以)((?:[^()。计]|\([^()]*\))+)"
)
UNIT_HEADERS = ("单位", "计量单位", "计算单位", "面积单位", "数量单位", "unit", "units")


@dataclass(frozen=True)
class Heading:
    """Everything on a sheet above its first row of data."""

    headers: list[Header]
    rows: range  # of the header, counted from 0
    title: str  # all that stands above the header


def is_comment(row: SheetRow) -> bool:
    """Whether the row is marked as data files mark their comments."""
    return bool(row) and isinstance(row[0], str) and row[0].startswith(("##", "# ", "//"))


def find_heading(
    sheet: Sheet, is_known: Callable[[Header], bool], by_hand: range | None = None
) -> Heading | None:
    """The header in the rows `by_hand`; else the row with most known names, and those around it."""
    top = _top_rows(sheet, by_hand)
    numbers = [n for n in top if n in by_hand] if by_hand else _header_rows(top, is_known)
    if not numbers:
        return None
    first, last = numbers[0], numbers[-1]
    rows = _without_row_labels([top[n] for n in numbers])
    spread_group_names(rows, has_merges=any(first <= each.top <= last for each in sheet.merges))
    headers = with_implied_words([header_of(list(texts)) for texts in zip(*rows, strict=True)])
    title = title_of([top[n] for n in top if n < first])
    return Heading(headers, range(first, last + 1), title)


def title_of(rows: list[SheetRow]) -> str:
    """The rows' cells as one text that is fit for comparing, with a space between cells."""
    cells = (comparable_text(cell_text(cell)) for row in rows for cell in dict.fromkeys(row))
    return " ".join(filter(None, cells))


def _header_rows(top: dict[int, list[str]], is_known: Callable[[Header], bool]) -> list[int]:
    candidates = [n for n, row in top.items() if _distinct_texts(row) > 1]
    if not candidates:
        return []
    numbers = list(top)
    first = last = numbers.index(_main_header_row(top, candidates, is_known))
    name_column = min(_first_filled(top[n]) for n in candidates if n >= numbers[first])
    rows = list(top.values())
    while first and _joins_from_above(rows[first - 1], rows[first]):
        is_apart = numbers[first] - numbers[first - 1] > 1
        if is_apart and _distinct_texts(rows[first - 1]) == 1:
            break
        first -= 1
    while last + 1 < len(rows) and (
        _joins_from_below(rows[last + 1], rows[last], name_column)
        or _has_words_over_figures(rows[last + 1], rows[last + 2 : last + 6])
    ):
        last += 1
    return numbers[first : last + 1]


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


def units_in(title: str) -> tuple[str, ...]:
    """The units in a line such as 单位：万头、只, or in brackets at the end of a title."""
    units = []
    for cell in re.sub(r"(单位:?) ", r"单位:", title).split():
        for line in _UNIT_LINE.findall(cell) or re.findall(r"\(([^()]+)\)$", cell):
            units += [unit for unit in re.split(r"[,、;]", line) if parse_unit(unit)]
    return tuple(dict.fromkeys(units))


def _top_rows(sheet: Sheet, wanted: range | None) -> dict[int, list[str]]:
    """The texts of the first rows that are not blank, by row number, with merged cells filled."""
    top: dict[int, list[str]] = {}
    for n, row in enumerate(sheet.rows):
        texts = [name_text(cell) for cell in row]
        if any(texts) and (n in (wanted or ()) or not is_comment(row)):
            top[n] = texts
        if len(top) >= _SEARCHED_ROWS and n >= (wanted.stop if wanted else 0):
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
        are_years = all(_is_year(cell.removesuffix("年")) for cell in row if cell)
        is_over_tables = below.count(below[start_below]) > 1  # side by side, each with its name
        return (
            are_years
            or is_over_tables
            or start < start_below
            or row[start_below] in ("", below[start_below])
        )
    # One text is a group's name if it stands clear of the first column; else it is the title.
    return start != start_below and len(row[start]) <= 12


def _numbers_the_columns(row: list[str]) -> bool:
    """Official forms number their columns under the header: 甲, 1, 2, 3."""
    first, *rest = [comparable_text(cell).strip("()") for cell in row if cell] or [""]
    counts_up = rest == [str(n + 1) for n in range(len(rest))]
    return first in ("甲", "栏次") and len(rest) > 2 and counts_up


def _joins_from_below(row: list[str], above: list[str], name_column: int) -> bool:
    """Whether the row continues the header above it, with units, names, years or months."""
    cells = [cell for cell in row[name_column + 1 :] if cell]
    texts = [cell for cell in cells if not is_dash(cell)]
    is_unit_row = comparable_text(row[name_column]) in UNIT_HEADERS and not _has_numbers(row)
    if is_unit_row or _numbers_the_columns(row) or (texts and all(map(parse_unit, texts))):
        return True
    has_own_name = row[name_column] not in ("", above[name_column])
    if has_own_name or not cells or row == above or any(map(is_worded_amount, cells)):
        return False
    numbers = [cell for cell in cells if to_number(cell) is not None]
    months_or_days = [[str(n + 1) for n in range(count)] for count in (12, 31)]
    return all(map(_is_year, numbers)) or numbers in months_or_days


def _has_words_over_figures(row: list[str], below: list[list[str]]) -> bool:
    """Whether the row has words where the next rows have figures, as a header in English has."""
    figures = next(filter(_has_numbers, below), [])
    over = [
        cell
        for cell, under in zip(row, figures, strict=False)
        if cell and to_number(under) is not None
    ]
    are_words = all(re.search(r"[^\W\d_]", cell) and not re.search(r"\d{2}", cell) for cell in over)
    is_blank_row = any(is_missing(cell) or is_dash(cell) for cell in over)
    is_band = _distinct_texts(row) == 1 and all(row)  # merged across the table
    return len(over) > 1 and are_words and not (is_blank_row or is_band or _has_numbers(row))


def _is_year(text: str) -> bool:
    return len(text) == 4 and text[:2] in ("19", "20") and to_date(text) is not None


def _without_row_labels(rows: list[list[str]]) -> list[list[str]]:
    """A copy of the header rows without column numbers, or the word 单位 before a row of units."""
    if len(rows) > 1 and _numbers_the_columns(rows[-1]):
        rows = rows[:-1]
    cleaned = [list(rows[0])]
    for row in rows[1:]:
        cleaned.append(["" if comparable_text(cell) in UNIT_HEADERS else cell for cell in row])
    return cleaned
