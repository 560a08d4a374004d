"""The classes and colours in which a map is drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.quantity_keys import describe, intensity_key
from engine.core.styles import RAMPS, SERIES, rgb
from engine.report.figures.map_layers import MapLayer, zone_values
from engine.report.text.numbers import format_number, magnitude
from engine.summary import RasterRecord, Summary

_NO_CHANGE = 1e-20  # the class "No change" reaches this far to either side of 0
_MOST_ZONE_CLASSES = 5
# The percentiles at which a raster's classes are cut. Loads are skewed, so theirs lie higher.
_LOAD_CUTS = (25, 50, 70, 85, 95)
_FACTOR_CUTS = (15, 35, 50, 65, 85)
_CHANGE_CUTS = (40, 80)


@dataclass(frozen=True)
class Legend:
    """A map's classes. A value belongs to the last class whose lower limit it reaches."""

    title: str
    unit: str
    lower_limits: tuple[float, ...]  # of every class but the first
    colours: tuple[str, ...]
    labels: tuple[str, ...]
    is_categorical: bool = False  # whether the classes are categories, and not ranges of an amount

    @property
    def entries(self) -> list[tuple[str, str]]:
        """Each label once, with its colour."""
        return list(dict(zip(self.labels, self.colours, strict=True)).items())

    def class_of(self, value: float) -> int:
        """The index of the value's colour and label."""
        return int(self._classes_of(np.asarray(value)))

    def paint(self, values: Array) -> Array:
        """The values as an RGBA picture, which is clear where there is no data."""
        opaque = [(*rgb(colour), 255) for colour in self.colours]
        palette = np.array([*opaque, (0, 0, 0, 0)], np.uint8)
        return palette[np.where(np.isnan(values), len(opaque), self._classes_of(values))]

    def _classes_of(self, values: Array) -> Array:
        """Compares in single precision, which is what the rasters hold."""
        limits = np.array(self.lower_limits, np.float32)
        return np.searchsorted(limits, np.asarray(values, np.float32), side="right")


def legend_of(summary: Summary, layer: MapLayer) -> Legend:
    """The map's classes and colours, which the window, the report and the GIS styles share."""
    if layer.name == "types" and summary.types:
        types = dict(enumerate(summary.types.types, 1))
        names = [f"{number} {pollution_type.name}" for number, pollution_type in types.items()]
        return _category_legend(layer.title, list(types), SERIES[: len(names)], names)
    if layer.zone_layer:
        return _zone_legend(layer, list(zone_values(summary, layer).values()))
    return _raster_legend(layer, summary.rasters[layer.name])


def _zone_legend(layer: MapLayer, values: list[float]) -> Legend:
    """Classes that hold about as many zones each."""
    if layer.scenario:
        sizes = [abs(value) for value in values if value] or [0.0]
        cuts = np.quantile(sizes, (1 / 3, 2 / 3)).tolist()
        low = min(values, default=0)
        high = max(values, default=0)
        return _change_legend(layer.change_of, "%", low, high, cuts)
    classes = min(len(values), _MOST_ZONE_CLASSES)
    cuts = np.quantile(values, np.linspace(0, 1, classes + 1)[1:-1]).tolist()
    unit = describe(layer.name).unit
    return _graduated_legend(layer.title, unit, min(values), max(values), cuts, RAMPS["load"])


def _raster_legend(layer: MapLayer, raster: RasterRecord) -> Legend:
    if raster.classes:
        return _category_legend(
            layer.title,
            values=[raster_class.value for raster_class in raster.classes],
            colours=[raster_class.colour for raster_class in raster.classes],
            names=[raster_class.name for raster_class in raster.classes],
        )
    # A raster that has no value in any cell gets a legend of one class.
    low = 0.0 if raster.min is None else raster.min
    high = 0.0 if raster.max is None else raster.max
    if raster.change_of is not None:
        cuts = _percentiles(raster, _CHANGE_CUTS)
        return _change_legend(raster.change_of, raster.unit, low, high, cuts)
    if raster.load:
        cuts = _percentiles(raster, _LOAD_CUTS)
        ramp = RAMPS["load"]
    else:
        cuts = _percentiles(raster, _FACTOR_CUTS)
        ramp = RAMPS["height"] if layer.name == "dem" else RAMPS["factor"]
    return _graduated_legend(layer.title, raster.unit, low, high, cuts, ramp)


def _percentiles(raster: RasterRecord, percents: Sequence[int]) -> list[float]:
    """Picks from the raster's stored quantiles, which are in steps of 5%."""
    if not raster.quantiles:
        return []
    return [raster.quantiles[percent // 5] for percent in percents]


def _category_legend(
    title: str, values: Sequence[int], colours: Sequence[str], names: Sequence[str]
) -> Legend:
    limits = tuple(value - 0.5 for value in values[1:])
    return Legend(title, "", limits, tuple(colours), tuple(names), is_categorical=True)


def _graduated_legend(
    title: str, unit: str, low: float, high: float, cuts: list[float], ramp: Sequence[str]
) -> Legend:
    """Classes of an amount that runs from `low` to `high`, parted near the `cuts`."""
    limits = _rounded_limits(low, high, cuts)
    if not limits:
        is_uniform = math.isclose(low, high, rel_tol=1e-4)
        label = _limit_text(low) if is_uniform else f"{_limit_text(low)} – {_limit_text(high)}"
        return Legend(title, unit, (), (ramp[2],), (label,))
    texts = [_limit_text(limit) for limit in limits]
    between = [f"{lower} – {upper}" for lower, upper in pairwise(texts)]
    labels = (f"< {texts[0]}", *between, f"≥ {texts[-1]}")
    return Legend(title, unit, tuple(limits), _spread_colours(ramp, len(labels)), labels)


def _rounded_limits(low: float, high: float, cuts: list[float]) -> list[float]:
    """The cuts as round figures; if that leaves too few, with the fewest digits that part them."""

    def within_range(limits: list[float]) -> list[float]:
        return sorted({limit for limit in limits if low < limit <= high})

    round_figures = within_range([_round_figure(cut) for cut in cuts if cut > 0])
    if len(round_figures) >= 4:
        return round_figures
    distinct_cuts = {cut for cut in cuts if cut > low}
    for digits in (2, 3, 4):
        limits = within_range([float(f"{cut:.{digits}g}") for cut in cuts])
        if len(limits) >= len(distinct_cuts):
            break
    return limits or round_figures


def _spread_colours(ramp: Sequence[str], count: int) -> tuple[str, ...]:
    """So many colours, evenly from the ramp's light end. Few classes leave its dark end unused."""
    darkest = min(count + 1, len(ramp) - 1)
    if count < 6:
        darkest -= 1
    return tuple(ramp[round(position)] for position in np.linspace(0, darkest, count))


def _change_legend(key: str, unit: str, low: float, high: float, cuts: list[float]) -> Legend:
    """Falls in green and rises in red, each in up to three classes, and no change between them."""
    sizes = sorted({_round_figure(cut) for cut in cuts if cut})
    # The size of change at which each class begins, outward from zero.
    falls = [_NO_CHANGE, *(size for size in sizes if size < -low)] if low < 0 else []
    rises = [_NO_CHANGE, *(size for size in sizes if size < high)] if high > 0 else []
    ramp = RAMPS["change"]
    quantity = describe(key if unit == "%" else intensity_key(key))
    return Legend(
        tr("Change in {quantity}", quantity=quantity.title),
        unit,
        lower_limits=(*(-size for size in reversed(falls)), *rises),
        colours=(*ramp[: len(falls)], ramp[3], *ramp[len(ramp) - len(rises) :]),
        labels=(
            *reversed(_change_labels(tr("Falls"), falls)),
            tr("No change"),
            *_change_labels(tr("Rises"), rises),
        ),
    )


def _change_labels(direction: str, sizes: list[float]) -> list[str]:
    """Such as: Rises 0 – 2, Rises 2 – 5, Rises > 5."""
    if not sizes:
        return []
    texts = [_limit_text(size) if size > _NO_CHANGE else "0" for size in sizes]
    labels = [f"{direction} {lower} – {upper}" for lower, upper in pairwise(texts)]
    return [*labels, f"{direction} > {texts[-1]}"]


def _round_figure(value: float) -> float:
    """The nearest of 1, 1.5, 2, 3 and 5 times a power of ten, on a logarithmic scale."""
    power = 10.0 ** math.floor(math.log10(value))
    candidates = [step * power for step in (1, 1.5, 2, 3, 5, 10)]
    nearest = min(candidates, key=lambda candidate: abs(math.log(candidate / value)))
    return float(f"{nearest:.2g}")


def _limit_text(value: float) -> str:
    """A class limit as short text; from a million up, such as 350万 or 3.5×10⁶."""
    if value < 1e6:
        return format_number(value)
    power, prefix = magnitude(value)
    return format_number(value / power) + prefix.strip().replace("10", "×10")
