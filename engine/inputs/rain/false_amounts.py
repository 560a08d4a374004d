"""Asks about numbers that may stand for no data: marks such as 999.9, and long runs of zeros."""

import pandas as pd

from engine.core.i18n import listed, tr
from engine.inputs.rain.checks import listed_dates
from engine.inputs.rain.readings import DAY, GAUGE, MM, MONTH, YEAR
from engine.inputs.tables.questions import Reading

MARKS = (999.9, 9999, 9999.9, 99999, 8888)
_MARKS_OF_A_DAY = (999, 888.8, 888)  # a month or a year can have as much
_LEAST_DRY_MONTHS = 3
_LEAST_USUAL_MM = 150  # in those months of the other years


def without_false_amounts(frame: pd.DataFrame, file: str, reading: Reading) -> pd.DataFrame:
    """The readings frame, with what the user calls missing as NaN."""
    is_mark = frame[MM].isin(MARKS) | (frame[MM].isin(_MARKS_OF_A_DAY) & (frame[DAY] > 0))
    is_mark &= frame[MONTH].gt(0) | frame[MM].gt(1000)
    if is_mark.any():
        message = tr(
            "{file} has {marks} mm on {dates}. Is that a mark for no data?",
            file=file,
            marks=listed(f"{mark:g}" for mark in frame[MM][is_mark].unique()),
            dates=listed_dates(frame[is_mark]),
        )
        frame = _asked(frame, is_mark, "marks", message, reading)
    is_suspect = _is_in_unlikely_drought(frame)
    if is_suspect.any():
        years = frame[is_suspect][[GAUGE, YEAR]].drop_duplicates().itertuples(index=False)
        places = [f"{gauge} {year}" for gauge, year in years]
        message = tr(
            "{file} has only zeros for months on end that are wet in other years: {places}. Were "
            "they not measured?",
            file=file,
            places=listed(places, 5),
        )
        frame = _asked(frame, is_suspect, f"zeros {' '.join(places[:5])}", message, reading)
    return frame


def ask_if_missing(reading: Reading, code: str, topic: str, message: str) -> bool:
    """Whether the amounts that the message doubts were not measured."""
    answers = {"missing": tr("Not measured: leave it out"), "as written": tr("Right as written")}
    return reading.ask(code, topic, message, answers) == "missing"


def _asked(
    frame: pd.DataFrame, is_doubted: "pd.Series[bool]", topic: str, message: str, reading: Reading
) -> pd.DataFrame:
    if ask_if_missing(reading, "implausible", topic, message):
        return frame.assign(**{MM: frame[MM].mask(is_doubted)})
    return frame


def _is_in_unlikely_drought(frame: pd.DataFrame) -> "pd.Series[bool]":
    period = [GAUGE, YEAR, MONTH]
    totals = frame.groupby(period, as_index=False)[[MM]].sum(min_count=1).dropna()
    is_dry = totals[MM] == 0
    # What the gauge's other years have in that month, on average.
    by_month = totals.groupby([GAUGE, MONTH])[MM]
    usual_mm = by_month.transform("sum") / (by_month.transform("size") - 1).clip(lower=1)
    spell = [totals[GAUGE], (~is_dry).cumsum()]
    is_long = is_dry.groupby(spell).transform("sum") >= (
        _LEAST_DRY_MONTHS if frame[MONTH].any() else 1
    )
    is_usually_wet = usual_mm.where(is_dry, 0).groupby(spell).transform("sum") >= _LEAST_USUAL_MM
    suspects = pd.MultiIndex.from_frame(totals.loc[is_dry & is_long & is_usually_wet, period])
    return pd.Series(pd.MultiIndex.from_frame(frame[period]).isin(suspects), frame.index)
