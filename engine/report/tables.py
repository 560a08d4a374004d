"""The tables of a run, as the window, the workbook and the report all show them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from engine.core.i18n import listed, msg, tr
from engine.core.quantities import (
    FACTOR_TITLES,
    FACTOR_UNITS,
    GRADE_KEYS,
    LANDUSE_LAYER,
    SLOPE_CLASS_KEYS,
    Described,
    describe,
    intensity_key,
    is_load,
    row_title,
    share_key,
)
from engine.core.vocabulary import GROUPS
from engine.project.schema import SOURCE_UNITS

Summary = dict[str, Any]
Cell = str | float | None
LEVELS = {"error": msg("Error"), "warning": msg("Warning"), "info": msg("Note")}
VARIANTS = {
    "both": msg("With α and β"),
    "alpha": msg("With α alone"),
    "beta": msg("With β alone"),
    "neither": msg("With neither"),
}


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    columns: list[Described]
    rows: list[list[Cell]]
    total: list[Cell] | None = None
    layer: str | None = None  # the zone layer whose zones the rows are
    zones: list[str] = field(default_factory=list)  # each row's zone, as summary.json names it
    note: str = ""


def text_column(title: str) -> Described:
    return Described(title, "")


def load_keys(summary: Summary) -> list[str]:
    kinds = ("soil_loss", "sediment", "adsorbed", "export", "combined", "river")
    return [
        key for kind in kinds for key in summary["totals"] if is_load(key) and key.startswith(kind)
    ]


def zone_layers(summary: Summary) -> list[str]:
    return [layer for layer in summary["zones"] if layer != LANDUSE_LAYER]


def headline_keys(summary: Summary) -> list[str]:
    totals = summary["totals"]
    keys = ["area_km2", *(["unassessed_km2"] if totals.get("unassessed_km2") else [])]
    for key in load_keys(summary):
        keys += [
            key,
            intensity_key(key),
            *(["eroded_km2", "conservation_percent"] if key == "soil_loss_t" else []),
        ]
    keys += [key for key in totals if key.startswith("equivalent_")]
    return [key for key in keys if key in totals]


def zone_table(
    summary: Summary, id_: str, title: str, layer: str, keys: Iterable[str], note: str = ""
) -> Table:
    zones, totals = summary["zones"][layer], summary["totals"]
    keys = [key for key in keys if any(key in row for row in zones.values())]
    rows: list[list[Cell]] = [
        [row_title(name), *(row.get(key) for key in keys)] for name, row in zones.items()
    ]
    whole = totals | {
        share_key(key): 100.0 for key in totals if is_load(key) or key == "equivalent_m3"
    }
    total: list[Cell] = [tr("Total"), *(whole.get(key) for key in keys)]
    columns = [text_column(summary["layers"][layer]), *map(describe, keys)]
    return Table(f"{id_}:{layer}", title, columns, rows, total, layer, list(zones), note)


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


def factor_means_table(summary: Summary, layer: str) -> Table:
    keys = [
        *(key for key in summary["totals"] if key.startswith("mean_")),
        "delivery_ratio",
        "alpha",
        "beta",
    ]
    return zone_table(
        summary,
        "factors",
        tr("Mean factors by {layer}", layer=summary["layers"][layer]),
        layer,
        keys,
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
    for found in summary["validation"]:
        variants = {tr(VARIANTS[name]): values for name, values in found["variants"].items()} or {
            tr("As run"): found
        }
        rows += [
            [
                found["name"],
                describe(found["quantity"]).title,
                title,
                found["observed_t"],
                values["simulated_t"],
                values["error_percent"],
            ]
            for title, values in variants.items()
        ]
    columns = [
        *map(text_column, (tr("Observation"), tr("Load"), tr("Model"))),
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


def factors_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [tr(FACTOR_TITLES[name]), values["min"], values["mean"], values["max"], FACTOR_UNITS[name]]
        for name, values in summary["factors"].items()
    ]
    return Table(
        "factor_ranges",
        tr("Factors"),
        list(map(text_column, (tr("Factor"), tr("Least"), tr("Mean"), tr("Greatest"), tr("Unit")))),
        rows,
    )


def parameters_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = []
    for method in summary["methods"]:
        if "name" in method:
            rows.append(
                [
                    method["title"],
                    tr("Method"),
                    method["name"],
                    None,
                    "  ".join(filter(None, (method["formula"], method["source"]))),
                ]
            )
        rows += [
            [
                method["title"],
                each["title"],
                each["value"],
                each["unit"],
                tr("Unchecked") if each["unchecked"] else None,
            ]
            for each in method["parameters"]
        ]
    return Table(
        "parameters",
        tr("Parameters"),
        list(
            map(text_column, (tr("Step"), tr("Parameter"), tr("Value"), tr("Unit"), tr("Remark")))
        ),
        rows,
    )


def coefficients_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [each[key] for key in ("quantity", "item", "value", "unit", "source")]
        for each in summary["coefficients"]
    ]
    return Table(
        "coefficients",
        tr("Coefficients"),
        list(
            map(
                text_column,
                (tr("Coefficient"), tr("For"), tr("Value"), tr("Unit"), tr("Reference")),
            )
        ),
        rows,
    )


def notices_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [tr(LEVELS[each["level"]]), each["message"], each["mend"]] for each in summary["notices"]
    ]
    return Table(
        "notices",
        tr("Notices"),
        list(map(text_column, (tr("Level"), tr("Notice"), tr("Advice")))),
        rows,
    )
