"""Writes maps block by block, as tiled GeoTIFFs with unit, no-data, colours and overviews."""

import math
import threading
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import Resampling

from engine.analysis.output_maps import MapSpec
from engine.core.arrays import Array, flat
from engine.core.compiled import kernel
from engine.core.parallel import in_parallel
from engine.core.publishing.patience import patiently
from engine.core.styles import rgb
from engine.inputs.maps.crs import parse
from engine.inputs.maps.grid import Window
from engine.results.tiles import LAYOUT, TileWriter, packs_well
from engine.study.common.cells import Cells
from engine.study.common.domain import GridDomain
from engine.summary import RasterClass, RasterRecord

NODATA = -9999.0
_OVERVIEW_STEP = 4  # the first overview holds every fourth cell
_OVERVIEWS_FROM = 1500  # cells along the longer side
_SAMPLE_SIDE = 400
_QUANTILES = np.linspace(0, 1, 21)
_DEFLATE = {"compress": "deflate", "zlevel": 1}


@kernel
def _masked(values: Array, shown: Array, scale: float) -> tuple[Array, float, float]:
    """The scaled values with no-data where they are hidden or unknown; their least and greatest."""
    masked = np.empty(values.size, np.float32)
    low, high = np.float32(np.inf), np.float32(-np.inf)
    for cell in range(values.size):
        value = values[cell] * np.float32(scale)
        if shown[cell] and abs(value) < np.inf:
            masked[cell] = value
            if value < low:
                low = value
            if value > high:
                high = value
        else:
            masked[cell] = NODATA
    return masked, float(low), float(high)


class _MapFile:
    """One raster being written. `sample` is its first block, which tells if it compresses well."""

    def __init__(self, path: Path, spec: MapSpec, domain: GridDomain, sample: Array) -> None:
        is_large = max(domain.frame.shape) > _OVERVIEWS_FROM
        self.path, self.spec, self._frame = path, spec, domain.frame
        self._dtype = (
            np.min_scalar_type(len(spec.classes)) if spec.classes else np.dtype(np.float32)
        )
        self._nodata = 0 if spec.classes else NODATA
        self._transform = domain.grid.transform(domain.frame)
        is_compressed = spec.classes or spec.change_of or not is_large or packs_well(sample)
        self._profile = {
            **LAYOUT,
            **(_DEFLATE if is_compressed else {}),
            "dtype": self._dtype.name,
            "nodata": self._nodata,
            "crs": parse(domain.grid.crs),
        }
        self._tiles = self._created(path, domain.frame.shape, self._transform)
        step = _OVERVIEW_STEP if is_large else 1
        self._overview_shape = [math.ceil(side / step) for side in domain.frame.shape]
        # The overview is a file beside the map, filled from the same blocks, which saves reading
        # the whole map again.
        self._overview = (
            self._created(
                Path(f"{path}.ovr"), self._overview_shape, self._transform * Affine.scale(step)
            )
            if is_large
            else None
        )
        self._sample_step = step * max(max(self._overview_shape) // _SAMPLE_SIDE, 1)
        self._samples: list[Array] = []
        self._classes_seen: set[int] = set()
        self._low, self._high = np.inf, -np.inf
        self._lock = threading.Lock()

    def _created(self, path: Path, shape: Sequence[int], transform: Affine) -> TileWriter:
        spec = self.spec
        profile = self._profile | {"height": shape[0], "width": shape[1], "transform": transform}
        with patiently(rasterio.open, path, "w", **profile) as header:
            header.units, header.descriptions = [spec.unit or "1"], [spec.title]
            if spec.classes:
                colours = enumerate((colour for _, colour in spec.classes), 1)
                header.write_colormap(1, {n: (*rgb(colour), 255) for n, colour in colours})
        return TileWriter(path, profile)

    def write(self, window: Window, values: Array, shown: Array) -> None:
        if self.spec.classes:
            values, low, high = values.astype(self._dtype) * shown, 0.0, 0.0
        else:
            values, low, high = _masked(flat(values, np.float32), flat(shown), self.spec.scale)
            values = values.reshape(window.shape)
        window = window._replace(row=window.row - self._frame.row, col=window.col - self._frame.col)
        self._tiles.write(window, values)
        place, thin = _thinned(window, values, _OVERVIEW_STEP if self._overview else 1)
        if self._overview:
            self._overview.write(place, thin)
        sample = _thinned(window, values, self._sample_step)[1]
        seen = np.flatnonzero(np.bincount(thin.ravel())).tolist() if self.spec.classes else []
        with self._lock:
            self._low, self._high = min(self._low, low), max(self._high, high)
            self._samples.append(sample[sample != self._nodata])
            self._classes_seen.update(seen)

    def close(self) -> None:
        for file in filter(None, (self._tiles, self._overview)):
            file.close()

    def finish(self) -> RasterRecord:
        for file in filter(None, (self._tiles, self._overview)):
            file.finish()
        levels = [4**n for n in range(1, 5) if max(self._overview_shape) // 4**n >= 256]
        if self._overview and levels:
            with patiently(rasterio.open, Path(f"{self.path}.ovr"), "r+") as overview:
                overview.build_overviews(levels, Resampling.nearest)
        return self._record()

    def _record(self) -> RasterRecord:
        """What the summary says of the map, which is all that its legend needs."""
        spec = self.spec
        record = RasterRecord(
            file=f"rasters/{self.path.name}",
            title=spec.title,
            unit=spec.unit,
            load=spec.load_key,
            change_of=spec.change_of or None,
        )
        if spec.classes:
            record.classes = [
                RasterClass(value=value, name=name, colour=colour)
                for value, (name, colour) in enumerate(spec.classes, 1)
                if value in self._classes_seen or spec.name == "grade"
            ]
        elif self._low <= self._high:
            sample = np.concatenate(self._samples)
            if spec.load_key or spec.change_of:
                sample = abs(sample[sample != 0])
            record.min, record.max = float(self._low), float(self._high)
            record.quantiles = np.quantile(sample, _QUANTILES).tolist() if sample.size else []
        return record


def _thinned(window: Window, values: Array, step: int) -> tuple[Window, Array]:
    """Every `step`th cell of the whole map, and their window in the map of such cells."""
    thin = values[-window.row % step :: step, -window.col % step :: step]
    return Window(math.ceil(window.row / step), math.ceil(window.col / step), *thin.shape), thin


class MapFiles:
    """The rasters of a run. Each file is opened when its first block comes."""

    def __init__(self, folder: Path, domain: GridDomain) -> None:
        self._folder, self._domain = folder, domain
        self._files: dict[str, _MapFile] = {}
        self._lock = threading.Lock()

    def write(self, spec: MapSpec, cells: Cells, shown: Array) -> None:
        with self._lock:
            if spec.name not in self._files:
                patiently(self._folder.mkdir, exist_ok=True)
                self._files[spec.name] = _MapFile(
                    self._folder / f"{spec.name}.tif",
                    spec,
                    self._domain,
                    cells.full(spec.field)[shown],
                )
        self._files[spec.name].write(cells.window, cells.full(spec.field), shown)

    def finish(self) -> dict[str, RasterRecord]:
        """Completes the files, and returns what the summary says of each."""
        return dict(
            zip(self._files, in_parallel(_MapFile.finish, self._files.values()), strict=True)
        )

    def close(self) -> None:
        for file in self._files.values():
            file.close()
