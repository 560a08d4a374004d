"""Rows that a column of states marks otherwise than the rest: 离线 among 正常, or 已关停."""

import re
from collections import Counter

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text

_OF_A_STATE = re.compile(
    "状[态况]|工况|质控|质量|通[讯信]|(经营|运行|生产|设备)情况|是否(在|正常|有效)"
    "|status|state$|quality"
)
_USUAL = re.compile("正常.*|在[线养用营产]|有效|合格|正确|ok|normal|good")
_MOST_STATES = 6


def rows_that_do_not_count(table: Table) -> Array:
    """For each row, whether it has an unusual state that, by the user's answer, does not count."""
    is_out = np.zeros(len(table), bool)
    for position in table.unused():
        header = table.body.headers[position].text
        if not _OF_A_STATE.search(header.lower()):
            continue
        cells = np.array([cell_text(cell) for cell in table.body.column(position)])
        counts = Counter(cells.tolist())
        states = list(counts)
        # States that are all as common, such as 初报 and 终审, are versions of the same rows.
        commonest = [state for state in states if counts[state] == max(counts.values())]
        usual = [state for state in states if _USUAL.fullmatch(state.lower())] or commonest
        for state in states if len(states) <= _MOST_STATES else ():
            place = table.places(position, np.flatnonzero(cells == state).tolist())
            if state in ("", *usual) or table.reading.has_quoted(f"({state})"):
                continue
            message = tr(
                "{place}: these rows are marked unlike the rest. Do they count?",
                place=place,
            )
            answers = {"count": tr("Yes, count it"), "none": tr("No, leave it out")}
            if table.reading.ask("odd_row", f"{header} {state}", message, answers) == "none":
                is_out |= cells == state
    return is_out
