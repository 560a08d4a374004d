"""Charts of a run, for the window and the report."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    GRADE_KEYS,
    describe,
    intensity_key,
    row_title,
    share_key,
)
from engine.core.styles import GRADE_COLOURS, SERIES, class_colours
from engine.report.figures import decision_charts
from engine.report.figures.bars import MOST_ROWS, labelled_bars, name_rows, scaled_label
from engine.report.figures.chart_list import Chart, curve_of
from engine.report.figures.figure_style import PAGE_WIDTH_IN, new_figure
from engine.report.tables.table import Summary, load_keys


def draw_chart(
    summary: Summary, chart: Chart, size_in: tuple[float, float] | None = None
) -> Figure:
    rows = (
        min(len(summary["zones"][chart.layer]), MOST_ROWS)
        if chart.layer
        else len(summary["sources"])
        if chart.kind == "shares"
        else decision_charts.rows_of(summary, chart)
    )
    figure = new_figure(*(size_in or (PAGE_WIDTH_IN, 1.2 + 0.23 * rows)))
    painters: dict[str, Callable[[Figure, Summary, Chart], None]] = {
        "stacked": _stacked,
        "intensity": _intensity,
        "grades": _grades,
        "shares": _shares,
        "curve": _curve,
        **decision_charts.PAINTERS,
    }
    painters[chart.kind](figure, summary, chart)
    return figure


def _largest(figure: Figure, summary: Summary, chart: Chart) -> dict[str, dict[str, float]]:
    rows = {name: row for name, row in summary["zones"][chart.layer].items() if chart.key in row}
    if len(rows) > MOST_ROWS:
        figure.supxlabel(
            tr("The {shown} largest of {count}", shown=MOST_ROWS, count=len(rows)),
            fontsize=8,
            color="#666666",
        )
    return dict(sorted(rows.items(), key=lambda item: -item[1][chart.key])[:MOST_ROWS])


def _stack(
    figure: Figure, chart: Chart, names: list[str], parts: list[tuple[str, str, list[float]]]
) -> None:
    axes = figure.subplots()
    values = np.array([part[2] for part in parts])
    values /= scaled_label(axes, chart.key, values.sum(axis=0).max())
    starts = values.cumsum(axis=0) - values
    bars = [
        axes.barh(
            range(len(names)), widths, 0.68, left, color=colour, edgecolor="white", linewidth=0.3
        )
        for (_, colour, _), widths, left in zip(parts, values, starts, strict=True)
    ]
    name_rows(axes, list(map(row_title, names)))
    figure.legend(
        [each[0] for each in bars],
        [part[0] for part in parts],
        loc="outside upper center",
        ncols=min(len(parts), 6),
        handlelength=1,
        columnspacing=1.2,
    )


def _stacked(figure: Figure, summary: Summary, chart: Chart) -> None:
    names, by_zone = list(_largest(figure, summary, chart)), summary["zone_sources"][chart.layer]
    sources = [source for source, row in summary["sources"].items() if row.get(chart.key)] or list(
        summary["sources"]
    )
    parts = [
        (
            summary["source_info"][source]["name"],
            colour,
            [by_zone.get(name, {}).get(source, {}).get(chart.key, 0.0) for name in names],
        )
        for source, colour in zip(sources, class_colours(sources), strict=True)
    ]
    _stack(figure, chart, names, parts)


def _grades(figure: Figure, summary: Summary, chart: Chart) -> None:
    rows = _largest(figure, summary, chart)
    parts = [
        (describe(key).title, colour, [row[key] for row in rows.values()])
        for key, colour in zip(GRADE_KEYS[1:], GRADE_COLOURS[1:], strict=True)
    ]
    _stack(figure, chart, list(rows), parts)


def _intensity(figure: Figure, summary: Summary, chart: Chart) -> None:
    rows = _largest(figure, summary, chart)
    for axes, key, colour in zip(
        figure.subplots(1, 2, sharey=True),
        (chart.key, intensity_key(chart.key)),
        SERIES,
        strict=False,
    ):
        size = scaled_label(axes, key, max(row.get(key, 0.0) for row in rows.values()))
        labelled_bars(
            axes, [row[key] / size if key in row else None for row in rows.values()], colour
        )
        name_rows(axes, list(map(row_title, rows)))


def _shares(figure: Figure, summary: Summary, chart: Chart) -> None:
    keys = [key for key in load_keys(summary) if key.startswith("export")][:4]
    rows = dict(sorted(summary["sources"].items(), key=lambda item: -item[1].get(keys[0], 0.0)))
    for axes, key in zip(
        figure.subplots(1, len(keys), sharey=True, squeeze=False)[0], keys, strict=True
    ):
        labelled_bars(
            axes, [row.get(share_key(key)) for row in rows.values()], class_colours(list(rows))
        )
        axes.set_xlabel(str(describe(share_key(key))))
        name_rows(axes, [summary["source_info"][source]["name"] for source in rows])


def _curve(figure: Figure, summary: Summary, chart: Chart) -> None:
    axes = figure.subplots()
    curves = {
        key: curve
        for key in load_keys(summary)
        if not key.startswith("river") and (curve := curve_of(summary, key))
    }
    for (key, curve), colour in zip(curves.items(), SERIES, strict=False):
        axes.plot(*np.transpose(curve), color=colour, label=describe(key).title, linewidth=1.5)
    axes.plot((0, 100), (0, 100), color="#999999", linewidth=0.7, linestyle="--")
    axes.axhline(50, color="#999999", linewidth=0.7, linestyle=":")
    axes.set(
        xlim=(0, 100),
        ylim=(0, 101),
        xlabel=tr("Area, the most intense first (%)"),
        ylabel=tr("Cumulative load (%)"),
    )
    axes.grid()
    axes.legend(loc="lower right")
