"""项目: the presets in plain words, what is ready, and what is still missing."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QRadioButton, QWidget

from engine.catalogue import needed_inputs
from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.vocabulary import MODELS
from engine.project.input_schema import Inputs, input_title
from engine.project.presets import presets
from engine.project.schema import ProjectSettings
from gui.session import Session
from gui.theme import GOOD, LEVEL_COLOURS
from gui.widgets.basic import (
    STRETCH,
    Holder,
    button,
    card,
    column,
    dot_label,
    label,
    panel,
    row,
    scrolled,
)
from gui.widgets.form import SettingsForm
from gui.widgets.options import zone_layers_of
from gui.widgets.problem_list import ProblemList, counts_text

ABSENT = "#c4ccd0"


def status_colour(session: Session, subject: str, is_needed: bool) -> str:
    """Red for a problem or a lack, amber for a warning, green for ready, grey for not given."""
    levels = {problem.level for problem in session.review.problems if problem.subject == subject}
    if not session.get(tuple(subject.split(".", 1))):
        return LEVEL_COLOURS["error"] if is_needed else ABSENT
    return next((LEVEL_COLOURS[level] for level in ("error", "warning") if level in levels), GOOD)


class ProjectTab(QWidget):
    visited = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.radios: dict[str | None, QRadioButton] = {}
        about = SettingsForm(
            session,
            ProjectSettings,
            (),
            ("name", "organisation", "description"),
            marks_changes=False,
            label_width=130,
        )
        self._readiness, self._verdict = Holder(), label("", "heading")
        self.problems = ProblemList(session)
        self.problems.visited.connect(self.visited)
        left = scrolled(column(card(about), self._preset_card(), STRETCH))
        right = column(
            card(label(tr("Data"), "heading"), self._readiness),
            row(self._verdict, STRETCH, button(tr("Check again"), session.check, "link")),
            (self.problems, 1),
        )
        self.setLayout(row((left, 1), (right, 1), margin=12, spacing=12))
        session.changed.connect(self.refresh)
        session.reviewed.connect(self.refresh)
        self.refresh()

    def _preset_card(self) -> QWidget:
        texts: dict[str | None, tuple[str, str]] = {
            None: (
                tr("My own choice of methods"),
                tr(
                    "Soil loss, sediment, adsorbed and export loads, with the methods chosen "
                    "under Parameters."
                ),
            )
        }
        for name, preset in presets().items():
            texts[name] = (
                tr(preset.title),
                tr(
                    "{description} Needs: {needs}.",
                    description=tr(preset.description),
                    needs=tr(preset.needs),
                ),
            )
        parts: list[QWidget] = []
        for key, (title, description) in texts.items():
            radio = self.radios[key] = QRadioButton(title)
            radio.setObjectName(f"preset.{key}")
            radio.clicked.connect(partial(self._choose, key))
            parts += [radio, label(description, "muted", wrap=True)]
            parts[-1].setContentsMargins(22, 0, 0, 5)
        return card(label(tr("What to compute"), "heading"), *parts, spacing=2)

    def _choose(self, preset: str | None, _checked: bool = False) -> None:
        """Models that the user has set something in stay on; the others follow the preset."""
        changes: dict[Key, Any] = {("preset",): preset}
        changes |= {
            (model,): None if preset else {} for model in MODELS if not self._session.get((model,))
        }
        if preset != self._session.get(("preset",)):
            self._session.change(changes)

    def refresh(self) -> None:
        session = self._session
        for name, radio in self.radios.items():
            radio.setChecked(name == session.get(("preset",)))
        needed = needed_inputs(session.values)
        entries = {
            f"inputs.{name}": input_title(name)
            for name in Inputs.model_fields
            if name in needed or session.get(("inputs", name))
        }
        entries |= {
            f"zones.{name}": title
            for name, title in zone_layers_of(session).items()
            if session.get(("zones", name))
        }
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for n, (subject, title) in enumerate(entries.items()):
            text = (
                title
                if session.get(tuple(subject.split(".", 1)))
                else tr("{title} (missing)", title=title)
            )
            line = row(
                dot_label(status_colour(session, subject, True)),
                button(text, partial(self.visited.emit, subject), "link"),
                STRETCH,
                spacing=0,
            )
            grid.addLayout(line, n // 4, n % 4)
        self._readiness.hold(panel(grid))
        self._verdict.setText(
            counts_text(session.review.problems)
            if session.is_reviewed
            else tr("Checking the data…")
        )
        self.problems.show_problems(
            session.review.problems,
            tr("The health check found nothing.") if session.is_reviewed else "",
        )
