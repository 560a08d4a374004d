"""What a file declares is honoured, and filler that it does not declare is found."""

import numpy as np
import pytest
import rasterio
from pyogrio import raw
from pytest import approx
from rasterio.transform import from_origin

from tests.inputs.maps import HILLSIDE, MODULUS, filled, mean_of, modulus, on_hillside
from tests.support import LAND_TABLE, NORTH, box, constant

CAI = {"method": "cai", "ndvi_low": 0, "ndvi_high": 1}
C_AT_HALF_COVER = 0.6508 - 0.3436 * np.log10(50)


def with_patch(values, value, place=np.s_[10:14, 10:14]):
    values = values.copy()
    values[place] = value
    return values


def test_the_unit_of_a_vertical_system(case):
    on_hillside(case).dem(HILLSIDE / 0.3048, crs="EPSG:4547+8228")
    assert modulus(case) == approx(MODULUS, rel=1e-4)


def test_heights_in_decimetres_are_a_question(case):
    on_hillside(case).dem((HILLSIDE - 790) * 20)
    case.mend(case.refused("unit_needed"))
    assert case.values["inputs"]["dem"]["unit"] == "dm"


@pytest.mark.parametrize("kind", ["side file", "alpha"])
def test_masks(case, kind):
    heights, mask = with_patch(HILLSIDE, 820).astype("u2"), with_patch(filled(255, "u1"), 0)
    on_hillside(case)
    if kind == "alpha":
        case.dem(np.array([heights, mask], "u2"), ALPHA="YES")
    else:
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False):
            case.dem(heights)
            with rasterio.open(case.folder / "dem.tif", "r+") as file:
                file.write_mask(mask)
    assert modulus(case) == approx(MODULUS)
    assert case.summary["totals"]["unassessed_km2"] == approx(0.16)


@pytest.mark.parametrize("value", [0, -999, 9999, -1, 255, -200])
@pytest.mark.parametrize("place", [np.s_[10:14, 10:14], np.s_[:4, :4], np.s_[20, 20]])
def test_filler_anywhere_in_a_dem(case, value, place):
    assert modulus(on_hillside(case).dem(with_patch(HILLSIDE, value, place))) == approx(MODULUS)
    assert "rim_nodata" in case.notices


def test_the_sea_is_no_filler(case):
    on_hillside(case).dem(np.maximum(HILLSIDE - 900, 0))
    assert case.unwritten_totals()["area_km2"] == approx(9)
    assert "rim_nodata" not in case.notices


@pytest.mark.parametrize(
    ("value", "place"),
    [(0, np.s_[10:14, 10:14]), (-0.3, np.s_[:, :2]), (1.04, np.s_[5, 5]), (255, np.s_[:2])],
)
def test_filler_and_strays_in_ndvi(case, value, place):
    ndvi = case.raster("ndvi.tif", with_patch(filled(0.5), value, place))
    on_hillside(case, c=CAI).set(inputs__ndvi={"path": ndvi})
    assert mean_of(case, "c") == approx(C_AT_HALF_COVER, rel=1e-4)


def test_zeros_are_filler_in_k_and_real_in_c_unless_they_are_its_rim(case):
    def raster(name, values):
        return {"method": "raster", "path": case.raster(name, values)}

    k, c = (
        raster("k.tif", with_patch(filled(0.01), 0)),
        raster("c.tif", with_patch(filled(1), 0, np.s_[3:6])),
    )
    assert modulus(on_hillside(case, k=k, c=c)) == approx(0.9 * MODULUS)
    on_hillside(case, c=raster("c.tif", with_patch(filled(0), 1, np.s_[3:-3, 3:-3])))
    assert modulus(case.mend(case.refused("filler_doubted"))) == approx(MODULUS)


def attribute_table(case, raster, **fields):
    columns = [
        np.array(cells, object if isinstance(cells[0], str) else None) for cells in fields.values()
    ]
    raw.write(
        str(case.folder / f"{raster}.vat.dbf"),
        None,
        columns,
        list(fields),
        driver="ESRI Shapefile",
        encoding="UTF-8",
    )


@pytest.mark.parametrize("field", ["DLBM", "LUCC"])
def test_codes_in_an_attribute_table(case, field):
    on_hillside(case, c="landuse").landuse(with_patch(filled(1, "u1"), 2, np.s_[:10]))
    attribute_table(case, "landuse.tif", Value=[1, 2], **{field: ["2", "1"]})
    by_field = (2 * 0.01 + 0.2) / 3
    assert mean_of(case.mend(case.refused("ambiguous_column")), "c") == approx(by_field)
    attribute_table(case, "landuse.tif", Value=[1, 2], DLBM=["0301", "0103"])
    case.set(inputs__landuse={"path": "landuse.tif", "legend": "third_survey"}, export={})
    case.factors()
    assert case.run()["sources"]["forest"]["quantity"] == approx(600)


def test_a_legend_that_contradicts_the_maps_own_names(case):
    case.set(
        inputs__landuse={"path": case.raster("lu.tif", [[1, 2, 2]]), "legend": "clcd"}, export={}
    )
    attribute_table(case, "lu.tif", Value=[1, 2], 名称=["林地", "旱地"])
    assert case.mend(case.refused("names_disagree")).run()["sources"]["forest"][
        "quantity"
    ] == approx(1)


@pytest.mark.parametrize(("code", "notice"), [(77, "unknown_code"), (0, "rim_nodata")])
def test_a_few_unknown_codes_cost_only_their_land(case, code, notice):
    on_hillside(case, c="landuse").landuse(with_patch(filled(1, "u1"), code), LAND_TABLE)
    assert modulus(case) == approx(0.2 * MODULUS)
    assert case.summary["totals"]["unassessed_km2"] == approx(0.16)
    assert notice in case.notices


def test_the_prefix_of_the_eastings_names_the_zone(case):
    on_hillside(case).dem(
        HILLSIDE, crs="EPSG:4526", transform=from_origin(39_500_000, NORTH, 100, 100)
    )
    assert modulus(case) == approx(MODULUS)
    assert "zone 39" in case.summary["grid"]["crs"]


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("a.mdb", "\0\1\0\0Standard Jet DB", "Access"),
        ("a.tif", "\x0e\3\x13\1", "HDF4"),
        ("a.dwg", "AC1027", "CAD"),
    ],
)
def test_a_format_that_is_not_read_is_named(case, name, start, words):
    on_hillside(case).set(inputs__dem={"path": case.text(name, start)})
    assert words in case.refused("bad_raster").message


def test_a_colour_picture_is_no_dem_whatever_band_is_chosen(case):
    on_hillside(case).dem(np.array([filled(n, "u1") for n in (9, 99, 199)])).set(
        inputs__dem__band=1
    )
    case.refused("not_heights")


@pytest.mark.parametrize("name", ["soil", "landuse", "rain", "ndvi", "statistics", "sand"])
def test_an_input_that_no_method_uses_stops_no_run(case, name):
    on_hillside(case).set(**{f"inputs__{name}": {"path": "gone.tif"}})
    assert modulus(case) == approx(MODULUS)
    assert "unused_input" in case.notices


@pytest.mark.parametrize("declared", [True, False])
def test_a_rim_that_was_blended_with_its_filler_is_left_out(case, declared):
    heights = np.pad(np.pad(HILLSIDE, 1, "edge"), 6)
    is_rim = np.pad(np.pad(filled(False, bool), 1, constant_values=True), 6)
    heights[is_rim] *= np.random.default_rng(0).uniform(0.2, 0.8, is_rim.sum())
    on_hillside(case).dem(heights, nodata=0 if declared else None)
    if not declared:
        case.mend(case.refused("filler_doubted"))
    assert modulus(case) == approx(MODULUS, rel=1e-4)
    assert case.summary["totals"]["area_km2"] == approx(9)


def test_the_unit_of_height_in_a_name_is_a_question_and_in_an_old_prj_is_followed(case):
    on_hillside(case).set(inputs__dem={"path": case.raster("高程_厘米.tif", HILLSIDE * 100)})
    assert modulus(case.mend(case.refused("unit_needed"))) == approx(MODULUS, rel=1e-4)
    case.set(inputs__dem={"path": case.raster("dsm_50cm.tif", HILLSIDE * 10)})
    case.text("dsm_50cm.prj", "Projection UTM\nUnits METERS\nZunits 10\n")
    assert modulus(case) == approx(MODULUS, rel=1e-4)


def test_flags_beyond_the_valid_range_are_no_ndvi(case):
    path = case.raster("ndvi.tif", with_patch(filled(125, "u1"), 252))
    with rasterio.open(case.folder / path, "r+") as file:
        file.scales = [0.004]
        file.update_tags(1, valid_range="{0,250}")
    on_hillside(case, c=CAI).set(inputs__ndvi={"path": path})
    assert mean_of(case, "c") == approx(C_AT_HALF_COVER, rel=1e-5)


def test_organic_matter_is_not_carbon_and_a_texture_must_add_up(case):
    def content(name, percent):
        return {"path": case.raster(f"{name}.tif", filled(percent)), "unit": "%"}

    on_hillside(case, k="epic_rasters").set(
        inputs__sand=content("sand", 40), inputs__silt=content("silt", 35),
        inputs__clay=content("clay", 25), inputs__carbon=content("soc", 1),
    )  # fmt: skip
    of_carbon = mean_of(case, "k")
    question = case.set(inputs__carbon=content("有机质", 1.724)).refused("unit_needed")
    assert mean_of(case.mend(question), "k") == approx(of_carbon, rel=1e-5)
    assert "implausible" not in case.notices
    case.set(inputs__sand=content("sand", 0.4)).unwritten_totals()
    assert "implausible" in case.notices


def test_zeros_along_one_side_of_c_are_warned_of(case):
    cover = case.raster("c.tif", with_patch(filled(0.2), 0, np.s_[:, 24:]))
    on_hillside(case, c={"method": "raster", "path": cover})
    assert mean_of(case, "c") == approx(0.16)
    assert "filler_doubted" in case.notices


@pytest.mark.parametrize(("border_code", "is_warned"), [(2, True), (4, False)])
def test_codes_that_were_interpolated_are_warned_of(case, border_code, is_warned):
    stripes = np.tile([1, 1, 1, 1, border_code, 3, 3, 3, 3, border_code], (60, 6))
    case.landuse(stripes, "代码,地类\n1,旱地\n2,林地\n3,草地\n4,园地\n").factors(ls=constant(1))
    case.unwritten_totals()
    assert ("blended_codes" in case.notices) == is_warned


@pytest.mark.parametrize(
    ("second", "is_warned"), [(box(5, 0, 15, 20), True), (box(10, 0, 10, 20), False)]
)
def test_parcels_of_different_codes_on_one_another_are_warned_of(case, second, is_warned):
    path = case.shapes("图斑.gpkg", [box(0, 0, 10, 20), second], DLBM=["0103", "0301"])
    on_hillside(case, c={"method": "landuse", "defaults": "heihe"})
    case.set(inputs__landuse={"path": path, "legend": "third_survey"}).unwritten_totals()
    assert ("overlaps" in case.notices) == is_warned


def test_the_class_names_of_an_envi_file(case):
    path = case.raster("class.dat", filled(2, "u1"), driver="ENVI")
    with (case.folder / "class.hdr").open("a", encoding="gbk") as header:
        header.write("class names = {Unclassified, 耕地, 林地}\n")
    on_hillside(case, c={"method": "landuse", "defaults": "heihe"})
    assert mean_of(case.set(inputs__landuse={"path": path}), "c") == approx(0.006)


@pytest.mark.parametrize("before", [["0103", "0301", "0301"], ["0404"] * 3])
def test_codes_before_and_after_a_change_are_a_question(case, before):
    parcels = [box(10 * n, 0, 10, 30) for n in range(3)]
    after = ["0103", "0103", "0301"]
    path = case.shapes("变更.gpkg", parcels, BGQDLBM=before, BGHDLBM=after)
    on_hillside(case, c={"method": "landuse", "defaults": "heihe"})
    question = case.set(inputs__landuse={"path": path, "legend": "third_survey"}).refused(
        "ambiguous_column"
    )
    assert mean_of(case.mend(question, 1), "c") == approx((2 * 0.1 + 0.006) / 3)


def test_a_load_model_without_its_data_can_be_left_out(case):
    on_hillside(case).set(sediment={}, adsorbed={})
    assert modulus(case.mend(case.refused("missing_input"), -1)) == approx(MODULUS)


@pytest.mark.parametrize("is_raster", [False, True])
def test_the_survey_s_codes_as_numbers(case, is_raster):
    path = case.shapes("图斑.gpkg", [box(0, 0, 15, 30), box(15, 0, 15, 30)], DLBM=[103, 301])
    if is_raster:
        path = case.raster("图斑.tif", with_patch(filled(103, "i2"), 301, np.s_[:, 15:]))
    on_hillside(case, c={"method": "landuse", "defaults": "heihe"})
    case.set(inputs__landuse={"path": path, "legend": "third_survey"})
    assert mean_of(case, "c") == approx((0.1 + 0.006) / 2)


def test_a_scale_that_is_only_a_tag_and_a_unit_in_the_name_of_a_band(case):
    on_hillside(case).dem((HILLSIDE * 10).round().astype("i2"))
    with rasterio.open(case.folder / "dem.tif", "r+") as file:
        file.update_tags(scale_factor="0.1")
    assert modulus(case) == approx(MODULUS)
    case.dem(HILLSIDE / 0.3048)
    with rasterio.open(case.folder / "dem.tif", "r+") as file:
        file.descriptions = ["Elevation (feet)"]
    assert modulus(case.mend(case.refused("unit_needed"), 2)) == approx(MODULUS, rel=1e-4)


def test_a_unit_in_the_name_of_a_folder_or_of_a_factor_is_a_question(case):
    (case.folder / "高程(英尺)").mkdir()
    on_hillside(case).set(
        inputs__dem={"path": case.raster("高程(英尺)/dem.tif", HILLSIDE / 0.3048)}
    )
    assert modulus(case.mend(case.refused("unit_needed"), 2)) == approx(MODULUS, rel=1e-4)
    case.set(erosion__r={"method": "raster", "path": case.raster("R_美制.tif", filled(200))})
    question = case.refused("unit_needed")
    assert [mean_of(case.mend(question, n), "r") for n in (0, 1)] == approx([3404, 200])
