"""Lets the user draw a polygon on the map, a corner for each click."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QFrame

from engine.core.i18n import tr
from gui.map.canvas import Canvas, set_points
from gui.widgets.controls import button, label
from gui.widgets.layouts import row

Corners = list[tuple[float, float]]
_COLOUR = "#d6008f"


class PolygonTool(QFrame):
    """The polygon that is being drawn, and the bar of buttons that shows above the map meanwhile."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._line = canvas.add_line(_COLOUR, width=2, z=7)
        self._dots = canvas.add(pg.ScatterPlotItem(size=7, brush=_COLOUR, pen="w"), z=8)
        self._corners: Corners = []
        self._on_done: Callable[[Corners], object] | None = None
        self._done_button = button(tr("Done"), self._finish, "primary")
        self.setProperty("role", "banner")
        self.setLayout(
            row(
                (label(tr("Click the polygon's corners in turn."), wrap=True), 1),
                button(tr("Take one back"), lambda: self._set_corners(self._corners[:-1])),
                button(tr("Cancel"), self.stop),
                self._done_button,
                margin=4,
                spacing=4,
            )
        )
        self.hide()

    @property
    def is_drawing(self) -> bool:
        return self._on_done is not None

    def start(self, on_done: Callable[[Corners], object]) -> None:
        """Begins a polygon. `on_done` gets its corners when the user presses Done."""
        self._on_done = on_done
        self._set_corners([])
        self.show()

    def add_corner(self, x: float, y: float) -> None:
        self._set_corners([*self._corners, (x, y)])

    def stop(self) -> None:
        """Ends the drawing, and throws the corners away."""
        self._on_done = None
        self._set_corners([])
        self.hide()

    def _finish(self) -> None:
        on_done = self._on_done
        corners = self._corners
        self.stop()
        if on_done:
            on_done(corners)

    def _set_corners(self, corners: Corners) -> None:
        self._corners = corners
        set_points(self._line, np.array([*corners, corners[0]]) if corners else None)
        self._dots.setData(pos=corners)
        self._done_button.setEnabled(len(corners) > 2)
