"""A raster laid on the grid, whatever its own coordinate system, cell size and extent."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from affine import Affine
from rasterio.warp import Resampling, reproject

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.inputs.maps.crs import DEGREES, parse
from engine.inputs.maps.grid import Grid, TiledLayer, Window
from engine.inputs.maps.raster import Decoding, Raster, cell_offset
from engine.inputs.maps.raster_source import Mosaic, RasterSource

FILL_REACH = 2  # cells
_NEAREST_FIRST = sorted(
    (
        (down, across)
        for down in range(-FILL_REACH, FILL_REACH + 1)
        for across in range(-FILL_REACH, FILL_REACH + 1)
        if 0 < math.hypot(down, across) <= FILL_REACH
    ),
    key=lambda offset: math.hypot(*offset),
)
_CACHED_CELLS = 10_000_000  # a larger raster that lies on the grid as it is, is just read again
_MOST_SAMPLES_PER_CELL = 4  # along one side; a far finer layer is thinned to this


@dataclass(frozen=True)
class ReadOptions:
    """How a source is laid on the grid."""

    classes: bool = False  # the values are codes, which must not be interpolated
    fill_gaps: bool = False
    decodings: tuple[Decoding, ...] = ()  # for each file; without them, the values are raw


def fill_gaps(values: Array, missing: Array) -> Array:
    """A copy in which each gap within two cells of data has the nearest value."""
    filled = values.copy()
    rows, cols = np.nonzero(missing)
    for down, across in _NEAREST_FIRST:
        other_rows = np.clip(rows + down, 0, values.shape[0] - 1)
        other_cols = np.clip(cols + across, 0, values.shape[1] - 1)
        found = ~missing[other_rows, other_cols]
        filled[rows[found], cols[found]] = values[other_rows[found], other_cols[found]]
        rows, cols = rows[~found], cols[~found]
    return filled


class _SourceCells(NamedTuple):
    """The part of a mosaic that one tile is resampled from."""

    window: Window
    step: int  # only every step-th cell is read
    per_grid_cell: float  # source cells along one side of a grid cell


class AlignedRaster(TiledLayer):
    """A raster on the grid, as floats with NaN for no data.

    Classes are resampled by the nearest cell, and quantities bilinearly.
    """

    def __init__(
        self, source: RasterSource[Raster], reading: ReadOptions, grid: Grid, cache: Cache | None
    ) -> None:
        super().__init__(grid, cache, (source.key, reading, tuple(source.spec.nodata or ())))
        self.source = source
        self.reading = reading
        wide_codes = reading.classes and any(file.dtype.itemsize > 2 for file in source.files)
        self._dtype: type[np.float32 | np.float64] = np.float64 if wide_codes else np.float32
        decodings = reading.decodings or [Decoding()] * len(source.files)
        self._decodings = [each.without(*source.spec.nodata or ()) for each in decodings]
        # Each mosaic with its coordinate system. The grid's own, however worded, is not reprojected.
        self._mosaics = [
            (mosaic, grid.crs if _has_grid_crs(mosaic, grid) else mosaic.extent.crs)
            for mosaic in source.mosaics
        ]
        if grid.rows * grid.cols > _CACHED_CELLS and all(
            self._coinciding_window(mosaic, crs, grid.whole) for mosaic, crs in self._mosaics
        ):
            self._cache = None
        self._gapless_tiles: set[Window] = set()

    def make_tile(self, tile: Window) -> Array:
        return self._merged_mosaics(tile, self.reading.fill_gaps)

    def filled_in(self, tile: Window) -> Array | None:
        """Which of the tile's cells took their value from a neighbour; None if none can have."""
        if not self.reading.fill_gaps or tile in self._gapless_tiles:
            return None
        return np.isnan(self._merged_mosaics(tile, fill=False)) & ~np.isnan(self.read(tile))

    def _merged_mosaics(self, tile: Window, fill: bool) -> Array:
        """Each cell has its value from the first mosaic that has one there."""
        parts = (self._resampled(mosaic, crs, tile, fill) for mosaic, crs in self._mosaics)
        values = next(parts)
        for part in parts:
            values = np.where(np.isnan(values), part, values)
        return values

    def _coinciding_window(self, mosaic: Mosaic, crs: str, tile: Window) -> Window | None:
        """The tile's place in the mosaic, if their cells coincide and so need no resampling."""
        offset = cell_offset(mosaic.transform, self.grid.transform(tile), 1e-7, 1e-3)
        if offset is None or crs != self.grid.crs:
            return None
        return Window(*offset, *tile.shape)

    def _resampled(self, mosaic: Mosaic, crs: str, tile: Window, fill: bool) -> Array:
        if window := self._coinciding_window(mosaic, crs, tile):
            return self._source_values(mosaic, window, 1, fill, tile)
        window, step, per_grid_cell = self._source_cells(mosaic, crs, tile)
        values = np.full(tile.shape, np.nan, self._dtype)
        if not any(
            window.with_margin(FILL_REACH).intersection(part.window) for part in mosaic.parts
        ):
            return values
        source = self._source_values(mosaic, window, step, fill, tile)
        corner = Affine.translation(window.col, window.row)
        nodata = np.nan if np.isnan(source).any() else None  # without, GDAL is three times as fast
        scale = min(step / per_grid_cell, 1.0)
        reproject(
            source,
            values,
            src_transform=mosaic.transform * corner * Affine.scale(step),
            src_crs=parse(crs),
            src_nodata=nodata,
            dst_transform=self.grid.transform(tile),
            dst_crs=parse(self.grid.crs),
            dst_nodata=nodata,
            init_dest_nodata=False,
            resampling=Resampling.nearest if self.reading.classes else Resampling.bilinear,
            # Stated, or GDAL estimates the kernel's width anew for each tile.
            XSCALE=scale,
            YSCALE=scale,
            # The same for all tiles, or PROJ searches its database for each.
            AREA_OF_INTEREST=self._area_of_interest,
            INSERT_CENTER_LONG="NO",
        )
        return values

    @cached_property
    def _area_of_interest(self) -> str:
        return ",".join(map(str, self.grid.extent().bounds_in(DEGREES)))

    def _source_cells(self, mosaic: Mosaic, crs: str, tile: Window) -> _SourceCells:
        west, south, east, north = self.grid.extent(tile).bounds_in(crs)
        corners = np.array(
            [~mosaic.transform * (x, y) for x in (west, east) for y in (south, north)]
        )
        per_grid_cell = self._cells_per_grid_cell(mosaic, crs)
        step = max(int(per_grid_cell / _MOST_SAMPLES_PER_CELL), 1)
        margin = 2 + math.ceil(per_grid_cell)
        first = np.floor((corners.min(axis=0) - margin) / step).astype(int) * step
        end = np.ceil((corners.max(axis=0) + margin) / step).astype(int) * step
        col, row = first.tolist()
        cols, rows = (end - first).tolist()
        return _SourceCells(Window(row, col, rows, cols), step, per_grid_cell)

    def _cells_per_grid_cell(self, mosaic: Mosaic, crs: str) -> float:
        """Measured at the grid's centre. A source that is coarser, or little finer, counts as 1."""
        centre = Window(self.grid.rows // 2, self.grid.cols // 2, 1, 1)
        west, south, east, north = self.grid.extent(centre).bounds_in(crs)
        ratio = math.sqrt((east - west) * (north - south) / abs(mosaic.transform.determinant))
        return ratio if ratio > 1.5 else 1.0

    def _source_values(
        self, mosaic: Mosaic, window: Window, step: int, fill: bool, tile: Window
    ) -> Array:
        """The mosaic's values in the window that `tile` needs, with small gaps filled if asked."""
        values = self._read_mosaic(mosaic, window, step)
        if not fill:
            return values
        if not np.isnan(values).any():
            if len(self._mosaics) == 1:
                self._gapless_tiles.add(tile)
            return values
        wider = self._read_mosaic(mosaic, window.with_margin(FILL_REACH * step), step)
        inner = slice(FILL_REACH, -FILL_REACH)
        return fill_gaps(wider, np.isnan(wider))[inner, inner].copy()

    def _read_mosaic(self, mosaic: Mosaic, window: Window, step: int) -> Array:
        """Every `step`th cell of the window, from all the files that reach into it."""
        shape = (window.rows // step, window.cols // step)
        result = np.full(shape, np.nan, self._dtype)
        for number, file_window in mosaic.parts:
            shared = window.intersection(file_window)
            if shared is None:
                continue
            raw, missing = self.source.files[number].read(shared.relative_to(file_window), step)
            values = self._decodings[number].values(raw, missing, self._dtype)
            place = shared.relative_to(window)
            target = Window(place.row // step, place.col // step, *raw.shape)
            np.copyto(result[target.slices], values, where=~missing)
        return result


def _has_grid_crs(mosaic: Mosaic, grid: Grid) -> bool:
    """Whether the mosaic's coordinate system gives the grid's coordinates, whatever its name."""
    if mosaic.extent.crs == grid.crs:
        return True
    west, south, east, north = grid.extent().bounds
    left, bottom, right, top = mosaic.extent.bounds
    is_near = max(west - right, left - east, south - top, bottom - north) < 1e6
    return is_near and grid.extent().is_unmoved_in(mosaic.extent.crs)
