"""The Decisions page of the Results tab."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from engine.core.i18n import joined, tr
from engine.core.problems import Key
from engine.core.toml_types import TomlTable, TomlValue
from engine.report.figures.chart_list import charts_of
from engine.report.figures.map_layers import change_layers
from engine.report.tables.table import zone_layers
from engine.report.tables.year_tables import years_name
from engine.report.text import decision_findings as findings
from engine.summary import Summary
from gui import dialogs
from gui.session import Session
from gui.tabs.parameters.decision_pages import add_scenario
from gui.widgets.controls import button, label
from gui.widgets.layouts import STRETCH, Holder, Part, card, column, row, scrolled


class DecisionPanel(Holder):
    """The findings of scenarios, plan, uncertainty, calibration and two years, each on a card."""

    table_requested = Signal(str)  # the table's id
    chart_requested = Signal(object)  # a Chart
    map_requested = Signal(object)  # a MapLayer
    go_to_requested = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def show_summary(self, summary: Summary) -> None:
        cards = [
            self._card("scenarios", tr("Scenarios"), self._scenarios(summary)),
            self._card("plan", tr("Planning"), self._plan(summary)),
            self._card("uncertainty", tr("Uncertainty"), self._uncertainty(summary)),
            self._card("calibration", tr("Calibration"), self._calibration(summary)),
            self._card("comparison", tr("Two years"), self._two_years(summary)),
        ]
        self.hold(scrolled(column(*cards, STRETCH, margin=4, spacing=5)))

    def _card(self, section: str, title: str, body: list[Part]) -> QWidget:
        set_up = button(tr("Set up…"), partial(self.go_to_requested.emit, section), "link")
        heading = row(label(title, "heading"), STRETCH, set_up)
        return card(heading, *body, margin=8, spacing=3)

    def _table_link(self, title: str, table_id: str) -> QWidget:
        return button(title, partial(self.table_requested.emit, table_id), "link")

    def _chart_links(self, summary: Summary, title: str, kind: str) -> list[QWidget]:
        """A link to the first chart of this kind, or no link if there is no such chart."""
        for chart in charts_of(summary):
            if chart.kind == kind:
                return [button(title, partial(self.chart_requested.emit, chart), "link")]
        return []

    def _change_links(self, summary: Summary, name: str, totals_id: str) -> list[QWidget]:
        """Links to what a scenario or the other year changes: in total, by zone, and on a map."""
        links = [self._table_link(tr("Totals"), totals_id)]
        maps = change_layers(summary, name)
        if not maps:
            return links
        if layers := zone_layers(summary):
            title = tr("By {layer}", layer=summary.layers[layers[0]])
            links.append(self._table_link(title, f"changes:{name}:{layers[0]}"))
        show_map = partial(self.map_requested.emit, maps[0])
        links.append(button(tr("Map of the change"), show_map, "link"))
        return links

    def _scenarios(self, summary: Summary) -> list[Part]:
        if not summary.scenarios:
            return []
        parts: list[Part] = []
        sentences = findings.scenario_sentences(summary)
        for name, sentence in zip(summary.scenarios, sentences, strict=True):
            parts.append(_paragraph([sentence]))
            parts.append(_link_row(*self._change_links(summary, name, f"scenario:{name}")))
        table = self._table_link(tr("Scenarios against the baseline"), "scenarios")
        parts.append(_link_row(table, *self._chart_links(summary, tr("Charts"), "scenarios")))
        return parts

    def _plan(self, summary: Summary) -> list[Part]:
        plan = summary.plan
        if plan is None:
            return []
        save = partial(self._save_plan_as_scenario, plan.name, plan.measures)
        links = _link_row(
            self._table_link(tr("The plan's projects"), "plan"),
            *self._chart_links(summary, tr("Cost curve"), "cost_curve"),
            button(tr("Save as a scenario"), save),
        )
        return [_paragraph(findings.plan_sentences(summary)), links]

    def _save_plan_as_scenario(self, plan_name: str, measures: list[TomlTable]) -> None:
        name = add_scenario(self._session, plan_name, measures)
        self._session.status_message.emit(tr("Saved as the scenario {name}.", name=name))

    def _uncertainty(self, summary: Summary) -> list[Part]:
        if summary.uncertainty is None:
            return []
        links = _link_row(
            self._table_link(tr("Intervals of the totals"), "intervals"),
            *self._chart_links(summary, tr("The parameters that matter most"), "drivers"),
            *self._chart_links(summary, tr("Soil loss under other methods"), "methods"),
        )
        left_out = _paragraph(findings.left_out_of_intervals(summary), "muted")
        return [_paragraph(findings.interval_sentences(summary)), left_out, links]

    def _calibration(self, summary: Summary) -> list[Part]:
        calibration = summary.calibration
        if calibration is None:
            return []
        links = [self._table_link(tr("Errors before and after fitting"), "fit_errors")]
        changes = dict(calibration.changes)
        if changes:
            use = partial(self._use_fitted_values, changes)
            links.append(button(tr("Use the fitted values"), use))
        return [_paragraph(findings.fit_sentences(summary)), _link_row(*links)]

    def _use_fitted_values(self, changes: dict[Key, TomlValue]) -> None:
        if dialogs.may_use_results(self, self._session.is_stale):
            self._session.change(changes)
            message = tr("The fitted values are in the project now. Compute again.")
            self._session.status_message.emit(message)

    def _two_years(self, summary: Summary) -> list[Part]:
        comparison = summary.comparison
        if comparison is None:
            return []
        links = self._change_links(summary, years_name(summary), "years")
        if comparison.grade_moves_km2 is not None:
            links.append(self._table_link(tr("Area moved between erosion grades"), "grade_moves"))
        return [_paragraph(findings.years_sentences(summary)), _link_row(*links)]


def _paragraph(sentences: list[str], role: str = "") -> QWidget:
    return label(joined(*sentences), role, wrap=True)


def _link_row(*links: QWidget) -> QLayout:
    return row(*links, STRETCH, spacing=4)
