"""The export model's rain factor α and terrain factor β, by zone."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError, Problems
from engine.core.settings import setting
from engine.study.common.cells import Field

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.common.notes import Notes
    from engine.study.rain.gauges import Gauges
    from engine.study.rain.rain import Rain
    from engine.study.terrain import Dem
    from engine.study.zone_statistics import ZoneStatistics


def rain_factor(
    zone_mm: Array, zone_mean_mm: Array, whole_mm: float = 1.0, whole_mean_mm: float = 1.0
) -> Array:
    """α: the year's rain over its long-term mean, in the zone and, if given, in the whole area."""
    return whole_mm / whole_mean_mm * zone_mm / zone_mean_mm


def terrain_factor(zone_slope: Array, mean_slope: float, exponent: float) -> Array:
    """β: the zone's mean slope over that of the whole area, to a power. It is 1 on a plain."""
    return (zone_slope / mean_slope) ** exponent if mean_slope else np.ones_like(zone_slope)


@dataclass(frozen=True)
class Correction:
    """A factor on each zone's export load, worked out from the means of some fields."""

    fields: dict[str, Field]
    # Takes the fields' means by zone number and over the whole area, and gives the factors.
    of_means: Callable[[Mapping[str, Array], Mapping[str, float]], Array]


class CorrectionMethod(Method):
    """A method for α or β."""

    def correction(self, *args: Any, **kwargs: Any) -> Correction | None:
        """Each method names the data that it needs as its arguments."""
        raise NotImplementedError


class NoCorrection(CorrectionMethod):
    """Leaves the export loads as they are."""

    about = About("none", msg("Not used"))

    def correction(self) -> None:
        return None


def _complete_column(statistics: ZoneStatistics, area: StudyArea, column_id: str) -> Field:
    """A column of the statistics that may have no blank, since it enters every zone's factor."""
    table = statistics.table()
    if blank := table.blank_in(column_id):
        message = tr(
            "{file}: {quantity} is not given for {classes}.",
            file=table.file,
            quantity=table.headers[column_id],
            classes=listed(blank),
        )
        raise InputError("missing_value", message, tr("Fill it in."))
    area.require_size()
    return statistics.field(column_id)


class ZoneRain(CorrectionMethod):
    """α from each zone's own rain: the statistics' columns if it has them, else the gauges'."""

    about = About(
        "zone",
        msg("The zone's rain over its mean"),
        "α = r/rₘ",
        needs=("rain",),
        symbols=msg("r is the zone's rain in the year, and rₘ its long-term mean."),
    )
    counts_whole_area: ClassVar[bool] = False
    year: int | None = setting(None, "Year, with gauges (blank: the last)", ge=1800, le=2200)

    def correction(
        self, rain: Rain, statistics: ZoneStatistics, area: StudyArea, notes: Notes
    ) -> Correction:
        table_has_rain = statistics.has_column("year_rain") or statistics.has_column("mean_rain")
        is_table_only = not rain.is_given and not area.has_grid
        if table_has_rain or is_table_only:
            year_mm = _complete_column(statistics, area, "year_rain")
            return self._of_rain(year_mm, _complete_column(statistics, area, "mean_rain"))
        return self.from_gauges(rain.gauges(), notes.problems)

    def _of_rain(self, year_mm: Field, mean_mm: Field) -> Correction:
        def alpha(zone: Mapping[str, Array], whole: Mapping[str, float]) -> Array:
            if self.counts_whole_area:
                return rain_factor(
                    zone["year_rain_mm"], zone["rain_mm"], whole["year_rain_mm"], whole["rain_mm"]
                )
            return rain_factor(zone["year_rain_mm"], zone["rain_mm"])

        return Correction({"year_rain_mm": year_mm, "rain_mm": mean_mm}, alpha)

    def from_gauges(self, gauges: Gauges, problems: Problems) -> Correction:
        """α from the gauges that have both the year's rain and a long-term mean."""
        first, last = gauges.record.years
        year = self.year or last
        mean_mm, year_mm = gauges.record.yearly_mm, gauges.record.rain_in(year)
        usable = [gauge for gauge in mean_mm.index if gauge in year_mm.index]
        if not usable or not year or first == last == year:
            message = tr(
                "α needs a complete year of rain ({year}) and a mean over several years, which "
                "{file} does not hold.",
                year=year or "?",
                file=gauges.record.file,
            )
            mend = tr("Choose another year, or give both in the statistics table.")
            raise InputError("rain_years", message, mend)
        message = tr(
            "α compares the rain of {year} with the mean of {first}–{last}.",
            year=year,
            first=first,
            last=last,
        )
        problems.info("alpha_year", message)
        return self._of_rain(
            gauges.interpolate({gauge: year_mm[gauge] for gauge in usable}),
            gauges.interpolate({gauge: mean_mm[gauge] for gauge in usable}),
        )


class HetaoRain(ZoneRain):
    """α from the zone's rain and from that of the whole area."""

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
    """β from each zone's mean slope: the statistics' column if it has one, else the DEM's."""

    about = About(
        "slope",
        msg("The zone's slope over the mean"),
        "β = (s/sₘ)^b",
        msg("Wang et al. 2023"),
        ("dem",),
        symbols=msg("s is the zone's mean slope, and sₘ that of the whole area."),
    )
    exponent: float = setting(0.6104, "Exponent b", ge=0, le=3)

    def correction(self, dem: Dem, statistics: ZoneStatistics, area: StudyArea) -> Correction:
        if statistics.has_column("slope") or not area.has_grid:
            slope = _complete_column(statistics, area, "slope")
        else:
            slope = dem.relief().slope_deg
        return Correction(
            {"slope_deg": slope},
            lambda zone, whole: terrain_factor(
                zone["slope_deg"], whole["slope_deg"], self.exponent
            ),
        )


RAIN_FACTOR: Slot[CorrectionMethod] = Slot(
    ("export", "rain_factor"), msg("Rain factor α"), (NoCorrection, HetaoRain, ZoneRain)
)
TERRAIN_FACTOR: Slot[CorrectionMethod] = Slot(
    ("export", "terrain_factor"), msg("Terrain factor β"), (NoCorrection, SlopeRatio)
)
