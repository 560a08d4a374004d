"""Reads the statistics table, which has a row per zone."""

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
from engine.core.vocabulary import HEAD_SOURCES, LAND_CLASSES, comparable_text
from engine.inputs.tables.headers import Header
from engine.inputs.tables.known_columns import OTHER_COUNT_RANK, is_other_count, statistics_columns
from engine.inputs.tables.summed_rows import ROUNDING, without_of_which, zone_rows
from engine.inputs.tables.table_reader import Table, missing_column_error, read_table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import cell_text, is_dash, is_missing, name_text, to_number
from engine.project.input_schema import StatisticsInput
from engine.project.schema import Source

_PLACE_SUFFIX = re.compile(
    r"(街道办事处|办事处|街道|民族乡|自治县|自治州|林区|流域|[镇乡村县市区省])$"
)
_NUMBERING = re.compile(r"序号|编号|.*[代编]码|年份?|id|no\.?|year|code|fid|objectid")


@dataclass(frozen=True)
class Statistics:
    """The zones' names and figures, with totals and parts of other rows left out."""

    table: Table
    names: list[str]
    values: dict[str, Array]  # by column id, in the declared units
    water_classes: list[str] | None

    def column(self, column_id: str) -> Array:
        """A value per zone, NaN where it is blank. A column that is not there is an error."""
        if column_id not in self.values:
            title = tr(self.table.columns[column_id].title)
            headers = [header.text for header in self.table.body.headers]
            raise missing_column_error(self.table.file, [title], headers)
        return self.values[column_id]

    def blank_in(self, column_id: str) -> list[str]:
        """The names of the zones that have no value in the column."""
        return [self.names[row] for row in np.flatnonzero(np.isnan(self.column(column_id)))]


def read_statistics(
    path: Path, spec: StatisticsInput, own_sources: Mapping[str, Source], problems: Problems
) -> Statistics:
    """Reads the statistics so that all land, livestock and people are counted exactly once."""
    table = read_table(path, statistics_columns(own_sources), spec, problems)
    _find_name_column(table)
    numeric = [id_ for id_ in table.positions if table.columns[id_].unit is not None]
    values = {id_: table.numbers(id_) for id_ in numeric}
    row_names = [name_text(cell) for cell in table.cells("name")]
    additive = {
        id_: column
        for id_, column in values.items()
        if table.columns[id_].is_amount or id_ in ("area", "soil_loss")
    }
    is_zone = zone_rows(table, row_names, additive)
    names = _zone_names(table, row_names, is_zone, spec.names)
    table.finish()
    if not names:
        message = tr("{file} holds no table with a header and rows.", file=table.file)
        raise InputError("empty_table", message, tr("Check that it is the right file."))
    table.body = table.body.only(is_zone.tolist())
    values = {id_: column[is_zone] for id_, column in values.items()}
    _count_parts_once(values, table)
    _count_cropland_once(values, table)
    _check_land_area(table, names, values)
    _check_soil_loss(table, names, values)
    _warn_of_other_counts(table)
    _warn_of_unused_columns(table)
    water_classes = None
    if "water_class" in table:
        water_classes = [cell_text(cell) for cell in table.cells("water_class")]
    return Statistics(table, names, values, water_classes)


def _find_name_column(table: Table) -> None:
    """Without a known header, the names are the first column of text."""
    if "name" not in table:
        for position in range(len(table.body.headers)):
            if position not in table.positions.values() and _holds_text(table, position):
                table.positions["name"] = position
                break
    table.require("name")


def _holds_text(table: Table, position: int) -> bool:
    return any(
        to_number(cell) is None and not is_missing(cell) and not is_dash(cell)
        for cell in table.body.column(position)
    )


def _zone_names(
    table: Table, row_names: list[str], is_zone: Array, matched_by_hand: Mapping[str, str]
) -> list[str]:
    """The name of each zone. A missing or a repeated name is a fault."""
    rows = np.flatnonzero(is_zone).tolist()
    nameless = [row for row in rows if not row_names[row]]
    if nameless:
        place = table.places(table.positions["name"], nameless)
        message = tr("{place}: the zone has no name.", place=place)
        table.fault("missing_name", message, tr("Fill it in."))
    names = []
    for row in rows:
        bare = without_of_which(row_names[row])
        names.append(matched_by_hand.get(row_names[row]) or matched_by_hand.get(bare, bare))
    repeated = [name for name, count in Counter(names).items() if name and count > 1]
    if repeated:
        message = tr(
            "{file} has more than one row for {names}.", file=table.file, names=listed(repeated)
        )
        table.fault("duplicate_name", message, tr("Keep one year, and one row for each zone."))
    return names


def _count_parts_once(values: dict[str, Array], table: Table) -> None:
    """A 其中 column that is a source of its own is taken off the column that includes it."""
    sources = {table.positions[id_]: id_ for id_ in values if table.columns[id_].is_amount}
    whole = None
    for position, header in enumerate(table.body.headers):
        source = sources.get(position)
        if not header.is_part:
            whole = source
        elif source and whole:
            _subtract_part(values, table, source, header, whole)


def _subtract_part(
    values: dict[str, Array], table: Table, part: str, header: Header, whole: str
) -> None:
    if not conversion(table.columns[part].unit or "", table.columns[whole].unit or ""):
        return
    if whole == "cropland" and part in ("paddy", "dryland"):
        return  # left to `_count_cropland_once`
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
    """Yearbooks give 耕地 with 水田 and 旱地 as parts of it, so only its remainder is kept."""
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


def _check_land_area(table: Table, names: list[str], values: dict[str, Array]) -> None:
    land_hm2 = [values[id_] for id_ in LAND_CLASSES if id_ in values]
    if "area" not in values or not land_hm2:
        return
    too_much = np.nansum(land_hm2, axis=0) / 100 > 1.05 * values["area"]
    if too_much.any():
        message = tr(
            "{file}: the land classes add up to more than the area in {names}.",
            file=table.file,
            names=listed(np.array(names)[too_much]),
        )
        table.problems.warn("implausible", message, tr("Check the values and their unit."))


def _check_soil_loss(table: Table, names: list[str], values: dict[str, Array]) -> None:
    if not all(id_ in values for id_ in ("area", "soil_loss", "modulus")):
        return
    difference_t = np.abs(values["area"] * values["modulus"] - values["soil_loss"])
    differs = difference_t > 0.02 * values["soil_loss"]
    if differs.any():
        message = tr(
            "{file}: modulus times area differs from soil loss in {names}. Soil loss is used.",
            file=table.file,
            names=listed(np.array(names)[differs]),
        )
        table.problems.warn("implausible", message, tr("Check the values and their unit."))


def _holds_other_count(table: Table, source: str) -> bool:
    """Whether the header, or else the title, shows a count that the coefficients are not for."""
    header = table.header(source)
    is_other = is_other_count(source, header.text)
    if is_other is None:
        is_other = is_other_count(source, table.body.title)
    return is_other or table.columns[source].rank(header) == OTHER_COUNT_RANK


def _warn_of_other_counts(table: Table) -> None:
    for source in HEAD_SOURCES:
        if source in table and _holds_other_count(table, source):
            message = tr(
                "{file}: the column {column} is not the count that the coefficients are meant for.",
                file=table.file,
                column=table.header(source).text,
            )
            mend = tr(
                "Cattle and sheep count as year-end stock, pigs and poultry as the year's "
                "slaughter, people as rural residents."
            )
            table.problems.warn("other_count", message, mend)


def _warn_of_unused_columns(table: Table) -> None:
    unused = []
    for position in table.unused():
        text = table.body.headers[position].text
        numbers = (to_number(cell, table.decimal_comma) for cell in table.body.column(position))
        if not _NUMBERING.fullmatch(comparable_text(text)) and any(n is not None for n in numbers):
            unused.append(text)
    if unused:
        message = tr(
            "{file}: these columns are not used: {columns}.",
            file=table.file,
            columns=listed(unused),
        )
        mend = tr("If one is a source, map it by hand or add it as your own source.")
        table.problems.warn("unused_columns", message, mend)


def similar_zone_name(name: str, others: Sequence[str]) -> str | None:
    """The other name that probably means the same zone: 城关镇 for 城关街道, or a near spelling."""
    stem = _PLACE_SUFFIX.sub("", name)
    for other in others:
        if _PLACE_SUFFIX.sub("", other) == stem or comparable_text(other) == comparable_text(name):
            return other
    close = difflib.get_close_matches(name, others, n=1, cutoff=0.7)
    return close[0] if close else None
