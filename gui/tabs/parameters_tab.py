"""参数: a page for each model, built from the methods' declarations, and the coefficient tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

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
from gui.tabs import decision_pages
from gui.tabs.coefficient_sheets import ClassSheet, ObservationSheet, SourceSheet, WaterClassSheet
from gui.widgets.basic import STRETCH, Holder, button, card, column, label, panel, row, scrolled
from gui.widgets.form import MethodBox, SettingsForm
from gui.widgets.problem_list import LiveProblems

_PAGES = {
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
_SECTION_PARTS = {
    "plan": decision_pages.plan_parts,
    "uncertainty": decision_pages.uncertainty_parts,
    "comparison": decision_pages.comparison_parts,
}
# The problems that each page shows, by how their subjects begin.
_SUBJECTS = {
    "landuse": ("inputs.landuse", "erosion.c", "erosion.p", "export.coefficients"),
    "soil": ("inputs.soil", "erosion.k", "adsorbed.content"),
    "sources": ("export",),
    "water": ("export",),
    "grid": ("grid", "terrain", "output"),
}
_EDITING = msg(
    "Type, or paste from Excel with Ctrl+V. Changed cells are yellow; Delete puts one back."
)


class _SectionPage(QWidget):
    """A section that can be turned off."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self._session, self._name = session, name
        self.switch = QCheckBox(tr("Compute: {name}", name=tr(_PAGES[name])))
        self.switch.setObjectName(f"switch.{name}")
        self.switch.clicked.connect(self._turn)
        self._cards = {
            slot: card(MethodBox(session, slot), margin=10) for slot in SLOTS if slot.key[0] == name
        }
        settings = (
            [card(SettingsForm(session, _SECTION_SETTINGS[name], (name,)))]
            if name in _SECTION_SETTINGS
            else []
        )
        parts = _SECTION_PARTS[name](session) if name in _SECTION_PARTS else []
        self._body = scrolled(column(*self._cards.values(), *settings, *parts, STRETCH, spacing=6))
        self._reset = button(
            tr("Reset this page"),
            lambda: session.change({(name,): None if self._in_preset else {}}),
            "link",
        )
        self.setLayout(column(row(self.switch, STRETCH, self._reset), (self._body, 1)))
        session.changed.connect(self.refresh)
        self.refresh()

    @property
    def _in_preset(self) -> bool:
        return self._name in preset_settings(self._session.get(("preset",)))

    def _turn(self, on: bool) -> None:
        question = tr("Turning this off removes what you have entered on this page.")
        has_entries = not on and self._session.table((self._name,))
        if has_entries and dialogs.ask(self, question, [tr("Turn it off")]) is None:
            self.refresh()
            return
        self._session.change(
            {(self._name,): (None if on else False) if self._in_preset else ({} if on else None)}
        )

    def refresh(self) -> None:
        is_on, active = (
            self._name in effective_values(self._session.values),
            active_slots(self._session.values),
        )
        self.switch.setChecked(is_on)
        self._body.setEnabled(is_on)
        self._reset.setVisible(bool(self._session.table((self._name,))))
        for slot, shown in self._cards.items():
            shown.setHidden(is_on and slot not in active)


class ParametersTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._page = session, ""
        self.list = QListWidget()
        self.list.setFixedWidth(190)
        self.list.addItems([tr(title) for title in _PAGES.values()])
        self.list.setGridSize(QSize(180, 28))
        self._holder = Holder()
        self._problems = LiveProblems(
            session, lambda subject: subject.startswith(_SUBJECTS.get(self._page, self._page))
        )
        self.setLayout(
            row(self.list, (column((self._holder, 1), self._problems), 1), margin=12, spacing=12)
        )
        self.list.currentRowChanged.connect(lambda number: self._build(list(_PAGES)[number]))
        self.list.setCurrentRow(0)

    def visit(self, subject: str) -> None:
        section = subject.partition(".")[0]
        self.list.setCurrentRow(list(_PAGES).index(section if section in _PAGES else "grid"))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._problems.refresh()

    def _build(self, name: str) -> None:
        session = self._session
        pages: dict[str, Callable[[], QWidget]] = {
            "landuse": partial(
                self._classes_page,
                "landuse",
                tr("The codes found in the study area, with the values in use."),
            ),
            "soil": partial(
                self._classes_page,
                "soil",
                tr(
                    "The soil types found in the study area. Where a unit has several soils, the "
                    "first is shown, and an edit sets them all."
                ),
            ),
            "sources": self._sources_page,
            "water": lambda: self._sheet_page(
                WaterClassSheet(session),
                tr("Each zone's water quality target, for the equivalent load."),
                ("export", "water_classes"),
            ),
            "observations": lambda: self._sheet_page(
                ObservationSheet(session),
                tr("Give the load, or concentration and volume. Part several zones by commas."),
                None,
            ),
            "grid": self._grid_page,
            "scenarios": lambda: decision_pages.ScenariosPage(session),
            "calibration": lambda: self._sheet_page(
                decision_pages.calibration_sheet(session),
                tr(
                    "The parameters to fit to the observed loads, with their bounds: no more than "
                    "there are observations."
                ),
                None,
            ),
        }
        self._page = name
        self._holder.hold(pages[name]() if name in pages else _SectionPage(session, name))
        self._problems.refresh()

    def _sheet_page(
        self, sheet: QWidget, advice: str, edits: Key | None, *buttons: QWidget
    ) -> QWidget:
        reset = (
            [button(tr("Reset this page"), lambda: self._session.change({edits: None}), "link")]
            if edits
            else []
        )
        return panel(
            column(
                row((label(f"{advice} {tr(_EDITING)}", "muted", wrap=True), 1), *buttons, *reset),
                (sheet, 1),
            )
        )

    def _classes_page(self, name: str, advice: str) -> QWidget:
        return self._sheet_page(
            ClassSheet(self._session, name), advice, ("inputs", name, "classes")
        )

    def _sources_page(self) -> QWidget:
        sheet = SourceSheet(self._session)

        def add_source() -> None:
            name = QInputDialog.getText(
                self, tr("Add a source"), tr("Its name, as the statistics table's header has it:")
            )[0].strip()
            if name and name not in SOURCE_NAMES:
                self._session.change({("export", "sources", name, "name"): name})

        def add_pollutant() -> None:
            name = QInputDialog.getItem(
                self, tr("Add a pollutant"), tr("Pollutant"), ["COD", "NH3-N"]
            )
            if name[1] and pollutant_id(name[0]):
                sheet.added_pollutants.append(pollutant_id(name[0]))
                sheet.refresh()

        def remove_source() -> None:
            if sheet.currentRow() >= 0:
                self._session.change(
                    {("export", "sources", sheet.sources()[sheet.currentRow()]): None}
                )

        buttons = (
            button(tr("Add a source"), add_source),
            button(tr("Add a pollutant"), add_pollutant),
            button(tr("Remove"), remove_source),
        )
        return self._sheet_page(
            sheet,
            tr("A value here holds for all codes of a land class."),
            ("export", "sources"),
            *buttons,
        )

    def _grid_page(self) -> QWidget:
        sections: dict[str, tuple[str, Any]] = {
            "grid": (tr("Grid"), GridSettings),
            "terrain": (tr("Terrain"), TerrainSettings),
            "output": (tr("Output"), Output),
        }
        cards = [
            card(label(title, "heading"), SettingsForm(self._session, model, (name,)))
            for name, (title, model) in sections.items()
        ]
        return scrolled(column(*cards, STRETCH))
