"""The user manual, shown offline."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from engine.core.assets import ASSETS
from engine.core.i18n import tr
from gui.widgets.layouts import column, row

MANUAL = ASSETS / "manual" / "manual.md"
_PICTURE_WIDTH = 760


class ManualWindow(QDialog):
    """The manual's text, beside a list of its chapters."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Manual"))
        self.resize(1040, 660)
        self.browser = QTextBrowser()
        self.browser.setOpenLinks(False)
        document = self.browser.document()
        _load_manual(document, self.devicePixelRatioF())
        blocks = [document.findBlockByNumber(number) for number in range(document.blockCount())]
        self._chapters = [block for block in blocks if block.blockFormat().headingLevel() == 2]
        self._contents = QListWidget()
        self._contents.setMaximumWidth(190)
        self._contents.addItems([block.text() for block in self._chapters])
        self._contents.currentRowChanged.connect(self._scroll_to)
        self.setLayout(column(row(self._contents, (self.browser, 1)), margin=8))

    def show_chapter(self, number: int) -> None:
        self.show()
        self.raise_()
        self._contents.setCurrentRow(number)

    def _scroll_to(self, number: int) -> None:
        # Scroll back from the end, so that the heading lands at the top.
        self.browser.moveCursor(QTextCursor.MoveOperation.End)
        self.browser.setTextCursor(QTextCursor(self._chapters[number]))


def _load_manual(document: QTextDocument, pixel_ratio: float) -> None:
    """Fills the document with the manual, with its pictures scaled to fit."""
    document.setDocumentMargin(18)
    document.setMarkdown(MANUAL.read_text("utf-8"))  # first, since it clears the pictures
    for file in MANUAL.parent.glob("*.png"):
        picture = QImage(str(file))
        # Scaled here, since the browser would only drop pixels, and leave small text unreadable.
        width = round(min(picture.width(), _PICTURE_WIDTH) * pixel_ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(pixel_ratio)
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(file.name), picture)
    document.markContentsDirty(0, document.characterCount())  # to make room for the pictures
