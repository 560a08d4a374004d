"""The open project: its text, undo, its health check and its results. No widget is known here."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.assist.answers import Review
from engine.core.i18n import tr
from engine.core.problems import Key, Problem, ProblemsError
from engine.core.safe_writing import write_error
from engine.core.version import FILE_FORMAT
from engine.core.vocabulary import MODELS
from engine.project.document import Document, table_at, value_at
from engine.project.paths import locate, results_folder
from engine.results.reader import Results
from gui import recovery, work
from gui.background import Background
from gui.home import remember_project
from gui.jobs import Job, Jobs
from gui.qt import having


class _Edit(QUndoCommand):
    def __init__(self, session: "Session", text: str) -> None:
        super().__init__()
        self._session, self._before, self._after = session, session.document.text, text

    def redo(self) -> None:
        self._session.show_text(self._after)

    def undo(self) -> None:
        self._session.show_text(self._before)


class Session(QObject):
    opened = Signal()
    changed = Signal()
    reviewed = Signal()
    results_changed = Signal()
    run_ended = Signal(bool)
    said = Signal(str)
    file_written = Signal(Path)
    polygon_wanted = Signal(object)  # the key to store it at

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs, self.background, self.undo_stack = Jobs(self), Background(self), QUndoStack(self)
        self.path: Path | None = None
        self.document = Document("", Path())
        self._stored = ""  # the file's text, as it was read or saved here
        self.values: dict[str, Any] = {}
        self.review, self.is_reviewed = Review(), False
        self.results: Results | None = None
        self.run_notices: list[Problem] = []  # with their fixes, which summary.json does not hold
        self._review_soon = having(QTimer(self), singleShot=True, interval=300)
        self._review_soon.timeout.connect(self.check)
        self.undo_stack.indexChanged.connect(self._set_aside)

    @property
    def source(self) -> work.Source:
        return self.document.text, self.document.folder

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def is_stale(self) -> bool:
        return self.results is not None and self.results.is_stale(self.document)

    @property
    def is_settled(self) -> bool:
        return self.jobs.is_idle and self.background.is_idle and not self._review_soon.isActive()

    def get(self, key: Key, default: Any = None) -> Any:
        return value_at(self.values, key, default)

    def table(self, key: Key) -> dict[str, Any]:
        return table_at(self.values, key)

    def entries(self, key: Key) -> list[Any]:
        found = self.get(key)
        return found if isinstance(found, list) else []

    def change(self, changes: Mapping[Key, Any]) -> None:
        """One step to undo. A value of None removes its key."""
        edited = Document(*self.source)
        for key, value in changes.items():
            edited.set(key, value)
        if edited.values != self.values:
            self.undo_stack.push(_Edit(self, edited.text))

    def show_text(self, text: str) -> None:
        self.document = Document(text, self.document.folder)
        self.values, self.is_reviewed = self.document.values, False
        self._review_soon.start()
        self.changed.emit()

    def create(self, path: Path) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as failure:
            raise write_error(path, failure) from failure
        document = Document(f"format = {FILE_FORMAT}\n", path.resolve().parent)
        for key, value in {
            "name": path.stem,
            "inputs": {},
            **{model: {} for model in MODELS},
        }.items():
            document.set((key,), value)
        document.save(path)
        recovery.forget(path.resolve())
        self.open(path)

    def open(self, path: Path) -> None:
        path, document = path.resolve(), Document.read(path)
        unsaved = recovery.unsaved().get(path)
        self.close()
        self.path, self.document, self._stored = path, document, document.text
        self.show_text(document.text)
        remember_project(path)
        self.opened.emit()
        self._read_results()
        if unsaved not in (None, document.text):
            self.undo_stack.push(_Edit(self, str(unsaved)))
            self.said.emit(
                tr(
                    "Changes that were not saved last time have been restored. Undo takes them "
                    "back."
                )
            )

    def close(self) -> None:
        """Unsaved work is given up: the caller has asked the user."""
        if self.jobs.is_busy:
            self.jobs.cancel()
        if self.path:
            recovery.forget(self.path)
        self.path, self.review, self.results, self.run_notices = None, Review(), None, []
        self.undo_stack.clear()
        self._review_soon.stop()

    def save(self, path: Path | None = None) -> None:
        assert self.path is not None
        earlier, target = self.path, (path or self.path).resolve()
        if self.is_modified or target != earlier or not target.exists():
            self.document.save(target)
            self._stored = self.document.text
        self.undo_stack.setClean()
        recovery.forget(earlier)
        if target != earlier:
            self.open(target)

    def saved_elsewhere(self) -> str | None:
        """The file's text, if another window or program has changed it."""
        try:
            text = Document.read(self.path).text if self.path else self._stored
        except ProblemsError:
            return None
        return None if text == self._stored else text

    def adopt(self, text: str) -> None:
        """Takes the file's text, as one step to undo."""
        self.undo_stack.push(_Edit(self, text))
        self.undo_stack.setClean()
        self._stored = text
        self.said.emit(tr("The project file was changed elsewhere, and has been read again."))

    def _is_input(self, path: Path) -> bool:
        for _, text in self.document.paths():
            with suppress(ProblemsError, OSError):
                if locate(text, self.document.folder).samefile(path):
                    return True
        return False

    def _set_aside(self) -> None:
        if self.path and self.is_modified:
            recovery.keep(self.path, self.document.text)
        elif self.path:
            recovery.forget(self.path)

    def check(self) -> None:
        source = self.source

        def show(review: Review) -> None:
            if source == self.source and self.path:
                self.review, self.is_reviewed = review, True
                self.reviewed.emit()

        if self.path:
            self.jobs.submit(Job(work.review, (source,), show))

    def run(self) -> None:
        assert self.path is not None
        self.save()
        path = self.path

        def done(notices: list[Problem]) -> None:
            if path == self.path:
                self.run_notices = notices
                self._read_results()
                self.run_ended.emit(True)

        def failed(problems: list[Problem]) -> None:
            self.review.problems, self.is_reviewed = problems, True
            self.reviewed.emit()
            self.run_ended.emit(False)

        self.jobs.submit(
            Job(work.run, (self.source, results_folder(path)), done, tr("Computing"), failed)
        )

    def write_file(self, function: Callable[..., Path], *arguments: Any) -> None:
        """The last argument is where it writes."""
        if self._is_input(arguments[-1]):
            message = tr(
                "{path} is one of the project's inputs, and is not replaced.", path=arguments[-1]
            )
            self.jobs.failed.emit(
                [Problem("error", "foreign_file", message, "", tr("Give it another name."))]
            )
        else:
            self.jobs.submit(Job(function, arguments, self.file_written.emit, tr("Writing")))

    def _read_results(self) -> None:
        assert self.path is not None
        # The project that a results folder holds is opened with those results.
        is_inside = (self.path.parent / "summary.json").exists() and not results_folder(
            self.path
        ).exists()
        try:
            self.results = Results.read(
                self.path.parent if is_inside else results_folder(self.path)
            )
        except ProblemsError as failure:
            self.results = None
            if failure.problems[0].code == "newer_format":
                self.said.emit(str(failure))
        self.results_changed.emit()

    def shut_down(self) -> None:
        self.close()
        self.jobs.stop()
        self.background.stop()
