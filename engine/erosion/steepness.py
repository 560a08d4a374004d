"""The slope steepness factor S, from the sine of the slope."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg
from engine.core.methods import About
from engine.core.settings import setting
from engine.core.vocabulary import LAND_CLASSES
from engine.erosion.factor import FactorMethod, factor_slot
from engine.study.common.cells import Field, constant

if TYPE_CHECKING:
    from engine.study.land.land_use import LandUse
    from engine.study.terrain import Dem
    from engine.study.zone_statistics import ZoneStatistics

_SINE_5, _SINE_10 = math.sin(math.radians(5)), math.sin(math.radians(10))
_SINE_9_PERCENT = math.sin(math.atan(0.09))
_THETA = msg("θ is the slope.")


def liu(sine: Array, gentle: Array | bool = False) -> Array:
    """S by Liu Baoyuan's three branches. Where `gentle` is true, the first holds at any slope."""
    steep = np.where(sine < _SINE_10, 16.8 * sine - 0.5, 21.91 * sine - 0.96)
    return np.where((sine < _SINE_5) | gentle, 10.8 * sine + 0.03, steep)


def mccool(sine: Array) -> Array:
    return np.where(sine < _SINE_9_PERCENT, 10.8 * sine + 0.03, 16.8 * sine - 0.5)


def wischmeier_steepness(sine: Array) -> Array:
    return 65.41 * sine**2 + 4.56 * sine + 0.065


def _slope_sine(dem: Dem, statistics: ZoneStatistics) -> Field:
    """From the DEM; without one, from the statistics' column of mean slope."""
    if dem.is_given or not statistics.has_column("slope"):
        return dem.relief().slope_sine
    slope_deg = statistics.field("slope")
    return lambda cells: np.sin(np.radians(cells[slope_deg]))


class Liu(FactorMethod):
    """S with a branch of its own for slopes over 10°."""

    about = About(
        "liu",
        msg("Liu Baoyuan, for steep land too"),
        "S = 10.8 sin θ + 0.03 (θ < 5°); 16.8 sin θ − 0.5 (θ < 10°); 21.91 sin θ − 0.96",
        msg("Liu Baoyuan; Hu et al. 2023"),
        ("dem",),
        symbols=_THETA,
    )
    max_slope_deg: float = setting(90.0, "Steeper slopes count as", unit="°", gt=0, le=90)
    gentle: list[str] = setting([], "Land that keeps the first branch", options=LAND_CLASSES)

    def field(self, dem: Dem, statistics: ZoneStatistics, landuse: LandUse) -> Field:
        sine = _slope_sine(dem, statistics)
        greatest_sine = math.sin(math.radians(self.max_slope_deg))
        gentle = landuse.classified_map().is_among(self.gentle) if self.gentle else constant(False)
        return lambda cells: liu(np.minimum(cells[sine], greatest_sine), cells[gentle])


class McCool(FactorMethod):
    """The RUSLE's S."""

    about = About(
        "mccool",
        "McCool",
        "S = 10.8 sin θ + 0.03 (tan θ < 9%); 16.8 sin θ − 0.5",
        msg("McCool et al."),
        ("dem",),
        symbols=_THETA,
    )

    def field(self, dem: Dem, statistics: ZoneStatistics) -> Field:
        sine = _slope_sine(dem, statistics)
        return lambda cells: mccool(cells[sine])


class WischmeierSteepness(FactorMethod):
    """The USLE's S."""

    about = About(
        "wischmeier",
        "Wischmeier",
        "S = 65.41 sin²θ + 4.56 sin θ + 0.065",
        msg("Wischmeier and Smith 1978; Xu et al. 2006"),
        ("dem",),
        symbols=_THETA,
    )

    def field(self, dem: Dem, statistics: ZoneStatistics) -> Field:
        sine = _slope_sine(dem, statistics)
        return lambda cells: wischmeier_steepness(cells[sine])


S = factor_slot("s", Liu, McCool, WischmeierSteepness)
