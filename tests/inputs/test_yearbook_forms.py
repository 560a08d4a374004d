"""The statistics as yearbooks lay them out give the county's totals, without a question."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from engine.assist.roles import AssignedFile, changes_for
from engine.project.document import Document
from tests.inputs.reading import read, workbook, written

NAMES = ["青山镇", "白水乡", "河口镇"]
PIGS, PEOPLE = [8213, 5140, 12377], [21034, 13562, 17290]
PIG_TABLE = "乡镇,猪出栏(头)\n青山镇,8213\n白水乡,5140\n河口镇,12377\n"
PEOPLE_TABLE = "乡镇,乡村人口(人)\n河口镇,17290\n青山镇,21034\n白水乡,13562\n"
BOTH = "青山镇,8213,21034\n白水乡,5140,13562\n河口镇,12377,17290\n"
HEADER = "乡镇,猪出栏(头),乡村人口(人)\n"
ON_ONE_SHEET = {
    "续表 below": f"{PIG_TABLE}\n续表\n{PEOPLE_TABLE}",
    "another table below": f"{PEOPLE_TABLE}{PIG_TABLE}",
    "side by side": "乡镇,猪出栏(头),乡镇,乡村人口(人)\n青山镇,8213,河口镇,17290\n白水乡,5140,青山镇,21034\n河口镇,12377,白水乡,13562",
    "folded": "乡镇,猪(头),人口(人),乡镇,猪(头),人口(人)\n青山镇,8213,21034,河口镇,12377,17290\n白水乡,5140,13562",
    "townships as columns": "某县基本情况\n指标,单位,合计,青山镇,白水乡,河口镇\n猪出栏,头,25730,8213,5140,12377\n乡村人口,万人,5.1886,2.1034,1.3562,1.729\n注：年末数",
    "sections of a turned table": "指标,单位,青山镇,白水乡,河口镇\n一、出栏\n猪,头,8213,5140,12377\n二、存栏\n猪,头,1,2,3\n三、人口\n乡村人口,人,21034,13562,17290",
    "the official form": "指标名称,计量单位,代码,全县,青山镇,白水乡,河口镇\n猪出栏,头,01,25730,8213,5140,12377\n乡村人口,人,02,51886,21034,13562,17290",
    "a row for each indicator": "乡镇,指标,单位,数值\n青山镇,猪出栏,头,8213\n,乡村人口,人,21034\n白水乡,猪出栏,头,5140\n,乡村人口,人,13562\n河口镇,猪出栏,头,12377\n,乡村人口,人,17290",
    "English below": f"{HEADER}Township,Slaughtered Hogs,Residents\n全县 Total,25730,51886\n{BOTH}",
    "a header over three rows": f"乡镇,生猪,农村\n名称,出栏,人口\n,(头),(人)\n{BOTH}",
    "the year in each header": f"乡镇,2021年猪出栏(头),2021年乡村人口(人)\n{BOTH}",
    "centred group names": "乡镇,,年末存栏,,,当年出栏,,乡村人口(人)\n,猪(头),马(匹),驴(头),猪(头),马(匹),驴(头)\n青山镇,1,2,3,8213,5,6,21034\n白水乡,1,2,3,5140,5,6,13562\n河口镇,1,2,3,12377,5,6,17290",
    "the animal named once": "乡镇,生猪存栏(头),其中：出栏,乡村人口(人)\n青山镇,1,8213,21034\n白水乡,2,5140,13562\n河口镇,3,12377,17290\n127",
    "two rows for each": f"乡镇,项目,猪(头)\n青山镇,存栏,1\n,出栏,8213\n白水乡,存栏,2\n,出栏,5140\n河口镇,存栏,3\n,出栏,12377\n{PEOPLE_TABLE}",
    "units by name": f"单位：人口：人；猪：头\n乡镇,猪出栏,乡村人口\n{BOTH}",
    "sections that repeat their rows": "指标,单位,青山镇,白水乡,河口镇\n一、存栏\n1.猪,头,1,2,3\n二、出栏\n1.猪,头,8213,5140,12377\n"
    + PEOPLE_TABLE,
    "English in the same cell": f"乡镇 Township,肉猪出栏(头) Slaughtered Hogs,乡村人口(人) Rural Population\n{BOTH}",
    "beside last year and a rank": "乡镇,猪出栏(头),,乡村人口(人),\n,本年,上年同期,绝对数,位次\n青山镇,8213,7,21034,1\n白水乡,5140,8,13562,3\n河口镇,12377,9,17290,2",
    "footnotes": "乡镇,猪出栏①(头),乡村人口(人)\n青山镇②,8213,21034*\n白水乡,5140①,13562\n河口镇,12377[1],17290³\n①含外调",
    "a hash before the first": f"{HEADER}# {BOTH}",
    "urban and rural": "乡镇,猪(头),常住人口(人),,\n,,合计,城镇,乡村\n青山镇,8213,21039,5,21034\n白水乡,5140,13569,7,13562\n河口镇,12377,17299,9,17290",
    "万 in the header": "单位：人、头\n乡镇,猪出栏,乡村人口(万)\n青山镇,8213,2.1034\n白水乡,5140,1.3562\n河口镇,12377,1.729",
    "the unit in a note": "乡镇,猪出栏(头),乡村人口\n青山镇,8213,2.1034\n白水乡,5140,1.3562\n河口镇,12377,1.729\n注：人口的单位为万人",
    "means and rates": f"{HEADER}{BOTH}平均,8577,17295\n比上年增长(%),-2.5,0.3\n填表人：王,电话,13800000000",
    "villages in a column": "乡镇,村,猪出栏(头),乡村人口(人)\n青山镇,东村,8000,21000\n,西村,213,34\n白水乡,南村,5000,13000\n,北村,140,562\n,小计,5140,13562\n河口镇,东村,12377,17290\n,合计,25730,51886",
    "regions in a column": "片区,乡镇,猪出栏(头),乡村人口(人)\n山区,青山镇,8213,21034\n,白水乡,5140,13562\n,小计,13353,34596\n平原,河口镇,12377,17290",
}


def assert_county(path):
    statistics, problems = read(path)
    assert statistics, problems
    order = [statistics.names.index(name) for name in NAMES]
    assert len(statistics.names) == 3
    assert statistics.values["pig"][order] == approx(PIGS)
    assert statistics.values["people"][order] == approx(PEOPLE)


@pytest.mark.parametrize("form", ON_ONE_SHEET)
def test_one_sheet(tmp_path, form):
    assert_county(workbook(tmp_path / "表.xlsx", {"表": ON_ONE_SHEET[form]}))


IN_SEVERAL = {
    "a sheet for each subject": {"人口": PEOPLE_TABLE, "畜牧": PIG_TABLE, "说明": "统计局提供"},
    "a summary repeats them": {"汇总": HEADER + BOTH, "人口": PEOPLE_TABLE, "畜牧": PIG_TABLE},
    "stock and slaughter": {
        "存栏": "乡镇,猪(头)\n青山镇,1\n白水乡,2\n河口镇,3",
        "出栏": PIG_TABLE.replace("出栏", ""),
        "人口": PEOPLE_TABLE,
    },
    "a sheet for each region": {
        "山区": f"{HEADER}青山镇,8213,21034\n白水乡,5140,13562",
        "平原": f"{HEADER}河口镇,12377,17290",
    },
    "a sheet for each township": {
        name: f"指标,数量\n猪出栏(头),{pigs}\n乡村人口(人),{people}"
        for name, pigs, people in zip(NAMES, PIGS, PEOPLE, strict=True)
    },
    "villages on another sheet": {"乡镇": HEADER + BOTH, "村": f"{HEADER}东村,80,210\n西村,21,34"},
    "joined by code": {
        "畜牧": "代码,乡镇,猪出栏(头)\n420101,青山镇,8213\n420102,白水乡,5140\n420103,河口镇,12377",
        "人口": "代码,乡村人口(人)\n420103,17290\n420101,21034\n420102,13562",
    },
}


@pytest.mark.parametrize("form", IN_SEVERAL)
def test_several_sheets_or_files(tmp_path, form):
    sheets = IN_SEVERAL[form]
    assert_county(workbook(tmp_path / "表.xlsx", sheets))
    assert_county([workbook(tmp_path / f"{name}.xlsx", {name: sheets[name]}) for name in sheets])


def test_a_blank_row_inside_a_merged_header(tmp_path):
    rows = "乡镇,猪(头),,乡村人口(人)\n,,,\n,存栏,出栏,\n青山镇,1,8213,21034\n白水乡,2,5140,13562\n河口镇,3,12377,17290"
    assert_county(workbook(tmp_path / "表.xlsx", {"表": rows}, ["A1:A3", "B1:C2", "D1:D3"]))


def test_regions_that_stand_apart_are_not_added(tmp_path):
    rows = f"山区,13353,34596\n平原,15078,26701\n{BOTH}石桥乡,2701,9411"
    statistics, notices = read(written(tmp_path, HEADER + rows))
    assert (statistics.names, notices) == ([*NAMES, "石桥乡"], ["total_row"])


def test_a_fraction_of_a_bird_shows_that_the_line_means_ten_thousands(tmp_path):
    text = "单位：万头、只\n乡镇,猪出栏,家禽出栏\n青山镇,0.82,12.1\n白水乡,0.51,8.3"
    assert read(written(tmp_path, text))[0].values["poultry"] == approx([121000, 83000])


def test_a_zone_that_one_sheet_lacks_stays_blank(tmp_path):
    sheets = {"畜牧": PIG_TABLE + "林场,70", "人口": PEOPLE_TABLE}
    statistics, _ = read(workbook(tmp_path / "表.xlsx", sheets))
    assert statistics.values["people"] == approx([*PEOPLE, np.nan], nan_ok=True)


def test_every_sheet_column_and_row_is_accounted_for(case):
    rows = "乡镇,猪出栏(头),猪存栏(头),户数\n合计,25730,9,9\n青山镇,8213,1,1\n白水乡,5140,2,2\n河口镇,12377,3,3"
    workbook(case.folder / "年鉴.xlsx", {"畜牧": rows, "财政": "乡镇,收入\n青山镇,5"})
    summary = case.set(inputs__statistics={"path": "年鉴.xlsx"}, export={}).run()
    keys = ("sheet", "place", "content", "is_used", "use", "total")
    assert [[record[key] for key in keys] for record in summary["tables_read"]] == [
        ["畜牧", "A2:A5", "乡镇", True, "分区名称", None],
        ["畜牧", "B2:B5", "猪出栏(头)", True, "猪", 25730],
        ["畜牧", "C2:C5", "猪存栏(头)", False, "猪取自另一列", None],
        ["畜牧", "D2:D5", "户数", False, "不是已知的数据项", None],
        ["畜牧", "第 2 行", "合计", False, "是其他各行的合计", None],
        ["财政", "全部", "乡镇、收入", False, "不是已知的数据项", None],
    ]
    listed = openpyxl.load_workbook(case.out / "tables.xlsx")["表格读取清单"]
    assert ("年鉴.xlsx [畜牧]", "B2:B5", "猪出栏(头)", "猪", 25730, "头") in listed.values


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"表": PIG_TABLE.replace("5140", "…")}, "counted_as_zero"),
        ({"表": "乡镇,猪(头),户数\n青山镇,8213,6791"}, "unused_columns"),
        ({"2022年畜牧": PIG_TABLE, "2021年人口": PEOPLE_TABLE}, "mixed_years"),
        ({"表": "户籍总人口\n" + PEOPLE_TABLE.replace("乡村", "")}, "other_count"),
    ],
)
def test_what_has_no_other_reading_gets_a_warning(tmp_path, sheets, warning):
    assert read(workbook(tmp_path / "表.xlsx", sheets))[1] == [warning]


def test_files_of_one_name_are_told_apart(tmp_path):
    paths = []
    for folder, text in (("x", PIG_TABLE), ("y", PEOPLE_TABLE)):
        (tmp_path / folder).mkdir()
        paths.append(written(tmp_path / folder, text))
    statistics, _ = read(paths, sheets={"表.csv (2)": {"rows": {"白水乡": False}}})
    assert statistics.values["pig"] == approx(PIGS)
    assert statistics.blank_in("people") == ["白水乡"]


def test_a_sheet_that_is_turned_the_wrong_way_is_not_lost_in_silence(tmp_path):
    path = workbook(tmp_path / "表.xlsx", {"畜牧": PIG_TABLE, "人口": PEOPLE_TABLE})
    assert "sheets_unread" in read(path, sheets={"表.xlsx/人口": {"turned": True}})[1]


@pytest.mark.parametrize("layout", [{"unused_columns": ["猪(头)"]}, {"rows": {"白水镇": False}}])
def test_what_was_left_out_and_is_renamed_does_not_count_again_unseen(tmp_path, layout):
    statistics, problems = read(written(tmp_path, HEADER + BOTH), sheets={"表.csv": layout})
    assert (statistics, [problem.code for problem in problems]) == (None, ["layout_changed"])


def test_a_new_project_counts_by_the_townships_under_regions(tmp_path):
    rows = "山区,13353,34596\n青山镇,8213,21034\n白水乡,5140,13562\n平原,15078,26701\n河口镇,12377,17290\n石桥乡,2701,9411"
    path = written(tmp_path, HEADER + rows)
    assert read(path)[0].names == ["山区", "平原"]
    changes = changes_for([AssignedFile(path, "statistics", {})], Document("", tmp_path))
    setting = changes["inputs", "statistics"]["prefer_townships"]
    assert read(path, prefer_townships=setting)[0].names == [*NAMES, "石桥乡"]


def test_the_years_total_under_the_subject_of_the_title(tmp_path):
    text = "2023年生猪出栏(头)\n乡镇,上半年,下半年,全年\n青山镇,4000,4213,8213"
    assert read(written(tmp_path, text))[0].values["pig"] == approx([8213])
