"""A folder's files are proposed by name and by content, and an unsure one is left unused."""

import tomllib

import numpy as np
import pytest
from pytest import approx
from scipy import ndimage
from shapely import LineString

import engine
from engine import cli
from engine.assist.new_project import project_for_folder
from engine.assist.proposals import propose
from tests.inputs.maps import HILLSIDE, at, filled
from tests.support import LAND_TABLE, MONTHS_MM, box


def hills():
    return 500 + 900 * ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(90, 90)), 4)


def proposed(case):
    return {each.path.name: each for each in propose([case.folder])}


@pytest.mark.parametrize(
    ("name", "value", "role"),
    [
        ("降雨侵蚀力", 4000.5, "r"), ("r_factor_2020", 4000.5, "r"), ("土壤可蚀性K", 0.03, "k"), ("usle_c", 0.2, "c"),
        ("chirps_2020", 900.5, "rain"), ("dem_slope", 12.5, ""), ("坡度", 12.5, ""), ("植被覆盖度", 0.5, ""),
        ("降雨侵蚀力_变化率", 8.5, ""), ("C因子_治理后情景", 0.1, ""),
        ("P", 0.06, ""), ("P", 1.0, "p"), ("soil_ph", 6.5, ""), ("c_factor", 2500.5, ""), ("landuse", 3.7, ""),
    ],
)  # fmt: skip
def test_names_count_only_where_the_values_fit(case, name, value, role):
    case.raster(f"{name}.tif", filled(value))
    assert proposed(case)[f"{name}.tif"].role == role


def test_without_a_name_only_ground_is_taken_for_a_dem(case):
    rows, cols = np.indices((90, 90))
    ground = hills()
    maps = {
        "a": ground,
        "b": np.degrees(np.arctan(np.hypot(*np.gradient(ground, 30)))),
        "d": 3000 + 2.5 * rows + cols,
    }
    for name, values in maps.items():
        case.raster(f"{name}.tif", values, cell=30.0)
    found = proposed(case)
    assert [(found[f"{name}.tif"].role, bool(found[f"{name}.tif"].doubt)) for name in maps] == [
        ("dem", False),
        ("", True),
        ("", True),
    ]


@pytest.mark.parametrize(
    ("name", "codes", "legend"),
    [
        ("土地利用", [1, 2, 3, 4, 5], ""),
        ("土地利用", [11, 12, 21, 22, 31, 41], ""),
        ("土地利用", [10, 20, 30, 60, 80], ""),
        ("CLCD_v01_2020", [1, 2, 5, 8], "clcd"),
        ("土地利用", [10, 20, 30, 40, 50, 80, 95], "worldcover"),
    ],
)
def test_no_legend_is_proposed_that_fits_by_chance(case, name, codes, legend):
    case.raster(f"{name}.tif", np.repeat([codes], 9, axis=0).astype("u1"))
    question = proposed(case)[f"{name}.tif"].questions["landuse"]
    assert next(iter(question.answers)) == legend
    assert [each.area_km2 for each in question.codes] == approx([0.09] * len(codes), rel=1e-3)


def test_a_table_of_dates_is_rain_only_if_something_says_so(case):
    days = "".join(f"\n2020-05-{day:02},{day / 10}" for day in range(1, 20))
    for name, header in {
        "流量": "日期,坝址",
        "a": "日期,坝址",
        "b": "日期,降水量",
        "降雨": "日期,坝址",
    }.items():
        case.text(f"{name}.csv", header + days)
    found = proposed(case)
    assert {name: (each.role, bool(each.doubt)) for name, each in found.items()} == {
        "流量.csv": ("", False),
        "a.csv": ("", True),
        "b.csv": ("rain", False),
        "降雨.csv": ("rain", False),
    }


def test_every_file_is_listed_and_one_polygon_is_no_boundary_by_chance(case):
    case.text("三调.mdb", "\0\1\0\0Standard Jet DB")
    case.text("说明.rtf", "x")
    case.shapes("a.shp", [box(0, 0, 2, 2)], ID=[1])
    found = proposed(case)
    assert {name: each.role for name, each in found.items()} == {
        "三调.mdb": "",
        "说明.rtf": "",
        "a.shp": "",
    }
    assert "Access" in found["三调.mdb"].found


def test_new_writes_a_project_that_runs_and_never_over_another(case, capsys):
    case.raster("dem.tif", HILLSIDE)
    case.raster("土地利用.tif", filled(1, "u1"))
    case.raster("土壤.tif", filled(1, "u1"))
    case.text("地类.csv", LAND_TABLE)
    case.text(
        "土.csv", "代码,砂粒(%),粉粒(%),黏粒(%),有机碳(%),全氮(g/kg),全磷(g/kg)\n1,40,40,20,1,1,0.5"
    )
    for month, mm in enumerate(MONTHS_MM, 1):
        case.raster(f"pre_{month}.tif", filled(mm))
    case.raster("x.tif", filled(0.5))
    case.project.write_text("mine")
    assert cli.main(["new", str(case.folder)]) == 0
    printed = capsys.readouterr().out
    assert "[待确定，暂不使用] x.tif" in printed
    assert printed.endswith("项目可以计算。\n")
    assert case.project.read_text() == "mine"
    project = case.folder / "project2.qyproj"
    assert len(tomllib.loads(project.read_text("utf-8"))["inputs"]["rain"]["path"]) == 12
    assert engine.run(project, case.out)["factors"]["k"]["mean"] == approx(0.0389, rel=1e-3)


def test_ground_beside_a_named_dem_is_its_next_tile(case):
    case.raster("dem_北片.tif", hills()[:45])
    case.raster("南片.tif", hills()[45:], transform=at(0, 45))
    case.raster("copy.tif", hills()[:45])
    assert {name: each.role for name, each in proposed(case).items()} == {
        "dem_北片.tif": "dem", "南片.tif": "dem", "copy.tif": "",
    }  # fmt: skip


def test_what_is_named_dem_and_looks_like_slope_is_asked_about_beside_real_ground(case):
    case.raster("dem2.tif", np.degrees(np.arctan(np.hypot(*np.gradient(hills(), 100)))))
    case.raster("extract1.tif", hills())
    assert all(each.doubt and not each.role for each in proposed(case).values())


def test_a_reclassified_product_has_no_legend(case):
    case.raster("CLCD_重分类.tif", np.repeat(np.arange(1, 6, dtype="u1"), 180).reshape(30, 30))
    found = proposed(case)
    assert next(iter(found["CLCD_重分类.tif"].questions["landuse"].answers)) == ""


def bounds_question(case):
    """Of the project that is proposed for the folder; None if it has none."""
    project = project_for_folder(case.folder).path
    return next((each for each in engine.check(project) if each.code == "bounds_doubted"), None)


@pytest.mark.parametrize(
    "name", ["水源保护区边界", "水库范围", "邻县界", "某县边界", "研究区范围", "王家沟小流域"]
)
def test_a_part_of_the_maps_becomes_the_study_area_only_by_an_answer(case, name):
    case.raster("dem.tif", hills())
    case.shapes(f"{name}.gpkg", [box(10, 10, 30, 30)], NAME=["甲"])
    question = bounds_question(case)
    assert "9 km²" in question.message
    assert "11%" in question.message
    yes, no = (fix.changes for fix in question.fixes)
    ((*key, flag),) = yes
    assert (flag, no) == ("is_proposed", {tuple(key): None})


@pytest.mark.parametrize(
    ("clipped_to", "is_asked"), [(None, False), (70, False), (85, True)], ids=str
)
def test_a_boundary_that_the_maps_bear_out_raises_no_question(case, clipped_to, is_asked):
    heights = hills()
    if clipped_to:
        heights[clipped_to:] = heights[:, clipped_to:] = np.nan
    case.raster("dem.tif", heights)
    case.shapes("边界.gpkg", [box(0, 0, 70, 70)], NAME=["甲"])
    assert bool(bounds_question(case)) == is_asked


def test_scattered_plots_are_not_borne_out_by_the_frame_of_a_map(case):
    case.raster("dem.tif", hills())
    case.shapes(
        "已治理小流域.gpkg", [box(0, 0, 45, 45), box(47, 47, 43, 43)], NAME=["甲沟", "乙沟"]
    )
    assert bounds_question(case)


def test_a_closed_line_is_a_boundary_and_the_field_that_varies_names_the_zones(case):
    case.raster("dem.tif", hills())
    case.shapes("县界.gpkg", [box(10, 10, 30, 30).exterior], NAME=["甲"])
    halves = [box(10, 10, 10, 30), box(20, 10, 20, 30)]
    case.shapes(
        "乡镇.gpkg", halves, options={"encoding": "UTF-8"}, 省=["江西"] * 2, 乡=["东乡", "西乡"]
    )
    found = proposed(case)
    assert found["县界.gpkg"].role == "boundary"
    assert next(iter(found["乡镇.gpkg"].questions["zones"].answers)) == "乡"
    case.factors().set(inputs__dem={"path": "dem.tif"}, inputs__boundary={"path": "县界.gpkg"})
    assert case.unwritten_totals()["area_km2"] == approx(9)


def test_a_dem_that_is_coarser_than_it_seems_or_than_another(case):
    stairs = np.kron(hills()[:30, :30], np.ones((3, 3)))
    case.dem(stairs, cell=10.0).factors().save()
    (warning,) = [each for each in engine.check(case.project) if each.code == "dem_resampled"]
    assert warning.fixes[0].changes == {("grid", "cell_size_m"): 30}
    coarse = hills().reshape(30, 3, 30, 3).mean(axis=(1, 3))
    paths = [case.raster("a.tif", coarse, cell=90.0), case.raster("b.tif", hills(), cell=30.0)]
    question = case.set(inputs__dem={"path": paths}).refused("files_disagree")
    assert question.fixes[0].changes == {("inputs", "dem", "path"): "b.tif"}


def test_a_frame_around_the_townships_and_a_neighbour_are_asked_about(case):
    case.raster("dem.tif", hills())
    case.shapes("数据范围.gpkg", [box(0, 0, 90, 90)], NAME=["图幅"])
    case.shapes("乡镇.gpkg", [box(10, 10, 30, 70), box(40, 10, 30, 70)], NAME=["东乡", "西乡"])
    assert bounds_question(case)
    for file in case.folder.glob("*.gpkg"):
        file.unlink()
    case.shapes("县界.gpkg", [box(0, 0, 60, 90), box(60, 0, 30, 90)], NAME=["某县", "邻县"])
    kept = [fix.changes.get(("inputs", "boundary", "only")) for fix in bounds_question(case).fixes]
    assert ["某县"] in kept


def test_a_county_within_a_map_s_frame_is_chosen(case):
    path = case.shapes("界.gpkg", [box(10, 10, 30, 30), box(0, 0, 90, 90)], Layer=["县界", "图框"])
    case.dem(hills()).factors().set(inputs__boundary={"path": path})
    assert case.mend(case.refused("bounds_doubted")).unwritten_totals()["area_km2"] == approx(9)


def test_several_counties_in_a_boundary_are_told_of(case):
    path = case.shapes("界.gpkg", [box(0, 0, 30, 30), box(30, 0, 30, 30)], NAME=["某县", "邻县"])
    case.dem(hills()).factors().set(inputs__boundary={"path": path}).save()
    (warning,) = [each for each in engine.check(case.project) if each.code == "bounds_doubted"]
    assert case.mend(warning, 1).unwritten_totals()["area_km2"] == approx(9)


@pytest.mark.parametrize(("gap_m", "is_told"), [(0, False), (400, True)])
def test_a_gap_in_a_river_is_told_of(case, gap_m, is_told):
    x, y = box(45, 45, 1, 1).centroid.coords[0]
    lines = [LineString([(x, y + 4000), (x, y + gap_m)]), LineString([(x, y), (x, y - 4000)])]
    case.dem(hills()).factors(l="desmet_govers").set(
        inputs__rivers={"path": case.shapes("河.gpkg", lines)}
    )
    assert ("river_gaps" in [each.code for each in engine.check(case.save())]) == is_told


def test_a_legend_against_the_file_s_name_is_told_of(case):
    path = case.raster(
        "GlobeLand30_2020.tif", np.repeat(np.uint8([10, 20, 60]), 300).reshape(30, 30)
    )
    case.set(inputs__landuse={"path": path, "legend": "worldcover"}, export={})
    (warning,) = [each for each in engine.check(case.save()) if each.code == "legend_doubted"]
    assert list(warning.fixes[0].changes.values()) == ["globeland30"]


def test_namesakes_with_other_codes_are_told_of(case):
    names, codes = ["新村", "东村", "西村", "新村"], ["201", "202", "203", "204"]
    path = case.shapes("村.gpkg", [box(n, 0, 1, 4) for n in range(4)], XZQMC=names, XZQDM=codes)
    case.dem(hills()).factors().set(zones__villages={"path": path}).save()
    (warning,) = [
        each for each in engine.check(case.project) if each.code == "zones_joined" and each.fixes
    ]
    assert "新村" in warning.message


def test_townships_of_the_same_outline_bear_a_boundary_out(case):
    case.raster("dem.tif", hills())
    case.shapes("县界.gpkg", [box(10, 10, 30, 30)], NAME=["甲县"])
    case.shapes("乡镇.gpkg", [box(10, 10, 10, 30), box(20, 10, 20, 30)], NAME=["东乡", "西乡"])
    assert bounds_question(case) is None


def test_two_boundaries_are_not_merged_unasked(case):
    case.raster("dem.tif", hills())
    case.shapes("甲县边界.gpkg", [box(0, 0, 45, 90)], NAME=["甲"])
    case.shapes("乙县边界.gpkg", [box(45, 0, 45, 90)], NAME=["乙"])
    kept = [fix.changes.get(("inputs", "boundary", "path")) for fix in bounds_question(case).fixes]
    assert {"甲县边界.gpkg", "乙县边界.gpkg"} <= set(kept)


def test_texture_rasters_without_a_soil_map_give_k(case):
    for name, value in {"sand": 40.5, "silt": 35.5, "clay": 24.0, "soc": 1.5}.items():
        case.raster(f"{name}.tif", filled(value))
    project = tomllib.loads(project_for_folder(case.folder).path.read_text("utf-8"))
    assert project["erosion"]["k"] == {"method": "epic_rasters"}
