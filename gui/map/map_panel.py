"""The map on the Results tab."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pyqtgraph as pg
import shapely
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QCheckBox, QGraphicsPathItem, QLayout, QSlider, QWidget

from engine.core.i18n import tr
from engine.report.figures.map_background import NOT_ASSESSED_COLOUR, STREAM_COLOUR
from engine.report.figures.map_layers import MapLayer, map_layers, zone_values
from engine.report.figures.map_legends import Legend, legend_of
from engine.report.text.numbers import format_number
from engine.results.map_reader import outline_points
from engine.results.reader import Results
from gui import dialogs
from gui.map.canvas import Canvas, set_picture, set_points
from gui.map.legend_panel import legend_panel
from gui.map.map_data import Pictures, Vectors, explain_place, load_pictures, load_vectors
from gui.map.polygon_tool import PolygonTool
from gui.session import Session
from gui.timers import delay_timer
from gui.widgets.controls import DropDown, button, label
from gui.widgets.layouts import STRETCH, Holder, column, panel, row
from gui.worker import tasks

if TYPE_CHECKING:
    from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent

_MAX_PICTURE_PX = 1600


class MapPanel(QWidget):
    """Maps any input, factor or result, by cell or by zone. It reads only what is in view."""

    zone_clicked = Signal(str, str)  # the layer and the zone
    cell_explained = Signal(list, bool)  # the steps, and whether the map is by cell

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._results: Results | None = None
        self._vectors: Vectors | None = None
        self.pictures = Pictures()
        self.legend = Legend("", "", (), (), ())
        self._zone_fills: list[QGraphicsPathItem] = []
        self._build_canvas()
        self.polygon_tool = PolygonTool(self.canvas)
        self._legend_holder = Holder()
        legend = column(STRETCH, self._legend_holder)
        map_card = panel(row((self.canvas, 1), legend, margin=4, spacing=4), "card")
        top = self._build_top_row()
        bottom = self._build_bottom_row()
        self.setLayout(column(top, self.polygon_tool, (map_card, 1), bottom, spacing=4))

    def _build_canvas(self) -> None:
        canvas = Canvas()
        self.canvas = canvas
        self._shade = canvas.add_picture(z=2)
        self._stream_lines = canvas.add_line(STREAM_COLOUR, width=1, z=3)
        self._outline_lines = canvas.add_line("#2a2a2a", width=1.4, z=4)
        self.highlight = canvas.add_line("#00b3d6", width=3, z=5)
        cross = pg.ScatterPlotItem(size=13, symbol="+", brush="k", pen="w")
        self._cell_marker = canvas.add(cross, z=6)
        self._read_timer = delay_timer(self, 40, self._request_pictures)
        canvas.view_box.sigRangeChanged.connect(lambda: self._read_timer.start())
        canvas.scene().sigMouseMoved.connect(self._show_value_under_mouse)
        canvas.scene().sigMouseClicked.connect(self._on_click)

    def _build_top_row(self) -> QLayout:
        """The choices of what to map, by cell or by which zone layer, and with which boundaries."""
        self.layers: DropDown[MapLayer] = DropDown(min_letters=12)
        self.layers.activated.connect(self._draw)
        self.grouping: DropDown[str | None] = DropDown(min_letters=7)  # None is by cell
        self.grouping.activated.connect(self._offer_layers)
        self.outlines: DropDown[str] = DropDown(min_letters=7)
        self.outlines.activated.connect(self._draw)
        return row(
            (self.layers, 2),
            (self.grouping, 1),
            (self.outlines, 1),
            button(tr("Whole map"), self._zoom_to_whole_map),
            button(tr("Export…"), self._export),
            spacing=4,
        )

    def _build_bottom_row(self) -> QLayout:
        self._shows_shade = QCheckBox(tr("Hillshade"))
        self._shows_streams = QCheckBox(tr("Streams"))
        self._shows_names = QCheckBox(tr("Names"))
        check_boxes = (self._shows_shade, self._shows_streams, self._shows_names)
        for box in check_boxes:
            box.setChecked(True)
            box.toggled.connect(self._draw)
        self._opacity = QSlider(Qt.Orientation.Horizontal)
        self._opacity.setRange(0, 100)
        self._opacity.setValue(100)
        self._opacity.setMaximumWidth(80)
        self._opacity.valueChanged.connect(self._apply_opacity)
        self.readout = label("", "muted")
        self.readout.setMinimumWidth(10)
        return row(*check_boxes, label(tr("Opacity")), self._opacity, (self.readout, 1), spacing=6)

    @property
    def _outlined_layer(self) -> str:
        """The zone layer whose boundaries are drawn; empty for none."""
        return self.outlines.value or ""

    def show_results(self, results: Results) -> None:
        """Shows new results. The view stays where it is if they cover the same area."""
        earlier_bounds = self._vectors.shapes.bounds if self._vectors else None
        self._results = results
        self._vectors = None
        self._offer_options(results)

        def show(vectors: Vectors | None) -> None:
            self._vectors = vectors
            if vectors and vectors.shapes.bounds != earlier_bounds:
                self._zoom_to_whole_map()
            self.highlight_zone("", "")
            self._cell_marker.clear()
            self._offer_layers()

        self._session.reader_thread.drop_requests()
        self._session.reader_thread.request("vectors", partial(load_vectors, results), show)

    def _offer_options(self, results: Results) -> None:
        """Offers the groupings, boundaries, hillshade and streams that these results have."""
        summary = results.summary
        titles = {name: summary.layers[name] for name in summary.vectors.zones}
        groupings: dict[str | None, str] = {}
        for layer in map_layers(summary):
            if layer.zone_layer:
                groupings[layer.zone_layer] = tr("By {layer}", layer=titles[layer.zone_layer])
            else:
                groupings[None] = tr("By cell")
        self.grouping.offer(groupings)
        outlines = {name: tr("{layer} boundary", layer=title) for name, title in titles.items()}
        outlines[""] = tr("No boundaries")
        self.outlines.offer(outlines)
        self._shows_shade.setEnabled("dem" in summary.rasters)
        self._shows_streams.setEnabled(bool(summary.vectors.streams))

    def show_layer(self, layer: MapLayer) -> None:
        self.grouping.select(layer.zone_layer)
        self._offer_layers()
        self.layers.select(layer)
        self._draw()

    def _offer_layers(self) -> None:
        """Offers the maps that exist for the chosen grouping."""
        if self._results is None:
            return
        grouping = self.grouping.value
        layers = [
            layer for layer in map_layers(self._results.summary) if layer.zone_layer == grouping
        ]
        self.layers.offer({layer: layer.title for layer in layers})
        self.outlines.select(grouping)
        self._draw()

    def _zoom_to_whole_map(self) -> None:
        if self._vectors and self._vectors.shapes.bounds:
            self.canvas.zoom_to(self._vectors.shapes.bounds)

    def _draw(self) -> None:
        """Draws the legend, zones, lines and names now, and asks for the rasters."""
        layer = self.layers.value
        vectors = self._vectors
        if self._results is None or vectors is None or layer is None:
            return
        summary = self._results.summary
        self.legend = legend_of(summary, layer)
        self._legend_holder.hold(legend_panel(self.legend))
        while self._zone_fills:
            self.canvas.view_box.removeItem(self._zone_fills.pop())
        if layer.zone_layer:
            zones = vectors.simplified_zones.get(layer.zone_layer, {})
            self._fill_zones(zones, zone_values(summary, layer))
        self._apply_opacity()
        set_points(self._outline_lines, vectors.outlines.get(self._outlined_layer))
        set_points(self._stream_lines, vectors.streams if self._shows_streams.isChecked() else None)
        if self._shows_names.isChecked():
            self.canvas.names = vectors.name_positions.get(self._outlined_layer, {})
        else:
            self.canvas.names = {}
        self.canvas.viewport().update()
        self._request_pictures()

    def _fill_zones(self, zones: dict[str, shapely.Geometry], values: dict[str, float]) -> None:
        """Colours each zone by its value, with one item on the canvas for each colour."""
        shapes_by_colour: dict[str, list[shapely.Geometry]] = {}
        for name, shape in zones.items():
            if name in values:
                colour = self.legend.colours[self.legend.class_of(values[name])]
            else:
                colour = NOT_ASSESSED_COLOUR
            shapes_by_colour.setdefault(colour, []).append(shape)
        for colour, shapes in shapes_by_colour.items():
            x, y = outline_points(shapes).T
            fill = QGraphicsPathItem(pg.arrayToQPath(x, y, connect="finite"))
            fill.setBrush(QColor(colour))
            fill.setPen(QPen(Qt.PenStyle.NoPen))
            self._zone_fills.append(self.canvas.add(fill, z=0))

    def _apply_opacity(self) -> None:
        """Fades the zones' colours on a map by zone, and the raster on a map by cell."""
        opacity = self._opacity.value() / 100
        self.canvas.picture.setOpacity(1.0 if self._zone_fills else opacity)
        for fill in self._zone_fills:
            fill.setOpacity(opacity)

    def _request_pictures(self) -> None:
        """Has the reader thread read the rasters for the area in view."""
        layer = self.layers.value
        if self._results is None or self._vectors is None or layer is None:
            return
        west, south, east, north = self.canvas.bounds
        # Read beyond the view, so that a small pan shows no edge.
        margin_x = (east - west) / 5
        margin_y = (north - south) / 5
        bounds = (west - margin_x, south - margin_y, east + margin_x, north + margin_y)
        screen_px = max(self.canvas.width(), self.canvas.height()) * self.devicePixelRatioF()
        pixels = int(min(screen_px * 1.1, _MAX_PICTURE_PX))
        raster = None if layer.zone_layer else layer.name
        shaded = self._shows_shade.isEnabled() and self._shows_shade.isChecked()
        read = partial(load_pictures, self._results, raster, self.legend, bounds, pixels, shaded)
        self._session.reader_thread.request("pictures", read, self._show_pictures)

    def _show_pictures(self, pictures: Pictures) -> None:
        self.pictures = pictures
        bounds = pictures.view.bounds if pictures.view else None
        set_picture(self.canvas.picture, pictures.colours, bounds)
        set_picture(self._shade, pictures.shade, pictures.shade_bounds)

    def highlight_zone(self, layer: str, zone: str) -> None:
        """Outlines one zone in a bright colour. Empty names take the highlight away."""
        shape = self._vectors.simplified_zones.get(layer, {}).get(zone) if self._vectors else None
        set_points(self.highlight, outline_points([shape]) if shape else None)
        if shape and layer != self._outlined_layer:
            self.outlines.select(layer)
            self._draw()

    def _show_value_under_mouse(self, position: QPointF) -> None:
        layer = self.layers.value
        if self._results is None or self._vectors is None or layer is None:
            return
        x, y = self.canvas.map_position(position)
        shapes = self._vectors.shapes
        if layer.zone_layer:
            values = zone_values(self._results.summary, layer)
            value = values.get(shapes.zone_at(layer.zone_layer, x, y) or "")
        else:
            value = self.pictures.value_at(x, y)
        texts = [shapes.zone_at(self._outlined_layer, x, y), self._value_text(value)]
        self.readout.setText("　".join(text for text in texts if text))

    def _value_text(self, value: float | None) -> str:
        if value is None:
            return ""
        if self.legend.is_categorical:
            return self.legend.labels[self.legend.class_of(value)]
        return f"{format_number(value)} {self.legend.unit}"

    def _on_click(self, event: MouseClickEvent) -> None:
        """Adds a corner while a polygon is being drawn; otherwise picks the zone and the cell."""
        is_left_click = event.button() == Qt.MouseButton.LeftButton
        if self._results is None or self._vectors is None or not is_left_click:
            return
        x, y = self.canvas.map_position(event.scenePos())
        if self.polygon_tool.is_drawing:
            self.polygon_tool.add_corner(x, y)
            return
        if zone := self._vectors.shapes.zone_at(self._outlined_layer, x, y):
            self.zone_clicked.emit(self._outlined_layer, zone)
        if self._results.summary.rasters:
            self._cell_marker.setData([x], [y])
            is_by_cell = not self.grouping.value
            read = partial(explain_place, self._results, self._vectors.shapes, x, y)
            self._session.reader_thread.request(
                "cell", read, lambda steps: self.cell_explained.emit(steps, is_by_cell)
            )

    def _export(self) -> None:
        layer = self.layers.value
        if self._results is None or layer is None:
            return
        if path := dialogs.choose_picture_path(self, self._session.document.folder, layer.title):
            arguments = (self._results, layer, self.outlines.value)
            self._session.write_file(tasks.export_map, arguments, path)
