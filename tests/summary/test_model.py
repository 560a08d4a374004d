"""summary.json is read and written without change, whichever release made it."""

import json
import math
import pickle
import subprocess
import sys
import zipfile

import pytest

from engine.summary import AppliedMeasure, Quantities, Summary
from tests.support import ROOT

RELEASED = sorted((ROOT / "tests/released").glob("*.zip"))


def stored_summary(archive=ROOT / "tests/released/format-1-decisions.zip"):
    with zipfile.ZipFile(archive) as opened:
        return json.loads(opened.read("out/summary.json"))


@pytest.mark.parametrize("archive", RELEASED, ids=lambda path: path.stem)
def test_reading_and_writing_keeps_keys_nulls_and_whole_numbers(archive):
    stored = stored_summary(archive)
    written = Summary.from_json_dict(stored).to_json_dict()
    assert written == stored
    assert json.dumps(written, sort_keys=True) == json.dumps(stored, sort_keys=True)
    assert type(written["totals"]) is dict


def test_keys_are_written_in_the_released_order():
    stored = stored_summary()
    assert json.dumps(Summary.from_json_dict(stored).to_json_dict()) == json.dumps(stored)


def test_quantities_are_attributes_and_an_ordered_mapping():
    stored = stored_summary()
    totals = Summary.from_json_dict(stored).totals
    assert totals.soil_loss_t == stored["totals"]["soil_loss_t"] > 0
    assert list(totals.items()) == list(stored["totals"].items())
    assert totals.alpha is None and "alpha" not in totals
    with pytest.raises(AttributeError):
        _ = totals.soil_los_t


def test_a_summary_crosses_between_processes():
    summary = Summary.from_json_dict(stored_summary())
    copy = pickle.loads(pickle.dumps(summary))
    assert type(copy.totals) is Quantities
    assert copy.to_json_dict() == summary.to_json_dict()


def test_keys_of_a_later_release_are_skipped():
    stored = stored_summary()
    stored["parcels"] = {"count": 3}
    stored["plan"]["projects"][0]["owner"] = "someone"
    stored["totals"]["gully_t"] = 2.5
    summary = Summary.from_json_dict(stored)
    assert summary.totals["gully_t"] == 2.5
    assert summary.plan.projects[0].zone == stored["plan"]["projects"][0]["zone"]


def test_none_leaves_out_only_the_keys_declared_so():
    summary = Summary.from_json_dict(stored_summary())
    summary.grid = None
    summary.plan = None
    written = summary.to_json_dict()
    assert "grid" not in written
    assert written["plan"] is None


def test_a_misspelt_field_is_refused_when_a_part_is_built():
    with pytest.raises(ValueError, match="amuont"):
        AppliedMeasure(kind="reduce", name="", where="", effect="", amuont=1.0)


def test_a_missing_figure_is_refused_and_a_nan_is_not_hidden():
    stored = stored_summary()
    stored["plan"]["cost_yuan"] = stored["totals"]["area_km2"] = math.nan
    written = Summary.from_json_dict(stored).to_json_dict()
    assert math.isnan(written["plan"]["cost_yuan"]) and math.isnan(written["totals"]["area_km2"])
    del stored["plan"]["cost_yuan"]
    with pytest.raises(ValueError, match="cost_yuan"):
        Summary.from_json_dict(stored)


def test_the_model_is_light_to_import():
    code = "import sys, engine.summary; sys.exit(bool({'numpy', 'pandas'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
