"""Streams and sub-basins from the routed DEM."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.inputs.maps.grid import Window
from engine.terrain import network
from engine.terrain.d8 import OUTLET
from engine.terrain.terrain import Terrain


def _links(terrain: Terrain, threshold_km2: float) -> tuple[Array, Array]:
    """The stream cells in flow order, and the reach of each."""
    flow = terrain.flow
    cells = np.flatnonzero(flow.upslope > terrain.stream_cells(threshold_km2))
    order = np.argsort(flow.upslope[cells], kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(order.size)
    ways = flow.directions[cells]
    receivers = np.where(
        ways == OUTLET, -1, places[np.searchsorted(cells, cells + flow.offsets[ways])]
    )
    return cells[order], network.label_links(receivers[order])


def _catchments(terrain: Terrain, labels: Array) -> Array:
    terrain.flow.walk_up(network.spread_upslope, labels)
    return terrain.on_grid(labels).astype(np.min_scalar_type(max(int(labels.max()), 1)))


@dataclass(frozen=True)
class Network:
    """How basins drain, by their numbers."""

    below: dict[int, int]  # the next basin downstream, where there is one
    above_km2: dict[int, float]  # all the land above each one's outlet

    def with_upstream(self, basins: Iterable[int]) -> set[int]:
        found = set(basins)
        for basin in sorted(self.below, key=self.above_km2.__getitem__, reverse=True):
            if self.below[basin] in found:
                found.add(basin)
        return found

    def area_km2(self, with_upstream: set[int]) -> float:
        last = (each for each in with_upstream if self.below.get(each) not in with_upstream)
        return sum(self.above_km2.get(each, 0.0) for each in last)


def network_of(terrain: Terrain, basins: Array, outlets: Sequence[tuple[int, int]]) -> Network:
    flow, width = terrain.flow, terrain.grid.cols + 2
    below, above_km2 = {}, {}
    for row, col in outlets:
        own, cell = int(basins[row, col]), (row + 1) * width + col + 1
        next_row, next_col = divmod(cell + flow.offsets[flow.directions[cell]], width)
        above_km2[own] = float(flow.upslope[cell] * terrain.grid.cell_km2)
        if (other := int(basins[next_row - 1, next_col - 1])) not in (0, own):
            below[own] = other
    return Network(below, above_km2)


def _last_cells(cells: Array, reaches: Array) -> Array:
    ends = np.zeros(reaches.max(initial=0), np.int64)
    ends[reaches - 1] = cells  # in flow order, so the last cell of each reach stays
    return ends


def reach_outlets(terrain: Terrain, threshold_km2: float) -> list[tuple[int, int]]:
    rows, cols = np.divmod(_last_cells(*_links(terrain, threshold_km2)), terrain.grid.cols + 2)
    return list(zip((rows - 1).tolist(), (cols - 1).tolist(), strict=True))


def basins_by_threshold(terrain: Terrain, threshold_km2: float) -> Array:
    """One sub-basin per reach; 0 where water leaves the DEM before it gathers to a stream."""
    cells, reaches = _links(terrain, threshold_km2)
    labels = np.zeros(terrain.flow.directions.size, np.int32)
    labels[cells] = reaches
    return _catchments(terrain, labels)


def basins_of_outlets(terrain: Terrain, outlets: list[tuple[int, int]]) -> Array:
    """Each cell has the number of the first outlet that its water passes, or 0."""
    labels = np.zeros(terrain.flow.directions.size, np.int32)
    for number, cell in enumerate(outlets, 1):
        terrain.on_grid(labels)[cell] = number
    return _catchments(terrain, labels)


def snapped(
    terrain: Terrain, x: float, y: float, reach_m: float, threshold_km2: float
) -> tuple[int, int] | None:
    """The nearest stream cell within reach; with no reach, the point's own cell."""
    grid = terrain.grid
    own = grid.cell_at(x, y)
    window = Window(*own, 1, 1).grown(math.ceil(reach_m / grid.cell_m)).meet(grid.whole)
    if window is None:
        return None
    upslope = terrain.on_grid(terrain.flow.upslope)[window.slices]
    rows, cols = np.indices(window.shape)
    distance = np.hypot(rows + window.row - own[0], cols + window.col - own[1]) * grid.cell_m
    distance[upslope <= (terrain.stream_cells(threshold_km2) if reach_m else 0)] = np.inf
    nearest = np.unravel_index(np.argmin(distance), window.shape)
    return (
        (window.row + int(nearest[0]), window.col + int(nearest[1]))
        if distance[nearest] <= reach_m
        else None
    )


def stream_lines(terrain: Terrain, threshold_km2: float) -> tuple[Array, Array]:
    """A line per reach, and the area that it drains at its end, in km²."""
    flow, grid = terrain.flow, terrain.grid
    cells, reaches = _links(terrain, threshold_km2)
    if not cells.size:
        return np.empty(0, object), np.empty(0)
    ends = _last_cells(cells, reaches)
    points = np.concatenate([cells, ends + flow.offsets[flow.directions[ends]]])
    owners = np.concatenate([reaches - 1, np.arange(ends.size)])
    order = np.argsort(owners, kind="stable")
    rows, cols = np.divmod(points[order], grid.cols + 2)
    x, y = grid.west + (cols - 0.5) * grid.cell_m, grid.north - (rows - 0.5) * grid.cell_m
    lines = shapely.linestrings(x, y, indices=owners[order])
    drawn = shapely.length(lines) > 0
    return lines[drawn], flow.upslope[ends[drawn]] * grid.cell_km2
