"""The date and the hour of each row of a rain table, as far as its own cells give them."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import NO_DATE, DatePart
from engine.inputs.rain.yearbook import month_pattern
from engine.inputs.tables.table import Table
from engine.inputs.text.values import (
    CellValue,
    Date,
    cell_text,
    date_reader,
    filled_down,
    to_date,
    to_hour,
    to_number,
)

OTHER_YEAR = re.compile("[(（]?[次翌下上]年[)）]?")
SINCE_JANUARY = re.compile(r"^1月?[-~—–～至](?=\d\d?月)")
_TWO_YEARS = re.compile(r"^(\d{4})年?[-~—–～至/](?:\d\d)?(\d\d)年?度?$")
_SHORT_YEAR = re.compile(r"\d\d?年?")
_THIRDS = {"上": 1.0, "中": 2.0, "下": 3.0}  # of a month; added up like the hours of a day


class RowDates(NamedTuple):
    """A part that the rows do not give is 0."""

    year: DatePart
    month: DatePart
    day: DatePart
    hour: Array | None = None
    years_on: int | Array = 0  # from the row's year, in a hydrological one
    are_since_january: bool = False  # as 1-5月 is


def month_named(text: str) -> int | None:
    """The month of 7月, 七月 or Jul."""
    return next((n for n in range(1, 13) if re.fullmatch(month_pattern(n), text)), None)


def month_and_day(text: str) -> Date | None:
    """A date without its year: 7月5日, or a month by its name."""
    if found := re.fullmatch(r"(\d\d?)月(\d\d?)日?", text):
        return Date(0, int(found[1]), int(found[2]))
    month = None if text.isdigit() else month_named(text)
    return Date(0, month, 0) if month else None


def row_dates(table: Table) -> RowDates:
    """Reads one column of dates, or separate columns for year, month and day."""
    mend = tr("Write dates with the year first, such as 2020-1-5.")
    _sort_out_date_column(table)
    if "date" in table:
        return _dates_in_one_column(table, mend)._replace(hour=_hours(table))
    year = _date_part(table, "year", mend, fill_down=True)
    if "day_of_year" in table and "year" in table and "month" not in table:
        return _dates_of_days(year, _date_part(table, "day_of_year", mend, fill_down=False))
    month = _date_part(table, "month", mend, fill_down="day" in table or "hour" in table)
    day = _date_part(table, "day", mend, fill_down="hour" in table)
    if "month" not in table:
        return RowDates(year, month, day, _hours(table))
    texts = list(map(cell_text, table.cells("month")))
    shifts = np.array(list(map(years_on, filled_down(texts))))
    if has_hydrological_years(table) and not shifts.any():
        shifts = (np.ravel(month) < np.ravel(month)[:1]).astype(int)
    return RowDates(year, month, day, _hours(table), shifts, _are_since_january(table))


def years_on(month: str) -> int:
    """1 for 次年1月, and -1 for 上年10月."""
    return 0 if not OTHER_YEAR.search(month) else -1 if "上年" in month else 1


def _are_since_january(table: Table) -> bool:
    cells = table.cells("month")
    return (
        sum(bool(SINCE_JANUARY.match(cell_text(cell))) for cell in cells[:200])
        > len(cells[:200]) / 2
    )


def _dates_of_days(year: DatePart, day_of_year: DatePart) -> RowDates:
    """An impossible year becomes the year 1, which is refused with the other impossible dates."""
    first_days = pd.to_datetime(np.array(year).astype(str), format="%Y", errors="coerce")
    dates = pd.DatetimeIndex(first_days) + pd.to_timedelta(np.array(day_of_year) - 1, "D")
    years, months, days = (
        part.fillna(1).to_numpy(int) for part in (dates.year, dates.month, dates.day)
    )
    return RowDates(years, months, days)


def _sort_out_date_column(table: Table) -> None:
    """日期 may hold only the day of the month, 时间 only the hour, and 月份 a year too."""
    if (
        "month" in table
        and "month12" in table
        and not any(map(_to_date_part, table.cells("month")))
    ):
        table.release("month", tr("Header"))  # 月份 names the row of months beside it
    if "year" in table and "month" not in table and _all(table.cells("year"), _is_named_month):
        table.take_as("month", table.release("year", "")[0])  # 年份 names the row of years
    if "date" in table and _all(table.cells("date"), _is_clock):
        table.take_as("hour", table.release("date", "")[0])
    for position in table.unused():
        if table.columns["date"].rank(table.body.headers[position]) is not None:
            is_clock = _all(table.body.column(position), _is_clock)
            if (column_id := "hour" if is_clock else "date") not in table:
                table.take_as(column_id, position)
    if "date" not in table and "month" in table and _all(table.cells("month"), _has_year_and_month):
        table.take_as("date", table.release("month", "")[0])
    if "date" not in table:
        return
    if _all(
        table.cells("date"),
        lambda cell: 0 < (_to_date_part(cell) or 0) <= 31 and "月" not in str(cell),
    ):
        if "day" not in table:
            table.take_as("day", table.release("date", "")[0])
    elif "year" in table and "month" in table and "day" in table:
        table.release("date", tr("The date is read from other columns"))


def _all(cells: Sequence[CellValue], test: Callable[[CellValue], object]) -> bool:
    """Whether the first cells that are filled all pass the test."""
    filled = [cell for cell in cells[:200] if cell_text(cell)]
    return bool(filled) and all(map(test, filled))


def _is_clock(cell: CellValue) -> bool:
    return isinstance(cell, datetime.time) or bool(
        re.fullmatch(r"\d\d?(:\d\d){1,2}|\d\d?时", cell_text(cell))
    )


def _is_named_month(cell: CellValue) -> bool:
    return month_named(comparable_text(cell_text(cell))) is not None


def _has_year_and_month(cell: CellValue) -> bool:
    date = to_date(cell)
    return bool(date and date.month)


def _hours(table: Table) -> Array | None:
    if "hour" in table:
        hours = table.parsed(table.position("hour"), _to_hour, tr("Write the hour as 8 or 08:00."))
    elif "date" in table:
        cells = table.cells("date")
        hours = list(map(to_hour, cells)) if any(map(to_hour, cells[:200])) else []
    else:
        return None
    return np.array([hour or 0.0 for hour in hours]) if any(hours) else None


def _to_hour(cell: CellValue) -> float | None:
    clock = cell_text(cell).removesuffix("时")
    return to_hour(f" {clock}") if ":" in clock else _THIRDS.get(clock[:1]) or to_number(clock)


def _to_date_part(cell: CellValue) -> int | None:
    """A year, a month or a day written as 2020年, 7, 七月 or Jul."""
    number = to_number(cell_text(cell).rstrip("年月份日"))
    if number is not None:
        return int(number) if number.is_integer() and 0 < number < 3000 else None
    return month_named(comparable_text(cell))


def _to_year(cell: CellValue) -> int | None:
    """Two digits are the latest such year that has begun. 2019-2020 is the year that it starts in."""
    text = _first_of_two_years(cell) or cell_text(cell).rstrip("年度")
    if _SHORT_YEAR.fullmatch(text):
        this_year = datetime.date.today().year
        return this_year - (this_year - int(text)) % 100
    return _to_date_part(text)


def _tell_of_short_years(table: Table) -> None:
    short = [
        cell
        for cell in dict.fromkeys(table.cells("year"))
        if _SHORT_YEAR.fullmatch(cell_text(cell))
    ]
    if short:
        message = tr(
            "{file}: years of two digits are read so: {years}.",
            file=table.file,
            years=listed((f"{cell_text(cell)} → {_to_year(cell)}" for cell in short), 4),
        )
        table.problems.info("unit_assumed", message)


def _first_of_two_years(cell: CellValue) -> str:
    found = _TWO_YEARS.match(cell_text(cell))
    return found[1] if found and (int(found[1]) + 1) % 100 == int(found[2]) else ""


def has_hydrological_years(table: Table) -> bool:
    """Whether each year of the table runs on into the next."""
    return "year" in table and (
        "水文年" in table.header("year").text or _all(table.cells("year"), _first_of_two_years)
    )


def _to_month(cell: CellValue) -> int | None:
    return _to_date_part(OTHER_YEAR.sub("", cell_text(cell)))


def _to_last_month(cell: CellValue) -> int | None:
    return _to_date_part(SINCE_JANUARY.sub("", cell_text(cell)))


def _dates_in_one_column(table: Table, mend: str) -> RowDates:
    with_year = date_reader(table.cells("date"))

    def parse(cell: CellValue) -> Date | None:
        return with_year(cell) or month_and_day(comparable_text(cell))

    dates = table.parsed(table.position("date"), parse, mend)
    if "hour" in table:
        dates = filled_down(dates)
    _report_blank_dates(table, "date", dates)
    year, month, day = np.array([date or NO_DATE for date in dates]).reshape(-1, 3).T
    # As a number, 2018.10 is 2018.1.
    month[1:][(month[1:] == 1) & (month[:-1] == 9) & (year[1:] == year[:-1]) & (day[1:] == 0)] = 10
    if "year" in table and not year.any():
        year = np.array(_date_part(table, "year", mend, fill_down=True))
    # A workbook stores a month as its first day.
    is_monthly = np.all(day == 1) and len(set(month.tolist())) > 1
    return RowDates(year, month, 0 if is_monthly else day)


def _date_part(table: Table, column_id: str, mend: str, fill_down: bool) -> DatePart:
    if column_id not in table:
        return 0
    parse = _to_date_part
    if column_id == "year":
        parse = _to_year
        _tell_of_short_years(table)
    elif column_id == "month":
        parse = _to_last_month if _are_since_january(table) else _to_month
    numbers = table.parsed(table.position(column_id), parse, mend)
    if fill_down:
        numbers = filled_down(numbers)
    _report_blank_dates(table, column_id, numbers)
    return np.array([number or 0 for number in numbers])


def _report_blank_dates(table: Table, column_id: str, values: Sequence[Date | int | None]) -> None:
    cells = table.cells(column_id)
    blank = [n for n, value in enumerate(values) if not value and not cell_text(cells[n])]
    if blank:
        place = table.places(table.position(column_id), blank)
        table.fault("bad_cell", tr("{place}: the date is missing.", place=place), tr("Fill it in."))
