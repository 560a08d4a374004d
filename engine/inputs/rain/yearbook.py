"""The hydrological yearbook's sheet (逐日降水量表): 31 day rows by 12 month columns."""

import calendar
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import MM, MONTH, Readings, readings_frame
from engine.inputs.tables.sheets import Sheet, SheetRow, padded
from engine.inputs.text.values import (
    CellValue,
    cell_text,
    is_dash,
    is_missing,
    name_text,
    to_number,
)

_CHINESE_MONTHS = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_ENGLISH_MONTHS = (
    "jan",
    "feb",
    "mar",
    "apr",
    "may",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct",
    "nov",
    "dec",
)
_MONTH_TOTAL = re.compile(r".*(总量|合计|总计|总数|月总|月计)|(月统计)?(降水|降雨)量|total")
_GAUGE_IN_TITLE = (
    r"站名:? ?([^\s:,，]+)",
    r"([^\s\d年:,，]+?)(?:雨量|水文)?站(?![名号码次])",
    r"站[号码编]+:? ?(\w+)",
)
_TOTAL_TOLERANCE_MM = 0.55
_FLOOD_SEASON_BLANKS = 4  # so many blank months at the year's ends mean that the gauge was not read


def month_pattern(month: int) -> str:
    """A regular expression for a month's names, such as 7, 七月 and July."""
    chinese, english = _CHINESE_MONTHS[month - 1], _ENGLISH_MONTHS[month - 1]
    return rf"(0?{month}|{chinese})(月份?)?|{english}[a-z]*|[mp]0?{month}"


class _StationYear(NamedTuple):
    """The cells of one gauge's year."""

    gauge: str
    year: int
    days: list[SheetRow]  # 31 rows of 12 months
    totals: SheetRow  # the 12 printed monthly totals, blank if there are none


def read_yearbook(sheet: Sheet, path: Path, problems: Problems) -> list[Readings]:
    """The readings of each station-year on the sheet; none if it is not a yearbook sheet."""
    rows = sheet.rows[:20_000]
    found = []
    previous_end = 0
    for header, row in enumerate(rows):
        january = _january_column(row)
        if january is None:
            continue
        start = _first_day_row(rows, header, january)
        if start is None:
            continue
        day_rows = _day_rows(rows, start, january)
        end = day_rows[-1] + 1
        title_rows = rows[max(previous_end, header - 5) : header]
        titles = [cell_text(cell) for title_row in title_rows for cell in title_row]
        text = " ".join([*titles, sheet.name, path.stem]).replace("：", ":")
        station_year = _StationYear(
            gauge=_gauge_in(text, sheet.name or path.stem) or path.name,
            year=_year_in(text, path.name),
            days=[padded(rows[n][january:], 12) for n in day_rows],
            totals=_month_totals(rows[end : end + 6], january),
        )
        found.append(_read_station_year(station_year, path.name, problems))
        previous_end = end
    return found


def _january_column(row: SheetRow) -> int | None:
    """Where the twelve months begin, if the row is a header: in its second or third cell."""
    for january in (1, 2):
        cells = row[january : january + 12]
        if len(cells) == 12 and all(
            re.fullmatch(month_pattern(month), comparable_text(cell_text(cell)))
            for month, cell in enumerate(cells, 1)
        ):
            return january
    return None


def _row_label(row: SheetRow, january: int) -> str:
    """The nearest text to the left of the months: a day's number, or a word such as 总量."""
    for cell in reversed(row[:january]):
        if label := comparable_text(cell_text(cell)).rstrip("日"):
            return label
    return ""


def _first_day_row(rows: Sequence[SheetRow], header: int, january: int) -> int | None:
    """The row of day 1, if the days 1 to 31 follow the header in order."""
    day_by_row = {}
    for n, row in enumerate(rows[header + 1 : header + 45], header + 1):
        label = _row_label(row, january).lstrip("0")
        if label.isdigit():
            day_by_row[n] = label
    if list(day_by_row.values())[:31] != [str(day) for day in range(1, 32)]:
        return None
    return min(day_by_row)


def _day_rows(rows: Sequence[SheetRow], start: int, january: int) -> list[int]:
    """The numbers of the 31 rows of days, which may have blank rows between them."""
    searched = range(start, min(start + 45, len(rows)))
    return [n for n in searched if _row_label(rows[n], january).isdigit()][:31]


def _month_totals(rows: Sequence[SheetRow], january: int) -> SheetRow:
    for row in rows:
        if _MONTH_TOTAL.fullmatch(_row_label(row, january)):
            return padded(row[january:], 12)
    return [""] * 12


def _year_in(title: str, file: str) -> int:
    if marked := re.search(r"((?:19|20)\d\d) ?年|年份:? ?(\d{4})", title):
        return int(marked[1] or marked[2])
    if bare := re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", title):
        return int(bare[0])
    message = tr("{file}: the year of a daily rain sheet is not given.", file=file)
    raise InputError("missing_year", message, tr("Write it in the title, such as 2020年."))


def _gauge_in(title: str, sheet_name: str) -> str:
    """The gauge's name or number in the title, or else the sheet's name without its year."""
    for pattern in _GAUGE_IN_TITLE:
        if found := re.search(pattern, title):
            return name_text(found[1])
    return name_text(re.sub(r"[\W_]*(?<!\d)(19|20)\d\d(?!\d)年?[\W_]*", "", sheet_name))


def _amount_mm(cell: CellValue, place: str, month: int, day: int) -> float:
    """A day's rain. Blank is dry, a dash is missing, * marks snow, and ↓ counts in a later day."""
    text = comparable_text(cell_text(cell))
    if text in ("", "↓", "t", "微量"):
        return 0.0
    if is_dash(text) or is_missing(text):
        return np.nan
    value = to_number(text.strip("*·φ()+※") or "0")
    if value is None or value < 0:
        message = tr(
            "{place}, month {month}, day {day}: {value} cannot be read.",
            place=place,
            month=month,
            day=day,
            value=text,
        )
        raise InputError("bad_cell", message, tr("Write one number, with the unit in the header."))
    return value


def _unread_months(cells: _StationYear) -> Array:
    """For each month, whether the gauge was not read, as outside the flood season."""
    columns = zip(*cells.days, cells.totals, strict=True)
    blank = np.array([not any(map(cell_text, column)) for column in columns])
    at_ends = np.logical_and.accumulate(blank) | np.logical_and.accumulate(blank[::-1])[::-1]
    unread = np.array([is_dash(total) for total in cells.totals])
    if at_ends.sum() >= _FLOOD_SEASON_BLANKS:
        unread |= at_ends
    return unread


def _read_station_year(cells: _StationYear, file: str, problems: Problems) -> Readings:
    place = f"{file} {cells.gauge} {cells.year}"
    unread = _unread_months(cells)
    months, days, mm = [], [], []
    for month in range(1, 13):
        for day in range(1, calendar.monthrange(cells.year, month)[1] + 1):
            cell = cells.days[day - 1][month - 1]
            months.append(month)
            days.append(day)
            mm.append(np.nan if unread[month - 1] else _amount_mm(cell, place, month, day))
    frame = readings_frame(cells.gauge, cells.year, months, days, mm)
    _check_totals(frame.groupby(MONTH)[MM].sum().tolist(), cells.totals, place, problems)
    if any("↓" in cell_text(cell) for row in cells.days for cell in row):
        message = tr(
            "{place}: days marked ↓ are counted in a later day, which raises R by the daily "
            "formulas.",
            place=place,
        )
        problems.warn("merged_days", message)
    return Readings(frame)


def _check_totals(sums_mm: list[float], printed: SheetRow, place: str, problems: Problems) -> None:
    wrong_months = []
    for month, cell in enumerate(printed, 1):
        total_mm = to_number(cell)
        if total_mm is not None and abs(total_mm - sums_mm[month - 1]) > _TOTAL_TOLERANCE_MM:
            wrong_months.append(month)
    if wrong_months:
        message = tr(
            "{place}: the days do not add up to the printed total in month {months}.",
            place=place,
            months=listed(wrong_months),
        )
        problems.warn("total_mismatch", message, tr("Check for a missing or mistyped row."))
