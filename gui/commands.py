"""What the menus and buttons do with files: new, open, save, add data, and export."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine.assist.answers import Proposal
from engine.assist.template_columns import TEMPLATES
from engine.core.i18n import tr
from engine.core.problems import Key, ProblemsError
from engine.examples import PROJECT_FILE, copy_example
from engine.project.document import PACK_SUFFIX, SUFFIX
from engine.results.folder import free_name
from gui import dialogs, work
from gui.home import documents
from gui.jobs import Job
from gui.session import Session

if TYPE_CHECKING:
    from engine.assist.roles import Placed


class Commands(QObject):
    files_added = Signal(str)  # the subject to show

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Also takes in what is being typed, which a shortcut would otherwise leave behind."""
        if focused := QApplication.focusWidget():
            focused.clearFocus()
        try:
            yield
        except ProblemsError as failure:
            dialogs.show_problems(self._window, failure.problems)

    @property
    def _folder(self) -> Path:
        return (
            self._session.path.parent
            if self._session.path
            else documents()
            if documents().is_dir()
            else documents().parent
        )

    def may_leave(self) -> bool:
        session = self._session
        with self._reporting():
            if (
                session.jobs.is_busy
                and dialogs.ask(self._window, tr("Work is still going on. Stop it?"), [tr("Stop")])
                is None
            ):
                return False
            answer = (
                dialogs.ask(
                    self._window,
                    tr("Save the changes to this project?"),
                    [tr("Save"), tr("Do not save")],
                )
                if session.is_modified
                else 1
            )
            return self._saved() if answer == 0 else answer is not None
        return False

    def _saved(self) -> bool:
        """Never silently over what another window or program has saved."""
        session = self._session
        if (text := session.saved_elsewhere()) is not None:
            question = tr("The project file was changed elsewhere since it was opened here.")
            answers = [tr("Keep this window's version"), tr("Read the file again")]
            answer = dialogs.ask(self._window, question, answers) if session.is_modified else 1
            if answer is None:
                return False
            if answer == 1:
                session.adopt(text)
        session.save()
        return True

    def new(self) -> None:
        if self.may_leave() and (
            path := dialogs.choose_target(
                self._window, tr("New project"), self._folder / (tr("New project") + SUFFIX)
            )
        ):
            with self._reporting():
                self._session.create(path)

    def new_from_folder(self) -> None:
        if folder := dialogs.choose_folder(
            self._window, tr("New from a folder of data…"), self._folder
        ):
            self._start_with([folder])

    def _start_with(self, paths: list[Path]) -> None:
        """The project is made beside the data, or in Documents if that place is read-only."""
        folder = paths[0] if paths[0].is_dir() else paths[0].parent
        name = (folder.name or tr("New project")) + SUFFIX
        if self.may_leave():
            with self._reporting():
                try:
                    self._session.create(free_name(folder / name))
                except ProblemsError:
                    self._session.create(free_name(documents() / name))
                self.add_files(paths)

    def open(self, path: Path | None = None) -> None:
        path = path or dialogs.choose_file(
            self._window, tr("Open…"), self._folder, f"*{SUFFIX} *{PACK_SUFFIX}"
        )
        if path and path.suffix.lower() == PACK_SUFFIX:
            self._session.jobs.submit(
                Job(
                    work.unpack,
                    (path, free_name(documents() / path.stem)),
                    self.open,
                    tr("Unpacking"),
                )
            )
        elif path and self.may_leave():
            with self._reporting():
                self._session.open(path)

    def open_example(self, name: str) -> None:
        """A copy, which keeps the user's changes until it is deleted."""
        folder = documents() / "examples" / name
        with self._reporting():
            self.open(
                folder / PROJECT_FILE
                if (folder / PROJECT_FILE).exists()
                else copy_example(name, free_name(folder))
            )

    def drop(self, paths: list[Path]) -> None:
        if paths[0].suffix.lower() in (SUFFIX, PACK_SUFFIX):
            self.open(paths[0])
        elif self._session.path:
            self.add_files(paths)
        else:
            self._start_with(paths)

    def save(self) -> None:
        with self._reporting():
            self._saved()

    def save_as(self) -> None:
        with self._reporting():
            if self._session.path and (
                path := dialogs.choose_target(self._window, tr("Save as…"), self._session.path)
            ):
                self._session.save(path)

    def run(self) -> None:
        with self._reporting():
            if not self._session.jobs.is_busy and self._saved():
                self._session.run()

    def add_files(self, paths: list[Path], role: str = "", layer: str = "") -> None:
        self._session.jobs.submit(
            Job(
                work.propose,
                (paths,),
                partial(self._confirm, paths, role, layer),
                tr("Looking at the files"),
            )
        )

    def _confirm(self, paths: list[Path], role: str, layer: str, proposals: list[Proposal]) -> None:
        from gui.tabs.drop_dialog import DropDialog, placed

        # Chosen for a known place: what cannot be read there is for the health check to say.
        if role:
            proposals = proposals or [Proposal(path, role, (role,)) for path in paths]
            for each in proposals:
                each.role, each.roles = role, (role,)
        if not proposals:
            dialogs.tell(self._window, tr("No raster, polygon or table was found there."))
        elif role and len(proposals) == len(paths) and role not in proposals[0].questions:
            self._place([placed(each, role) for each in proposals], layer)
        else:
            dialog = DropDialog(self._window, proposals)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.accepted.connect(lambda: self._place(dialog.placed(), layer))
            dialog.open()

    def _place(self, files: list[Placed], layer: str) -> None:
        from engine.assist.roles import changes_for

        changes = changes_for(files, self._session.document)
        if layer and changes:
            changes = {("zones", layer): next(iter(changes.values()))}
        self._session.change(changes)
        key: Key = next(iter(changes), ())
        self.files_added.emit(
            ".".join(map(str, key[:2])) if len({each[:2] for each in changes}) == 1 else ""
        )

    def relink(self) -> None:
        def apply(changes: dict[Key, str]) -> None:
            self._session.change(changes)
            self._session.said.emit(tr("{count} missing file(s) were found.", count=len(changes)))

        if folder := dialogs.choose_folder(self._window, tr("Find moved files…"), self._folder):
            self._session.jobs.submit(
                Job(work.relinks, (self._session.source, folder), apply, tr("Looking at the files"))
            )

    def template(self, kind: str) -> None:
        if path := dialogs.choose_target(
            self._window,
            tr("Save the template"),
            free_name(dialogs.named(self._folder, tr(TEMPLATES[kind]), ".xlsx")),
        ):
            self._session.write_file(work.template, self._session.source, kind, path)

    def pack(self) -> None:
        project = self._session.path
        with self._reporting():
            if (
                project
                and self._saved()
                and (
                    path := dialogs.choose_target(
                        self._window, tr("Pack with its data…"), project.with_suffix(PACK_SUFFIX)
                    )
                )
            ):
                self._session.write_file(work.pack, project, path)

    def export_tables(self) -> None:
        results = self._session.results
        if results and dialogs.may_use_results(self._window, self._session.is_stale):
            suggested = dialogs.named(
                self._folder, results.summary["name"] or tr("Results"), ".xlsx"
            )
            if path := dialogs.choose_target(self._window, tr("Export tables…"), suggested):
                self._session.write_file(work.workbook, results, path)

    def write_report(self) -> None:
        if self._session.results and dialogs.may_use_results(self._window, self._session.is_stale):
            self._session.write_file(work.report, self._session.results.folder)

    def show_results_folder(self) -> None:
        if self._session.results:
            dialogs.open_outside(self._session.results.folder)
