"""What is known of each land-use or soil code: the lookup table, and the project's own values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.settings_check import nearest
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.data_rows import is_total
from engine.inputs.tables.table_reader import Table, read_table
from engine.inputs.text.values import code_text, is_dash, is_missing, name_text, to_number
from engine.project.input_schema import ClassInput

Row = dict[str, Any]  # by column id; a blank cell has no entry


@dataclass
class Lookup:
    """A code has several rows only in soil tables, where each has its `share`."""

    columns: dict[str, Column]
    table: Table | None = None
    rows: dict[str, list[Row]] = field(default_factory=dict)
    own: dict[str, Row] = field(default_factory=dict)  # set in the project; wins over the table

    def _listed_rows(self, code: str) -> list[Row] | None:
        # Excel drops the leading zero of 0101, and a trailing K or A only refines a code.
        base = code.rstrip("KA") if code[:4].isdigit() else code
        spellings = (code, code.lstrip("0"), base, base.lstrip("0"))
        return next((self.rows[key] for key in spellings if key in self.rows), None)

    def lists(self, code: str) -> bool:
        return self._listed_rows(code) is not None

    def rows_of(self, code: str) -> list[Row]:
        rows = self._listed_rows(code)
        if rows is None:
            return [self.own[code]] if code in self.own else []
        return [row | self.own.get(code, {}) for row in rows]

    def has_column(self, column_id: str) -> bool:
        return self.table is not None and column_id in self.table

    def other_key_for(self, codes: Sequence[str]) -> str | None:
        """The header of another column that holds all these codes."""
        if self.table is None:
            return None
        body = self.table.body
        holding = (
            n for n in self.table.unused() if set(codes) <= set(map(code_text, body.column(n)))
        )
        return next((body.headers[n].text for n in holding), None)


def read_lookup(
    path: Path | None, spec: ClassInput, columns: Sequence[Column], problems: Problems
) -> Lookup:
    lookup = Lookup({column.id: column for column in columns})
    lookup.own = {
        code_text(code): _own_row(code, row, lookup.columns) for code, row in spec.classes.items()
    }
    if path is not None:
        lookup.table = read_table(path, columns, spec, problems)
        lookup.rows = _rows(lookup.table)
    return lookup


def _own_row(code: str, stated: Row, columns: dict[str, Column]) -> Row:
    for key, value in stated.items():
        place = f"classes.{code}.{key}"
        if key not in columns:
            message = tr("The project has an unknown key {key}.", key=place)
            raise InputError(
                "unknown_key",
                message,
                tr("Did you mean {name}?", name=nearest(key, columns) or "name"),
            )
        column = columns[key]
        if column.unit is not None and (
            isinstance(value, str) or not column.low <= value <= column.high
        ):
            allowed = tr(
                "Allowed: {range}.", range=f"{column.low:g} – {column.high:g} {column.unit}".strip()
            )
            raise InputError(
                "out_of_range", tr("{key} cannot be {value}.", key=place, value=value), allowed
            )
    return {
        key: name_text(value) if columns[key].unit is None else value
        for key, value in stated.items()
    }


def _rows(table: Table) -> dict[str, list[Row]]:
    if "code" not in table and "name" in table:  # polygons may carry names in place of codes
        table.positions["code"] = table.positions["name"]
    table.require("code")
    table.body = table.body.only([not any(map(is_total, row[:2])) for row in table.body.rows])
    cells: dict[str, list[Any]] = {}
    for id_ in table.positions:
        if table.columns[id_].unit is None:
            cells[id_] = [
                None if is_missing(c) or is_dash(c) else name_text(c) for c in table.cells(id_)
            ]
        else:
            cells[id_] = [
                None if math.isnan(value) else value for value in table.numbers(id_).tolist()
            ]
    rows: dict[str, list[Row]] = {}
    for n, cell in enumerate(table.cells("code")):
        row = {id_: column[n] for id_, column in cells.items() if column[n] is not None}
        code = _code(cell)
        if code and ("share" in table or row not in rows.get(code, [])):
            rows.setdefault(code, []).append(row)
    twice = [code for code, found in rows.items() if len(found) > 1]
    if twice and "share" not in table:
        message = tr(
            "{file} has more than one row for {names}.", file=table.file, names=listed(twice)
        )
        table.fault("duplicate_code", message, tr("Keep one row for each code."))
    table.finish()
    return rows


def _code(cell: Any) -> str:
    text = code_text(cell)
    number = to_number(text) if "," in text else None  # a thousands mark, as in 11,001
    return code_text(number) if number is not None else text
