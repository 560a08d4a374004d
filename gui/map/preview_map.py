"""The small map on an input's page."""

import pyqtgraph as pg

from engine.assist.answers import Preview
from gui.map.canvas import Canvas, set_picture, set_points
from gui.theme import ACCENT


class PreviewMap(Canvas):
    """Shows an input as it was read, with the study area's outline and any named points."""

    def __init__(self) -> None:
        super().__init__()
        self._outline = self.add_line("#222222", width=1, z=2)
        self._points = self.add(pg.ScatterPlotItem(size=8, brush=ACCENT, pen="w"), z=3)

    def show_preview(self, preview: Preview) -> None:
        set_picture(self.picture, preview.picture, preview.bounds)
        set_points(self._outline, preview.outlines)
        xs = [x for x, _, _ in preview.points]
        ys = [y for _, y, _ in preview.points]
        self._points.setData(xs, ys)
        if preview.bounds:
            _, south, _, north = preview.bounds
            name_offset = (north - south) / 25
            self.names = {name: (x, y + name_offset) for x, y, name in preview.points}
            self.zoom_to(preview.bounds)
