"""The chapters that sum up the findings and suggest measures."""

from dataclasses import replace

from engine.core.i18n import joined, listed, tr
from engine.core.quantity_keys import (
    SLOPE_CLASS_KEYS,
    describe,
)
from engine.core.vocabulary import GROUPS
from engine.report.chapters.illustrator import Illustrator
from engine.report.tables import load_tables
from engine.report.tables.table import Cell, headline_keys, zone_layers
from engine.report.text import decision_findings as decided
from engine.report.text import findings as say
from engine.report.text.numbers import magnitude, scalable


class ConclusionWriter(Illustrator):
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
        for key in headline_keys(summary):
            described, value = describe(key), self.totals[key]
            size, word = magnitude(value) if scalable(described.unit) else (1.0, "")
            rows += (
                []
                if key.endswith("_kg_hm2")
                else [[described.title, value / size, word + described.unit]]
            )
        report.table(replace(load_tables.totals_table(summary), rows=rows), tr("Main results"))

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
