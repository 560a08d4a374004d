"""What is known of each land-use or soil code: the lookup table, and the project's own values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.settings_check import nearest
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.data_rows import is_total
from engine.inputs.tables.lookup_rows import Row
from engine.inputs.tables.table_reader import Table, read_table
from engine.inputs.text.values import (
    CellValue,
    code_text,
    is_dash,
    is_missing,
    name_text,
    to_number,
)
from engine.project.input_schema import ClassInput


@dataclass
class Lookup:
    """The values of each code. Only a soil table gives a code several rows, each with a `share`."""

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
        """Whether the table has a row for the code."""
        return self._listed_rows(code) is not None

    def rows_of(self, code: str) -> list[Row]:
        """The table's rows for the code, with the project's own values laid over them."""
        rows = self._listed_rows(code)
        if rows is None:
            return [self.own[code]] if code in self.own else []
        return [row | self.own.get(code, {}) for row in rows]

    def has_column(self, column_id: str) -> bool:
        return self.table is not None and column_id in self.table

    def other_key_for(self, codes: Sequence[str]) -> str | None:
        """The header of an unused column that holds all these codes, if there is one."""
        if self.table is None:
            return None
        body = self.table.body
        for position in self.table.unused():
            if set(codes) <= {code_text(cell) for cell in body.column(position)}:
                return body.headers[position].text
        return None


def read_lookup(
    path: Path | None, spec: ClassInput, columns: Sequence[Column], problems: Problems
) -> Lookup:
    """Reads the values that the project gives each code, and the lookup table if there is one."""
    lookup = Lookup({column.id: column for column in columns})
    lookup.own = {
        code_text(code): _own_row(code, row, lookup.columns) for code, row in spec.classes.items()
    }
    if path is not None:
        lookup.table = read_table(path, columns, spec, problems)
        lookup.rows = _rows_by_code(lookup.table)
    return lookup


def _own_row(code: str, stated: Row, columns: dict[str, Column]) -> Row:
    """Checks the values that the project itself gives a code."""
    row: Row = {}
    for column_id, value in stated.items():
        key = f"classes.{code}.{column_id}"
        if column_id not in columns:
            message = tr("The project has an unknown key {key}.", key=key)
            mend = tr("Did you mean {name}?", name=nearest(column_id, columns) or "name")
            raise InputError("unknown_key", message, mend)
        column = columns[column_id]
        if column.unit is None:
            row[column_id] = name_text(value)
        elif not isinstance(value, str) and column.low <= value <= column.high:
            row[column_id] = value
        else:
            message = tr("{key} cannot be {value}.", key=key, value=value)
            allowed = f"{column.low:g} – {column.high:g} {column.unit}".strip()
            raise InputError("out_of_range", message, tr("Allowed: {range}.", range=allowed))
    return row


def _rows_by_code(table: Table) -> dict[str, list[Row]]:
    if "code" not in table and "name" in table:  # polygons may carry names in place of codes
        table.positions["code"] = table.positions["name"]
    table.require("code")
    table.body = table.body.only([not any(map(is_total, row[:2])) for row in table.body.rows])
    has_shares = "share" in table
    by_code: dict[str, list[Row]] = {}
    for cell, row in zip(table.cells("code"), _read_rows(table), strict=True):
        code = _to_code(cell)
        if code and (has_shares or row not in by_code.get(code, [])):
            by_code.setdefault(code, []).append(row)
    repeated = [code for code, rows in by_code.items() if len(rows) > 1]
    if repeated and not has_shares:
        message = tr(
            "{file} has more than one row for {names}.", file=table.file, names=listed(repeated)
        )
        table.fault("duplicate_code", message, tr("Keep one row for each code."))
    table.finish()
    return by_code


def _read_rows(table: Table) -> list[Row]:
    rows: list[Row] = [{} for _ in range(len(table))]
    for column_id in table.positions:
        if table.columns[column_id].unit is None:
            for row, cell in zip(rows, table.cells(column_id), strict=True):
                if not (is_missing(cell) or is_dash(cell)):
                    row[column_id] = name_text(cell)
        else:
            for row, number in zip(rows, table.numbers(column_id).tolist(), strict=True):
                if not math.isnan(number):
                    row[column_id] = number
    return rows


def _to_code(cell: CellValue) -> str:
    text = code_text(cell)
    number = to_number(text) if "," in text else None  # a thousands mark, as in 11,001
    return code_text(number) if number is not None else text
