"""Vegetation cover from NDVI, for one date or weighted over several by each period's share of R."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.problems import Fix, InputError
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod
from engine.project.input_schema import NDVI_COMBINATIONS
from engine.study.common.cells import Cells, Field

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.common.domain import GridDomain
    from engine.study.common.notes import Notes
    from engine.study.land.land_use import LandUse
    from engine.study.ndvi import Ndvi

# Gives each month's share of the year's R. Only NDVI of several dates needs it.
ErosivityShares = Callable[[], Array]
_BINS_PER_UNIT = 10_000
_LIMIT_QUANTILES = {"percentiles": (0.05, 0.95), "extremes": (1e-12, 1.0)}


def vegetation_cover(ndvi: Array, low: float, high: float) -> Array:
    """The covered share of the ground, between the NDVI of bare ground and of full cover."""
    return np.clip((ndvi - low) / (high - low), 0.0, 1.0)


def period_weights(months: list[int], shares: Array) -> Array:
    """A weight for each image: the share of R of the months that are nearest to its date.

    A month that is as near to two images goes half to each.
    """
    months_apart = np.abs(np.arange(1, 13)[:, None] - np.array(months)[None, :])
    months_apart = np.minimum(months_apart, 12 - months_apart)
    nearest = months_apart == months_apart.min(axis=1, keepdims=True)
    return shares @ (nearest / nearest.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Vegetation:
    """The NDVI images with their weights, and the NDVI of bare ground and of full cover."""

    images: list[Field]
    weights: list[float]
    low: float
    high: float

    def mean_over_dates(self, cells: Cells, formula: Callable[[Array], Array]) -> Array:
        """The weighted mean of `formula(cover)`, with cover from 0 to 1."""
        terms = [
            weight * formula(vegetation_cover(cells[image], self.low, self.high))
            for image, weight in zip(self.images, self.weights, strict=True)
        ]
        return np.sum(terms, axis=0)


class UsesNdvi(FactorMethod):
    """A method for C that works from vegetation cover."""

    limits: str = setting(
        "percentiles",
        "NDVI of bare and of full cover",
        options={
            "percentiles": msg("5th and 95th percentiles on land"),
            "extremes": msg("Least and greatest on land"),
        },
    )
    ndvi_low: float | None = setting(None, "NDVI of bare ground (blank: as above)", ge=-1, le=1)
    ndvi_high: float | None = setting(None, "NDVI of full cover (blank: as above)", ge=-1, le=1)

    def vegetation(
        self,
        ndvi: Ndvi,
        landuse: LandUse,
        area: StudyArea,
        notes: Notes,
        erosivity_shares: ErosivityShares,
    ) -> Vegetation:
        images = [image.values for image in ndvi.images()]
        months = [image.month for image in ndvi.images() if image.month]
        weights = _weights_of(months, erosivity_shares) if len(images) > 1 else [1.0]
        low, high = self.ndvi_low, self.ndvi_high
        if low is None or high is None:
            found_low, found_high = _quantiles_on_land(
                images, _LIMIT_QUANTILES[self.limits], landuse.water.field, area.grid_domain()
            )
            low = found_low if low is None else low
            high = found_high if high is None else high
        if not high - low > 0.001:
            message = tr(
                "NDVI of full cover ({high:.3g}) is not above that of bare ground ({low:.3g}).",
                low=low,
                high=high,
            )
            raise InputError("out_of_range", message, tr("Enter both limits."))
        notes.used("NDVI", tr("Bare ground"), low, "", tr("This project"))
        notes.used("NDVI", tr("Full cover"), high, "", tr("This project"))
        return Vegetation(images, weights, low, high)


def _weights_of(months: list[int], erosivity_shares: ErosivityShares) -> list[float]:
    try:
        return list(period_weights(months, erosivity_shares()).tolist())
    except InputError as failure:
        if failure.problems[0].code not in ("missing_input", "rain_too_coarse"):
            raise
        message = tr("NDVI of several dates is weighted by monthly rain, which the project lacks.")
        fixes = [
            Fix(tr(NDVI_COMBINATIONS[way]), {("inputs", "ndvi", "combine"): way})
            for way in ("mean", "max")
        ]
        raise InputError("missing_input", message, "", *fixes) from failure


def _quantiles_on_land(
    images: list[Field], quantiles: tuple[float, float], is_water: Field, domain: GridDomain
) -> list[float]:
    """NDVI's quantiles, from a histogram as fine as NDVI is published: no grid is held whole."""

    def histogram(cells: Cells) -> Array:
        land = cells[domain.inside] & ~cells.full(is_water)
        values = np.concatenate([cells[image][land] for image in images])
        bins = np.rint((values[~np.isnan(values)] + 1) * _BINS_PER_UNIT).astype(np.intp)
        return np.bincount(np.clip(bins, 0, 2 * _BINS_PER_UNIT), minlength=2 * _BINS_PER_UNIT + 1)

    cumulative = np.cumsum(domain.sum_of_blocks(histogram))
    return [
        float(np.searchsorted(cumulative, share * cumulative[-1])) / _BINS_PER_UNIT - 1
        for share in quantiles
    ]
