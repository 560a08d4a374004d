"""Cuts polygons by zone layers, for land that has no grid cells."""

from collections.abc import Mapping

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.inputs.maps.polygons import areal

_SLIVER_M2 = 1.0


def overlay(pieces: Array, layers: Mapping[str, Array]) -> tuple[Array, Array, dict[str, Array]]:
    """The parts, the piece that each came from, and its zone number in each layer."""
    origin = np.arange(len(pieces))
    numbers: dict[str, Array] = {}
    for name, shapes in layers.items():
        piece, zone = shapely.STRtree(shapes).query(pieces, predicate="intersects")
        rest = [
            shapely.difference(whole, shapely.union_all(shapes[zone[piece == n]]))
            for n, whole in enumerate(pieces)
        ]
        parts = areal(
            np.concatenate(
                [shapely.intersection(pieces[piece], shapes[zone]), np.array(rest, object)]
            )
        )
        keep = shapely.area(parts) > _SLIVER_M2
        parents = np.concatenate([piece, np.arange(len(pieces))])[keep]
        numbers = {key: values[parents] for key, values in numbers.items()}
        numbers[name] = np.concatenate([zone + 1, np.zeros(len(pieces), int)])[keep]
        pieces, origin = parts[keep], origin[parents]
    return pieces, origin, numbers
