"""Each way of getting R, K, C and P, through a whole run."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from rasterio import warp

import engine
from tests.support import CRS, MONTHS_MM, NORTH, WEST, box, constant, plane

SOILS = "代码,名称,砂粒(%),粉粒(%),黏粒(%),有机碳(%),K\n1,红壤,40,40,20,1.0,0.02\n"


@pytest.fixture
def land(case):
    return case.landuse(np.ones((10, 10), "u1"))


def mean(case, factor):
    return case.run()["factors"][factor]["mean"]


def monthly(case):
    header = ",".join(f"{month}月" for month in range(1, 13))
    return case.set(
        inputs__rain={
            "path": case.text("rain.csv", f"站名,{header}\n甲,{','.join(map(str, MONTHS_MM))}\n")
        }
    )


def daily(case, rains):
    days = pd.date_range("2020-01-01", "2021-12-31").strftime("%Y-%m-%d")
    return case.set(
        inputs__rain={
            "path": case.text(
                "rain.csv", "日期,甲\n" + "".join(f"{day},{rains.get(day, 0)}\n" for day in days)
            )
        }
    )


def test_soil_loss_is_the_product_times_the_area(land):
    totals = land.factors(c="landuse", p="landuse", ls=constant(3)).totals()
    assert totals["erosion_modulus_t_km2"] == approx(1000 * 0.01 * 3 * 0.2 * 0.5 * 100)
    assert (totals["area_km2"], totals["soil_loss_t"]) == approx((1, 300))


@pytest.mark.parametrize(
    ("method", "r"),
    [("wischmeier_monthly", 2846.9), ("arnoldus", 6923.4), ("renard_freimund", 4214)],
)
def test_r_from_gauges_and_from_rain_rasters(land, method, r):
    assert mean(monthly(land).factors(r=method), "r") == approx(r, abs=0.1)
    land.set(
        inputs__rain={
            "path": land.raster(
                "rain.tif", np.ones((12, 4, 4)) * np.reshape(MONTHS_MM, (12, 1, 1)), 300
            )
        }
    )
    assert mean(land, "r") == approx(r, abs=0.1)


def test_r_from_daily_rain(land):
    daily(land, {"2020-07-01": 50, "2021-01-05": 20, "2021-03-01": 9, "2021-08-01": 11})
    xie = (0.3937 * (50**1.7265 + 11**1.7265) + 0.3101 * 20**1.7265) / 2
    assert mean(land.factors(r="xie_daily"), "r") == approx(xie, rel=1e-5)
    beta = 0.8363 + 18.144 / 35 + 24.455 / 35
    assert mean(land.factors(r="zhang_daily"), "r") == approx(
        21.586 * beta**-7.1891 * (50**beta + 20**beta) / 2, rel=1e-5
    )


def test_methods_say_when_the_rain_does_not_suit_them(land):
    monthly(land).factors(r="xie_daily").refused("rain_too_coarse")
    drizzle = {f"{year}-{month:02d}-01": 15 for year in (2020, 2021) for month in range(1, 13)}
    daily(land, drizzle).factors(r="arnoldus").refused("method_not_applicable")


@pytest.mark.parametrize(
    ("interpolation", "expected"),
    [
        ("idw", [1000, 1200, 2000, 3000]),
        ("thiessen", [1000, 1000, 1000, 3000]),
        ("kriging", [1000, 1500, 2000, 3000]),
    ],
)
def test_ready_r_is_spread_between_gauges(land, interpolation, expected):
    """With a linear variogram, kriging between two gauges is a straight line."""
    lon, lat = warp.transform(CRS, "EPSG:4490", [WEST + 50, WEST + 850.001], [NORTH - 50] * 2)
    table = f"站名,经度,纬度,R\n甲,{lon[0]},{lat[0]},1000\n乙,{lon[1]},{lat[1]},3000\n"
    land.set(
        inputs__rain={"path": land.text("r.csv", table), "interpolation": interpolation}
    ).factors(r="gauges").run()
    assert land.map("r")[0, [0, 2, 4, 8]] == approx(expected, rel=1e-4)


def test_us_units_convert_and_are_asked_about(land):
    land.factors(
        r=constant(150),
        k={"method": "raster", "path": land.raster("k.tif", np.full((10, 10), 0.3))},
    )
    land.mend(land.refused("out_of_range"))
    assert mean(land, "k") == approx(0.3 * 0.1317)
    assert "implausible" in land.notices
    assert mean(land.set(erosion__r__units="us"), "r") == approx(150 * 17.02)


def test_k_by_table_by_texture_by_name_and_by_rasters(land):
    land.set(
        inputs__soil={
            "path": land.raster("soil.tif", np.ones((10, 10), "u1")),
            "table": land.text("soil.csv", SOILS),
        }
    )
    assert mean(land.factors(k="soil"), "k") == approx(0.02)
    assert mean(land.factors(k="epic"), "k") == approx(0.03890, abs=5e-6)
    land.text("soil.csv", "代码,名称\n1,红壤\n")
    assert mean(land.factors(k={"method": "soil", "defaults": "poyang"}), "k") == approx(0.0304)
    for name, value, unit in (
        ("sand", 400, "g/kg"),
        ("silt", 400, "g/kg"),
        ("clay", 200, "g/kg"),
        ("carbon", 100, "dg/kg"),
    ):
        land.set(
            **{
                f"inputs__{name}": {
                    "path": land.raster(f"{name}.tif", np.full((4, 4), value), 250),
                    "unit": unit,
                }
            }
        )
    assert mean(
        land.factors(k={"method": "epic_rasters", "zhang_correction": True}), "k"
    ) == approx(0.01824, abs=5e-6)


def test_c_and_p_from_the_studies_tables(case):
    case.landuse([[1, 2, 3, 4]], "代码,地类\n1,旱地\n2,灌木林地\n3,水域\n4,建设用地\n")
    for study, c, p in (
        ("poyang", [0.63, 0.014, 0, 0.003], None),
        ("heihe", [0.1, 0.006, 0, 0.2], [0.35, 0.2, 0, 1]),
        ("datong", None, [0.3, 0.5, 0, 0.1]),
    ):
        by_study = {"method": "landuse", "defaults": study}
        case.factors(c=by_study if c else constant(1), p=by_study if p else constant(1)).run()
        assert (case.map("c")[0], case.map("p")[0]) == (approx(c or [1] * 4), approx(p or [1] * 4))


def test_own_values_win_and_a_blank_is_never_filled(case):
    case.landuse([[1, 2]], "代码,地类,C\n1,旱地,0.3\n2,林地,\n").factors(
        c={"method": "landuse", "defaults": "heihe"}
    )
    assert "2" in case.refused("missing_coefficient").message
    case.set(inputs__landuse__classes={"2": {"c": 0.05}}).run()
    assert case.map("c")[0] == approx([0.3, 0.05])


@pytest.mark.parametrize(
    ("gradient", "p"),
    [(0.04, 0.11), (0.07, 0.12), (0.15, 0.14), (0.25, 0.19), (0.4, 0.25), (0.6, 0.33)],
)
def test_p_by_land_use_and_slope(case, gradient, p):
    case.dem(plane(3, 3, gradient)).landuse([[1, 2, 4]] * 3).factors(p="landuse_slope").run()
    assert case.map("p")[1] == approx([p, 0.8, 1])


def test_cai_takes_its_limits_from_land_only_and_warns_of_erased_cropland(case):
    ndvi = np.vstack([np.linspace(0.1, 0.9, 100).reshape(10, 10), np.full((2, 10), -0.3)])
    case.landuse([[1] * 10] * 10 + [[3] * 10] * 2).set(
        inputs__ndvi={"path": case.raster("ndvi.tif", ndvi)}
    )
    case.factors(c={"method": "cai", "limits": "extremes"}).run()
    cover = 100 * (ndvi[4, 0] - 0.1) / 0.8
    assert case.map("c")[4, 0] == approx(0.6508 - 0.3436 * np.log10(cover), rel=1e-4)
    assert not case.map("c")[10:].any()
    assert "cover_erases" in case.notices
    limits = [
        used["value"]
        for used in case.factors(c="cai").run()["coefficients"]
        if used["quantity"] == "NDVI"
    ]
    assert limits == approx(np.percentile(ndvi[:10], [5, 95]), abs=0.009)
    assert mean(case.factors(c={"method": "cai", "keep": ["water", "dryland"]}), "c") == approx(
        0.2 * 10 / 12
    )


def test_csle_factors(case):
    table = "代码,名称,地类,工程措施\n1,梯田,旱地,石坎梯田\n2,林,林地,\n3,草,草地,\n4,灌,灌木林地,\n5,城镇,建设用地,\n6,村庄,建设用地,\n"
    case.landuse([[1, 2, 3, 4, 5, 6]], table).set(
        inputs__ndvi={"path": case.raster("ndvi.tif", [[0.5, 0.6, 0.5, 0.5, 0.1, 0.1]])}
    )
    case.factors(
        c={"method": "csle", "ndvi_low": 0, "ndvi_high": 1, "ground_cover_percent": 50}, p="csle"
    ).refused("missing_coefficient")
    case.set(erosion__p={"method": "csle", "tillage": 0.4}).run()
    assert case.map("c")[0] == approx([1, 0.05941, 0.06428, 0.06110, 0.01, 0.025], abs=1e-5)
    assert case.map("p")[0] == approx([0.121 * 0.4, 1, 1, 1, 1, 1])
    assert "unchecked" in case.notices


def test_several_ndvi_dates_are_weighted_by_their_share_of_r(land):
    daily(land, {"2020-01-10": 50, "2020-07-10": 50})
    images = [
        {"path": land.raster(f"{month}.tif", np.full((10, 10), ndvi)), "month": month}
        for month, ndvi in ((1, 0.1), (7, 0.5))
    ]
    land.set(inputs__ndvi={"images": images}).factors(
        r="xie_daily", c={"method": "cai", "ndvi_low": 0, "ndvi_high": 1}
    )
    assert mean(land, "c") == approx(
        (0.3101 * 0.3072 + 0.3937 * 0.067034) / (0.3101 + 0.3937), rel=1e-4
    )


def test_factors_averaged_per_zone(case):
    case.landuse([[1, 2, 1, 1]]).zones(甲=box(0, 0, 2, 1), 乙=box(2, 0, 2, 1)).factors(
        c="landuse", p="landuse"
    )
    zones = case.set(erosion__average_factors=True).run()["zones"]["towns"]
    assert zones["甲"]["erosion_modulus_t_km2"] == approx(1000 * 0.105 * 0.75)
    assert zones["乙"]["erosion_modulus_t_km2"] == approx(1000 * 0.2 * 0.5)
    assert "eroded_km2" not in zones["甲"]


def test_a_row_per_township_is_enough(case):
    case.statistics(
        "乡镇,面积(km²),R,K,LS,C,P,全氮(g/kg)\n甲,10,2000,0.03,2,0.1,0.5,1.5\n乙,30,3000,0.02,1,0.2,1,1\n"
    ).set(preset="heihe")
    summary = case.set(adsorbed__enrichment={"method": "constant", "tn": 2}).run()
    assert summary["totals"]["soil_loss_t"] == approx(10 * 600 + 30 * 1200)
    assert summary["totals"]["adsorbed_tn_t"] == approx((6000 * 1.5 + 36000) * 2 / 1000)
    assert summary["factors"]["r"] == approx({"min": 2000, "mean": 2750, "max": 3000})


def test_grades_conservation_rate_and_cropland_slopes(case):
    ls = case.raster("ls.tif", [[0.1, 0.5, 2.5, 5, 8, 15, 0.499, 1]] * 3)
    case.dem(plane(3, 8, 0.2)).landuse([[1] * 6 + [2] * 2] * 3).factors(
        ls={"method": "raster", "path": ls}
    )
    totals = case.totals()
    grades = [
        totals[f"grade_{name}_km2"]
        for name in ("slight", "light", "moderate", "strong", "very_strong", "severe")
    ]
    assert grades == approx([0.06, 0.06, 0.03, 0.03, 0.03, 0.03])
    assert (totals["eroded_km2"], totals["conservation_percent"]) == approx((0.18, 25))
    assert (totals["cropland_6_15_km2"], totals["cropland_2_6_km2"]) == approx((0.18, 0))


def test_towns_that_ndvi_takes_for_bare_soil_are_warned_of(case):
    case.landuse([[2, 2, 4, 4]]).set(
        inputs__ndvi={"path": case.raster("ndvi.tif", [[0.7, 0.7, 0.1, 0.1]])}
    )
    case.factors(c={"method": "cai", "ndvi_low": 0.1, "ndvi_high": 0.9})
    warning = next(each for each in engine.check(case.save()) if each.code == "cover_of_towns")
    assert "1.00" in warning.message
    case.mend(warning).run()
    assert "cover_of_towns" not in case.notices
    assert case.map("c")[0, 2:] == approx([0.1, 0.1])


def test_si_erosivity_called_us_is_doubted(case):
    case.landuse([[1]]).factors(r={"method": "constant", "value": 3500, "units": "us"}).run()
    assert "implausible" in case.notices


def test_a_table_of_sources_alone_gets_one_message_and_a_way_on(case):
    error = (
        case.statistics("乡镇,猪(头)\n甲,1000\n")
        .set(erosion={}, sediment={})
        .refused("missing_input")
    )
    assert case.mend(error).totals()["export_tn_t"] == approx(0.45)
