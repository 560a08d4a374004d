"""The legend beside the map."""

from typing import Any

from PySide6.QtWidgets import QWidget

from engine.core.i18n import tr
from engine.report.figures.map_legends import (
    Legend,
)
from gui.qt import having
from gui.widgets.basic import (
    STRETCH,
    column,
    dot_label,
    label,
    panel,
    rich_label,
    row,
)

_MOST_ROWS = 16


def legend_panel(legend: Legend) -> QWidget:
    parts: list[Any] = [label(legend.title, wrap=True)]
    if legend.unit:
        parts.append(having(rich_label(legend.unit, "muted"), wordWrap=False))
    entries = legend.entries
    parts += [
        row(dot_label(colour, is_square=True), label(text), STRETCH, spacing=3)
        for text, colour in entries[:_MOST_ROWS]
    ]
    if len(entries) > _MOST_ROWS:
        parts.append(label(tr("and {count} more", count=len(entries) - _MOST_ROWS), "muted"))
    return panel(column(*parts, margin=2, spacing=0))
