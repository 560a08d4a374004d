import json
import os
import re
import tomllib
from functools import partial
from unittest import mock

import docx
import openpyxl
import pytest
from matplotlib.font_manager import findfont
from PIL import Image, ImageFont
from pytest import approx

import engine
from engine import pipeline
from engine.core.assets import ASSETS
from engine.core.i18n import using_language
from engine.project.document import Document
from engine.project.input_schema import Inputs
from engine.report.chapters.contents import compose
from engine.report.figures.figure_style import png_bytes
from engine.report.publish import write_report
from engine.report.text.cell_explanation import explain_cell
from engine.report.text.numbers import format_number, with_unit
from engine.report.text.richtext import as_html
from engine.report.typesetting.printed_table import PrintedTable
from engine.results.map_reader import values_at
from engine.results.reader import Results
from tests.support import box


@pytest.fixture(scope="module")
def demo_results(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo") / "out"
    return out, engine.run(ASSETS / "examples/demo/project.qyproj", out)


@pytest.fixture(scope="module")
def demo_report(demo_results):
    out, summary = demo_results
    with mock.patch("engine.report.publish.png_bytes", partial(png_bytes, dpi=40)):  # for speed
        return docx.Document(write_report(out)), out, summary


def prose(document):
    return "\n".join(paragraph.text for paragraph in document.paragraphs)


def headings(document):
    return [p.text.split("　")[1] for p in document.paragraphs if p.style.name == "Heading 1"]


def assert_printed_as(text, value):
    decimals = len(text.partition(".")[2])
    if text.startswith("<"):
        assert 0 < value < float(text[1:])
    else:
        assert float(text.replace(",", "")) == approx(value, abs=0.5001 * 10**-decimals)


def test_the_sentences_hold_the_summarys_numbers(demo_report):
    document, _, summary = demo_report
    phrases = {
        "评估面积为": "area_km2",
        "土壤侵蚀量为": "soil_loss_t",
        "平均侵蚀模数为": "erosion_modulus_t_km2",
        "水土保持率为": "conservation_percent",
        "泥沙量为": "sediment_t",
        "携带吸附态总氮": "adsorbed_tn_t",
        "总磷入河量": "river_tp_t",
        "等标污染负荷合计": "equivalent_m3",
    }
    for phrase, key in phrases.items():
        found = re.findall(rf"{phrase} ([\d,.]+) ?([万亿]?)", prose(document))
        assert found, phrase
        for number, word in found:
            assert_printed_as(number, summary["totals"][key] / {"": 1, "万": 1e4, "亿": 1e8}[word])


def test_the_zone_tables_hold_the_summarys_numbers(demo_report):
    from engine.core.quantity_keys import describe

    document, _, summary = demo_report
    checked = 0
    for table in document.tables:
        header, *rows = [[cell.text for cell in row.cells] for row in table.rows]
        layer = {title: name for name, title in summary["layers"].items()}.get(header[0])
        for name, *cells in rows if layer and rows[-1][0] == "合计" else ():
            values = summary["totals"] if name == "合计" else summary["zones"][layer][name]
            keys = {describe(key).title: key for key in values}
            for title, text in zip(header[1:], cells, strict=True):
                title, _, unit = title.partition("\n")
                if title in keys:
                    assert_printed_as(
                        text, values[keys[title]] / {"万": 1e4, "亿": 1e8}.get(unit[1:2], 1)
                    )
                    checked += 1
    assert checked > 700


def test_chapters_figures_and_notices(demo_report):
    document, out, summary = demo_report
    assert headings(document) == [
        "主要结论",
        "研究区概况",
        "数据",
        "计算方法",
        "结果",
        "关键源区",
        "两期对比",
        "验证",
        "不确定性",
        "情景分析",
        "治理规划",
        "防治措施建议",
        "局限性",
    ]
    figures = sorted((out / "figures").glob("*.png"))
    assert len(figures) == len(document.inline_shapes) > 10
    assert [row.cells[1].text for row in document.tables[-1].rows[1:]] == [
        notice["message"] for notice in summary["notices"]
    ]
    assert (out / "report.pdf").read_bytes().count(b"/Type /Page\n") > 20


def test_a_chapter_with_nothing_to_say_is_left_out_and_edits_are_kept(example):
    case = example("hanjiang")
    case.run()
    document = docx.Document(write_report(case.out))
    assert "验证" not in headings(document)
    assert "侵蚀" not in prose(document).split("局限性")[1]
    assert "17.91 万t/a" in prose(document)
    figure = Image.open(next((case.out / "figures").glob("*.png")))
    assert figure.info["dpi"] == approx((300, 300), abs=0.1)
    (case.out / "report.docx").write_text("edited")
    os.utime(case.out / "report.docx", (2e9, 2e9))
    write_report(case.out)
    assert (case.out / "report (1).docx").read_text() == "edited"
    captions = [each.text.split("　")[1] for each in document.paragraphs if each.text[:3] == "表 4"]
    assert len(set(captions)) == len(captions) > 2


def test_an_edited_report_survives_a_new_run_and_its_new_report(case):
    case.landuse([[1]]).factors().run()
    with mock.patch("engine.report.publish.png_bytes", partial(png_bytes, dpi=20)):
        write_report(case.out)
        for name in ("report.docx", "report.pdf"):
            (case.out / name).write_text(name)
            os.utime(case.out / name, (2e9, 2e9))
        case.run()
        assert not (case.out / "report.docx").exists(), "it would pass for the new results' own"
        (case.out / "report.docx").write_text("put there")
        write_report(case.out)
    kept = ("report (1).docx", "report (1).pdf", "report (2).docx")
    assert [(case.out / name).read_text() for name in kept] == [
        "report.docx",
        "report.pdf",
        "put there",
    ]


def test_an_english_report_has_no_chinese_of_ours(case):
    case.landuse([[1, 2]], "code,name,C,P\n1,Fields,0.2,1\n2,Woods,0.01,1\n").zones(
        North=box(0, 0, 1, 1), South=box(1, 0, 1, 1)
    )
    with using_language("en"):
        case.set(name="Trial", sediment={}).factors(c="landuse").run()
    document = docx.Document(write_report(case.out))
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    assert not re.search("[\u4e00-\u9fff]", prose(document) + "".join(cells))


def test_odd_names_stay_text(case):
    names = ["=1+1", "<b>", "$\\frac$", "_a&b{0}"]
    case.landuse([[1, 1, 2, 2]]).zones(
        **{name: box(n, 0, 1, 1) for n, name in enumerate(names)}
    ).set(name="<i>=A1", export={}).factors(c="landuse").run()
    sheet = openpyxl.load_workbook(case.out / "tables.xlsx").worksheets[1]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][3:7]] == [
        (name, "s") for name in names
    ]
    document = docx.Document(write_report(case.out))
    assert any([row.cells[0].text for row in table.rows[1:5]] == names for table in document.tables)
    assert as_html("<b>") == "&lt;b&gt;"


def test_the_workbook_has_real_numbers_units_totals_and_its_parameters(demo_results):
    out, summary = demo_results
    book = openpyxl.load_workbook(out / "tables.xlsx")
    sheet = book["按乡镇统计"]
    column = [cell.value for cell in sheet[3]].index("土壤侵蚀量\n(t/a)")
    values = [row[column].value for row in sheet.iter_rows(min_row=4)]
    assert values == approx(
        [
            *(row["soil_loss_t"] for row in summary["zones"]["townships"].values()),
            summary["totals"]["soil_loss_t"],
        ]
    )
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.paperSize) == (
        "B4",
        "$3:$3",
        9,
    )
    assert ("坡长因子 L", "最大坡长", 122, "m", None) in list(book["参数"].values)
    assert json.loads((out / "summary.json").read_text("utf-8")) == summary


def test_a_cells_working_multiplies_out(demo_results):
    results = Results.read(demo_results[0])
    for x, y in ((458_000, 3_110_000), (470_000, 3_108_000), (466_000, 3_112_000)):
        values = values_at(results, x, y)
        assert values["r"] * values["k"] * values["ls"] * values["c"] * values["p"] * 100 == approx(
            values["soil_loss"], rel=1e-3
        )
        sums = [
            text
            for step in explain_cell(results.summary, values, {})
            for _, text in step.lines
            if " = " in text
        ]
        assert sums
        for text in sums:
            terms, result = text.replace(",", "").split(" = ")
            assert eval(terms.replace("×", "*").replace("÷", "/")) == approx(
                float(result.split()[0]), rel=3e-3
            )


def test_numbers():
    assert [
        with_unit(*pair)
        for pair in ((179127.0, "t/a"), (3.94e11, "m³/a"), (15000.0, "t/(km²·a)"), (0.04567, "t/a"))
    ] == ["17.91 万t/a", "3,940 亿m³/a", "15,000 t/(km²·a)", "0.04567 t/a"]
    assert format_number(0.001, 1) == "<0.1"


def test_the_demo_uses_every_input_and_says_what_it_is(demo_results):
    out, summary = demo_results
    assert set(tomllib.loads((out / "project.qyproj").read_text("utf-8"))["inputs"]) == set(
        Inputs.model_fields
    ) - {"rivers"}, "which only a plain needs"
    assert "演示" in summary["name"]
    assert summary["totals"]["unassessed_km2"] == 0


def test_the_project_as_run_is_the_same_project(demo_results):
    out, summary = demo_results
    as_run = Document.read(out / "project.qyproj")
    as_run.set(("comparison",), None)
    as_run.set(("uncertainty", "methods"), False)
    as_run.set(("plan",), None)
    as_run.set(("scenarios",), as_run.get(("scenarios",))[1:2])
    again = pipeline.run(as_run, out.with_name("again")).to_json_dict()
    assert (again["zones"], again["uncertainty"]["loads"]) == (
        summary["zones"],
        summary["uncertainty"]["loads"],
    )
    assert (
        again["scenarios"]["农村面源治理"]["zones"] == summary["scenarios"]["农村面源治理"]["zones"]
    )
    assert len(as_run.get(("checksums",))) == 18


def test_the_decisions_are_in_the_report(demo_report):
    document, _, summary = demo_report
    plan, text = summary["plan"], prose(document)
    assert f"{len(plan['projects'])} 个项目，投资 {plan['cost_yuan'] / 1e4:,.0f} 万元" in text
    share = 100 * (
        1
        - summary["scenarios"]["坡耕地治理"]["totals"]["soil_loss_t"]
        / summary["totals"]["soil_loss_t"]
    )
    assert f"坡耕地治理：土壤侵蚀量减少 {share:.1f}%" in text
    assert "丰水年：土壤侵蚀量增加 31.5%" in text  # Wischmeier's R follows rain to the power 1.5
    assert "区间未包含的内容" in text and "2015–2023：侵蚀模数的变化" in text


def test_no_number_in_a_table_is_broken_over_two_lines(demo_results):
    """DejaVu Serif is what stands in for Times New Roman on Linux, and is wider than it."""
    font = ImageFont.truetype(findfont("DejaVu Serif"), 900)
    blocks = compose(Results.read(demo_results[0])).blocks
    grids = [block for block in blocks if isinstance(block, PrintedTable)]
    assert len(grids) > 40
    for grid in grids:
        for n, share in enumerate(grid.shares_of_width()):
            widest_pt = max(font.getlength(row[n]) for row in grid.rows) / 100
            room_pt = share * 16 / 2.54 * 72 - 10.8
            assert not grid.numeric[n] or widest_pt < room_pt, (grid.caption, grid.header[n])


def test_rows_of_quantities_count_in_their_own_large_units(demo_report):
    document, _, summary = demo_report
    rows = [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]
    years, interval, overview = (row for row in rows if row[0] == "等标污染负荷 (亿m³/a)")
    total = summary["totals"]["equivalent_m3"]
    earlier = summary["comparison"]["earlier"]["totals"]["equivalent_m3"]
    for text in (years[2], interval[1], overview[1]):
        assert_printed_as(text, total / 1e8)
    assert_printed_as(years[3], (total - earlier) / 1e8)
    assert_printed_as(years[4], 100 * (total / earlier - 1))
