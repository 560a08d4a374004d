"""Matches the rows of the statistics table with the zones of a layer, by name."""

from dataclasses import replace

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.tables.statistics.place_levels import similar_zone_name
from engine.inputs.tables.statistics.statistics_reader import Statistics
from engine.study.area.zones import Zones
from engine.study.common.cells import constant


def zones_of_rows(statistics: Statistics) -> Zones:
    """A zone for each row, with no place on the map."""
    return Zones(list(statistics.names), constant(0))


def matched_with_rows(zones: Zones, statistics: Statistics, problems: Problems) -> Zones:
    """The layer, with a zone of no cells added for each row that has no polygon."""
    row_names, zone_names = set(statistics.names), set(zones.names)
    without_zone = [name for name in statistics.names if name not in zone_names]
    without_row = [name for name in zones.names if name not in row_names]
    file = statistics.file
    _refuse_near_misses(without_zone, without_row, file, problems)
    if zones.names and not row_names & zone_names:
        message = tr(
            "No row of {file} ({rows}) has the name of a zone ({zones}).",
            file=file,
            rows=listed(without_zone, 3),
            zones=listed(without_row, 3),
        )
        raise InputError("names_differ", message, tr("Check the field with the name."))
    if without_zone:
        message = tr(
            "These rows of {file} have no polygon, and count as zones of their own: {names}.",
            file=file,
            names=listed(without_zone),
        )
        problems.warn("row_without_zone", message)
    if without_row:
        message = tr(
            "These zones have no row in {file}, so what it gives is missing for them: {names}.",
            file=file,
            names=listed(without_row),
        )
        mend = tr("Add their rows, with 0 where there is none.")
        problems.warn("zone_without_row", message, mend)
    return replace(zones, names=[*zones.names, *without_zone])


def _refuse_near_misses(rows: list[str], zones: list[str], file: str, problems: Problems) -> None:
    """Names that are nearly the same are matched only once the user agrees."""
    pairs = {row: zone for row in rows if (zone := similar_zone_name(row, zones))}
    if pairs:
        message = tr(
            "Names in {file} are not quite those of the zones: {pairs}.",
            file=file,
            pairs=listed(f"{row} → {zone}" for row, zone in pairs.items()),
        )
        fix = problems.fix(
            tr("Match them so"), {("names", row): zone for row, zone in pairs.items()}
        )
        mend = tr("Match them, or make the names the same.")
        raise InputError("names_differ", message, mend, fix)


def add_polygons_advice() -> str:
    return tr("Add the zones' polygons, and choose them for the table.")
