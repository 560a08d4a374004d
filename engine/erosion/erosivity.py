"""Rainfall erosivity R, in MJ·mm/(hm²·h·a). Monthly rain has the months along its first axis."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About
from engine.core.problems import InputError
from engine.core.quantity_keys import FACTOR_UNITS, US_TO_SI
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod, factor_slot
from engine.study.common.cells import Field

if TYPE_CHECKING:
    import pandas as pd

    from engine.inputs.rain.gauge_record import RainRecord
    from engine.study.area.study_area import StudyArea
    from engine.study.common.notes import Notes
    from engine.study.rain.rain import Rain
    from engine.study.zone_statistics import ZoneStatistics

ARNOLDUS_LEAST_F = 36.5
DRY_EXPONENT = 1.61  # of yearly rain in Renard and Freimund's formula


def wischmeier_by_month(monthly_mm: Array) -> Array:
    """Each month's part of R, by Wischmeier's formula."""
    concentration = monthly_mm**2 / np.maximum(monthly_mm.sum(axis=0), 1e-9)
    return US_TO_SI["r"] * 1.735 * 10**-0.8188 * concentration**1.5


def wischmeier_monthly(monthly_mm: Array) -> Array:
    return wischmeier_by_month(monthly_mm).sum(axis=0)


def fournier_index(monthly_mm: Array) -> Array:
    """The modified Fournier index F, in mm."""
    return (monthly_mm**2).sum(axis=0) / np.maximum(monthly_mm.sum(axis=0), 1e-9)


def arnoldus(monthly_mm: Array) -> Array:
    """R by Arnoldus's formula. It has no value below F = 36.5, where the line reaches zero."""
    index = fournier_index(monthly_mm)
    return np.where(index >= ARNOLDUS_LEAST_F, US_TO_SI["r"] * (4.17 * index - 152), np.nan)


def renard_freimund(yearly_mm: Array) -> Array:
    return np.where(
        yearly_mm < 850,
        0.0483 * yearly_mm**DRY_EXPONENT,
        587.8 - 1.219 * yearly_mm + 0.004105 * yearly_mm**2,
    )


def zhang_parameters(
    mean_day_mm: pd.Series[float], mean_year_mm: pd.Series[float]
) -> tuple[pd.Series[float], pd.Series[float]]:
    """Zhang's α and β by gauge, from the mean erosive day and the mean yearly total of such days."""
    beta = 0.8363 + 18.144 / mean_day_mm + 24.455 / mean_year_mm
    return 21.586 * beta**-7.1891, beta


def xie_day(day_mm: Array, month: Array, warm: float, cold: float, threshold_mm: float) -> Array:
    """Each day's erosivity by Xie Yun's formula; α is `warm` from May to September, else `cold`."""
    return np.where(
        day_mm >= threshold_mm,
        np.where((month >= 5) & (month <= 9), warm, cold) * day_mm**1.7265,
        0.0,
    )


def _between_gauges(r_by_gauge: Mapping[str, float], rain: Rain, notes: Notes) -> Field:
    """Records R at each gauge, and interpolates it."""
    for gauge, r in r_by_gauge.items():
        notes.used("R", gauge, float(r), FACTOR_UNITS["r"], tr("Rain record"))
    return rain.gauges().interpolate(r_by_gauge)


class FromRain(FactorMethod):
    """The base of every formula for R from rain.

    For gauges, `field` returns `from_gauges`, and the formula is in `at_gauges`. A wet or a dry
    year calls `at_gauges` again, with that year's record.
    """

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        """R by gauge name."""
        raise NotImplementedError

    def from_gauges(self, rain: Rain, notes: Notes) -> Field:
        return _between_gauges(self.at_gauges(rain.gauges().record), rain, notes)


class WischmeierMonthly(FromRain):
    """R from the twelve monthly means of rain."""

    about = About(
        "wischmeier_monthly",
        msg("Wischmeier, monthly rain"),
        "R = 17.02 Σ 1.735 · 10^(1.5 lg(p²/P) − 0.8188)",
        msg("Wischmeier and Smith 1978; Hu et al. 2023"),
        ("rain",),
        symbols=msg("p is a month's mean rain in mm, and P the sum of the twelve."),
    )

    def field(self, rain: Rain, notes: Notes) -> Field:
        if maps := rain.maps():
            return maps.of_months(wischmeier_monthly)
        return self.from_gauges(rain, notes)

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        return record.of_months(wischmeier_monthly)


class Arnoldus(FromRain):
    """R from the modified Fournier index of monthly rain."""

    about = About(
        "arnoldus",
        msg("Arnoldus, monthly rain"),
        "R = 17.02 (4.17 F − 152), F = Σp²/P",
        msg("Arnoldus; Yu et al. 2011"),
        ("rain",),
        symbols=msg("p is a month's mean rain in mm, and P the sum of the twelve."),
    )

    def field(self, rain: Rain, area: StudyArea, notes: Notes) -> Field:
        if too_dry := self._too_dry(rain, area):
            message = tr(
                "Arnoldus's formula has no meaning below F = 36.5, and rain is that low in "
                "{names}.",
                names=listed(too_dry),
            )
            raise InputError("method_not_applicable", message, tr("Choose another method for R."))
        if maps := rain.maps():
            return maps.of_months(arnoldus)
        return self.from_gauges(rain, notes)

    def _too_dry(self, rain: Rain, area: StudyArea) -> list[str]:
        """The gauges, or the file of rain maps, where F is below the formula's range."""
        maps = rain.maps()
        if maps is None:
            by_gauge = rain.gauges().record.of_months(fournier_index)
            return [gauge for gauge, index in by_gauge.items() if index < ARNOLDUS_LEAST_F]
        index, domain = maps.of_months(fournier_index), area.grid_domain()
        dry_blocks = domain.each_block(
            lambda cells: np.any(cells[domain.inside] & (cells[index] < ARNOLDUS_LEAST_F))
        )
        return [maps.file] if any(dry_blocks) else []

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        return record.of_months(arnoldus)


class RenardFreimund(FromRain):
    """R from yearly rain: of gauges, of a raster, or of a column of the statistics."""

    about = About(
        "renard_freimund",
        msg("Renard and Freimund, yearly rain"),
        "R = 0.0483 P^1.61 (P < 850); 587.8 − 1.219 P + 0.004105 P² (P ≥ 850)",
        msg("Renard and Freimund"),
        ("rain",),
        symbols=msg("P is the mean yearly rain in mm."),
    )

    def field(self, rain: Rain, statistics: ZoneStatistics, notes: Notes) -> Field:
        if not rain.is_given and statistics.has_column("mean_rain"):
            yearly_mm = statistics.field("mean_rain")
        elif not rain.is_given and statistics.has_column("year_rain"):
            yearly_mm = statistics.field("year_rain")
        elif maps := rain.maps():
            yearly_mm = maps.yearly_mm
        else:
            return self.from_gauges(rain, notes)
        return lambda cells: renard_freimund(cells[yearly_mm])

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        yearly = record.yearly_mm
        return dict(zip(yearly.index, renard_freimund(yearly.to_numpy()), strict=True))


class FromDailyRain(FromRain):
    """A formula for R that needs daily rain at gauges."""

    def by_month(self, record: RainRecord) -> pd.DataFrame:
        """Mean erosivity: a row per month, a column per gauge."""
        raise NotImplementedError

    def field(self, rain: Rain, notes: Notes) -> Field:
        return self.from_gauges(rain, notes)

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        yearly = self.by_month(record).sum()
        return dict(zip(yearly.index, yearly, strict=True))


class ZhangDaily(FromDailyRain):
    """R from daily rain, with α and β that follow each gauge's climate."""

    about = About(
        "zhang_daily",
        msg("Zhang Wenbo, daily rain"),
        "R = α Σ d^β; β = 0.8363 + 18.144/dₘ + 24.455/yₘ; α = 21.586 β^−7.1891",
        msg("Zhang Wenbo"),
        ("rain",),
        symbols=msg(
            "d is an erosive day's rain in mm, dₘ the mean of such days, and yₘ their mean "
            "yearly total."
        ),
    )
    threshold_mm: float = setting(12.0, "Least erosive rain in a day", unit="mm", gt=0, le=50)

    def by_month(self, record: RainRecord) -> pd.DataFrame:
        least_mm = self.threshold_mm
        usual = record.long_term or record  # a wet or a dry year keeps the long-term α and β
        erosive_mm = usual.monthly_sums(lambda mm, month, gauge: mm * (mm >= least_mm)).sum()
        erosive_days = usual.monthly_sums(lambda mm, month, gauge: 1.0 * (mm >= least_mm)).sum()
        alpha, beta = zhang_parameters(erosive_mm / erosive_days, erosive_mm)

        def daily_erosivity(mm: Array, month: Array, gauge: pd.Series[str]) -> Array:
            return np.where(mm >= least_mm, gauge.map(alpha) * mm ** gauge.map(beta), 0.0)

        return record.monthly_sums(daily_erosivity)


class XieDaily(FromDailyRain):
    """R from daily rain, with one α for the warm season and one for the cold."""

    about = About(
        "xie_daily",
        msg("Xie Yun, daily rain"),
        "R = Σ α d^1.7265",
        msg("Xie Yun"),
        ("rain",),
        unchecked=msg("α and the least erosive rain"),
        symbols=msg("d is an erosive day's rain in mm; the sum is the mean over the years."),
    )
    warm: float = setting(0.3937, "α from May to September", gt=0, le=5, unchecked=True)
    cold: float = setting(0.3101, "α in the other months", gt=0, le=5, unchecked=True)
    threshold_mm: float = setting(
        10.0, "Least erosive rain in a day", unit="mm", gt=0, le=50, unchecked=True
    )

    def by_month(self, record: RainRecord) -> pd.DataFrame:
        return record.monthly_sums(
            lambda mm, month, gauge: xie_day(mm, month, self.warm, self.cold, self.threshold_mm)
        )


class ReadyAtGauges(FactorMethod):
    """R as the rain table gives it for each gauge."""

    about = About(
        "gauges",
        msg("Ready R at gauges"),
        needs=("rain",),
        symbols=msg("The rain table has a column R, which is spread between the gauges."),
    )

    def field(self, rain: Rain, notes: Notes) -> Field:
        record = rain.gauges().record
        if not record.ready_r:
            message = tr("{file} has no column for {quantity}.", file=record.file, quantity="R")
            raise InputError("missing_column", message, tr("Choose another method for R."))
        return _between_gauges(record.ready_r, rain, notes)


def monthly_shares(method: FactorMethod, rain: Rain) -> Array:
    """Each month's share of R: by the method for R if that is daily, and else by Wischmeier's."""
    if isinstance(method, FromDailyRain):
        months = method.by_month(rain.gauges().record).to_numpy().sum(axis=1)
    elif maps := rain.maps():
        maps.require_months()
        months = wischmeier_by_month(maps.means_mm())
    else:
        months = wischmeier_by_month(rain.gauges().record.monthly_mm.to_numpy()).sum(axis=1)
    return months / months.sum()


R = factor_slot(
    "r", WischmeierMonthly, Arnoldus, RenardFreimund, ZhangDaily, XieDaily, ReadyAtGauges
)
