"""Charts, drawn by the worker at the size at which they are shown: the same as the report's."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from engine.core.i18n import tr
from engine.report.figures.chart_list import Chart, charts_of
from engine.results.reader import Results
from gui import dialogs, work
from gui.jobs import Job
from gui.qt import having
from gui.session import Session
from gui.widgets.basic import Choices, button, column, row


class ChartPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._results: Results | None = None
        self.choices, self.picture = (
            Choices(),
            having(QLabel(), alignment=Qt.AlignmentFlag.AlignCenter),
        )
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.picture.setStyleSheet("background: white")
        self._soon = having(QTimer(self), singleShot=True, interval=120)
        self._soon.timeout.connect(self._draw)
        self.choices.activated.connect(self._draw)
        self.setLayout(
            column(
                row((self.choices, 1), button(tr("Export…"), self._export)),
                (self.picture, 1),
                margin=4,
                spacing=4,
            )
        )

    def show_results(self, results: Results) -> None:
        self._results = results
        self.choices.offer({chart: chart.title for chart in charts_of(results.summary)})
        self.picture.clear()
        self._draw()

    def choose(self, chart: Chart) -> None:
        self.choices.select(chart)
        self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._soon.start()

    def _draw(self) -> None:
        if self.isVisible() and self._results and self.choices.value:
            size = (max(self.picture.width(), 360), max(self.picture.height(), 260))
            self._session.jobs.submit(
                Job(
                    work.chart_picture,
                    (self._results, self.choices.value, size, self.devicePixelRatioF()),
                    self._show,
                )
            )

    def _show(self, png: bytes) -> None:
        picture = QPixmap()
        picture.loadFromData(png)
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        self.picture.setPixmap(picture)

    def _export(self) -> None:
        chart, folder = self.choices.value, self._session.document.folder
        if chart and (path := dialogs.choose_picture_target(self, folder, chart.title)):
            self._session.write_file(work.chart_file, self._results, chart, path)
