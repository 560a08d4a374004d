"""Cells on a lattice of their own, and how their raw values become a layer's."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from affine import Affine

from engine.core.arrays import Array
from engine.inputs.maps.crs import Extent, transform
from engine.inputs.maps.grid import Window


class Decoding(NamedTuple):
    """How one file's raw values become the layer's values."""

    scale: float = 1.0
    offset: float = 0.0
    nodata: tuple[float, ...] = ()
    valid: tuple[float, float] = (-math.inf, math.inf)  # in raw values
    codes: tuple[tuple[float, int], ...] = ()  # each raw value, in order, with its code's number

    def times(self, factor: float) -> "Decoding":
        return self._replace(scale=self.scale * factor, offset=self.offset * factor)

    def without(self, *nodata: float) -> "Decoding":
        return self._replace(nodata=(*self.nodata, *nodata))

    def mark_missing(self, raw: Array, missing: Array) -> None:
        """Adds to `missing` the cells that this decoding has no value for."""
        for mark in self.nodata:
            missing |= raw == (raw.dtype.type(mark) if raw.dtype.kind == "f" else mark)
        if self.valid != (-math.inf, math.inf):
            missing |= (raw < self.valid[0]) | (raw > self.valid[1])
        if self.codes:
            missing |= ~np.isin(raw, [value for value, _ in self.codes])

    def values(
        self, raw: Array, missing: Array, dtype: type[np.float32 | np.float64] = np.float32
    ) -> Array:
        """With NaN for no data. Both arrays are used up."""
        self.mark_missing(raw, missing)
        if self.codes:
            known, numbers = np.transpose(self.codes)
            raw = numbers.take(np.searchsorted(known, raw), mode="clip")
        raw[missing] = 0
        values: Array = raw.astype(dtype, copy=False)
        if self.scale != 1.0 or self.offset != 0.0:
            values = values * dtype(self.scale) + dtype(self.offset)
        values[missing] = np.nan
        return values


class Raster(ABC):
    """A band of a file, or values that are held in memory."""

    name: str
    extent: Extent
    transform: Affine
    rows: int
    cols: int
    dtype: np.dtype[np.generic]

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.rows, self.cols)

    @property
    def cell(self) -> tuple[float, float]:
        """The width and height of a cell, in the units of its coordinate system."""
        lattice = self.transform
        return math.hypot(lattice.a, lattice.d), math.hypot(lattice.b, lattice.e)

    @abstractmethod
    def read(self, window: Window, step: int = 1) -> tuple[Array, Array]:
        """Every `step`th cell of a window: the raw values, and which are missing."""

    def window_over(self, extent: Extent) -> Window:
        """The cells of its lattice that the extent touches. They may lie beyond its edge."""
        west, south, east, north = extent.bounds_in(self.extent.crs)
        corners = np.array([~self.transform * (x, y) for x in (west, east) for y in (south, north)])
        corners = np.nan_to_num(corners).clip(-1e9, 1e9)
        col, row = np.floor(corners.min(axis=0) + 1e-6).astype(int).tolist()
        last_col, last_row = np.ceil(corners.max(axis=0) - 1e-6).astype(int).tolist()
        return Window(row, col, last_row - row, last_col - col)

    def values_at(self, x: Array, y: Array, crs: str, decoding: Decoding) -> Array:
        """The values at points that lie close together, or along a line. NaN beyond its edge."""
        places = np.array(~self.transform * transform(crs, self.extent.crs, x, y))
        cols, rows = np.floor(np.nan_to_num(places).clip(-1, 1e9)).astype(int)
        inside = (rows >= 0) & (rows < self.rows) & (cols >= 0) & (cols < self.cols)
        values = np.full(len(x), np.nan)
        if inside.any():
            rows, cols = rows[inside], cols[inside]
            window = Window(rows.min(), cols.min(), np.ptp(rows) + 1, np.ptp(cols) + 1)
            raw, missing = self.read(window)
            cells = rows - window.row, cols - window.col
            values[inside] = decoding.values(raw[cells], missing[cells], np.float64)
        return values

    def close(self) -> None:  # noqa: B027 (only a file has something to close)
        """Lets go of the file, which is opened again if it is read."""


class HeldRaster(Raster):
    """Values in memory, with NaN for no data."""

    def __init__(self, name: str, values: Array, lattice: Affine, crs: str) -> None:
        self.name, self.transform, self._values = name, lattice, values
        self.rows, self.cols = values.shape
        self.dtype = values.dtype
        self.extent = Extent(crs, bounds_of(lattice, self.rows, self.cols))

    def read(self, window: Window, step: int = 1) -> tuple[Array, Array]:
        rows, cols = (
            first
            + ((np.arange(max(count // step, 1)) + 0.5) * count / max(count // step, 1)).astype(int)
            for first, count in ((window.row, window.rows), (window.col, window.cols))
        )
        values = self._values[np.ix_(rows, cols)]
        return values, np.isnan(values)


def bounds_of(lattice: Affine, rows: int, cols: int) -> tuple[float, float, float, float]:
    corners = [lattice * (col, row) for col in (0, cols) for row in (0, rows)]
    west, south = np.min(corners, axis=0).tolist()
    east, north = np.max(corners, axis=0).tolist()
    return west, south, east, north


def cell_offset(
    lattice: Affine, other: Affine, size_tolerance: float, shift_tolerance: float
) -> tuple[int, int] | None:
    """The row and column in `lattice` at which `other` begins, if their cells coincide.

    The tolerances are shares of a cell.
    """
    relative = ~lattice * other
    row, col = round(relative.f), round(relative.c)
    tolerances = (size_tolerance, size_tolerance, shift_tolerance) * 2
    coincide = np.allclose(relative[:6], (1, 0, col, 0, 1, row), rtol=0, atol=tolerances)
    return (row, col) if coincide else None


def offset_in(first: Raster, other: Raster) -> tuple[int, int] | None:
    """Where `other` begins among the cells of `first`, if the two share a lattice."""
    if first.extent.crs != other.extent.crs:
        return None
    return cell_offset(first.transform, other.transform, 1e-6, 0.01)
