"""How much of the study area a layer covers, and the range of its values there."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.i18n import tr
from engine.core.parallel import in_parallel
from engine.core.problems import InputError, ProblemsError
from engine.inputs.maps.aligned_raster import AlignedRaster
from engine.inputs.maps.grid import Window
from engine.study.cells import Field, constant

if TYPE_CHECKING:
    from engine.study.study import Study


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    mean: float


def report_coverage(
    study: Study, file: str, valid: int, needed: int, gaps: int, filled: int
) -> None:
    """Counts of cells in the study area: with data; where data is needed; and of those, without."""
    study.coverage[file] = 1 - gaps / needed if needed else 1.0
    if not valid:
        message = tr("{file} has no data anywhere in the study area.", file=file)
        raise InputError(
            "no_overlap", message, tr("Check that it is the right file, and its coordinate system.")
        )
    cell_km2 = study.grid.cell_km2
    if filled:
        message = tr(
            "{file}: small gaps of {area:.3g} km² in all take the nearest value.",
            file=file,
            area=filled * cell_km2,
        )
        study.problems.info("gaps_filled", message)
    if gaps:
        message = tr(
            "{file} has no data on {area:.4g} km² of the study area. What depends on it is not "
            "assessed there.",
            file=file,
            area=gaps * cell_km2,
        )
        if gaps > 0.01 * needed:
            study.problems.warn(
                "gaps", message, tr("Use a file that covers the whole area, or set a boundary.")
            )
        else:
            study.problems.info("gaps", message)


def beyond_cells(study: Study) -> int:
    """The study area beyond the grid, which the layer that sets the grid does not cover."""
    return round(float(study.ground.beyond_km2.sum()) / study.grid.cell_km2)


def needed_where(study: Study, soil: bool) -> Field:
    """Where a layer's gap costs something: not where the DEM has one too, nor soil under water."""
    site, height = study.grid_site, constant(0.0)
    if study.settings.erosion and study.settings.inputs.dem:
        with contextlib.suppress(ProblemsError):
            height = study.relief.height_m
    water = study.water if soil else constant(False)
    return lambda cells: cells[site.inside] & ~np.isnan(cells[height]) & ~cells[water]


def need_key(study: Study, soil: bool) -> object:
    """Names all that `needed_where` depends on."""
    dem = None
    if study.settings.erosion and study.settings.inputs.dem:
        with contextlib.suppress(ProblemsError):
            dem = study.terrain_key
    return study.grid_site.key, dem, soil and study.water_key


def survey(study: Study, layer: AlignedRaster, soil: bool = False) -> Range:
    """Reports the layer's gaps. Water needs no `soil`."""
    site, is_needed = study.grid_site, needed_where(study, soil)

    def measure(tile: Window) -> tuple[float, ...]:
        cells = site.cells(tile)
        inside = cells[site.inside]
        if not inside.any():
            return 0, 0, 0, 0, 0.0, np.inf, -np.inf
        values = layer.read(tile)
        known = inside & ~np.isnan(values)
        needed = cells[is_needed]
        filled = layer.filled_in(tile)
        valid = values if known.all() else values[known]
        counts = (known, needed, needed & ~known, False if filled is None else filled & needed)
        return (
            *map(np.count_nonzero, counts),
            valid.sum(dtype=float),
            valid.min(initial=np.inf),
            valid.max(initial=-np.inf),
        )

    key = (layer.key, need_key(study, soil))
    name = f"survey {layer.source.name} {layer.reading.band}"
    tiles = np.array(
        study.cache.latest(
            name, key, lambda: in_parallel(measure, site.frame.blocks(), study.progress)
        )
    )
    valid, needed, gaps, filled = (int(count) for count in tiles[:, :4].sum(axis=0))
    report_coverage(study, layer.source.name, valid, needed, gaps, filled)
    return Range(
        float(tiles[:, 5].min()), float(tiles[:, 6].max()), float(tiles[:, 4].sum() / valid)
    )
