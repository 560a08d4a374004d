"""The hydrological yearbook's sheet (逐日降水量表): 31 day rows by 12 month columns."""

import calendar
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.table_account import ColumnUse
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import (
    DRY,
    MM,
    MONTH,
    Readings,
    is_of_something_else,
    readings_frame,
)
from engine.inputs.rain.remarks import without_noted_gaps
from engine.inputs.tables.by_hand import refuse_lost_columns
from engine.inputs.tables.columns.column_units import UNIT_OVERRIDDEN
from engine.inputs.tables.layout.blocks import Block, Body
from engine.inputs.tables.layout.headers import header_of
from engine.inputs.tables.layout.heading import title_of, units_in
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.sheets import Sheet, SheetRow, padded
from engine.inputs.tables.table import ONE_NUMBER
from engine.inputs.text.units import conversion
from engine.inputs.text.values import (
    CellValue,
    cell_text,
    is_dash,
    is_missing,
    name_text,
    to_number,
)

_DASH_IS_DRY = re.compile(r"[-—–/]\W?(表示|代表|为)(当日)?(无降[水雨]|无雨)(?!量?(资料|记录|数据))")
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
_NOTE = re.compile("[(（]?(附?注|备注|说明|.{0,3}单位)")
_DEPTH_UNIT = re.compile(r"(?<![\d.≥>])(?:0\.1)?(?:[mc]m|[毫厘]米)")
_TOTAL_TOLERANCE_MM = 0.55
_MOST_ROWS_BELOW = 12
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


class _Page(NamedTuple):
    """Where one station-year lies on its sheet."""

    january: int  # its column
    header: int
    day_rows: list[int]
    title_rows: list[SheetRow]


def is_yearbook(sheet: Sheet) -> bool:
    return bool(_pages(sheet))


def read_yearbook(sheet: Sheet, stated_unit: str | None, reading: Reading) -> list[Readings]:
    """The readings of each station-year on the sheet."""
    pages = _pages(sheet)
    bodies = [_body_of(sheet, page) for page in pages]
    reading.account.add_sheet(sheet, bodies)
    refuse_lost_columns(sheet, bodies, reading)
    layout = reading.options.layout_of(sheet.key)
    found = []
    units: tuple[str, ...] = ()
    for page, body in zip(pages, bodies, strict=True):
        if is_of_something_else(f"{_own_title(body.title)} {sheet.name}"):
            reading.account.leave_out_table(body, tr("The table holds no rain"))
            continue
        whole, *months = (header.text for header in body.headers)
        if whole in layout.unused_columns:
            reading.account.leave_out_table(body, tr("Left out by hand"))
            continue
        left_out = [n for n, text in enumerate(months, 1) if text in layout.unused_columns]
        station_year = _station_year(sheet, page, body, left_out)
        if _DASH_IS_DRY.search(f"{body.title} {body.notes}"):
            station_year = _without_dashes(station_year)
        named = tuple(_DEPTH_UNIT.findall(_own_words(body.title)))
        units = body.units or units_in(body.notes) or named or units
        clicked = (layout.rain_units.get(text) for text in (whole, *months))
        unit = next(filter(None, clicked), "") or _unit(
            units, stated_unit, sheet.file, reading.problems
        )
        readings = _read_station_year(station_year, sheet.file, reading.problems)
        readings.frame[MM] *= conversion(unit, "mm") or 1
        readings.frame = without_noted_gaps(readings.frame, body.notes, sheet.label, reading)
        readings.file_without_unit = "" if unit else sheet.file
        found.append(readings)
        title = tr("Rain of {gauge}", gauge=f"{station_year.gauge} {station_year.year}")
        reading.account.use_column(body, 0, ColumnUse("name", tr("Day")))
        for month in range(1, 13):
            reading.account.use_column(body, month, ColumnUse("data", title, "rain", unit or "mm"))
        for month in left_out:
            reading.account.leave_out_column(body, month, tr("Left out by hand"))
    if found:
        reading.account.remark_on(sheet, tr("Yearbook sheets of daily rain."), is_used=True)
    return found


def _own_title(above: str) -> str:
    """Without the statistics of the page before, which stand above it too."""
    return next((words for words in reversed(above.split()) if words.endswith("表")), above)


def _own_words(above: str) -> str:
    """From the page's title on."""
    return above[above.rfind(_own_title(above)) :]


def _title_words(sheet: Sheet, page: _Page) -> str:
    titles = [cell_text(cell) for row in page.title_rows for cell in row]
    titles = [
        re.sub(r"(设站|设立|建站|刊印|整编|制表)\D{0,4}\d{4}年?", "", text) for text in titles
    ]
    return " ".join([*titles, sheet.name, PurePath(sheet.file).stem]).replace("：", ":")


def _gauge_of(sheet: Sheet, page: _Page) -> str:
    own_name = _without_year(sheet.name or PurePath(sheet.file).stem)
    return gauge_in_title(_title_words(sheet, page)) or own_name or sheet.file


def _station_year(sheet: Sheet, page: _Page, body: Body, left_out: list[int]) -> _StationYear:
    """The months that are left out get a dash for their total, which marks them as not read."""
    year = _year_in(_title_words(sheet, page))
    if year is None:
        message = tr("{file}: the year of a daily rain sheet is not given.", file=sheet.file)
        raise InputError("missing_year", message, tr("Write it in the title, such as 2020年."))
    totals = _month_totals(sheet.rows[page.day_rows[-1] + 1 :][:6], page.january)
    return _StationYear(
        gauge=_gauge_of(sheet, page),
        year=year,
        days=[row[1:] for row in body.rows],
        totals=["—" if month in left_out else total for month, total in enumerate(totals, 1)],
    )


def _without_dashes(cells: _StationYear) -> _StationYear:
    """Where the page says that a dash is no rain, it is as good as a blank."""
    days: list[SheetRow] = [[None if is_dash(cell) else cell for cell in row] for row in cells.days]
    return cells._replace(days=days)


def _pages(sheet: Sheet) -> list[_Page]:
    rows = sheet.rows[:20_000]
    pages: list[_Page] = []
    for header, row in enumerate(rows):
        januaries = _january_columns(row) if len(row) > 12 else []
        for n, january in enumerate(januaries):
            start = _first_day_row(rows, header, january)
            if start is None:
                continue
            day_rows = _day_rows(rows, start, january)
            following = [_row_label(each, january) for each in rows[day_rows[-1] + 1 :][:3]]
            if following == ["1", "2", "3"]:
                return []  # one header over many years: an ordinary table
            ends_above = [page.day_rows[-1] + 1 for page in pages if page.header < header]
            left = januaries[n - 1] + 12 if n else 0
            right = january + 12 if n + 1 < len(januaries) else None
            titles = [each[left:right] for each in rows[max(*ends_above, header - 5, 0) : header]]
            pages.append(_Page(january, header, day_rows, titles))
    return pages


def _body_of(sheet: Sheet, page: _Page) -> Body:
    """The page as a table. Its columns are named by gauge and year, and that of the days by them alone."""
    name = f"{_gauge_of(sheet, page)} {_year_in(_title_words(sheet, page)) or ''}".strip()
    left, title = page.january - 1, title_of(page.title_rows)
    if is_of_something_else(_own_title(title)):
        name = _own_title(title)
    below = sheet.rows[page.day_rows[-1] + 1 :][:_MOST_ROWS_BELOW]
    block = Block(
        sheet=sheet,
        headers=[header_of([text]) for text in (name, *(f"{name} {n}月" for n in range(1, 13)))],
        rows=[padded(sheet.rows[n][left:], 13) for n in page.day_rows],
        lines=[n + 1 for n in page.day_rows],
        places=list(range(left, left + 13)),
        header_lines=[page.header + 1],
        title=title,
        units=units_in(title),
        notes=title_of(
            [row for row in below if _NOTE.match(next(filter(None, map(cell_text, row)), ""))]
        ),
    )
    return Body.of([block])


def _unit(in_title: Sequence[str], stated: str | None, file: str, problems: Problems) -> str:
    """The project's unit, else the title's. Empty if neither gives one."""
    own = next((unit for unit in in_title if conversion(unit, "mm")), "")
    if stated and own and conversion(own, stated) != 1:
        message = tr(
            "{file}, column {column}: it is read as {unit}, as the project says, though the "
            "file gives another unit.",
            file=file,
            column=tr("Rain"),
            unit=stated,
        )
        problems.warn(
            UNIT_OVERRIDDEN, message, "", problems.fix(tr("Use the file's unit"), {("unit",): None})
        )
    return stated or own


def _january_columns(row: SheetRow) -> list[int]:
    """Where the twelve months begin, if the row is a header. Pages may stand side by side."""

    def is_month(column: int, month: int) -> bool:
        return bool(re.fullmatch(month_pattern(month), comparable_text(cell_text(row[column]))))

    return [
        january
        for january in range(1, len(row) - 11)
        if all(is_month(january + n, n + 1) for n in reversed(range(12)))
    ]


def _row_label(row: SheetRow, january: int) -> str:
    """The nearest text to the left of the months: a day's number, or a word such as 总量."""
    for cell in reversed(row[max(january - 2, 0) : january]):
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


def _year_in(title: str) -> int | None:
    if marked := re.search(r"((?:19|20)\d\d) ?年|年份:? ?(\d{4})", title):
        return int(marked[1] or marked[2])
    bare = re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", title)
    return int(bare[0]) if bare else None


def gauge_in_title(title: str) -> str:
    """The gauge's name or number in a title, or nothing."""
    found = (re.search(pattern, title) for pattern in _GAUGE_IN_TITLE)
    return next((name_text(match[1]) for match in found if match), "")


def _without_year(name: str) -> str:
    return name_text(re.sub(r"[\W_]*(?<!\d)(19|20)\d\d(?!\d)年?[\W_]*", "", name))


def _amount_mm(cell: CellValue, place: str, month: int, day: int) -> float:
    """A day's rain. Blank is dry, a dash is missing, * marks snow, and ↓ counts in a later day."""
    text = comparable_text(cell_text(cell))
    if not text or DRY.fullmatch(text):
        return 0.0
    if is_dash(text) or is_missing(text):
        return np.nan
    value = to_number(cell)
    if value is None:
        value = to_number(text.strip("*·φ()+※") or "0")
    if value is None or value < 0:
        message = tr(
            "{place}, month {month}, day {day}: {value} cannot be read.",
            place=place,
            month=month,
            day=day,
            value=text,
        )
        raise InputError("bad_cell", message, tr(ONE_NUMBER))
    return value


def _unread_months(cells: _StationYear) -> Array:
    """For each month, whether the gauge was not read, as outside the flood season."""
    columns = zip(*cells.days, cells.totals, strict=True)
    blank = np.array([not any(map(cell_text, column)) for column in columns])
    at_ends = np.logical_and.accumulate(blank) | np.logical_and.accumulate(blank[::-1])[::-1]
    unread = np.array(
        [is_dash(total) or (is_missing(total) and bool(cell_text(total))) for total in cells.totals]
    )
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
