"""Leaves out the rows of the statistics that are totals or parts of others, and would count twice.

Where the figures prove it, a row is left out with a warning. Where they only suggest it, the user
is asked.
"""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.inputs.tables.columns.matching import ask_year
from engine.inputs.tables.statistics import whole_rows
from engine.inputs.tables.statistics.odd_rows import ask_about_odd_rows
from engine.inputs.tables.statistics.row_filter import RowFilter
from engine.inputs.tables.statistics.two_levels import keep_one_level
from engine.inputs.tables.statistics.zone_names import NamedRows
from engine.inputs.tables.table import Table

_OF_WHICH = re.compile(r"其中[:：]?|of ?which:? ?|[#＃] ?", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d年?")


def without_of_which(name: str) -> str:
    """The name without a leading 其中 or #. A # before a number belongs to the name."""
    found = _OF_WHICH.match(name)
    return name[found.end() :] if found and not re.match(r"[#＃]\d", name) else name


def zone_rows(
    table: Table,
    named: Sequence[NamedRows],
    printed: Mapping[str, Array],
    names_elsewhere: Collection[str],
) -> Array:
    """For each of `named`, whether it is a zone. `printed` has the columns that add up, by header.

    `names_elsewhere` are those of the other tables and the polygons, which show which level they count by.
    """
    rows = RowFilter(table, named, printed, names_elsewhere)
    _drop_years(rows)
    if not rows.headers:
        return rows.keep
    whole = whole_rows.largest_row(rows)
    # The county's own row is set aside until the levels under it are told apart.
    aside = [whole] if whole is not None and whole_rows.may_stand_over_levels(rows, whole) else []
    rows.keep[aside], rows.is_whole[aside] = False, True
    _drop_marked_parts(rows)
    keep_one_level(rows)
    rows.keep[aside], rows.is_whole[aside] = True, False
    if aside and not whole_rows.is_about_the_rest(rows, aside[0]):
        keep_one_level(rows)  # it may be a region after all
    if (whole := whole_rows.largest_row(rows)) is not None:
        whole_rows.judge_largest_row(rows, whole)
    ask_about_odd_rows(rows)
    whole_rows.check_marked_total(rows)
    return rows.keep


def _drop_years(rows: RowFilter) -> None:
    """Yearbooks print the whole area's earlier years above its parts."""
    years = [row for row in rows.kept.tolist() if _YEAR.fullmatch(rows.names[row])]
    others = [rows.names[row] for row in rows.kept if row not in years]
    if years and others and not any(name.isdigit() for name in others):
        rows.drop(years, "total", tr("A year's total"))
        message = tr(
            "{file}: the rows {names} are years, and are not counted.", **rows.places(years)
        )
        rows.warn_of_dropped("total_row", message, years)
    elif sum(rows.names[row].endswith("年") for row in years) > 1:
        year = ask_year(rows.table.reading, rows.table.file, [rows.names[row][:4] for row in years])
        rows.drop(
            (row for row in years if year not in rows.names[row]), "unused", tr("Another year")
        )


def _drop_marked_parts(rows: RowFilter) -> None:
    """其中 marks a part of the row above; but the parts of a total are the zones."""
    whole_of_part = {}
    last_unmarked = None
    for row, name in enumerate(rows.names):
        if not _OF_WHICH.match(name):
            last_unmarked = row
        elif last_unmarked is not None and _can_be_part(rows, row, last_unmarked):
            whole_of_part[row] = last_unmarked
    for row, whole in whole_of_part.items():
        if (rows.values[row] > rows.values[whole]).any():
            message = tr(
                "{file}, row {row} ({name}) is marked as a part, but exceeds the row above it.",
                **rows.place(row),
            )
            if not rows.matches_a_total():
                rows.ask_if_part(row, message)
            continue
        rows.drop_parts([row], whole)
        message = tr(
            "{file}, row {row} ({name}) is a part of {whole}, and is not added again.",
            whole=rows.names[whole],
            **rows.place(row),
        )
        rows.warn_of_dropped("part_row", message, [row])


def _can_be_part(rows: RowFilter, row: int, whole: int) -> bool:
    if not (rows.keep[row] and rows.keep[whole]) or rows.is_settled[row]:
        return False
    is_total = np.all(np.abs(rows.ratios_to_the_rest(whole) - 1) <= whole_rows.COUNTY_TOLERANCE)
    return not (rows.kept.size > 2 and is_total)
