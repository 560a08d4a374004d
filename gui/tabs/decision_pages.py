"""The parameters of scenarios, the plan, uncertainty, calibration and a second year."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from engine.core.i18n import in_chinese, tr
from engine.core.vocabulary import SOURCE_NAMES
from engine.project.decision_schema import FITTED, PLAN_NAME, UNCERTAIN, Scenario
from engine.project.document import table_at
from engine.project.input_schema import (
    LanduseInput,
    NdviInput,
    RainInput,
    StatisticsInput,
    input_title,
)
from gui.session import Session
from gui.tabs.measure_list import MeasureList
from gui.widgets.basic import (
    STRETCH,
    Choices,
    Holder,
    button,
    card,
    column,
    label,
    panel,
    row,
    scrolled,
)
from gui.widgets.form import SettingsForm
from gui.widgets.options import pollutant_titles
from gui.widgets.sheet import ListSheet, SheetColumn, translated

_SCENARIOS = ("scenarios",)


def add_scenario(session: Session, name: str, measures: list[dict[str, Any]]) -> str:
    """Under a numbered name if that one is taken. Returns the name."""
    entries = session.entries(_SCENARIOS)
    taken = {table_at(each, ()).get("name") for each in entries}
    taken.add(session.get(("plan", "name")) or in_chinese(PLAN_NAME))
    free = next(
        each
        for each in (name, *(f"{name} {n}" for n in range(2, len(taken) + 3)))
        if each not in taken
    )
    session.change({_SCENARIOS: [*entries, {"name": free, "measures": measures}]})
    return free


class ScenariosPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._body = session, Holder()
        self._shown: object = object()
        self.choices = Choices(least_letters=18)
        self.choices.activated.connect(self.refresh)
        self._of_one = [
            button(tr("Duplicate"), self._duplicate),
            button(tr("Remove"), self._remove),
        ]
        new = button(tr("New scenario"), lambda: self._add(tr("New scenario"), []))
        self.setLayout(column(row(self.choices, new, *self._of_one, STRETCH), (self._body, 1)))
        session.changed.connect(self.refresh)
        self.refresh()

    def _add(self, name: str, measures: list[dict[str, Any]]) -> None:
        add_scenario(self._session, name, measures)
        self.choices.select(self.choices.values[-1])
        self.refresh()

    def _duplicate(self) -> None:
        self._add(
            self.choices.currentText(),
            self._session.entries((*_SCENARIOS, self.choices.value, "measures")),
        )

    def _remove(self) -> None:
        kept = [
            each
            for n, each in enumerate(self._session.entries(_SCENARIOS))
            if n != self.choices.value
        ]
        self._session.change({_SCENARIOS: kept or None})

    def refresh(self) -> None:
        entries = self._session.entries(_SCENARIOS)
        self.choices.offer(
            {n: str(table_at(each, ()).get("name", "")) for n, each in enumerate(entries)}
        )
        for widget in (self.choices, *self._of_one):
            widget.setEnabled(bool(entries))
        if self.choices.value != self._shown:
            self._shown = self.choices.value
            self._body.hold(self._page(self.choices.value))

    def _page(self, number: int | None) -> QWidget:
        if number is None:
            advice = tr(
                "A scenario is a set of measures. Each is computed beside the baseline, and "
                "compared with it."
            )
            return panel(column(label(advice, "muted", wrap=True), STRETCH))
        key = (*_SCENARIOS, number)
        name = SettingsForm(self._session, Scenario, key, marks_changes=False, label_width=168)
        return scrolled(
            column(
                card(name, margin=10),
                MeasureList(self._session, (*key, "measures")),
                STRETCH,
                spacing=6,
            )
        )


def plan_parts(session: Session) -> list[QWidget]:
    advice = tr(
        "Give a budget, a target, or both, and the measures to choose from, each with its unit cost. "
        "Where two would treat the same land, a zone gets only one of them."
    )
    return [
        label(advice, "muted", wrap=True),
        MeasureList(session, ("plan", "options"), only_placed=True),
    ]


def _columns(
    session: Session, parameters: dict[str, str], source_title: str
) -> dict[str, SheetColumn]:
    return {
        "of": SheetColumn(tr("Parameter"), "text", translated(parameters)),
        "source": SheetColumn(
            source_title, "text", translated(SOURCE_NAMES) | session.review.sources
        ),
        "pollutant": SheetColumn(tr("Pollutant"), "text", pollutant_titles(session)),
        "low": SheetColumn(tr("Least")),
        "high": SheetColumn(tr("Greatest")),
    }


def uncertainty_parts(session: Session) -> list[QWidget]:
    columns = _columns(session, UNCERTAIN, tr("Source or land class (blank: all)"))
    sheet = ListSheet(
        session,
        ("uncertainty", "ranges"),
        columns | {"percent": SheetColumn(tr("Plus or minus") + " (%)")},
        {},
        6,
    )
    sheet.setMinimumHeight(300)
    advice = tr(
        "My own ranges: the least and the greatest value, or a percentage either way. What has no "
        "range is held fixed."
    )
    return [label(advice, "muted", wrap=True), sheet]


def calibration_sheet(session: Session) -> QWidget:
    return ListSheet(
        session,
        ("calibration",),
        _columns(session, FITTED, tr("Source (blank: all others)")),
        {},
        6,
    )


def comparison_parts(session: Session) -> list[QWidget]:
    inputs: dict[str, tuple[Any, tuple[str, ...]]] = {
        "landuse": (LanduseInput, ("path", "table", "legend")),
        "statistics": (StatisticsInput, ("path",)),
        "ndvi": (NdviInput, ("path",)),
        "rain": (RainInput, ("path", "years", "unit")),
    }
    advice = tr("Give the other year's files. Whatever is left blank is the same in both years.")
    parts: list[QWidget] = [label(advice, "muted", wrap=True)]
    for name, (model, fields) in inputs.items():
        key = ("comparison", name)
        clear = button(tr("Clear"), partial(session.change, {key: None}), "link")
        heading = row(label(input_title(name), "heading"), STRETCH, clear)
        parts.append(
            card(heading, SettingsForm(session, model, key, fields, marks_changes=False), margin=10)
        )
    return parts
