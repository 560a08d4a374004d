"""The chapters on what the results rest on: the study area, the data, the methods and their limits."""

from dataclasses import replace

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import (
    LANDUSE_LAYER,
    Described,
    is_added_row,
)
from engine.report.chapters.illustrator import Illustrator
from engine.report.tables import basis_tables
from engine.report.tables.table import Cell, Table, text_column, zone_layers
from engine.report.text import findings as say
from engine.report.text.numbers import plain

_MODEL_OPENINGS = {
    "erosion": (
        msg("Soil erosion"),
        msg(
            "Soil loss A, in t/(hm²·a), is the product of these factors; times 100, it is the "
            "modulus in t/(km²·a)."
        ),
        "A = R · K · L · S · C · P",
    ),
    "sediment": (
        msg("Sediment"),
        msg("Sediment Y is soil loss A times the delivery ratio SDR."),
        "Y = A · SDR",
    ),
    "adsorbed": (
        msg("Adsorbed load"),
        msg(
            "The adsorbed load M in kg is sediment Y in t, times the soil's content N in g/kg, "
            "times the enrichment ratio E."
        ),
        "M = Y · N · E",
    ),
    "export": (
        msg("Export load"),
        msg(
            "River entry is the export load times its coefficient. Equivalent load is the export "
            "load over the zone's limit in GB 3838-2002."
        ),
        "",
    ),
}


class BasisWriter(Illustrator):
    def study_area(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Study area"))
        report.say(summary["description"])
        counts = [
            tr(
                "{layer}: {count}",
                layer=summary["layers"][layer],
                count=sum(not is_added_row(name) for name in summary["zones"][layer]),
            )
            for layer in zone_layers(summary)
        ]
        heights = summary["rasters"].get("dem", {})
        land = {
            name: row | {"area_percent": 100 * row["area_km2"] / self.totals["area_km2"]}
            for name, row in summary["zones"].get(LANDUSE_LAYER, {}).items()
        }
        largest = sorted(
            (name for name in land if not is_added_row(name)),
            key=lambda name: -land[name]["area_km2"],
        )[:3]
        report.say(
            say.area_sentence(summary),
            tr("Results are totalled by these zones: {layers}.", layers=listed(counts))
            if counts
            else "",
            tr(
                "Heights run from {low:.0f} to {high:.0f} m.",
                low=heights["min"],
                high=heights["max"],
            )
            if "min" in heights
            else "",
            tr("The mean slope is {slope}.", slope=say.amount(self.totals, "mean_slope_deg"))
            if "mean_slope_deg" in self.totals
            else "",
            tr(
                "The main land uses are {names}.",
                names=listed(
                    tr("{name} ({share})", name=name, share=say.percent(land[name]["area_percent"]))
                    for name in largest
                ),
            )
            if largest
            else "",
        )
        self.map("dem")
        self.map("landuse")

    def data(self) -> None:
        report, grid = self.report, self.summary.get("grid")
        report.chapter(tr("Data"))
        if grid:
            report.say(
                tr(
                    "All layers are laid on one grid of {size} m cells in {crs}. Classes are "
                    "resampled by the nearest cell, and quantities bilinearly.",
                    size=plain(grid["cell_m"]),
                    crs=grid["crs"],
                )
            )
        else:
            report.say(
                tr("The calculation is by the rows of the statistics table, without a grid.")
            )
        rows: list[list[Cell]] = [
            [each["title"], each["files"], each["about"]] for each in self.summary["inputs"]
        ]
        report.table(
            Table(
                "data",
                tr("Input data"),
                list(map(text_column, (tr("Data"), tr("File"), tr("Remark")))),
                rows,
            )
        )

    def methods(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Methods"), on_new_page=True)
        for model, (title, opening, formula) in _MODEL_OPENINGS.items():
            methods = [
                each
                for each in summary["methods"]
                if each["key"].startswith(f"{model}.") and "name" in each
            ]
            if not methods:
                continue
            report.section(tr(title))
            report.say(tr(opening))
            report.say(formula, style="formula")
            for each in methods:
                source = tr("Source: {source}.", source=each["source"]) if each["source"] else ""
                report.say(
                    tr("{title}: {method}.", title=each["title"], method=each["name"]), source
                )
                for line in filter(None, each["formula"].split("; ")):
                    report.say(line, style="formula")
                report.say(each["symbols"])
        report.section(tr("Parameters and coefficients"))
        parameters = basis_tables.parameters_table(summary)
        rows = [row for row in parameters.rows if row[1] != tr("Method") and row[2] != tr("No")]
        steps = [None if n and row[0] == rows[n - 1][0] else row[0] for n, row in enumerate(rows)]
        report.table(
            replace(
                parameters, rows=[[step, *row[1:]] for step, row in zip(steps, rows, strict=True)]
            )
        )
        self._coefficients()
        report.table(
            basis_tables.factors_table(summary), tr("Range of each factor over the assessed area")
        )

    def _coefficients(self) -> None:
        """One table for each set of items that share their coefficients."""
        by_item: dict[str, dict[tuple[str, str], float]] = {}
        for each in self.summary["coefficients"]:
            by_item.setdefault(each["item"], {})[each["quantity"], each["unit"]] = each["value"]
        groups: list[list[str]] = []
        for item, values in by_item.items():
            group = next(
                (
                    group
                    for group in groups
                    if any(values.keys() & by_item[other].keys() for other in group)
                ),
                None,
            )
            if group is None:
                groups.append([item])
            else:
                group.append(item)
        titles: set[str] = set()
        for group in groups:
            columns = list(dict.fromkeys(column for item in group for column in by_item[item]))
            sources = dict.fromkeys(
                each["source"] for each in self.summary["coefficients"] if each["item"] in group
            )
            rows: list[list[Cell]] = [
                [item, *(by_item[item].get(column) for column in columns)] for item in group
            ]
            title = tr("Values of {quantities}", quantities=listed(name for name, _ in columns))
            title = (
                tr("{title} ({item} and others)", title=title, item=group[0])
                if title in titles
                else title
            )
            titles.add(title)
            note = tr("The values are from: {source}.", source=listed(sources, None))
            self.report.table(
                Table(
                    "values",
                    title,
                    [text_column(tr("For")), *(Described(*column) for column in columns)],
                    rows,
                    note=note,
                )
            )

    def limits(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Limits"))
        report.section(tr("Of the methods"))
        has_erosion, has_export = "soil_loss_t" in self.totals, bool(summary["sources"])
        report.items(
            [
                tr(
                    "The results are estimates by empirical models. They rank areas and sources "
                    "better than they give absolute amounts."
                ),
                tr(
                    "Soil loss is sheet and rill erosion by water. Gullies, landslides, banks "
                    "and wind are not included."
                )
                * bool(summary["factors"]),
                tr("Other defensible methods for R and L can move soil loss severalfold.")
                * bool(summary["factors"]),
                tr(
                    "The formulas for the delivery and enrichment ratios rest on other regions' "
                    "data."
                )
                * (has_erosion and "sediment_t" in self.totals),
                tr(
                    "Export coefficients from the literature vary widely between regions; local "
                    "measurements should replace them."
                )
                * has_export,
                tr(
                    "No official standard was at hand in its own text, so no conformity with any "
                    "is claimed."
                ),
            ]
        )
        report.section(tr("Notices of this run"))
        report.table(basis_tables.notices_table(summary))
