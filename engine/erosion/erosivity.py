"""Rainfall erosivity R, in MJ·mm/(hm²·h·a). Monthly rain has the months along its first axis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About
from engine.core.problems import InputError
from engine.core.quantity_keys import FACTOR_UNITS, US_TO_SI
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod, factor_slot
from engine.study.cells import Field
from engine.study.coefficients import UsedValue

if TYPE_CHECKING:
    from engine.inputs.rain.gauge_record import RainRecord
    from engine.study.study import Study

ARNOLDUS_LEAST_F = 36.5
DRY_EXPONENT = 1.61  # of yearly rain in Renard and Freimund's formula


def wischmeier_by_month(monthly_mm: Array) -> Array:
    concentration = monthly_mm**2 / np.maximum(monthly_mm.sum(axis=0), 1e-9)
    return US_TO_SI["r"] * 1.735 * 10**-0.8188 * concentration**1.5


def wischmeier_monthly(monthly_mm: Array) -> Array:
    return wischmeier_by_month(monthly_mm).sum(axis=0)


def fournier_index(monthly_mm: Array) -> Array:
    return (monthly_mm**2).sum(axis=0) / np.maximum(monthly_mm.sum(axis=0), 1e-9)


def arnoldus(monthly_mm: Array) -> Array:
    """No value below F = 36.5, where the line reaches zero."""
    index = fournier_index(monthly_mm)
    return np.where(index >= ARNOLDUS_LEAST_F, US_TO_SI["r"] * (4.17 * index - 152), np.nan)


def renard_freimund(yearly_mm: Array) -> Array:
    return np.where(
        yearly_mm < 850,
        0.0483 * yearly_mm**DRY_EXPONENT,
        587.8 - 1.219 * yearly_mm + 0.004105 * yearly_mm**2,
    )


def zhang_parameters(mean_day_mm: Any, mean_year_mm: Any) -> tuple[Any, Any]:
    """α and β, from the mean erosive day and the mean yearly total of such days."""
    beta = 0.8363 + 18.144 / mean_day_mm + 24.455 / mean_year_mm
    return 21.586 * beta**-7.1891, beta


def xie_day(day_mm: Array, month: Array, warm: float, cold: float, threshold_mm: float) -> Array:
    return np.where(
        day_mm >= threshold_mm,
        np.where((month >= 5) & (month <= 9), warm, cold) * day_mm**1.7265,
        0.0,
    )


def _spread(study: Study, by_gauge: Any) -> Field:
    by_gauge = dict(by_gauge)
    source = tr("Rain record")
    study.used += [
        UsedValue("R", gauge, float(r), FACTOR_UNITS["r"], source) for gauge, r in by_gauge.items()
    ]
    return study.gauges.spread(by_gauge)


class FromRain(FactorMethod):
    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        raise NotImplementedError


class WischmeierMonthly(FromRain):
    about = About(
        "wischmeier_monthly",
        msg("Wischmeier, monthly rain"),
        "R = 17.02 Σ 1.735 · 10^(1.5 lg(p²/P) − 0.8188)",
        msg("Wischmeier and Smith 1978; Hu et al. 2023"),
        ("rain",),
        symbols=msg("p is a month's mean rain in mm, and P the sum of the twelve."),
    )

    def field(self, study: Study) -> Field:
        if study.rain_maps:
            return study.rain_maps.of_months(wischmeier_monthly)
        return _spread(study, self.at_gauges(study.gauges.record))

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        return record.of_months(wischmeier_monthly)


class Arnoldus(FromRain):
    about = About(
        "arnoldus",
        msg("Arnoldus, monthly rain"),
        "R = 17.02 (4.17 F − 152), F = Σp²/P",
        msg("Arnoldus; Yu et al. 2011"),
        ("rain",),
        symbols=msg("p is a month's mean rain in mm, and P the sum of the twelve."),
    )

    def field(self, study: Study) -> Field:
        if maps := study.rain_maps:
            index = maps.of_months(fournier_index)
            site = study.grid_site
            too_dry = any(
                site.each_block(
                    lambda cells: np.any(cells[site.inside] & (cells[index] < ARNOLDUS_LEAST_F))
                )
            )
            dry = [maps.file] * too_dry
        else:
            dry = [
                gauge
                for gauge, index in study.gauges.record.of_months(fournier_index).items()
                if index < ARNOLDUS_LEAST_F
            ]
        if dry:
            message = tr(
                "Arnoldus's formula has no meaning below F = 36.5, and rain is that low in "
                "{names}.",
                names=listed(dry),
            )
            raise InputError("method_not_applicable", message, tr("Choose another method for R."))
        return (
            maps.of_months(arnoldus)
            if maps
            else _spread(study, self.at_gauges(study.gauges.record))
        )

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        return record.of_months(arnoldus)


class RenardFreimund(FromRain):
    about = About(
        "renard_freimund",
        msg("Renard and Freimund, yearly rain"),
        "R = 0.0483 P^1.61 (P < 850); 587.8 − 1.219 P + 0.004105 P² (P ≥ 850)",
        msg("Renard and Freimund"),
        ("rain",),
        symbols=msg("P is the mean yearly rain in mm."),
    )

    def field(self, study: Study) -> Field:
        columns = [
            id_
            for id_ in ("mean_rain", "year_rain")
            if not study.settings.inputs.rain and study.has_column(id_)
        ]
        if columns:
            yearly = study.column(columns[0])
        elif study.rain_maps:
            yearly = study.rain_maps.yearly_mm
        else:
            return _spread(study, self.at_gauges(study.gauges.record))
        return lambda cells: renard_freimund(cells[yearly])

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        yearly = record.yearly_mm
        return dict(zip(yearly.index, renard_freimund(yearly.to_numpy()), strict=True))


class _Daily(FromRain):
    def by_month(self, record: RainRecord) -> Any:
        """Mean erosivity: a row per month, a column per gauge."""
        raise NotImplementedError

    def field(self, study: Study) -> Field:
        return _spread(study, self.at_gauges(study.gauges.record))

    def at_gauges(self, record: RainRecord) -> dict[str, float]:
        return dict(self.by_month(record).sum())


class ZhangDaily(_Daily):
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

    def by_month(self, record: RainRecord) -> Any:
        least, usual = self.threshold_mm, record.usual or record
        total = usual.monthly_sums(lambda mm, month, gauge: mm * (mm >= least)).sum()
        days = usual.monthly_sums(lambda mm, month, gauge: 1.0 * (mm >= least)).sum()
        alpha, beta = zhang_parameters(total / days, total)
        return record.monthly_sums(
            lambda mm, month, gauge: np.where(
                mm >= least, gauge.map(alpha) * mm ** gauge.map(beta), 0.0
            )
        )


class XieDaily(_Daily):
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

    def by_month(self, record: RainRecord) -> Any:
        return record.monthly_sums(
            lambda mm, month, gauge: xie_day(mm, month, self.warm, self.cold, self.threshold_mm)
        )


class ReadyAtGauges(FactorMethod):
    about = About(
        "gauges",
        msg("Ready R at gauges"),
        needs=("rain",),
        symbols=msg("The rain table has a column R, which is spread between the gauges."),
    )

    def field(self, study: Study) -> Field:
        gauges = study.gauges
        by_gauge = gauges.record.ready_r
        if not by_gauge:
            message = tr(
                "{file} has no column for {quantity}.", file=gauges.record.file, quantity="R"
            )
            raise InputError("missing_column", message, tr("Choose another method for R."))
        return _spread(study, by_gauge)


def monthly_shares(study: Study) -> Array:
    """Each month's share of R, over all gauges; by Wischmeier's formula unless R is daily."""
    method = study.method(R)
    if isinstance(method, _Daily):
        months = method.by_month(study.gauges.record).to_numpy().sum(axis=1)
    elif study.rain_maps:
        study.rain_maps.require_months()
        months = wischmeier_by_month(study.rain_maps.means_mm())
    else:
        months = wischmeier_by_month(study.gauges.record.monthly_mm.to_numpy()).sum(axis=1)
    return months / months.sum()


R = factor_slot(
    "r", WischmeierMonthly, Arnoldus, RenardFreimund, ZhangDaily, XieDaily, ReadyAtGauges
)
