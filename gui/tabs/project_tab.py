"""The Project tab (项目)."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QRadioButton, QWidget

from engine.catalogue import needed_inputs
from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.toml_types import TomlValue
from engine.core.vocabulary import MODELS
from engine.project.input_schema import Inputs, input_title
from engine.project.presets import presets
from engine.project.schema import ProjectSettings
from gui.session import Session
from gui.tabs.input_status import input_key, status_colour
from gui.widgets.controls import button, dot_label, hint_label, label
from gui.widgets.form import SettingsForm
from gui.widgets.layouts import STRETCH, Holder, card, column, panel, row, scrolled
from gui.widgets.problem_list import ProblemList, check_status
from gui.widgets.project_choices import zone_layer_titles

_INPUTS_PER_ROW = 4


class ProjectTab(QWidget):
    """The project's name and preset on the left; the state of its data on the right."""

    go_to_requested = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.preset_buttons: dict[str | None, QRadioButton] = {}  # None is no preset
        about = SettingsForm(
            session,
            ProjectSettings,
            (),
            ("name", "organisation", "description"),
            marks_changes=False,
            label_width=130,
        )
        self._input_links = Holder()
        self._check_status = label("", "heading")
        self.problems = ProblemList(session)
        self.problems.go_to_requested.connect(self.go_to_requested)
        left = scrolled(column(card(about), self._build_preset_card(), STRETCH))
        right = column(
            card(label(tr("Data"), "heading"), self._input_links),
            row(self._check_status, STRETCH, button(tr("Check again"), session.check, "link")),
            (self.problems, 1),
        )
        self.setLayout(row((left, 1), (right, 1), margin=12, spacing=12))
        session.changed.connect(self.refresh)
        session.checked.connect(self.refresh)
        self.refresh()

    def _build_preset_card(self) -> QWidget:
        description = tr(
            "Soil loss, sediment, adsorbed and export loads, with the methods chosen "
            "under Parameters."
        )
        parts = self._build_preset_option(None, tr("My own choice of methods"), description)
        for name, preset in presets().items():
            description = tr(
                "{description} Needs: {needs}.",
                description=tr(preset.description),
                needs=tr(preset.needs),
            )
            parts += self._build_preset_option(name, tr(preset.title), description)
        return card(label(tr("What to compute"), "heading"), *parts, spacing=2)

    def _build_preset_option(self, name: str | None, title: str, description: str) -> list[QWidget]:
        radio = QRadioButton(title)
        radio.setObjectName(f"preset.{name}")
        radio.clicked.connect(lambda: self._choose_preset(name))
        self.preset_buttons[name] = radio
        hint = hint_label(description)
        hint.setContentsMargins(22, 0, 0, 5)
        return [radio, hint]

    def _choose_preset(self, preset: str | None) -> None:
        """Changes the preset. Models that the user has set something in are left as they are."""
        if preset == self._session.get(("preset",)):
            return
        changes: dict[Key, TomlValue] = {("preset",): preset}
        for model in MODELS:
            if not self._session.get((model,)):
                # A preset decides which models run. Without one, an empty section turns each on.
                changes[(model,)] = None if preset else {}
        self._session.change(changes)

    def refresh(self) -> None:
        session = self._session
        for name, radio in self.preset_buttons.items():
            radio.setChecked(name == session.get(("preset",)))
        self._input_links.hold(self._build_input_links())
        self._check_status.setText(check_status(session))
        text_if_empty = tr("The health check found nothing.") if session.is_checked else ""
        self.problems.show_problems(session.review.problems, text_if_empty)

    def _input_titles(self) -> dict[str, str]:
        """The inputs that the project gives or needs, by subject."""
        session = self._session
        needed = needed_inputs(session.values)
        titles = {}
        for name in Inputs.model_fields:
            if name in needed or session.get(("inputs", name)):
                titles[f"inputs.{name}"] = input_title(name)
        for name, title in zone_layer_titles(session).items():
            if session.get(("zones", name)):
                titles[f"zones.{name}"] = title
        return titles

    def _build_input_links(self) -> QWidget:
        """A link to each input's page, with a dot in the colour of its status."""
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for number, (subject, title) in enumerate(self._input_titles().items()):
            is_given = self._session.get(input_key(subject))
            text = title if is_given else tr("{title} (missing)", title=title)
            dot = dot_label(status_colour(self._session, subject, is_needed=True))
            link = button(text, partial(self.go_to_requested.emit, subject), "link")
            grid_row, grid_column = divmod(number, _INPUTS_PER_ROW)
            grid.addLayout(row(dot, link, STRETCH, spacing=0), grid_row, grid_column)
        return panel(grid)
