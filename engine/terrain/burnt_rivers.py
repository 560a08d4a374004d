"""Rivers that the DEM does not show, cut into the surface on which water is routed."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array

_HALF_A_DAM = 6  # cells along the river


@dataclass(frozen=True)
class BurntRivers:
    """Sorted cells of the flat, bordered grid that are lowered, and that count as streams."""

    cells: Array
    depth_m: float

    def burn_into(self, surface: Array, offsets: Array) -> None:
        """Bridges, embankments and dams across a river are cut through, however high."""
        around = self.cells + offsets[:8, None]
        places = np.searchsorted(self.cells, around).clip(max=self.cells.size - 1)
        places = np.where(self.cells[places] == around, places, np.arange(self.cells.size))
        bed = surface[self.cells]
        # An opening: it takes away the humps of the bed, and keeps its fall.
        for extreme in (np.fmin, np.fmax):
            for _ in range(_HALF_A_DAM):
                bed = extreme(bed, extreme.reduce(bed[places]))
        surface[self.cells] = np.minimum(bed, surface[self.cells]) - np.float32(self.depth_m)
