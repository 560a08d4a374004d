"""A sheet read by declared columns: their names, units and ranges."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, Problems
from engine.core.vocabulary import squeezed
from engine.inputs.tables import data_rows
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.column_units import ColumnUnits
from engine.inputs.tables.headers import Header, named_by_hand
from engine.inputs.tables.sheets import Sheet, read_sheets
from engine.inputs.text.values import cell_text, has_decimal_comma, is_dash, is_missing, to_number
from engine.project.input_schema import TableOptions

Value = TypeVar("Value")


class Table:
    """Faults in cells are reported to `problems`; `finish` then raises if there were any."""

    def __init__(
        self,
        file: str,
        body: data_rows.Body,
        columns: Sequence[Column],
        options: TableOptions,
        problems: Problems,
    ) -> None:
        self.file, self.body, self.problems = file, body, problems
        self.columns = {column.id: column for column in columns}
        self._options = options
        self._faulty = False
        self.units = ColumnUnits(file, body.units, options.units, problems, self.fault)
        sample = (cell for row in body.rows[:5000] for cell in row)
        self.decimal_comma = any(map(has_decimal_comma, sample))
        self._by_hand = self._mapped_by_hand()  # several columns are added up
        self.positions = {id_: found[0] for id_, found in self._by_hand.items()}
        self._recognise()

    def __contains__(self, column_id: str) -> bool:
        return column_id in self.positions

    def __len__(self) -> int:
        return len(self.body.rows)

    def header(self, column_id: str) -> Header:
        return self.body.headers[self.positions[column_id]]

    def mapping_text(self, column_id: str) -> str:
        return " + ".join(self.body.headers[n].text for n in self._positions_of(column_id))

    def _positions_of(self, column_id: str) -> list[int]:
        return self._by_hand.get(column_id) or [self.positions[column_id]]

    def cells(self, column_id: str) -> list[Any]:
        return self.body.column(self.positions[column_id])

    def unused(self) -> list[int]:
        """Positions of the named columns that were not recognised."""
        taken = set(self.positions.values()).union(*self._by_hand.values())
        return [n for n, header in enumerate(self.body.headers) if header.text and n not in taken]

    def require(self, *column_ids: str) -> None:
        missing = [tr(self.columns[id_].title) for id_ in column_ids if id_ not in self]
        if missing:
            raise missing_column_error(self.file, missing, [h.text for h in self.body.headers])

    def finish(self) -> None:
        if self._faulty:
            raise AlreadyReportedError

    def fault(self, code: str, message: str, mend: str = "", *fixes: Fix) -> None:
        self._faulty = True
        self.problems.error(code, message, mend, *fixes)

    def places(self, position: int, rows: Sequence[int]) -> str:
        """Such as: soil.csv, column Sand, row 3 (abc)."""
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
        self, position: int, parse: Callable[[Any], Value | None], mend: str
    ) -> list[Value | None]:
        """None for a blank or a dash; any other cell that does not parse is a fault."""
        cells = self.body.column(position)
        known = {cell: parse(cell) for cell in set(cells)}
        wrong = {
            c for c, value in known.items() if value is None and not (is_missing(c) or is_dash(c))
        }
        if wrong:
            rows = [n for n, cell in enumerate(cells) if cell in wrong]
            self.fault(
                "bad_cell", tr("{place}: cannot be read.", place=self.places(position, rows)), mend
            )
        return [known[cell] for cell in cells]

    def numbers(self, column_id: str) -> Array:
        """In the column's declared unit, NaN where there is no value."""
        parts = [self._numbers(self.columns[column_id], n) for n in self._positions_of(column_id)]
        return np.sum(parts, axis=0)

    def _numbers(self, column: Column, position: int) -> Array:
        cells, header = self.body.column(position), self.body.headers[position]
        percents = [isinstance(cell, str) and cell.rstrip().endswith(("%", "％")) for cell in cells]
        convert = self.units.converter(column, header, "%" if any(percents) else "")
        percent_allowed = self.units.of(column, header, "%") == "%"

        def parse(cell: Any) -> float | None:
            if isinstance(cell, str):
                cell = cell.strip().rstrip("%％") if percent_allowed else cell
                if re.fullmatch(r"[\d.]+(-[\d.]+)+", cell) and "share" in self.columns:
                    cell = cell.split("-")[0] if self._is_layered(position) else cell
            return to_number(cell, self.decimal_comma)

        parsed = self.parsed(position, parse, tr("Write one number, with the unit in the header."))
        values = convert(np.array(parsed, dtype=float))
        if column.is_amount:
            values[[is_dash(cell) for cell in cells]] = 0.0
        outside = np.flatnonzero((values < column.low) | (values > column.high))
        if outside.size:
            self._out_of_range(column, position, outside.tolist())
        return values

    def _is_layered(self, position: int) -> bool:
        """SWAT soil tables hold every layer in one cell, topsoil first; elsewhere 1-2 is a range."""
        return squeezed(self.body.headers[position].text).startswith("sol_")

    def _out_of_range(self, column: Column, position: int, rows: list[int]) -> None:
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
        positions, headers = {}, self.body.headers
        for column_id, text in self._options.columns.items():
            if column_id in self.columns and text not in ("", "-"):  # which leave the quantity out
                found = positions[column_id] = named_by_hand(headers, text)
                if not found or (found[1:] and not self.columns[column_id].adds_up):
                    raise missing_column_error(self.file, [text], [h.text for h in headers])
        return positions

    def _recognise(self) -> None:
        for column in self.columns.values():
            if column.id in self._options.columns:
                continue
            ranks = {n: column.rank(self.body.headers[n]) for n in self.unused()}
            if column.unit is not None:  # a template's column that was left empty is not there
                ranks = {
                    n: rank
                    for n, rank in ranks.items()
                    if rank is not None and not all(map(is_missing, self.body.column(n)))
                }
            best = min((rank for rank in ranks.values() if rank is not None), default=None)
            found = [n for n, rank in ranks.items() if rank is not None and rank == best]
            if found:
                self.positions[column.id] = found[0]
            if column.unit is not None and any(
                self.body.column(n) != self.body.column(found[0]) for n in found[1:]
            ):
                self._ambiguous(column, [self.body.headers[n] for n in found])

    def _ambiguous(self, column: Column, headers: list[Header]) -> None:
        texts = [header.text for header in headers]
        message = tr(
            "{file} has several columns for {quantity}: {columns}.",
            file=self.file,
            quantity=tr(column.title),
            columns=listed(texts),
        )
        fixes = [
            self.problems.fix(tr("Use {name}", name=text), {("columns", column.id): text})
            for text in texts
        ]
        mend = tr("Choose one, or remove the others.")
        # 旱地 and 水浇地 are kinds of one class; two years of 旱地 are not.
        kinds = {header.labels[-1] for header in headers if not header.is_part}
        if column.is_amount and len(kinds) == len(headers):
            mend = tr(
                "If they are different kinds, add them up. If one includes the others, use that one."
            )
            fixes.insert(
                0, self.problems.fix(tr("Add them up"), {("columns", column.id): " + ".join(texts)})
            )
        self.fault(
            "ambiguous_column", message, mend, *(fixes if len(set(texts)) == len(texts) else [])
        )


def missing_column_error(file: str, wanted: Sequence[str], present: Sequence[str]) -> InputError:
    message = tr("{file} has no column for {quantity}.", file=file, quantity=listed(wanted))
    mend = tr(
        "Add it, or map one of its columns by hand: {columns}.",
        columns=listed(filter(None, present)),
    )
    return InputError("missing_column", message, mend)


def read_table(
    path: Path, columns: Sequence[Column], options: TableOptions, problems: Problems
) -> Table:
    return table_from(path.name, read_sheets(path, options.encoding), columns, options, problems)


def table_from(
    file: str,
    sheets: list[Sheet],
    columns: Sequence[Column],
    options: TableOptions,
    problems: Problems,
) -> Table:
    """The named sheet, or the one with the most known columns."""
    texts = options.columns.values()
    by_hand = {*texts, *(piece for text in texts for piece in text.split("+"))}

    def known(header: Header) -> bool:
        is_named = any(named_by_hand([header], text) for text in by_hand)
        return is_named or any(column.rank(header) is not None for column in columns)

    chosen = named_sheets(file, sheets, options.sheet)
    bodies = {
        sheet.name: body for sheet in chosen if (body := data_rows.body_of(sheet, known, file))
    }
    if not bodies:
        message = tr("{file} holds no table with a header and rows.", file=file)
        raise InputError("empty_table", message, tr("Check that it is the right file."))
    scores = {name: sum(map(known, body.headers)) for name, body in bodies.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        problems.warn(
            "several_sheets",
            tr("{file} has several sheets that fit; {sheet} is read.", file=file, sheet=best[0]),
            "",
            *(problems.fix(tr("Use {name}", name=name), {("sheet",): name}) for name in best),
        )
    return Table(file, bodies[best[0]], columns, options, problems)


def named_sheets(file: str, sheets: list[Sheet], name: str | None) -> list[Sheet]:
    chosen = [sheet for sheet in sheets if not name or not sheet.name or sheet.name == name]
    if name and not chosen:
        message = tr("{file} has no sheet {sheet}.", file=file, sheet=name)
        mend = tr("Choose from: {options}.", options=listed(sheet.name for sheet in sheets))
        raise InputError("missing_sheet", message, mend)
    return chosen
