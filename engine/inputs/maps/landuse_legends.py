"""The built-in legends of public land-use products."""

import re
from collections.abc import Iterable

from engine.core.assets import read_asset
from engine.project.input_schema import LEGENDS


def legend_class(legend: str, code: str) -> str | None:
    """The land class that a legend gives a code, or None if it does not list the code."""
    if legend == "third_survey":
        code = re.sub(r"[KA]$", "", code)
    for land_class, entries in read_asset("legends/legends.toml")[legend].items():
        if any(_covers(entry, code) for entry in entries):
            return str(land_class)
    return None


def _covers(entry: str, code: str) -> bool:
    """Whether a legend's entry, such as 11, 51-53 or 05xx, takes in the code."""
    if entry.endswith("xx"):
        return len(code) == 4 and code.startswith(entry[:2])
    first, _, last = entry.partition("-")
    # Compared as text of one length: 0101 is paddy, while 101 is another survey's railway.
    return code.isdigit() and len(code) == len(first) and first <= code <= (last or first)


def fitting_legends(codes: Iterable[str]) -> list[str]:
    """The legends that list every one of the codes, the shortest legend first."""
    codes = list(codes)
    tables = read_asset("legends/legends.toml")
    fitting = [
        name for name in LEGENDS if codes and all(legend_class(name, code) for code in codes)
    ]
    return sorted(fitting, key=lambda name: sum(map(len, tables[name].values())))
