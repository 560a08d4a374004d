"""Photographs the real window on the demo county, for the manual and the README.

xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python build_scripts/make_screenshots.py [FOLDER]

With a folder, every page is photographed there, for looking over.
"""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
IN_THE_MANUAL = (
    "start",
    "files",
    "project",
    "inputs-landuse",
    "parameters-0",
    "results",
    "cell",
    "parameters-11",
    "decisions",
)


def photograph(folder: Path, everything: bool) -> None:
    from PySide6.QtCore import QPoint, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QDialog, QWidget

    from engine.core.assets import ASSETS
    from gui.app import start_application
    from gui.selftest import wait_until
    from gui.window import INPUTS, PARAMETERS, PROJECT, RESULTS, MainWindow

    start_application([])
    window = MainWindow()
    window.setGeometry(0, 0, 1366, 728)  # what a 1366×768 screen leaves beside the task bar
    window.show()

    def shoot(name: str, widget: QWidget = window) -> None:
        if everything or name in IN_THE_MANUAL:
            for _ in range(4):
                wait_until(lambda: window.session.is_settled)
            widget.grab().save(str(folder / f"{name}.png"))

    shoot("start")
    window.commands.open_example("demo")
    shoot("project")
    names = (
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
    window.commands.add_files([ASSETS / "examples/demo" / name for name in names])
    wait_until(lambda: window.findChild(QDialog))
    dialog: QDialog = window.findChild(QDialog)  # type: ignore[assignment]
    shoot("files", dialog)
    dialog.reject()
    for subject in (
        "inputs.landuse",
        "inputs.dem",
        "inputs.rain",
        "inputs.statistics",
        "inputs.ndvi",
        "zones.townships",
        "zones.subbasins",
    ):
        window.show_tab(INPUTS).visit(subject)
        shoot(subject.replace(".", "-"))
    parameters = window.show_tab(PARAMETERS)
    for page in range(parameters.list.count()):
        parameters.list.setCurrentRow(page)
        shoot(f"parameters-{page}")
    window.show_tab(PROJECT)
    window.commands.run()
    wait_until(lambda: window.session.results)
    results = window.show_tab(RESULTS)
    wait_until(lambda: window.session.is_settled)
    results.tables.view.selectRow(1)
    shoot("results")
    QTest.mouseClick(results.map.canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(262, 262))
    shoot("cell")
    results.side.setCurrentWidget(results.decisions)
    results.map.show_layer(next(each for each in results.map.layers.values if each.change_of))
    shoot("decisions")
    results.decisions.table_wanted.emit("plan")
    results.draw_polygon(("scenarios", 0, "measures", 0, "polygon"))
    for corner in ((150, 150), (330, 120), (300, 300)):
        QTest.mouseClick(
            results.map.canvas.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(*corner)
        )
    shoot("plan")
    results.map.pen.stop()
    results.map.unit.select("townships")
    results.map.unit.activated.emit(0)
    results.side.setCurrentWidget(results.charts)
    shoot("charts")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["QINGYUAN_HOME"] = scratch
        photograph(
            Path(sys.argv[1]) if sys.argv[1:] else ROOT / "assets/manual", bool(sys.argv[1:])
        )
