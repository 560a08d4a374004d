"""NDVI images, scaled to the range from -1 to 1."""

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile, choose_band_error
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import Series, series_of
from engine.project.input_schema import NdviInput, RasterInput
from engine.study.common.cells import Cells, Field
from engine.study.common.files import Lazy
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, laid_on_grid, read_quantity
from engine.study.maps.series_means import in_chosen_years, series_means, tell_of_series

_NATURE = Nature(-1, 1, least_cliff=0.15)
_MODIS_SCALE = 1e-4
_MODIS_VALID_FROM = -2000
# The scale and offset of common products that store NDVI in a byte.
_USUAL_SCALINGS = ((0.004, -0.08), (0.004, -0.1), (0.004, 0.0), (2 / 255, -1.0), (0.01, 0.0))
_LARGER_SCALINGS = ((0.001, 0.0), (_MODIS_SCALE, 0.0))
_MOST_SAMPLED = 24  # files of a series
_OF_THE_FILE = ("crs", "layer", "nodata", "skip", "as_one")  # which an image has from its input


@dataclass(frozen=True)
class NdviImage:
    """One date's NDVI. A project's only image needs no month."""

    values: Field
    month: int | None = None


class Ndvi:
    """The project's NDVI, which is read only if a method asks for it."""

    def __init__(self, read_images: Lazy[list[NdviImage]]) -> None:
        self._read_images = read_images
        self.is_in_use = False

    def images(self) -> list[NdviImage]:
        images = self._read_images()
        self.is_in_use = True
        return images


def open_ndvi(given: NdviInput | None, target: MapTarget) -> Ndvi:
    files = target.workspace.files

    def read_images() -> list[NdviImage]:
        spec = files.required("ndvi", given)
        target.area.require_grid()
        return files.once(
            "inputs.ndvi", "images", lambda: _combined(_read_images(spec, target), spec)
        )

    return Ndvi(read_images)


def _combined(images: list[NdviImage], spec: NdviInput) -> list[NdviImage]:
    def combined(cells: Cells) -> Array:
        values = np.stack([cells[image.values] for image in images])
        if spec.combine == "max":
            return np.fmax.reduce(values)
        return np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0, dtype=np.float32)

    return images if spec.combine == "by_rain" or len(images) == 1 else [NdviImage(combined)]


def _read_images(spec: NdviInput, target: MapTarget) -> list[NdviImage]:
    files, problems = target.workspace.files, target.workspace.problems
    if spec.images:
        sources = [
            files.raster("inputs.ndvi", _with_settings_of(spec, each)) for each in spec.images
        ]
        decodings = _decodings([file for each in sources for file in each.files], spec, problems)
        return [
            NdviImage(
                _read_map(source, [decodings[file] for file in source.files], target), image.month
            )
            for source, image in zip(sources, spec.images, strict=True)
        ]
    if not spec.path:
        raise InputError("missing_key", tr("{key} is not given.", key="inputs.ndvi.path"))
    source = files.raster("inputs.ndvi", spec, any_band=True)
    by_file = list(_decodings(list(source.files), spec, problems).values())
    series = series_of(source, spec.periods, problems)
    if series is None or not series.step:
        if stack := next((file for file in source.files if len(file.bands) > 1), None):
            raise choose_band_error(stack, problems, _averaging_fix(problems))
        return [NdviImage(_read_map(source, by_file, target))]
    if series.months_from == "numbers" and len(series.months) < 12 and not spec.periods:
        raise _months_question(series, source.name, problems)
    series = in_chosen_years(series, spec.years, source.name, problems)
    tell_of_series(series, source.name, problems)
    means = series_means(source, series, by_file, _NATURE, target.area.grid(), target.workspace)
    return [
        NdviImage(_checked(laid_on_grid(mean, (), target, fill_gaps=True)), month or None)
        for month, mean in means.by_month.items()
    ]


def _with_settings_of(spec: NdviInput, image: RasterInput) -> RasterInput:
    unset = [name for name in _OF_THE_FILE if getattr(image, name) in (None, False)]
    inherited = {name: getattr(spec, name) for name in unset} | {"skip": [*image.skip, *spec.skip]}
    return image.model_copy(update=inherited)


def _read_map(source: RasterFiles, decodings: list[Decoding], target: MapTarget) -> QuantityRaster:
    fixes = [_averaging_fix(target.workspace.problems)]
    return _checked(
        read_quantity(source, decodings, _NATURE, target, fill_gaps=True, other_fixes=fixes)
    )


def _checked(ndvi: QuantityRaster) -> QuantityRaster:
    ndvi.require_within(-1, 1, "")
    return ndvi


def _averaging_fix(problems: Problems) -> Fix:
    return problems.fix(tr("Average them"), {("periods",): "years"})


def _months_question(series: Series, file: str, problems: Problems) -> InputError:
    months = listed(series.months, 12)
    message = tr(
        "{file} has several images of the same ground, numbered {numbers}. Are these their months?",
        file=file,
        numbers=months,
    )
    fix = problems.fix(tr("They are the months {months}", months=months), {("periods",): "months"})
    return InputError("files_disagree", message, "", fix, _averaging_fix(problems))


def _decodings(
    files: list[RasterFile], spec: NdviInput, problems: Problems
) -> dict[RasterFile, Decoding]:
    """Files of one data type are judged together, since in winter the values are all low."""
    if spec.scale is not None:
        return dict.fromkeys(files, _decoding(spec.scale, spec.offset))
    tops = {file: _top_of(file) for file in files[:: len(files) // _MOST_SAMPLED + 1]}
    decodings = {}
    for file in files:
        alike = [top for other, top in tops.items() if other.dtype == file.dtype]
        own = tops.get(file, max(alike, default=0.0)) if alike else _top_of(file)
        is_plain = own <= 1.0 + 1e-6 and file.dtype.kind == "f"
        top = own if is_plain else max([own, *alike])
        decodings[file] = _decoding(*_scaling_of(file, top, spec.offset, problems))
    return decodings


def _top_of(file: RasterFile) -> float:
    """What nearly all its values are under, but for filler."""
    bands = file.bands[:: len(file.bands) // 6 + 1]
    values = np.concatenate([file.sample(band=band) for band in bands]).astype(float)
    file.close()
    others = values[~np.isin(values, (255, 999, 9999))]
    values = others if others.size and others.max() <= 2 else values
    return float(np.percentile(values, 99)) if values.size else 0.0


def _decoding(scale: float, offset: float) -> Decoding:
    is_modis = math.isclose(scale, _MODIS_SCALE, rel_tol=1e-6)
    return Decoding(scale, offset, valid=(_MODIS_VALID_FROM if is_modis else -math.inf, math.inf))


def _scaling_of(
    file: RasterFile, top: float, stated_offset: float, problems: Problems
) -> tuple[float, float]:
    """The scale and offset that the file declares or that its values show; else a question."""
    if top <= 1.5 and file.dtype.kind == "f":
        return 1.0, stated_offset
    if 0 < file.decoding.scale < 1:
        return file.decoding.scale, file.decoding.offset
    if 1000 < top <= 10_000:
        problems.info(
            "ndvi_scaled",
            tr("{file} is read as NDVI times 10000.", file=file.member.entry.rsplit("/")[-1]),
        )
        return _MODIS_SCALE, stated_offset
    fixes = [
        problems.fix(
            f"× {scale:.4g} {offset:+g} → ≤ {top * scale + offset:.2f}",
            {("scale",): scale, ("offset",): offset},
        )
        for scale, offset in (_USUAL_SCALINGS if top <= 255 else _LARGER_SCALINGS)
        if top * scale + offset < 1.05
    ]
    message = tr(
        "{file} holds values up to {top:g}, and does not say how they give NDVI.",
        file=file.name,
        top=top,
    )
    mend = tr(
        "Check that it is NDVI, and enter the scale and offset from the product's description."
    )
    raise InputError("unit_needed", message, mend, *fixes)
