import threading
from contextlib import nullcontext

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QPushButton, QWidget

from gui import dialogs
from gui.app import start_application
from gui.window import MainWindow
from tests.workers import forked_workers


class User:
    """Works the window as a person would: by its widgets, with file dialogs answered in turn."""

    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.files, self.answers, self.crashes = qtbot, [], [], []
        monkeypatch.setattr(
            QFileDialog, "getOpenFileNames", lambda *_: ([str(self.files.pop(0))], "")
        )
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(self.files.pop(0)))
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_: (str(self.files.pop(0)), ""))
        monkeypatch.setattr(dialogs, "ask", lambda *_: self.answers.pop(0))
        self.start()

    def start(self, spawned=False):
        """`spawned` starts its worker from nothing, as the product does."""
        with nullcontext() if spawned else forked_workers():
            self.window = MainWindow()
        self.session = self.window.session
        self.session.jobs.crashed.connect(self.crashes.append)
        self.window.show()
        self.window.activateWindow()

    def stop(self):
        self.session.shut_down()
        self.window.close()
        self.window.deleteLater()

    def wait(self):
        for _ in range(2):
            self.qtbot.wait(70)
            self.qtbot.waitUntil(lambda: self.session.is_idle, timeout=240_000)
        assert not self.crashes

    def find(self, kind=QWidget, name=""):
        found = (
            [each for each in self.window.findChildren(kind, name) if each.isVisible()]
            if name
            else [each for each in self.window.findChildren(kind) if each.isVisible()]
        )
        assert found, (kind, name)
        return found[0]

    def click(self, target):
        if isinstance(target, str):
            target = next(
                each
                for each in self.window.findChildren(QPushButton)
                if each.isVisible() and each.text().strip() == target
            )
        self.qtbot.mouseClick(
            target, Qt.MouseButton.LeftButton, pos=QPoint(8, target.height() // 2)
        )

    def tab(self, number):
        bar = self.window.tabs.tabBar()
        self.qtbot.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(number).center())
        self.qtbot.wait(10)
        return self.window.tab(number)

    def pick(self, listing, text):
        item = next(
            listing.item(n)
            for n in range(listing.count())
            if listing.item(n).text().startswith(text)
        )
        listing.scrollToItem(item)
        self.qtbot.mouseClick(
            listing.viewport(), Qt.MouseButton.LeftButton, pos=listing.visualItemRect(item).center()
        )
        self.qtbot.wait(10)

    def choose(self, choices, value):
        assert value in choices.values
        choices.select(value)
        choices.activated.emit(choices.currentIndex())

    def type(self, editor, text):
        editor.line.setFocus()
        editor.line.selectAll()
        self.qtbot.keyClicks(editor.line, text)
        self.qtbot.keyClick(editor.line, Qt.Key.Key_Return)

    def open(self, project):
        self.files.append(project)
        self.window.menus.actions["open"].trigger()
        self.wait()

    def run(self):
        self.click(self.window.menus.run_button)
        self.wait()
        return self.session.results and self.session.results.summary

    def message(self):
        box = self.find(QMessageBox)
        text = box.text()
        box.close()
        return text


@pytest.fixture(scope="session")
def styled(qapp):
    start_application([])


@pytest.fixture
def user(styled, qtbot, monkeypatch, tmp_path):
    monkeypatch.setenv("QINGYUAN_HOME", str(tmp_path / "home"))
    made = User(qtbot, monkeypatch)
    yield made
    made.stop()
    assert not [
        thread for thread in threading.enumerate() if thread.name.startswith("ThreadPool")
    ], "a thread was left running"
