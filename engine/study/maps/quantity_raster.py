"""A raster of a quantity, such as NDVI or rain, laid on the grid with its range known."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.parallel import in_parallel
from engine.core.problems import Fix, InputError
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.grid import Window
from engine.inputs.maps.raster import Decoding, Raster
from engine.inputs.maps.raster_source import RasterFiles, RasterSource
from engine.study.common.cells import Cells, Field
from engine.study.common.files import ValueRange
from engine.study.common.filler import without_filler
from engine.study.common.tiles import require_fit
from engine.study.maps.coverage import CellCounts, MapTarget, report_coverage, total_counts


@dataclass(frozen=True, eq=False)
class QuantityRaster:
    """A field that comes from a file, with its least, greatest and mean value in the study area."""

    file: str
    values: Field
    low: float
    high: float
    mean: float

    def __call__(self, cells: Cells) -> Array:
        return self.values(cells)

    def require_within(self, low: float, high: float, unit: str, *fixes: Fix) -> None:
        """Refuses values that are physically impossible."""
        slack = 1e-6 * (high - low)
        if self.low < low - slack or self.high > high + slack:
            message = tr(
                "{file} has values from {found_low:.4g} to {found_high:.4g}, outside the "
                "possible range, {range}.",
                file=self.file,
                found_low=self.low,
                found_high=self.high,
                range=f"{low:g} – {high:g} {unit}".strip(),
            )
            mend = tr("Check the unit, and the value that means no data.")
            raise InputError("out_of_range", message, mend, *fixes)


class _TileSurvey(NamedTuple):
    counts: CellCounts
    total: float = 0.0
    low: float = np.inf
    high: float = -np.inf


def read_quantity(
    source: RasterFiles,
    decodings: Sequence[Decoding],
    nature: Nature,
    target: MapTarget,
    *,
    fill_gaps: bool,
    unit: str = "",
    other_fixes: Sequence[Fix] = (),
) -> QuantityRaster:
    """Lays files on the grid without their filler, once they are seen to fit together.

    `other_fixes` are offered if they do not.
    """
    workspace = target.workspace
    decodings = without_filler(source, decodings, nature, target.area.grid(), workspace)
    require_fit(source, decodings, workspace, other_fixes=other_fixes)
    return laid_on_grid(source, decodings, target, fill_gaps=fill_gaps, unit=unit)


def laid_on_grid(
    source: RasterSource[Raster],
    decodings: Sequence[Decoding],
    target: MapTarget,
    *,
    fill_gaps: bool,
    unit: str = "",
) -> QuantityRaster:
    """Lays a raster on the grid, reports its gaps, and finds the range of its values."""
    workspace, grid = target.workspace, target.area.grid()
    reading = ReadOptions(fill_gaps=fill_gaps, decodings=tuple(decodings))
    raster = AlignedRaster(source, reading, grid, workspace.cache)

    tiles = _surveyed_tiles(raster, target)
    counts = total_counts(tile.counts for tile in tiles)
    report_coverage(source.name, counts, grid.cell_km2, workspace)
    low = float(np.min([tile.low for tile in tiles]))
    high = float(np.max([tile.high for tile in tiles]))
    mean = float(np.sum([tile.total for tile in tiles]) / counts.with_data)
    workspace.files.value_ranges[source.name] = ValueRange(low, high, unit)
    return QuantityRaster(source.name, lambda cells: raster.read(cells.window), low, high, mean)


def _surveyed_tiles(raster: AlignedRaster, target: MapTarget) -> list[_TileSurvey]:
    domain, needed_cells = target.area.grid_domain(), target.needed()

    def survey(tile: Window) -> _TileSurvey:
        cells = domain.cells(tile)
        inside = cells[domain.inside]
        if not inside.any():
            return _TileSurvey(CellCounts())
        values = raster.read(tile)
        known = inside & ~np.isnan(values)
        needed = cells[needed_cells.field]
        filled = raster.filled_in(tile)
        counts = CellCounts(
            with_data=np.count_nonzero(known),
            needed=np.count_nonzero(needed),
            gaps=np.count_nonzero(needed & ~known),
            filled=0 if filled is None else np.count_nonzero(filled & needed),
        )
        valid = values if known.all() else values[known]
        return _TileSurvey(
            counts, valid.sum(dtype=float), valid.min(initial=np.inf), valid.max(initial=-np.inf)
        )

    return target.workspace.cache.keep_one(
        f"survey {raster.source.name} {raster.source.part}",
        (raster.key, needed_cells.cache_key),
        lambda: in_parallel(survey, domain.frame.blocks(), target.workspace.progress),
    )
