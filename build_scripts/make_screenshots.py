"""Takes screenshots of the real window on the demo county, for the manual and the README.

xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python build_scripts/make_screenshots.py [FOLDER]

Given a folder, it saves a screenshot of every page there instead, for looking over.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from engine.core.assets import ASSETS
from gui.app import start_application
from gui.selftest import wait_until
from gui.window import PARAMETERS, PROJECT, RESULTS, MainWindow

IN_THE_MANUAL = (
    "start",
    "files",
    "project",
    "inputs-landuse",
    "inputs-statistics",
    "parameters-0",
    "results",
    "cell",
    "parameters-11",
    "decisions",
)
DROPPED_FILES = (
    "dem.tif",
    "landuse.tif",
    "landuse.csv",
    "soil.tif",
    "soil.csv",
    "rain.csv",
    "stations.csv",
    "statistics.csv",
    "townships.gpkg",
    "soil_tn.tif",
)
INPUT_PAGES = (
    "inputs.landuse",
    "inputs.dem",
    "inputs.rain",
    "inputs.statistics",
    "inputs.ndvi",
    "zones.townships",
    "zones.subbasins",
)
# A tour works the window, and stops at each screenshot with its name and the widget to take.
Tour = Iterator[tuple[str, QWidget]]


def tour_of_project(window: MainWindow) -> Tour:
    """Opens the demo, and goes through the pages that set it up."""
    from gui.drop_dialog import DropDialog

    yield "start", window
    window.commands.open_example("demo")
    yield "project", window
    window.commands.add_files([ASSETS / "examples/demo" / name for name in DROPPED_FILES])
    wait_until(lambda: window.findChild(DropDialog))
    dialog = window.findChild(DropDialog)
    assert isinstance(dialog, DropDialog)
    yield "files", dialog
    dialog.reject()
    for subject in INPUT_PAGES:
        window.go_to(subject)
        yield subject.replace(".", "-"), window
    window.show_tab(PARAMETERS)
    pages = window.parameters_tab.list
    for number in range(pages.count()):
        pages.setCurrentRow(number)
        yield f"parameters-{number}", window


def tour_of_results(window: MainWindow) -> Tour:
    """Computes the demo, and goes through its results."""
    window.show_tab(PROJECT)
    window.commands.run()
    wait_until(lambda: window.session.results)
    window.show_tab(RESULTS)
    tab = window.results_tab

    def click_map(x: int, y: int) -> None:
        QTest.mouseClick(tab.map.canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(x, y))

    wait_until(lambda: window.session.is_idle)
    tab.tables.view.selectRow(1)
    yield "results", window
    click_map(262, 262)
    yield "cell", window
    tab.side_tabs.setCurrentWidget(tab.decisions)
    tab.map.show_layer(next(layer for layer in tab.map.layers.values if layer.change_of))
    yield "decisions", window
    tab.decisions.table_requested.emit("plan")
    tab.draw_polygon(("scenarios", 0, "measures", 0, "polygon"))
    for x, y in ((150, 150), (330, 120), (300, 300)):
        click_map(x, y)
    yield "plan", window
    tab.map.polygon_tool.stop()
    tab.map.grouping.select("townships")
    tab.map.grouping.activated.emit(0)
    tab.side_tabs.setCurrentWidget(tab.charts)
    yield "charts", window


def take_screenshots(folder: Path, of_every_page: bool) -> None:
    start_application([])
    window = MainWindow()
    window.setGeometry(0, 0, 1366, 728)  # what a 1366×768 screen leaves beside the task bar
    window.show()
    for tour in (tour_of_project, tour_of_results):
        for name, widget in tour(window):
            if of_every_page or name in IN_THE_MANUAL:
                for _ in range(4):  # the end of one job may start another
                    wait_until(lambda: window.session.is_idle)
                widget.grab().save(str(folder / f"{name}.png"))
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["QINGYUAN_HOME"] = scratch
        if len(sys.argv) > 1:
            take_screenshots(Path(sys.argv[1]), of_every_page=True)
        else:
            take_screenshots(ASSETS / "manual", of_every_page=False)
