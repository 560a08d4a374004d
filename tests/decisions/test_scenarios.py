import numpy as np
import pytest
from pytest import approx
from rasterio import warp

import engine
from tests.support import CRS, MONTHS_MM, NORTH, WEST, plane

WEST_ONLY = {"zones": ["西"]}


def saved(case, *measures):
    """By load, how much less the scenario gives."""
    summary = case.set(scenarios=[{"name": "甲", "measures": list(measures)}]).run()
    case.scenario = summary["scenarios"]["甲"]
    return {
        key: value - case.scenario["totals"].get(key, np.nan)
        for key, value in summary["totals"].items()
    }


def loads(soil=0.0, sediment=None, adsorbed=None, tn=0.0, tp=0.0):
    """From soil in t, and export in kg."""
    sediment = soil / 2 if sediment is None else sediment
    adsorbed = adsorbed or (2 * sediment, sediment)
    return {
        "soil_loss_t": soil,
        "sediment_t": sediment,
        "adsorbed_tn_t": adsorbed[0] / 1000,
        "adsorbed_tp_t": adsorbed[1] / 1000,
        "export_tn_t": tn / 1000,
        "export_tp_t": tp / 1000,
        "river_tn_t": tn / 1e4,
        "area_km2": 0,
    }


def test_an_empty_scenario_is_the_baseline_exactly(example):
    case = example("demo")
    saved(case)
    for part in ("totals", "zones", "sources"):
        assert case.scenario[part] == case.summary[part]
    assert np.nanmax(np.abs(case.map("scenario1_soil_loss"))) == 0


# Farmland gives 12 × 1 + 4 × 0.1 t of soil, and 12 × 20 + 4 × 10 kg of N, in each township.
@pytest.mark.parametrize(
    ("measure", "expected", "amount"),
    [
        (
            {"kind": "convert", "from": "dryland", "to": "forest"},
            loads(24 * 0.9, tn=24 * 18, tp=24 * 1.8),
            24,
        ),
        (
            {"kind": "convert", "from": "旱地", "to": "草地", **WEST_ONLY},
            loads(12 * 0.6, tn=12 * 16, tp=12 * 1.6),
            12,
        ),
        (
            {"kind": "convert", "from": 1, "to": 2, "c": 0.05, "p": 0.4},
            loads(24 * 0.8, tn=24 * 18, tp=24 * 1.8),
            24,
        ),
        (
            {"kind": "convert", "from": "dryland", "to": "forest", "soil_percent": 88},
            loads(24 * 0.88, tn=24 * 18, tp=24 * 1.8),
            24,
        ),
        ({"kind": "terrace"}, loads(24 * 0.69), 24),
        (
            {"kind": "terrace", "p": 0.2, "land": "cropland", "share_percent": 50},
            loads(24 * 0.3),
            16,
        ),
        ({"kind": "contour", **WEST_ONLY}, loads(12 * 0.49), 12),
        ({"kind": "fertiliser", "percent": 20, "response_percent": 50}, loads(tn=56, tp=5.6), 32),
        (
            {"kind": "reduce", "source": "pig", "percent": 30, **WEST_ONLY},
            loads(tn=150, tp=60),
            300,
        ),
        (
            {"kind": "manure", "percent": 50, "tp_percent": 80},
            loads(tn=(700 + 360) / 2, tp=(280 + 60) * 0.8),
            1460,
        ),
        (
            {"kind": "sewage", "percent": 60, "share_percent": 25},
            loads(tn=1600 * 0.15, tp=80 * 0.15),
            200,
        ),
        (
            {"kind": "buffer", "share_percent": 50},
            loads(adsorbed=(12.4 * 0.675, 6.2 * 0.545), tn=280 * 0.675, tp=28 * 0.545),
            16,
        ),
        (
            {"kind": "ditch", "land": "paddy"},
            loads(adsorbed=(0.8 * 0.535, 0.4 * 0.425), tn=80 * 0.535, tp=8 * 0.425),
            8,
        ),
        (
            {"kind": "wetland", "sediment_percent": 70, **WEST_ONLY},
            loads(0, 6.2 * 0.7, (12.4 * 0.37, 6.2 * 0.46), 280 * 0.37, 28 * 0.46),
            16,
        ),
        (
            {"kind": "rain", "percent_of_mean": 120},
            loads(33.6 * (1 - 1.2**1.61), tn=-0.2 * 3276, tp=-0.2 * 481.6),
            None,
        ),
    ],
    ids=lambda value: value.get("kind", "") if isinstance(value, dict) else "",
)
def test_each_measure_by_hand(county, measure, expected, amount):
    found = saved(county, measure)
    assert {key: found[key] for key in expected} == approx(expected, rel=1e-5, abs=1e-9)
    assert county.scenario["measures"][0].get("amount") == approx(amount)
    for name, per_km2 in (("soil_loss", 100), ("export_tn", 1000)):
        assert -np.nansum(county.map(f"scenario1_{name}")) / per_km2 == approx(
            expected[f"{name}_t"], rel=1e-4, abs=1e-9
        )


def test_measures_on_the_same_land_combine_and_see_converted_land(county):
    convert = {"kind": "convert", "from": "dryland", "to": "forest", **WEST_ONLY}
    found = saved(
        county, {"kind": "terrace"}, {"kind": "contour"}, convert, convert | {"to": "grass"}
    )
    assert found["soil_loss_t"] == approx(12 * 0.9 + 12 * (1 - 0.31 * 0.51), rel=1e-5)
    assert [each["amount"] for each in county.scenario["measures"]] == approx([12, 12, 12, 0])
    assert county.scenario["zones"]["landuse"]["林地"]["area_km2"] == approx(0.2)
    assert (found["cropland_2_6_km2"], "nothing_treated" in county.notices) == (approx(0.12), True)


def test_land_of_the_new_class_and_water_without_soil_data_are_not_converted(county):
    soil = np.ones((6, 8), "u1")
    soil[3:, 3:] = 0  # all but three cells of the gap take a neighbour's value
    table = "代码,名称,地类,C,P\n1,旱地,旱地,0.2,0.5\n2,水面,水域,0,0\n"
    county.landuse(np.repeat([[1], [1], [1], [2], [2], [2]], 8, axis=1), table)
    county.set(
        erosion__k={"method": "raster", "path": county.raster("k.tif", 0.01 * soil, nodata=0)}
    )
    found = saved(county, {"kind": "convert", "from": ["water", "cropland"], "to": "dryland"})
    assert (county.scenario["measures"][0]["amount"], found["soil_loss_t"]) == approx(
        (21, -21), rel=1e-5
    )


def test_terraced_land_is_not_terraced_again(county):
    county.landuse(
        np.tile([1, 2], (6, 4)),
        "代码,名称,地类,C,P,工程措施\n1,坡地,旱地,0.2,0.5,无措施\n2,梯地,旱地,0.2,0.1,石坎梯田\n",
    )
    assert saved(county, {"kind": "terrace"})["soil_loss_t"] == approx(24 * 0.69)


def test_by_slope_by_stream_and_by_polygon(case):
    # A valley down column 10, between sides of 0.1 to the west and 0.6 to the east.
    cols = np.arange(21)
    case.dem(plane(30, 21, 0.01) + np.where(cols < 10, 10 * (10 - cols), 60 * (cols - 10))).landuse(
        np.ones((30, 21), int)
    )
    case.factors(c="landuse", p="landuse").set(terrain={"stream_threshold_km2": 0.15})

    def treated(**where):
        saved(case, {"kind": "contour", **where})
        return case.map("scenario1_soil_loss") < 0

    assert np.array_equal(treated(min_slope_deg=25), np.tile(cols > 10, (30, 1)))
    assert np.array_equal(treated(min_slope_deg=2, max_slope_deg=10), np.tile(cols < 10, (30, 1)))
    assert np.array_equal(treated(max_stream_m=250), np.tile(abs(cols - 10) <= 2, (30, 1)))
    assert case.run(block=8)["scenarios"]["甲"]["measures"][0]["amount"] == approx(150)
    corners = warp.transform(
        CRS, "EPSG:4326", WEST + np.array([0, 1010, 0]), NORTH - np.array([0, 0, 1010])
    )
    assert np.array_equal(
        treated(polygon=np.transpose(corners).tolist()), np.add.outer(np.arange(30), cols) < 10
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"sediment__delivery": "connectivity", "erosion__p": "landuse_slope"},
        {"erosion__average_factors": True, "sediment__delivery": "vanoni"},
    ],
)
def test_a_conversion_gives_what_a_changed_map_gives(county, settings):
    random = np.random.default_rng(3)
    codes, table = random.integers(1, 5, (6, 8)), (county.folder / "landuse.csv").read_text("utf-8")
    county.dem(plane(6, 8, 0.2) + random.uniform(0, 30, (6, 8))).landuse(codes, table)
    county.set(**settings, adsorbed__enrichment="auerswald", terrain={"stream_threshold_km2": 0.05})
    saved(county, {"kind": "convert", "from": "dryland", "to": "grass", **WEST_ONLY})
    codes[:, :4][codes[:, :4] == 1] = 5
    redrawn = county.set(scenarios=None).landuse(codes, table).run()
    assert county.scenario["totals"] == approx(redrawn["totals"], rel=1e-5)
    assert county.scenario["zones"]["towns"]["东"] == approx(
        redrawn["zones"]["towns"]["东"], rel=1e-5
    )


def test_with_ndvi_converted_land_takes_its_new_class_mean_and_the_limits_stay(county):
    ndvi = np.repeat([[0.2], [0.3], [0.4], [0.7], [0.5], [0.3]], 8, axis=1)
    ndvi[3, :4] = 0.5
    county.set(
        inputs__ndvi={"path": county.raster("ndvi.tif", ndvi)},
        erosion__c={"method": "cai", "limits": "extremes"},
    )
    found = saved(county, {"kind": "convert", "from": "dryland", "to": "forest"})
    c = np.clip(0.6508 - 0.3436 * np.log10(np.maximum(200 * (ndvi - 0.2), 0.01)), 0, 1)
    assert found["soil_loss_t"] == approx(10 * (0.5 * c[:3].sum() - 24 * c[3].mean()), rel=1e-3)
    assert not county.map("scenario1_soil_loss")[3:].any()
    county.values["scenarios"][0]["measures"][0]["to"] = "grass"
    assert "草地" in county.refused("missing_coefficient").message


def test_a_year_of_the_record_is_compared_with_the_other_years(county):
    rows = "".join(
        f"甲,{year},{month},{mm * times}\n"
        for year, times in ((2019, 0.5), (2020, 1), (2021, 1.5))
        for month, mm in enumerate(MONTHS_MM, 1)
    )
    county.set(
        inputs__rain={"path": county.text("rain.csv", "站名,年,月,降雨量(mm)\n" + rows)},
        erosion__r="wischmeier_monthly",
    )
    for year, r in (
        ({"year": 2021}, 3 * 1.5**1.5 / (0.5**1.5 + 1 + 1.5**1.5)),
        ({"percent_of_mean": 150}, 1.5**1.5),
    ):
        saved(county, {"kind": "rain", **year})
        ratios = [
            county.scenario["totals"][key] / county.summary["totals"][key]
            for key in ("soil_loss_t", "export_tn_t")
        ]
        assert ratios == approx([r, 1.5], rel=1e-5)
    county.values["scenarios"][0]["measures"] = [{"kind": "rain", "year": 1990}]
    county.refused("rain_years")


def test_on_a_table_alone(example):
    case = example("hanjiang")
    found = saved(
        case,
        {"kind": "reduce", "source": "猪", "percent": 30, "zones": ["南阳市"]},
        {"kind": "convert", "from": "dryland", "to": "orchard", "share_percent": 10},
    )
    pigs, dry = (
        case.summary["zone_sources"]["cities"]["南阳市"]["pig"]["quantity"],
        case.summary["sources"]["dryland"]["quantity"],
    )
    assert found["export_tn_t"] == approx((0.3 * pigs * 0.45 + 0.1 * dry * (25.56 - 11.24)) / 1000)
    assert [each["amount"] for each in case.scenario["measures"]] == approx([0.3 * pigs, 0.1 * dry])
    saved(case, {"kind": "convert", "from": "dryland", "to": "forest"}, {"kind": "terrace"})
    assert {"source_not_counted", "missing_model"} <= set(case.notices)
    case = example("poyang")
    found = saved(case, {"kind": "terrace", "share_percent": 10})
    assert found["sediment_t"] == approx(0.069 * case.summary["totals"]["sediment_t"])


@pytest.mark.parametrize(
    ("measure", "code", "word"),
    [
        ({"kind": "terace"}, "bad_value", "terrace"),
        ({"percent": 3}, "missing_key", "kind"),
        ({"kind": "terrace", "zone": ["西"]}, "unknown_key", "zones"),
        ({"kind": "terrace", "zones": ["北"]}, "bad_value", "北"),
        ({"kind": "terrace", "land": "沙漠"}, "bad_value", "沙漠"),
        ({"kind": "terrace", "soil_percent": 120}, "out_of_range", "120"),
        ({"kind": "terrace", "min_slope_deg": 20, "max_slope_deg": 10}, "bad_value", "下限"),
        ({"kind": "terrace", "polygon": [[1, 1], [2, 2], [1, 2]]}, "no_overlap", "多边形"),
        ({"kind": "reduce", "source": "duck", "percent": 3}, "bad_value", "duck"),
        ({"kind": "convert", "from": "dryland", "to": "shrub"}, "missing_coefficient", "灌木"),
        (
            {"kind": "convert", "from": "dryland", "to": "forest", "share_percent": 10},
            "bad_value",
            "比例",
        ),
        ({"kind": "buffer"}, "missing_key", "缓冲带"),
        ({"kind": "rain"}, "bad_value", "年份"),
    ],
)
def test_a_wrong_measure_is_named(county, measure, code, word):
    problem = county.set(scenarios=[{"name": "甲案", "measures": [measure]}]).refused(code)
    assert (
        word in str(problem)
        and problem.message.startswith("甲案")
        and problem.subject.startswith("scenarios")
    )


def test_the_project_as_run_gives_the_same_scenarios(county, tmp_path):
    saved(
        county,
        {"kind": "convert", "from": "dryland", "to": "grass", **WEST_ONLY},
        {"kind": "ditch"},
    )
    assert "tn_percent = 53.5" in (county.out / "project.qyproj").read_text("utf-8")
    assert (
        engine.run(county.out / "project.qyproj", tmp_path / "again")["scenarios"]
        == county.summary["scenarios"]
    )
