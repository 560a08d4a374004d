"""How a load is concentrated: the least area that yields each share of it."""

import threading

import numpy as np

from engine.core.arrays import Array, flat
from engine.core.compiled import kernel
from engine.summary import Concentration

# A float32's leading bits are a logarithmic bin, 0.8% wide at most: no sort of the grid is needed.
_DROPPED_BITS = 16
_BINS = 1 << (31 - _DROPPED_BITS)
_FRACTION = (1 << _DROPPED_BITS) - 1
_INFINITY_BITS = 0x7F800000  # from here on, the bits are those of no positive, finite number


@kernel
def _count_bins(bits: Array, counted: Array) -> Array:
    """Per bin: cells, and the sum of their dropped bits. Whole numbers add up in any order."""
    sums = np.zeros((_BINS, 2), np.int64)
    for cell in range(bits.size):
        if counted[cell] and bits[cell] < _INFINITY_BITS:
            sums[bits[cell] >> _DROPPED_BITS, 0] += 1
            sums[bits[cell] >> _DROPPED_BITS, 1] += bits[cell] & _FRACTION
    return sums


class Histogram:
    """Counts cells by their load per area, block by block and from any thread."""

    def __init__(self) -> None:
        self._sums = np.zeros((_BINS, 2), np.int64)
        self._lock = threading.Lock()

    def add(self, per_km2: Array, counted: Array) -> None:
        sums = _count_bins(flat(per_km2, np.float32).view(np.uint32), flat(counted))
        with self._lock:
            self._sums += sums

    def bins(self) -> tuple[Array, Array]:
        """The cells in each bin that has any, and their mean value."""
        used = np.flatnonzero(self._sums[:, 0])
        cells, fractions = self._sums[used].T
        low, high = (
            (n << _DROPPED_BITS).astype(np.uint32).view(np.float32).astype(float)
            for n in (used, used + 1)
        )
        return cells, low + (high - low) * fractions / cells / (_FRACTION + 1)


def concentration(area_km2: Array, per_km2: Array) -> Concentration | None:
    """How little of the area yields each share of the load. None if there is no load."""
    order = np.argsort(-per_km2, kind="stable")
    area = np.cumsum(np.r_[0.0, area_km2[order]])
    load = np.cumsum(np.r_[0.0, area_km2[order] * per_km2[order]])
    if not load[-1] > 0:
        return None
    half_km2 = float(np.interp(load[-1] / 2, load, area))
    area_shares = np.unique(np.r_[np.linspace(0, 0.05, 11), np.linspace(0, 1, 41)].round(6))
    load_shares = np.interp(area_shares * area[-1], area, load) / load[-1]
    return Concentration(
        half_area_km2=half_km2,
        half_area_percent=100 * half_km2 / area[-1],
        least_t_km2=float(per_km2[order][np.searchsorted(load, load[-1] / 2) - 1]),
        curve=np.column_stack([100 * area_shares, 100 * load_shares]).round(3).tolist(),
    )
