"""Opens raster files: one file, a band of many, or several tiles as one layer."""

import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.env import Env
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.windows import Window as FileWindow

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.archives import files_in, signature
from engine.inputs.maps.crs import Extent, settle_crs
from engine.inputs.maps.grid import Window
from engine.project.input_schema import RasterInput

RASTER_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".bil", ".hgt", ".nc", ".flt")
# Only formats that hold their own cells: others, such as VRT, may name anything to be fetched.
_DRIVERS = ["GTiff", "HFA", "AIG", "AAIGrid", "EHdr", "ENVI", "SRTMHGT", "netCDF"]
_USUAL_NODATA = (-9999, -32768, -32767, 32767, 65535, -99999, 2147483647, -2147483648, -2147483647)
_HUGE = 1e30

# Said here in our own words; rasterio also raises it by mistake when threads work in memory.
warnings.filterwarnings("ignore", category=NotGeoreferencedWarning)


def is_raster(path: Path) -> bool:
    return path.suffix.lower() in RASTER_SUFFIXES or (path / "hdr.adf").exists()


def _unreadable(name: str) -> InputError:
    message = tr(
        "{file} cannot be read as a raster; it may be damaged or only partly copied.", file=name
    )
    return InputError(
        "bad_raster", message, tr("Use GeoTIFF, .img, ESRI GRID, .asc, .bil, .hgt or NetCDF.")
    )


def _open(address: str) -> Any:
    with Env():
        return DatasetReader(address, driver=_DRIVERS, OVERVIEW_LEVEL="NONE")


class RasterFile:
    """One band of one file. Each read borrows a handle, since threads cannot share one."""

    def __init__(
        self, path: Path, spec: RasterInput, near: Extent | None, problems: Problems, any_band: bool
    ) -> None:
        self.path, self._address = path, str(path)
        self._idle: list[Any] = []
        self._lock = threading.Lock()
        try:
            with self._first_handle(spec, problems) as dataset:
                self._describe(dataset, spec, any_band, problems)
        except RasterioError as failure:
            raise _unreadable(path.name) from failure
        corners = [self.transform * (col, row) for col in (0, self.cols) for row in (0, self.rows)]
        (west, south), (east, north) = np.min(corners, axis=0), np.max(corners, axis=0)
        bounds = (float(west), float(south), float(east), float(north))
        self.extent = Extent(
            settle_crs(path.name, self._declared, spec.crs, bounds, near, problems), bounds
        )

    def _first_handle(self, spec: RasterInput, problems: Problems) -> Any:
        dataset = _open(self._address)
        variables = [
            name.rsplit(":", 1)[1]
            for name in dataset.subdatasets
            if name.lower().startswith("netcdf:")
        ]
        variables = [name for name in variables if not re.search("bnds|bounds", name)]
        if dataset.count or not variables:
            return dataset
        dataset.close()
        name = spec.layer or (variables[0] if len(variables) == 1 else None)
        if name not in variables:
            raise choose_layer_error(self.path.name, variables, problems)
        self._address = f'NETCDF:"{self.path}":{name}'
        return _open(self._address)

    def _describe(
        self, dataset: Any, spec: RasterInput, any_band: bool, problems: Problems
    ) -> None:
        name, self.bands = self.path.name, int(dataset.count)
        if (spec.band or 1) > self.bands or (self.bands > 1 and not spec.band and not any_band):
            fixes = [
                problems.fix(tr("Use band {band}", band=n + 1), {("band",): n + 1})
                for n in range(min(self.bands, 4))
            ]
            message = tr(
                "{file} has {count} band(s); say which one to read.", file=name, count=self.bands
            )
            raise InputError(
                "choose_band", message, tr("A colour picture of a map holds no values."), *fixes
            )
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            message = tr("{file} does not say where on the earth it lies.", file=name)
            raise InputError(
                "not_georeferenced", message, tr("Copy its .tfw and .prj files along with it.")
            )
        self.band = spec.band or 1
        at = self.band - 1
        self.transform: Affine = dataset.transform
        self.rows, self.cols = map(int, dataset.shape)
        self.dtype = np.dtype(dataset.dtypes[at])
        self.nodata: float | None = dataset.nodatavals[at]
        self.scale, self.offset = float(dataset.scales[at]), float(dataset.offsets[at])
        self.unit: str = dataset.units[at] or ""
        foreign_mask = any(
            self.path.parent.glob(re.sub(r"([*?\[])", r"[\1]", name) + ".[mM][sS][kK]")
        )
        self._masked = not foreign_mask and MaskFlags.per_dataset in dataset.mask_flag_enums[at]
        self._declared = dataset.crs.to_wkt() if dataset.crs else None
        if not self._declared and "degree" in dataset.tags().get(
            "lon#units", dataset.tags().get("longitude#units", "")
        ):
            self._declared = "EPSG:4326"

    def read(self, window: Window, step: int = 1, band: int | None = None) -> tuple[Array, Array]:
        """Raw values and where they are missing; every `step`th cell of a window in the file."""
        with self._lock:
            dataset = self._idle.pop() if self._idle else None
        options = {
            "window": FileWindow(window.col, window.row, window.cols, window.rows),
            "out_shape": (max(window.rows // step, 1), max(window.cols // step, 1)),
        }
        try:
            dataset = dataset or _open(self._address)
            values = dataset.read(band or self.band, **options)
            missing = _usual_gaps(values, self.nodata)
            if self._masked:
                missing |= dataset.read_masks(self.band, **options) == 0
        except RasterioError as failure:
            raise _unreadable(self.path.name) from failure
        finally:
            if dataset is not None:
                with self._lock:
                    self._idle.append(dataset)
        return values, missing

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()


def _usual_gaps(values: Array, declared: float | None) -> Array:
    missing: Array = (
        ~(np.abs(values) < _HUGE) if values.dtype.kind == "f" else np.zeros(values.shape, bool)
    )
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for mark in (*_USUAL_NODATA, declared):
        if mark is not None and abs(mark) < _HUGE and low <= mark <= high:
            missing |= (
                values == values.dtype.type(mark)
                if float(mark).is_integer() or values.dtype.kind == "f"
                else False
            )
    return missing


def choose_layer_error(file: str, layers: Sequence[str], problems: Problems) -> InputError:
    fixes = [problems.fix(tr("Use {name}", name=name), {("layer",): name}) for name in layers[:8]]
    message = tr("{file} holds several layers; say which one to read.", file=file)
    return InputError(
        "choose_layer", message, tr("Choose from: {options}.", options=listed(layers)), *fixes
    )


@dataclass(frozen=True)
class Mosaic:
    """Files on one lattice, read as one array so that resampling sees no seams."""

    crs: str
    transform: Affine
    parts: tuple[tuple[RasterFile, Window], ...]


class RasterSource:
    """A layer as the user names it."""

    def __init__(
        self,
        paths: Sequence[Path],
        spec: RasterInput,
        near: Extent | None,
        problems: Problems,
        any_band: bool = False,
    ) -> None:
        self.name = listed((path.name for path in paths), 3)
        found = [
            file for path in paths for file in files_in(path) if is_raster(file) or file == path
        ]
        if not found:
            raise _unreadable(self.name)
        self.files = [RasterFile(path, spec, near, problems, any_band) for path in found]
        self.key = (tuple(map(signature, found)), spec.band, spec.layer, self.files[0].extent.crs)
        self.stated_nodata = spec.nodata
        self.mosaics = _mosaics(self.files)
        crs = self.files[0].extent.crs
        bounds = np.array([file.extent.bounds_in(crs) for file in self.files])
        self.extent = Extent(
            crs, (*bounds[:, :2].min(axis=0).tolist(), *bounds[:, 2:].max(axis=0).tolist())
        )
        first = self.files[0].transform
        self.cell = (float(np.hypot(first.a, first.d)), float(np.hypot(first.b, first.e)))

    def corner_values(self) -> list[float]:
        """The valid values in the first file's corners, where undeclared no-data shows."""
        file = self.files[0]
        cells = [
            file.read(Window(row, col, 1, 1))
            for row in (0, file.rows - 1)
            for col in (0, file.cols - 1)
        ]
        return [float(value[0, 0]) for value, missing in cells if not missing[0, 0]]

    def sample(self, side: int = 600) -> Array:
        """Valid raw values from all over the layer."""
        parts = []
        for file in self.files:
            step = max(max(file.rows, file.cols) // side, 1)
            values, missing = file.read(Window(0, 0, file.rows, file.cols), step)
            parts.append(values[~missing & ~np.isin(values, self.stated_nodata or [])])
        return np.concatenate(parts)

    def close(self) -> None:
        for file in self.files:
            file.close()


def _mosaics(files: list[RasterFile]) -> list[Mosaic]:
    groups: list[list[tuple[RasterFile, Window]]] = []
    for file in files:
        for group in groups:
            lead = group[0][0]
            relative = ~lead.transform * file.transform
            col, row = round(relative.c), round(relative.f)
            fits = np.allclose(
                relative[:6], (1, 0, col, 0, 1, row), rtol=0, atol=(1e-6, 1e-6, 0.01) * 2
            )
            if fits and file.extent.crs == lead.extent.crs:
                group.append((file, Window(row, col, file.rows, file.cols)))
                break
        else:
            groups.append([(file, Window(0, 0, file.rows, file.cols))])
    return [Mosaic(group[0][0].extent.crs, group[0][0].transform, tuple(group)) for group in groups]
