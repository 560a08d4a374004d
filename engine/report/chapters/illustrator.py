"""Puts a run's maps and charts into its report."""

from dataclasses import replace
from functools import partial

from engine.core.i18n import tr
from engine.report.figures.chart_list import charts_of
from engine.report.figures.charts import draw_chart
from engine.report.figures.map_figure import draw_map
from engine.report.figures.map_legends import MapLayer, map_layers
from engine.report.tables.table import Cell, Table
from engine.report.typesetting.blocks import Report
from engine.results.map_reader import Shapes
from engine.results.reader import Results


def only_columns(table: Table, keep: list[int]) -> Table:
    def pick(row: list[Cell]) -> list[Cell]:
        return [row[n] for n in keep]

    return replace(
        table,
        columns=[table.columns[n] for n in keep],
        rows=list(map(pick, table.rows)),
        total=table.total and pick(table.total),
    )


class Illustrator:
    def __init__(self, results: Results, shapes: Shapes, report: Report) -> None:
        self.results, self.shapes, self.report = results, shapes, report
        self.summary, self.totals = results.summary, results.summary["totals"]

    def map(self, name: str, zones: str | None = None) -> None:
        for layer in map_layers(self.summary):
            if (layer.name, layer.zones) == (name, zones):
                title = (
                    tr(
                        "{quantity} by {layer}",
                        quantity=layer.title,
                        layer=self.summary["layers"][zones],
                    )
                    if zones
                    else tr("Map of {quantity}", quantity=layer.title)
                )
                self.draw(layer, title)

    def draw(self, layer: MapLayer, title: str) -> None:
        self.report.figure(title, partial(draw_map, self.results, self.shapes, layer))

    def chart(self, kind: str, key: str = "", layer: str = "") -> None:
        for chart in charts_of(self.summary):
            if (chart.kind, chart.key, chart.layer) == (kind, key, layer):
                self.report.figure(chart.title, partial(draw_chart, self.summary, chart))
