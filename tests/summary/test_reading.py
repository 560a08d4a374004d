"""A results folder is read, or refused with a message."""

import json
import zipfile

import pytest

from engine import cli
from engine.core.problems import ProblemsError
from engine.results.reader import Results
from tests.support import ROOT

with zipfile.ZipFile(ROOT / "tests/released/format-1.zip") as archive:
    TEXT = archive.read("out/summary.json").decode()


def changed(**values):
    return json.dumps(json.loads(TEXT) | values)


DAMAGED = {
    "cut short": TEXT[:5000],
    "not an object": "[]",
    "only a format": '{"format": 1}',
    "no finite format": '{"format": Infinity}',
    "nested without end": "[" * 100_000,
    "text for a figure": changed(totals={"soil_loss_t": "much"}),
    "null for a figure": changed(totals={"soil_loss_t": None}),
    "null for a section": changed(zones=None),
    "no date": changed(created="yesterday"),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_summary_is_no_results(tmp_path, capsys, damage):
    (tmp_path / "summary.json").write_text(DAMAGED[damage], "utf-8")
    with pytest.raises(ProblemsError) as refused:
        Results.read(tmp_path)
    assert [problem.code for problem in refused.value.problems] == ["no_results"]
    assert cli.main(["report", str(tmp_path)]) == 2
    assert str(refused.value) in capsys.readouterr().err


def test_results_of_a_later_release_in_the_same_format_open(tmp_path):
    (tmp_path / "summary.json").write_text(changed(version="9.0", parcels={"count": 3}), "utf-8")
    assert Results.read(tmp_path).summary.totals == json.loads(TEXT)["totals"]
