import numpy as np
import pytest
from pytest import approx

import engine


def test_changes_and_grade_moves_by_hand(county):
    # R = 10,000: dry farmland loses 1000 t/km², light; a village too; forest and paddy 100, slight.
    codes = np.repeat([[1], [1], [1], [2], [3], [4]], 8, axis=1)
    codes[0, :3], codes[3, 6:], codes[1, 7] = 2, 1, 0
    statistics = county.text(
        "2000.csv", "乡镇,猪(头),牛(头),农村人口(人)\n东,400,10,600\n西,600,50,200\n"
    )
    other = {
        "landuse": {"path": county.raster("2000.tif", codes, nodata=0)},
        "statistics": {"path": statistics},
    }
    county.set(erosion__r__value=10_000, comparison={"this_year": 2020, "year": 2000, **other})
    found = county.run()["comparison"]
    earlier, later = (found[side]["zones"]["towns"] for side in ("earlier", "later"))
    assert {
        zone: later[zone]["soil_loss_t"] - earlier[zone]["soil_loss_t"] for zone in later
    } == approx({"西": 27, "东": -18})
    assert later["西"]["export_tn_t"] - earlier["西"]["export_tn_t"] == approx(
        (3 * 18 + 400 * 0.5) / 1000
    )
    assert 100 * np.array(found["grade_moves_km2"])[:2, :2] == approx(np.array([[14, 3], [2, 28]]))
    assert found["zone_moves"]["towns"]["东"] == approx({"better_km2": 0.02, "worse_km2": 0})
    assert np.nansum(county.map("years_soil_loss")) / 100 == approx(9, rel=1e-5)
    assert ("years_differ" in county.notices, county.summary["totals"]["area_km2"]) == (
        True,
        approx(0.48),
    )
    assert "2000.tif" in county.summary["input_sizes"]
    swapped = county.set(comparison__year=2030).run()["comparison"]
    assert approx(np.array(found["grade_moves_km2"])) == np.array(swapped["grade_moves_km2"]).T


def test_the_other_years_faults_come_under_its_name(county):
    other = {"path": county.raster("2000.tif", np.full((6, 8), 9))}
    problem = county.set(comparison={"this_year": 2020, "year": 2000, "landuse": other}).refused(
        "unknown_code"
    )
    assert (problem.message[:5], problem.subject) == ("2000：", "comparison")
    assert {key[:2] for fix in problem.fixes for key in fix.changes} == {("comparison", "landuse")}
    county.set(comparison__landuse=None).refused("missing_input")


def test_what_blurs_a_comparison_is_said(example):
    case = example("demo").set(
        comparison={"this_year": 2020, "year": 2015, "landuse": {"path": "landuse_2015.tif"}}
    )
    assert {"same_ndvi", "alpha_year"} <= {
        each.code for each in engine.check(case.save()) if each.level == "warning"
    }


def test_sichuan_against_a_run_of_each_year(case, shared):
    data = shared / "data/sichuan"
    case.set(
        inputs__landuse={"path": str(data / "2000.tif.tif"), "legend": "cnlucc"},
        zones__cities={"path": str(next((data / "SICHUAN").glob("*.shp")))},
    )
    case.factors(
        r={"method": "constant", "value": 30_000}, c={"method": "landuse", "defaults": "poyang"}
    ).set(output={"factor_rasters": False})
    alone, grades = case.run(), case.map("grade")
    case.set(
        inputs__landuse__path=str(data / "2020.tif.tif"),
        comparison={
            "this_year": 2020,
            "year": 2000,
            "landuse": {"path": str(data / "2000.tif.tif")},
        },
    )
    found, later = case.run()["comparison"], case.map("grade")
    both = np.isfinite(grades + later)
    moves = (
        np.histogram2d(grades[both], later[both], [np.arange(7) + 0.5] * 2)[0]
        * case.summary["grid"]["cell_m"] ** 2
        / 1e6
    )
    assert np.array(found["grade_moves_km2"]) == approx(moves) and moves[0, 1:].sum() > 100
    for name, row in alone["zones"]["cities"].items():
        assert found["earlier"]["zones"]["cities"][name]["soil_loss_t"] == approx(
            row["soil_loss_t"], rel=0.02
        )


@pytest.mark.parametrize("other", ["乡镇,耕地(亩)\n甲,15000\n", "乡镇,耕地\n甲,1000\n"])
def test_a_unit_set_by_hand_goes_to_the_other_year_only_if_its_file_gives_none(case, other):
    case.statistics("乡镇,耕地\n甲,1000\n", units={"cropland": "hm²"}).set(export={})
    years = {"this_year": 2020, "year": 2010, "statistics": {"path": case.text("2010.csv", other)}}
    found = case.set(comparison=years).run()["comparison"]
    assert found["earlier"]["sources"]["cropland"]["quantity"] == approx(1000)
    assert "unit_overridden" not in case.notices
