"""A DEM held whole, with what is derived from it worked out on first use."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.core.arrays import Array
from engine.core.parallel import in_parallel
from engine.inputs.maps.grid import Grid, Window
from engine.terrain import network, walks
from engine.terrain.burnt_rivers import BurntRivers
from engine.terrain.connectivity import gather_upslope, sum_downslope
from engine.terrain.d8 import NO_DATA, STEP, neighbour_offsets
from engine.terrain.directions import drain_flats, steepest_descent
from engine.terrain.fill import fill_depressions
from engine.terrain.slope import gradients, steepness
from engine.terrain.voids import Voids, find_voids

_PARTS = 16  # into which the search for directions is cut, to share it among the cores
_ALWAYS_A_STREAM = 2**31 - 1
_WORTH_A_THREAD = 1_000_000  # cells


@dataclass(frozen=True)
class Flow:
    """D8 flow directions and flow accumulation, as flat arrays over the bordered grid."""

    directions: Array
    offsets: Array  # what to add to a cell's index to reach its receiver, by direction
    upslope: Array  # the number of cells that drain through each

    def walk_down(self, visit: Callable[..., None], *arguments: Array | float) -> None:
        """Runs a kernel over all cells, each before its receiver."""
        for cells in walks.downhill(self.directions, self.offsets):
            visit(self.directions, self.offsets, cells, *arguments)

    def walk_up(self, visit: Callable[..., None], *arguments: Array | float) -> None:
        """Runs a kernel over all cells, each after its receiver."""
        for cells in walks.uphill(self.directions, self.offsets):
            visit(self.directions, self.offsets, cells, *arguments)


def bordered(grid: Grid) -> Array:
    """An array for the grid with a one-cell border of NaN. The caller fills the inside."""
    values = np.empty((grid.rows + 2, grid.cols + 2), np.float32)
    values[[0, -1]] = values[:, [0, -1]] = np.nan
    return values


def inner(values: Array) -> Array:
    """A view of a bordered array without its border."""
    return values[1:-1, 1:-1]


class ElevationGrid:
    """A DEM, with its slope and flow. `heights` has a one-cell border of NaN.

    With `fill_first` the heights themselves are filled, so that slope too comes from the filled DEM,
    and water ends in a void: both as InVEST has it.
    """

    def __init__(
        self,
        heights: Array,
        grid: Grid,
        fill_first: bool = False,
        rivers: BurntRivers | None = None,
    ) -> None:
        self.rivers = rivers
        self.heights = heights
        self.grid = grid
        self._fill_first = fill_first
        self._flow: Flow | None = None
        self._routing = threading.Lock()

    @cached_property
    def voids(self) -> Voids:
        return find_voids(self.heights)

    def footprint(self) -> Array:
        """True on the DEM and in its voids, which belong to the study area but are not assessed."""
        is_within = ~np.isnan(self.heights).ravel()
        is_within[self.voids.cells] = True
        on_grid = self.on_grid(is_within)
        return np.broadcast_to(True, on_grid.shape) if on_grid.all() else on_grid

    def edge_cells(self) -> tuple[Array, Array]:
        """The rows and columns of the cells beyond which water is not routed."""
        is_outside, width = self.flow.directions == NO_DATA, self.heights.shape[1]
        cells = []
        for stride in (1, width):
            changes = np.flatnonzero(is_outside[stride:] != is_outside[:-stride])
            cells.append(changes + stride * is_outside[changes])
        rows, cols = np.divmod(np.unique(np.concatenate(cells)), width)
        return rows - 1, cols - 1

    @cached_property
    def stream_rank(self) -> Array:
        """The flow accumulation, which on the rivers and below them is above any threshold."""
        flow = self.flow
        if self.rivers is None:
            return flow.upslope
        with_rivers = np.zeros_like(flow.upslope)
        with_rivers[self.rivers.cells] = flow.directions[self.rivers.cells] != NO_DATA
        flow.walk_down(network.count_upslope, with_rivers)
        return np.where(with_rivers > flow.upslope, np.int32(_ALWAYS_A_STREAM), flow.upslope)

    @property
    def is_routed(self) -> bool:
        return self._flow is not None

    @property
    def flow(self) -> Flow:
        return self.route()

    def route(self) -> Flow:
        """Works out the flow, or waits for the thread that is doing so. It is done only once."""
        with self._routing:
            if self._flow is None:
                offsets = neighbour_offsets(self.heights.shape[1])
                directions = self._directions(offsets)
                flow = Flow(directions, offsets, np.zeros(self.heights.size, np.int32))
                flow.walk_down(network.count_upslope, flow.upslope)
                self._flow = flow
            return self._flow

    def start_routing(self) -> None:
        """Routes a large DEM on a thread, while the other cores read and check the inputs."""

        def try_routing() -> None:
            # After a failure, whoever needs the flow tries again and reports it. RuntimeError is
            # what a thread pool raises in a program that is ending.
            with suppress(MemoryError, RuntimeError):
                self.route()

        if self.heights.size > _WORTH_A_THREAD and not self.is_routed:
            threading.Thread(target=try_routing).start()

    def _routing_surface(self, offsets: Array) -> Array:
        """The heights without depressions, with the voids opened and the rivers lowered."""
        if self._fill_first:
            fill_depressions(self.heights.ravel(), offsets)
            if self.rivers is None:
                return self.heights.ravel()
        voids = None if self._fill_first else self.voids
        surface = self.heights.flatten()
        if voids:
            surface[voids.cells] = voids.heights
        if self.rivers:
            self.rivers.burn_into(surface, offsets)
        fill_depressions(surface, offsets)
        return surface

    def _directions(self, offsets: Array) -> Array:
        filled = self._routing_surface(offsets)
        directions = np.empty(filled.size, np.uint8)
        cuts = np.linspace(0, filled.size, _PARTS + 1).astype(int).tolist()
        in_parallel(
            lambda part: steepest_descent(filled, offsets, directions, *part), pairwise(cuts)
        )
        drain_flats(filled, offsets, directions)
        return directions

    def on_grid(self, flat: Array) -> Array:
        """A view of a flat, bordered array as the grid's rows and columns."""
        return inner(flat.reshape(self.heights.shape))

    def gradients(self, window: Window) -> tuple[Array, Array]:
        """Rise over run to the east and to the south."""
        around = Window(window.row, window.col, window.rows + 2, window.cols + 2)
        return gradients(np.ascontiguousarray(self.heights[around.slices]), self.grid.cell_m)

    def slope(self, window: Window) -> Array:
        return steepness(*self.gradients(window))

    def _from_blocks(self, block: Callable[[Window], Array]) -> Array:
        """A flat, bordered grid, made block by block."""
        values = bordered(self.grid)

        def work(window: Window) -> None:
            inner(values)[window.slices] = block(window)

        in_parallel(work, self.grid.whole.blocks())
        return values.ravel()

    def stream_cells(self, threshold_km2: float) -> int:
        """The threshold as a number of cells: a cell that drains more is a stream."""
        return min(math.floor(threshold_km2 / self.grid.cell_km2 + 1e-6), _ALWAYS_A_STREAM - 1)

    def steps_m(self, window: Window) -> Array:
        """The length of the step from each cell to its receiver."""
        lengths = np.full(NO_DATA + 1, np.nan, np.float32)
        lengths[: STEP.size] = STEP * self.grid.cell_m
        return lengths.take(self.on_grid(self.flow.directions)[window.slices])

    def slope_lengths_m(self, threshold_km2: float) -> Array:
        """The slope length at each cell. Slopes end at streams, which begin at the threshold."""
        flow, lengths = self.flow, np.zeros(self.heights.size, np.float32)
        flow.walk_down(
            network.slope_lengths,
            self._from_blocks(self.slope),
            self.stream_rank,
            self.stream_cells(threshold_km2),
            lengths,
        )
        lengths *= np.float32(self.grid.cell_m)
        return self.on_grid(lengths)

    def connectivity(
        self, cover: Callable[[Window], Array], threshold_km2: float, as_invest: bool
    ) -> Array:
        """10 to the power of the index of connectivity; infinite on a stream. `cover` gives C."""
        flow, cell_m = self.flow, self.grid.cell_m
        windows_with_gaps: set[Window] = set()

        def is_void(window: Window) -> Array:
            is_routed = self.on_grid(flow.directions)[window.slices] != NO_DATA
            return is_routed & np.isnan(inner(self.heights)[window.slices])

        def weight(window: Window) -> Array:
            has_height = self.on_grid(flow.directions)[window.slices] != NO_DATA
            values = np.where(has_height, np.maximum(cover(window), 0.001), np.nan)
            values[is_void(window)] = 0.001
            if (np.isnan(values) & has_height).any():
                windows_with_gaps.add(window)
            return values

        def slope(window: Window) -> Array:
            return np.clip(np.nan_to_num(self.slope(window)), 0.005, 1.0)

        def passability(window: Window) -> Array:
            """Nothing is known of a void, so it holds nothing back."""
            return np.where(is_void(window), np.float32(1), weight(window) * slope(window))

        ratio = self._from_blocks(weight)
        # Nothing is carried across a gap in C, so the flow accumulation must then be counted anew.
        has_gaps = bool(windows_with_gaps)
        upslope_cells = np.ones(ratio.size, np.int32) if has_gaps else flow.upslope
        flow.walk_down(
            gather_upslope, upslope_cells, has_gaps, ratio, self._from_blocks(slope), cell_m
        )
        del upslope_cells
        # Worked out again, where keeping them would take a third grid.
        path = self._from_blocks(passability)
        flow.walk_up(
            sum_downslope,
            self.stream_rank,
            self.stream_cells(threshold_km2),
            path,
            cell_m,
            as_invest,
        )
        with np.errstate(divide="ignore"):
            ratio /= path
        return self.on_grid(ratio)
