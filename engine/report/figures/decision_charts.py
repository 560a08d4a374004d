"""Charts of scenarios, the plan, uncertainty and two years."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from engine.core.i18n import tr
from engine.core.quantity_keys import describe, row_title
from engine.core.styles import RAMPS, SERIES
from engine.report.figures.bars import MOST_ROWS, labelled_bars, name_rows, scaled_label
from engine.report.figures.chart_list import Chart
from engine.report.tables import changes, scenario_tables, uncertainty_tables
from engine.report.tables.table import Summary

_GREY = "#999999"
_MOST_DRIVERS = 10


def rows_of(summary: Summary, chart: Chart) -> int:
    """How many bars high the chart is."""
    if chart.kind == "scenarios":
        return 2 + len(summary["scenarios"]) * ((len(_panels(summary)) + 2) // 3) * 3 // 2
    return len(uncertainty_tables.other_methods(summary)) if chart.kind == "methods" else 9


def _panels(summary: Summary) -> list[str]:
    keys = [
        key
        for key in changes.compared_keys(summary)
        if not key.startswith(("river", "equivalent", "eroded"))
    ]
    return keys[:6]


def _scenarios(figure: Figure, summary: Summary, chart: Chart) -> None:
    keys, scenarios = _panels(summary), summary["scenarios"]
    panels = figure.subplots(
        (len(keys) + 2) // 3, min(len(keys), 3), sharey=True, squeeze=False
    ).ravel()
    for axes, key in zip(panels, keys, strict=False):
        values = [
            changes.change_percent(summary["totals"], each["totals"], key)
            for each in scenarios.values()
        ]
        labelled_bars(
            axes, values, [RAMPS["change"][-2 if (value or 0) > 0 else 0] for value in values], 1
        )
        axes.use_sticky_edges = False
        axes.margins(x=0.3)
        axes.axvline(0, color="#555555", linewidth=0.8)
        axes.set_xlabel(f"{tr('Change in {quantity}', quantity=describe(key).title)} (%)")
        name_rows(axes, list(scenarios))
    for axes in panels[len(keys) :]:
        axes.remove()


def _cost_curve(figure: Figure, summary: Summary, chart: Chart) -> None:
    plan, axes = summary["plan"], figure.subplots()
    to_axes = np.array([1 / scenario_tables.YUAN_PER_WAN, 100 / (plan["baseline"] or 1)])
    points, chosen = (
        np.array(plan["curve"]) * to_axes,
        np.array([plan["cost_yuan"], plan["reduction"]]) * to_axes,
    )
    axes.plot(
        *points.T, color=SERIES[0], marker="o", markersize=3, label=tr("The most for the money")
    )
    axes.plot(*chosen, "*", color=SERIES[3], markersize=13, label=plan["name"])
    if plan["budget_yuan"]:
        axes.axvline(
            plan["budget_yuan"] * to_axes[0],
            color=_GREY,
            linestyle="--",
            linewidth=0.9,
            label=tr("Budget"),
        )
    if plan["target_percent"]:
        axes.axhline(
            plan["target_percent"], color=_GREY, linestyle=":", label=tr("Reduction target")
        )
    reduction = tr("Reduction of {load}", load=describe(plan["load"]).title)
    axes.set(
        xlabel=f"{tr('Cost')} ({tr('10⁴ yuan')})",
        ylabel=f"{reduction} (%)",
        xlim=(0, None),
        ylim=(0, None),
    )
    axes.grid()
    axes.legend(loc="lower right")


def _intervals(figure: Figure, summary: Summary, chart: Chart) -> None:
    axes, loads = figure.subplots(), summary["uncertainty"]["loads"]
    keys = [key for key in uncertainty_tables.uncertain_keys(summary) if loads[key]["estimate"]]
    low, middle, high = (
        np.array([100 * loads[key][part] / loads[key]["estimate"] for key in keys])
        for part in ("p5", "median", "p95")
    )
    axes.barh(range(len(keys)), high - low, 0.5, low, color="#9fd0cb", label=tr("5–95% interval"))
    axes.plot(
        middle,
        range(len(keys)),
        "|",
        color=SERIES[0],
        markersize=10,
        markeredgewidth=2,
        label=tr("Median"),
    )
    axes.axvline(100, color=SERIES[3], linewidth=1, label=tr("Estimate"))
    axes.set(xlabel=tr("Against the estimate (%)"), xlim=(0, None))
    name_rows(axes, [describe(key).title for key in keys])
    figure.legend(loc="outside upper center", ncols=3)


def _drivers(figure: Figure, summary: Summary, chart: Chart) -> None:
    axes, drivers = (
        figure.subplots(),
        summary["uncertainty"]["loads"][chart.key]["drivers"][:_MOST_DRIVERS],
    )
    labelled_bars(axes, [each["variance_percent"] for each in drivers], SERIES[0], 1)
    axes.set_xlabel(f"{tr('Share of the variance')} (%)")
    name_rows(axes, [each["name"] for each in drivers], 40)


def _methods(figure: Figure, summary: Summary, chart: Chart) -> None:
    axes, methods = figure.subplots(), uncertainty_tables.other_methods(summary)
    size = scaled_label(axes, "soil_loss_t", max(each["soil_loss_t"] for each in methods))
    colours = [SERIES[1] if each["in_use"] else SERIES[0] for each in methods]
    labelled_bars(axes, [each["soil_loss_t"] / size for each in methods], colours)
    name_rows(
        axes,
        [f"{each['factor'].upper()}  {uncertainty_tables.method_name(each)}" for each in methods],
        50,
    )


def _years(figure: Figure, summary: Summary, chart: Chart) -> None:
    found, axes = summary["comparison"], figure.subplots()
    sides = [found[side]["zones"][chart.layer] for side in ("earlier", "later")]
    both = [name for name in sides[1] if all(chart.key in side.get(name, {}) for side in sides)]
    names = sorted(both, key=lambda name: -sides[1][name][chart.key])[:MOST_ROWS]
    values = np.array([[side[name][chart.key] for name in names] for side in sides])
    values = values / scaled_label(axes, chart.key, values.max(initial=0))
    for year, row, shift, colour in zip(
        found["years"], values, (-0.19, 0.19), ("#b9c4c9", SERIES[0]), strict=True
    ):
        axes.barh(np.arange(len(names)) + shift, row, 0.38, color=colour, label=str(year))
    name_rows(axes, list(map(row_title, names)))
    figure.legend(loc="outside upper center", ncols=2)


PAINTERS: dict[str, Callable[[Figure, Summary, Chart], None]] = {
    "scenarios": _scenarios,
    "cost_curve": _cost_curve,
    "intervals": _intervals,
    "drivers": _drivers,
    "methods": _methods,
    "years": _years,
}
