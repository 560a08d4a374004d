"""Two valleys of 5 × 10 cells of 1 hm² fall to the south, and each cell delivers 10 t."""

import numpy as np
import pytest
from pytest import approx

import engine
from tests.support import CRS, NORTH, WEST, box, constant, plane


@pytest.fixture
def gauged(case):
    case.dem(plane(10, 10, 0.01) + 20 * np.abs(np.arange(10) % 5 - 2)).factors()
    case.zones(全县=box(0, 0, 10, 10))
    rows = [
        f"{name},{WEST + 250},{NORTH - y}" for name, y in (("中", 450), ("下", 850), ("上", 250))
    ]
    points = case.text("outlets.csv", "\n".join(["名称,X,Y", *rows]))
    return case.set(
        zones__gauges={"delineate": "outlets", "path": points, "crs": CRS, "snap_m": 50},
        terrain__stream_threshold_km2=0.1,
        sediment__delivery=constant(1),
    )


def compared(case, **observation):
    stated = {"name": "断面", "load": "sediment", "load_t": 500, **observation}
    found = case.set(observations=[stated]).run()["validation"][0]
    return found["simulated_t"], found["area_km2"]


@pytest.mark.parametrize(
    ("zones", "cells"), [(["上"], 15), (["中"], 25), (["下"], 45), (["下", "上"], 45), ([], 45)]
)
def test_a_gauge_measures_all_the_land_above_it_and_no_other(gauged, zones, cells):
    assert compared(gauged, layer="gauges", zones=zones) == approx((10 * cells, cells / 100))
    assert "observed_beyond" not in gauged.notices


def test_without_layer_or_zones_it_is_the_whole_area_but_a_namesake_is_offered(gauged):
    assert compared(gauged, name="中") == approx((1000, 1))
    asked = next(each for each in engine.check(gauged.project) if each.code == "observed_whole")
    assert list(asked.fixes[0].changes.values()) == ["gauges", ["中"]]


def test_a_sub_basin_stands_for_its_tributaries_too(case):
    rows, cols = np.indices((12, 11))
    fork = np.abs(np.abs(cols - 5) - np.clip(7 - rows, 0, 3))  # two valleys that join
    case.dem(100.0 - rows + 20 * fork).factors().set(
        zones__subbasins={"delineate": "threshold", "threshold_km2": 0.2},
        sediment__delivery=constant(1),
    )
    zones = case.run()["zones"]["subbasins"]
    assert len(zones) == 3
    assert compared(case, zones=[list(zones)[-1]]) == approx((1320, 1.32))


@pytest.mark.parametrize("layer", ["gauges", "drawn"])
def test_land_beyond_the_study_area_is_warned_of(gauged, layer):
    gauged.zones(全县=box(0, 2, 10, 8)).zones("drawn", 下=box(0, 0, 5, 9))
    assert compared(gauged, layer=layer, zones=["下"]) == approx((350, 0.35))
    notice = next(each for each in gauged.summary["notices"] if each["code"] == "observed_beyond")
    assert "0.45 km²" in notice["message"]
