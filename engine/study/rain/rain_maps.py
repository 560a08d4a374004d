"""Rain from rasters: twelve monthly means, as bands or as files; or one yearly mean."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.inputs.maps.aligned_raster import ReadOptions
from engine.inputs.rain.checks import check_yearly_rain
from engine.inputs.rain.gauge_record import too_coarse_error
from engine.inputs.text.units import conversion
from engine.project.input_schema import RainInput, RasterInput
from engine.study.common.cells import Cells, Field
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, read_quantity, with_declared_scale

_MOST_MM = 130_000


@dataclass(frozen=True, eq=False)
class RainMaps:
    """Mean rain in mm: twelve rasters in month order, or one for the year."""

    file: str
    rasters: list[QuantityRaster]

    def means_mm(self) -> Array:
        """Each raster's mean over the study area."""
        return np.array([raster.mean for raster in self.rasters])

    def yearly_mm(self, cells: Cells) -> Array:
        return np.sum([cells[raster] for raster in self.rasters], axis=0)

    def require_months(self) -> None:
        if len(self.rasters) != 12:
            raise too_coarse_error(self.file, tr("monthly"))

    def of_months(self, formula: Callable[[Array], Array]) -> Field:
        """A formula of monthly rain as a field. The months lie along the first axis."""
        self.require_months()
        return lambda cells: formula(np.stack([cells[raster] for raster in self.rasters]))


def read_rain_maps(spec: RainInput, target: MapTarget) -> RainMaps:
    """Reads the rain rasters in mm, and checks that their yearly sum is plausible."""
    files, problems = target.workspace.files, target.workspace.problems
    sources = [
        files.raster(
            "inputs.rain", RasterInput(path=[path], crs=spec.crs, layer=spec.layer), any_band=True
        )
        for path in spec.path
    ]
    file = listed((source.name for source in sources), 3)
    bands = [(source, band) for source in sources for band in range(1, source.files[0].bands + 1)]
    if len(bands) not in (1, 12) or any(len(source.files) > 1 for source in sources):
        message = tr(
            "{file}: rain rasters must be one yearly mean, or twelve monthly means in month order.",
            file=file,
        )
        mend = tr("Choose twelve files, or one file with twelve bands.")
        raise InputError("bad_rain_maps", message, mend)
    to_mm = conversion(spec.unit or sources[0].files[0].unit, "mm")
    if to_mm is None:
        message = tr("{file} gives no unit; its rain is read as mm.", file=file)
        problems.info("unit_assumed", message)

    rasters = []
    for source, band in bands:
        reading = with_declared_scale(
            ReadOptions(fill_gaps=True, scale=to_mm or 1.0, band=band), source
        )
        rasters.append(read_quantity(source, reading, target, can_be_zero=len(bands) > 1))
    for raster in rasters:
        raster.require_within(0, _MOST_MM, "mm")
    yearly_mm = sum(raster.mean for raster in rasters)
    check_yearly_rain(yearly_mm, yearly_mm, file, problems)
    return RainMaps(file, rasters)
