"""Projects and results of each released format open, whole."""

import zipfile

import pytest

import engine
from engine.report.chapters import compose
from engine.report.legends import legend_of, map_layers
from engine.report.table_list import result_tables
from engine.results.reader import Results
from tests.support import ROOT


def assert_holds(stored, now, path=()):
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(value, now[key], (*path, key))
    else:
        assert now == pytest.approx(stored, rel=1e-5), path


def test_format_1(tmp_path):
    zipfile.ZipFile(ROOT / "tests/released/format-1.zip").extractall(tmp_path)
    results = Results.read(tmp_path / "out")
    assert (
        results.summary["fingerprint"]
        == engine.run(tmp_path / "project.qyproj", tmp_path / "new")["fingerprint"]
    )
    assert len(result_tables(results.summary)) > 10 and len(compose(results).blocks) > 50
    assert all(legend_of(results.summary, layer).colours for layer in map_layers(results.summary))
    again = engine.run(tmp_path / "out/project.qyproj", tmp_path / "again")
    assert results.summary.keys() <= again.keys()
    for part in ("totals", "zones", "sources", "factors", "scenarios", "zone_sources"):
        assert_holds(results.summary[part], again[part])
