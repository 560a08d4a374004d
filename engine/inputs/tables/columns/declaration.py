"""The declaration of a column that a table may have."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.layout.headers import Header

# Places among a source's patterns: the count that the coefficients are meant for, a name that
# does not say, and the wrong count (stock for slaughter or the reverse, all people for rural).
WANTED_COUNT_RANK, UNSAID_COUNT_RANK, OTHER_COUNT_RANK = 0, 1, 2


@dataclass(frozen=True)
class Column:
    """A quantity or a text that a table may hold: its header names, unit and possible range.

    The fields from `unless` on are regular expressions for words anywhere in a header.
    """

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
    has_default: bool = False  # a published value stands in, so a missed column would go unseen
    has_rivals: bool = False  # of text, but which of several columns is read changes the results
    subject: str = ""  # land, livestock or people; a title can narrow these
    unless: str = ""  # they make it another quantity
    harmless: str = ""  # they may stand over or beside its name; any others are asked about
    resembles: str = ""  # a header that fits no pattern may still be this quantity
    wanted_count: str = ""
    other_count: str = ""

    @property
    def adds_up(self) -> bool:
        """Whether several columns of a file may be summed to give this one."""
        return self.is_amount or self.unit == "%"

    @property
    def offered_units(self) -> tuple[str, ...]:
        """The usual units; and for a head count, hundreds and thousands too."""
        if self.unit != "head":
            return self.usual_units or (self.unit or "",)
        return (*self.usual_units, *(prefix + self.usual_units[0] for prefix in "百千"))

    def rank(self, header: Header, title: str = "") -> int | None:
        """How well a header fits this column, 0 being the best; None if it does not fit."""
        rank, _ = _match(self.id, self.patterns, self.unless, header)
        if rank == UNSAID_COUNT_RANK and self.subject == "livestock":
            return self.count_rank(header, title)
        return rank

    def count_rank(self, header: Header, title: str) -> int:
        """Which count the header names, or else the title."""
        for text in (comparable_text(header.text), title):
            is_wanted = re.search(self.wanted_count, text)
            is_other = re.search(self.other_count, text)
            if is_wanted or is_other:
                is_unsaid = is_wanted and is_other
                return UNSAID_COUNT_RANK if is_unsaid else OTHER_COUNT_RANK * (not is_wanted)
        return UNSAID_COUNT_RANK

    def matched_label(self, header: Header) -> str:
        """The words of the header by which it fits."""
        return _match(self.id, self.patterns, self.unless, header)[1]

    def is_other_quantity(self, header: Header) -> bool:
        return bool(self.unless and re.search(self.unless, comparable_text(header.text)))


def is_layered(header: Header) -> bool:
    """SWAT's soil tables may hold every layer in one cell, topsoil first; elsewhere 1-2 is a range."""
    return comparable_text(header.text).startswith("sol_")


@lru_cache(maxsize=200_000)
def _match(
    id_: str, patterns: tuple[str, ...], unless: str, header: Header
) -> tuple[int | None, str]:
    if unless and re.search(unless, comparable_text(header.text)):
        return None, ""
    is_headed_by_id = id_.replace("_", "") in header.labels[:1]
    for label in header.labels:
        if is_headed_by_id:
            return 0, label
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, label):
                return rank, label
    return None, ""
