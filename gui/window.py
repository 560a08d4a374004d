"""The main window: four tabs over one session. A tab is built when it is first shown."""

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabWidget

from engine.core.i18n import language, msg, tr
from engine.core.problems import Key
from gui import dialogs, work
from gui.commands import Commands
from gui.help import HelpWindow
from gui.home import preferences
from gui.jobs import Job
from gui.menus import Menus
from gui.session import Session
from gui.status_bar import StatusBar
from gui.tabs.start_page import StartPage
from gui.widgets.basic import Holder

PROJECT, INPUTS, PARAMETERS, RESULTS = range(4)
_TITLES = (msg("Project"), msg("Input layers"), msg("Parameters"), msg("Results"))


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = session = Session(self)
        self.commands = Commands(self, session)
        self.next_language: str | None = None  # set when the window closes to open again in it
        self.last_project: Path | None = None
        self.help: HelpWindow | None = None
        self._holders = [Holder() for _ in _TITLES]
        self._first_tab, self.tabs = QStackedWidget(), QTabWidget()
        self._first_tab.addWidget(self._start_page())
        self._first_tab.addWidget(self._holders[PROJECT])
        self.tabs.tabBar().setObjectName("main")
        for page, title in zip([self._first_tab, *self._holders[1:]], _TITLES, strict=True):
            self.tabs.addTab(page, tr(title))
        self.setCentralWidget(self.tabs)
        self.menus, self.status = Menus(self), StatusBar(session)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._connect()
        self.resize(1340, 700)
        if saved := preferences().value("geometry"):
            self.restoreGeometry(saved)
        self._refresh()
        QTimer.singleShot(50, self, self._warm_up)

    def _warm_up(self) -> None:
        """Once the window is seen, loads what its tabs need, other than Qt's own modules."""
        self.session.jobs.submit(Job(work.warm_up))
        for name in (
            "engine.catalogue",
            "engine.results.map_reader",
            "engine.report.text.cell_explanation",
        ):
            self.session.background.request(name, partial(import_module, name), lambda _: None)

    def _start_page(self) -> StartPage:
        page, commands = StartPage(), self.commands
        page.new_wanted.connect(commands.new)
        page.folder_wanted.connect(commands.new_from_folder)
        page.open_wanted.connect(commands.open)
        page.example_wanted.connect(commands.open_example)
        page.project_wanted.connect(commands.open)
        return page

    def _connect(self) -> None:
        session = self.session
        for signal in (
            session.changed,
            session.reviewed,
            session.results_changed,
            session.jobs.busy_changed,
            session.undo_stack.indexChanged,
            session.undo_stack.cleanChanged,
        ):
            signal.connect(self._refresh)
        session.opened.connect(lambda: self.show_tab(PROJECT))
        session.run_ended.connect(self._after_run)
        session.polygon_wanted.connect(self._draw_polygon)
        session.jobs.failed.connect(lambda problems: dialogs.show_problems(self, problems))
        session.jobs.crashed.connect(lambda details: dialogs.show_crash(self, details))
        self.commands.files_added.connect(self.visit)
        self.status.verdict_clicked.connect(lambda: self.show_tab(PROJECT))
        self.tabs.currentChanged.connect(self.tab)

    def tab(self, number: int) -> Any:
        if self._holders[number].held is None and self.session.path:
            self._holders[number].hold(self._built(number))
        return self._holders[number].held

    def _built(self, number: int) -> Any:
        """Imported here, so that the first paint waits for none of them."""
        tab: Any
        if number == PROJECT:
            from gui.tabs.project_tab import ProjectTab

            tab = ProjectTab(self.session)
            tab.visited.connect(self.visit)
        elif number == INPUTS:
            from gui.tabs.inputs_tab import InputsTab

            tab = InputsTab(self.session)
            tab.files_wanted.connect(self.commands.add_files)
            tab.template_wanted.connect(self.commands.template)
        elif number == PARAMETERS:
            from gui.tabs.parameters_tab import ParametersTab

            tab = ParametersTab(self.session)
        else:
            from gui.tabs.results_tab import ResultsTab

            tab = ResultsTab(self.session)
            tab.run_wanted.connect(self.commands.run)
            tab.visited.connect(self.visit)
        return tab

    def show_tab(self, number: int) -> Any:
        if self.session.path:
            self._refresh()
            self._first_tab.setCurrentIndex(1)
            self.tab(PROJECT)
            self.tabs.setCurrentIndex(number)
        return self.tab(number)

    def show_start_page(self) -> None:
        self._first_tab.setCurrentIndex(0)
        self.tabs.setCurrentIndex(PROJECT)

    def visit(self, subject: str) -> None:
        """Goes to where the project key is edited."""
        section = subject.partition(".")[0]
        if section in ("", "name", "preset"):
            self.show_tab(PROJECT)
        else:
            self.show_tab(INPUTS if section in ("inputs", "zones") else PARAMETERS).visit(subject)

    def _draw_polygon(self, key: Key) -> None:
        if self.session.results and self.session.results.summary["rasters"]:
            self.show_tab(RESULTS).draw_polygon(key)
        else:
            dialogs.tell(
                self,
                tr(
                    "A polygon is drawn on the map of the results. Compute a project that has a "
                    "DEM or a land-use map first."
                ),
            )

    def _after_run(self, succeeded: bool) -> None:
        self.show_tab(RESULTS if succeeded else PROJECT)
        self.status.say(
            tr("Done") if succeeded else tr("Nothing was computed. Earlier results are unchanged.")
        )

    def _refresh(self) -> None:
        session = self.session
        for number in (INPUTS, PARAMETERS, RESULTS):
            self.tabs.setTabEnabled(number, session.path is not None)
        self.tabs.setTabText(RESULTS, tr("Results (stale)") if session.is_stale else tr("Results"))
        name = f"{session.get(('name',)) or session.path.stem}[*] — " if session.path else "[*]"
        self.setWindowTitle(name + tr("Qingyuan"))
        self.setWindowModified(session.is_modified)
        self.menus.refresh()

    def show_help(self) -> None:
        self.help = self.help or HelpWindow(self)
        self.help.show_chapter(self.tabs.currentIndex() + 1 if self.session.path else 0)

    def switch_language(self, code: str) -> None:
        self.menus.actions[code].setChecked(code == language())
        if code != language():
            self.next_language = code
            if not self.close():
                self.next_language = None

    def changeEvent(self, event: QEvent) -> None:
        """The user may be back from editing a table."""
        super().changeEvent(event)
        is_back = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if is_back and self.tabs.tabText(RESULTS) == tr("Results") and self.session.is_stale:
            self.session.check()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:  # afterwards, so that a question here does not hold up the file manager
            QTimer.singleShot(0, self, lambda: self.commands.drop(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.commands.may_leave())
        if event.isAccepted():
            preferences().setValue("geometry", self.saveGeometry())
            self.last_project = self.session.path
            self.session.shut_down()
