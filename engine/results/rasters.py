"""Writes maps block by block, as tiled GeoTIFFs with unit, no-data, colours and overviews."""

import threading
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import Resampling
from rasterio.windows import Window as FileWindow

from engine.analysis.maps import MapSpec
from engine.core.arrays import Array
from engine.core.styles import rgb
from engine.inputs.crs import parse
from engine.inputs.grid import TILE, Window
from engine.study.cells import Cells
from engine.study.site import GridSite

NODATA = -9999.0
_THINNED = 4  # the first overview holds every fourth cell
_OVERVIEWS_FROM = 1500  # cells along the longer side
_SAMPLE_SIDE = 400
_LAYOUT = {
    "driver": "GTiff",
    "count": 1,
    "tiled": True,
    "blockxsize": TILE,
    "blockysize": TILE,
    "bigtiff": "if_safer",
}
_DEFLATE = {"compress": "deflate", "zlevel": 1}
_PLAIN = {"sparse_ok": True}


def _packs_well(values: Array) -> bool:
    """Deflating noisy floats, such as slope, saves little and would take most of a large run's
    time.
    """
    sample = values[values.size // 2 :][:16_000].tobytes()
    return len(zlib.compress(sample, 1)) <= len(sample) / 4


class _MapFile:
    def __init__(self, path: Path, spec: MapSpec, site: GridSite, sample: Array) -> None:
        is_large = max(site.frame.shape) > _OVERVIEWS_FROM
        self.path, self.spec, self._frame = path, spec, site.frame
        self._dtype: Any = (
            np.min_scalar_type(len(spec.classes)) if spec.classes else np.dtype(np.float32)
        )
        self._nodata = 0 if spec.classes else NODATA
        self._transform = site.grid.transform(site.frame)
        self._profile = {
            **_LAYOUT,
            **(_DEFLATE if spec.classes or not is_large or _packs_well(sample) else _PLAIN),
            "dtype": self._dtype.name,
            "nodata": self._nodata,
            "crs": parse(site.grid.crs),
        }
        self._dataset = rasterio.open(
            path,
            "w",
            height=site.frame.rows,
            width=site.frame.cols,
            transform=self._transform,
            **self._profile,
        )
        self._dataset.units, self._dataset.descriptions = [spec.unit or "1"], [spec.title]
        if spec.classes:
            self._dataset.write_colormap(
                1, {n: (*rgb(colour), 255) for n, (_, colour) in enumerate(spec.classes, 1)}
            )
        self._step = _THINNED if is_large else 1
        self._thinned = np.full(
            [-(-side // self._step) for side in site.frame.shape], self._nodata, self._dtype
        )
        self._low, self._high = np.inf, -np.inf
        self._lock = threading.Lock()

    def write(self, window: Window, values: Array, shown: Array) -> None:
        values = np.array(values, self._dtype)
        if self.spec.scale != 1:
            values *= self.spec.scale
        hidden = ~shown if self.spec.classes else ~(shown & np.isfinite(values))
        low, high = (0.0, 0.0) if self.spec.classes else _extremes(values, hidden)
        np.putmask(values, hidden, self._nodata)
        row, col, step = window.row - self._frame.row, window.col - self._frame.col, self._step
        thin = values[-row % step :: step, -col % step :: step]
        self._thinned[Window(-(-row // step), -(-col // step), *thin.shape).slices] = thin
        with self._lock:
            self._low, self._high = min(self._low, low), max(self._high, high)
            self._dataset.write(values, 1, window=FileWindow(col, row, window.cols, window.rows))

    def close(self) -> None:
        self._dataset.close()

    def finish(self) -> dict[str, Any]:
        self.close()
        if self._step > 1:
            self._write_overviews()
        step = max(max(self._thinned.shape) // _SAMPLE_SIDE, 1)
        sample = self._thinned[::step, ::step]
        sample = sample[sample != self._nodata]
        spec = self.spec
        about: dict[str, Any] = {
            "file": f"rasters/{self.path.name}",
            "title": spec.title,
            "unit": spec.unit,
            "load": spec.load_key,
        }
        if spec.classes:
            seen = set(np.unique(self._thinned).tolist())
            about["classes"] = [
                {"value": n, "name": name, "colour": colour}
                for n, (name, colour) in enumerate(spec.classes, 1)
                if n in seen or spec.name == "grade"
            ]
        elif self._low <= self._high:
            positive = sample[sample > 0] if spec.load_key else sample
            quantiles = (
                np.quantile(positive, np.linspace(0, 1, 21)).tolist() if positive.size else []
            )
            about |= {"min": float(self._low), "max": float(self._high), "quantiles": quantiles}
        return about

    def _write_overviews(self) -> None:
        """Beside the file, from cells kept on the way: building them afterwards would read it all
        again.
        """
        rows, cols = self._thinned.shape
        levels = [4**n for n in range(1, 5) if max(rows, cols) // 4**n >= 256]
        transform = self._transform * Affine.scale(self._step)
        with rasterio.open(
            f"{self.path}.ovr", "w", height=rows, width=cols, transform=transform, **self._profile
        ) as overview:
            overview.write(self._thinned, 1)
            if levels:
                overview.build_overviews(levels, Resampling.nearest)


def _extremes(values: Array, hidden: Array) -> tuple[float, float]:
    np.putmask(values, hidden, np.nan)
    low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    return (np.inf, -np.inf) if np.isnan(low) else (float(low), float(high))


class MapFiles:
    """Opens each map's file when its first block comes."""

    def __init__(self, folder: Path, site: GridSite) -> None:
        self._folder, self._site = folder, site
        self._files: dict[str, _MapFile] = {}
        self._lock = threading.Lock()

    def write(self, spec: MapSpec, cells: Cells, shown: Array) -> None:
        with self._lock:
            if spec.name not in self._files:
                self._folder.mkdir(exist_ok=True)
                self._files[spec.name] = _MapFile(
                    self._folder / f"{spec.name}.tif",
                    spec,
                    self._site,
                    cells.full(spec.field)[shown],
                )
        self._files[spec.name].write(cells.window, cells.full(spec.field), shown)

    def finish(self) -> dict[str, dict[str, Any]]:
        """What summary.json says of each map."""
        return {name: file.finish() for name, file in self._files.items()}

    def close(self) -> None:
        for file in self._files.values():
            file.close()
