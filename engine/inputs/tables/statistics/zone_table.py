"""Reads one table of the statistics: a value for each of its zones and quantities."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.notes import heed_notes
from engine.inputs.tables.repeated_rows import counted_rows
from engine.inputs.tables.statistics.rural_people import rural_people
from engine.inputs.tables.statistics.summed_rows import without_of_which, zone_rows
from engine.inputs.tables.statistics.zone_names import NamedRows
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text


@dataclass
class ZoneTable:
    """A table's zones, with totals and parts of other rows left out."""

    table: Table
    names: list[str]
    rows: list[int]  # of the table, that count
    values: dict[str, Array]  # by column id, in the declared units
    water_classes: list[str] | None


def is_additive(column: Column) -> bool:
    return column.is_amount or column.id in ("area", "soil_loss")


def zone_name(row_name: str, renamed: Mapping[str, str]) -> str:
    """What a row's zone is called, where `renamed` matches some names to others."""
    bare = without_of_which(row_name)
    return renamed.get(row_name) or renamed.get(bare, bare)


def read_zone_table(
    table: Table,
    named: Sequence[NamedRows],
    column_ids: Collection[str],
    renamed: Mapping[str, str],
    names_elsewhere: Collection[str],
) -> ZoneTable:
    """Reads these of the table's columns. The others still help to tell totals from zones."""
    numeric = [id_ for id_ in table.matches if table.columns[id_].unit is not None]
    by_row = {id_: table.numbers(id_) for id_ in numeric if id_ in column_ids}
    if "people" in by_row:
        by_row["people"] = rural_people(table, by_row["people"])
    printed = {
        table.body.headers[position].text: _by_name(table.printed(position), named, adds_up=True)
        for id_ in numeric
        if is_additive(table.columns[id_])
        for position in table.matches[id_].positions
    }
    is_zone = zone_rows(table, named, printed, names_elsewhere)
    zones = [each for each, is_kept in zip(named, is_zone, strict=True) if is_kept]
    _check_names(table, zones)
    zones = _each_name_once(table, zones, renamed)
    names = [zone_name(each.name, renamed) for each in zones]
    table.finish()
    heed_notes(table, names)
    _warn_of_blank_villages(table, zones, by_row)
    values = {id_: _by_name(by_row[id_], zones, is_additive(table.columns[id_])) for id_ in by_row}
    rows = [row for each in zones for row in each.rows]
    for id_ in values:
        table.record_use(id_, rows=rows if is_additive(table.columns[id_]) else None)
    water_classes = None
    if "water_class" in column_ids:
        cells = table.cells("water_class")
        water_classes = [cell_text(cells[each.rows[0]]) for each in zones]
    return ZoneTable(table, names, rows, values, water_classes)


def _by_name(by_row: Array, named: Sequence[NamedRows], adds_up: bool) -> Array:
    """A value for each name. Villages are added up; what does not add up must be the same in all."""
    values = by_row[[each.rows[0] for each in named]]
    for n, each in enumerate(named):
        if len(each.rows) > 1:
            given = by_row[each.rows][~np.isnan(by_row[each.rows])]
            is_known = given.size and (adds_up or np.ptp(given) == 0)
            values[n] = np.nan if not is_known else given.sum() if adds_up else given[0]
    return values


def _warn_of_blank_villages(table: Table, zones: list[NamedRows], by_row: dict[str, Array]) -> None:
    summed = [row for each in zones if len(each.rows) > 1 for row in each.rows]
    for id_, values in by_row.items():
        blank = [row for row in summed if np.isnan(values[row])]
        if blank and is_additive(table.columns[id_]):
            place = table.places(table.position(id_), blank)
            message = tr("{place}: the township's sum lacks these figures.", place=place)
            table.problems.warn(
                "missing_value", message, tr("Fill it in, with 0 where there is none.")
            )


def _check_names(table: Table, zones: list[NamedRows]) -> None:
    if nameless := [each.rows[0] for each in zones if not each.name]:
        place = table.places(table.position("name"), nameless)
        message = tr("{place}: the zone has no name.", place=place)
        table.fault("missing_name", message, tr("Fill it in."))


def _each_name_once(
    table: Table, zones: list[NamedRows], renamed: Mapping[str, str]
) -> list[NamedRows]:
    """A register has a row for each farm or village; but a row may also have been typed twice."""
    by_first_row = {each.rows[0]: each for each in zones}
    rows_by_name: dict[str, list[int]] = {}
    for row, each in by_first_row.items():
        rows_by_name.setdefault(zone_name(each.name, renamed), []).append(row)
    adds_up = any(is_additive(table.columns[id_]) for id_ in table.matches)
    joining = {"add up": tr("Add the rows up")} if adds_up else {}
    return [
        NamedRows(
            by_first_row[firsts[0]].name,
            [row for first in firsts for row in by_first_row[first].rows],
        )
        for firsts in counted_rows(table, rows_by_name, "duplicate_name", joining).values()
    ]
