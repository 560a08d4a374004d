"""A gauge record, checked and reduced to means. A missing day is never zero."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.archives import files_in
from engine.inputs.crs import Extent
from engine.inputs.points import Points
from engine.inputs.rain.cma import is_cma, read_cma
from engine.inputs.rain.readings import Readings
from engine.inputs.rain.tabular import RAIN_COLUMNS, layout_of, read_rain_table
from engine.inputs.rain.yearbook import read_yearbook
from engine.inputs.sheets import TABLE_SUFFIXES, Sheet, read_sheets
from engine.inputs.tables import named_sheets, table_from
from engine.project.input_schema import RainInput

_DATE = ["year", "month", "day"]
_UNREAD_MONTHS = 4
_WETTEST_DAY_MM = 2000
_DOUBTED_MM = {"day": 900, "month": 2500, "year": 7000}  # such as a 999.9 or 9999 for no data
WETTEST_YEAR_MM = 7000


@dataclass(frozen=True)
class RainRecord:
    """Results are pandas objects by gauge; a gauge that cannot give one is left out."""

    file: str
    step: str  # day, month or year
    totals: Any  # gauge, year, month, mm: the complete months, or years
    days: Any  # the days of those months, in a daily record
    years: tuple[int, int]
    points: list[Points]
    ready_r: dict[str, float]
    usual: "RainRecord | None" = None  # the record that this one is a wet or a dry year of

    def scaled(self, ratio: float) -> "RainRecord":
        totals, days = (
            None if each is None else each.assign(mm=each.mm * ratio)
            for each in (self.totals, self.days)
        )
        return replace(self, totals=totals, days=days, usual=self)

    def of_year(self, year: int) -> "RainRecord":
        return replace(self, years=(year, year), usual=self)

    def _chosen(self, frame: Any) -> Any:
        return frame[frame.year.between(*self.years)]

    @cached_property
    def monthly_mm(self) -> Any:
        """Twelve rows, each month's mean over the chosen years; a column per gauge."""
        if self.step == "year":
            raise too_coarse_error(self.file, tr("monthly"))
        return _twelve_means(self._chosen(self.totals))

    @cached_property
    def yearly_mm(self) -> Any:
        return (
            self._chosen(self.totals).groupby("gauge").mm.mean()
            if self.step == "year"
            else self.monthly_mm.sum()
        )

    def of_months(self, formula: Callable[[Array], Array]) -> dict[str, float]:
        monthly = self.monthly_mm
        return dict(zip(monthly.columns, formula(monthly.to_numpy()).tolist(), strict=True))

    def rain_in(self, year: int) -> Any:
        totals = self.totals[self.totals.year == year]
        return (
            totals.groupby("gauge").mm.mean()
            if self.step == "year"
            else _twelve_means(totals).sum()
        )

    def monthly_sums(self, of_days: Callable[[Array, Array, Any], Array]) -> Any:
        """Like `monthly_mm`, for the sum of a function of each day's (mm, month, gauge)."""
        if self.step != "day":
            raise too_coarse_error(self.file, tr("daily"))
        days = self._chosen(self.days)
        days = days.assign(mm=of_days(days.mm.to_numpy(), days.month.to_numpy(), days.gauge))
        return _twelve_means(days.groupby(["gauge", "year", "month"], as_index=False).mm.sum())


def _twelve_means(totals: Any) -> Any:
    means = totals.groupby(["month", "gauge"]).mm.mean().unstack()
    return means.reindex(range(1, 13)).dropna(axis=1)


def too_coarse_error(file: str, needed: str) -> InputError:
    message = tr(
        "This method needs {needed} rain, which {file} does not hold.", needed=needed, file=file
    )
    return InputError("rain_too_coarse", message, tr("Choose another method for R, or finer data."))


def read_record(
    paths: Sequence[Path], spec: RainInput, near: Extent | None, problems: Problems
) -> RainRecord:
    name = listed((path.name for path in paths), 3)
    files = [
        f
        for path in paths
        for f in files_in(path)
        if f == path or f.suffix.lower() in TABLE_SUFFIXES
    ]
    parts = [part for file in files for part in _read_file(file, spec, near, problems)]
    if not parts:
        raise InputError(
            "empty_table", tr("{file} holds no table with a header and rows.", file=name)
        )
    frame = pd.concat([part.frame for part in parts], ignore_index=True).astype(
        dict.fromkeys(_DATE, int)
    )
    ready_r = {gauge: r for part in parts for gauge, r in part.ready_r.items()}
    step = _step(frame, name)
    frame = _checked(frame, step, name)
    days = _complete_days(frame, spec.blank_is_dry) if step == "day" else None
    totals = (
        frame.dropna()
        if days is None
        else days.groupby(["gauge", "year", "month"], as_index=False).mm.sum()
    )
    points = [found for part in parts for found in part.points]
    record = RainRecord(
        name, step, totals, days, _years(frame, spec, name, problems), points, ready_r
    )
    if len(frame):
        _review(record, frame, problems)
    return record


def _read_file(
    path: Path, spec: RainInput, near: Extent | None, problems: Problems
) -> list[Readings]:
    if is_cma(path):
        return [read_cma(path)]
    sheets = named_sheets(path.name, read_sheets(path, spec.encoding), spec.sheet)
    yearbook = [part for sheet in sheets for part in read_yearbook(sheet, path, problems)]
    if yearbook:
        return yearbook
    parts = []
    for sheet in _alike(path.name, sheets, spec, problems) if sheets[1:] else sheets:
        table = table_from(path.name, [sheet], RAIN_COLUMNS, spec, problems)
        is_gauge = (len(sheets) > 1 and not sheet.name.rstrip("年").isdigit()) or (
            len(sheet.name) > 5 and sheet.name.isdigit()
        )
        parts.append(read_rain_table(table, spec, sheet.name if is_gauge else path.stem, near))
    return parts


def _alike(file: str, sheets: list[Sheet], spec: RainInput, problems: Problems) -> list[Sheet]:
    """Sheets laid out alike are one record: a sheet per year, or per gauge."""
    best = layout_of(table_from(file, sheets, RAIN_COLUMNS, spec, Problems()))
    alike, dated = [], []
    for sheet in sheets:
        with suppress(InputError):
            table = table_from(file, [sheet], RAIN_COLUMNS, spec, Problems())
            if layout_of(table) == best:
                alike.append(sheet)
            elif table.positions.keys() & {"date", "year", "month", "month1", "rain"}:
                dated.append(sheet.name)
    if dated:
        message = tr(
            "{file}: these sheets have other columns, and are not read: {names}.",
            file=file,
            names=listed(dated),
        )
        problems.warn(
            "sheets_unread", message, tr("If they hold rain, give them the same columns.")
        )
    return alike


def _step(frame: Any, name: str) -> str:
    steps = set(np.where(frame.day > 0, "day", np.where(frame.month > 0, "month", "year")).tolist())
    if len(steps) > 1:
        message = tr("{file} mixes daily, monthly or yearly rain.", file=name)
        raise InputError("mixed_rain", message, tr("Keep only the finest of them."))
    return next(iter(steps), "year")


def _described(frame: Any) -> str:
    rows = frame.head(200).itertuples()
    return listed(
        (
            f"{row.gauge} {'-'.join(str(n) for n in (row.year, row.month, row.day) if n)}".strip()
            for row in rows
        ),
        5,
    )


def _checked(frame: Any, step: str, name: str) -> Any:
    impossible = (frame.month > 12) | ((frame.year > 0) & ~frame.year.between(1800, 2200))
    if step == "day":
        impossible |= pd.to_datetime(frame[_DATE], errors="coerce").isna()
    # A sheet of 31 days by 12 months has cells for 30 February.
    wrong = frame[impossible & ((frame.mm > 0) | (frame.day <= 28))]
    if len(wrong):
        message = tr(
            "{file} has dates that do not exist: {dates}.", file=name, dates=_described(wrong)
        )
        raise InputError(
            "bad_date", message, tr("Write dates with the year first, such as 2020-1-5.")
        )
    frame = frame[~impossible].sort_values("mm").drop_duplicates()
    known = frame.dropna()
    twice = known[known.duplicated(["gauge", *_DATE])]
    if len(twice):
        message = tr(
            "{file} gives different rain for the same gauge and date: {dates}.",
            file=name,
            dates=_described(twice),
        )
        raise InputError("duplicate_date", message, tr("Keep one value for each gauge and date."))
    too_wet = frame[frame.mm > (_WETTEST_DAY_MM if step == "day" else WETTEST_YEAR_MM * 10)]
    if len(too_wet):
        message = tr(
            "{file} has impossible amounts of rain: {dates}.", file=name, dates=_described(too_wet)
        )
        raise InputError("out_of_range", message, tr("Leave a missing value blank."))
    return frame.drop_duplicates(["gauge", *_DATE]).sort_values(["gauge", *_DATE])


def _complete_days(frame: Any, absent_is_dry: bool) -> Any:
    """The days of complete months."""
    if absent_is_dry:
        spans = frame.groupby(["gauge", "year"], as_index=False).month.agg(["min", "max"])
        dates = pd.date_range(f"{frame.year.min()}-01-01", f"{frame.year.max()}-12-31")
        calendar = spans.merge(
            pd.DataFrame({"year": dates.year, "month": dates.month, "day": dates.day})
        )
        # So long without a row at either end of a year, the gauge was not read.
        unread = (calendar.month < calendar["min"]) & (calendar["min"] > _UNREAD_MONTHS)
        unread |= (calendar.month > calendar["max"]) & (calendar["max"] <= 12 - _UNREAD_MONTHS)
        calendar = calendar.loc[~unread, ["gauge", *_DATE]]
        frame = calendar.merge(frame, how="left", indicator=True)
        frame = frame.assign(mm=frame.mm.where(frame["_merge"] == "both", 0.0)).drop(
            columns="_merge"
        )
    frame = frame.dropna()
    counted = frame.groupby(["gauge", "year", "month"]).mm.transform("size")
    return frame[counted == pd.to_datetime(frame[_DATE]).dt.days_in_month]


def _years(frame: Any, spec: RainInput, name: str, problems: Problems) -> tuple[int, int]:
    first, last = (int(frame.year.min()), int(frame.year.max())) if len(frame) else (0, 0)
    if not spec.years or last == 0:
        return first, last
    start, end = spec.years[0], spec.years[-1]
    if (len(spec.years) > 2 and spec.years != list(range(start, end + 1))) or start > end:
        message = tr("{key} cannot be {value}.", key="inputs.rain.years", value=spec.years)
        raise InputError(
            "bad_value", message, tr("Give the first and the last year, such as [2013, 2015].")
        )
    if start < first or end > last:
        message = tr(
            "{file} covers {first}–{last}, but the years asked for are {start}–{end}.",
            file=name,
            first=first,
            last=last,
            start=start,
            end=end,
        )
        fix = problems.fix(tr("Use all its years"), {("years",): None})
        if end < first or start > last:
            raise InputError("rain_years", message, "", fix)
        problems.warn("rain_years", message, "", fix)
    return max(start, first), min(end, last)


def _review(record: RainRecord, frame: Any, problems: Problems) -> None:
    yearly, (first, last) = record.yearly_mm, record.years
    dry_fix = (
        [problems.fix(tr("Days not listed were dry"), {("blank_is_dry",): True})]
        if record.step == "day"
        else []
    )
    if yearly.empty:
        message = tr(
            "No gauge in {file} has a complete record of each of the twelve months.",
            file=record.file,
        )
        raise InputError(
            "rain_incomplete",
            message,
            tr("A missing day is not taken as dry. Complete the record."),
            *dry_fix,
        )
    left_out = sorted(set(frame.gauge) - set(yearly.index))
    if left_out:
        message = tr(
            "These gauges lack a complete record of some month of the year, and are left out: "
            "{names}.",
            names=listed(left_out),
        )
        problems.warn("gauge_left_out", message, "", *dry_fix)
    expected = (last - first + 1) * (1 if record.step == "year" else 12)
    lacking = (
        expected
        - record.totals[record.totals.year.between(first, last)]
        .groupby("gauge")
        .size()[yearly.index]
    )
    if lacking.any():
        counts = listed(f"{gauge} ({count})" for gauge, count in lacking[lacking > 0].items())
        message = tr(
            "Incomplete months or years are left out of the means; their number by gauge: "
            "{counts}.",
            counts=counts,
        )
        problems.warn("rain_incomplete", message, "", *dry_fix)
    if first and last - first < 9:
        problems.info(
            "rain_short",
            tr(
                "The rain means rest on {count} year(s), {first}–{last}, and may differ from the "
                "long term.",
                count=last - first + 1,
                first=first,
                last=last,
            ),
        )
    check_yearly_rain(float(yearly.min()), float(yearly.max()), record.file, problems)
    doubted = frame[(frame.mm > _DOUBTED_MM[record.step]) & frame.year.between(first, last)]
    if len(doubted):
        message = tr(
            "{file} has amounts of up to {most:g} mm, hardly ever measured: {dates}.",
            file=record.file,
            most=doubted.mm.max(),
            dates=_described(doubted),
        )
        problems.warn("implausible", message, tr("Leave a missing value blank."))


def check_yearly_rain(least_mm: float, most_mm: float, file: str, problems: Problems) -> None:
    message = tr(
        "{file} gives {least:.0f} to {most:.0f} mm of rain a year, which is implausible.",
        file=file,
        least=least_mm,
        most=most_mm,
    )
    mend = tr("Check the unit, and that a missing value is not written as 0.")
    fix = problems.fix(tr("The unit is {unit}", unit="0.1 mm"), {("unit",): "0.1mm"})
    if most_mm > WETTEST_YEAR_MM:
        raise InputError("implausible", message, mend, fix)
    if most_mm > 3000 or least_mm < 10:
        problems.warn("implausible", message, mend, *([fix] if most_mm > 3000 else []))
