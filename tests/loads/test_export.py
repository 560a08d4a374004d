import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine.loads.equivalent import water_limit
from tests.support import box, plane

TWO_TOWNS = "乡镇,面积(km²),水田(亩),猪(万头),农村人口(人),水质目标\n甲,10,1500,1,1000,Ⅱ类\n乙,30,3000,0,2000,Ⅲ类（湖库）\n"


@pytest.fixture
def table(case):
    return case.statistics(TWO_TOWNS).set(export={})


@pytest.fixture
def mapped(case):
    """甲 has villages in rows 0 and 9; 乙 has none."""
    codes = np.ones((10, 10), "u1")
    codes[0, :3] = codes[9, 0] = 4
    case.landuse(codes).zones(甲=box(0, 0, 5, 10), 乙=box(5, 0, 5, 10)).zones(
        "basins", 北=box(0, 0, 10, 2), 南=box(0, 2, 10, 8)
    )
    return case.statistics("乡镇,猪(头),旱地(hm²)\n甲,4000,999\n乙,1000,999\n").set(export={})


def test_loads_shares_intensity_and_equivalents(table):
    summary = table.run()
    first, second = summary["zones"]["towns"].values()
    assert first["export_tn_t"] == approx((100 * 22.83 + 10000 * 0.45 + 1000 * 1.58) / 1000)
    assert first["export_tn_kg_hm2"] == approx(8.363)
    assert first["equivalent_tn_m3"] == approx(8.363e6 / 0.5)
    assert second["equivalent_tp_m3"] == approx((200 * 1.94 + 2000 * 0.16) * 1000 / 0.05)
    assert summary["sources"]["pig"]["export_tn_percent"] == approx(100 * 4.5 / (8.363 + 7.726))
    assert first["equivalent_m3"] == approx(first["equivalent_tn_m3"] + first["equivalent_tp_m3"])


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("III", 0.2),
        ("Ⅳ类", 0.3),
        ("二类", 0.1),
        ("地表水Ⅴ类", 0.4),
        ("1", 0.02),
        ("III lake", 0.05),
    ],
)
def test_water_classes(text, limit):
    assert water_limit("tp", text, lake=False) == limit


def test_own_sources_and_pollutants_rain_input_and_river_entry(case):
    case.statistics("乡镇,面积(km²),鸭(万只),猪(头)\n甲,2,1,1000\n")
    sources = {
        "duck": {"name": "鸭", "group": "livestock", "coefficients": {"tn": 0.1, "COD": 2}},
        "pig": {"coefficients": {"COD": 20}, "river_entry": {"tn": 0.5}},
    }
    totals = case.set(
        export={
            "sources": sources,
            "river_entry": {"tn": 0.1},
            "rain_input_kg_hm2": {"tn": 10},
            "water_class": "III",
        }
    ).totals()
    assert totals["export_tn_t"] == approx(1 + 0.45 + 2)
    assert totals["river_tn_t"] == approx(0.1 + 0.225 + 0.2)
    assert (totals["export_cod_t"], totals["equivalent_cod_m3"]) == approx((40, 2e6))
    assert "river_tp_t" not in totals
    assert "source_not_counted" in case.notices


def test_a_blank_is_reported_and_a_dash_is_none(case):
    summary = (
        case.statistics("乡镇,猪(头),牛(头)\n甲,,100\n乙,—,100\n丙,1000,0\n").set(export={}).run()
    )
    by_source = summary["zone_sources"]["towns"]
    assert "pig" not in by_source["甲"]
    assert by_source["乙"]["pig"]["export_tn_t"] == 0
    assert "missing_value" in case.notices
    assert "area_km2" not in summary["totals"]


@pytest.mark.parametrize(
    ("method", "whole"), [("hetao", (10 * 100 + 30 * 150) / (10 * 200 + 30 * 150)), ("zone", 1)]
)
def test_alpha_and_beta_from_the_table(case, method, whole):
    case.statistics(
        "乡镇,面积(km²),耕地(km²),年降雨量(mm),多年平均降雨量(mm),平均坡度(°)\n甲,10,1,100,200,8\n乙,30,1,150,150,4\n"
    )
    first = case.set(preset="hetao", export__rain_factor=method).run()["zones"]["towns"]["甲"]
    assert (first["alpha"], first["beta"]) == approx((whole * 0.5, 1.6**0.6104))
    assert first["river_tn_t"] == approx(0.11 * 1.107 * whole * 0.5 * 1.6**0.6104)


def test_alpha_and_beta_from_gauges_and_the_dem(mapped):
    months = pd.period_range("2020-01", "2021-12", freq="M")
    rain = mapped.text(
        "rain.csv",
        "年,月,甲\n"
        + "".join(f"{m.year},{m.month},{100 if m.year == 2020 else 50}\n" for m in months),
    )
    mapped.dem(plane(10, 10, 0.1)).set(
        inputs__rain={"path": rain}, export={"rain_factor": "hetao", "terrain_factor": "slope"}
    )
    first = mapped.run()["zones"]["towns"]["甲"]
    assert (first["alpha"], first["beta"]) == approx(((600 / 900) ** 2, 1), rel=1e-5)


def test_livestock_go_to_settlements_and_land_counts_once(mapped):
    summary = mapped.run()
    pigs = {
        basin: rows["pig"]["quantity"] for basin, rows in summary["zone_sources"]["basins"].items()
    }
    assert pigs == approx({"北": 3000 + 200, "南": 1000 + 800})
    assert summary["sources"]["dryland"]["quantity"] == approx(96)
    assert summary["zones"]["landuse"]["村庄"]["export_tn_t"] == approx(4 * 13.43 / 1000)
    assert np.nansum(mapped.map("export_tn")) / 1000 == approx(
        summary["totals"]["export_tn_t"], rel=1e-5
    )
    assert {"land_counted_once", "no_settlements"} <= set(mapped.notices)
    assert mapped.set(export__land_area="statistics").run()["sources"]["dryland"][
        "quantity"
    ] == approx(1998)


def test_zones_that_reach_outside_the_study_area(mapped):
    mapped.set(inputs__boundary={"path": mapped.shapes("boundary.gpkg", [box(0, 0, 5, 6)], id=[1])})
    assert mapped.run()["sources"]["pig"]["quantity"] == approx(4000)
    assert {"partial_zones", "zones_outside"} <= set(mapped.notices)
    assert mapped.set(export__partial_zones="share").run()["sources"]["pig"]["quantity"] == approx(
        2400
    )


def test_names_that_nearly_match_are_proposed_not_assumed(mapped):
    mapped.zones(城关镇=box(0, 0, 5, 10), 北乡=box(5, 0, 5, 10)).statistics(
        "乡镇,猪(头)\n城关街道,1000\n北 乡,1000\n"
    )
    mapped.mend(mapped.refused("names_differ"))
    assert mapped.run()["zone_sources"]["towns"]["城关镇"]["pig"]["quantity"] == approx(1000)


def test_rows_and_polygons_without_a_partner_are_reported(mapped):
    assert mapped.statistics("乡镇,猪(头)\n甲,10\n远方林场,5\n").run()["sources"]["pig"][
        "quantity"
    ] == approx(15)
    assert {"row_without_zone", "zone_without_row"} <= set(mapped.notices)


def test_polygons_map_a_table_and_share_it_among_other_zones(table):
    table.zones(甲=box(0, 0, 10, 100), 乙=box(10, 0, 30, 100)).zones("basins", 北=box(0, 0, 40, 25))
    summary = table.run()
    assert summary["vectors"]["zones"] == {"towns": "towns", "basins": "basins"}
    assert summary["zones"]["basins"]["北"]["export_tn_t"] == approx(
        summary["totals"]["export_tn_t"] / 4
    )
    assert summary["zones"]["basins"]["未分区"]["area_km2"] == approx(30)


def test_the_two_loads_are_added_only_for_dissolved_coefficients(case):
    case.statistics("乡镇,面积(km²),侵蚀量(t),猪(头),全氮(g/kg)\n甲,1,1000,1000,1\n")
    case.set(
        export={},
        sediment__delivery={"method": "constant", "value": 1},
        adsorbed__enrichment={"method": "constant", "tn": 1},
    )
    assert "combined_tn_t" not in case.totals()
    assert "loads_disagree" in case.notices
    assert case.set(export__dissolved=True).totals()["combined_tn_t"] == approx(1.45)


def test_a_coefficient_in_grams_is_doubted_and_an_absurd_one_refused(table):
    table.set(export__sources={"pig": {"coefficients": {"tn": 4.5}}}).run()
    assert "implausible" not in table.notices
    notices = table.set(export__sources__pig__coefficients__tn=450).run()["notices"]
    assert [each["message"] for each in notices if each["code"] == "implausible"] == [
        "猪的总氮输出系数为 450 kg/(头或人·a)，而文献值为 0.45。"
    ]
    table.set(export__sources__pig__coefficients__tn=1e300).refused("out_of_range")
