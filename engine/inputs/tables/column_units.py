"""The unit of each column: the project's, else its header's, else that of the table's 单位 line."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, Key, Problems
from engine.core.vocabulary import squeezed
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.headers import Header
from engine.inputs.text.units import conversion

UNIT_OVERRIDDEN = "unit_overridden"
_P_IN_P2O5 = 0.4364


class ColumnUnits:
    def __init__(
        self,
        file: str,
        of_table: Sequence[str],
        stated: Mapping[str, str],
        problems: Problems,
        fault: Callable[..., None],
    ) -> None:
        self._file, self._of_table, self._stated = file, of_table, stated
        self._problems, self._fault = problems, fault

    def of(self, column: Column, header: Header, in_cells: str = "") -> str:
        implied = (unit for name, unit in column.implied.items() if name in header.labels)
        stated = self._stated.get(column.id) or header.unit or in_cells or next(implied, "")
        fitting = [unit for unit in self._of_table if conversion(unit, column.unit or "")]
        fitting = _counted_alike(column, fitting)
        alike = len({conversion(unit, column.unit or "") for unit in fitting}) == 1
        return stated or (fitting[0] if alike else "")

    def converter(self, column: Column, header: Header, in_cells: str) -> Callable[[Array], Array]:
        unit = self.of(column, header, in_cells)
        self._doubt(column, header, unit)
        if not column.unit:
            is_us = unit.upper() == "US" or (
                unit.upper() != "SI"
                and re.search(r"\bus\b|美制|英制", header.text.lower(), re.ASCII)
            )
            scale = column.us_factor if column.us_factor and is_us else 0.01 if unit == "%" else 1.0
            return lambda values: values * scale
        if column.unit == "°" and unit == "%":
            return lambda values: np.degrees(np.arctan(values / 100))
        factor = conversion(unit, column.unit)
        if factor is not None:
            share = _P_IN_P2O5 if column.id == "tp" and "p2o5" in squeezed(header.text) else 1.0
            return lambda values: values * factor * share
        if unit:
            message = tr(
                "{file}, column {column}: {unit} is no unit of this quantity.",
                file=self._file,
                column=header.text,
                unit=unit,
            )
        else:
            message = tr(
                "{file}, column {column}: the unit is not given.",
                file=self._file,
                column=header.text,
            )
        usual = column.usual_units or (column.unit,)
        mend = tr(
            "Choose it here, or write it in the header, such as {example}.",
            example=f"{tr(column.title)}({usual[0]})",
        )
        self._fault("unit_needed", message, mend, *(self.fix(column, unit) for unit in usual))
        return lambda values: values * np.nan

    def _doubt(self, column: Column, header: Header, unit: str) -> None:
        if column.id in self._stated:
            self.doubt_stated(header, unit, column.unit or "", ("units", column.id))
        elif column.id == "sheep" and not header.unit and unit:  # they go by 头 as well as by 只
            others = [
                other
                for other in self._of_table
                if conversion(other, "head") not in (None, conversion(unit, "head"))
                and "头" in other
            ]
            if others:
                message = tr(
                    "{file}, column {column}: the unit is taken to be {unit}.",
                    file=self._file,
                    column=header.text,
                    unit=unit,
                )
                fixes = (self.fix(column, each) for each in (unit, *others))
                self._problems.warn(
                    "unit_assumed", message, tr("Check the values and their unit."), *fixes
                )

    def doubt_stated(self, header: Header, stated: str, base: str, key: Key) -> None:
        """The project's unit wins over the file's own, but may date from another file."""
        own = {
            conversion(unit, base) for unit in ([header.unit] if header.unit else self._of_table)
        }
        if own - {None} and conversion(stated, base) not in own:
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
        return self._problems.fix(tr("The unit is {unit}", unit=unit), {("units", column.id): unit})


def _counted_alike(column: Column, units: list[str]) -> list[str]:
    """Under 单位：万头、只 pigs are in 万头 and poultry in 只."""
    words = {unit[-1] for unit in column.usual_units}
    return [unit for unit in units if unit[-1] in words] if column.unit == "head" else units
