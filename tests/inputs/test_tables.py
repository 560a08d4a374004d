import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msoffcrypto.format.ooxml import OOXMLFile
from pytest import approx

from engine.core.problems import Problems, ProblemsError
from engine.inputs.rain.rain_reader import read_record
from engine.inputs.tables.columns.known_columns import SOIL_COLUMNS
from engine.inputs.tables.lookups.lookup_reader import read_lookup
from engine.inputs.tables.statistics.statistics_reader import read_statistics
from engine.inputs.text.units import conversion
from engine.inputs.text.values import to_date, to_degrees, to_number
from engine.project.input_schema import ClassInput, RainInput, StatisticsInput
from engine.project.schema import Source
from tests.inputs.reading import answer, read, written

CLEAN = "乡镇,水田(hm²),猪(头)\n城关镇,1200.5,30000\n北山乡,80,4500\n"
FORMS = {
    "titles and notes": "某县2020年统计表\n填报单位：统计局,,日期：2021\n\n乡镇,水田(hm²),猪(头)\n城关镇,1200.5,30000\n\n北山乡,80,4500\n注：猪为出栏数,,\n资料来源：年鉴\n",
    "unit line": "单位：公顷、万头\n乡镇,水田,猪\n城关镇,1200.5,3\n北山乡,80,0.45\n",
    "unit row": "乡镇,水田,猪\n,亩,头\n城关镇,18007.5,30000\n北山乡,1200,4500\n",
    "unit row with dashes": "乡镇,代码,水田,猪\n-,-,亩,头\n城关镇,1,18007.5,30000\n北山乡,2,1200,4500\n-----\n",
    "numbered columns": "乡镇,牛(头),水田(hm²),猪(头)\n甲,1,2,3\n城关镇,0,1200.5,30000\n北山乡,0,80,4500\n",
    "two header rows": "乡镇,耕地面积(公顷),,畜禽出栏(头)\n,水田,旱地,猪\n城关镇,1200.5,0,30000\n北山乡,80,0,4500\n",
    "total row": "乡镇,水田(hm²),猪(头)\n全县,1280.5,34500\n城关镇,1200.5,30000\n北山乡,80,4500\n合 计,1280.5,34500\n",
    "of which": "乡镇,水田(hm²),猪(头)\n城关镇,1200.5,30000\n其中：开发区,200,\n#农场,5,7\n北山乡,80,4500\n",
    "of which, under a total": "乡镇,水田(hm²),猪(头)\n全县,1280.5,34500\n其中：城关镇,1200.5,30000\n北山乡,80,4500\n",
    "as typed": '序号,乡 镇,水田（公顷）,生猪出栏（头）\n1,城 关 镇,"1,200.5",３００００\n2,北　山　乡, 80 ,4 500\n',
    "decimal commas": "乡镇;水田(hm²);猪(头)\n城关镇;1.200,5;30000\n北山乡;80,0;4500\n",
    "slashed units": "乡镇\t水田/万亩\t猪/万头\n城关镇\t1.80075\t3\n北山乡\t0.12\t0.45\n",
    "English": "Township,Paddy (ha),Pigs (head)\n城关镇,1200.5,3e4\n北山乡,80,4500\n",
    "ids": "name paddy_km2 pig_head\n城关镇   12.005 30000\n北山乡 0.8   4500\n",
    "stock beside slaughter": "乡镇,水田(hm²),猪存栏(头),猪出栏(头)\n城关镇,1200.5,1,30000\n北山乡,80,2,4500\n",
    "continued": "乡镇,水田(hm²),猪(头)\n城关镇,1200.5,30000\n续表\n乡镇,水田(hm²),猪(头)\n北山乡,80,4500\n",
    "html": "<html><table><tr><td rowspan=2>乡镇<td colspan=2>数量<tr><td>水田(hm²)<td>猪(头)<tr><td>城关镇<td>1200.5<td>30000<tr><td>北山乡<td>80<td>4500</table>",
}


def assert_clean(path):
    statistics, notices = read(path)
    assert statistics, notices
    assert statistics.names == ["城关镇", "北山乡"]
    assert (statistics.values["paddy"], statistics.values["pig"]) == (
        approx([1200.5, 80]),
        approx([30000, 4500]),
    )


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_table_reads_as_a_clean_one(tmp_path, form):
    assert_clean(written(tmp_path, FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030"])
def test_encodings(tmp_path, encoding):
    assert_clean(written(tmp_path, CLEAN.replace("\n", "\r\n"), encoding))


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["说明"])
    sheet = book.create_sheet("数据")
    for row in (
        ["统计表"],
        ["乡镇", "面积(hm²)", "出栏(头)"],
        [None, "水田", "猪"],
        ["城关镇", 1200.5, "30000"],
        ["北山\n乡", "80", 4500],
    ):
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    sheet.merge_cells("A2:A3")
    book.save(tmp_path / "表.xlsx")
    return tmp_path / "表.xlsx"


def test_a_workbook_whatever_its_name(workbook):
    assert_clean(workbook)
    assert_clean(workbook.rename(workbook.with_suffix(".xls")))


def test_a_real_password_is_named(workbook):
    locked = workbook.with_name("密.xlsx")
    with workbook.open("rb") as plain, locked.open("wb") as target:
        OOXMLFile(plain).encrypt("secret", target)
    assert [problem.code for problem in read(locked)[1]] == ["password"]


def test_a_vast_table_is_refused_before_memory_is_spent(workbook):
    book = openpyxl.load_workbook(workbook)
    for number in range(1, 321):
        book["数据"].cell(900 * number + 9, 50 * number, 1)
    book.save(workbook)
    assert [problem.code for problem in read(workbook)[1]] == ["too_large"]


def test_a_damaged_byte_is_named(tmp_path):
    (tmp_path / "表.csv").write_bytes(CLEAN.encode() + b"\xe9x,1,1\n")
    assert [problem.code for problem in read(tmp_path / "表.csv")[1]] == ["bad_encoding"]


def test_a_damaged_workbook(workbook):
    with zipfile.ZipFile(workbook, "w") as empty:
        empty.writestr("x", "")
    assert [problem.code for problem in read(workbook)[1]] == ["bad_table"]


@pytest.mark.parametrize(
    ("text", "code", "named"),
    [
        ("乡镇,水田\n甲,5\n", "unit_needed", "水田"),
        ("乡镇,猪(吨)\n甲,5\n", "unit_needed", "吨"),
        ("单位：亩、公顷\n乡镇,水田\n甲,5\n", "unit_needed", "水田"),
        ("乡镇,猪(头)\n甲,5\n乙,约300\n", "bad_cell", "第 3 行（约300）"),
        ("乡镇,猪(头)\n甲,10-20\n", "bad_cell", "10-20"),
        ("乡镇,猪(头)\n甲,-5\n", "out_of_range", "-5"),
        ("乡镇,猪(头)\n甲,1,200\n乙,5\n丙,6\n", "ragged_row", "第 2 行"),
        ("乡镇,猪(头)\n甲,5\n甲,6\n", "duplicate_name", "甲"),
        ("乡镇,猪(头),\n,2020年,2021年\n甲,5,6\n", "several_years", "2021"),
        ("乡镇,猪(头)\n", "empty_table", "表.csv"),
    ],
)
def test_what_is_ambiguous_is_asked_about(tmp_path, text, code, named):
    statistics, problems = read(written(tmp_path, text))
    assert (statistics, [problem.code for problem in problems]) == (None, [code])
    assert named in problems[0].message


def test_units_and_columns_can_be_given_by_hand(tmp_path):
    statistics, _ = read(
        written(tmp_path, "单位名,大牲口\n甲,5\n"),
        columns={"cattle": "大牲口"},
        units={"cattle": "万头"},
    )
    assert statistics.values["cattle"] == [50000]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("乡镇,猪(头)\n甲,5\n乙,7\n合计,20\n", "total_mismatch"),
        ("乡镇,猪(头),牛(头)\n某县,12,6\n甲,5,1\n乙,3,2\n丙,4,3\n", "total_row"),
        ("乡镇,猪(头),骡(头)\n甲,12,3\n", "unused_columns"),
        ("乡镇,猪存栏(头)\n甲,12\n", "other_count"),
    ],
)
def test_doubts_are_told_and_totals_never_added(tmp_path, text, code):
    statistics, notices = read(written(tmp_path, text))
    assert (notices, statistics.values["pig"].sum()) == ([code], 12)


def test_cropland_counts_once(tmp_path):
    statistics, _ = read(written(tmp_path, "乡镇,耕地(hm²),其中：水田(hm²)\n甲,100,60\n"))
    assert statistics.values == {"paddy": [60], "cropland": [40]}


@pytest.mark.parametrize(
    ("file", "header", "unit", "beijing", "count"),
    [
        ("raw-2015-1.xls", "种畜禽场(个) / 种猪场", "head", 86, 31),
        ("raw-2020-2021-01.xls", "1.氮肥 / 2021年", "t", 21000, 31),
        ("raw-2021-2022.xls", "2.磷肥 / 2022年", "t", 3000, 31),
        ("raw-2021-2022.xls", "4.复合肥 / 2022年", "t", 39000, 31),
    ],
)
def test_real_yearbooks(shared, file, header, unit, beijing, count):
    statistics, notices = read(
        shared / "data/yearbooks" / file, {"own": Source(unit=unit)}, columns={"own": header}
    )
    assert statistics, notices
    assert (statistics.names[0], statistics.values["own"][0], len(statistics.names)) == (
        "北京",
        approx(beijing),
        count,
    )
    assert "total_mismatch" not in notices


@pytest.mark.parametrize(
    ("given_unit", "wanted", "factor"),
    [
        ("万亩", "km²", 100 / 15),
        ("t/(km²·a)", "kg/hm²", 10),
        ("kg·hm-2·a-1", "kg/(hm²·a)", 1),
        ("kg ha-1 yr-1", "kg/hm²", 1),
        ("千克/亩", "kg/hm²", 15),
        ("g/t", "g/kg", 0.001),
        ("%", "g/kg", 10),
        ("千公顷", "hm²", 1000),
        ("10⁴t", "t", 1e4),
        ("万羽", "head", 1e4),
        ("0.1mm", "mm", 0.1),
        ("头", "hm²", None),
    ],
)
def test_units(given_unit, wanted, factor):
    assert conversion(given_unit, wanted) == (factor and approx(factor))


@pytest.mark.parametrize(
    "cell",
    [
        "2020-1-5",
        "2020/01/05",
        "20200105",
        "2020年1月5日",
        "2020.1.5",
        43835.0,
        20200105.0,
        "2020-01-05 08:00:00",
        datetime.date(2020, 1, 5),
    ],
)
def test_dates(cell):
    assert to_date(cell) == (2020, 1, 5)


def test_what_is_no_date_number_or_angle():
    assert [to_date(text) for text in ("01/02/2020", "2021-02-29", "2020-13")] == [None] * 3
    assert [to_number(text) for text in ("1,2", "inf", "1_000", "1e999", "5kg", True)] == [None] * 6
    assert [
        to_degrees(text) for text in ("117°31′30″", "117度31分30秒", "117 31 30", "E117.525")
    ] == approx([117.525] * 4)
    assert to_degrees("117°75′") is None


PIECES = [
    *[
        "乡镇",
        "猪(头)",
        "水田(亩)",
        "面积",
        "代码",
        "砂粒(%)",
        "日期",
        "年",
        "月",
        "日",
        "站名",
        "降雨量",
        "1月",
        "R",
        "经度",
        "纬度",
        "合计",
        "单位：亩",
        "甲",
        "0",
        "1",
        "12",
        "2020",
        "2020-1-1",
        "1,5",
        "-3",
        "1e99",
        "—",
        "%",
        "(",
        "#",
    ],
    "",
    '"',
]


@settings(max_examples=400)
@given(
    st.lists(st.lists(st.sampled_from(PIECES), max_size=5), max_size=6),
    st.sampled_from([",", ";", "\t", " "]),
    st.binary(max_size=3),
)
def test_any_table_ends_in_a_result_or_a_problem(tmp_path_factory, rows, delimiter, tail):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes("\n".join(delimiter.join(row) for row in rows).encode() + tail)
    readers = [
        lambda problems: read_statistics([path], StatisticsInput(path=""), {}, problems),
        lambda problems: read_lookup(path, ClassInput(path="x"), SOIL_COLUMNS, problems),
        lambda problems: read_record([path], RainInput(path="x"), None, problems),
    ]
    for reader in readers:
        problems = Problems()
        try:
            assert reader(problems) is not None
        except ProblemsError as failure:
            assert failure.problems or problems.errors


def test_of_which_under_an_unmarked_total_is_a_zone(tmp_path):
    text = "乡镇,水田(hm²),猪(头)\n某县,60,6\n其中:甲,10,1\n乙,20,2\n丙,30,3\n"
    assert read(written(tmp_path, text))[0].names == ["甲", "乙", "丙"]


def test_kinds_of_one_class_are_added_up_on_request(tmp_path):
    path = written(tmp_path, "乡镇,旱地(亩),水浇地(hm²)\n甲,1500,40\n乙,300,-\n丙,150,\n")
    statistics, notices = read(path, answers=answer(read(path)[1][0], "各列相加"))
    assert statistics.values["dryland"] == approx([140, 20, float("nan")], nan_ok=True)
    assert (notices, statistics.headers["dryland"]) == (
        ["answered", "counted_as_zero"],
        "旱地(亩) + 水浇地(hm²)",
    )
    by_hand = read(path, columns={"dryland": "旱地(亩) + 水浇地(hm²)"})[0]
    assert by_hand.values["dryland"] == approx(statistics.values["dryland"], nan_ok=True)
    years = written(tmp_path, "乡镇,旱地(亩),\n,2020年,2021年\n甲,5,6\n")
    assert not any("各列相加" in fix.label for fix in read(years)[1][0].fixes)


def test_a_column_can_be_named_without_its_unit(tmp_path):
    path = written(tmp_path, "乡镇,役畜(万头)\n甲,2\n")
    assert read(path, columns={"cattle": "役畜"})[0].values["cattle"] == approx([20000])
