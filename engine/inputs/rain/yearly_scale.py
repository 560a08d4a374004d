"""Holds yearly rain to what occurs in China. Without a unit it is mm, unless that is unlikely."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.core.i18n import listed, tr
from engine.inputs.rain.checks import WETTEST_YEAR_MM
from engine.inputs.rain.false_amounts import MARKS
from engine.inputs.rain.gauge_record import RainRecord
from engine.inputs.rain.readings import DAY, GAUGE, MM, MONTH, Readings, days_in_period
from engine.inputs.tables.questions import Reading
from engine.inputs.text.units import conversion
from engine.project.input_schema import RAIN_UNITS

_VERY_WET_MM = 3000  # a year; few gauges in China have more
_PER_DAY = "mm/d"
_DRIEST_MM = 5  # Toksun, in the Turpan basin, has about 8
_MOST_CONTRAST = 7  # between a gauge and the median of all; a slip of the unit makes 10
_DRY_MM = 120  # a year; in inches that would be very wet


def settle_unstated_unit(parts: Sequence[Readings], reading: Reading) -> None:
    """Rescales the parts that gave no unit, as the user answers."""
    unstated = [part for part in parts if part.file_without_unit and len(part.frame)]
    if not unstated:
        return
    frame = pd.concat([part.frame for part in unstated])
    frame = frame[~frame[MM].isin(MARKS)]
    yearly_mm = _rough_yearly_mm(frame)
    amounts = frame[MM].dropna().to_numpy()
    has_hundredths = not np.allclose(amounts * 10, np.round(amounts * 10))
    odd, units = yearly_mm[yearly_mm.between(_VERY_WET_MM, WETTEST_YEAR_MM)], ["0.1mm"]
    if odd.empty and has_hundredths:
        odd, units = yearly_mm[yearly_mm.between(1, _DRY_MM)], ["inch", "cm"]
        if not frame[DAY].any():
            units.append(_PER_DAY)
    odd_files = {
        part.file_without_unit for part in unstated if part.frame[GAUGE].isin(odd.index).any()
    }
    if odd_files:
        message = tr(
            "{file} gives no unit, and {rain:,.0f} of rain a year, which is rare in mm. Is it in "
            "{units}?",
            file=listed(sorted(odd_files), 3),
            rain=odd.mean(),
            units=listed(tr(RAIN_UNITS.get(unit, unit)) for unit in units),
        )
        answers = {
            unit: tr("The unit is {unit}", unit=tr(RAIN_UNITS.get(unit, unit)))
            for unit in (*units, "mm")
        }
        unit = reading.ask("implausible", f"unit: {units[0]}", message, answers)
        for part in unstated:
            if part.file_without_unit in odd_files:
                per_day = days_in_period(part.frame) if unit == _PER_DAY else 1
                factor = conversion(unit, "mm") or per_day
                part.frame[MM] *= np.where(part.frame[MM].isin(MARKS), 1, factor)
    fixes = [
        reading.problems.fix(tr("The unit is {unit}", unit=unit), {("unit",): unit})
        for unit in ("mm", "0.1mm")
    ]
    if others := [
        part.file_without_unit for part in unstated if part.file_without_unit not in odd_files
    ]:
        message = tr(
            "{file} gives no unit; its rain is read as mm.", file=listed(dict.fromkeys(others), 3)
        )
        reading.problems.info("unit_assumed", message, "", *fixes)


def confirm_rare_rain(record: RainRecord, reading: Reading) -> None:
    """Rain that hardly any gauge has needs a confirmation, unless its unit has been asked about."""
    yearly_mm = record.yearly_mm
    usual_mm = yearly_mm.median()
    stands_out = ~yearly_mm.between(usual_mm / _MOST_CONTRAST, usual_mm * _MOST_CONTRAST)
    rare = yearly_mm[~yearly_mm.between(_DRIEST_MM, _VERY_WET_MM) | stands_out]
    is_asked = any(key.startswith("unit: ") for key in reading.asked)
    if len(rare) and not is_asked:
        message = tr(
            "{file} gives a yearly rain that is rare in China, or far from the other gauges: {gauges}.",
            file=record.file,
            gauges=listed(
                (
                    f"{gauge} {mm:.3g} mm" if mm < 1 else f"{gauge} {mm:.0f} mm"
                    for gauge, mm in rare.items()
                ),
                5,
            ),
        )
        mend = tr("Check its unit, and that it is no rate and no sum of several years; or confirm.")
        reading.ask(
            "implausible", "yearly rain", message, {"as written": tr("Right as written")}, mend
        )


def _rough_yearly_mm(frame: pd.DataFrame) -> "pd.Series[float]":
    """By gauge, from the mean reading; only for gauges that have a year of readings."""
    per_year = 365 if frame[DAY].any() else 12 if frame[MONTH].any() else 1
    by_gauge = frame.groupby(GAUGE)[MM]
    return (by_gauge.mean() * per_year)[by_gauge.count() >= 0.9 * per_year]
