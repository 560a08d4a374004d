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

TILE = 512  # cells along a side
_POLYGON_CELL_M = 10.0


class Window(NamedTuple):
    """A rectangle of cells: its first row and column, and how many of each it has."""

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

    def relative_to(self, outer: "Window") -> "Window":
        """The same cells, counted from the corner of `outer`."""
        return Window(self.row - outer.row, self.col - outer.col, self.rows, self.cols)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this window lies in an array that covers `outer`."""
        return self.relative_to(outer).slices

    def with_margin(self, cells: int) -> "Window":
        """The window with a margin of so many cells on every side."""
        return Window(
            self.row - cells, self.col - cells, self.rows + 2 * cells, self.cols + 2 * cells
        )

    def intersection(self, other: "Window") -> "Window | None":
        """The cells that the two windows share, or None."""
        row, col = max(self.row, other.row), max(self.col, other.col)
        rows = min(self.row + self.rows, other.row + other.rows) - row
        cols = min(self.col + self.cols, other.col + other.cols) - col
        return Window(row, col, rows, cols) if rows > 0 and cols > 0 else None

    def blocks(self, side: int = TILE) -> Iterator["Window"]:
        """The window cut along a lattice of squares that starts at the grid's corner."""
        for row in range(self.row // side * side, self.row + self.rows, side):
            for col in range(self.col // side * side, self.col + self.cols, side):
                if part := self.intersection(Window(row, col, side, side)):
                    yield part


@dataclass(frozen=True)
class Grid:
    """Square cells in a metric coordinate system, counted from the north-west corner."""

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
        """The geotransform of a raster that covers the window."""
        west = self.west + window.col * self.cell_m
        north = self.north - window.row * self.cell_m
        return Affine(self.cell_m, 0, west, 0, -self.cell_m, north)

    def extent(self, window: Window | None = None) -> Extent:
        window = window or self.whole
        corner = self.transform(window)
        west, north = corner.c, corner.f
        south = north - window.rows * self.cell_m
        east = west + window.cols * self.cell_m
        return Extent(self.crs, (west, south, east, north))

    def window(self, bounds: Bounds) -> Window | None:
        """The cells that the bounds touch, or None if they lie off the grid."""
        west, south, east, north = bounds
        row, col = self.cell_at(west, north)
        last_row, last_col = self.cell_at(east, south)
        return self.whole.intersection(Window(row, col, last_row - row + 1, last_col - col + 1))

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """The row and column of a point, which may lie off the grid."""
        return math.floor((self.north - y) / self.cell_m), math.floor((x - self.west) / self.cell_m)

    def centres(self, window: Window) -> tuple[Array, Array]:
        """The cell centres: x as a row and y as a column, which broadcast to the window."""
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
    if settings.crs:
        crs = settings.crs
    elif is_true_metres(extent):
        crs = extent.crs
    else:
        crs = metric_crs_for(focus or extent)
    west, south, east, north = extent.bounds_in(crs)
    size = settings.cell_size_m or _default_cell_m(extent, cell, crs, focus)
    if cell is None or crs != extent.crs:  # there are no cells to line up with
        west = math.floor(west / size) * size
        north = math.ceil(north / size) * size
    if focus is not None:
        left, bottom, right, top = focus.bounds_in(crs)
        west += max(math.floor((left - west) / size), 0) * size
        north -= max(math.floor((north - top) / size), 0) * size
        east, south = min(east, right), max(south, bottom)
    rows = _cells_across(north - south, size)
    cols = _cells_across(east - west, size)
    grid = Grid(crs, west, north, size, rows, cols)
    _check_grid(grid)
    return grid


def _default_cell_m(
    extent: Extent, cell: tuple[float, float] | None, crs: str, focus: Extent | None
) -> float:
    """The leading layer's resolution: as it is, or on the ground to two digits if reprojected."""
    if cell is None:
        return _POLYGON_CELL_M
    if crs == extent.crs:
        return min(cell)
    if focus is not None:
        extent = Extent(extent.crs, focus.bounds_in(extent.crs))
    width_m, height_m = ground_cell_m(extent, *cell)
    return float(f"{math.sqrt(width_m * height_m):.2g}")


def _cells_across(span_m: float, cell_m: float) -> int:
    return max(math.ceil(span_m / cell_m - 1e-6), 1)


def coarser_fix(grid: Grid, shrink: float) -> Fix:
    """The fix that sets a cell size which leaves at most 1/shrink of the cells."""
    size = math.ceil(grid.cell_m * math.sqrt(shrink) / 5) * 5
    return Fix(tr("Use cells of {size} m", size=size), {("grid", "cell_size_m"): size})


def _check_grid(grid: Grid) -> None:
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
        self.grid = grid
        self.key = (key, grid)
        self._cache = cache

    @abstractmethod
    def make_tile(self, tile: Window) -> Array:
        """Works out the values of one whole tile."""

    def read(self, window: Window) -> Array:
        """The values in any window, put together from the tiles that it touches."""
        parts = {part: self._read_within_tile(part) for part in window.blocks()}
        if len(parts) == 1:
            return parts[window]
        values = np.empty(window.shape, np.result_type(*{found.dtype for found in parts.values()}))
        for part, found in parts.items():
            values[part.within(window)] = found
        return values

    def _read_within_tile(self, part: Window) -> Array:
        row, col = part.row // TILE * TILE, part.col // TILE * TILE
        tile = Window(row, col, min(TILE, self.grid.rows - row), min(TILE, self.grid.cols - col))
        if self._cache is None:
            return self.make_tile(tile)[part.within(tile)]
        values = self._cache.array((self.key, tile), lambda: self.make_tile(tile))
        return values[part.within(tile)]
