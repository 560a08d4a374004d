"""Adds several readings a day up to days. A reading is the rain that fell since the one before."""

import pandas as pd

from engine.core.arrays import Array
from engine.inputs.rain.readings import DATE, GAUGE, MM

_HOUR = "hour"
_REGULAR_SHARE = (
    0.8  # of the days have the usual number of readings, if the gauge is read by the clock
)


def summed_by_day(frame: pd.DataFrame, hours: Array, absent_is_dry: bool) -> pd.DataFrame | None:
    """A readings frame by day, or None if no day has several times.

    A day that lacks one of its regular readings is missing.
    """
    timed = frame.assign(**{_HOUR: hours}).drop_duplicates()
    day = [GAUGE, *DATE]
    if not timed.duplicated(day).any() or timed.duplicated([*day, _HOUR]).any():
        return None
    days = _midnight_in_the_day_it_ends(timed).groupby(day)[MM].agg(["sum", "count", "size"])
    is_missing = days["count"] < days["size"]
    usual = days["size"].groupby(GAUGE).transform(lambda sizes: sizes.mode().max())
    is_regular = (days["size"] == usual).groupby(GAUGE).transform("mean") >= _REGULAR_SHARE
    if not absent_is_dry:
        is_missing |= is_regular & (days["size"] < usual)
    return days["sum"].mask(is_missing).rename(MM).reset_index()


def last_of_each_day(frame: pd.DataFrame, hours: Array) -> pd.DataFrame:
    """A readings frame by day, where each reading holds the earlier ones."""
    timed = _midnight_in_the_day_it_ends(frame.assign(**{_HOUR: hours})).sort_values(_HOUR)
    return timed.drop_duplicates([GAUGE, *DATE], keep="last").drop(columns=_HOUR)


def _midnight_in_the_day_it_ends(timed: pd.DataFrame) -> pd.DataFrame:
    """A record from 01:00 of its first day to 00:00 after its last stamps each reading at its end."""
    in_order = timed.sort_values([*DATE, _HOUR])[_HOUR]
    dates = pd.to_datetime(timed[DATE], errors="coerce")
    if in_order.iloc[0] == 0 or in_order.iloc[-1] != 0 or dates.isna().any():
        return timed
    dates -= pd.to_timedelta((timed[_HOUR] == 0).astype(int), "D")
    return timed.assign(year=dates.dt.year, month=dates.dt.month, day=dates.dt.day)
