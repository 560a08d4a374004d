"""The measures of a scenario, or the options of the plan."""

from functools import partial

from PySide6.QtWidgets import QLayout, QWidget

from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.settings_check import fields_of
from engine.decisions.measures import MEASURES, Measure, SpatialMeasure
from engine.project.document import table_at
from gui.session import Session
from gui.widgets.controls import button, label, menu_button
from gui.widgets.form import SettingsForm, description_labels
from gui.widgets.layouts import STRETCH, Holder, card, column, panel, row

# The settings that say where a measure applies. They stand on the right of its card.
_LOCATION_SETTINGS = [
    name for name in fields_of(SpatialMeasure) if name not in ("cost_yuan", "share_percent")
]
MEASURE_LABEL_WIDTH = 168


class _PolygonLine(QWidget):
    """The line of a card on which a measure's polygon is drawn or cleared."""

    def __init__(self, session: Session, key: Key) -> None:
        super().__init__()
        self._session = session
        self._key = key
        self._corner_count = label("", "muted")
        self._clear = button(tr("Clear"), lambda: session.change({key: None}), "link")
        title = label(tr("Polygon"))
        title.setFixedWidth(MEASURE_LABEL_WIDTH - 2)
        draw = button(tr("Draw on the map…"), lambda: session.polygon_requested.emit(key))
        self.setLayout(row(title, draw, self._corner_count, self._clear, STRETCH))
        session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        count = len(self._session.entries(self._key))
        self._corner_count.setText(tr("{count} corners", count=count) if count else "")
        self._clear.setVisible(count > 0)


class MeasureList(QWidget):
    """Edits the list of measures at `key`, with a card for each built from its declaration.

    With `only_located`, it offers only the kinds that are carried out in a place.
    """

    def __init__(self, session: Session, key: Key, only_located: bool = False) -> None:
        super().__init__()
        self._session = session
        self._key = key
        self._cards = Holder()
        self._shown_kinds: list[str] | None = None
        entries = {}
        for kind_id, kind in MEASURES.items():
            if issubclass(kind, SpatialMeasure) or not only_located:
                entries[tr(kind.about.name)] = partial(self._add, kind_id)
        self.add_button = menu_button(tr("Add a measure"), entries)
        self.setLayout(column(self._cards, row(self.add_button, STRETCH), spacing=6))
        session.changed.connect(self.refresh)
        self.refresh()

    def _add(self, kind_id: str) -> None:
        self._session.change({self._key: [*self._session.entries(self._key), {"kind": kind_id}]})

    def _remove(self, number: int) -> None:
        measures = self._session.entries(self._key)
        self._session.change({self._key: measures[:number] + measures[number + 1 :]})

    def refresh(self) -> None:
        """Builds the cards anew if measures were added or removed. A card refreshes itself."""
        measures = self._session.entries(self._key)
        kind_ids = [str(table_at(measure, ()).get("kind")) for measure in measures]
        if kind_ids != self._shown_kinds:
            self._shown_kinds = kind_ids
            cards = [self._build_card(number, kind_id) for number, kind_id in enumerate(kind_ids)]
            self._cards.hold(panel(column(*cards, spacing=6)))

    def _build_card(self, number: int, kind_id: str) -> QWidget:
        kind = MEASURES.get(kind_id)
        name = tr(kind.about.name) if kind else kind_id
        remove = button(tr("Remove"), partial(self._remove, number), "link")
        heading = row(label(f"{number + 1}　{name}", "heading"), STRETCH, remove)
        if kind is None:
            return card(heading, margin=10)
        forms = self._build_forms(kind, (*self._key, number))
        return card(heading, *description_labels(kind.about), forms, margin=10)

    def _build_forms(self, kind: type[Measure], key: Key) -> QLayout:
        """What the measure does, on the left, and where it applies, on the right."""

        def form(names: list[str]) -> QWidget:
            return SettingsForm(
                self._session,
                kind,
                key,
                names,
                marks_changes=False,
                label_width=MEASURE_LABEL_WIDTH,
            )

        common = fields_of(SpatialMeasure) if issubclass(kind, SpatialMeasure) else {}
        effect_settings = [name for name in fields_of(kind) if name not in common]
        effect_settings += [name for name in common if name not in _LOCATION_SETTINGS]
        location = []
        if common:
            location = [form(_LOCATION_SETTINGS), _PolygonLine(self._session, (*key, "polygon"))]
        left = column(form(effect_settings), STRETCH)
        right = column(*location, STRETCH, spacing=4)
        return row((left, 1), (right, 1), spacing=14)
