"""Where a DEM cannot be trusted to give a basin: at its edge, and on a plain."""

import math
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.inputs.maps.crs import Extent, transform
from engine.terrain.elevation_grid import ElevationGrid, inner

_FEWEST_EDGE_CELLS = 5
_NEAR_OUTLET = 10  # cells, within which a basin may touch the edge as it leaves the DEM
_MOST_OF_THE_DEM = 0.85  # a DEM of which the basins take this much was clipped to them
_VALLEY_SHARE = 25  # percent of a basin's land that is its valley floors
_PLAIN_M_PER_KM = 1.0
_SAMPLED_SIDE = 500


def cut_basins(
    terrain: ElevationGrid, basins: Array, outlets: Sequence[tuple[int, int]], dem_extent: Extent
) -> list[int]:
    """The numbers of the basins that may go on beyond the DEM.

    A DEM that was clipped to a watershed ends on its divide. There only a straight edge counts, or
    a valley that comes in.
    """
    rows, cols = terrain.edge_cells()
    numbers, grid = basins[rows, cols], terrain.grid
    step = max(max(grid.whole.shape) // _SAMPLED_SIDE, 1)
    sampled_heights, sampled_basins = inner(terrain.heights)[::step, ::step], basins[::step, ::step]
    is_clipped = np.mean(sampled_basins[~np.isnan(sampled_heights)] > 0) > _MOST_OF_THE_DEM
    is_straight = _on_frame(terrain, rows, cols, dem_extent)
    cut = []
    for outlet_row, outlet_col in outlets:
        number = int(basins[outlet_row, outlet_col])
        own = np.flatnonzero(numbers == number)
        away = np.hypot(rows[own] - outlet_row, cols[own] - outlet_col)
        own, away = own[away > _NEAR_OUTLET], away[away > _NEAR_OUTLET]
        if own.size < _FEWEST_EDGE_CELLS:
            continue
        heights = sampled_heights[sampled_basins == number]
        far = own[away > 0.7 * step * math.sqrt(heights.size)]
        has_valley = bool(heights.size) and np.any(
            inner(terrain.heights)[rows[far], cols[far]] < np.nanpercentile(heights, _VALLEY_SHARE)
        )
        if not is_clipped or is_straight[own].mean() > 0.2 or has_valley:
            cut.append(number)
    return cut


def _on_frame(terrain: ElevationGrid, rows: Array, cols: Array, dem_extent: Extent) -> Array:
    """Whether each cell lies at the rectangle of the DEM's own files."""
    grid = terrain.grid
    x, y = grid.transform(grid.whole) * (cols + 0.5, rows + 0.5)
    x, y = transform(grid.crs, dem_extent.crs, x, y)
    west, south, east, north = dem_extent.bounds
    cell = (east - west) / grid.cols
    return np.min([x - west, east - x, y - south, north - y], axis=0) < 1.2 * cell


def tell_of_cut_basins(names: Sequence[str], are_gauged: bool, problems: Problems) -> None:
    """Sub-basins by threshold reach the edge of any DEM, so that is only a note."""
    if names:
        message = tr(
            "These basins reach the edge of the DEM, and may be incomplete: {names}.",
            names=listed(names),
        )
        mend = tr(
            "Compare their areas with what you know, and use a DEM that holds their whole divide."
        )
        (problems.warn if are_gauged else problems.info)("basin_cut", message, mend)


def warn_of_plain(terrain: ElevationGrid, problems: Problems) -> None:
    step = max(max(terrain.grid.whole.shape) // _SAMPLED_SIDE, 1)
    heights = inner(terrain.heights)[::step, ::step]
    heights = heights[~np.isnan(heights)]
    across_km = step * math.sqrt(heights.size * terrain.grid.cell_km2)
    if (
        terrain.rivers is None
        and np.ptp(np.percentile(heights, (5, 95))) < _PLAIN_M_PER_KM * across_km
    ):
        message = tr("The land is so flat that the DEM cannot tell where the rivers run.")
        problems.warn("plain", message, tr("Add the rivers as lines, or draw the basins."))
