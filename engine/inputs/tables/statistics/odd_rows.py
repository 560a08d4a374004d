"""Asks about single rows that may be no zone of their own: by their words, or by their figures.

A state farm or a development zone is usually a zone like any other, so an unusual name alone
raises no question.
"""

import re
from collections import defaultdict

import numpy as np

from engine.core.i18n import tr
from engine.inputs.tables.statistics.place_levels import Level, level_of, usual_level
from engine.inputs.tables.statistics.row_filter import COUNT, LEAVE_OUT, TELLING_DIGITS, RowFilter
from engine.inputs.text.values import to_number

_IS_INCLUDED = re.compile(
    r"已[包含计并]|已统计[在入到]|(?<!不)包[含括][在于]|含[在于]|[并计划]入|重复|撤[销并乡镇]|作废|不(参[与加]|计|[汇加]总)"
)
_IS_APPENDED = re.compile(
    r"^(附|另|参考|补充)(注|列|计)?[:：]|^[(（].*[)）]$|^(示?例|样例|如)[:：]|^以上.*中[:：]|××|[xX]{2}|^原.{2,}[镇乡]$"
)
_FOOTNOTE_MARK = re.compile("[*※△①-⑳]")
_NAME_AND_MARK = re.compile(r"(.{2,}?)([(（].*[)）])|(.{2,}(?:镇|乡|街道))([^镇乡]+)")
_MARK_OF_A_PART = re.compile(
    r".*([片区域段县市旗州村场岸库河溪沟湖江山组队所园处会站心]|[东西南北中上下][部游]?|部分|平原|丘陵|农村)[\W\d]*"
)
_NO_PLACE = re.compile(
    "[代编]码|指标|[序编]号|栏次|权重|标准|定额|情况|[数量率值额比价]$|五\\W?(末|期间)|\\d{4}年?[末底]"
    "|年[份度]|月份|时间|日期|排[名序位]|位次|增[长减幅加]|同比|比[上去重例]|目标|计划|任务|[上去本]年"
)


def ask_about_odd_rows(rows: RowFilter) -> None:
    if rows.matches_a_total(within=0.001):
        return
    _ask_about_rows_below_total(rows)
    usual = usual_level([rows.names[row] for row in rows.kept])
    by_place = defaultdict(list)
    for row in rows.kept.tolist():
        by_place[_without_version(rows.names[row])].append(row)
    for row in rows.kept[~rows.is_settled[rows.kept]].tolist():
        is_odd = usual is not None and rows.levels[row] != usual
        if words := _words_of_inclusion(rows, row):
            message = tr(
                "{file}, row {row} ({name}) is marked “{words}”. Is it a part of another row?",
                words=words,
                **rows.place(row),
            )
            rows.ask_if_part(row, message)
        elif (twin := _twin_of(rows, row, by_place[_without_version(rows.names[row])])) is not None:
            message = tr(
                "{file}: {names} have the same figures, or the same name. Are they one zone?",
                **rows.places([twin, row]),
            )
            _ask_about_twins(rows, [twin, row], message)
        elif is_odd and rows.follows_marked_part(row):
            message = tr(
                "{file}, row {row} ({name}) follows a row marked 其中. Is it a part too?",
                **rows.place(row),
            )
            rows.ask_if_part(row, message)
        elif (is_odd or usual is None) and _is_mean_of_the_rest(rows, row):
            message = tr(
                "{file}, row {row} ({name}) is the mean of the other rows. Is it a zone?",
                **rows.place(row),
            )
            rows.ask_if_totals([row], message)
        elif row in (rows.kept[0], rows.kept[-1]) and _is_sum_of_some(rows, row):
            message = tr(
                "{file}: each of {names} is the sum of some other rows. Is it their total?",
                **rows.places([row]),
            )
            rows.ask_if_totals([row], message)
        elif rows.levels[row] is None and (
            _is_no_place(rows.names[row], is_odd)
            or (is_odd and _has_one_figure_throughout(rows, row))
        ):
            message = tr(
                "{file}, row {row} ({name}) is not named like a place. Is it a zone?",
                **rows.place(row),
            )
            answers = {LEAVE_OUT: tr("No, leave it out"), COUNT: tr("A zone: count it")}
            if rows.ask("odd_row", [row], message, answers) == LEAVE_OUT:
                rows.drop([row], "unused", tr("Left out by your answer"))
        elif is_odd and _outweighs_every_zone(rows, row):
            message = tr(
                "{file}, row {row} ({name}) is named unlike the others, and exceeds each of them. "
                "Is it the total of some?",
                **rows.place(row),
            )
            rows.ask_if_totals([row], message)


def _words_of_inclusion(rows: RowFilter, row: int) -> str:
    """What the row's own cells, or a note that begins with its name, say of its being in another."""
    name = rows.names[row]
    if _IS_APPENDED.search(name):
        return name
    clauses = re.split("[。;, ]", rows.table.body.notes)
    about_it = [
        each
        for each in clauses
        if name and re.match(rf"(.{{0,3}}:)?[\d.、()*]*{re.escape(name)}", each)
    ]
    marks = {mark for text in rows.texts_in(row) for mark in _FOOTNOTE_MARK.findall(text)}
    about_it += [
        note for note in re.split("[。; ]", rows.table.body.notes) if any(m in note for m in marks)
    ]
    said = [text for text in (*rows.texts_in(row), *about_it) if _IS_INCLUDED.search(text)]
    if name:
        within = re.compile(rf"(?<![不未包])(包?含|包括)(?![在于])[^,;。]*{re.escape(name)}")
        if level_of(re.sub("[(（].*", "", name)) == Level.VILLAGE:
            said += [
                name
                for other in rows.kept
                if other != row and name.startswith(rows.names[other] or "-")
            ]
        split = _NAME_AND_MARK.fullmatch(name)
        if split and split[3] in rows.names and _MARK_OF_A_PART.fullmatch(split[4]):
            said.append(name)
        said += filter(within.search, (*rows.names, *clauses))
        said += [each for each in clauses if re.search(rf"{re.escape(name)}.*已[包含计]", each)]
    return next(iter(said), "") or _sign_of_a_part(rows, row)


def _sign_of_a_part(rows: RowFilter, row: int) -> str:
    """A number such as 1.1 under 1, a village's code under a township's, or a plain 否."""
    for header, cell in rows.cells_by_header(row).items():
        whole = ""
        if "序号" in header and re.fullmatch(r"\d+\.\d+", cell):
            whole = cell.split(".")[0]
        elif re.fullmatch(r"\d{12}", cell) and not cell.endswith("000"):
            whole = f"{cell[:9]}000"
        is_under = whole and any(
            rows.cells_by_header(other)[header] == whole for other in rows.kept
        )
        if is_under or (cell == "否" and re.search("计入|汇总|统计", header)):
            return f"{header} {cell}"
    return ""


def _twin_of(rows: RowFilter, row: int, versions: list[int]) -> int | None:
    """An earlier row with all of this one's figures, or with its name but for a mark."""
    earlier = rows.kept[rows.kept < row]
    is_telling = len(rows.headers) > 1 and rows.figures.telling_digits(row) >= TELLING_DIGITS
    is_twin = is_telling & (rows.values[earlier] == rows.values[row]).all(axis=1)
    is_twin |= np.isin(
        earlier, [other for other in versions if rows.names[other] != rows.names[row]]
    )
    return int(earlier[is_twin][0]) if is_twin.any() else None


def _without_version(name: str) -> str:
    """白沙镇(核定) is 白沙镇, while 白沙镇(东片) is a part of it."""
    found = _NAME_AND_MARK.fullmatch(name)
    if not found or _MARK_OF_A_PART.fullmatch(found[2] or found[4]):
        return name
    return found[1] or found[3]


def _ask_about_twins(rows: RowFilter, twins: list[int], message: str) -> None:
    by_name = {rows.names[row]: row for row in reversed(twins)}
    answers = {name: tr("Count only {names}", names=name) for name in by_name}
    answer = rows.ask("duplicate_name", twins, message, answers | {COUNT: tr("Count all rows")})
    if answer != COUNT:
        rows.drop(set(twins) - {by_name[answer]}, "unused", tr("Left out by your answer"))


def _ask_about_rows_below_total(rows: RowFilter) -> None:
    """What follows the printed total, such as other counties for comparison, may be no part of it."""
    totals = np.flatnonzero(rows.is_marked_total & ["小计" not in name for name in rows.names])
    below = rows.kept[rows.kept > totals[-1]] if totals.size else rows.kept[:0]
    if (
        totals.size == 1
        and 1 < below.size < rows.kept.size
        and rows.matches_a_total(without=below, within=0.001)
    ):
        message = tr(
            "{file}: {names} stand below the total, and are not in it.", **rows.places(below)
        )
        answers = {LEAVE_OUT: tr("No, leave it out"), COUNT: tr("A zone: count it")}
        if rows.ask("odd_row", below, message, answers) == LEAVE_OUT:
            rows.drop(below, "unused", tr("Left out by your answer"))


def _is_no_place(name: str, is_odd: bool) -> bool:
    """Official forms number their columns in a row 甲, 1, 2."""
    return bool(_NO_PLACE.search(name)) or (is_odd and name.strip("()（）") in ("甲", "乙"))


def _has_one_figure_throughout(rows: RowFilter, row: int) -> bool:
    """As a year or a code has. The columns' units may differ, so printed figures are compared."""
    printed = [to_number(cell) for cell in rows.cells_by_header(row).values()]
    figures = [figure for figure in printed if figure]
    return len(figures) > 2 and len(set(figures)) == 1


def _is_mean_of_the_rest(rows: RowFilter, row: int) -> bool:
    others = rows.values[[other for other in rows.kept if other != row]]
    if len(others) < 3 or not np.ptp(others, axis=0).all():
        return False
    is_telling = rows.figures.telling_digits(row) >= 3 and (
        len(rows.headers) > 1 or row == rows.kept[-1]
    )
    return is_telling and rows.figures.agree(rows.values[row], others.mean(axis=0), 1)


def _is_sum_of_some(rows: RowFilter, row: int) -> bool:
    others = np.array([other for other in rows.kept if other != row])
    is_telling = len(rows.headers) > 1 and rows.figures.telling_digits(row) >= TELLING_DIGITS
    return is_telling and rows.figures.is_sum_of_any(row, others)


def _outweighs_every_zone(rows: RowFilter, row: int) -> bool:
    others = rows.values[[other for other in rows.kept if other != row]]
    is_given = rows.values[row] > 0
    is_larger = rows.values[row][is_given] > others.max(axis=0)[is_given]
    return len(others) > 2 and is_larger.size > 1 and bool(is_larger.all())
