"""An editor for each kind of setting.

Text that cannot be read as a number is stored as it was typed, so that the check can point to it.
"""

import re
import typing
from collections.abc import Callable, Mapping
from functools import partial

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QFocusEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from engine.core.i18n import listed, tr
from engine.core.problems import Key
from engine.core.settings import FILE_KINDS, hint_of
from engine.core.toml_types import TomlTable, TomlValue
from engine.core.vocabulary import pollutant_name
from engine.inputs.text.values import to_number
from engine.project.paths import stored_path
from gui import dialogs
from gui.session import Session
from gui.widgets.controls import DropDown, add_menu_entry, button, escape_ampersands, label
from gui.widgets.layouts import row
from gui.widgets.project_choices import choices_for, pollutants_of, translated

_NAME_SEPARATOR = r"[,，、;；]"
_NUMBER_SEPARATOR = r"[,，、;；\s]+"
_RANGE_DASH = r"(?<=\d)[-–—~至]"  # as in 2013-2015

TypedNumber = int | float | str | None


def parse_number(text: str) -> TypedNumber:
    """The number that was typed. Other text is returned as it is, and a blank as None."""
    number = to_number(text)
    if number is None:
        return text.strip() or None
    if number.is_integer() and abs(number) < 1e15:
        return int(number)
    return number


def parse_numbers(text: str) -> list[TypedNumber]:
    """The numbers of a typed list, or the two ends of a range."""
    parts = re.split(_NUMBER_SEPARATOR, re.sub(_RANGE_DASH, ",", text))
    return [parse_number(part) for part in parts if part]


def parse_names(text: str) -> list[str]:
    """The names of a typed list, with Chinese or English punctuation between them."""
    return [name.strip() for name in re.split(_NAME_SEPARATOR, text) if name.strip()]


def format_value(value: object) -> str:
    """A value of the project as an editor shows it."""
    if value is None:
        return ""
    if isinstance(value, list):
        return ", ".join(map(format_value, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value)


class Editor(QWidget):
    """Shows the value of one setting, and emits `edited` when the user changes it."""

    edited = Signal(object)  # the new value; None takes the setting out of the project

    def show_value(self, value: object) -> None:
        raise NotImplementedError


class TextEditor(Editor):
    """Edits a text, a number or a list of numbers, with a menu of usual values if there are any."""

    def __init__(self, is_number: bool, is_list: bool) -> None:
        super().__init__()
        self._is_number = is_number
        self._is_list = is_list
        self.line = QLineEdit()
        if is_number:
            self.setMaximumWidth(320 if is_list else 140)
        self.line.editingFinished.connect(self._finish)
        self._menu_button = QToolButton()
        self._menu_button.setText("▼")
        self._menu_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu_button.hide()
        self._menu_button.setStyleSheet(
            "QToolButton { font-size: 7pt; } QToolButton::menu-indicator { image: none; }"
        )
        self._menu = QMenu(self)
        self._menu_button.setMenu(self._menu)
        self.setLayout(row(self.line, self._menu_button, spacing=2))

    def suggest(self, titles: Mapping[TomlValue, str]) -> None:
        """Fills the menu of usual values, given each value's title."""
        self._menu.clear()
        for value, title in titles.items():
            text = title if str(value) == title else f"{value}　{title}"
            add_menu_entry(self._menu, escape_ampersands(text), partial(self.edited.emit, value))
        self._menu_button.setVisible(bool(titles))

    def show_value(self, value: object) -> None:
        is_being_typed = self.line.hasFocus() and self.line.isModified()
        if not is_being_typed and self.line.text() != format_value(value):  # it drops the selection
            self.line.setText(format_value(value))
            self.line.setCursorPosition(0)

    def _finish(self) -> None:
        if not self.line.isModified():
            return
        self.line.setModified(False)
        text = self.line.text().strip()
        if self._is_list:
            self.edited.emit(parse_numbers(text) or None)
        elif self._is_number:
            self.edited.emit(parse_number(text))
        else:
            self.edited.emit(text or None)


class _TextBox(QPlainTextEdit):
    focus_lost = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.focus_lost.emit()


class MultiLineEditor(Editor):
    """Edits a paragraph, or groups of names with one group to a line."""

    def __init__(self, holds_groups: bool) -> None:
        super().__init__()
        self._holds_groups = holds_groups
        self._box = _TextBox()
        self._box.setTabChangesFocus(True)
        self._box.setFixedHeight(118 if holds_groups else 66)
        self._box.focus_lost.connect(self._finish)
        self.setLayout(row(self._box))

    def show_value(self, value: object) -> None:
        if not self._box.hasFocus():
            lines = value if isinstance(value, list) else [value]
            self._box.setPlainText("\n".join(map(format_value, lines)))

    def _finish(self) -> None:
        text = self._box.toPlainText().strip()
        if self._holds_groups:
            groups = [parse_names(line) for line in text.splitlines()]
            self.edited.emit([group for group in groups if group] or None)
        else:
            self.edited.emit(text or None)


class CheckBoxEditor(Editor):
    """Edits a setting that is on or off."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.box = QCheckBox(title)
        self.box.clicked.connect(lambda: self.edited.emit(self.box.isChecked()))
        self.setLayout(row(self.box))

    def show_value(self, value: object) -> None:
        self.box.setChecked(value is True)


class ChoiceEditor(Editor):
    """Chooses one of the options. They are asked for anew each time, as they follow the project."""

    def __init__(self, options: Callable[[], Mapping[str, str]], may_be_blank: bool) -> None:
        super().__init__()
        self._options = options
        self._may_be_blank = may_be_blank
        self.choices: DropDown[str | None] = DropDown()
        self.setMaximumWidth(380)
        self.choices.activated.connect(lambda: self.edited.emit(self.choices.value))
        self.setLayout(row(self.choices))

    def show_value(self, value: object) -> None:
        titles: dict[str | None, str] = {None: ""} if self._may_be_blank else {}
        titles.update(self._options().items())
        chosen = format_value(value) or None
        if chosen not in titles:
            titles[chosen] = chosen or ""  # a wrong value is shown too
        self.choices.offer(titles)
        self.choices.select(chosen)


class MultipleChoiceEditor(Editor):
    """Chooses any number of the options, by ticking them in a menu."""

    def __init__(self, options: Callable[[], Mapping[str, str]], text_if_empty: str) -> None:
        super().__init__()
        self._options = options
        self._text_if_empty = text_if_empty
        self._button = QPushButton()
        self._menu = QMenu(self)
        self._button.setStyleSheet("text-align: left")
        self._button.setMinimumWidth(120)
        self._button.setMenu(self._menu)
        self._menu.setStyleSheet("menu-scrollable: 1")
        self._offered: dict[str, str] = {}
        self.entries: dict[str, QAction] = {}
        self.setLayout(row(self._button))

    def _offer(self, titles: dict[str, str]) -> None:
        for action in self.entries.values():
            self._menu.removeAction(action)
            action.deleteLater()  # not at once: the user may be clicking this very entry
        self._offered = titles
        self.entries = {}
        for value, title in titles.items():
            action = self._menu.addAction(escape_ampersands(title))
            action.setCheckable(True)
            action.triggered.connect(self._emit_ticked)
            self.entries[value] = action

    def _emit_ticked(self) -> None:
        self.edited.emit([value for value, action in self.entries.items() if action.isChecked()])

    def show_value(self, value: object) -> None:
        chosen = []
        if isinstance(value, list):
            chosen = [str(item) for item in value]
        elif value:
            chosen = [str(value)]
        titles = dict(self._options())
        for option in chosen:
            titles.setdefault(option, option)  # a wrong value is shown too
        if titles != self._offered:
            self._offer(titles)
        for option, action in self.entries.items():
            action.setChecked(option in chosen)
        text = listed((titles[option] for option in chosen), 4)
        self._button.setText(escape_ampersands(text) or self._text_if_empty)


class FileEditor(Editor):
    """Shows the path of a file, with a button to choose another."""

    files_chosen = Signal(list)

    def __init__(self, session: Session, title: str, kind: str, takes_many: bool) -> None:
        super().__init__()
        self._session = session
        self._title = title
        self._kind = kind
        self._takes_many = takes_many
        self.stores_paths = True  # if False, it emits `files_chosen` instead of `edited`
        self._line = QLineEdit()
        self._line.setReadOnly(True)
        self._line.setPlaceholderText(tr("No file chosen"))
        self.browse = button(tr("Choose…"), self._choose)
        self.setLayout(row((self._line, 1), self.browse, spacing=4))

    def show_value(self, value: object) -> None:
        self._line.setText(format_value(value))

    def _choose(self) -> None:
        folder = self._session.document.folder
        patterns = dialogs.FILE_PATTERNS["data" if self._kind == "table" else self._kind]
        paths = dialogs.choose_files(self, self._title, folder, patterns)
        if not paths:
            return
        if not self._takes_many:
            paths = paths[:1]
        if self.stores_paths:
            stored = [stored_path(path, folder) for path in paths]
            self.edited.emit(stored if len(stored) > 1 else stored[0])
        else:
            self.files_chosen.emit(paths)


class PerPollutantEditor(Editor):
    """Edits a number for each pollutant, side by side."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._row = row(spacing=20)  # wider than within a pair, so a name goes with its own box
        self._values: TomlTable = {}
        self.editors: dict[str, TextEditor] = {}
        self.setLayout(self._row)
        # Spare room stays outside, or it would stretch the names away from their boxes.
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)

    def show_value(self, value: object) -> None:
        self._values = value if isinstance(value, dict) else {}
        for pollutant in [*pollutants_of(self._session), *self._values]:
            if pollutant not in self.editors:
                self._add_editor(pollutant)
        for pollutant, editor in self.editors.items():
            editor.show_value(self._values.get(pollutant))

    def _add_editor(self, pollutant: str) -> None:
        editor = TextEditor(is_number=True, is_list=False)
        editor.edited.connect(lambda number: self._edit(pollutant, number))
        self.editors[pollutant] = editor
        self._row.addLayout(row(label(pollutant_name(pollutant)), editor, spacing=6))

    def _edit(self, pollutant: str, number: TypedNumber) -> None:
        values = self._values | {pollutant: number}
        given = {name: value for name, value in values.items() if value is not None}
        self.edited.emit(given or None)


def _types_in(annotation: object) -> list[object]:
    """Every type that an annotation mentions: `list[float]` gives `list` and `float`."""
    types: list[object] = [typing.get_origin(annotation) or annotation]
    for argument in typing.get_args(annotation):
        types += _types_in(argument)
    return types


def editor_for(session: Session, key: Key, name: str, field: FieldInfo) -> Editor:
    """The editor that suits the declaration of the setting `name`, in the table at `key`."""
    hint = hint_of(field)
    title = tr(field.title or name)
    types = _types_in(field.annotation)
    is_list = list in types

    def options() -> dict[str, str]:
        if hint.options:
            return translated(hint.options)
        return choices_for(session, hint.kind, key)

    if hint.kind in FILE_KINDS:
        return FileEditor(session, title, hint.kind, takes_many=is_list)
    if hint.kind == "per_pollutant":
        return PerPollutantEditor(session)
    if (hint.options or hint.kind) and is_list:
        empty_means_all = hint.kind and field.default == []
        return MultipleChoiceEditor(options, tr("All") if empty_means_all else tr("None"))
    if hint.options or hint.kind:
        return ChoiceEditor(options, may_be_blank=type(None) in types)
    if bool in types:
        return CheckBoxEditor(title)
    is_list_of_lists = types.count(list) > 1
    if is_list_of_lists or name == "description":
        return MultiLineEditor(holds_groups=is_list)
    editor = TextEditor(is_number=float in types or int in types, is_list=is_list)
    editor.suggest(translated(hint.suggestions or {}))
    return editor
