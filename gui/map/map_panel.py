"""The map of any layer, factor or zone result. It reads only what is in view."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QCheckBox, QGraphicsPathItem, QSlider, QWidget

from engine.core.i18n import tr
from engine.report.figures.map_legends import (
    NOT_ASSESSED_COLOUR,
    STREAM_COLOUR,
    Legend,
    MapLayer,
    legend_of,
    map_layers,
    zone_values,
)
from engine.report.text.numbers import plain
from engine.results.map_reader import outline_points
from engine.results.reader import Results
from gui import dialogs, work
from gui.map.canvas import Canvas, set_points
from gui.map.legend_panel import legend_panel
from gui.map.loading import Drawing, Pictures, load_drawing, load_pictures, load_steps
from gui.map.pen import Pen
from gui.qt import having
from gui.session import Session
from gui.widgets.basic import (
    STRETCH,
    Choices,
    Holder,
    button,
    column,
    label,
    panel,
    row,
)


class MapPanel(QWidget):
    zone_clicked = Signal(str, str)
    cell_explained = Signal(list, bool)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._results: Results | None = None
        self._drawing: Drawing | None = None
        self.pictures, self.legend = Pictures(), Legend("", "", (), (), ())
        self._fills: list[QGraphicsPathItem] = []
        self._build_canvas()
        self.pen = Pen(self.canvas)
        self.layers, self.unit, self.outlines = (
            Choices(least_letters=12),
            Choices(least_letters=7),
            Choices(least_letters=7),
        )
        self.toggles = {
            name: having(QCheckBox(title), checked=True)
            for name, title in (
                ("shade", tr("Hillshade")),
                ("streams", tr("Streams")),
                ("names", tr("Names")),
            )
        }
        self.opacity = having(
            QSlider(Qt.Orientation.Horizontal), minimum=0, maximum=100, value=100, maximumWidth=80
        )
        self.readout, self._legend_box = label("", "muted"), Holder()
        self.readout.setMinimumWidth(10)
        self.unit.activated.connect(self._offer_layers)
        self.layers.activated.connect(self._draw)
        self.outlines.activated.connect(self._draw)
        self.opacity.valueChanged.connect(self._set_opacity)
        for toggle in self.toggles.values():
            toggle.toggled.connect(self._draw)
        top = row(
            (self.layers, 2),
            (self.unit, 1),
            (self.outlines, 1),
            button(tr("Whole map"), self._fit),
            button(tr("Export…"), self._export),
            spacing=4,
        )
        bottom = row(
            *self.toggles.values(), label(tr("Opacity")), self.opacity, (self.readout, 1), spacing=6
        )
        self.setLayout(
            column(
                top,
                self.pen,
                (
                    panel(
                        row(
                            (self.canvas, 1), column(STRETCH, self._legend_box), margin=4, spacing=4
                        ),
                        "card",
                    ),
                    1,
                ),
                bottom,
                spacing=4,
            )
        )

    def _build_canvas(self) -> None:
        canvas = self.canvas = Canvas()
        self._shade = canvas.add(pg.ImageItem(axisOrder="row-major"), 2)
        self._streams, self._outline = (
            canvas.add_line(STREAM_COLOUR, 1, 3),
            canvas.add_line("#2a2a2a", 1.4, 4),
        )
        self.light = canvas.add_line("#00b3d6", 3, 5)
        self._mark = canvas.add(pg.ScatterPlotItem(size=13, symbol="+", brush="k", pen="w"), 6)
        self._soon = having(QTimer(self), singleShot=True, interval=40)
        self._soon.timeout.connect(self._read_view)
        canvas.box.sigRangeChanged.connect(lambda: self._soon.start())
        canvas.scene().sigMouseMoved.connect(self._read_out)
        canvas.scene().sigMouseClicked.connect(self._click)

    def show_results(self, results: Results) -> None:
        earlier = self._drawing.shapes.bounds if self._drawing else None
        self._results, self._drawing = results, None
        summary, layers = results.summary, map_layers(results.summary)
        drawn = {layer: summary["layers"][layer] for layer in summary["vectors"]["zones"]}
        self.unit.offer(
            {
                layer.zones: tr("By {layer}", layer=drawn[layer.zones])
                if layer.zones
                else tr("By cell")
                for layer in layers
            }
        )
        self.outlines.offer(
            {
                **{layer: tr("{layer} boundary", layer=title) for layer, title in drawn.items()},
                "": tr("No boundaries"),
            }
        )
        self.toggles["shade"].setEnabled("dem" in summary["rasters"])
        self.toggles["streams"].setEnabled(bool(summary["vectors"]["streams"]))

        def show(drawing: Drawing | None) -> None:
            self._drawing = drawing
            if drawing and drawing.shapes.bounds != earlier:
                self._fit()
            self.light_zone("", "")
            self._mark.clear()
            self._offer_layers()

        self._session.background.forget()
        self._session.background.request("drawing", partial(load_drawing, results), show)

    def show_layer(self, layer: MapLayer) -> None:
        self.unit.select(layer.zones)
        self._offer_layers()
        self.layers.select(layer)
        self._draw()

    def _offer_layers(self) -> None:
        if self._results:
            self.layers.offer(
                {
                    layer: layer.title
                    for layer in map_layers(self._results.summary)
                    if layer.zones == self.unit.value
                }
            )
            self.outlines.select(self.unit.value)
            self._draw()

    def _fit(self) -> None:
        if self._drawing and self._drawing.shapes.bounds:
            self.canvas.fit(self._drawing.shapes.bounds)

    def _draw(self) -> None:
        layer, drawing = self.layers.value, self._drawing
        if self._results is None or drawing is None or layer is None:
            return
        self.legend = legend_of(self._results.summary, layer)
        self._legend_box.hold(legend_panel(self.legend))
        self._fill_zones(
            layer, drawing, zone_values(self._results.summary, layer) if layer.zones else {}
        )
        set_points(self._outline, drawing.outlines.get(self.outlines.value))
        set_points(self._streams, drawing.streams if self.toggles["streams"].isChecked() else None)
        self.canvas.names = (
            drawing.names.get(self.outlines.value, {}) if self.toggles["names"].isChecked() else {}
        )
        self.canvas.viewport().update()
        self._read_view()

    def _fill_zones(self, layer: MapLayer, drawing: Drawing, values: dict[str, float]) -> None:
        while self._fills:
            self.canvas.box.removeItem(self._fills.pop())
        by_colour: dict[str, list[Any]] = {}
        for name, shape in drawing.simple.get(layer.zones or "", {}).items():
            colour = (
                self.legend.colours[self.legend.class_of(values[name])]
                if name in values
                else NOT_ASSESSED_COLOUR
            )
            by_colour.setdefault(colour, []).append(shape)
        for colour, shapes in by_colour.items():
            item = QGraphicsPathItem(pg.arrayToQPath(*outline_points(shapes).T, connect="finite"))
            item.setBrush(QColor(colour))
            item.setPen(QPen(Qt.PenStyle.NoPen))
            self._fills.append(self.canvas.add(item, 0))
        self._set_opacity()

    def _set_opacity(self) -> None:
        self.canvas.picture.setOpacity(1.0)
        for item in self._fills or [self.canvas.picture]:
            item.setOpacity(self.opacity.value() / 100)

    def _read_view(self) -> None:
        layer, results = self.layers.value, self._results
        if results and self._drawing and layer:
            west, south, east, north = self.canvas.bounds
            # Beyond the view, so that a small pan shows no edge.
            across, down = (east - west) / 5, (north - south) / 5
            bounds = (west - across, south - down, east + across, north + down)
            pixels = int(
                min(
                    max(self.canvas.width(), self.canvas.height()) * self.devicePixelRatioF() * 1.1,
                    1600,
                )
            )
            shaded = self.toggles["shade"].isEnabled() and self.toggles["shade"].isChecked()
            read = partial(
                load_pictures,
                results,
                None if layer.zones else layer.name,
                self.legend,
                bounds,
                pixels,
                shaded,
            )
            self._session.background.request("view", read, self._show_pictures)

    def _show_pictures(self, pictures: Pictures) -> None:
        self.pictures = pictures
        self.canvas.show_picture(pictures.colours, pictures.view.bounds if pictures.view else None)
        self.canvas.show_picture(pictures.shade, pictures.shade_bounds, self._shade)

    def light_zone(self, layer: str, zone: str) -> None:
        shape = self._drawing.simple.get(layer, {}).get(zone) if self._drawing else None
        set_points(self.light, outline_points([shape]) if shape else None)
        if shape and layer != self.outlines.value:
            self.outlines.select(layer)
            self._draw()

    def _value_at(self, x: float, y: float) -> float | None:
        layer, view = self.layers.value, self.pictures.view
        if layer.zones and self._results and self._drawing:
            return zone_values(self._results.summary, layer).get(
                self._drawing.shapes.zone_at(layer.zones, x, y) or ""
            )
        if view is None:
            return None
        (west, south, east, north), (rows, cols) = view.bounds, view.values.shape
        if not (west <= x < east and south < y <= north):
            return None
        value = float(
            view.values[
                int((north - y) / (north - south) * rows), int((x - west) / (east - west) * cols)
            ]
        )
        return None if np.isnan(value) else value

    def _read_out(self, position: QPointF) -> None:
        if self._drawing and self.layers.value:
            point, legend = self.canvas.box.mapSceneToView(position), self.legend
            value, zone = (
                self._value_at(point.x(), point.y()),
                self._drawing.shapes.zone_at(self.outlines.value, point.x(), point.y()),
            )
            text = (
                ""
                if value is None
                else legend.labels[legend.class_of(value)]
                if legend.is_named
                else f"{plain(value)} {legend.unit}"
            )
            self.readout.setText("　".join(filter(None, (zone, text))))

    def _click(self, event: Any) -> None:
        if (
            self._results is None
            or self._drawing is None
            or event.button() != Qt.MouseButton.LeftButton
        ):
            return
        point = self.canvas.box.mapSceneToView(event.scenePos())
        x, y, layer = point.x(), point.y(), self.outlines.value
        if self.pen.is_drawing:
            self.pen.add(x, y)
            return
        if zone := self._drawing.shapes.zone_at(layer, x, y):
            self.zone_clicked.emit(layer, zone)
        if self._results.summary["rasters"]:
            self._mark.setData([x], [y])
            is_cell_map = not self.unit.value
            read = partial(load_steps, self._results, self._drawing.shapes, x, y)
            self._session.background.request(
                "cell", read, lambda steps: self.cell_explained.emit(steps, is_cell_map)
            )

    def _export(self) -> None:
        layer, folder = self.layers.value, self._session.document.folder
        if layer and (path := dialogs.choose_picture_target(self, folder, layer.title)):
            self._session.write_file(work.map_file, self._results, layer, self.outlines.value, path)
