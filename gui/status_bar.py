"""The bar at the foot of the window."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar

from engine.core.i18n import tr
from gui import dialogs
from gui.session import Session
from gui.widgets.controls import button, label
from gui.widgets.problem_list import check_status


class StatusBar(QStatusBar):
    """Shows progress with a Stop button, the file last written, and the outcome of the check."""

    check_status_clicked = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self._session = session
        self._last_file = Path()
        self.text = label()
        self.text.setMinimumWidth(10)
        self.progress_bar = QProgressBar()
        self.progress_bar.setMaximumWidth(240)
        self.stop_button = button(tr("Stop"), session.jobs.cancel, "link")
        self._open_button = button(tr("Open it"), self._open_last_file, "link")
        self._check_status = button("", self.check_status_clicked.emit, "link")
        for widget in (self.text, self.progress_bar, self.stop_button, self._open_button):
            self.addWidget(widget)
        self.addPermanentWidget(self._check_status)
        session.jobs.progressed.connect(self._show_progress)
        session.jobs.cancelled.connect(self._show_cancelled)
        session.status_message.connect(self.show_text)
        session.file_written.connect(self._show_file)
        for signal in (session.jobs.busy_changed, session.changed, session.checked):
            signal.connect(self.refresh)
        self._open_button.hide()
        self.refresh()

    def show_text(self, text: str) -> None:
        self.text.setText(text)
        self._open_button.hide()

    def _show_progress(self, fraction: float, text: str) -> None:
        self.show_text(text)
        self.progress_bar.setRange(0, 100 if fraction else 0)  # with no range, Qt shows "busy"
        self.progress_bar.setValue(round(100 * fraction))

    def _show_cancelled(self) -> None:
        self.show_text(tr("Cancelled. Earlier results are unchanged."))

    def _show_file(self, path: Path) -> None:
        self.show_text(tr("Written: {path}", path=path))
        self._last_file = path
        self._open_button.show()

    def _open_last_file(self) -> None:
        dialogs.open_on_desktop(self._last_file)

    def refresh(self) -> None:
        session = self._session
        is_busy = session.jobs.is_busy
        if not self.progress_bar.isHidden() and not is_busy:
            self.show_text("")  # the job has just ended
        self.progress_bar.setVisible(is_busy)
        self.stop_button.setVisible(is_busy)
        self._check_status.setText(check_status(session) if session.path else "")
