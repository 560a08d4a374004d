"""Lets the user type Chinese with fcitx on Linux, for which Qt's wheels have no plugin.

Each key typed in a text field is offered to fcitx first. fcitx shows the pinyin and the
candidates in a window of its own, so only finished text comes back.
"""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QLibraryInfo, QObject, QRect, Qt
from PySide6.QtGui import QInputMethodEvent, QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QListView, QWidget

if TYPE_CHECKING:
    from gui.fcitx_bus import FcitxContext


def type_through_fcitx(application: QApplication) -> None:
    """Connects the text fields to fcitx, if the desktop uses it and Qt cannot do so itself."""
    if application.platformName() != "xcb" or not asks_for_fcitx(os.environ):
        return
    plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
    if any(plugins.glob("platforminputcontexts/*fcitx*")):
        return
    from jeepney.io.blocking import open_dbus_connection  # type: ignore[import-untyped]

    from gui.fcitx_bus import FcitxContext

    try:
        bus = open_dbus_connection()
    except (KeyError, OSError, RuntimeError, ValueError) as error:
        logging.warning("No session bus to reach fcitx by: %r", error)
        return
    FcitxTyping(FcitxContext(bus, application), application)


def asks_for_fcitx(environment: Mapping[str, str]) -> bool:
    """Whether the desktop's variables name fcitx, and do not send Qt to its own ibus plugin."""
    module = environment.get("QT_IM_MODULE", "")
    return module != "ibus" and "fcitx" in module + environment.get("XMODIFIERS", "")


class FcitxTyping(QObject):
    """Passes keys from the focused text field to fcitx, and text from fcitx to the field."""

    def __init__(self, context: "FcitxContext", application: QApplication) -> None:
        super().__init__(application)
        self._context = context
        self._has_focus = False
        self._is_inserting = False
        self._offered: tuple[tuple[int, int], bool] | None = None  # a press, and fcitx's answer
        self._pressed: dict[int, QKeyEvent] = {}  # by keysym, in case fcitx hands one back
        context.opened.connect(self._follow_focus)
        context.text_committed.connect(self._insert)
        context.key_returned.connect(self._replay)
        application.focusChanged.connect(self._follow_focus)
        self._follow_focus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        # Qt announces a press as a possible shortcut first. fcitx must be asked then, or Esc
        # would stop a run instead of cancelling the pinyin, and must not be asked again.
        key = (event.nativeVirtualKey(), event.timestamp())
        offered, self._offered = self._offered, None
        if event.type() == QEvent.Type.KeyPress and offered and offered[0] == key:
            return offered[1]
        is_taken = self._offer(event)
        if event.type() == QEvent.Type.ShortcutOverride:
            self._offered = (key, is_taken)
            event.setAccepted(is_taken)
        return is_taken

    def _offer(self, event: QKeyEvent) -> bool:
        field = _text_field()
        if field is None:
            return False
        if not self._has_focus:  # a table takes text only while an editable cell is current
            self._follow_focus()
        keysym, is_release = event.nativeVirtualKey(), event.type() == QEvent.Type.KeyRelease
        if not is_release:
            self._context.place_candidates(_cursor_on_screen(field))
            self._pressed[keysym] = QKeyEvent(
                QEvent.Type.KeyPress, event.key(), event.modifiers(), event.text()
            )
        time_ms = event.timestamp() % 2**32
        return self._context.offer_key(
            keysym, event.nativeScanCode(), event.nativeModifiers(), is_release, time_ms
        )

    def _follow_focus(self) -> None:
        self._watch_keys()
        if self._is_inserting:  # the text has opened a cell's editor, and the user types on
            return
        if self._has_focus:
            self._context.focus_out()
        field = _text_field()
        self._has_focus = field is not None
        if field is not None:
            self._context.focus_in()
            self._context.place_candidates(_cursor_on_screen(field))

    def _watch_keys(self) -> None:
        # A window sees each key once, before its widgets do. Filtering the whole application
        # would send every event of every object through Python.
        if window := QApplication.focusWindow():
            window.installEventFilter(self)
        # While a file dialog lists completions, the keys go to that list's window instead.
        field = QApplication.focusWidget()
        if isinstance(field, QLineEdit) and (completer := field.completer()):
            popup = completer.popup()
            popup.winId()  # makes the window before it is first shown
            popup.windowHandle().installEventFilter(self)

    def _insert(self, text: str) -> None:
        self._is_inserting = True
        # A table drops the text that opens its editor, so it is first shown as unfinished.
        if isinstance(table := _text_field(), QAbstractItemView):
            QApplication.sendEvent(table, QInputMethodEvent(text, []))
        if field := _text_field():
            event = QInputMethodEvent()
            event.setCommitString(text)
            QApplication.sendEvent(field, event)
        self._is_inserting = False

    def _replay(self, keysym: int) -> None:
        if (field := _text_field()) and keysym in self._pressed:
            QApplication.sendEvent(field, self._pressed[keysym])


def _text_field() -> QWidget | None:
    """The widget that keys go to, if it takes text."""
    widget: QWidget | None = QApplication.focusWidget()
    if widget is None or not widget.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled):
        return None
    # An open menu takes the keys, whereas a list of completions leaves them to its field.
    popup: QWidget | None = QApplication.activePopupWidget()
    return widget if popup is None or isinstance(popup, QListView) else None


def _cursor_on_screen(field: QWidget) -> QRect:
    """The text cursor in the screen's own pixels. Qt scales each screen about its corner."""
    cursor = field.inputMethodQuery(Qt.InputMethodQuery.ImCursorRectangle)
    cursor = cursor if isinstance(cursor, QRect) else cursor.toRect()
    place = field.mapToGlobal(cursor.topLeft())
    screen = QApplication.screenAt(place) or QApplication.primaryScreen()
    corner, scale = screen.geometry().topLeft(), screen.devicePixelRatio()
    return QRect(corner + (place - corner) * scale, cursor.size() * scale)
