"""A map of classes, land use or soil, with what is known of each code."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from engine.core.i18n import in_chinese, msg
from engine.core.vocabulary import comparable_text, land_class_of
from engine.inputs.tables.lookups.lookup_rows import Row, number_in, text_in
from engine.inputs.text.values import code_text
from engine.study.common.cells import Field, looked_up

if TYPE_CHECKING:
    from engine.inputs.tables.lookups.lookup_reader import Lookup

TERRACED = "/TT"  # added to a land-survey code where the GDLX field marks terraces


@dataclass(frozen=True)
class MapClass:
    """One code of a land-use or soil map."""

    code: str
    name: str
    area_km2: float  # within the study area
    rows: list[Row]  # of the lookup table; a soil unit may have several, each with its share
    land_class: str | None = None  # such as `forest`

    @property
    def label(self) -> str:
        """The code and name, for a message."""
        return self.code if self.name == self.code else f"{self.code} {self.name}"

    @property
    def is_terraced(self) -> bool:
        return self.code.endswith(TERRACED)

    def number(self, column_id: str) -> float | None:
        """Its value in a numeric column of the lookup table; None where that is blank."""
        return number_in(self.rows[0], column_id) if self.rows else None

    def text(self, column_id: str) -> str | None:
        """Its value in a text column of the lookup table; None where that is blank."""
        return text_in(self.rows[0], column_id) if self.rows else None

    def mean(self, of_row: Callable[[Row], float | None]) -> float | None:
        """The mean over the rows that give a value, weighted by their shares."""
        weighted, shares = 0.0, 0.0
        for row in self.rows:
            value, share = of_row(row), number_in(row, "share")
            if value is not None:
                share = 1.0 if share is None else share
                weighted += value * share
                shares += share
        return weighted / shares if shares else None

    def is_called(self, name: str) -> bool:
        """Whether the user means this class by `name`, a code or a name."""
        if code_text(name) in (self.code, self.code.removesuffix(TERRACED)):
            return True
        return comparable_text(self.name) in (
            comparable_text(name),
            comparable_text(terraced_name(name)),
        )


@dataclass(frozen=True, eq=False)
class ClassMap:
    """Classes are numbered from 1: class n is classes[n - 1], and 0 means no data."""

    name: str  # landuse or soil
    file: str
    classes: list[MapClass]
    index: Field  # each cell's class number
    lookup: Lookup
    cache_key: object = None
    unlisted: list[MapClass] = field(default_factory=list)  # in the study area, but in no table
    left_out: list[MapClass] = field(default_factory=list)  # the same, and read as no data

    @property
    def present(self) -> list[MapClass]:
        """The classes that occur in the study area."""
        return [each for each in self.classes if each.area_km2]

    @property
    def table_file(self) -> str:
        """The file where a missing value would have to be entered."""
        return self.lookup.file or self.file

    def field(self, values: Iterable[float | None]) -> Field:
        """A field with one value for each class, in their order. None gives no data."""
        numbers = [np.nan if value is None else value for value in values]
        return looked_up(self.index, numbers, np.float32)

    def is_among(self, land_classes: Sequence[str]) -> Field:
        """A field that is true on these land classes."""
        chosen = [each.land_class in land_classes for each in self.classes]
        return looked_up(self.index, chosen, bool, False)


def terraced_name(name: str) -> str:
    return in_chinese(msg("{name} (terraced)")).format(name=name)


def conversion_target(classes: Sequence[MapClass], name: str) -> MapClass | None:
    """The class that land becomes when a measure converts it to `name`.

    It is the class of that code or name, else one of that land class; of several, the largest.
    """
    land_class = land_class_of(name)
    called = [each for each in classes if each.is_called(name)]
    alike = [each for each in classes if land_class and each.land_class == land_class]
    return max(
        called or alike, key=lambda each: (not each.is_terraced, each.area_km2), default=None
    )


def table_rows(lookup: Lookup, code: str) -> list[Row]:
    """A code's rows in the lookup table. Terraces take what they lack from their plain code."""
    plain_rows = lookup.rows_of(code.removesuffix(TERRACED))
    own_rows = lookup.rows_of(code) if code.endswith(TERRACED) else []
    if own_rows:
        inherited = plain_rows[0] if plain_rows else {}
        return [inherited | row for row in own_rows]
    return [row for row in plain_rows if row]
