"""The "This cell" page of the Results tab."""

from PySide6.QtWidgets import QGridLayout, QWidget

from engine.core.i18n import tr
from engine.report.text.cell_explanation import Step
from gui.widgets.controls import hint_label, label
from gui.widgets.layouts import STRETCH, Holder, card, column, scrolled


class CellPanel(Holder):
    """Shows, step by step, how the cell that was clicked on the map got its values."""

    def __init__(self) -> None:
        super().__init__()
        self.steps: list[Step] = []

    def show_steps(self, steps: list[Step]) -> None:
        self.steps = steps
        parts = [_step_card(step) for step in steps]
        if not parts:
            advice = tr(
                "Click the map to see a cell's inputs, its factors, and how they multiply to its "
                "loads."
            )
            parts.append(hint_label(advice))
        self.hold(scrolled(column(*parts, STRETCH, margin=4, spacing=5)))


def _step_card(step: Step) -> QWidget:
    grid = QGridLayout()
    grid.setVerticalSpacing(1)
    grid.setColumnMinimumWidth(0, 150)
    grid.setColumnStretch(1, 1)
    for number, (title, text) in enumerate(step.lines):
        grid.addWidget(label(title, "muted"), number, 0)
        grid.addWidget(label(text, wrap=True), number, 1)
    return card(label(step.title, "heading"), grid, margin=8, spacing=3)
