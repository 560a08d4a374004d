"""Checks a row's twelve months against the year's total that is printed beside them."""

import re
from collections.abc import Sequence

import numpy as np

from engine.core.i18n import tr
from engine.inputs.rain.rain_columns import RainColumn
from engine.inputs.tables.table import Table

_OF_THE_YEAR = re.compile(
    "全年(降?[雨水]量|合计)?|年?(合计|总计|总量)|年(降[雨水]|雨)量|年计|total|annual"
)
_ROUNDING_MM = 6.5  # twelve months, and their sum, in whole millimetres


def check_yearly_totals(table: Table, columns: Sequence[RainColumn]) -> None:
    if sorted(each.date.month for each in columns) != list(range(1, 13)):
        return
    headers = table.body.headers
    totals = [n for n in table.unused() if any(map(_OF_THE_YEAR.fullmatch, headers[n].labels))]
    if len(totals) != 1 or any(each.is_since_january for each in columns):
        return
    sums = np.sum([table.printed(n) for each in columns for n in each.positions], axis=0)
    printed = table.printed(totals[0])
    if rows := np.flatnonzero(np.abs(sums - printed) > _ROUNDING_MM).tolist():
        message = tr(
            "{place}: the twelve months do not add up to this.", place=table.places(totals[0], rows)
        )
        table.problems.warn("total_mismatch", message, tr("Check for a missing or mistyped row."))
