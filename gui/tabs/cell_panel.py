"""Why the clicked cell has its values."""

from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from engine.core.i18n import tr
from gui.widgets.basic import STRETCH, Holder, card, column, label, scrolled


class CellPanel(Holder):
    def __init__(self) -> None:
        super().__init__()
        self.steps: list[Any] = []

    def show_steps(self, steps: list[Any]) -> None:
        self.steps = steps
        cards: list[QWidget] = []
        for step in steps:
            lines = QGridLayout()
            lines.setVerticalSpacing(1)
            lines.setColumnMinimumWidth(0, 150)
            lines.setColumnStretch(1, 1)
            for n, (title, text) in enumerate(step.lines):
                lines.addWidget(label(title, "muted"), n, 0)
                lines.addWidget(label(text, wrap=True), n, 1)
            cards.append(card(label(step.title, "heading"), lines, margin=8, spacing=3))
        hint = label(
            tr(
                "Click the map to see a cell's inputs, its factors, and how they multiply to its "
                "loads."
            ),
            "muted",
            wrap=True,
        )
        self.hold(scrolled(column(*(cards or [hint]), STRETCH, margin=4, spacing=5)))
