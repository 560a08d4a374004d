"""Charts of the loads: by zone, by source, and against cumulative area."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from engine.core.i18n import tr
from engine.core.quantity_keys import describe, intensity_key, row_title, share_key
from engine.core.styles import GRADE_COLOURS, SERIES, class_colours
from engine.report.figures.bars import (
    BAR_HEIGHT,
    MOST_BARS,
    draw_bars,
    label_value_axis,
    name_bars,
)
from engine.report.figures.chart_list import Chart, concentration_curves
from engine.report.tables.load_tables import ERODED_GRADE_KEYS
from engine.report.tables.table import load_keys_of
from engine.summary import Quantities, Summary

_MOST_POLLUTANTS = 4


class _Series(NamedTuple):
    """One part of every stacked bar, such as a source or an erosion grade."""

    name: str
    colour: str
    by_zone: list[float]


def draw_sources_by_zone(figure: Figure, summary: Summary, chart: Chart) -> None:
    """A bar of one export load for each zone, stacked by source."""
    zones = list(_largest_zones(figure, summary, chart))
    zone_sources = [summary.zone_sources[chart.layer].get(zone, {}) for zone in zones]
    contributing = [source for source, loads in summary.sources.items() if loads.get(chart.key)]
    sources = contributing or list(summary.sources)
    series = []
    for source, colour in zip(sources, class_colours(sources), strict=True):
        loads = [
            by_source.get(source, Quantities()).get(chart.key, 0.0) for by_source in zone_sources
        ]
        series.append(_Series(summary.source_info[source].name, colour, loads))
    _draw_stacked_bars(figure, chart, zones, series)


def draw_grades_by_zone(figure: Figure, summary: Summary, chart: Chart) -> None:
    """A bar of eroded area for each zone, stacked by erosion grade."""
    zones = _largest_zones(figure, summary, chart)
    series = [
        _Series(describe(key).title, colour, [areas[key] for areas in zones.values()])
        for key, colour in zip(ERODED_GRADE_KEYS, GRADE_COLOURS[1:], strict=True)
    ]
    _draw_stacked_bars(figure, chart, list(zones), series)


def draw_load_and_intensity(figure: Figure, summary: Summary, chart: Chart) -> None:
    """Two panels: each zone's load, and its load per area."""
    zones = _largest_zones(figure, summary, chart)
    panels = figure.subplots(1, 2, sharey=True)
    keys = (chart.key, intensity_key(chart.key))
    for axes, key, colour in zip(panels, keys, SERIES, strict=False):
        values = [quantities.get(key) for quantities in zones.values()]
        power = label_value_axis(axes, key, max(value or 0.0 for value in values))
        draw_bars(axes, [None if value is None else value / power for value in values], colour)
        name_bars(axes, [row_title(zone) for zone in zones])


def draw_source_shares(figure: Figure, summary: Summary, chart: Chart) -> None:
    """A panel for each export load, with each source's share of it."""
    keys = load_keys_of(summary, "export")[:_MOST_POLLUTANTS]
    sources = sorted(summary.sources, key=lambda source: -summary.sources[source].get(keys[0], 0.0))
    panels = figure.subplots(1, len(keys), sharey=True, squeeze=False)[0]
    for axes, key in zip(panels, keys, strict=True):
        shares = [summary.sources[source].get(share_key(key)) for source in sources]
        draw_bars(axes, shares, class_colours(sources))
        axes.set_xlabel(str(describe(share_key(key))))
        name_bars(axes, [summary.source_info[source].name for source in sources])


def draw_concentration_curves(figure: Figure, summary: Summary, chart: Chart) -> None:
    """Cumulative load against cumulative area, the most intense land first."""
    axes = figure.subplots()
    for (key, curve), colour in zip(concentration_curves(summary).items(), SERIES, strict=False):
        area_percent, load_percent = np.transpose(curve)
        axes.plot(
            area_percent, load_percent, color=colour, label=describe(key).title, linewidth=1.5
        )
    axes.plot((0, 100), (0, 100), color="#999999", linewidth=0.7, linestyle="--")  # an even load
    axes.axhline(50, color="#999999", linewidth=0.7, linestyle=":")
    axes.set(
        xlim=(0, 100),
        ylim=(0, 101),
        xlabel=tr("Area, the most intense first (%)"),
        ylabel=tr("Cumulative load (%)"),
    )
    axes.grid()
    axes.legend(loc="lower right")


def _largest_zones(figure: Figure, summary: Summary, chart: Chart) -> dict[str, Quantities]:
    """The zones to draw, the largest first. If some are left out, a note on the figure says so."""
    zones = summary.zones[chart.layer]
    names = [name for name in zones if chart.key in zones[name]]
    names.sort(key=lambda name: -zones[name][chart.key])
    if len(names) > MOST_BARS:
        note = tr("The {shown} largest of {count}", shown=MOST_BARS, count=len(names))
        figure.supxlabel(note, fontsize=8, color="#666666")
    return {name: zones[name] for name in names[:MOST_BARS]}


def _draw_stacked_bars(
    figure: Figure, chart: Chart, zones: list[str], series: list[_Series]
) -> None:
    axes = figure.subplots()
    lengths = np.array([part.by_zone for part in series])
    lengths /= label_value_axis(axes, chart.key, lengths.sum(axis=0).max())
    starts = lengths.cumsum(axis=0) - lengths
    legend_handles = []
    for part, length, start in zip(series, lengths, starts, strict=True):
        bars = axes.barh(
            range(len(zones)),
            length,
            BAR_HEIGHT,
            start,
            color=part.colour,
            edgecolor="white",
            linewidth=0.3,
        )
        legend_handles.append(bars[0])
    name_bars(axes, [row_title(zone) for zone in zones])
    figure.legend(
        legend_handles,
        [part.name for part in series],
        loc="outside upper center",
        ncols=min(len(series), 6),
        handlelength=1,
        columnspacing=1.2,
    )
