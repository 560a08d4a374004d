import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QImage, QTextDocument

from gui.manual_window import MANUAL, ManualWindow


def test_the_manual_shows_its_pictures(styled, qtbot):
    window = ManualWindow(None)
    qtbot.addWidget(window)
    names = re.findall(r"!\[.*?\]\((.+?)\)", MANUAL.read_text("utf-8"))
    assert names
    for name in names:
        shown = window.browser.document().resource(
            QTextDocument.ResourceType.ImageResource, QUrl(name)
        )
        assert isinstance(shown, QImage) and 0 < shown.deviceIndependentSize().width() <= 760, name
