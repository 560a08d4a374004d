"""Numbers, codes, dates and angles, as people type them."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from engine.core.vocabulary import squeezed

_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "缺", "缺测", "缺失", "不详")
_DASH = re.compile(r"[-—–―─−/\\]+|\.{2,}|无")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|\d{1,3}([. ]\d{3})+),\d+(e[+-]?\d+)?", re.ASCII)
_YEAR_LAST = re.compile(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$", re.ASCII)
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30)


def cell_text(cell: Any) -> str:
    """A cell as one trimmed line. Whole numbers lose the `.0` that workbooks give them."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = " ".join(re.sub(r"[\u200b-\u200f\ufeff\x00-\x08\x0e-\x1f]", "", str(cell)).split())
    guarded = re.fullmatch(r'="(.*)"', text)  # how exports keep leading zeros from Excel
    return guarded[1] if guarded else text


def name_text(cell: Any) -> str:
    """Chinese names lose the spaces that pad them; others keep theirs."""
    return re.sub(r"(?<=[^\x00-\u2e7f]) | (?=[^\x00-\u2e7f])", "", cell_text(cell))


def code_text(cell: Any) -> str:
    text = unicodedata.normalize("NFKC", name_text(cell)).lstrip("'+").upper()
    return re.sub(r"^(-?\d+)[.,]0{1,2}$|^(-?\d+)\.0+$", r"\1\2", text)


def is_missing(cell: Any) -> bool:
    return squeezed(cell_text(cell)) in _MISSING


def is_dash(cell: Any) -> bool:
    """The yearbooks' mark for none."""
    return isinstance(cell, str) and bool(_DASH.fullmatch(squeezed(cell)))


def _number_text(cell: Any) -> str:
    text = unicodedata.normalize("NFKC", cell_text(cell)).lower().lstrip("'")
    return text.replace("−", "-").replace("’", "'").replace("。", ".")


def has_decimal_comma(cell: Any) -> bool:
    """Whether the cell can only be read with a comma as its decimal mark."""
    if not isinstance(cell, str) or "," not in cell:
        return False
    text = _number_text(cell).rstrip("% ")
    return bool(_DECIMAL_COMMA.fullmatch(text)) and not _GROUPED.fullmatch(text)


def to_number(cell: Any, decimal_comma: bool = False) -> float | None:
    """None unless the cell is one finite number."""
    if type(cell) in (int, float):
        return float(cell) if math.isfinite(cell) else None
    if not isinstance(cell, str):
        return None
    text = cell if _PLAIN.fullmatch(cell) else _number_text(cell)
    if decimal_comma and "." in text and "," not in text:
        grouped = re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+", text)
        return float(text.replace(".", "")) if grouped else None
    if decimal_comma and _DECIMAL_COMMA.fullmatch(text):
        text = re.sub(r"[. ]", "", text).replace(",", ".")
    elif _GROUPED.fullmatch(text):
        text = re.sub(r"[,' ]", "", text)
    if not _PLAIN.fullmatch(text):
        return None
    return float(text) if math.isfinite(float(text)) else None


def to_date(cell: Any) -> tuple[int, int, int] | None:
    """Year, month and day; the day is 0 for a whole month, and the month 0 for a whole year.

    Dates that begin with day or month are refused: 01/02/2020 can be either.
    """
    if isinstance(cell, datetime.date):
        return cell.year, cell.month, cell.day
    text = _number_text(cell)
    text = re.sub(r"[ t]\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?(z|[+-]\d\d:?\d\d| ?[ap]m)?$", "", text)
    if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII):
        day = _EXCEL_DAY_ZERO + datetime.timedelta(days=int(float(text)))
        return day.year, day.month, day.day
    parts = re.fullmatch(r"(\d{4})(?:(\d\d)(\d\d)?)?年?", text, re.ASCII) or re.fullmatch(
        r"(\d{4}) ?[-/.年] ?(\d\d?)(?: ?[-/.月] ?(\d\d?) ?日?|月)?", text, re.ASCII
    )
    if not parts:
        return None
    year, month, day_number = (int(part) if part else None for part in parts.groups())
    try:
        datetime.date(
            year or 0, 1 if month is None else month, 1 if day_number is None else day_number
        )
    except ValueError:
        return None
    return year or 0, month or 0, day_number or 0


def date_reader(cells: Iterable[Any]) -> Callable[[Any], tuple[int, int, int] | None]:
    """Like `to_date`, and for dates that end in the year once the column shows which part is the
    day.
    """
    found = [
        match
        for cell in set(cells)
        if isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(cell.strip()))
    ]
    day_first, day_second = (any(int(match[place]) > 12 for match in found) for place in (1, 2))
    if day_first == day_second:
        return to_date
    order = r"\3-\2-\1" if day_first else r"\3-\1-\2"
    return lambda cell: to_date(
        _YEAR_LAST.sub(order, cell.strip()) if isinstance(cell, str) else cell
    )


def to_degrees(cell: Any, decimal_comma: bool = False) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds with their marks."""
    plain = to_number(cell, decimal_comma)
    if plain is not None:
        return plain
    text = _number_text(cell)
    sign = -1 if re.search(r"^-|[ws]|西经|南纬", text) else 1
    text = re.sub(r"^-|[nsew]|[东西]经|[南北]纬", "", text)
    pieces = [to_number(piece) for piece in re.split(r"[°o度′'‘分″\"”“秒: ]+", text) if piece]
    parts = [piece for piece in pieces if piece is not None]
    if not 1 <= len(parts) == len(pieces) <= 3 or any(not 0 <= part < 60 for part in parts[1:]):
        return None
    return sign * sum(part / 60.0**place for place, part in enumerate(parts))
