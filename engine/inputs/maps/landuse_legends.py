"""The built-in legends of public land-use products."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from engine.core.assets import read_asset
from engine.core.i18n import listed, tr
from engine.core.vocabulary import LAND_CLASSES
from engine.project.input_schema import LEGENDS

_NO_DATA = "no_data"
_LEAST_SHARE = 0.7  # of the area, and of the codes, for a legend to be offered
_LAST_SWAT_CODE_BY_CHANCE = 17  # SWAT numbers its covers from 1, so any small numbers fit it
_PRODUCTS = {
    "clcd": "clcd",
    "globeland30": r"globe?land|lc030|from.?glc",
    "worldcover": "worldcover",
    "esri": "esri",
    "glc_fcs30": "fcs30",
    "cnlucc": "cnlucc",
    "third_survey": "dltb|三调",
}


def _entry_of(legend: str, code: str) -> str | None:
    if legend == "third_survey":
        code = re.sub(r"[KA]$", "", code)
    for land_class, entries in read_asset("legends/legends.toml")[legend].items():
        if any(_covers(entry, code) for entry in entries):
            return str(land_class)
    return None


def legend_class(legend: str, code: str) -> str | None:
    """The land class that a legend gives a code, or None if it does not list the code."""
    entry = _entry_of(legend, code)
    return None if entry == _NO_DATA else entry


def legends_named_in(name: str) -> list[str]:
    """Those of the products that a file is named for, unless it says that it was recoded."""
    if re.search("重分类|重编码|合并|归并|re?class|recode|remap", name.lower()):
        return []
    return [legend for legend, pattern in _PRODUCTS.items() if re.search(pattern, name.lower())]


def codes_without_data(legend: str | None) -> list[str]:
    """Those by which the product marks cloud, sea or a gap."""
    return list(read_asset("legends/legends.toml")[legend].get(_NO_DATA, [])) if legend else []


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
        name for name in _possible(codes) if codes and all(_entry_of(name, code) for code in codes)
    ]
    return sorted(fitting, key=lambda name: sum(map(len, tables[name].values())))


def _possible(codes: Iterable[str]) -> list[str]:
    has_large = any(code.isdigit() and int(code) > _LAST_SWAT_CODE_BY_CHANCE for code in codes)
    return [name for name in LEGENDS if name != "swat" or has_large]


def offered_legends(areas: Mapping[str, float]) -> list[str]:
    """By the area of each code: the legends that fit; or else those that lack only a few codes."""
    if fitting := fitting_legends(areas):
        return fitting
    listing = {name: [code for code in areas if _entry_of(name, code)] for name in _possible(areas)}
    shares = {
        name: sum(areas[code] for code in own) / (sum(areas.values()) or 1)
        for name, own in listing.items()
    }
    nearly = [
        name
        for name, own in listing.items()
        if own
        and len(own) >= min(_LEAST_SHARE * len(areas), len(areas) - 1)
        and shares[name] >= _LEAST_SHARE
    ]
    return sorted(nearly, key=lambda name: -shares[name])


def land_under(legend: str, areas: Mapping[str, float]) -> str:
    """What the legend makes of the map, such as: forest 62%, cropland 30%."""
    by_class: dict[str, float] = defaultdict(float)
    for code, area in areas.items():
        land_class = legend_class(legend, code)
        by_class[tr(LAND_CLASSES[land_class]) if land_class else tr("unknown")] += area
    whole = sum(areas.values()) or 1
    largest_first = sorted(by_class.items(), key=lambda each: -each[1])
    return listed((f"{title} {area / whole:.0%}" for title, area in largest_first), 12)
