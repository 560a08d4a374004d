"""The chapters on what the results rest on: the study area, the data, the methods and their limits."""

from dataclasses import replace
from typing import NamedTuple

from engine.core.i18n import listed, msg, tr
from engine.core.quantity_keys import TitleAndUnit
from engine.report.chapters.chapter_writer import ChapterWriter
from engine.report.tables import basis_tables
from engine.report.tables.table import Row, Table, text_column
from engine.report.text import findings
from engine.report.text.numbers import format_number
from engine.summary import CoefficientRecord, MethodRecord, Summary


class _Opening(NamedTuple):
    """How the section on one model begins."""

    title: str
    text: str
    formula: str


_MODEL_OPENINGS = {
    "erosion": _Opening(
        msg("Soil erosion"),
        msg(
            "Soil loss A, in t/(hm²·a), is the product of these factors; times 100, it is the "
            "modulus in t/(km²·a)."
        ),
        "A = R · K · L · S · C · P",
    ),
    "sediment": _Opening(
        msg("Sediment"),
        msg("Sediment Y is soil loss A times the delivery ratio SDR."),
        "Y = A · SDR",
    ),
    "adsorbed": _Opening(
        msg("Adsorbed load"),
        msg(
            "The adsorbed load M in kg is sediment Y in t, times the soil's content N in g/kg, "
            "times the enrichment ratio E."
        ),
        "M = Y · N · E",
    ),
    "export": _Opening(
        msg("Export load"),
        msg(
            "River entry is the export load times its coefficient. Equivalent load is the export "
            "load over the zone's limit in GB 3838-2002."
        ),
        "",
    ),
}


class BasisWriter(ChapterWriter):
    """Writes the chapters on the study area, the data, the methods and the limits."""

    def study_area(self) -> None:
        summary = self.summary
        report = self.report
        report.chapter(tr("Study area"))
        report.paragraph(summary.description)
        report.paragraph(
            findings.area_sentence(summary),
            findings.zone_count_sentence(summary),
            *findings.terrain_sentences(summary),
            findings.land_use_sentence(summary),
        )
        self.add_map("dem")
        self.add_map("landuse")

    def data(self) -> None:
        report = self.report
        report.chapter(tr("Data"))
        if grid := self.summary.grid:
            report.paragraph(
                tr(
                    "All layers are laid on one grid of {size} m cells in {crs}. Classes are "
                    "resampled by the nearest cell, and quantities bilinearly.",
                    size=format_number(grid.cell_m),
                    crs=grid.crs,
                )
            )
        else:
            report.paragraph(
                tr("The calculation is by the rows of the statistics table, without a grid.")
            )
        report.table(basis_tables.inputs_table(self.summary))
        report.table(basis_tables.tables_read_table(self.summary))

    def methods(self) -> None:
        summary = self.summary
        report = self.report
        report.chapter(tr("Methods"), on_new_page=True)
        for model, opening in _MODEL_OPENINGS.items():
            methods = [
                method
                for method in summary.methods
                if method.key.startswith(f"{model}.") and method.name is not None
            ]
            if not methods:
                continue
            report.section(tr(opening.title))
            report.paragraph(tr(opening.text))
            report.paragraph(opening.formula, style="formula")
            for method in methods:
                self._describe_method(method)
        report.section(tr("Parameters and coefficients"))
        report.table(_brief_parameters_table(summary))
        for table in _coefficient_tables(summary.coefficients):
            report.table(table)
        report.table(
            basis_tables.factors_table(summary), tr("Range of each factor over the assessed area")
        )

    def _describe_method(self, method: MethodRecord) -> None:
        """Adds its name and source, its formulas a line each, and what their symbols mean."""
        report = self.report
        source = tr("Source: {source}.", source=method.source) if method.source else ""
        report.paragraph(tr("{title}: {method}.", title=method.title, method=method.name), source)
        if method.formula:
            for formula in method.formula.split("; "):
                report.paragraph(formula, style="formula")
        if method.symbols:
            report.paragraph(method.symbols)

    def limits(self) -> None:
        report = self.report
        report.chapter(tr("Limits"))
        report.section(tr("Of the methods"))
        report.numbered_list(_limits_of_methods(self.summary))
        report.section(tr("Notices of this run"))
        report.table(basis_tables.notices_table(self.summary))


def _brief_parameters_table(summary: Summary) -> Table:
    """The parameters without the methods and the options that are off. Each step is named once."""
    table = basis_tables.parameters_table(summary)
    rows: list[Row] = []
    previous_step = None
    for step, parameter, value, *rest in table.rows:
        if parameter == tr("Method") or value == tr("No"):
            continue
        rows.append([None if step == previous_step else step, parameter, value, *rest])
        previous_step = step
    return replace(table, rows=rows)


def _coefficient_tables(coefficients: list[CoefficientRecord]) -> list[Table]:
    """A table for each group of items, such as land classes, that have coefficients in common."""
    by_item: dict[str, dict[TitleAndUnit, float]] = {}
    for used in coefficients:
        by_item.setdefault(used.item, {})[TitleAndUnit(used.quantity, used.unit)] = used.value
    tables: list[Table] = []
    for items in _items_sharing_coefficients(by_item):
        columns = list(dict.fromkeys(column for item in items for column in by_item[item]))
        rows: list[Row] = [
            [item, *(by_item[item].get(column) for column in columns)] for item in items
        ]
        title = tr("Values of {quantities}", quantities=listed(column.title for column in columns))
        if any(table.title == title for table in tables):
            title = tr("{title} ({item} and others)", title=title, item=items[0])
        sources = dict.fromkeys(used.source for used in coefficients if used.item in items)
        note = tr("The values are from: {source}.", source=listed(sources, None))
        tables.append(Table("values", title, [text_column(tr("For")), *columns], rows, note=note))
    return tables


def _items_sharing_coefficients(by_item: dict[str, dict[TitleAndUnit, float]]) -> list[list[str]]:
    """Puts each item into the first group in which some item has a coefficient of the same kind."""
    groups: list[list[str]] = []
    for item, values in by_item.items():
        for group in groups:
            if any(values.keys() & by_item[other].keys() for other in group):
                group.append(item)
                break
        else:
            groups.append([item])
    return groups


def _limits_of_methods(summary: Summary) -> list[str]:
    """The caveats that apply to the models that were run."""
    limits = [
        tr(
            "The results are estimates by empirical models. They rank areas and sources "
            "better than they give absolute amounts."
        )
    ]
    if summary.factors:
        limits += [
            tr(
                "Soil loss is sheet and rill erosion by water. Gullies, landslides, banks "
                "and wind are not included."
            ),
            tr("Other defensible methods for R and L can move soil loss severalfold."),
        ]
    if summary.totals.soil_loss_t is not None and summary.totals.sediment_t is not None:
        limits.append(
            tr("The formulas for the delivery and enrichment ratios rest on other regions' data.")
        )
    if summary.sources:
        limits.append(
            tr(
                "Export coefficients from the literature vary widely between regions; local "
                "measurements should replace them."
            )
        )
    limits.append(
        tr(
            "No official standard was at hand in its own text, so no conformity with any is claimed."
        )
    )
    return limits
