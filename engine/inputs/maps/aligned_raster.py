"""A raster laid on the grid, whatever its own coordinate system, cell size and extent."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from affine import Affine
from rasterio.warp import Resampling, reproject

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.inputs.maps.crs import DEGREES, parse
from engine.inputs.maps.grid import Grid, TiledLayer, Window
from engine.inputs.maps.raster_source import Mosaic, RasterSource

FILL_REACH = 2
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
class Reading:
    """How raw values become the layer's."""

    classes: bool = False
    fill_gaps: bool = False
    nodata: tuple[float, ...] = ()
    scale: float = 1.0
    offset: float = 0.0
    valid_from: float = -math.inf  # in raw values
    band: int | None = None


def fill_gaps(values: Array, missing: Array) -> Array:
    """Gaps within two cells of data take the nearest value."""
    filled, (rows, cols) = values.copy(), np.nonzero(missing)
    for down, across in _NEAREST_FIRST:
        row, col = (
            np.clip(rows + down, 0, values.shape[0] - 1),
            np.clip(cols + across, 0, values.shape[1] - 1),
        )
        found = ~missing[row, col]
        filled[rows[found], cols[found]] = values[row[found], col[found]]
        rows, cols = rows[~found], cols[~found]
    return filled


class AlignedRaster(TiledLayer):
    """Floats, NaN where there is no data. Classes resample by nearest, quantities bilinearly."""

    def __init__(
        self, source: RasterSource, reading: Reading, grid: Grid, cache: Cache | None
    ) -> None:
        super().__init__(grid, cache, (source.key, reading, tuple(source.stated_nodata or ())))
        self.source, self.reading = source, reading
        wide_codes = reading.classes and any(file.dtype.itemsize > 2 for file in source.files)
        self._dtype: Any = np.float64 if wide_codes else np.float32
        self._nodata = [*reading.nodata, *(source.stated_nodata or [])]
        # A mosaic in the grid's own system, however worded, needs no reprojection.
        self._systems = [
            grid.crs if _same(grid, mosaic) else mosaic.crs for mosaic in source.mosaics
        ]
        if grid.rows * grid.cols > _CACHED_CELLS and all(
            self._shift(mosaic, crs, grid.whole)
            for mosaic, crs in zip(source.mosaics, self._systems, strict=True)
        ):
            self._cache = None
        self._gapless: set[Window] = set()

    def make_tile(self, tile: Window) -> Array:
        return self._tile(tile, self.reading.fill_gaps)

    def filled_in(self, tile: Window) -> Array | None:
        """Where the tile's values were taken from a neighbour, if anywhere."""
        if not self.reading.fill_gaps or tile in self._gapless:
            return None
        filled: Array = np.isnan(self._tile(tile, fill=False)) & ~np.isnan(self.read(tile))
        return filled

    def _tile(self, tile: Window, fill: bool) -> Array:
        values = None
        for mosaic, crs in zip(self.source.mosaics, self._systems, strict=True):
            part = self._resampled(mosaic, crs, tile, fill)
            values = part if values is None else np.where(np.isnan(values), part, values)
        assert values is not None
        return values

    def _shift(self, mosaic: Mosaic, crs: str, tile: Window) -> Window | None:
        """The tile's place in the mosaic, if their cells coincide."""
        relative = ~mosaic.transform * self.grid.transform(tile)
        col, row = round(relative.c), round(relative.f)
        slack = (1e-7, 1e-7, 1e-3) * 2
        coincide = crs == self.grid.crs and np.allclose(
            relative[:6], (1, 0, col, 0, 1, row), rtol=0, atol=slack
        )
        return Window(row, col, *tile.shape) if coincide else None

    def _resampled(self, mosaic: Mosaic, crs: str, tile: Window, fill: bool) -> Array:
        if place := self._shift(mosaic, crs, tile):
            return self._values(mosaic, place, 1, fill, tile)
        window, step, ratio = self._source_window(mosaic, crs, tile)
        values = np.full(tile.shape, np.nan, self._dtype)
        if any(window.grown(FILL_REACH).meet(place) for _, place in mosaic.parts):
            source = self._values(mosaic, window, step, fill, tile)
            # Without, GDAL is three times as fast.
            nodata = np.nan if np.isnan(source).any() else None
            reproject(
                source,
                values,
                src_transform=mosaic.transform
                * Affine.translation(window.col, window.row)
                * Affine.scale(step),
                src_crs=parse(crs),
                src_nodata=nodata,
                dst_transform=self.grid.transform(tile),
                dst_crs=parse(self.grid.crs),
                dst_nodata=nodata,
                init_dest_nodata=False,
                resampling=Resampling.nearest if self.reading.classes else Resampling.bilinear,
                # Stated, or GDAL estimates the kernel's width anew for each tile.
                XSCALE=min(step / ratio, 1.0),
                YSCALE=min(step / ratio, 1.0),
                # The same for all tiles, or PROJ searches its database for each.
                AREA_OF_INTEREST=self._degrees,
                INSERT_CENTER_LONG="NO",
            )
        return values

    @cached_property
    def _degrees(self) -> str:
        return ",".join(map(str, self.grid.extent().bounds_in(DEGREES)))

    def _source_window(self, mosaic: Mosaic, crs: str, tile: Window) -> tuple[Window, int, float]:
        """The cells that the tile needs, the step to thin them by, and source cells per grid cell."""
        west, south, east, north = self.grid.extent(tile).bounds_in(crs)
        corners = np.array(
            [~mosaic.transform * (x, y) for x in (west, east) for y in (south, north)]
        )
        centre = Window(self.grid.rows // 2, self.grid.cols // 2, 1, 1)
        left, bottom, right, top = self.grid.extent(centre).bounds_in(crs)
        ratio = math.sqrt((right - left) * (top - bottom) / abs(mosaic.transform.determinant))
        ratio = ratio if ratio > 1.5 else 1.0
        step = max(int(ratio / _MOST_SAMPLES_PER_CELL), 1)
        margin = 2 + math.ceil(ratio)
        col, row = (np.floor((corners.min(axis=0) - margin) / step).astype(int) * step).tolist()
        last_col, last_row = (
            np.ceil((corners.max(axis=0) + margin) / step).astype(int) * step
        ).tolist()
        return Window(row, col, last_row - row, last_col - col), step, ratio

    def _values(self, mosaic: Mosaic, window: Window, step: int, fill: bool, tile: Window) -> Array:
        values = self._pasted(mosaic, window, step)
        if fill and not np.isnan(values).any():
            if len(self.source.mosaics) == 1:
                self._gapless.add(tile)
        elif fill:
            wider = self._pasted(mosaic, window.grown(FILL_REACH * step), step)
            inner = slice(FILL_REACH, -FILL_REACH)
            values = fill_gaps(wider, np.isnan(wider))[inner, inner].copy()
        return values

    def _pasted(self, mosaic: Mosaic, window: Window, step: int) -> Array:
        shape = (window.rows // step, window.cols // step)
        pasted = np.full(shape, np.nan, self._dtype)
        for file, place in mosaic.parts:
            part = window.meet(place)
            if part is None:
                continue
            raw, missing = file.read(
                part._replace(row=part.row - place.row, col=part.col - place.col),
                step,
                self.reading.band,
            )
            if self._nodata:
                missing |= np.isin(raw, self._nodata)
            if self.reading.valid_from > -math.inf:
                missing |= raw < self.reading.valid_from
            raw[missing] = 0
            values = raw.astype(self._dtype, copy=False)
            if (self.reading.scale, self.reading.offset) != (1.0, 0.0):
                values = values * self._dtype(self.reading.scale) + self._dtype(self.reading.offset)
            spot = Window(
                (part.row - window.row) // step, (part.col - window.col) // step, *raw.shape
            )
            np.copyto(pasted[spot.slices], values, where=~missing)
        return pasted


def _same(grid: Grid, mosaic: Mosaic) -> bool:
    if mosaic.crs == grid.crs:
        return True
    west, south, east, north = grid.extent().bounds
    left, bottom, right, top = mosaic.parts[0][0].extent.bounds
    near = max(west - right, left - east, south - top, bottom - north) < 1e6
    return near and grid.extent().is_unmoved_in(mosaic.crs)
