"""Which maps can be drawn from a run."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.core.i18n import tr
from engine.core.quantity_keys import describe
from engine.report.tables.change_tables import change_percent, changed_keys
from engine.report.tables.table import headline_keys
from engine.report.tables.year_tables import years_name
from engine.summary import Figures, Quantities, Summary


@dataclass(frozen=True)
class MapLayer:
    """A map that can be drawn from a run: a raster, or zones coloured by one quantity."""

    name: str  # the raster's name, the quantity's key, or `types`
    title: str
    zone_layer: str | None = None  # None for a raster
    change_of: str = ""  # the key of the load whose change it shows
    scenario: str = ""  # for a change by zone: the name of the scenario, or of the two years


class _Change(NamedTuple):
    """The two states that a scenario, or the comparison of two years, sets side by side."""

    before: Figures
    after: Figures
    raster_prefix: str


def map_layers(summary: Summary) -> list[MapLayer]:
    """Every map of the run: rasters of results, other rasters, zones, and then changes."""
    results = []
    factors_and_inputs = []
    for name, raster in summary.rasters.items():
        if raster.change_of is not None:
            continue
        if raster.load or name == "grade":
            results.append(MapLayer(name, raster.title))
        else:
            factors_and_inputs.append(MapLayer(name, raster.title))
    layers = results + factors_and_inputs
    for zone_layer in summary.vectors.zones:
        layers += _zone_maps(summary, zone_layer)
    for name in _changes(summary):
        layers += change_layers(summary, name)
    return layers


def _zone_maps(summary: Summary, zone_layer: str) -> list[MapLayer]:
    keys = [key for key in headline_keys(summary) if key not in ("area_km2", "unassessed_km2")]
    keys += ["alpha", "beta", "delivery_ratio"]
    zones = summary.zones[zone_layer].values()
    layers = [
        MapLayer(key, describe(key).title, zone_layer)
        for key in keys
        if any(key in quantities for quantities in zones)
    ]
    if summary.types and summary.types.layer == zone_layer:
        layers.append(MapLayer("types", tr("Pollution types"), zone_layer))
    return layers


def _changes(summary: Summary) -> dict[str, _Change]:
    """Each scenario, and the comparison of two years, by name."""
    changes = {
        name: _Change(summary.baseline, scenario, scenario.rasters)
        for name, scenario in summary.scenarios.items()
    }
    if years := summary.comparison:
        changes[years_name(summary)] = _Change(years.earlier, years.later, years.rasters)
    return changes


def change_layers(summary: Summary, name: str) -> list[MapLayer]:
    """The maps of a scenario, or of the two years, on which something changes."""
    before, after, prefix = _changes(summary)[name]
    layers = []
    for raster_name, raster in summary.rasters.items():
        shows_change = raster.min or raster.max
        if raster_name.startswith(f"{prefix}_") and raster.change_of and shows_change:
            layers.append(MapLayer(raster_name, raster.title, change_of=raster.change_of))
    for zone_layer in summary.vectors.zones:
        for key in changed_keys(summary, before.totals, after.totals):
            title = tr("{name}: change in {quantity}", name=name, quantity=describe(key).title)
            layers.append(
                MapLayer(f"{prefix}_{key}", title, zone_layer, change_of=key, scenario=name)
            )
    return layers


def zone_values(summary: Summary, layer: MapLayer) -> dict[str, float]:
    """The value by which each zone of a zone map is coloured. A zone without one is left out."""
    assert layer.zone_layer is not None
    values = {}
    if layer.scenario:
        before, after, _ = _changes(summary)[layer.scenario]
        for zone, zone_before in before.zones[layer.zone_layer].items():
            zone_after = after.zones[layer.zone_layer].get(zone, Quantities())
            percent = change_percent(zone_before, zone_after, layer.change_of)
            if percent is not None:
                values[zone] = percent
    elif layer.name == "types" and summary.types:
        for number, pollution_type in enumerate(summary.types.types, 1):
            for zone in pollution_type.zones:
                values[zone] = float(number)
    else:
        for zone, quantities in summary.zones[layer.zone_layer].items():
            if layer.name in quantities:
                values[zone] = quantities[layer.name]
    return values


def assessed_raster(summary: Summary) -> str | None:
    """The name of a raster that has a value wherever land is assessed, and nowhere else."""
    return next((name for name, raster in summary.rasters.items() if raster.load), None)
