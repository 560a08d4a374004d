"""Which charts a run has."""

from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.quantities import GRADE_KEYS, describe, intensity_key
from engine.report.tables import Summary, load_keys


@dataclass(frozen=True)
class Chart:
    kind: str
    title: str
    key: str = ""
    layer: str = ""


def charts_of(summary: Summary) -> list[Chart]:
    loads = [key for key in load_keys(summary) if not key.startswith("river")]
    exports = [key for key in loads if key.startswith("export")]
    layers = {
        layer: title
        for layer, title in summary["layers"].items()
        if len(summary["zones"][layer]) > 1
    }
    charts = [Chart("shares", tr("Shares of the sources"))] if exports else []
    for layer, title in layers.items():
        for key in loads:
            load = describe(key).title
            if key in exports and layer in summary["zone_sources"]:
                charts.append(
                    Chart(
                        "stacked",
                        tr("{load} by {layer} and source", load=load, layer=title),
                        key,
                        layer,
                    )
                )
            if intensity_key(key) in summary["totals"]:
                charts.append(
                    Chart(
                        "intensity",
                        tr("{load} and its intensity by {layer}", load=load, layer=title),
                        key,
                        layer,
                    )
                )
        if summary["totals"].get("eroded_km2") and GRADE_KEYS[0] in summary["totals"]:
            charts.append(
                Chart("grades", tr("Erosion grades by {layer}", layer=title), "eroded_km2", layer)
            )
    if any(curve_of(summary, key) for key in loads):
        charts.append(Chart("curve", tr("Load against cumulative area")))
    return charts


def curve_of(summary: Summary, key: str) -> list[list[float]] | None:
    """By cell where there is a grid, else by the first layer's zones."""
    found = summary["key_areas"][key]
    first: Summary = next(iter(found["zones"].values()), {})
    return (found.get("cells") or first).get("curve")
