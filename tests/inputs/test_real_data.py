"""Every set of real files gives the right values, or the right message."""

import os
import shutil

import numpy as np
import pytest
import rasterio
import shapely
from pyogrio import raw
from pytest import approx
from rasterio import warp

from engine.core.problems import Problems
from engine.inputs.maps.features import read_features
from engine.inputs.tables.points import read_points
from engine.inputs.text.encoding import decode_fields
from engine.project.input_schema import Located, TableOptions
from tests.support import read_raster


@pytest.fixture
def data(shared, tmp_path):
    return lambda name, start=tmp_path: {"path": os.path.relpath(shared / "data" / name, start)}


def true_km2(path):
    about, _, shapes, _ = raw.read(path)
    equal_area = shapely.transform(
        shapely.make_valid(shapely.from_wkb(shapes)),
        lambda xy: np.transpose(warp.transform(about["crs"], "EPSG:6933", *xy.T)),
    )
    return shapely.area(equal_area) / 1e6


def test_dianbu_as_published(dianbu, dianbu_totals, data):
    def published(name):
        return data(f"dianbu_as_published/{name}", dianbu.folder)["path"]

    dianbu.set(
        inputs__soil={
            "path": published("soil_SEQN_10m.tif"),
            "table": published("soil_properties_lookup.txt"),
            "units": {"tn": "g/kg", "tp": "g/kg"},
        }
    )
    dianbu.set(
        inputs__landuse__path=published("landuse_10m.tif"),
        inputs__rain__stations=published("Sites_P.txt"),
    )
    dianbu.set(
        inputs__landuse__classes={
            "103": {"class": "built", "c": 0.2, "p": 0.1, "export_tn": 13.43, "export_tp": 0.94}
        }
    )
    keys = ("area_km2", "soil_loss_t", "adsorbed_tp_t", "export_tn_t")
    assert [dianbu.totals()[key] for key in keys] == approx(
        [dianbu_totals[key] for key in keys], rel=0.02
    )
    dianbu.set(
        inputs__dem__path=published("rawDEM30m.tif"),
        zones={"basins": {"delineate": "outlets", "path": published("outlet.shp")}},
    )
    totals = dianbu.totals()
    assert totals["area_km2"] + totals["unassessed_km2"] == approx(43.3, rel=0.1), (
        "the published basin"
    )


def test_a_dem_in_degrees(case, data, shared):
    summary = (
        case.set(
            inputs__dem=data("degrees/dem.tif"),
            zones__basins=data("degrees/merit_wbd0.shp") | {"name_field": "COMID"},
        )
        .factors(s="liu")
        .run()
    )
    areas = [row["area_km2"] + row["unassessed_km2"] for row in summary["zones"]["basins"].values()]
    assert areas == approx(true_km2(shared / "data/degrees/merit_wbd0.shp"), rel=0.003)
    south, east = np.gradient(read_raster(shared / "data/degrees/dem.tif"), 30.8, 26.6)
    assert summary["totals"]["mean_slope_deg"] == approx(
        np.nanmean(np.degrees(np.arctan(np.hypot(south, east)))), rel=0.05
    )


def test_sichuan(case, data, shared):
    case.set(
        inputs__dem=data("sichuan/DEM.tif"),
        inputs__landuse=data("sichuan/2020.tif.tif"),
        zones__cities=data("sichuan/SICHUAN/SICHUAN.shp"),
        export={},
    )
    case.factors(l="desmet_govers")
    summary = case.mend(case.refused("unknown_code")).run()
    assert case.values["inputs"]["landuse"]["legend"] == "cnlucc"
    assert len(summary["zones"]["cities"]) == 21
    leshan = summary["zones"]["cities"]["乐山市"]
    assert leshan["area_km2"] + leshan["unassessed_km2"] == approx(
        true_km2(shared / "data/sichuan/SICHUAN/SICHUAN.shp")[0], rel=0.003
    )
    assert summary["sources"]["paddy"]["quantity"] / 100 == approx(
        np.sum(read_raster(shared / "data/sichuan/2020.tif.tif") == 11), rel=0.015
    )
    assert {"coarse_dem", "mixed_datums"} <= set(case.notices)


def test_a_crs_without_its_zone_prefix_and_zones_as_a_raster(case, data, shared):
    summary = (
        case.set(inputs__dem=data("wrong_crs/DEM.img"), zones__parts=data("wrong_crs/division.img"))
        .factors()
        .run()
    )
    assert any("EPSG:2362" in notice["message"] for notice in summary["notices"])
    numbers = read_raster(shared / "data/wrong_crs/division.img")
    assert {name: row["area_km2"] for name, row in summary["zones"]["parts"].items()} == approx(
        {str(n): np.sum(numbers == n) / 100 for n in (1, 2, 3, 4)}
    )


@pytest.mark.parametrize("name", ["esri_grid/turan", "esri_grid/turan/hdr.adf"])
def test_an_esri_grid(case, data, shared, name):
    about = case.set(inputs__dem=data(name)).factors(s="liu").run()["rasters"]["dem"]
    assert (about["min"], about["max"]) == approx((-1.641, 0.392))
    assert case.summary["totals"]["area_km2"] == approx(
        np.isfinite(read_raster(shared / "data/esri_grid/turan")).sum() * 0.0009
    )
    case.set(inputs__landuse=data(name), export={}).refused("not_classes")


def test_srtm_abroad(case, data):
    summary = (
        case.set(inputs__dem=data("srtm/N28E078.hgt"), output__factor_rasters=False).factors().run()
    )
    assert "44N" in summary["grid"]["crs"]
    assert summary["totals"]["area_km2"] == approx(110.85 * 97.9, rel=0.004)


@pytest.mark.parametrize(
    ("file", "field", "name"),
    [
        ("heihe/Heihe_Meteorology_Station_Distribution.shp", "NAME", "拐子湖"),
        ("gbk-ldid57/China.dbf", "CN_name", "北京"),
        ("utf8-no-cpg/china.dbf", "FCNAME", "黑龙江省"),
    ],
)
def test_text_without_a_code_page(shared, file, field, name):
    assert name in read_features(shared / "data/encodings" / file).fields[field]


def test_gauges_as_a_point_layer(shared):
    points = read_points(
        shared / "data/encodings/heihe/Heihe_Meteorology_Station_Distribution.shp",
        Located(),
        TableOptions(),
        None,
        Problems(),
    )
    assert len(points.x) == 23
    assert "拐子湖" in [labels[0] for labels in points.labels]


@pytest.mark.parametrize("encoding", ["utf-8", "gbk"])
def test_a_name_cut_in_the_middle_of_a_character(encoding):
    assert decode_fields(["城关镇".encode(encoding), "某某民族乡".encode(encoding)[:-1]], "x") == [
        "城关镇",
        "某某民族",
    ]


def test_invalid_sub_basins(case, data, shared):
    case.statistics("子流域,猪(头)\n" + "".join(f"{n},100\n" for n in range(1, 134))).set(
        zones__towns=data("subbasins/subs1.shp") | {"name_field": "Subbasin"}, export={}
    )
    assert case.totals()["area_km2"] == approx(
        true_km2(shared / "data/subbasins/subs1.shp").sum(), rel=0.002
    )
    assert any(
        "9" in notice["message"]
        for notice in case.summary["notices"]
        if notice["code"] == "repaired"
    )


def test_national_ndvi_in_web_mercator(dianbu, data, shared):
    dianbu.set(
        inputs__ndvi=data("ndvi/ndvi.tiff", dianbu.folder),
        erosion__c={"method": "cai", "ndvi_low": 0, "ndvi_high": 1},
    )
    about = dianbu.run()["rasters"]["ndvi"]
    with rasterio.open(shared / "data/ndvi/ndvi.tiff") as file:
        row, col = file.index(
            *(values[0] for values in warp.transform("EPSG:4326", file.crs, [117.45], [31.98]))
        )
        around = file.read(1)[row - 2 : row + 3, col - 2 : col + 3] / 1e4
    assert around.min() <= about["min"] < about["max"] <= around.max()


def test_hwsd(case, data, shared):
    """This clip's raster holds the table's ID, not MU_GLOBAL, which the message finds out."""
    shutil.copyfile(shared / "data/hwsd/hwsd.dbf", case.folder / "hwsd.dbf")
    case.set(
        inputs__landuse=data("hwsd/hwsd.bil") | {"classes": {"4863": {"class": "forest"}}},
        inputs__soil=data("hwsd/hwsd.bil") | {"table": "hwsd.dbf"},
    )
    case.mend(case.factors(k="epic").refused("unknown_code"))
    assert case.run()["factors"]["k"]["mean"] == approx(0.012030, rel=2e-4)
