"""Reads the maps and zones of a results folder, at the size at which they are shown."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio.env import Env
from rasterio.io import DatasetReader
from rasterio.windows import Window

from engine.core.arrays import Array
from engine.inputs.maps.crs import DEGREES, Bounds, transform
from engine.inputs.maps.features import read_features
from engine.results.reader import ZONES_FILE, Results


@dataclass(frozen=True)
class View:
    values: Array  # NaN where there is no data
    bounds: Bounds

    @property
    def cell_m(self) -> float:
        return float((self.bounds[2] - self.bounds[0]) / self.values.shape[1])


def _open(results: Results, name: str) -> Any:
    # Only the name is taken from the summary: a results folder is data, and may come from anyone.
    return DatasetReader(str(results.folder / "rasters" / f"{Path(name).name}.tif"), driver="GTiff")


def read_view(results: Results, name: str, bounds: Bounds, pixels: int) -> View | None:
    """The part within bounds, at most about `pixels` along its longer side; from overviews if far."""
    with Env(), _open(results, name) as file:
        (left, top), (right, bottom) = (
            ~file.transform * (bounds[0], bounds[3]),
            ~file.transform * (bounds[2], bounds[1]),
        )
        step = max(int(max(right - left, bottom - top) / pixels), 1)
        step = 4 if step == 3 and file.overviews(1) else step
        col, row = max(math.floor(left / step) * step, 0), max(math.floor(top / step) * step, 0)
        cols, rows = (
            min(math.ceil(right), file.width) - col,
            min(math.ceil(bottom), file.height) - row,
        )
        if cols <= 0 or rows <= 0:
            return None
        window = Window(col, row, cols, rows)
        values = file.read(
            1, window=window, out_shape=(max(rows // step, 1), max(cols // step, 1))
        ).astype(np.float32)
        values[values == file.nodata] = np.nan
        return View(values, file.window_bounds(window))


def values_at(results: Results, x: float, y: float) -> dict[str, float]:
    """Each map's value in one cell, where it has one."""
    found: dict[str, float] = {}
    with Env():
        for name in (
            name for name, about in results.summary["rasters"].items() if "change_of" not in about
        ):
            with _open(results, name) as file:
                row, col = file.index(x, y)
                if 0 <= row < file.height and 0 <= col < file.width:
                    value = float(file.read(1, window=Window(col, row, 1, 1))[0, 0])
                    found |= {} if value == file.nodata else {name: value}
    return found


def in_degrees(results: Results, points: list[tuple[float, float]]) -> list[list[float]]:
    """Places on the maps as longitudes and latitudes, to a tenth of a metre."""
    with Env(), _open(results, next(iter(results.summary["rasters"]))) as file:
        moved = transform(file.crs.to_wkt(), DEGREES, *np.transpose(points))
    return np.column_stack(moved).round(6).tolist()


@dataclass(frozen=True)
class Shapes:
    """The drawn layers of a run."""

    zones: dict[str, dict[str, Any]]  # layer, zone name, polygon
    streams: Array
    stream_km2: Array
    bounds: Bounds | None

    def zone_at(self, layer: str, x: float, y: float) -> str | None:
        zones = self.zones.get(layer, {})
        hits = np.flatnonzero(shapely.contains_xy(np.array(list(zones.values()), object), x, y))
        return list(zones)[hits[0]] if hits.size else None


def read_shapes(results: Results) -> Shapes:
    vectors, path = results.summary["vectors"], results.folder / ZONES_FILE
    zones = {}
    for layer, table in vectors["zones"].items():
        features = read_features(path, table)
        shapely.prepare(features.geometries)
        zones[layer] = dict(zip(features.fields["name"], features.geometries, strict=True))
    streams = read_features(path, vectors["streams"]) if vectors["streams"] else None
    bounds = results.summary.get("grid", {}).get("bounds")
    if bounds is None and zones:
        bounds = shapely.total_bounds(list(next(iter(zones.values())).values())).tolist()
    if streams is None:
        return Shapes(zones, np.empty(0, object), np.empty(0), bounds and tuple(bounds))
    return Shapes(
        zones, streams.geometries, np.array(streams.fields["upslope_km2"]), bounds and tuple(bounds)
    )


def outline_points(shapes: Any) -> Array:
    """Rings and lines as one run of points, parted by NaN, for drawing at once."""
    parts = shapely.get_parts(np.array(shapes, object))
    lines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])
    points, owners = shapely.get_coordinates(lines, return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(owners)) + 1, np.nan, axis=0)


def label_points(zones: dict[str, Any], bounds: Bounds) -> dict[str, tuple[float, float]]:
    """Where each name has the most room, within the bounds; the largest zone first."""
    seen = {
        name: shapely.make_valid(shapely.clip_by_rect(shape, *bounds))
        for name, shape in zones.items()
    }
    points = {}
    for name, shape in sorted(seen.items(), key=lambda item: -item[1].area)[:300]:
        if shape.area:
            largest = max(shapely.get_parts(shapely.get_parts(shape)), key=lambda part: part.area)
            points[name] = shapely.maximum_inscribed_circle(
                largest, math.sqrt(largest.area) / 20
            ).coords[0]
    return points
