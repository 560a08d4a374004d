"""Draws polygons on cells. GDAL does the same, but several times slower and on one core."""

import math

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.inputs.maps.grid import Grid, Window


class Outlines:
    """The rings of valid polygons, measured in cells from the grid's corner."""

    def __init__(self, shapes: Array, grid: Grid) -> None:
        parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
        rings, part_of_ring = shapely.get_rings(parts, return_index=True)
        x, y = shapely.get_coordinates(rings).T
        self._cols = (x - grid.west) / grid.cell_m
        self._rows = (grid.north - y) / grid.cell_m
        # Where each ring begins among the points, and each shape among the rings.
        self._first_points = np.r_[0, np.cumsum(shapely.get_num_coordinates(rings), dtype=np.int64)]
        self._first_rings = np.searchsorted(shape_of_part[part_of_ring], np.arange(len(shapes) + 1))

    def drawn(self, shapes: Array, window: Window) -> Array:
        """Draws the shapes of these indices in turn. A cell holds the last one's index + 1, or 0."""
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
        north, south, west, east = rows, -1, cols, -1  # the box around its crossings
        for ring in range(first_rings[shape], first_rings[shape + 1]):
            for point in range(first_points[ring], first_points[ring + 1] - 1):
                # From the upper end, so that two neighbours get the same figures for a shared edge.
                upper, lower = (point, point + 1) if y[point] < y[point + 1] else (point + 1, point)
                first_row = math.ceil(y[upper] - 0.5) - top
                end_row = math.ceil(y[lower] - 0.5) - top
                for row in range(max(first_row, 0), min(end_row, rows)):
                    down = row + top + 0.5 - y[upper]
                    crossing = x[upper] + down * (x[lower] - x[upper]) / (y[lower] - y[upper])
                    col = min(max(math.floor(crossing + 0.5) - left, 0), cols)
                    crossed[row, col] = not crossed[row, col]
                    north, south = min(north, row), max(south, row)
                    west, east = min(west, col), max(east, col)
        for row in range(north, south + 1):
            inside = False
            for col in range(west, east + 1):
                inside = inside != crossed[row, col]
                crossed[row, col] = False  # cleared for the next shape
                if inside and col < cols:
                    cells[row, col] = shape + 1
