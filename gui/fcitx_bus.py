"""Talks to the input method fcitx over D-Bus, by the interface that its versions 4 and 5 share."""

import logging
import time
from typing import Any

import jeepney  # type: ignore[import-untyped]
from PySide6.QtCore import QObject, QRect, QSocketNotifier, QTimer, Signal

_SERVICE = "org.freedesktop.portal.Fcitx"
_FACTORY = "org.fcitx.Fcitx.InputMethod1"
_FACTORY_PATHS = ("/org/freedesktop/portal/inputmethod", "/inputmethod")  # the second is older
_CONTEXT = "org.fcitx.Fcitx.InputContext1"
_PATIENCE_S = 2.0  # enough to load a dictionary from a slow disk


class FcitxContext(QObject):
    """This program's input context in fcitx. It is made anew whenever fcitx starts.

    Only `offer_key` waits for fcitx. While there is no context, every method does nothing.
    """

    opened = Signal()
    text_committed = Signal(str)
    key_returned = Signal(int)  # the X keysym of a key that fcitx took and now hands back

    def __init__(self, bus: Any, parent: QObject) -> None:
        """`bus` is a blocking jeepney connection to the session bus."""
        super().__init__(parent)
        self._bus = bus
        self._path: str | None = None
        self._opening_serial: int | None = None
        self._paths_to_try: list[str] = []
        self._notifier = QSocketNotifier(bus.sock.fileno(), QSocketNotifier.Type.Read, self)
        self._notifier.activated.connect(self._read_waiting)
        for rule in (
            f"type='signal',sender='{_SERVICE}',interface='{_CONTEXT}'",
            f"type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='{_SERVICE}'",
        ):
            self._send(jeepney.message_bus.AddMatch(rule))
        self._open()

    def focus_in(self) -> None:
        self._call("FocusIn")

    def focus_out(self) -> None:
        self._call("Reset")  # or half-typed pinyin would end up in the next field
        self._call("FocusOut")

    def place_candidates(self, cursor: QRect) -> None:
        """Says where the text cursor is, in the screen's own pixels."""
        self._call("SetCursorRect", "iiii", cursor.x(), cursor.y(), cursor.width(), cursor.height())

    def offer_key(self, keysym: int, code: int, state: int, is_release: bool, time_ms: int) -> bool:
        """Whether fcitx takes the key. Text that the key completes is signalled before this returns."""
        serial = self._call("ProcessKeyEvent", "uuubu", keysym, code, state, is_release, time_ms)
        if serial is None:
            return False
        deadline = time.monotonic() + _PATIENCE_S
        while message := self._receive(max(deadline - time.monotonic(), 0)):
            if _answered_serial(message) == serial:
                # What was read along with the answer will not wake the notifier.
                QTimer.singleShot(0, self, self._read_waiting)
                return bool(message.body == (True,))
            self._handle(message)
        # The key is typed as it is, so whatever this context still makes of it must be ignored.
        logging.warning("fcitx does not answer")
        self._call("DestroyIC")
        self._open()
        return False

    def _open(self) -> None:
        self._path = None
        self._paths_to_try = list(_FACTORY_PATHS)
        self._ask_for_context()

    def _ask_for_context(self) -> None:
        factory = jeepney.DBusAddress(self._paths_to_try.pop(0), _SERVICE, _FACTORY)
        about = [("program", "qingyuan")]
        request = jeepney.new_method_call(factory, "CreateInputContext", "a(ss)", (about,))
        self._opening_serial = self._send(request)

    def _call(self, method: str, signature: str | None = None, *arguments: object) -> int | None:
        if self._path is None:
            return None
        address = jeepney.DBusAddress(self._path, _SERVICE, _CONTEXT)
        return self._send(jeepney.new_method_call(address, method, signature, arguments))

    def _send(self, message: Any) -> int | None:
        """Sends a message, and returns the serial that its answer will bear."""
        message.header.flags |= jeepney.MessageFlag.no_auto_start
        serial: int = next(self._bus.outgoing_serial)
        try:
            self._bus.send(message, serial=serial)
        except OSError:
            return None
        return serial

    def _receive(self, seconds: float) -> Any:
        """The next message, or None if none comes in time."""
        try:
            return self._bus.receive(timeout=seconds)
        except TimeoutError:
            return None
        except OSError:  # the bus itself is gone
            self._notifier.setEnabled(False)
            self._path = None
            return None

    def _read_waiting(self) -> None:
        while message := self._receive(0):
            self._handle(message)

    def _handle(self, message: Any) -> None:
        fields = message.header.fields
        name = fields.get(jeepney.HeaderFields.member)
        if self._opening_serial and _answered_serial(message) == self._opening_serial:
            if message.header.message_type == jeepney.MessageType.method_return:
                self._path = message.body[0]
                self.opened.emit()
            elif self._paths_to_try:
                self._ask_for_context()
        elif name == "NameOwnerChanged":
            self._open()
        elif fields.get(jeepney.HeaderFields.path) == self._path:
            if name == "CommitString":
                self.text_committed.emit(message.body[0])
            elif name == "ForwardKey" and not message.body[2]:  # a press, not a release
                self.key_returned.emit(message.body[0])


def _answered_serial(message: Any) -> int | None:
    return message.header.fields.get(jeepney.HeaderFields.reply_serial)
