"""Which charts a run has. Nothing here needs matplotlib, so the window can list them at once."""

from dataclasses import dataclass

from engine.core.i18n import tr
from engine.core.quantity_keys import describe, intensity_key
from engine.report.tables.table import load_keys, load_keys_of, zone_layers
from engine.report.tables.uncertainty_tables import compared_methods, uncertain_loads
from engine.report.tables.year_tables import years_name
from engine.summary import Summary


@dataclass(frozen=True)
class Chart:
    """A chart that can be drawn from a run."""

    kind: str  # chooses the function that draws it
    title: str
    key: str = ""  # the quantity, if it shows only one
    layer: str = ""  # the zone layer, if it has a bar for each zone


def charts_of(summary: Summary) -> list[Chart]:
    """Every chart for which the run has figures."""
    charts = []
    if load_keys_of(summary, "export"):
        charts.append(Chart("shares", tr("Shares of the sources")))
    for layer in summary.layers:
        if len(summary.zones[layer]) > 1:
            charts += _zone_charts(summary, layer)
    if concentration_curves(summary):
        charts.append(Chart("curve", tr("Load against cumulative area")))
    return charts + _decision_charts(summary)


def concentration_curves(summary: Summary) -> dict[str, list[list[float]]]:
    """Each load's curve of load against area: by grid cell, or else by the first layer's zones."""
    curves = {}
    for key in _charted_loads(summary):
        key_areas = summary.key_areas[key]
        ranked = key_areas.cells or next(iter(key_areas.zones.values()), None)
        if ranked and ranked.curve:
            curves[key] = ranked.curve
    return curves


def _charted_loads(summary: Summary) -> list[str]:
    """All loads but river entry, whose charts would repeat those of the export load."""
    return [key for key in load_keys(summary) if not key.startswith("river")]


def _zone_charts(summary: Summary, layer: str) -> list[Chart]:
    layer_title = summary.layers[layer]
    charts = []
    for key in _charted_loads(summary):
        load = describe(key).title
        if key.startswith("export") and layer in summary.zone_sources:
            title = tr("{load} by {layer} and source", load=load, layer=layer_title)
            charts.append(Chart("stacked", title, key, layer))
        if intensity_key(key) in summary.totals:
            title = tr("{load} and its intensity by {layer}", load=load, layer=layer_title)
            charts.append(Chart("intensity", title, key, layer))
    if summary.totals.eroded_km2 and summary.totals.grade_slight_km2 is not None:
        title = tr("Erosion grades by {layer}", layer=layer_title)
        charts.append(Chart("grades", title, "eroded_km2", layer))
    return charts


def _decision_charts(summary: Summary) -> list[Chart]:
    intervals = uncertain_loads(summary)
    charts = []
    if summary.scenarios:
        charts.append(Chart("scenarios", tr("Scenarios against the baseline")))
    if summary.plan:
        charts.append(Chart("cost_curve", tr("Cost curve")))
    if intervals:
        charts.append(Chart("intervals", tr("Intervals of the totals")))
    if compared_methods(summary):
        charts.append(Chart("methods", tr("Soil loss under other methods")))
    for key in _charted_loads(summary):
        load = describe(key).title
        if key in intervals:
            subject = tr("The parameters that matter most")
            title = tr("{name}: {quantity}", name=load, quantity=subject)
            charts.append(Chart("drivers", title, key))
        if summary.comparison:
            for layer in zone_layers(summary):
                title = tr(
                    "{name}: {quantity} by {layer}",
                    name=years_name(summary),
                    quantity=load,
                    layer=summary.layers[layer],
                )
                charts.append(Chart("years", title, key, layer))
    return charts
