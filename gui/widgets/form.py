"""Forms built from declarations: each value with its unit and range, marked where it is changed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from engine.core.i18n import tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import Key, Problems
from engine.core.settings import hint_of, range_of
from engine.core.settings_check import fields_of, validate
from engine.project.document import value_at
from engine.project.presets import preset_settings
from engine.project.project import chosen_values
from gui.session import Session
from gui.widgets.basic import (
    STRETCH,
    Choices,
    Holder,
    button,
    column,
    label,
    panel,
    rich_label,
    row,
    set_role,
)
from gui.widgets.editors import Editor, FlagEditor, editor_for

_LABEL_WIDTH = 210


@dataclass(frozen=True)
class _Line:
    title: QLabel
    editor: Editor
    reset: QPushButton


class SettingsForm(QWidget):
    """Edits the table at `key`. `inherited` gives what a preset puts over the declared defaults."""

    def __init__(
        self,
        session: Session,
        model: type[BaseModel],
        key: Key,
        names: Iterable[str] | None = None,
        *,
        inherited: Callable[[], dict[str, Any]] | None = None,
        along_with: dict[str, Any] | None = None,
        marks_changes: bool = True,
        label_width: int = _LABEL_WIDTH,
    ) -> None:
        super().__init__()
        self._session, self._model, self._key, self._marks_changes = (
            session,
            model,
            key,
            marks_changes,
        )
        self._inherited = inherited or (
            lambda: value_at(preset_settings(session.get(("preset",))), key, {})
        )
        self._along_with = {(*key, name): value for name, value in (along_with or {}).items()}
        fields = fields_of(model)
        self._fields = {
            name: fields[name]
            for name in (fields if names is None else names)
            if hint_of(fields[name]).kind != "hidden"
        }
        self.lines: dict[str, _Line] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        for number, name in enumerate(self._fields):
            self._add_line(grid, number, name, label_width)
        session.changed.connect(self.refresh)
        session.reviewed.connect(self.refresh)
        self.refresh()

    def _add_line(self, grid: QGridLayout, number: int, name: str, label_width: int) -> None:
        field = self._fields[name]
        hint, editor = hint_of(field), editor_for(self._session, self._key, name, field)
        editor.setObjectName(".".join(map(str, (*self._key, name))))
        editor.edited.connect(lambda value: self._edit(name, value))
        title = rich_label("" if isinstance(editor, FlagEditor) else tr(field.title or name))
        title.setFixedWidth(label_width)
        remarks = "　".join(
            filter(None, (tr(hint.unit), range_of(field), tr("Unchecked") * hint.unchecked))
        )
        reset = button(
            tr("Reset") if self._marks_changes else tr("Clear"),
            lambda: self._edit(name, None),
            "link",
        )
        self.lines[name] = _Line(title, editor, reset)
        if isinstance(editor, FlagEditor):
            grid.addLayout(row(editor, STRETCH), number, 0, 1, 2)
        else:
            grid.addWidget(title, number, 0)
            grid.addLayout(
                row((editor, 1000), *([label(remarks, "muted")] if remarks else []), STRETCH),
                number,
                1,
            )
        keeps_place = reset.sizePolicy()
        keeps_place.setRetainSizeWhenHidden(True)
        reset.setSizePolicy(keeps_place)
        grid.addWidget(reset, number, 2)

    def _default(self, name: str) -> Any:
        field = self._fields[name]
        return self._inherited().get(name, None if field.is_required() else field.default)

    def _edit(self, name: str, value: Any) -> None:
        self._session.change({**self._along_with, (*self._key, name): value})
        self.refresh()

    def refresh(self) -> None:
        stated = {
            name: value
            for name, value in self._session.table(self._key).items()
            if name in self._fields
        }
        required = {
            name: self._default(name) for name, field in self._fields.items() if field.is_required()
        }
        wrong = {
            key[0] for key in validate(self._model, required | stated, (), Problems())[1] if key
        }
        for name, line in self.lines.items():
            default = self._default(name)
            value = stated.get(name, default)
            line.editor.show_value(
                default | value if isinstance(value, dict) and isinstance(default, dict) else value
            )
            is_changed = name in stated and value != default
            set_role(
                line.title,
                "wrong"
                if name in wrong
                else "changed"
                if is_changed and self._marks_changes
                else "",
            )
            line.reset.setVisible(is_changed and not self._fields[name].is_required())


def remarks_on(about: About) -> list[QWidget]:
    parts: list[QWidget] = []
    if about.formula:
        parts.append(rich_label(about.formula, "formula", is_formula=True))
    source = tr("Source: {source}.", source=tr(about.source)) if about.source else ""
    unchecked = tr("Unchecked: {what}.", what=tr(about.unchecked)) if about.unchecked else ""
    if remarks := " ".join(filter(None, (tr(about.symbols), source, unchecked))):
        parts.append(rich_label(remarks, "muted"))
    return parts


class MethodBox(QWidget):
    """A slot's choice of method, with the chosen one's formula, source and parameters."""

    def __init__(self, session: Session, slot: Slot[Method]) -> None:
        super().__init__()
        self._session, self._slot = session, slot
        self._shown: object = object()
        self._title = label(tr(slot.title), "heading")
        self._title.setMinimumWidth(_LABEL_WIDTH - 2)
        self.choices = Choices(
            {method.about.id: tr(method.about.name) for method in slot.methods}, 24
        )
        self.choices.setObjectName(slot.subject)
        self.choices.activated.connect(self._choose)
        self._changed = label(tr("Changed"), "changed")
        self.reset = button(tr("Reset"), lambda: session.change({slot.key: None}), "link")
        self._details = Holder()
        heading = row(
            self._title, self.choices, label(slot.unit, "muted"), STRETCH, self._changed, self.reset
        )
        self.setLayout(column(heading, self._details, spacing=6))
        session.changed.connect(self.refresh)
        self.refresh()

    def _defaults(self, method_id: object = None) -> dict[str, Any]:
        """What would hold if the project stated nothing for the slot but, perhaps, the method."""
        section, name = self._slot.key
        others = {
            key: value for key, value in self._session.table((section,)).items() if key != name
        }
        return chosen_values(
            self._slot,
            self._session.values
            | {section: others | ({name: {"method": method_id}} if method_id else {})},
        )

    def _choose(self) -> None:
        if self.choices.value != self._shown:
            self._session.change({self._slot.key: {"method": self.choices.value}})

    def refresh(self) -> None:
        chosen = chosen_values(self._slot, self._session.values)
        is_changed = chosen != self._defaults()
        self._changed.setVisible(is_changed)
        self.reset.setVisible(is_changed)
        if chosen["method"] != self._shown:
            self._shown = chosen["method"]
            method = self._slot.method(self._shown)
            self.choices.setCurrentIndex(self._slot.methods.index(method) if method else -1)
            self._details.hold(self._described(method) if method else QWidget())

    def _described(self, method: type[Method]) -> QWidget:
        about, parts = method.about, remarks_on(method.about)
        parts.append(
            SettingsForm(
                self._session,
                method,
                self._slot.key,
                inherited=lambda: self._defaults(about.id),
                along_with={"method": about.id},
            )
        )
        return panel(column(*parts, spacing=5))
