"""A pyqtgraph view in metres, with a picture, lines, names and a scale bar."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen

from engine.core.arrays import Array
from engine.report.figures.map_legends import length_text, scale_bar_m

Bounds = tuple[float, float, float, float]


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(background="w")
        self.box = pg.ViewBox(lockAspect=True, enableMenu=False, defaultPadding=0.03)
        self.box.disableAutoRange()
        self.setCentralItem(self.box)
        self.setMinimumSize(240, 160)
        self.picture = self.add(pg.ImageItem(axisOrder="row-major"), 1)
        self.names: dict[
            str, tuple[float, float]
        ] = {}  # the first has the first claim to its place
        self.has_content = False

    def add(self, item: Any, depth: int) -> Any:
        item.setZValue(depth)
        self.box.addItem(item, ignoreBounds=True)
        return item

    def add_line(self, colour: str, width: float, depth: int) -> Any:
        pen = pg.mkPen(colour, width=width * self.devicePixelRatioF())
        line = pg.PlotCurveItem(pen=pen, connect="finite", antialias=True)
        line.setSegmentedLineMode("on")  # Qt is slow to stroke one long path
        return self.add(line, depth)

    def show_picture(self, rgba: Array | None, bounds: Bounds | None, item: Any = None) -> None:
        item = item or self.picture
        if rgba is None or bounds is None:
            item.clear()
            return
        west, south, east, north = bounds
        item.setImage(rgba, levels=None, autoLevels=False)
        item.setRect(QRectF(west, north, east - west, south - north))

    def fit(self, bounds: Bounds) -> None:
        self.has_content = True
        self.box.setRange(xRange=(bounds[0], bounds[2]), yRange=(bounds[1], bounds[3]))

    @property
    def bounds(self) -> Bounds:
        (west, east), (south, north) = self.box.viewRange()
        return west, south, east, north

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.has_content:
            with QPainter(self.viewport()) as painter:
                self._paint_names(painter)
                self._paint_scale_bar(painter)

    def _paint_text(self, painter: QPainter, place: QRectF, text: str) -> None:
        painter.fillRect(place, QColor(255, 255, 255, 205))
        painter.setPen(QColor("#1c2529"))
        painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_names(self, painter: QPainter) -> None:
        taken: list[QRectF] = []
        metrics = painter.fontMetrics()
        for name, point in self.names.items():
            place = QRectF(0, 0, metrics.horizontalAdvance(name) + 6, metrics.height())
            place.moveCenter(self.box.mapViewToScene(QPointF(*point)))
            if place.intersects(QRectF(self.viewport().rect())) and not any(
                map(place.intersects, taken)
            ):
                taken.append(place)
                self._paint_text(painter, place, name)

    def _paint_scale_bar(self, painter: QPainter) -> None:
        west, _, east, _ = self.bounds
        metres = scale_bar_m(east - west)
        length = metres / (east - west) * self.viewport().width()
        right, y = self.viewport().width() - 14.0, self.viewport().height() - 12.0
        for pen in (QPen(QColor("white"), 4), QPen(QColor("#1c2529"), 1.5)):
            painter.setPen(pen)
            painter.drawPolyline(
                [
                    QPointF(right - length, y - 5),
                    QPointF(right - length, y),
                    QPointF(right, y),
                    QPointF(right, y - 5),
                ]
            )
        self._paint_text(
            painter, QRectF(right - length / 2 - 25, y - 21, 50, 17), length_text(metres)
        )


def set_points(line: Any, points: Array | None) -> None:
    points = np.empty((0, 2)) if points is None else points
    line.setData(points[:, 0], points[:, 1], connect="finite")
