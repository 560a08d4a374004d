"""The hydrological yearbook's sheet (逐日降水量表): 31 day rows by 12 month columns."""

import calendar
import re
from pathlib import Path
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.vocabulary import squeezed
from engine.inputs.rain.readings import Readings, readings_frame
from engine.inputs.tables.sheets import Sheet
from engine.inputs.text.values import cell_text, is_dash, is_missing, name_text, to_number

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
_FLOOD_SEASON_BLANKS = 4  # so many blank months at the year's ends mean that the gauge was not read


def month_pattern(month: int) -> str:
    chinese, english = _CHINESE_MONTHS[month - 1], _ENGLISH_MONTHS[month - 1]
    return rf"(0?{month}|{chinese})(月份?)?|{english}[a-z]*|[mp]0?{month}"


def read_yearbook(sheet: Sheet, path: Path, problems: Problems) -> list[Readings]:
    """One for each station-year on the sheet; none if it is not laid out so."""
    rows = sheet.rows[:20_000]
    found, title_from = [], 0
    for header, row in enumerate(rows):
        left = _first_month_column(row)
        start = _first_day_row(rows, header, left) if left else None
        if left and start is not None:
            days, end = _day_rows(rows, start, left)
            titles = [
                cell_text(cell)
                for above in rows[max(title_from, header - 5) : header]
                for cell in above
            ]
            gauge, year = _identity(
                [*titles, sheet.name, path.stem], sheet.name or path.stem, path.name
            )
            place = f"{path.name} {gauge} {year}"
            found.append(
                _station_year(
                    gauge, year, days, _month_totals(rows[end : end + 6], left), place, problems
                )
            )
            title_from = end
    return found


def _first_month_column(row: list[Any]) -> int | None:
    if len(row) >= 13:
        for left in range(1, min(len(row) - 11, 3)):
            if all(
                re.fullmatch(month_pattern(n + 1), squeezed(cell_text(row[left + n])))
                for n in range(12)
            ):
                return left
    return None


def _day_of(row: list[Any], left: int) -> str:
    return next(
        filter(None, (squeezed(cell_text(cell)).rstrip("日") for cell in reversed(row[:left]))), ""
    )


def _first_day_row(rows: list[list[Any]], header: int, left: int) -> int | None:
    days = [
        (n, _day_of(row, left).lstrip("0"))
        for n, row in enumerate(rows[header + 1 : header + 45], header + 1)
    ]
    days = [(n, day) for n, day in days if day.isdigit()][:31]
    return days[0][0] if [day for _, day in days] == [str(n) for n in range(1, 32)] else None


def _day_rows(rows: list[list[Any]], start: int, left: int) -> tuple[list[list[Any]], int]:
    numbered = [
        n for n in range(start, min(start + 45, len(rows))) if _day_of(rows[n], left).isdigit()
    ][:31]
    return [(rows[n][left:] + [""] * 12)[:12] for n in numbered], numbered[-1] + 1


def _month_totals(rows: list[list[Any]], left: int) -> list[Any]:
    for row in rows:
        if _MONTH_TOTAL.fullmatch(_day_of(row, left)):
            return (row[left:] + [""] * 12)[:12]
    return [""] * 12


def _identity(texts: list[str], fallback: str, file: str) -> tuple[str, int]:
    text = " ".join(texts).replace("：", ":")
    year = re.search(r"((?:19|20)\d\d) ?年|年份:? ?(\d{4})", text) or re.search(
        r"(?<!\d)((?:19|20)\d\d)(?!\d)", text
    )
    if not year:
        message = tr("{file}: the year of a daily rain sheet is not given.", file=file)
        raise InputError("missing_year", message, tr("Write it in the title, such as 2020年."))
    named = re.search(r"站名:? ?([^\s:,，]+)", text) or re.search(
        r"([^\s\d年:,，]+?)(?:雨量|水文)?站(?![名号码次])", text
    )
    numbered = re.search(r"站[号码编]+:? ?(\w+)", text)
    gauge = (
        named[1]
        if named
        else numbered[1]
        if numbered
        else re.sub(r"[\W_]*(?<!\d)(19|20)\d\d(?!\d)年?[\W_]*", "", fallback)
    )
    return name_text(gauge) or file, int(year[1] or year[2])


def _amount(cell: Any, place: str, month: int, day: int) -> float:
    """Blank is dry, a dash is missing, * marks snow, and ↓ is counted in a later day."""
    text = squeezed(cell_text(cell))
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


def _unread_months(days: list[list[Any]], totals: list[Any]) -> Array:
    blank = np.array(
        [not any(cell_text(row[n]) for row in days) and not cell_text(totals[n]) for n in range(12)]
    )
    at_ends: Array = np.logical_and.accumulate(blank) | np.logical_and.accumulate(blank[::-1])[::-1]
    dashed = np.array([is_dash(total) for total in totals])
    unread: Array = (at_ends & (at_ends.sum() >= _FLOOD_SEASON_BLANKS)) | dashed
    return unread


def _station_year(
    gauge: str, year: int, days: list[list[Any]], totals: list[Any], place: str, problems: Problems
) -> Readings:
    unread = _unread_months(days, totals)
    dates = [
        (month, day)
        for month in range(1, 13)
        for day in range(1, calendar.monthrange(year, month)[1] + 1)
    ]
    mm = [np.nan if unread[m - 1] else _amount(days[d - 1][m - 1], place, m, d) for m, d in dates]
    frame = readings_frame(gauge, year, [m for m, _ in dates], [d for _, d in dates], mm)
    sums = frame.groupby("month").mm.sum()
    off = [
        m
        for m in range(1, 13)
        if (total := to_number(totals[m - 1])) is not None and abs(total - sums[m]) > 0.55
    ]
    if off:
        message = tr(
            "{place}: the days do not add up to the printed total in month {months}.",
            place=place,
            months=listed(off),
        )
        problems.warn("total_mismatch", message, tr("Check for a missing or mistyped row."))
    if any("↓" in cell_text(cell) for row in days for cell in row):
        message = tr(
            "{place}: days marked ↓ are counted in a later day, which raises R by the daily "
            "formulas.",
            place=place,
        )
        problems.warn("merged_days", message)
    return Readings(frame)
