"""Cells that hold more than a number, and cells that the user retypes."""

import numpy as np
import pytest
from pytest import approx

from engine.core.table_account import row_digest
from tests.inputs.reading import answer, answered, read, totals, workbook, written


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("乡镇,家禽出栏(只)\n青山镇,20.37万\n白水乡,8500", {"poultry": 212_200}),
        ("乡镇,家禽出栏(万只)\n青山镇,20.37万\n白水乡,8500只\n河口镇,3", {"poultry": 242_200}),
        ("乡镇,家禽出栏\n青山镇,20.37万\n白水乡,0.85万", {"poultry": 212_200}),
        ("乡镇,水田\n青山镇,21450亩\n白水乡,3492 公顷\n河口镇,1.5万亩", {"paddy": 5922}),
        ("乡镇,水田(万亩)\n青山镇,2.1万\n白水乡,1.5\n合计,3.6万亩", {"paddy": 2400}),
        ("乡镇,水田(千公顷)\n青山镇,0.2万\n白水乡,1.5", {"paddy": 3500}),
        ("乡镇,猪存栏/出栏(头)\n青山镇,5100/8200\n白水乡,3300/5100", {"pig": 13_300}),
        ("乡镇,生猪存/出栏(头)\n青山镇,5100/8200\n白水乡,3300/5100", {"pig": 13_300}),
        ("乡镇,牛(存栏/出栏)(头)\n青山镇,510/82\n白水乡,330／51", {"cattle": 840}),
        ("乡镇,户数/农村人口(户/人)\n青山镇,5100/18200\n白水乡,3300/11100", {"people": 29_300}),
        (
            "单位：人口（万人），水田（亩），旱地（公顷）\n乡镇,乡村人口,水田,旱地\n青山镇,1.8,1500,300",
            {"people": 18_000, "paddy": 100, "dryland": 300},
        ),
        ("乡镇,村,猪出栏(头)\n,,\n青山镇,东村,8200头\n,西村,5100", {"pig": 13_300}),
        ("年度,乡镇,猪出栏\n2021,青山镇,8200头\n2021,白水乡,5100头", {"pig": 13_300}),
        ("乡镇,生猪存栏(出栏)(头)\n青山镇,5100(8200)\n白水乡,3300（5100）", {"pig": 13_300}),
        ("乡镇,总人口(其中农村人口)(人)\n青山镇,8970(7760)\n白水乡,9000(5000)", {"people": 12_760}),
        ("乡镇,家禽出栏(只)\n青山镇,17万4700\n白水乡,1.5w", {"poultry": 189_700}),
        ("乡镇,水田/旱地(亩)\n青山镇,1500/3000\n白水乡,4500/—", {"paddy": 400, "dryland": 200}),
    ],
)
def test_what_has_one_reading_is_read(tmp_path, text, expected):
    statistics, problems = read(written(tmp_path, text))
    assert statistics, problems
    assert totals(statistics) == approx(expected)


def test_a_unit_in_some_cells_says_nothing_of_the_others(tmp_path):
    path = written(tmp_path, "乡镇,水田\n青山镇,21450亩\n白水乡,3492")
    assert [problem.code for problem in read(path)[1] if problem.level == "error"] == [
        "unit_needed"
    ]
    assert totals(read(path, units={"paddy": "hm²"})[0]) == approx({"paddy": 1430 + 3492})


@pytest.mark.parametrize(
    ("cell", "words", "expected"),
    [
        ("8200(含林场)", "计入", 13_300),
        ("约0.82万头", "计入", 13_300),
        ("(8200)", "未知", 5100),
        ("5000/8200", "最后", 13_300),
        ("出栏8200/存栏5000", "第一", 13_300),
        ("5000+3200", "相加", 13_300),
        ("8000-8400", "平均", 13_300),
    ],
)
def test_a_remark_or_a_second_figure_is_a_question(tmp_path, cell, words, expected):
    path = written(tmp_path, f"乡镇,猪出栏(头)\n青山镇,{cell}\n白水乡,5100")
    assert totals(answered(path, words)) == approx({"pig": expected})


@pytest.mark.parametrize("cell", ["8200亩", "八千", "82OO", "8200头以外", "1万2"])
def test_any_other_cell_is_refused(tmp_path, cell):
    _, problems = read(written(tmp_path, f"乡镇,猪出栏(头)\n青山镇,{cell}\n白水乡,5100"))
    assert [problem.code for problem in problems] == ["bad_cell"]


@pytest.mark.parametrize(
    "text",
    [
        "乡镇,水田(亩),猪出栏(头),备注\n青山镇,1500,8200,\n白水乡,200,5100,单位为公顷",
        "乡镇,水田(亩),猪出栏(头)\n青山镇,1500,8200\n白水乡,200,5100\n注：白水乡水田按公顷填报。",
        "乡镇,水田(亩),猪出栏(头)\n青山镇,1500,8200\n白水乡(公顷),200,5100",
    ],
)
def test_one_row_in_another_unit(tmp_path, text):
    path = written(tmp_path, text)
    assert totals(answered(path, "公顷")) == approx({"paddy": 300, "pig": 13_300})
    assert totals(answered(path, "原样")) == approx({"paddy": 1700 / 15, "pig": 13_300})


PIGS = "乡镇,猪出栏(头)\n青山镇,八千二\n白水乡,5100"


def retyped(address, row, column, now, sheet="表.csv"):
    correction = {"was": row[column], "now": now, "row": row_digest(row)}
    return {sheet: {"cells": {address: correction}}}


def test_a_retyped_cell_follows_its_row(tmp_path):
    sheets = retyped("B2", ["青山镇", "八千二"], 1, "8200")
    for text in (
        PIGS,
        "2021年\n乡镇,猪出栏(头)\n白水乡,5100\n青山镇,八千二",
        PIGS.replace("八千二", "8200"),
    ):
        statistics, _ = read(written(tmp_path, text), sheets=sheets)
        assert dict(zip(statistics.names, statistics.values["pig"], strict=True)) == {
            "青山镇": 8200,
            "白水乡": 5100,
        }


@pytest.mark.parametrize("row", ["青山镇,9000", "河口镇,八千二"])
def test_a_correction_is_never_laid_over_another_row(tmp_path, row):
    path = written(tmp_path, PIGS.replace("青山镇,八千二", row))
    _, (problem,) = read(path, sheets=retyped("B2", ["青山镇", "八千二"], 1, "8200"))
    assert problem.code == "layout_changed"
    assert "八千二 → 8200" in problem.message


def test_a_cell_under_a_merged_header_can_be_retyped(tmp_path):
    rows = "乡镇,存栏(头),,\n,牛,羊,猪\n青山镇,640,900,8200\n白水乡,1210,300,5100"
    path = workbook(tmp_path / "表.xlsx", {"畜牧": rows}, merges=["B1:D1"])
    sheets = retyped("D1", ["乡镇", "存栏(头)", "", ""], 3, "出栏(万头)", "表.xlsx/畜牧")
    _, (question,) = read(path, sheets=sheets)
    statistics, codes = read(path, sheets=sheets, answers=answer(question, "万头"))
    assert totals(statistics) == approx({"cattle": 1850, "sheep": 1200, "pig": 13_300e4})
    assert "other_count" not in codes
    assert not np.isnan(statistics.values["sheep"]).any()
