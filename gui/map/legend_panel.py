"""The legend beside the map."""

from PySide6.QtWidgets import QWidget

from engine.core.i18n import tr
from engine.report.figures.map_legends import Legend
from gui.widgets.controls import dot_label, label, rich_label
from gui.widgets.layouts import STRETCH, Part, column, panel, row

_MAX_ROWS = 16


def legend_panel(legend: Legend) -> QWidget:
    """The legend's title and unit, over a coloured square for each class."""
    parts: list[Part] = [label(legend.title, wrap=True)]
    if legend.unit:
        parts.append(rich_label(legend.unit, "muted", wrap=False))
    entries = legend.entries
    for text, colour in entries[:_MAX_ROWS]:
        parts.append(row(dot_label(colour, is_square=True), label(text), STRETCH, spacing=3))
    if len(entries) > _MAX_ROWS:
        parts.append(label(tr("and {count} more", count=len(entries) - _MAX_ROWS), "muted"))
    return panel(column(*parts, margin=2, spacing=0))
