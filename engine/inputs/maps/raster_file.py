"""Opens one raster file, with all that it declares: scale, unit, masks, dates and axis order."""

import re
import threading
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from affine import Affine
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader
from rasterio.windows import Window as FileWindow

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.core.quantity_keys import FACTOR_LIMITS
from engine.inputs.archives import with_sidecars
from engine.inputs.maps.axis_order import are_axes_swapped, tell_of_swapped_axes
from engine.inputs.maps.crs import Extent, horizontal_and_vertical, settle_crs
from engine.inputs.maps.dates import dates_of_bands, words_in
from engine.inputs.maps.declarations import arcinfo_height_unit, decoding_in_tags, valid_range
from engine.inputs.maps.grid import Window
from engine.inputs.maps.netcdf_names import under_a_plain_name
from engine.inputs.maps.raster import Decoding, Raster, bounds_of
from engine.inputs.maps.raster_formats import band_names, open_dataset, unreadable_raster_error
from engine.inputs.members import Member
from engine.inputs.text.values import to_number
from engine.project.input_schema import RasterInput

_USUAL_NODATA = (-9999, -32768, -32767, 32767, 65535, -99999, 2147483647, -2147483648, -2147483647)
_HUGE = 1e30
_NO_UNIT = ("unknown", "none", "1", "-", "undefined", "unspecified", "dimensionless")
_MOST_BANDS_OFFERED = 6
_USUAL_NAMES = {
    "dem": "elev(ation)?|dem|d[st]m|height|高程",
    "landuse": "land.?(cover|use)|lulc|map|label|lccs_class|discrete_classification|土地利用",
    "ndvi": ".*(?<![a-z])ndvi",
    "rain": "tp|pr|pre|prec|pcp|prcp|ppt|precip(itation)?|rain(fall)?|total_precipitation(_sum)?|降[雨水]量?",
} | {f"erosion.{factor}": f"{factor}[ _]?(factor|因子|值)?" for factor in FACTOR_LIMITS}
_BESIDE_A_QUANTITY = re.compile(r"\b(std\w*|variance|count|error|evi|qa|pet)\b|标准差")


class RasterFile(Raster):
    """One file. Each read borrows a handle, since threads cannot share one."""

    def __init__(
        self,
        member: Member,
        spec: RasterInput,
        near: Extent | None,
        problems: Problems,
        any_band: bool = False,
        quantity: str = "",
    ) -> None:
        """Of several variables or bands, the only one that is named for the `quantity` is read."""
        self._quantity = quantity
        self.member, self.path, self.name = member, member.path, member.name
        self._plain_path = under_a_plain_name(self.path)
        self._address = str(self._plain_path)  # what GDAL opens
        self._idle_handles: list[DatasetReader] = []
        self._lock = threading.Lock()
        try:
            with self._first_handle(spec, problems) as dataset:
                self._choose_bands(dataset, spec, any_band, problems)
                self._read_declarations(dataset)
                self._find_mask(dataset, problems)
                self._place(dataset, spec, near, problems)
        except RasterioError as failure:
            raise unreadable_raster_error(self.path) from failure

    def _first_handle(self, spec: RasterInput, problems: Problems) -> DatasetReader:
        """Opens the file; in a NetCDF file of several variables, the one that is asked for."""
        dataset = open_dataset(self._address)
        variables = [
            name.rsplit(":", 1)[1]
            for name in dataset.subdatasets
            if name.lower().startswith("netcdf:")
        ]
        variables = [name for name in variables if not re.search("bnds|bounds", name)]
        if dataset.count or not variables:
            return dataset
        dataset.close()
        name = spec.layer or (
            variables[0] if len(variables) == 1 else self._named(variables, problems)
        )
        if name not in variables:
            raise choose_layer_error(self.path.name, variables, problems)
        self._address = f'NETCDF:"{self._plain_path}":{name}'
        return open_dataset(self._address)

    def _named(self, names: Sequence[str | None], problems: Problems) -> str | None:
        pattern = _USUAL_NAMES.get(self._quantity, "$^")
        fitting = [name for name in names if name and re.fullmatch(pattern, name.lower())]
        if len(fitting) != 1:
            return None
        message = tr(
            "Of {names}, only {name} is read.",
            names=listed(filter(None, names), 6),
            name=fitting[0],
        )
        problems.info("band_by_name", message)
        return fitting[0]

    def _choose_bands(
        self, dataset: DatasetReader, spec: RasterInput, any_band: bool, problems: Problems
    ) -> None:
        """`bands` are those that may be read: the stated one, or all but an alpha band."""
        colours = dataset.colorinterp
        # GDAL calls the last of four 8-bit bands alpha, whatever it holds.
        alphas = [
            n
            for n, colour in enumerate(colours, 1)
            if colour == ColorInterp.alpha and n != spec.band
        ]
        self._alpha_band = alphas[0] if alphas and _is_mask(dataset, alphas[0]) else None
        self.bands = [n for n in range(1, dataset.count + 1) if n != self._alpha_band]
        self.is_picture = ColorInterp.green in colours and dataset.dtypes[0] == "uint8"
        self.descriptions = band_names(self._address) if dataset.count > 1 else (None,)
        is_open = len(self.bands) > 1 and not spec.band and not (spec.layer and any_band)
        if is_open and (name := self._named(self.descriptions, problems)):
            self.bands = [self.descriptions.index(name) + 1]
            return
        needs_choice = len(self.bands) > 1 and not spec.band and not any_band
        if (spec.band or 1) > dataset.count or needs_choice:
            raise choose_band_error(self, problems)
        self.bands = [spec.band] if spec.band else self._bands_of_one_quantity(spec, problems)

    def _bands_of_one_quantity(self, spec: RasterInput, problems: Problems) -> list[int]:
        """A stack from Earth Engine may have NDVI and EVI, or rain and evaporation, for each date."""
        by_words = defaultdict(list)
        for band in self.bands:
            words = " ".join(sorted(words_in(self.descriptions[band - 1] or "")))
            by_words[words or f"{self.descriptions[0]}…"].append(band)
        are_series = len({len(bands) for bands in by_words.values()} - {1}) == 1
        if len(by_words) == 1 or not (are_series or any(map(_BESIDE_A_QUANTITY.search, by_words))):
            return self.bands
        if spec.layer is None or spec.layer not in by_words:
            raise choose_layer_error(self.name, list(by_words), problems)
        return by_words[spec.layer]

    def _read_declarations(self, dataset: DatasetReader) -> None:
        index, tags = self.bands[0] - 1, dataset.tags()
        band_tags = {key.lower(): text for key, text in (tags | dataset.tags(index + 1)).items()}
        self.dtype = np.dtype(dataset.dtypes[index])
        self.decoding = Decoding(float(dataset.scales[index]) or 1.0, float(dataset.offsets[index]))
        if self.decoding == Decoding():
            self.decoding = decoding_in_tags(band_tags, self.dtype)
        unit = dataset.units[index] or band_tags.get("units") or band_tags.get("unit") or ""
        self.unit: str = "" if unit.lower() in _NO_UNIT else unit
        self.variable: str = band_tags.get("netcdf_varname", "")
        self.has_360_days = "360_day" in tags.values()  # a climate model's calendar
        self.long_name: str = band_tags.get("long_name", "")
        self._valid_range = valid_range(band_tags, self.dtype)
        is_part = len(self.bands) > 1 and dataset.driver != "netCDF"
        named = self.bands if is_part else range(1, dataset.count + 1)
        dates = dates_of_bands(
            tags, [self.descriptions[n - 1] for n in named], self._middles_of_periods
        )
        self.band_dates = dict(zip(named, dates, strict=False))
        marks = (dataset.nodatavals[index], to_number(band_tags.get("missing_value", "")))
        self._nodata = [mark for mark in marks if mark is not None]

    def _middles_of_periods(self, variable: str) -> list[float]:
        with (
            suppress(RasterioError),
            open_dataset(f'NETCDF:"{self._plain_path}":{variable}') as bounds,
        ):
            if bounds.width == 2:
                middles = np.sort(bounds.read(1).mean(axis=1, dtype=float))
                return list(middles) if np.all(np.diff(middles) > 0) else []
        return []

    def _find_mask(self, dataset: DatasetReader, problems: Problems) -> None:
        """GDAL would open a mask beside the file in any format, so that one is opened here."""
        self._mask_file = next(
            (each for each in with_sidecars(self.path) if each.suffix.lower() == ".msk"), None
        )
        flags = [] if self._mask_file else dataset.mask_flag_enums[self.bands[0] - 1]
        self._has_own_mask = MaskFlags.per_dataset in flags and MaskFlags.alpha not in flags
        if self._mask_file:
            with suppress(RasterioError), open_dataset(str(self._mask_file)) as mask:
                if mask.shape == dataset.shape:
                    return
            message = tr("These files are not read: {names}.", names=self._mask_file.name)
            problems.warn(
                "files_unread",
                message,
                tr("It should mark the cells without data, but is damaged."),
            )
            self._mask_file = None

    def _place(
        self, dataset: DatasetReader, spec: RasterInput, near: Extent | None, problems: Problems
    ) -> None:
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            message = tr("{file} does not say where on the earth it lies.", file=self.name)
            mend = tr("Copy its .tfw and .prj files along with it.")
            raise InputError("not_georeferenced", message, mend)
        self.transform = dataset.transform
        self.rows, self.cols = map(int, dataset.shape)
        declared, vertical_unit = horizontal_and_vertical(_crs_of(dataset))
        self.unit = self.unit or vertical_unit or arcinfo_height_unit(self.path)
        if are_axes_swapped(spec.crs or declared, bounds_of(self.transform, self.rows, self.cols)):
            self.transform = Affine(0, 1, 0, 1, 0, 0) * self.transform
            tell_of_swapped_axes(self.name, problems, is_declared=dataset.driver == "netCDF")
        bounds = bounds_of(self.transform, self.rows, self.cols)
        self.extent = Extent(
            settle_crs(self.name, declared, spec.crs, bounds, near, problems), bounds
        )

    def read(
        self, window: Window, step: int = 1, band: int | list[int] | None = None
    ) -> tuple[Array, Array]:
        """With a list of bands, they lie along a first axis."""
        with self._lock:
            dataset = self._idle_handles.pop() if self._idle_handles else None
        options = {
            "window": FileWindow(window.col, window.row, window.cols, window.rows),
            "out_shape": (max(window.rows // step, 1), max(window.cols // step, 1)),
        }
        try:
            dataset = dataset or open_dataset(self._address)
            values = dataset.read(band or self.bands[0], **options)
            missing = _missing_cells(values, self._nodata)
            if self._valid_range:
                missing |= (values < self._valid_range[0]) | (values > self._valid_range[1])
            if self._has_own_mask:
                missing |= dataset.read_masks(self.bands[0], **options) == 0
            if self._alpha_band:
                missing |= dataset.read(self._alpha_band, **options) == 0
            if self._mask_file:
                with open_dataset(str(self._mask_file)) as mask:
                    missing |= mask.read(1, **options) == 0
        except RasterioError as failure:
            raise unreadable_raster_error(self.path) from failure
        finally:
            if dataset is not None:
                with self._lock:
                    self._idle_handles.append(dataset)
        return values, missing

    def own_words(self) -> str:
        """What the file, its first band and its folder in the project are called."""
        band_name = band_names(self._address)[self.bands[0] - 1] or ""
        return f"{self.member.short_label} {self.long_name} {band_name}".lower()

    def corners(self) -> list[float]:
        """The valid values in its corners, where the filler of a clipped raster shows."""
        cells = [
            self.read(Window(row, col, 1, 1))
            for row in (0, self.rows - 1)
            for col in (0, self.cols - 1)
        ]
        return [float(value[0, 0]) for value, missing in cells if not missing[0, 0]]

    def sample(self, side: int = 600, band: int | None = None) -> Array:
        """About `side` by `side` valid raw values from all over it."""
        values, missing = self.read(self.whole, max(max(self.rows, self.cols) // side, 1), band)
        return values[~missing]

    def close(self) -> None:
        while self._idle_handles:
            self._idle_handles.pop().close()


def _is_mask(dataset: DatasetReader, band: int) -> bool:
    shape = (min(dataset.height, 200), min(dataset.width, 200))
    values = dataset.read(band, out_shape=shape)
    return bool(np.isin(values, (0, values.max())).mean() > 0.9)


def _crs_of(dataset: DatasetReader) -> str | None:
    """The file's own coordinate system. NetCDF files often give only the unit of longitude."""
    if dataset.crs:
        return str(dataset.crs.to_wkt())
    tags = dataset.tags()
    longitude_unit = tags.get("lon#units", tags.get("longitude#units", ""))
    return "EPSG:4326" if "degree" in longitude_unit else None


def _missing_cells(values: Array, declared: Sequence[float]) -> Array:
    """Where the values are NaN, huge, the file's own no-data value, or one of the usual ones."""
    is_float = values.dtype.kind == "f"
    missing = ~(np.abs(values) < _HUGE) if is_float else np.zeros(values.shape, bool)
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    for mark in (*_USUAL_NODATA, *declared):
        slack = 1e-6 * abs(mark) * is_float  # single precision may not hold the mark exactly
        if not (abs(mark) < _HUGE and low - slack <= mark <= high + slack):
            continue
        if is_float or float(mark).is_integer():
            missing |= values == values.dtype.type(mark)
    return missing


def choose_layer_error(
    file: str, layers: Sequence[str], problems: Problems, *other_fixes: Fix
) -> InputError:
    """The error for a file of several layers, with a fix for each of the first ones."""
    fixes = [problems.fix(tr("Use {name}", name=name), {("layer",): name}) for name in layers[:8]]
    message = tr("{file} holds several layers; say which one to read.", file=file)
    return InputError(
        "choose_layer",
        message,
        tr("Choose from: {options}.", options=listed(layers)),
        *fixes,
        *other_fixes,
    )


def choose_band_error(file: RasterFile, problems: Problems, *other_fixes: Fix) -> InputError:
    if file.is_picture:
        message = tr("{file} is a colour picture, which has colours and no values.", file=file.name)
        mend = tr(
            "Ask its provider for the data that it was drawn from, or choose a band that holds it."
        )
    else:
        count = len(file.bands)
        message = tr(
            "{file} has {count} band(s); say which one to read.", file=file.name, count=count
        )
        mend = tr("Any band can be entered under More settings.")
    fixes = [
        problems.fix(
            f"{tr('Use band {band}', band=band)} {file.descriptions[band - 1] or ''}".strip(),
            {("band",): band},
        )
        for band in file.bands[:_MOST_BANDS_OFFERED]
    ]
    return InputError("choose_band", message, mend, *fixes, *other_fixes)


def warn_of_overridden_unit(file: str, stated: str, problems: Problems) -> None:
    message = tr(
        "{file} is read in {unit}, as the project says, though the file gives another unit.",
        file=file,
        unit=stated,
    )
    fix = problems.fix(tr("Use the file's unit"), {("unit",): None})
    problems.warn("unit_overridden", message, "", fix)
