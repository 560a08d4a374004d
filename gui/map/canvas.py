"""The surface on which maps are drawn."""

from typing import TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGraphicsItem

from engine.core.arrays import Array
from engine.report.figures.map_background import length_text, scale_bar_m

Bounds = tuple[float, float, float, float]  # west, south, east and north
Item = TypeVar("Item", bound=QGraphicsItem)
_INK = "#1c2529"


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    """A view in metres that pans and zooms, with a picture, place names and a scale bar.

    An item with a greater `z` is drawn on top. The main picture has z = 1.
    """

    def __init__(self) -> None:
        super().__init__(background="w")
        self.view_box = pg.ViewBox(lockAspect=True, enableMenu=False, defaultPadding=0.03)
        self.view_box.disableAutoRange()
        self.setCentralItem(self.view_box)
        self.setMinimumSize(240, 160)
        self.picture = self.add_picture(z=1)
        # Where each name is written. Of two names that would overlap, only the earlier is shown.
        self.names: dict[str, tuple[float, float]] = {}
        self._has_content = False

    def add(self, item: Item, z: int) -> Item:
        item.setZValue(z)
        self.view_box.addItem(item, ignoreBounds=True)
        return item

    def add_picture(self, z: int) -> pg.ImageItem:
        """Adds an empty picture, to be filled by `set_picture`."""
        return self.add(pg.ImageItem(axisOrder="row-major"), z)

    def add_line(self, colour: str, width: float, z: int) -> pg.PlotCurveItem:
        """Adds an empty line, to be filled by `set_points`."""
        pen = pg.mkPen(colour, width=width * self.devicePixelRatioF())
        line = pg.PlotCurveItem(pen=pen, connect="finite", antialias=True)
        line.setSegmentedLineMode("on")  # Qt is slow to draw one long path
        return self.add(line, z)

    def zoom_to(self, bounds: Bounds) -> None:
        west, south, east, north = bounds
        self._has_content = True
        self.view_box.setRange(xRange=(west, east), yRange=(south, north))

    @property
    def bounds(self) -> Bounds:
        """The area that is in view."""
        (west, east), (south, north) = self.view_box.viewRange()
        return west, south, east, north

    def map_position(self, scene_position: QPointF) -> tuple[float, float]:
        """The map's x and y under a position of the mouse."""
        point = self.view_box.mapSceneToView(scene_position)
        return point.x(), point.y()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._has_content:
            with QPainter(self.viewport()) as painter:
                self._paint_names(painter)
                self._paint_scale_bar(painter)

    def _paint_names(self, painter: QPainter) -> None:
        painted: list[QRectF] = []
        metrics = painter.fontMetrics()
        for name, point in self.names.items():
            place = QRectF(0, 0, metrics.horizontalAdvance(name) + 6, metrics.height())
            place.moveCenter(self.view_box.mapViewToScene(QPointF(*point)))
            is_in_view = place.intersects(QRectF(self.viewport().rect()))
            if is_in_view and not any(place.intersects(other) for other in painted):
                painted.append(place)
                _paint_text(painter, place, name)

    def _paint_scale_bar(self, painter: QPainter) -> None:
        west, _, east, _ = self.bounds
        length_m = scale_bar_m(east - west)
        length_px = length_m / (east - west) * self.viewport().width()
        right = self.viewport().width() - 14.0
        left = right - length_px
        y = self.viewport().height() - 12.0
        bar = [QPointF(left, y - 5), QPointF(left, y), QPointF(right, y), QPointF(right, y - 5)]
        for pen in (QPen(QColor("white"), 4), QPen(QColor(_INK), 1.5)):
            painter.setPen(pen)
            painter.drawPolyline(bar)
        middle = right - length_px / 2
        _paint_text(painter, QRectF(middle - 25, y - 21, 50, 17), length_text(length_m))


def _paint_text(painter: QPainter, place: QRectF, text: str) -> None:
    painter.fillRect(place, QColor(255, 255, 255, 205))
    painter.setPen(QColor(_INK))
    painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)


def set_picture(picture: pg.ImageItem, rgba: Array | None, bounds: Bounds | None) -> None:
    """Lays colours over an area of the map. None clears the picture."""
    if rgba is None or bounds is None:
        picture.clear()
        return
    west, south, east, north = bounds
    picture.setImage(rgba, levels=None, autoLevels=False)
    picture.setRect(QRectF(west, north, east - west, south - north))


def set_points(line: pg.PlotCurveItem, points: Array | None) -> None:
    """Draws a line through rows of x and y, broken at each row of NaN. None clears the line."""
    if points is None:
        points = np.empty((0, 2))
    line.setData(points[:, 0], points[:, 1], connect="finite")
