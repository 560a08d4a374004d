"""The report's chapters on two years, uncertainty, scenarios and the plan."""

from dataclasses import replace

from engine.core.i18n import listed, tr
from engine.core.quantity_keys import describe
from engine.project.decision_schema import DISTRIBUTIONS
from engine.report.chapters.illustrator import Illustrator, only_columns
from engine.report.figures.map_legends import change_layers
from engine.report.tables import changes, scenario_tables, uncertainty_tables, year_tables
from engine.report.tables.table import Summary, Table, zone_layers
from engine.report.text import decision_findings as say

_MOST_SCENARIOS_ACROSS = 5


def _filled(table: Table) -> Table:
    """Without columns that are blank throughout."""
    return only_columns(
        table,
        [
            n
            for n in range(len(table.columns))
            if any(row[n] not in (None, "") for row in table.rows)
        ],
    )


class DecisionWriter(Illustrator):
    def _changes(self, name: str, before: Summary, after: Summary) -> None:
        """By the first zone layer, and as a map."""
        keys = say.leading(changes.changed_keys(self.summary, before["totals"], after["totals"]))
        for layer in zone_layers(self.summary)[:1]:
            self.report.table(
                changes.zone_changes_table(self.summary, name, layer, before, after, keys)
            )
        maps = change_layers(self.summary, name)
        plan = self.summary.get("plan")
        wanted = (
            [plan["load"].replace("river", "export"), *keys]
            if plan and plan["name"] == name
            else keys
        )
        for shown in [each for key in wanted for each in maps if each.change_of == key][:1]:
            self.draw(shown, shown.title)

    def two_years(self) -> None:
        summary, report = self.summary, self.report
        if not (found := summary.get("comparison")):
            return
        report.chapter(tr("Two years"), on_new_page=True)
        report.say(
            tr(
                "Both years are computed by the same methods, on the land that has data in both. "
                "Inputs that are not given for each year are the same in both."
            ),
            *say.years_sentences(summary),
        )
        report.table(year_tables.years_table(summary))
        report.table(year_tables.grade_moves_table(summary))
        for layer in zone_layers(summary)[:1]:
            report.table(year_tables.zone_moves_table(summary, layer))
            self.chart("years", say.leading(changes.compared_keys(summary))[0], layer)
        self._changes(year_tables.years_name(summary), found["earlier"], found["later"])

    def calibration(self) -> None:
        if self.summary.get("calibration"):
            self.report.section(tr("Calibration"))
            self.report.say(*say.fit_sentences(self.summary))
            self.report.table(_filled(uncertainty_tables.fitted_table(self.summary)))
            self.report.table(uncertainty_tables.fit_errors_table(self.summary))

    def uncertainty(self) -> None:
        summary, report = self.summary, self.report
        if not (found := summary.get("uncertainty")):
            return
        keys = say.leading(uncertainty_tables.uncertain_keys(summary))
        report.chapter(tr("Uncertainty"), on_new_page=True)
        report.section(tr("Intervals of the totals"))
        report.say(
            tr(
                "The parameters were drawn {draws} times within their ranges (Latin hypercube, "
                "seed {seed}). {distribution}.",
                draws=found["draws"],
                seed=found["seed"],
                distribution=tr(DISTRIBUTIONS[found["distribution"]]),
            ),
            *say.interval_sentences(summary),
        )
        report.table(uncertainty_tables.intervals_table(summary))
        self.chart("intervals")
        ranges = uncertainty_tables.ranges_table(summary)
        sources = listed(dict.fromkeys(each["source"] for each in found["parameters"]), None)
        note = tr("The values are from: {source}.", source=sources)
        report.table(replace(only_columns(ranges, list(range(len(ranges.columns) - 1))), note=note))
        report.section(tr("Ranks and the parameters that matter most"))
        chances = uncertainty_tables.chances_table(summary)
        shown = {describe(key).title for key in keys}
        report.table(
            only_columns(
                chances,
                [n for n, each in enumerate(chances.columns) if not n or each.title in shown],
            )
        )
        report.table(uncertainty_tables.drivers_table(summary, keys))
        report.section(tr("Soil loss under other methods"))
        report.table(uncertainty_tables.methods_table(summary))
        self.chart("methods")
        report.section(tr("What the intervals leave out"))
        report.items(say.left_out_of_intervals(summary))

    def scenarios(self) -> None:
        summary, report = self.summary, self.report
        if not summary["scenarios"]:
            return
        report.chapter(tr("Scenarios"), on_new_page=True)
        report.section(tr("Scenarios against the baseline"))
        report.say(
            tr(
                "A scenario changes only what its measures name; NDVI limits, mean slope and mean "
                "rain stay the baseline's. Measures on the same land combine as 1 − Π(1 − e). Their "
                "default effects come from plot studies, and hold only for the land or flow treated."
            )
        )
        overview = scenario_tables.overview_table(summary)
        for start in range(2, len(overview.columns), _MOST_SCENARIOS_ACROSS):
            across = range(len(overview.columns))[start : start + _MOST_SCENARIOS_ACROSS]
            report.table(only_columns(overview, [0, 1, *across]))
        self.chart("scenarios")
        measures = scenario_tables.measures_table(summary)
        for name, scenario in summary["scenarios"].items():
            report.section(name)
            report.say(say.change_sentence(summary, name, summary["totals"], scenario["totals"]))
            own = replace(measures, rows=[row for row in measures.rows if row[0] == name])
            title = tr("{name}: {quantity}", name=name, quantity=tr("Measures"))
            report.table(_filled(only_columns(own, list(range(1, len(own.columns))))), title)
            self._changes(name, summary, scenario)

    def plan(self) -> None:
        summary, report = self.summary, self.report
        if not summary.get("plan"):
            return
        report.chapter(tr("Planning"), on_new_page=True)
        report.say(
            tr(
                "A project is one measure, carried out in full in one zone. Integer programming "
                "chooses among them, so that no land and no source is treated twice."
            ),
            *say.plan_sentences(summary),
        )
        self.chart("cost_curve")
        projects = scenario_tables.projects_table(summary)
        report.table(
            only_columns(
                projects,
                [n for n, each in enumerate(projects.columns) if each.title != tr("Effect")],
            )
        )
