"""Units as table headers spell them. Everything is per year, so `/a` is dropped."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from engine.core.vocabulary import comparable_text

MULTIPLE = re.compile(r"[百千]?万|千|亿")
_PREFIXES = {"百万": 1e6, "千万": 1e7, "万": 1e4, "亿": 1e8, "千": 1e3, "百": 1e2, "0.1": 0.1}
_PREFIXES |= {"0.01": 0.01, "0.001": 0.001}
_PREFIXES |= {"104": 1e4, "10^4": 1e4, "10000": 1e4, "103": 1e3, "10^3": 1e3, "1000": 1e3}
_PREFIXES |= {"102": 1e2, "10^2": 1e2}


class _Unit(NamedTuple):
    spellings: str  # a regular expression
    size: float  # in the base unit of its dimension: hm², kg, head, mm or degree
    dimension: str  # empty for a pure number
    power: int


class ParsedUnit(NamedTuple):
    """A compound unit, such as kg/(hm²·a), reduced to the base units."""

    size: float
    dimensions: frozenset[tuple[str, int]]  # each with its power


_UNITS = (
    _Unit("km2|km\\^2|sqkm|平方公里|平方千米", 100, "area", 1),
    _Unit("km-2", 0.01, "area", -1),
    _Unit("hm2|hm\\^2|hectares?|ha|公顷", 1, "area", 1),
    _Unit("hm-2", 1, "area", -1),
    _Unit("m2|m\\^2|平方米", 1e-4, "area", 1),
    _Unit("亩|mu", 1 / 15, "area", 1),
    _Unit("kg|千克|公斤", 1, "mass", 1),
    _Unit("市?斤", 0.5, "mass", 1),
    _Unit("mg|毫克", 1e-6, "mass", 1),
    _Unit("cg", 1e-5, "mass", 1),
    _Unit("dg", 1e-4, "mass", 1),
    _Unit("heads?|persons?|头|只|羽|人|口|匹|个", 1, "count", 1),
    _Unit("mm|毫米", 1, "depth", 1),
    _Unit("cm|厘米", 10, "depth", 1),
    _Unit("inch(es)?|in|英寸", 25.4, "depth", 1),
    _Unit("m|米", 1000, "depth", 1),
    _Unit("degrees?|deg|°|度", 1, "angle", 1),
    _Unit("percent|pct|%", 0.01, "", 0),
    _Unit("‰", 0.001, "", 0),
    _Unit("ppm", 1e-6, "", 0),
    _Unit("years?|yr|a|y|年", 1, "", 0),
    _Unit("tonnes?|tons?|t|吨", 1000, "mass", 1),
    _Unit("g|克", 1e-3, "mass", 1),
)
_PREFIX = "|".join(re.escape(prefix) for prefix in sorted(_PREFIXES, key=len, reverse=True))
_NAMES = "|".join(f"(?P<u{n}>{unit.spellings})" for n, unit in enumerate(_UNITS))
_TOKEN = re.compile(rf"(?P<prefix>{_PREFIX})??(?:{_NAMES})(?P<inverse>\^?-1)?(?![a-z])")
_EITHER_COUNT_WORD = re.compile(r"([头只羽匹])(?:[/、][头只羽匹]|\([头只羽匹]\))+")  # 万头(只)
_NEGATIVE_POWER_OF_TEN = re.compile(r"\(?[×x*]?10\^?-([1-6])(?![\d.]|[cm]m)")
_POWER_AND_SPACE = re.compile(r"^(0\.1|10[2²]) ")
_JOINERS = re.compile(r"[·•・∙⋅.*×x_()\[\]]+")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> ParsedUnit | None:
    """The unit's size and dimensions, or None if the text is no unit."""
    rest = comparable_text(
        re.sub(r"(?<=[a-zA-Z²2¹1]) +(?=[a-zA-Z])", "·", _POWER_AND_SPACE.sub(r"\1", text.strip()))
    )
    rest = rest.replace("−", "-").replace("·per·", "/").replace("每", "/")
    rest = re.sub(r"·?\(([^()]+)\)\^?-1", r"/(\1)", rest)
    rest = rest.replace("mg/100g", "cg/kg").replace("g/100g", "%")
    rest = _EITHER_COUNT_WORD.sub(r"\1", rest)
    size = 1.0
    if small := _NEGATIVE_POWER_OF_TEN.match(rest):
        size, rest = 10.0 ** -int(small[1]), rest[small.end() :]
    powers: Counter[str] = Counter()
    sign = 1  # -1 after a slash, where the denominator begins
    is_unit = size != 1  # a year alone is none
    while rest:
        if token := _TOKEN.match(rest):
            unit = next(unit for n, unit in enumerate(_UNITS) if token[f"u{n}"])
            exponent = -sign if token["inverse"] else sign
            size *= (unit.size * _PREFIXES.get(token["prefix"], 1)) ** exponent
            powers[unit.dimension] += unit.power * exponent
            if unit.dimension or unit.size != 1:
                is_unit = True
            rest = rest[token.end() :]
        elif joiner := _JOINERS.match(rest):
            rest = rest[joiner.end() :]
        elif rest[0] == "/":
            sign = -1
            rest = rest[1:]
        else:
            return None
    if not is_unit or powers["count"] > 1 or "年度" in text:  # 人口 and 年度 are words
        return None
    return ParsedUnit(size, frozenset((name, power) for name, power in powers.items() if power))


def conversion(given: str, wanted: str) -> float | None:
    """The factor from one unit to the other, or None if they measure different things."""
    source, target = parse_unit(given), parse_unit(wanted)
    if source is None or target is None or source.dimensions != target.dimensions:
        return None
    return source.size / target.size
