"""Horizontal bars with their names down the side, so that long names fit."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from engine.core.quantity_keys import describe, is_load
from engine.report.text.numbers import decimals_for, format_number, magnitude

MOST_BARS = 20
BAR_HEIGHT = 0.68  # as a share of the distance between bars


def name_bars(axes: Axes, names: list[str], longest: int = 20) -> None:
    """Puts the names down the side, the first at the top. A long name is cut short."""
    labels = [name[:longest] + "…" if len(name) > longest + 1 else name for name in names]
    axes.set_yticks(range(len(names)), labels)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")


def label_value_axis(axes: Axes, key: str, largest: float) -> float:
    """Labels the x axis, in 万 or 亿 for a large load. Returns what to divide the values by."""
    quantity = describe(key)
    power, prefix = magnitude(largest) if is_load(key) else (1.0, "")
    axes.set_xlabel(f"{quantity.title} ({prefix}{quantity.unit})")
    return power


def draw_bars(
    axes: Axes,
    values: Sequence[float | None],
    colours: str | Sequence[str],
    decimals: int | None = None,
) -> None:
    """Draws a bar for each value, with the number at its end. None leaves a gap."""
    if decimals is None:
        decimals = decimals_for(values, 3)
    lengths = [value or 0.0 for value in values]
    labels = ["" if value is None else format_number(value, decimals) for value in values]
    bars = axes.barh(range(len(values)), lengths, BAR_HEIGHT, color=colours)
    axes.bar_label(bars, labels, padding=2, fontsize=7.5)
    axes.margins(x=0.16)
    axes.locator_params(axis="x", nbins=4)
