"""Land use and soil types on the grid, with what is known of each code."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.core.i18n import in_chinese, msg
from engine.core.vocabulary import land_class_of, squeezed
from engine.inputs.tables.lookups import Lookup, Row
from engine.inputs.text.values import code_text
from engine.study.cells import Field, looked_up

TERRACED = "/TT"  # refines a land-survey code whose GDLX field marks terraces


@dataclass(frozen=True)
class MapClass:
    code: str
    name: str
    area_km2: float  # within the study area
    rows: list[Row]
    land_class: str | None = None

    @property
    def label(self) -> str:
        return self.code if self.name == self.code else f"{self.code} {self.name}"

    def value(self, column_id: str) -> Any:
        return self.rows[0].get(column_id) if self.rows else None

    def mean(self, of_row: Callable[[Row], float | None]) -> float | None:
        """Over the rows that give a value, weighted by their shares."""
        known = [
            (value, row.get("share", 1.0))
            for row in self.rows
            if (value := of_row(row)) is not None
        ]
        weight = sum(share for _, share in known)
        return sum(value * share for value, share in known) / weight if weight else None

    @property
    def is_terraced(self) -> bool:
        return self.code.endswith(TERRACED)


@dataclass(frozen=True, eq=False)
class ClassMap:
    """Cells of class n hold classes[n - 1]; 0 is no data."""

    name: str  # landuse or soil
    file: str
    key: object
    classes: list[MapClass]
    index: Field
    lookup: Lookup
    unlisted: list[MapClass] = field(default_factory=list)  # in the study area, and in no table

    def field(self, values: Iterable[float | None]) -> Field:
        return looked_up(
            self.index, [np.nan if value is None else value for value in values], np.float32
        )

    def is_among(self, land_classes: Sequence[str]) -> Field:
        return looked_up(
            self.index, [each.land_class in land_classes for each in self.classes], bool, False
        )


def terraced_name(name: str) -> str:
    return in_chinese(msg("{name} (terraced)")).format(name=name)


def is_called(each: MapClass, name: str) -> bool:
    codes = (each.code, each.code.removesuffix(TERRACED))
    return code_text(name) in codes or squeezed(each.name) in map(
        squeezed, (name, terraced_name(name))
    )


def conversion_target(classes: Sequence[MapClass], name: str) -> MapClass | None:
    """The class of that code or name, else of that kind; of several, the most widespread."""
    kind = land_class_of(name)
    called = [each for each in classes if is_called(each, name)]
    alike = [each for each in classes if kind and each.land_class == kind]
    return max(
        called or alike, key=lambda each: (not each.is_terraced, each.area_km2), default=None
    )


def table_rows(lookup: Lookup, code: str) -> list[Row]:
    base = lookup.rows_of(code.removesuffix(TERRACED)) or [{}]
    rows = [base[0] | row for row in lookup.rows_of(code)] if code.endswith(TERRACED) else []
    return rows or [row for row in base if row]
