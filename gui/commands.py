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
from engine.core.publishing.manifest import free_name
from engine.examples import PROJECT_FILE, copy_example
from engine.project.document import PACK_SUFFIX, SUFFIX
from gui import dialogs
from gui.session import Session
from gui.user_files import documents_folder
from gui.worker import tasks
from gui.worker.job_queue import Job

if TYPE_CHECKING:
    from engine.assist.roles import AssignedFile


class Commands(QObject):
    """The user's commands: each asks what it needs in a dialog, and then acts on the session."""

    files_added = Signal(str)  # the input to show, such as "inputs.dem"; empty for several

    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._window = window
        self._session = session

    @contextmanager
    def _user_action(self) -> Iterator[None]:
        """Stores what is still being typed, and shows any problem of the action in a dialog."""
        if focused := QApplication.focusWidget():
            focused.clearFocus()  # an editor stores its text on losing focus; a shortcut leaves it
        try:
            yield
        except ProblemsError as failure:
            dialogs.show_problems(self._window, failure.problems)

    @property
    def _dialog_folder(self) -> Path:
        """The folder in which file dialogs start."""
        if self._session.path:
            return self._session.path.parent
        documents = documents_folder()
        return documents if documents.is_dir() else documents.parent

    def may_close_project(self) -> bool:
        """Asks about running work and unsaved changes. False if the project must stay open."""
        with self._user_action():
            if self._session.jobs.is_busy:
                question = tr("Work is still going on. Stop it?")
                if not dialogs.confirm(self._window, question, tr("Stop")):
                    return False
            if not self._session.is_modified:
                return True
            question = tr("Save the changes to this project?")
            answer = dialogs.ask(self._window, question, [tr("Save"), tr("Do not save")])
            if answer == 0:
                return self._save_unless_cancelled()
            return answer is not None
        return False  # saving failed

    def _save_unless_cancelled(self) -> bool:
        """Saves, but asks before replacing what another program has saved. False on Cancel."""
        session = self._session
        other_text = session.text_saved_elsewhere()
        if other_text is not None and session.is_modified:
            question = tr("The project file was changed elsewhere since it was opened here.")
            answers = [tr("Keep this window's version"), tr("Read the file again")]
            answer = dialogs.ask(self._window, question, answers)
            if answer is None:
                return False
            if answer == 1:
                session.reload(other_text)
        elif other_text is not None:
            session.reload(other_text)
        session.save()
        return True

    def new(self) -> None:
        if not self.may_close_project():
            return
        suggested = self._dialog_folder / (tr("New project") + SUFFIX)
        if path := dialogs.choose_save_path(self._window, tr("New project"), suggested):
            with self._user_action():
                self._session.create(path)

    def new_from_folder(self) -> None:
        title = tr("New from a folder of data…")
        if folder := dialogs.choose_folder(self._window, title, self._dialog_folder):
            self._new_from_files([folder])

    def _new_from_files(self, paths: list[Path]) -> None:
        """Makes a project beside the data, or in Documents if that place is read-only."""
        folder = paths[0] if paths[0].is_dir() else paths[0].parent
        name = (folder.name or tr("New project")) + SUFFIX
        if self.may_close_project():
            with self._user_action():
                try:
                    self._session.create(free_name(folder / name))
                except ProblemsError:
                    self._session.create(free_name(documents_folder() / name))
                self.add_files(paths)

    def open(self, path: Path | None = None) -> None:
        """Opens a project or a packed project. Without a path, the user chooses the file."""
        if path is None:
            patterns = f"*{SUFFIX} *{PACK_SUFFIX}"
            path = dialogs.choose_file(self._window, tr("Open…"), self._dialog_folder, patterns)
        if path is None:
            return
        if path.suffix.lower() == PACK_SUFFIX:
            folder = free_name(documents_folder() / path.stem)
            job = Job(tasks.unpack_project, (path, folder), self.open, tr("Unpacking"))
            self._session.jobs.submit(job)
        elif self.may_close_project():
            with self._user_action():
                self._session.open(path)

    def open_example(self, name: str) -> None:
        """Opens the user's own copy of an example, which is made the first time."""
        folder = documents_folder() / "examples" / name
        with self._user_action():
            project = folder / PROJECT_FILE
            if not project.exists():
                project = copy_example(name, free_name(folder))
            self.open(project)

    def drop(self, paths: list[Path]) -> None:
        """Opens a dropped project, or adds dropped data to the open project or to a new one."""
        paths = list(map(dialogs.chosen, paths))
        if paths[0].suffix.lower() in (SUFFIX, PACK_SUFFIX):
            self.open(paths[0])
        elif self._session.path:
            self.add_files(paths)
        else:
            self._new_from_files(paths)

    def save(self) -> None:
        with self._user_action():
            self._save_unless_cancelled()

    def save_as(self) -> None:
        with self._user_action():
            if self._session.path is None:
                return
            if path := dialogs.choose_save_path(self._window, tr("Save as…"), self._session.path):
                self._session.save(path)

    def run(self) -> None:
        """Saves the project and computes it."""
        with self._user_action():
            if not self._session.jobs.is_busy and self._save_unless_cancelled():
                self._session.run()

    def add_files(self, paths: list[Path], role: str = "", layer: str = "") -> None:
        """Has the worker guess what the files are, and then adds them to the project.

        `role` is the input that they were chosen for, if any; `layer` is a zone layer to replace.
        """
        confirm = partial(self._confirm_roles, paths, role, layer)
        job = Job(tasks.propose_roles, (paths,), confirm, tr("Looking at the files"))
        self._session.jobs.submit(job)

    def _confirm_roles(
        self, paths: list[Path], role: str, layer: str, proposals: list[Proposal]
    ) -> None:
        """Shows the guesses to the user, unless there is nothing to ask."""
        from engine.assist.roles import assigned
        from gui.drop_dialog import DropDialog

        if role:
            # The user has said what the files are. If they cannot be read so, the check will tell.
            has_role = [each for each in proposals if role in each.roles or each.path in paths]
            proposals = has_role or [Proposal(path, role, (role,)) for path in paths]
            for proposal in proposals:
                proposal.role, proposal.doubt = role, ""
                proposal.roles = (role,)
        if not proposals:
            dialogs.tell(self._window, tr("No raster, polygon or table was found there."))
        elif role and len(proposals) == len(paths) and role not in proposals[0].questions:
            self._add_to_project(
                [assigned(each, role, is_chosen=True) for each in proposals], layer
            )
        else:
            dialog = DropDialog(self._window, proposals)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.accepted.connect(lambda: self._add_to_project(dialog.assigned_files(), layer))
            dialog.open()

    def _add_to_project(self, files: list[AssignedFile], layer: str) -> None:
        from engine.assist.roles import changes_for

        changes = changes_for(files, self._session.document)
        if layer and changes:
            layer_settings = next(iter(changes.values()))
            changes = {("zones", layer): layer_settings}
        self._session.change(changes)
        changed_inputs = {key[:2] for key in changes}
        if len(changed_inputs) == 1:
            self.files_added.emit(".".join(map(str, changed_inputs.pop())))
        else:
            self.files_added.emit("")

    def find_moved_files(self) -> None:
        """Searches a folder that the user chooses for the project's missing files."""
        session = self._session

        def use_new_paths(changes: dict[Key, str]) -> None:
            session.change(changes)
            message = tr("{count} missing file(s) were found.", count=len(changes))
            session.status_message.emit(message)

        folder = dialogs.choose_folder(self._window, tr("Find moved files…"), self._dialog_folder)
        if folder:
            title = tr("Looking at the files")
            job = Job(tasks.find_moved_files, (session.snapshot, folder), use_new_paths, title)
            session.jobs.submit(job)

    def save_template(self, kind: str) -> None:
        """Saves a workbook for the user to fill in; `kind` is a key of `TEMPLATES`."""
        suggested = dialogs.safe_path(self._dialog_folder, tr(TEMPLATES[kind]), ".xlsx")
        path = dialogs.choose_save_path(self._window, tr("Save the template"), free_name(suggested))
        if path:
            self._session.write_file(tasks.write_template, (self._session.snapshot, kind), path)

    def pack(self) -> None:
        """Saves the project, and packs it with its data into one file."""
        project = self._session.path
        with self._user_action():
            if project is None or not self._save_unless_cancelled():
                return
            suggested = project.with_suffix(PACK_SUFFIX)
            if path := dialogs.choose_save_path(self._window, tr("Pack with its data…"), suggested):
                self._session.write_file(tasks.pack_project, (project,), path)

    def export_tables(self) -> None:
        results = self._session.results
        if results and dialogs.may_use_results(self._window, self._session.is_stale):
            name = results.summary.name or tr("Results")
            suggested = dialogs.safe_path(self._dialog_folder, name, ".xlsx")
            if path := dialogs.choose_save_path(self._window, tr("Export tables…"), suggested):
                self._session.write_file(tasks.export_tables, (results,), path)

    def write_report(self) -> None:
        if self._session.results and dialogs.may_use_results(self._window, self._session.is_stale):
            self._session.write_file(tasks.write_report, (), self._session.results.folder)

    def show_results_folder(self) -> None:
        if self._session.results:
            dialogs.open_on_desktop(self._session.results.folder)
