"""Edits a list of measures: a card for each, built from its kind's declaration."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.settings_check import fields_of
from engine.decisions.measures import MEASURES, Measure, Placed
from engine.project.document import table_at
from gui.session import Session
from gui.widgets.basic import STRETCH, Holder, button, card, column, label, menu_button, panel, row
from gui.widgets.form import SettingsForm, remarks_on

_PLACE = [name for name in fields_of(Placed) if name not in ("cost_yuan", "share_percent")]
_LABEL_WIDTH = 168


class _Polygon(QWidget):
    def __init__(self, session: Session, key: Key) -> None:
        super().__init__()
        self._session, self._key = session, key
        self._state = label("", "muted")
        self._clear = button(tr("Clear"), lambda: session.change({key: None}), "link")
        title = label(tr("Polygon"))
        title.setFixedWidth(_LABEL_WIDTH - 2)
        draw = button(tr("Draw on the map…"), lambda: session.polygon_wanted.emit(key))
        self.setLayout(row(title, draw, self._state, self._clear, STRETCH))
        session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        corners = self._session.get(self._key)
        count = len(corners) if isinstance(corners, list) else 0
        self._state.setText(tr("{count} corners", count=count) if count else "")
        self._clear.setVisible(bool(count))


class MeasureList(QWidget):
    def __init__(self, session: Session, key: Key, only_placed: bool = False) -> None:
        super().__init__()
        self._session, self._key, self._cards = session, key, Holder()
        self._shown: object = None
        self.add = menu_button(
            tr("Add a measure"),
            {
                tr(kind.about.name): partial(self._add, id_)
                for id_, kind in MEASURES.items()
                if issubclass(kind, Placed) or not only_placed
            },
        )
        self.setLayout(column(self._cards, row(self.add, STRETCH), spacing=6))
        session.changed.connect(self.refresh)
        self.refresh()

    def _add(self, kind: str) -> None:
        self._session.change({self._key: [*self._session.entries(self._key), {"kind": kind}]})

    def _remove(self, number: int) -> None:
        kept = [each for n, each in enumerate(self._session.entries(self._key)) if n != number]
        self._session.change({self._key: kept})

    def refresh(self) -> None:
        kinds = [str(table_at(each, ()).get("kind")) for each in self._session.entries(self._key)]
        if kinds != self._shown:
            self._shown = kinds
            cards = [self._card(number, kind) for number, kind in enumerate(kinds)]
            self._cards.hold(panel(column(*cards, spacing=6)))

    def _card(self, number: int, kind_id: str) -> QWidget:
        kind = MEASURES.get(kind_id)
        title = label(f"{number + 1}　{tr(kind.about.name) if kind else kind_id}", "heading")
        heading = row(title, STRETCH, button(tr("Remove"), partial(self._remove, number), "link"))
        return card(heading, *(self._forms(kind, (*self._key, number)) if kind else ()), margin=10)

    def _forms(self, kind: type[Measure], key: Key) -> list[Any]:
        def form(names: list[str]) -> QWidget:
            return SettingsForm(
                self._session, kind, key, names, marks_changes=False, label_width=_LABEL_WIDTH
            )

        shared = fields_of(Placed) if issubclass(kind, Placed) else {}
        own = [name for name in fields_of(kind) if name not in shared]
        own += [name for name in shared if name not in _PLACE]
        place = [form(_PLACE), _Polygon(self._session, (*key, "polygon"))] if shared else []
        sides = row(
            (column(form(own), STRETCH), 1), (column(*place, STRETCH, spacing=4), 1), spacing=14
        )
        return [*remarks_on(kind.about), sides]
