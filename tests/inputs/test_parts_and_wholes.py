"""Quantities that a table gives only in parts, in bands of rows, or within a larger whole."""

import pytest
from pytest import approx

from tests.inputs.reading import answer, answered, read, totals, workbook, written


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("总人口(人),城镇人口(人)", "30000,12000", "20000,3000"),
        ("常住人口(万人),其中：城镇人口", "3,1.2", "2,0.3"),
        ("人口(万人),非农业人口(人)", "3,12000", "2,3000"),
        ("总人口(人),城镇化率(%)", "30000,40", "20000,15"),
        ("总人口(人),乡村人口比重", "30000,0.6", "20000,0.85"),
    ],
)
def test_people_in_towns_are_taken_off(tmp_path, header, first, second):
    path = written(tmp_path, f"乡镇,{header}\n青山镇,{first}\n白水乡,{second}")
    assert answered(path, "扣除").values["people"] == approx([18_000, 17_000])
    assert totals(answered(path, "全部")) == approx({"people": 50_000})


def test_rural_people_beside_urban_raise_no_question(tmp_path):
    text = "乡镇,总人口(人),城镇人口(人),乡村人口(人)\n青山镇,30000,12000,18000\n白水乡,20000,3000,17000"
    assert totals(read(written(tmp_path, text))[0]) == {"people": 35_000}


@pytest.mark.parametrize(
    ("text", "buttons", "expected"),
    [
        (
            "乡镇,耕地面积(公顷),,\n,≤6°,6-25°,>25°\n青山镇,900,500,100\n白水乡,700,400,60",
            ["相加"],
            {"cropland": 2660},
        ),
        (
            "乡镇,耕地面积(公顷),,,\n,年初,增加,减少,年末\n青山镇,900,50,10,940\n白水乡,700,4,60,644",
            [],
            {"cropland": 1584},
        ),
        (
            "乡镇,建设用地(公顷),\n,居民区,独立厂区\n青山镇,900,50\n白水乡,700,4",
            ["相加"],
            {"built": 1654},
        ),
        (
            "乡镇,常用耕地(公顷),临时性耕地(公顷)\n青山镇,900,50\n白水乡,700,40",
            ["相加"],
            {"cropland": 1690},
        ),
        (
            "乡镇,牛存栏(头),奶牛存栏(头)\n青山镇,900,50\n白水乡,700,40\n注：牛存栏不含奶牛。",
            ["相加"],
            {"cattle": 1690},
        ),
        ("乡镇,牛存栏(头),奶牛存栏(头)\n青山镇,900,50\n白水乡,700,40", [], {"cattle": 1600}),
        (
            "序号,养殖场,乡镇,猪出栏(头)\n1,兴旺,青山镇,900\n2,宏达,白水乡,700\n3,顺发,青山镇,1250",
            ["相加"],
            {"pig": 2850},
        ),
        (
            "场名,乡镇,畜种,存栏量(头)\n甲场,青山镇,牛,90\n乙场,青山镇,牛,70\n丙场,白水乡,牛,125\n"
            "丁场,白水乡,羊,300\n戊场,青山镇,羊,410\n己场,青山镇,羊,55",
            ["相加"],
            {"cattle": 285, "sheep": 765},
        ),
        (
            "乡镇,果园(公顷),茶园(公顷),桑园(公顷)\n青山镇,90,50,7\n白水乡,70,40,3",
            ["相加", "相加"],
            {"orchard": 260},
        ),
        (
            "乡镇,地类名称,面积,单位\n青山镇,水田,1500,亩\n青山镇,旱地,300,亩\n白水乡,水田,4500,亩\n白水乡,旱地,600,亩",
            [],
            {"paddy": 400, "dryland": 60},
        ),
        (
            "乡镇,猪出栏(头),状态\n青山镇,900,初报\n青山镇,950,终审\n白水乡,710,终审\n白水乡,700,初报",
            ["终审"],
            {"pig": 1660},
        ),
        (
            "乡镇,猪出栏(头),状态\n青山镇,900,在养\n白水乡,700,在养\n青山镇,950,已关停",
            ["不计入"],
            {"pig": 1600},
        ),
        ("乡镇,梯田(公顷),坡耕地(公顷)\n青山镇,90,50\n白水乡,70,40", ["相加"], {"dryland": 250}),
        (
            "地区,常住人口(人)\n青山镇,30000\n城镇,12000\n乡村,18000\n白水乡,20000\n城镇,3000\n乡村,17000",
            [],
            {"people": 35_000},
        ),
        (
            "各乡镇土地利用现状面积\n乡镇,水田(公顷)\n青山镇,90\n白水乡,70\n第1页 共1页",
            [],
            {"paddy": 160},
        ),
        ("乡镇,猪出栏(头)\n青山镇,900\n白水乡,700\n青山镇,950", ["最后"], {"pig": 1650}),
        (
            "乡镇,猪出栏(头),牛存栏(头)\n2020年\n青山镇,900,31\n白水乡,700,45\n2021年\n青山镇,950,33\n白水乡,720,41",
            ["2020"],
            {"pig": 1600, "cattle": 76},
        ),
        (
            "乡镇,猪(头),牛(头)\n一、年末存栏\n青山镇,900,31\n白水乡,700,45\n二、当年出栏\n青山镇,1950,13\n白水乡,1720,11",
            [],
            {"pig": 3670, "cattle": 76},
        ),
    ],
)
def test_parts_lead_to_the_whole(tmp_path, text, buttons, expected):
    path = workbook(tmp_path / "表.xlsx", {"Sheet1": text})
    assert totals(answered(path, *buttons)) == approx(expected)


def test_a_zone_without_figures_is_no_band(tmp_path):
    text = "乡镇,猪出栏(头)\n青山镇\n白水乡,700\n河口镇\n石桥乡,720"
    assert read(written(tmp_path, text))[0].names == ["青山镇", "白水乡", "河口镇", "石桥乡"]


def test_an_answer_by_place_lapses_when_the_rows_are_sorted(tmp_path):
    path = written(tmp_path, "乡镇,猪出栏(头)\n青山镇,900\n白水乡,700\n青山镇,950")
    answers = answer(read(path)[1][0], "最后")
    written(tmp_path, "乡镇,猪出栏(头)\n青山镇,950\n青山镇,900\n白水乡,700")
    assert [problem.code for problem in read(path, answers=answers)[1]] == ["duplicate_name"]


@pytest.mark.parametrize(
    ("text", "button", "names"),
    [
        ("指标,单位,2022年,2023年\n猪出栏,头,1,{}\n牛存栏,头,2,30", "2023", ["青山镇", "白水乡"]),
        (
            "村名,猪出栏(头)\n东村,{}\n西村,0",
            "不同",
            ["东村", "西村", "东村(白水乡)", "西村(白水乡)"],
        ),
    ],
)
def test_a_sheet_for_each_township(tmp_path, text, button, names):
    path = workbook(tmp_path / "表.xlsx", {"青山镇": text.format(900), "白水乡": text.format(700)})
    statistics = answered(path, button)
    assert (statistics.names, totals(statistics)["pig"]) == (names, 1600)
