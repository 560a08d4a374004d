"""The parameters of scenarios, the plan, uncertainty, calibration and a second year."""

from functools import partial

from pydantic import BaseModel
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from engine.core.i18n import in_chinese, tr
from engine.core.toml_types import TomlTable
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
from gui import dialogs
from gui.session import Session
from gui.tabs.inputs.preview_panel import PreviewPanel
from gui.tabs.parameters.measure_list import MEASURE_LABEL_WIDTH, MeasureList
from gui.widgets.controls import DropDown, button, hint_label, label
from gui.widgets.form import SettingsForm
from gui.widgets.layouts import STRETCH, Holder, card, column, panel, row, scrolled
from gui.widgets.project_choices import pollutant_titles, translated
from gui.widgets.sheet import ListSheet, SheetColumn

_SCENARIOS = ("scenarios",)
# The inputs that another year may have of its own, with the settings that are shown for each.
_OTHER_YEAR_INPUTS: dict[str, tuple[type[BaseModel], tuple[str, ...]]] = {
    "landuse": (LanduseInput, ("path", "table", "legend")),
    "statistics": (StatisticsInput, ("path",)),
    "ndvi": (NdviInput, ("path",)),
    "rain": (RainInput, ("path", "years", "unit")),
}


def add_scenario(session: Session, name: str, measures: list[TomlTable]) -> str:
    """Adds a scenario to the project, and returns its name, which is numbered if it was taken."""
    scenarios = session.entries(_SCENARIOS)
    taken = {table_at(scenario, ()).get("name") for scenario in scenarios}
    taken.add(session.get(("plan", "name")) or in_chinese(PLAN_NAME))
    free_name = name
    number = 1
    while free_name in taken:
        number += 1
        free_name = f"{name} {number}"
    session.change({_SCENARIOS: [*scenarios, {"name": free_name, "measures": measures}]})
    return free_name


class ScenariosPage(QWidget):
    """Adds, copies and removes scenarios, and edits the one that is chosen."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._body = Holder()
        self._shown_number: int | None = None
        self.choices: DropDown[int] = DropDown(min_letters=18)
        self.choices.activated.connect(self.refresh)
        new = button(tr("New scenario"), lambda: self._add(tr("New scenario"), []))
        self._duplicate_button = button(tr("Duplicate"), self._duplicate)
        self._remove_button = button(tr("Remove"), self._remove)
        top = row(self.choices, new, self._duplicate_button, self._remove_button, STRETCH)
        self.setLayout(column(top, (self._body, 1)))
        session.changed.connect(self.refresh)
        self.refresh()

    def _add(self, name: str, measures: list[TomlTable]) -> None:
        add_scenario(self._session, name, measures)
        self.choices.select(self.choices.values[-1])
        self.refresh()

    def _duplicate(self) -> None:
        number = self.choices.currentIndex()
        measures = self._session.entries((*_SCENARIOS, number, "measures"))
        self._add(self.choices.currentText(), measures)

    def _remove(self) -> None:
        number = self.choices.currentIndex()
        scenarios = self._session.entries(_SCENARIOS)
        kept = scenarios[:number] + scenarios[number + 1 :]
        self._session.change({_SCENARIOS: kept or None})

    def refresh(self) -> None:
        scenarios = self._session.entries(_SCENARIOS)
        names = [str(table_at(scenario, ()).get("name", "")) for scenario in scenarios]
        self.choices.offer(dict(enumerate(names)))
        for widget in (self.choices, self._duplicate_button, self._remove_button):
            widget.setEnabled(bool(scenarios))
        if self._body.held is None or self.choices.value != self._shown_number:
            self._shown_number = self.choices.value
            self._body.hold(self._build_body(self._shown_number))

    def _build_body(self, number: int | None) -> QWidget:
        if number is None:
            advice = tr(
                "A scenario is a set of measures. Each is computed beside the baseline, and "
                "compared with it."
            )
            return panel(column(hint_label(advice), STRETCH))
        key = (*_SCENARIOS, number)
        name_form = SettingsForm(
            self._session, Scenario, key, marks_changes=False, label_width=MEASURE_LABEL_WIDTH
        )
        measures = MeasureList(self._session, (*key, "measures"))
        return scrolled(column(card(name_form, margin=10), measures, STRETCH, spacing=6))


def plan_widgets(session: Session) -> list[QWidget]:
    """The measures that the plan may choose from."""
    advice = tr(
        "Give a budget, a target, or both, and the measures to choose from, each with its unit cost. "
        "Where two would treat the same land, a zone gets only one of them."
    )
    return [hint_label(advice), MeasureList(session, ("plan", "options"), only_located=True)]


def _range_columns(
    session: Session, parameters: dict[str, str], source_title: str
) -> dict[str, SheetColumn]:
    """The columns of a sheet that gives parameters their least and greatest values."""
    sources = translated(SOURCE_NAMES) | session.review.sources
    return {
        "of": SheetColumn(tr("Parameter"), "text", translated(parameters)),
        "source": SheetColumn(source_title, "text", sources),
        "pollutant": SheetColumn(tr("Pollutant"), "text", pollutant_titles(session)),
        "low": SheetColumn(tr("Least")),
        "high": SheetColumn(tr("Greatest")),
    }


def uncertainty_widgets(session: Session) -> list[QWidget]:
    """The sheet of the user's own parameter ranges."""
    columns = _range_columns(session, UNCERTAIN, tr("Source or land class (blank: all)"))
    columns["percent"] = SheetColumn(tr("Plus or minus") + " (%)")
    sheet = ListSheet(session, ("uncertainty", "ranges"), columns, blank_rows=6)
    sheet.setMinimumHeight(300)
    advice = tr(
        "My own ranges: the least and the greatest value, or a percentage either way. What has no "
        "range is held fixed."
    )
    return [hint_label(advice), sheet]


def calibration_sheet(session: Session) -> QWidget:
    """The sheet of the parameters to fit, with their bounds."""
    columns = _range_columns(session, FITTED, tr("Source (blank: all others)"))
    return ListSheet(session, ("calibration",), columns, blank_rows=6)


def comparison_widgets(session: Session) -> list[QWidget]:
    """A card for each input that the other year may have of its own."""
    advice = tr("Give the other year's files. Whatever is left blank is the same in both years.")
    widgets: list[QWidget] = [hint_label(advice)]
    for name, (model, settings) in _OTHER_YEAR_INPUTS.items():
        key = ("comparison", name)
        clear = button(tr("Clear"), partial(session.change, {key: None}), "link")
        form = SettingsForm(session, model, key, settings, marks_changes=False)
        show = button(tr("What was read") + "…", partial(_show_reading, session, key, form), "link")
        heading = row(label(input_title(name), "heading"), STRETCH, show, clear)
        widgets.append(card(heading, form, margin=10))
    return widgets


def _show_reading(session: Session, key: tuple[str, str], parent: QWidget) -> None:
    """Opens the other year's map or sheets, which take clicks as this year's do."""
    if not session.get(key):
        dialogs.tell(
            parent,
            tr("Give the other year's files. Whatever is left blank is the same in both years."),
        )
        return
    dialog = QDialog(parent.window())
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(f"{input_title(key[1])} {session.get(('comparison', 'year'), '')}")
    dialog.setLayout(column(PreviewPanel(session, key), margin=8))
    dialog.resize(900, 560)
    dialog.open()
