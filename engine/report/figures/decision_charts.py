"""Charts of scenarios, the plan, uncertainty and two years."""

import math

import numpy as np
from matplotlib.figure import Figure

from engine.core.i18n import tr
from engine.core.quantity_keys import describe, row_title
from engine.core.styles import RAMPS, SERIES
from engine.report.figures.bars import MOST_BARS, draw_bars, label_value_axis, name_bars
from engine.report.figures.chart_list import Chart
from engine.report.tables.change_tables import change_percent, compared_keys
from engine.report.tables.scenario_tables import YUAN_PER_WAN
from engine.report.tables.uncertainty_tables import compared_methods, method_name, uncertain_loads
from engine.summary import Summary

_GREY = "#999999"
_FALL_COLOUR = RAMPS["change"][0]
_RISE_COLOUR = RAMPS["change"][-2]
_MOST_DRIVERS = 10
_MOST_PANELS = 6
_PANELS_ACROSS = 3


def scenario_panel_rows(summary: Summary) -> int:
    """How many rows of panels the chart of the scenarios has."""
    return math.ceil(len(_scenario_panel_keys(summary)) / _PANELS_ACROSS)


def _scenario_panel_keys(summary: Summary) -> list[str]:
    left_out = ("river", "equivalent", "eroded")
    return [key for key in compared_keys(summary) if not key.startswith(left_out)][:_MOST_PANELS]


def draw_scenario_changes(figure: Figure, summary: Summary, chart: Chart) -> None:
    """A panel for each load, with its change in percent under each scenario."""
    keys = _scenario_panel_keys(summary)
    columns = min(len(keys), _PANELS_ACROSS)
    panels = figure.subplots(scenario_panel_rows(summary), columns, sharey=True, squeeze=False)
    for axes, key in zip(panels.ravel(), keys, strict=False):
        changes = [
            change_percent(summary.totals, scenario.totals, key)
            for scenario in summary.scenarios.values()
        ]
        colours = [_RISE_COLOUR if change and change > 0 else _FALL_COLOUR for change in changes]
        draw_bars(axes, changes, colours, decimals=1)
        axes.use_sticky_edges = False
        axes.margins(x=0.3)
        axes.axvline(0, color="#555555", linewidth=0.8)
        axes.set_xlabel(tr("Change in {quantity}", quantity=describe(key).title) + " (%)")
        name_bars(axes, list(summary.scenarios))
    for unused in panels.ravel()[len(keys) :]:
        unused.remove()


def draw_cost_curve(figure: Figure, summary: Summary, chart: Chart) -> None:
    """The greatest reduction at each cost, with the plan, its budget and its target."""
    plan = summary.plan
    assert plan is not None
    wan_per_yuan = 1 / YUAN_PER_WAN
    percent_per_unit = 100 / (plan.baseline or 1)
    costs_yuan, reductions = np.transpose(plan.curve)
    axes = figure.subplots()
    axes.plot(
        costs_yuan * wan_per_yuan,
        reductions * percent_per_unit,
        color=SERIES[0],
        marker="o",
        markersize=3,
        label=tr("The most for the money"),
    )
    axes.plot(
        plan.cost_yuan * wan_per_yuan,
        plan.reduction * percent_per_unit,
        "*",
        color=SERIES[3],
        markersize=13,
        label=plan.name,
    )
    if plan.budget_yuan:
        budget_wan = plan.budget_yuan * wan_per_yuan
        axes.axvline(budget_wan, color=_GREY, linestyle="--", linewidth=0.9, label=tr("Budget"))
    if plan.target_percent:
        axes.axhline(plan.target_percent, color=_GREY, linestyle=":", label=tr("Reduction target"))
    axes.set(
        xlabel=f"{tr('Cost')} ({tr('10⁴ yuan')})",
        ylabel=tr("Reduction of {load}", load=describe(plan.load).title) + " (%)",
        xlim=(0, None),
        ylim=(0, None),
    )
    axes.grid()
    axes.legend(loc="lower right")


def draw_intervals(figure: Figure, summary: Summary, chart: Chart) -> None:
    """Each load's 5–95% interval and median, in percent of its estimate."""
    loads = {key: load for key, load in uncertain_loads(summary).items() if load.estimate}
    estimates = np.array([load.estimate for load in loads.values()])
    low = 100 * np.array([load.p5 for load in loads.values()], float) / estimates
    median = 100 * np.array([load.median for load in loads.values()], float) / estimates
    high = 100 * np.array([load.p95 for load in loads.values()], float) / estimates
    positions = range(len(loads))
    axes = figure.subplots()
    axes.barh(positions, high - low, 0.5, low, color="#9fd0cb", label=tr("5–95% interval"))
    axes.plot(
        median,
        positions,
        "|",
        color=SERIES[0],
        markersize=10,
        markeredgewidth=2,
        label=tr("Median"),
    )
    axes.axvline(100, color=SERIES[3], linewidth=1, label=tr("Estimate"))
    axes.set(xlabel=tr("Against the estimate (%)"), xlim=(0, None))
    name_bars(axes, [describe(key).title for key in loads])
    figure.legend(loc="outside upper center", ncols=3)


def draw_drivers(figure: Figure, summary: Summary, chart: Chart) -> None:
    """The parameters that cause most of one load's variance."""
    all_drivers = uncertain_loads(summary)[chart.key].drivers or []
    drivers = all_drivers[:_MOST_DRIVERS]
    axes = figure.subplots()
    draw_bars(axes, [driver.variance_percent for driver in drivers], SERIES[0], decimals=1)
    axes.set_xlabel(tr("Share of the variance") + " (%)")
    name_bars(axes, [driver.name for driver in drivers], longest=40)


def draw_other_methods(figure: Figure, summary: Summary, chart: Chart) -> None:
    """Soil loss under each method, with those in use in a colour of their own."""
    methods = compared_methods(summary)
    axes = figure.subplots()
    power = label_value_axis(axes, "soil_loss_t", max(method.soil_loss_t for method in methods))
    colours = [SERIES[1] if method.in_use else SERIES[0] for method in methods]
    draw_bars(axes, [method.soil_loss_t / power for method in methods], colours)
    names = [f"{method.factor.upper()}  {method_name(method)}" for method in methods]
    name_bars(axes, names, longest=50)


def draw_two_years(figure: Figure, summary: Summary, chart: Chart) -> None:
    """A pair of bars for each zone that has the load in both years."""
    comparison = summary.comparison
    assert comparison is not None
    key = chart.key
    earlier = comparison.earlier.zones[chart.layer]
    later = comparison.later.zones[chart.layer]
    in_both = [zone for zone in later if key in later[zone] and key in earlier.get(zone, {})]
    zones = sorted(in_both, key=lambda zone: -later[zone][key])[:MOST_BARS]
    loads = np.array([[earlier[zone][key] for zone in zones], [later[zone][key] for zone in zones]])
    axes = figure.subplots()
    earlier_loads, later_loads = loads / label_value_axis(axes, key, loads.max(initial=0))
    first_year, last_year = comparison.years
    positions = np.arange(len(zones))
    axes.barh(positions - 0.19, earlier_loads, 0.38, color="#b9c4c9", label=str(first_year))
    axes.barh(positions + 0.19, later_loads, 0.38, color=SERIES[0], label=str(last_year))
    name_bars(axes, [row_title(zone) for zone in zones])
    figure.legend(loc="outside upper center", ncols=2)
