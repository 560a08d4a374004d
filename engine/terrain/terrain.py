"""A DEM held whole, with what is derived from it worked out on first use."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.resources import THREADS
from engine.inputs.grid import Grid, Window
from engine.terrain import network
from engine.terrain.connectivity import gather_upslope, sum_downslope
from engine.terrain.d8 import NO_DATA, STEP, neighbour_offsets
from engine.terrain.directions import drain_flats, steepest_descent
from engine.terrain.fill import fill_depressions
from engine.terrain.slope import gradients

_PARTS = 16


@dataclass(frozen=True)
class Flow:
    """Flat arrays over the bordered grid."""

    directions: Array
    offsets: Array
    order: Array
    upslope: Array


def bordered(grid: Grid) -> Array:
    return np.full((grid.rows + 2, grid.cols + 2), np.nan, np.float32)


def inner(values: Array) -> Array:
    return values[1:-1, 1:-1]


class Terrain:
    """`heights` is bordered. With `fill_first`, slope too comes from the filled DEM."""

    def __init__(self, heights: Array, grid: Grid, fill_first: bool = False) -> None:
        self.heights, self.grid, self._fill_first = heights, grid, fill_first

    @property
    def is_routed(self) -> bool:
        return "flow" in self.__dict__

    @cached_property
    def flow(self) -> Flow:
        offsets = neighbour_offsets(self.heights.shape[1])
        directions = self._directions(offsets)
        return Flow(directions, offsets, *network.order_and_count(directions, offsets))

    def _directions(self, offsets: Array) -> Array:
        filled = self.heights.ravel() if self._fill_first else self.heights.flatten()
        fill_depressions(filled, offsets)
        directions = np.empty(filled.size, np.uint8)
        cuts = np.linspace(0, filled.size, _PARTS + 1).astype(int).tolist()
        with ThreadPoolExecutor(THREADS) as pool:
            list(
                pool.map(
                    lambda a, b: steepest_descent(filled, offsets, directions, a, b), cuts, cuts[1:]
                )
            )
        drain_flats(filled, offsets, directions)
        return directions

    def on_grid(self, flat: Array) -> Array:
        return inner(flat.reshape(self.heights.shape))

    def gradients(self, window: Window) -> tuple[Array, Array]:
        around = Window(window.row, window.col, window.rows + 2, window.cols + 2)
        return gradients(np.ascontiguousarray(self.heights[around.slices]), self.grid.cell_m)

    def _slope(self, window: Window) -> Array:
        east, south = self.gradients(window)
        slope: Array = np.sqrt(east * east + south * south)
        return slope

    def _whole(self, block: Callable[[Window], Array]) -> Array:
        """A flat, bordered grid, made block by block."""
        values = bordered(self.grid)

        def work(window: Window) -> None:
            with np.errstate(all="ignore"):  # gaps are NaN by design
                inner(values)[window.slices] = block(window)

        with ThreadPoolExecutor(THREADS) as pool:
            list(pool.map(work, self.grid.whole.blocks()))
        return values.ravel()

    def stream_cells(self, threshold_km2: float) -> int:
        """A stream cell drains more cells than this."""
        return min(math.floor(threshold_km2 / self.grid.cell_km2 + 1e-6), 2**31 - 1)

    def steps_m(self, window: Window) -> Array:
        """The length of the step from each cell to its receiver."""
        lengths = np.full(NO_DATA + 1, np.nan, np.float32)
        lengths[: STEP.size] = STEP * self.grid.cell_m
        return lengths.take(self.on_grid(self.flow.directions)[window.slices])

    def slope_lengths_m(self, threshold_km2: float) -> Array:
        flow = self.flow
        lengths = network.slope_lengths(
            flow.directions,
            flow.offsets,
            flow.order,
            self._whole(self._slope),
            flow.upslope,
            self.stream_cells(threshold_km2),
        )
        lengths *= np.float32(self.grid.cell_m)
        return self.on_grid(lengths)

    def connectivity(
        self, cover: Callable[[Window], Array], threshold_km2: float, as_invest: bool
    ) -> Array:
        """10 to the power of IC; infinite on a stream. `cover` gives the C factor."""
        flow, cell_m = self.flow, self.grid.cell_m
        routes = flow.directions, flow.offsets, flow.order, flow.upslope

        def weight(window: Window) -> Array:
            has_height = self.on_grid(flow.directions)[window.slices] != NO_DATA
            return np.where(has_height, np.maximum(cover(window), 0.001), np.nan)

        def slope(window: Window) -> Array:
            return np.clip(self._slope(window), 0.005, 1.0)

        ratio = self._whole(weight)
        gather_upslope(*routes, ratio, self._whole(slope), cell_m)
        # Worked out again, where keeping them would take a third grid.
        path = self._whole(lambda window: weight(window) * slope(window))
        sum_downslope(*routes, self.stream_cells(threshold_km2), path, cell_m, as_invest)
        with np.errstate(divide="ignore"):
            ratio /= path
        return self.on_grid(ratio)
