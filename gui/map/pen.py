"""Draws a polygon on the map, a corner for each click."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QFrame

from engine.core.i18n import tr
from gui.map.canvas import Canvas, set_points
from gui.widgets.basic import button, label, row

Corners = list[tuple[float, float]]
_COLOUR = "#d6008f"


class Pen(QFrame):
    """Its bar shows while a polygon is being drawn."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._line = canvas.add_line(_COLOUR, 2, 7)
        self._dots = canvas.add(pg.ScatterPlotItem(size=7, brush=_COLOUR, pen="w"), 8)
        self._corners: Corners = []
        self._done: Callable[[Corners], object] | None = None
        self._finish = button(tr("Done"), lambda: self.stop(keep=True), "primary")
        self.setProperty("role", "banner")
        self.setLayout(
            row(
                (label(tr("Click the polygon's corners in turn."), wrap=True), 1),
                button(tr("Take one back"), lambda: self._show(self._corners[:-1])),
                button(tr("Cancel"), self.stop),
                self._finish,
                margin=4,
                spacing=4,
            )
        )
        self.hide()

    @property
    def is_drawing(self) -> bool:
        return self._done is not None

    def start(self, done: Callable[[Corners], object]) -> None:
        self._done = done
        self._show([])
        self.show()

    def add(self, x: float, y: float) -> None:
        self._show([*self._corners, (x, y)])

    def stop(self, keep: bool = False) -> None:
        done, corners, self._done = self._done, self._corners, None
        self._show([])
        self.hide()
        if keep and done:
            done(corners)

    def _show(self, corners: Corners) -> None:
        self._corners = corners
        set_points(self._line, np.array([*corners, corners[0]]) if corners else None)
        self._dots.setData(pos=corners)
        self._finish.setEnabled(len(corners) > 2)
