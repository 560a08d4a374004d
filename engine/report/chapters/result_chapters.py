"""The chapters that give the results, overall and by zone, and check them."""

from dataclasses import replace

from engine.core.i18n import listed, tr
from engine.core.quantity_keys import (
    GRADE_KEYS,
    LANDUSE_LAYER,
    SLOPE_CLASS_KEYS,
    describe,
    intensity_key,
    share_key,
)
from engine.report.chapters.illustrator import Illustrator, only_columns
from engine.report.tables import finding_tables, load_tables
from engine.report.tables.table import zone_layers, zone_table
from engine.report.text import findings as say


class ResultWriter(Illustrator):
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
        report.say(*say.source_sentences(summary), load_tables.totals_table(summary).note)
        sources = load_tables.sources_table(summary)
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
        self._by_zone(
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
            self._by_zone(
                layer,
                tr("Eroded area"),
                ["eroded_km2", *GRADE_KEYS[1:], "conservation_percent"],
                tr("Wind erosion is not included in the conservation rate."),
            )
        if is_first and layer != LANDUSE_LAYER:
            self.chart("grades", "eroded_km2", layer)
            self._by_zone(layer, tr("Cropland by slope"), list(SLOPE_CLASS_KEYS))
        for kind, title in (("adsorbed", tr("Adsorbed load")), ("export", tr("Export load"))):
            keys = say.keys_of(summary, kind)
            for start in range(0, len(keys), 2):
                self._by_zone(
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
            self._by_zone(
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

    def _by_zone(self, layer: str, title: str, keys: list[str], note: str = "") -> None:
        table = zone_table(
            self.summary,
            "",
            tr("{quantity} by {layer}", quantity=title, layer=self.summary["layers"][layer]),
            layer,
            keys,
            note,
        )
        if any(key in self.totals for key in keys if key != "area_km2"):
            self.report.table(replace(table, rows=[row for row in table.rows if any(row[1:])]))

    def key_areas(self) -> None:
        summary, report = self.summary, self.report
        report.chapter(tr("Key source areas"), on_new_page=True)
        report.section(tr("Where half of the load comes from"))
        for key in say.main_keys(summary):
            report.say(*say.key_area_sentences(summary, key))
        areas = finding_tables.key_areas_table(summary)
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
            report.table(finding_tables.types_table(summary))
            self.map("types", found["layer"])

    def validation(self) -> None:
        self.report.chapter(tr("Validation"))
        if self.summary.get("calibration"):
            self.report.section(tr("Simulated and observed loads"))
        self.report.say(say.validation_sentence(self.summary))
        self.report.table(
            finding_tables.validation_table(self.summary), tr("Simulated and observed loads")
        )
