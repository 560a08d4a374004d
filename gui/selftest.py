"""Opens the real window, runs the demo county through it, and exports everything."""

import math
import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from engine.core.i18n import tr
from engine.core.publishing.scratch import temporary_folder
from engine.results.reader import Results
from gui.app import start_application
from gui.window import INPUTS, PARAMETERS, RESULTS, MainWindow
from gui.worker import tasks

_TIMEOUT_S = 600


class SelfTestError(Exception):
    """A step of the self-test did not give what it should."""


def wait_until(condition: Callable[[], object], seconds: float = _TIMEOUT_S) -> None:
    """Lets the window work until the condition is true."""
    deadline = time.monotonic() + seconds
    while True:
        loop = QEventLoop()
        QTimer.singleShot(60, loop.quit)
        loop.exec()
        if condition():
            return
        if time.monotonic() > deadline:
            raise SelfTestError("timed out")


class _SelfTest:
    """The steps of the test. `failures` fills up with whatever goes wrong in the background."""

    def __init__(self, window: MainWindow, failures: list[str]) -> None:
        self._window = window
        self._session = window.session
        self._failures = failures

    def run(self, export_folder: Path) -> None:
        results = self._compute_demo()
        self._view_results(results)
        self._export_everything(results, export_folder)
        self._window.show_manual()
        manual = self._window.manual
        self._require("manual", lambda: manual and manual.browser.toPlainText())

    def _require(self, step: str, condition: Callable[[], object]) -> None:
        """Waits for all work to end, and fails the test unless the condition then holds."""
        wait_until(lambda: self._session.is_idle)
        if self._failures or not condition():
            problems = [str(problem) for problem in self._session.review.problems]
            raise SelfTestError("\n".join([step, *self._failures, *problems]))

    def _compute_demo(self) -> Results:
        window = self._window
        window.commands.open_example("demo")
        window.show_tab(INPUTS)
        self._require("preview", lambda: window.inputs_tab.page.preview.picture is not None)
        window.show_tab(PARAMETERS)
        window.menus.run_button.click()
        self._require("run", lambda: self._session.results)
        assert self._session.results is not None
        return self._session.results

    def _view_results(self, results: Results) -> None:
        self._window.show_tab(RESULTS)
        tab = self._window.results_tab
        self._require("map", lambda: tab.map.pictures.colours is not None)
        self._require("totals", lambda: _zones_add_up(results))
        tab.side_tabs.setCurrentWidget(tab.charts)
        self._require("chart", lambda: not tab.charts.picture.pixmap().isNull())

    def _export_everything(self, results: Results, folder: Path) -> None:
        session = self._session
        layer = self._window.results_tab.map.layers.value
        chart = self._window.results_tab.charts.choices.value
        assert layer is not None and chart is not None and session.path is not None
        self._window.commands.write_report()
        session.write_file(tasks.export_tables, (results,), folder / "tables.xlsx")
        session.write_file(tasks.export_map, (results, layer, None), folder / "map.png")
        session.write_file(tasks.export_chart, (results, chart), folder / "chart.png")
        session.write_file(
            tasks.write_template, (session.snapshot, "statistics"), folder / "template.xlsx"
        )
        session.write_file(tasks.pack_project, (session.path,), folder / "demo.qypack")
        exports = ("tables.xlsx", "map.png", "chart.png", "template.xlsx", "demo.qypack")
        files = [folder / name for name in exports]
        files += [results.folder / name for name in ("report.docx", "report.pdf", "zones.gpkg")]
        self._require(
            "exports", lambda: all(file.is_file() and file.stat().st_size for file in files)
        )


def _zones_add_up(results: Results) -> bool:
    """Whether, in every zone layer, the zones' soil loss adds up to the total."""
    total_t = results.summary.totals.soil_loss_t or 0.0
    for zones in results.summary.zones.values():
        layer_t = sum(zone.soil_loss_t or 0.0 for zone in zones.values())
        if not (layer_t > 0 and math.isclose(layer_t, total_t)):
            return False
    return True


def selftest(arguments: list[str]) -> int:
    """Runs the self-test in a temporary folder, and returns the exit code."""
    has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and not has_screen:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    failures: list[str] = []
    sys.excepthook = lambda *failure: failures.append("".join(traceback.format_exception(*failure)))
    with temporary_folder() as scratch:
        os.environ["QINGYUAN_HOME"] = str(scratch)
        start_application(arguments)
        window = MainWindow()
        window.session.jobs.crashed.connect(failures.append)
        window.session.jobs.failed.connect(lambda problems: failures.extend(map(str, problems)))
        window.show()
        try:
            _SelfTest(window, failures).run(scratch)
        except Exception:
            print(tr("The self-test failed."), traceback.format_exc(), sep="\n", file=sys.stderr)
            return 1
        finally:
            window.session.shut_down()
            window.close()
    print(tr("The self-test passed."))
    return 0
