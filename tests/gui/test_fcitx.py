import socket
import sys
import threading
from contextlib import suppress

import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCompleter, QLineEdit, QPushButton, QTableWidget, QVBoxLayout, QWidget

from gui.fcitx_typing import FcitxTyping, asks_for_fcitx

if sys.platform != "linux":
    pytest.skip("fcitx is for Linux", allow_module_level=True)

import jeepney
from jeepney.io.blocking import DBusConnection

from gui import fcitx_bus

CONTEXT = jeepney.DBusAddress("/context", interface="org.fcitx.Fcitx.InputContext1")


class FakeFcitx(threading.Thread):
    """The bus and fcitx in one. Each press gets the next of `answers`, or else is declined."""

    def __init__(self, end):
        super().__init__()
        self.end, self.answers, self.calls, self.presses = end, [], [], 0

    def send(self, message):
        self.end.sendall(message.serialise(serial=1))

    def commit(self, text):
        self.send(jeepney.new_signal(CONTEXT, "CommitString", "s", (text,)))

    def run(self):
        parser = jeepney.Parser()
        with suppress(OSError):
            while data := self.end.recv(4096):
                for call in parser.feed(data):
                    self.answer(call)

    def answer(self, call):
        name = call.header.fields[jeepney.HeaderFields.member]
        self.calls.append(name)
        if name == "Hello":
            self.send(jeepney.new_method_return(call, "s", (":1.1",)))
        elif name == "CreateInputContext":
            self.send(jeepney.new_method_return(call, "oay", ("/context", b"")))
        elif name == "ProcessKeyEvent":
            is_press = not call.body[3]
            self.presses += is_press
            answer = self.answers.pop(0) if is_press and self.answers else "decline"
            if answer == "hand back":
                self.send(
                    jeepney.new_signal(CONTEXT, "ForwardKey", "uub", (call.body[0], 0, False))
                )
            elif answer not in ("take", "decline", "hang"):
                self.commit(answer)
            if answer != "hang":
                self.send(jeepney.new_method_return(call, "b", (answer != "decline",)))


@pytest.fixture
def fcitx(qapp, qtbot):
    ours, theirs = socket.socketpair()
    fake = FakeFcitx(theirs)
    fake.start()
    with DBusConnection(ours) as bus, theirs:
        context = fcitx_bus.FcitxContext(bus, qapp)
        typing = FcitxTyping(context, qapp)
        qtbot.waitSignal(context.opened).wait()
        yield fake
        shiboken6.delete(typing)
        shiboken6.delete(context)
        ours.shutdown(socket.SHUT_RDWR)
        fake.join()


@pytest.fixture
def form(fcitx, qtbot):
    form = QWidget()
    form.line, form.table, form.button = QLineEdit(), QTableWidget(1, 1), QPushButton()
    layout = QVBoxLayout(form)
    for widget in (form.line, form.table, form.button):
        layout.addWidget(widget)
    qtbot.addWidget(form)
    form.show()
    form.activateWindow()
    qtbot.waitUntil(form.line.hasFocus)
    return form


def press(form, *keys):
    """Sends keys the way that the screen does: to the window, and past the shortcuts."""
    for key in keys:
        QTest.keyClick(form.windowHandle(), key)


def test_each_key_is_offered_once_and_typed_only_if_fcitx_leaves_it(fcitx, form):
    fcitx.answers = ["decline", "take", "水", "hand back", "decline"]
    press(form, *"as bc")
    assert (form.line.text(), fcitx.presses) == ("a水bc", 5)
    assert form.line.isModified()


def test_a_key_that_fcitx_takes_is_no_shortcut(fcitx, form):
    used = []
    QShortcut("Esc", form).activated.connect(lambda: used.append(fcitx.presses))
    fcitx.answers = ["take", "decline"]
    press(form, Qt.Key.Key_Escape, Qt.Key.Key_Escape)
    assert used == [2]


def test_a_candidate_chosen_with_the_mouse_arrives(fcitx, form, qtbot):
    fcitx.commit("水利")
    qtbot.waitUntil(lambda: form.line.text() == "水利")


def test_keys_are_offered_while_completions_are_listed(fcitx, form):
    completer = QCompleter(["a水利"], form)
    form.button.setFocus()
    form.line.setCompleter(completer)
    form.line.setFocus()
    fcitx.answers = ["decline", "take", "水"]
    press(form, "a")
    assert completer.popup().isVisible()
    press(form, *"s ")
    completer.popup().hide()
    assert (form.line.text(), fcitx.presses) == ("a水", 3)


def test_text_opens_a_cell_without_dropping_what_is_being_typed(fcitx, form):
    form.table.setFocus()
    form.table.setCurrentCell(0, 0)
    fcitx.answers = ["take", "水", "利"]
    press(form, "s")
    fcitx.calls.clear()
    press(form, *"  ")
    assert form.table.findChild(QLineEdit).text() == "水利"
    assert "Reset" not in fcitx.calls


def test_a_button_keeps_its_keys(fcitx, form, qtbot):
    form.button.setFocus()
    with qtbot.waitSignal(form.button.clicked):
        press(form, " ")
    assert fcitx.presses == 0


def test_no_key_is_lost_if_fcitx_hangs(fcitx, form, qtbot, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(fcitx_bus, "_PATIENCE_S", 0.05)
        fcitx.answers = ["hang"]
        press(form, "a")
    qtbot.waitUntil(lambda: "FocusIn" in fcitx.calls[fcitx.calls.index("ProcessKeyEvent") :])
    fcitx.answers = ["水"]
    press(form, " ")
    assert form.line.text() == "a水"


def test_no_key_is_lost_if_the_bus_dies(fcitx, form):
    fcitx.end.shutdown(socket.SHUT_RDWR)
    press(form, *"abc")
    assert form.line.text() == "abc"


def test_fcitx_is_used_only_where_the_desktop_asks_for_it():
    assert asks_for_fcitx({"QT_IM_MODULE": "fcitx5"})
    assert asks_for_fcitx({"XMODIFIERS": "@im=fcitx"})
    assert not asks_for_fcitx({"QT_IM_MODULE": "ibus", "XMODIFIERS": "@im=fcitx"})
    assert not asks_for_fcitx({})
