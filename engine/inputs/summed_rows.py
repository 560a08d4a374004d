"""Rows of the statistics that would count land or heads twice: totals, and parts of another row."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.vocabulary import squeezed
from engine.inputs.layout import is_total
from engine.inputs.tables import Table

ROUNDING = 0.005
_OF_WHICH = re.compile(r"其中[:：]?|of ?which:? ?|[#＃]", re.IGNORECASE)


def zone_rows(table: Table, names: list[str], additive: dict[str, Array]) -> Array:
    """Which rows are zones."""
    marked = np.array(
        [
            any(map(is_total, [name, row[0]]))
            for name, row in zip(names, table.body.rows, strict=True)
        ]
    )
    keep = ~marked & ~_parts(table, names, additive, marked)
    _drop_totals(table, names, additive, marked, keep)
    return keep


def without_of_which(name: str) -> str:
    found = _OF_WHICH.match(name)
    return name[found.end() :] if found and name[0] not in "#＃" else name


def _parts(table: Table, names: list[str], additive: dict[str, Array], totals: Array) -> Array:
    """其中 marks a part of the row above; but the parts of a total are the zones."""
    parts, above = np.zeros(len(names), bool), 0
    for row, name in enumerate(names):
        if not (row and _OF_WHICH.match(name)):
            above = row
        elif not (totals[above] or totals[row] or _OF_WHICH.match(names[above])):
            fits = not any(column[row] > column[above] for column in additive.values())
            others = np.flatnonzero(~totals)
            is_sum = others.size > 2 and _is_sum_of_the_rest(additive, others, above)
            parts[row] = fits and bool(additive) and not is_sum
        if parts[row]:
            message = tr(
                "{file}, row {row} ({name}) is a part of {whole}, and is not added again.",
                file=table.file,
                row=table.body.lines[row],
                name=name,
                whole=names[above],
            )
            mend = tr("To count it as a zone, take away its mark, and its figures from that row.")
            table.problems.warn("part_row", message, mend)
    return parts


def _is_sum_of_the_rest(additive: dict[str, Array], rows: Array, row: int) -> bool:
    shares = [
        column[row] / total
        for column in additive.values()
        if (total := np.nansum(column[rows])) > 0
    ]
    return bool(shares) and all(abs(2 * share - 1) < ROUNDING / 5 for share in shares)


def _drop_totals(
    table: Table, names: list[str], additive: dict[str, Array], marked: Array, keep: Array
) -> None:
    """Total rows are checked against the sum, and never added."""
    sums = {id_: np.nansum(column[keep]) for id_, column in additive.items()}
    for row in np.flatnonzero(marked):
        off = [
            f"{table.header(id_).text} ({column[row] / sums[id_] - 1:+.1%})"
            for id_, column in additive.items()
            if sums[id_] and abs(column[row] - sums[id_]) > ROUNDING * sums[id_]
        ]
        if off and not re.search("小计|subtotal", squeezed(names[row])):
            message = tr(
                "{file}: the total in row {row} differs from the sum of the rows, in {columns}.",
                file=table.file,
                row=table.body.lines[row],
                columns=listed(off),
            )
            table.problems.warn(
                "total_mismatch", message, tr("Check for a missing or mistyped row.")
            )
    # A county's own row above its townships is a total too, though nothing marks it.
    telling = [id_ for id_ in additive if sums[id_] > 0]
    rows = np.flatnonzero(keep)
    if rows.size > 2:
        for row in (rows[0], rows[-1]):
            if _is_sum_of_the_rest(additive, rows, row):
                _unmarked_total(
                    table, names[row], keep, row, certain=len(telling) > 1 and rows.size > 3
                )


def _unmarked_total(table: Table, name: str, keep: Array, row: int, certain: bool) -> None:
    place = {"file": table.file, "row": table.body.lines[row], "name": name}
    if certain or not name:
        keep[row] = False
        message = tr(
            "{file}, row {row} ({name}) is the sum of the other rows, and is not added again.",
            **place,
        )
        table.problems.warn("total_row", message)
    else:
        message = tr(
            "{file}, row {row} ({name}) equals the sum of the other rows, and is counted as a "
            "zone.",
            **place,
        )
        table.problems.warn("total_row", message, tr("If it is their total, name it 合计."))
