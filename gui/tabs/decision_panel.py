"""What the scenarios, the plan, the intervals, the fit and the two years say, and where to see it."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.core.i18n import joined, tr
from engine.report.figures.chart_list import charts_of
from engine.report.figures.map_legends import change_layers
from engine.report.tables.table import Summary, zone_layers
from engine.report.tables.year_tables import years_name
from engine.report.text import decision_findings as say
from gui import dialogs
from gui.session import Session
from gui.tabs.decision_pages import add_scenario
from gui.widgets.basic import STRETCH, Holder, button, card, column, label, row, scrolled


class DecisionPanel(Holder):
    table_wanted = Signal(str)
    chart_wanted = Signal(object)
    map_wanted = Signal(object)
    visited = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._summary: Summary = {}

    def show_summary(self, summary: Summary) -> None:
        self._summary = summary
        parts = {
            "scenarios": (tr("Scenarios"), self._scenarios),
            "plan": (tr("Planning"), self._plan),
            "uncertainty": (tr("Uncertainty"), self._uncertainty),
            "calibration": (tr("Calibration"), self._calibration),
            "comparison": (tr("Two years"), self._years),
        }
        cards = [
            card(
                row(
                    label(title, "heading"),
                    STRETCH,
                    button(tr("Set up…"), partial(self.visited.emit, key), "link"),
                ),
                *(body() if summary.get(key) else ()),
                margin=8,
                spacing=3,
            )
            for key, (title, body) in parts.items()
        ]
        self.hold(scrolled(column(*cards, STRETCH, margin=4, spacing=5)))

    def _table(self, title: str, id_: str) -> QWidget:
        return button(title, partial(self.table_wanted.emit, id_), "link")

    def _chart(self, title: str, kind: str) -> list[QWidget]:
        charts = [chart for chart in charts_of(self._summary) if chart.kind == kind]
        return [
            button(title, partial(self.chart_wanted.emit, chart), "link") for chart in charts[:1]
        ]

    def _changes(self, name: str, totals_id: str) -> list[QWidget]:
        summary = self._summary
        maps = change_layers(summary, name)
        return [
            self._table(tr("Totals"), totals_id),
            *(
                self._table(
                    tr("By {layer}", layer=summary["layers"][layer]), f"changes:{name}:{layer}"
                )
                for layer in zone_layers(summary)[:1]
                if maps
            ),
            *(
                button(tr("Map of the change"), partial(self.map_wanted.emit, layer), "link")
                for layer in maps[:1]
            ),
        ]

    def _scenarios(self) -> list[Any]:
        parts: list[Any] = []
        for name, sentence in zip(
            self._summary["scenarios"], say.scenario_sentences(self._summary), strict=True
        ):
            parts += [_text([sentence]), _links(*self._changes(name, f"scenario:{name}"))]
        return [
            *parts,
            _links(
                self._table(tr("Scenarios against the baseline"), "scenarios"),
                *self._chart(tr("Charts"), "scenarios"),
            ),
        ]

    def _plan(self) -> list[Any]:
        plan = self._summary["plan"]

        def save() -> None:
            name = add_scenario(self._session, plan["name"], plan["measures"])
            self._session.said.emit(tr("Saved as the scenario {name}.", name=name))

        links = [
            self._table(tr("The plan's projects"), "plan"),
            *self._chart(tr("Cost curve"), "cost_curve"),
        ]
        return [
            _text(say.plan_sentences(self._summary)),
            _links(*links, button(tr("Save as a scenario"), save)),
        ]

    def _uncertainty(self) -> list[Any]:
        links = [
            self._table(tr("Intervals of the totals"), "intervals"),
            *self._chart(tr("The parameters that matter most"), "drivers"),
            *self._chart(tr("Soil loss under other methods"), "methods"),
        ]
        left_out = _text(say.left_out_of_intervals(self._summary), "muted")
        return [_text(say.interval_sentences(self._summary)), left_out, _links(*links)]

    def _calibration(self) -> list[Any]:
        changes = {tuple(key): value for key, value in self._summary["calibration"]["changes"]}

        def use() -> None:
            if dialogs.may_use_results(self, self._session.is_stale):
                self._session.change(changes)
                self._session.said.emit(
                    tr("The fitted values are in the project now. Compute again.")
                )

        adopt = [button(tr("Use the fitted values"), use)] if changes else []
        errors = self._table(tr("Errors before and after fitting"), "fit_errors")
        return [_text(say.fit_sentences(self._summary)), _links(errors, *adopt)]

    def _years(self) -> list[Any]:
        links = self._changes(years_name(self._summary), "years")
        if "grade_moves_km2" in self._summary["comparison"]:
            links.append(self._table(tr("Area moved between erosion grades"), "grade_moves"))
        return [_text(say.years_sentences(self._summary)), _links(*links)]


def _text(sentences: list[str], role: str = "") -> QWidget:
    return label(joined(*sentences), role, wrap=True)


def _links(*buttons: QWidget) -> Any:
    return row(*buttons, STRETCH, spacing=4)
