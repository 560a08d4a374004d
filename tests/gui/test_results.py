import re

import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QLabel, QPushButton

from engine.core.i18n import using_language
from engine.core.vocabulary import DECISIONS
from gui.window import INPUTS, PARAMETERS, PROJECT, RESULTS
from gui.worker import tasks
from gui.worker.job_queue import Job
from tests.support import NORTH, WEST, box, constant, plane


@pytest.fixture
def small(case):
    case.dem(plane(10, 10, 0.1)).landuse([[1] * 5 + [2] * 5] * 10).zones(
        **{"<b>": box(0, 0, 5, 10), "乙": box(5, 0, 5, 10)}
    )
    return case.factors(c="landuse", p="landuse").set(sediment__delivery=constant(0.5), export={})


def test_map_tables_charts_and_a_cells_working(user, small):
    user.open(small.save())
    user.run()
    tab = user.window.results_tab
    canvas, view = tab.map.canvas, tab.tables.view

    def column(n):
        return [view.model().index(row, n).data() for row in range(view.model().rowCount())]

    view.sortByColumn(2, Qt.SortOrder.AscendingOrder)
    assert (column(0), column(2)) == (["乙", "<b>", "合计"], ["5.00", "50.00", "55.00"])
    view.selectRow(0)
    assert tab.map.highlight.dataBounds(0) == pytest.approx((WEST + 500, WEST + 1000))
    place = canvas.view_box.mapViewToScene(QPointF(WEST + 250, NORTH - 450))
    canvas.scene().sigMouseMoved.emit(place)
    assert tab.map.readout.text() == "<b>　100 t/(km²·a)"
    user.qtbot.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place.toPoint())
    user.wait()
    assert [index.row() for index in view.selectionModel().selectedRows()] == [1]
    assert ("侵蚀模数", "1,000 × 0.01 × 1 × 0.2 × 0.5 × 100 = 100 t/(km²·a)") in tab.cell.steps[
        1
    ].lines

    for unit in tab.map.grouping.values:
        user.choose(tab.map.grouping, unit)
        for layer in tab.map.layers.values:
            user.choose(tab.map.layers, layer)
            assert tab.map.legend.title == layer.title
    for table in tab.tables.choices.values:
        user.choose(tab.tables.choices, table)
        assert view.model().rowCount()
    tab.side_tabs.setCurrentWidget(tab.charts)
    user.wait()
    assert not tab.charts.picture.pixmap().isNull()
    for panel in (tab.map, tab.charts):
        user.files.append(small.folder / "图.png")
        user.click(next(each for each in panel.findChildren(QPushButton) if each.text() == "导出…"))
        user.wait()
        assert Image.open(small.folder / "图.png").width == 1890


def test_cancel_and_a_killed_worker_leave_the_results_and_the_window(user, small):
    user.open(small.save())
    before = user.run()
    small.dem(plane(1200, 1200, 0.001)).set(zones=None, export=None).factors(l="van_remortel").set(
        inputs__landuse=None
    )
    user.open(small.save())
    user.click(user.window.menus.run_button)
    user.qtbot.waitUntil(lambda: user.window.status.progress_bar.value() > 0, timeout=60_000)
    user.click(user.window.status.stop_button)
    user.wait()
    assert "已取消" in user.window.status.text.text()
    user.click(user.window.menus.run_button)
    user.qtbot.waitUntil(
        lambda: (
            user.window.status.progress_bar.maximum()
            and user.window.status.progress_bar.value() > 0
        ),
        timeout=60_000,
    )
    user.session.jobs._worker.process.kill()
    user.wait()
    assert [problem.code for problem in user.session.review.problems] == ["worker_died"]
    assert user.session.results.summary == before
    assert user.run().totals.area_km2 == pytest.approx(14400)


def test_a_fault_inside_is_logged_not_shown(user, caplog):
    user.session.jobs.submit(Job(tasks.write_report, (None, None), title="x"))
    user.qtbot.waitUntil(lambda: bool(user.crashes), timeout=60_000)
    assert "Traceback" not in user.message()
    assert "Traceback" in caplog.text


def test_unsaved_work_survives_a_crash(user, small):
    user.open(small.save())
    user.session.change({("name",): "未保存"})
    user.session.path = None  # so that closing tidies nothing away, as in a crash
    user.stop()
    user.start()
    user.open(small.project)
    assert (user.session.get(("name",)), user.session.is_modified) == ("未保存", True)
    user.answers.append(None)
    assert not user.window.close()
    user.answers.append(0)
    assert user.window.close()
    assert "未保存" in small.project.read_text("utf-8")


def test_in_english_no_page_shows_chinese(user, case):
    case.landuse(
        [[1, 2]], "code,name,class,C,P\n1,Fields,dryland,0.2,1\n2,Woods,forest,0.01,1\n"
    ).zones(North=box(0, 0, 2, 1))
    case.set(name="Trial", sediment={}, export={}).factors(c="landuse")
    with using_language("en"):
        user.stop()
        user.start(spawned=True)
        user.open(case.save())
        user.run()
        texts = set()
        for number in (PROJECT, INPUTS, PARAMETERS, RESULTS):
            listing = getattr(user.tab(number), "list", None)
            for row in range(listing.count() if listing else 1):
                listing and listing.setCurrentRow(row)
                texts |= {
                    each.text()
                    for kind in (QLabel, QAbstractButton, QAction)
                    for each in user.window.findChildren(kind)
                }
        user.wait()
    assert len(texts) > 200
    assert {text for text in texts if re.search("[\u4e00-\u9fff]", text)} == {"简体中文"}


def test_the_window_fits_a_small_screen_and_opens_its_manual(user):
    user.click("示范县（演示数据）")
    user.session.change({(name,): None for name in DECISIONS})
    user.run()
    for number in (PROJECT, INPUTS, PARAMETERS, RESULTS):
        user.tab(number)
    user.wait()
    assert user.window.minimumSizeHint().width() <= 960, "1920×1080 at 200%"
    assert user.window.minimumSizeHint().height() <= 500
    user.window.menus.actions["help"].trigger()
    assert "计算" in user.window.manual.browser.toPlainText()
