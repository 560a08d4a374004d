"""Draws any chart of a run, for the window and the report."""

from collections.abc import Callable

from matplotlib.figure import Figure

from engine.report.figures import decision_charts, load_charts
from engine.report.figures.bars import MOST_BARS
from engine.report.figures.chart_list import Chart
from engine.report.figures.figure_style import PAGE_WIDTH_IN, new_figure
from engine.report.tables.uncertainty_tables import compared_methods
from engine.summary import Summary

_DRAW_BY_KIND: dict[str, Callable[[Figure, Summary, Chart], None]] = {
    "stacked": load_charts.draw_sources_by_zone,
    "intensity": load_charts.draw_load_and_intensity,
    "grades": load_charts.draw_grades_by_zone,
    "shares": load_charts.draw_source_shares,
    "curve": load_charts.draw_concentration_curves,
    "scenarios": decision_charts.draw_scenario_changes,
    "cost_curve": decision_charts.draw_cost_curve,
    "intervals": decision_charts.draw_intervals,
    "drivers": decision_charts.draw_drivers,
    "methods": decision_charts.draw_other_methods,
    "years": decision_charts.draw_two_years,
}
_USUAL_HEIGHT_BARS = 9


def draw_chart(
    summary: Summary, chart: Chart, size_in: tuple[float, float] | None = None
) -> Figure:
    """The chart as a figure; by default as wide as the page, and as high as its bars need."""
    if size_in is None:
        size_in = (PAGE_WIDTH_IN, 1.2 + 0.23 * _height_in_bars(summary, chart))
    figure = new_figure(*size_in)
    _DRAW_BY_KIND[chart.kind](figure, summary, chart)
    return figure


def _height_in_bars(summary: Summary, chart: Chart) -> int:
    if chart.layer:
        return min(len(summary.zones[chart.layer]), MOST_BARS)
    if chart.kind == "shares":
        return len(summary.sources)
    if chart.kind == "scenarios":
        bars = len(summary.scenarios) * decision_charts.scenario_panel_rows(summary)
        return 2 + bars * 3 // 2
    if chart.kind == "methods":
        return len(compared_methods(summary))
    return _USUAL_HEIGHT_BARS
