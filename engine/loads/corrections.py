"""The export model's rain factor α and terrain factor β, by zone."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError
from engine.core.settings import setting
from engine.study.cells import Field

if TYPE_CHECKING:
    from engine.study.study import Study


def rain_factor(
    zone_mm: Array, zone_mean_mm: Array, whole_mm: float = 1.0, whole_mean_mm: float = 1.0
) -> Array:
    return whole_mm / whole_mean_mm * zone_mm / zone_mean_mm


def terrain_factor(zone_slope: Array, mean_slope: float, exponent: float) -> Array:
    return (zone_slope / mean_slope) ** exponent if mean_slope else np.ones_like(zone_slope)


@dataclass(frozen=True)
class Correction:
    """`of_means` gets each field's means by zone, and over the whole area, weighted by area."""

    fields: dict[str, Field] = field(default_factory=dict)
    of_means: Callable[[Mapping[str, Array], Mapping[str, float]], Array] | None = None


class CorrectionMethod(Method):
    about = About("none", msg("Not used"))

    def correction(self, study: Study) -> Correction:
        return Correction()


def _complete_column(study: Study, column_id: str) -> Field:
    statistics = study.statistics
    blank = statistics.blank_in(column_id)
    if blank:
        message = tr(
            "{file}: {quantity} is not given for {classes}.",
            file=statistics.table.file,
            quantity=statistics.table.header(column_id).text,
            classes=listed(blank),
        )
        raise InputError("missing_value", message, tr("Fill it in."))
    study.require_area()
    return study.column(column_id)


class ZoneRain(CorrectionMethod):
    about = About(
        "zone",
        msg("The zone's rain over its mean"),
        "α = r/rₘ",
        needs=("rain",),
        symbols=msg("r is the zone's rain in the year, and rₘ its long-term mean."),
    )
    counts_whole_area: ClassVar[bool] = False
    year: int | None = setting(None, "Year, with gauges (blank: the last)", ge=1800, le=2200)

    def correction(self, study: Study) -> Correction:
        if (
            study.has_column("year_rain")
            or study.has_column("mean_rain")
            or not (study.settings.inputs.rain or study.on_grid)
        ):
            return self._of(
                _complete_column(study, "year_rain"), _complete_column(study, "mean_rain")
            )
        return self.at_gauges(study)

    def _of(self, year_mm: Field, mean_mm: Field) -> Correction:
        def of_means(zone: Mapping[str, Array], whole: Mapping[str, float]) -> Array:
            overall = (whole["year_rain_mm"], whole["rain_mm"]) if self.counts_whole_area else ()
            return rain_factor(zone["year_rain_mm"], zone["rain_mm"], *overall)

        return Correction({"year_rain_mm": year_mm, "rain_mm": mean_mm}, of_means)

    def at_gauges(self, study: Study) -> Correction:
        gauges = study.gauges
        first, last = gauges.record.years
        year, mean = self.year or last, gauges.record.yearly_mm
        in_year = gauges.record.rain_in(year)
        both = [gauge for gauge in mean.index if gauge in in_year.index]
        if not both or not year or first == last == year:
            message = tr(
                "α needs a complete year of rain ({year}) and a mean over several years, which "
                "{file} does not hold.",
                year=year or "?",
                file=gauges.record.file,
            )
            raise InputError(
                "rain_years",
                message,
                tr("Choose another year, or give both in the statistics table."),
            )
        study.problems.info(
            "alpha_year",
            tr(
                "α compares the rain of {year} with the mean of {first}–{last}.",
                year=year,
                first=first,
                last=last,
            ),
        )
        return self._of(gauges.spread(in_year[both]), gauges.spread(mean[both]))


class HetaoRain(ZoneRain):
    about = About(
        "hetao",
        msg("As the Hetao study, which counts a dry year twice"),
        "α = (R/Rₘ)(r/rₘ)",
        msg("Wang et al. 2023"),
        ("rain",),
        symbols=msg(
            "R and r are the year's rain in the whole area and in the zone; Rₘ and rₘ are their "
            "long-term means."
        ),
    )
    counts_whole_area = True


class SlopeRatio(CorrectionMethod):
    about = About(
        "slope",
        msg("The zone's slope over the mean"),
        "β = (s/sₘ)^b",
        msg("Wang et al. 2023"),
        ("dem",),
        symbols=msg("s is the zone's mean slope, and sₘ that of the whole area."),
    )
    exponent: float = setting(0.6104, "Exponent b", ge=0, le=3)

    def correction(self, study: Study) -> Correction:
        from_table = study.has_column("slope") or not study.on_grid
        slope = _complete_column(study, "slope") if from_table else study.relief.slope_deg
        return Correction(
            {"slope_deg": slope},
            lambda zone, whole: terrain_factor(
                zone["slope_deg"], whole["slope_deg"], self.exponent
            ),
        )


RAIN_FACTOR: Slot[CorrectionMethod] = Slot(
    ("export", "rain_factor"), msg("Rain factor α"), (CorrectionMethod, HetaoRain, ZoneRain)
)
TERRAIN_FACTOR: Slot[CorrectionMethod] = Slot(
    ("export", "terrain_factor"), msg("Terrain factor β"), (CorrectionMethod, SlopeRatio)
)
