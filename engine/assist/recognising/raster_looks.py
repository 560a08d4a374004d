"""What a raster's values look like, and which roles they could have."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.quantity_keys import FACTOR_LIMITS
from engine.inputs.maps.crs import ground_cell_m
from engine.inputs.maps.filler import USUAL_FILLERS
from engine.inputs.maps.grid import Window
from engine.inputs.maps.raster_file import RasterFile

CLASS_ROLES = ("landuse", "soil", "zones")
_SIDE, _PATCH = 400, 120  # cells that are sampled across the whole, and read side by side
_MOST_CLASSES = 3000
_COARSEST_DEM_M = 130


@dataclass(frozen=True)
class Looks:
    """A sample of the values, without those that are usual as filler at its ends."""

    values: Array
    cell_m: float
    area_km2: float  # that each value of the sample stands for
    same_as_next: float  # the share of cells whose neighbour has their value
    step: float  # the mean difference between neighbours
    bend: float  # the mean change of that difference
    is_byte: bool

    @property
    def low(self) -> float:
        return float(self.values.min())

    @property
    def high(self) -> float:
        return float(self.values.max())

    @property
    def is_whole(self) -> bool:
        return bool(np.array_equal(self.values, np.round(self.values)))

    @property
    def is_classes(self) -> bool:
        count = np.unique(self.values).size
        return self.is_whole and count < _MOST_CLASSES and (self.same_as_next > 0.4 or count < 30)

    @property
    def is_shading(self) -> bool:
        return self.is_byte and self.low <= 30 and self.high >= 250 and not self.is_classes

    @property
    def is_terrain(self) -> bool:
        """Ground is neither as smooth as what is interpolated, nor as rough as slopes and images."""
        may_be_an_angle = -1 <= self.low < 1 and (
            self.high <= 360 or np.median(self.values) < self.high / 10
        )
        return (
            self.cell_m < _COARSEST_DEM_M
            and -200 < self.low < self.high - 5 < 9000
            and 0.002 < self.step / self.cell_m < 1
            and 0.08 < self.bend / self.step < 1.3
            and self.same_as_next < 0.6
            and not (may_be_an_angle or self.is_byte)
        )

    @property
    def may_be_slope(self) -> bool:
        return 0 <= self.low < 1 and self.high <= 90 and not self.is_whole

    def can_be(self, role: str) -> bool:
        """Whether the values allow a role that the file's name suggests."""
        usual_low, usual_high = np.percentile(self.values, (1, 99))
        if role in CLASS_ROLES:
            return self.is_classes
        if role == "dem":
            return bool(usual_high > 1.5 and not self.is_shading)
        if role == "ndvi":
            return bool(usual_high <= 10_000)
        if role in ("c", "p", "k"):
            return bool(usual_low >= 0 and usual_high <= (10_000 if self.is_whole else 1.01))
        if role == "s" and usual_low > FACTOR_LIMITS["s"]:  # the south tile of a DEM
            return False
        return bool(usual_low >= 0 and (role != "r" or usual_high > 5))

    def likely_roles(self) -> tuple[str, ...]:
        """For a file whose name tells nothing."""
        if self.is_terrain:
            return ("dem",)
        if self.is_classes:
            return CLASS_ROLES
        if self.low >= -1.01 and self.high <= 1.01:
            return ("ndvi",) if self.low < 0 else ("k",) if self.high < 0.1 else ("c", "p", "ndvi")
        return ("rain", "r", "dem") if self.low > 10 else ()

    def areas_km2(self) -> dict[float, float]:
        values, counts = np.unique(self.values, return_counts=True)
        return dict(zip(values.tolist(), (counts * self.area_km2).tolist(), strict=True))


def looks_of(file: RasterFile) -> Looks | None:
    """None if it holds no data."""
    step = max(max(file.rows, file.cols) // _SIDE, 1)
    raw, missing = file.read(file.whole, step)
    if missing.all():
        return None
    ends = (raw[~missing].min(), raw[~missing].max())
    fillers = [end for end in ends if end in USUAL_FILLERS and end in file.corners()]
    decoding = (
        file.decoding.without(*fillers)
        if ends[0] != ends[1] and len(fillers) < 2
        else file.decoding
    )
    sample = decoding.values(raw, missing, np.float64)
    rows, cols = np.nonzero(~np.isnan(sample))
    middle = Window(int(rows[rows.size // 2]) * step, int(np.median(cols)) * step, 1, 1)
    window = middle.with_margin(_PATCH // 2).intersection(file.whole) or file.whole
    patch = decoding.values(*file.read(window), np.float64)
    steps, bends = (_known(np.diff(patch, n, axis=0), np.diff(patch, n, axis=1)) for n in (1, 2))
    width_m, height_m = ground_cell_m(file.extent, *file.cell)
    return Looks(
        values=sample[rows, cols],
        cell_m=max(width_m, height_m),
        area_km2=width_m * height_m * file.rows * file.cols / sample.size / 1e6,
        same_as_next=float(np.mean(steps == 0)),
        step=float(steps.mean()),
        bend=float(bends.mean()),
        is_byte=file.dtype == np.uint8,
    )


def _known(*differences: Array) -> Array:
    sizes = np.abs(np.concatenate([each.ravel() for each in differences]))
    return sizes[~np.isnan(sizes)] if not np.isnan(sizes).all() else np.zeros(1)
