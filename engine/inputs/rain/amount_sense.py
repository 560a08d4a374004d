"""What a column's amounts are of: their own period, a mean day of it, or all the year so far."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import DATE, DAY, GAUGE, MM, MONTH, YEAR, days_in_period
from engine.inputs.rain.sub_daily import last_of_each_day, summed_by_day
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text

_PER_DAY = re.compile(r"日平?均|mm/(d|天|日)|毫米/[天日]|mm.?d(ay)?-1")
_NOT_SINCE_LAST_READING = re.compile(r"累[计积]|24(小时|h)|过去|滑动|当日|今日|cum|acc")
_PER_HOUR = re.compile(r"雨强|强度|mm/h|毫米/小?时|mm.?h(r|our)?-1")
_LEAST_RISES = 8  # in a year that never falls, for it to be a running total and no chance
_LEAST_SUM_MM = 1500  # what a year of running totals adds up to, even in the dry north


def _words_of(table: Table, position: int) -> str:
    return comparable_text(table.body.headers[position].text)


def from_daily_means(frame: pd.DataFrame, table: Table, position: int) -> pd.DataFrame:
    """Totals for months or years, where the header or the 单位 line says mm a day."""
    units_line = " ".join(re.findall(r"\S*单位\S*|\S*mm/d\S*", table.body.title))
    if frame[DAY].any() or not _PER_DAY.search(f"{_words_of(table, position)} {units_line}"):
        return frame
    message = tr(
        "{file} gives the mean rain of a day, which is multiplied by the days.", file=table.file
    )
    table.problems.info("rain_summed", message)
    return frame.assign(**{MM: frame[MM] * days_in_period(frame)})


def by_day(
    frame: pd.DataFrame, hours: Array, table: Table, position: int, absent_is_dry: bool
) -> pd.DataFrame:
    """One amount for each date, where the table has several readings."""
    if _PER_HOUR.search(_words_of(table, position)):
        frame = _from_hourly_rates(frame, hours, table)
    summed = summed_by_day(frame, hours, absent_is_dry)
    if summed is None:
        return frame
    header = table.body.headers[position].text
    if _NOT_SINCE_LAST_READING.search(_words_of(table, position)) or _may_overlap(table):
        message = tr(
            "{file}, column {column}: does each reading hold the earlier ones of its day?",
            file=table.file,
            column=header,
        )
        answers = {"last": tr("Yes, use the day's last"), "sum": tr("No, add them up")}
        answers["largest"] = tr("Use the day's largest")
        answer = table.reading.ask("running_total", f"readings of {header}", message, answers)
        if answer == "last":
            return last_of_each_day(frame, hours)
        if answer == "largest":
            return frame.groupby([GAUGE, *DATE], as_index=False)[[MM]].max()
    message = tr("{file} has several readings for a date, which are added up.", file=table.file)
    table.problems.info("rain_summed", message)
    return summed


def _may_overlap(table: Table) -> bool:
    """Whether another column gives some readings a span of 24 hours, or tells two instruments apart."""
    for position in table.unused():
        header, texts = (
            _words_of(table, position),
            set(map(cell_text, table.body.column(position))) - {""},
        )
        is_span = re.search("时段|历时|时长|intv", header)
        if is_span and any(re.search(r"(?<![\d:.-])24(?![\d:])", text) for text in texts):
            return True
        if re.search("方式|来源|仪器", header) and len(texts) > 1:
            return True
    return False


def _from_hourly_rates(frame: pd.DataFrame, hours: Array, table: Table) -> pd.DataFrame:
    """Each mean intensity holds for the usual time between two readings."""
    steps = np.diff(np.unique(hours))
    step = float(np.median(steps)) if steps.size else 24.0
    message = tr(
        "{file} gives rain in mm an hour, which is multiplied by the {hours:g} hour(s) of a reading.",
        file=table.file,
        hours=step,
    )
    table.problems.info("rain_summed", message)
    return frame.assign(**{MM: frame[MM] * step})


def by_single_month(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """From totals since January, such as 1-5月, to each month's own rain."""
    ordered = frame.sort_values([GAUGE, *DATE])
    steps = ordered.groupby([GAUGE, YEAR])[[MONTH, MM]].diff()
    mm = steps[MM].where(steps[MONTH] == 1).where(ordered[MONTH] > 1, ordered[MM]).round(6)
    if (mm < 0).any():
        message = tr("{file} gives totals since January, but they fall.", file=table.file)
        raise InputError("running_total", message, tr("Check the values and their unit."))
    message = tr("{file} gives totals since January. Their differences are used.", file=table.file)
    table.problems.info("rain_summed", message)
    return ordered.assign(**{MM: mm})


def without_running_totals(frame: pd.DataFrame, table: Table, position: int) -> pd.DataFrame:
    """Asks about gauges whose rain never falls within a year or a month, and takes differences."""
    ordered = frame.dropna().sort_values([GAUGE, *DATE])
    is_said = re.search("累[计积]|cum", f"{table.body.title} {_words_of(table, position)}")
    count = ordered[GAUGE].nunique()
    for period in ([YEAR], [YEAR, MONTH])[: 1 + bool(ordered[DAY].any())]:
        groups = [ordered[name] for name in (GAUGE, *period)]
        steps = ordered[MM].groupby(groups).diff()
        rises = (steps > 0).groupby(groups).sum().groupby(GAUGE).median()
        yearly_mm = ordered.groupby([GAUGE, YEAR])[MM].sum().groupby(GAUGE).mean()
        is_running = (
            ~(steps < 0).groupby(ordered[GAUGE]).any()
            & (rises >= (_LEAST_RISES if period == [YEAR] else 1))
            & (bool(is_said) | (yearly_mm > _LEAST_SUM_MM))
        )
        if gauges := is_running.index[is_running].tolist():
            break
    else:
        return frame
    message = tr(
        "The rain in {file} never falls within a year or a month. Are these running totals?",
        file=table.file if len(gauges) == count else f"{table.file} ({listed(gauges)})",
    )
    answers = {"running": tr("Yes, use the differences"), "as written": tr("Right as written")}
    topic = "running totals" + ("" if len(gauges) == count else f" of {' '.join(gauges)}")
    if table.reading.ask("running_total", topic, message, answers) != "running":
        return frame
    is_step = steps.notna() & ordered[GAUGE].isin(gauges)
    return ordered.assign(**{MM: np.where(is_step, steps.round(6), ordered[MM])})
