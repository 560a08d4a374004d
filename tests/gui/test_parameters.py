import pytest
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication, QCheckBox, QInputDialog, QLabel
from pytest import approx

from engine.catalogue import SLOTS
from engine.project.presets import presets
from gui.widgets.controls import DropDown
from gui.widgets.editors import CheckBoxEditor, Editor
from gui.widgets.form import SettingsForm
from gui.widgets.sheet import Sheet
from gui.window import INPUTS, PARAMETERS, PROJECT, RESULTS
from tests.support import box, plane


@pytest.fixture
def small(user, case):
    case.dem(plane(4, 4, 0.1)).landuse([[1, 2, 3, 4]] * 4).zones(
        甲=box(0, 0, 2, 4), 乙=box(2, 0, 2, 4)
    )
    case.statistics("乡镇,猪(头),鹌鹑(只)\n甲,1000,500\n乙,2000,0\n").factors(
        l="desmet_govers", c="landuse"
    ).set(sediment={}, export={})
    user.open(case.save())
    return user.tab(PARAMETERS)


def paste(user, row, column, text):
    sheet = user.find(Sheet)
    sheet.setCurrentCell(row, column, QItemSelectionModel.SelectionFlag.ClearAndSelect)
    QApplication.clipboard().setText(text)
    user.qtbot.keyClick(sheet, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    return sheet


def test_an_edit_is_marked_makes_results_stale_and_can_be_undone(user, small):
    before = user.run().totals.soil_loss_t
    user.tab(PARAMETERS)
    editor = user.find(Editor, "erosion.l.max_length_m")
    line = editor.parent().lines["max_length_m"]
    user.type(editor, "20")
    assert (
        line.title.property("role"),
        user.session.is_stale,
        user.window.tabs.tabText(RESULTS),
    ) == ("changed", True, "结果（已过期）")
    user.window.menus.actions["undo"].trigger()
    assert (editor.line.text(), user.session.is_stale) == ("122", False)
    user.window.menus.actions["redo"].trigger()
    assert user.run().totals.soil_loss_t < before
    user.tab(PARAMETERS)
    user.type(editor, "abc")
    assert line.title.property("role") == "wrong"
    user.click(line.reset)
    assert editor.line.text() == "122"


def test_each_pollutants_box_stands_beside_its_own_name(user, small):
    user.window.resize(1600, 900)
    user.pick(small.list, "输出负荷")
    editor = user.find(Editor, "export.river_entry")
    tn_name, tp_name = editor.findChildren(QLabel)
    tn_box = editor.editors["tn"]
    end_of_name = tn_name.x() + tn_name.sizeHint().width()
    assert 0 < tn_box.x() - end_of_name < (tp_name.x() - tn_box.geometry().right()) / 2


def test_a_ticked_setting_is_stored_and_used(user, small):
    key = ("erosion", "average_factors")
    box = user.find(CheckBoxEditor, "erosion.average_factors").box
    user.click(box)
    assert user.session.document.get(key) is True
    assert "factors_averaged" in [notice.code for notice in user.run().notices]
    user.tab(PARAMETERS)
    user.click(box)
    assert not user.session.document.get(key)


def test_what_is_still_being_typed_counts_when_f5_is_pressed(user, small):
    editor = user.find(Editor, "erosion.r.value")
    editor.line.setFocus()
    editor.line.selectAll()
    user.qtbot.keyClicks(editor.line, "3000")
    user.window.menus.actions["run"].trigger()
    user.wait()
    assert user.session.results.summary.factors["r"].mean == 3000


def test_every_method_and_preset_can_be_chosen(user, small):
    for page, section in enumerate(("erosion", "sediment", "adsorbed", "export")):
        small.list.setCurrentRow(page)
        user.qtbot.wait(10)
        switch = user.find(QCheckBox, f"switch.{section}")
        if not switch.isChecked():
            user.click(switch)
        for slot in (slot for slot in SLOTS if slot.key[0] == section):
            for method in reversed(slot.methods):
                choices = user.find(DropDown, slot.subject)
                user.choose(choices, method.about.id)
                user.qtbot.wait(1)
                form = [
                    each
                    for each in choices.parent().findChildren(SettingsForm)
                    if not each.parent().isHidden()
                ][-1]
                assert set(form.lines) == set(method.model_fields)
    project = user.tab(PROJECT)
    for name in [*presets(), None]:
        user.click(project.preset_buttons[name])
        assert user.session.get(("preset",)) == name
    user.wait()


def test_coefficients_paste_from_excel_by_code(user, small):
    user.pick(small.list, "土地利用系数")
    sheet = paste(user, 0, 0, "2\t林\t林地\t0.05\r\n1\t田\t水田\t0.4\r\n")
    assert [sheet.item(0, n).text() for n in range(4)] == ["1", "田", "水田", "0.4"]
    assert sheet.item(0, 3).background().color().name() == "#fff4dc"
    paste(user, 3, 3, "1\n2\n")
    assert "未粘贴" in user.message()
    summary = user.run()
    assert summary.factors["c"].mean == approx((0.4 + 0.05 + 0 + 0.1) / 4)
    assert "paddy" in summary.sources
    user.tab(PARAMETERS)
    sheet.setCurrentCell(0, 3, QItemSelectionModel.SelectionFlag.ClearAndSelect)
    user.qtbot.keyClick(sheet, Qt.Key.Key_Delete)
    user.wait()
    assert sheet.item(0, 3).text() == "0.2"


def test_own_sources_water_classes_and_observations(user, small, monkeypatch):
    user.pick(small.list, "污染源系数")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("鹌鹑", True))
    user.click("添加污染源")
    paste(user, user.find(Sheet).rowCount() - 1, 3, "0.2")
    user.pick(small.list, "水质类别")
    paste(user, 0, 1, "Ⅱ\nⅢ（湖、库）")
    user.pick(small.list, "实测负荷")
    paste(user, 0, 0, "断面\t输出负荷\t总氮\t0.5\t\t\t\t甲\t猪、鹌鹑")
    summary = user.run()
    assert summary.validation[0].simulated_t == approx(0.45 + 0.1)
    assert summary.zone_sources["towns"]["乙"]["pig"]["equivalent_tp_m3"] == approx(0.34e6 / 0.05)


def test_columns_are_mapped_by_hand_in_the_preview(user, small):
    inputs = user.tab(INPUTS)
    user.pick(inputs.list, "统计表")
    user.wait()
    sheet = inputs.page.findChild(Sheet, "columns")
    row = [each.id for each in sheet.quantities].index("poultry")
    sheet.item(row, 1).setText("鹌鹑(只)")
    assert user.run().sources["poultry"].quantity == approx(500)
