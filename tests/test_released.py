"""What has been released keeps working: its projects, its results, its API and its commands.

Each archive in tests/released holds a project of made-up data, and in `out` its results as a
release stored them. An archive is never made again.
"""

import dataclasses
import inspect
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio

import engine
from engine import cli
from engine.report.chapters.contents import compose
from engine.report.figures.map_layers import map_layers
from engine.report.figures.map_legends import legend_of
from engine.report.tables.table_list import result_tables
from engine.results.reader import Results
from tests.support import ROOT, read_raster

ARCHIVES = ["format-1", "format-1-decisions", "release-0.3.0"]
FIGURES = (
    "totals zones sources factors zone_sources scenarios plan uncertainty calibration comparison"
)
MORE_FIGURES = "key_areas types validation grade_limits_t_km2 grid export vectors"

# The results were stored on Linux. Another system's mathematics may move a rounded figure's last digit,
# and what a fit leaves of an error.
SLACK = {"rel": 1e-5, "abs": 1e-6} if sys.platform == "linux" else {"rel": 1e-4, "abs": 1e-4}
# Lists that gain a row when a method is added, with the keys that tell their rows apart.
GROWING_LISTS = {("uncertainty", "methods"): ("factor", "id")}


def unpacked(name, folder):
    """The stored summary, as plain JSON."""
    with zipfile.ZipFile(ROOT / f"tests/released/{name}.zip") as archive:
        archive.extractall(folder)
    return json.loads((folder / "out/summary.json").read_text("utf-8"))


def by_identity(rows, keys):
    identified = {tuple(row[key] for key in keys): row for row in rows}
    assert len(identified) == len(rows), f"two rows have the same {keys}"
    return identified


def assert_holds(stored, now, path=()):
    """Everything stored is still there and the same. Keys, and rows of GROWING_LISTS, may be new."""
    if path in GROWING_LISTS:
        stored, now = (by_identity(rows, GROWING_LISTS[path]) for rows in (stored, now))
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(value, now[key], (*path, key))
    elif isinstance(stored, list):
        for number, pair in enumerate(zip(stored, now, strict=True)):
            assert_holds(*pair, (*path, number))
    elif isinstance(stored, float):
        assert now == pytest.approx(stored, **SLACK), path
    else:
        assert now == stored, path


def test_a_method_may_be_added_but_no_released_one_lost_or_changed():
    old, new = ({"factor": "r", "id": name, "soil_loss_t": 1.0} for name in ("old", "new"))
    stored = {"methods": [old]}
    assert_holds(stored, {"methods": [new, old]}, ("uncertainty",))
    for rows in ([new], [old | {"factor": "l"}], [old | {"soil_loss_t": 2.0}], [old, old]):
        with pytest.raises((AssertionError, KeyError)):
            assert_holds(stored, {"methods": rows}, ("uncertainty",))
    with pytest.raises(ValueError, match="longer"):
        assert_holds({"parameters": [old]}, {"parameters": [old, new]}, ("uncertainty",))


def raster_header(path):
    with rasterio.open(path) as raster:
        return raster.crs, raster.transform, raster.dtypes, raster.nodata, raster.units


@pytest.mark.parametrize("name", ARCHIVES)
def test_stored_results_open_whole_and_make_a_report(tmp_path, name):
    stored = unpacked(name, tmp_path)
    results = Results.read(tmp_path / "out")
    summary = results.summary
    assert json.dumps(summary.to_json_dict(), sort_keys=True) == json.dumps(stored, sort_keys=True)
    assert len(result_tables(summary)) > 10 and len(compose(results).blocks) > 50
    assert all(legend_of(summary, layer).colours for layer in map_layers(summary))


@pytest.mark.parametrize("name", ["format-1", "format-1-decisions"])
def test_an_older_project_keeps_its_fingerprint(tmp_path, name):
    stored = unpacked(name, tmp_path)
    new = engine.run(tmp_path / "project.qyproj", tmp_path / "new")
    assert new["fingerprint"] == stored["fingerprint"]


@pytest.mark.parametrize("name", ARCHIVES)
def test_the_project_as_it_was_run_gives_the_same_figures(tmp_path, name):
    stored = unpacked(name, tmp_path)
    as_run = engine.run(tmp_path / "out/project.qyproj", tmp_path / "again")
    assert stored.keys() <= as_run.keys()
    for part in stored.keys() & FIGURES.split():
        assert_holds(stored[part], as_run[part], (part,))


def test_the_project_of_0_3_0_gives_the_same_figures_and_rasters(tmp_path):
    stored = unpacked("release-0.3.0", tmp_path)
    new = engine.run(tmp_path / "project.qyproj", tmp_path / "new")
    assert new["fingerprint"] == stored["fingerprint"]
    for part in [*FIGURES.split(), *MORE_FIGURES.split()]:
        assert stored[part], part
        assert_holds(stored[part], new[part], (part,))
    assert len(stored["rasters"]) > 30
    for name, raster in stored["rasters"].items():
        assert_holds(raster, new["rasters"][name], ("rasters", name))
        old_file, new_file = tmp_path / "out" / raster["file"], tmp_path / "new" / raster["file"]
        assert raster_header(new_file) == raster_header(old_file), name
        old_values = read_raster(old_file)
        rounding = 1e-6 * np.nanmax(abs(old_values))  # single precision, on another processor
        np.testing.assert_allclose(
            read_raster(new_file), old_values, rtol=1e-5, atol=rounding, err_msg=name
        )


def test_the_api_of_0_3_0(tmp_path):
    assert {"Problem", "ProblemsError", "__version__", "check", "run"} <= set(engine.__all__)
    for function, names in ((engine.check, ["project"]), (engine.run, ["project", "out"])):
        signature = inspect.signature(function)
        assert list(signature.parameters)[: len(names)] == names
        signature.bind(*names)  # a parameter added later must have a default
        signature.bind(**dict.fromkeys(names))
    fields = [field.name for field in dataclasses.fields(engine.Problem)]
    assert fields[:6] == ["level", "code", "message", "subject", "mend", "fixes"]
    missing = str(tmp_path / "missing.qyproj")
    with pytest.raises(engine.ProblemsError) as refused:
        engine.run(missing, str(tmp_path / "out"))
    assert refused.value.problems == engine.check(missing) != []


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("run a.qyproj", {"project": Path("a.qyproj"), "out": None}),
        ("run a.qyproj --out b", {"project": Path("a.qyproj"), "out": Path("b")}),
        ("check a.qyproj", {"project": Path("a.qyproj")}),
        ("report b", {"folder": Path("b")}),
        ("batch a b --out c", {"projects": [Path("a"), Path("b")], "out": Path("c"), "jobs": None}),
        ("batch a --out c --jobs 64", {"jobs": 64}),
        ("example demo b", {"name": "demo", "folder": Path("b")}),
        ("pack a.qyproj b", {"project": Path("a.qyproj"), "file": Path("b")}),
        ("unpack a b", {"file": Path("a"), "folder": Path("b")}),
        ("selftest", {}),
    ],
)
def test_the_commands_of_0_3_0(line, expected):
    options = cli.parser().parse_args(line.split())
    assert options.command in cli.COMMANDS
    assert {name: getattr(options, name) for name in expected} == expected


def test_the_version_flag(capsys):
    with pytest.raises(SystemExit) as exited:
        cli.parser().parse_args(["--version"])
    assert (exited.value.code, capsys.readouterr().out.strip()) == (0, engine.__version__)
