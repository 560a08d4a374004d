"""Several files make one map only if they fit together."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from pytest import approx

from tests.inputs.maps import HILLSIDE, MODULUS, at, filled, modulus, on_hillside
from tests.support import LAND_TABLE, box


def halves(case, east, **profile):
    west = case.raster("west.tif", HILLSIDE[:, :15])
    return on_hillside(case).set(
        inputs__dem={"path": [west, case.raster("east.tif", east, transform=at(15), **profile)]}
    )


def test_each_tile_has_its_own_scale_unit_and_filler(case):
    east = np.where(np.arange(15) > 11, 0, HILLSIDE[:, 15:] / 0.3048 * 4)
    halves(case, east)
    with rasterio.open(case.folder / "east.tif", "r+") as file:
        file.scales, file.units = [0.25], ["ft"]
    assert modulus(case) == approx(MODULUS, rel=1e-4)
    assert case.summary["totals"]["area_km2"] == approx(30 * 27 * 0.01)


@pytest.mark.parametrize("east", [HILLSIDE[:, 15:] / 0.3048, HILLSIDE[:, 15:] + 30])
def test_a_step_at_the_seam_is_a_question(case, east):
    case.mend(halves(case, east).refused("files_disagree"))
    assert modulus(case) == approx(MODULUS)


def test_an_archive_with_a_layer_of_quality(case):
    with zipfile.ZipFile(case.folder / "ASTGTM.zip", "w") as archive:
        archive.write(case.folder / case.raster("a.tif", HILLSIDE), "N29E114_dem.tif")
        archive.write(case.folder / case.raster("b.tif", filled(7)), "N29E114_num.tif")
    assert modulus(on_hillside(case).set(inputs__dem={"path": "ASTGTM.zip"})) == approx(MODULUS)
    assert "files_unread" in case.notices


def test_two_years_in_two_tiles_each_are_two_choices(case):
    (case.folder / "lu").mkdir()
    for year, code in ((2015, 1), (2020, 2)):
        for col in (0, 15):
            case.raster(f"lu/{year}_{col}.tif", np.full((30, 15), code, "u1"), transform=at(col))
    table = case.text("lu.csv", LAND_TABLE)
    on_hillside(case, c="landuse").set(inputs__landuse={"path": "lu", "table": table})
    question = case.refused("files_disagree")
    assert len(question.fixes) == 3
    assert modulus(case.mend(question, 1)) == approx(0.01 * MODULUS)
    assert case.summary["totals"]["area_km2"] == approx(9)


def test_a_copy_of_a_file_is_no_rival(case):
    on_hillside(case).set(inputs__dem={"path": ["dem.tif", case.raster("copy.tif", HILLSIDE)]})
    assert modulus(case) == approx(MODULUS)


def districts(case, second_at=2, field="DLBM"):
    for folder in ("a", "b"):
        (case.folder / "三调" / folder).mkdir(parents=True)
    case.shapes("三调/a/DLTB.gpkg", [box(0, 0, 2, 2)], DLBM=["0101"])
    case.shapes("三调/b/DLTB.gpkg", [box(second_at, 0, 2, 3)], **{field: ["1208"]})
    return case.set(inputs__landuse={"path": "三调", "legend": "third_survey"}, export={})


@pytest.mark.parametrize("field", ["DLBM", "dlbm", "地类编码"])
def test_the_polygons_of_two_districts_are_merged(case, field):
    sources = districts(case, field=field).run()["sources"]
    assert {name: each["quantity"] for name, each in sources.items()} == approx(
        {"paddy": 4, "unused": 6}
    )


def test_polygon_files_on_the_same_ground_are_a_question(case):
    case.mend(districts(case, second_at=0).refused("files_disagree"))
    assert list(case.run()["sources"]) == ["paddy"]


def test_a_file_without_the_field_is_not_dropped(case):
    assert "b/DLTB.gpkg" in districts(case, field="类型").refused("missing_field").message


def test_zones_in_two_files_one_with_the_northing_first(case):
    swapped = shapely.transform(box(10, 0, 20, 30), np.fliplr)
    paths = [
        case.shapes("a.gpkg", [box(0, 0, 10, 30)], NAME=["甲"]),
        case.shapes("b.gpkg", [swapped], NAME=["乙"]),
    ]
    zones = on_hillside(case).set(zones__towns={"path": paths}).run()["zones"]["towns"]
    assert {name: each["area_km2"] for name, each in zones.items()} == approx({"甲": 3, "乙": 6})
    assert "axes_swapped" in case.notices
