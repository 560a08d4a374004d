"""The user's sheet is shown as it was read, and a click changes the reading."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMenu, QPushButton
from pytest import approx

from gui.tabs.inputs.sheet_view import ROLE_COLOURS, SheetView
from gui.window import INPUTS
from tests.inputs.reading import workbook

LIVESTOCK = """2021年各乡镇畜牧业生产情况
乡镇,猪出栏(头),役畜(头),户数
合计,28300,3135,900
青山镇,8200,640,200
白水乡,5100,1210,300
河口镇,12300,380,150
石桥乡,2700,905,250
注：数据来自年报。"""


@pytest.fixture
def shown(user, case):
    """Opens a project of these sheets, and returns the view of them."""

    def show(**sheets):
        workbook(case.folder / "年鉴.xlsx", sheets)
        user.open(case.set(inputs__statistics={"path": "年鉴.xlsx"}, export={}).save())
        user.pick(user.tab(INPUTS).list, "统计表")
        user.wait()
        assert [item.text()[:3] for item in user.tab(INPUTS).list.selectedItems()] == ["统计表"]
        return user.find(SheetView)

    return show


def choose(user, view, cell, *titles):
    """Clicks on a cell, and then on the entries of its menu that hold these words."""
    place = view.cells.visualRect(view.cells.model().index(*cell)).center()
    user.qtbot.mouseClick(view.cells.viewport(), Qt.MouseButton.LeftButton, pos=place)
    opened = menu = user.find(QMenu)
    *groups, title = titles
    for group in groups:
        menu = next(each for each in opened.findChildren(QMenu) if group in each.title())
    next(each for each in menu.actions() if each.isEnabled() and title in each.text()).trigger()
    opened.close()
    user.wait()


def quantities(user):
    return {source: values.quantity for source, values in user.run().sources.items()}


def test_each_part_has_its_colour_and_the_totals_stand_beside(user, shown):
    view = shown(畜牧=LIVESTOCK)
    model = view.cells.model()
    roles = {colour: role for role, colour in ROLE_COLOURS.items()}
    cells = [(0, 0), (1, 1), (2, 1), (3, 0), (3, 1), (3, 3), (7, 0)]
    colours = [model.index(*cell).data(Qt.ItemDataRole.BackgroundRole).name() for cell in cells]
    assert [roles[each] for each in colours] == [
        "title",
        "header",
        "total",
        "name",
        "data",
        "unused",
        "title",
    ]
    assert "Σ 28,300 头" in model.headerData(1, Qt.Orientation.Horizontal)
    assert "28,300 头" in [each.text() for each in view.totals.findChildren(QLabel)]


def test_clicks_change_a_meaning_a_unit_and_the_rows(user, shown):
    view = shown(畜牧=LIVESTOCK)
    choose(user, view, (3, 2), "读作", "牛")
    choose(user, view, (6, 1), "排除“石桥乡”")
    assert quantities(user) == {"pig": 25600, "cattle": 2230}
    user.tab(INPUTS)
    choose(user, view, (6, 1), "计入“石桥乡”")
    choose(user, view, (3, 1), "排除“猪出栏")
    assert quantities(user) == {"cattle": 3135}


def test_a_layout_that_is_not_understood_is_no_dead_end(user, shown):
    view = shown(表="项目,青山镇,白水乡\n甲项,0.82,0.51\n乙项,7,9")
    user.click(view.turn)
    user.wait()
    choose(user, view, (1, 1), "读作", "猪")
    choose(user, view, (1, 1), "单位", "万头")
    assert quantities(user) == approx({"pig": 13300})


def test_the_header_can_be_moved_and_is_followed(user, case, shown):
    rows = "乡镇,牛(头),羊(只)\n乡镇,猪(头),其他\n青山镇,8200,1\n白水乡,5100,2"
    view = shown(表=rows)
    choose(user, view, (1, 1), "表头是这一行")
    assert quantities(user) == {"pig": 13300}
    workbook(case.folder / "年鉴.xlsx", {"表": f"2021年统计表\n{rows}\n河口镇,700,3"})
    assert quantities(user) == {"pig": 14000}
    workbook(case.folder / "年鉴.xlsx", {"表": rows.replace("猪(头)", "羊(只)")})
    user.run()
    assert [each.code for each in user.session.review.problems] == ["layout_changed"]


def test_clicks_outlive_turning_and_a_new_name_of_the_sheet(user, case, shown):
    view = shown(畜牧=LIVESTOCK.replace("合计,28300,3135,900\n", ""))
    choose(user, view, (5, 1), "排除“石桥乡”")
    for _ in range(2):
        user.click(view.turn)
        user.wait()
    assert quantities(user) == {"pig": 25600}
    workbook(case.folder / "年鉴.xlsx", {"2022": LIVESTOCK.replace("合计,28300,3135,900\n", "")})
    user.run()
    user.click("用于 年鉴.xlsx")
    user.wait()
    assert quantities(user) == {"pig": 25600}


def test_a_question_stops_the_run_until_its_button_is_pressed(user, shown):
    shown(畜牧=LIVESTOCK.replace("合计,28300", "清河县,29800"))
    assert user.run() is None
    buttons = [each for each in user.window.findChildren(QPushButton) if each.isVisible()]
    labels = [each.text() for each in buttons if "→" in each.text()]
    assert labels == [
        "是合计，不计入 → 猪 28,300 头、分区数 4",
        "是独立的分区，计入 → 猪 58,100 头、分区数 5",
    ]
    user.click(labels[0])
    user.wait()
    assert quantities(user) == {"pig": 28300}
    user.tab(INPUTS)
    user.click("重新回答")
    user.wait()
    assert [
        problem.code for problem in user.session.review.problems if problem.level == "error"
    ] == ["total_row"]
