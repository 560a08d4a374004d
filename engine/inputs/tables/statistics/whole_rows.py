"""The row of the whole area: marked as the total, or under the county's own name."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import joined, listed, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.statistics.place_levels import Level, usual_level
from engine.inputs.tables.statistics.row_filter import COUNT, ROUNDING, RowFilter

COUNTY_TOLERANCE = 0.03  # a county's row also holds its state farms, and what rounding drops
_NEAR_SUM = (0.97, 1.12)  # of the rest, for a first or last row that no name gives away


def largest_row(rows: RowFilter) -> int | None:
    """The row that has most, if it is not settled and there are enough rows for it to be a total."""
    kept = rows.kept
    if kept.size < 3:
        return None
    shares = rows.values[kept] / rows.values[kept].sum(axis=0).clip(1e-12)
    row = int(kept[shares.sum(axis=1).argmax()])
    return None if rows.is_settled[row] else row


def may_stand_over_levels(rows: RowFilter, row: int) -> bool:
    """Whether the row is about the rest, or the half or third that two or three levels make it."""
    ratios = rows.ratios_to_the_rest(row)
    if _is_named_as_whole(rows, row) and not _has_peers(rows, row) and rows.names[row][-1] != "区":
        return bool(np.all(ratios > 0.3))
    kept, figures = rows.kept, rows.figures
    is_region = any(row in run and len(run) > 1 for run in figures.equal_runs(kept)) or any(
        row in groups and len(groups) > 1 for groups in map(figures.groups, (kept, kept[::-1]))
    )
    may_be_whole = row in kept[[0, -1]] and (rows.levels[row] or 0) <= Level.COUNTY
    is_near = any(_is_near_sum(ratios * levels) for levels in (1, 2, 3))
    return may_be_whole and is_near and not is_region


def is_about_the_rest(rows: RowFilter, row: int) -> bool:
    return bool(np.median(rows.ratios_to_the_rest(row)) > 0.8)


def _is_near_sum(ratios: Array) -> bool:
    return bool(np.all((ratios >= _NEAR_SUM[0]) & (ratios <= _NEAR_SUM[1])))


def _is_named_as_whole(rows: RowFilter, row: int) -> bool:
    """Whether the row is named as a county, or higher, and most others are not."""
    level = rows.levels[row]
    others = [rows.levels[other] for other in rows.kept if other != row]
    return level is not None and level <= Level.COUNTY and 2 * others.count(level) < len(others)


def _has_peers(rows: RowFilter, row: int) -> bool:
    return any(
        rows.names[other][-1:] == rows.names[row][-1:] for other in rows.kept if other != row
    )


def judge_largest_row(rows: RowFilter, row: int) -> None:
    """Leaves the row out if the figures prove it the total, and asks if they suggest it."""
    others = [other for other in rows.kept if other != row]
    ratios = rows.ratios_to_the_rest(row)
    is_named = _is_named_as_whole(rows, row)
    is_exact = bool(np.all(np.abs(ratios - 1) <= (COUNTY_TOLERANCE if is_named else ROUNDING)))
    level = rows.levels[row]
    is_peer = level is not None and level == usual_level([rows.names[other] for other in others])
    is_near = row in rows.kept[[0, -1]] and _is_near_sum(ratios)
    is_beyond_chance = (len(others) > 2 or is_named) and len(ratios) > 1
    if (is_exact and is_beyond_chance and not is_peer) or (is_near and not rows.names[row]):
        rows.drop([row], "total", tr("A total of other rows"))
        message = tr(
            "{file}, row {row} ({name}) is the sum of the other rows, and is not added again.",
            **rows.place(row),
        )
        rows.warn_of_dropped("total_row", message, [row])
    elif rows.matches_a_total():
        return
    elif (
        (is_named and np.median(ratios) > (0.8 if _has_peers(rows, row) else 0.45))
        or (is_exact and not rows.may_be_chance(row, others))
        or (is_near and not is_peer and (len(others) > 3 or is_beyond_chance))
    ):
        message = tr(
            "{file}, row {row} ({name}) is {share:.0%} of the sum of the other rows. Is it their "
            "total?",
            share=float(np.median(ratios)),
            **rows.place(row),
        )
        rows.ask_if_totals([row], message)
    elif is_exact:
        message = tr(
            "{file}, row {row} ({name}) equals the sum of the other rows, and is counted as a "
            "zone.",
            **rows.place(row),
        )
        rows.table.problems.warn("total_row", message, tr("If it is their total, name it 合计."))


def check_marked_total(rows: RowFilter) -> None:
    """Compares the zones with the printed total. Far more than it means that some count twice."""
    totals = [
        row
        for row in np.flatnonzero(rows.is_marked_total)
        if not re.search("小计|subtotal", comparable_text(rows.names[row]))
    ]
    if not totals:
        return
    sums = rows.values[rows.keep].sum(axis=0)
    candidates = [(row, rows.printed[row]) for row in totals]
    candidates.append((totals[0], rows.printed[totals].sum(axis=0)))  # each region has a 合计
    row, printed = min(candidates, key=lambda each: np.nansum(abs(each[1] / sums.clip(1e-12) - 1)))
    differing = [
        f"{header} ({total / own - 1:+.1%})"
        for header, total, own in zip(rows.headers, printed, sums, strict=True)
        if own and abs(total - own) > ROUNDING * own
    ]
    if differing:
        message = tr(
            "{file}: the total in row {row} differs from the sum of the rows, in {columns}.",
            columns=listed(differing),
            **rows.place(row),
        )
        if not _ask_about_excess(rows, printed, sums, message):
            mend = tr("Check for a missing or mistyped row.")
            rows.table.problems.warn("total_mismatch", message, mend)


def _ask_about_excess(rows: RowFilter, total: Array, sums: Array, message: str) -> bool:
    """Asks if one row makes up the excess over the total, or the excess is large."""
    is_given = total > 0
    excess = (sums - total)[is_given]
    if not np.any(excess > ROUNDING * total[is_given]):
        return False
    for row in np.flatnonzero(rows.keep & ~rows.is_settled):
        if np.allclose(rows.values[row][is_given], excess, rtol=0.02):
            question = tr(
                "Without {name} they agree. Is it a part of another row?", name=rows.names[row]
            )
            rows.ask_if_part(int(row), joined(message, question))
            return True
    if not np.any(excess > 0.1 * total[is_given]):
        return False
    mend = tr(
        "Some rows may be parts or totals of others, or a figure mistyped. Leave such rows out by "
        "clicking on them in the sheet, or confirm."
    )
    topic = f"total of {rows.table.body.sheet.name}"
    rows.table.reading.ask("total_mismatch", topic, message, {COUNT: tr("Count all rows")}, mend)
    return True
