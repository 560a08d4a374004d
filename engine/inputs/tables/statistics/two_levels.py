"""Counts one level where a table has two: regions and townships, or townships and villages."""

from collections.abc import Mapping

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.inputs.tables.statistics.place_levels import Level, usual_level
from engine.inputs.tables.statistics.row_filter import (
    COUNT,
    LEAVE_OUT,
    TELLING_DIGITS,
    RowFilter,
    Rows,
)
from engine.project.input_schema import StatisticsInput

_LOWER = "lower rows"
_MOST_ROWS_SEARCHED = 150  # for the sum of a run anywhere; among more rows it is chance


def keep_one_level(rows: RowFilter) -> None:
    """Goes by the sums where they are exact, and else by the names."""
    _drop_regions_that_stand_apart(rows)
    if groups := _groups(rows):
        _drop_one_level_of_groups(rows, groups)
        _drop_regions_that_stand_apart(rows)
    if not rows.matches_a_total():
        _ask_about_lower_rows(rows)
        _ask_about_higher_rows(rows)
        _ask_about_sums_elsewhere(rows)


def _drop_sums(rows: RowFilter, sums: Rows) -> None:
    rows.drop(sums, "total", tr("A total of other rows"))
    message = tr(
        "{file}: the rows {names} are sums of other rows, and are not added again.",
        **rows.places(sums),
    )
    rows.warn_of_dropped("total_row", message, sums)


def _ask_if_regions(rows: RowFilter, regions: Rows) -> None:
    message = tr(
        "{file}: the rows {names} add up to as much as all the other rows. Are they their totals?",
        **rows.places(regions),
    )
    rows.ask_if_totals(regions, message)


def _drop_regions_that_stand_apart(rows: RowFilter) -> None:
    """Regions may stand together, above or below all the townships that they divide."""
    runs = sorted(rows.figures.equal_runs(rows.kept) if rows.kept.size > 4 else [], key=len)
    if not runs or 1.5 * len(runs[-2]) > len(runs[-1]):
        return
    regions = sorted(np.concatenate(runs[:-1]).tolist())
    if len(regions) < 2 or rows.is_settled[regions].any() or rows.matches_a_total():
        return
    is_telling = len(rows.headers) > 1 and rows.figures.telling_digits(regions[0]) >= TELLING_DIGITS
    region_levels = {rows.levels[row] for row in regions}
    if is_telling or rows.matches_a_total(without=regions):
        _drop_sums(rows, regions)
    elif None in region_levels or region_levels != {rows.levels[runs[-1][0]]}:
        _ask_if_regions(rows, regions)


def _groups(rows: RowFilter) -> dict[int, Array]:
    """Rows that are the sum of those right below them; or else of those right above."""
    kept = rows.kept
    groups = max(rows.figures.groups(kept), rows.figures.groups(kept[::-1]), key=len)
    return {
        head: parts
        for head, parts in sorted(groups.items())
        if not rows.is_settled[[head, *parts]].any()
    }


def _drop_one_level_of_groups(rows: RowFilter, groups: dict[int, Array]) -> None:
    """The upper rows count, unless the project, the polygons or other tables go by the lower."""
    parts = np.concatenate(list(groups.values()))
    is_beyond_chance = len(groups) > 1 and len(rows.headers) > 1
    is_shown_by_total = rows.matches_a_total(without=parts) and not rows.matches_a_total()
    if not (is_beyond_chance or (len(groups) > 1 and is_shown_by_total)):
        _ask_about_groups(rows, groups)
        return
    are_parts_elsewhere = any(rows.names[row] in rows.names_elsewhere for row in parts)
    are_townships = usual_level([rows.names[row] for row in groups]) == Level.TOWNSHIP
    are_heads_elsewhere = all(rows.names[row] in rows.names_elsewhere for row in groups)
    options = rows.table.reading.options
    are_parts_preferred = (
        isinstance(options, StatisticsInput)
        and options.prefer_townships
        and usual_level([rows.names[row] for row in parts]) == Level.TOWNSHIP
    )
    if (are_parts_elsewhere or are_parts_preferred) and not (are_townships or are_heads_elsewhere):
        _drop_sums(rows, list(groups))
        return
    for head, own in groups.items():
        rows.drop_parts(own, head)
    message = tr(
        "{file}: {names} are the zones. The rows under them add up to those, and are not added again.",
        **rows.places(groups),
    )
    fix = rows.fix(tr("Count only the lower rows"), groups, are_counted=False)
    rows.table.problems.warn("part_row", message, "", fix)
    if len(regions := _groups(rows)) > 1:  # a third level, above the townships
        _drop_sums(rows, list(regions))


def _ask_about_groups(rows: RowFilter, groups: dict[int, Array]) -> None:
    """One such group may be chance, and so may several in a single column."""
    if rows.matches_a_total():
        return
    covered = sum(1 + len(parts) for parts in groups.values())
    is_throughout = len(groups) > 1 and covered >= rows.kept.size - 1
    doubted = {
        head: parts
        for head, parts in groups.items()
        if is_throughout or not rows.may_be_chance(head, parts)
    }
    if doubted:
        message = tr(
            "{file}: each of {names} is the sum of the rows next to it. Are those its parts?",
            **rows.places(doubted),
        )
        _ask_which_level(rows, doubted, message)
    elif len(rows.headers) > 1:
        message = tr(
            "{file}: the rows under {names} add up to it, and all are counted as zones.",
            **rows.places(groups),
        )
        rows.table.problems.warn("part_row", message, tr("Keep the rows of one level only."))


def _ask_which_level(rows: RowFilter, groups: Mapping[int, Rows], message: str) -> None:
    answers = {
        LEAVE_OUT: tr("Count only {names}", names=listed((rows.names[row] for row in groups), 2)),
        _LOWER: tr("Count only the lower rows"),
        COUNT: tr("Count all rows"),
    }
    if (
        usual_level([rows.names[row] for parts in groups.values() for row in parts])
        == Level.TOWNSHIP
    ):
        answers = {_LOWER: answers[_LOWER], **answers}
    answer = rows.ask("part_row", groups, message, answers)
    for head, parts in groups.items():
        if answer == LEAVE_OUT:
            rows.drop_parts(parts, head)
        elif answer == _LOWER:
            rows.drop([head], "total", tr("A total of other rows"))


def _ask_about_lower_rows(rows: RowFilter) -> None:
    """Names may show two levels where the figures do not add up, as when villages are missing."""
    for in_order in (rows.kept.tolist(), rows.kept.tolist()[::-1]):
        groups = {}
        start = 0
        while start < len(in_order):
            head, parts = in_order[start], _lower_rows_after(rows, in_order, start)
            if parts and not rows.is_settled[head] and _can_hold(rows, head, parts):
                groups[head] = parts
                start += len(parts)
            start += 1
        if groups:
            message = tr(
                "{file}: next to {names} stand rows of a lower level. Are those its parts?",
                **rows.places(groups),
            )
            _ask_which_level(rows, groups, message)
            return


def _lower_rows_after(rows: RowFilter, in_order: list[int], start: int) -> list[int]:
    """The rows after one that are of a lower level, by their names or by being indented."""
    head = in_order[start]
    level = rows.levels[head]
    parts = []
    for row in in_order[start + 1 :]:
        own = rows.levels[row]
        is_indented = rows.indent(row) > rows.indent(head) and (own is None or own != level)
        if not is_indented and (level is None or own is None or own <= level):
            break
        parts.append(row)
    return parts


def _can_hold(rows: RowFilter, head: int, parts: list[int]) -> bool:
    """Some villages may be listed under their township; other parts make up most of the whole."""
    is_given = rows.values[head] > 0
    shares = rows.values[parts].sum(axis=0)[is_given] / rows.values[head][is_given]
    are_villages = all(rows.levels[row] == Level.VILLAGE for row in parts) and parts[0] > head
    is_most = len(parts) > 1 and bool(np.all(shares > 0.6))
    return bool(shares.size) and bool(np.all(shares < 1.05)) and (are_villages or is_most)


def _ask_about_higher_rows(rows: RowFilter) -> None:
    """Rows that are named unlike most, and together are about as much as those."""
    kept = rows.kept.tolist()
    usual = usual_level([rows.names[row] for row in kept])
    if usual is None:
        return
    unlike = [row for row in kept if rows.levels[row] != usual and not rows.is_settled[row]]
    higher = [row for row in unlike if (rows.levels[row] or usual) < usual]
    usual_sums = rows.values[[row for row in kept if row not in unlike]].sum(axis=0).clip(1e-12)
    for regions in (higher, unlike):
        shares = rows.values[regions].sum(axis=0) / usual_sums
        if len(regions) > 1 and np.all((shares > 0.95) & (shares < 1.15)):
            _ask_if_regions(rows, regions)
            return


def _ask_about_sums_elsewhere(rows: RowFilter) -> None:
    """A region's row may stand anywhere, apart from the townships that it sums."""
    if len(rows.headers) < 2 or not 3 < rows.kept.size <= _MOST_ROWS_SEARCHED:
        return
    heads = [
        head
        for head, parts in rows.figures.sums_of_any_run(rows.kept).items()
        if len(parts) < rows.kept.size - 1
        and rows.figures.telling_digits(head) >= TELLING_DIGITS
        and not rows.may_be_chance(head, parts)
        and np.allclose(rows.values[parts].sum(axis=0), rows.values[head], rtol=1e-4)
    ]
    if heads:
        message = tr(
            "{file}: each of {names} is the sum of some other rows. Is it their total?",
            **rows.places(heads),
        )
        rows.ask_if_totals(heads, message)
