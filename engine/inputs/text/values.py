"""Numbers, codes, dates and angles, as people type them."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, TypeVar

from engine.core.vocabulary import comparable_text

# What a cell of a sheet, or a field of a map's attribute table, can hold.
CellValue = str | float | int | datetime.date | datetime.time | datetime.timedelta | None

Value = TypeVar("Value")

_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "缺", "缺测", "缺失", "不详")
_DASH = re.compile(r"[-—–―─−/\\]+|\.{2,}|无")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|\d{1,3}([. ]\d{3})+),\d+(e[+-]?\d+)?", re.ASCII)
_YEAR_LAST = re.compile(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$", re.ASCII)
_TIME_OF_DAY = re.compile(
    r"([ t]|(?<=日))\d{1,2}(:\d{2}(:\d{2}(\.\d+)?)?(z|[+-]\d\d:?\d\d| ?[ap]m)?|时)$"
)
_COMPACT_DATE = re.compile(r"(\d{4})(?:(\d\d)(\d\d)?)?年?", re.ASCII)
_SEPARATED_DATE = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?)(?: ?[-/.月] ?(\d\d?) ?日?|月)?", re.ASCII)
_EXCEL_DAY_NUMBER = re.compile(r"\d{5}(\.\d+)?", re.ASCII)
_FOOTNOTE = re.compile(r" ?([①-⒇]+|(?<!^10)(?<!m)[¹²³⁴-⁹]+|\[注?\d\d?\]|[(（]注\d*[)）]|[*＊]+)$")
_RAISED_OR_CIRCLED = re.compile(r"[①-⒛⓪-⓿❶-➓¹²³⁰-⁹₀-₉]")
_PLACE_WITH_FOOTNOTE = re.compile(
    r"(?<=[镇乡村县市道场计])([①-⒇]+|\[注?\d\d?\]|[(（]注\d*[)）]|[*＊]+)$"
)
# 116.33′27″, 116.33.27 and 116°3327, where a dot or nothing stands for a mark.
_DOTS_FOR_MARKS = re.compile(
    r"^(\d+)\.(\d\d?)(?=[′'分])|^(\d+)\.(\d\d?)\.(\d\d?)|^(\d+)[°度](\d\d)(\d\d)(?![\d′'分])"
)
_CLOCK = re.compile(r"[ t日] ?(\d{1,2})(?::(\d{2})|时)")
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


# A long record repeats the same few names, dates and amounts.
_remembered = lru_cache(maxsize=1 << 15, typed=True)


class Date(NamedTuple):
    """A day, a whole month (the day is 0) or a whole year (the month is 0 too)."""

    year: int
    month: int
    day: int


@_remembered
def cell_text(cell: CellValue) -> str:
    """A cell as one trimmed line. Whole numbers lose the `.0` that workbooks give them."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = " ".join(re.sub(r"[\u200b-\u200f\ufeff\x00-\x08\x0e-\x1f]", "", str(cell)).split())
    guarded = re.fullmatch(r'="(.*)"', text)  # how exports keep leading zeros from Excel
    return guarded[1] if guarded else text


@_remembered
def name_text(cell: CellValue) -> str:
    """A cell as a name. Chinese names lose the spaces that pad them; others keep theirs."""
    return re.sub(r"(?<=[^\x00-\u2e7f]) | (?=[^\x00-\u2e7f])", "", cell_text(cell))


def place_text(cell: CellValue) -> str:
    """A cell as the name of a place, without the footnote mark of 青山镇①."""
    return _PLACE_WITH_FOOTNOTE.sub("", name_text(cell))


def code_text(cell: CellValue) -> str:
    """A cell as a class code, so that 11, 11.0 and '11 are the same code."""
    text = unicodedata.normalize("NFKC", name_text(cell)).lstrip("'+").upper()
    return re.sub(r"^(-?\d+)[.,]0{1,2}$|^(-?\d+)\.0+$", r"\1\2", text)


def is_ditto(cell: object) -> bool:
    """Whether the cell says that it is the same as the one above."""
    return isinstance(cell, str) and cell.strip() in ("〃", "″", '"', "”", "同上")


def filled_down(values: list[Value]) -> list[Value]:
    """Repeats a value into the blanks below it: a name or a year is often written only once."""
    filled = values[:1]
    for value in values[1:]:
        filled.append(filled[-1] if not value or is_ditto(value) else value)
    return filled


def is_missing(cell: CellValue) -> bool:
    """Whether the cell is blank, or holds a word for a missing value such as NA or 缺测."""
    return comparable_text(cell_text(cell)) in _MISSING


@_remembered
def is_dash(cell: CellValue) -> bool:
    """Whether the cell holds a dash, or another of the yearbooks' marks for none."""
    return isinstance(cell, str) and bool(_DASH.fullmatch(comparable_text(cell)))


def without_footnote(text: str) -> str:
    return _FOOTNOTE.sub("", text)


def _number_text(cell: CellValue) -> str:
    """The cell's text without a footnote mark, and with full-width digits and signs made plain."""
    text = without_footnote(cell_text(cell))
    if _RAISED_OR_CIRCLED.search(text):
        return text  # made plain, the mark would become one more digit
    text = unicodedata.normalize("NFKC", text).lower().lstrip("'")
    return text.replace("−", "-").replace("’", "'").replace("。", ".")


def has_decimal_comma(cell: CellValue) -> bool:
    """Whether the cell can only be read with a comma as its decimal mark."""
    if not isinstance(cell, str) or "," not in cell:
        return False
    text = _number_text(cell).rstrip("% ")
    return bool(_DECIMAL_COMMA.fullmatch(text)) and not _GROUPED_THOUSANDS.fullmatch(text)


@_remembered
def to_number(cell: CellValue, decimal_comma: bool = False) -> float | None:
    """The cell's value if it holds exactly one finite number, else None."""
    if type(cell) is float or type(cell) is int:  # true and false are not numbers
        return float(cell) if math.isfinite(cell) else None
    if not isinstance(cell, str):
        return None
    text = cell if _PLAIN_NUMBER.fullmatch(cell) else _number_text(cell)
    if decimal_comma and "." in text and "," not in text:
        grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+", text)
        return float(text.replace(".", "")) if grouped else None
    if decimal_comma and _DECIMAL_COMMA.fullmatch(text):
        text = re.sub(r"[. ]", "", text).replace(",", ".")
    elif _GROUPED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[,' ]", "", text)
    if not _PLAIN_NUMBER.fullmatch(text):
        return None
    return float(text) if math.isfinite(float(text)) else None


def to_date(cell: CellValue) -> Date | None:
    """The cell's date, if it is written with the year first or as Excel's day number.

    Dates that begin with day or month are refused: 01/02/2020 can be either.
    """
    if isinstance(cell, datetime.date):
        return Date(cell.year, cell.month, cell.day)
    text = _TIME_OF_DAY.sub("", _number_text(cell))
    if _EXCEL_DAY_NUMBER.fullmatch(text):
        date = _EXCEL_DAY_ZERO + datetime.timedelta(days=int(float(text)))
        return Date(date.year, date.month, date.day)
    parts = _COMPACT_DATE.fullmatch(text) or _SEPARATED_DATE.fullmatch(text)
    if not parts:
        return None
    year, month, day = parts.groups()
    try:
        datetime.date(int(year), int(month or 1), int(day or 1))
    except ValueError:
        return None
    return Date(int(year), int(month or 0), int(day or 0))


def to_hour(cell: CellValue) -> float | None:
    """The time of day in a cell that holds a date, in hours. None if only the day is given."""
    if isinstance(cell, datetime.datetime):
        return cell.hour + cell.minute / 60
    if isinstance(cell, datetime.date):
        return None
    text = _number_text(cell)
    if _EXCEL_DAY_NUMBER.fullmatch(text):
        return round(float(text) % 1 * 1440) / 60 or None
    clock = _CLOCK.search(text)
    if not clock:
        return None
    hour = int(clock[1])
    if text.endswith(("am", "pm")):
        hour = hour % 12 + 12 * text.endswith("pm")
    return hour + int(clock[2] or 0) / 60


def date_reader(cells: Iterable[CellValue]) -> Callable[[CellValue], Date | None]:
    """A parser for this column of dates.

    It also reads dates that end in the year, if a number above 12 shows which part is the day.
    """
    texts = {cell.strip() for cell in cells if isinstance(cell, str)}
    year_last = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_is_first = any(int(match[1]) > 12 for match in year_last)
    day_is_second = any(int(match[2]) > 12 for match in year_last)
    if day_is_first == day_is_second:
        return to_date
    year_first = r"\3-\2-\1" if day_is_first else r"\3-\1-\2"

    def read(cell: CellValue) -> Date | None:
        if isinstance(cell, str):
            cell = _YEAR_LAST.sub(year_first, cell.strip())
        return to_date(cell)

    return read


def to_degrees(cell: CellValue, decimal_comma: bool = False) -> float | None:
    """An angle written as decimal degrees, or as degrees, minutes and seconds with their marks."""
    plain = to_number(cell, decimal_comma)
    if plain is not None:
        return plain
    text = _number_text(cell)
    sign = -1 if re.search(r"^-|[ws]|西经|南纬", text) else 1
    text = re.sub(r"^-|[nsew]|[东西]经|[南北]纬", "", text)
    text = _DOTS_FOR_MARKS.sub(lambda found: "°".join(filter(None, found.groups())), text.strip())
    pieces = [to_number(piece) for piece in re.split(r"[°o度′'‘分″\"”“秒: -]+", text) if piece]
    parts = [piece for piece in pieces if piece is not None]
    if len(parts) != len(pieces) or not 1 <= len(parts) <= 3:
        return None
    if len(parts) == 1 and re.search("[′'分″\"秒]", text) and not re.search("[°度]", text):
        return None
    if not all(part.is_integer() for part in parts[:-1]):
        return None
    if not all(0 <= minutes_or_seconds < 60 for minutes_or_seconds in parts[1:]):
        return None
    return sign * sum(part / 60.0**place for place, part in enumerate(parts))
