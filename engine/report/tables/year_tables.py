"""The tables of two years compared."""

from engine.core.i18n import tr
from engine.core.quantity_keys import GRADE_KEYS, TitleAndUnit, describe, row_title
from engine.report.tables.change_tables import totals_change_table
from engine.report.tables.table import Row, Table, text_column
from engine.summary import ComparisonResult, Summary


def years_name(summary: Summary) -> str:
    """The name of the run's comparison, such as 2015–2023. The run must have one."""
    assert summary.comparison is not None
    first, last = summary.comparison.years
    return f"{first}–{last}"


def years_table(summary: Summary, comparison: ComparisonResult) -> Table:
    """The two years' totals side by side."""
    first, last = comparison.years
    return totals_change_table(
        summary,
        "years",
        tr("{name}: {quantity}", name=years_name(summary), quantity=tr("Totals")),
        headings=(str(first), str(last)),
        before=comparison.earlier.totals,
        after=comparison.later.totals,
    )


def grade_moves_table(comparison: ComparisonResult) -> Table:
    """The transition matrix of erosion grades. It has no rows if erosion is not graded."""
    first, last = comparison.years
    moves_km2 = comparison.grade_moves_km2 or []
    rows: list[Row] = [
        [describe(grade).title, *areas, sum(areas)]
        for grade, areas in zip(GRADE_KEYS, moves_km2, strict=False)
    ]
    column_sums = [sum(column) for column in zip(*moves_km2, strict=True)]
    columns = [
        text_column(tr("Grade in {year}", year=first)),
        *map(describe, GRADE_KEYS),
        TitleAndUnit(tr("Total"), "km²"),
    ]
    note = tr(
        "A row is the grade in {first}, and a column the grade in {last}.", first=first, last=last
    )
    return Table(
        "grade_moves",
        tr("Area moved between erosion grades"),
        columns,
        rows,
        total=[tr("Total"), *column_sums, sum(column_sums)],
        note=note,
    )


def zone_moves_table(summary: Summary, comparison: ComparisonResult, layer: str) -> Table:
    """Each zone's area that moved to a lighter, and to a heavier, erosion grade."""
    moves = comparison.zone_moves.get(layer, {}) if comparison.zone_moves else {}
    zones = [zone for zone in comparison.later.zones[layer] if zone in moves]
    rows: list[Row] = [
        [row_title(zone), moves[zone].better_km2, moves[zone].worse_km2] for zone in zones
    ]
    columns = [
        text_column(summary.layers[layer]),
        TitleAndUnit(tr("To a lighter grade"), "km²"),
        TitleAndUnit(tr("To a heavier grade"), "km²"),
    ]
    better_km2 = sum(move.better_km2 for move in moves.values())
    worse_km2 = sum(move.worse_km2 for move in moves.values())
    return Table(
        f"grade_moves:{layer}",
        tr("Change of grade by {layer}", layer=summary.layers[layer]),
        columns,
        rows,
        total=[tr("Total"), better_km2, worse_km2],
        layer=layer,
        zones=zones,
    )
