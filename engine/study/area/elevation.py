"""Reads the DEM onto the grid, whole. Both sub-basins and the terrain's fields come from it."""

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.parallel import in_parallel
from engine.core.problems import InputError
from engine.core.resources import require_memory
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.grid import Window, coarser_fix
from engine.inputs.maps.polygons import Polygons
from engine.project.input_schema import DemInput
from engine.project.schema import TerrainSettings
from engine.study.area.grid_plan import GridPlan, polygon_mask
from engine.study.common.filler import dem_filler, warn_of_filler
from engine.study.common.workspace import Workspace
from engine.terrain.elevation_grid import ElevationGrid, bordered, inner

_TO_METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": 0.3048}
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0
_BYTES_PER_CELL = 16  # at the peak of a run, as measured on 207 million cells


class Elevation:
    """The DEM on the grid. Its routing is kept in the cache from one run to the next."""

    def __init__(
        self, spec: DemInput | None, settings: TerrainSettings, plan: GridPlan, workspace: Workspace
    ) -> None:
        self.is_given = spec is not None
        self.settings = settings
        self._plan, self._workspace = plan, workspace
        self.raster = workspace.files.lazy_input("dem", spec, self._aligned_raster)
        self.terrain = workspace.files.lazy_input("dem", spec, self._cached_terrain)

    def cache_key(self) -> object:
        """Names all that the terrain depends on."""
        clip = self._clipping_polygons()
        return self.raster().key, self.settings.as_invest, clip and clip.key

    def _clipping_polygons(self) -> Polygons | None:
        """InVEST cuts the DEM to the study area before it routes."""
        return self._plan.boundary() if self.settings.as_invest else None

    def _aligned_raster(self, spec: DemInput) -> AlignedRaster:
        source = self._workspace.files.raster("inputs.dem", spec)
        filler = dem_filler(source)
        warn_of_filler(source, filler, self._workspace.problems)
        file, to_metres = source.files[0], _TO_METRES[spec.unit]
        reading = ReadOptions(
            nodata=tuple(filler), scale=file.scale * to_metres, offset=file.offset * to_metres
        )
        return AlignedRaster(source, reading, self._plan.grid(), None)

    def _cached_terrain(self, spec: DemInput) -> ElevationGrid:
        return self._workspace.cache.keep_one("terrain", self.cache_key(), self._read_terrain)

    def _read_terrain(self) -> ElevationGrid:
        grid, raster = self._plan.grid(), self.raster()
        require_memory(
            grid.rows * grid.cols * _BYTES_PER_CELL, lambda shrink: coarser_fix(grid, shrink)
        )
        heights = bordered(grid)
        clip = self._clipping_polygons()
        mask = None if clip is None else polygon_mask(clip, grid, None)

        def read_tile(tile: Window) -> None:
            values = raster.read(tile)
            if mask is not None:
                values = np.where(mask.read(tile) > 0, values, np.nan)
            inner(heights)[tile.slices] = values

        in_parallel(read_tile, grid.whole.blocks(), self._workspace.progress)
        self._refuse_impossible_heights(heights, raster.source.name)
        return ElevationGrid(heights, grid, fill_first=self.settings.as_invest)

    def _refuse_impossible_heights(self, heights: Array, file: str) -> None:
        low, high = np.fmin.reduce(heights, axis=None), np.fmax.reduce(heights, axis=None)
        if low < _LOWEST_M or high > _HIGHEST_M:
            message = tr(
                "{file} has heights from {low:g} to {high:g} m, which cannot be.",
                file=file,
                low=low,
                high=high,
            )
            impossible = float(low if low < _LOWEST_M else high)
            fix = self._workspace.problems.fix(
                tr("{value} means no data", value=f"{impossible:g}"), {("nodata",): [impossible]}
            )
            mend = tr("Check the unit of height, and the value that means no data.")
            raise InputError("out_of_range", message, mend, fix)
