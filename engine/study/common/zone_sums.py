"""Area-weighted sums by zone or class, from which means are taken."""

import numpy as np

from engine.core.arrays import Array
from engine.study.common.cells import Cells, Field


def zone_sums(cells: Cells, zone: Field, where: Field, field: Field, zone_count: int) -> Array:
    """Two rows, with a column per zone number: Σ value × km², and the km² that have a value."""
    values = cells.full(field)
    counted = cells.full(where) & ~np.isnan(values)
    area_km2 = np.broadcast_to(cells.area_km2, cells.shape)[counted]
    numbers = cells.full(zone)[counted]
    return np.array(
        [
            np.bincount(numbers, values[counted] * area_km2, zone_count + 1),
            np.bincount(numbers, area_km2, zone_count + 1),
        ]
    )
