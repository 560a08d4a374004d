"""The Parameters tab: a page for each model, for each coefficient table and for each decision."""

from collections.abc import Callable
from functools import partial

from pydantic import BaseModel
from PySide6.QtCore import QSize
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QInputDialog, QListWidget, QWidget

from engine.catalogue import MODEL_TITLES, SLOTS, active_slots
from engine.core.i18n import msg, tr
from engine.core.problems import Key
from engine.core.vocabulary import SOURCE_NAMES, pollutant_id
from engine.project.decision_schema import Comparison, Plan, Uncertainty
from engine.project.presets import preset_settings
from engine.project.project import effective_values
from engine.project.schema import Erosion, Export, GridSettings, Output, TerrainSettings, Types
from gui import dialogs
from gui.session import Session
from gui.tabs.parameters import decision_pages
from gui.tabs.parameters.coefficient_sheets import (
    ClassSheet,
    ObservationSheet,
    SourceSheet,
    WaterClassSheet,
)
from gui.widgets.controls import button, hint_label, label
from gui.widgets.form import MethodBox, SettingsForm
from gui.widgets.layouts import STRETCH, Holder, card, column, panel, row, scrolled
from gui.widgets.problem_list import PageProblems

_PAGE_TITLES = {
    **MODEL_TITLES,
    "landuse": msg("Land-use coefficients"),
    "soil": msg("Soil properties"),
    "sources": msg("Source coefficients"),
    "water": msg("Water classes"),
    "types": msg("Pollution types"),
    "observations": msg("Observed loads"),
    "grid": msg("Grid and terrain"),
    "scenarios": msg("Scenarios"),
    "plan": msg("Planning"),
    "uncertainty": msg("Uncertainty"),
    "calibration": msg("Calibration"),
    "comparison": msg("Two years"),
}
_SECTION_SETTINGS: dict[str, type[BaseModel]] = {
    "erosion": Erosion,
    "export": Export,
    "types": Types,
    "plan": Plan,
    "uncertainty": Uncertainty,
    "comparison": Comparison,
}
_SECTION_WIDGETS = {
    "plan": decision_pages.plan_widgets,
    "uncertainty": decision_pages.uncertainty_widgets,
    "comparison": decision_pages.comparison_widgets,
}
# A page shows the problems whose subjects begin with these words, or else with its own name.
_PROBLEM_SUBJECTS = {
    "landuse": ("inputs.landuse", "erosion.c", "erosion.p", "export.coefficients"),
    "soil": ("inputs.soil", "erosion.k", "adsorbed.content"),
    "sources": ("export",),
    "water": ("export",),
    "grid": ("grid", "terrain", "output"),
}
_EDITING_ADVICE = msg(
    "Type, or paste from Excel with Ctrl+V. Changed cells are yellow; Delete puts one back."
)


class _SectionPage(QWidget):
    """The methods and settings of one section of the project, with a switch to turn it off."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self._session = session
        self._name = name
        self._key = (name,)
        self.switch = QCheckBox(tr("Compute: {name}", name=tr(_PAGE_TITLES[name])))
        self.switch.setObjectName(f"switch.{name}")
        self.switch.clicked.connect(self._on_switch)
        slots = [slot for slot in SLOTS if slot.key[0] == name]
        self._method_cards = {slot: card(MethodBox(session, slot), margin=10) for slot in slots}
        widgets: list[QWidget] = list(self._method_cards.values())
        if name in _SECTION_SETTINGS:
            widgets.append(card(SettingsForm(session, _SECTION_SETTINGS[name], self._key)))
        if name in _SECTION_WIDGETS:
            widgets += _SECTION_WIDGETS[name](session)
        self._body = scrolled(column(*widgets, STRETCH, spacing=6))
        self._reset = button(tr("Reset this page"), self._turn_on_with_defaults, "link")
        self.setLayout(column(row(self.switch, STRETCH, self._reset), (self._body, 1)))
        session.changed.connect(self.refresh)
        self.refresh()

    @property
    def _is_in_preset(self) -> bool:
        return self._name in preset_settings(self._session.get(("preset",)))

    def _on_switch(self, is_on: bool) -> None:
        if is_on:
            self._turn_on_with_defaults()
        else:
            self._turn_off()

    def _turn_on_with_defaults(self) -> None:
        # A preset's section is on without being stated. Any other needs an empty table.
        self._session.change({self._key: None if self._is_in_preset else {}})

    def _turn_off(self) -> None:
        question = tr("Turning this off removes what you have entered on this page.")
        has_entries = self._session.table(self._key)
        if has_entries and not dialogs.confirm(self, question, tr("Turn it off")):
            self.refresh()  # ticks the switch again
            return
        # A preset's section is turned off by `false`. Any other is simply removed.
        self._session.change({self._key: False if self._is_in_preset else None})

    def refresh(self) -> None:
        is_on = self._name in effective_values(self._session.values)
        slots_in_use = active_slots(self._session.values)
        self.switch.setChecked(is_on)
        self._body.setEnabled(is_on)
        self._reset.setVisible(bool(self._session.table(self._key)))
        for slot, method_card in self._method_cards.items():
            method_card.setHidden(is_on and slot not in slots_in_use)


class ParametersTab(QWidget):
    """A list of pages, beside the one that is selected. A page is built each time it is opened."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._page_name = ""
        self.list = QListWidget()
        self.list.setFixedWidth(190)
        self.list.addItems([tr(title) for title in _PAGE_TITLES.values()])
        self.list.setGridSize(QSize(180, 28))
        self._page_holder = Holder()
        self._problems = PageProblems(session, self._is_on_page)
        page = column((self._page_holder, 1), self._problems)
        self.setLayout(row(self.list, (page, 1), margin=12, spacing=12))
        self.list.currentRowChanged.connect(self._show_page)
        self.list.setCurrentRow(0)

    def go_to(self, subject: str) -> None:
        """Shows the page that edits a part of the project, such as "erosion.r"."""
        section = subject.partition(".")[0]
        page_name = section if section in _PAGE_TITLES else "grid"
        self.list.setCurrentRow(list(_PAGE_TITLES).index(page_name))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._problems.refresh()

    def _is_on_page(self, subject: str) -> bool:
        return subject.startswith(_PROBLEM_SUBJECTS.get(self._page_name, self._page_name))

    def _show_page(self, number: int) -> None:
        self._page_name = list(_PAGE_TITLES)[number]
        self._page_holder.hold(self._build_page(self._page_name))
        self._problems.refresh()

    def _build_page(self, name: str) -> QWidget:
        builders: dict[str, Callable[[], QWidget]] = {
            "landuse": self._landuse_page,
            "soil": self._soil_page,
            "sources": self._sources_page,
            "water": self._water_page,
            "observations": self._observations_page,
            "grid": self._grid_page,
            "scenarios": partial(decision_pages.ScenariosPage, self._session),
            "calibration": self._calibration_page,
        }
        if name in builders:
            return builders[name]()
        return _SectionPage(self._session, name)

    def _reset_button(self, key: Key) -> QWidget:
        return button(tr("Reset this page"), lambda: self._session.change({key: None}), "link")

    def _landuse_page(self) -> QWidget:
        advice = tr("The codes found in the study area, with the values in use.")
        reset = self._reset_button(("inputs", "landuse", "classes"))
        return _sheet_page(ClassSheet(self._session, "landuse"), advice, reset)

    def _soil_page(self) -> QWidget:
        advice = tr(
            "The soil types found in the study area. Where a unit has several soils, the "
            "first is shown, and an edit sets them all."
        )
        reset = self._reset_button(("inputs", "soil", "classes"))
        return _sheet_page(ClassSheet(self._session, "soil"), advice, reset)

    def _water_page(self) -> QWidget:
        advice = tr("Each zone's water quality target, for the equivalent load.")
        reset = self._reset_button(("export", "water_classes"))
        return _sheet_page(WaterClassSheet(self._session), advice, reset)

    def _observations_page(self) -> QWidget:
        advice = tr("Give the load, or concentration and volume. Part several zones by commas.")
        return _sheet_page(ObservationSheet(self._session), advice)

    def _calibration_page(self) -> QWidget:
        advice = tr(
            "The parameters to fit to the observed loads, with their bounds: no more than "
            "there are observations."
        )
        return _sheet_page(decision_pages.calibration_sheet(self._session), advice)

    def _sources_page(self) -> QWidget:
        sheet = SourceSheet(self._session)
        return _sheet_page(
            sheet,
            tr("A value here holds for all codes of a land class."),
            button(tr("Add a source"), self._add_source),
            button(tr("Add a pollutant"), partial(self._add_pollutant, sheet)),
            button(tr("Remove"), partial(self._remove_source, sheet)),
            self._reset_button(("export", "sources")),
        )

    def _add_source(self) -> None:
        prompt = tr("Its name, as the statistics table's header has it:")
        text, _ = QInputDialog.getText(self, tr("Add a source"), prompt)
        name = text.strip()
        if name and name not in SOURCE_NAMES:
            self._session.change({("export", "sources", name, "name"): name})

    def _add_pollutant(self, sheet: SourceSheet) -> None:
        name, is_accepted = QInputDialog.getItem(
            self, tr("Add a pollutant"), tr("Pollutant"), ["COD", "NH3-N"]
        )
        if is_accepted and pollutant_id(name):
            sheet.add_pollutant(pollutant_id(name))

    def _remove_source(self, sheet: SourceSheet) -> None:
        if sheet.currentRow() >= 0:
            source = sheet.sources()[sheet.currentRow()]
            self._session.change({("export", "sources", source): None})

    def _grid_page(self) -> QWidget:
        def section_card(name: str, title: str, model: type[BaseModel]) -> QWidget:
            return card(label(title, "heading"), SettingsForm(self._session, model, (name,)))

        cards = [
            section_card("grid", tr("Grid"), GridSettings),
            section_card("terrain", tr("Terrain"), TerrainSettings),
            section_card("output", tr("Output"), Output),
        ]
        return scrolled(column(*cards, STRETCH))


def _sheet_page(sheet: QWidget, advice: str, *buttons: QWidget) -> QWidget:
    """A sheet, under a line of advice and buttons."""
    hint = hint_label(f"{advice} {tr(_EDITING_ADVICE)}")
    return panel(column(row((hint, 1), *buttons), (sheet, 1)))
