"""Yearbooks print wholes beside their parts, in rows and in columns."""

import pytest
from pytest import approx

from engine.project.schema import Source
from tests.inputs.reading import read, written

HEADER = "乡镇,猪出栏(头),乡村人口(人)\n"
TOWNS = "甲镇,1000,2100\n乙镇,2200,3000\n丙乡,2800,3900\n"
VILLAGES = "甲镇,1000,2100\n 一村,400,100\n 二村,600,2000\n乙镇,2200,3000\n丙乡,2800,3900\n 三村,800,900\n 四村,1000,1000\n 五村,1000,2000\n"


@pytest.mark.parametrize(
    ("rows", "notices"),
    [
        (VILLAGES, ["part_row"]),
        (f"合计,6000,9000\n{VILLAGES}", ["part_row"]),
        (f"某县,6000,9000\n{VILLAGES}", ["part_row", "total_row"]),
        (f"某县,6100,9000\n{TOWNS}", ["total_row"]),
        (f"全镇,6000,9000\n{TOWNS}", []),
        (f"2019年,5900,9050\n2020,6000,9000\n{TOWNS}", ["total_row"]),
    ],
)
def test_rows(tmp_path, rows, notices):
    statistics, found = read(written(tmp_path, HEADER + rows))
    assert (statistics.names, found) == (["甲镇", "乙镇", "丙乡"], notices)
    assert statistics.values["pig"] == approx([1000, 2200, 2800])


@pytest.mark.parametrize(
    ("rows", "notices"),
    [
        ("丁乡,3200,5100\n" + TOWNS, ["part_row"]),  # 甲 and 乙 add up to 丁, perhaps by chance
        ("2001,1,2\n2002,30,40\n2103,500,700\n", []),  # zones by number
    ],
)
def test_doubtful_rows_all_count(tmp_path, rows, notices):
    statistics, found = read(written(tmp_path, HEADER + rows))
    assert (len(statistics.names), found) == (rows.count("\n"), notices)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("乡镇,林地(hm²),其中：灌木林地(hm²)\n甲,1000,400", {"forest": 600, "shrub": 400}),
        ("乡镇,林地(hm²),灌木林地(hm²)\n甲,1000,400", {"forest": 1000, "shrub": 400}),
        ("乡镇,园地(hm²),其中：茶园(亩)\n甲,1000,1500", {"orchard": 900, "tea": 100}),
        ("乡镇,牛(头),#奶牛(头)\n甲,1000,400", {"cattle": 600, "dairy": 400}),
        ("乡镇,耕地(hm²),其中：水田(hm²)\n甲,1000,400", {"cropland": 600, "paddy": 400}),
        (
            "乡镇,年末耕地面积,田,地\n甲,1000,400,600\n注：本表面积以公顷计。",
            {"paddy": 400, "dryland": 600},
        ),
        ("乡镇,耕地(hm²),播种面积(hm²),\n,,水稻,玉米\n甲,1000,1500,9", {"cropland": 1000}),
    ],
)
def test_columns(tmp_path, text, values):
    statistics = read(
        written(tmp_path, text),
        {"dairy": Source(name="奶牛"), "tea": Source(name="茶园", unit="hm2")},
    )[0]
    assert {id_: column[0] for id_, column in statistics.values.items()} == approx(values)


@pytest.mark.parametrize(
    ("text", "options", "notices"),
    [
        ("乡镇,牲畜年末存栏,\n,牛(头),猪(头)\n甲,1,4", {}, ["other_count"]),
        ("各乡镇畜禽年末存栏情况\n乡镇,牛(头),猪(头)\n甲,1,4", {}, ["other_count"]),
        ("各乡镇畜禽年末存栏情况\n乡镇,牛(头),猪出栏(头)\n甲,1,4", {}, []),
        ("单位：头、万只\n乡镇,牛,羊\n甲,500,1200", {}, ["unit_assumed"]),
        ("乡镇,耕地(亩)\n甲,15", {"units": {"cropland": "hm²"}}, ["unit_overridden"]),
        ("乡镇,耕地(公顷)\n甲,15", {"units": {"cropland": "hm²"}}, []),
    ],
)
def test_doubtful_columns(tmp_path, text, options, notices):
    assert read(written(tmp_path, text), **options)[1] == notices
