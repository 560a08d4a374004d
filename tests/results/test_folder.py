"""Whatever happens to a run, the last results stay whole."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio

from engine import pipeline
from engine.core import resources
from engine.core.problems import ProblemsError
from engine.core.progress import CancelledError, Progress
from engine.core.publishing import patience
from engine.project.document import Document
from engine.results.map_reader import read_view
from engine.results.reader import Results
from tests.support import ROOT, box, constant, plane


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def rerun(case):
    """Has results, and a change that the next run would show."""
    case.dem(plane(5, 5, 0.1)).factors().run()
    case.set(erosion__r=constant(2000)).save()
    before = contents(case.folder)
    yield case
    assert contents(case.folder) == before


def refusal(case):
    with pytest.raises(ProblemsError) as failure:
        case.run()
    return failure.value.problems[0].code


def test_a_full_disk_foreseen(rerun, monkeypatch):
    monkeypatch.setattr(
        resources.shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(1, 1, 1)
    )
    assert refusal(rerun) == "disk_full"


def test_a_disk_that_fills_up(rerun, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(pipeline, "workbook_bytes", full)
    assert refusal(rerun) == "disk_full"


def test_a_workbook_open_in_excel(rerun, monkeypatch):
    def locked(path, target):
        raise PermissionError(errno.EACCES, "in use")

    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(patience, "PAUSES_S", ())
    assert refusal(rerun) == "file_locked"


def test_cancel(rerun):
    stages = []
    with pytest.raises(CancelledError):
        rerun.run(
            progress=Progress(
                lambda fraction, text: stages.append(fraction),
                lambda: bool(stages) and stages[-1] > 0.7,
            )
        )


@pytest.mark.parametrize(
    "moment", ["engine.pipeline.workbook_bytes", "engine.results.folder.rename"]
)
def test_a_killed_run(rerun, moment):
    module, name = moment.rsplit(".", 1)
    script = f"import os, engine, {module} as m; real = m.{name}; m.{name} = lambda *a: (real(*a), os._exit(9)); engine.run({str(rerun.project)!r}, {str(rerun.out)!r})"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 9
    assert Results.read(rerun.out).summary.factors["r"].mean == 1000


def test_a_foreign_folder_is_never_replaced(case):
    case.out.mkdir()
    (case.out / "summary.json").write_text("mine")
    assert refusal(case.dem(plane(3, 3, 0.1)).factors()) == "foreign_folder"
    assert (case.out / "summary.json").read_text() == "mine"


def test_the_users_own_and_edited_files_survive_a_new_run(case):
    case.dem(plane(3, 3, 0.1)).factors().run()
    (case.out / "意见.txt").write_text("mine")
    (case.out / "tables.xlsx").write_text("edited")
    os.utime(case.out / "tables.xlsx", (2e9, 2e9))
    case.run()
    assert [(case.out / name).read_text() for name in ("意见.txt", "tables (1).xlsx")] == [
        "mine",
        "edited",
    ]


def test_results_know_when_they_are_stale(case):
    case.dem(plane(3, 3, 0.1)).factors().run()
    results = Results.read(case.out)
    assert not results.is_stale(Document.read(case.project))
    assert results.is_stale(Document.read(case.set(erosion__r=constant(5)).save()))
    os.utime(case.folder / "dem.tif", (2e9, 2e9))
    assert results.is_stale(Document.read(case.set(erosion__r=constant(1000.0)).save()))


def test_results_of_a_newer_format_are_refused(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(ProblemsError, match="2"):
        Results.read(tmp_path)


def test_rasters_carry_unit_no_data_colours_and_overviews(case):
    case.dem(plane(1700, 600, 0.001)).factors().run()
    with rasterio.open(case.out / "rasters/soil_loss.tif") as file:
        assert (file.units, file.nodata, file.profile["tiled"], file.overviews(1)) == (
            ("t/(km²·a)",),
            -9999,
            True,
            [4],
        )
    with rasterio.open(case.out / "rasters/grade.tif") as file:
        assert file.colormap(1)[6][:3] == (127, 0, 0)
    assert "剧烈" in (case.out / "rasters/grade.tif.aux.xml").read_text("utf-8")
    view = read_view(Results.read(case.out), "dem", case.summary["grid"]["bounds"], 400)
    assert view.values.shape == (425, 150)
    assert view.values[100, 0] == pytest.approx(100 + 0.1 * 1300)


def test_an_edited_attribute_table_makes_results_stale(case):
    case.dem(plane(3, 3, 0.1)).factors()
    case.set(zones__towns={"path": case.shapes("t.shp", [box(0, 0, 3, 3)], NAME=["甲"])}).run()
    os.utime(case.folder / "t.dbf", (2e9, 2e9))
    assert Results.read(case.out).is_stale(Document.read(case.project))


def test_a_large_noisy_raster_is_written_unpacked_and_whole(case):
    heights = np.random.default_rng(0).uniform(100, 200, (1600, 600)).astype("f4")
    heights[:, :520] = -9999
    case.dem(heights, nodata=-9999).factors().run()
    with (
        rasterio.open(case.out / "rasters/dem.tif") as noisy,
        rasterio.open(case.out / "rasters/r.tif") as even,
    ):
        assert (noisy.compression, even.compression.name) == (None, "deflate")
        assert np.array_equal(noisy.read(1), heights[:, -noisy.width :])
