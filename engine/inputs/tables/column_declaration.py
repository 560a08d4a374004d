"""The declaration of a column that a table may have."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.headers import Header


@dataclass(frozen=True)
class Column:
    """A quantity or a text that a table may hold: its header names, unit and possible range."""

    id: str
    title: str
    patterns: tuple[str, ...]  # header names; an earlier pattern wins over a later one
    unit: str | None = None  # None for text, "" for a pure number
    usual_units: tuple[str, ...] = ()  # offered when the header has none
    low: float = 0.0
    high: float = math.inf
    implied: dict[str, str] = field(default_factory=dict)  # units that a header name implies
    us_factor: float = 0.0  # from US customary units
    is_amount: bool = False  # an area or a head count: it adds up, and a dash means zero
    unless: str = ""  # words anywhere in a header that make it another quantity

    @property
    def adds_up(self) -> bool:
        """Whether several columns of a file may be summed to give this one."""
        return self.is_amount or self.unit == "%"

    def rank(self, header: Header) -> int | None:
        """How well a header fits this column, 0 being the best; None if it does not fit."""
        if self.unless and re.search(self.unless, comparable_text(header.text)):
            return None
        if self.id.replace("_", "") in header.labels[:1]:
            return 0
        for label in header.labels:
            for rank, pattern in enumerate(self.patterns):
                if re.fullmatch(pattern, label):
                    return rank
        return None
