import numpy as np
import pytest
from pytest import approx

from tests.support import MONTHS_MM

PIGS = {"of": "export", "source": "pig", "pollutant": "tn", "low": 0.3, "high": 0.9}
PEOPLE = {"of": "export", "source": "people", "pollutant": "tn", "percent": 25}


def sampled(case, *ranges, **settings):
    return case.set(
        uncertainty={"literature": False, "draws": 20_000, "ranges": list(ranges), **settings}
    ).run()["uncertainty"]


def interval(found):
    return [found[part] for part in ("p5", "median", "p95")]


@pytest.mark.parametrize(
    ("distribution", "coefficients"),
    [
        ("uniform", [0.33, 0.6, 0.87]),
        (
            "triangular",
            [
                0.3 + (0.05 * 0.6 * 0.2) ** 0.5,
                0.9 - (0.5 * 0.6 * 0.4) ** 0.5,
                0.9 - (0.05 * 0.6 * 0.4) ** 0.5,
            ],
        ),
    ],
)
def test_one_range_gives_its_own_percentiles(county, distribution, coefficients):
    loads = sampled(county, PIGS, distribution=distribution)["loads"]
    expected = 3.276 + 1.4 * (np.array(coefficients) - 0.5)
    assert interval(loads["export_tn_t"]) == approx(expected, rel=1e-4)
    assert interval(loads["river_tn_t"]) == approx(expected / 10, rel=1e-4)
    assert interval(loads["equivalent_m3"]) == approx(expected * 1e6 + 0.4816 / 0.2 * 1e6, rel=1e-4)
    assert loads["export_tn_t"]["ranged_percent"] == approx(100 * 700 / 3276)
    assert loads["export_tp_t"] == {"estimate": approx(0.4816)}, "no range is no interval"


def test_two_ranges_give_the_trapezoid_and_share_the_variance(county):
    found = sampled(county, PIGS, PEOPLE)["loads"]["export_tn_t"]
    a, b = 1.4 * 0.6, 0.8  # the widths, in t
    tail, least = (2 * a * b * 0.05) ** 0.5, 3.276 - 1.4 * 0.2 - 0.4
    assert interval(found) == approx(
        [least + tail, least + (a + b) / 2, least + a + b - tail], rel=3e-3
    )
    assert [each["variance_percent"] for each in found["drivers"]] == approx(
        [100 * w**2 / (a**2 + b**2) for w in (a, b)], rel=1e-3
    )


def test_a_factor_moves_soil_loss_and_all_that_follows(county):
    county.set(adsorbed__enrichment={"method": "swat", "runoff_mm": 200})
    loads = sampled(county, {"of": "c", "source": "dryland", "low": 0.1, "high": 0.4})["loads"]
    assert interval(loads["soil_loss_t"]) == approx(
        9.6 + 120 * np.array([0.115, 0.25, 0.385]), rel=1e-4
    )
    rerun = county.set(uncertainty=None, inputs__landuse__classes={"1": {"c": 0.385}}).totals()
    assert loads["adsorbed_tn_t"]["p95"] == approx(rerun["adsorbed_tn_t"], rel=1e-4)


def test_the_chance_of_the_top_five_and_the_seed(case):
    rows = "".join(
        f"{name},{pigs},{people}\n"
        for name, pigs, people in zip(
            "甲乙丙丁戊己庚", [0] * 4 + [1000, 0, 0], [9000] * 4 + [0, 450, 10], strict=True
        )
    )
    case.statistics("乡镇,猪(头),农村人口(人)\n" + rows).set(
        export={
            "sources": {"pig": {"coefficients": {"tn": 0.5}}, "people": {"coefficients": {"tn": 1}}}
        }
    )
    first = sampled(case, PIGS, draws=1000)
    chances = {
        name: zone["top_five_percent"]
        for name, zone in first["loads"]["export_tn_t"]["zones"].items()
    }
    assert chances == approx(
        dict.fromkeys("甲乙丙丁", 100) | {"戊": 75, "己": 25, "庚": 0}, abs=0.11
    )
    assert (
        sampled(case, PIGS, draws=1000)
        == first
        != sampled(case, PIGS, draws=1000, seed=2) | {"seed": 1}
    )


def test_the_studies_ranges_are_the_default_where_they_hold_the_value(county):
    found = sampled(
        county, {"of": "export", "source": "forest", "percent": 10}, literature=True, draws=100
    )
    ranges = {each["name"]: (each["low"], each["high"]) for each in found["parameters"]}
    assert ranges["输出系数（旱地、总氮）"] == approx((15.62, 46.30))
    assert ranges["植被覆盖因子 C（旱地）"] == approx((0.1, 0.63))
    assert ranges["输出系数（水田、总氮）"] == approx((7.63, 13.45))
    assert not {"输出系数（林地、总氮）", "输出系数（建设用地、总磷）"} & set(ranges)
    assert "建设用地、总磷" in next(
        each["message"] for each in county.summary["notices"] if each["code"] == "outside_range"
    )


def test_other_methods_give_what_their_own_runs_give(county):
    rows = "".join(f"甲,2020,{month},{mm}\n" for month, mm in enumerate(MONTHS_MM, 1))
    county.set(inputs__rain={"path": county.text("rain.csv", "站名,年,月,降雨量(mm)\n" + rows)})
    county.factors(r="wischmeier_monthly", l="desmet_govers", s="mccool", c="landuse", p="landuse")
    methods = {
        (each["factor"], each["id"]): each["soil_loss_t"]
        for each in sampled(county, draws=100)["methods"]
    }
    tried = [id_ for factor, id_ in methods if factor == "r"]
    assert tried[:3] == ["wischmeier_monthly", "arnoldus", "renard_freimund"]
    assert not {"zhang_daily", "xie_daily", "gauges", "constant", "raster", "statistics"} & {*tried}
    assert "rain_too_coarse" not in county.notices
    erosion = dict(county.set(uncertainty=None).values["erosion"])
    for factor, id_ in (("r", "arnoldus"), ("l", "van_remortel")):
        assert methods[factor, id_] == approx(
            county.set(erosion=erosion | {factor: id_}).totals()["soil_loss_t"]
        )


@pytest.mark.parametrize(
    "wrong", [{"low": 1.0, "high": 0.5}, {"percent": 5}, {"source": "duck"}, {"of": "quantity"}]
)
def test_a_wrong_range_is_refused(county, wrong):
    county.set(uncertainty={"ranges": [PIGS | wrong]}).refused("bad_value")
