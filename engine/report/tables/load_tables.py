"""Tables of the loads: in total, by zone and by source."""

from dataclasses import replace

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    GRADE_KEYS,
    SLOPE_CLASS_KEYS,
    TitleAndUnit,
    describe,
    row_title,
    share_key,
)
from engine.core.vocabulary import GROUPS
from engine.project.schema import SOURCE_UNITS
from engine.report.tables.table import (
    Row,
    Table,
    has_share,
    headline_keys,
    load_keys_of,
    text_column,
    text_columns,
    zone_table,
)
from engine.summary import Quantities, Summary

ERODED_GRADE_KEYS = GRADE_KEYS[1:]  # light and worse


def totals_table(summary: Summary) -> Table:
    rows: list[Row] = [
        [describe(key).title, summary.totals[key], describe(key).unit]
        for key in headline_keys(summary)
    ]
    columns = text_columns(tr("Quantity"), tr("Value"), tr("Unit"))
    return Table("totals", tr("Totals"), columns, rows, note=double_counting_note(summary))


def double_counting_note(summary: Summary) -> str:
    """A warning not to add adsorbed and export loads, if the run has both and they overlap."""
    has_both = load_keys_of(summary, "adsorbed") and summary.sources
    if not has_both or load_keys_of(summary, "combined"):
        return ""
    return tr(
        "Export coefficients of total N and P already include what sediment carries: do not "
        "add adsorbed and export loads."
    )


def loads_table(summary: Summary, layer: str) -> Table:
    """Each zone's main results, and its share of each load."""
    keys = []
    for key in headline_keys(summary):
        keys.append(key)
        if has_share(key):
            keys.append(share_key(key))
    return zone_table(summary, "loads", tr("By {layer}", layer=summary.layers[layer]), layer, keys)


def grades_table(summary: Summary, layer: str) -> Table:
    """Each zone's area in each erosion grade, and each grade's share of the eroded area."""
    title = tr("Erosion grades by {layer}", layer=summary.layers[layer])
    note = tr(
        "Shares are of the eroded area, which is light and worse. Wind erosion is not included "
        "in the conservation rate."
    )
    keys = ["area_km2", "grade_slight_km2", "eroded_km2", "conservation_percent"]
    areas = zone_table(summary, "grades", title, layer, [*keys, *ERODED_GRADE_KEYS], note)
    share_columns = [
        TitleAndUnit(tr("Share of {load}", load=describe(key).title), "%")
        for key in ERODED_GRADE_KEYS
    ]
    rows = [
        row + _grade_shares(quantities)
        for row, quantities in zip(areas.rows, summary.zones[layer].values(), strict=True)
    ]
    total = (areas.total or []) + _grade_shares(summary.totals)
    return replace(areas, columns=areas.columns + share_columns, rows=rows, total=total)


def _grade_shares(quantities: Quantities) -> Row:
    """Each grade's percentage of the eroded area; blanks if nothing is eroded."""
    eroded_km2 = quantities.eroded_km2
    return [100 * quantities[key] / eroded_km2 if eroded_km2 else None for key in ERODED_GRADE_KEYS]


def cropland_table(summary: Summary, layer: str) -> Table:
    """Each zone's cropland by slope class."""
    title = tr("Cropland by slope and {layer}", layer=summary.layers[layer])
    return zone_table(summary, "cropland", title, layer, SLOPE_CLASS_KEYS)


def sources_table(summary: Summary) -> Table:
    """Each source's amount, its export, river and equivalent loads, and its shares."""
    equivalent_keys = [key for key in summary.totals if key.startswith("equivalent_")]
    keys = []
    for key in [*load_keys_of(summary, "export", "river"), *equivalent_keys]:
        keys.append(key)
        if key.startswith("export") or key == "equivalent_m3":
            keys.append(share_key(key))
    rows: list[Row] = []
    for source_id, quantities in summary.sources.items():
        source = summary.source_info[source_id]
        rows.append(
            [
                source.name,
                tr(GROUPS[source.group]),
                quantities.quantity,
                tr(SOURCE_UNITS[source.unit]),
                *(quantities.get(key) for key in keys),
            ]
        )
    columns = text_columns(tr("Source"), tr("Group"), tr("Amount"), tr("Unit"))
    columns += [describe(key) for key in keys]
    totals = [summary.totals.get(key, 100.0) for key in keys]  # only the shares have no total
    total: Row = [tr("Total"), None, None, None, *totals]
    return Table("sources", tr("By source"), columns, rows, total)


def zone_sources_table(summary: Summary, layer: str, key: str) -> Table:
    """One load, with a row for each zone and a column for each source."""
    load = describe(key)
    zones = summary.zones[layer]
    sources = [source for source, quantities in summary.sources.items() if key in quantities]
    rows: list[Row] = []
    for zone, quantities in zones.items():
        by_source = summary.zone_sources[layer].get(zone, {})
        loads = [by_source.get(source, Quantities()).get(key) for source in sources]
        rows.append([row_title(zone), *loads, quantities.get(key)])
    columns = [
        text_column(summary.layers[layer]),
        *(TitleAndUnit(summary.source_info[source].name, load.unit) for source in sources),
        TitleAndUnit(tr("Total"), load.unit),
    ]
    source_totals = [summary.sources[source][key] for source in sources]
    return Table(
        f"{key}:{layer}",
        tr("{load} by {layer} and source", load=load.title, layer=summary.layers[layer]),
        columns,
        rows,
        total=[tr("Total"), *source_totals, summary.totals[key]],
        layer=layer,
        zones=list(zones),
    )
