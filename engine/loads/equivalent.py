"""Equivalent load: the water that would dilute a load to its zone's limit (GB 3838-2002)."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.assets import coefficient_table
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.vocabulary import WATER_CLASSES, comparable_text, pollutant_name
from engine.inputs.text.values import is_dash, is_missing
from engine.project.project import unknown_name_error
from engine.project.schema import Export

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.zone_statistics import ZoneStatistics

# The position of a water class, from 0, by each way of writing it.
_CLASS_POSITIONS = {
    word: n
    for words in (("i", "ii", "iii", "iv", "v"), "12345", "一二三四五")
    for n, word in enumerate(words)
}
_LAKE = re.compile(r"\(?(湖、?库|湖泊|水库|湖|lake)\)?")


def equivalent_m3(load_t: Array, limit_mg_l: Array) -> Array:
    return load_t * 1e6 / limit_mg_l


def water_limit(pollutant: str, water_class: str, lake: bool) -> float | None:
    """The standard's limit in mg/L, or None if it has none. A class may be marked 湖库, for lakes."""
    text = comparable_text(water_class)
    word = re.sub(r"^(地表水?|class)|类.*$", "", _LAKE.sub("", text))
    if word not in _CLASS_POSITIONS:
        message = tr("{value} is no water class.", value=water_class)
        raise InputError(
            "bad_value",
            message,
            tr("Choose from: {options}.", options=listed(WATER_CLASSES.values())),
        )
    limits = coefficient_table("standards", "water_limits").values
    is_lake = lake or _LAKE.search(text)
    key = f"{pollutant}_lake" if is_lake and f"{pollutant}_lake" in limits else pollutant
    return float(limits[key][_CLASS_POSITIONS[word]]) if key in limits else None


def zone_water_classes(
    settings: Export,
    layer: str | None,
    area: StudyArea,
    statistics: ZoneStatistics,
    problems: Problems,
    *,
    default_is_stated: bool,
) -> list[str | None]:
    """The water class by zone number. Warns where a zone takes a class that nobody chose for it."""
    names = area.zone_names(layer)
    stated = _classes_in_table(layer, area, statistics, problems)
    for name in settings.water_classes:
        if name not in names:
            unknown = unknown_name_error(("export", "water_classes"), name, names).problems[0]
            raise InputError(unknown.code, unknown.message, unknown.mend)  # without its fix
    stated |= settings.water_classes

    default = settings.water_class
    defaulted = [name for name in names if name not in stated]
    message = ""
    if stated and defaulted:
        message = tr("These zones have no water class: {names}.", names=listed(defaulted))
    elif not stated and default and not default_is_stated:
        message = tr("No water class is given.")
    if message:
        if default is None:
            mend = tr("Fill it in, or choose a class for zones that have none.")
            raise InputError("missing_value", message, mend)
        mend = tr("They take class {name}.", name=WATER_CLASSES[default])
        problems.warn("default_water_class", message, mend)
    return [default, *(stated.get(name, default) for name in names)]


def _classes_in_table(
    layer: str | None, area: StudyArea, statistics: ZoneStatistics, problems: Problems
) -> dict[str, str]:
    table = statistics.table() if statistics.is_given else None
    if table is None or not table.water_classes:
        return {}
    if layer != area.statistics_layer:
        message = tr(
            "The table's water classes are not used, since they are for other zones than {name}.",
            name=layer,
        )
        problems.warn("water_class_unused", message)
        return {}
    rows = zip(table.names, table.water_classes, strict=True)
    return {name: text for name, text in rows if not (is_missing(text) or is_dash(text))}


def zone_limits(
    settings: Export, classes: list[str | None], pollutants: list[str], problems: Problems
) -> dict[str, Array]:
    """By pollutant, the limit in mg/L for each zone number; NaN where no class is known."""

    def limit_mg_l(pollutant: str, water_class: str | None) -> float | None:
        if own := settings.limits_mg_l.get(pollutant):
            return own
        return water_limit(pollutant, water_class, settings.lake) if water_class else None

    limits = {}
    for pollutant in pollutants:
        by_zone = np.array([limit_mg_l(pollutant, each) for each in classes], float)
        if not np.isnan(by_zone).all():
            limits[pollutant] = by_zone
        elif any(classes):
            message = tr(
                "{pollutant} has no limit in GB 3838-2002, so it has no equivalent load.",
                pollutant=pollutant_name(pollutant),
            )
            problems.info("no_limit", message, tr("Enter your own if you have it."))
    return limits
