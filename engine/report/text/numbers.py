"""Numbers as text: how many decimals they get, and when they are counted in 万 or 亿."""

import math
import unicodedata
from collections.abc import Iterable

from engine.core.i18n import language
from engine.report.tables.table import Cell, Table

_MOST_DECIMALS = 8
# Powers of ten to count in, and their prefixes, the largest first.
_ENGLISH_POWERS = ((1e9, "10⁹ "), (1e6, "10⁶ "))
_CHINESE_POWERS = ((1e8, "亿"), (1e4, "万"))


def decimals_for(cells: Iterable[Cell], digits: int = 4) -> int:
    """The decimals that give the largest number `digits` digits; one more if many are small."""
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    sizes = sorted(abs(number) for number in numbers if number)
    if not sizes or all(isinstance(number, int) for number in numbers):
        return 0
    decimals = _decimals_showing(digits, sizes[-1])
    lower_quartile = sizes[len(sizes) // 4]
    if _decimals_showing(2, lower_quartile) > decimals:
        decimals += 1
    return min(max(decimals, 0), _MOST_DECIMALS)


def _decimals_showing(digits: int, size: float) -> int:
    """The decimals at which `size` has so many significant digits; negative if it has more."""
    return digits - 1 - math.floor(math.log10(size))


def format_number(value: float, decimals: int | None = None) -> str:
    """A number with thousands separators; by default with four significant digits.

    A value too small for the decimals is shown as less than the last place, never as 0.
    """
    if decimals is None:
        text = f"{value:,.{decimals_for([value])}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    last_place = 10**-decimals
    if 0 < abs(value) < 0.5 * last_place:
        sign = "<" if value > 0 else ">-"
        return f"{sign}{last_place:.{decimals}f}"
    if not round(value, decimals):
        value = 0  # never -0.0
    return f"{value:,.{decimals}f}"


def magnitude(value: float) -> tuple[float, str]:
    """The power of ten in which to count such a value, and the prefix for its unit."""
    for power, prefix in _ENGLISH_POWERS if language() == "en" else _CHINESE_POWERS:
        if abs(value) >= power:
            return power, prefix
    return 1.0, ""


def magnitude_in(unit: str, value: float) -> tuple[float, str]:
    """As `magnitude`, but only totals of mass, volume and area are counted in powers of ten."""
    return magnitude(value) if is_scalable(unit) else (1.0, "")


def is_scalable(unit: str) -> bool:
    """Whether the unit may take a prefix such as 万."""
    return unit in ("t/a", "m³/a", "km²", "hm²")


def with_unit(value: float, unit: str, scaled: bool = False) -> str:
    """A number and its unit, such as 17.91 万t/a. With `scaled`, any unit may take a prefix."""
    if unit == "%":
        return f"{format_number(value, 1)}%"
    power, prefix = magnitude(value) if scaled else magnitude_in(unit, value)
    space = "" if unit == "°" else " "
    return f"{format_number(value / power)}{space}{prefix}{unit}".strip()


def display_width(text: str) -> int:
    """The text's width in Latin letters; a Chinese character is as wide as two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def column_decimals(table: Table, column: int) -> int | None:
    """The decimals of a column's numbers; None if they are of different kinds, each with its own."""
    unit = table.columns[column].unit
    if unit == "%":
        return 2 if table.id == "validation" else 1
    if not unit and (table.layer is None or table.id == "plan"):
        return None
    if table.id == "grade_moves":  # a matrix, whose columns should look alike
        return 2
    decimals = decimals_for(row[column] for row in table.rows)
    return min(decimals, 3) if unit == "km²" else decimals
