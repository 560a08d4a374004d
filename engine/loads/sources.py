"""The sources of a study, with their export coefficients."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from engine.core.assets import coefficient_table
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError
from engine.core.settings import setting
from engine.core.settings_check import nearest
from engine.core.vocabulary import (
    HEAD_SOURCES,
    LAND_CLASSES,
    NUTRIENTS,
    POLLUTANTS,
    SOURCE_NAMES,
    group_of,
    pollutant_name,
)
from engine.project.schema import Export, Source
from engine.study.coefficients import Found, UsedValue, class_values, note_borrowed, published

if TYPE_CHECKING:
    from engine.study.classes import MapClass
    from engine.study.study import Study

COEFFICIENT_UNITS = {"hm2": "kg/(hm²·a)", "head": msg("kg/(head·a)"), "t": "kg/t"}
_DOUBTED_TIMES = 50  # of a study's coefficient; grams typed as kilograms give a thousand
_STUDIES = {
    "both": ("hanjiang", "hetao"),
    "hanjiang": ("hanjiang",),
    "hetao": ("hetao",),
    "none": (),
}


@dataclass(frozen=True)
class SourceInfo:
    name: str
    group: str
    unit: str


@dataclass
class Sources:
    """Coefficients are in kg a year per unit; NaN where a source is not counted."""

    pollutants: list[str]
    info: dict[str, SourceInfo] = field(default_factory=dict)
    of_class: list[str] = field(default_factory=list)  # the source of each class of the map
    class_coefficients: dict[str, list[float]] = field(default_factory=dict)
    table_coefficients: dict[str, dict[str, float]] = field(default_factory=dict)  # by source


def published_coefficient(defaults: str, source: str | None, pollutant: str) -> Found | None:
    for name in _STUDIES.get(defaults, ()):
        found = published(coefficient_table(name, "export"), source)
        if found and pollutant in found.value:
            return Found(found.value[pollutant], found.source, found.borrowed_from)
    return None


def source_info(source: str, own: Source | None) -> SourceInfo:
    name = (own.name if own else None) or tr(SOURCE_NAMES.get(source, source))
    unit = (
        "hm2"
        if source in LAND_CLASSES
        else "head"
        if source in HEAD_SOURCES or own is None
        else own.unit
    )
    return SourceInfo(name, (own.group if own else None) or group_of(source), unit)


class Coefficients(Method):
    about = About(
        "landuse",
        msg("By land use, livestock and people"),
        "L = α β Σ E Q + W",
        msg("Johnes; Tang et al. 2018; Wang et al. 2023"),
        symbols=msg(
            "E is a source's export coefficient, Q its area or number, and W the input with rain."
        ),
    )
    defaults: str = setting(
        "both",
        "Where I give no coefficient",
        options={
            "both": msg("Han River study; Hetao study for other land"),
            "hanjiang": msg("Han River study: farmland, livestock and people only"),
            "hetao": msg("Hetao study: land only"),
            "none": msg("None: only my own"),
        },
    )
    own_table: bool = setting(True, "My own lookup table comes first")

    def sources(self, study: Study, settings: Export) -> Sources:
        if not study.settings.inputs.statistics:
            study.files.spec("landuse")
        mapped = study.settings.inputs.landuse is not None and settings.land_area == "landuse"
        sources = Sources(_pollutants(study, settings, mapped))
        if mapped:
            self._from_map(study, settings, sources)
        if study.settings.inputs.statistics:
            self._from_table(study, settings, sources, mapped)
        _check_own_sources(settings, sources)
        _doubt_large_coefficients(study, settings, sources)
        _keep_counted(study, sources)
        return sources

    def coefficient(self, settings: Export, source: str | None, pollutant: str) -> Found | None:
        own = settings.sources.get(source or "")
        if own and pollutant in own.coefficients:
            return Found(own.coefficients[pollutant], tr("This project"))
        return published_coefficient(self.defaults, source, pollutant)

    def _from_map(self, study: Study, settings: Export, sources: Sources) -> None:
        landuse = study.landuse
        for each in landuse.classes:
            source = each.land_class or f"landuse_{each.code}"
            sources.of_class.append(source)
            if each.area_km2:
                sources.info[source] = (
                    source_info(source, settings.sources.get(source))
                    if each.land_class
                    else SourceInfo(each.name, "other", "hm2")
                )
        for pollutant in sources.pollutants:
            sources.class_coefficients[pollutant] = self._class_coefficients(
                study, settings, pollutant
            )

    def _class_coefficients(self, study: Study, settings: Export, pollutant: str) -> list[float]:
        """A code's own value, else its class's own, else the lookup table's, else a study's."""
        landuse, column = study.landuse, f"export_{pollutant}"
        in_table = self.own_table and landuse.lookup.has_column(column)

        def fallback(each: MapClass) -> Found | None:
            return self.coefficient(settings, each.land_class, pollutant)

        def by_class(each: MapClass) -> bool:
            return pollutant in settings.sources.get(each.land_class or "", Source()).coefficients

        def counted(each: MapClass) -> bool:
            # Without a class, a study's table cannot tell whether the land counts: so it must be
            # given.
            undecided = (
                each.land_class is None and pollutant in NUTRIENTS and self.defaults != "none"
            )
            return (
                in_table
                or undecided
                or each.value(column) is not None
                or fallback(each) is not None
            )

        first = class_values(study, landuse, column, fallback, needed=by_class, own_first=False)
        rest = class_values(
            study,
            landuse,
            column,
            fallback,
            needed=lambda each: counted(each) and not by_class(each),
            own_first=self.own_table,
        )
        return [
            a if a is not None else np.nan if b is None else b
            for a, b in zip(first, rest, strict=True)
        ]

    def _from_table(self, study: Study, settings: Export, sources: Sources, mapped: bool) -> None:
        statistics = study.statistics
        columns = [
            id_ for id_ in statistics.values if id_ in SOURCE_NAMES or id_ in settings.sources
        ]
        if mapped and set(columns) & set(LAND_CLASSES):
            message = tr(
                "Both the land-use map and {file} give land areas. They count once, from the map.",
                file=statistics.table.file,
            )
            study.problems.info("land_counted_once", message)
        for source in columns:
            if mapped and source in LAND_CLASSES:
                continue
            info = sources.info[source] = source_info(source, settings.sources.get(source))
            found = {
                p: each
                for p in sources.pollutants
                if (each := self.coefficient(settings, source, p))
            }
            sources.table_coefficients[source] = {p: each.value for p, each in found.items()}
            for pollutant, each in found.items():
                title = tr("{pollutant} export coefficient", pollutant=pollutant_name(pollutant))
                note_borrowed(study, tr("Export coefficients"), {info.name: each})
                study.used.append(
                    UsedValue(
                        title, info.name, each.value, tr(COEFFICIENT_UNITS[info.unit]), each.source
                    )
                )
            blank = [
                name
                for name, value in zip(statistics.names, statistics.values[source], strict=True)
                if np.isnan(value)
            ]
            if blank and found:
                message = tr(
                    "{file} has no figure for {source} in {names}, so their loads lack that "
                    "source.",
                    file=statistics.table.file,
                    source=info.name,
                    names=listed(blank),
                )
                study.problems.warn(
                    "missing_value", message, tr("Fill it in, with 0 where there is none.")
                )


def _pollutants(study: Study, settings: Export, mapped: bool) -> list[str]:
    named = [pollutant for source in settings.sources.values() for pollutant in source.coefficients]
    if mapped:
        lookup = study.lookup("landuse")
        stated = {id_ for row in lookup.own.values() for id_ in row}
        named += [
            p for p in POLLUTANTS if lookup.has_column(f"export_{p}") or f"export_{p}" in stated
        ]
    return list(dict.fromkeys([*NUTRIENTS, *named]))


def _check_own_sources(settings: Export, sources: Sources) -> None:
    for source, own in settings.sources.items():
        if source not in sources.info and source not in SOURCE_NAMES:
            message = tr(
                "The source {name} has no column in the statistics table.", name=own.name or source
            )
            right = nearest(source, SOURCE_NAMES) if own.name is None else None
            raise InputError(
                "missing_column",
                message,
                tr("Did you mean {name}?", name=right)
                if right
                else tr("Add a column of that name, with its unit."),
            )


def _doubt_large_coefficients(study: Study, settings: Export, sources: Sources) -> None:
    for source, info in sources.info.items():
        for pollutant, value in settings.sources.get(source, Source()).coefficients.items():
            usual = published_coefficient("both", source, pollutant)
            if usual and value > _DOUBTED_TIMES * usual.value:
                message = tr(
                    "The {pollutant} export coefficient of {name} is {value:g} {unit}; the "
                    "literature has {usual:g}.",
                    pollutant=pollutant_name(pollutant),
                    name=info.name,
                    value=value,
                    unit=tr(COEFFICIENT_UNITS[info.unit]),
                    usual=usual.value,
                )
                study.problems.warn("implausible", message, tr("Check the values and their unit."))


def _keep_counted(study: Study, sources: Sources) -> None:
    """Says which sources have no coefficient, and drops a pollutant that none has one for."""
    for pollutant in list(sources.pollutants):
        by_class = zip(sources.of_class, sources.class_coefficients.get(pollutant, []), strict=True)
        counted = {
            source for source, value in by_class if not np.isnan(value) and source in sources.info
        }
        counted |= {
            source for source, values in sources.table_coefficients.items() if pollutant in values
        }
        left_out = [info.name for source, info in sources.info.items() if source not in counted]
        if not counted:
            sources.pollutants.remove(pollutant)
        elif left_out:
            message = tr(
                "These sources have no {pollutant} coefficient, and are not counted: {names}.",
                pollutant=pollutant_name(pollutant),
                names=listed(left_out, None),
            )
            study.problems.warn(
                "source_not_counted",
                message,
                tr("Enter coefficients for them if they should count."),
            )
    if not sources.pollutants:
        message = tr("The export model finds no source with a coefficient.")
        raise InputError(
            "no_sources",
            message,
            tr("Give land areas, livestock or people, and their coefficients."),
        )


COEFFICIENTS: Slot[Coefficients] = Slot(
    ("export", "coefficients"), msg("Export coefficients"), (Coefficients,)
)
