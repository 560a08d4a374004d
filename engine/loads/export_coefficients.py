"""The method that gives each source its export coefficients."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.assets import coefficient_table
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import Problems
from engine.core.settings import setting
from engine.core.vocabulary import (
    LAND_CLASSES,
    NUTRIENTS,
    POLLUTANTS,
    SOURCE_NAMES,
    pollutant_name,
)
from engine.loads.sources import (
    SourceInfo,
    Sources,
    drop_uncounted_pollutants,
    land_source_info,
    refuse_sources_without_column,
    source_info,
    source_of_class,
)
from engine.project.schema import Export, Source
from engine.study.maps.class_values import (
    Coefficient,
    class_values,
    own_coefficient,
    published_entry,
    warn_of_borrowed,
)

if TYPE_CHECKING:
    from engine.inputs.tables.lookups.lookup_reader import Lookup
    from engine.inputs.tables.statistics.statistics_reader import Statistics
    from engine.study.common.notes import Notes
    from engine.study.land.land_use import LandUse
    from engine.study.maps.class_map import ClassMap, MapClass
    from engine.study.zone_statistics import ZoneStatistics

COEFFICIENT_UNITS = {"hm2": "kg/(hm²·a)", "head": msg("kg/(head·a)"), "t": "kg/t"}
_IMPLAUSIBLE_MULTIPLE = 50  # of a published coefficient; grams typed as kilograms give 1000
# The published studies that each value of `defaults` takes coefficients from, in order.
_STUDIES = {
    "both": ("hanjiang", "hetao"),
    "hanjiang": ("hanjiang",),
    "hetao": ("hetao",),
    "none": (),
}


def published_coefficient(defaults: str, source: str | None, pollutant: str) -> Coefficient | None:
    """A source's export coefficient from the first of the studies that has one."""
    for name in _STUDIES.get(defaults, ()):
        table = coefficient_table(name, "export")
        entry = published_entry(table, source)
        if entry and pollutant in table.values[entry.key]:
            value = table.values[entry.key][pollutant]
            return Coefficient(value, tr(table.source), entry.borrowed_from)
    return None


class Coefficients(Method):
    """Finds the sources on the land-use map and in the statistics, and their coefficients."""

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

    def sources(
        self, export_settings: Export, landuse: LandUse, statistics: ZoneStatistics, notes: Notes
    ) -> Sources:
        settings = export_settings
        if not landuse.is_given and not statistics.is_given:
            landuse.map()  # raises, asking for the map
        land_is_from_map = landuse.is_given and settings.land_area == "landuse"
        sources = Sources(_pollutants(settings, landuse.lookup() if land_is_from_map else None))
        if land_is_from_map:
            self._add_mapped_land(sources, landuse.map(), settings, notes)
        if statistics.is_given:
            self._add_table_sources(sources, statistics.table(), settings, land_is_from_map, notes)
        refuse_sources_without_column(settings, sources)
        _warn_of_large_coefficients(settings, sources, notes.problems)
        drop_uncounted_pollutants(sources, notes.problems)
        return sources

    def coefficient(
        self, settings: Export, source: str | None, pollutant: str
    ) -> Coefficient | None:
        """A source's coefficient: the project's own, else a published one."""
        own = settings.sources.get(source or "")
        if own and pollutant in own.coefficients:
            return own_coefficient(own.coefficients[pollutant])
        return published_coefficient(self.defaults, source, pollutant)

    def _add_mapped_land(
        self, sources: Sources, landuse_map: ClassMap, settings: Export, notes: Notes
    ) -> None:
        sources.of_class = [source_of_class(land) for land in landuse_map.classes]
        for land in landuse_map.present:
            sources.info[source_of_class(land)] = land_source_info(land, settings)
        for pollutant in sources.pollutants:
            sources.class_coefficients[pollutant] = self._class_coefficients(
                landuse_map, settings, pollutant, notes
            )

    def _class_coefficients(
        self, landuse_map: ClassMap, settings: Export, pollutant: str, notes: Notes
    ) -> list[float]:
        """A coefficient for each class of the map; NaN for one that is not counted.

        It is the project's value for the code, else for its land class, else the lookup table's,
        else a published one.
        """
        column_id = f"export_{pollutant}"
        table_has_column = self.own_table and landuse_map.lookup.has_column(column_id)

        def of_land_class(land: MapClass) -> Coefficient | None:
            return self.coefficient(settings, land.land_class, pollutant)

        def is_set_by_class(land: MapClass) -> bool:
            return pollutant in settings.sources.get(land.land_class or "", Source()).coefficients

        def is_counted(land: MapClass) -> bool:
            # A published table cannot tell whether land of no class counts, so it needs a value.
            must_be_given = (
                land.land_class is None and pollutant in NUTRIENTS and self.defaults != "none"
            )
            has_value = land.number(column_id) is not None or of_land_class(land) is not None
            return table_has_column or must_be_given or has_value

        set_by_class = class_values(
            landuse_map, column_id, notes, of_land_class, is_needed=is_set_by_class, use_table=False
        )
        others = class_values(
            landuse_map,
            column_id,
            notes,
            of_land_class,
            is_needed=lambda land: is_counted(land) and not is_set_by_class(land),
            use_table=self.own_table,
        )
        values = [
            other if own is None else own for own, other in zip(set_by_class, others, strict=True)
        ]
        return [np.nan if value is None else value for value in values]

    def _add_table_sources(
        self,
        sources: Sources,
        table: Statistics,
        settings: Export,
        land_is_from_map: bool,
        notes: Notes,
    ) -> None:
        columns = [id_ for id_ in table.values if id_ in SOURCE_NAMES or id_ in settings.sources]
        if land_is_from_map and set(columns) & set(LAND_CLASSES):
            message = tr(
                "Both the land-use map and {file} give land areas. They count once, from the map.",
                file=table.file,
            )
            notes.problems.info("land_counted_once", message)
            columns = [id_ for id_ in columns if id_ not in LAND_CLASSES]
        for source in columns:
            info = sources.info[source] = source_info(source, settings.sources.get(source))
            coefficients = sources.table_coefficients[source] = {}
            for pollutant in sources.pollutants:
                if found := self.coefficient(settings, source, pollutant):
                    coefficients[pollutant] = found.value
                    _note_coefficient(info, pollutant, found, notes)
            if coefficients and (blank := table.blank_in(source)):
                message = tr(
                    "{file} has no figure for {source} in {names}, so their loads lack that "
                    "source.",
                    file=table.file,
                    source=info.name,
                    names=listed(blank),
                )
                mend = tr("Fill it in, with 0 where there is none.")
                notes.problems.warn("missing_value", message, mend)


def _note_coefficient(info: SourceInfo, pollutant: str, found: Coefficient, notes: Notes) -> None:
    warn_of_borrowed(tr("Export coefficients"), {info.name: found}, notes.problems)
    title = tr("{pollutant} export coefficient", pollutant=pollutant_name(pollutant))
    notes.used(title, info.name, found.value, tr(COEFFICIENT_UNITS[info.unit]), found.source)


def _pollutants(settings: Export, landuse_lookup: Lookup | None) -> list[str]:
    """TN and TP, and any other pollutant that the project or its land-use table has a value for."""
    named = [pollutant for source in settings.sources.values() for pollutant in source.coefficients]
    if landuse_lookup:
        set_in_project = {id_ for row in landuse_lookup.own.values() for id_ in row}
        for pollutant in POLLUTANTS:
            column_id = f"export_{pollutant}"
            if landuse_lookup.has_column(column_id) or column_id in set_in_project:
                named.append(pollutant)
    return list(dict.fromkeys([*NUTRIENTS, *named]))


def _warn_of_large_coefficients(settings: Export, sources: Sources, problems: Problems) -> None:
    for source, info in sources.info.items():
        for pollutant, value in settings.sources.get(source, Source()).coefficients.items():
            usual = published_coefficient("both", source, pollutant)
            if usual and value > _IMPLAUSIBLE_MULTIPLE * usual.value:
                message = tr(
                    "The {pollutant} export coefficient of {name} is {value:g} {unit}; the "
                    "literature has {usual:g}.",
                    pollutant=pollutant_name(pollutant),
                    name=info.name,
                    value=value,
                    unit=tr(COEFFICIENT_UNITS[info.unit]),
                    usual=usual.value,
                )
                problems.warn("implausible", message, tr("Check the values and their unit."))


COEFFICIENTS: Slot[Coefficients] = Slot(
    ("export", "coefficients"), msg("Export coefficients"), (Coefficients,)
)
