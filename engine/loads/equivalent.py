"""Equivalent load: the water that would dilute a load to its zone's limit (GB 3838-2002)."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.assets import coefficient_table
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.core.vocabulary import WATER_CLASSES, pollutant_name, squeezed
from engine.inputs.text.values import is_dash, is_missing
from engine.project.project import unknown_name_error
from engine.project.schema import Export

if TYPE_CHECKING:
    from engine.study.study import Study

_SPELLINGS = {
    word: n
    for words in (("i", "ii", "iii", "iv", "v"), "12345", "一二三四五")
    for n, word in enumerate(words)
}
_LAKE = re.compile(r"\(?(湖、?库|湖泊|水库|湖|lake)\)?")


def equivalent_m3(load_t: Array, limit_mg_l: Array) -> Array:
    return load_t * 1e6 / limit_mg_l


def water_limit(pollutant: str, water_class: str, lake: bool) -> float | None:
    """In mg/L; None if the standard has none for the pollutant. A class may end in 湖库."""
    text = squeezed(water_class)
    word = re.sub(r"^(地表水?|class)|类.*$", "", _LAKE.sub("", text))
    if word not in _SPELLINGS:
        message = tr("{value} is no water class.", value=water_class)
        raise InputError(
            "bad_value",
            message,
            tr("Choose from: {options}.", options=listed(WATER_CLASSES.values())),
        )
    limits = coefficient_table("standards", "water_limits").values
    key = (
        f"{pollutant}_lake"
        if (lake or _LAKE.search(text)) and f"{pollutant}_lake" in limits
        else pollutant
    )
    return float(limits[key][_SPELLINGS[word]]) if key in limits else None


def zone_limits(
    study: Study, settings: Export, layer: str | None, pollutants: list[str]
) -> dict[str, Array]:
    """By pollutant, the limit for each zone number; NaN where no class is known."""
    names = study.zones(layer).names if layer else []
    stated = _stated_classes(study, settings, layer, names)
    classes = [settings.water_class, *(stated.get(name, settings.water_class) for name in names)]
    defaulted = [name for name in names if name not in stated]
    if stated and defaulted:
        message = tr("These zones have no water class: {names}.", names=listed(defaulted))
        if settings.water_class is None:
            raise InputError(
                "missing_value",
                message,
                tr("Fill it in, or choose a class for zones that have none."),
            )
        study.problems.warn(
            "default_water_class",
            message,
            tr("They take class {name}.", name=WATER_CLASSES[settings.water_class]),
        )
    elif (
        not stated
        and settings.water_class
        and "water_class" not in study.project.stated.get("export", {})
    ):
        study.problems.warn(
            "default_water_class",
            tr("No water class is given."),
            tr("They take class {name}.", name=WATER_CLASSES[settings.water_class]),
        )
    limits = {}
    for pollutant in pollutants:
        own = settings.limits_mg_l.get(pollutant)
        found = np.array(
            [
                own or (water_limit(pollutant, each, settings.lake) if each else None)
                for each in classes
            ],
            float,
        )
        if not np.isnan(found).all():
            limits[pollutant] = found
        elif any(classes):
            message = tr(
                "{pollutant} has no limit in GB 3838-2002, so it has no equivalent load.",
                pollutant=pollutant_name(pollutant),
            )
            study.problems.info("no_limit", message, tr("Enter your own if you have it."))
    return limits


def _stated_classes(
    study: Study, settings: Export, layer: str | None, names: list[str]
) -> dict[str, str]:
    stated = {}
    if study.settings.inputs.statistics and study.statistics.water_classes:
        rows = zip(study.statistics.names, study.statistics.water_classes, strict=True)
        if layer == study.statistics_layer:
            stated = {name: text for name, text in rows if not (is_missing(text) or is_dash(text))}
        else:
            study.problems.warn(
                "water_class_unused",
                tr(
                    "The table's water classes are not used, since they are for other zones than "
                    "{name}.",
                    name=layer,
                ),
            )
    for name in settings.water_classes:
        if name not in names:
            error = unknown_name_error(("export", "water_classes"), name, names).problems[0]
            raise InputError(error.code, error.message, error.mend)
    return stated | settings.water_classes
