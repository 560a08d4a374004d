"""Rain from rasters: twelve monthly means, or one yearly mean, made from whatever series is given."""

import calendar
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.dates import Date
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import SEASONS, Image, Series, series_of
from engine.inputs.rain.gauge_record import too_coarse_error
from engine.project.input_schema import RainInput, raster_settings
from engine.study.common.cells import Cells, Field
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, laid_on_grid, read_quantity
from engine.study.maps.series_means import in_chosen_years, series_means, tell_of_series
from engine.study.rain.map_periods import (
    as_years_fix,
    ask_if_seasons,
    ask_if_years,
    doubt_names,
    doubt_odd_periods,
    refuse_less_than_a_year,
)
from engine.study.rain.map_units import RainUnit, check_amounts, units_of
from engine.study.rain.running_totals import without_running_totals

_MOST_MM = 130_000
_OF_A_YEAR = Nature(0, _MOST_MM)
_OF_A_MONTH = Nature(0, _MOST_MM, is_often_zero=True)
_DAYS_A_YEAR = 365.25
_PARTS_OF_A_MONTH = {5: 6, 10: 3, 15: 2}  # by their days


@dataclass(frozen=True, eq=False)
class RainMaps:
    """Mean rain in mm: twelve rasters in month order, or one for the year."""

    file: str
    rasters: list[QuantityRaster]

    def means_mm(self) -> Array:
        """Each raster's mean over the study area."""
        return np.array([raster.mean for raster in self.rasters])

    def yearly_mm(self, cells: Cells) -> Array:
        return np.sum([cells[raster] for raster in self.rasters], axis=0)

    def require_months(self) -> None:
        if len(self.rasters) != 12:
            label = tr("Use {name}", name=tr("Renard and Freimund, yearly rain"))
            fix = Fix(label, {("erosion", "r"): {"method": "renard_freimund"}})
            raise too_coarse_error(self.file, tr("monthly"), fix)

    def of_months(self, formula: Callable[[Array], Array]) -> Field:
        """A formula of monthly rain as a field. The months lie along the first axis."""
        self.require_months()
        return lambda cells: formula(np.stack([cells[raster] for raster in self.rasters]))


def read_rain_maps(spec: RainInput, target: MapTarget) -> RainMaps:
    """Reads the rain rasters in mm, and checks that their yearly sum is plausible."""
    files, problems = target.workspace.files, target.workspace.problems
    source = files.raster("inputs.rain", raster_settings(spec), any_band=True)
    ask_if_seasons(source, spec, problems)
    series = series_of(source, spec.periods, problems)
    units = units_of(source, spec, series.step if series else "year", problems)
    if not spec.is_confirmed and spec.periods != "seasons":
        doubt_names(source, problems)
    if series and series.step:
        rasters = _means_of_series(source, series, units, spec, target)
    else:
        refuse_less_than_a_year(source, spec, problems)
        decodings = [unit.decoding.times(unit.per_period(_DAYS_A_YEAR)) for unit in units]
        rasters = [
            read_quantity(
                source,
                decodings,
                _OF_A_YEAR,
                target,
                fill_gaps=True,
                other_fixes=[as_years_fix(problems)],
            )
        ]
    for raster in rasters:
        raster.require_within(0, _MOST_MM, "mm")
    maps = RainMaps(source.name, rasters)
    if series and series.months_from != "dates" and not spec.periods:
        ask_if_years(maps.means_mm(), source, problems)
    check_amounts(
        float(maps.means_mm().sum()),
        source.name,
        units,
        spec,
        target.area.grid().extent(),
        problems,
    )
    return maps


def _means_of_series(
    source: RasterFiles, series: Series, units: list[RainUnit], spec: RainInput, target: MapTarget
) -> list[QuantityRaster]:
    workspace = target.workspace
    series = without_running_totals(series, source, workspace.problems)
    series = in_chosen_years(series, spec.years, source.name, workspace.problems)
    series = _complete_months(series, source.name, workspace.problems)
    tell_of_series(series, source.name, workspace.problems)
    if (
        series.step == "day"
        and series.days_apart > 2
        and round(series.days_apart) not in _PARTS_OF_A_MONTH
    ):
        message = tr(
            "The periods of {file} run across the ends of months. Each counts for the month that it "
            "begins in, so R is only approximate.",
            file=source.name,
        )
        workspace.problems.warn("series", message, tr("Give all twelve months."))
    images_in = Counter(date[:2] for date in {image.date for image in series.images})

    def weighing(image: Image) -> tuple[float, float]:
        """Each image is scaled to its whole month or year, so that their mean is that period's."""
        days, count = _days_in(image.date), images_in[image.date[:2]]
        periods = _periods_in(days, series.days_apart) if series.step == "day" else 1
        periods = SEASONS if spec.periods == "seasons" else periods
        return units[image.number].per_period(days / periods) * periods, 1 / count

    def without_rainless_cells(means: list[Array]) -> None:
        is_filler = np.sum(means, axis=0) == 0
        for mean in means if spec.nodata is None else ():
            mean[is_filler] = np.nan

    nature = _OF_A_YEAR if series.step == "year" and spec.periods != "seasons" else _OF_A_MONTH
    decodings = [unit.decoding for unit in units]
    grid = target.area.grid()
    means = series_means(
        source, series, decodings, nature, grid, workspace, weighing, without_rainless_cells
    )
    if not spec.is_confirmed and spec.periods != "seasons":
        doubt_odd_periods(means.by_image, source, workspace.problems)
    return [laid_on_grid(mean, (), target, fill_gaps=True) for mean in means.by_month.values()]


def _days_in(date: Date) -> float:
    """Of its month, or of its year."""
    if not date.month:
        return 365 + calendar.isleap(date.year) if date.year else _DAYS_A_YEAR
    return calendar.monthrange(date.year or 2001, date.month)[1] + 0.25 * (date[:2] == (0, 2))


def _periods_in(days: float, days_apart: float) -> float:
    return _PARTS_OF_A_MONTH.get(round(days_apart)) or days / days_apart


def _complete_months(series: Series, file: str, problems: Problems) -> Series:
    """Without the months that lack some of their days. All twelve must be left."""
    if series.step == "year":
        return series
    counts = Counter(date[:2] for date in {image.date for image in series.images})
    complete = {
        month
        for month, count in counts.items()
        if series.step == "month"
        # A model's calendar has no 29 February.
        or count
        >= int(_periods_in(_days_in(Date(*month)) - (month[1] == 2), series.days_apart) + 1e-3)
    }
    series = replace(series, images=[each for each in series.images if each.date[:2] in complete])
    if lacking := sorted(set(range(1, 13)) - set(series.months)):
        message = tr(
            "{file} lacks the rain of these months: {months}.",
            file=file,
            months=listed(lacking, 12),
        )
        fixes = (
            [as_years_fix(problems)] if series.months_from != "dates" or len(lacking) == 11 else []
        )
        raise InputError("bad_rain_maps", message, tr("Give all twelve months."), *fixes)
    years = sorted({year for year, _ in counts} - {0})
    if gaps := [f"{y}-{m:02}" for y in years for m in range(1, 13) if (y, m) not in complete]:
        message = tr(
            "{file} lacks all or part of {months}. Those months are averaged over the other years.",
            file=file,
            months=listed(gaps),
        )
        problems.warn("rain_incomplete", message)
    return series
