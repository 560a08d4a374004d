"""Cells that hold more than a number: 21450亩, 20.37万, 23815(含林场), 12.3±1.2, 1200/3400."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from engine.inputs.text.units import MULTIPLE, conversion, parse_unit
from engine.inputs.text.values import CellValue, cell_text, to_number, without_footnote

_NUMBER = r"\d+(?:[,.]\d+)*"
_FIGURE = re.compile(rf"(\D*?)({_NUMBER})(.*)")
_SPREAD = re.compile(rf" ?(±|\+/?-) ?{_NUMBER}")
_LABEL = r"(?:(?![万千百亿])[\u4e00-\u9fff]){0,4}"  # as in 出栏10670/存栏6100, or 1940户7760人
_FURTHER = rf"(?!\d){_LABEL} ?[-/+~—–、; (]? ?{_LABEL}:?{_NUMBER}"
_SEVERAL = re.compile(rf"{_LABEL}:?{_NUMBER}(?:{_FURTHER})+{_LABEL}\)?")
_TEN_THOUSANDS = re.compile(r"^(\d+)万(\d{4})(?!\d)")
_ABOUT = re.compile(r"[(\[]|大?约|近|估|[≈<>≤≥]|")
_REMARK = re.compile(r"\(.*\)|[)\]]|左右|[余多]|以[上下]|[?+]|")


class Figure(NamedTuple):
    """A cell's numbers, with the words around them."""

    numbers: tuple[float, ...]
    unit: str = ""  # or a bare multiple, such as 万
    has_remark: bool = False


@lru_cache(maxsize=1 << 14, typed=True)
def worded_figure(cell: CellValue, decimal_comma: bool = False) -> Figure | None:
    """None for a plain number, and for a cell in which no figure can be made out."""
    if not isinstance(cell, str) or to_number(cell, decimal_comma) is not None:
        return None
    text = without_footnote(cell_text(cell))
    if re.search(r"\d[①-⒛⁰-⁹¹²³]", text):
        return None
    text = _SPREAD.sub("", unicodedata.normalize("NFKC", text))
    text = re.sub(r"(?<=\d)[wW]$", "万", _TEN_THOUSANDS.sub(r"\1\2", text))
    if _SEVERAL.fullmatch(text) and not re.search("含|其中|[亩顷年月日]", text):
        numbers = [to_number(each, decimal_comma) for each in re.findall(_NUMBER, text)]
        known = tuple(number for number in numbers if number is not None)
        return Figure(known) if len(known) == len(numbers) else None
    found = _FIGURE.fullmatch(text)
    if not found or (number := to_number(found[2], decimal_comma)) is None:
        return None
    before, after = found[1].strip(), found[3].strip()
    for cut in range(len(after), -1, -1):
        unit, remark = after[:cut].strip(), after[cut:]
        is_unit = not unit or MULTIPLE.fullmatch(unit) or parse_unit(unit)
        if is_unit and _REMARK.fullmatch(remark) and _ABOUT.fullmatch(before):
            return Figure((number,), unit, bool(before or remark))
    return None


def is_worded_amount(cell: CellValue) -> bool:
    """Whether it is a count or an area with its unit. A header may have 20cm or 10000人, but not this."""
    figure = worded_figure(cell)
    if not (figure and figure.unit) or parse_unit(str(cell)):
        return False
    return any(factor_from(figure.unit, unit) for unit in ("head", "hm²"))


def factor_from(typed: str, unit: str) -> float | None:
    """From what is typed after a figure to its column's unit. 2.1万 under 万亩 is 2.1 万亩."""
    if not typed:
        return 1.0
    if MULTIPLE.fullmatch(typed):
        typed += re.sub(f"^(?:{MULTIPLE.pattern}|百)(?![克米])", "", unit)
    return conversion(typed, unit)
