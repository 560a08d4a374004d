"""Properties of any run: rows add up, gaps are never zeros, and blocks leave no trace."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from rasterio.transform import from_origin

from engine.core.cache import Cache
from tests.support import NORTH, WEST, Case, box, plane

SOILS = "代码,K,全氮(g/kg)\n1,0.02,1\n2,0.04,2\n"


def is_additive(key):
    return key.endswith(("_t", "_m3", "_km2")) and "modulus" not in key


def random_county(folder, seed):
    random, case = np.random.default_rng(seed), Case(Path(folder))
    heights = 200 + random.normal(size=(40, 50)).cumsum(axis=0).cumsum(axis=1)
    heights[random.random(heights.shape) < 0.01] = np.nan
    case.dem(heights).landuse(random.integers(0, 5, (30, 35)).astype("u1"), cell=130, nodata=0)
    case.set(
        inputs__soil={
            "path": case.raster("soil.tif", random.integers(1, 3, (9, 9)).astype("u1"), 400),
            "table": case.text("soil.csv", SOILS),
        }
    )
    for layer in ("towns", "basins"):
        circles = [
            shapely.Point(WEST + x, NORTH - y).buffer(r)
            for x, y, r in random.uniform((0, 0, 900), (4000, 3000, 2500), (3, 3))
        ]
        case.zones(layer, **dict(zip("甲乙丙", circles, strict=True)))
    r = {
        "method": "raster",
        "path": case.raster(
            "r.tif",
            random.uniform(2e3, 5e3, (12, 14)),
            transform=from_origin(WEST - 77, NORTH + 31, 410, 410),
        ),
    }
    case.factors(r=r, k="soil", l="desmet_govers", s="liu", c="landuse", p="landuse").statistics(
        "乡镇,猪(头)\n甲,100\n乙,200\n丙,400\n"
    )
    delivery = {"method": "vanoni", "basins": "basins"} if seed % 2 else "connectivity"
    return case.set(
        zones__subbasins={"delineate": "threshold", "threshold_km2": 1},
        sediment__delivery=delivery,
        adsorbed={},
        export={"water_class": "III"},
    )


@settings(max_examples=3)
@given(st.integers(0, 10**6), st.integers(7, 40))
def test_zones_add_up_and_block_size_changes_nothing(seed, block):
    with tempfile.TemporaryDirectory() as folder:
        case = random_county(folder, seed)
        summary, sediment = case.run(), case.map("sediment")
        for rows in summary["zones"].values():
            for key in filter(is_additive, summary["totals"]):
                assert sum(row.get(key, 0) for row in rows.values()) == approx(
                    summary["totals"][key], rel=1e-9
                )
        assert sum(row["export_tn_t"] for row in summary["sources"].values()) == approx(
            summary["totals"]["export_tn_t"]
        )
        assert np.nansum(sediment) * 0.01 == approx(summary["totals"]["sediment_t"], rel=1e-6)
        blocked = case.run(block=block)
        assert blocked["totals"] == approx(summary["totals"], rel=1e-9)
        assert blocked["zones"]["towns"] == {
            name: approx(row, rel=1e-9) for name, row in summary["zones"]["towns"].items()
        }
        assert np.array_equal(case.map("sediment"), sediment, equal_nan=True)


def test_a_cache_never_serves_what_has_changed(tmp_path):
    case, cache = random_county(tmp_path, 1), Cache()
    case.run(cache=cache)
    changes = [
        lambda: case.landuse(np.full((30, 35), 2, "u1"), cell=130),
        lambda: case.dem(plane(40, 50, 0.05)),
        lambda: case.zones(甲=box(0, 0, 9, 9), 乙=box(9, 0, 9, 9), 丙=box(0, 9, 30, 9)),
        lambda: case.set(
            inputs__landuse__classes={"2": {"c": 0.5}}, zones__subbasins__threshold_km2=0.2
        ),
        lambda: case.set(grid__cell_size_m=50),
    ]
    for change in changes:
        change()
        cached, fresh = case.run(cache=cache), case.run()
        assert (cached["zones"], cached["notices"]) == (fresh["zones"], fresh["notices"])


@pytest.fixture
def soil_with_a_hole(case):
    def make(side, land=1):
        soil, codes = np.ones((20, 20), "u1"), np.ones((20, 20), "u1")
        soil[5 : 5 + side, 5 : 5 + side], codes[5 : 5 + side, 5 : 5 + side] = 0, land
        case.landuse(codes).factors(k="soil", c="landuse")
        return case.set(
            inputs__soil={
                "path": case.raster("soil.tif", soil, nodata=0),
                "table": case.text("soil.csv", SOILS),
            }
        )

    return make


def test_a_small_gap_is_filled_and_a_large_one_is_not_assessed(soil_with_a_hole):
    case = soil_with_a_hole(4)
    assert (case.totals()["area_km2"], "gaps_filled" in case.notices) == (approx(4), True)
    totals = soil_with_a_hole(10).totals()
    assert (
        totals["area_km2"],
        totals["unassessed_km2"],
        totals["erosion_modulus_t_km2"],
    ) == approx((3.64, 0.36, 400))
    assert np.isnan(case.map("soil_loss")[10, 10])


def test_water_needs_no_soil(soil_with_a_hole):
    summary = soil_with_a_hole(10, land=3).run()
    assert (summary["totals"]["area_km2"], summary["totals"]["soil_loss_t"]) == approx((4, 1200))
    assert summary["factors"]["k"]["mean"] == approx(0.02)


def test_a_zone_beyond_the_dem_has_no_loss_and_a_void_is_reported(case):
    heights = plane(10, 10, 0.1)
    heights[4, 4] = np.nan
    assert case.dem(heights).factors(s="liu").totals()["unassessed_km2"] == approx(0.01)
    zones = case.zones(甲=box(0, 0, 15, 10), 乙=box(15, 0, 5, 10)).run()["zones"]["towns"]
    assert (zones["甲"]["area_km2"], zones["甲"]["unassessed_km2"]) == approx((0.99, 0.51))
    assert zones["乙"] == approx({"area_km2": 0, "unassessed_km2": 0.5})


def test_water_crosses_the_boundary(case):
    case.dem(plane(10, 3, 0.1, 10), 10).factors(l="desmet_govers").run()
    whole = case.map("ls")
    case.zones(下=box(0, 5, 3, 5, 10)).run()
    assert case.map("ls")[5:] == approx(whole[5:])
