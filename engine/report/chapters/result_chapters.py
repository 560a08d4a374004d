"""The chapters that give the results, overall and by zone, and check them."""

from dataclasses import replace

from engine.core.i18n import listed, tr
from engine.core.quantity_keys import (
    LANDUSE_LAYER,
    SLOPE_CLASS_KEYS,
    describe,
    intensity_key,
    share_key,
)
from engine.report.chapters.chapter_writer import ChapterWriter, only_columns, only_quantities
from engine.report.tables import finding_tables, load_tables
from engine.report.tables.table import Table, first_zone_layer, load_keys_of, zone_table
from engine.report.text import findings
from engine.summary import Summary

_EROSION_KEYS = [
    "area_km2",
    "soil_loss_t",
    "erosion_modulus_t_km2",
    "soil_loss_percent",
    "delivery_ratio",
    "sediment_t",
]
# What fits across the page.
_POLLUTANTS_ACROSS = 2
_LOADS_ACROSS = 7


class ResultWriter(ChapterWriter):
    """Writes the chapters on the results, the key source areas and the validation."""

    def overall_results(self) -> None:
        summary = self.summary
        report = self.report
        report.chapter(tr("Results"), on_new_page=True)

        report.section(tr("Soil erosion"))
        report.paragraph(*findings.erosion_sentences(summary))
        self.add_map("grade" if "grade" in summary.rasters else "soil_loss")

        report.section(tr("Sediment and adsorbed loads"))
        report.paragraph(*findings.sediment_sentences(summary))
        self._add_map_of_first(
            load_keys_of(summary, "adsorbed") or load_keys_of(summary, "sediment")
        )

        report.section(tr("Export loads and their sources"))
        report.paragraph(*findings.export_sentences(summary))
        report.paragraph(
            *findings.source_sentences(summary), load_tables.double_counting_note(summary)
        )
        report.table(_brief_sources_table(summary), tr("Export loads by source"))
        self.add_chart("shares")
        self._add_map_of_first(load_keys_of(summary, "export"))

    def _add_map_of_first(self, load_keys: list[str]) -> None:
        if load_keys:
            self.add_map(load_keys[0].removesuffix("_t"))

    def results_by_zone(self, layer: str) -> None:
        """Adds the section on one layer. The first zone layer gets the most tables and charts."""
        summary = self.summary
        is_first_layer = layer == first_zone_layer(summary)
        main_keys = findings.main_load_keys(summary)
        self.report.section(tr("By {layer}", layer=summary.layers[layer]))
        self.report.paragraph(*findings.zone_sentences(summary, layer, main_keys))
        self._add_zone_table(layer, tr("Soil loss and sediment"), _EROSION_KEYS)
        if is_first_layer or layer == LANDUSE_LAYER:
            keys = ["eroded_km2", *load_tables.ERODED_GRADE_KEYS, "conservation_percent"]
            note = tr("Wind erosion is not included in the conservation rate.")
            self._add_zone_table(layer, tr("Eroded area"), keys, note)
        if is_first_layer:
            self.add_chart("grades", "eroded_km2", layer)
            self._add_zone_table(layer, tr("Cropland by slope"), list(SLOPE_CLASS_KEYS))
        self._add_pollutant_tables(layer, tr("Adsorbed load"), load_keys_of(summary, "adsorbed"))
        self._add_pollutant_tables(layer, tr("Export load"), load_keys_of(summary, "export"))
        if is_first_layer:
            self._add_river_and_equivalent_table(layer)
            for key in load_keys_of(summary, "export")[:2]:
                self.add_chart("stacked", key, layer)
        self.add_chart("intensity", main_keys[0], layer)
        self.add_map(intensity_key(main_keys[0]), layer)

    def _add_pollutant_tables(self, layer: str, title: str, load_keys: list[str]) -> None:
        """Adds each load with its intensity and share, in as many tables as the page's width needs."""
        for start in range(0, len(load_keys), _POLLUTANTS_ACROSS):
            keys = []
            for key in load_keys[start : start + _POLLUTANTS_ACROSS]:
                keys += [key, intensity_key(key), share_key(key)]
            self._add_zone_table(layer, title, keys)

    def _add_river_and_equivalent_table(self, layer: str) -> None:
        river = load_keys_of(self.summary, "river")
        equivalent = [
            key
            for key in self.summary.totals
            if key.startswith("equivalent") and key.endswith("_m3")
        ]
        title = tr("River entry and equivalent load") if river else tr("Equivalent load")
        self._add_zone_table(layer, title, (river + equivalent)[:_LOADS_ACROSS])

    def _add_zone_table(self, layer: str, subject: str, keys: list[str], note: str = "") -> None:
        """Adds it if the run has more of these keys than the area. Zones of only zeros are left out."""
        if not any(key in self.summary.totals for key in keys if key != "area_km2"):
            return
        title = tr("{quantity} by {layer}", quantity=subject, layer=self.summary.layers[layer])
        table = zone_table(self.summary, "", title, layer, keys, note)
        self.report.table(replace(table, rows=[row for row in table.rows if any(row[1:])]))

    def key_areas(self) -> None:
        summary = self.summary
        report = self.report
        report.chapter(tr("Key source areas"), on_new_page=True)
        report.section(tr("Where half of the load comes from"))
        for key in findings.main_load_keys(summary):
            report.paragraph(*findings.key_area_sentences(summary, key))
        report.table(_brief_key_areas_table(summary))
        self.add_chart("curve")
        if types := summary.types:
            report.section(tr("Pollution types"))
            report.numbered_list(
                [
                    tr("{title}: {method}.", title=cluster.name, method=listed(cluster.zones, 20))
                    for cluster in types.types
                ]
            )
            report.table(finding_tables.types_table(summary, types))
            self.add_map("types", types.layer)

    def validation(self) -> None:
        summary = self.summary
        report = self.report
        report.chapter(tr("Validation"))
        if summary.calibration:  # which is then the chapter's second section
            report.section(tr("Simulated and observed loads"))
        report.paragraph(findings.validation_sentence(summary))
        report.table(finding_tables.validation_table(summary), tr("Simulated and observed loads"))


def _brief_sources_table(summary: Summary) -> Table:
    """The sources with only the first export loads and the equivalent load, and their shares."""
    headings = []
    for key in [*load_keys_of(summary, "export")[:_POLLUTANTS_ACROSS], "equivalent_m3"]:
        headings += [describe(key), describe(share_key(key))]
    return only_quantities(load_tables.sources_table(summary), headings)


def _brief_key_areas_table(summary: Summary) -> Table:
    """The key source areas of only the main kinds of load, without columns of blanks or zeros."""
    table = finding_tables.key_areas_table(summary)
    main_loads = {describe(key).title for key in load_keys_of(summary, *findings.MAIN_KINDS)}
    rows = [row for row in table.rows if row[0] in main_loads]
    filled = [
        position for position in range(len(table.columns)) if any(row[position] for row in rows)
    ]
    return only_columns(replace(table, rows=rows), filled)
