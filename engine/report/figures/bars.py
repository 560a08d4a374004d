"""Bars that run across, with their names down the side, so that long names fit."""

from typing import Any

from engine.core.quantity_keys import describe, is_load
from engine.report.text.numbers import decimals_for, magnitude, plain

MOST_ROWS = 20


def name_rows(axes: Any, names: list[str], longest: int = 20) -> None:
    axes.set_yticks(
        range(len(names)),
        [name if len(name) < longest + 2 else name[:longest] + "…" for name in names],
    )
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")


def scaled_label(axes: Any, key: str, largest: float) -> float:
    size, word = magnitude(largest) if is_load(key) else (1.0, "")
    axes.set_xlabel(f"{describe(key).title} ({word}{describe(key).unit})")
    return size


def labelled_bars(
    axes: Any, values: list[float | None], colours: Any, decimals: int | None = None
) -> None:
    decimals = decimals_for(values, 3) if decimals is None else decimals
    bars = axes.barh(range(len(values)), [value or 0.0 for value in values], 0.68, color=colours)
    axes.bar_label(
        bars,
        ["" if value is None else plain(value, decimals) for value in values],
        padding=2,
        fontsize=7.5,
    )
    axes.margins(x=0.16)
    axes.locator_params(axis="x", nbins=4)
