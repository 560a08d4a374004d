"""A raster of class codes, as compact whole numbers."""

from collections.abc import Callable, Iterable

import numpy as np
import shapely
from rasterio.features import shapes as trace_shapes

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.features import read_features
from engine.inputs.maps.grid import Grid, TiledLayer, Window
from engine.inputs.maps.polygons import NAME_FIELDS, likeliest_field, repaired
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.text.values import code_text, name_text

_USUAL_FILLERS = (0, 255, -128, 127, -1)


def undeclared_nodata(source: RasterSource, known: Callable[[str], bool]) -> list[float]:
    """Values that mean no data undeclared: usual fillers in a corner, which no legend lists."""
    if source.stated_nodata is not None:
        return []
    fillers = {value for value in source.corner_values() if value in _USUAL_FILLERS}
    return sorted(value for value in fillers if not known(code_text(value)))


class CodeRaster(TiledLayer):
    """Class codes on the grid. Each cell holds its code plus one, or 0 where there is none."""

    def __init__(
        self,
        source: RasterSource,
        grid: Grid,
        cache: Cache | None,
        known: Callable[[str], bool],
        fill: bool = False,
        blank: Iterable[float] = (),
    ) -> None:
        self.rim = undeclared_nodata(source, known)
        reading = ReadOptions(classes=True, fill_gaps=fill, nodata=(*self.rim, *blank))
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

    @staticmethod
    def code_of(number: int) -> str:
        """The class code that a cell's number stands for."""
        return str(number - 1)


def attribute_names(source: RasterSource, field: str | None = None) -> dict[str, str]:
    """Names by code, from the attribute table that ArcGIS keeps beside a raster."""
    path = source.files[0].path
    table = path.with_name(path.name + ".vat.dbf")
    fields = read_features(table).fields if table.is_file() else {}
    codes = next((cells for name, cells in fields.items() if name.lower() == "value"), None)
    texts = {
        name: cells
        for name, cells in fields.items()
        if any(isinstance(cell, str) for cell in cells)
    }
    chosen = field if field in fields else likeliest_field(texts, NAME_FIELDS)
    if codes is None or chosen is None:
        return {}
    return {
        code_text(code): name_text(name)
        for code, name in zip(codes, fields[chosen], strict=True)
        if name
    }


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
