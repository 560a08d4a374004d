"""Soil and land-use tables in the forms of surveys and databases."""

import math

import openpyxl
import pytest
from pytest import approx

from engine.core.problems import Problems
from engine.inputs.tables.columns.known_columns import SOIL_COLUMNS, landuse_columns
from engine.inputs.tables.lookups.lookup_reader import read_lookup
from engine.project.input_schema import ClassInput
from tests.inputs.reading import answer, workbook, written

HEADER = "代码,砂粒(%),粉粒(%),黏粒(%)"


def read(path, columns=SOIL_COLUMNS, **settings):
    """The rows of code 1, or None; and the problems."""
    problems = Problems()
    with problems.catching("inputs.soil"):
        lookup = read_lookup(path, ClassInput(path="x", **settings), columns, problems)
        return lookup.rows["1"], list(problems)
    return None, list(problems)


def texture(row):
    return [row["sand"], row["silt"], row["clay"]]


@pytest.mark.parametrize(
    "text",
    [
        "ID,HWSD2_SMU_ID,SHARE,LAYER,SAND,SILT,CLAY,ORG_CARBON\n7,1,100,D1,40,35,25,2\n8,1,100,D2,9,9,82,1\n9,2,100,D1,-9,-9,-9,-9",
        "OBJECTID,SEQN,SNAM,SOL_CBN1,CLAY1,SILT1,SAND1,SOL_CBN2,CLAY2,SILT2,SAND2\n5,1,Red,2,25,35,40,1,82,9,9",
        f"{HEADER},有机碳(%),深度(cm)\n1,40,35,25,2,0-20\n,9,9,82,1,20-40",
        "代码,0-20cm,,,,20-40cm,,,\n,砂粒(%),粉粒(%),黏粒(%),有机碳(%),砂粒(%),粉粒(%),黏粒(%),有机碳(%)\n1,40,35,25,2,9,9,82,1",
        "代码,1,2\n砂粒(%),40,9\n粉粒(%),35,9\n黏粒(%),25,82\n有机碳(%),2,1",
        "代码,黏粒:粉粒:砂粒(%),有机碳(%)\n1,25:35:40,2",
        f"{HEADER}\n1,40,35,25\n2,9,9,82\n\n代码,有机碳(g/kg)\n2,10\n1,20",
        f"{HEADER},有机碳(%),统计量\n1,9,9,8,1,最小值\n,40,35,25,2,平均值",
        "土壤编号,砂粒(%),粉粒(%),黏粒(%),有机碳(%),,\n,,,,最小值,最大值,平均值\n1,40,35,25,1,3,2",
        "代码,2-0.5mm,0.5-0.05mm,0.05-0.002mm,<0.002mm,有机碳(%)\n1,100,300,350,250,2",
    ],
)
def test_the_topsoil_is_read(tmp_path, text):
    rows, problems = read(written(tmp_path, text))
    assert rows, problems
    assert [[*texture(row), row["carbon"]] for row in rows] == [approx([40, 35, 25, 2])]


@pytest.mark.parametrize(
    "text",
    [
        "代码,砂粒(2-0.02mm)(%),粉粒(0.02-0.002mm)(%),黏粒(<0.002mm)(%)\n1,55,25,20",
        f"机械组成(国际制)\n{HEADER}\n1,55,25,20",
    ],
)
def test_international_classes(tmp_path, text):
    (row,), problems = read(written(tmp_path, text))
    moved = 55 * math.log(0.05 / 0.02) / math.log(2 / 0.02)  # of the sand is finer than 0.05 mm
    assert texture(row) == approx([55 - moved, 25 + moved, 20])
    assert [problem.code for problem in problems] == ["texture_converted"]


def test_kachinsky_classes(tmp_path):
    sizes = "1-0.25,0.25-0.05,0.05-0.01,0.01-0.005,0.005-0.001,<0.001,物理性黏粒<0.01"
    (row,), _ = read(written(tmp_path, f"代码,粒径(mm),,,,,,\n,{sizes}\n1,10,20,25,10,20,15,45"))
    clay = 15 + 20 * math.log(2) / math.log(5)
    assert texture(row) == approx([30, 70 - clay, clay])


def test_cells_that_show_a_percentage(tmp_path):
    path = workbook(
        tmp_path / "土.xlsx", {"土": f"{HEADER},有机质(%),C\n1,40,35,25,0.03,0.2\n2,9,9,82,2,0.5"}
    )
    book = openpyxl.load_workbook(path)
    book.active["E2"].number_format = book.active["F2"].number_format = "0.00%"
    book.active["B2"].number_format = '0"%"'  # only shows the sign
    book.save(path)
    (row,), _ = read(path)
    assert (row["organic_matter"], row["sand"]) == approx((3, 40))
    lookup = read_lookup(path, ClassInput(path="x"), landuse_columns(), Problems())
    assert [rows[0]["c"] for rows in lookup.rows.values()] == approx([0.2, 0.5])


@pytest.mark.parametrize(
    ("text", "named", "words", "column_id", "value"),
    [
        ("代码,有机质(%),全氮(g/kg)\n1,2.5,0.14", "碳氮比为 104", "全氮的单位是 %", "tn", 1.4),
        ("代码,有机质(%),全氮(g/kg)\n1,2.5,0.14", "碳氮比为 104", "原样", "tn", 0.14),
        ("代码,有机质(%)\n1,25", "25 %", "g/kg", "organic_matter", 2.5),
        ("代码,有机质(%)\n1,0.025", "0.025 %", "小数", "organic_matter", 2.5),
        ("代码,全磷(%)\n1,0.62", "6.2 g/kg", "g/kg", "tp", 0.62),
    ],
)
def test_contents_are_held_to_what_soils_have(tmp_path, text, named, words, column_id, value):
    path = written(tmp_path, text)
    (question,) = read(path)[1]
    assert named in question.message
    assert read(path, answers=answer(question, words))[0][0][column_id] == approx(value)


def test_peat_is_vouched_for_by_its_nitrogen(tmp_path):
    assert read(written(tmp_path, "代码,有机质(%),全氮(g/kg)\n1,40,15"))[1] == []


def test_own_coefficients_are_read_or_asked_about(tmp_path):
    (row,), _ = read(written(tmp_path, "代码,总氮流失系数(kg/hm²)\n1,10"), landuse_columns())
    assert row["export_tn"] == 10
    path = written(tmp_path, "代码,C,氮素年均损失(kg/亩)\n1,0.2,2")
    (question,) = read(path, landuse_columns())[1]
    (row,), _ = read(path, landuse_columns(), answers=answer(question, "氮素"))
    assert row["export_tn"] == approx(30)


def test_soil_and_land_use_in_one_workbook_stay_apart(tmp_path):
    sheets = {
        "地类": "代码,名称,C,P,TN(kg/hm²)\n1,旱地,0.2,1,10",
        "土壤": f"{HEADER},TN(g/kg)\n1,40,35,25,1.2",
    }
    path = workbook(tmp_path / "参数.xlsx", sheets)
    assert (read(path)[0][0]["tn"], read(path, landuse_columns())[0][0]["export_tn"]) == (1.2, 10)


@pytest.mark.parametrize(
    ("sheets", "values"),
    [
        ({"土": "代码,全磷(%)\n1,0.1\n注：全磷以P2O5计"}, {"tp": 0.4364}),
        (
            {"土": "代码,砂粒(%),有机质\n1,40,25\n注：有机质单位为g/kg"},
            {"sand": 40, "organic_matter": 2.5},
        ),
        ({"土": "代码,K(×10⁻²)\n1,3.59"}, {"k": 0.0359}),
        ({"土": "代码,砂粒(%),K(%)\n1,40,0.09"}, {"sand": 40}),  # potassium
        ({"20-40cm": "代码,砂粒(%)\n1,9", "0-20cm": "代码,砂粒(%)\n1,40"}, {"sand": 40}),
        (
            {"土": f"{HEADER}\n1,100,0,0", "说明": "机械组成采用国际制"},
            {
                "sand": 100 * math.log(40) / math.log(100),
                "silt": 100 * math.log(2.5) / math.log(100),
                "clay": 0,
            },
        ),
    ],
)
def test_what_notes_and_units_say_is_heeded(tmp_path, sheets, values):
    (row,), _ = read(workbook(tmp_path / "土.xlsx", sheets))
    assert {id_: value for id_, value in row.items() if id_ != "code"} == approx(values)


@pytest.mark.parametrize(
    ("header", "value"),
    [("TN输出系数[kg/(hm²·a)]", 6), ("TN输出系数/[t·(km²·a)⁻¹]", 0.6), ("TN输出系数(斤/亩)", 0.8)],
)
def test_units_as_papers_write_them(tmp_path, header, value):
    (row,), _ = read(written(tmp_path, f"代码,{header}\n1,{value}"), landuse_columns())
    assert row["export_tn"] == approx(6)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("代码,有机质(%)\n1,1.8\n注：有机质一栏为有机碳含量", "unread_note"),
        ("代码,层次,砂粒(%)\n1,60-100,40\n2,0-20,30", "topsoil"),
    ],
)
def test_what_cannot_be_acted_on_gets_a_warning(tmp_path, text, warning):
    assert [problem.code for problem in read(written(tmp_path, text))[1]] == [warning]


@pytest.mark.parametrize("header", ["本次采用", "修正后C"])
def test_an_adopted_value_beside_the_literature_is_asked_about(tmp_path, header):
    path = written(tmp_path, f"代码,C,{header},P\n1,0.27,0.18,0.15")
    (question,) = read(path, landuse_columns())[1]
    assert read(path, landuse_columns(), answers=answer(question, header))[0][0]["c"] == 0.18


TWO_SOILS = "代码,SHARE,砂粒(%),粉粒(%),黏粒(%)\n1,70,40,35,25\n1,30,20,50,30"


def test_soils_on_two_sheets_are_paired_by_share_and_not_by_order(tmp_path):
    sheets = {"质地": TWO_SOILS, "养分": "代码,SHARE,全氮(g/kg)\n1,30,2\n1,70,1"}
    rows, _ = read(workbook(tmp_path / "土.xlsx", sheets))
    assert [(row["sand"], row["tn"]) for row in rows] == [(40, 1), (20, 2)]


def test_soils_that_cannot_be_paired_are_a_question(tmp_path):
    sheets = {"质地": TWO_SOILS, "养分": "代码,SHARE,全氮(g/kg)\n1,50,1\n1,30,2\n1,20,3"}
    path = workbook(tmp_path / "土.xlsx", sheets)
    rows, (question,) = read(path)
    assert rows is None
    rows, _ = read(path, answers=answer(question, "平均"))
    assert [(row["share"], row["tn"]) for row in rows] == [(70, approx(1.7)), (30, approx(1.7))]


@pytest.mark.parametrize(
    ("rows", "button"),
    [
        (",有机碳(%)\n1,40±3.1,35 ± 2,25±1,20g/kg", ""),
        (",有机碳(%)\n1,40,35,25,1.5-2.5", "平均"),
        (",有机碳(%)\n1,30,45,25,1\n1,50,25,25,3", "平均"),
        (",有机碳(%),调查年份\n1,9,9,82,1,1982\n1,40,35,25,2,2023", "2023"),
        (",有机碳(%)\n0-20cm\n1,40,35,25,2\n2,9,9,82,1\n20-40cm\n1,9,9,82,1\n2,9,9,82,1", ""),
    ],
)
def test_spreads_ranges_samples_and_surveys(tmp_path, rows, button):
    path = written(tmp_path, HEADER + rows)
    soils, problems = read(path)
    if button:
        assert soils is None
        soils, problems = read(path, answers=answer(problems[0], button))
    assert soils, problems
    assert [*texture(soils[0]), soils[0]["carbon"]] == approx([40, 35, 25, 2])


def test_versions_under_a_factor_are_a_question(tmp_path):
    path = written(
        tmp_path, "代码,C,,P,\n,文献值,本次取值,文献值,本次取值\n1,0.2,0.3,0.4,0.7\n2,0.01,0.02,1,1"
    )
    questions = read(path, landuse_columns())[1]
    answers = answer(questions[0], "本次") | answer(questions[1], "本次")
    (row,), _ = read(path, landuse_columns(), answers=answers)
    assert (row["c"], row["p"]) == (0.3, 0.7)
