"""The terrain as fields: slope, upslope area, slope length and connectivity."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.core.resources import require_memory
from engine.inputs.maps.crs import DEGREES, ground_cell_m, transform
from engine.inputs.maps.grid import Window, coarser_fix
from engine.study.area.elevation import Elevation
from engine.study.area.study_area import StudyArea
from engine.study.common.cells import Cells, Field
from engine.study.common.domain import GridDomain
from engine.study.common.files import Lazy, ValueRange
from engine.study.common.whole_grid_steps import WholeGridSteps
from engine.study.common.workspace import Workspace
from engine.study.maps.coverage import CellCounts, report_coverage
from engine.terrain.basins import stream_lines
from engine.terrain.elevation_grid import ElevationGrid, inner
from engine.terrain.slope import steepness

_MOST_WITHOUT_STREAM = 0.2  # of the land
_MOST_SPIKES_PLACED = 300
MOST_BYTES_PER_CELL = 22  # of memory, at the peak of a run with connectivity


@dataclass(eq=False)
class Relief:
    """The fields of a DEM. Asking for one that needs flow routing schedules the routing."""

    terrain: ElevationGrid
    domain: GridDomain
    resolution_m: float  # the grid's cell size, or the DEM's own where that is coarser
    stream_threshold_km2: float
    steps: WholeGridSteps = field(default_factory=WholeGridSteps)
    cache: Cache = field(default_factory=Cache)
    cache_key: object = None
    problems: Problems = field(default_factory=Problems)
    route_at_once: bool = False  # on a thread, while the other inputs are being checked

    @property
    def cell_m(self) -> float:
        return self.terrain.grid.cell_m

    def schedule_routing(self) -> None:
        self.steps.add(lambda: self.terrain.flow)
        if self.route_at_once:
            self.terrain.start_routing()

    def height_m(self, cells: Cells) -> Array:
        return inner(self.terrain.heights)[cells.window.slices]

    def _gradients(self, cells: Cells) -> tuple[Array, Array]:
        return self.terrain.gradients(cells.window)

    def slope(self, cells: Cells) -> Array:
        """The slope as rise over run."""
        return steepness(*cells[self._gradients])

    def slope_deg(self, cells: Cells) -> Array:
        return np.arctan(cells[self.slope]) * np.float32(180 / np.pi)

    def slope_sine(self, cells: Cells) -> Array:
        slope = cells[self.slope]
        return slope / np.sqrt(1 + slope * slope)

    def aspect_width(self, cells: Cells) -> Array:
        """The contour width across the flow, in cells: |sin| + |cos| of the aspect; 1 on a flat."""
        east, south = cells[self._gradients]
        return np.fmax((np.abs(east) + np.abs(south)) / cells[self.slope], 1)

    def flow_step_m(self, cells: Cells) -> Array:
        """The distance from each cell to the one that it drains to."""
        return self.terrain.steps_m(cells.window)

    @cached_property
    def upslope_cells(self) -> Field:
        """Flow accumulation: how many cells drain through each, itself included."""
        self.schedule_routing()
        return lambda cells: self.terrain.on_grid(self.terrain.flow.upslope)[cells.window.slices]

    @cached_property
    def is_stream(self) -> Field:
        self.schedule_routing()
        terrain, threshold_cells = (
            self.terrain,
            self.terrain.stream_cells(self.stream_threshold_km2),
        )
        return lambda cells: (
            terrain.on_grid(terrain.stream_rank)[cells.window.slices] > threshold_cells
        )

    @cached_property
    def slope_length_m(self) -> Field:
        """The length of the slope above each cell, along the flow path."""

        def compute() -> Array:
            return self.cache.keep_one(
                "slope length",
                (self.cache_key, self.stream_threshold_km2),
                lambda: self.terrain.slope_lengths_m(self.stream_threshold_km2),
            )

        lengths = self.steps.add(compute)
        return lambda cells: lengths()[cells.window.slices]

    def connectivity(self, cover: Field, as_invest: bool) -> Field:
        """10 to the power of Borselli's index IC, with the C factor as its weight."""
        grid = self.domain.grid
        require_memory(
            grid.rows * grid.cols * MOST_BYTES_PER_CELL, lambda shrink: coarser_fix(grid, shrink)
        )
        self.schedule_routing()

        def compute() -> Array:
            ratios = self.terrain.connectivity(
                lambda tile: self.domain.cells(tile)[cover], self.stream_threshold_km2, as_invest
            )
            self._warn_of_land_without_stream(ratios)
            return ratios

        ratios = self.steps.add(compute)
        return lambda cells: ratios()[cells.window.slices]

    def _warn_of_land_without_stream(self, ratios: Array) -> None:
        def counts(cells: Cells) -> Array:
            own = ratios[cells.window.slices][cells[self.domain.inside]]
            return np.array([np.count_nonzero(own == 0), np.count_nonzero(~np.isnan(own))])

        terrain, threshold_km2 = self.terrain, self.stream_threshold_km2
        cut_off, in_all = self.domain.sum_of_blocks(counts)
        if terrain.stream_rank.max() <= terrain.stream_cells(threshold_km2):
            message = tr(
                "No stream in the DEM drains {area:g} km², so no land reaches one, and its sediment "
                "means nothing.",
                area=threshold_km2,
            )
        elif cut_off > _MOST_WITHOUT_STREAM * in_all:
            message = tr(
                "{share:.0%} of the land drains off the DEM before it reaches a stream, and so gives no "
                "sediment.",
                share=cut_off / in_all,
            )
        else:
            return
        mend = tr("Lower the area that starts a stream, add the rivers, or use a larger DEM.")
        with self.problems.under_key("terrain"):
            self.problems.warn("no_stream", message, mend)

    def stream_lines(self) -> tuple[Array, Array]:
        """The streams as lines, and the km² that each drains."""
        return self.cache.keep_one(
            "streams",
            (self.cache_key, self.stream_threshold_km2),
            lambda: stream_lines(self.terrain, self.stream_threshold_km2),
        )


@dataclass(frozen=True)
class Dem:
    """The project's DEM, if it has one."""

    is_given: bool
    relief: Lazy[Relief]


def read_relief(
    elevation: Elevation,
    area: StudyArea,
    workspace: Workspace,
    steps: WholeGridSteps,
    route_at_once: bool,
) -> Relief:
    """Reads the DEM, and reports its gaps in the study area."""
    terrain = elevation.terrain()
    source = elevation.raster().source
    relief = Relief(
        terrain=terrain,
        domain=area.grid_domain(),
        resolution_m=max(terrain.grid.cell_m, min(ground_cell_m(source.extent, *source.cell))),
        stream_threshold_km2=elevation.settings.stream_threshold_km2,
        steps=steps,
        cache=workspace.cache,
        cache_key=elevation.cache_key(),
        problems=workspace.problems,
        route_at_once=route_at_once,
    )
    _report_heights(relief, source.name, area.cells_beyond_grid(), workspace)
    _report_spikes(elevation, relief.domain, source.name, workspace.problems)
    if elevation.settings.as_invest:  # its slopes come from the filled DEM
        relief.schedule_routing()
    return relief


def _report_spikes(elevation: Elevation, domain: GridDomain, file: str, problems: Problems) -> None:
    largest = sorted(elevation.spikes(), key=lambda spike: -abs(spike.height_m))[
        :_MOST_SPIKES_PLACED
    ]
    spikes = [
        each
        for each in largest
        if domain.cells(Window(each.row, each.col, 1, 1))[domain.inside].all()
    ]
    if not spikes:
        return
    places = []
    for spike in spikes[:3]:
        x, y = domain.grid.centres(Window(spike.row, spike.col, 1, 1))
        lon, lat = transform(domain.crs, DEGREES, x[0], y[0])
        places.append(f"{spike.height_m:+.0f} m ({lon[0]:.4f}°E, {lat[0]:.4f}°N)")
    message = tr(
        "{file} has spikes or pits in {count} cell(s), such as {places}.",
        file=file,
        count=len(spikes) if len(largest) < _MOST_SPIKES_PLACED else f"≥ {len(spikes)}",
        places=listed(places),
    )
    if elevation.drops_spikes:
        problems.info("spikes", message, tr("They are read as no data."))
    else:
        fix = problems.fix(tr("Read spikes and pits as no data"), {("drop_spikes",): True})
        problems.warn("spikes", message, tr("They make the land around them too steep."), fix)


def _report_heights(relief: Relief, file: str, cells_beyond: int, workspace: Workspace) -> None:
    domain = relief.domain

    def survey(cells: Cells) -> tuple[float, float, float, float]:
        heights = cells[relief.height_m][cells[domain.inside]]
        with_data = np.count_nonzero(~np.isnan(heights))
        return heights.size, with_data, np.fmin.reduce(heights), np.fmax.reduce(heights)

    blocks = workspace.cache.keep_one(
        "heights", (relief.cache_key, domain.cache_key), lambda: domain.each_block(survey)
    )
    sizes, cells_with_data, lows, highs = np.transpose(blocks)
    needed, with_data = int(sizes.sum()) + cells_beyond, int(cells_with_data.sum())
    counts = CellCounts(with_data, needed, gaps=needed - with_data)
    report_coverage(file, counts, domain.grid.cell_km2, workspace)
    workspace.files.value_ranges[file] = ValueRange(np.nanmin(lows), np.nanmax(highs), "m")
