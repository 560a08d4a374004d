"""What the writers of all chapters share: adding maps and charts, and trimming tables to the page."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from engine.core.i18n import tr
from engine.core.quantity_keys import TitleAndUnit
from engine.report.figures.chart_list import charts_of
from engine.report.figures.charts import draw_chart
from engine.report.figures.map_figure import draw_map
from engine.report.figures.map_layers import MapLayer, map_layers
from engine.report.tables.table import Table
from engine.report.typesetting.blocks import Report
from engine.results.map_reader import Shapes
from engine.results.reader import Results


class ChapterWriter:
    """Adds the chapters on one subject to a run's report."""

    def __init__(self, results: Results, shapes: Shapes, report: Report) -> None:
        self.results = results
        self.summary = results.summary
        self.shapes = shapes
        self.report = report

    def add_map(self, name: str, zone_layer: str | None = None) -> None:
        """Adds the map of a raster, or of a quantity by zone, if the run has it."""
        for layer in map_layers(self.summary):
            if layer.name != name or layer.zone_layer != zone_layer:
                continue
            if zone_layer:
                zones = self.summary.layers[zone_layer]
                title = tr("{quantity} by {layer}", quantity=layer.title, layer=zones)
            else:
                title = tr("Map of {quantity}", quantity=layer.title)
            self.add_map_layer(layer, title)

    def add_map_layer(self, layer: MapLayer, title: str) -> None:
        self.report.figure(title, partial(draw_map, self.results, self.shapes, layer))

    def add_chart(self, kind: str, key: str = "", layer: str = "") -> None:
        """Adds a chart, if the run has it."""
        for chart in charts_of(self.summary):
            if (chart.kind, chart.key, chart.layer) == (kind, key, layer):
                self.report.figure(chart.title, partial(draw_chart, self.summary, chart))


def only_columns(table: Table, positions: Iterable[int]) -> Table:
    """The table with only the columns at these positions."""
    kept = list(positions)
    return replace(
        table,
        columns=[table.columns[position] for position in kept],
        rows=[[row[position] for position in kept] for row in table.rows],
        total=[table.total[position] for position in kept] if table.total else None,
    )


def only_quantities(table: Table, headings: list[TitleAndUnit]) -> Table:
    """The table with its first column, and those of its other columns that have these headings."""
    kept = [position for position, column in enumerate(table.columns) if column in headings]
    return only_columns(table, [0, *(position for position in kept if position > 0)])


def without_column(table: Table, position: int) -> Table:
    return only_columns(table, [other for other in range(len(table.columns)) if other != position])


def without_blank_columns(table: Table) -> Table:
    """The table without the columns that are blank in every row."""
    filled = [
        position
        for position in range(len(table.columns))
        if any(row[position] not in (None, "") for row in table.rows)
    ]
    return only_columns(table, filled)
