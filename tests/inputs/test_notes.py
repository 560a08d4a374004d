"""No note or remark that may bear on the figures passes unseen, and a plain one is not mentioned."""

import calendar

import numpy as np
import openpyxl
import pytest
from pytest import approx

from tests.inputs import test_rain_forms as rain
from tests.inputs import test_soil_forms as soil
from tests.inputs.reading import answer, read, workbook, written

TABLE = "乡镇,猪出栏(头),水田(亩)\n青山镇,8213,900\n白水乡,5140,600\n"


@pytest.mark.parametrize(
    "ending",
    [
        "注：猪以千计。",
        "注：猪出栏核实后为18630。",
        "注：猪出栏填的是万头。",
        "注：面积一律用公顷。",
        "注：猪出栏系2022、2023两年之和。",
        "注：另有红星农场猪出栏5411头。",
        "注：1习惯亩合1.5市亩。",
        "续表,,单位：公顷\n河口镇,12377,50",
        "河口镇(公顷),12377,50",
    ],
)
def test_a_note_that_changes_a_figure_stops_the_run(tmp_path, ending):
    statistics, problems = read(workbook(tmp_path / "表.xlsx", {"表": TABLE + ending}))
    assert (statistics, [each.code for each in problems]) == (None, ["unread_note"])


@pytest.mark.parametrize(
    ("note", "notices"),
    [
        ("注：本表只列出各乡镇直管的部分。", ["unread_note"]),
        ("注：数据来源于县统计局。", []),
        ("注：猪为全年出栏数。", []),
        ("填表人：某某", []),
        ("负责人：某某,电话：,7712345", []),
    ],
)
def test_any_other_note_gets_a_warning_unless_it_is_plain(tmp_path, note, notices):
    assert read(workbook(tmp_path / "表.xlsx", {"表": TABLE + note}))[1] == notices


@pytest.mark.parametrize(
    "rows",
    [
        "乡镇,村,组,猪(头)\n青山镇,东村,一组,300\n青山镇,东村,二组,410\n青山镇,东村,小计,710\n白水乡,西村,一组,290",
        "乡镇,村,猪(头)\n青山镇,东村,300\n青山镇,,110\n青山镇,南村,300\n白水乡,西村,290",
        "乡镇,,猪(头)\n青山镇,小计,710\n青山镇,其中：开发区,200\n白水乡,小计,290",
    ],
)
def test_rows_under_a_township_count_once(tmp_path, rows):
    statistics, _ = read(workbook(tmp_path / "表.xlsx", {"表": rows}))
    assert dict(zip(statistics.names, statistics.values["pig"], strict=True)) == {
        "青山镇": 710,
        "白水乡": 290,
    }


def test_a_row_that_was_left_out_is_found_again_after_sorting(tmp_path):
    rows = ["1,40,35,25", "1,9,9,82"]
    for order in (rows, rows[::-1]):
        path = written(tmp_path, "\n".join([soil.HEADER, *order]))
        found, _ = soil.read(path, sheets={"表.csv": {"rows": {"1 9 9 82": False}}})
        assert soil.texture(found[0]) == [40, 35, 25]


def test_particle_sizes_in_a_note_are_those_of_a_header(tmp_path):
    noted = f"{soil.HEADER}\n1,40,35,25\n注：砂粒2～0.02mm，粉粒0.02～0.002mm。"
    (row,), _ = soil.read(written(tmp_path, noted))
    assert row["sand"] == approx(40 * (1 - np.log(0.05 / 0.02) / np.log(2 / 0.02)))


def test_phosphorus_is_converted_only_once(tmp_path):
    noted = "代码,全磷(g/kg)\n1,0.6\n注：原资料以P2O5计，本表已折算为纯磷。"
    assert soil.read(written(tmp_path, noted))[0][0]["tp"] == 0.6


@pytest.mark.parametrize(
    ("text", "r"),
    [
        ("站名,年份,R\n东岭,2018,3000\n东岭,2019,4000", 3500),
        ("站名,月份,R" + "".join(f"\n东岭,{n},{10 * n}" for n in range(1, 13)), 780),
        ("站名,R(100ft·tonf·in/(acre·h·a))\n东岭,200", 200 * 17.02),
        ("站名,R\n东岭,200\n注：R为美制单位。", 200 * 17.02),
        ("站名,R(MJ·cm/(hm²·h·a))\n东岭,400", 4000),
    ],
)
def test_a_ready_r_in_its_periods_and_units(tmp_path, text, r):
    assert rain.read(written(tmp_path, text))[0].ready_r == approx({"东岭": r})


def test_rain_as_an_intensity_and_in_columns_lined_up_with_spaces(tmp_path):
    def readings(day):
        return "\n".join(f"{day:%F} {hour:02}:00,{rain.mm(day) / 24}" for hour in (2, 8, 14, 20))

    record, _ = rain.read(written(tmp_path, rain.lines("时间,平均雨强(mm/h)", readings)))
    assert record.monthly_mm.squeeze().tolist() == approx(rain.MONTHLY_MM)
    header = "日" + "".join(f"{n:>5}月" for n in range(1, 13))
    days = [
        f"{day:<2}" + "".join(f"{10 * n if n == day else '':>7}" for n in range(1, 13))
        for day in range(1, 32)
    ]
    page = "\n".join(["东岭站2021年逐日降水量表 单位：mm", header, *days])
    record, _ = rain.read(written(tmp_path, page))
    assert record.monthly_mm.squeeze().tolist() == list(range(10, 130, 10))


def test_zeros_after_the_end_of_the_record_are_asked_about(tmp_path):
    header = "年份," + ",".join(f"{n}月" for n in range(1, 13))
    text = f"单位：mm\n{header}\n2020{',80' * 12}\n2021{',80' * 11},0\n注：2021年资料截至11月底。"
    path = written(tmp_path, text)
    (question,) = rain.read(path)[1]
    assert rain.read(path, answers=answer(question, "缺测"))[0].yearly_mm.item() == 960


def test_a_remark_beside_a_row_gets_a_warning(tmp_path):
    assert read(written(tmp_path, "乡镇,猪(头),备注\n青山镇,8213,只有北片\n白水乡,5140,"))[1] == [
        "unread_note"
    ]


def test_each_column_has_the_unit_that_stands_beside_it(tmp_path):
    statistics, _ = read(written(tmp_path, "乡镇,猪,单位,家禽,单位\n青山镇,8213,头,4123,百只"))
    assert [statistics.values[id_].item() for id_ in ("pig", "poultry")] == [8213, 412_300]


def test_a_raised_mark_is_no_digit_and_a_blank_keeps_its_column(tmp_path):
    page = "<table><tr><td>乡镇<td>猪(头)<tr><td>青山镇<td>8213<sup>1</sup></table>"
    assert read(written(tmp_path, page))[0].values["pig"].item() == 8213
    lined_up = "乡镇    牛(头)  猪(头)\n青山镇            8213\n白水乡     907    5140"
    assert read(written(tmp_path, lined_up))[0].values["pig"].tolist() == [8213, 5140]


def test_what_a_sheet_shows_otherwise_than_it_stores(tmp_path):
    path = workbook(tmp_path / "表.xlsx", {"表": TABLE})
    book = openpyxl.load_workbook(path)
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert read(path)[1] == ["hidden_rows"]
    book.active["B2"].number_format = '0"万"'
    book.save(path)
    assert [each.code for each in read(path)[1]] == ["unread_note"]


@pytest.mark.parametrize(
    "text",
    [
        "年份,降水量(mm),备注\n2021,800,\n2022,900,\n2023,390,截至6月底",
        "年份,降水量(mm),观测月数\n2021,800,12\n2022,900,12\n2023,390,6",
        "降水量（2021年1月—2023年6月）\n年份,降水量(mm)\n2021,800\n2022,900\n2023,390",
    ],
)
def test_a_year_that_was_measured_in_part_is_asked_about(tmp_path, text):
    path = written(tmp_path, text)
    (question,) = rain.read(path)[1]
    assert rain.read(path, answers=answer(question, "缺测"))[0].yearly_mm.item() == 850


def test_gauges_that_two_tables_number_otherwise_are_placed_by_name(case):
    record = case.text("雨.csv", "站号,站名,年份,降水量(mm)\n1,东河,2020,500\n2,西岭,2020,800")
    places = case.text("站.csv", "站号,站名,经度,纬度\n1,西岭,114.5,29.81\n2,东河,114.0,29.81")
    case.dem(np.full((2, 2), 9.0)).factors(r="renard_freimund")
    case.set(inputs__rain={"path": record, "stations": places, "interpolation": "thiessen"})
    assert case.run()["factors"]["r"]["max"] == approx(0.0483 * 500**1.61, rel=1e-5)


@pytest.mark.parametrize("note", ["注：家禽出栏按百只填报。", "注：家禽出栏单位为百只。"])
def test_a_note_gives_its_unit_to_the_column_that_it_names(tmp_path, note):
    rows = "乡镇,猪出栏,家禽出栏\n青山镇,8213,900\n白水乡,5140,600\n"
    statistics, _ = read(workbook(tmp_path / "表.xlsx", {"表": f"单位：头、只\n{rows}{note}"}))
    assert [statistics.values[id_].sum() for id_ in ("pig", "poultry")] == [13353, 150_000]


def test_a_yearbook_may_say_that_a_dash_is_no_rain(tmp_path):
    months = ",".join(f"{month}月" for month in range(1, 13))
    page = rain.lines(
        f"2021年东岭站逐日降水量表 单位：mm\n日期,{months}",
        lambda day: f"{day}" + f",{50 if day == 5 else '-'}" * 12,
        range(1, 32),
    )
    record, _ = rain.read(workbook(tmp_path / "年鉴.xlsx", {"甲": f"{page}\n注：“-”表示无降水。"}))
    assert record.yearly_mm.to_dict() == approx({"东岭": 600})


@pytest.mark.parametrize(
    "text",
    [
        "指标,年份,青山镇,白水乡\n猪出栏(头),2023,8213,5140\n牛存栏(头),2023,310,270",
        "指标,单位,年度,青山镇,白水乡\n猪出栏,头,2023,8213,5140\n牛存栏,头,2023,310,270",
        "年份,指标,青山镇,白水乡\n2023,猪出栏(头),8213,5140\n2023,牛存栏(头),310,270",
    ],
)
def test_the_years_of_a_turned_table_are_no_township(tmp_path, text):
    statistics, _ = read(workbook(tmp_path / "表.xlsx", {"表": text}))
    assert statistics.values["pig"].tolist() == [8213, 5140]


def test_a_sheet_of_days_for_each_month(tmp_path):
    sheets = {
        f"{month}月": rain.lines(
            f"2021年{month}月雨量月报(mm)\n日,东岭,西河",
            lambda day, month=month: f"{day},{10 * month * (day == 5)},{3 * (day % 3)}",
            range(1, calendar.monthrange(2021, month)[1] + 1),
        )
        for month in range(1, 13)
    }
    record, _ = rain.read(workbook(tmp_path / "月报.xlsx", sheets))
    assert record.monthly_mm["东岭"].tolist() == approx(list(range(10, 130, 10)))


def test_english_beside_a_header_changes_nothing(tmp_path):
    text = "乡镇,旱地(亩) Dry Land\n青山镇,900\n白水乡,600"
    statistics, notices = read(written(tmp_path, text))
    assert (statistics.values["dryland"].tolist(), notices) == (approx([60, 40]), [])


@pytest.mark.parametrize(
    ("first", "second", "is_asked"),
    [
        ("(初报)", "(核定)", True),
        ("(快报)", "", True),
        ("", "-补报", True),
        ("(东片)", "(西片)", False),
    ],
)
def test_two_versions_of_a_township_are_not_added_up(tmp_path, first, second, is_asked):
    rows = f"河口镇{first},4410,310\n河口镇{second},4630,350\n"
    statistics, _ = read(written(tmp_path, TABLE + rows))
    assert (statistics is None) == is_asked


@pytest.mark.parametrize(
    ("parents", "pigs"), [(",年末存栏,,,全年出栏,", 8213), (",,,年末存栏,,全年出栏", None)]
)
def test_parents_that_are_typed_over_any_of_their_columns(tmp_path, parents, pigs):
    text = f"乡镇,{parents}\n,猪(头),牛(头),羊(只),猪(头),牛(头),家禽(只)\n青山镇,4100,310,900,8213,95,61000"
    statistics, _ = read(workbook(tmp_path / "表.xlsx", {"表": text}))
    assert (statistics and statistics.values["pig"].sum()) == pigs


def test_a_figure_that_looks_like_a_year_begins_no_table(tmp_path):
    text = "指标,青山镇,白水乡\n猪出栏(头),8213,5140\n牛存栏(头),1931,2015\n水田(亩),900,600"
    statistics, _ = read(workbook(tmp_path / "表.xlsx", {"表": text}))
    assert [statistics.values[id_].sum() for id_ in ("cattle", "paddy")] == approx([3946, 100])


def test_a_remark_that_gives_its_row_another_unit_stops_the_run(tmp_path):
    text = "乡镇,水田(亩),备注\n青山镇,900,\n白水乡,40,面积为公顷"
    statistics, problems = read(written(tmp_path, text))
    assert (statistics, [each.code for each in problems]) == (None, ["unread_note"])


def test_more_of_the_same_figures_without_names_are_warned_of(tmp_path):
    sheets = {"表": TABLE, "其他": "猪出栏(头),水田(亩)\n3300,410\n2800,350"}
    assert read(workbook(tmp_path / "表.xlsx", sheets))[1] == ["sheets_unread"]


def test_equal_halves_of_a_year_are_no_copies(tmp_path):
    half = "乡镇,猪出栏(头)\n青山镇,8213\n白水乡,5140"
    path = workbook(tmp_path / "表.xlsx", {"上半年": half, "下半年": half})
    statistics, (question,) = read(path)
    assert statistics is None
    assert read(path, answers=answer(question, "相加"))[0].values["pig"].sum() == 2 * 13353
