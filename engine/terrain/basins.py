"""Streams and sub-basins from the routed DEM."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.inputs.maps.grid import Window
from engine.terrain import network
from engine.terrain.d8 import OUTLET
from engine.terrain.elevation_grid import ElevationGrid

_WIDEST_RIVER = 3  # cells


class _Streams(NamedTuple):
    cells: Array  # flat indices, each before its receiver
    reaches: Array  # the number of each cell's reach, from 1


def _streams(terrain: ElevationGrid, threshold_km2: float, with_rivers: bool = False) -> _Streams:
    flow = terrain.flow
    rank = terrain.stream_rank if with_rivers else flow.upslope
    cells = np.flatnonzero(rank > terrain.stream_cells(threshold_km2))
    flow_order = np.argsort(flow.upslope[cells], kind="stable")
    place_in_order = np.empty_like(flow_order)
    place_in_order[flow_order] = np.arange(flow_order.size)
    directions = flow.directions[cells]
    receivers = place_in_order[np.searchsorted(cells, cells + flow.offsets[directions])]
    receivers[directions == OUTLET] = -1
    return _Streams(cells[flow_order], network.label_reaches(receivers[flow_order]))


def _catchments(terrain: ElevationGrid, labels: Array) -> Array:
    """The grid on which each cell has the first of these labels that its water meets."""
    terrain.flow.walk_up(network.spread_upslope, labels)
    return terrain.on_grid(labels).astype(np.min_scalar_type(max(int(labels.max()), 1)))


@dataclass(frozen=True)
class BasinNetwork:
    """Which sub-basin drains into which, by their numbers."""

    below: dict[int, int]  # the next basin downstream, where there is one
    above_km2: dict[int, float]  # all the land above each one's outlet

    def with_upstream(self, basins: Iterable[int]) -> set[int]:
        """These basins, and all that drain into them."""
        found = set(basins)
        downstream_first = sorted(self.below, key=lambda basin: self.above_km2[basin], reverse=True)
        for basin in downstream_first:
            if self.below[basin] in found:
                found.add(basin)
        return found

    def area_km2(self, with_upstream: set[int]) -> float:
        """The area of a set of basins that includes everything upstream of them."""
        lowest = [basin for basin in with_upstream if self.below.get(basin) not in with_upstream]
        return sum(self.above_km2.get(basin, 0.0) for basin in lowest)


def network_of(
    terrain: ElevationGrid, basins: Array, outlets: Sequence[tuple[int, int]]
) -> BasinNetwork:
    """Follows the water one step beyond each outlet, given as row and column, to the next basin."""
    flow = terrain.flow
    bordered_cols = terrain.grid.cols + 2
    below, above_km2 = {}, {}
    for row, col in outlets:
        basin = int(basins[row, col])
        cell = (row + 1) * bordered_cols + col + 1
        above_km2[basin] = float(flow.upslope[cell] * terrain.grid.cell_km2)
        next_row, next_col = divmod(cell + flow.offsets[flow.directions[cell]], bordered_cols)
        next_basin = int(basins[next_row - 1, next_col - 1])
        if next_basin not in (0, basin):
            below[basin] = next_basin
    return BasinNetwork(below, above_km2)


def _reach_ends(cells: Array, reaches: Array) -> Array:
    ends = np.zeros(reaches.max(initial=0), np.int64)
    ends[reaches - 1] = cells  # in flow order, so the last cell of each reach stays
    return ends


def reach_outlets(terrain: ElevationGrid, threshold_km2: float) -> list[tuple[int, int]]:
    """The row and column of each reach's last cell."""
    cells, reaches = _streams(terrain, threshold_km2)
    rows, cols = np.divmod(_reach_ends(cells, reaches), terrain.grid.cols + 2)
    return list(zip((rows - 1).tolist(), (cols - 1).tolist(), strict=True))


def basins_by_threshold(terrain: ElevationGrid, threshold_km2: float) -> Array:
    """One sub-basin per reach; 0 where water leaves the DEM before it gathers to a stream."""
    cells, reaches = _streams(terrain, threshold_km2)
    labels = np.zeros(terrain.flow.directions.size, np.int32)
    labels[cells] = reaches
    return _catchments(terrain, labels)


def basins_of_outlets(terrain: ElevationGrid, outlets: list[tuple[int, int]]) -> Array:
    """Each cell has the number of the first outlet that its water passes, or 0."""
    labels = np.zeros(terrain.flow.directions.size, np.int32)
    for number, cell in enumerate(outlets, 1):
        terrain.on_grid(labels)[cell] = number
    return _catchments(terrain, labels)


def snap_outlet(
    terrain: ElevationGrid, x: float, y: float, reach_m: float, threshold_km2: float
) -> tuple[int, int] | None:
    """Snaps an outlet to the nearest stream cell within `reach_m`, and gives its row and column.

    With a distance of 0 it stays in its own cell. None if there is no such cell.
    """
    grid = terrain.grid
    row, col = grid.cell_at(x, y)
    window = (
        Window(row, col, 1, 1)
        .with_margin(math.ceil(reach_m / grid.cell_m))
        .intersection(grid.whole)
    )
    if window is None:
        return None
    upslope = terrain.on_grid(terrain.stream_rank)[window.slices]
    rows, cols = np.indices(window.shape)
    distance_m = np.hypot(rows + window.row - row, cols + window.col - col) * grid.cell_m
    threshold_cells = terrain.stream_cells(threshold_km2) if reach_m else 0
    distance_m[upslope <= threshold_cells] = np.inf
    down, across = np.unravel_index(np.argmin(distance_m), window.shape)
    if terrain.rivers is not None and reach_m and distance_m[down, across] <= reach_m:
        # A burnt river may be several cells wide, of which one carries its water.
        drained = terrain.on_grid(terrain.flow.upslope)[window.slices]
        is_beside = np.hypot(rows - down, cols - across) <= _WIDEST_RIVER
        is_main = is_beside & (drained > drained[is_beside].max() / 2) & (distance_m <= reach_m)
        if is_main.any():
            down, across = np.unravel_index(
                np.argmin(np.where(is_main, distance_m, np.inf)), window.shape
            )
    if distance_m[down, across] > reach_m:
        return None
    return window.row + int(down), window.col + int(across)


def stream_lines(terrain: ElevationGrid, threshold_km2: float) -> tuple[Array, Array]:
    """A line per reach, and the area that it drains at its end, in km²."""
    flow, grid = terrain.flow, terrain.grid
    cells, reaches = _streams(terrain, threshold_km2, with_rivers=True)
    if not cells.size:
        return np.empty(0, object), np.empty(0)
    ends = _reach_ends(cells, reaches)
    # Each line goes on to the receiver of its last cell, so that the lines meet at junctions.
    points = np.concatenate([cells, ends + flow.offsets[flow.directions[ends]]])
    reach_of_point = np.concatenate([reaches - 1, np.arange(ends.size)])
    order = np.argsort(reach_of_point, kind="stable")
    rows, cols = np.divmod(points[order], grid.cols + 2)
    x = grid.west + (cols - 0.5) * grid.cell_m
    y = grid.north - (rows - 0.5) * grid.cell_m
    lines = shapely.linestrings(x, y, indices=reach_of_point[order])
    has_length = shapely.length(lines) > 0
    return lines[has_length], flow.upslope[ends[has_length]] * grid.cell_km2
