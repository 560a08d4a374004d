"""Dianbu's rasters and polygons, rewritten in each form, give Dianbu's totals."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
import shapely
from affine import Affine
from pyogrio import raw
from pytest import approx
from rasterio import features, warp

from engine.inputs.maps.landuse_legends import fitting_legends, legend_class

LOADS = ("area_km2", "soil_loss_t", "adsorbed_tn_t", "export_tn_t")
SURVEY_CODES = {
    1: "0103",
    33: "0101",
    6: "0301",
    16: "0305",
    15: "0404",
    9: "1106",
    18: "1104A",
    104: "0702",
    105: "05H1",
    107: "1003",
}


@pytest.fixture
def same(dianbu, dianbu_totals):
    def check(rel=1e-6):
        totals = dianbu.unwritten_totals()
        assert [totals[key] for key in LOADS] == approx(
            [dianbu_totals[key] for key in LOADS], rel=rel
        )

    return check


def opened(case, name):
    with rasterio.open(case.folder / f"{name}.tif") as file:
        return file.read(1, masked=True), file.transform


def rewrite(case, name, values, transform, file=None, **profile):
    path = case.raster(
        file or f"{name}2.tif", values, transform=transform, **{"crs": "EPSG:4527", **profile}
    )
    case.set(**{f"inputs__{name}__path": path})


@pytest.mark.parametrize(
    ("driver", "suffix"), [("HFA", "img"), ("AAIGrid", "asc"), ("EHdr", "bil"), ("netCDF", "nc")]
)
def test_raster_formats(dianbu, same, driver, suffix):
    for name in ("dem", "soil"):
        rasterio.shutil.copy(
            dianbu.folder / f"{name}.tif", dianbu.folder.parent / f"{name}.{suffix}", driver
        )
        dianbu.set(**{f"inputs__{name}__path": f"../{name}.{suffix}"})
    same()


def test_a_world_file_and_a_missing_crs(dianbu, same):
    heights, transform = opened(dianbu, "dem")
    dianbu.raster(
        "bare.tif",
        heights.filled(-9999),
        transform=transform,
        crs=None,
        PROFILE="BASELINE",
        TFW="YES",
    )
    (dianbu.folder / "bare.tif.aux.xml").unlink(missing_ok=True)
    dianbu.mend(dianbu.set(inputs__dem__path="bare.tif").refused("missing_crs"))
    assert dianbu.values["inputs"]["dem"]["crs"] == "EPSG:4527"
    same()


@pytest.mark.parametrize(
    ("crs", "shift"), [("EPSG:4548", 0), ("EPSG:4527", -39e6), ("EPSG:4548", -39e6)]
)
def test_zone_prefixes(dianbu, same, crs, shift):
    heights, transform = opened(dianbu, "dem")
    rewrite(dianbu, "dem", heights.filled(-9999), Affine.translation(shift, 0) * transform, crs=crs)
    same()
    assert ("zone_prefix" in dianbu.notices) == ((crs == "EPSG:4548") == (shift == 0))


@pytest.mark.parametrize("filler", [np.nan, -9999, -32768, 32767, -3.4e38, 0, 255])
def test_undeclared_no_data_in_a_dem(dianbu, same, filler):
    heights, transform = opened(dianbu, "dem")
    rewrite(dianbu, "dem", heights.filled(filler), transform)
    same()


@pytest.mark.parametrize(
    ("filler", "dtype"), [(0, "u1"), (255, "u1"), (-9999, "f4"), (np.nan, "f4"), (-32768, "i2")]
)
def test_undeclared_no_data_and_floats_in_classes(dianbu, same, filler, dtype):
    codes, transform = opened(dianbu, "landuse")
    rewrite(dianbu, "landuse", codes.astype(dtype).filled(filler), transform)
    same()


def test_class_0_can_be_real(dianbu, same):
    codes, transform = opened(dianbu, "landuse")
    rewrite(
        dianbu,
        "landuse",
        np.where(codes.filled(255) == 33, 0, codes.filled(255)).astype("u1"),
        transform,
    )
    dianbu.text(
        "landuse.csv", (dianbu.folder / "landuse.csv").read_text("utf-8").replace("\n33,", "\n0,")
    )
    same()


def test_one_band_of_many(dianbu, same):
    heights, transform = opened(dianbu, "dem")
    rewrite(dianbu, "dem", np.array([heights.filled(-9999) * 0, heights.filled(-9999)]), transform)
    dianbu.mend(dianbu.refused("choose_band"), 1)
    same()


@pytest.mark.parametrize("zipped", [False, True])
def test_tiles(dianbu, same, zipped):
    heights, transform = opened(dianbu, "dem")
    tiles = [
        dianbu.raster(
            f"图幅{row}.tif",
            heights.filled(-9999)[row : row + 170],
            transform=transform * Affine.translation(0, row),
            crs="EPSG:4527",
        )
        for row in (160, 0)
    ]
    with zipfile.ZipFile(dianbu.folder / "dem.zip", "w") as archive:
        for tile in tiles:
            archive.write(dianbu.folder / tile, f"下载/{tile}")
    dianbu.set(inputs__dem__path="dem.zip" if zipped else tiles)
    same()


def test_rows_from_the_south_and_cells_that_are_not_square(dianbu, same):
    codes, transform = opened(dianbu, "landuse")
    flipped = transform * Affine.translation(0, codes.shape[0]) * Affine.scale(1 / 3, -1)
    rewrite(dianbu, "landuse", codes.filled(255)[::-1].repeat(3, axis=1), flipped, nodata=255)
    same()


def reprojected(case, name, crs, resampling, finer):
    values, transform = opened(case, name)
    bounds = rasterio.transform.array_bounds(*values.shape, transform)
    target, cols, rows = warp.calculate_default_transform(
        "EPSG:4527", crs, values.shape[1] * finer, values.shape[0] * finer, *bounds
    )
    moved = np.empty((rows, cols), "f4")
    warp.reproject(
        values.astype("f4").filled(np.nan),
        moved,
        transform,
        src_crs="EPSG:4527",
        dst_transform=target,
        dst_crs=crs,
        src_nodata=np.nan,
        dst_nodata=np.nan,
        resampling=resampling,
    )
    rewrite(case, name, moved, target, crs=crs)


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:4326",
        "EPSG:3857",
        "EPSG:2384",
        "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +ellps=krass +units=m",
    ],
)
def test_mixed_coordinate_systems(dianbu, same, crs):
    for name in ("landuse", "soil"):
        reprojected(dianbu, name, crs, warp.Resampling.nearest, 3)
    same(1e-3)
    assert ("mixed_datums" in dianbu.notices) == (crs not in ("EPSG:4326", "EPSG:3857"))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_dem_that_is_not_in_true_metres(dianbu, dianbu_totals, crs):
    reprojected(dianbu, "dem", crs, warp.Resampling.cubic, 1)
    summary = dianbu.run()
    assert "CM 117E" in summary["grid"]["crs"]
    assert summary["totals"]["area_km2"] == approx(dianbu_totals["area_km2"], rel=0.003)
    assert summary["totals"]["soil_loss_t"] == approx(dianbu_totals["soil_loss_t"], rel=0.08), (
        "resampling smooths slopes"
    )


def districts(case):
    about, _, shapes, columns = raw.read(case.folder / "districts.shp", encoding="GBK")
    return shapely.from_wkb(shapes), list(columns[list(about["fields"]).index("Name")])


@pytest.mark.parametrize(
    ("file", "driver"),
    [
        ("区.gpkg", "GPKG"),
        ("区.geojson", "GeoJSON"),
        ("区.kml", "KML"),
        ("区.gdb", "OpenFileGDB"),
        ("区.zip", None),
    ],
)
def test_polygon_formats(dianbu, same, file, driver):
    shapes, names = districts(dianbu)
    shapes = shapely.force_3d(
        shapely.transform(
            shapely.segmentize(shapes, 200),
            lambda xy: np.transpose(warp.transform("EPSG:4527", "EPSG:4326", *xy.T)),
        ),
        5,
    )
    if driver:
        dianbu.shapes(file, shapes, "EPSG:4326", {"driver": driver}, Name=names)
    else:
        with zipfile.ZipFile(dianbu.folder / file, "w") as archive:
            for part in dianbu.folder.glob("districts.*"):
                archive.write(part, part.name)
    dianbu.set(zones__districts__path=file)
    same(1e-4)
    assert dianbu.summary["zones"]["districts"]["胡岗"]["area_km2"] == approx(14.6, abs=0.01)


def test_untidy_zones(dianbu, same):
    shapes, names = districts(dianbu)
    x, y = shapes[1].centroid.coords[0]
    x, y = x - 2500, y + 1000
    bowtie = shapely.Polygon([(x, y), (x + 1000, y + 730), (x + 1000, y), (x, y + 730)])
    halves = [
        shapely.clip_by_rect(shapes[2], 0, south, 1e8, north)
        for south, north in ((0, 3542000), (3542000, 1e8))
    ]
    speck = shapely.Point(x - 100, y).buffer(2)
    dianbu.set(
        zones__districts__path=dianbu.shapes(
            "乱.gpkg",
            [*np.delete(shapes, 2), *halves, bowtie, speck],
            "EPSG:4527",
            Name=[*np.delete(names, 2), "众 兴", "众兴", "林场", "泵站"],
        )
    )
    same()
    assert {"repaired", "zones_overlap", "zones_joined", "small_zones"} <= set(dianbu.notices)
    farm = dianbu.summary["zones"]["districts"]["林场"]
    assert farm["area_km2"] + farm["unassessed_km2"] == approx(0.365, rel=0.03)


def test_zones_as_a_raster(dianbu, same):
    shapes, _ = districts(dianbu)
    heights, transform = opened(dianbu, "dem")
    numbers = features.rasterize(
        zip(shapes, range(1, 6), strict=True), heights.shape, transform=transform, dtype="uint8"
    )
    dianbu.set(
        zones__districts={
            "path": dianbu.raster("zones.tif", numbers, transform=transform, crs="EPSG:4527")
        }
    )
    same()
    assert dianbu.summary["zones"]["districts"]["2"]["area_km2"] == approx(14.6, abs=0.01)


def traced(case, name):
    codes, transform = opened(case, name)
    found = list(features.shapes(codes.filled(0), ~codes.mask, transform=transform))
    return [shapely.geometry.shape(shape) for shape, _ in found], [int(code) for _, code in found]


def test_land_use_and_soil_as_polygons(dianbu, same):
    shapes, codes = traced(dianbu, "landuse")
    table = pd.read_csv(dianbu.folder / "landuse.csv")
    # As Excel leaves it: without the leading zeros.
    dianbu.text(
        "landuse.csv",
        table.assign(代码=table.代码.map(SURVEY_CODES).str.lstrip("0").str.rstrip("A"))
        .drop(columns="地类")
        .to_csv(index=False),
    )
    survey = dianbu.shapes(
        "DLTB.shp",
        shapes,
        "EPSG:4527",
        BSM=list(range(len(codes))),
        DLBM=[SURVEY_CODES[code] for code in codes],
    )
    shapes, codes = traced(dianbu, "soil")
    dianbu.set(
        inputs__landuse__path=survey,
        inputs__landuse__legend="third_survey",
        inputs__soil__path=dianbu.shapes("soil.gpkg", shapes, "EPSG:4527", GRIDCODE=codes),
    )
    same()
    assert set(dianbu.summary["sources"]) == {
        "paddy",
        "dryland",
        "forest",
        "shrub",
        "grass",
        "wetland",
        "water",
        "built",
        "transport",
    }


def test_terraces_of_the_land_survey(case):
    from tests.support import box

    path = case.shapes(
        "DLTB.gpkg",
        [box(0, 0, 1, 1), box(1, 0, 3, 1)],
        DLBM=["0103", "0103"],
        DLMC=["旱地", "旱地"],
        GDLX=["TT", "PD"],
    )
    case.set(inputs__landuse={"path": path, "legend": "third_survey"}).factors(
        p={"method": "csle", "tillage": 1}
    )
    zones = case.run()["zones"]["landuse"]
    assert {name: row["mean_p"] for name, row in zones.items()} == approx(
        {"旱地": 1, "旱地（梯田）": 0.084}
    )


@pytest.mark.parametrize(
    ("legend", "code", "land_class"),
    [
        ("clcd", "8", "built"), ("globeland30", "70", "grass"), ("worldcover", "95", "wetland"), ("esri", "11", "grass"),
        ("glc_fcs30", "61", "forest"), ("glc_fcs30", "12", "orchard"), ("cnlucc", "64", "wetland"), ("cnlucc", "22", "shrub"),
        ("third_survey", "0101", "paddy"), ("third_survey", "101", None), ("third_survey", "0201K", "orchard"),
        ("third_survey", "08H2", "built"), ("third_survey", "203", "built"), ("third_survey", "0602", "unused"),
    ],
)  # fmt: skip
def test_legends(legend, code, land_class):
    assert legend_class(legend, code) == land_class


def test_values_alone_do_not_settle_a_legend(case):
    assert {"globeland30", "worldcover"} <= set(fitting_legends(["10", "20", "80"]))
    case.set(inputs__landuse={"path": case.raster("lu.tif", [[10, 20, 80]])}, export={})
    assert len(case.refused("unknown_code").fixes) >= 3


def test_soil_tables_as_surveys_give_them(dianbu, same):
    table = pd.read_csv(dianbu.folder / "soil.csv")
    texture = table.columns[2:5]
    table[texture] *= 0.8
    table = table.assign(
        **{
            "有机质(g/kg)": table.pop("有机质(%)") * 10,
            "全氮(%)": table.pop("全氮(g/kg)") / 10,
            "全磷(mg/kg)": table.pop("全磷(g/kg)") * 1000,
        }
    )
    dianbu.text("soil.csv", table.to_csv(index=False))
    same()


def test_hwsd_weights_k_and_has_no_texture_for_water(case):
    table = "ID,MU_GLOBAL,SHARE,T_SAND,T_SILT,T_CLAY,T_OC\n1,11000,60,40,40,20,1.0\n2,11000,20,80,10,10,1.0\n3,11000,20,,,,\n4,11925,100,,,,\n"
    case.landuse(np.ones((1, 10), "u1")).set(
        inputs__soil={
            "path": case.raster("hwsd.tif", [[11000] * 5 + [11925] * 5]),
            "table": case.text("hwsd.csv", table),
        }
    )
    summary = case.factors(k="epic").run()
    assert summary["factors"]["k"]["mean"] == approx(0.75 * 0.03890 + 0.25 * 0.018640, rel=1e-3)
    assert summary["totals"]["unassessed_km2"] == approx(0.03)


@pytest.mark.parametrize(
    ("raw_value", "dtype", "settings"),
    [(0.5, "f4", {}), (5000, "i2", {}), (145, "u1", {"scale": 0.004, "offset": -0.08})],
)
def test_ndvi_scales(case, raw_value, dtype, settings):
    values = np.full((6, 6), raw_value, dtype)
    values[2, 2] = -3000 if dtype == "i2" else values[2, 2]
    case.landuse(np.ones((6, 6), "u1")).set(
        inputs__ndvi={"path": case.raster("ndvi.tif", values)}
    ).factors(c={"method": "cai", "ndvi_low": 0, "ndvi_high": 1})
    if settings:
        case.refused("unit_needed")
    case.values["inputs"]["ndvi"] |= settings
    assert case.run()["factors"]["c"]["max"] == approx(0.0670, abs=5e-5)
