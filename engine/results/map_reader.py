"""Reads the rasters and zones of a results folder, at the size at which they are shown."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import shapely
from rasterio.env import Env
from rasterio.io import DatasetReader
from rasterio.windows import Window

from engine.core.arrays import Array
from engine.core.publishing.patience import patiently
from engine.inputs.maps.crs import DEGREES, Bounds, transform
from engine.inputs.maps.features import read_features
from engine.results.reader import ZONES_FILE, Results

ZonePolygons: TypeAlias = dict[str, shapely.Geometry]  # of one layer, by zone name

_MOST_LABELS = 300


@dataclass(frozen=True)
class RasterView:
    """A part of a raster, thinned to the size at which it is shown."""

    values: Array  # NaN where there is no data
    bounds: Bounds

    @property
    def cell_m(self) -> float:
        west, _, east, _ = self.bounds
        return float((east - west) / self.values.shape[1])


def _open_raster(results: Results, name: str) -> DatasetReader:
    # Only the name is taken from the summary: a results folder is data, and may come from anyone.
    file = results.folder / "rasters" / f"{Path(name).name}.tif"
    return patiently(DatasetReader, str(file), driver="GTiff")


def read_view(results: Results, name: str, bounds: Bounds, pixels: int) -> RasterView | None:
    """The raster within the bounds, about `pixels` along the longer side; None if it lies outside."""
    west, south, east, north = bounds
    with Env(), _open_raster(results, name) as raster:
        left, top = ~raster.transform * (west, north)
        right, bottom = ~raster.transform * (east, south)
        step = max(int(max(right - left, bottom - top) / pixels), 1)  # cells to a pixel
        if step == 3 and raster.overviews(1):
            step = 4  # the first overview holds every fourth cell, and is much faster to read
        first_col = max(math.floor(left / step) * step, 0)
        first_row = max(math.floor(top / step) * step, 0)
        cols = min(math.ceil(right), raster.width) - first_col
        rows = min(math.ceil(bottom), raster.height) - first_row
        if cols <= 0 or rows <= 0:
            return None
        window = Window(first_col, first_row, cols, rows)
        shape = (max(rows // step, 1), max(cols // step, 1))
        values = raster.read(1, window=window, out_shape=shape).astype(np.float32)
        values[values == raster.nodata] = np.nan
        return RasterView(values, raster.window_bounds(window))


def values_at(results: Results, x: float, y: float) -> dict[str, float]:
    """By name, the value at a point of each raster that has one there. Changes are left out."""
    values = {}
    with Env():
        for name, record in results.summary.rasters.items():
            if record.change_of is not None:
                continue
            with _open_raster(results, name) as raster:
                row, col = raster.index(x, y)
                if 0 <= row < raster.height and 0 <= col < raster.width:
                    value = float(raster.read(1, window=Window(col, row, 1, 1))[0, 0])
                    if value != raster.nodata:
                        values[name] = value
    return values


def in_degrees(results: Results, points: list[tuple[float, float]]) -> list[list[float]]:
    """Points of the maps as longitudes and latitudes, to a tenth of a metre."""
    x, y = np.transpose(points)
    any_raster = next(iter(results.summary.rasters))
    with Env(), _open_raster(results, any_raster) as raster:
        longitudes, latitudes = transform(raster.crs.to_wkt(), DEGREES, x, y)
    return np.column_stack([longitudes, latitudes]).round(6).tolist()


@dataclass(frozen=True)
class Shapes:
    """The zones and streams of a run, for drawing."""

    zones: dict[str, ZonePolygons]  # by layer
    streams: Array  # lines
    stream_km2: Array  # the area that drains to each
    bounds: Bounds | None  # None if the run has nothing to map

    def zone_at(self, layer: str, x: float, y: float) -> str | None:
        """The name of the layer's first zone that holds the point."""
        zones = self.zones.get(layer, {})
        polygons = np.array(list(zones.values()), object)
        holding = np.flatnonzero(shapely.contains_xy(polygons, x, y))
        return list(zones)[holding[0]] if holding.size else None


def read_shapes(results: Results) -> Shapes:
    """Reads zones.gpkg, as far as the run has one."""
    tables = results.summary.vectors
    path = results.folder / ZONES_FILE
    zones = {}
    for layer, table in tables.zones.items():
        features = read_features(path, table)
        shapely.prepare(features.geometries)
        names = [str(name) for name in features.fields["name"]]
        zones[layer] = dict(zip(names, features.geometries, strict=True))
    bounds = _mapped_bounds(results, zones)
    if not tables.streams:
        return Shapes(zones, np.empty(0, object), np.empty(0), bounds)
    streams = read_features(path, tables.streams)
    return Shapes(zones, streams.geometries, np.array(streams.fields["upslope_km2"]), bounds)


def _mapped_bounds(results: Results, zones: dict[str, ZonePolygons]) -> Bounds | None:
    """The bounds of the assessed cells or, without a grid, of the first layer's zones."""
    edges = []
    if results.summary.grid:
        edges = results.summary.grid.bounds
    elif zones:
        first_layer = next(iter(zones.values()))
        edges = shapely.total_bounds(list(first_layer.values())).tolist()
    if not edges:
        return None
    west, south, east, north = edges
    return west, south, east, north


def outline_points(shapes: Sequence[shapely.Geometry] | Array) -> Array:
    """The x and y of all rings and lines in one array, parted by NaN, so as to draw them at once."""
    parts = shapely.get_parts(np.array(shapes, object))
    lines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])
    points, line_of_point = shapely.get_coordinates(lines, return_index=True)
    line_starts = np.flatnonzero(np.diff(line_of_point)) + 1
    return np.insert(points, line_starts, np.nan, axis=0)


def label_points(zones: ZonePolygons, bounds: Bounds) -> dict[str, tuple[float, float]]:
    """For each zone, the point within the bounds where its name has most room; largest zone first."""
    visible = {
        name: shapely.make_valid(shapely.clip_by_rect(polygon, *bounds))
        for name, polygon in zones.items()
    }
    names = sorted(visible, key=lambda name: -visible[name].area)[:_MOST_LABELS]
    points = {}
    for name in names:
        if not visible[name].area:
            continue
        parts = shapely.get_parts(shapely.get_parts(visible[name]))  # a collection may nest once
        largest = max(parts, key=lambda part: part.area)
        tolerance = math.sqrt(largest.area) / 20
        points[name] = shapely.maximum_inscribed_circle(largest, tolerance).coords[0]
    return points
