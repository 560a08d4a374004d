"""Changes from the baseline to a scenario, or from one year to another."""

from engine.core.i18n import tr
from engine.core.quantity_keys import TitleAndUnit, describe, row_title
from engine.report.tables.table import Row, Table, load_keys, text_column, text_columns
from engine.summary import Figures, Quantities, Summary

_ROUNDING_ERROR = 1e-9  # as a share of the value


def compared_keys(summary: Summary) -> list[str]:
    """The keys of the quantities whose change is shown."""
    others = [key for key in ("equivalent_m3", "eroded_km2") if key in summary.totals]
    return [*load_keys(summary), *others]


def change(before: Quantities, after: Quantities, key: str) -> float | None:
    """After less before; 0 if that is only rounding error, and None if either is not computed."""
    if key not in before or key not in after:
        return None
    difference = after[key] - before[key]
    return difference if abs(difference) > _ROUNDING_ERROR * abs(before[key]) else 0.0


def change_percent(before: Quantities, after: Quantities, key: str) -> float | None:
    """The change in percent of the value before; None if that is 0 or not computed."""
    difference = change(before, after, key)
    if difference is None or not before[key]:
        return None
    return 100 * difference / before[key]


def changed_keys(summary: Summary, before: Quantities, after: Quantities) -> list[str]:
    """The compared keys whose value does change."""
    return [key for key in compared_keys(summary) if change(before, after, key)]


def totals_change_table(
    summary: Summary,
    table_id: str,
    title: str,
    headings: tuple[str, str],
    before: Quantities,
    after: Quantities,
) -> Table:
    """Each total before and after, under the two `headings`, and its change."""
    keys = compared_keys(summary)
    rows: list[Row] = [
        [str(describe(key)), before.get(key), after.get(key), *_change_cells(before, after, [key])]
        for key in keys
    ]
    columns = [
        *text_columns(tr("Quantity"), *headings, tr("Change")),
        TitleAndUnit(tr("Relative change"), "%"),
    ]
    return Table(table_id, title, columns, rows, quantities=[describe(key) for key in keys])


def zone_changes_table(
    summary: Summary,
    name: str,
    layer: str,
    before: Figures,
    after: Figures,
    keys: list[str] | None = None,
) -> Table:
    """Each zone's change in `keys`; by default, in every quantity whose total changes."""
    if keys is None:
        keys = changed_keys(summary, before.totals, after.totals)
    zones_before = before.zones[layer]
    zones_after = after.zones.get(layer, {})
    zones = list(zones_before | zones_after)
    rows: list[Row] = []
    for zone in zones:
        zone_before = zones_before.get(zone, Quantities())
        zone_after = zones_after.get(zone, Quantities())
        rows.append([row_title(zone), *_change_cells(zone_before, zone_after, keys)])
    columns = [text_column(summary.layers[layer])]
    for quantity in map(describe, keys):
        heading = tr("Change in {quantity}", quantity=quantity.title)
        columns += [TitleAndUnit(heading, quantity.unit), TitleAndUnit(heading, "%")]
    return Table(
        f"changes:{name}:{layer}",
        tr("{name}: change by {layer}", name=name, layer=summary.layers[layer]),
        columns,
        rows,
        total=[tr("Total"), *_change_cells(before.totals, after.totals, keys)],
        layer=layer,
        zones=zones,
    )


def _change_cells(before: Quantities, after: Quantities, keys: list[str]) -> Row:
    """For each key, its change and its change in percent."""
    cells: Row = []
    for key in keys:
        cells += [change(before, after, key), change_percent(before, after, key)]
    return cells
