"""Averages images on the lattice of the finest, so that only their mean needs laying on the grid."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from affine import Affine
from rasterio.warp import Resampling, reproject

from engine.core.arrays import Array
from engine.core.resources import require_memory
from engine.inputs.maps.crs import ground_cell_m, parse
from engine.inputs.maps.filler import Findings, Nature, examine
from engine.inputs.maps.grid import Grid, Window, coarser_fix
from engine.inputs.maps.raster import Decoding, HeldRaster, Raster, offset_in
from engine.inputs.maps.raster_file import RasterFile

_MARGIN = 8  # cells, which resampling and the filling of gaps look at
# A read takes time for every band of its file, so many are read together.
_CELLS_AT_ONCE = 4_000_000
_BYTES_PER_CELL = 64  # twelve means, and the sums of the last


class Term(NamedTuple):
    """One image of a mean."""

    raster: RasterFile
    band: int
    decoding: Decoding
    factor: float  # by which its values are multiplied
    weight: float
    map_key: Hashable  # which the tiles and copies of one map share


class Averager:
    """Makes means that cover one grid. Each image's filler is found, and left out, on the way."""

    def __init__(self, files: Sequence[Raster], grid: Grid, nature: Nature | None) -> None:
        kinds = {(file.extent.crs, file.cell): file for file in reversed(files)}
        finest = min(kinds.values(), key=lambda file: min(ground_cell_m(file.extent, *file.cell)))
        per_grid_cell = grid.cell_m / min(ground_cell_m(finest.extent, *finest.cell))
        needed = finest.window_over(grid.extent()).with_margin(_MARGIN * math.ceil(per_grid_cell))
        parts = [finest.window_over(extent) for extent in {file.extent for file in files}]
        self._window = needed.intersection(_around(parts)) or Window(0, 0, 1, 1)
        self._finest, self._nature = finest, nature
        self._lattice = finest.transform * Affine.translation(self._window.col, self._window.row)
        self.findings: list[Findings] = []
        self.mean_of_map: dict[Hashable, float] = {}  # times its factor and weight
        cells = self._window.rows * self._window.cols
        require_memory(cells * _BYTES_PER_CELL, lambda shrink: coarser_fix(grid, shrink))

    def mean(self, terms: Sequence[Term]) -> Array:
        """In each cell, over the maps that have data there, each counted once."""
        sums, weights = (np.zeros(self._window.shape) for _ in range(2))
        at_once = max(_CELLS_AT_ONCE // sums.size, 1)
        counts = Counter(term.map_key for term in terms)
        covered = {key: np.zeros(sums.shape, bool) for key, count in counts.items() if count > 1}
        for raster, of_file in groupby(terms, lambda term: term.raster):
            own = list(of_file)
            for batch in (own[n : n + at_once] for n in range(0, len(own), at_once)):
                for term, values in zip(batch, self._values(batch), strict=True):
                    is_known = ~np.isnan(values)
                    if term.map_key in covered:
                        is_known &= ~covered[term.map_key]
                        covered[term.map_key] |= is_known
                    values *= term.factor * term.weight
                    np.add(sums, values, out=sums, where=is_known)
                    weights += is_known * term.weight
                    if term.map_key not in self.mean_of_map and is_known.any():
                        self.mean_of_map[term.map_key] = float(values.mean(where=is_known))
            raster.close()  # a series may have thousands of files
        with np.errstate(invalid="ignore"):
            return (sums / weights).astype(np.float32)

    def held(self, name: str, values: Array) -> HeldRaster:
        return HeldRaster(name, values, self._lattice, self._finest.extent.crs)

    def _values(self, terms: list[Term]) -> Array:
        """Bands of one file, on the cells of the mean."""
        raster = terms[0].raster
        values = np.full((len(terms), *self._window.shape), np.nan, np.float32)
        if offset := offset_in(self._finest, raster):
            place = Window(*offset, raster.rows, raster.cols)
            if shared := self._window.intersection(place):
                values[:, *shared.within(self._window)] = self._read(
                    terms, shared.relative_to(place)
                )
            return values
        window = raster.window_over(self.held("", values[0]).extent).with_margin(2)
        if needed := window.intersection(raster.whole):
            reproject(
                self._read(terms, needed),
                values,
                src_transform=raster.transform * Affine.translation(needed.col, needed.row),
                src_crs=parse(raster.extent.crs),
                src_nodata=np.nan,
                dst_transform=self._lattice,
                dst_crs=parse(self._finest.extent.crs),
                dst_nodata=np.nan,
                resampling=Resampling.bilinear,
                UNIFIED_SRC_NODATA="NO",
            )
        return values

    def _read(self, terms: list[Term], window: Window) -> Array:
        raw, missing = terms[0].raster.read(window, band=[term.band for term in terms])
        decoding = terms[0].decoding
        if self._nature:
            # One below another, with a gap between, they are examined as one picture.
            parted = np.pad(
                np.where(missing, np.nan, raw), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan
            )
            picture = self.held("", parted.reshape(-1, window.cols))
            self.findings.append(examine(picture, picture.whole, decoding, self._nature))
            decoding = self.findings[-1].applied_to(decoding, self._nature)
        return decoding.values(raw, missing)


def _around(windows: Sequence[Window]) -> Window:
    row, col = min(each.row for each in windows), min(each.col for each in windows)
    last_row = max(each.row + each.rows for each in windows)
    last_col = max(each.col + each.cols for each in windows)
    return Window(row, col, last_row - row, last_col - col)
