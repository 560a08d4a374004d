"""Numbers as a reader wants them."""

import math
import unicodedata
from collections.abc import Iterable

from engine.core.i18n import language
from engine.report.tables.table import Table


def decimals_for(values: Iterable[object], digits: int = 4) -> int:
    """One number of decimals for a column: enough for its largest value, and to tell small ones
    from 0.
    """
    numbers = [value for value in values if isinstance(value, int | float)]
    sizes = sorted(abs(value) for value in numbers if value)
    if not sizes or all(isinstance(value, int) for value in numbers):
        return 0
    for_largest = digits - 1 - math.floor(math.log10(sizes[-1]))
    for_typical = 1 - math.floor(math.log10(sizes[len(sizes) // 4]))
    return min(max(for_largest, min(for_typical, for_largest + 1), 0), 8)


def plain(value: float, decimals: int | None = None) -> str:
    """A value too small for the decimals is shown as less than the last place, never as 0."""
    if decimals is None:
        text = f"{value:,.{decimals_for([value])}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    if 0 < abs(value) < 0.5 * 10**-decimals:
        return f"{'<' if value > 0 else '>-'}{10**-decimals:.{decimals}f}"
    return f"{value if round(value, decimals) else 0:,.{decimals}f}"


def magnitude(largest: float) -> tuple[float, str]:
    """The power of ten to count in, and its word."""
    steps = ((1e9, "10⁹ "), (1e6, "10⁶ ")) if language() == "en" else ((1e8, "亿"), (1e4, "万"))
    return next((step for step in steps if abs(largest) >= step[0]), (1.0, ""))


def scalable(unit: str) -> bool:
    return unit in ("t/a", "m³/a", "km²", "hm²")


def with_unit(value: float, unit: str, scaled: bool = False) -> str:
    """Such as 17.91 万t/a."""
    size, word = magnitude(value) if scaled or scalable(unit) else (1.0, "")
    if unit == "%":
        return f"{plain(value, 1)}%"
    return f"{plain(value / size)}{'' if unit == '°' else ' '}{word}{unit}".strip()


def display_width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def column_decimals(table: Table, column: int) -> int | None:
    """None where the rows are different quantities, each with its own."""
    if table.columns[column].unit == "%":
        return 2 if table.id == "validation" else 1
    if not table.columns[column].unit and (table.layer is None or table.id == "plan"):
        return None
    if table.id == "grade_moves":  # one matrix
        return 2
    decimals = decimals_for(row[column] for row in table.rows)
    return min(decimals, 3) if table.columns[column].unit == "km²" else decimals
