"""Rain in an ordinary table: long or wide; by day, month or year; or means, or a ready R."""

import re
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.problems import InputError
from engine.core.vocabulary import squeezed
from engine.inputs.maps.crs import Extent
from engine.inputs.rain.readings import Readings, decoded, has_coded_amounts, readings_frame
from engine.inputs.rain.yearbook import month_pattern
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.data_rows import is_total
from engine.inputs.tables.known_columns import POSITION_COLUMNS, factor_column
from engine.inputs.tables.points import has_positions, points_in_table
from engine.inputs.tables.table_reader import Table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import (
    cell_text,
    date_reader,
    is_dash,
    is_missing,
    name_text,
    to_number,
)
from engine.project.input_schema import RainInput

_RAIN = r"(降雨|降水|雨)量?"
_MONTHS = [f"month{month}" for month in range(1, 13)]
RAIN_COLUMNS = (
    Column("date", msg("Date"), (r"日期|时间|年月日?|观测日期|date|time|datetime|tm|dt",)),
    Column("year", msg("Year"), (r"年份?|年度|year|yr|yyyy", "y")),
    Column("month", msg("Month"), (r"月份?|month|mon|m",)),
    Column("day", msg("Day"), (r"日|day|d",)),
    *POSITION_COLUMNS,
    *(
        Column(id_, str(n), (rf"({month_pattern(n)})({_RAIN})?",))
        for n, id_ in enumerate(_MONTHS, 1)
    ),
    Column(
        "rain",
        msg("Rain"),
        (
            rf"(多年平均|年均|年平均)?[日月年]?{_RAIN}|(2020时|2020)(累计)?{_RAIN}|(annual|daily|monthly)?(rain(fall)?|precip(itation)?)|prcp|pre|pretime2020|drp|dyp|p",
        ),
    ),
    factor_column("r"),
)
_NOT_A_GAUGE = re.compile(
    r"序号|备注|平均|均值|面雨量|合计|总计|全年|mean|average|total|notes?|index|no\.?"
)


def read_rain_table(
    table: Table, spec: RainInput, default_gauge: str, near: Extent | None
) -> Readings:
    _settle_y(table)
    table.body = table.body.only([not _is_summary(row) for row in table.body.rows])
    key = next((id_ for id_ in ("station", "name") if id_ in table), None)
    gauges = _filled_down([name_text(cell) for cell in table.cells(key)]) if key else default_gauge
    readings = Readings(None)
    if key and has_positions(table):
        readings.points.append(points_in_table(table, spec.crs, near))
    if "r" in table and key:
        values = table.numbers("r")
        readings.ready_r = {
            gauge: r for gauge, r in zip(gauges, values.tolist(), strict=True) if not np.isnan(r)
        }
    year, month, day = _dates(table)
    if all(id_ in table for id_ in _MONTHS):
        parts = [(gauges, number, table.positions[id_]) for number, id_ in enumerate(_MONTHS, 1)]
    elif "rain" in table:
        parts = [(gauges, month, table.positions["rain"])]
    elif not key and table.positions.keys() & {"date", "year", "month"}:
        parts = [(_gauge_of(table, n), month, n) for n in _gauge_columns(table)]
    else:
        parts = []
    if not parts and not readings.ready_r:
        table.require("rain")
    frames = [
        readings_frame(gauge, year, in_month, day, _amounts(table, n, spec))
        for gauge, in_month, n in parts
    ]
    table.finish()
    readings.frame = pd.concat(frames) if frames else readings_frame([], [], [], [], [])
    return readings


def layout_of(table: Table) -> object:
    """Sheets with equal layouts hold the same quantity, whatever remarks they have."""
    names_rain = "rain" in table or all(id_ in table for id_ in _MONTHS)
    gauges = [] if names_rain else [n for n in _gauge_columns(table) if any(table.body.column(n))]
    return {table.body.headers[n].text for n in (*table.positions.values(), *gauges)}


def _settle_y(table: Table) -> None:
    """Y is the year beside M, and a coordinate beside X."""
    if "x" in table and "year" in table and table.header("year").labels == ("y",):
        table.positions["y"] = table.positions.pop("year")


def _is_summary(row: list[Any]) -> bool:
    first = row[0]
    if not isinstance(first, str) or first[:1].isdigit():
        return False
    return is_total(first) or bool(
        re.fullmatch(r"(多年)?平均值?|全年|年总量|mean|average", squeezed(first))
    )


def _filled_down(cells: list[Any]) -> list[Any]:
    """A gauge or a year is often written once, in a cell merged over its rows."""
    return pd.Series([cell or None for cell in cells], dtype=object).ffill().fillna("").tolist()


def _gauge_columns(table: Table) -> list[int]:
    numbered = [table.positions[id_] for id_ in _MONTHS if id_ in table]
    named = [
        n
        for n in table.unused()
        if not _NOT_A_GAUGE.fullmatch(squeezed(table.body.headers[n].text))
    ]
    return sorted(n for n in numbered + named if not _is_remarks(table.body.column(n)))


def _is_remarks(cells: list[Any]) -> bool:
    texts = {cell for cell in set(cells) if not (is_missing(cell) or is_dash(cell))}
    return bool(texts) and not any(re.match(r"[\d.]", cell_text(cell)) for cell in texts)


def _gauge_of(table: Table, position: int) -> str:
    name = table.body.headers[position].text.split(" / ")
    name = [
        part
        for part in name
        if not conversion(part, "mm") and not re.fullmatch(rf"[日月]?{_RAIN}.*", part)
    ] or name
    return re.sub(rf"[日月]?({_RAIN})?[ _/]*([(（].*[)）]|mm)?$", "", name[-1]) or name[-1]


def _whole(cell: Any) -> int | None:
    number = to_number(cell_text(cell).rstrip("年月份日"))
    if number is None:
        return next(
            (n for n in range(1, 13) if re.fullmatch(month_pattern(n), squeezed(cell))), None
        )
    return int(number) if number.is_integer() and 0 < number < 3000 else None


def _dates(table: Table) -> tuple[Any, Any, Any]:
    mend = tr("Write dates with the year first, such as 2020-1-5.")
    if "date" in table and "year" not in table:
        dates = table.parsed(table.positions["date"], date_reader(table.cells("date")), mend)
        _require_all(table, "date", dates)
        year, month, day = np.array([date or (0, 0, 0) for date in dates]).reshape(-1, 3).T
        # A workbook stores a month as its first day.
        monthly = np.all(day == 1) and len(set(month.tolist())) > 1
        return year, month, day * (not monthly)
    if "date" in table and "day" not in table and "month" in table:
        table.positions["day"] = table.positions.pop("date")
    parts: list[Any] = []
    for id_ in ("year", "month", "day"):
        numbers: list[Any] = (
            table.parsed(table.positions[id_], _whole, mend) if id_ in table else []
        )
        if id_ == "year" or (id_ == "month" and "day" in table):
            numbers = _filled_down(numbers) if numbers else numbers
        if id_ in table:
            _require_all(table, id_, numbers)
        parts.append(np.array([number or 0 for number in numbers]) if id_ in table else 0)
    return parts[0], parts[1], parts[2]


def _require_all(table: Table, column_id: str, values: list[Any]) -> None:
    cells = table.cells(column_id)
    blank = [n for n, value in enumerate(values) if not value and not cell_text(cells[n])]
    if blank:
        place = table.places(table.positions[column_id], blank)
        table.fault("bad_cell", tr("{place}: the date is missing.", place=place), tr("Fill it in."))


def _amounts(table: Table, position: int, spec: RainInput) -> Array:
    def parse(cell: Any) -> float | None:
        number = to_number(cell, table.decimal_comma)
        if number is not None:
            return number
        text = squeezed(cell_text(cell))
        if text in ("t", "微量", "trace", "↓") or (not text and spec.blank_is_dry):
            return 0.0
        return to_number(text.strip("*"), table.decimal_comma)

    mend = tr("Write one number, with the unit in the header.")
    raw = np.array(table.parsed(position, parse, mend), float)
    values = decoded(raw) * _to_mm(table, position, spec, raw)
    negative = np.flatnonzero(values < 0).tolist()
    if negative:
        message = tr("{place}: rain cannot be negative.", place=table.places(position, negative))
        table.fault("out_of_range", message, tr("Leave a missing value blank."))
    return values


def _to_mm(table: Table, position: int, spec: RainInput, raw: Array) -> float:
    stated = [spec.unit or "", table.body.headers[position].unit, *table.body.units]
    factor = next(filter(None, (conversion(unit, "mm") for unit in stated)), None)
    if spec.unit:
        table.units.doubt_stated(table.body.headers[position], spec.unit, "mm", ("unit",))
    if factor:
        return factor
    fixes = [
        table.problems.fix(tr("The unit is {unit}", unit=unit), {("unit",): unit})
        for unit in ("mm", "0.1mm")
    ]
    if has_coded_amounts(raw):
        message = tr(
            "{file} has marks such as 32700, which records in 0.1 mm use, and gives no unit.",
            file=table.file,
        )
        raise InputError("unit_needed", message, tr("Choose the unit of rain."), *fixes)
    table.problems.info(
        "unit_assumed",
        tr("{file} gives no unit; its rain is read as mm.", file=table.file),
        "",
        *fixes,
    )
    return 1.0
