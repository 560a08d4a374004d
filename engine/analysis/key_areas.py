"""Key source areas: zones ranked by load and by intensity, and the least area for half the load."""

import numpy as np

from engine.analysis.concentration import Histogram, concentration
from engine.core.quantity_keys import LANDUSE_LAYER, is_added_row, is_load
from engine.summary import Figures, KeyAreas, Quantities, ZoneRanking


def key_areas(
    figures: Figures, histograms: dict[str, Histogram], cell_km2: float
) -> dict[str, KeyAreas]:
    """By load key. A load that has a histogram is also ranked cell by cell."""
    found = {}
    for key in filter(is_load, figures.totals):
        rankings = {
            layer: _ranking(zones, key, figures.totals[key])
            for layer, zones in figures.zones.items()
            if layer != LANDUSE_LAYER
        }
        by_cell = None
        if key in histograms:
            cell_counts, t_km2 = histograms[key].bins()
            by_cell = concentration(cell_counts * cell_km2, t_km2)
        found[key] = KeyAreas(zones=rankings, cells=by_cell)
    return found


def _ranking(zones: dict[str, Quantities], key: str, total: float) -> ZoneRanking:
    loads = {name: row[key] for name, row in zones.items() if key in row and not is_added_row(name)}
    areas = {name: area_km2 for name in loads if (area_km2 := zones[name].area_km2)}
    by_load = sorted(loads, key=lambda name: -loads[name])
    by_intensity = sorted(areas, key=lambda name: -loads[name] / areas[name])
    # Whole zones are taken, the most intense first; without areas, the largest load first.
    order = by_intensity or by_load
    half_is_reached = np.cumsum([loads[name] for name in order]) >= total / 2 * (1 - 1e-12)
    half = order[: int(half_is_reached.argmax()) + 1] if half_is_reached.any() and total > 0 else []
    ranking = ZoneRanking(by_load=by_load, by_intensity=by_intensity, half=half)
    if half:
        ranking.half_load_percent = 100 * sum(loads[name] for name in half) / total
    if half and areas:
        ranking.half_area_km2 = sum(areas[name] for name in half)
        t_km2 = [loads[name] / area_km2 for name, area_km2 in areas.items()]
        by_zone = concentration(np.array(list(areas.values())), np.array(t_km2))
        ranking.curve = by_zone.curve if by_zone else None
    return ranking
