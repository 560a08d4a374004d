"""A raster of class codes, as compact whole numbers."""

import numpy as np
import shapely
from rasterio.features import shapes as trace_shapes

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.grid import Grid, TiledLayer, Window
from engine.inputs.maps.polygons import repaired
from engine.inputs.maps.raster_codes import RasterCodes
from engine.inputs.maps.raster_source import RasterFiles


class CodeRaster(TiledLayer):
    """Class codes on the grid. Each cell holds its code's number plus one, or 0 where there is none."""

    def __init__(
        self,
        source: RasterFiles,
        codes: RasterCodes,
        grid: Grid,
        cache: Cache | None,
        fill: bool = False,
    ) -> None:
        self._codes = codes
        reading = ReadOptions(classes=True, fill_gaps=fill, decodings=codes.decodings)
        self._aligned = AlignedRaster(source, reading, grid, cache=None)
        self.filled_in = self._aligned.filled_in
        super().__init__(grid, cache, self._aligned.key)

    def make_tile(self, tile: Window) -> Array:
        values = self._aligned.make_tile(tile)
        values += 1
        np.copyto(values, 0, where=np.isnan(values))
        largest = int(min(max(values.max(), 0), 2**62))
        numbers = values.astype(np.min_scalar_type(largest))
        if not np.array_equal(numbers, values):
            odd = values[numbers != values][0] - 1
            message = tr(
                "{file} holds values such as {value:g}, which are no class codes.",
                file=self._aligned.source.name,
                value=odd,
            )
            raise InputError(
                "not_classes",
                message,
                tr("Check that it is the right file, and not a smoothly resampled copy."),
            )
        return numbers

    def code_of(self, number: int) -> str:
        """The class code that a cell's number stands for."""
        return self._codes.code_of(number - 1)


def vectorised(numbers: Array, count: int, grid: Grid) -> Array:
    """The outline, as a polygon, of the cells that hold each of the numbers 1 to `count`."""
    parts: list[list[shapely.Polygon]] = [[] for _ in range(count)]
    values = numbers if numbers.dtype in (np.uint8, np.uint16) else numbers.astype(np.int32)
    transform = grid.transform(grid.whole)
    for shape, number in trace_shapes(values, mask=values > 0, transform=transform):
        shell, *holes = (np.array(ring) for ring in shape["coordinates"])
        parts[int(number) - 1].append(shapely.Polygon(shell, holes))
    outlines = np.empty(count, object)
    outlines[:] = [shapely.MultiPolygon(polygons) for polygons in parts]
    return repaired(outlines)
