"""A wet or a dry year: its R and its α. The long-term means stay the baseline's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.analysis.models import Models
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.decisions.measures import Rain
from engine.erosion.erosivity import DRY_EXPONENT, FromRain, R
from engine.inputs.rain.gauge_record import RainRecord
from engine.loads.corrections import RAIN_FACTOR, Correction, ZoneRain
from engine.loads.export import ExportModel
from engine.study.cells import Field, constant
from engine.study.study import Study


def check(rain: Rain) -> None:
    if (rain.year is None) == (rain.percent_of_mean is None):
        raise InputError("bad_value", tr("Give either the rain against the mean, or a year."))


def erosivity_ratio(models: Models, rain: Rain) -> Field | None:
    """The year's R over the baseline's."""
    study, loss = models.study, models.soil_loss
    if loss is None:
        return None
    method = study.method(R) if loss.of_cells else None
    if isinstance(method, FromRain) and study.settings.inputs.rain and not study.rain_maps:
        record = study.gauges.record
        usual = pd.Series(method.at_gauges(record), dtype=float)
        if rain.percent_of_mean:
            changed = pd.Series(method.at_gauges(record.scaled(rain.percent_of_mean / 100)))
        else:
            changed = usual * _against_other_years(method, record, rain.year or 0)
        return _spread_ratio(study, usual, changed.dropna())
    if rain.percent_of_mean is None:
        message = tr("R does not come from the gauges' record, so it is not known for one year.")
        raise InputError("rain_years", message, tr("Give the rain against the mean."))
    message = tr(
        "R does not come from the gauges' record, so in a wet or dry year it is taken to follow "
        "rain to the power of {exponent}, as in Renard and Freimund's formula.",
        exponent=DRY_EXPONENT,
    )
    study.problems.info("erosivity_scaled", message)
    return constant((rain.percent_of_mean / 100) ** DRY_EXPONENT, study.dtype)


def _against_other_years(method: FromRain, record: RainRecord, year: int) -> pd.Series:
    """One year's months are more uneven than their means, so years are compared with years."""
    first, last = record.years
    years = [*range(first, last + 1), year]
    found = pd.DataFrame([method.at_gauges(record.of_year(each)) for each in years], dtype=float)
    return found.iloc[-1] / found.iloc[:-1].mean()


def _spread_ratio(study: Study, usual: pd.Series, changed: pd.Series) -> Field:
    if changed.empty:
        message = tr("No gauge's record gives an R for that year.")
        raise InputError("rain_years", message, tr("Choose another year, or another method for R."))
    new, old = study.gauges.spread(changed), study.gauges.spread(usual[changed.index])
    return lambda cells: np.where(cells[old] > 0, cells[new] / cells[old], 1)


def in_that_year(export: ExportModel, rain: Rain) -> ExportModel:
    study, method = export.study, export.study.method(RAIN_FACTOR)
    if not isinstance(method, ZoneRain):
        message = tr("The project has no rain factor α; a wet or dry year takes α = r/rₘ.")
        study.problems.info("alpha_assumed", message)
        method = ZoneRain()
    if rain.percent_of_mean:
        alpha = (rain.percent_of_mean / 100) ** (1 + method.counts_whole_area)
        correction = Correction({}, lambda zone, whole: np.asarray(alpha))
    else:
        with study.problems.apart():  # its note on the year would read as the baseline's
            correction = method.model_copy(update={"year": rain.year}).at_gauges(study)
    return replace(export, corrections=export.corrections | {"alpha": correction})
