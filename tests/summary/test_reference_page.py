"""docs/summary.md is current, and has every key that a run writes."""

import re
import zipfile

import engine
from build_scripts.make_summary_page import PAGE, page, parts_within
from engine.summary import Quantities, Summary
from engine.summary.base import SummaryPart
from tests.support import ROOT


def documented_keys():
    """The keys in the first column of each section's tables, by the section's heading."""
    sections = PAGE.read_text("utf-8").split("\n## ")[1:]
    return {text.split()[0]: set(re.findall(r"^\| `(\w+)`", text, re.M)) for text in sections}


def written_keys(value, written):
    """Each key of the JSON `written`, with the name of the class that its model `value` has there."""
    if isinstance(value, Quantities):
        for key in written:
            yield "Quantities", key.replace("_tp_", "_tn_")
    elif isinstance(value, SummaryPart):
        for key in written:
            yield type(value).__name__, key
            yield from written_keys(getattr(value, key, None), written[key])
    elif isinstance(value, dict):
        for key in written:
            yield from written_keys(value[key], written[key])
    elif isinstance(value, list):
        for item, written_item in zip(value, written, strict=True):
            yield from written_keys(item, written_item)


def test_the_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == page(), "run build_scripts/make_summary_page.py"


def test_every_field_is_described():
    for part in parts_within(Summary):
        assert part.__doc__, part
        assert all(field.description for field in part.model_fields.values()), part


def test_every_key_of_a_full_run_is_on_the_page(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/released/release-0.3.0.zip") as archive:
        archive.extractall(tmp_path)
    written = engine.run(tmp_path / "project.qyproj", tmp_path / "new")
    keys = set(written_keys(Summary.from_json_dict(written), written))
    documented = documented_keys()
    assert [(section, key) for section, key in keys if key not in documented[section]] == []
    assert {section for section, _ in keys} == set(documented), "the run should use every part"
