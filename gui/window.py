"""The main window: four tabs over one session."""

from __future__ import annotations

from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabWidget, QWidget

from engine.core.i18n import language, msg, tr
from engine.core.problems import Key
from gui import dialogs
from gui.commands import Commands
from gui.manual_window import ManualWindow
from gui.menus import Menus
from gui.session import Session
from gui.status_bar import StatusBar
from gui.tabs.start_page import StartPage
from gui.user_files import preferences
from gui.widgets.layouts import Holder
from gui.worker import tasks
from gui.worker.job_queue import Job

if TYPE_CHECKING:
    from gui.tabs.inputs.inputs_tab import InputsTab
    from gui.tabs.parameters.parameters_tab import ParametersTab
    from gui.tabs.project_tab import ProjectTab
    from gui.tabs.results.results_tab import ResultsTab

PROJECT, INPUTS, PARAMETERS, RESULTS = range(4)
_TAB_TITLES = (msg("Project"), msg("Input layers"), msg("Parameters"), msg("Results"))
# Slow imports that the tabs need. They are made on the reader thread, so none may import Qt.
_PRELOADED_MODULES = (
    "engine.catalogue",
    "engine.results.map_reader",
    "engine.report.text.cell_explanation",
)


class MainWindow(QMainWindow):
    """Joins the session, menus and tabs. For a quick start, a tab is built when first needed."""

    def __init__(self) -> None:
        super().__init__()
        self.session = Session(self)
        self.commands = Commands(self, self.session)
        self.next_language: str | None = None  # set when the window closes to reopen in it
        self.last_project: Path | None = None  # the project that was open when the window closed
        self.manual: ManualWindow | None = None
        tab_titles = [tr(title) for title in _TAB_TITLES]
        self._add_empty_tabs(tab_titles)
        self.menus = Menus(
            self,
            self.session,
            self.commands,
            tab_titles=tab_titles,
            show_tab=self.show_tab,
            show_start_page=self.show_start_page,
            show_manual=self.show_manual,
            switch_language=self.switch_language,
        )
        self.status = StatusBar(self.session)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self._connect_signals()
        self.resize(1340, 700)
        if geometry := preferences().value("geometry"):
            self.restoreGeometry(geometry)
        self._refresh()
        QTimer.singleShot(50, self, self._warm_up)

    def _add_empty_tabs(self, titles: list[str]) -> None:
        """Adds a holder for each tab. The first tab shows either the start page or the project."""
        self._holders = [Holder() for _ in titles]
        self._first_tab = QStackedWidget()
        self._first_tab.addWidget(self._build_start_page())
        self._first_tab.addWidget(self._holders[PROJECT])
        self.tabs = QTabWidget()
        self.tabs.tabBar().setObjectName("main")
        self.tabs.addTab(self._first_tab, titles[PROJECT])
        for number in (INPUTS, PARAMETERS, RESULTS):
            self.tabs.addTab(self._holders[number], titles[number])
        self.setCentralWidget(self.tabs)

    def _build_start_page(self) -> StartPage:
        page = StartPage()
        page.new_requested.connect(self.commands.new)
        page.new_from_folder_requested.connect(self.commands.new_from_folder)
        page.open_requested.connect(self.commands.open)
        page.example_chosen.connect(self.commands.open_example)
        page.project_chosen.connect(self.commands.open)
        return page

    def _connect_signals(self) -> None:
        session = self.session
        for signal in (
            session.changed,
            session.checked,
            session.results_changed,
            session.jobs.busy_changed,
            session.undo_stack.indexChanged,
            session.undo_stack.cleanChanged,
        ):
            signal.connect(self._refresh)
        session.opened.connect(lambda: self.show_tab(PROJECT))
        session.run_ended.connect(self._after_run)
        session.polygon_requested.connect(self._draw_polygon)
        session.jobs.failed.connect(lambda problems: dialogs.show_problems(self, problems))
        session.jobs.crashed.connect(lambda details: dialogs.show_crash(self, details))
        self.commands.files_added.connect(self.go_to)
        self.status.check_status_clicked.connect(lambda: self.show_tab(PROJECT))
        self.tabs.currentChanged.connect(self.tab)  # builds the tab that is turned to

    def _warm_up(self) -> None:
        """Starts the worker and imports what the tabs will need, once the window is on screen."""
        self.session.jobs.submit(Job(tasks.warm_up, ()))
        for name in _PRELOADED_MODULES:
            self.session.reader_thread.request(name, partial(import_module, name), lambda _: None)

    @cached_property
    def project_tab(self) -> ProjectTab:
        from gui.tabs.project_tab import ProjectTab

        tab = ProjectTab(self.session)
        tab.go_to_requested.connect(self.go_to)
        self._holders[PROJECT].hold(tab)
        return tab

    @cached_property
    def inputs_tab(self) -> InputsTab:
        from gui.tabs.inputs.inputs_tab import InputsTab

        tab = InputsTab(self.session)
        tab.files_chosen.connect(self.commands.add_files)
        tab.template_requested.connect(self.commands.save_template)
        self._holders[INPUTS].hold(tab)
        return tab

    @cached_property
    def parameters_tab(self) -> ParametersTab:
        from gui.tabs.parameters.parameters_tab import ParametersTab

        tab = ParametersTab(self.session)
        self._holders[PARAMETERS].hold(tab)
        return tab

    @cached_property
    def results_tab(self) -> ResultsTab:
        from gui.tabs.results.results_tab import ResultsTab

        tab = ResultsTab(self.session)
        tab.run_requested.connect(self.commands.run)
        tab.go_to_requested.connect(self.go_to)
        self._holders[RESULTS].hold(tab)
        return tab

    def tab(self, number: int) -> QWidget | None:
        """The tab with this number, built now if need be. None while no project is open."""
        if self.session.path is None:
            return None
        if number == PROJECT:
            return self.project_tab
        if number == INPUTS:
            return self.inputs_tab
        if number == PARAMETERS:
            return self.parameters_tab
        return self.results_tab

    def show_tab(self, number: int) -> None:
        """Turns to a tab, if a project is open."""
        if self.session.path:
            self._refresh()
            self._first_tab.setCurrentWidget(self._holders[PROJECT])
            self.tab(PROJECT)  # it has just taken the start page's place, and must not be blank
            self.tabs.setCurrentIndex(number)

    def show_start_page(self) -> None:
        self._first_tab.setCurrentIndex(0)
        self.tabs.setCurrentIndex(PROJECT)

    def go_to(self, subject: str) -> None:
        """Shows the page that edits a part of the project, such as "inputs.dem" or "erosion.r"."""
        section = subject.partition(".")[0]
        if section in ("", "name", "preset"):
            self.show_tab(PROJECT)
        elif section in ("inputs", "zones"):
            self.show_tab(INPUTS)
            self.inputs_tab.go_to(subject)
        else:
            self.show_tab(PARAMETERS)
            self.parameters_tab.go_to(subject)

    def _draw_polygon(self, key: Key) -> None:
        if self.session.results and self.session.results.summary.rasters:
            self.show_tab(RESULTS)
            self.results_tab.draw_polygon(key)
        else:
            message = tr(
                "A polygon is drawn on the map of the results. Compute a project that has a "
                "DEM or a land-use map first."
            )
            dialogs.tell(self, message)

    def _after_run(self, succeeded: bool) -> None:
        if succeeded:
            self.show_tab(RESULTS)
            self.status.show_text(tr("Done"))
        else:
            self.show_tab(PROJECT)
            self.status.show_text(tr("Nothing was computed. Earlier results are unchanged."))

    def _refresh(self) -> None:
        """Brings the tabs' titles, the window's title and the menus up to date."""
        session = self.session
        for number in (INPUTS, PARAMETERS, RESULTS):
            self.tabs.setTabEnabled(number, session.path is not None)
        self.tabs.setTabText(RESULTS, tr("Results (stale)") if session.is_stale else tr("Results"))
        # Qt shows [*] as a star while there are unsaved changes.
        if session.path:
            name = session.get(("name",)) or session.path.stem
            self.setWindowTitle(f"{name}[*] — " + tr("Qingyuan"))
        else:
            self.setWindowTitle("[*]" + tr("Qingyuan"))
        self.setWindowModified(session.is_modified)
        self.menus.refresh()

    def show_manual(self) -> None:
        """Opens the manual at the current tab's chapter. These follow the first, in tab order."""
        if self.manual is None:
            self.manual = ManualWindow(self)
        self.manual.show_chapter(self.tabs.currentIndex() + 1 if self.session.path else 0)

    def switch_language(self, code: str) -> None:
        """Closes the window, for `open_window` to open a new one in this language."""
        self.menus.actions[code].setChecked(code == language())
        if code != language():
            self.next_language = code
            if not self.close():
                self.next_language = None

    def changeEvent(self, event: QEvent) -> None:
        """Checks again when the user comes back from changing an input file in another program."""
        super().changeEvent(event)
        is_back = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if is_back and self.tabs.tabText(RESULTS) == tr("Results") and self.session.is_stale:
            self.session.check()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            # Act after the drop has ended, so that a question does not hold up the file manager.
            QTimer.singleShot(0, self, lambda: self.commands.drop(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.commands.may_close_project())
        if event.isAccepted():
            preferences().setValue("geometry", self.saveGeometry())
            self.last_project = self.session.path
            self.session.shut_down()
