"""The menu bar and the tool bar, with their shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from engine.core.i18n import LANGUAGES, language, tr
from engine.core.version import VERSION
from gui import dialogs
from gui.home import log_file
from gui.widgets.basic import button

if TYPE_CHECKING:
    from gui.window import MainWindow

_NEED_PROJECT = ("save", "save_as", "relink", "pack", "check", "run")
_NEED_RESULTS = ("tables", "report", "folder")


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        commands, session, bar = window.commands, window.session, window.menuBar()
        file = bar.addMenu(tr("&File"))
        self._add(file, "new", tr("New…"), commands.new, "Ctrl+N")
        self._add(file, "from_folder", tr("New from a folder of data…"), commands.new_from_folder)
        self._add(file, "open", tr("Open…"), commands.open, "Ctrl+O")
        self._add(file, "start", tr("Examples and recent projects"), window.show_start_page)
        file.addSeparator()
        self._add(file, "save", tr("Save"), commands.save, "Ctrl+S")
        self._add(file, "save_as", tr("Save as…"), commands.save_as, "Ctrl+Shift+S")
        self._add(file, "pack", tr("Pack with its data…"), commands.pack)
        self._add(file, "relink", tr("Find moved files…"), commands.relink)
        file.addSeparator()
        self._add(file, "quit", tr("Quit"), window.close, "Ctrl+Q")
        edit = bar.addMenu(tr("&Edit"))
        self._add(edit, "undo", tr("Undo"), session.undo_stack.undo, "Ctrl+Z")
        self._add(edit, "redo", tr("Redo"), session.undo_stack.redo, "Ctrl+Y")
        results = bar.addMenu(tr("&Compute"))
        self._add(results, "check", tr("Check again"), session.check, "F7")
        self._add(results, "run", tr("Compute"), commands.run, "F5")
        self._add(results, "cancel", tr("Stop"), session.jobs.cancel, "Esc")
        results.addSeparator()
        self._add(results, "tables", tr("Export tables…"), commands.export_tables, "Ctrl+E")
        self._add(results, "report", tr("Write the report"), commands.write_report, "Ctrl+R")
        self._add(results, "folder", tr("Results folder"), commands.show_results_folder)
        self._add_view_and_help()
        self._add_tool_bar()

    def _add(
        self, menu: QMenu, name: str, title: str, work: Callable[[], object], shortcut: str = ""
    ) -> QAction:
        action = self.actions[name] = menu.addAction(title)
        action.setShortcut(QKeySequence(shortcut))
        action.setToolTip(f"{title.rstrip('…')}  {shortcut}".strip())
        action.triggered.connect(lambda: work())
        return action

    def _add_view_and_help(self) -> None:
        window = self._window
        view = window.menuBar().addMenu(tr("&View"))
        for n in range(window.tabs.count()):
            self._add(
                view,
                f"tab{n}",
                window.tabs.tabText(n),
                partial(window.show_tab, n),
                f"Ctrl+{n + 1}",
            )
        view.addSeparator()
        for code, name in LANGUAGES.items():
            action = self._add(view, code, name, partial(window.switch_language, code))
            action.setCheckable(True)
            action.setChecked(code == language())
        assistance = window.menuBar().addMenu(tr("&Help"))
        self._add(assistance, "help", tr("Manual"), window.show_help, "F1")
        self._add(
            assistance,
            "log",
            tr("Show the log, for a bug report"),
            lambda: dialogs.open_outside(log_file().parent),
        )
        about = tr(
            "Qingyuan {version}. Free software under the MIT licence. It works without a "
            "network, and sends nothing anywhere.",
            version=VERSION,
        )
        self._add(assistance, "about", tr("About"), lambda: dialogs.tell(window, about))

    def _add_tool_bar(self) -> None:
        bar = self._window.addToolBar(tr("Tools"))
        bar.setObjectName("tools")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        for group in (("new", "open", "save"), ("undo", "redo")):
            bar.addActions([self.actions[name] for name in group])
            bar.addSeparator()
        self.run_button = button(tr("Compute"), self._window.commands.run, "primary")
        self.run_button.setToolTip("F5")
        bar.addWidget(self.run_button)
        bar.addSeparator()
        bar.addActions([self.actions[name] for name in _NEED_RESULTS])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        bar.addAction(self.actions["help"])

    def refresh(self) -> None:
        session = self._window.session
        is_free = not session.jobs.is_busy
        enabled = dict.fromkeys(_NEED_PROJECT, session.path is not None) | dict.fromkeys(
            _NEED_RESULTS, session.results is not None and is_free
        )
        enabled |= {
            "run": enabled["run"] and is_free,
            "cancel": not is_free,
            "undo": session.undo_stack.canUndo(),
            "redo": session.undo_stack.canRedo(),
        }
        for name, is_enabled in enabled.items():
            self.actions[name].setEnabled(is_enabled)
        self.run_button.setEnabled(enabled["run"])
