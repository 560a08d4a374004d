"""A table whose headers are matched to quantities, and whose cells are read as checked values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError
from engine.core.table_account import ColumnUse, Role
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.column_units import ColumnUnits
from engine.inputs.tables.columns.declaration import Column, is_layered
from engine.inputs.tables.columns.matching import Match, Matcher
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.layout.headers import Header
from engine.inputs.tables.layout.heading import UNIT_HEADERS
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.sheets import SheetRow
from engine.inputs.text.units import conversion, parse_unit
from engine.inputs.text.values import (
    CellValue,
    cell_text,
    filled_down,
    has_decimal_comma,
    is_dash,
    is_missing,
    to_number,
)

Value = TypeVar("Value")
ONE_NUMBER = msg("Click on the cell and correct it to one number, or leave its row out.")
_NUMBERING = re.compile(r"序号|编号|.*[代编]码|年份?|年度|id|no\.?|year|code|fid|objectid")


class Table:
    """A table whose headers have been matched to declared columns.

    `matches` has each quantity that was found. Faults in cells are reported as they are met, so
    that the user hears of all at once; `finish` then raises if there were any.
    """

    def __init__(
        self, body: Body, columns: Sequence[Column], reading: Reading, is_main: bool = True
    ) -> None:
        self.file = body.sheet.label
        self.body = body
        self.reading = reading
        self.problems = reading.problems
        self.columns = {column.id: column for column in columns}
        self._faulty = False
        self.units = ColumnUnits(self.file, body, reading.options.units, self.problems, self.fault)
        sample = (cell for row in body.rows[:5000] for cell in row)
        self.decimal_comma = any(map(has_decimal_comma, sample))
        matcher = Matcher(body, columns, self.units, reading)
        self.matches = matcher.matches(must_fit_unit=not is_main)
        self.passed_over = matcher.passed_over
        self._set_aside = matcher.set_aside
        for position, reason in self.passed_over.items():
            reading.account.leave_out_column(body, position, reason)
        for column_id in self.matches:
            self.record_use(column_id)
        self._unit_columns = self._find_unit_columns()

    def _find_unit_columns(self) -> list[int]:
        found = []
        for position in self.unused():
            if any(label in UNIT_HEADERS for label in self.body.headers[position].labels):
                texts = set(filled_down(list(map(cell_text, self.body.column(position))))) - {""}
                if texts and all(map(parse_unit, texts)):
                    self.reading.account.use_column(
                        self.body, position, ColumnUse("name", tr("Unit"))
                    )
                    self.set_aside(position)
                    found.append(position)
        return found

    def row_units(self, position: int) -> list[str]:
        """Each row's own unit, if a column 单位 gives them. Of several such, the one beside it does."""
        columns = self._unit_columns
        if len(columns) > 1:
            figures = [
                n
                for match in self.matches.values()
                for n in match.positions
                if n in range(columns[0])
            ]
            stand_after = len(figures) > len({"name", "code", "zone_code"} & self.matches.keys())
            columns = [n for n in columns if n == position + (1 if stand_after else -1)]
        return filled_down(list(map(cell_text, self.body.column(columns[0])))) if columns else []

    def __contains__(self, column_id: str) -> bool:
        return column_id in self.matches

    def __len__(self) -> int:
        return len(self.body.rows)

    def position(self, column_id: str) -> int:
        return self.matches[column_id].positions[0]

    def header(self, column_id: str) -> Header:
        return self.body.headers[self.position(column_id)]

    def header_text(self, column_id: str) -> str:
        """The column's header, or its headers joined by +, as a mapping by hand names them."""
        return " + ".join(self.body.headers[n].text for n in self.matches[column_id].positions)

    def cells(self, column_id: str) -> list[CellValue]:
        return self.body.column(self.position(column_id))

    def take_as(self, column_id: str, position: int) -> None:
        """Reads a quantity from a column that its header alone would not have given it."""
        self.matches[column_id] = Match([position])
        self.record_use(column_id)

    def release(self, column_id: str, reason: str) -> list[int]:
        """Gives up a match, and returns its positions."""
        positions = self.matches.pop(column_id).positions
        for position in positions:
            self.reading.account.leave_out_column(self.body, position, reason)
        return positions

    def record_use(self, column_id: str, unit: str = "", rows: Sequence[int] | None = None) -> None:
        """Enters a quantity's columns in the account, with their sums over `rows` if those are given."""
        column = self.columns[column_id]
        role: Role = "name" if column.unit is None else "data"
        for position in self.matches[column_id].positions:
            own_unit = (
                "" if column.unit is None else self.units.of(column, self.body.headers[position])
            )
            total = None if rows is None else float(np.nansum(self.printed(position)[rows]))
            title = self.matches[column_id].title or tr(column.title)
            use = ColumnUse(role, title, column_id, unit or own_unit, total)
            self.reading.account.use_column(self.body, position, use)

    def leave_out(self, is_left_out: Sequence[bool], role: Role, reason: str) -> None:
        """Takes rows out of the table, and enters the reason in the account."""
        if rows := [n for n, is_out in enumerate(is_left_out) if is_out]:
            self.reading.account.leave_out_rows(self.body, rows, role, reason)
            self.body = self.body.only([not is_out for is_out in is_left_out])

    def set_column(self, position: int, cells: Sequence[CellValue]) -> None:
        rows: list[SheetRow] = [
            [*row[:position], cell, *row[position + 1 :]]
            for row, cell in zip(self.body.rows, cells, strict=True)
        ]
        self.body = replace(self.body, rows=rows)

    def set_aside(self, position: int) -> None:
        """Marks a column as accounted for, though it is no quantity's own."""
        self._set_aside.add(position)

    def unused(self) -> list[int]:
        """Positions of the columns that have no quantity, and that the user has not left out."""
        taken = self._set_aside.union(*(each.positions for each in self.matches.values()))
        return [n for n in range(len(self.body.headers)) if n not in taken]

    def unknown_figures(self) -> list[str]:
        """The headers of the columns of numbers for which no reason is known to leave them unused."""
        return [
            self.body.headers[n].text
            for n in self.unused()
            if n not in self.passed_over
            and not _NUMBERING.fullmatch(comparable_text(self.body.headers[n].text))
            and any(cell_text(cell)[:1].isdigit() for cell in self.body.column(n))
        ]

    def printed(self, position: int) -> Array:
        """A column's numbers as they stand, in its own unit; NaN for any other cell."""
        cells = self.body.column(position)
        return np.array([to_number(cell, self.decimal_comma) for cell in cells], float)

    def require(self, *column_ids: str) -> None:
        """Raises unless all these columns were found."""
        missing = [tr(self.columns[id_].title) for id_ in column_ids if id_ not in self]
        if missing:
            raise missing_column_error(self.file, missing, [h.text for h in self.body.headers])

    def finish(self) -> None:
        """Raises if a fault has been reported."""
        if self._faulty:
            raise AlreadyReportedError

    def fault(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None:
        """Reports an error, and lets the reading go on until `finish`."""
        self._faulty = True
        self.problems.error(code, message, mend, *fixes)

    def places(self, position: int, rows: Sequence[int]) -> str:
        """Names cells for a message, such as: soil.csv, column Sand, row 3 (abc)."""
        cells = [
            tr(
                msg("column {row} ({value})")
                if self.body.blocks[0].is_turned
                else msg("row {row} ({value})"),
                row=self.body.lines[n],
                value=cell_text(self.body.rows[n][position])[:40] or tr("blank"),
            )
            for n in rows[:500]
        ]
        column = self.body.headers[position].text
        return tr(
            "{file}, column {column}, {rows}", file=self.file, column=column, rows=listed(cells, 5)
        )

    def parsed(
        self, position: int, parse: Callable[[CellValue], Value | None], mend: str
    ) -> list[Value | None]:
        """A column's values, None for a blank or a dash. Any other unreadable cell is a fault."""
        cells = self.body.column(position)
        value_of = {cell: parse(cell) for cell in set(cells)}
        unreadable = {
            cell
            for cell, value in value_of.items()
            if value is None and not (is_missing(cell) or is_dash(cell))
        }
        if unreadable:
            rows = [n for n, cell in enumerate(cells) if cell in unreadable]
            message = tr("{place}: cannot be read.", place=self.places(position, rows))
            self.fault("bad_cell", message, mend)
        return [value_of[cell] for cell in cells]

    def numbers(self, column_id: str) -> Array:
        """A column's values in its declared unit, checked against its range; NaN where blank."""
        parts = [
            self.numbers_at(self.columns[column_id], n) for n in self.matches[column_id].positions
        ]
        return np.sum(parts, axis=0)

    def numbers_at(self, column: Column, position: int) -> Array:
        cells = self.body.column(position)
        header = self.body.headers[position]
        has_sign = np.array(
            [isinstance(cell, str) and cell.rstrip().endswith(("%", "％")) for cell in cells], bool
        )
        may_be_percent = self.units.of(column, header, "%") == "%"

        def parse(cell: CellValue) -> float | None:
            if isinstance(cell, str):
                if may_be_percent:
                    cell = cell.strip().rstrip("%％")
                if is_layered(header) and re.fullmatch(r"[\d.]+(-[\d.]+)+", cell):
                    cell = cell.split("-")[0]
            return to_number(cell, self.decimal_comma)

        printed = np.array(self.parsed(position, parse, tr(ONE_NUMBER)), float)
        factors = [conversion(unit, column.unit or "") for unit in self.row_units(position)]
        if (
            factors
            and all(factors)
            and not header.unit
            and column.id not in self.reading.options.units
        ):
            values = printed * np.array(factors)
        else:
            values = self.units.converted(column, header, printed, has_sign)
        if column.unit and header.words and column.id not in self.reading.options.units:
            self.confirm_despite_notes(header.words[-1][:2], self.units.of(column, header))
        if column.is_amount:
            values[self._dashes_told_of(position)] = 0.0
        outside = np.flatnonzero((values < column.low) | (values > column.high))
        if outside.size:
            self._report_out_of_range(column, position, outside.tolist())
        return values

    def confirm_despite_notes(self, name: str, unit: str) -> None:
        """Stops for a note that gives another unit than the one in which `name` is read."""
        note = self.units.note_against(name, unit)
        if note and not self.reading.has_quoted(note):
            message = tr(
                "{file} has the note “{note}”, but all its rows are read in {unit}.",
                file=self.file,
                note=note,
                unit=unit,
            )
            mend = tr("Bring the figures to one unit, or change the unit; or confirm.")
            answers = {"as written": tr("As written, in {unit}", unit=unit)}
            self.reading.ask("unit_needed", note, message, answers, mend)

    def _dashes_told_of(self, position: int) -> list[int]:
        """The rows with a yearbook's mark for none. … may also mean that the figure is unknown."""
        cells = self.body.column(position)
        rows = [n for n, cell in enumerate(cells) if is_dash(cell)]
        if rows:
            message = tr("{place}: counted as 0.", place=self.places(position, rows))
            is_doubtful = any("." in comparable_text(cells[n]) for n in rows)
            tell = self.problems.warn if is_doubtful else self.problems.info
            tell("counted_as_zero", message, tr("If a figure is unknown, leave its cell blank."))
        return rows

    def _report_out_of_range(self, column: Column, position: int, rows: list[int]) -> None:
        allowed = (
            f"{column.low:g} – {column.high:g}" if column.high < math.inf else f"≥ {column.low:g}"
        )
        place = self.places(position, rows)
        message = tr(
            "{place}: outside the possible range, {range}.",
            place=place,
            range=f"{allowed} {column.unit}".strip(),
        )
        fixes = [self.units.fix(column, "US")] if column.us_factor else []
        self.fault("out_of_range", message, tr("Check the values and their unit."), *fixes)


def missing_column_error(
    file: str, wanted: Sequence[str], present: Sequence[str], *fixes: Fix
) -> InputError:
    """The error for columns that a table lacks. It lists the headers that the table has."""
    message = tr("{file} has no column for {quantity}.", file=file, quantity=listed(wanted))
    mend = tr(
        "Add it, or map one of its columns by hand: {columns}.",
        columns=listed(filter(None, present)),
    )
    return InputError("missing_column", message, mend, *fixes)
