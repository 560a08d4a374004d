"""Which charts a run has."""

from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.quantity_keys import GRADE_KEYS, describe, intensity_key
from engine.report.tables.table import Summary, load_keys, zone_layers
from engine.report.tables.uncertainty_tables import other_methods, uncertain_keys
from engine.report.tables.year_tables import years_name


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
    return charts + _decision_charts(summary, loads)


def _decision_charts(summary: Summary, loads: list[str]) -> list[Chart]:
    ranged = uncertain_keys(summary)
    wanted = {
        Chart("scenarios", tr("Scenarios against the baseline")): summary["scenarios"],
        Chart("cost_curve", tr("Cost curve")): summary.get("plan"),
        Chart("intervals", tr("Intervals of the totals")): ranged,
        Chart("methods", tr("Soil loss under other methods")): other_methods(summary),
    }
    charts = [chart for chart, has_it in wanted.items() if has_it]
    for key in loads:
        load = describe(key).title
        if key in ranged:
            title = tr(
                "{name}: {quantity}", name=load, quantity=tr("The parameters that matter most")
            )
            charts.append(Chart("drivers", title, key))
        for layer in zone_layers(summary) if summary.get("comparison") else ():
            words = {
                "name": years_name(summary),
                "quantity": load,
                "layer": summary["layers"][layer],
            }
            charts.append(Chart("years", tr("{name}: {quantity} by {layer}", **words), key, layer))
    return charts


def curve_of(summary: Summary, key: str) -> list[list[float]] | None:
    """By cell where there is a grid, else by the first layer's zones."""
    found = summary["key_areas"][key]
    first: Summary = next(iter(found["zones"].values()), {})
    return (found.get("cells") or first).get("curve")
