"""Where two readings give different totals the run stops, and each answer gives its own total."""

import tomllib

import numpy as np
import pytest
from pytest import approx

import engine
from engine import cli
from engine.project.document import Document
from tests.inputs.reading import answer, read, workbook, written
from tests.support import box

PIGS = "青山镇,8213\n白水乡,5140\n河口镇,12377\n石桥乡,2701\n"
ALL = 28431
HEADER = "乡镇,猪出栏(头)\n"
# The sheets, the quantity, and its total after each answer; None where it is then not counted.
QUESTIONS = {
    "the county with its farms": (
        {"表": f"{HEADER}清河县,30000\n{PIGS}"},
        "pig",
        {"是合计": ALL, "独立": ALL + 30000},
    ),
    "regions in one column": (
        {"表": f"{HEADER}山区,13353\n平原,15078\n{PIGS}"},
        "pig",
        {"是合计": ALL, "独立": 2 * ALL},
    ),
    "some villages": (
        {"表": f"{HEADER}{PIGS}东村,300\n西村,400"},
        "pig",
        {"只计石桥乡": ALL, "各行都": ALL + 700},
    ),
    "a row that the total lacks": (
        {"表": f"{HEADER}合计,{ALL}\n{PIGS}开发区,900"},
        "pig",
        {"一部分": ALL, "独立": ALL + 900},
    ),
    "a row that a note includes": (
        {"表": f"{HEADER}{PIGS}经开区,900\n注：经开区数据已包含在青山镇中。"},
        "pig",
        {"一部分": ALL, "独立": ALL + 900},
    ),
    **{
        f"a part that is told by {sign}": (
            {"表": "乡镇,猪出栏(头),备注\n" + rows},
            "pig",
            {"一部分": ALL, "独立": ALL + 900},
        )
        for sign, rows in {
            "a bracket": PIGS.replace("青山镇", "青山镇(含经开区)") + "经开区,900",
            "a note on the whole": f"{PIGS}经开区,900\n注：青山镇为包括经开区在内的全口径数。",
            "a star": f"{PIGS}经开区*,900\n注：带*者与所在乡镇重复。",
            "a remark": f"{PIGS}经开区,900,不参与汇总",
        }.items()
    },
    "a zone before and after a change": (
        {"表": HEADER + PIGS.replace("石桥乡", "石桥乡(调整后)") + "石桥乡(调整前),2500"},
        "pig",
        {"调整后": ALL, "调整前": ALL - 201},
    ),
    "other counties below the total": (
        {"表": f"{HEADER}{PIGS}合计,{ALL}\n太平镇,4000\n永兴镇,5000"},
        "pig",
        {"不计入": ALL},
    ),
    "a second part under 其中": (
        {"表": f"{HEADER}{PIGS}其中：农场,50\n林场,900"},
        "pig",
        {"一部分": ALL, "独立": ALL + 900},
    ),
    "the sum of scattered rows": (
        {
            "表": "乡镇,猪(头),牛(头)\n青山镇,8213,641\n白水乡,5140,907\n河口镇,12377,382\n石桥乡,2701,115\n库区乡镇,20590,1023"
        },
        "pig",
        {"是合计": ALL, "独立": ALL + 20590},
    ),
    "the form's sample row": (
        {"表": f"{HEADER}例：××镇,1500\n{PIGS}"},
        "pig",
        {"一部分": ALL, "独立": ALL + 1500},
    ),
    "a row of indicator codes": (
        {"表": f"{HEADER}指标代码,205\n{PIGS}"},
        "pig",
        {"不计入": ALL, "独立": ALL + 205},
    ),
    "a correction in a note": (
        {"表": f"{HEADER}{PIGS}更正：白水乡应为6140头。"},
        "pig",
        {"原样": ALL},
    ),
    "a unit in a remark": (
        {"表": "乡镇,水田(hm²),备注\n青山镇,4305,面积单位为亩\n白水乡,900"},
        "paddy",
        {"原样": 5205, "单位是 亩": 1187},
    ),
    **{
        f"a bare unit under {header}": (
            {"表": f"乡镇,水田(hm²),{header}\n青山镇,4305,亩\n白水乡,900,公顷"},
            "paddy",
            {"原样": 5205, "单位是 亩": 1187},
        )
        for header in ("备注", "单位")
    },
    "a part named after its township": (
        {"表": f"{HEADER}{PIGS}青山镇：河西片,900"},
        "pig",
        {"一部分": ALL, "独立": ALL + 900},
    ),
    "a farm that is counted in a township": (
        {"表": f"{HEADER}{PIGS}红星农场,900\n注：红星农场数据已统计在青山镇内"},
        "pig",
        {"一部分": ALL, "独立": ALL + 900},
    ),
    "the form's column numbers": (
        {"表": f"{HEADER}甲,1\n{PIGS}"},
        "pig",
        {"不计入": ALL, "独立": ALL + 1},
    ),
    "villages of one name": (
        {"青山镇": f"{HEADER}东村,70\n新建村,800", "白水乡": f"{HEADER}西村,90\n新建村,800"},
        "pig",
        {"不同": 1760, "只计一次": 960},
    ),
    "years under the title's subject": (
        {"表": "各乡镇生猪出栏量\n单位：头\n乡镇,2021年,2022年\n青山镇,8213,9000"},
        "pig",
        {"2021": 8213, "2022": 9000},
    ),
    "a mean by another name": (
        {"表": f"{HEADER}{PIGS}一般水平,7108"},
        "pig",
        {"是合计": ALL, "独立": ALL + 7108},
    ),
    "an unknown parent": (
        {"表": f"乡镇,库区\n,猪出栏(头)\n{PIGS}"},
        "pig",
        {"是，计入": ALL, "不计入": None},
    ),
    "an unknown bracket": (
        {"表": f"乡镇,猪出栏(外调)(头)\n{PIGS}"},
        "pig",
        {"是，计入": ALL, "不计入": None},
    ),
    "an unknown title": (
        {"表": f"清河县2021年洪涝损失统计表\n乡镇,水田(hm²)\n{PIGS}"},
        "paddy",
        {"是，计入": ALL, "不计入": None},
    ),
    "sown area in the title": (
        {"表": "人口和水稻播种面积\n乡镇,乡村人口(人),水稻(hm²)\n青山镇,21000,900"},
        "paddy",
        {"是，计入": 900, "不计入": None},
    ),
    "half a year in a note": (
        {"表": f"{HEADER}{PIGS}注：出栏数为1-6月数。"},
        "pig",
        {"是，计入": ALL, "不计入": None},
    ),
    "a page without a header": (
        {"一": HEADER + PIGS, "二": "柳林镇,1070\n双龙乡,2080"},
        "pig",
        {"是，计入": ALL + 3150, "不计入": ALL},
    ),
    "men and women": (
        {"表": "乡镇,乡村人口(人),\n,男,女\n青山镇,9000,8700"},
        "people",
        {"各列相加": 17700, "不计入": None},
    ),
    "kinds of poultry": (
        {"表": "乡镇,鸡(只),鸭(只)\n青山镇,9000,700"},
        "poultry",
        {"各列相加": 9700, "鸡": 9000, "不计入": None},
    ),
    "a sheet for each year": (
        {"2020": HEADER + PIGS, "2021": HEADER + PIGS.replace("8213", "9213")},
        "pig",
        {"2020": ALL, "2021": ALL + 1000},
    ),
    "a column of years": (
        {"表": "年份,乡镇,猪(头)\n2020,青山镇,10\n,白水乡,20\n2021,青山镇,300\n,白水乡,400"},
        "pig",
        {"2020": 30, "2021": 700},
    ),
    "half-years": (
        {"上半年": HEADER + PIGS, "下半年": HEADER + PIGS.replace("8213", "9213")},
        "pig",
        {"上半年": ALL, "各列相加": 2 * ALL + 1000},
    ),
    "another county": (
        {"清河县": HEADER + PIGS, "长丰县": f"{HEADER}东山镇,70\n西山乡,80"},
        "pig",
        {"不计入": ALL, "是，计入": ALL + 150},
    ),
    "heads under 万头": (
        {"表": f"乡镇,猪出栏(万头)\n{PIGS}"},
        "pig",
        {"单位是 头": ALL, "按原样": ALL * 1e4},
    ),
    "万头 under 头": (
        {"表": f"{HEADER}青山镇,0.82\n白水乡,0.51"},
        "pig",
        {"万头": 13300, "按原样": 1.33},
    ),
    "one row in another unit": (
        {"表": f"{HEADER}{PIGS}柳林镇,0.45"},
        "pig",
        {"万头": ALL + 4500, "按原样": ALL + 0.45},
    ),
    "more land than the township": (
        {"表": "乡镇,面积(km²),耕地(hm²)\n青山镇,60,30000\n白水乡,45,15000"},
        "cropland",
        {"单位是 亩": 3000, "按原样": 45000},
    ),
    "万 for both, or for one": (
        {"表": "单位：万头、只\n乡镇,猪出栏,家禽出栏\n青山镇,0.82,120\n白水乡,0.51,80"},
        "poultry",
        {"万只": 2e6, "按原样": 200},
    ),
}


@pytest.mark.parametrize("form", QUESTIONS)
def test_each_answer_gives_the_total_on_its_button(tmp_path, form):
    sheets, source, totals = QUESTIONS[form]
    path = workbook(tmp_path / "表.xlsx", sheets)
    statistics, (question,) = read(path)
    assert (statistics, question.level) == (None, "error")
    for words, total in totals.items():
        statistics, notices = read(path, answers=answer(question, words))
        assert "answered" in notices
        if total is None:
            assert source not in statistics.values
        else:
            assert np.nansum(statistics.values[source]) == approx(total)
            (label,) = [fix.label for fix in question.fixes if words in fix.label.split(" → ")[0]]
            assert f" {total:,.0f} " in label or f" {total:g} " in label


@pytest.mark.parametrize(
    "title",
    [
        "2021年清河县各乡镇畜牧业生产情况",
        "表4-12 分乡镇主要畜禽出栏数量(2021年)",
        "清河流域面源污染调查基础数据表",
        "附件2\n填报单位：清河县畜牧兽医局",
        "表4.2-1 项目区社会经济现状表",
        "Township statistics, 2021",
    ],
)
def test_an_ordinary_title_raises_no_question(tmp_path, title):
    assert read(workbook(tmp_path / "表.xlsx", {"表": f"{title}\n{HEADER}{PIGS}"}))[1] == []


def test_two_versions_of_a_figure_cannot_be_added_up(tmp_path):
    (question,) = read(written(tmp_path, "乡镇,猪出栏(头),\n,上报数,核定数\n青山镇,8213,8100"))[1]
    assert [fix.label.split()[0] for fix in question.fixes] == ["采用", "采用", "不是，不计入"]


@pytest.mark.parametrize("header", ["旱地(亩),水浇地(亩)", "鸡(只),鸭(只)"])
def test_columns_that_are_added_up_are_still_held_to_their_title(tmp_path, header):
    path = written(tmp_path, f"洪涝损失统计表\n乡镇,{header}\n青山镇,8213,640\n白水乡,5140,907")
    which, title = read(path)[1]
    assert "损失" in title.message
    assert read(path, answers=answer(which, "相加"))[0] is None
    counted = read(path, answers=answer(which, "相加") | answer(title, "是，计入"))[0]
    per_unit = 1 / 15 if "亩" in header else 1
    assert [each.sum() for each in counted.values.values()] == approx([14900 * per_unit])


def test_a_state_farm_is_a_zone_like_any_other(tmp_path):
    assert read(written(tmp_path, f"{HEADER}{PIGS}国营林场,70\n经济开发区,120"))[1] == []


def test_near_names_on_two_sheets_are_joined_only_on_request(tmp_path):
    sheets = {"畜牧": HEADER + PIGS, "人口": "乡镇,人口(人)\n" + PIGS.replace("青山镇", "青山街道")}
    path = workbook(tmp_path / "表.xlsx", sheets)
    (question,) = read(path)[1]
    assert len(read(path, answers=answer(question, "按此对应"))[0].names) == 4
    assert len(read(path, answers=answer(question, "不同"))[0].names) == 5


def test_an_answer_holds_for_new_figures_and_not_for_a_new_layout(tmp_path):
    text = f"{HEADER}清河县,30000\n{PIGS}"
    answers = answer(read(written(tmp_path, text))[1][0], "是合计")
    next_year = read(written(tmp_path, text.replace("8213", "8500")), answers=answers)[0]
    assert next_year.values["pig"].sum() == ALL + 287
    assert (
        read(written(tmp_path, text.replace("出栏(头)", "出栏数(头)")), answers=answers)[0] is None
    )


def test_no_question_about_land_that_the_map_gives(case):
    case.landuse([[1, 2]]).statistics("乡镇,猪(头),受旱\n,,水田(亩)\n甲,1000,5").set(export={})
    assert case.run()["sources"]["pig"]["quantity"] == 1000
    case.set(export={"land_area": "statistics"})
    assert [each.code for each in engine.check(case.save()) if each.level == "error"] == [
        "strange_words"
    ]


def test_the_level_of_the_polygons_is_the_one_that_counts(case):
    rows = "东片,30,300\n甲镇,10,100\n乙镇,20,200\n西片,90,1100\n丙镇,40,500\n丁镇,50,600"
    case.zones(**{f"{name}镇": box(n, 0, 1, 1) for n, name in enumerate("甲乙丙丁")})
    summary = case.statistics(f"乡镇,猪(头),人口(人)\n{rows}").set(export={}).run()
    zones = summary["zone_sources"]["towns"]
    assert [zones[f"{name}镇"]["pig"]["quantity"] for name in "甲乙丙丁"] == [
        10,
        20,
        40,
        50,
    ]


def test_land_is_held_to_the_area_of_the_polygons(case):
    case.zones(青山镇=box(0, 0, 100, 60))  # 60 km², in cells of 100 m
    case.statistics("乡镇,耕地(hm²)\n青山镇,45000").set(export={})
    (question,) = [each for each in engine.check(case.save()) if each.level == "error"]
    assert question.fixes[0].label == "单位是 亩 → 耕地 3,000 hm²"


def test_the_command_line_prints_what_to_write_into_the_project(case, capsys):
    project = case.statistics(f"{HEADER}清河县,30000\n{PIGS}").set(export={}).save()
    assert cli.main(["check", str(project)]) == 2
    lines = [line.strip() for line in capsys.readouterr().err.splitlines()]
    assert lines[1] == "· 是合计，不计入 → 猪 28,431 头、分区数 4"
    document = Document.read(project)
    answers = tomllib.loads(lines[2])["inputs"]["statistics"]["answers"]
    document.set(("inputs", "statistics", "answers"), answers)
    document.save(project)
    assert engine.run(project, case.out)["sources"]["pig"]["quantity"] == ALL
    again = engine.run(case.out / "project.qyproj", case.folder / "again")
    assert again["sources"]["pig"]["quantity"] == ALL
