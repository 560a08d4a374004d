"""Forms built from declarations: each value with its unit and range, marked where it is changed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from engine.core.i18n import tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import Key, Problems
from engine.core.settings import hint_of, range_of
from engine.core.settings_check import fields_of, validate
from engine.core.toml_types import TomlTable, TomlValue
from engine.project.document import value_at
from engine.project.presets import preset_settings
from engine.project.project import chosen_values
from gui.session import Session
from gui.widgets.controls import DropDown, button, label, rich_label, set_role
from gui.widgets.editors import CheckBoxEditor, Editor, editor_for
from gui.widgets.layouts import STRETCH, Holder, column, panel, row

_LABEL_WIDTH = 210


@dataclass(frozen=True)
class FormLine:
    """The widgets of one setting in a form."""

    title: QLabel
    editor: Editor
    reset: QPushButton


class SettingsForm(QWidget):
    """Edits the project's table at `key`, with a line for each setting that `model` declares.

    `names` limits the form to some of the settings. `inherited` gives the values that hold where
    the project states none, by default the preset's. `stored_with_edits` is written into the
    table along with any edit.
    """

    def __init__(
        self,
        session: Session,
        model: type[BaseModel],
        key: Key,
        names: Iterable[str] | None = None,
        *,
        inherited: Callable[[], TomlTable] | None = None,
        stored_with_edits: TomlTable | None = None,
        marks_changes: bool = True,
        label_width: int = _LABEL_WIDTH,
    ) -> None:
        super().__init__()
        self._session = session
        self._model = model
        self._key = key
        self._inherited = inherited
        self._stored_with_edits = stored_with_edits or {}
        self._marks_changes = marks_changes
        self._fields = _shown_fields(model, names)
        self.lines: dict[str, FormLine] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        for number, (name, field) in enumerate(self._fields.items()):
            self.lines[name] = self._build_line(name, field, label_width)
            _place_line(grid, number, self.lines[name], _unit_and_range(field))
        session.changed.connect(self.refresh)
        session.checked.connect(self.refresh)
        self.refresh()

    def _build_line(self, name: str, field: FieldInfo, label_width: int) -> FormLine:
        editor = editor_for(self._session, self._key, name, field)
        editor.setObjectName(".".join(map(str, (*self._key, name))))
        editor.edited.connect(lambda value: self._edit(name, value))
        title = rich_label("" if isinstance(editor, CheckBoxEditor) else tr(field.title or name))
        title.setFixedWidth(label_width)
        reset_text = tr("Reset") if self._marks_changes else tr("Clear")
        reset = button(reset_text, lambda: self._edit(name, None), "link")
        size_policy = reset.sizePolicy()
        size_policy.setRetainSizeWhenHidden(True)
        reset.setSizePolicy(size_policy)
        return FormLine(title, editor, reset)

    def _default(self, name: str) -> TomlValue:
        """The value that a setting has if the project does not state it."""
        if self._inherited:
            inherited = self._inherited()
        else:
            inherited = value_at(preset_settings(self._session.get(("preset",))), self._key, {})
        field = self._fields[name]
        return inherited.get(name, None if field.is_required() else field.default)

    def _edit(self, name: str, value: TomlValue) -> None:
        values = self._stored_with_edits | {name: value}
        self._session.change({(*self._key, setting): new for setting, new in values.items()})
        self.refresh()

    def refresh(self) -> None:
        """Shows the project's values, and marks those that are wrong or differ from the default."""
        table = self._session.table(self._key)
        stated = {name: value for name, value in table.items() if name in self._fields}
        wrong_names = self._wrong_names(stated)
        for name, line in self.lines.items():
            default = self._default(name)
            value = stated.get(name, default)
            if isinstance(value, dict) and isinstance(default, dict):
                line.editor.show_value(default | value)
            else:
                line.editor.show_value(value)
            is_changed = name in stated and value != default
            if name in wrong_names:
                set_role(line.title, "wrong")
            elif is_changed and self._marks_changes:
                set_role(line.title, "changed")
            else:
                set_role(line.title, "")
            line.reset.setVisible(is_changed and not self._fields[name].is_required())

    def _wrong_names(self, stated: TomlTable) -> set[str | int]:
        """The settings whose values their declarations refuse."""
        required = {
            name: self._default(name) for name, field in self._fields.items() if field.is_required()
        }
        _, wrong_keys = validate(self._model, required | stated, (), Problems())
        return {key[0] for key in wrong_keys if key}


def _shown_fields(model: type[BaseModel], names: Iterable[str] | None) -> dict[str, FieldInfo]:
    """The named settings, or all of them, less those that have an editor of their own elsewhere."""
    fields = fields_of(model)
    if names is not None:
        fields = {name: fields[name] for name in names}
    return {name: field for name, field in fields.items() if hint_of(field).kind != "hidden"}


def _unit_and_range(field: FieldInfo) -> str:
    hint = hint_of(field)
    notes = [tr(hint.unit), range_of(field)]
    if hint.unchecked:
        notes.append(tr("Unchecked"))
    return "　".join(note for note in notes if note)


def _place_line(grid: QGridLayout, number: int, line: FormLine, note: str) -> None:
    if isinstance(line.editor, CheckBoxEditor):  # it carries its own title
        grid.addLayout(row(line.editor, STRETCH), number, 0, 1, 2)
    else:
        notes = [label(note, "muted")] if note else []
        grid.addWidget(line.title, number, 0)
        grid.addLayout(row((line.editor, 1000), *notes, STRETCH), number, 1)
    grid.addWidget(line.reset, number, 2)


def description_labels(about: About) -> list[QWidget]:
    """Labels with the formula, the symbols and the source of a method or a measure."""
    labels: list[QWidget] = []
    if about.formula:
        labels.append(rich_label(about.formula, "formula", is_formula=True))
    sentences = []
    if about.symbols:
        sentences.append(tr(about.symbols))
    if about.source:
        sentences.append(tr("Source: {source}.", source=tr(about.source)))
    if about.unchecked:
        sentences.append(tr("Unchecked: {what}.", what=tr(about.unchecked)))
    if sentences:
        labels.append(rich_label(" ".join(sentences), "muted"))
    return labels


class MethodBox(QWidget):
    """Chooses the method for one step, such as R, and shows its formula, source and parameters."""

    def __init__(self, session: Session, slot: Slot[Method]) -> None:
        super().__init__()
        self._session = session
        self._slot = slot
        self._shown_method: object = object()  # at first, equal to no method's id
        title = label(tr(slot.title), "heading")
        title.setMinimumWidth(_LABEL_WIDTH - 2)
        method_names = {method.about.id: tr(method.about.name) for method in slot.methods}
        self.choices = DropDown(method_names, min_letters=24)
        self.choices.setObjectName(slot.subject)
        self.choices.activated.connect(self._choose)
        self._changed_mark = label(tr("Changed"), "changed")
        self.reset = button(tr("Reset"), lambda: session.change({slot.key: None}), "link")
        self._details = Holder()
        unit = label(slot.unit, "muted")
        heading = row(title, self.choices, unit, STRETCH, self._changed_mark, self.reset)
        self.setLayout(column(heading, self._details, spacing=6))
        session.changed.connect(self.refresh)
        self.refresh()

    def _defaults(self, method_id: str | None = None) -> TomlTable:
        """The values that would hold if the project stated nothing here, or only the method."""
        section_name, slot_name = self._slot.key
        section = dict(self._session.table((section_name,)))
        section.pop(slot_name, None)
        if method_id:
            section[slot_name] = {"method": method_id}
        return chosen_values(self._slot, self._session.values | {section_name: section})

    def _choose(self) -> None:
        if self.choices.value != self._shown_method:
            self._session.change({self._slot.key: {"method": self.choices.value}})

    def refresh(self) -> None:
        chosen = chosen_values(self._slot, self._session.values)
        is_changed = chosen != self._defaults()
        self._changed_mark.setVisible(is_changed)
        self.reset.setVisible(is_changed)
        if chosen["method"] == self._shown_method:
            return
        self._shown_method = chosen["method"]
        if method := self._slot.method(self._shown_method):
            self.choices.setCurrentIndex(self._slot.methods.index(method))
            self._details.hold(self._build_details(method))
        else:
            self.choices.setCurrentIndex(-1)
            self._details.hold(QWidget())

    def _build_details(self, method: type[Method]) -> QWidget:
        form = SettingsForm(
            self._session,
            method,
            self._slot.key,
            inherited=lambda: self._defaults(method.about.id),
            stored_with_edits={"method": method.about.id},
        )
        return panel(column(*description_labels(method.about), form, spacing=5))
