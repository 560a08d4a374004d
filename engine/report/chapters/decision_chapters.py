"""The report's chapters on two years, calibration, uncertainty, scenarios and the plan."""

from dataclasses import replace

from engine.core.i18n import listed, tr
from engine.core.quantity_keys import TitleAndUnit, describe
from engine.project.decision_schema import DISTRIBUTIONS
from engine.report.chapters.chapter_writer import (
    ChapterWriter,
    only_columns,
    only_quantities,
    without_blank_columns,
    without_column,
)
from engine.report.figures.map_layers import change_layers
from engine.report.tables import change_tables, scenario_tables, uncertainty_tables, year_tables
from engine.report.tables.table import Table, first_zone_layer
from engine.report.text import decision_findings
from engine.summary import Figures, Summary, UncertaintyResult

_SCENARIOS_ACROSS = 5


class DecisionWriter(ChapterWriter):
    """Writes the chapters on what the project asks beyond the estimate, if it asks for them."""

    def two_years(self) -> None:
        summary = self.summary
        report = self.report
        comparison = summary.comparison
        if comparison is None:
            return
        report.chapter(tr("Two years"), on_new_page=True)
        report.paragraph(
            tr(
                "Both years are computed by the same methods, on the land that has data in both. "
                "Inputs that are not given for each year are the same in both."
            ),
            *decision_findings.years_sentences(summary),
        )
        report.table(year_tables.years_table(summary, comparison))
        report.table(year_tables.grade_moves_table(comparison))
        layer = first_zone_layer(summary)
        if layer is not None:
            report.table(year_tables.zone_moves_table(summary, comparison, layer))
            keys = decision_findings.main_keys_among(change_tables.compared_keys(summary))
            self.add_chart("years", keys[0], layer)
        self._add_changes(year_tables.years_name(summary), comparison.earlier, comparison.later)

    def calibration(self) -> None:
        """Adds a section to the chapter on validation."""
        summary = self.summary
        report = self.report
        if summary.calibration is None:
            return
        report.section(tr("Calibration"))
        report.paragraph(*decision_findings.fit_sentences(summary))
        report.table(without_blank_columns(uncertainty_tables.fitted_table(summary.calibration)))
        report.table(uncertainty_tables.fit_errors_table(summary.calibration))

    def uncertainty(self) -> None:
        summary = self.summary
        report = self.report
        uncertainty = summary.uncertainty
        if uncertainty is None:
            return
        report.chapter(tr("Uncertainty"), on_new_page=True)

        report.section(tr("Intervals of the totals"))
        report.paragraph(
            tr(
                "The parameters were drawn {draws} times within their ranges (Latin hypercube, "
                "seed {seed}). {distribution}.",
                draws=uncertainty.draws,
                seed=uncertainty.seed,
                distribution=tr(DISTRIBUTIONS[uncertainty.distribution]),
            ),
            *decision_findings.interval_sentences(summary),
        )
        report.table(uncertainty_tables.intervals_table(summary, uncertainty))
        self.add_chart("intervals")
        report.table(_brief_ranges_table(uncertainty))

        report.section(tr("Ranks and the parameters that matter most"))
        keys = decision_findings.main_keys_among(list(uncertainty_tables.uncertain_loads(summary)))
        chances = uncertainty_tables.chances_table(summary, uncertainty)
        headings = [TitleAndUnit(describe(key).title, "%") for key in keys]
        report.table(only_quantities(chances, headings))
        report.table(uncertainty_tables.drivers_table(summary, keys))

        report.section(tr("Soil loss under other methods"))
        report.table(uncertainty_tables.methods_table(summary))
        self.add_chart("methods")

        report.section(tr("What the intervals leave out"))
        report.numbered_list(decision_findings.left_out_of_intervals(summary))

    def scenarios(self) -> None:
        summary = self.summary
        report = self.report
        if not summary.scenarios:
            return
        report.chapter(tr("Scenarios"), on_new_page=True)
        report.section(tr("Scenarios against the baseline"))
        report.paragraph(
            tr(
                "A scenario changes only what its measures name; NDVI limits, mean slope and mean "
                "rain stay the baseline's. Measures on the same land combine as 1 − Π(1 − e). Their "
                "default effects come from plot studies, and hold only for the land or flow treated."
            )
        )
        for table in _overview_tables(summary):
            report.table(table)
        self.add_chart("scenarios")
        for name, scenario in summary.scenarios.items():
            report.section(name)
            report.paragraph(
                decision_findings.change_sentence(summary, name, summary.totals, scenario.totals)
            )
            title = tr("{name}: {quantity}", name=name, quantity=tr("Measures"))
            report.table(_measures_of(summary, name), title)
            self._add_changes(name, summary.baseline, scenario)

    def plan(self) -> None:
        summary = self.summary
        report = self.report
        if summary.plan is None:
            return
        report.chapter(tr("Planning"), on_new_page=True)
        report.paragraph(
            tr(
                "A project is one measure, carried out in full in one zone. Integer programming "
                "chooses among them, so that no land and no source is treated twice."
            ),
            *decision_findings.plan_sentences(summary),
        )
        self.add_chart("cost_curve")
        projects = scenario_tables.projects_table(summary, summary.plan)
        kept = [
            position
            for position, column in enumerate(projects.columns)
            if column.title != tr("Effect")
        ]
        report.table(only_columns(projects, kept))

    def _add_changes(self, name: str, before: Figures, after: Figures) -> None:
        """Adds the main loads' changes by the first layer's zones, and the map of one of them."""
        summary = self.summary
        changed = change_tables.changed_keys(summary, before.totals, after.totals)
        keys = decision_findings.main_keys_among(changed)
        layer = first_zone_layer(summary)
        if layer is not None:
            self.report.table(
                change_tables.zone_changes_table(summary, name, layer, before, after, keys)
            )
        if summary.plan and summary.plan.name == name:
            # The plan's own load is preferred. River entry has no raster, so export stands in.
            keys = [summary.plan.load.replace("river", "export"), *keys]
        maps = change_layers(summary, name)
        for key in keys:
            for change_map in maps:
                if change_map.change_of == key:
                    self.add_map_layer(change_map, change_map.title)
                    return


def _brief_ranges_table(uncertainty: UncertaintyResult) -> Table:
    """The parameters' ranges, with their sources in a note in place of the last column."""
    table = uncertainty_tables.ranges_table(uncertainty)
    sources = dict.fromkeys(parameter.source for parameter in uncertainty.parameters)
    note = tr("The values are from: {source}.", source=listed(sources, None))
    return replace(without_column(table, len(table.columns) - 1), note=note)


def _overview_tables(summary: Summary) -> list[Table]:
    """The overview in parts that fit the page, each beginning with the quantity and the baseline."""
    overview = scenario_tables.overview_table(summary)
    scenario_columns = range(2, len(overview.columns))
    return [
        only_columns(overview, [0, 1, *scenario_columns[start : start + _SCENARIOS_ACROSS]])
        for start in range(0, len(scenario_columns), _SCENARIOS_ACROSS)
    ]


def _measures_of(summary: Summary, name: str) -> Table:
    """One scenario's rows of the table of measures, without the column that names the scenario."""
    table = scenario_tables.measures_table(summary)
    own = replace(table, rows=[row for row in table.rows if row[0] == name])
    return without_blank_columns(without_column(own, 0))
