"""NDVI images, scaled to the range from -1 to 1."""

import math
from dataclasses import dataclass

import numpy as np

from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.aligned_raster import ReadOptions
from engine.inputs.maps.raster_source import RasterSource
from engine.project.input_schema import NdviInput, RasterInput
from engine.study.common.cells import Field
from engine.study.common.files import Lazy
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import read_quantity

_MODIS_SCALE = 1e-4
_MODIS_VALID_FROM = -2000
# The scale and offset of common products that store NDVI in a byte.
_USUAL_SCALINGS = ((0.004, -0.08), (0.004, -0.1), (2 / 255, -1.0), (0.01, 0.0))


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
        return files.once("inputs.ndvi", "images", lambda: _read_images(spec, target))

    return Ndvi(read_images)


def _read_images(spec: NdviInput, target: MapTarget) -> list[NdviImage]:
    def read(image: RasterInput) -> Field:
        source = target.workspace.files.raster("inputs.ndvi", image)
        ndvi = read_quantity(source, _reading(source, spec, target.workspace.problems), target)
        ndvi.require_within(-1, 1, "")
        return ndvi

    if spec.images:
        return [NdviImage(read(image), image.month) for image in spec.images]
    if not spec.path:
        raise InputError("missing_key", tr("{key} is not given.", key="inputs.ndvi.path"))
    return [NdviImage(read(spec))]


def _reading(source: RasterSource, spec: NdviInput, problems: Problems) -> ReadOptions:
    if spec.scale is None:
        scale, offset = _scaling_from_file(source, spec.offset, problems)
    else:
        scale, offset = spec.scale, spec.offset
    if math.isclose(scale, _MODIS_SCALE):
        return ReadOptions(fill_gaps=True, scale=scale, offset=offset, valid_from=_MODIS_VALID_FROM)
    return ReadOptions(fill_gaps=True, scale=scale, offset=offset)


def _scaling_from_file(
    source: RasterSource, stated_offset: float, problems: Problems
) -> tuple[float, float]:
    """The scale and offset that the file declares or that its values show; else a question."""
    file, values = source.files[0], source.sample().astype(float)
    top = float(np.percentile(values, 99)) if values.size else 0.0
    if top <= 1.0 + 1e-6 and file.dtype.kind == "f":
        return 1.0, stated_offset
    if 0 < file.scale < 1:
        return file.scale, file.offset
    if 255 < top <= 10_000:
        problems.info("ndvi_scaled", tr("{file} is read as NDVI times 10000.", file=source.name))
        return _MODIS_SCALE, stated_offset
    fixes = [
        problems.fix(f"× {scale:.4g} {offset:+g}", {("scale",): scale, ("offset",): offset})
        for scale, offset in _USUAL_SCALINGS
    ]
    message = tr(
        "{file} holds values up to {top:g}, and does not say how they give NDVI.",
        file=source.name,
        top=top,
    )
    mend = tr("Enter the scale and offset from the product's description.")
    raise InputError("unit_needed", message, mend, *fixes)
