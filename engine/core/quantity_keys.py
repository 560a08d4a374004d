"""The keys of summary.json's quantities, with their titles and units. A key never changes."""

import re
from dataclasses import dataclass

from engine.core.i18n import msg, tr
from engine.core.vocabulary import pollutant_name

# Names of rows that the product adds. They are keys of stored results, so they have no translation.
NO_ZONE = "未分区"
NO_LAND_DATA = "无地类数据"
NON_LAND_SOURCES = "畜禽、人口等"  # among the land uses: the loads of livestock, people and so on
LANDUSE_LAYER = "landuse"
_ADDED_ROWS = {
    NO_ZONE: msg("In no zone"),
    NO_LAND_DATA: msg("No land-use data"),
    NON_LAND_SOURCES: msg("Livestock, people and others"),
}

GRADES = {
    "slight": msg("Slight"),
    "light": msg("Light"),
    "moderate": msg("Moderate"),
    "strong": msg("Strong"),
    "very_strong": msg("Very strong"),
    "severe": msg("Severe"),
}
GRADE_KEYS = tuple(f"grade_{grade}_km2" for grade in GRADES)
SLOPE_CLASS_LIMITS_DEG = (2.0, 6.0, 15.0, 25.0)
SLOPE_CLASSES = {
    "0_2": "≤2°",
    "2_6": "2°–6°",
    "6_15": "6°–15°",
    "15_25": "15°–25°",
    "over_25": ">25°",
}
SLOPE_CLASS_KEYS = tuple(f"cropland_{name}_km2" for name in SLOPE_CLASSES)
FACTOR_UNITS = {
    "r": "MJ·mm/(hm²·h·a)",
    "k": "t·hm²·h/(hm²·MJ·mm)",
    "l": "",
    "s": "",
    "ls": "",
    "c": "",
    "p": "",
}
HM2_PER_KM2 = 100
CARBON_PER_ORGANIC_MATTER = 1 / 1.724
US_TO_SI = {"r": 17.02, "k": 0.1317}
# The most that each can be, in SI units.
FACTOR_LIMITS = {"r": 100_000.0, "k": 0.1, "l": 200.0, "s": 100.0, "ls": 5000.0, "c": 1.0, "p": 1.0}
CONTENT_LIMITS_G_KG = {"tn": 50.0, "tp": 20.0}
FACTOR_TITLES = {
    "r": msg("Rainfall erosivity R"),
    "k": msg("Soil erodibility K"),
    "l": msg("Slope length L"),
    "s": msg("Slope steepness S"),
    "ls": msg("Terrain factor LS"),
    "c": msg("Cover factor C"),
    "p": msg("Practice factor P"),
}

_TITLES_AND_UNITS = {
    "area_km2": (msg("Assessed area"), "km²"),
    "unassessed_km2": (msg("Not assessed"), "km²"),
    "soil_loss_t": (msg("Soil loss"), "t/a"),
    "erosion_modulus_t_km2": (msg("Erosion modulus"), "t/(km²·a)"),
    "eroded_km2": (msg("Eroded area"), "km²"),
    "conservation_percent": (msg("Soil and water conservation rate"), "%"),
    "sediment_t": (msg("Sediment"), "t/a"),
    "sediment_modulus_t_km2": (msg("Sediment modulus"), "t/(km²·a)"),
    "delivery_ratio": (msg("Delivery ratio"), ""),
    "equivalent_m3": (msg("Equivalent load"), "m³/a"),
    "alpha": (msg("Rain factor α"), ""),
    "beta": (msg("Terrain factor β"), ""),
    "mean_slope_deg": (msg("Mean slope"), "°"),
    "mean_year_rain_mm": (msg("The year's rain"), "mm"),
    "mean_rain_mm": (msg("Long-term mean rain"), "mm"),
    **{f"mean_{factor}": (title, FACTOR_UNITS[factor]) for factor, title in FACTOR_TITLES.items()},
    **{key: (title, "km²") for key, title in zip(GRADE_KEYS, GRADES.values(), strict=True)},
    **{
        key: (title, "km²")
        for key, title in zip(SLOPE_CLASS_KEYS, SLOPE_CLASSES.values(), strict=True)
    },
}
_LOAD_TITLES = {
    "adsorbed": msg("Adsorbed {pollutant}"),
    "export": msg("{pollutant} export"),
    "river": msg("{pollutant} river entry"),
    "equivalent": msg("{pollutant} equivalent load"),
    "combined": msg("{pollutant}, dissolved and adsorbed"),
}
_LOAD_KEY = re.compile(rf"({'|'.join(_LOAD_TITLES)})_([^_]+)_(t|m3|kg_hm2)")
_LOAD_UNITS = {"t": "t/a", "m3": "m³/a", "kg_hm2": "kg/(hm²·a)"}


@dataclass(frozen=True)
class TitleAndUnit:
    """A quantity's title, in the user's language, and its unit."""

    title: str
    unit: str

    def __str__(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


def describe(key: str) -> TitleAndUnit:
    """The title and unit of a quantity, such as `soil_loss_t` or `export_tn_kg_hm2`."""
    if key in _TITLES_AND_UNITS:
        title, unit = _TITLES_AND_UNITS[key]
        return TitleAndUnit(tr(title), unit)
    if match := _LOAD_KEY.fullmatch(key):
        load, pollutant, unit = match.groups()
        title = tr(_LOAD_TITLES[load], pollutant=pollutant_name(pollutant))
        if unit == "kg_hm2":
            title = tr("{load} intensity", load=title)
        return TitleAndUnit(title, _LOAD_UNITS[unit])
    if key.endswith("_percent"):
        stem = key.removesuffix("_percent")
        whole = describe(f"{stem}_m3" if stem.startswith("equivalent") else f"{stem}_t")
        return TitleAndUnit(tr("Share of {load}", load=whole.title), "%")
    return TitleAndUnit(key, "")


def is_load(key: str) -> bool:
    """Whether the quantity is a mass a year, and so has an intensity and a share."""
    return key.endswith("_t")


def intensity_key(load_key: str) -> str:
    """The key of the load per unit of area."""
    special = {"soil_loss_t": "erosion_modulus_t_km2", "sediment_t": "sediment_modulus_t_km2"}
    return special.get(load_key) or load_key.removesuffix("_t") + "_kg_hm2"


def intensity_scale(load_key: str) -> float:
    """The factor from t/km² to the unit of the load's intensity."""
    return 10.0 if intensity_key(load_key).endswith("_kg_hm2") else 1.0


def share_key(load_key: str) -> str:
    """The key of the load as a percentage of the study area's."""
    return load_key.rsplit("_", 1)[0] + "_percent"


def is_added_row(name: str) -> bool:
    """Whether the row is one that the product adds, such as that for land in no zone."""
    return name in _ADDED_ROWS


def row_title(name: str) -> str:
    """A row's name as it is shown: added rows are translated, and the user's names are not."""
    return tr(_ADDED_ROWS[name]) if name in _ADDED_ROWS else name
