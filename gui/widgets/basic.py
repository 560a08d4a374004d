"""Small builders, so that layouts read as what they show."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from engine.report.text.richtext import markup
from gui.qt import having

Box = TypeVar("Box", bound=QBoxLayout)
STRETCH = None
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def rich_label(text: str, role: str = "", is_formula: bool = False) -> QLabel:
    made = label(markup(text, is_formula), role, wrap=True)
    made.setTextFormat(Qt.TextFormat.RichText)
    return made


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tooltip(text: str) -> str:
    return f"<p>{markup(text)}</p>" if text else ""


def button(text: str, clicked: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text.replace("&", "&&"))
    made.setProperty("role", role)
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    made.clicked.connect(lambda: clicked())
    return made


def menu_button(text: str, entries: Mapping[str, Callable[[], object]]) -> QPushButton:
    made = QPushButton(text + "  ")
    menu = QMenu(made)
    for title, chosen in entries.items():
        menu.addAction(title).triggered.connect(lambda _=False, chosen=chosen: chosen())
    made.setMenu(menu)
    return made


def _filled(box: Box, parts: tuple[Part, ...], margin: int, spacing: int) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item, stretch)
        else:
            box.addLayout(item, stretch)
    return box


def row(*parts: Part, margin: int = 0, spacing: int = 8) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def panel(layout: QLayout, role: str = "") -> QFrame:
    made = QFrame()
    made.setProperty("role", role)
    made.setLayout(layout)
    return made


def card(*parts: Part, margin: int = 12, spacing: int = 6) -> QFrame:
    return panel(column(*parts, margin=margin, spacing=spacing), "card")


def scrolled(layout: QLayout) -> QScrollArea:
    area = having(QScrollArea(), widgetResizable=True)
    area.setWidget(panel(layout))
    return area


class Holder(QWidget):
    """Shows one widget, which is replaced as a whole."""

    def __init__(self) -> None:
        super().__init__()
        self._box = column()
        self.setLayout(self._box)
        self.held: QWidget | None = None

    def hold(self, widget: QWidget) -> None:
        if self.held is not None:
            self.held.hide()
            self._box.removeWidget(self.held)
            self.held.deleteLater()
        self.held = widget
        self._box.addWidget(widget)


class Choices(QComboBox):
    """`activated` tells of the user's choices only. The wheel scrolls the page, not the choice."""

    def __init__(self, entries: Mapping[Any, str] | None = None, least_letters: int = 10) -> None:
        super().__init__()
        self.setMaxVisibleItems(24)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(least_letters)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.values: list[Any] = []
        self.offer(entries or {})

    @property
    def value(self) -> Any:
        return self.values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def offer(self, entries: Mapping[Any, str]) -> None:
        """Keeps the current choice where it is still on offer."""
        kept = self.value
        self.clear()
        self.values = list(entries)
        self.addItems(list(entries.values()))
        self.select(kept)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)

    def select(self, value: Any) -> None:
        if value in self.values:
            self.setCurrentIndex(self.values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def dot(colour: str, is_square: bool = False) -> QIcon:
    picture = QPixmap(32, 32)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor("#888888") if is_square else QColor(colour))
        painter.setBrush(QColor(colour))
        if is_square:
            painter.drawRect(1, 3, 30, 26)
        else:
            painter.drawEllipse(7, 7, 18, 18)
    return QIcon(picture)


def dot_label(colour: str, is_square: bool = False) -> QLabel:
    made = QLabel()
    made.setPixmap(dot(colour, is_square).pixmap(14, 14))
    made.setFixedSize(16, 18)
    return made
