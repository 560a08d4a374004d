"""Rows, columns and cards, so that the code of a page reads like the page."""

from collections.abc import Iterable

from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

STRETCH = None  # empty space that takes up the room that is left
# What a row or a column holds. In a pair, the number is the part's share of the spare room.
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def _fill(box: QBoxLayout, parts: Iterable[Part], margin: int, spacing: int) -> None:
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


def row(*parts: Part, margin: int = 0, spacing: int = 8) -> QHBoxLayout:
    """Lays parts out from left to right."""
    box = QHBoxLayout()
    _fill(box, parts, margin, spacing)
    return box


def column(*parts: Part, margin: int = 0, spacing: int = 8) -> QVBoxLayout:
    """Lays parts out from top to bottom."""
    box = QVBoxLayout()
    _fill(box, parts, margin, spacing)
    return box


def panel(layout: QLayout, role: str = "") -> QFrame:
    """Makes a widget of a layout. `role` names a style in `gui.theme`."""
    frame = QFrame()
    frame.setProperty("role", role)
    frame.setLayout(layout)
    return frame


def card(*parts: Part, margin: int = 12, spacing: int = 6) -> QFrame:
    """A column in a white box with a border."""
    return panel(column(*parts, margin=margin, spacing=spacing), "card")


def scrolled(layout: QLayout) -> QScrollArea:
    """Gives a layout scroll bars when it does not fit."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setWidget(panel(layout))
    return area


class Holder(QWidget):
    """A place in a layout for one widget, which can be replaced by another."""

    def __init__(self) -> None:
        super().__init__()
        self._box = column()
        self.setLayout(self._box)
        self.held: QWidget | None = None

    def hold(self, widget: QWidget) -> None:
        """Shows this widget, and deletes the one before it."""
        if self.held is not None:
            self.held.hide()
            self._box.removeWidget(self.held)
            self.held.deleteLater()
        self.held = widget
        self._box.addWidget(widget)
