"""Ready-made rasters of an erosion factor."""

from dataclasses import dataclass

from engine.inputs.maps.aligned_raster import ReadOptions
from engine.project.input_schema import RasterInput
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, read_quantity, with_declared_scale


@dataclass(frozen=True)
class FactorRasters:
    """Reads the raster that a factor's `raster` method names."""

    everywhere: MapTarget
    on_land: MapTarget

    def read(self, factor: str, spec: RasterInput, to_si: float) -> QuantityRaster:
        source = self.everywhere.workspace.files.raster(f"erosion.{factor}", spec)
        # R and K vary smoothly and are never 0, so small gaps are filled and a rim of 0 is filler.
        is_smooth = factor in ("r", "k")
        reading = with_declared_scale(ReadOptions(fill_gaps=is_smooth, scale=to_si), source)
        target = self.on_land if factor == "k" else self.everywhere
        return read_quantity(source, reading, target, can_be_zero=not is_smooth)
