"""What makes a rain record wrong, incomplete or doubtful."""

from typing import Any

import numpy as np
import pandas as pd

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.rain.gauge_record import RainRecord
from engine.project.input_schema import RainInput

DATE = ["year", "month", "day"]
_UNREAD_MONTHS = 4
_WETTEST_DAY_MM = 2000
_DOUBTED_MM = {"day": 900, "month": 2500, "year": 7000}  # such as a 999.9 or 9999 for no data
WETTEST_YEAR_MM = 7000


def step_of(frame: Any, name: str) -> str:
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


def checked(frame: Any, step: str, name: str) -> Any:
    impossible = (frame.month > 12) | ((frame.year > 0) & ~frame.year.between(1800, 2200))
    if step == "day":
        impossible |= pd.to_datetime(frame[DATE], errors="coerce").isna()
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
    twice = known[known.duplicated(["gauge", *DATE])]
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
    return frame.drop_duplicates(["gauge", *DATE]).sort_values(["gauge", *DATE])


def complete_days(frame: Any, absent_is_dry: bool) -> Any:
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
        calendar = calendar.loc[~unread, ["gauge", *DATE]]
        frame = calendar.merge(frame, how="left", indicator=True)
        frame = frame.assign(mm=frame.mm.where(frame["_merge"] == "both", 0.0)).drop(
            columns="_merge"
        )
    frame = frame.dropna()
    counted = frame.groupby(["gauge", "year", "month"]).mm.transform("size")
    return frame[counted == pd.to_datetime(frame[DATE]).dt.days_in_month]


def years_in_use(frame: Any, spec: RainInput, name: str, problems: Problems) -> tuple[int, int]:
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


def review(record: RainRecord, frame: Any, problems: Problems) -> None:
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
