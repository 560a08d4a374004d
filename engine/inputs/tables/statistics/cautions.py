"""What is odd in the statistics, but has no other reading: it gets a warning."""

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.problems import Problems
from engine.core.vocabulary import HEAD_SOURCES, LAND_CLASSES
from engine.inputs.tables.columns.declaration import OTHER_COUNT_RANK
from engine.inputs.tables.statistics.place_levels import level_of, usual_level
from engine.inputs.tables.statistics.zone_table import ZoneTable
from engine.inputs.tables.table import Table
from engine.inputs.text.values import name_text

_STOCK, _SLAUGHTER = msg("year-end stock"), msg("the year's slaughter")
_WANTED_COUNTS = {
    "cattle": _STOCK,
    "sheep": _STOCK,
    "pig": _SLAUGHTER,
    "poultry": _SLAUGHTER,
    "people": HEAD_SOURCES["people"],
}


def check_land_area(
    file: str, names: list[str], values: dict[str, Array], problems: Problems
) -> None:
    land_hm2 = [values[id_] for id_ in LAND_CLASSES if id_ in values]
    if "area" not in values or not land_hm2:
        return
    too_much = np.nansum(land_hm2, axis=0) / 100 > 1.05 * values["area"]
    if too_much.any():
        message = tr(
            "{file}: the land classes add up to more than the area in {names}.",
            file=file,
            names=listed(np.array(names)[too_much]),
        )
        problems.warn("implausible", message, tr("Check the values and their unit."))


def check_soil_loss(
    file: str, names: list[str], values: dict[str, Array], problems: Problems
) -> None:
    if not all(id_ in values for id_ in ("area", "soil_loss", "modulus")):
        return
    difference_t = np.abs(values["area"] * values["modulus"] - values["soil_loss"])
    differs = difference_t > 0.02 * values["soil_loss"]
    if differs.any():
        message = tr(
            "{file}: modulus times area differs from soil loss in {names}. Soil loss is used.",
            file=file,
            names=listed(np.array(names)[differs]),
        )
        problems.warn("implausible", message, tr("Check the values and their unit."))


def warn_of_other_counts(zones: ZoneTable) -> None:
    table = zones.table
    for source in (id_ for id_ in HEAD_SOURCES if id_ in zones.values):
        column, header = table.columns[source], table.header(source)
        ranks = (column.rank(header), column.count_rank(header, table.body.subject_words))
        if OTHER_COUNT_RANK in ranks and not table.matches[source].is_reduced:
            message = tr(
                "{file}: the column {column} is used as {wanted}, though it is another count.",
                wanted=tr(_WANTED_COUNTS[source]),
                file=table.file,
                column=header.text,
            )
            mend = tr(
                "Cattle and sheep count as year-end stock, pigs and poultry as the year's "
                "slaughter, people as rural residents."
            )
            table.problems.warn("other_count", message, mend)


def warn_of_unused_columns(tables: list[Table], names: list[str], main: Table) -> None:
    """One warning for the unknown columns of all the tables that are about these zones."""
    zones, level = set(names), usual_level(names)
    unused: dict[str, list[str]] = {}
    for table in tables:
        first_cells = {name_text(cell) for row in table.body.rows for cell in row[:3]}
        has_places = any(level and level_of(cell) == level for cell in first_cells)
        if table is main or has_places or zones & first_cells:
            unused.setdefault(table.file, []).extend(table.unknown_figures())
    if columns := [text for texts in unused.values() for text in texts]:
        message = tr(
            "{file}: these columns are not used: {columns}.",
            file=listed((file for file, texts in unused.items() if texts), 3),
            columns=listed(dict.fromkeys(columns)),
        )
        mend = tr("If one is a source, map it by hand or add it as your own source.")
        main.problems.warn("unused_columns", message, mend)
