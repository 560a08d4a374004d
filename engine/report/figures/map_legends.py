"""What can be mapped from a run, and the classes and colours that it is drawn in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.quantity_keys import describe, intensity_key
from engine.core.styles import RAMPS, SERIES, rgb
from engine.report.tables.changes import change_percent, changed_keys
from engine.report.tables.table import Summary, headline_keys
from engine.report.tables.year_tables import years_name
from engine.report.text.numbers import magnitude, plain

STREAM_COLOUR = "#2f7fc4"
NOT_ASSESSED_COLOUR = "#e9e9e9"
_NO_CHANGE = 1e-20


@dataclass(frozen=True)
class Legend:
    """A value belongs to the last class whose lower limit it reaches."""

    title: str
    unit: str
    lower_limits: tuple[float, ...]  # of every class but the first
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    is_named: bool = False  # classes of kinds, not of amounts

    @property
    def entries(self) -> list[tuple[str, str]]:
        """Each label once, with its colour."""
        return list(dict(zip(self.labels, self.colours, strict=True)).items())

    def class_of(self, values: Any) -> Any:
        return np.searchsorted(
            np.array(self.lower_limits, np.float32), np.float32(values), side="right"
        )

    def paint(self, values: Array) -> Array:
        """RGBA, clear where there is no data."""
        palette = np.array(
            [*((*rgb(colour), 255) for colour in self.colours), (0, 0, 0, 0)], np.uint8
        )
        return palette[np.where(np.isnan(values), len(self.colours), self.class_of(values))]


@dataclass(frozen=True)
class MapLayer:
    """A raster by its name, or a quantity of a zone layer's zones."""

    name: str
    title: str
    zones: str | None = None
    change_of: str = ""  # the load whose change it shows
    scenario: str = ""  # or the two years, for the change of zones


def map_layers(summary: Summary) -> list[MapLayer]:
    rasters = sorted(
        summary["rasters"].items(), key=lambda item: not (item[1]["load"] or item[0] == "grade")
    )
    layers = [MapLayer(name, about["title"]) for name, about in rasters if "change_of" not in about]
    keys = [key for key in headline_keys(summary) if key not in ("area_km2", "unassessed_km2")]
    for zones in summary["vectors"]["zones"]:
        present = {key for row in summary["zones"][zones].values() for key in row}
        layers += [
            MapLayer(key, describe(key).title, zones)
            for key in [*keys, "alpha", "beta", "delivery_ratio"]
            if key in present
        ]
        if summary["types"] and summary["types"]["layer"] == zones:
            layers.append(MapLayer("types", tr("Pollution types"), zones))
    return layers + [layer for name in _compared(summary) for layer in change_layers(summary, name)]


def _compared(summary: Summary) -> dict[str, tuple[Summary, Summary, str]]:
    """By name: the figures before and after, and how the names of its rasters begin."""
    found = {name: (summary, each, each["rasters"]) for name, each in summary["scenarios"].items()}
    if years := summary.get("comparison"):
        found[years_name(summary)] = (years["earlier"], years["later"], years["rasters"])
    return found


def change_layers(summary: Summary, name: str) -> list[MapLayer]:
    """The maps of a scenario, or of the two years, on which something changes."""
    before, after, prefix = _compared(summary)[name]
    layers = [
        MapLayer(raster, about["title"], None, about["change_of"])
        for raster, about in summary["rasters"].items()
        if raster.startswith(f"{prefix}_") and (about.get("min") or about.get("max"))
    ]
    for zones in summary["vectors"]["zones"]:
        for key in changed_keys(summary, before["totals"], after["totals"]):
            title = tr("{name}: change in {quantity}", name=name, quantity=describe(key).title)
            layers.append(MapLayer(f"{prefix}_{key}", title, zones, key, name))
    return layers


def zone_values(summary: Summary, layer: MapLayer) -> dict[str, float]:
    if layer.scenario:
        before, after = (
            each["zones"][layer.zones] for each in _compared(summary)[layer.scenario][:2]
        )
        changes = {
            name: change_percent(row, after.get(name, {}), layer.change_of)
            for name, row in before.items()
        }
        return {name: value for name, value in changes.items() if value is not None}
    if layer.name == "types":
        return {
            zone: float(number)
            for number, each in enumerate(summary["types"]["types"], 1)
            for zone in each["zones"]
        }
    return {
        name: row[layer.name]
        for name, row in summary["zones"][layer.zones].items()
        if layer.name in row
    }


def legend_of(summary: Summary, layer: MapLayer) -> Legend:
    if layer.name == "types":
        names = [
            f"{number} {each['name']}" for number, each in enumerate(summary["types"]["types"], 1)
        ]
        return _named(layer.title, range(1, len(names) + 1), SERIES[: len(names)], names)
    if layer.zones:
        values = list(zone_values(summary, layer).values())
        if layer.scenario:
            sizes = np.abs([value for value in values if value] or [0.0])
            inner = np.quantile(sizes, (1 / 3, 2 / 3)).tolist()
            return _diverging(
                layer.change_of, "%", min(values, default=0), max(values, default=0), inner
            )
        cuts = np.quantile(values, np.linspace(0, 1, min(len(values), 5) + 1)[1:-1])
        return _classed(
            layer.title, describe(layer.name).unit, min(values), max(values), cuts.tolist(), "load"
        )
    about = summary["rasters"][layer.name]
    if classes := about.get("classes"):
        return _named(
            layer.title, *([each[key] for each in classes] for key in ("value", "colour", "name"))
        )
    if "change_of" in about:
        inner = about.get("quantiles", [])[8::8]
        return _diverging(
            about["change_of"], about["unit"], about.get("min", 0), about.get("max", 0), inner
        )
    twentieths = (5, 10, 14, 17, 19) if about["load"] else (3, 7, 10, 13, 17)
    inner = [about["quantiles"][n] for n in twentieths] if about.get("quantiles") else []
    ramp = "load" if about["load"] else "height" if layer.name == "dem" else "factor"
    return _classed(
        layer.title, about["unit"], about.get("min", 0.0), about.get("max", 0.0), inner, ramp
    )


def _named(
    title: str, values: Sequence[float], colours: Sequence[str], names: Sequence[str]
) -> Legend:
    return Legend(
        title,
        "",
        tuple(value - 0.5 for value in values[1:]),
        tuple(colours),
        tuple(names),
        is_named=True,
    )


def _classed(
    title: str, unit: str, low: float, high: float, inner: list[float], ramp: str
) -> Legend:
    """Limits are rounded to the fewest digits that keep them apart."""
    limits: list[float] = []
    rounded = sorted(
        {limit for value in inner if value > 0 and low < (limit := _round_figure(value)) <= high}
    )
    for digits in () if len(rounded) >= 4 else (2, 3, 4):
        limits = sorted(
            {limit for value in inner if low < (limit := float(f"{value:.{digits}g}")) <= high}
        )
        if len(limits) >= len({value for value in inner if value > low}):
            break
    limits = limits or rounded
    if not limits:
        label = (
            _short(low)
            if math.isclose(low, high, rel_tol=1e-4)
            else f"{_short(low)} – {_short(high)}"
        )
        return Legend(title, unit, (), (RAMPS[ramp][2],), (label,))
    labels = [
        f"< {_short(limits[0])}",
        *(f"{_short(a)} – {_short(b)}" for a, b in pairwise(limits)),
        f"≥ {_short(limits[-1])}",
    ]
    colours = [
        RAMPS[ramp][round(n)]
        for n in np.linspace(
            0, min(len(labels) + 1, len(RAMPS[ramp]) - 1) - (len(labels) < 6), len(labels)
        )
    ]
    return Legend(title, unit, tuple(limits), tuple(colours), tuple(labels))


def _diverging(key: str, unit: str, low: float, high: float, sizes: list[float]) -> Legend:
    """Falls in green and rises in red, each in up to three classes, and no change between them."""
    steps = sorted({_round_figure(size) for size in sizes if size})
    falls = [-step for step in reversed(steps) if -step > low] + [-_NO_CHANGE] * (low < 0)
    rises = [_NO_CHANGE] * (high > 0) + [step for step in steps if step < high]

    def labels(limits: list[float], sign: str) -> list[str]:
        starts = [_short(abs(limit)) if abs(limit) > _NO_CHANGE else "0" for limit in limits]
        spans = [
            *(f"{a} – {b}" for a, b in pairwise(starts)),
            *(f"> {last}" for last in starts[-1:]),
        ]
        return [f"{sign} {span}" for span in spans]

    ramp = RAMPS["change"]
    return Legend(
        tr(
            "Change in {quantity}",
            quantity=describe(key if unit == "%" else intensity_key(key)).title,
        ),
        unit,
        (*falls, *rises),
        (*ramp[: len(falls)], ramp[3], *ramp[len(ramp) - len(rises) :]),
        (*labels(falls[::-1], tr("Falls"))[::-1], tr("No change"), *labels(rises, tr("Rises"))),
    )


def _round_figure(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    steps = (step * power for step in (1, 1.5, 2, 3, 5, 10))
    nearest = min(steps, key=lambda near: abs(math.log(near / value)))
    return float(f"{nearest:.2g}")


def _short(value: float) -> str:
    size, word = magnitude(value) if value >= 1e6 else (1.0, "")
    return plain(value / size) + word.strip().replace("10", "×10")


def hillshade(heights: Array, cell_m: float) -> Array:
    """From 0 to 1, lit from the north-west; 1 where the ground is level or unknown."""
    if min(heights.shape) < 2:
        return np.ones(heights.shape, np.float32)
    south, east = np.gradient(heights, cell_m / 1.5)
    light = (1 + (east + south) * 0.7071) / np.sqrt(1 + east * east + south * south)
    return np.nan_to_num(np.clip(0.62 + 0.38 * light, 0.66, 1.0), nan=1.0)


def assessed_raster(summary: Summary) -> str | None:
    """A raster that has a value wherever land is assessed."""
    return next((name for name, about in summary["rasters"].items() if about["load"]), None)


def veil(values: Array) -> Array:
    """Hides a zone's colour where its land was not assessed."""
    picture = np.full((*values.shape, 4), 255, np.uint8)
    picture[..., 3] = 225 * np.isnan(values)
    return picture


def scale_bar_m(width_m: float) -> float:
    """A round length of about a fifth of the map."""
    power = 10 ** math.floor(math.log10(width_m / 4))
    return float(max(step * power for step in (1, 2, 5) if step * power <= width_m / 4))


def length_text(metres: float) -> str:
    return f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
