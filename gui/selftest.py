"""Opens the real window, runs the demo county through it, and exports everything."""

import math
import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from engine.core.i18n import tr
from gui import work
from gui.app import start_application
from gui.window import INPUTS, PARAMETERS, RESULTS, MainWindow

_PATIENCE_S = 600


class SelfTestError(Exception):
    pass


def wait_until(condition: Callable[[], object], seconds: float = _PATIENCE_S) -> None:
    deadline = time.monotonic() + seconds
    while True:
        loop = QEventLoop()
        QTimer.singleShot(60, loop.quit)
        loop.exec()
        if condition():
            return
        if time.monotonic() > deadline:
            raise SelfTestError("timed out")


def _exercise(window: MainWindow, folder: Path, failures: list[str]) -> None:
    session = window.session

    def require(condition: Callable[[], object], what: str) -> None:
        wait_until(lambda: session.is_settled)
        if failures or not condition():
            raise SelfTestError("\n".join([what, *failures, *map(str, session.review.problems)]))

    window.commands.open_example("demo")
    inputs = window.show_tab(INPUTS)
    require(lambda: inputs.page.preview.picture is not None, "preview")
    window.show_tab(PARAMETERS)
    window.menus.run_button.click()
    require(lambda: session.results, "run")
    tab = window.show_tab(RESULTS)
    require(lambda: tab.map.pictures.colours is not None, "map")
    results = session.results
    assert results is not None
    sums = [
        sum(row.get("soil_loss_t", 0.0) for row in zones.values())
        for zones in results.summary["zones"].values()
    ]
    require(
        lambda: all(
            total > 0 and math.isclose(total, results.summary["totals"]["soil_loss_t"])
            for total in sums
        ),
        "totals",
    )
    tab.side.setCurrentWidget(tab.charts)
    require(lambda: not tab.charts.picture.pixmap().isNull(), "chart")
    window.commands.write_report()
    session.write_file(work.workbook, results, folder / "tables.xlsx")
    session.write_file(work.map_file, results, tab.map.layers.value, None, folder / "map.png")
    session.write_file(work.chart_file, results, tab.charts.choices.value, folder / "chart.png")
    session.write_file(work.template, session.source, "statistics", folder / "template.xlsx")
    session.write_file(work.pack, session.path, folder / "demo.qypack")
    files = [
        folder / name
        for name in ("tables.xlsx", "map.png", "chart.png", "template.xlsx", "demo.qypack")
    ]
    files += [results.folder / name for name in ("report.docx", "report.pdf", "zones.gpkg")]
    require(lambda: all(file.is_file() and file.stat().st_size for file in files), "exports")
    window.show_help()
    require(lambda: window.help and window.help.browser.toPlainText(), "manual")


def selftest(arguments: list[str]) -> int:
    if sys.platform == "linux" and not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    ):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    failures: list[str] = []
    sys.excepthook = lambda *failure: failures.append("".join(traceback.format_exception(*failure)))
    with tempfile.TemporaryDirectory(prefix="qingyuan-", ignore_cleanup_errors=True) as scratch:
        os.environ["QINGYUAN_HOME"] = scratch
        start_application(arguments)
        window = MainWindow()
        window.session.jobs.crashed.connect(failures.append)
        window.session.jobs.failed.connect(lambda problems: failures.extend(map(str, problems)))
        window.show()
        try:
            _exercise(window, Path(scratch), failures)
        except Exception:
            print(tr("The self-test failed."), traceback.format_exc(), sep="\n", file=sys.stderr)
            return 1
        finally:
            window.session.shut_down()
            window.close()
    print(tr("The self-test passed."))
    return 0
