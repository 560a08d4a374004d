"""The menu bar and the tool bar, with their shortcuts."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QWidget

from engine.core.i18n import LANGUAGES, language, tr
from engine.core.version import VERSION
from gui import dialogs
from gui.commands import Commands
from gui.session import Session
from gui.user_files import log_file
from gui.widgets.controls import button

# Names of actions.
_NEED_PROJECT = ("save", "save_as", "relink", "pack", "check")
_NEED_RESULTS = ("tables", "report", "folder")


class Menus:
    """Adds the menus and the tool bar to a window. `actions` holds their entries by name."""

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        commands: Commands,
        *,
        tab_titles: Sequence[str],
        show_tab: Callable[[int], None],
        show_start_page: Callable[[], None],
        show_manual: Callable[[], None],
        switch_language: Callable[[str], None],
    ) -> None:
        self._window = window
        self._session = session
        self._commands = commands
        self.actions: dict[str, QAction] = {}
        self.run_button = button(tr("Compute"), commands.run, "primary")
        self.run_button.setToolTip("F5")
        self._add_file_menu(show_start_page)
        self._add_edit_menu()
        self._add_compute_menu()
        self._add_view_menu(tab_titles, show_tab, switch_language)
        self._add_help_menu(show_manual)
        self._add_tool_bar()

    def _add(
        self, menu: QMenu, name: str, title: str, command: Callable[[], object], shortcut: str = ""
    ) -> QAction:
        action = menu.addAction(title)
        action.setShortcut(QKeySequence(shortcut))
        action.setToolTip(f"{title.rstrip('…')}  {shortcut}".strip())
        action.triggered.connect(lambda: command())  # without Qt's argument `checked`
        self.actions[name] = action
        return action

    def _add_file_menu(self, show_start_page: Callable[[], None]) -> None:
        commands = self._commands
        menu = self._window.menuBar().addMenu(tr("&File"))
        self._add(menu, "new", tr("New…"), commands.new, "Ctrl+N")
        self._add(menu, "from_folder", tr("New from a folder of data…"), commands.new_from_folder)
        self._add(menu, "open", tr("Open…"), commands.open, "Ctrl+O")
        self._add(menu, "start", tr("Examples and recent projects"), show_start_page)
        menu.addSeparator()
        self._add(menu, "save", tr("Save"), commands.save, "Ctrl+S")
        self._add(menu, "save_as", tr("Save as…"), commands.save_as, "Ctrl+Shift+S")
        self._add(menu, "pack", tr("Pack with its data…"), commands.pack)
        self._add(menu, "relink", tr("Find moved files…"), commands.find_moved_files)
        menu.addSeparator()
        self._add(menu, "quit", tr("Quit"), self._window.close, "Ctrl+Q")

    def _add_edit_menu(self) -> None:
        menu = self._window.menuBar().addMenu(tr("&Edit"))
        self._add(menu, "undo", tr("Undo"), self._session.undo_stack.undo, "Ctrl+Z")
        self._add(menu, "redo", tr("Redo"), self._session.undo_stack.redo, "Ctrl+Y")

    def _add_compute_menu(self) -> None:
        commands = self._commands
        menu = self._window.menuBar().addMenu(tr("&Compute"))
        self._add(menu, "check", tr("Check again"), self._session.check, "F7")
        self._add(menu, "run", tr("Compute"), commands.run, "F5")
        self._add(menu, "cancel", tr("Stop"), self._session.jobs.cancel, "Esc")
        menu.addSeparator()
        self._add(menu, "tables", tr("Export tables…"), commands.export_tables, "Ctrl+E")
        self._add(menu, "report", tr("Write the report"), commands.write_report, "Ctrl+R")
        self._add(menu, "folder", tr("Results folder"), commands.show_results_folder)

    def _add_view_menu(
        self,
        tab_titles: Sequence[str],
        show_tab: Callable[[int], None],
        switch_language: Callable[[str], None],
    ) -> None:
        menu = self._window.menuBar().addMenu(tr("&View"))
        for number, title in enumerate(tab_titles):
            self._add(menu, f"tab{number}", title, partial(show_tab, number), f"Ctrl+{number + 1}")
        menu.addSeparator()
        for code, name in LANGUAGES.items():
            action = self._add(menu, code, name, partial(switch_language, code))
            action.setCheckable(True)
            action.setChecked(code == language())

    def _add_help_menu(self, show_manual: Callable[[], None]) -> None:
        menu = self._window.menuBar().addMenu(tr("&Help"))
        self._add(menu, "help", tr("Manual"), show_manual, "F1")
        self._add(menu, "log", tr("Show the log, for a bug report"), _show_log_folder)
        about = tr(
            "Qingyuan {version}. Free software under the MIT licence. It works without a "
            "network, and sends nothing anywhere.",
            version=VERSION,
        )
        self._add(menu, "about", tr("About"), partial(dialogs.tell, self._window, about))

    def _add_tool_bar(self) -> None:
        bar = self._window.addToolBar(tr("Tools"))
        bar.setObjectName("tools")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        for group in (("new", "open", "save"), ("undo", "redo")):
            bar.addActions([self.actions[name] for name in group])
            bar.addSeparator()
        bar.addWidget(self.run_button)
        bar.addSeparator()
        bar.addActions([self.actions[name] for name in _NEED_RESULTS])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        bar.addAction(self.actions["help"])

    def refresh(self) -> None:
        """Enables the entries that can be used now, and disables the others."""
        session = self._session
        has_project = session.path is not None
        is_busy = session.jobs.is_busy
        for name in _NEED_PROJECT:
            self.actions[name].setEnabled(has_project)
        for name in _NEED_RESULTS:
            self.actions[name].setEnabled(session.results is not None and not is_busy)
        self.actions["run"].setEnabled(has_project and not is_busy)
        self.run_button.setEnabled(has_project and not is_busy)
        self.actions["cancel"].setEnabled(is_busy)
        self.actions["undo"].setEnabled(session.undo_stack.canUndo())
        self.actions["redo"].setEnabled(session.undo_stack.canRedo())


def _show_log_folder() -> None:
    dialogs.open_on_desktop(log_file().parent)
