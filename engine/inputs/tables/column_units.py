"""The unit of each column: the project's, else its header's, else that of the table's 单位 line."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, Key, Problems
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.headers import Header
from engine.inputs.text.units import conversion

UNIT_OVERRIDDEN = "unit_overridden"
_P_IN_P2O5 = 0.4364


Converter = Callable[[Array], Array]


class ReportFault(Protocol):
    """Reports an error in a table, and lets the reading go on."""

    def __call__(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None: ...


class ColumnUnits:
    """Settles the unit of each column of one table, and converts values from it."""

    def __init__(
        self,
        file: str,
        table_units: Sequence[str],
        project_units: Mapping[str, str],
        problems: Problems,
        fault: ReportFault,
    ) -> None:
        self._file = file
        self._table_units = table_units  # from its 单位 line
        self._project_units = project_units  # by column id
        self._problems = problems
        self._fault = fault

    def of(self, column: Column, header: Header, in_cells: str = "") -> str:
        """The column's unit, or "" if nothing gives it. `in_cells` is a unit typed in its cells."""
        implied = [unit for name, unit in column.implied.items() if name in header.labels]
        for unit in (self._project_units.get(column.id), header.unit, in_cells, *implied):
            if unit:
                return unit
        return self._from_unit_line(column)

    def _from_unit_line(self, column: Column) -> str:
        """The unit in the table's 单位 line that fits the column, unless several different ones do."""
        wanted = column.unit or ""
        fitting = [unit for unit in self._table_units if conversion(unit, wanted)]
        if wanted == "head":  # under 单位：万头、只 pigs are in 万头 and poultry in 只
            measure_words = {unit[-1] for unit in column.usual_units}
            fitting = [unit for unit in fitting if unit[-1] in measure_words]
        factors = {conversion(unit, wanted) for unit in fitting}
        return fitting[0] if len(factors) == 1 else ""

    def converter(self, column: Column, header: Header, in_cells: str) -> Converter:
        """Converts to the column's declared unit; to NaN, with a fault, if that cannot be done."""
        unit = self.of(column, header, in_cells)
        if column.id in self._project_units:
            self.warn_if_overridden(header, unit, column.unit or "", ("units", column.id))
        elif column.id == "sheep" and unit and not header.unit:
            self._warn_of_sheep_unit(column, header, unit)
        if not column.unit:
            scale = _scale_of_pure_number(column, header, unit)
            return lambda values: values * scale
        if column.unit == "°" and unit == "%":
            return lambda values: np.degrees(np.arctan(values / 100))
        factor = conversion(unit, column.unit)
        if factor is None:
            self._ask_for_unit(column, header, unit)
            return lambda values: values * np.nan
        share = _P_IN_P2O5 if column.id == "tp" and "p2o5" in comparable_text(header.text) else 1.0
        return lambda values: values * factor * share

    def _ask_for_unit(self, column: Column, header: Header, given: str) -> None:
        if given:
            message = tr(
                "{file}, column {column}: {unit} is no unit of this quantity.",
                file=self._file,
                column=header.text,
                unit=given,
            )
        else:
            message = tr(
                "{file}, column {column}: the unit is not given.",
                file=self._file,
                column=header.text,
            )
        usual = column.usual_units or (column.unit or "",)
        mend = tr(
            "Choose it here, or write it in the header, such as {example}.",
            example=f"{tr(column.title)}({usual[0]})",
        )
        self._fault("unit_needed", message, mend, *(self.fix(column, unit) for unit in usual))

    def _warn_of_sheep_unit(self, column: Column, header: Header, unit: str) -> None:
        """Sheep are counted in 头 as well as in 只, so a 单位 line with both leaves a doubt."""
        others = [
            other
            for other in self._table_units
            if "头" in other and conversion(other, "head") not in (None, conversion(unit, "head"))
        ]
        if others:
            message = tr(
                "{file}, column {column}: the unit is taken to be {unit}.",
                file=self._file,
                column=header.text,
                unit=unit,
            )
            mend = tr("Check the values and their unit.")
            fixes = [self.fix(column, each) for each in (unit, *others)]
            self._problems.warn("unit_assumed", message, mend, *fixes)

    def warn_if_overridden(self, header: Header, stated: str, wanted: str, key: Key) -> None:
        """The project's unit wins over the file's own, but may have been set for another file."""
        file_units = [header.unit] if header.unit else self._table_units
        file_factors = {conversion(unit, wanted) for unit in file_units}
        if file_factors - {None} and conversion(stated, wanted) not in file_factors:
            message = tr(
                "{file}, column {column}: it is read as {unit}, as the project says, though the "
                "file gives another unit.",
                file=self._file,
                column=header.text,
                unit=stated,
            )
            fix = self._problems.fix(tr("Use the file's unit"), {key: None})
            self._problems.warn(UNIT_OVERRIDDEN, message, "", fix)

    def fix(self, column: Column, unit: str) -> Fix:
        """The fix that states the column's unit in the project."""
        return self._problems.fix(tr("The unit is {unit}", unit=unit), {("units", column.id): unit})


def _scale_of_pure_number(column: Column, header: Header, unit: str) -> float:
    """R and K may be given in US customary units, and any pure number in percent."""
    header_says_us = re.search(r"\bus\b|美制|英制", header.text.lower(), re.ASCII)
    is_us = unit.upper() == "US" or (unit.upper() != "SI" and header_says_us)
    if is_us and column.us_factor:
        return column.us_factor
    return 0.01 if unit == "%" else 1.0
