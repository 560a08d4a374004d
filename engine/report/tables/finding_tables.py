"""Tables of what is found from the totals: ranks, key areas, types and errors."""

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import (
    Described,
    describe,
    intensity_key,
    row_title,
)
from engine.core.vocabulary import GROUPS
from engine.report.tables.table import Cell, Summary, Table, load_keys, text_column

VARIANTS = {
    "both": msg("With α and β"),
    "alpha": msg("With α alone"),
    "beta": msg("With β alone"),
    "neither": msg("With neither"),
}


def ranks_table(summary: Summary, layer: str) -> Table:
    zones, columns = list(summary["zones"][layer]), [text_column(summary["layers"][layer])]
    rows: list[list[Cell]] = [[row_title(name)] for name in zones]
    for key in load_keys(summary):
        for order, title in (
            ("by_load", describe(key).title),
            ("by_intensity", describe(intensity_key(key)).title),
        ):
            places = {
                name: place
                for place, name in enumerate(summary["key_areas"][key]["zones"][layer][order], 1)
            }
            if places and not key.startswith("river"):
                columns.append(text_column(tr("Rank in {quantity}", quantity=title)))
                for cells, name in zip(rows, zones, strict=True):
                    cells.append(places.get(name))
    return Table(
        f"ranks:{layer}",
        tr("Ranks of {layer}", layer=summary["layers"][layer]),
        columns,
        rows,
        None,
        layer,
        zones,
    )


def key_areas_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = []
    area_km2 = summary["totals"].get("area_km2")
    for key in load_keys(summary):
        found, title = summary["key_areas"][key], describe(key).title
        if cells := found.get("cells"):
            rows.append(
                [
                    title,
                    tr("Grid cells"),
                    cells["half_area_km2"],
                    cells["half_area_percent"],
                    50.0,
                    None,
                ]
            )
        for layer, ranked in found["zones"].items():
            if ranked["half"]:
                area = ranked.get("half_area_km2")
                rows.append(
                    [
                        title,
                        summary["layers"][layer],
                        area,
                        area and 100 * area / area_km2,
                        ranked["half_load_percent"],
                        listed(ranked["half"], 30),
                    ]
                )
    columns = [
        text_column(tr("Load")),
        text_column(tr("Taken by")),
        Described(tr("Area"), "km²"),
        Described(tr("Share of area"), "%"),
        Described(tr("Share of load"), "%"),
        text_column(tr("Zones")),
    ]
    note = tr(
        "The land that yields half of each load, taking the most intense first; without areas, "
        "the largest loads first."
    )
    return Table("key_areas", tr("Key source areas"), columns, rows, note=note)


def types_table(summary: Summary) -> Table:
    found = summary["types"]
    members = [
        (zone, number, each["name"])
        for number, each in enumerate(found["types"], 1)
        for zone in each["zones"]
    ]
    rows: list[list[Cell]] = [
        [zone, number, name, *found["percent"][zone].values()] for zone, number, name in members
    ]
    shares = [
        Described(tr("Share of {load}", load=tr(GROUPS[group])), "%")
        for group in found["types"][0]["percent"]
    ]
    columns = [
        *map(text_column, (summary["layers"][found["layer"]], tr("Type"), tr("Name"))),
        *shares,
    ]
    note = tr(
        "By k-means on the shares of equivalent load; the sum of squares is {value:.2f}.",
        value=found["sum_of_squares"],
    )
    return Table(
        "types",
        tr("Pollution types"),
        columns,
        rows,
        None,
        found["layer"],
        [zone for zone, _, _ in members],
        note,
    )


def validation_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = []
    areas = ["area_km2"] * any("area_km2" in found for found in summary["validation"])
    for found in summary["validation"]:
        variants = {tr(VARIANTS[name]): values for name, values in found["variants"].items()} or {
            tr("As run"): found
        }
        rows += [
            [
                found["name"],
                *map(found.get, areas),
                describe(found["quantity"]).title,
                title,
                found["observed_t"],
                values["simulated_t"],
                values["error_percent"],
            ]
            for title, values in variants.items()
        ]
    columns = [
        text_column(tr("Observation")),
        *map(describe, areas),
        *map(text_column, (tr("Load"), tr("Model"))),
        Described(tr("Observed"), "t/a"),
        Described(tr("Simulated"), "t/a"),
        Described(tr("Relative error"), "%"),
    ]
    return Table(
        "validation",
        tr("Validation"),
        columns,
        rows,
        note=tr("Relative error = (simulated − observed) / observed."),
    )
