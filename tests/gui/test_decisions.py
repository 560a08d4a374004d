import pytest
from PySide6.QtCore import QPointF, Qt

from gui.tabs.parameters.measure_list import MeasureList
from gui.window import PARAMETERS
from tests.decisions.conftest import county  # noqa: F401
from tests.support import NORTH, WEST


def add_measure(user, title):
    user.wait()
    menu = user.find(MeasureList).add_button.menu()
    next(action for action in menu.actions() if action.text() == title).trigger()
    user.wait()


def test_a_scenario_a_polygon_a_plan_and_a_fit_in_the_window(user, county):  # noqa: F811
    observed = {"name": "断面", "load_t": 0.3276 * 2}
    user.open(
        county.set(
            observations=[observed], calibration=[{"of": "river_entry", "low": 0.0, "high": 0.9}]
        ).save()
    )
    user.run()
    pages = user.tab(PARAMETERS).list
    user.pick(pages, "情景")
    user.click("新建情景")
    add_measure(user, "坡改梯")
    user.type(user.find(name="scenarios.0.measures.0.soil_percent"), "50")
    user.click("在地图上画…")
    tab = user.window.results_tab
    user.wait()
    canvas = tab.map.canvas
    for x, y in ((10, 10), (610, 10), (610, 190), (10, 190)):
        place = canvas.mapFromScene(canvas.view_box.mapViewToScene(QPointF(WEST + x, NORTH - y)))
        user.qtbot.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    user.click("完成")
    user.wait()
    user.find(name="scenarios.0.measures.0.zones").entries["西"].trigger()
    user.pick(pages, "治理规划")
    user.click(user.find(name="switch.plan"))
    user.wait()
    user.type(user.find(name="plan.budget_yuan"), "5000")
    add_measure(user, "农村生活污水处理")
    user.type(user.find(name="plan.options.0.percent"), "60")
    user.type(user.find(name="plan.options.0.cost_yuan"), "20")
    summary = user.run()
    assert summary.scenarios["新建情景"].totals.soil_loss_t == pytest.approx(33.6 - 8 * 0.5)
    assert [each.zone for each in summary.plan.projects] == ["西"]

    tab.side_tabs.setCurrentWidget(tab.decisions)
    user.wait()
    user.click("变化图")
    user.wait()
    assert (tab.map.layers.value.name, tab.map.legend.labels[-1]) == (
        "scenario1_soil_loss",
        "无变化",
    )
    user.click("保存为情景")
    user.answers.append(0)  # the new scenario has made the results stale
    user.click("采用率定值")
    assert user.session.get(("scenarios", 1, "measures")) == summary.plan.measures
    assert user.session.get(("export", "river_entry", "tn")) == pytest.approx(0.2)
    user.click("项目清单")
    assert tab.tables.view.model().index(0, 1).data() == "农村生活污水处理"
    user.wait()
    assert not [problem for problem in user.session.review.problems if problem.level == "error"]
