"""Finds the name of each row, also where townships and villages have a column each."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import PurePath

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.matching import ask_year, year_in
from engine.inputs.tables.layout.blocks import is_total
from engine.inputs.tables.marked_rows import rows_that_do_not_count
from engine.inputs.tables.statistics.place_levels import Level, level_of, usual_level
from engine.inputs.tables.table import Table
from engine.inputs.text.values import (
    cell_text,
    filled_down,
    is_dash,
    is_missing,
    place_text,
    to_number,
)

_DERIVED = re.compile(
    r".{0,6}(平均[值数]?|均值)|平均每.*|(乡镇?|[镇村])均|最[大小高低]值?|.*(比上年|同比|增[长减幅]|比重|占比).*|占.*|上年.*"
    r"|mean|average|(min|max)(imum)?"
)


@dataclass(frozen=True)
class NamedRows:
    """A name with its row of the table; or with its villages' rows, which are added up."""

    name: str
    rows: list[int]
    is_total: bool = False


def has_names(table: Table) -> bool:
    """Without a known header, the names are the first column of text, or else the codes."""
    if "name" not in table:
        spare = [table.position(id_) for id_ in ("zone_code", "year") if id_ in table]
        texts = [n for n in sorted([*table.unused(), *spare]) if _holds_text(table, n)]
        if texts or "zone_code" in table:
            table.take_as("name", texts[0] if texts else table.position("zone_code"))
    return "name" in table


def named_rows(table: Table) -> list[NamedRows]:
    """The table's rows by name. Means, rates of growth and other years are taken out of it."""
    is_derived = [bool(_DERIVED.fullmatch(comparable_text(cell))) for cell in table.cells("name")]
    table.leave_out(is_derived, "unused", tr("Worked out from other rows"))
    table.leave_out(rows_that_do_not_count(table).tolist(), "unused", tr("Left out by your answer"))
    _keep_one_year(table)
    _keep_rural_rows(table)
    names = list(map(place_text, table.cells("name")))
    years = list(map(year_in, names))
    if len(names) > 1 and all(years) and _place_of_sheet(table):
        year = ask_year(table.reading, table.body.sheet.file, years)
        table.leave_out([each != year for each in years], "unused", tr("Another year"))
        names = list(map(place_text, table.cells("name")))
    if len(names) == 1 and level_of(names[0]) is None and (own := _place_of_sheet(table)):
        return [NamedRows(own, [0])]
    if levels := _two_columns_of_names(table, names):
        return _rows_of_two_levels(table, *levels)
    return [
        NamedRows(name, [row], is_total(name) or is_total(first))
        for row, (name, first) in enumerate(zip(names, table.body.column(0), strict=True))
    ]


def _place_of_sheet(table: Table) -> str:
    """The township that a turned table of one column is about, by its sheet's or file's name."""
    sheet = table.body.sheet
    names = (sheet.name, PurePath(sheet.file).stem, re.sub("(?<=[镇乡]).*", "", table.body.title))
    places = [name for name in names if level_of(name) in (Level.TOWNSHIP, Level.VILLAGE)]
    return places[0] if places and table.body.blocks[0].is_turned else ""


def _holds_text(table: Table, position: int) -> bool:
    return any(
        to_number(cell) is None and not is_missing(cell) and not is_dash(cell)
        for cell in table.body.column(position)
    )


def _keep_one_year(table: Table) -> None:
    if "year" not in table or table.position("year") == table.position("name"):
        return
    years = filled_down([year_in(cell_text(cell)) for cell in table.cells("year")])
    names = filled_down(list(map(place_text, table.cells("name"))))
    if len(set(years) - {""}) > 1 and len(set(names)) < len(names):
        year = ask_year(table.reading, table.body.sheet.file, list(filter(None, years)))
        table.set_column(table.position("name"), filled_down(table.cells("name")))
        table.leave_out([each not in (year, "") for each in years], "unused", tr("Another year"))


def _keep_rural_rows(table: Table) -> None:
    """In a table of people, each zone may have rows 城镇 and 乡村 under it."""
    names = [re.sub("^(其中[:：]?|#)|人口$", "", place_text(cell)) for cell in table.cells("name")]
    is_rural = [name in ("乡村", "农村") for name in names]
    amounts = {id_ for id_ in table.matches if table.columns[id_].is_amount}
    if amounts != {"people"} or sum(is_rural) < 2:
        return
    zones = filled_down(["" if name in ("乡村", "农村", "城镇") else name for name in names])
    with_rural = {zone for zone, rural in zip(zones, is_rural, strict=True) if rural}
    table.set_column(table.position("name"), zones)
    is_other = [
        zone in with_rural and not rural for zone, rural in zip(zones, is_rural, strict=True)
    ]
    table.leave_out(is_other, "unused", tr("Only the rural residents count"))
    table.matches["people"] = replace(table.matches["people"], is_reduced=True)


def _two_columns_of_names(table: Table, names: list[str]) -> tuple[int, int] | None:
    """The positions of the upper and the lower names, if the name column alone will not do."""
    position, headers = table.position("name"), table.body.headers
    counts = Counter(name for name in names if not is_total(name))
    if "" not in counts and all(count == 1 for count in counts.values()):
        return None

    def holds_names(n: int) -> bool:
        is_headed_so = not headers[n].labels or table.columns["name"].rank(headers[n]) is not None
        has_level = (
            usual_level(list(filter(None, map(place_text, table.body.column(n))))) is not None
        )
        return (is_headed_so or has_level) and _holds_text(table, n)

    others = [n for n in table.unused() if holds_names(n)]
    if lower := [n for n in others if n > position]:
        return position, lower[0]
    return (others[-1], position) if others else None


def _rows_of_two_levels(table: Table, upper: int, lower: int) -> list[NamedRows]:
    """Villages count by their township. Any other lower rows are the zones themselves."""
    uppers = filled_down(list(map(place_text, table.body.column(upper))))
    lowers = list(map(place_text, table.body.column(lower)))
    are_villages = "村" in table.body.headers[lower].text or (
        usual_level([name for name in lowers if name and not is_total(name)]) == Level.VILLAGE
    )
    is_by_hand = table.matches["name"].is_by_hand
    by_upper = table.position("name") == upper and (are_villages or is_by_hand)
    table.take_as("name", upper if by_upper else lower)
    named = []
    for name, group in groupby(range(len(uppers)), uppers.__getitem__):
        rows = list(group)
        own = [row for row in rows if lowers[row] in ("", name) or is_total(lowers[row])]
        members = [row for row in rows if row not in own]
        are_parts = bool(own) and all(lowers[row].startswith(("其中", "#")) for row in members)
        if is_total(name) or (members and not by_upper and not are_parts):
            named += [NamedRows("小计" if members else name, [row], True) for row in own]
            named += [NamedRows(lowers[row], [row]) for row in members]
        else:
            named += _township(table, name, own, members, lowers)
    return named


def _township(
    table: Table, name: str, own: list[int], villages: list[int], lowers: list[str]
) -> list[NamedRows]:
    """A township by its own row if that has figures, and otherwise by the sum of its villages."""
    positions = [
        table.position(id_) for id_ in table.matches if table.columns[id_].unit is not None
    ]
    filled = [row for row in own if any(cell_text(table.body.rows[row][n]) for n in positions)]
    # A 合计 below the last township may have no name beside it, and is then the county's.
    last = [
        row for row in filled[-1:] if is_total(lowers[row]) and _outweighs(table, row, villages)
    ]
    last = last if villages and last == [len(lowers) - 1] else []
    filled = [row for row in filled if row not in last]
    account, body = table.reading.account, table.body
    villages = _without_subtotals(table, villages)
    nameless = [row for row in filled if not lowers[row] and _is_outweighed(table, row, villages)]
    own, filled = ([row for row in rows if row not in nameless] for rows in (own, filled))
    villages = sorted([*villages, *nameless])
    account.leave_out_rows(body, set(own) - {*filled, *last}, "unused", tr("Has no figures"))
    if filled:
        account.leave_out_rows(body, villages, "unused", tr("Part of {whole}", whole=name))
    named = [NamedRows(name, [row]) for row in filled] or [NamedRows(name, villages or own[:1])]
    return named + [NamedRows(lowers[row], [row], True) for row in last]


def _without_subtotals(table: Table, villages: list[int]) -> list[int]:
    """A third column of names, such as 组, may mark rows that sum the others of their village."""
    rows = table.body.rows
    sums = [row for row in villages if any(is_total(rows[row][n]) for n in table.unused())]
    if len(sums) == len(villages):
        return villages
    table.reading.account.leave_out_rows(table.body, sums, "total", tr("A total of other rows"))
    return [row for row in villages if row not in sums]


def _amounts(table: Table) -> list[Array]:
    return [
        table.printed(table.position(id_)) for id_ in table.matches if table.columns[id_].is_amount
    ]


def _is_outweighed(table: Table, row: int, villages: list[int]) -> bool:
    """Whether the row has too little to be the villages' township, and so is one of them."""
    columns = _amounts(table)
    return bool(columns) and all(
        values[row] < 0.95 * np.nansum(values[villages]) for values in columns
    )


def _outweighs(table: Table, row: int, villages: list[int]) -> bool:
    """Whether the row is far more than the villages together, in every column that adds up."""
    return all(not values[row] <= 1.2 * np.nansum(values[villages]) for values in _amounts(table))
