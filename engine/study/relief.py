"""The DEM of a study: read whole, checked, and offered as fields."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.parallel import in_parallel
from engine.core.problems import InputError
from engine.core.resources import require_memory
from engine.inputs.maps.aligned_raster import AlignedRaster, Reading
from engine.inputs.maps.crs import ground_cell_m
from engine.inputs.maps.grid import Window, coarser_fix
from engine.inputs.maps.raster_source import RasterSource
from engine.study.cells import Cells, Field
from engine.study.coverage import beyond_cells, report_coverage
from engine.study.layout import drawn_area
from engine.terrain.slope import steepness
from engine.terrain.terrain import Terrain, bordered, inner

if TYPE_CHECKING:
    from engine.study.study import Study

_TO_METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": 0.3048}
_HEIGHTS_M = (-500.0, 9000.0)
_BYTES_PER_CELL = 16  # at the peak of a run, as measured on 207 million cells
MOST_BYTES_PER_CELL = 22  # with connectivity
_COARSE_M = 60.0


def _rim(source: RasterSource) -> list[float]:
    """0 around a DEM whose ground never comes near 0 is filler, and would be a cliff."""
    corners = source.corner_values()
    if source.stated_nodata is not None:
        return []
    for filler in (0.0, 255.0):
        if corners.count(filler) >= 2:
            ground = source.sample()
            ground = ground[ground != filler]
            if ground.size and np.abs(ground.astype(float) - filler).min() > 5 + 0.02 * float(
                np.ptp(ground)
            ):
                return [filler]
    return []


def dem_layer(study: Study) -> AlignedRaster:
    spec = study.files.spec("dem")
    source = study.files.raster("inputs.dem", spec)
    rim, file = _rim(source), source.files[0]
    study.note_rim(source, rim)
    unit = _TO_METRES[spec.unit]
    reading = Reading(nodata=tuple(rim), scale=file.scale * unit, offset=file.offset * unit)
    return AlignedRaster(source, reading, study.grid, None)


def load_terrain(study: Study, layer: AlignedRaster) -> Terrain:
    grid, as_invest = study.grid, study.settings.terrain.as_invest
    require_memory(
        grid.rows * grid.cols * _BYTES_PER_CELL, lambda shrink: coarser_fix(grid, shrink)
    )
    heights, area = bordered(grid), drawn_area(study, None) if as_invest else None

    def load(tile: Window) -> None:
        values = layer.read(tile)
        inner(heights)[tile.slices] = (
            values if area is None else np.where(area.read(tile) > 0, values, np.nan)
        )

    in_parallel(load, grid.whole.blocks(), study.progress)
    low, high = np.fmin.reduce(heights, axis=None), np.fmax.reduce(heights, axis=None)
    if low < _HEIGHTS_M[0] or high > _HEIGHTS_M[1]:
        message = tr(
            "{file} has heights from {low:g} to {high:g} m, which cannot be.",
            file=layer.source.name,
            low=low,
            high=high,
        )
        odd = float(low if low < _HEIGHTS_M[0] else high)
        fix = study.problems.fix(
            tr("{value} means no data", value=f"{odd:g}"), {("nodata",): [odd]}
        )
        raise InputError(
            "out_of_range",
            message,
            tr("Check the unit of height, and the value that means no data."),
            fix,
        )
    return Terrain(heights, grid, fill_first=as_invest)


class Relief:
    """Fields of the terrain. Asking for one that needs routing schedules that for the run."""

    def __init__(self, study: Study) -> None:
        self._study, self.terrain = study, study.terrain
        self._threshold_km2 = study.settings.terrain.stream_threshold_km2
        site = study.grid_site

        def measure(cells: Cells) -> tuple[float, ...]:
            heights = cells[self.height_m][cells[site.inside]]
            return (
                heights.size,
                np.count_nonzero(~np.isnan(heights)),
                np.fmin.reduce(heights),
                np.fmax.reduce(heights),
            )

        blocks = np.array(
            study.cache.latest(
                "heights", (study.terrain_key, site.key), lambda: site.each_block(measure)
            )
        )
        cells, valid = map(int, blocks[:, :2].sum(axis=0))
        beyond = beyond_cells(study)
        self._source = study.files.raster("inputs.dem", study.files.spec("dem"))
        report_coverage(study, self._source.name, valid, cells + beyond, cells + beyond - valid, 0)
        study.ranges[self._source.name] = (np.nanmin(blocks[:, 2]), np.nanmax(blocks[:, 3]), "m")
        if study.settings.terrain.as_invest:
            self.route()

    def route(self) -> None:
        self._study.before_run(lambda: self.terrain.flow)
        if self._study.will_run:
            self.terrain.start_routing()

    def height_m(self, cells: Cells) -> Array:
        return inner(self.terrain.heights)[cells.window.slices]

    def _gradients(self, cells: Cells) -> tuple[Array, Array]:
        return self.terrain.gradients(cells.window)

    def slope(self, cells: Cells) -> Array:
        """Rise over run."""
        return steepness(*cells[self._gradients])

    def slope_deg(self, cells: Cells) -> Array:
        degrees: Array = np.arctan(cells[self.slope]) * np.float32(180 / np.pi)
        return degrees

    def sine(self, cells: Cells) -> Array:
        slope = cells[self.slope]
        sine: Array = slope / np.sqrt(1 + slope * slope)
        return sine

    def aspect_width(self, cells: Cells) -> Array:
        """|sin| + |cos| of the aspect; 1 on a flat."""
        east, south = cells[self._gradients]
        return np.fmax((np.abs(east) + np.abs(south)) / cells[self.slope], 1)

    def step_m(self, cells: Cells) -> Array:
        return self.terrain.steps_m(cells.window)

    @cached_property
    def upslope_cells(self) -> Field:
        """The cells that drain through each, itself included."""
        self.route()
        return lambda cells: self.terrain.on_grid(self.terrain.flow.upslope)[cells.window.slices]

    @cached_property
    def is_stream(self) -> Field:
        upslope, least = self.upslope_cells, self.terrain.stream_cells(self._threshold_km2)
        return lambda cells: cells[upslope] > least

    @cached_property
    def slope_length_m(self) -> Field:
        study = self._study
        key = (study.terrain_key, self._threshold_km2)
        lengths = study.before_run(
            lambda: study.cache.latest(
                "slope length", key, lambda: self.terrain.slope_lengths_m(self._threshold_km2)
            )
        )
        return lambda cells: lengths()[cells.window.slices]

    def connectivity(self, cover: Field, as_invest: bool) -> Field:
        """10 to the power of IC, with the C factor as the weight."""
        site = self._study.grid_site
        require_memory(
            site.grid.rows * site.grid.cols * MOST_BYTES_PER_CELL,
            lambda shrink: coarser_fix(site.grid, shrink),
        )
        self.route()

        ratios = self._study.before_run(
            lambda: self.terrain.connectivity(
                lambda tile: site.cells(tile)[cover], self._threshold_km2, as_invest
            )
        )
        return lambda cells: ratios()[cells.window.slices]

    def warn_if_coarse(self) -> None:
        size = max(
            self.terrain.grid.cell_m, min(ground_cell_m(self._source.extent, *self._source.cell))
        )
        if size > _COARSE_M:
            self._study.problems.warn(
                "coarse_dem",
                tr(
                    "Cells of {size:.0f} m are too coarse for slope length: slopes come out too "
                    "gentle and too long.",
                    size=size,
                ),
                tr("Use a DEM of 30 m or finer, or read the results only as a ranking."),
            )
