"""The units of R and K, which are too long and too variously spelt to be parsed as others are."""

import re

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.declaration import Column

_US = re.compile(r"\bus\b|美制|英制|acre|tonf|英亩|英尺", re.ASCII)
_ENERGY = re.compile("mj|兆焦")
_POWER_OF_TEN = re.compile(r"[×x*]10\^?([-−]?\d)(?!\d)")


def has_factor_unit(header_text: str) -> bool:
    """Whether the header's brackets hold a compound unit, understood or not."""
    return bool(re.search(r"\(.*[a-z].*[/·].*[a-z].*\)", comparable_text(header_text)))


def factor_unit_scale(column: Column, header_text: str, remarks: str) -> float | None:
    """What brings the column to SI units, by its header or else a note; None if neither tells."""
    text = comparable_text(header_text)
    power = _POWER_OF_TEN.search(text)
    multiple = 10.0 ** int(power[1].replace("−", "-")) if power else 1.0
    if _US.search(header_text.lower()):
        return multiple * column.us_factor
    if _ENERGY.search(text):
        per_cm = 10.0 if re.search("cm|厘米", text) else 1.0
        per_km2 = 0.01 if re.search("km2|平方公里", text) and column.id == "r" else 1.0
        return multiple * per_km2 * (per_cm if column.id == "r" else 1 / per_cm)
    about_it = [note for note in re.split("[。; ]", remarks) if column.id in note or "单位" in note]
    if any(_US.search(note) and "已" not in note for note in about_it):
        return multiple * column.us_factor
    return multiple if power else None
