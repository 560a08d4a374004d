import shutil

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QDialogButtonBox, QPushButton
from pytest import approx

from engine.core.assets import ASSETS
from gui.drop_dialog import DropDialog
from gui.tabs.inputs.preview_panel import PreviewPanel
from gui.widgets.editors import Editor
from gui.window import INPUTS, PARAMETERS, PROJECT, RESULTS
from tests.support import plane


def confirm(user):
    user.click(
        user.find(DropDialog).findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
    )
    user.wait()


def drop(user, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    user.window.dropEvent(
        QDropEvent(
            QPointF(9, 9),
            Qt.DropAction.CopyAction,
            data,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
    )
    user.wait()


def test_dianbu_from_nothing_with_the_mouse(user, dianbu, dianbu_totals):
    folder = dianbu.folder

    def browse(key, file):
        user.files.append(folder / file)
        user.click(user.find(Editor, f"inputs.{key}").browse)
        user.wait()

    user.files.append(folder / "新建.qyproj")
    user.click("新建空项目…")
    inputs = user.tab(INPUTS)
    browse("dem.path", "dem.tif")
    confirm(user)
    user.pick(inputs.list, "土地利用")
    browse("landuse.path", "landuse.tif")
    confirm(user)
    browse("landuse.table", "landuse.csv")
    assert "33 稻田" in dict(inputs.page.preview.facts)["类别"]
    user.pick(inputs.list, "土壤类型")
    browse("soil.path", "soil.tif")
    browse("soil.table", "soil.csv")
    user.pick(inputs.list, "降雨")
    browse("rain.path", "rain.txt")
    browse("rain.stations", "stations.csv")
    user.type(user.find(Editor, "inputs.rain.years"), "2013-2015")
    user.files.append(folder / "districts.shp")
    inputs.add_zones.menu().actions()[0].trigger()
    user.wait()
    confirm(user)
    user.pick(user.tab(PARAMETERS).list, "输出负荷")
    for pollutant, share in (("tn", "0.11"), ("tp", "0.04")):
        user.type(user.find(Editor, "export.river_entry").editors[pollutant], share)
    user.choose(user.find(Editor, "export.water_class").choices, "III")

    summary = user.run()
    assert summary.totals == approx(dianbu_totals)
    assert summary.zones["districts"]["胡岗"].area_km2 == approx(14.6, abs=0.01)
    assert user.window.tabs.currentIndex() == RESULTS
    user.files.append(folder / "导出.xlsx")
    user.window.menus.actions["tables"].trigger()
    user.wait()
    assert ("总氮输出量", approx(79.48, abs=0.01), "t/a") in list(
        openpyxl.load_workbook(folder / "导出.xlsx")["总量"].values
    )


def test_from_a_dropped_folder_to_a_report(user, dianbu, dianbu_totals):
    dianbu.project.unlink()
    drop(user, dianbu.folder)
    confirm(user)
    assert user.session.path.parent == dianbu.folder
    assert user.run().totals["export_tn_t"] == approx(dianbu_totals["export_tn_t"])
    user.window.menus.actions["report"].trigger()
    user.wait()
    assert (user.session.results.folder / "report.pdf").stat().st_size > 100_000


def test_problems_are_shown_with_mends_that_work(user, case):
    case.set(inputs__landuse={"path": case.raster("clcd.tif", [[1, 2, 5, 8]])}).factors(c="landuse")
    user.open(case.save())
    assert user.run() is None
    assert user.window.tabs.currentIndex() == PROJECT
    for mend in (
        "分类体系是 CLCD → 耕地 25%、林地 25%、水域 25%、建设用地 25%",
        "采用 黑河研究的取值",
    ):
        user.click(mend)
        user.wait()
    assert user.run().factors["c"].mean == approx((0.1 + 0.006 + 0 + 0.2) / 4)


def test_unsure_files_stay_unused_until_they_are_given_a_role(user, case):
    user.open(case.factors().save())
    (case.folder / "in").mkdir()
    for name in ("a", "b"):
        case.raster(f"in/{name}.tif", plane(20, 20, 0.1) + 0.5)
    drop(user, case.folder / "in")
    dialog = user.find(DropDialog)
    assert [roles.value for roles in dialog.roles] == ["", ""], "nothing tells what they are"
    user.choose(dialog.roles[1], "ls")
    user.choose(dialog.roles[0], "dem")
    user.choose(dialog.answers[0], "ft")
    confirm(user)
    assert user.session.get(("inputs", "dem")) == {"path": "in/a.tif", "unit": "ft"}
    assert user.session.get(("erosion", "ls")) == {"method": "raster", "path": "in/b.tif"}


def test_two_tables_cannot_share_a_role(user, case):
    user.open(case.factors().save())
    (case.folder / "in").mkdir()
    for name in ("a", "b"):
        case.text(f"in/{name}.csv", "代码,C\n1,0.2")
    drop(user, case.folder / "in")
    dialog = user.find(DropDialog)
    for roles in dialog.roles:
        user.choose(roles, "landuse_table")
    assert (
        not dialog.findChild(QDialogButtonBox)
        .button(QDialogButtonBox.StandardButton.Ok)
        .isEnabled()
    )


def test_a_legend_shows_its_meanings_and_a_code_can_be_given_one(user, case):
    case.raster("土地利用.tif", [[1, 2, 2, 2, 2, 2, 5, 77]] * 2)
    drop(user, case.folder)
    dialog = user.find(DropDialog)
    assert dialog.answers[0].value == "", "small numbers fit several legends by chance"
    user.choose(dialog.answers[0], "clcd")
    shown = [[dialog.codes.item(row, n).text() for n in range(3)] for row in range(4)]
    assert shown == [
        ["1", "耕地", "0.02"],
        ["2", "林地", "0.1"],
        ["5", "水域", "0.02"],
        ["77", "不明", "0.02"],
    ]
    confirm(user)
    user.session.change({(name,): None for name in ("erosion", "sediment", "adsorbed")})
    user.pick(user.tab(INPUTS).list, "土地利用")
    user.wait()
    codes = user.find(PreviewPanel).codes
    assert codes.contents()[1][3][2].key == ("inputs", "landuse", "classes", "77", "class")
    user.session.change({codes.contents()[1][3][2].key: "paddy"})
    user.wait()
    assert user.run().sources["paddy"].quantity == approx(2)


def test_youwuzhen_as_published_needs_four_answers(user, shared, tmp_path):
    folder = shutil.copytree(
        shared / "data/youwuzhen", tmp_path / "ywz", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    drop(user, folder)
    confirm(user)
    for answer in ("单位是 g/kg", "单位是 g/kg", "采用 黑河研究的取值", "原样无误"):
        buttons = user.tab(PROJECT).findChildren(QPushButton)
        user.click(
            next(each for each in buttons if each.isVisible() and each.text().startswith(answer))
        )
        user.wait()
    assert user.run().totals.area_km2 == approx(5.4, rel=0.03)


@pytest.mark.parametrize("text", ["format = 9", "format = 1\n[inputs\n"])
def test_a_project_that_cannot_be_opened_gets_a_message(user, tmp_path, text):
    (tmp_path / "坏.qyproj").write_text(text)
    user.open(tmp_path / "坏.qyproj")
    assert "坏.qyproj" in user.message()
    assert user.session.path is None


def test_a_project_with_wrong_kinds_of_values_still_opens_every_page(user, tmp_path):
    (tmp_path / "p.qyproj").write_text(
        'format = 1\npreset = 3\nzones = 1\nobservations = 2\nscenarios = [1, { measures = [2, { kind = [] }, { kind = "ditch", zones = 3, land = {} }] }]\nplan = { options = 1 }\ncomparison = { landuse = 1 }\n[inputs]\ndem = "x"\n[erosion]\nr = 5\nk = { method = [1] }\n[export]\nsources = 1\nriver_entry = "x"\n'
    )
    user.open(tmp_path / "p.qyproj")
    for number in (INPUTS, PARAMETERS):
        listing = user.tab(number).list
        for row in range(listing.count()):
            listing.setCurrentRow(row)
    user.wait()
    assert user.session.review.problems[0].level == "error"
    user.window.commands.add_files([ASSETS / "examples/demo/townships.gpkg"])
    user.wait()
    confirm(user)
    assert user.session.get(("zones", "townships", "name_field")) == "名称"
