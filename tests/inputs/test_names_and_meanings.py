"""Names in the land survey and in soil tables that are near to others, and mean something else."""

import numpy as np
import pytest
from pytest import approx

import engine
from tests.support import box, constant, plane

NAMES = {"0102": "水浇地", "0103": "旱地", "0201": "果园", "0202": "茶园"}


def surveyed(case, codes, as_code=str, **fields):
    """A hm² for each code."""
    shapes = [box(n, 0, 1, 1) for n in range(len(codes))]
    names = [NAMES[code] for code in codes]
    path = case.shapes("DLTB.gpkg", shapes, DLBM=list(map(as_code, codes)), DLMC=names, **fields)
    return case.set(inputs__landuse={"path": path, "legend": "third_survey"}, export={})


@pytest.mark.parametrize(
    ("land", "hm2", "is_wider"),
    [("茶园", 1, False), ("园地", 3, False), ("水浇地", 2, False), ("坡耕地", 3, True)],
)
def test_a_measure_takes_the_class_that_it_names(case, land, hm2, is_wider):
    surveyed(case, ["0102", "0102", "0103", "0201", "0201", "0202"], GDLX=["TT", *[""] * 5])
    case.set(
        scenarios=[
            {"name": "甲", "measures": [{"kind": "fertiliser", "land": land, "percent": 30}]}
        ]
    )
    assert case.run()["scenarios"]["甲"]["measures"][0]["amount"] == approx(hm2)
    assert ("wider_land" in case.notices) == is_wider


def test_orchards_in_a_numeric_field_are_not_cities(case):
    sources = surveyed(case, ["0201", "0202"], int).run()["sources"]
    assert {name: row["quantity"] for name, row in sources.items()} == approx({"orchard": 2})


def test_a_tables_city_is_not_taken_for_an_orchard_in_silence(case):
    surveyed(case, ["0201"]).set(
        inputs__landuse__table=case.text("t.csv", "代码,名称\n201,城市\n")
    ).run()
    assert "names_disagree" in case.notices


def test_p_by_slope_says_that_it_ignores_terraces(case):
    surveyed(case, ["0103"] * 3, GDLX=["TT", "", ""]).dem(plane(1, 3, 0.1)).factors(
        p="landuse_slope"
    ).run()
    assert "terraces_ignored" in case.notices


def soil(case, header, row):
    table = case.text("soil.csv", f"代码,{header}\n1,{row}\n")
    ones = np.ones((2, 2), "u1")
    return case.landuse(ones).set(
        inputs__soil={"path": case.raster("soil.tif", ones), "table": table}
    )


def test_phosphorus_as_p2o5_is_converted_and_available_phosphorus_left_out(case):
    soil(case, "全氮(%),全磷(P2O5)(%)", "0.1,0.1").factors().set(
        sediment__delivery=constant(1),
        adsorbed={"content": "soil", "enrichment": {"method": "constant", "tn": 1, "tp": 1}},
    )
    totals = case.totals()
    assert totals["adsorbed_tp_t"] / totals["adsorbed_tn_t"] == approx(61.948 / 141.943, rel=1e-3)
    soil(case, "全氮(%),速效养分(mg/kg),\n,,磷,钾", "0.1,8,90")
    assert "adsorbed_tp_t" not in case.totals()


def test_texture_that_lacks_a_fraction_is_warned_of_and_can_be_added_up(case):
    whole = soil(case, "砂粒(%),粉粒(%),黏粒(%),有机质(%)", "40,40,20,2").factors(k="epic").totals()
    soil(case, "砂粒(%),粗粉粒(%),粉粒(%),黏粒(%),有机质(%)", "40,30,10,20,2").run()
    assert "texture_short" in case.notices
    assert case.set(inputs__soil__columns={"silt": "粗粉粒 + 粉粒"}).totals() == approx(whole)


def test_a_table_may_refine_a_legend_but_one_that_contradicts_it_is_doubted(case):
    case.landuse([[1, 2]]).set(inputs__landuse__legend="clcd", export={}).run()
    assert "names_disagree" not in case.notices
    case.landuse([[1, 4]]).set(
        inputs__landuse__legend="clcd"
    )  # 4 is CLCD's grass, the table's village
    warning = next(each for each in engine.check(case.save()) if each.code == "names_disagree")
    assert set(case.mend(warning).run()["sources"]) == {"cropland", "grass"}
