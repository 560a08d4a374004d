"""Whole projects: the shipped examples, every preset, and the reference cases."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import engine
from engine.project.presets import presets


@pytest.mark.parametrize("name", ["dianbu", "hanjiang", "heihe", "hetao", "invest", "poyang"])
def test_reference_case(shared, tmp_path, name):
    summary = engine.run(shared / "cases" / name / "project.qyproj", tmp_path / "out")
    for path, (value, tolerance) in json.loads(
        (shared / "cases" / name / "expected.json").read_text("utf-8")
    )["values"].items():
        found = summary
        for key in path.split("."):
            found = found[key]
        assert found == approx(value, rel=tolerance), path


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("hanjiang", {"export_tn_t": 179127, "export_tp_t": 26975}),
        ("poyang", {"sediment_t": 1245183, "adsorbed_tn_t": 3383.2, "adsorbed_tp_t": 73.4}),
        (
            "heihe",
            {"erosion_modulus_t_km2": 315.06, "adsorbed_tn_t": 15.702, "adsorbed_tp_t": 3.866},
        ),
    ],
)
def test_examples_give_their_papers_figures(example, name, printed):
    totals = example(name).totals()
    assert {key: totals[key] for key in printed} == approx(printed, rel=1e-3)


def test_the_hetao_example(example):
    case = example("hetao")
    table = pd.read_csv(case.folder / "statistics.csv", index_col=0).to_numpy()
    area, land, year, mean, slope = table[:, 0], table[:, 1:7], *table[:, 7:].T
    factor = (
        area
        @ year
        / (area @ mean)
        * year
        / mean
        * (slope / np.average(slope, weights=area)) ** 0.6104
    )
    assert case.totals()["export_tn_t"] == approx(
        factor @ land @ [1.107, 0.435, 0.283, 1.305, 1.343, 1.155]
    )


@pytest.mark.parametrize("preset", presets())
def test_each_preset_runs_on_the_demo_county(example, preset):
    case = example("demo").set(
        preset=preset,
        erosion=None,
        export=None,
        types=None,
        observations=None,
        zones__subbasins=None,
    )
    totals = case.totals()
    assert totals["area_km2"] + totals["unassessed_km2"] == approx(350.9, abs=0.05)
    assert totals["export_tn_t" if preset in ("hanjiang", "hetao") else "soil_loss_t"] > 0
