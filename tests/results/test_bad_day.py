"""What version 0.3 left behind, edits that keep a size, caches, shares and odd input."""

import calendar
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import zipfile
from contextlib import closing
from unittest import mock

import docx
import numpy as np
import openpyxl
import pytest
import rasterio.shutil
from pytest import approx

import engine
from engine import cli
from engine.core import full_paths
from engine.core.problems import ProblemsError
from engine.core.progress import Progress
from engine.inputs import archives
from engine.inputs.tables.sheets import read_sheets
from engine.project import shares
from engine.project.document import Document
from engine.project.paths import locate
from engine.report import publish
from engine.report.text import fonts
from engine.results.reader import Results
from engine.results.user_files import MANIFEST
from tests.inputs.maps import mean_of, netcdf, on_hillside, wischmeier
from tests.inputs.reading import read, totals, written
from tests.support import MONTHS_MM, ROOT, Case, box, constant, plane


@pytest.fixture
def ran(case):
    case.dem(plane(4, 4, 0.1)).factors().zones(甲=box(0, 0, 4, 4)).run()
    return case


def hidden_in(folder):
    return sorted(path.name for path in folder.rglob(".*"))


def as_version_0_3(out):
    entries = json.loads((out / MANIFEST).read_text("utf-8"))
    (out / MANIFEST).write_text(json.dumps({name: entry[:2] for name, entry in entries.items()}))


def test_what_version_0_3_left_is_cleared_and_blocks_nothing(ran, capsys):
    earlier = shutil.copytree(ran.out, ran.folder / ".out.earlier")
    (earlier / MANIFEST).unlink()
    (earlier / "意见.txt").write_bytes(b"mine")
    for name in (".out.running-4000000", ".report-ab12cd_4", ".unpacking-ab12cd34"):
        (ran.folder / name).mkdir()
    shutil.copyfile(ran.project, ran.folder / ".0a1b2c3d.part.qyproj")
    (ran.out / "report.docx.part").touch()
    before = {path.name for path in ran.out.iterdir()}
    assert cli.main(["run", str(ran.folder), "--out", str(ran.out)]) == 0
    assert hidden_in(ran.folder) == [MANIFEST]
    assert {path.name for path in ran.out.iterdir()} == before - {"report.docx.part"} | {"意见.txt"}


@pytest.mark.parametrize("is_older", [False, True])
def test_a_new_column_in_the_zones_is_kept(ran, is_older):
    zones = ran.out / "zones.gpkg"
    size, date = zones.stat().st_size, zones.stat().st_mtime
    if is_older:
        as_version_0_3(ran.out)
    with closing(sqlite3.connect(zones)) as geopackage:
        geopackage.execute("ALTER TABLE towns ADD COLUMN remark TEXT")
    os.utime(zones, (date + 60 * is_older,) * 2)
    assert zones.stat().st_size == size
    ran.run()
    assert b"remark" in (ran.out / "zones (1).gpkg").read_bytes()


def test_edits_that_wait_beside_a_geopackage_stay_with_it(ran):
    (ran.out / "zones.gpkg-wal").write_bytes(b"edits")
    ran.run()
    assert sorted(path.name for path in ran.out.glob("zones*")) == [
        "zones (1).gpkg",
        "zones (1).gpkg-wal",
        "zones.gpkg",
    ]


@pytest.mark.parametrize("is_older", [False, True])
def test_a_copy_on_fat32_is_neither_stale_nor_edited(ran, tmp_path_factory, is_older):
    if is_older:
        as_version_0_3(ran.out)
    copy = Case(shutil.copytree(ran.folder, tmp_path_factory.mktemp("stick") / "p"), ran.values)
    for file in copy.folder.rglob("*"):
        os.utime(file, (file.stat().st_mtime // 2 * 2 + 2,) * 2)  # rounded up to even seconds
    assert not Results.read(copy.out).is_stale(Document.read(copy.project))
    copy.run()
    assert not list(copy.out.rglob("* (1)*"))


def test_the_users_own_hidden_folder_is_not_swept(ran):
    (ran.folder / ".report-template").mkdir()
    (ran.folder / ".report-template/cover.docx").touch()
    ran.run()
    assert (ran.folder / ".report-template/cover.docx").exists()


def test_a_folder_that_was_made_anew_after_a_kill_blocks_nothing(ran):
    ran.out.rename(ran.folder / ".out.earlier")
    ran.out.mkdir()
    (ran.out / "意见.txt").write_bytes(b"mine")
    ran.run()
    assert ((ran.out / "意见.txt").read_bytes(), hidden_in(ran.folder)) == (b"mine", [MANIFEST])


def test_an_input_that_is_saved_during_the_run_is_told_of(ran):
    def save_the_dem(fraction, _):
        if fraction > 0.5:
            os.utime(ran.folder / "dem.tif", (2e9, 2e9))

    ran.run(progress=Progress(save_the_dem))
    assert "input_changed" in ran.notices


@pytest.mark.skipif(sys.platform != "linux", reason="only there is a name a string of bytes")
def test_a_folder_named_in_gbk_is_told_of(ran, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gbk") / os.fsdecode("数据".encode("gbk"))
    shutil.copytree(ran.folder, folder)
    assert "bad_name" in [each.code for each in engine.check(folder / "project.qyproj")]


def test_a_damaged_manifest_loses_nothing(ran):
    (ran.out / MANIFEST).write_bytes(b"")
    (ran.out / "rasters").mkdir(exist_ok=True)
    for name in ("tables.xlsx", "run.log", "rasters/mine.tif"):
        (ran.out / name).write_bytes(b"edited")
    ran.run()
    for name in ("tables (1).xlsx", "run (1).log", "rasters/mine (1).tif"):
        assert (ran.out / name).read_bytes() == b"edited"


def test_a_log_of_the_first_format_is_kept_once_edited(ran):
    entries = json.loads((ran.out / MANIFEST).read_bytes())
    (ran.out / MANIFEST).write_text(json.dumps({name: each[:2] for name, each in entries.items()}))
    (ran.out / "run.log").write_bytes(b"edited")
    ran.run()
    assert (ran.out / "run (1).log").read_bytes() == b"edited"
    assert not (ran.out / "summary (1).json").exists()


@pytest.mark.parametrize("ending", [".tif", ".qml"])
def test_a_map_of_the_first_format_is_kept_after_an_edit_of_the_same_size(ran, ending):
    entries = json.loads((ran.out / MANIFEST).read_bytes())
    (ran.out / MANIFEST).write_text(json.dumps({name: each[:2] for name, each in entries.items()}))
    file = ran.out / f"rasters/soil_loss{ending}"
    edited, later = bytes(file.stat().st_size), file.stat().st_mtime + 60
    file.write_bytes(edited)
    os.utime(file, (later, later))
    ran.run()
    assert file.with_stem("soil_loss (1)").read_bytes() == edited


def test_results_with_the_longest_name_are_replaced(ran):
    out = ran.folder / ("果" * 80)
    for _ in range(2):
        assert cli.main(["run", str(ran.folder / "project.qyproj"), "--out", str(out)]) == 0
    assert not list(ran.folder.glob(".qy-*"))


def test_a_batch_keeps_the_users_file_of_its_own_name(ran, tmp_path_factory):
    out = tmp_path_factory.mktemp("batch")
    (out / "batch.json").write_text('{"county": "mine"}')
    for _ in range(2):
        assert cli.main(["batch", str(ran.folder / "project.qyproj"), "--out", str(out)]) == 0
    assert (out / "batch (1).json").read_text() == '{"county": "mine"}'
    assert not (out / "batch (2).json").exists()


def test_a_report_does_not_land_among_newer_results(ran):
    def slow_report(*_):
        ran.set(erosion__r=constant(2000)).run()
        return {"report.docx": b"of the old figures"}

    with (
        mock.patch.object(publish, "report_files", slow_report),
        pytest.raises(ProblemsError) as failure,
    ):
        publish.write_report(ran.out)
    assert failure.value.problems[0].code == "results_changed"
    assert not (ran.out / "report.docx").exists()
    assert hidden_in(ran.folder) == [MANIFEST]


@pytest.mark.parametrize(
    ("suffix", "is_emptied"), [(".nbi", True), (".nbc", True), (".nbc", False)]
)
def test_the_kernel_cache_heals(tmp_path, suffix, is_emptied):
    script = tmp_path / "double.py"
    script.write_text(
        "from engine.core.compiled import kernel\n"
        "@kernel\ndef double(x): return 2 * x\n"
        "print(double(21), sum(double.stats.cache_hits.values()))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    start = f"import runpy, sys; sys.path.insert(0, {str(ROOT)!r}); runpy.run_path({str(script)!r})"

    def printed():
        return subprocess.check_output(
            [sys.executable, "-c", start], env=environment, input=b""
        ).split()

    assert printed() == [b"42", b"0"]
    (file,) = (tmp_path / "cache").rglob(f"*{suffix}")
    data = file.read_bytes()
    file.write_bytes(b"" if is_emptied else data[:1024] + bytes(512) + data[1536:])
    assert [printed(), printed()] == [[b"42", b"0"], [b"42", b"1"]]


def test_an_unpacked_archive_heals_and_a_crowded_one_is_named_so(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("one.csv", "1")
        archive.writestr("two.csv", "2")
    next(archives.files_in(tmp_path / "a.zip")).unlink()
    assert [file.read_text() for file in archives.files_in(tmp_path / "a.zip")] == ["1", "2"]
    monkeypatch.setattr(archives, "_MAX_MEMBERS", 1)
    with pytest.raises(ProblemsError, match="2 个文件"):
        archives.unpack(tmp_path / "a.zip", tmp_path / "out")


def test_only_a_share_that_the_user_chose_is_opened(tmp_path, monkeypatch):
    monkeypatch.setenv("QINGYUAN_HOME", str(tmp_path))
    monkeypatch.setattr(shares, "_chosen_now", set())
    asked = []
    monkeypatch.setattr(os.path, "exists", lambda path: asked.append(str(path)) or True)

    def is_refused(text):
        try:
            return not locate(text, tmp_path)
        except ProblemsError as failure:
            return failure.problems[0].code == "network_path"

    assert is_refused("//office/data/dem.tif")
    assert not asked
    assert cli.main(["allow", "\\\\Office\\Data"]) == 0
    shares._chosen_now.clear()  # as after a restart
    assert not is_refused("//office/data/dem.tif")
    others = (
        "//office/other/a",
        "//office@80/data/a",
        "/\0/other/data/a",
        "\\\\?\\UNC\\other\\data\\a",
    )
    assert all(map(is_refused, others))


@pytest.mark.parametrize(
    ("start", "marked"),
    [("Z:\\", "\\\\?\\Z:\\"), ("\\\\office\\data\\", "\\\\?\\UNC\\office\\data\\")],
)
def test_only_a_long_windows_path_is_marked(start, marked):
    long = "县" * 200
    assert full_paths.for_any_length(f"{start}a/b") == f"{start}a\\b"
    assert full_paths.for_any_length(f"{start}x/../{long}") == marked + long
    assert full_paths.plain_text(marked + long) == start + long


@pytest.mark.parametrize(
    "name", ["急!新 #1 100%", "/".join(["很长的文件夹名" * 5] * 8)], ids=["marks", "long"]
)
def test_odd_folders(case, name):
    heights = plane(4, 4, 0.1)
    case.dem(heights).factors().set(
        zones__towns={"path": case.shapes("t.shp", [box(0, 0, 4, 2)], NAME=["甲"])}
    )
    expected = case.totals()
    shutil.rmtree(case.out)
    files = list(case.folder.iterdir())
    folder = full_paths.absolute(case.folder / name)
    folder.mkdir(parents=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)
    plain = full_paths.plain_text(folder)
    assert [cli.main(["run", plain]) for _ in range(2)] == [0, 0]
    results = Results.read(folder / "project_results")
    assert results.summary.totals.soil_loss_t == approx(expected["soil_loss_t"])
    assert list(publish.read_shapes(results).zones["towns"]) == ["甲"]


@pytest.mark.parametrize(
    "name",
    ["雨量 资料", "𡌶下村", "/".join(["很长的文件夹名" * 5] * 8)],
    ids=["Chinese", "rare", "long"],
)
@pytest.mark.parametrize("form", ["NC", "NC4"])
def test_netcdf_in_an_odd_folder(case, name, form):
    days = np.cumsum([0, *calendar.mdays[1:12]])
    file = case.folder / netcdf(case, MONTHS_MM, "mm", days, since="2021-01-01")
    folder = full_paths.absolute(case.folder / name)
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as plain:  # nor can it be written under such a name
        rasterio.shutil.copy(file, f"{plain}/copy.nc", driver="netCDF", FORMAT=form)
        shutil.copyfile(f"{plain}/copy.nc", folder / "雨.nc")
    on_hillside(case, r="wischmeier_monthly").set(inputs__rain={"path": f"{name}/雨.nc"})
    assert mean_of(case, "r") == approx(wischmeier(MONTHS_MM), rel=1e-4)


@pytest.mark.parametrize("address", ["A1048576", "XFD1048576", "XFD2"])
def test_a_stray_cell_costs_nothing_and_is_told_of(tmp_path, address):
    book = openpyxl.Workbook()
    for row in (["乡镇", "猪出栏(头)"], ["青山镇", 8200], ["白水乡", 5100]):
        book.active.append(row)
    book.active[address] = 7
    book.save(tmp_path / "表.xlsx")
    (sheet,) = read_sheets(tmp_path / "表.xlsx")
    assert (len(sheet.rows) < 9, len(sheet.rows[0]) < 9, sheet.far_cells.strays) == (
        True,
        True,
        {address: "7"},
    )
    statistics, codes = read(tmp_path / "表.xlsx")
    assert (totals(statistics), codes) == ({"pig": 13_300}, ["stray_cells"])


def test_rows_far_below_are_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["乡镇", "猪出栏(头)"], ["青山镇", 8200]):
        book.active.append(row)
    book.active["A900000"], book.active["B900000"] = "白水乡", 5100
    book.save(tmp_path / "表.xlsx")
    text = "乡镇,猪出栏(头)\n青山镇,8200\n" + ",\n" * 5000 + "白水乡,5100" + "\n," * 5000
    for path in (tmp_path / "表.xlsx", written(tmp_path, text)):
        assert len(read_sheets(path)[0].rows) == 5
        assert totals(read(path)[0]) == {"pig": 13_300}


def test_control_characters_and_rare_ones_in_a_report(case, monkeypatch, capsys):
    monkeypatch.setattr(fonts, "_system_fonts", tuple)
    fonts.fonts_with.cache_clear()
    case.set(name="某\x01县\x0b", export={}).statistics(
        "乡镇,猪出栏(头)\n𡌶下镇,8200\n白水乡,5100"
    ).run()
    assert "missing_characters" in case.notices
    assert cli.main(["report", str(case.out)]) == 0
    fonts.fonts_with.cache_clear()
    assert "U+21336" in capsys.readouterr().err
    assert docx.Document(case.out / "report.docx").core_properties.title.startswith("某 县")


def test_a_rare_character_is_set_in_a_font_of_the_system(case, monkeypatch, tmp_path):
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "rare"])
    builder.setupCharacterMap({0x21337: "rare"})
    builder.setupGlyf(dict.fromkeys((".notdef", "rare"), pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys((".notdef", "rare"), (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "RareHan", "styleName": "Regular", "psName": "RareHan"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "rare.ttf")
    monkeypatch.setattr(fonts, "_system_fonts", lambda: [tmp_path / "rare.ttf"])
    case.set(export={}).statistics("乡镇,猪出栏(头)\n\U00021337下镇,8200\n白水乡,5100").run()
    assert "missing_characters" not in case.notices
    assert b"RareHan" in publish.report_files(Results.read(case.out), Progress())["report.pdf"]
