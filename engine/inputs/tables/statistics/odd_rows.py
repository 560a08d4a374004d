"""Asks about single rows that may be no zone of their own: by their words, or by their figures.

A state farm or a development zone is usually a zone like any other, so an unusual name alone
raises no question.
"""

import re

import numpy as np

from engine.core.i18n import tr
from engine.inputs.tables.statistics.place_levels import usual_level
from engine.inputs.tables.statistics.row_filter import COUNT, LEAVE_OUT, TELLING_DIGITS, RowFilter

_IS_INCLUDED = re.compile(
    r"已[包含计并]|(?<!不)包[含括][在于]|含[在于]|[并计划]入|重复|撤[销并]|作废"
)
_IS_APPENDED = re.compile(
    r"^(附|另|参考|补充)(注|列|计)?[:：]|^[(（].*[)）]$|^(示?例|样例|如)[:：]|××|[xX]{2}|^原.{2,}[镇乡]$"
)
_NO_PLACE = re.compile("[代编]码|指标|[序编]号|栏次|权重|标准|定额|情况|[数量率值额比价]$")


def ask_about_odd_rows(rows: RowFilter) -> None:
    if rows.matches_a_total(within=0.001):
        return
    usual = usual_level([rows.names[row] for row in rows.kept])
    for row in rows.kept[~rows.is_settled[rows.kept]].tolist():
        is_odd = usual is not None and rows.levels[row] != usual
        if words := _words_of_inclusion(rows, row):
            message = tr(
                "{file}, row {row} ({name}) is marked “{words}”. Is it a part of another row?",
                words=words,
                **rows.place(row),
            )
            rows.ask_if_part(row, message)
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
        elif _is_no_place(rows.names[row], is_odd) and rows.levels[row] is None:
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
    return next(
        (text for text in (*rows.texts_in(row), *about_it) if _IS_INCLUDED.search(text)), ""
    )


def _is_no_place(name: str, is_odd: bool) -> bool:
    """Official forms number their columns in a row 甲, 1, 2."""
    return bool(_NO_PLACE.search(name)) or (is_odd and name.strip("()（）") in ("甲", "乙"))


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
