"""One set of figures against another: a scenario's and the baseline's, or two years'."""

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    Described,
    describe,
    row_title,
)
from engine.report.tables.table import Cell, Summary, Table, load_keys, text_column

Row = dict[str, float]


def compared_keys(summary: Summary) -> list[str]:
    others = [key for key in ("equivalent_m3", "eroded_km2") if key in summary["totals"]]
    return [*load_keys(summary), *others]


def change(before: Row, after: Row, key: str) -> float | None:
    """Without what rounding alone leaves. None where either side was not computed."""
    if key not in before or key not in after:
        return None
    difference = after[key] - before[key]
    return difference if abs(difference) > 1e-9 * abs(before[key]) else 0.0


def change_percent(before: Row, after: Row, key: str) -> float | None:
    difference = change(before, after, key)
    return 100 * difference / before[key] if difference is not None and before[key] else None


def changed_keys(summary: Summary, before: Row, after: Row) -> list[str]:
    return [key for key in compared_keys(summary) if change(before, after, key)]


def _change_column(key: str, unit: str | None = None) -> Described:
    return Described(
        tr("Change in {quantity}", quantity=describe(key).title), unit or describe(key).unit
    )


def totals_change_table(summary: Summary, id_: str, title: str, sides: dict[str, Row]) -> Table:
    before, after = sides.values()
    rows: list[list[Cell]] = [
        [
            str(describe(key)),
            before.get(key),
            after.get(key),
            change(before, after, key),
            change_percent(before, after, key),
        ]
        for key in compared_keys(summary)
    ]
    columns = [
        *map(text_column, (tr("Quantity"), *sides, tr("Change"))),
        Described(tr("Relative change"), "%"),
    ]
    return Table(id_, title, columns, rows, quantities=list(map(describe, compared_keys(summary))))


def zone_changes_table(
    summary: Summary,
    name: str,
    layer: str,
    before: Summary,
    after: Summary,
    keys: list[str] | None = None,
) -> Table:
    """`before` and `after` each have totals and zones."""
    keys = changed_keys(summary, before["totals"], after["totals"]) if keys is None else keys

    def cells(old: Row, new: Row) -> list[Cell]:
        return [measure(old, new, key) for key in keys for measure in (change, change_percent)]

    old, new = before["zones"][layer], after["zones"].get(layer, {})
    zones = list(old | new)
    rows: list[list[Cell]] = [
        [row_title(zone), *cells(old.get(zone, {}), new.get(zone, {}))] for zone in zones
    ]
    columns = [
        text_column(summary["layers"][layer]),
        *(_change_column(key, unit) for key in keys for unit in (None, "%")),
    ]
    title = tr("{name}: change by {layer}", name=name, layer=summary["layers"][layer])
    total: list[Cell] = [tr("Total"), *cells(before["totals"], after["totals"])]
    return Table(f"changes:{name}:{layer}", title, columns, rows, total, layer, zones)
