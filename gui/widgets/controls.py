"""Labels, buttons, drop-down lists and coloured dots. A `role` names a style in `gui.theme`."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QMenu, QPushButton, QWidget

from engine.report.text.richtext import as_html

Value = TypeVar("Value")


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """A label of plain text, which is safe for names from the user's data."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def rich_label(text: str, role: str = "", is_formula: bool = False, wrap: bool = True) -> QLabel:
    """A label that shows the subscripts and superscripts of units and formulas."""
    widget = label(as_html(text, is_formula), role, wrap)
    widget.setTextFormat(Qt.TextFormat.RichText)
    return widget


def hint_label(text: str) -> QLabel:
    """A paragraph of advice, in grey."""
    return label(text, "muted", wrap=True)


def set_role(widget: QWidget, role: str) -> None:
    """Changes the style of a widget that may already be on screen."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def tooltip(text: str) -> str:
    """The text as a paragraph of markup, which Qt wraps in a tooltip."""
    return f"<p>{as_html(text)}</p>" if text else ""


def escape_ampersands(text: str) -> str:
    """Keeps Qt from reading & in a button or a menu as the mark of a keyboard shortcut."""
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object], role: str = "") -> QPushButton:
    widget = QPushButton(escape_ampersands(text))
    widget.setProperty("role", role)
    widget.setCursor(Qt.CursorShape.PointingHandCursor)
    widget.clicked.connect(lambda: on_click())  # without Qt's argument `checked`
    return widget


def add_menu_entry(menu: QMenu, title: str, on_click: Callable[[], object]) -> None:
    menu.addAction(title).triggered.connect(lambda: on_click())


def menu_button(text: str, entries: Mapping[str, Callable[[], object]]) -> QPushButton:
    """A button that opens a menu. `entries` maps each title to what it does."""
    widget = QPushButton(text + "  ")
    menu = QMenu(widget)
    for title, on_click in entries.items():
        add_menu_entry(menu, title, on_click)
    widget.setMenu(menu)
    return widget


class DropDown(QComboBox, Generic[Value]):
    """A drop-down list of values with titles. Only the user's own choices emit `activated`."""

    def __init__(self, titles: Mapping[Value, str] | None = None, min_letters: int = 10) -> None:
        super().__init__()
        self.setMaxVisibleItems(24)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(min_letters)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.values: list[Value] = []
        self.offer(titles or {})

    @property
    def value(self) -> Value | None:
        """The chosen value; None if nothing is chosen."""
        return self.values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def offer(self, titles: Mapping[Value, str]) -> None:
        """Replaces the entries, and keeps the current choice if it is still among them."""
        chosen = self.value
        self.clear()
        self.values = list(titles)
        self.addItems(list(titles.values()))
        self.select(chosen)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)

    def select(self, value: Value | None) -> None:
        """Chooses a value, if it is on offer."""
        for position, offered in enumerate(self.values):
            if offered == value:
                self.setCurrentIndex(position)
                return

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the page, and must not change the choice


def dot_icon(colour: str, is_square: bool = False) -> QIcon:
    """A coloured dot for a status, or a square for a legend."""
    picture = QPixmap(32, 32)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(colour))
        if is_square:
            painter.setPen(QColor("#888888"))
            painter.drawRect(1, 3, 30, 26)
        else:
            painter.setPen(QColor(colour))
            painter.drawEllipse(7, 7, 18, 18)
    return QIcon(picture)


def dot_label(colour: str, is_square: bool = False) -> QLabel:
    """A `dot_icon` as a widget."""
    widget = QLabel()
    widget.setPixmap(dot_icon(colour, is_square).pixmap(14, 14))
    widget.setFixedSize(16, 18)
    return widget
