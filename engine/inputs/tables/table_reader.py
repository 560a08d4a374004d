"""Matches a sheet's headers to declared columns, and reads their cells as checked values."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, Problems
from engine.core.vocabulary import comparable_text
from engine.inputs.tables import data_rows
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.column_units import ColumnUnits
from engine.inputs.tables.headers import Header, named_by_hand
from engine.inputs.tables.sheets import Sheet, read_sheets
from engine.inputs.text.values import (
    CellValue,
    cell_text,
    has_decimal_comma,
    is_dash,
    is_missing,
    to_number,
)
from engine.project.input_schema import TableOptions

Value = TypeVar("Value")


class Table:
    """A table whose headers have been matched to declared columns.

    `positions` gives the place of each column that was found. Faults in cells are reported as they
    are met, so that the user hears of all at once; `finish` then raises if there were any.
    """

    def __init__(
        self,
        file: str,
        body: data_rows.Body,
        columns: Sequence[Column],
        options: TableOptions,
        problems: Problems,
    ) -> None:
        self.file = file
        self.body = body
        self.problems = problems
        self.columns = {column.id: column for column in columns}
        self._options = options
        self._faulty = False
        self.units = ColumnUnits(file, body.units, options.units, problems, self.fault)
        sample = (cell for row in body.rows[:5000] for cell in row)
        self.decimal_comma = any(map(has_decimal_comma, sample))
        self._by_hand = self._mapped_by_hand()  # an id with several positions is their sum
        self.positions = {id_: found[0] for id_, found in self._by_hand.items()}
        self._match_headers()

    def __contains__(self, column_id: str) -> bool:
        return column_id in self.positions

    def __len__(self) -> int:
        return len(self.body.rows)

    def header(self, column_id: str) -> Header:
        return self.body.headers[self.positions[column_id]]

    def mapping_text(self, column_id: str) -> str:
        """The column's header, or its headers joined by +, as a mapping by hand names them."""
        return " + ".join(self.body.headers[n].text for n in self._positions_of(column_id))

    def _positions_of(self, column_id: str) -> list[int]:
        return self._by_hand.get(column_id) or [self.positions[column_id]]

    def cells(self, column_id: str) -> list[CellValue]:
        return self.body.column(self.positions[column_id])

    def unused(self) -> list[int]:
        """Positions of the named columns that were not recognised."""
        taken = set(self.positions.values()).union(*self._by_hand.values())
        return [n for n, header in enumerate(self.body.headers) if header.text and n not in taken]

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
                "row {row} ({value})",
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
            self._numbers_at(self.columns[column_id], n) for n in self._positions_of(column_id)
        ]
        return np.sum(parts, axis=0)

    def _numbers_at(self, column: Column, position: int) -> Array:
        cells = self.body.column(position)
        header = self.body.headers[position]
        has_percent_signs = any(
            isinstance(cell, str) and cell.rstrip().endswith(("%", "％")) for cell in cells
        )
        convert = self.units.converter(column, header, "%" if has_percent_signs else "")
        may_be_percent = self.units.of(column, header, "%") == "%"
        # SWAT soil tables hold every layer in one cell, topsoil first; elsewhere 1-2 is a range.
        is_layered = "share" in self.columns and comparable_text(header.text).startswith("sol_")

        def parse(cell: CellValue) -> float | None:
            if isinstance(cell, str):
                if may_be_percent:
                    cell = cell.strip().rstrip("%％")
                if is_layered and re.fullmatch(r"[\d.]+(-[\d.]+)+", cell):
                    cell = cell.split("-")[0]
            return to_number(cell, self.decimal_comma)

        parsed = self.parsed(position, parse, tr("Write one number, with the unit in the header."))
        values = convert(np.array(parsed, dtype=float))
        if column.is_amount:
            values[[is_dash(cell) for cell in cells]] = 0.0
        outside = np.flatnonzero((values < column.low) | (values > column.high))
        if outside.size:
            self._report_out_of_range(column, position, outside.tolist())
        return values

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

    def _mapped_by_hand(self) -> dict[str, list[int]]:
        """The positions of the columns that the project names by their headers."""
        headers = self.body.headers
        positions = {}
        for column_id, text in self._options.columns.items():
            is_left_out = text in ("", "-")
            if is_left_out or column_id not in self.columns:
                continue
            found = named_by_hand(headers, text)
            if not found or (len(found) > 1 and not self.columns[column_id].adds_up):
                raise missing_column_error(self.file, [text], [header.text for header in headers])
            positions[column_id] = found
        return positions

    def _match_headers(self) -> None:
        """Gives each declared column, in turn, the unused header that fits it best."""
        for column in self.columns.values():
            if column.id in self._options.columns:
                continue
            found = self._best_positions(column)
            if not found:
                continue
            first, *others = found
            self.positions[column.id] = first
            if column.unit is not None and any(
                self.body.column(other) != self.body.column(first) for other in others
            ):
                self._report_ambiguous(column, [self.body.headers[n] for n in found])

    def _best_positions(self, column: Column) -> list[int]:
        by_rank: dict[int, list[int]] = {}
        for position in self.unused():
            rank = column.rank(self.body.headers[position])
            if rank is None:
                continue
            # A template's column of numbers that was left empty counts as not there.
            if column.unit is not None and all(map(is_missing, self.body.column(position))):
                continue
            by_rank.setdefault(rank, []).append(position)
        return by_rank[min(by_rank)] if by_rank else []

    def _report_ambiguous(self, column: Column, headers: list[Header]) -> None:
        texts = [header.text for header in headers]
        message = tr(
            "{file} has several columns for {quantity}: {columns}.",
            file=self.file,
            quantity=tr(column.title),
            columns=listed(texts),
        )
        key = ("columns", column.id)
        fixes = [self.problems.fix(tr("Use {name}", name=text), {key: text}) for text in texts]
        mend = tr("Choose one, or remove the others.")
        # 旱地 and 水浇地 are kinds of one class; two years of 旱地 are not.
        kinds = {header.labels[-1] for header in headers if not header.is_part}
        if column.is_amount and len(kinds) == len(headers):
            mend = tr(
                "If they are different kinds, add them up. If one includes the others, use that one."
            )
            fixes.insert(0, self.problems.fix(tr("Add them up"), {key: " + ".join(texts)}))
        if len(set(texts)) < len(texts):  # a mapping by hand cannot tell equal headers apart
            fixes = []
        self.fault("ambiguous_column", message, mend, *fixes)


def missing_column_error(file: str, wanted: Sequence[str], present: Sequence[str]) -> InputError:
    """The error for columns that a table lacks. It lists the headers that the table has."""
    message = tr("{file} has no column for {quantity}.", file=file, quantity=listed(wanted))
    mend = tr(
        "Add it, or map one of its columns by hand: {columns}.",
        columns=listed(filter(None, present)),
    )
    return InputError("missing_column", message, mend)


def read_table(
    path: Path, columns: Sequence[Column], options: TableOptions, problems: Problems
) -> Table:
    """Opens a table file, and finds the declared columns in it."""
    return table_from(path.name, read_sheets(path, options.encoding), columns, options, problems)


def table_from(
    file: str,
    sheets: list[Sheet],
    columns: Sequence[Column],
    options: TableOptions,
    problems: Problems,
) -> Table:
    """The table on the sheet that the project names, or on the one with most known columns."""
    texts = options.columns.values()
    by_hand = {*texts, *(piece for text in texts for piece in text.split("+"))}

    def is_known(header: Header) -> bool:
        is_categorical = any(named_by_hand([header], text) for text in by_hand)
        return is_categorical or any(column.rank(header) is not None for column in columns)

    bodies = {}
    for sheet in named_sheets(file, sheets, options.sheet):
        if body := data_rows.body_of(sheet, is_known, file):
            bodies[sheet.name] = body
    if not bodies:
        message = tr("{file} holds no table with a header and rows.", file=file)
        raise InputError("empty_table", message, tr("Check that it is the right file."))
    scores = {name: sum(map(is_known, body.headers)) for name, body in bodies.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        message = tr(
            "{file} has several sheets that fit; {sheet} is read.", file=file, sheet=best[0]
        )
        fixes = [problems.fix(tr("Use {name}", name=name), {("sheet",): name}) for name in best]
        problems.warn("several_sheets", message, "", *fixes)
    return Table(file, bodies[best[0]], columns, options, problems)


def named_sheets(file: str, sheets: list[Sheet], name: str | None) -> list[Sheet]:
    """The sheet of that name, or all if no name is given. A text file's one sheet always fits."""
    if not name:
        return sheets
    chosen = [sheet for sheet in sheets if sheet.name in ("", name)]
    if not chosen:
        message = tr("{file} has no sheet {sheet}.", file=file, sheet=name)
        mend = tr("Choose from: {options}.", options=listed(sheet.name for sheet in sheets))
        raise InputError("missing_sheet", message, mend)
    return chosen
