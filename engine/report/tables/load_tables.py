"""Tables of the totals, by zone and by source."""

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    GRADE_KEYS,
    SLOPE_CLASS_KEYS,
    Described,
    describe,
    is_load,
    row_title,
    share_key,
)
from engine.core.vocabulary import GROUPS
from engine.project.schema import SOURCE_UNITS
from engine.report.tables.table import (
    Cell,
    Summary,
    Table,
    headline_keys,
    load_keys,
    text_column,
    zone_table,
)


def totals_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [describe(key).title, summary["totals"][key], describe(key).unit]
        for key in headline_keys(summary)
    ]
    both = any(key.startswith("adsorbed") for key in summary["totals"]) and summary["sources"]
    added = any(key.startswith("combined") for key in summary["totals"])
    note = (
        tr(
            "Export coefficients of total N and P already include what sediment carries: do not "
            "add adsorbed and export loads."
        )
        if both and not added
        else ""
    )
    return Table(
        "totals",
        tr("Totals"),
        list(map(text_column, (tr("Quantity"), tr("Value"), tr("Unit")))),
        rows,
        note=note,
    )


def loads_table(summary: Summary, layer: str) -> Table:
    keys = [
        k
        for key in headline_keys(summary)
        for k in (key, *([share_key(key)] if is_load(key) or key == "equivalent_m3" else []))
    ]
    return zone_table(
        summary, "loads", tr("By {layer}", layer=summary["layers"][layer]), layer, keys
    )


def grades_table(summary: Summary, layer: str) -> Table:
    title = tr("Erosion grades by {layer}", layer=summary["layers"][layer])
    note = tr(
        "Shares are of the eroded area, which is light and worse. Wind erosion is not included "
        "in the conservation rate."
    )
    table = zone_table(
        summary,
        "grades",
        title,
        layer,
        ["area_km2", GRADE_KEYS[0], "eroded_km2", "conservation_percent", *GRADE_KEYS[1:]],
        note,
    )
    table.columns.extend(
        Described(tr("Share of {load}", load=describe(key).title), "%") for key in GRADE_KEYS[1:]
    )
    for cells, row in zip(
        [*table.rows, table.total or []],
        [*summary["zones"][layer].values(), summary["totals"]],
        strict=True,
    ):
        cells.extend(
            100 * row[key] / row["eroded_km2"] if row.get("eroded_km2") else None
            for key in GRADE_KEYS[1:]
        )
    return table


def cropland_table(summary: Summary, layer: str) -> Table:
    return zone_table(
        summary,
        "cropland",
        tr("Cropland by slope and {layer}", layer=summary["layers"][layer]),
        layer,
        SLOPE_CLASS_KEYS,
    )


def sources_table(summary: Summary) -> Table:
    totals = summary["totals"]
    loads = [
        key
        for key in [*load_keys(summary), *(k for k in totals if k.startswith("equivalent_"))]
        if key.startswith(("export", "river", "equivalent"))
    ]
    keys = [
        k
        for key in loads
        for k in (
            key,
            *([share_key(key)] if key.startswith("export") or key == "equivalent_m3" else []),
        )
    ]
    rows: list[list[Cell]] = []
    for source, row in summary["sources"].items():
        info = summary["source_info"][source]
        rows.append(
            [
                info["name"],
                tr(GROUPS[info["group"]]),
                row["quantity"],
                tr(SOURCE_UNITS[info["unit"]]),
                *(row.get(key) for key in keys),
            ]
        )
    columns = [
        *map(text_column, (tr("Source"), tr("Group"), tr("Amount"), tr("Unit"))),
        *map(describe, keys),
    ]
    return Table(
        "sources",
        tr("By source"),
        columns,
        rows,
        [tr("Total"), None, None, None, *(totals.get(key, 100.0) for key in keys)],
    )


def zone_sources_table(summary: Summary, layer: str, key: str) -> Table:
    by_zone, zones = summary["zone_sources"][layer], summary["zones"][layer]
    sources = [source for source, row in summary["sources"].items() if key in row]
    rows: list[list[Cell]] = [
        [
            row_title(name),
            *(by_zone.get(name, {}).get(source, {}).get(key) for source in sources),
            row.get(key),
        ]
        for name, row in zones.items()
    ]
    described = describe(key)
    titles = [*(summary["source_info"][source]["name"] for source in sources), tr("Total")]
    columns = [
        text_column(summary["layers"][layer]),
        *(Described(title, described.unit) for title in titles),
    ]
    total: list[Cell] = [
        tr("Total"),
        *(summary["sources"][source][key] for source in sources),
        summary["totals"][key],
    ]
    title = tr("{load} by {layer} and source", load=described.title, layer=summary["layers"][layer])
    return Table(f"{key}:{layer}", title, columns, rows, total, layer, list(zones))
