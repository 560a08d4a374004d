"""Tells counties, townships and villages by the endings of their names."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

from engine.core.vocabulary import comparable_text


class Level(IntEnum):
    """A level of administration. A greater one lies within a smaller one."""

    PROVINCE = 0
    CITY = 1
    COUNTY = 2
    TOWNSHIP = 3
    VILLAGE = 4


_ENDINGS = (
    ("村|社区|[居村]委会|嘎查", Level.VILLAGE),
    ("镇|乡|街道|办事处|苏木", Level.TOWNSHIP),
    ("(开发|经开|[园新景林矿灌]|管理|示范|保护|度假)区", None),
    ("省|自治区", Level.PROVINCE),
    ("市|州|盟|地区", Level.CITY),
    ("[县旗区片]", Level.COUNTY),
)
_PLACE_PREFIX = re.compile(
    r"^([(（]?\d+[.、)）]?(?=\D{2,}[镇乡道村]$))?(.{2,}[县市旗区](?=.{2,}[镇乡道]$))?"
)
_PLACE_SUFFIX = re.compile(
    r"(街道办事处|办事处|街道|民族乡|自治县|自治州|林区|流域|[镇乡村县市区省])$"
)


def level_of(name: str) -> Level | None:
    """None where the name does not tell."""
    return next((level for ending, level in _ENDINGS if re.search(f".({ending})$", name)), None)


def usual_level(names: Sequence[str]) -> Level | None:
    """The level of most of the names, if there is one."""
    counts = Counter(map(level_of, names)).most_common(1)
    return counts[0][0] if counts and counts[0][1] > len(names) / 2 else None


def stem_of(name: str) -> str:
    """The name without its number, its county and its ending: 城关 for 1.清河县城关镇."""
    return _PLACE_SUFFIX.sub("", _PLACE_PREFIX.sub("", name))


def similar_zone_name(name: str, others: Sequence[str]) -> str | None:
    """The other name that probably means the same zone: 城关镇 for 城关街道, or a near spelling."""
    stem = stem_of(name)
    for other in others:
        if stem_of(other) == stem or comparable_text(other) == comparable_text(name):
            return other
    close = difflib.get_close_matches(name, others, n=1, cutoff=0.7)
    return close[0] if close else None
