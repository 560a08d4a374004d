"""A gauge record, reduced to means. A missing day is never zero."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.inputs.tables.points import Points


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
