"""What the map reads from the results, on the background thread."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.report.figures.map_legends import Legend, assessed_raster, hillshade, veil
from engine.report.text.cell_explanation import Step, explain
from engine.results.map_reader import (
    Shapes,
    View,
    label_points,
    outline_points,
    read_shapes,
    read_view,
    values_at,
)
from engine.results.reader import Results
from gui.map.canvas import Bounds

_MOST_STREAMS = 1500
_DETAIL = 6000  # lines are simplified to this fraction of the map's width


@dataclass(frozen=True)
class Drawing:
    shapes: Shapes
    simple: dict[str, dict[str, Any]]
    outlines: dict[str, Array]
    names: dict[str, dict[str, tuple[float, float]]]
    streams: Array


@dataclass(frozen=True)
class Pictures:
    view: View | None = None
    colours: Array | None = None
    shade: Array | None = None
    shade_bounds: Bounds | None = None


def load_drawing(results: Results) -> Drawing | None:
    shapes = read_shapes(results)
    if shapes.bounds is None:
        return None
    tolerance = (shapes.bounds[2] - shapes.bounds[0]) / _DETAIL
    simple = {
        layer: {name: shapely.simplify(shape, tolerance) for name, shape in zones.items()}
        for layer, zones in shapes.zones.items()
    }
    streams = shapely.simplify(
        shapes.streams[np.argsort(-shapes.stream_km2)[:_MOST_STREAMS]], tolerance
    )
    outlines = {layer: outline_points(list(zones.values())) for layer, zones in simple.items()}
    names = {layer: label_points(zones, shapes.bounds) for layer, zones in simple.items()}
    return Drawing(shapes, simple, outlines, names, outline_points(streams))


def load_pictures(
    results: Results, raster: str | None, legend: Legend, bounds: Bounds, pixels: int, shaded: bool
) -> Pictures:
    view = read_view(results, raster, bounds, pixels) if raster else None
    ground = read_view(results, "dem", bounds, pixels) if shaded else None
    shade = None
    if ground is not None:
        shade = np.zeros((*ground.values.shape, 4), np.uint8)
        shade[..., 3] = 255 * (1 - hillshade(ground.values, ground.cell_m))
    colours = legend.paint(view.values) if view else None
    if not raster and (assessed := assessed_raster(results.summary)):
        view = read_view(results, assessed, bounds, pixels)
        colours = veil(view.values) if view else None
    return Pictures(view, colours, shade, ground.bounds if ground else None)


def load_steps(results: Results, shapes: Shapes, x: float, y: float) -> list[Step]:
    """Zones are those of the cell's centre, as in the run."""
    grid = results.summary["grid"]
    (west, _, _, north), size = grid["bounds"], grid["cell_m"]
    x, y = (
        west + (np.floor((x - west) / size) + 0.5) * size,
        north - (np.floor((north - y) / size) + 0.5) * size,
    )
    zones = {layer: name for layer in shapes.zones if (name := shapes.zone_at(layer, x, y))}
    return explain(results.summary, values_at(results, x, y), zones)
