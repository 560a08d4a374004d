"""Soil loss, A = R K LS C P, as a field."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, InputError
from engine.core.quantity_keys import HM2_PER_KM2
from engine.study.common.cells import Cells, Field, constant, quantity_by_number
from engine.study.common.zone_sums import zone_sums

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.area.zones import Zones
    from engine.study.common.domain import GridDomain
    from engine.study.common.whole_grid_steps import WholeGridSteps
    from engine.study.zone_statistics import ZoneStatistics


@dataclass(frozen=True)
class SoilLoss:
    """The erosion model's fields. There are no factors where the table gives soil loss itself."""

    modulus: Field  # t/(km²·a)
    factors: dict[str, Field] = field(default_factory=dict)  # as multiplied: r, k, ls, c and p
    cell_factors: dict[str, Field] = field(default_factory=dict)  # before any averaging by zone
    tolerance_t_km2: float | None = None  # None where cells hold zone means, which have no grade


def soil_loss_t_hm2(r: Array, k: Array, ls: Array, c: Array, p: Array) -> Array:
    return r * k * ls * c * p


def modulus_of(factors: dict[str, Field], is_water: Field, is_stream: Field | None = None) -> Field:
    """Soil loss in t/(km²·a). Water needs no K; streams, if they are given, lose no soil."""

    def modulus(cells: Cells) -> Array:
        r, k, ls, c, p = (cells[factors[name]] for name in ("r", "k", "ls", "c", "p"))
        if np.isnan(k).any():
            k = np.where(cells[is_water] & np.isnan(k), 0, k)
        loss = soil_loss_t_hm2(r, k, ls, c, p) * HM2_PER_KM2
        return loss if is_stream is None else loss * ~cells[is_stream]

    return modulus


def averaged_by_zone(
    factors: dict[str, Field],
    modulus: Field,
    zones: Zones | None,
    domain: GridDomain,
    steps: WholeGridSteps,
) -> dict[str, Field]:
    """Each factor's mean by zone, as in the Heihe study, over the cells where `modulus` is known."""
    zone = zones.index if zones else constant(0)
    zone_count = len(zones.names) if zones else 0

    def is_known(cells: Cells) -> Array:
        return cells[domain.inside] & ~np.isnan(cells[modulus])

    def block_sums(cells: Cells) -> Array:
        return np.array(
            [zone_sums(cells, zone, is_known, factor, zone_count) for factor in factors.values()]
        )

    def compute_means() -> Array:
        """A row for each factor, and a column for each zone number."""
        sums = domain.sum_of_blocks(block_sums)
        with np.errstate(invalid="ignore"):
            return (sums[:, 0] / sums[:, 1]).astype(np.float32)

    means = steps.add(compute_means)

    def mean_factor(row: int, cells: Cells) -> Array:
        return np.where(cells[is_known], means()[row].take(cells[zone]), np.nan)

    return {name: partial(mean_factor, row) for row, name in enumerate(factors)}


def soil_loss_from_table(statistics: ZoneStatistics, area: StudyArea) -> SoilLoss:
    """From a column of each zone's soil loss, spread evenly over the zone; or of its modulus."""
    if statistics.has_column("soil_loss"):
        statistics.warn_of_blanks("soil_loss")
        domain, zones = area.domain(), area.zones(area.statistics_layer)
        zone_km2 = domain.sum_of_blocks(
            lambda cells: zone_sums(
                cells, zones.index, domain.inside, domain.inside, len(zones.names)
            )[1]
        )
        with np.errstate(all="ignore"):
            modulus = np.array(statistics.by_zone("soil_loss")) / zone_km2[1:]
        return SoilLoss(quantity_by_number(zones.index, modulus))
    if statistics.has_column("modulus"):
        area.require_size()
        return SoilLoss(statistics.field("modulus"))
    raise InputError(
        "missing_model",
        tr("Sediment and adsorbed loads need soil loss."),
        tr("Turn on the erosion model, or add soil loss or its modulus to the statistics table."),
        Fix(tr("Compute soil loss"), {("erosion",): {}}),
    )
