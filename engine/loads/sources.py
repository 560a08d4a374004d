"""The sources of export load: land classes, livestock, people and the user's own."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.settings_check import nearest
from engine.core.vocabulary import (
    HEAD_SOURCES,
    LAND_CLASSES,
    SOURCE_NAMES,
    group_of,
    pollutant_name,
)
from engine.project.schema import Export, Source

if TYPE_CHECKING:
    from engine.study.maps.class_map import MapClass


@dataclass(frozen=True)
class SourceInfo:
    """What a source is called, the group that it is reported in, and what it is counted in."""

    name: str
    group: str
    unit: str


@dataclass
class Sources:
    """A study's sources, by id, with their export coefficients in kg a year per unit."""

    pollutants: list[str]
    info: dict[str, SourceInfo] = field(default_factory=dict)
    # Of the land-use map, in the order of its classes. Empty if land does not come from a map.
    of_class: list[str] = field(default_factory=list)
    class_coefficients: dict[str, list[float]] = field(default_factory=dict)  # NaN: not counted
    # Of the statistics, by source and pollutant.
    table_coefficients: dict[str, dict[str, float]] = field(default_factory=dict)


def source_info(source: str, own: Source | None) -> SourceInfo:
    """A source as it is built in, with what the project says of it."""
    name = (own.name if own else None) or tr(SOURCE_NAMES.get(source, source))
    group = (own.group if own else None) or group_of(source)
    if source in LAND_CLASSES:
        return SourceInfo(name, group, "hm2")
    if source in HEAD_SOURCES or own is None:
        return SourceInfo(name, group, "head")
    return SourceInfo(name, group, own.unit)


def source_of_class(land: MapClass) -> str:
    """The source that a land-use code counts as. One without a land class is a source by itself."""
    return land.land_class or f"landuse_{land.code}"


def land_source_info(land: MapClass, settings: Export) -> SourceInfo:
    if land.land_class:
        return source_info(land.land_class, settings.sources.get(land.land_class))
    return SourceInfo(land.name, "other", "hm2")


def refuse_sources_without_column(settings: Export, sources: Sources) -> None:
    """A source of the user's own needs its amounts in the statistics."""
    for source, own in settings.sources.items():
        if source in sources.info or source in SOURCE_NAMES:
            continue
        message = tr(
            "The source {name} has no column in the statistics table.", name=own.name or source
        )
        if own.name is None and (meant := nearest(source, SOURCE_NAMES)):
            raise InputError("missing_column", message, tr("Did you mean {name}?", name=meant))
        raise InputError("missing_column", message, tr("Add a column of that name, with its unit."))


def drop_uncounted_pollutants(sources: Sources, problems: Problems) -> None:
    """Drops a pollutant that no source has a coefficient for, and warns where only some lack one."""
    for pollutant in list(sources.pollutants):
        counted = _counted_sources(sources, pollutant)
        left_out = [info.name for source, info in sources.info.items() if source not in counted]
        if not counted:
            sources.pollutants.remove(pollutant)
        elif left_out:
            message = tr(
                "These sources have no {pollutant} coefficient, and are not counted: {names}.",
                pollutant=pollutant_name(pollutant),
                names=listed(left_out, None),
            )
            mend = tr("Enter coefficients for them if they should count.")
            problems.warn("source_not_counted", message, mend)
    if not sources.pollutants:
        message = tr("The export model finds no source with a coefficient.")
        mend = tr("Give land areas, livestock or people, and their coefficients.")
        raise InputError("no_sources", message, mend)


def _counted_sources(sources: Sources, pollutant: str) -> set[str]:
    by_class = zip(sources.of_class, sources.class_coefficients.get(pollutant, []), strict=True)
    mapped = {
        source for source, value in by_class if source in sources.info and not np.isnan(value)
    }
    in_table = {source for source, each in sources.table_coefficients.items() if pollutant in each}
    return mapped | in_table
