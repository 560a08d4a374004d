"""Holds soil contents and cover to what occurs in China, and asks where another unit would fit.

Each test is of a table's median, so that one peat among mineral soils raises no question. The
limits are generous bounds from general knowledge.
"""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from engine.core.i18n import tr
from engine.core.quantity_keys import CARBON_PER_ORGANIC_MATTER
from engine.core.table_account import figure_text
from engine.inputs.tables.lookups.lookup_rows import Row, number_in
from engine.inputs.tables.table import Table
from engine.inputs.text.units import conversion

USUAL_CONTENTS = {
    "organic_matter": (0.1, 10),
    "carbon": (0.06, 6),
    "tn": (0.1, 10),
    "tp": (0.08, 4),
}
_POSSIBLE_CARBON_TO_NITROGEN = (2.5, 45)  # topsoils have about 8 to 14
_CARBON_G_KG = {
    "carbon": 10.0,
    "organic_matter": 10 * CARBON_PER_ORGANIC_MATTER,
}  # in one percent of each
_AS_WRITTEN, _FRACTION = "as written", "fraction"


def doubt_scales(
    rows: Sequence[Row], tables: Mapping[str, Table], unneeded: Collection[str]
) -> None:
    """Rescales columns in `rows` as the user answers. `tables` has the table of each column id."""
    doubts = _Doubts(rows, tables)
    is_ratio_usual = doubts.is_ratio_usual()
    for column_id in USUAL_CONTENTS:
        is_vouched_for = is_ratio_usual and column_id != "tp"  # as in peat, or in desert sand
        if column_id in tables and column_id not in unneeded and not is_vouched_for:
            doubts.doubt_range(column_id)
    if "tn" not in unneeded:
        doubts.doubt_ratio()
    for column_id in ("cover", "ground_cover"):
        if column_id in tables:
            doubts.doubt_cover(column_id)


class _Doubts:
    def __init__(self, rows: Sequence[Row], tables: Mapping[str, Table]) -> None:
        self._rows, self._tables = rows, tables
        self._carbon_id = next((id_ for id_ in _CARBON_G_KG if id_ in tables), "")

    def _values(self, column_id: str) -> list[float]:
        return [value for row in self._rows if (value := number_in(row, column_id))]

    def _median(self, column_id: str) -> float:
        values = self._values(column_id)
        return float(np.median(values)) if values else np.nan

    def _ratio(self) -> float:
        """Carbon over nitrogen; NaN without both."""
        return (
            self._median(self._carbon_id)
            * _CARBON_G_KG.get(self._carbon_id, 1)
            / self._median("tn")
        )

    def is_ratio_usual(self) -> bool:
        return 5 <= self._ratio() <= 30

    def _unit(self, column_id: str) -> str:
        table = self._tables[column_id]
        return table.units.of(table.columns[column_id], table.header(column_id), "%")

    def _factors(self, column_id: str, fits: Callable[[float], bool]) -> dict[str, float]:
        """The other units that fit, each with the factor by which it changes the values."""
        column, unit = self._tables[column_id].columns[column_id], self._unit(column_id)
        factors = {other: conversion(other, unit) or 1 for other in column.usual_units}
        if unit == "%":
            factors[_FRACTION] = 100
        low, high = USUAL_CONTENTS.get(column_id, (0, 100))
        median = self._median(column_id)
        return {
            other: factor
            for other, factor in factors.items()
            if not np.isclose(factor, 1) and low <= median * factor <= high and fits(factor)
        }

    def _ask(self, topic: str, message: str, choices: Mapping[str, Mapping[str, float]]) -> None:
        """`choices` has the factors by column id and unit."""
        answers, changes = {}, {}
        for column_id, factors in choices.items():
            title = tr(self._tables[column_id].columns[column_id].title)
            for unit, factor in factors.items():
                shown = tr("fractions of one") if unit == _FRACTION else unit
                answers[f"{column_id} {unit}"] = tr(
                    "{quantity} is in {unit}", quantity=title, unit=shown
                )
                changes[f"{column_id} {unit}"] = column_id, shown, factor
        answers[_AS_WRITTEN] = tr("Right as written")
        reading = next(iter(self._tables.values())).reading
        answer = reading.ask("implausible", topic, message, answers)
        if answer in changes:
            column_id, unit, factor = changes[answer]
            self._tables[column_id].record_use(column_id, unit)
            for row in self._rows:
                if (value := number_in(row, column_id)) is not None:
                    row[column_id] = value * factor

    def _ask_of_one(self, column_id: str, factors: Mapping[str, float]) -> None:
        table = self._tables[column_id]
        message = tr(
            "{file}, column {column}: about {figure} {unit} is hardly possible. Is the unit right?",
            file=table.file,
            column=table.header_text(column_id),
            figure=figure_text(self._median(column_id)),
            unit=table.columns[column_id].unit,
        )
        self._ask(f"unit of {table.header_text(column_id)}", message, {column_id: factors})

    def doubt_range(self, column_id: str) -> None:
        low, high = USUAL_CONTENTS[column_id]
        median = self._median(column_id)
        if (median < low or median > high) and (
            factors := self._factors(column_id, lambda _: True)
        ):
            self._ask_of_one(column_id, factors)

    def doubt_ratio(self) -> None:
        ratio, carbon_id = self._ratio(), self._carbon_id
        low, high = _POSSIBLE_CARBON_TO_NITROGEN
        if np.isnan(ratio) or low <= ratio <= high:
            return
        choices = {
            "tn": self._factors("tn", lambda factor: low <= ratio / factor <= high),
            carbon_id: self._factors(carbon_id, lambda factor: low <= ratio * factor <= high),
        }
        message = tr(
            "{file}: {carbon} and {nitrogen} give a C:N ratio of {ratio:.3g}, where soils have "
            "about 10. Is one of the units wrong?",
            file=self._tables["tn"].file,
            carbon=self._tables[carbon_id].header_text(carbon_id),
            nitrogen=self._tables["tn"].header_text("tn"),
            ratio=ratio,
        )
        self._ask("C:N", message, choices)

    def doubt_cover(self, column_id: str) -> None:
        if 0 < max(self._values(column_id), default=0) <= 1:
            self._ask_of_one(column_id, {_FRACTION: 100})
