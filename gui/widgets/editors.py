"""An editor for each kind of setting. What cannot be read is stored as typed, for the check to
name.
"""

import re
import typing
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QFocusEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QToolButton,
    QWidget,
)

from engine.core.i18n import listed, tr
from engine.core.problems import Key
from engine.core.settings import FILE_KINDS, hint_of
from engine.core.vocabulary import pollutant_name
from engine.inputs.text.values import to_number
from engine.project.paths import stored_path
from gui import dialogs
from gui.qt import having
from gui.session import Session
from gui.widgets.basic import Choices, button, label, row
from gui.widgets.options import pollutants_of, project_options

_SEPARATORS = r"[,，、;；\s]+"


def typed_number(text: str) -> Any:
    number = to_number(text)
    if number is None:
        return text.strip() or None
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def shown_text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(shown_text, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def typed_names(text: str) -> list[str]:
    return [name.strip() for name in re.split(r"[,，、;；]", text) if name.strip()]


class Editor(QWidget):
    edited = Signal(object)

    def show_value(self, value: Any) -> None:
        raise NotImplementedError


class TextEditor(Editor):
    """A text, a number, or a list of numbers; with a menu of usual values if there are any."""

    def __init__(self, is_number: bool, is_list: bool) -> None:
        super().__init__()
        self._is_number, self._is_list = is_number, is_list
        self.line = QLineEdit()
        if is_number:
            self.setMaximumWidth(320 if is_list else 140)
        self.line.editingFinished.connect(self._finish)
        self._usual = having(
            QToolButton(),
            text="▼",
            popupMode=QToolButton.ToolButtonPopupMode.InstantPopup,
            visible=False,
        )
        self._usual.setStyleSheet(
            "QToolButton { font-size: 7pt; } QToolButton::menu-indicator { image: none; }"
        )
        self._menu = QMenu(self)
        self._usual.setMenu(self._menu)
        self.setLayout(row(self.line, self._usual, spacing=2))

    def suggest(self, values: Mapping[Any, str]) -> None:
        self._menu.clear()
        for value, title in values.items():
            text = title if str(value) == title else f"{value}　{title}"
            self._menu.addAction(text.replace("&", "&&")).triggered.connect(
                lambda _=False, value=value: self.edited.emit(value)
            )
        self._usual.setVisible(bool(values))

    def show_value(self, value: Any) -> None:
        if not (self.line.hasFocus() and self.line.isModified()):
            self.line.setText(shown_text(value))
            self.line.setCursorPosition(0)

    def _finish(self) -> None:
        if self.line.isModified():
            self.line.setModified(False)
            text = self.line.text().strip()
            if self._is_list:
                parts = re.split(_SEPARATORS, re.sub(r"(?<=\d)[-–—~至]", ",", text))
                self.edited.emit([typed_number(part) for part in parts if part] or None)
            else:
                self.edited.emit(typed_number(text) if self._is_number else text or None)


class _Lines(QPlainTextEdit):
    left = Signal()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.left.emit()


class LinesEditor(Editor):
    """A paragraph, or groups of names with one group to a line."""

    def __init__(self, is_groups: bool) -> None:
        super().__init__()
        self._is_groups = is_groups
        self.lines = having(_Lines(), tabChangesFocus=True)
        self.lines.setFixedHeight(118 if is_groups else 66)
        self.lines.left.connect(self._finish)
        self.setLayout(row(self.lines))

    def show_value(self, value: Any) -> None:
        if not self.lines.hasFocus():
            self.lines.setPlainText(
                "\n".join(map(shown_text, value)) if isinstance(value, list) else shown_text(value)
            )

    def _finish(self) -> None:
        text = self.lines.toPlainText().strip()
        self.edited.emit(
            (
                [names for line in text.splitlines() if (names := typed_names(line))]
                if self._is_groups
                else text
            )
            or None
        )


class FlagEditor(Editor):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.box = QCheckBox(title)
        self.box.clicked.connect(self.edited.emit)
        self.setLayout(row(self.box))

    def show_value(self, value: Any) -> None:
        self.box.setChecked(value is True)


class OptionEditor(Editor):
    def __init__(self, options: typing.Callable[[], Mapping[Any, str]]) -> None:
        super().__init__()
        self._options = options
        self.choices = Choices()
        self.setMaximumWidth(380)
        self.choices.activated.connect(lambda: self.edited.emit(self.choices.value))
        self.setLayout(row(self.choices))

    def show_value(self, value: Any) -> None:
        options, value = dict(self._options()), shown_text(value) or None
        self.choices.offer(options if value in options else options | {value: value or ""})
        self.choices.select(value)


class SeveralEditor(Editor):
    def __init__(self, options: typing.Callable[[], Mapping[str, str]], if_none: str) -> None:
        super().__init__()
        self._options, self._if_none = options, if_none
        self._button, self._menu = QPushButton(), QMenu(self)
        self._button.setStyleSheet("text-align: left")
        self._button.setMinimumWidth(120)
        self._button.setMenu(self._menu)
        self._menu.setStyleSheet("menu-scrollable: 1")
        self._offered: dict[str, str] = {}
        self.entries: dict[str, QAction] = {}
        self.setLayout(row(self._button))

    def _offer(self, options: dict[str, str]) -> None:
        for action in self.entries.values():
            self._menu.removeAction(action)
            action.deleteLater()  # one of them may be what is being chosen
        self._offered = options
        self.entries = {
            value: self._menu.addAction(title.replace("&", "&&"))
            for value, title in options.items()
        }
        for action in self.entries.values():
            action.setCheckable(True)
            action.triggered.connect(
                lambda: self.edited.emit(
                    [value for value, entry in self.entries.items() if entry.isChecked()]
                )
            )

    def show_value(self, value: Any) -> None:
        chosen = list(map(str, value if isinstance(value, list) else filter(None, [value])))
        options = dict(self._options())
        options |= {each: each for each in chosen if each not in options}
        if options != self._offered:
            self._offer(options)
        for option, action in self.entries.items():
            action.setChecked(option in chosen)
        self._button.setText(
            listed((options[each] for each in chosen), 4).replace("&", "&&") or self._if_none
        )


class FileEditor(Editor):
    chosen = Signal(list)

    def __init__(self, session: Session, title: str, kind: str, takes_many: bool) -> None:
        super().__init__()
        self._session, self._title, self._kind, self._takes_many = session, title, kind, takes_many
        self.intercepted = False  # whether `chosen` is heard, and the files are not stored here
        self._line = having(QLineEdit(), readOnly=True, placeholderText=tr("No file chosen"))
        self.browse = button(tr("Choose…"), self._choose)
        self.setLayout(row((self._line, 1), self.browse, spacing=4))

    def show_value(self, value: Any) -> None:
        self._line.setText(shown_text(value))

    def _choose(self) -> None:
        folder = self._session.document.folder
        patterns = dialogs.PATTERNS["data" if self._kind == "table" else self._kind]
        paths: list[Path] = dialogs.choose_files(self, self._title, folder, patterns)
        paths = paths if self._takes_many else paths[:1]
        if paths and self.intercepted:
            self.chosen.emit(paths)
        elif paths:
            stored = [stored_path(path, folder) for path in paths]
            self.edited.emit(stored if len(stored) > 1 else stored[0])


class PerPollutantEditor(Editor):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._box = session, row(spacing=4)
        self._values: dict[str, Any] = {}
        self.parts: dict[str, TextEditor] = {}
        self.setLayout(self._box)

    def show_value(self, value: Any) -> None:
        self._values = value if isinstance(value, dict) else {}
        for pollutant in [*pollutants_of(self._session), *self._values]:
            if pollutant not in self.parts:
                part = self.parts[pollutant] = TextEditor(is_number=True, is_list=False)
                part.edited.connect(
                    lambda number, pollutant=pollutant: self._edit(pollutant, number)
                )
                self._box.addWidget(label(pollutant_name(pollutant)))
                self._box.addWidget(part, 1)
        for pollutant, part in self.parts.items():
            part.show_value(self._values.get(pollutant))

    def _edit(self, pollutant: str, number: Any) -> None:
        self.edited.emit(
            {
                name: value
                for name, value in (self._values | {pollutant: number}).items()
                if value is not None
            }
            or None
        )


def _types_in(annotation: Any) -> list[Any]:
    inner = [found for argument in typing.get_args(annotation) for found in _types_in(argument)]
    return [typing.get_origin(annotation) or annotation, *inner]


def editor_for(session: Session, key: Key, name: str, field: FieldInfo) -> Editor:
    hint, types, title = hint_of(field), _types_in(field.annotation), tr(field.title or name)

    def options() -> dict[Any, str]:
        declared = {value: tr(text) for value, text in (hint.options or {}).items()}
        return declared or project_options(session, hint.kind, key)

    if hint.kind in FILE_KINDS:
        return FileEditor(session, title, hint.kind, list in types)
    if hint.kind == "per_pollutant":
        return PerPollutantEditor(session)
    if (hint.options or hint.kind) and list in types:
        return SeveralEditor(
            options, tr("All") if hint.kind and field.default == [] else tr("None")
        )
    if hint.options or hint.kind:
        return OptionEditor(lambda: {None: "", **options()} if type(None) in types else options())
    if bool in types:
        return FlagEditor(title)
    if types.count(list) > 1 or name == "description":
        return LinesEditor(list in types)
    editor = TextEditor(float in types or int in types, list in types)
    editor.suggest({value: tr(text) for value, text in (hint.suggestions or {}).items()})
    return editor
