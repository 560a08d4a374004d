"""Projects and results of each released format open, whole."""

import zipfile

import pytest

import engine
from engine.report.chapters.contents import compose
from engine.report.figures.map_legends import legend_of, map_layers
from engine.report.tables.table_list import result_tables
from engine.results.reader import Results
from tests.support import ROOT

FIGURES = (
    "totals zones sources factors zone_sources scenarios plan uncertainty calibration comparison"
)


def assert_holds(stored, now, path=()):
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(value, now[key], (*path, key))
    elif isinstance(stored, list):
        for number, pair in enumerate(zip(stored, now, strict=True)):
            assert_holds(*pair, (*path, number))
    elif isinstance(stored, float):
        assert now == pytest.approx(stored, rel=1e-5, abs=1e-6), path
    else:
        assert now == stored, path


@pytest.mark.parametrize("name", ["format-1", "format-1-decisions"])
def test_format_1(tmp_path, name):
    zipfile.ZipFile(ROOT / f"tests/released/{name}.zip").extractall(tmp_path)
    results = Results.read(tmp_path / "out")
    assert (
        results.summary["fingerprint"]
        == engine.run(tmp_path / "project.qyproj", tmp_path / "new")["fingerprint"]
    )
    assert len(result_tables(results.summary)) > 10 and len(compose(results).blocks) > 50
    assert all(legend_of(results.summary, layer).colours for layer in map_layers(results.summary))
    again = engine.run(tmp_path / "out/project.qyproj", tmp_path / "again")
    assert results.summary.keys() <= again.keys()
    for part in results.summary.keys() & FIGURES.split():
        assert_holds(results.summary[part], again[part], (part,))
