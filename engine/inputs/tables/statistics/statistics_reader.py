"""Reads the statistics, which have a row per zone, from all their files and sheets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.table_account import InputAccount, Total, Totals
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.columns.statistics_columns import statistics_columns
from engine.inputs.tables.finding import FoundTables, TableKind, find_tables, no_table_error
from engine.inputs.tables.questions import Reading, settled
from engine.inputs.tables.sheets import read_sheets
from engine.inputs.tables.statistics import cautions
from engine.inputs.tables.statistics.joining import Offer, joined_offers
from engine.inputs.tables.statistics.part_columns import count_cropland_once, count_parts_once
from engine.inputs.tables.statistics.scale import POLYGON_AREA, doubt_scale
from engine.inputs.tables.statistics.zone_names import has_names, named_rows
from engine.inputs.tables.statistics.zone_table import ZoneTable, is_additive, read_zone_table
from engine.inputs.tables.table import Table, missing_column_error
from engine.inputs.tables.worded_cells import settle_worded_cells
from engine.project.input_schema import StatisticsInput
from engine.project.schema import Source


@dataclass(frozen=True)
class Statistics:
    """The zones' names and figures, with totals and parts of other rows left out."""

    file: str
    names: list[str]
    values: dict[str, Array]  # by column id, in the declared units
    water_classes: list[str] | None
    headers: dict[str, str]  # by column id
    columns: dict[str, Column]
    all_headers: list[str]

    def column(self, column_id: str) -> Array:
        """A value per zone, NaN where it is blank. A column that is not there is an error."""
        if column_id not in self.values:
            title = tr(self.columns[column_id].title)
            raise missing_column_error(self.file, [title], self.all_headers)
        return self.values[column_id]

    def blank_in(self, column_id: str) -> list[str]:
        """The names of the zones that have no value in the column."""
        return [self.names[row] for row in np.flatnonzero(np.isnan(self.column(column_id)))]


def statistics_kind(own_sources: Mapping[str, Source]) -> TableKind:
    columns = statistics_columns(own_sources)
    return TableKind(columns, ("name",), may_be_turned=True, is_yearbook=True)


def read_statistics(
    paths: Sequence[Path],
    spec: StatisticsInput,
    own_sources: Mapping[str, Source],
    problems: Problems,
    account: InputAccount | None = None,
    unneeded: Collection[str] = (),
    polygon_km2: Mapping[str, float] | None = None,
) -> Statistics:
    """Reads the statistics so that all land, livestock and people are counted exactly once.

    No question is asked for the sake of the `unneeded` quantities, which no model uses.
    `polygon_km2` has the areas of the zones on the map, by which the figures are judged.
    """
    file = listed((path.name for path in paths), 3)
    paths = list(dict.fromkeys(paths))
    sheets = [
        sheet
        for n, path in enumerate(paths)
        for sheet in read_sheets(path, spec.encoding, paths[:n])
    ]
    found = find_tables(sheets, statistics_kind(own_sources).not_asking_for(unneeded), spec)
    return settled(
        lambda reading: _read(file, found, spec, unneeded, polygon_km2 or {}, reading),
        lambda statistics: _totals(statistics, unneeded),
        spec,
        problems,
        account,
    )


def _read(
    file: str,
    found: FoundTables,
    spec: StatisticsInput,
    unneeded: Collection[str],
    polygon_km2: Mapping[str, float],
    reading: Reading,
) -> Statistics:
    bodies = sorted(found.begin(reading), key=found.known_count, reverse=True)
    if not bodies:
        raise no_table_error(file)
    tables = [Table(body, found.kind.columns, reading, body is bodies[0]) for body in bodies]
    for table in tables:
        settle_worded_cells(table)
    offers = joined_offers(*_offers(tables, spec, unneeded), reading)
    parts = []
    for offer in offers:
        elsewhere = {name for other in offers if other is not offer for name in other.names}
        elsewhere |= polygon_km2.keys()
        parts.append(
            read_zone_table(offer.table, offer.named, offer.column_ids, offer.renamed, elsewhere)
        )
    names = list(dict.fromkeys(name for part in parts for name in part.names))
    if not names:
        raise no_table_error(file)
    _doubt_scales(parts, offers, names, unneeded, polygon_km2)
    for part in parts:
        count_parts_once(part.values, part.table)
    values = _merged(parts, offers, names)
    count_cropland_once(values, file, reading.problems)
    cautions.check_land_area(file, names, values, reading.problems)
    cautions.check_soil_loss(file, names, values, reading.problems)
    for part in parts:
        cautions.warn_of_other_counts(part)
    cautions.warn_of_unused_columns(tables, names, offers[0].table)
    return Statistics(
        file=file,
        names=names,
        values=values,
        water_classes=_water_classes(parts, names),
        headers={id_: part.table.header_text(id_) for part in parts for id_ in part.values},
        columns=tables[0].columns,
        all_headers=[header.text for body in bodies for header in body.headers],
    )


def _offers(
    tables: list[Table], spec: StatisticsInput, unneeded: Collection[str]
) -> tuple[Offer, list[Offer]]:
    """The table with most known columns, and those of the others that have something to give."""
    main, *others = tables
    if not has_names(main):
        main.require("name")
    offers = []
    for table in others:
        offer = Offer(table, [], dict(spec.names))
        for id_ in set(offer.column_ids) & set(unneeded):
            offer.give_up(id_, tr("No model of the project uses it"))
        if not offer.column_ids:
            for id_ in [id_ for id_ in table.matches if table.columns[id_].unit is None]:
                table.reading.account.leave_out_column(
                    table.body, table.position(id_), tr("The table has nothing that is needed")
                )
        elif has_names(table):
            offer.named = named_rows(table)
            offers.append(offer)
        else:
            amounts = {id_ for id_ in offer.column_ids if table.columns[id_].is_amount}
            offer.leave_out(tr("The table has no column of names"))
            message = tr(
                "{file} is not read, because it has no column of names.", file=table.body.label
            )
            mend = tr("Give it the zones' names, or confirm that it is not needed.")
            answers = {"none": tr("Leave out {name}", name=table.body.label)}
            if amounts - main.matches.keys():
                table.reading.ask(
                    "sheets_unread", f"names of {table.body.key}", message, answers, mend
                )
            elif amounts:  # the county's totals, or a lost part of the table
                table.problems.warn("sheets_unread", message, mend)
    return Offer(main, named_rows(main), dict(spec.names)), offers


def _doubt_scales(
    parts: list[ZoneTable],
    offers: list[Offer],
    names: list[str],
    unneeded: Collection[str],
    polygon_km2: Mapping[str, float],
) -> None:
    """People come first, since the other quantities are judged beside them."""
    for is_people in (True, False):
        merged = _merged(parts, offers, names)
        merged[POLYGON_AREA] = np.array([polygon_km2.get(name, np.nan) for name in names])
        place = {name: n for n, name in enumerate(names)}
        for part in parts:
            rows = [place[name] for name in part.names]
            others = {id_: values[rows] for id_, values in merged.items()}
            for id_ in part.values:
                if (id_ == "people") == is_people and id_ not in unneeded:
                    doubt_scale(part, id_, others)


def _merged(parts: list[ZoneTable], offers: list[Offer], names: list[str]) -> dict[str, Array]:
    """A value for each zone and quantity, NaN where no table gives one."""
    place = {name: n for n, name in enumerate(names)}
    merged: dict[str, Array] = {}
    for part, offer in zip(parts, offers, strict=True):
        rows = [place[name] for name in part.names]
        for id_, values in part.values.items():
            column = merged.setdefault(id_, np.full(len(names), np.nan))
            earlier = column[rows]
            is_twice = ~np.isnan(earlier) & ~np.isnan(values)
            differs = is_twice & ~np.isclose(earlier, values)
            if differs.any() and id_ not in offer.added_ids:
                message = tr(
                    "{file} has more than one row for {names}.",
                    file=listed(dict.fromkeys(each.table.file for each in parts)),
                    names=listed(np.array(part.names)[differs]),
                )
                raise InputError(
                    "duplicate_name",
                    message,
                    tr("Leave out a row that is repeated; add up rows that are parts of one zone."),
                )
            column[rows] = np.where(np.isnan(values), earlier, values)
            if id_ in offer.added_ids:
                column[rows] += np.where(is_twice, earlier, 0)
    # In the order of their declaration, so that results do not depend on that of the sheets.
    first = parts[0].table
    order = [*first.matches, *first.columns] if len(parts) == 1 else list(first.columns)
    return {id_: merged[id_] for id_ in order if id_ in merged}


def _water_classes(parts: list[ZoneTable], names: list[str]) -> list[str] | None:
    given = [part for part in parts if part.water_classes is not None]
    by_name = {
        name: text
        for part in given
        for name, text in zip(part.names, part.water_classes or [], strict=True)
        if text
    }
    return [by_name.get(name, "") for name in names] if given else None


def _totals(statistics: Statistics, unneeded: Collection[str]) -> Totals:
    """The county's figures, to compare with the yearbook. What does not add up is given as a mean."""
    totals = {}
    for id_, values in statistics.values.items():
        column = statistics.columns[id_]
        if id_ in unneeded or np.isnan(values).all():
            continue
        unit = column.usual_units[0] if column.unit == "head" else column.unit or ""
        if is_additive(column):
            totals[tr(column.title)] = Total(float(np.nansum(values)), unit)
        else:
            title = tr("Mean of {quantity}", quantity=tr(column.title))
            totals[title] = Total(float(np.nanmean(values)), unit)
    return totals | {tr("Number of zones"): Total(len(statistics.names), "")}
