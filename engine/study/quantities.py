"""Rasters of quantities on the grid, checked against what is physically possible."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, InputError
from engine.core.quantity_keys import CONTENT_LIMITS_G_KG
from engine.inputs.maps.aligned_raster import AlignedRaster, Reading
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.text.units import conversion
from engine.project.input_schema import ContentInput, NdviInput, RasterInput
from engine.study.cells import Cells, Field
from engine.study.coverage import Range, survey

if TYPE_CHECKING:
    from engine.study.study import Study

_MODIS_VALID_FROM = -2000


@dataclass(frozen=True, eq=False)
class Quantity:
    file: str
    layer: AlignedRaster
    range: Range

    def __call__(self, cells: Cells) -> Array:
        return self.layer.read(cells.window)

    def require_within(self, low: float, high: float, unit: str, *fixes: Fix) -> None:
        slack = 1e-6 * (high - low)
        if self.range.low < low - slack or self.range.high > high + slack:
            message = tr(
                "{file} has values from {found_low:.4g} to {found_high:.4g}, outside the "
                "possible range, {range}.",
                file=self.file,
                found_low=self.range.low,
                found_high=self.range.high,
                range=f"{low:g} – {high:g} {unit}".strip(),
            )
            raise InputError(
                "out_of_range",
                message,
                tr("Check the unit, and the value that means no data."),
                *fixes,
            )


def zero_rim(source: RasterSource) -> list[float]:
    """For a quantity that is never 0 on land, 0 in the corners is undeclared no-data."""
    return [0.0] if source.stated_nodata is None and source.corner_values().count(0) >= 2 else []


def open_quantity(
    study: Study,
    source: RasterSource,
    reading: Reading,
    *,
    can_be_zero: bool = False,
    soil: bool = False,
    own_scale: bool = True,
) -> Quantity:
    """`reading.scale` is applied on top of the scale that the file declares, unless told not to."""
    file = source.files[0]
    rim = [] if can_be_zero else zero_rim(source)
    study.note_rim(source, rim)
    if own_scale:
        reading = replace(
            reading, scale=reading.scale * file.scale, offset=reading.scale * file.offset
        )
    layer = AlignedRaster(
        source, replace(reading, nodata=(*reading.nodata, *rim)), study.grid, study.cache
    )
    found = survey(study, layer, soil)
    study.ranges[source.name] = (found.low, found.high, "")
    return Quantity(source.name, layer, found)


def open_content(study: Study, name: str) -> Quantity:
    """A share of the soil's mass: nutrients in g/kg, texture and carbon in percent."""
    nutrient = name.removeprefix("soil_")
    unit, most = ("g/kg", CONTENT_LIMITS_G_KG[nutrient]) if nutrient != name else ("%", 100.0)
    spec: ContentInput = study.files.spec(name)
    source = study.files.raster(f"inputs.{name}", spec)
    scale = conversion(spec.unit or source.files[0].unit, unit)
    if scale is None:
        options = ("g/kg", "%", "mg/kg", "dg/kg" if name == "carbon" else "cg/kg")
        fixes = [
            study.problems.fix(tr("The unit is {unit}", unit=option), {("unit",): option})
            for option in options
        ]
        message = tr("{file} does not give its unit.", file=source.name)
        raise InputError(
            "unit_needed",
            message,
            tr("SoilGrids has texture in g/kg, carbon in dg/kg and nitrogen in cg/kg."),
            *fixes,
        )
    content = open_quantity(study, source, Reading(fill_gaps=True, scale=scale), soil=True)
    study.ranges[source.name] = (content.range.low, content.range.high, unit)
    content.require_within(0, most, unit)
    return content


def open_ndvi(study: Study) -> list[tuple[int | None, Field]]:
    """Each image with its month, if it has one."""
    spec: NdviInput = study.files.spec("ndvi")
    images: list[tuple[int | None, RasterInput]] = [
        (image.month, image) for image in spec.images
    ] or [(None, spec)]
    if not images[0][1].path:
        raise InputError("missing_key", tr("{key} is not given.", key="inputs.ndvi.path"))
    opened: list[tuple[int | None, Field]] = []
    for month, image in images:
        source = study.files.raster("inputs.ndvi", image)
        ndvi = open_quantity(
            study, source, _ndvi_reading(study, source, spec), own_scale=False, soil=True
        )
        ndvi.require_within(-1, 1, "")
        opened.append((month, ndvi))
    return opened


def _ndvi_reading(study: Study, source: RasterSource, spec: NdviInput) -> Reading:
    file, problems = source.files[0], study.problems
    scale, offset = spec.scale, spec.offset
    if scale is None:
        values = source.sample().astype(float)
        top = float(np.percentile(values, 99)) if values.size else 0.0
        if top <= 1.0 + 1e-6 and file.dtype.kind == "f":
            scale = 1.0
        elif 0 < file.scale < 1:
            scale, offset = file.scale, file.offset
        elif 255 < top <= 10_000:
            scale = 1e-4
            problems.info(
                "ndvi_scaled", tr("{file} is read as NDVI times 10000.", file=source.name)
            )
        else:
            usual = ((0.004, -0.08), (0.004, -0.1), (2 / 255, -1.0), (0.01, 0.0))
            fixes = [
                problems.fix(f"× {a:.4g} {b:+g}", {("scale",): a, ("offset",): b}) for a, b in usual
            ]
            message = tr(
                "{file} holds values up to {top:g}, and does not say how they give NDVI.",
                file=source.name,
                top=top,
            )
            raise InputError(
                "unit_needed",
                message,
                tr("Enter the scale and offset from the product's description."),
                *fixes,
            )
    if math.isclose(scale, 1e-4):
        return Reading(fill_gaps=True, scale=scale, offset=offset, valid_from=_MODIS_VALID_FROM)
    return Reading(fill_gaps=True, scale=scale, offset=offset)
