"""Units as table headers spell them. Everything is per year, so `/a` is dropped."""

import re
from collections import Counter
from functools import lru_cache

from engine.core.vocabulary import squeezed

_PREFIXES = {"百万": 1e6, "千万": 1e7, "万": 1e4, "亿": 1e8, "千": 1e3, "百": 1e2, "0.1": 0.1}
_PREFIXES |= {"104": 1e4, "10^4": 1e4, "10000": 1e4, "103": 1e3, "10^3": 1e3, "1000": 1e3}
# Spellings, the size in the base unit, and the dimension with its power.
_UNITS: tuple[tuple[str, float, str, int], ...] = (
    ("km2|km\\^2|sqkm|平方公里|平方千米", 100, "area", 1),
    ("km-2", 0.01, "area", -1),
    ("hm2|hm\\^2|hectares?|ha|公顷", 1, "area", 1),
    ("hm-2", 1, "area", -1),
    ("m2|m\\^2|平方米", 1e-4, "area", 1),
    ("亩|mu", 1 / 15, "area", 1),
    ("kg|千克|公斤", 1, "mass", 1),
    ("mg|毫克", 1e-6, "mass", 1),
    ("cg", 1e-5, "mass", 1),
    ("dg", 1e-4, "mass", 1),
    ("heads?|persons?|头|只|羽|人|口|匹|个", 1, "count", 1),
    ("mm|毫米", 1, "depth", 1),
    ("cm|厘米", 10, "depth", 1),
    ("m|米", 1000, "depth", 1),
    ("degrees?|deg|°|度", 1, "angle", 1),
    ("percent|pct|%", 0.01, "", 0),
    ("‰", 0.001, "", 0),
    ("ppm", 1e-6, "", 0),
    ("years?|yr|a|y|年", 1, "", 0),
    ("tonnes?|tons?|t|吨", 1000, "mass", 1),
    ("g|克", 1e-3, "mass", 1),
)
_PREFIX = "|".join(re.escape(prefix) for prefix in sorted(_PREFIXES, key=len, reverse=True))
_NAMES = "|".join(f"(?P<u{n}>{unit[0]})" for n, unit in enumerate(_UNITS))
_TOKEN = re.compile(rf"(?P<prefix>{_PREFIX})??(?:{_NAMES})(?P<inverse>\^?-1)?(?![a-z])")
_JOINERS = re.compile(r"[·•・∙⋅.*×x_()\[\]]+")


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> tuple[float, frozenset[tuple[str, int]]] | None:
    """The unit's size and dimensions, or None if the text is no unit."""
    rest = squeezed(re.sub(r"(?<=[a-zA-Z²2¹1]) +(?=[a-zA-Z])", "·", text.strip()))
    rest = rest.replace("−", "-").replace("·per·", "/").replace("每", "/")
    size, side, found = 1.0, 1, False
    dimensions: Counter[str] = Counter()
    while rest:
        token = _TOKEN.match(rest)
        if token is None:
            joiner = _JOINERS.match(rest)
            if not joiner and rest[0] != "/":
                return None
            side = side if joiner else -1
            rest = rest[joiner.end() if joiner else 1 :]
            continue
        _, unit_size, dimension, power = next(u for n, u in enumerate(_UNITS) if token[f"u{n}"])
        exponent = -side if token["inverse"] else side
        size *= (unit_size * _PREFIXES.get(token["prefix"], 1)) ** exponent
        dimensions[dimension] += power * exponent
        found = found or bool(dimension) or unit_size != 1
        rest = rest[token.end() :]
    return (size, frozenset(item for item in dimensions.items() if item[1])) if found else None


def conversion(given: str, wanted: str) -> float | None:
    """The factor from one unit to the other, or None if they measure different things."""
    source, target = parse_unit(given), parse_unit(wanted)
    if source is None or target is None or source[1] != target[1]:
        return None
    return source[0] / target[0]
