"""The tables of two years compared."""

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    GRADE_KEYS,
    Described,
    describe,
    row_title,
)
from engine.report.tables.changes import totals_change_table
from engine.report.tables.table import Cell, Summary, Table, text_column


def years_name(summary: Summary) -> str:
    return "{}–{}".format(*summary["comparison"]["years"])


def years_table(summary: Summary) -> Table:
    found = summary["comparison"]
    sides = {
        str(year): found[side]["totals"]
        for year, side in zip(found["years"], ("earlier", "later"), strict=True)
    }
    title = tr("{name}: {quantity}", name=years_name(summary), quantity=tr("Totals"))
    return totals_change_table(summary, "years", title, sides)


def grade_moves_table(summary: Summary) -> Table:
    found = summary["comparison"]
    moves, (first, last) = found.get("grade_moves_km2", []), found["years"]
    rows: list[list[Cell]] = [
        [describe(key).title, *areas, sum(areas)]
        for key, areas in zip(GRADE_KEYS, moves, strict=False)
    ]
    sums = [sum(column) for column in zip(*moves, strict=True)]
    columns = [
        text_column(tr("Grade in {year}", year=first)),
        *map(describe, GRADE_KEYS),
        Described(tr("Total"), "km²"),
    ]
    note = tr(
        "A row is the grade in {first}, and a column the grade in {last}.", first=first, last=last
    )
    return Table(
        "grade_moves",
        tr("Area moved between erosion grades"),
        columns,
        rows,
        [tr("Total"), *sums, sum(sums)],
        note=note,
    )


def zone_moves_table(summary: Summary, layer: str) -> Table:
    found, keys = summary["comparison"], ("better_km2", "worse_km2")
    moves = found.get("zone_moves", {}).get(layer, {})
    zones = [zone for zone in found["later"]["zones"][layer] if zone in moves]
    rows: list[list[Cell]] = [
        [row_title(zone), *(moves[zone][key] for key in keys)] for zone in zones
    ]
    columns = [
        text_column(summary["layers"][layer]),
        Described(tr("To a lighter grade"), "km²"),
        Described(tr("To a heavier grade"), "km²"),
    ]
    total: list[Cell] = [tr("Total"), *(sum(each[key] for each in moves.values()) for key in keys)]
    title = tr("Change of grade by {layer}", layer=summary["layers"][layer])
    return Table(f"grade_moves:{layer}", title, columns, rows, total, layer, zones)
