import shutil

import openpyxl
import pytest
from pytest import approx

import engine
from engine.assist.packing import pack, unpack_project
from engine.assist.preview import preview
from engine.assist.proposals import propose
from engine.assist.review import review
from engine.assist.roles import AssignedFile, changes_for
from engine.assist.templates import write_template
from engine.core.assets import ASSETS
from engine.core.i18n import using_language
from engine.project.document import Document
from tests.support import MONTHS_MM, box


def test_the_demo_folder_is_recognised():
    found = {each.path.name: each for each in propose([ASSETS / "examples/demo"])}
    renamed = {
        "landuse.csv": "landuse_table",
        "soil.csv": "soil_table",
        "townships.gpkg": "zones",
        "landuse_2015.tif": "landuse",
    }
    assert {name: each.role for name, each in found.items()} == {
        name: renamed.get(name, name.split(".")[0]) for name in found
    }
    units = {
        name: next(iter(found[f"{name}.tif"].questions[name].answers))
        for name in ("sand", "carbon", "soil_tn")
    }
    assert units == {"sand": "g/kg", "carbon": "dg/kg", "soil_tn": "mg/kg"}


def test_real_files_are_recognised_by_their_contents(shared):
    found = {
        each.path.name: each
        for name in ("sichuan", "hwsd", "dianbu_as_published")
        for each in propose([shared / "data" / name])
    }
    roles = {
        "2020.tif.tif": "landuse",
        "DEM.tif": "dem",
        "SICHUAN.shp": "zones",
        "hwsd.bil": "soil",
        "hwsd.dbf": "soil_table",
        "Sites_P.txt": "stations",
        "outlet.shp": "outlets",
        "soil_properties_lookup.txt": "soil_table",
    }
    assert {name: found[name].role for name in roles} == roles
    assert next(iter(found["2020.tif.tif"].questions["landuse"].answers)) == "cnlucc"
    assert next(iter(found["SICHUAN.shp"].questions["zones"].answers)) == "NAME"


def test_a_preview_shows_range_coverage_and_columns(case):
    case.dem([[10.0, 20, 30, 40]]).zones(甲=box(0, 0, 8, 1)).statistics(
        "乡镇,猪(万头)\n甲,1\n"
    ).factors()
    document = Document.read(case.save())
    shown = preview(document, ("inputs", "dem"))
    assert (dict(shown.facts)["取值范围"], dict(shown.facts)["研究区覆盖率"]) == (
        "10 – 40 m",
        "50%",
    )
    assert shown.picture[..., 3].mean() == approx(255 / 2, rel=0.05)
    table = preview(document, ("inputs", "statistics"))
    assert table.account.sheets[0].cells == [["乡镇", "猪(万头)"], ["甲", "1"]]
    assert [(each.id, each.unit) for each in table.mapping if each.header] == [
        ("name", ""),
        ("pig", "万头"),
    ]


@pytest.mark.parametrize("language", ["zh_CN", "en"])
def test_filled_templates_are_read_back(case, language):
    case.landuse([[1, 2]]).zones(**{"=1+1": box(0, 0, 2, 1)}).set(
        inputs__soil={"path": case.raster("soil.tif", [[7, 7]])}, export={}
    )
    case.factors(r="wischmeier_monthly", k="epic", c="landuse", p="landuse")
    fills = {
        "statistics": [[None, 0.02, 1, 1, 1, 1, 1000, 1, 1, 1, "Ⅲ", 900, 1000, 3, 500, 1, 1]],
        "soil": [[None, None, 40, 40, 20, 1.724, None, 1, 1]],
        "landuse": [],
        "rain": [["甲", f"2020-{month}", mm] for month, mm in enumerate(MONTHS_MM, 1)],
        "stations": [["甲", 114, 29.8]],
    }
    with using_language(language):
        found = review(Document.read(case.save()))
        for kind, rows in fills.items():
            write_template(case.folder / f"{kind}.xlsx", kind, found)
            book = openpyxl.load_workbook(case.folder / f"{kind}.xlsx")
            for line, row in enumerate(rows, 3):
                for column, value in enumerate(row, 1):
                    book.active.cell(line, column, value)
            book.save(case.folder / f"{kind}.xlsx")
    case.set(
        inputs__statistics={"path": "statistics.xlsx"},
        inputs__soil__table="soil.xlsx",
        inputs__landuse__table="landuse.xlsx",
        inputs__rain={"path": "rain.xlsx", "stations": "stations.xlsx"},
    )
    summary = case.run()
    assert summary["totals"]["erosion_modulus_t_km2"] == approx(
        2846.9 * 0.03890 * 0.055 * 100, rel=2e-4
    )
    assert summary["zone_sources"]["towns"]["=1+1"]["pig"]["quantity"] == 1000
    assert "unused_columns" not in case.notices


def test_a_packed_project_opens_elsewhere(case, tmp_path_factory):
    (case.folder / "界").mkdir()
    case.landuse([[1, 2]]).factors(c="landuse").set(
        zones__towns={
            "path": case.shapes(
                "界/乡.shp", [box(0, 0, 2, 1)], options={"encoding": "UTF-8"}, NAME=["甲"]
            )
        }
    )
    zones, other = case.run()["zones"], tmp_path_factory.mktemp("other")
    pack(case.project, other / "县.qypack")
    shutil.rmtree(case.folder)
    assert (
        engine.run(unpack_project(other / "县.qypack", other / "县"), other / "out")["zones"]
        == zones
    )


def test_units_set_by_hand_go_with_their_table(case):
    case.landuse([[1]]).set(inputs__landuse__units={"export_tn": "t/km²"})
    document = Document.read(case.statistics("", units={"pig": "万头"}).save())

    def after(name, role):
        edited = Document(document.text, document.folder)
        for key, value in changes_for([AssignedFile(case.folder / name, role, {})], edited).items():
            edited.set(key, value)
        return [name for name, spec in edited.values["inputs"].items() if "units" in spec]

    assert after("new.csv", "statistics") == ["landuse"]
    assert after("new.csv", "landuse_table") == ["statistics"]
    assert sorted(after("new.tif", "landuse")) == ["landuse", "statistics"]
