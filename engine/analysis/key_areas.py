"""Key source areas: zones ranked by load and by intensity, and the least area for half the load."""

from typing import Any

import numpy as np

from engine.analysis.concentration import Histogram, concentration
from engine.core.quantity_keys import LANDUSE_LAYER, is_added_row, is_load

Quantities = dict[str, float]


def key_areas(
    totals: Quantities,
    zones: dict[str, dict[str, Quantities]],
    histograms: dict[str, Histogram],
    cell_km2: float,
) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key in filter(is_load, totals):
        ranked = {
            layer: _ranked(rows, key, totals[key])
            for layer, rows in zones.items()
            if layer != LANDUSE_LAYER
        }
        found[key] = {"zones": ranked}
        if key in histograms:
            cells, per_km2 = histograms[key].bins()
            if by_cell := concentration(cells * cell_km2, per_km2):
                found[key]["cells"] = by_cell
    return found


def _ranked(rows: dict[str, Quantities], key: str, total: float) -> dict[str, Any]:
    loads = {name: row[key] for name, row in rows.items() if key in row and not is_added_row(name)}
    areas = {name: rows[name]["area_km2"] for name in loads if rows[name].get("area_km2")}
    by_load = sorted(loads, key=lambda name: -loads[name])
    by_intensity = sorted(areas, key=lambda name: -loads[name] / areas[name])
    # Whole zones, the most intense first; without areas, the largest first.
    order = by_intensity or by_load
    reached = np.cumsum([loads[name] for name in order]) >= total / 2 * (1 - 1e-12)
    half = order[: int(reached.argmax()) + 1] if reached.any() and total > 0 else []
    ranked: dict[str, Any] = {"by_load": by_load, "by_intensity": by_intensity, "half": half}
    if half:
        ranked["half_load_percent"] = 100 * sum(loads[name] for name in half) / total
    if half and areas:
        ranked["half_area_km2"] = sum(areas[name] for name in half)
        ranked["curve"] = (
            concentration(
                np.array(list(areas.values())), np.array([loads[n] / a for n, a in areas.items()])
            )
            or {}
        ).get("curve")
    return ranked
