"""The user's sheet is shown as it was read, and a click changes the reading."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLabel, QMenu, QPushButton, QTabWidget
from pytest import approx

from gui.tabs.inputs.preview_panel import PreviewPanel
from gui.tabs.inputs.sheet_view import ROLE_COLOURS, SheetView
from gui.window import INPUTS, PARAMETERS
from tests.inputs.reading import workbook
from tests.support import MONTHS_MM, plane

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


def test_a_cell_is_corrected_and_the_results_list_it(user, shown, monkeypatch):
    view = shown(畜牧=LIVESTOCK.replace("5100", "五千一"))
    monkeypatch.setattr(
        QInputDialog, "getText", lambda *_, text: (text.replace("五千一", "5100"), True)
    )
    choose(user, view, (4, 1), "更正此单元格")
    cell = view.cells.model().index(4, 1)
    assert (cell.data(), "五千一" in cell.data(Qt.ItemDataRole.ToolTipRole)) == ("5100", True)
    summary = user.run()
    assert summary.sources["pig"].quantity == 28300
    assert ("B5", "五千一", "已人工更正为 5100") in [
        (each.place, each.content, each.use) for each in summary.tables_read
    ]
    user.tab(INPUTS)
    choose(user, view, (4, 1), "恢复为文件中的内容")
    assert view.cells.model().index(4, 1).data() == "五千一"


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


def sheet_tab(user, title):
    tabs = user.find(PreviewPanel).findChild(QTabWidget)
    tabs.setCurrentIndex([tabs.tabText(n) for n in range(tabs.count())].index(title))
    user.wait()
    return user.find(SheetView)


def show_input(user, case, entry, tab):
    user.open(case.save())
    user.pick(user.tab(INPUTS).list, entry)
    user.wait()
    return sheet_tab(user, tab)


def yearly_rain(user):
    return user.find(PreviewPanel).parent().parent().preview.account.totals["年均降雨量"].value


def test_clicks_mend_gauge_positions_and_one_gauges_unit(user, case):
    months = "".join(f"\n{n},{mm},{mm / 10}" for n, mm in enumerate(MONTHS_MM, 1))
    rain = {
        "path": case.text("雨.csv", f"单位：mm\n月份,东岭,西岭{months}"),
        "stations": case.text("站.csv", "站名,甲,纬度\n东岭,114.01,29.81\n西岭,114.0,29.81"),
    }
    case.dem(plane(4, 4, 0.1)).factors(r={"method": "renard_freimund"}).set(inputs__rain=rain)
    choose(user, show_input(user, case, "降雨", "雨量站位置"), (1, 1), "读作", "经度")
    choose(user, sheet_tab(user, "原表"), (3, 2), "“西岭”的单位", "cm")
    # Renard and Freimund (1994), above 850 mm.
    assert user.run().factors["r"].min == approx(
        587.8 - 1.219 * 1100 + 0.004105 * 1100**2, rel=1e-4
    )


def test_a_yearbooks_pages_and_months_take_clicks(user, case):
    def page(year, mm):
        days = "".join(f"\n{day}," + ",".join([str(mm * (day == 5))] * 12) for day in range(1, 32))
        return f"东岭站{year}年逐日降水量表 单位：mm\n日,{','.join(f'{n}月' for n in range(1, 13))}{days}"

    workbook(
        case.folder / "雨.xlsx",
        {"表": "\n".join([page(2020, 50), page(2021, 700), page(2022, 90)])},
    )
    case.dem(plane(4, 4, 0.1)).factors(r={"method": "renard_freimund"})
    view = show_input(user, case.set(inputs__rain={"path": "雨.xlsx"}), "降雨", "原表")
    view.cells.scrollTo(view.cells.model().index(36, 1))
    choose(user, view, (36, 1), "“东岭 2021”的单位", "0.1mm")
    assert yearly_rain(user) == approx(12 * 70)
    view.cells.scrollTo(view.cells.model().index(3, 1))
    choose(user, view, (3, 1), "排除“东岭 2020 1月”")
    assert yearly_rain(user) == approx(11 * 70 + 80)
    choose(user, view, (3, 0), "排除“东岭 2020”")
    assert yearly_rain(user) == approx(12 * 80)


def test_outlets_in_a_table_take_clicks(user, case):
    valley = plane(9, 9, 0.1) + 30 * abs(np.arange(9) - 4)
    outlets = case.text("出口.csv", "名称,X,Y\n坝址,500450,3299150\n远处,700000,3299150")
    case.dem(valley).factors().set(terrain={"stream_threshold_km2": 0.05})
    case.set(zones__basins={"delineate": "outlets", "path": outlets, "crs": "EPSG:4547"})
    choose(user, show_input(user, case, "分区", "原表"), (2, 0), "排除“远处”")
    assert user.run().totals.area_km2 == approx(0.81)


def test_the_other_years_sheet_takes_clicks_and_keeps_this_years_columns(user, case):
    case.statistics("乡镇,甲项(头),牛(头)\n青山镇,900,70", columns={"pig": "甲项(头)"})
    earlier = {"path": case.text("2015.csv", "乡镇,甲项(头),乙项(头)\n青山镇,500,40")}
    case.set(export={}, comparison={"this_year": 2020, "year": 2015, "statistics": earlier})
    user.open(case.save())
    user.pick(user.tab(PARAMETERS).list, "两期对比")
    buttons = [each for each in user.window.findChildren(QPushButton) if each.isVisible()]
    user.click([each for each in buttons if each.text().startswith("读取")][1])
    user.wait()
    choose(user, user.find(SheetView), (1, 2), "读作", "牛")
    columns = user.session.get(("comparison", "statistics", "columns"))
    assert columns == {"pig": "甲项(头)", "cattle": "乙项(头)"}
    assert user.find(SheetView)._account.totals["牛"].value == 40
