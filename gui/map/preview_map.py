"""An input as it was read, with the study area's outline over it."""

import pyqtgraph as pg

from engine.assist.answers import Preview
from gui.map.canvas import Canvas, set_points
from gui.theme import ACCENT


class PreviewMap(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self._outline = self.add_line("#222222", 1, 2)
        self._points = self.add(pg.ScatterPlotItem(size=8, brush=ACCENT, pen="w"), 3)

    def show_preview(self, preview: Preview) -> None:
        self.show_picture(preview.picture, preview.bounds)
        set_points(self._outline, preview.outlines)
        self._points.setData(
            [point[0] for point in preview.points], [point[1] for point in preview.points]
        )
        if preview.bounds:
            above = (preview.bounds[3] - preview.bounds[1]) / 25
            self.names = {name: (x, y + above) for x, y, name in preview.points}
            self.fit(preview.bounds)
