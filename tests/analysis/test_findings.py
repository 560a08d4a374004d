"""Key areas, pollution types and validation."""

import numpy as np
import pytest
from pytest import approx

from engine.analysis.observed_loads import error_percent


def test_key_zones(case):
    case.statistics("乡镇,面积(km²),侵蚀量(t)\n甲,100,400\n乙,10,300\n丙,20,250\n丁,50,50\n").set(
        sediment={}
    )
    ranked = case.run()["key_areas"]["soil_loss_t"]["zones"]["towns"]
    assert (ranked["by_load"], ranked["by_intensity"], ranked["half"]) == (
        list("甲乙丙丁"),
        list("乙丙甲丁"),
        list("乙丙"),
    )
    assert (ranked["half_area_km2"], ranked["half_load_percent"]) == approx((30, 55))


def test_the_least_area_for_half_the_load_matches_a_sort(case):
    ls = np.random.default_rng(0).lognormal(0, 1.3, (100, 100))
    found = case.factors(ls={"method": "raster", "path": case.raster("ls.tif", ls)}).run()[
        "key_areas"
    ]["soil_loss_t"]["cells"]
    loads = np.sort(ls.ravel())[::-1].cumsum()
    assert found["half_area_km2"] == approx(
        0.01 * np.interp(loads[-1] / 2, loads, np.arange(1, 10001)), rel=1e-4
    )


def test_the_han_river_groups_stay_and_get_the_papers_names(example):
    case = example("hanjiang")
    found = case.run()["types"]
    assert [set(each["zones"]) for each in found["types"]] == [
        set(group) for group in case.values["types"]["start"]
    ]
    assert [each["name"] for each in found["types"]] == [
        "农田化肥污染主导型",
        "畜禽养殖污染主导型",
        "农田化肥和畜禽养殖污染复合主导型",
        "畜禽养殖和农村生活污染复合主导型",
        "农田化肥和农村生活污染复合主导型",
        "混合污染型",
    ]
    assert found["sum_of_squares"] == approx(190.17, abs=0.005)
    assert case.set(types=None).run()["types"]["sum_of_squares"] == approx(181.67, abs=0.005)


@pytest.mark.parametrize(
    ("simulated", "printed"),
    [(69.559, -4.743), (121.815, 66.818), (79.419, 8.759), (138.209, 89.268)],
)
def test_the_errors_of_hetao_table_3(simulated, printed):
    assert error_percent(simulated, 73.023) == approx(printed, abs=0.002)


def test_validation_with_both_factors_each_alone_and_neither(case):
    case.statistics(
        "乡镇,面积(km²),耕地(km²),草地(km²),年降雨量(mm),多年平均降雨量(mm),平均坡度(°)\n甲,10,5,5,100,200,6\n乙,10,5,5,100,200,2\n"
    )
    observed = {
        "name": "排干",
        "zones": ["甲"],
        "sources": ["cropland"],
        "concentration_mg_l": 2,
        "volume_m3": 1e5,
    }
    found = case.set(preset="hetao", observations=[observed]).run()["validation"][0]
    plain, alpha, beta = 5 * 1.107 * 0.11, 0.25, 1.5**0.6104
    simulated = {
        "both": plain * alpha * beta,
        "alpha": plain * alpha,
        "beta": plain * beta,
        "neither": plain,
    }
    assert {name: each["error_percent"] for name, each in found["variants"].items()} == approx(
        {name: 100 * (t / 0.2 - 1) for name, t in simulated.items()}
    )
    case.set(observations=[observed | {"zones": ["丁"]}]).refused("bad_value")
    case.set(observations=[observed | {"load": "sediment"}]).refused("missing_model")
