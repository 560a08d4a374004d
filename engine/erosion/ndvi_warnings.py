"""Warns where C from NDVI misleads: on cropland in summer, and on paved land."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, Problems
from engine.core.vocabulary import CROPLAND, LAND_CLASSES
from engine.study.common.cells import Cells, Field, constant

if TYPE_CHECKING:
    from engine.study.common.domain import GridDomain
    from engine.study.maps.class_map import ClassMap

_PAVED = ("built", "transport")
_MOST_PAVED_C = 0.2  # the greatest that any of the studies gives it
_KEEP_KEY = ("erosion", "c", "keep")


def warn_where_ndvi_misleads(
    c_factor: Field,
    kept: list[str],
    landuse_map: ClassMap | None,
    domain: GridDomain,
    problems: Problems,
) -> None:
    """`kept` are the land classes whose C comes from the table, and not from NDVI."""
    # Without a land-use map, any land may be cropland.
    is_crop, is_paved, paved = constant(True), constant(False), []
    if landuse_map:
        from_ndvi = {each.land_class for each in landuse_map.present} - set(kept)
        paved = [land_class for land_class in _PAVED if land_class in from_ndvi]
        is_paved = landuse_map.is_among(paved)
        is_crop = landuse_map.is_among([each for each in CROPLAND if each in from_ndvi])

    def count(cells: Cells) -> Array:
        values, inside = cells.full(c_factor), cells.full(domain.inside)
        on_crops, on_paving = values[inside & cells[is_crop]], values[inside & cells[is_paved]]
        on_paving = on_paving[~np.isnan(on_paving)]
        zeros = np.count_nonzero(on_crops == 0)
        return np.array([on_crops.size, zeros, on_paving.size, on_paving.sum(dtype=float)])

    crop_cells, crop_zeros, paved_cells, paved_sum = domain.sum_of_blocks(count).tolist()
    if crop_zeros > 0.005 * crop_cells:
        _warn_of_cropland_without_loss(crop_zeros / crop_cells, kept, bool(landuse_map), problems)
    if paved_sum > _MOST_PAVED_C * paved_cells:
        _warn_of_bare_towns(paved, paved_sum / paved_cells, kept, problems)


def _warn_of_cropland_without_loss(
    share: float, kept: list[str], has_map: bool, problems: Problems
) -> None:
    message = tr(
        "C is zero from 78.3% cover, so {share:.0%} of {land} gets no soil loss at all. "
        "A summer image erases the erosion of cropland.",
        share=share,
        land=tr("the cropland") if has_map else tr("the study area"),
    )
    mend = tr("Use images of several seasons, or table values for cropland.")
    fix = Fix(tr("Cropland keeps its table value"), {_KEEP_KEY: [*kept, *CROPLAND]})
    fixes = [fix] if has_map else []
    report = problems.warn if share > 0.01 else problems.info
    report("cover_erases", message, mend, *fixes)


def _warn_of_bare_towns(
    paved: list[str], mean_c: float, kept: list[str], problems: Problems
) -> None:
    message = tr(
        "NDVI takes roofs and paving for bare soil: {land} gets a mean C of {value:.2f}, and "
        "so too much soil loss.",
        land=listed(tr(LAND_CLASSES[each]) for each in paved),
        value=mean_c,
    )
    fix = Fix(tr("Keep its table value"), {_KEEP_KEY: [*kept, *paved]})
    mend = tr("Add it to the land that keeps its table value.")
    problems.warn("cover_of_towns", message, mend, fix)
