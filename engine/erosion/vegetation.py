"""Vegetation cover from NDVI, for one date or weighted over several by each period's share of R."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.problems import InputError
from engine.core.settings import setting
from engine.erosion.erosivity import monthly_shares
from engine.erosion.factor import FactorMethod
from engine.study.cells import Cells, Field
from engine.study.coefficients import UsedValue

if TYPE_CHECKING:
    from engine.study.study import Study

_BINS_PER_UNIT = 10_000


def vegetation_cover(ndvi: Array, low: float, high: float) -> Array:
    """From 0 to 1."""
    return np.clip((ndvi - low) / (high - low), 0.0, 1.0)


def period_weights(months: list[int], shares: Array) -> Array:
    """Each month's share goes to the image nearest to it, in equal parts where two are."""
    apart = np.abs(np.arange(1, 13)[:, None] - np.array(months)[None, :])
    apart = np.minimum(apart, 12 - apart)
    nearest = apart == apart.min(axis=1, keepdims=True)
    return shares @ (nearest / nearest.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Vegetation:
    images: list[Field]
    weights: list[float]
    low: float
    high: float

    def weighted(self, cells: Cells, formula: Callable[[Array], Array]) -> Array:
        """The mean over the dates of a function of cover."""
        parts = (
            weight * formula(vegetation_cover(cells[image], self.low, self.high))
            for image, weight in zip(self.images, self.weights, strict=True)
        )
        return np.sum(list(parts), axis=0)


class UsesNdvi(FactorMethod):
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

    def vegetation(self, study: Study) -> Vegetation:
        months, images = zip(*study.ndvi, strict=True)
        weights = (
            period_weights(list(months), monthly_shares(study)).tolist()
            if len(images) > 1
            else [1.0]
        )
        low, high = self.ndvi_low, self.ndvi_high
        if low is None or high is None:
            found = _limits(
                study, list(images), (0.05, 0.95) if self.limits == "percentiles" else (1e-12, 1.0)
            )
            low, high = found[0] if low is None else low, found[1] if high is None else high
        if not high - low > 0.001:
            message = tr(
                "NDVI of full cover ({high:.3g}) is not above that of bare ground ({low:.3g}).",
                low=low,
                high=high,
            )
            raise InputError("out_of_range", message, tr("Enter both limits."))
        study.used += [
            UsedValue("NDVI", title, value, "", tr("This project"))
            for title, value in ((tr("Bare ground"), low), (tr("Full cover"), high))
        ]
        return Vegetation(list(images), weights, low, high)


def _limits(study: Study, images: list[Field], quantiles: tuple[float, float]) -> list[float]:
    """From a histogram as fine as NDVI is published, since the grid is never held whole."""
    site, water = study.grid_site, study.water

    def histogram(cells: Cells) -> Array:
        land = cells[site.inside] & ~cells.full(water)
        values = np.concatenate([cells[image][land] for image in images])
        bins = np.rint((values[~np.isnan(values)] + 1) * _BINS_PER_UNIT).astype(np.intp)
        return np.bincount(np.clip(bins, 0, 2 * _BINS_PER_UNIT), minlength=2 * _BINS_PER_UNIT + 1)

    counted = np.cumsum(sum(site.each_block(histogram)))
    return [
        float(np.searchsorted(counted, share * counted[-1])) / _BINS_PER_UNIT - 1
        for share in quantiles
    ]
