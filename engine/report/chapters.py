"""The report's chapters, in order."""

from dataclasses import replace

from engine.core.i18n import joined, listed, msg, tr
from engine.core.quantities import (
    GRADE_KEYS,
    LANDUSE_LAYER,
    SLOPE_CLASS_KEYS,
    Described,
    describe,
    intensity_key,
    is_added_row,
    share_key,
)
from engine.core.vocabulary import GROUPS
from engine.report import decision_findings as decided
from engine.report import findings as say
from engine.report import tables
from engine.report.blocks import Report
from engine.report.decision_chapters import DecisionWriter
from engine.report.illustrator import Illustrator, only_columns
from engine.report.numbers import magnitude, plain, scalable
from engine.report.tables import Cell, Summary, Table, text_column, zone_layers
from engine.results.maps import read_shapes
from engine.results.reader import Results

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


def _cover(summary: Summary) -> Report:
    kinds = (
        bool(say.keys_of(summary, "soil_loss")),
        bool(say.keys_of(summary, "adsorbed", "export")),
    )
    titles = {
        (True, True): msg("Report on soil erosion and non-point-source loads"),
        (True, False): msg("Report on soil erosion"),
        (False, True): msg("Report on non-point-source loads"),
    }
    year, month, day = map(int, summary["created"][:10].split("-"))
    lines = [
        tr("Organisation: {name}", name=summary["organisation"] or "_" * 24),
        tr("Prepared by: {line}", line="_" * 24),
        tr("Reviewed by: {line}", line="_" * 24),
        tr("{year}-{month}-{day}", year=year, month=month, day=day),
    ]
    return Report(summary["name"], tr(titles[kinds]), lines)


class _Writer(Illustrator):
    def by_zone(self, layer: str, title: str, keys: list[str], note: str = "") -> None:
        table = tables.zone_table(
            self.summary,
            "",
            tr("{quantity} by {layer}", quantity=title, layer=self.summary["layers"][layer]),
            layer,
            keys,
            note,
        )
        if any(key in self.totals for key in keys if key != "area_km2"):
            self.report.table(replace(table, rows=[row for row in table.rows if any(row[1:])]))

    def findings(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Summary of findings"))
        warnings = sum(notice["level"] == "warning" for notice in summary["notices"])
        groups = [
            [say.area_sentence(summary), *say.erosion_sentences(summary)],
            say.sediment_sentences(summary),
            say.export_sentences(summary),
            say.source_sentences(summary),
            [
                sentence
                for key in say.main_keys(summary)
                for sentence in say.key_area_sentences(summary, key)
            ],
            [
                say.validation_sentence(summary)
                or tr("The results have not been checked against observed loads.")
            ],
            decided.years_sentences(summary),
            decided.interval_sentences(summary),
            decided.scenario_sentences(summary),
            decided.plan_sentences(summary)[:2],
            [
                tr(
                    "{count} warning(s) about the data and parameters bear on these figures: see "
                    "the last chapter.",
                    count=warnings,
                )
                if warnings
                else ""
            ],
        ]
        report.items([joined(*group) for group in groups])
        rows: list[list[Cell]] = []
        for key in tables.headline_keys(summary):
            described, value = describe(key), self.totals[key]
            size, word = magnitude(value) if scalable(described.unit) else (1.0, "")
            rows += (
                []
                if key.endswith("_kg_hm2")
                else [[described.title, value / size, word + described.unit]]
            )
        report.table(replace(tables.totals_table(summary), rows=rows), tr("Main results"))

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
        parameters = tables.parameters_table(summary)
        rows = [row for row in parameters.rows if row[1] != tr("Method") and row[2] != tr("No")]
        steps = [None if n and row[0] == rows[n - 1][0] else row[0] for n, row in enumerate(rows)]
        report.table(
            replace(
                parameters, rows=[[step, *row[1:]] for step, row in zip(steps, rows, strict=True)]
            )
        )
        self._coefficients()
        report.table(
            tables.factors_table(summary), tr("Range of each factor over the assessed area")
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
        for group in groups:
            columns = list(dict.fromkeys(column for item in group for column in by_item[item]))
            sources = dict.fromkeys(
                each["source"] for each in self.summary["coefficients"] if each["item"] in group
            )
            rows: list[list[Cell]] = [
                [item, *(by_item[item].get(column) for column in columns)] for item in group
            ]
            title = tr("Values of {quantities}", quantities=listed(name for name, _ in columns))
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

    def results_overall(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Results"), on_new_page=True)
        report.section(tr("Soil erosion"))
        report.say(*say.erosion_sentences(summary))
        self.map("grade" if "grade" in summary["rasters"] else "soil_loss")
        report.section(tr("Sediment and adsorbed loads"))
        report.say(*say.sediment_sentences(summary))
        for key in say.keys_of(summary, "adsorbed")[:1] or say.keys_of(summary, "sediment"):
            self.map(key.removesuffix("_t"))
        report.section(tr("Export loads and their sources"))
        report.say(*say.export_sentences(summary))
        report.say(*say.source_sentences(summary), tables.totals_table(summary).note)
        sources = tables.sources_table(summary)
        shown = {
            str(describe(k))
            for key in [*say.keys_of(summary, "export")[:2], "equivalent_m3"]
            for k in (key, share_key(key))
        }
        report.table(
            only_columns(
                sources,
                [n for n, column in enumerate(sources.columns) if not n or str(column) in shown],
            ),
            tr("Export loads by source"),
        )
        self.chart("shares")
        for key in say.keys_of(summary, "export")[:1]:
            self.map(key.removesuffix("_t"))

    def results_by(self, layer: str) -> None:
        summary, report = self.summary, self.report
        report.section(tr("By {layer}", layer=summary["layers"][layer]))
        main = say.main_keys(summary)
        report.say(*say.zone_sentences(summary, layer, main))
        self.by_zone(
            layer,
            tr("Soil loss and sediment"),
            [
                "area_km2",
                "soil_loss_t",
                "erosion_modulus_t_km2",
                "soil_loss_percent",
                "delivery_ratio",
                "sediment_t",
            ],
        )
        is_first = layer in (*zone_layers(summary)[:1], LANDUSE_LAYER)
        if is_first:
            self.by_zone(
                layer,
                tr("Eroded area"),
                ["eroded_km2", *GRADE_KEYS[1:], "conservation_percent"],
                tr("Wind erosion is not included in the conservation rate."),
            )
        if is_first and layer != LANDUSE_LAYER:
            self.chart("grades", "eroded_km2", layer)
            self.by_zone(layer, tr("Cropland by slope"), list(SLOPE_CLASS_KEYS))
        for kind, title in (("adsorbed", tr("Adsorbed load")), ("export", tr("Export load"))):
            keys = say.keys_of(summary, kind)
            for start in range(0, len(keys), 2):
                self.by_zone(
                    layer,
                    title,
                    [
                        k
                        for key in keys[start : start + 2]
                        for k in (key, intensity_key(key), share_key(key))
                    ],
                )
        if is_first and layer != LANDUSE_LAYER:
            rest = [
                *say.keys_of(summary, "river"),
                *(
                    key
                    for key in self.totals
                    if key.startswith("equivalent") and key.endswith("_m3")
                ),
            ]
            self.by_zone(
                layer,
                tr("River entry and equivalent load")
                if say.keys_of(summary, "river")
                else tr("Equivalent load"),
                rest[:7],
            )
            for key in say.keys_of(summary, "export")[:2]:
                self.chart("stacked", key, layer)
        self.chart("intensity", main[0], layer)
        self.map(intensity_key(main[0]), layer)

    def key_areas(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Key source areas"), on_new_page=True)
        report.section(tr("Where half of the load comes from"))
        for key in say.main_keys(summary):
            report.say(*say.key_area_sentences(summary, key))
        areas = tables.key_areas_table(summary)
        shown = {
            describe(key).title for key in say.keys_of(summary, "soil_loss", "adsorbed", "export")
        }
        areas = replace(areas, rows=[row for row in areas.rows if row[0] in shown])
        report.table(
            only_columns(
                areas, [n for n in range(len(areas.columns)) if any(row[n] for row in areas.rows)]
            )
        )
        self.chart("curve")
        if found := summary["types"]:
            report.section(tr("Pollution types"))
            report.items(
                [
                    tr("{title}: {method}.", title=each["name"], method=listed(each["zones"], 20))
                    for each in found["types"]
                ]
            )
            report.table(tables.types_table(summary))
            self.map("types", found["layer"])

    def validation(self) -> None:
        self.report.chapter(tr("Validation"))
        if self.summary.get("calibration"):
            self.report.section(tr("Simulated and observed loads"))
        self.report.say(say.validation_sentence(self.summary))
        self.report.table(tables.validation_table(self.summary), tr("Simulated and observed loads"))

    def measures(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Suggested measures"))
        if self.totals.get("eroded_km2", self.totals.get("soil_loss_t")):
            report.section(tr("Soil erosion"))
            steep = self.totals.get(SLOPE_CLASS_KEYS[-1])
            first = [
                summary["key_areas"]["soil_loss_t"]["zones"][layer]["by_load"]
                for layer in zone_layers(summary)[:1]
            ]
            report.say(
                tr("Begin with {names}.", names=listed(first[0][:3]))
                if first and len(first[0]) > 3
                else "",
                tr(
                    "There is {area} of cropland steeper than 25°.",
                    area=say.amount(self.totals, SLOPE_CLASS_KEYS[-1]),
                )
                if steep
                else "",
            )
            report.items(say.measures("erosion"))
        for group, share in say.leading_groups(summary).items():
            report.section(tr(GROUPS[group]))
            zones = say.group_zones(summary, group)
            report.say(
                tr(
                    "These sources give up to {share} of a pollutant's export load.",
                    share=say.percent(share),
                ),
                tr("Begin with {names}.", names=zones) if zones else "",
            )
            report.items(say.measures(group))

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
        report.table(tables.notices_table(summary))


def compose(results: Results) -> Report:
    parts = results, read_shapes(results), _cover(results.summary)
    writer, decisions = _Writer(*parts), DecisionWriter(*parts)
    for chapter in (
        writer.findings,
        writer.study_area,
        writer.data,
        writer.methods,
        writer.results_overall,
    ):
        chapter()
    for layer in results.summary["zones"]:
        writer.results_by(layer)
    for chapter in (
        writer.key_areas,
        decisions.two_years,
        writer.validation,
        decisions.calibration,
        decisions.uncertainty,
        decisions.scenarios,
        decisions.plan,
        writer.measures,
        writer.limits,
    ):
        chapter()
    writer.report.finish_section()
    return writer.report
