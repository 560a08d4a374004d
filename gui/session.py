"""The open project: its text, undo, its latest check and its results. No widget is known here."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.assist.answers import CheckResult
from engine.core.full_paths import absolute, full_path
from engine.core.i18n import tr
from engine.core.problems import Key, Problem, ProblemsError
from engine.core.publishing.file_errors import reporting_write_errors
from engine.core.publishing.patience import make_folder
from engine.core.toml_types import TomlTable, TomlValue
from engine.project.document import Document, new_document, table_at, value_at
from engine.project.paths import locate, results_folder
from gui import recovery
from gui.reader_thread import ReaderThread
from gui.timers import delay_timer
from gui.user_files import remember_project
from gui.worker import tasks
from gui.worker.job_queue import Arguments, Job, JobQueue

if TYPE_CHECKING:
    from engine.results.reader import Results

_CHECK_DELAY_MS = 300


class _Edit(QUndoCommand):
    """One step to undo, kept as the project's whole text before and after it."""

    def __init__(self, session: Session, text: str) -> None:
        super().__init__()
        self._session = session
        self._before = session.document.text
        self._after = text

    def redo(self) -> None:
        self._session.set_text(self._after)

    def undo(self) -> None:
        self._session.set_text(self._before)


class Session(QObject):
    """The state that all widgets share. They edit it through `change`, and follow its signals."""

    opened = Signal()
    changed = Signal()  # the project's text has changed
    checked = Signal()  # `review` has been brought up to date
    results_changed = Signal()
    run_ended = Signal(bool)  # whether it succeeded
    status_message = Signal(str)
    file_written = Signal(Path)
    polygon_requested = Signal(object)  # the key at which to store the polygon

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = JobQueue(self)
        self.reader_thread = ReaderThread(self)
        self.undo_stack = QUndoStack(self)
        self.path: Path | None = None  # None while no project is open
        self.document = Document("", Path())
        self._text_on_disk = ""  # as this window last read or saved it
        self.values: TomlTable = {}
        self.review = CheckResult()  # what the latest check found
        self.is_checked = False  # whether that check was of the present text
        self.results: Results | None = None
        self.run_notices: list[Problem] = []  # with their fixes, which summary.json does not hold
        self._check_timer = delay_timer(self, _CHECK_DELAY_MS, self.check)
        self.undo_stack.indexChanged.connect(self._update_recovery_copy)

    @property
    def snapshot(self) -> tasks.ProjectSnapshot:
        """The project as it is now, in the form that is sent to the worker."""
        return tasks.ProjectSnapshot(self.document.text, self.document.folder)

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def is_stale(self) -> bool:
        """Whether the project or its data have changed since the results were computed."""
        return self.results is not None and self.results.is_stale(self.document)

    @property
    def is_idle(self) -> bool:
        """Whether no job, read or check is running or about to start."""
        return self.jobs.is_idle and self.reader_thread.is_idle and not self._check_timer.isActive()

    def get(self, key: Key, default: TomlValue = None) -> TomlValue:
        """The value that the project states at `key`, which may be of any type."""
        return value_at(self.values, key, default)

    def table(self, key: Key) -> TomlTable:
        """The table at `key`; empty if the project has none there."""
        return table_at(self.values, key)

    def entries(self, key: Key) -> list[TomlValue]:
        """The list at `key`; empty if the project has none there."""
        value = self.get(key)
        return value if isinstance(value, list) else []

    def change(self, changes: Mapping[Key, TomlValue]) -> None:
        """Edits the project, as one step to undo. A value of None removes its key."""
        edited = self.snapshot.parse()
        for key, value in changes.items():
            edited.set(key, value)
        if edited.values != self.values:
            self.undo_stack.push(_Edit(self, edited.text))

    def set_text(self, text: str) -> None:
        """Replaces the project's text without an undo step, and schedules a check."""
        self.document = Document(text, self.document.folder)
        self.values = self.document.values
        self.is_checked = False
        self._check_timer.start()
        self.changed.emit()

    def create(self, path: Path) -> None:
        """Writes a project with no inputs and every model turned on, and opens it."""
        path = full_path(path)
        with reporting_write_errors(path):
            make_folder(path.parent)
        new_document(path.stem, absolute(path.parent)).save(path)
        recovery.discard_copy(path)
        self.open(path)

    def open(self, path: Path) -> None:
        """Opens a project with its results, and restores any changes that a crash left unsaved."""
        document = Document.read(path)
        path = full_path(path)
        unsaved_text = recovery.unsaved_texts().get(path)
        self.close()
        self.path = path
        self.document = document
        self._text_on_disk = document.text
        self.set_text(document.text)
        remember_project(path)
        self.opened.emit()
        self._read_results()
        if unsaved_text not in (None, document.text):
            self.undo_stack.push(_Edit(self, str(unsaved_text)))
            message = tr(
                "Changes that were not saved last time have been restored. Undo takes them back."
            )
            self.status_message.emit(message)

    def close(self) -> None:
        """Closes the project and gives up unsaved work. The caller must have asked the user."""
        if self.jobs.is_busy:
            self.jobs.cancel()
        if self.path:
            recovery.discard_copy(self.path)
        self.path = None
        self.review = CheckResult()
        self.results = None
        self.run_notices = []
        self.undo_stack.clear()
        self._check_timer.stop()

    def save(self, path: Path | None = None) -> None:
        """Saves the project. Given another path, it saves there and opens that file instead."""
        assert self.path is not None
        current = self.path
        target = full_path(path or current)
        if self.is_modified or target != current or not target.exists():
            self.document.save(target)
            self._text_on_disk = self.document.text
        self.undo_stack.setClean()
        recovery.discard_copy(current)
        if target != current:
            self.open(target)

    def text_saved_elsewhere(self) -> str | None:
        """The file's text, if another window or program has changed it."""
        if self.path is None:
            return None
        try:
            text = Document.read(self.path).text
        except ProblemsError:
            return None
        return None if text == self._text_on_disk else text

    def reload(self, text: str) -> None:
        """Takes over the text that was saved elsewhere, as one step to undo."""
        self.undo_stack.push(_Edit(self, text))
        self.undo_stack.setClean()
        self._text_on_disk = text
        message = tr("The project file was changed elsewhere, and has been read again.")
        self.status_message.emit(message)

    def _update_recovery_copy(self) -> None:
        if self.path is None:
            return
        if self.is_modified:
            recovery.keep_copy(self.path, self.document.text)
        else:
            recovery.discard_copy(self.path)

    def check(self) -> None:
        """Has the worker check the project and its data. `checked` is emitted when it has."""
        snapshot = self.snapshot

        def on_done(review: CheckResult) -> None:
            if snapshot == self.snapshot and self.path:
                self.review = review
                self.is_checked = True
                self.checked.emit()

        if self.path:
            self.jobs.submit(Job(tasks.check_project, (snapshot,), on_done))

    def run(self) -> None:
        """Saves the project and has the worker compute it. `run_ended` tells how it went."""
        assert self.path is not None
        self.save()
        path = self.path

        def on_done(notices: list[Problem]) -> None:
            if path == self.path:
                self.run_notices = notices
                self._read_results()
                self.run_ended.emit(True)

        def on_failed(problems: list[Problem]) -> None:
            self.review.problems = problems
            self.is_checked = True
            self.checked.emit()
            self.run_ended.emit(False)

        arguments = (self.snapshot, results_folder(path))
        self.jobs.submit(Job(tasks.run_project, arguments, on_done, tr("Computing"), on_failed))

    def write_file(
        self,
        task: Callable[[tasks.Context, *Arguments, Path], Path],
        arguments: tuple[*Arguments],
        target: Path,
    ) -> None:
        """Has the worker run a task that writes to `target`, unless that is one of the inputs."""
        if self._is_input(target):
            message = tr("{path} is one of the project's inputs, and is not replaced.", path=target)
            problem = Problem("error", "foreign_file", message, "", tr("Give it another name."))
            self.jobs.failed.emit([problem])
        else:
            self.jobs.submit(Job(task, (*arguments, target), self.file_written.emit, tr("Writing")))

    def _is_input(self, path: Path) -> bool:
        for _, stated_path in self.document.paths():
            with suppress(ProblemsError, OSError):
                if locate(stated_path, self.document.folder).samefile(path):
                    return True
        return False

    def _read_results(self) -> None:
        # Imported here, as the window must start without pydantic.
        from engine.results.reader import SUMMARY_FILE, Results

        assert self.path is not None
        folder = results_folder(self.path)
        if (self.path.parent / SUMMARY_FILE).exists() and not folder.exists():
            folder = self.path.parent  # this is the copy of a project inside its results folder
        try:
            self.results = Results.read(folder)
        except ProblemsError as failure:
            self.results = None
            if failure.problems[0].code == "newer_format":
                self.status_message.emit(str(failure))
        self.results_changed.emit()

    def shut_down(self) -> None:
        """Closes the project, and ends the worker process and the reader thread."""
        self.close()
        self.jobs.stop()
        self.reader_thread.stop()
