import os

import pytest
from PySide6.QtCore import QEvent

from gui.tabs.parameters.coefficient_sheets import ClassSheet
from gui.window import PARAMETERS, RESULTS


@pytest.fixture
def opened(user, case):
    case.landuse([[1, 2]]).factors(c="landuse")
    user.open(case.save())
    return case


def test_a_wrong_cell_stays_in_view_also_after_reopening(user, opened):
    user.pick(user.tab(PARAMETERS).list, "土地利用")
    user.find(ClassSheet).item(0, 3).setText("5")
    user.wait()
    assert (user.find(ClassSheet).rowCount(), len(user.session.review.problems)) == (2, 1)
    user.session.save()
    user.stop()
    user.start()
    user.open(opened.project)
    user.pick(user.tab(PARAMETERS).list, "土地利用")
    user.find(ClassSheet).item(0, 3).setText("0.5")
    assert user.run().totals.soil_loss_t == pytest.approx(10 * (0.5 + 0.01))


def test_an_input_is_never_written_over(user, opened):
    table = opened.folder / "统计表.xlsx"
    table.write_text("mine")
    user.session.change({("inputs", "statistics"): {"path": table.name}})
    user.files.append(table)
    user.window.commands.save_template("statistics")
    user.wait()
    assert ("不会被覆盖" in user.message(), table.read_text()) == (True, "mine")


def test_a_project_saved_elsewhere_is_read_again_or_asked_about(user, opened):
    opened.set(erosion__r__value=2000).save()
    assert user.run().totals.mean_r == 2000
    user.session.change({("name",): "这里"})
    opened.set(name="别处").save()
    for answer, kept in ((None, "别处"), (0, "这里")):
        user.answers.append(answer)
        user.window.commands.save()
        assert kept in opened.project.read_text("utf-8")


def test_turning_a_page_off_asks_before_its_entries_go(user, opened):
    user.pick(user.tab(PARAMETERS).list, "土壤侵蚀")
    switch = user.find(name="switch.erosion")
    for answer, is_on in ((None, True), (0, False)):
        user.answers.append(answer)
        user.click(switch)
        assert (switch.isChecked(), "erosion" in user.session.values) == (is_on, is_on)


def test_an_older_table_copied_over_an_input_shows_on_coming_back(user, opened):
    user.run()
    table = opened.folder / "landuse.csv"
    table.write_text(table.read_text("utf-8").replace("0.2", "0.3"), "utf-8")
    os.utime(table, (1e9, 1e9))
    user.window.changeEvent(QEvent(QEvent.Type.ActivationChange))
    user.wait()
    assert "过期" in user.window.tabs.tabText(RESULTS)
    assert user.window.results_tab.banner.isVisible()
