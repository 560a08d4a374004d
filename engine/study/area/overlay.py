"""Cuts polygons by zone layers, for land that has no grid cells."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.inputs.maps.polygons import polygon_parts

_SLIVER_M2 = 1.0


@dataclass(frozen=True)
class Pieces:
    """Polygons that each lie in one zone, or in none, of every layer."""

    shapes: Array
    origin: Array  # the position of the polygon that each piece was cut from
    zone_numbers: dict[str, Array]  # by layer


def overlay(polygons: Array, layers: Mapping[str, Array]) -> Pieces:
    """Cuts the polygons along the zones' edges. `layers` has each layer's zone polygons."""
    pieces = Pieces(polygons, np.arange(len(polygons)), {})
    for name, zone_shapes in layers.items():
        pieces = _cut(pieces, name, zone_shapes)
    return pieces


def _cut(pieces: Pieces, layer: str, zone_shapes: Array) -> Pieces:
    shapes = pieces.shapes
    piece, zone = shapely.STRtree(zone_shapes).query(shapes, predicate="intersects")
    in_zones = shapely.intersection(shapes[piece], zone_shapes[zone])
    in_no_zone = [
        shapely.difference(shape, shapely.union_all(zone_shapes[zone[piece == position]]))
        for position, shape in enumerate(shapes)
    ]
    parts = polygon_parts(np.concatenate([in_zones, np.array(in_no_zone, object)]))
    kept = shapely.area(parts) > _SLIVER_M2
    parents = np.concatenate([piece, np.arange(len(shapes))])[kept]
    zone_numbers = {name: numbers[parents] for name, numbers in pieces.zone_numbers.items()}
    zone_numbers[layer] = np.concatenate([zone + 1, np.zeros(len(shapes), int)])[kept]
    return Pieces(parts[kept], pieces.origin[parents], zone_numbers)
