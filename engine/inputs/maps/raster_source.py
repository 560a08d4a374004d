"""Opens raster files: one file, a band of many, or several tiles as one layer."""

import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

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
    """Whether the path is named like a raster, or is the folder of an ESRI GRID."""
    return path.suffix.lower() in RASTER_SUFFIXES or (path / "hdr.adf").exists()


def _unreadable(name: str) -> InputError:
    message = tr(
        "{file} cannot be read as a raster; it may be damaged or only partly copied.", file=name
    )
    return InputError(
        "bad_raster", message, tr("Use GeoTIFF, .img, ESRI GRID, .asc, .bil, .hgt or NetCDF.")
    )


def _open(address: str) -> DatasetReader:
    with Env():
        return DatasetReader(address, driver=_DRIVERS, OVERVIEW_LEVEL="NONE")


class RasterFile:
    """One band of one file. Each read borrows a handle, since threads cannot share one."""

    def __init__(
        self, path: Path, spec: RasterInput, near: Extent | None, problems: Problems, any_band: bool
    ) -> None:
        self.path = path
        self._address = str(path)  # what GDAL opens
        self._idle_handles: list[DatasetReader] = []
        self._lock = threading.Lock()
        try:
            with self._first_handle(spec, problems) as dataset:
                self._check_bands(dataset.count, spec, any_band, problems)
                self._read_metadata(dataset, spec.band or 1)
        except RasterioError as failure:
            raise _unreadable(path.name) from failure
        corners = [self.transform * (col, row) for col in (0, self.cols) for row in (0, self.rows)]
        west, south = np.min(corners, axis=0).tolist()
        east, north = np.max(corners, axis=0).tolist()
        bounds = (west, south, east, north)
        crs = settle_crs(path.name, self._declared_crs, spec.crs, bounds, near, problems)
        self.extent = Extent(crs, bounds)

    def _first_handle(self, spec: RasterInput, problems: Problems) -> DatasetReader:
        """Opens the file; in a NetCDF file of several variables, the one that is asked for."""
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

    def _check_bands(
        self, count: int, spec: RasterInput, any_band: bool, problems: Problems
    ) -> None:
        lacks_band = (spec.band or 1) > count
        needs_choice = count > 1 and not spec.band and not any_band
        if lacks_band or needs_choice:
            fixes = [
                problems.fix(tr("Use band {band}", band=band), {("band",): band})
                for band in range(1, min(count, 4) + 1)
            ]
            message = tr(
                "{file} has {count} band(s); say which one to read.",
                file=self.path.name,
                count=count,
            )
            mend = tr("A colour picture of a map holds no values.")
            raise InputError("choose_band", message, mend, *fixes)

    def _read_metadata(self, dataset: DatasetReader, band: int) -> None:
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            message = tr("{file} does not say where on the earth it lies.", file=self.path.name)
            mend = tr("Copy its .tfw and .prj files along with it.")
            raise InputError("not_georeferenced", message, mend)
        index = band - 1
        self.band = band
        self.bands = int(dataset.count)
        self.transform: Affine = dataset.transform
        self.rows, self.cols = map(int, dataset.shape)
        self.dtype = np.dtype(dataset.dtypes[index])
        self.nodata: float | None = dataset.nodatavals[index]
        self.scale = float(dataset.scales[index])
        self.offset = float(dataset.offsets[index])
        self.unit: str = dataset.units[index] or ""
        # A mask in a file of its own is never opened, since it could be of any format.
        self._has_mask = (
            not _has_mask_file(self.path)
            and MaskFlags.per_dataset in dataset.mask_flag_enums[index]
        )
        self._declared_crs = _crs_of(dataset)

    def read(self, window: Window, step: int = 1, band: int | None = None) -> tuple[Array, Array]:
        """Every `step`th cell of a window in the file: the raw values, and which are missing."""
        with self._lock:
            dataset = self._idle_handles.pop() if self._idle_handles else None
        options = {
            "window": FileWindow(window.col, window.row, window.cols, window.rows),
            "out_shape": (max(window.rows // step, 1), max(window.cols // step, 1)),
        }
        try:
            dataset = dataset or _open(self._address)
            values = dataset.read(band or self.band, **options)
            missing = _missing_cells(values, self.nodata)
            if self._has_mask:
                missing |= dataset.read_masks(self.band, **options) == 0
        except RasterioError as failure:
            raise _unreadable(self.path.name) from failure
        finally:
            if dataset is not None:
                with self._lock:
                    self._idle_handles.append(dataset)
        return values, missing

    def close(self) -> None:
        while self._idle_handles:
            self._idle_handles.pop().close()


def _has_mask_file(path: Path) -> bool:
    escaped_name = re.sub(r"([*?\[])", r"[\1]", path.name)
    return any(path.parent.glob(escaped_name + ".[mM][sS][kK]"))


def _crs_of(dataset: DatasetReader) -> str | None:
    """The file's own coordinate system. NetCDF files often give only the unit of longitude."""
    if dataset.crs:
        return dataset.crs.to_wkt()
    tags = dataset.tags()
    longitude_unit = tags.get("lon#units", tags.get("longitude#units", ""))
    return "EPSG:4326" if "degree" in longitude_unit else None


def _missing_cells(values: Array, declared: float | None) -> Array:
    """Where the values are NaN, huge, the file's own no-data value, or one of the usual ones."""
    is_float = values.dtype.kind == "f"
    missing = ~(np.abs(values) < _HUGE) if is_float else np.zeros(values.shape, bool)
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for mark in (*_USUAL_NODATA, declared):
        if mark is None or not (abs(mark) < _HUGE and low <= mark <= high):
            continue
        if is_float or float(mark).is_integer():
            missing |= values == values.dtype.type(mark)
    return missing


def choose_layer_error(file: str, layers: Sequence[str], problems: Problems) -> InputError:
    """The error for a file of several layers, with a fix for each of the first ones."""
    fixes = [problems.fix(tr("Use {name}", name=name), {("layer",): name}) for name in layers[:8]]
    message = tr("{file} holds several layers; say which one to read.", file=file)
    return InputError(
        "choose_layer", message, tr("Choose from: {options}.", options=listed(layers)), *fixes
    )


class MosaicPart(NamedTuple):
    """A file, and the cells of its mosaic that it covers."""

    file: RasterFile
    window: Window


@dataclass(frozen=True)
class Mosaic:
    """Files on one lattice, read as one array so that resampling sees no seams."""

    crs: str
    transform: Affine
    parts: tuple[MosaicPart, ...]


class RasterSource:
    """One raster input of the project, which may be several files, a folder or an archive."""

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
        self.mosaics = _group_into_mosaics(self.files)
        crs = self.files[0].extent.crs
        bounds = np.array([file.extent.bounds_in(crs) for file in self.files])
        west, south = bounds[:, :2].min(axis=0).tolist()
        east, north = bounds[:, 2:].max(axis=0).tolist()
        self.extent = Extent(crs, (west, south, east, north))
        first = self.files[0].transform
        # The width and height of a cell, in the units of the file's coordinate system.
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
        """Valid raw values from all over the layer, about `side` by `side` of each file."""
        parts = []
        for file in self.files:
            step = max(max(file.rows, file.cols) // side, 1)
            values, missing = file.read(Window(0, 0, file.rows, file.cols), step)
            parts.append(values[~missing & ~np.isin(values, self.stated_nodata or [])])
        return np.concatenate(parts)

    def close(self) -> None:
        for file in self.files:
            file.close()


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


def _group_into_mosaics(files: list[RasterFile]) -> list[Mosaic]:
    """Each file joins the first mosaic whose cells coincide with its own, or starts a new one."""
    groups: dict[RasterFile, list[MosaicPart]] = {}  # by the first file of each
    for file in files:
        for first, parts in groups.items():
            offset = cell_offset(first.transform, file.transform, 1e-6, 0.01)
            if offset is not None and file.extent.crs == first.extent.crs:
                parts.append(MosaicPart(file, Window(*offset, file.rows, file.cols)))
                break
        else:
            groups[file] = [MosaicPart(file, Window(0, 0, file.rows, file.cols))]
    return [
        Mosaic(first.extent.crs, first.transform, tuple(parts)) for first, parts in groups.items()
    ]
