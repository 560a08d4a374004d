"""Reads rain from an ordinary table, long or wide: by hour, day, month or year, or a ready R."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.table_account import ColumnUse
from engine.core.vocabulary import comparable_text
from engine.inputs.maps.crs import Extent
from engine.inputs.rain.amount_sense import (
    by_day,
    by_single_month,
    from_daily_means,
    without_running_totals,
)
from engine.inputs.rain.amounts import amounts_mm, unit_of
from engine.inputs.rain.gauge_record import Step
from engine.inputs.rain.printed_totals import check_yearly_totals
from engine.inputs.rain.rain_columns import SEASON, RainColumn, is_daily, rain_columns
from engine.inputs.rain.readings import (
    DATE,
    GAUGE,
    MM,
    MONTH,
    NO_DATE,
    NOT_RAIN,
    YEAR,
    Gauges,
    Readings,
    readings_frame,
)
from engine.inputs.rain.remarks import leave_out_forecasts, rows_not_measured, without_noted_gaps
from engine.inputs.rain.row_dates import RowDates, row_dates
from engine.inputs.tables.layout.blocks import is_total
from engine.inputs.tables.marked_rows import rows_that_do_not_count
from engine.inputs.tables.notes import heed_notes
from engine.inputs.tables.points import has_positions, points_in_table
from engine.inputs.tables.repeated_rows import counted_rows
from engine.inputs.tables.table import Table
from engine.inputs.tables.worded_cells import settle_columns
from engine.inputs.text.values import cell_text, filled_down, name_text, to_date
from engine.project.input_schema import RainInput

_SUMMARY_ROW = re.compile(
    r"(多年|历年|全[县市区旗]|全?流域|各站|面)?[月年]?(平均|均值)值?|全[年月日天]|[日月年]?(总量|计)"
    r"|(历年|多年)?最[大小].{0,4}|.*[日天]数|出现.*|占.*|mean|average|.*距平.*"
    r"|[比较与](常年|多年|历年|[上去]年).*|.*同期.*"
    r"|(站[码号]|测站编码|高程|海拔|设站.*)(\(.*)?"
)
_MEAN_ROW = re.compile("常年值?|.{0,4}面(平均)?(雨|降水)量.*")  # the record, if it has no other
_SAMPLED_ROWS = 60
_DATE_IDS = ("date", "year", "month", "day", "hour")


@dataclass(frozen=True)
class RainTable:
    """A table with its gauges, dates and columns of rain found. Its amounts are not yet read."""

    table: Table
    names: list[str] | None  # the gauge of each row, if a column gives it
    dates: RowDates
    columns: list[RainColumn]

    @property
    def step(self) -> Step:
        in_header = self.columns[0].date if self.columns else NO_DATE
        if in_header.day or np.any(self.dates.day):
            return "day"
        return "month" if in_header.month or np.any(self.dates.month) else "year"

    @property
    def layout(self) -> set[str]:
        """The headers that matter. Sheets with equal ones hold the same, whatever their remarks."""
        table = self.table
        positions = [table.position(id_) for id_ in table.matches]
        positions += [
            each.position for each in self.columns if any(table.body.column(each.position))
        ]
        return {table.body.headers[n].text for n in positions}


def laid_out(table: Table) -> RainTable:
    """Finds what is where in a rain table."""
    _take_y_as_coordinate(table)
    _take_names_as_dates(table)
    _leave_out_summaries(table)
    _leave_out_other_elements(table)
    leave_out_forecasts(table)
    _keep_one_instrument(table)
    dates = row_dates(table)
    _release_row_numbers(table, dates)
    names = _gauge_of_each_row(table)
    columns = rain_columns(table, dates, names is not None)
    has_days = np.any(dates.day) or any(column.date.day for column in columns)
    if has_days and not np.any(dates.month) and not any(column.date.month for column in columns):
        dates = dates._replace(month=_month_of_sheet(table))
    return RainTable(table, names, dates, columns)


def _leave_out_summaries(table: Table) -> None:
    dates = {table.position(id_) for id_ in _DATE_IDS if id_ in table}
    gauges = {table.position(id_) for id_ in ("station", "name") if id_ in table}

    def rows_with(test: Callable[[str], object], positions: set[int]) -> Array:
        rows = table.body.rows
        cells = {row[n] for row in rows for n in positions}
        found = {cell for cell in cells if isinstance(cell, str) and test(comparable_text(cell))}
        if not found:
            return np.zeros(len(rows), bool)
        return np.array([any(row[n] in found for n in positions) for row in rows])

    is_summary = rows_with(_is_summary, {0, *dates}) | rows_with(SEASON.match, dates)
    with_means = is_summary | rows_with(_is_mean, {0, *dates, *gauges})
    is_left_out = is_summary if with_means.all() else with_means
    table.leave_out(is_left_out.tolist(), "total", tr("Worked out from other rows"))


def _month_of_sheet(table: Table) -> int:
    """A monthly return names its month in its title or its sheet; 0 unless they give just one."""
    title = " ".join(cell for cell in table.body.title.split() if ":" not in cell)
    months = re.findall(
        r"(?<![\d\-~至])(0?[1-9]|1[0-2])月(?!\d)", f"{title} {table.body.sheet.name}"
    )
    return int(months[0]) if len(set(map(int, months))) == 1 else 0


def read_rain_table(
    rain: RainTable, spec: RainInput, default_gauge: str, default_year: int, near: Extent | None
) -> Readings:
    """The rain in a table. The defaults are for a table that names no gauge, or no year."""
    table, names = rain.table, rain.names
    readings = Readings(readings_frame([], [], [], [], []))
    if names is not None and has_positions(table):
        readings.points.append(points_in_table(table, spec.crs, near))
    if names is not None and {"station", "name"} <= table.matches.keys():
        readings.other_names = dict(
            zip(names, filled_down(list(map(name_text, table.cells("name")))), strict=True)
        )
    if names is not None and "r" in table:
        readings.ready_r = _ready_r(rain, names)
    if not rain.columns and not readings.ready_r:
        table.require("rain")
    headers_name_gauges = len({column.gauge for column in rain.columns}) > 1 or not any(
        column.is_named_rain or any(column.date) for column in rain.columns
    )
    if spec.unit and rain.columns:
        header = table.body.headers[rain.columns[0].position]
        table.units.warn_if_overridden(header, spec.unit, "mm", ("unit",))
    elif rain.columns:
        table.confirm_despite_notes("", unit_of(table, rain.columns[0].position, spec) or "mm")
    positions = (n for column in rain.columns for n in column.positions)
    settle_columns(table, {n: unit_of(table, n, spec) or "mm" for n in positions})
    is_unmeasured = rows_not_measured(table) | rows_that_do_not_count(table)
    frames = []
    for column in rain.columns:
        own_gauge = column.gauge if headers_name_gauges else ""
        gauge = names if names is not None else own_gauge or default_gauge
        if gauge == default_gauge:
            readings.assumed_gauge = default_gauge
        frames.append(_read_column(rain, column, gauge, default_year, is_unmeasured, spec))
        if not unit_of(table, column.position, spec):
            readings.file_without_unit = table.body.sheet.file
    table.finish()
    check_yearly_totals(table, rain.columns)
    if frames:
        frame = pd.concat(frames, ignore_index=True)
        if rain.dates.are_since_january or any(each.is_since_january for each in rain.columns):
            frame = by_single_month(frame, table)
        else:
            frame = without_running_totals(frame, table, rain.columns[0].position)
        readings.frame = without_noted_gaps(
            frame, f"{table.body.title} {table.body.notes}", table.file, table.reading
        )
    heed_notes(table, list(dict.fromkeys(names or [])))
    return readings


def _ready_r(rain: RainTable, names: list[str]) -> dict[str, float]:
    """By gauge. Its months are added up, and its years averaged."""
    table, dates = rain.table, rain.dates
    frame = readings_frame(names, dates.year, dates.month, dates.day, table.numbers("r"))
    frame = frame.dropna().drop_duplicates()
    if len(repeated := frame[GAUGE][frame.duplicated([GAUGE, *DATE])]):
        message = tr(
            "{file} has more than one row for {names}.",
            file=table.file,
            names=listed(repeated.unique()),
        )
        mend = tr("Click on the row that does not count, and leave it out.")
        table.fault("duplicate_name", message, mend)
    by_year = frame.groupby([GAUGE, YEAR], sort=False)
    if frame[MONTH].any() and (by_year[MONTH].nunique() < 12).any():
        message = tr("{file} gives R by month, but not for all twelve.", file=table.file)
        table.fault("rain_incomplete", message, tr("Fill it in, with 0 where there is none."))
    means = by_year[MM].sum().groupby(GAUGE, sort=False).mean()
    return {str(gauge): float(r) for gauge, r in means.items()}


def _read_column(
    rain: RainTable,
    column: RainColumn,
    gauge: Gauges,
    default_year: int,
    is_unmeasured: Array,
    spec: RainInput,
) -> pd.DataFrame:
    table, dates = rain.table, rain.dates
    mm = np.sum([amounts_mm(table, position, spec) for position in column.positions], axis=0)
    mm[is_unmeasured] = np.nan
    year = column.date.year or (dates.year if np.any(dates.year) else default_year)
    frame = readings_frame(
        gauge, year, column.date.month or dates.month, column.date.day or dates.day, mm
    )
    frame[YEAR] += np.where(frame[YEAR] > 0, column.years_on + dates.years_on, 0)
    text = tr("Rain of {gauge}", gauge=gauge) if isinstance(gauge, str) else tr("Rain")
    for position in column.positions:
        use = ColumnUse("data", text, "rain", unit_of(table, position, spec) or "mm")
        table.reading.account.use_column(table.body, position, use)
    frame = from_daily_means(frame, table, column.position)
    if "dyp" in table.body.headers[column.position].labels:
        return _on_hydrological_days(frame, table)
    if dates.hour is None or is_daily(table, column):
        return frame
    return by_day(frame, dates.hour, table, column.position, spec.blank_is_dry)


def _on_hydrological_days(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """DYP stands at 08:00 after its day. An export that ends with a month has moved it already."""
    frame = frame.dropna()
    dates = pd.to_datetime(frame[DATE], errors="coerce")
    if frame.empty or dates.isna().any():
        return frame
    if dates.max().is_month_end and dates.min().is_month_start:
        message = tr(
            "{file} covers whole months, so each DYP counts for the date beside it.",
            file=table.file,
        )
    else:
        message = tr(
            "{file}: each DYP counts for the day before, which ended at 08:00.", file=table.file
        )
        dates -= pd.Timedelta(days=1)
    table.problems.info("rain_summed", message)
    return frame.assign(year=dates.dt.year, month=dates.dt.month, day=dates.dt.day)


def _leave_out_other_elements(table: Table) -> None:
    """A column may say of each row whether it is rain, or evaporation and the like."""
    for position in table.unused():
        cells = table.body.column(position)
        texts = {cell for cell in set(cells[:2000]) if isinstance(cell, str)}
        rain = {
            text
            for text in texts
            if re.fullmatch("[日月年]?(降水|降雨|雨)量?([(（].*)?|[本当]年|实测", text)
        }
        if rain and any(re.search(f"{NOT_RAIN}|累计|[常历多]年|同期|占|%", text) for text in texts):
            for id_ in {"year", "station", "name"} & table.matches.keys():
                table.set_column(table.position(id_), filled_down(table.cells(id_)))
            is_other = [cell not in rain for cell in filled_down(cells)]
            table.leave_out(is_other, "unused", tr("Not an amount of rain"))


def _keep_one_instrument(table: Table) -> None:
    """A gauge may have two rows for each date, such as 人工 and 自记."""
    headers = table.body.headers
    if not any(re.search("方式|来源|仪器|版本", headers[n].text) for n in table.unused()):
        return
    keys = {
        id_: filled_down(table.cells(id_))
        for id_ in ("station", "name", *_DATE_IDS)
        if id_ in table
    }
    rows_by_date: dict[str, list[int]] = {}
    for row, key in enumerate(zip(*keys.values(), strict=True)):
        rows_by_date.setdefault(" ".join(map(cell_text, key)), []).append(row)
    if 1.5 * len(rows_by_date) < len(table) <= 3 * len(rows_by_date):
        counted = counted_rows(table, rows_by_date, "duplicate_date", {})
        kept = {row for rows in counted.values() for row in rows}
        for id_, cells in keys.items():
            table.set_column(table.position(id_), cells)
        is_other = [row not in kept for row in range(len(table))]
        table.leave_out(is_other, "unused", tr("Left out by your answer"))


def _take_names_as_dates(table: Table) -> None:
    """站名 in the corner may name the row of gauges beside it, over a column of dates."""
    if "name" in table and table.position("name") == 0 and not table.matches.keys() & _DATE_IDS:
        dates = list(map(to_date, table.cells("name")[:_SAMPLED_ROWS]))
        if (
            sum(bool(date and date.month) for date in dates) > len(dates) / 2
            and len(set(dates)) > 9
        ):
            table.take_as("date", table.release("name", "")[0])


def _take_y_as_coordinate(table: Table) -> None:
    """A column headed Y is first taken as the year, but beside X it is a coordinate."""
    if "x" in table and "year" in table and table.header("year").labels == ("y",):
        table.take_as("y", table.release("year", "")[0])


def _is_mean(text: str) -> bool:
    span = re.fullmatch(r"(\d{4})年?[-~—至](\d{4})年?(平均值?|均值)?", text)
    return int(span[2]) - int(span[1]) > 1 if span else bool(_MEAN_ROW.fullmatch(text))


def _is_summary(text: str) -> bool:
    """Whether the text names a total or a mean of other rows."""
    is_date = text[:1].isdigit() and text[-1:].isdigit()
    return not is_date and (is_total(text) or bool(_SUMMARY_ROW.fullmatch(text)))


def _release_row_numbers(table: Table, dates: RowDates) -> None:
    """A column headed id or 编号 only numbers the rows, if every row of a time series has its own."""
    if "station" not in table or table.matches["station"].rank <= 0:
        return
    cells = table.cells("station")
    is_time_series = any(len(set(np.ravel(part))) > 1 for part in dates[:3])
    if is_time_series and len(set(cells)) == len(cells):
        table.release("station", tr("Numbers the rows"))


def _gauge_of_each_row(table: Table) -> list[str] | None:
    """None if the table has no column of gauge numbers or names."""
    for column_id in ("station", "name"):
        if column_id in table:
            return filled_down([name_text(cell) for cell in table.cells(column_id)])
    return None
