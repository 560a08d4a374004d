"""The Charts page of the Results tab."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from engine.core.i18n import tr
from engine.report.figures.chart_list import Chart, charts_of
from engine.results.reader import Results
from gui import dialogs
from gui.session import Session
from gui.timers import delay_timer
from gui.widgets.controls import DropDown, button
from gui.widgets.layouts import column, row
from gui.worker import tasks
from gui.worker.job_queue import Job


class ChartPanel(QWidget):
    """Shows one of the report's charts, which the worker draws at the size of the panel."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._results: Results | None = None
        self.choices: DropDown[Chart] = DropDown()
        self.choices.activated.connect(self._request_picture)
        self.picture = QLabel()
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.picture.setStyleSheet("background: white")
        self._resize_timer = delay_timer(self, 120, self._request_picture)
        top = row((self.choices, 1), button(tr("Export…"), self._export))
        self.setLayout(column(top, (self.picture, 1), margin=4, spacing=4))

    def show_results(self, results: Results) -> None:
        self._results = results
        self.choices.offer({chart: chart.title for chart in charts_of(results.summary)})
        self.picture.clear()
        self._request_picture()

    def choose(self, chart: Chart) -> None:
        self.choices.select(chart)
        self._request_picture()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._request_picture()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._resize_timer.start()

    def _request_picture(self) -> None:
        chart = self.choices.value
        if self.isVisible() and self._results and chart:
            size_px = (max(self.picture.width(), 360), max(self.picture.height(), 260))
            arguments = (self._results, chart, size_px, self.devicePixelRatioF())
            self._session.jobs.submit(Job(tasks.draw_chart, arguments, self._show_picture))

    def _show_picture(self, png: bytes) -> None:
        picture = QPixmap()
        picture.loadFromData(png)
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        self.picture.setPixmap(picture)

    def _export(self) -> None:
        chart = self.choices.value
        if self._results is None or chart is None:
            return
        if path := dialogs.choose_picture_path(self, self._session.document.folder, chart.title):
            self._session.write_file(tasks.export_chart, (self._results, chart), path)
