import os

import numpy as np
import openpyxl
import pytest

from engine import batch, cli
from tests.support import Case, box, constant
from tests.workers import forked_workers


def county(folder, r):
    """4 km² that lose r t/hm² a year."""
    folder.mkdir(parents=True)
    case = Case(folder)
    case.dem(np.zeros((20, 20)))
    case.zones(north=box(0, 0, 20, 5), south=box(0, 5, 20, 15))
    case.factors(r=constant(100 * r))
    return case


def column(book, sheet, title):
    header, *rows = list(book.worksheets[sheet].values)[2:]
    place = next(n for n, text in enumerate(header) if text.startswith(title))
    return [row[place] for row in rows]


def test_a_batch_goes_on_past_a_failure_and_resumes(tmp_path, capsys):
    cases = [county(tmp_path / "all" / name, r) for name, r in (("a", 2), ("b", 3), ("c", 5))]
    for case in cases:
        case.save()
    dem = next(cases[1].folder.glob("*.tif"))
    dem.rename(tmp_path / "aside.tif")
    out = tmp_path / "all" / "out"
    with forked_workers():
        assert cli.main(["batch", str(tmp_path / "all"), "--out", str(out)]) == 2
    assert "找不到文件" in capsys.readouterr().err
    book = openpyxl.load_workbook(out / "batch.xlsx")
    assert column(book, 0, "状态") == ["完成", "失败", "完成"]
    assert column(book, 0, "土壤侵蚀量\n") == [pytest.approx(800), None, pytest.approx(2000)]
    assert column(book, 1, "土壤侵蚀量\n") == pytest.approx([200, 600, 500, 1500])

    (tmp_path / "aside.tif").rename(dem)
    cases[2].dem(np.zeros((20, 20)), cell=50.0)
    (out / "batch.xlsx").write_text("edited")
    os.utime(out / "batch.xlsx", (2e9, 2e9))
    outcomes = batch.run_batch([tmp_path / "all"], out, lambda _: None)
    assert (out / "batch (1).xlsx").read_text() == "edited"
    assert [each.kept for each in outcomes] == [True, False, False]
    assert [each.summary.totals.soil_loss_t for each in outcomes] == pytest.approx([800, 1200, 500])


def test_projects_of_one_name_get_folders_of_their_own(tmp_path):
    projects = [tmp_path / path for path in ("2020/x/p.qyproj", "2021/x/P.qyproj", "y/q.qyproj")]
    assert list(batch._by_folder_name(projects)) == ["x-p", "x-P-2", "q"]


def test_a_folder_without_projects_is_refused(tmp_path, capsys):
    assert cli.main(["batch", str(tmp_path), "--out", str(tmp_path / "out")]) == 2
    assert "没有项目文件" in capsys.readouterr().err
