"""Reads rain from an ordinary table, long or wide: daily, monthly, yearly, means, or a ready R."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.problems import InputError
from engine.core.vocabulary import comparable_text
from engine.inputs.maps.crs import Extent
from engine.inputs.rain.readings import (
    DatePart,
    Gauges,
    Readings,
    decode_amounts,
    has_coded_amounts,
    readings_frame,
)
from engine.inputs.rain.yearbook import month_pattern
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.data_rows import is_total
from engine.inputs.tables.known_columns import POSITION_COLUMNS, factor_column
from engine.inputs.tables.points import has_positions, points_in_table
from engine.inputs.tables.table_reader import Table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import (
    CellValue,
    Date,
    cell_text,
    date_reader,
    is_dash,
    is_missing,
    name_text,
    to_number,
)
from engine.project.input_schema import RainInput

_RAIN = r"(降雨|降水|雨)量?"
_MONTH_IDS = [f"month{month}" for month in range(1, 13)]
RAIN_COLUMNS = (
    Column("date", msg("Date"), (r"日期|时间|年月日?|观测日期|date|time|datetime|tm|dt",)),
    Column("year", msg("Year"), (r"年份?|年度|year|yr|yyyy", "y")),
    Column("month", msg("Month"), (r"月份?|month|mon|m",)),
    Column("day", msg("Day"), (r"日|day|d",)),
    *POSITION_COLUMNS,
    *(
        Column(id_, str(n), (rf"({month_pattern(n)})({_RAIN})?",))
        for n, id_ in enumerate(_MONTH_IDS, 1)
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


Value = TypeVar("Value")


class _Dates(NamedTuple):
    """The date of each row of a table. A part that the table does not give is 0."""

    year: DatePart
    month: DatePart
    day: DatePart


class _RainColumn(NamedTuple):
    """A column of amounts, with the gauge and the month that each of them belongs to."""

    position: int
    gauge: Gauges
    month: DatePart


def read_rain_table(
    table: Table, spec: RainInput, default_gauge: str, near: Extent | None
) -> Readings:
    """The rain in a table. It belongs to `default_gauge` if the table names no gauge."""
    _take_y_as_coordinate(table)
    table.body = table.body.only([not _is_summary_row(row) for row in table.body.rows])
    names = _gauge_of_each_row(table)
    points = []
    ready_r = {}
    if names is not None and has_positions(table):
        points.append(points_in_table(table, spec.crs, near))
    if names is not None and "r" in table:
        for name, r in zip(names, table.numbers("r").tolist(), strict=True):
            if not np.isnan(r):
                ready_r[name] = r
    dates = _dates(table)
    columns = _rain_columns(table, names, default_gauge, dates.month)
    if not columns and not ready_r:
        table.require("rain")
    frames = []
    for column in columns:
        mm = _amounts_mm(table, column.position, spec)
        frames.append(readings_frame(column.gauge, dates.year, column.month, dates.day, mm))
    table.finish()
    frame = pd.concat(frames) if frames else readings_frame([], [], [], [], [])
    return Readings(frame, points, ready_r)


def layout_of(table: Table) -> set[str]:
    """The headers that matter. Sheets with equal ones hold the same, whatever their remarks."""
    positions = list(table.positions.values())
    if "rain" not in table and not _has_twelve_months(table):
        positions += [n for n in _gauge_columns(table) if any(table.body.column(n))]
    return {table.body.headers[n].text for n in positions}


def _has_twelve_months(table: Table) -> bool:
    return all(id_ in table for id_ in _MONTH_IDS)


def _take_y_as_coordinate(table: Table) -> None:
    """A column headed Y is first taken as the year, but beside X it is a coordinate."""
    if "x" in table and "year" in table and table.header("year").labels == ("y",):
        table.positions["y"] = table.positions.pop("year")


def _is_summary_row(row: Sequence[CellValue]) -> bool:
    """Whether the row is a total or a mean of other rows."""
    first = row[0]
    if not isinstance(first, str) or first[:1].isdigit():
        return False
    return is_total(first) or bool(
        re.fullmatch(r"(多年)?平均值?|全年|年总量|mean|average", comparable_text(first))
    )


def _filled_down(values: list[Value]) -> list[Value]:
    """Repeats a value into the blanks below it: a gauge or a year is often written only once."""
    filled = values[:1]
    for value in values[1:]:
        filled.append(value or filled[-1])
    return filled


def _gauge_of_each_row(table: Table) -> list[str] | None:
    """None if the table has no column of gauge numbers or names."""
    for column_id in ("station", "name"):
        if column_id in table:
            return _filled_down([name_text(cell) for cell in table.cells(column_id)])
    return None


def _rain_columns(
    table: Table, names: list[str] | None, default_gauge: str, month: DatePart
) -> list[_RainColumn]:
    """A column for each month, or a single one, or a column for each gauge."""
    gauge = default_gauge if names is None else names
    if _has_twelve_months(table):
        return [
            _RainColumn(table.positions[id_], gauge, number)
            for number, id_ in enumerate(_MONTH_IDS, 1)
        ]
    if "rain" in table:
        return [_RainColumn(table.positions["rain"], gauge, month)]
    if names is None and table.positions.keys() & {"date", "year", "month"}:
        return [_RainColumn(n, _gauge_in_header(table, n), month) for n in _gauge_columns(table)]
    return []


def _gauge_columns(table: Table) -> list[int]:
    """The positions of the columns that may each be a gauge's, in a wide table."""
    numbered = [table.positions[id_] for id_ in _MONTH_IDS if id_ in table]  # gauges 1, 2, 3
    named = [
        n
        for n in table.unused()
        if not _NOT_A_GAUGE.fullmatch(comparable_text(table.body.headers[n].text))
    ]
    return sorted(n for n in numbered + named if not _holds_remarks(table.body.column(n)))


def _holds_remarks(cells: Sequence[CellValue]) -> bool:
    """Whether a column has words in it, and nothing that begins like a number."""
    texts = {cell for cell in set(cells) if not (is_missing(cell) or is_dash(cell))}
    return bool(texts) and not any(re.match(r"[\d.]", cell_text(cell)) for cell in texts)


def _gauge_in_header(table: Table, position: int) -> str:
    """The gauge's name in a header such as 降水量 / 城关(mm), without the quantity and the unit."""
    parts = table.body.headers[position].text.split(" / ")
    names = [
        part
        for part in parts
        if not conversion(part, "mm") and not re.fullmatch(rf"[日月]?{_RAIN}.*", part)
    ]
    name = names[-1] if names else parts[-1]
    return re.sub(rf"[日月]?({_RAIN})?[ _/]*([(（].*[)）]|mm)?$", "", name) or name


def _to_date_part(cell: CellValue) -> int | None:
    """A year, a month or a day written as 2020年, 7, 七月 or Jul."""
    number = to_number(cell_text(cell).rstrip("年月份日"))
    if number is not None:
        return int(number) if number.is_integer() and 0 < number < 3000 else None
    for month in range(1, 13):
        if re.fullmatch(month_pattern(month), comparable_text(cell)):
            return month
    return None


def _dates(table: Table) -> _Dates:
    """Reads one column of dates, or separate columns for year, month and day."""
    mend = tr("Write dates with the year first, such as 2020-1-5.")
    if "date" in table and "year" not in table:
        return _dates_in_one_column(table, mend)
    if "date" in table and "day" not in table and "month" in table:
        table.positions["day"] = table.positions.pop("date")
    return _Dates(
        year=_date_part(table, "year", mend, fill_down=True),
        month=_date_part(table, "month", mend, fill_down="day" in table),
        day=_date_part(table, "day", mend, fill_down=False),
    )


def _dates_in_one_column(table: Table, mend: str) -> _Dates:
    dates = table.parsed(table.positions["date"], date_reader(table.cells("date")), mend)
    _report_blank_dates(table, "date", dates)
    year, month, day = np.array([date or Date(0, 0, 0) for date in dates]).reshape(-1, 3).T
    # A workbook stores a month as its first day.
    is_monthly = np.all(day == 1) and len(set(month.tolist())) > 1
    return _Dates(year, month, 0 if is_monthly else day)


def _date_part(table: Table, column_id: str, mend: str, fill_down: bool) -> DatePart:
    if column_id not in table:
        return 0
    numbers = table.parsed(table.positions[column_id], _to_date_part, mend)
    if fill_down:
        numbers = _filled_down(numbers)
    _report_blank_dates(table, column_id, numbers)
    return np.array([number or 0 for number in numbers])


def _report_blank_dates(table: Table, column_id: str, values: Sequence[Date | int | None]) -> None:
    cells = table.cells(column_id)
    blank = [n for n, value in enumerate(values) if not value and not cell_text(cells[n])]
    if blank:
        place = table.places(table.positions[column_id], blank)
        table.fault("bad_cell", tr("{place}: the date is missing.", place=place), tr("Fill it in."))


def _amounts_mm(table: Table, position: int, spec: RainInput) -> Array:
    """A column's rain in mm, with NaN where it is missing. A trace counts as 0."""

    def parse(cell: CellValue) -> float | None:
        number = to_number(cell, table.decimal_comma)
        if number is not None:
            return number
        text = comparable_text(cell_text(cell))
        if text in ("t", "微量", "trace", "↓") or (not text and spec.blank_is_dry):
            return 0.0
        return to_number(text.strip("*"), table.decimal_comma)

    mend = tr("Write one number, with the unit in the header.")
    raw = np.array(table.parsed(position, parse, mend), float)
    values = decode_amounts(raw) * _factor_to_mm(table, position, spec, raw)
    negative = np.flatnonzero(values < 0).tolist()
    if negative:
        message = tr("{place}: rain cannot be negative.", place=table.places(position, negative))
        table.fault("out_of_range", message, tr("Leave a missing value blank."))
    return values


def _factor_to_mm(table: Table, position: int, spec: RainInput, raw: Array) -> float:
    """Goes by the project's unit, else the header's, else the table's, else assumes mm."""
    stated = [spec.unit or "", table.body.headers[position].unit, *table.body.units]
    factor = next(filter(None, (conversion(unit, "mm") for unit in stated)), None)
    if spec.unit:
        table.units.warn_if_overridden(table.body.headers[position], spec.unit, "mm", ("unit",))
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
