"""Progress with its Stop button, the health check's verdict, and the file last written."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar

from engine.core.i18n import tr
from gui import dialogs
from gui.qt import having
from gui.session import Session
from gui.widgets.basic import button, label
from gui.widgets.problem_list import counts_text


class StatusBar(QStatusBar):
    verdict_clicked = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self._session, self._written = session, Path()
        self.text, self.bar = label(), having(QProgressBar(), maximumWidth=240)
        self.text.setMinimumWidth(10)
        self.stop = button(tr("Stop"), session.jobs.cancel, "link")
        self._open = button(tr("Open it"), lambda: dialogs.open_outside(self._written), "link")
        self._verdict = button("", self.verdict_clicked.emit, "link")
        for widget in (self.text, self.bar, self.stop, self._open):
            self.addWidget(widget)
        self.addPermanentWidget(self._verdict)
        session.jobs.progressed.connect(self._show_progress)
        session.jobs.cancelled.connect(
            lambda: self.say(tr("Cancelled. Earlier results are unchanged."))
        )
        session.said.connect(self.say)
        session.file_written.connect(self._show_file)
        for signal in (session.jobs.busy_changed, session.changed, session.reviewed):
            signal.connect(self.refresh)
        self._open.hide()
        self.refresh()

    def say(self, text: str) -> None:
        self.text.setText(text)
        self._open.hide()

    def _show_progress(self, fraction: float, text: str) -> None:
        self.say(text)
        self.bar.setRange(0, 100 if fraction else 0)
        self.bar.setValue(round(100 * fraction))

    def _show_file(self, path: Path) -> None:
        self.say(tr("Written: {path}", path=path))
        self._written = path
        self._open.show()

    def refresh(self) -> None:
        session = self._session
        if not self.bar.isHidden() and not session.jobs.is_busy:
            self.say("")
        self.bar.setVisible(session.jobs.is_busy)
        self.stop.setVisible(session.jobs.is_busy)
        self._verdict.setText(
            ""
            if session.path is None
            else counts_text(session.review.problems)
            if session.is_reviewed
            else tr("Checking the data…")
        )
