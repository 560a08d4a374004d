"""Writes maps block by block, as tiled GeoTIFFs with unit, no-data, colours and overviews."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import Resampling

from engine.analysis.maps import MapSpec
from engine.core.arrays import Array, flat
from engine.core.compiled import kernel
from engine.core.parallel import in_parallel
from engine.core.styles import rgb
from engine.inputs.maps.crs import parse
from engine.inputs.maps.grid import Window
from engine.results.tiles import LAYOUT, TileWriter, packs_well
from engine.study.cells import Cells
from engine.study.site import GridSite

NODATA = -9999.0
_THINNED = 4  # the first overview holds every fourth cell
_OVERVIEWS_FROM = 1500  # cells along the longer side
_SAMPLE_SIDE = 400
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
    def __init__(self, path: Path, spec: MapSpec, site: GridSite, sample: Array) -> None:
        is_large = max(site.frame.shape) > _OVERVIEWS_FROM
        self.path, self.spec, self._frame = path, spec, site.frame
        self._dtype: Any = (
            np.min_scalar_type(len(spec.classes)) if spec.classes else np.dtype(np.float32)
        )
        self._nodata = 0 if spec.classes else NODATA
        self._transform = site.grid.transform(site.frame)
        self._profile = {
            **LAYOUT,
            **(
                _DEFLATE
                if spec.classes or spec.change_of or not is_large or packs_well(sample)
                else {}
            ),
            "dtype": self._dtype.name,
            "nodata": self._nodata,
            "crs": parse(site.grid.crs),
        }
        self._tiles = self._created(path, site.frame.shape, self._transform)
        step = _THINNED if is_large else 1
        self._thin_shape = [-(-side // step) for side in site.frame.shape]
        # Beside the file, from cells taken on the way: building it afterwards would read all again.
        self._overview = (
            self._created(
                Path(f"{path}.ovr"), self._thin_shape, self._transform * Affine.scale(step)
            )
            if is_large
            else None
        )
        self._sample_step = step * max(max(self._thin_shape) // _SAMPLE_SIDE, 1)
        self._samples: list[Array] = []
        self._classes_seen: set[int] = set()
        self._low, self._high = np.inf, -np.inf
        self._lock = threading.Lock()

    def _created(self, path: Path, shape: Sequence[int], transform: Affine) -> TileWriter:
        spec = self.spec
        profile = self._profile | {"height": shape[0], "width": shape[1], "transform": transform}
        with rasterio.open(path, "w", **profile) as header:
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
        place, thin = _thinned(window, values, _THINNED if self._overview else 1)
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

    def finish(self) -> dict[str, Any]:
        for file in filter(None, (self._tiles, self._overview)):
            file.finish()
        levels = [4**n for n in range(1, 5) if max(self._thin_shape) // 4**n >= 256]
        if self._overview and levels:
            with rasterio.open(f"{self.path}.ovr", "r+") as overview:
                overview.build_overviews(levels, Resampling.nearest)
        sample = np.concatenate(self._samples)
        spec = self.spec
        about: dict[str, Any] = {
            "file": f"rasters/{self.path.name}",
            "title": spec.title,
            "unit": spec.unit,
            "load": spec.load_key,
        }
        about |= {"change_of": spec.change_of} if spec.change_of else {}
        if spec.classes:
            about["classes"] = [
                {"value": n, "name": name, "colour": colour}
                for n, (name, colour) in enumerate(spec.classes, 1)
                if n in self._classes_seen or spec.name == "grade"
            ]
        elif self._low <= self._high:
            positive = abs(sample[sample != 0]) if spec.load_key or spec.change_of else sample
            quantiles = (
                np.quantile(positive, np.linspace(0, 1, 21)).tolist() if positive.size else []
            )
            about |= {"min": float(self._low), "max": float(self._high), "quantiles": quantiles}
        return about


def _thinned(window: Window, values: Array, step: int) -> tuple[Window, Array]:
    """Every `step`th cell of the whole map, and where these lie among those."""
    thin = values[-window.row % step :: step, -window.col % step :: step]
    return Window(-(-window.row // step), -(-window.col // step), *thin.shape), thin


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
        return dict(
            zip(self._files, in_parallel(_MapFile.finish, self._files.values()), strict=True)
        )

    def close(self) -> None:
        for file in self._files.values():
            file.close()
