"""Draws polygons on cells. GDAL does the same, but several times slower and on one core."""

import math

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.inputs.maps.grid import Grid, Window


class Outlines:
    """The rings of valid polygons, in cells from the grid's corner."""

    def __init__(self, shapes: Array, grid: Grid) -> None:
        parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        x, y = shapely.get_coordinates(rings).T
        self._cols, self._rows = (x - grid.west) / grid.cell_m, (grid.north - y) / grid.cell_m
        self._first_points = np.r_[0, np.cumsum(shapely.get_num_coordinates(rings), dtype=np.int64)]
        self._first_rings = np.searchsorted(shape_of_part[part_of_ring], np.arange(len(shapes) + 1))

    def drawn(self, shapes: Array, window: Window) -> Array:
        """Each cell has one more than the last of `shapes` that holds its centre, or 0."""
        cells = np.zeros(window.shape, np.int32)
        rings = self._cols, self._rows, self._first_points, self._first_rings
        _draw(cells, window.row, window.col, shapes.astype(np.int64), *rings)
        return cells


@kernel
def _draw(
    cells: Array,
    top: int,
    left: int,
    shapes: Array,
    x: Array,
    y: Array,
    first_points: Array,
    first_rings: Array,
) -> None:
    """Marks where edges cross each row of centres; inside is after an odd number of crossings."""
    rows, cols = cells.shape
    crossed = np.zeros((rows, cols + 1), np.bool_)
    for shape in shapes:
        north, south, west, east = rows, -1, cols, -1
        for ring in range(first_rings[shape], first_rings[shape + 1]):
            for point in range(first_points[ring], first_points[ring + 1] - 1):
                # From the upper end, so that two neighbours get the same figures for a shared edge.
                a, b = (point, point + 1) if y[point] < y[point + 1] else (point + 1, point)
                first, end = math.ceil(y[a] - 0.5) - top, math.ceil(y[b] - 0.5) - top
                for row in range(max(first, 0), min(end, rows)):
                    at = x[a] + (row + top + 0.5 - y[a]) * (x[b] - x[a]) / (y[b] - y[a])
                    col = min(max(math.floor(at + 0.5) - left, 0), cols)
                    crossed[row, col] = not crossed[row, col]
                    north, south = min(north, row), max(south, row)
                    west, east = min(west, col), max(east, col)
        for row in range(north, south + 1):
            inside = False
            for col in range(west, east + 1):
                inside, crossed[row, col] = inside != crossed[row, col], False
                if inside and col < cols:
                    cells[row, col] = shape + 1
