"""The unit of each column: the project's, else its header's, else that of the table's 单位 line."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, Key, Problems
from engine.core.table_account import figure_text
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.columns.factor_units import factor_unit_scale, has_factor_unit
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.layout.headers import Header
from engine.inputs.text.figures import worded_figure
from engine.inputs.text.units import MULTIPLE, conversion, parse_unit
from engine.inputs.text.values import to_number

UNIT_OVERRIDDEN = "unit_overridden"
_P_IN_P2O5 = 0.4364
_UNIT_IN_NOTE = re.compile(
    r"([^,;。: ]+?)(?:单位均?[为是:]|均?[以按]|:(?![^,;。 ]*(?::|单位|以|按)))([^,;。计为填统 ]+)"
)
_NAMED_UNIT = re.compile(r"([^,;、。: ()]+)\(([^()]+)\)")  # 单位：人口（人），耕地（亩）
_SHARED_WORDS = re.compile("[年期][末内底]|当年|全年|[存出]栏[量数]?|面积|人口|含量|数量")
_LEADING_MULTIPLE = re.compile(f"^({MULTIPLE.pattern})")


class ReportFault(Protocol):
    """Reports an error in a table, and lets the reading go on."""

    def __call__(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None: ...


def is_named_in(text: str, header: Header) -> bool:
    """By a word of its own, and not only by one such as 出栏 that other columns have too."""
    own = [_SHARED_WORDS.sub("", word) for word in header.words]
    return any(word in text for word in own if word)


class ColumnUnits:
    """Settles the unit of each column of one table, and converts values from it."""

    def __init__(
        self,
        file: str,
        body: Body,
        project_units: Mapping[str, str],
        problems: Problems,
        fault: ReportFault,
    ) -> None:
        self._file = file
        self._table_units: Sequence[str] = body.units  # from its 单位 line
        self._body, self._notes, self._headers = body, body.notes, body.headers
        self._remarks = f"{body.title} {body.notes}"
        self._project_units = project_units  # by column id
        self._problems = problems
        self._fault = fault

    def of(self, column: Column, header: Header, in_cells: str = "") -> str:
        """The column's unit, or "" if nothing gives it. `in_cells` is a unit typed in its cells."""
        implied = [unit for name, unit in column.implied.items() if name in header.labels]
        if stated := self._project_units.get(column.id):
            return stated
        unit = next(filter(None, (header.unit, in_cells, *implied, self.in_notes(header))), "")
        unit = unit or self._from_unit_line(column) or header.unit_of_whole
        unit = unit or self._typed_in_every_cell(column, header)
        if header.multiple and (unit or column.subject in ("livestock", "people")):
            return header.multiple + _LEADING_MULTIPLE.sub("", unit or column.usual_units[0])
        return unit

    def _typed_in_every_cell(self, column: Column, header: Header) -> str:
        """The unit of the first figure, if none is without one. For a count, 万 will do."""
        if not column.unit or header not in self._headers:
            return ""
        cells = dict.fromkeys(self._body.column(self._headers.index(header)))
        figures = filter(None, map(worded_figure, cells))
        counted_in = column.usual_units[0] if column.unit == "head" else ""
        units = [each.unit + counted_in * bool(MULTIPLE.fullmatch(each.unit)) for each in figures]
        if "" in units or any(map(to_number, cells)):
            return ""
        return next((unit for unit in units if conversion(unit, column.unit)), "")

    def in_notes(self, header: Header) -> str:
        """The unit that a note gives this column by name, as in 有机质的单位为g/kg."""
        names = [word[:2] for word in header.words if len(word) > 1] + [
            word[-2:] for word in header.words
        ]
        in_unit_line = _NAMED_UNIT.findall(" ".join(re.findall(r"单位: ?\S*", self._remarks)))
        for subject, unit in (*_UNIT_IN_NOTE.findall(self._remarks), *in_unit_line):
            if (
                parse_unit(unit)
                and subject != "单位"
                and (is_named_in(subject, header) or not self._names_a_column(subject))
                and any(name in subject or subject in name for name in names)
            ):
                return str(unit)
        return ""

    def _names_a_column(self, text: str) -> bool:
        return any(is_named_in(text, header) for header in self._headers)

    def note_against(self, name: str, unit: str) -> str:
        """A note that gives another unit for what is called `name`, or for some of its rows."""
        for found in _UNIT_IN_NOTE.finditer(self._notes):
            factor = conversion(found[2], unit)
            if name in found[1] and factor is not None and not np.isclose(factor, 1):
                return found[0]
        return ""

    def assume(self, unit: str) -> None:
        """Acts as if the table had a 单位 line with this unit."""
        self._table_units = [*self._table_units, unit]

    def fits(self, column: Column, header: Header) -> bool:
        """Whether the header's unit, or else the table's, is one of this quantity."""
        if not column.unit:  # K(%) is potassium, and P(kg/hm²) phosphorus
            is_content = bool(re.search(r"%|‰|g/kg|ppm", header.unit))
            parsed = parse_unit(header.unit)
            if column.us_factor:
                return not is_content
            return parsed is None or not (parsed.dimensions or "g" in header.unit)
        unit = header.unit or self.of(column, header)
        return conversion(unit, column.unit) is not None or (column.unit, unit) == ("°", "%")

    def other_readings(self, column: Column, header: Header) -> list[str]:
        """The other units that the 单位 line may mean for a head count.

        In 万头、只 the 万 may hold for both, and sheep are counted in 头 as well as in 只.
        """
        unit = self.of(column, header)
        is_from_line = not (header.unit or header.multiple or column.id in self._project_units)
        if column.subject != "livestock" or not is_from_line or unit not in self._table_units:
            return []
        others = [each for each in self._table_units if column.id == "sheep" and "头" in each]
        before = self._table_units[: self._table_units.index(unit)]
        if (
            before
            and before[-1][-1] in "头只羽"
            and (multiple := _LEADING_MULTIPLE.match(before[-1]))
        ):
            others.append(multiple[0] + _LEADING_MULTIPLE.sub("", unit))
        by_size = {conversion(each, "head"): each for each in others}
        return [
            each for size, each in by_size.items() if size not in (None, conversion(unit, "head"))
        ]

    def _from_unit_line(self, column: Column) -> str:
        """The unit in the table's 单位 line that fits the column, unless several different ones do."""
        wanted = column.unit or ""
        fitting = [unit for unit in self._table_units if conversion(unit, wanted)]
        if wanted == "head":  # under 单位：万头、只 pigs are in 万头 and poultry in 只
            measure_words = {unit[-1] for unit in column.usual_units}
            fitting = [unit for unit in fitting if unit[-1] in measure_words]
        factors = {conversion(unit, wanted) for unit in fitting}
        return fitting[0] if len(factors) == 1 else ""

    def converted(self, column: Column, header: Header, printed: Array, has_sign: Array) -> Array:
        """The values in the column's declared unit; NaN, with a fault, if its unit is not known.

        `has_sign` marks the cells that end in %.
        """
        unit = self.of(column, header, "%" if has_sign.any() else "")
        if column.id in self._project_units:
            self.warn_if_overridden(header, unit, column.unit or "", ("units", column.id))
        if not column.unit:
            scale = self._scale_of_pure_number(column, header)
            return printed * np.where(has_sign, 0.01, scale)
        if column.unit == "°" and unit == "%":
            return np.degrees(np.arctan(printed / 100))
        factor = conversion(unit, column.unit)
        if factor is None:
            self._ask_for_unit(column, header, unit, printed)
            return printed * np.nan
        return printed * factor * (_P_IN_P2O5 if self._is_phosphate(column, header) else 1.0)

    def _scale_of_pure_number(self, column: Column, header: Header) -> float:
        """R and K may be given in other systems of units, and any pure number in percent."""
        unit = self.of(column, header)
        parsed = parse_unit(unit)
        if not column.us_factor or (parsed and not parsed.dimensions):
            return parsed.size if parsed and not parsed.dimensions else 1.0
        own_scale = factor_unit_scale(column, header.text, self._remarks)
        if unit.upper() in ("US", "SI"):
            scale = column.us_factor if unit.upper() == "US" else 1.0
            if column.id in self._project_units and own_scale not in (None, scale):
                self._warn_of_other_unit(header, unit, ("units", column.id))
            return scale
        if own_scale is None and has_factor_unit(header.text):
            message = tr(
                "{file}, column {column}: its unit is not understood.",
                file=self._file,
                column=header.text,
            )
            self._fault("unit_needed", message, "", self.fix(column, "SI"), self.fix(column, "US"))
        return own_scale or 1.0

    def _is_phosphate(self, column: Column, header: Header) -> bool:
        remarks = re.sub(
            r"[^。; ]*已[经]?[折换][算合]?[为成]?(纯磷|磷|p(?!2))[^。; ]*", "", self._remarks
        )
        words = f"{comparable_text(header.text)} {remarks}"
        if column.id not in ("tp", "export_tp") or not re.search("p2o5|五氧化二磷", words):
            return False
        message = tr(
            "{file}, column {column}: P2O5 is converted to P.", file=self._file, column=header.text
        )
        self._problems.info("unit_assumed", message)
        return True

    def _ask_for_unit(self, column: Column, header: Header, given: str, printed: Array) -> None:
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
        usual = column.offered_units
        mend = tr(
            "Choose it here, or write it in the header, such as {example}.",
            example=f"{tr(column.title)}({usual[0]})",
        )
        fixes = [self.fix(column, unit) for unit in usual]
        if column.is_amount and not np.isnan(printed).all():
            fixes = [
                replace(fix, label=_with_largest(fix.label, np.nanmax(printed), unit, usual[0]))
                for fix, unit in zip(fixes, usual, strict=True)
            ]
        fixes.append(
            self._problems.fix(
                tr("Leave out {name}", name=header.text), {("columns", column.id): "-"}
            )
        )
        self._fault("unit_needed", message, mend, *fixes)

    def warn_if_overridden(self, header: Header, stated: str, wanted: str, key: Key) -> None:
        """The project's unit wins over the file's own, but may have been set for another file."""
        file_units = [header.unit] if header.unit else self._table_units
        file_factors = {conversion(unit, wanted) for unit in file_units}
        if file_factors - {None} and conversion(stated, wanted) not in file_factors:
            self._warn_of_other_unit(header, stated, key)

    def _warn_of_other_unit(self, header: Header, stated: str, key: Key) -> None:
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


def _with_largest(label: str, largest: float, unit: str, shown_in: str) -> str:
    """Adds what the column's largest figure would be. Totals are not yet told from zones here."""
    figure = figure_text(largest * (conversion(unit, shown_in) or 1))
    return tr(
        "{answer} → the largest figure is {figure} {unit}",
        answer=label,
        figure=figure,
        unit=shown_in,
    )
