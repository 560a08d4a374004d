"""The rain at gauges, and its monthly and yearly means. A missing day is never taken as dry."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, InputError
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import GAUGE, MM, MONTH, YEAR, sum_by_month
from engine.inputs.tables.points import Points

Step = Literal["day", "month", "year"]


@dataclass(frozen=True)
class RainRecord:
    """The checked rain of all gauges. A gauge that cannot give a mean is left out of it."""

    file: str
    step: Step
    totals: (
        pd.DataFrame
    )  # readings: a row per gauge and complete month, or year if that is the step
    days: pd.DataFrame | None  # readings: the days of those months, in a daily record
    years: tuple[int, int]  # the first and the last year that means are taken over
    points: list[Points]
    ready_r: dict[str, float]  # by gauge, where the file gives R itself
    other_names: dict[str, str] = field(default_factory=dict)  # of gauges that go by number
    long_term: RainRecord | None = None  # the record that this one is a wet or a dry year of

    def scaled(self, ratio: float) -> RainRecord:
        """The same record with every amount multiplied by `ratio`."""
        days = None if self.days is None else _scaled(self.days, ratio)
        return replace(self, totals=_scaled(self.totals, ratio), days=days, long_term=self)

    def of_year(self, year: int) -> RainRecord:
        """The same record with its means taken over one year only."""
        return replace(self, years=(year, year), long_term=self)

    def _in_chosen_years(self, readings: pd.DataFrame) -> pd.DataFrame:
        return readings[readings[YEAR].between(*self.years)]

    @cached_property
    def monthly_mm(self) -> pd.DataFrame:
        """Mean rain over the chosen years: a row per month, 1 to 12, and a column per gauge."""
        if self.step == "year":
            raise too_coarse_error(self.file, tr("monthly"))
        return _monthly_means(self._in_chosen_years(self.totals))

    @cached_property
    def yearly_mm(self) -> pd.Series[float]:
        """Mean yearly rain over the chosen years, by gauge."""
        if self.step == "year":
            return self._in_chosen_years(self.totals).groupby(GAUGE)[MM].mean()
        return self.monthly_mm.sum()

    def of_months(self, formula: Callable[[Array], Array]) -> dict[str, float]:
        """A formula of the twelve monthly means, worked out for each gauge."""
        monthly = self.monthly_mm
        return dict(zip(monthly.columns, formula(monthly.to_numpy()).tolist(), strict=True))

    def rain_in(self, year: int) -> pd.Series[float]:
        """One year's rain in mm, by gauge, for the gauges that have all of it."""
        totals = self.totals[self.totals[YEAR] == year]
        if self.step == "year":
            return totals.groupby(GAUGE)[MM].mean()
        return _monthly_means(totals).sum()

    def monthly_sums(
        self, of_days: Callable[[Array, Array, pd.Series[str]], Array]
    ) -> pd.DataFrame:
        """Like `monthly_mm`, with `of_days(mm, month, gauge)` summed in place of each day's rain."""
        if self.days is None:
            raise too_coarse_error(self.file, tr("daily"))
        days = self._in_chosen_years(self.days)
        values = of_days(days[MM].to_numpy(), days[MONTH].to_numpy(), days[GAUGE])
        return _monthly_means(sum_by_month(days.assign(**{MM: values})))


def _scaled(readings: pd.DataFrame, ratio: float) -> pd.DataFrame:
    return readings.assign(**{MM: readings[MM] * ratio})


def _monthly_means(totals: pd.DataFrame) -> pd.DataFrame:
    """A row per month, and a column per gauge that has all twelve."""
    means = totals.groupby([MONTH, GAUGE])[MM].mean().unstack()
    return means.reindex(range(1, 13)).dropna(axis=1)


def too_coarse_error(file: str, needed: str, *fixes: Fix) -> InputError:
    """The error for a method that needs daily or monthly rain, where the file is coarser."""
    message = tr(
        "This method needs {needed} rain, which {file} does not hold.", needed=needed, file=file
    )
    return InputError(
        "rain_too_coarse", message, tr("Choose another method for R, or finer data."), *fixes
    )


def gauge_key(label: str) -> str:
    """A name or number without leading zeros, a thousands mark, `.0`, or the word for station."""
    return re.sub(
        r"^0+|(雨量|水文|气象)?站$|[.,]0$|(?<=\d)[.,](?=\d{3})", "", comparable_text(label)
    )
