"""A wet or a dry year: its R and its α. The long-term means stay the baseline's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.core import ledger_columns as columns
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.decisions.measures import RainYear
from engine.erosion.erosivity import DRY_EXPONENT, FromRain
from engine.erosion.factor import FactorMethod
from engine.inputs.rain.gauge_record import RainRecord
from engine.loads.corrections import Correction, CorrectionMethod, ZoneRain
from engine.loads.export import ExportModel
from engine.study.common.cells import Field, uniform
from engine.study.rain.gauges import Gauges
from engine.study.rain.rain import Rain


def check_rain_year(measure: RainYear) -> None:
    if (measure.year is None) == (measure.percent_of_mean is None):
        raise InputError("bad_value", tr("Give either the rain against the mean, or a year."))


def erosivity_ratio(
    measure: RainYear, r_method: FactorMethod | None, rain: Rain, problems: Problems
) -> Field:
    """The year's R over the baseline's. `r_method` is None where the table gives soil loss."""
    if isinstance(r_method, FromRain) and rain.is_given and not rain.maps():
        return _ratio_at_gauges(measure, r_method, rain.gauges())
    if measure.percent_of_mean is None:
        message = tr("R does not come from the gauges' record, so it is not known for one year.")
        raise InputError("rain_years", message, tr("Give the rain against the mean."))
    message = tr(
        "R does not come from the gauges' record, so in a wet or dry year it is taken to follow "
        "rain to the power of {exponent}, as in Renard and Freimund's formula.",
        exponent=DRY_EXPONENT,
    )
    problems.info("erosivity_scaled", message)
    return uniform((measure.percent_of_mean / 100) ** DRY_EXPONENT)


def _ratio_at_gauges(measure: RainYear, method: FromRain, gauges: Gauges) -> Field:
    record = gauges.record
    usual_r = pd.Series(method.at_gauges(record), dtype=float)
    if measure.percent_of_mean:
        scaled_record = record.scaled(measure.percent_of_mean / 100)
        year_r = pd.Series(method.at_gauges(scaled_record), dtype=float)
    else:
        year_r = usual_r * _against_other_years(method, record, measure.year or 0)
    year_r = year_r.dropna()
    if year_r.empty:
        message = tr("No gauge's record gives an R for that year.")
        raise InputError("rain_years", message, tr("Choose another year, or another method for R."))
    new = gauges.interpolate({gauge: year_r[gauge] for gauge in year_r.index})
    old = gauges.interpolate({gauge: usual_r[gauge] for gauge in year_r.index})
    return lambda cells: np.where(cells[old] > 0, cells[new] / cells[old], 1)


def _against_other_years(method: FromRain, record: RainRecord, year: int) -> pd.Series[float]:
    """By gauge, the year's R over the mean of all single years' R.

    It is not compared with the R of the mean year, whose months are more even than any one year's.
    """
    first, last = record.years
    years = [*range(first, last + 1), year]
    by_year = pd.DataFrame([method.at_gauges(record.of_year(each)) for each in years], dtype=float)
    return by_year.iloc[-1] / by_year.iloc[:-1].mean()


def export_in_year(
    export: ExportModel, measure: RainYear, alpha_method: CorrectionMethod, rain: Rain
) -> ExportModel:
    """The export model with that year's rain factor α."""
    problems = export.problems
    if not isinstance(alpha_method, ZoneRain):
        message = tr("The project has no rain factor α; a wet or dry year takes α = r/rₘ.")
        problems.info("alpha_assumed", message)
        alpha_method = ZoneRain()
    if measure.percent_of_mean:
        power = 2 if alpha_method.counts_whole_area else 1
        alpha = (measure.percent_of_mean / 100) ** power
        correction = Correction({}, lambda zone, whole: np.asarray(alpha))
    else:
        in_year = alpha_method.model_copy(update={"year": measure.year})
        with problems.discarding():  # its note on the year would read as the baseline's
            correction = in_year.from_gauges(rain.gauges(), problems)
    return replace(export, corrections=export.corrections | {columns.ALPHA: correction})
