"""The chapters that sum up the findings and suggest measures."""

from dataclasses import replace

from engine.core.i18n import joined, tr
from engine.core.quantity_keys import describe
from engine.core.vocabulary import GROUPS
from engine.report.chapters.chapter_writer import ChapterWriter
from engine.report.tables import load_tables
from engine.report.tables.table import Row, Table, headline_keys
from engine.report.text import advice, decision_findings, findings
from engine.report.text.numbers import magnitude_in
from engine.summary import Summary


class ConclusionWriter(ChapterWriter):
    """Writes the opening summary of findings, and the suggested measures."""

    def summary_of_findings(self) -> None:
        summary = self.summary
        self.report.chapter(tr("Summary of findings"))
        key_areas = []
        for key in findings.main_load_keys(summary):
            key_areas += findings.key_area_sentences(summary, key)
        not_validated = tr("The results have not been checked against observed loads.")
        self.report.numbered_list(
            [
                joined(findings.area_sentence(summary), *findings.erosion_sentences(summary)),
                joined(*findings.sediment_sentences(summary)),
                joined(*findings.export_sentences(summary)),
                joined(*findings.source_sentences(summary)),
                joined(*key_areas),
                findings.validation_sentence(summary) or not_validated,
                joined(*decision_findings.years_sentences(summary)),
                joined(*decision_findings.interval_sentences(summary)),
                joined(*decision_findings.scenario_sentences(summary)),
                joined(*decision_findings.plan_in_brief(summary)),
                _warnings_sentence(summary),
            ]
        )
        self.report.table(_main_results_table(summary), tr("Main results"))

    def suggested_measures(self) -> None:
        summary = self.summary
        report = self.report
        report.chapter(tr("Suggested measures"))
        if _has_erosion(summary):
            report.section(tr("Soil erosion"))
            report.paragraph(*advice.erosion_advice(summary))
            report.numbered_list(advice.suggested_measures("erosion"))
        for group, share in advice.leading_groups(summary).items():
            report.section(tr(GROUPS[group]))
            report.paragraph(
                tr(
                    "These sources give up to {share} of a pollutant's export load.",
                    share=findings.percent(share),
                ),
                advice.where_to_begin(summary, group),
            )
            report.numbered_list(advice.suggested_measures(group))


def _has_erosion(summary: Summary) -> bool:
    """Whether some land is eroded; where erosion is not graded, whether any soil is lost."""
    if summary.totals.eroded_km2 is not None:
        return bool(summary.totals.eroded_km2)
    return bool(summary.totals.soil_loss_t)


def _warnings_sentence(summary: Summary) -> str:
    warnings = [notice for notice in summary.notices if notice.level == "warning"]
    if not warnings:
        return ""
    return tr(
        "{count} warning(s) about the data and parameters bear on these figures: see "
        "the last chapter.",
        count=len(warnings),
    )


def _main_results_table(summary: Summary) -> Table:
    """The table of totals, counted in 万 or 亿, and without the pollutants' loads per area."""
    rows: list[Row] = []
    for key in headline_keys(summary):
        if key.endswith("_kg_hm2"):
            continue
        quantity = describe(key)
        power, prefix = magnitude_in(quantity.unit, summary.totals[key])
        rows.append([quantity.title, summary.totals[key] / power, prefix + quantity.unit])
    return replace(load_tables.totals_table(summary), rows=rows)
