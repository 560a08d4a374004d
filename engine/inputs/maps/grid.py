"""The grid that all layers are laid on, and its fixed tiles."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from affine import Affine

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import tr
from engine.core.limits import MAX_CELLS
from engine.core.problems import Fix, InputError
from engine.inputs.maps.crs import (
    Bounds,
    Extent,
    ground_cell_m,
    is_true_metres,
    metric_crs_for,
    name_of,
)
from engine.project.schema import GridSettings

TILE = 512


class Window(NamedTuple):
    row: int
    col: int
    rows: int
    cols: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.row, self.row + self.rows), slice(self.col, self.col + self.cols)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this window lies in an array that covers `outer`."""
        return self._replace(row=self.row - outer.row, col=self.col - outer.col).slices

    def grown(self, cells: int) -> "Window":
        return Window(
            self.row - cells, self.col - cells, self.rows + 2 * cells, self.cols + 2 * cells
        )

    def meet(self, other: "Window") -> "Window | None":
        row, col = max(self.row, other.row), max(self.col, other.col)
        rows = min(self.row + self.rows, other.row + other.rows) - row
        cols = min(self.col + self.cols, other.col + other.cols) - col
        return Window(row, col, rows, cols) if rows > 0 and cols > 0 else None

    def blocks(self, side: int = TILE) -> Iterator["Window"]:
        """Its parts in a lattice of squares that starts at the grid's corner."""
        for row in range(self.row // side * side, self.row + self.rows, side):
            for col in range(self.col // side * side, self.col + self.cols, side):
                if part := self.meet(Window(row, col, side, side)):
                    yield part


@dataclass(frozen=True)
class Grid:
    crs: str
    west: float
    north: float
    cell_m: float
    rows: int
    cols: int

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.rows, self.cols)

    @property
    def cell_km2(self) -> float:
        return self.cell_m**2 / 1e6

    def transform(self, window: Window) -> Affine:
        west, north = self.west + window.col * self.cell_m, self.north - window.row * self.cell_m
        return Affine(self.cell_m, 0, west, 0, -self.cell_m, north)

    def extent(self, window: Window | None = None) -> Extent:
        window = window or self.whole
        corner = self.transform(window)
        south, east = corner.f - window.rows * self.cell_m, corner.c + window.cols * self.cell_m
        return Extent(self.crs, (corner.c, south, east, corner.f))

    def window(self, bounds: Bounds) -> Window | None:
        west, south, east, north = bounds
        row, col = self.cell_at(west, north)
        last_row, last_col = self.cell_at(east, south)
        return self.whole.meet(Window(row, col, last_row - row + 1, last_col - col + 1))

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        return math.floor((self.north - y) / self.cell_m), math.floor((x - self.west) / self.cell_m)

    def centres(self, window: Window) -> tuple[Array, Array]:
        """x as a row and y as a column, which broadcast to the window."""
        x = self.west + (window.col + 0.5 + np.arange(window.cols)) * self.cell_m
        y = self.north - (window.row + 0.5 + np.arange(window.rows)) * self.cell_m
        return x[np.newaxis, :], y[:, np.newaxis]


def plan_grid(
    extent: Extent,
    cell: tuple[float, float] | None,
    settings: GridSettings,
    focus: Extent | None = None,
) -> Grid:
    """The leading layer's own grid if it is in true metres, else a metric one at its resolution.

    `cell` is that layer's cell in its own units; `focus` is the part of it that is needed.
    """
    crs = settings.crs or (
        extent.crs if is_true_metres(extent) else metric_crs_for(focus or extent)
    )
    west, south, east, north = extent.bounds_in(crs)
    if cell is None:
        size = settings.cell_size_m or 10.0
    elif crs == extent.crs:
        size = settings.cell_size_m or min(cell)
    else:
        size = settings.cell_size_m or _rounded(
            math.sqrt(math.prod(ground_cell_m(focus_in(extent, focus), *cell)))
        )
    if cell is None or crs != extent.crs:
        west, north = math.floor(west / size) * size, math.ceil(north / size) * size
    if focus is not None:
        left, bottom, right, top = focus.bounds_in(crs)
        west += max(math.floor((left - west) / size), 0) * size
        north -= max(math.floor((north - top) / size), 0) * size
        east, south = min(east, right), max(south, bottom)
    rows, cols = (max(math.ceil(span / size - 1e-6), 1) for span in (north - south, east - west))
    grid = Grid(crs, west, north, size, rows, cols)
    _check(grid)
    return grid


def focus_in(extent: Extent, focus: Extent | None) -> Extent:
    return extent if focus is None else Extent(extent.crs, focus.bounds_in(extent.crs))


def _rounded(size_m: float) -> float:
    return float(f"{size_m:.2g}")


def coarser_fix(grid: Grid, shrink: float) -> Fix:
    """A cell size that leaves at most 1/shrink of the cells."""
    size = math.ceil(grid.cell_m * math.sqrt(shrink) / 5) * 5
    return Fix(tr("Use cells of {size} m", size=size), {("grid", "cell_size_m"): size})


def _check(grid: Grid) -> None:
    if not is_true_metres(grid.extent()):
        message = tr(
            "{crs} is not in true metres here, so areas would be wrong.", crs=name_of(grid.crs)
        )
        fix = Fix(tr("Choose automatically"), {("grid", "crs"): None})
        raise InputError("bad_crs", message, tr("Leave the grid's coordinate system blank."), fix)
    cells = grid.rows * grid.cols
    if cells > MAX_CELLS:
        message = tr(
            "The grid would have {cells:,} cells; the limit is {limit:,}.",
            cells=cells,
            limit=MAX_CELLS,
        )
        mend = tr("Set a larger cell size, or use a smaller DEM.")
        raise InputError("too_large", message, mend, coarser_fix(grid, cells / MAX_CELLS))


class TiledLayer(ABC):
    """A layer on the grid. It is always made in the same tiles, so block size cannot change it."""

    def __init__(self, grid: Grid, cache: Cache | None, key: Hashable) -> None:
        self.grid, self._cache, self.key = grid, cache, (key, grid)

    @abstractmethod
    def make_tile(self, tile: Window) -> Array: ...

    def read(self, window: Window) -> Array:
        parts = {part: self._part(part) for part in window.blocks()}
        if len(parts) == 1:
            return parts[window]
        values = np.empty(window.shape, np.result_type(*{found.dtype for found in parts.values()}))
        for part, found in parts.items():
            values[part.within(window)] = found
        return values

    def _part(self, part: Window) -> Array:
        row, col = part.row // TILE * TILE, part.col // TILE * TILE
        tile = Window(row, col, min(TILE, self.grid.rows - row), min(TILE, self.grid.cols - col))
        if self._cache is None:
            return self.make_tile(tile)[part.within(tile)]
        values: Array = self._cache.array((self.key, tile), lambda: self.make_tile(tile))
        return values[part.within(tile)]
