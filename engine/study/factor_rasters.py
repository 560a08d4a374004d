"""Ready-made rasters of an erosion factor."""

import re
from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.quantity_keys import FACTOR_LIMITS, US_TO_SI
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.raster_file import RasterFile
from engine.project.input_schema import RasterInput
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, read_quantity
from engine.study.maps.zero_rim import ask_about_zero_rim

_US_UNIT = re.compile(r"acre|tonf|\bus\b|美制|英制", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class FactorRasters:
    """Reads the raster that a factor's `raster` method names."""

    everywhere: MapTarget
    on_land: MapTarget

    def read(self, factor: str, spec: RasterInput, to_si: float) -> QuantityRaster:
        source = self.everywhere.workspace.files.raster(f"erosion.{factor}", spec)
        # R and K vary smoothly and are never 0, so small gaps are filled and a 0 is filler.
        is_smooth = factor in ("r", "k")
        nature = Nature(0, FACTOR_LIMITS[factor], is_often_zero=not is_smooth)
        decodings = [file.decoding.times(self._to_si(file, factor, to_si)) for file in source.files]
        target = self.on_land if factor == "k" else self.everywhere
        if not is_smooth:
            ask_about_zero_rim(source, self.on_land)
        return read_quantity(source, decodings, nature, target, fill_gaps=is_smooth)

    def _to_si(self, file: RasterFile, factor: str, stated: float) -> float:
        """SI is the default of the setting, so a file that declares otherwise is followed."""
        if factor in US_TO_SI and stated == 1 and _US_UNIT.search(file.unit):
            message = tr(
                "{file} declares the unit {unit}, and is converted.", file=file.name, unit=file.unit
            )
            self.everywhere.workspace.problems.info("unit_assumed", message)
            return US_TO_SI[factor]
        return 0.01 if file.unit.strip() in ("%", "percent") else stated
