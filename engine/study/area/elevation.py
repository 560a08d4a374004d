"""Reads the DEM onto the grid, whole. Both sub-basins and the terrain's fields come from it."""

from typing import NamedTuple

import numpy as np

from engine.core.i18n import tr
from engine.core.parallel import in_parallel
from engine.core.problems import InputError
from engine.core.resources import require_memory
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.grid import Window, coarser_fix
from engine.inputs.maps.polygons import Polygons
from engine.project.input_schema import DemInput, Inputs
from engine.project.schema import TerrainSettings
from engine.study.area.dem_resolution import ask_about_finer_files, warn_of_repeated_cells
from engine.study.area.grid_plan import GridPlan, polygon_mask
from engine.study.area.height_units import TO_METRES, doubt_steepness, height_decoding, unit_fixes
from engine.study.area.rivers import read_rivers
from engine.study.common.filler import without_filler
from engine.study.common.tiles import require_fit
from engine.study.common.workspace import Workspace
from engine.terrain.burnt_rivers import BurntRivers
from engine.terrain.elevation_grid import ElevationGrid, bordered, inner
from engine.terrain.smeared_rims import smeared_cells
from engine.terrain.spikes import Spike, spikes_in

_LOWEST_M, _HIGHEST_M = -500.0, 9000.0
_HEIGHTS = Nature(_LOWEST_M, _HIGHEST_M, least_cliff=2.0, is_height=True)
_LEAST_STEP_M = 4.0  # between two tiles
_SAMPLED_ROWS = 64
_BYTES_PER_CELL = 16  # at the peak of a run, as measured on 207 million cells


class _ReadDem(NamedTuple):
    terrain: ElevationGrid
    spikes: list[Spike]
    low_m: float
    high_m: float
    usual_slope: float  # of the median cell
    smeared_cells: int


class Elevation:
    """The DEM on the grid. Its routing is kept in the cache from one run to the next."""

    def __init__(
        self, inputs: Inputs, settings: TerrainSettings, plan: GridPlan, workspace: Workspace
    ) -> None:
        self.is_given = inputs.dem is not None
        self.settings = settings
        self._inputs, self._plan, self._workspace = inputs, plan, workspace
        files = workspace.files
        self.raster = files.lazy_input("dem", inputs.dem, self._aligned_raster)
        self._dem = files.lazy_input("dem", inputs.dem, self._checked_dem)
        self.rivers = files.lazy_input(
            "rivers", inputs.rivers, lambda spec: read_rivers(spec, plan.grid(), workspace)
        )

    def terrain(self) -> ElevationGrid:
        return self._dem().terrain

    def spikes(self) -> list[Spike]:
        return self._dem().spikes

    @property
    def drops_spikes(self) -> bool:
        return bool(self._inputs.dem and self._inputs.dem.drop_spikes)

    @property
    def _drops_smeared_rim(self) -> bool:
        return bool(self._inputs.dem and self._inputs.dem.nodata != [])

    def cache_key(self) -> object:
        """Names all that the terrain depends on."""
        clip = self._clipping_polygons()
        burnt = self._inputs.rivers and (self.rivers().key, self.settings.burn_depth_m)
        return (
            self.raster().key,
            self.settings.as_invest,
            clip and clip.key,
            burnt,
            self.drops_spikes,
            self._drops_smeared_rim,
        )

    def _clipping_polygons(self) -> Polygons | None:
        """InVEST cuts the DEM to the study area before it routes."""
        return self._plan.boundary() if self.settings.as_invest else None

    def _aligned_raster(self, spec: DemInput) -> AlignedRaster:
        workspace, grid = self._workspace, self._plan.grid()
        source = workspace.files.raster("inputs.dem", spec)
        decodings = [height_decoding(file, spec, workspace.problems) for file in source.files]
        decodings = without_filler(source, decodings, _HEIGHTS, grid, workspace)
        require_fit(source, decodings, workspace, least_step=_LEAST_STEP_M)
        ask_about_finer_files(source, workspace.problems)
        warn_of_repeated_cells(source.files[0], grid, workspace.problems)
        return AlignedRaster(source, ReadOptions(decodings=tuple(decodings)), grid, None)

    def _checked_dem(self, spec: DemInput) -> _ReadDem:
        workspace = self._workspace
        dem = workspace.cache.keep_one("terrain", self.cache_key(), self._read_dem)
        source = workspace.files.raster("inputs.dem", spec)
        if dem.smeared_cells:
            message = tr(
                "{file}: {count:,} cells along its gaps fall away as if they were blended with "
                "filler, and are read as no data.",
                file=source.name,
                count=dem.smeared_cells,
            )
            fix = workspace.problems.fix(tr("It is real data"), {("nodata",): []})
            workspace.problems.warn("rim_nodata", message, "", fix)
        self._refuse_impossible_heights(dem.low_m, dem.high_m, source.name, spec)
        doubt_steepness(
            source.files[0], spec, dem.usual_slope, dem.low_m, dem.high_m, workspace.problems
        )
        return dem

    def _read_dem(self) -> _ReadDem:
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
        smeared = smeared_cells(heights) if self._drops_smeared_rim else np.empty(0, int)
        heights.ravel()[smeared] = np.nan
        by_tile = in_parallel(
            lambda tile: spikes_in(heights, tile, grid.cell_m), grid.whole.blocks()
        )
        spikes = [spike for found in by_tile for spike in found]
        for spike in spikes if self.drops_spikes else ():
            inner(heights)[spike.row, spike.col] = np.nan
        rivers = None
        if self._inputs.rivers:
            rivers = BurntRivers(self.rivers().cells(grid), self.settings.burn_depth_m)
        terrain = ElevationGrid(heights, grid, self.settings.as_invest, rivers)
        low, high = np.fmin.reduce(heights, axis=None), np.fmax.reduce(heights, axis=None)
        return _ReadDem(
            terrain, spikes, float(low), float(high), _usual_slope(terrain), len(smeared)
        )

    def _refuse_impossible_heights(
        self, low: float, high: float, file: str, spec: DemInput
    ) -> None:
        problems = self._workspace.problems
        if low < _LOWEST_M or high > _HIGHEST_M:
            message = tr(
                "{file} has heights from {low:g} to {high:g} m, which cannot be.",
                file=file,
                low=low,
                high=high,
            )
            impossible = float(low if low < _LOWEST_M else high)
            fix = problems.fix(
                tr("{value} means no data", value=f"{impossible:g}"),
                {("nodata",): [*(spec.nodata or ()), impossible]},
            )
            mend = tr("Check the unit of height, and the value that means no data.")
            units = [unit for unit in ("dm", "cm", "ft") if high * TO_METRES[unit] < _HIGHEST_M]
            is_by_unit = low >= _LOWEST_M and spec.unit in (None, "m")
            fixes = unit_fixes(low, high, units, problems) if is_by_unit else []
            raise InputError("out_of_range", message, mend, *fixes, fix)


def _usual_slope(terrain: ElevationGrid) -> float:
    grid = terrain.grid
    rows = range(0, grid.rows, grid.rows // _SAMPLED_ROWS + 1)
    slopes = np.concatenate([terrain.slope(Window(row, 0, 1, grid.cols)).ravel() for row in rows])
    slopes = slopes[~np.isnan(slopes)]
    return float(np.median(slopes)) if slopes.size else 0.0
