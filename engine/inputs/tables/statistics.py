"""The statistics table: a row per zone."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.vocabulary import HEAD_SOURCES, LAND_CLASSES, squeezed
from engine.inputs.tables.known_columns import DOUBTFUL_RANK, is_other_count, statistics_columns
from engine.inputs.tables.summed_rows import ROUNDING, without_of_which, zone_rows
from engine.inputs.tables.table_reader import Table, missing_column_error, read_table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import cell_text, is_dash, is_missing, name_text, to_number
from engine.project.input_schema import StatisticsInput
from engine.project.schema import Source

_SUFFIX = re.compile(r"(街道办事处|办事处|街道|民族乡|自治县|自治州|林区|流域|[镇乡村县市区省])$")


@dataclass(frozen=True)
class Statistics:
    table: Table
    names: list[str]
    values: dict[str, Array]  # by column id, in the declared units
    water_classes: list[str] | None

    def column(self, column_id: str) -> Array:
        if column_id not in self.values:
            title = tr(self.table.columns[column_id].title)
            headers = [header.text for header in self.table.body.headers]
            raise missing_column_error(self.table.file, [title], headers)
        return self.values[column_id]

    def blank_in(self, column_id: str) -> list[str]:
        return [self.names[row] for row in np.flatnonzero(np.isnan(self.column(column_id)))]


def read_statistics(
    path: Path, spec: StatisticsInput, own_sources: Mapping[str, Source], problems: Problems
) -> Statistics:
    table = read_table(path, statistics_columns(own_sources), spec, problems)
    _find_names(table)
    numeric = [id_ for id_ in table.positions if table.columns[id_].unit is not None]
    values = {id_: table.numbers(id_) for id_ in numeric}
    names = [name_text(cell) for cell in table.cells("name")]
    additive = {
        id_: values[id_]
        for id_ in values
        if table.columns[id_].is_amount or id_ in ("area", "soil_loss")
    }
    keep = zone_rows(table, names, additive)
    nameless = [n for n in np.flatnonzero(keep).tolist() if not names[n]]
    if nameless:
        place = table.places(table.positions["name"], nameless)
        table.fault(
            "missing_name", tr("{place}: the zone has no name.", place=place), tr("Fill it in.")
        )
    names = [name for name, kept in zip(names, keep, strict=True) if kept]
    names = [
        spec.names.get(name) or spec.names.get(bare := without_of_which(name), bare)
        for name in names
    ]
    twice = [name for name, count in Counter(names).items() if name and count > 1]
    if twice:
        message = tr(
            "{file} has more than one row for {names}.", file=table.file, names=listed(twice)
        )
        table.fault("duplicate_name", message, tr("Keep one year, and one row for each zone."))
    table.finish()
    if not names:
        message = tr("{file} holds no table with a header and rows.", file=table.file)
        raise InputError("empty_table", message, tr("Check that it is the right file."))
    table.body = table.body.only(keep.tolist())
    values = {id_: column[keep] for id_, column in values.items()}
    _count_parts_once(values, table)
    _count_cropland_once(values, table)
    _check_plausible(table, names, values)
    _note_columns(table)
    classes = (
        [cell_text(cell) for cell in table.cells("water_class")] if "water_class" in table else None
    )
    return Statistics(table, names, values, classes)


def _find_names(table: Table) -> None:
    """Without a known header, the names are the first column of text."""
    if "name" not in table:
        taken = set(table.positions.values())
        for position in range(len(table.body.headers)):
            cells = [cell for cell in table.body.column(position) if not is_missing(cell)]
            if position not in taken and any(
                to_number(c) is None and not is_dash(c) for c in cells
            ):
                table.positions["name"] = position
                break
    table.require("name")


def _count_parts_once(values: dict[str, Array], table: Table) -> None:
    """A 其中 column that is a source of its own is taken off the column that includes it."""
    amounts = {table.positions[id_]: id_ for id_ in values if table.columns[id_].is_amount}
    whole = None
    for position, header in enumerate(table.body.headers):
        part = amounts.get(position)
        if not header.is_part:
            whole = part
        elif (
            part
            and whole
            and conversion(table.columns[part].unit or "", table.columns[whole].unit or "")
        ):
            if whole == "cropland" and part in ("paddy", "dryland"):
                continue
            rest = values[whole] - np.nan_to_num(values[part])
            words = {"file": table.file, "part": header.text, "whole": table.header(whole).text}
            if np.any(rest < -ROUNDING * values[whole]):
                message = tr("{file}: {part} exceeds {whole}, and so counts beside it.", **words)
                table.problems.warn("part_column", message, tr("Check the values and their unit."))
            else:
                values[whole] = np.maximum(rest, 0.0)
                message = tr("{file}: {part} counts by itself, and is taken off {whole}.", **words)
                table.problems.info("part_column", message)


def _count_cropland_once(values: dict[str, Array], table: Table) -> None:
    """Yearbooks give 耕地 with 水田 and 旱地 as parts of it."""
    parts = [id_ for id_ in ("paddy", "dryland") if id_ in values]
    if "cropland" not in values or not parts:
        return
    rest = values["cropland"] - np.nansum([values[id_] for id_ in parts], axis=0)
    slack = ROUNDING * values["cropland"]
    if np.any(rest < -slack):
        message = tr(
            "{file}: paddy and dry farmland together exceed the cropland that they are part of.",
            file=table.file,
        )
        raise InputError(
            "cropland_parts", message, tr("Check the units, or leave one of the columns out.")
        )
    rest = np.where(rest > slack, rest, 0.0)
    if rest.any():
        values["cropland"] = rest
    else:
        del values["cropland"]
    message = tr(
        "{file}: paddy and dry farmland are parts of cropland, so only its remainder counts as "
        "cropland.",
        file=table.file,
    )
    table.problems.info("cropland_once", message)


def _check_plausible(table: Table, names: list[str], values: dict[str, Array]) -> None:
    land = [values[id_] for id_ in LAND_CLASSES if id_ in values]
    if "area" in values and land:
        over = np.nansum(land, axis=0) / 100 > 1.05 * values["area"]
        if over.any():
            message = tr(
                "{file}: the land classes add up to more than the area in {names}.",
                file=table.file,
                names=listed(np.array(names)[over]),
            )
            table.problems.warn("implausible", message, tr("Check the values and their unit."))
    if {"area", "soil_loss", "modulus"} <= values.keys():
        off = (
            np.abs(values["area"] * values["modulus"] - values["soil_loss"])
            > 0.02 * values["soil_loss"]
        )
        if off.any():
            message = tr(
                "{file}: modulus times area differs from soil loss in {names}. Soil loss is used.",
                file=table.file,
                names=listed(np.array(names)[off]),
            )
            table.problems.warn("implausible", message, tr("Check the values and their unit."))


def _counts_otherwise(table: Table, id_: str) -> bool:
    header = table.header(id_)
    told = (is_other_count(id_, text) for text in (header.text, table.body.title))
    is_other = next((each for each in told if each is not None), False)
    return is_other or table.columns[id_].rank(header) == DOUBTFUL_RANK


def _note_columns(table: Table) -> None:
    problems = table.problems
    for id_ in HEAD_SOURCES:
        if id_ in table and _counts_otherwise(table, id_):
            problems.warn(
                "other_count",
                tr(
                    "{file}: the column {column} is not the count that the coefficients are "
                    "meant for.",
                    file=table.file,
                    column=table.header(id_).text,
                ),
                tr(
                    "Cattle and sheep count as year-end stock, pigs and poultry as the year's "
                    "slaughter, people as rural residents."
                ),
            )
    numbering = re.compile(r"序号|编号|.*[代编]码|年份?|id|no\.?|year|code|fid|objectid")
    unused = [
        table.body.headers[n].text
        for n in table.unused()
        if not numbering.fullmatch(squeezed(table.body.headers[n].text))
        and any(to_number(cell, table.decimal_comma) is not None for cell in table.body.column(n))
    ]
    if unused:
        message = tr(
            "{file}: these columns are not used: {columns}.",
            file=table.file,
            columns=listed(unused),
        )
        problems.warn(
            "unused_columns",
            message,
            tr("If one is a source, map it by hand or add it as your own source."),
        )


def likely_partner(name: str, others: Sequence[str]) -> str | None:
    """城关镇 for 城关 or 城关街道, and a name one character off."""
    stem = _SUFFIX.sub("", name)
    alike = [
        other
        for other in others
        if _SUFFIX.sub("", other) == stem or squeezed(other) == squeezed(name)
    ]
    return next(iter(alike or difflib.get_close_matches(name, others, 1, 0.7)), None)
