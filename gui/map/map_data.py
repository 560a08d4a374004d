"""What the map reads from the results folder. These functions run on the reader thread."""

from dataclasses import dataclass

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.report.figures.map_background import hillshade, unassessed_overlay
from engine.report.figures.map_layers import assessed_raster
from engine.report.figures.map_legends import Legend
from engine.report.text.cell_explanation import Step, explain_cell
from engine.results.map_reader import (
    RasterView,
    Shapes,
    label_points,
    outline_points,
    read_shapes,
    read_view,
    values_at,
)
from engine.results.reader import Results
from gui.map.canvas import Bounds

_MAX_STREAMS = 1500
_STEPS_ACROSS_MAP = 6000  # lines are simplified to the map's width divided by this


@dataclass(frozen=True)
class Vectors:
    """The zones and streams of a run, ready to draw. The dictionaries are by zone layer."""

    shapes: Shapes  # in full detail
    simplified_zones: dict[str, dict[str, shapely.Geometry]]
    outlines: dict[str, Array]
    name_positions: dict[str, dict[str, tuple[float, float]]]
    streams: Array


@dataclass(frozen=True)
class Pictures:
    """A raster's values and colours for the area in view, and the hillshade to lay over them."""

    view: RasterView | None = None
    colours: Array | None = None
    shade: Array | None = None
    shade_bounds: Bounds | None = None

    def value_at(self, x: float, y: float) -> float | None:
        """The raster's value at a point; None outside the picture or where there is no data."""
        if self.view is None:
            return None
        west, south, east, north = self.view.bounds
        if not (west <= x < east and south < y <= north):
            return None
        rows, cols = self.view.values.shape
        row = int((north - y) / (north - south) * rows)
        col = int((x - west) / (east - west) * cols)
        value = float(self.view.values[row, col])
        return None if np.isnan(value) else value


def load_vectors(results: Results) -> Vectors | None:
    """Reads and simplifies the zones and the largest streams. None if the results have no map."""
    shapes = read_shapes(results)
    if shapes.bounds is None:
        return None
    west, _, east, _ = shapes.bounds
    tolerance = (east - west) / _STEPS_ACROSS_MAP
    simplified_zones = {}
    outlines = {}
    name_positions = {}
    for layer, zones in shapes.zones.items():
        simplified = {name: shapely.simplify(shape, tolerance) for name, shape in zones.items()}
        simplified_zones[layer] = simplified
        outlines[layer] = outline_points(list(simplified.values()))
        name_positions[layer] = label_points(simplified, shapes.bounds)
    largest = np.argsort(-shapes.stream_km2)[:_MAX_STREAMS]
    streams = outline_points(shapely.simplify(shapes.streams[largest], tolerance))
    return Vectors(shapes, simplified_zones, outlines, name_positions, streams)


def load_pictures(
    results: Results, raster: str | None, legend: Legend, bounds: Bounds, pixels: int, shaded: bool
) -> Pictures:
    """Reads and colours a raster within `bounds`.

    A map of zones has no raster. Its picture hides the land that was not assessed.
    """
    view = None
    colours = None
    if raster:
        view = read_view(results, raster, bounds, pixels)
        colours = legend.paint(view.values) if view else None
    elif assessed := assessed_raster(results.summary):
        view = read_view(results, assessed, bounds, pixels)
        colours = unassessed_overlay(view.values) if view else None
    dem = read_view(results, "dem", bounds, pixels) if shaded else None
    if dem is None:
        return Pictures(view, colours)
    shade = np.zeros((*dem.values.shape, 4), np.uint8)  # black, and more opaque in the shadows
    shade[..., 3] = 255 * (1 - hillshade(dem.values, dem.cell_m))
    return Pictures(view, colours, shade, dem.bounds)


def explain_place(results: Results, shapes: Shapes, x: float, y: float) -> list[Step]:
    """How the cell at a point got its values. Its zones are those of its centre, as in the run."""
    grid = results.summary.grid
    assert grid is not None  # results with rasters have one
    west, _, _, north = grid.bounds
    cell_m = grid.cell_m
    centre_x = west + (np.floor((x - west) / cell_m) + 0.5) * cell_m
    centre_y = north - (np.floor((north - y) / cell_m) + 0.5) * cell_m
    zones = {}
    for layer in shapes.zones:
        if zone := shapes.zone_at(layer, centre_x, centre_y):
            zones[layer] = zone
    return explain_cell(results.summary, values_at(results, centre_x, centre_y), zones)
