"""What makes a rain record wrong, incomplete or doubtful. Frames here are readings frames."""

import pandas as pd

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.rain.gauge_record import RainRecord, Step
from engine.inputs.rain.readings import DATE, DAY, GAUGE, MM, MONTH, YEAR
from engine.inputs.years import chosen_years
from engine.project.input_schema import RainInput

_UNREAD_MONTHS = 4  # so long without a row at either end of a year, the gauge was not read
_WETTEST_DAY_MM = 2000
WETTEST_YEAR_MM = 7000
_DOUBTED_MM = {"day": 900, "month": 2500, "year": 7000}  # such as a 999.9 or 9999 for no data
_LONG_TERM_YEARS = 10


def time_step(frame: pd.DataFrame, file: str) -> Step:
    """Whether the readings are daily, monthly or yearly. A mixture is refused."""
    has_day = frame[DAY] > 0
    has_month = frame[MONTH] > 0
    rows_by_step: dict[Step, int] = {
        "day": has_day.sum(),
        "month": (has_month & ~has_day).sum(),
        "year": (~has_month & ~has_day).sum(),
    }
    steps = [step for step, count in rows_by_step.items() if count]
    if len(steps) > 1:
        message = tr("{file} mixes daily, monthly or yearly rain.", file=file)
        raise InputError("mixed_rain", message, tr("Keep only the finest of them."))
    return steps[0] if steps else "year"


def listed_dates(frame: pd.DataFrame) -> str:
    """The first readings' gauges and dates, for a message."""
    texts = []
    for gauge, *parts in (
        frame[[GAUGE, *DATE]]
        .drop_duplicates()
        .sort_values([GAUGE, *DATE])
        .head(200)
        .itertuples(index=False)
    ):
        date = "-".join(str(part) for part in parts if part)
        texts.append(f"{gauge} {date}".strip())
    return listed(texts, 5)


def clean_readings(frame: pd.DataFrame, step: Step, file: str) -> pd.DataFrame:
    """One row for each gauge and date, in order. Impossible dates and amounts are refused."""
    frame = _without_impossible_dates(frame, step, file)
    frame = frame.sort_values(MM)  # an amount comes before a blank of its date
    frame = frame[~frame.round({MM: 6}).duplicated()]  # 3 × 0.1 mm is 0.3 mm
    _refuse_conflicts(frame, file)
    _refuse_impossible_amounts(frame, step, file)
    return frame.drop_duplicates([GAUGE, *DATE]).sort_values([GAUGE, *DATE])


def _without_impossible_dates(frame: pd.DataFrame, step: Step, file: str) -> pd.DataFrame:
    impossible = (frame[MONTH] > 12) | ((frame[YEAR] > 0) & ~frame[YEAR].between(1800, 2200))
    if step == "day":
        impossible |= pd.to_datetime(frame[DATE], errors="coerce").isna()
    # A sheet of 31 days by 12 months has cells for 30 February, which are harmless without rain.
    wrong = frame[impossible & ((frame[MM] > 0) | (frame[DAY] <= 28))]
    if len(wrong):
        dates = listed_dates(wrong)
        message = tr("{file} has dates that do not exist: {dates}.", file=file, dates=dates)
        mend = tr("Write dates with the year first, such as 2020-1-5.")
        raise InputError("bad_date", message, mend)
    return frame[~impossible]


def _refuse_conflicts(frame: pd.DataFrame, file: str) -> None:
    known = frame.dropna()
    repeated = known[known.duplicated([GAUGE, *DATE])]
    if len(repeated):
        message = tr(
            "{file} gives different rain for the same gauge and date: {dates}.",
            file=file,
            dates=listed_dates(repeated),
        )
        raise InputError(
            "duplicate_date",
            message,
            tr("Keep one value for each gauge and date, or map the column that tells them apart."),
        )


def _refuse_impossible_amounts(frame: pd.DataFrame, step: Step, file: str) -> None:
    # Yearly rain in 0.1 mm passes here, so that `check_yearly_rain` can offer that unit.
    most_mm = _WETTEST_DAY_MM if step == "day" else WETTEST_YEAR_MM * 10
    too_wet = frame[frame[MM] > most_mm]
    if len(too_wet):
        dates = listed_dates(too_wet)
        message = tr("{file} has impossible amounts of rain: {dates}.", file=file, dates=dates)
        raise InputError("out_of_range", message, tr("Leave a missing value blank."))


def days_of_complete_months(frame: pd.DataFrame, absent_is_dry: bool) -> pd.DataFrame:
    """The daily readings of the months that have an amount for every day."""
    if absent_is_dry:
        frame = _with_dry_days(frame)
    frame = frame.dropna()
    days_read = frame.groupby([GAUGE, YEAR, MONTH])[MM].transform("size")
    return frame[days_read == pd.to_datetime(frame[DATE]).dt.days_in_month]


def _with_dry_days(frame: pd.DataFrame) -> pd.DataFrame:
    """Adds 0 mm for each day without a row, except in the months when the gauge was not read."""
    months_listed = frame.groupby([GAUGE, YEAR], as_index=False)[MONTH].agg(["min", "max"])
    dates = pd.date_range(f"{frame[YEAR].min()}-01-01", f"{frame[YEAR].max()}-12-31")
    all_days = pd.DataFrame({YEAR: dates.year, MONTH: dates.month, DAY: dates.day})
    calendar = months_listed.merge(all_days)
    first_month, last_month = calendar["min"], calendar["max"]
    unread = (calendar[MONTH] < first_month) & (first_month > _UNREAD_MONTHS)
    unread |= (calendar[MONTH] > last_month) & (last_month <= 12 - _UNREAD_MONTHS)
    days = calendar.loc[~unread, [GAUGE, *DATE]].merge(frame, how="left", indicator=True)
    has_row = days.pop("_merge") == "both"
    days[MM] = days[MM].where(has_row, 0.0)
    return days


def years_in_use(
    frame: pd.DataFrame, spec: RainInput, file: str, problems: Problems
) -> tuple[int, int]:
    """The first and last year of the record that the project asks for; zeros if it has no years."""
    if frame.empty:
        return 0, 0
    first, last = int(frame[YEAR].min()), int(frame[YEAR].max())
    return chosen_years(first, last, spec.years, file, problems)


def check_record(record: RainRecord, frame: pd.DataFrame, problems: Problems) -> None:
    """Reports gaps, a short record and implausible rain. `frame` holds all that was read."""
    fixes = []
    if record.step == "day":
        fixes.append(problems.fix(tr("Days not listed were dry"), {("blank_is_dry",): True}))
    _check_gauges(record, frame, fixes, problems)
    _check_gaps(record, fixes, problems)
    _check_length(record, problems)
    yearly_mm = record.yearly_mm
    check_yearly_rain(float(yearly_mm.min()), float(yearly_mm.max()), record.file, problems)
    _check_extremes(record, frame, problems)


def _check_gauges(
    record: RainRecord, frame: pd.DataFrame, fixes: list[Fix], problems: Problems
) -> None:
    if record.yearly_mm.empty:
        message = tr(
            "No gauge in {file} has a complete record of each of the twelve months.",
            file=record.file,
        )
        mend = tr("A missing day is not taken as dry. Complete the record.")
        raise InputError("rain_incomplete", message, mend, *fixes)
    left_out = sorted(set(frame[GAUGE]) - set(record.yearly_mm.index))
    if left_out:
        message = tr(
            "These gauges lack a complete record of some month of the year, and are left out: "
            "{names}.",
            names=listed(left_out),
        )
        problems.warn("gauge_left_out", message, "", *fixes)


def _check_gaps(record: RainRecord, fixes: list[Fix], problems: Problems) -> None:
    first, last = record.years
    totals_per_year = 1 if record.step == "year" else 12
    totals = record.totals[record.totals[YEAR].between(first, last)]
    complete = totals.groupby(GAUGE).size().loc[record.yearly_mm.index]
    lacking = (last - first + 1) * totals_per_year - complete
    if lacking.any():
        counts = listed(f"{gauge} ({count})" for gauge, count in lacking[lacking > 0].items())
        message = tr(
            "Incomplete months or years are left out of the means; their number by gauge: "
            "{counts}.",
            counts=counts,
        )
        problems.warn("rain_incomplete", message, "", *fixes)


def _check_length(record: RainRecord, problems: Problems) -> None:
    first, last = record.years
    count = last - first + 1
    if first and count < _LONG_TERM_YEARS:
        message = tr(
            "The rain means rest on {count} year(s), {first}–{last}, and may differ from the "
            "long term.",
            count=count,
            first=first,
            last=last,
        )
        problems.info("rain_short", message)


def _check_extremes(record: RainRecord, frame: pd.DataFrame, problems: Problems) -> None:
    doubted = frame[(frame[MM] > _DOUBTED_MM[record.step]) & frame[YEAR].between(*record.years)]
    if len(doubted):
        message = tr(
            "{file} has amounts of up to {most:g} mm, hardly ever measured: {dates}.",
            file=record.file,
            most=doubted[MM].max(),
            dates=listed_dates(doubted),
        )
        problems.warn("implausible", message, tr("Leave a missing value blank."))


def check_yearly_rain(least_mm: float, most_mm: float, file: str, problems: Problems) -> None:
    """Refuses impossible yearly rain, and warns where it is unusually high or low."""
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
    if most_mm > 3000:
        problems.warn("implausible", message, mend, fix)
    elif least_mm < 10:
        problems.warn("implausible", message, mend)
