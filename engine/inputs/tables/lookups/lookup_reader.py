"""What is known of each land-use or soil code: the lookup table, and the project's own values."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.settings_check import nearest
from engine.core.table_account import InputAccount, Total, Totals
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.finding import FoundTables, TableKind, find_tables, no_table_error
from engine.inputs.tables.layout.blocks import Body, is_total
from engine.inputs.tables.lookups.joining import CodeTable, join_into
from engine.inputs.tables.lookups.lookup_rows import Row, number_in
from engine.inputs.tables.lookups.lookup_scale import doubt_scales
from engine.inputs.tables.lookups.repeated_codes import keep_one_survey, one_row_each
from engine.inputs.tables.lookups.soil_layers import (
    keep_means,
    keep_topsoil,
    read_as_hwsd2,
    without_subsoil_tables,
)
from engine.inputs.tables.lookups.texture import TEXTURE, epic_texture, fractions_to_convert
from engine.inputs.tables.notes import heed_notes
from engine.inputs.tables.questions import Reading, settled
from engine.inputs.tables.sheets import read_sheets
from engine.inputs.tables.table import Table
from engine.inputs.tables.worded_cells import settle_worded_cells
from engine.inputs.text.values import (
    CellValue,
    cell_text,
    code_text,
    is_dash,
    is_missing,
    name_text,
    to_number,
)
from engine.project.input_schema import ClassInput

_MOST_SHARES_PERCENT = 150  # of one soil unit


@dataclass
class Lookup:
    """The values of each code. Only a soil table gives a code several rows, each with a `share`."""

    columns: dict[str, Column]
    file: str = ""  # empty without a table
    column_ids: Collection[str] = ()  # that the table has
    unused_columns: dict[str, list[CellValue]] = field(default_factory=dict)  # by header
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
        return column_id in self.column_ids

    def other_keys_for(self, codes: Sequence[str]) -> list[str]:
        """The headers of the unused columns that hold all these codes."""
        return [
            header
            for header, cells in self.unused_columns.items()
            if set(codes) <= set(map(code_text, cells))
        ]


def lookup_kind(columns: Sequence[Column]) -> TableKind:
    return TableKind(columns, ("code",), may_be_turned=True)


def read_lookup(
    path: Path | None,
    spec: ClassInput,
    columns: Sequence[Column],
    problems: Problems,
    account: InputAccount | None = None,
    unneeded: Collection[str] = (),
) -> Lookup:
    """Reads the values that the project gives each code, and the lookup table if there is one.

    No question is asked for the sake of the `unneeded` columns, which no model uses.
    """
    lookup = Lookup({column.id: column for column in columns})
    own = {
        code_text(code): _own_row(code, row, lookup.columns) for code, row in spec.classes.items()
    }
    if path is not None:
        found = find_tables(
            read_sheets(path, spec.encoding), lookup_kind(columns).not_asking_for(unneeded), spec
        )
        lookup = settled(
            lambda reading: _read(path.name, found, unneeded, reading),
            lambda result: _totals(result, unneeded),
            spec,
            problems,
            account,
        )
    lookup.own = own
    return lookup


def _read(file: str, found: FoundTables, unneeded: Collection[str], reading: Reading) -> Lookup:
    bodies = sorted(found.begin(reading), key=found.known_count, reverse=True)
    if not bodies:
        raise no_table_error(file)
    columns = found.kind.columns
    bodies = without_subsoil_tables(bodies, reading)
    main = _code_table(bodies[0], columns, reading, is_main=True)
    assert main is not None
    tables = dict.fromkeys(main.table.matches, main.table)
    for body in bodies[1:]:
        if other := _code_table(body, columns, reading, is_main=False):
            join_into(main, other, tables)
    rows = [row for each in main.rows.values() for row in each]
    doubt_scales(rows, {id_: table for id_, table in tables.items() if id_ in table}, unneeded)
    table = main.table
    if "export_tn" in table.columns and "export_tn" not in (*unneeded, *main.column_ids):
        _warn_of_unknown_figures(table)
    unused = {table.body.headers[n].text: table.body.column(n) for n in table.unused()}
    return Lookup(
        {column.id: column for column in columns}, file, main.column_ids, unused, main.rows
    )


def _warn_of_unknown_figures(table: Table) -> None:
    """Published export coefficients are about to be used, where the user's own may be at hand."""
    if unknown := [
        text for text in table.unknown_figures() if not re.search("面积|count|area", text.lower())
    ]:
        message = tr(
            "{file}: these columns are not used: {columns}.",
            file=table.file,
            columns=listed(unknown),
        )
        table.problems.warn(
            "unused_columns",
            message,
            tr("If one holds export coefficients, click on it and say so."),
        )


def _totals(lookup: Lookup, unneeded: Collection[str]) -> Totals:
    """Each column's mean over the rows."""
    totals = {}
    rows = [row for each in lookup.rows.values() for row in each]
    for id_ in lookup.column_ids:
        values = [value for row in rows if (value := number_in(row, id_)) is not None]
        if values and id_ not in unneeded:
            column = lookup.columns[id_]
            title = tr("Mean of {quantity}", quantity=tr(column.title))
            totals[title] = Total(float(np.mean(values)), column.unit or "")
    return totals | {tr("Number of codes"): Total(len(lookup.rows), "")}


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


def _code_table(
    body: Body, columns: Sequence[Column], reading: Reading, is_main: bool
) -> CodeTable | None:
    """None for a further table that has no codes, or nothing to say of them."""
    fractions = fractions_to_convert(body, columns)
    matched = [column for column in columns if not (fractions and column.id in TEXTURE)]
    table = Table(body, matched, reading, is_main)
    table.columns = {column.id: column for column in columns}
    if "code" not in table and "name" in table:  # polygons may carry names in place of codes
        table.take_as("code", table.position("name"))
    quantities = table.matches.keys() - {"code", "name", "layer"}
    if not is_main and not ("code" in table and (quantities or fractions)):
        reading.account.leave_out_table(body, tr("The table has nothing that is needed"))
        return None
    table.require("code")
    is_sum = [any(map(is_total, row[:2])) for row in body.rows]
    table.leave_out(is_sum, "total", tr("A total of other rows"))
    keep_means(table)
    keep_one_survey(table)
    keep_topsoil(table)
    _leave_out_rows_without_code(table)
    read_as_hwsd2(table)
    _fill_merged_numbers(table)
    settle_worded_cells(table)
    values = {
        id_: table.numbers(id_) for id_ in table.matches if table.columns[id_].unit is not None
    }
    _ask_about_zeros(table, values)
    if fractions:
        values |= epic_texture(table, fractions)
    rows = _rows_by_code(table, _read_rows(table, values))
    heed_notes(table, list(map(name_text, table.cells("name"))) if "name" in table else [])
    return CodeTable(table, rows, list(dict.fromkeys([*table.matches, *values])))


def _ask_about_zeros(table: Table, values: dict[str, Array]) -> None:
    """No soil is without nitrogen or phosphorus, so beside other contents a 0 may be a gap."""
    contents = [id_ for id_ in ("tn", "tp", "carbon", "organic_matter") if id_ in values]
    is_soil = np.any([values[id_] > 0 for id_ in contents], axis=0)
    for id_ in contents:
        is_doubted = (values[id_] == 0) & is_soil
        if is_doubted.any() and (values[id_] > 0).any():
            place = table.places(table.position(id_), np.flatnonzero(is_doubted).tolist())
            message = tr("{place}: no soil has none. Was it not measured?", place=place)
            table.problems.warn(
                "implausible", message, tr("If a figure is unknown, leave its cell blank.")
            )


def _leave_out_rows_without_code(table: Table) -> None:
    is_blank = [not code_text(cell) for cell in table.cells("code")]
    numeric = [table.position(id_) for id_ in table.matches if table.columns[id_].unit is not None]
    with_figures = [
        n
        for n, row in enumerate(table.body.rows)
        if is_blank[n] and any(to_number(row[position]) is not None for position in numeric)
    ]
    if with_figures:
        place = table.places(table.position("code"), with_figures)
        message = tr("{place}: the row has no code, and is not used.", place=place)
        table.problems.warn("missing_code", message, tr("Fill it in."))
    table.leave_out(is_blank, "unused", tr("Has no code"))


def _fill_merged_numbers(table: Table) -> None:
    """A coefficient that is merged over several codes holds for each of them."""
    body = table.body
    block = body.blocks[0]
    if block.is_turned:
        return
    for merge in body.sheet.merges:
        if merge.left in block.places and merge.top + 1 in body.lines:
            position = block.places.index(merge.left)
            cells = table.body.column(position)
            first = cells[body.lines.index(merge.top + 1)]
            covered = range(merge.top + 1, merge.bottom + 2)
            pairs = zip(cells, body.lines, strict=True)
            table.set_column(
                position,
                [
                    first if line in covered and not cell_text(cell) else cell
                    for cell, line in pairs
                ],
            )


def _rows_by_code(table: Table, rows: list[Row]) -> dict[str, list[Row]]:
    numbers_by_code: dict[str, list[int]] = {}
    for number, cell in enumerate(table.cells("code")):
        for code in _codes_in(cell):
            numbers_by_code.setdefault(code, []).append(number)
    if "share" in table:
        by_code = {code: [rows[n] for n in numbers] for code, numbers in numbers_by_code.items()}
    else:
        by_code = one_row_each(table, rows, numbers_by_code)
    table.finish()
    _doubt_shares(table, by_code)
    return by_code


def _doubt_shares(table: Table, by_code: dict[str, list[Row]]) -> None:
    """Shares far over 100% mean that the rows are something else, such as layers."""
    overfull = [
        code
        for code, rows in by_code.items()
        if sum(number_in(row, "share") or 0 for row in rows) > _MOST_SHARES_PERCENT
    ]
    if overfull:
        message = tr(
            "{file}: the shares of {names} add up to far over 100%. Are the rows layers?",
            file=table.file,
            names=listed(overfull, 5),
        )
        mend = tr("Keep only the topsoil's rows, or map the column of layers by hand.")
        answers = {"average": tr("No, average all the rows")}
        table.reading.ask("implausible", "shares", message, answers, mend)


def _read_rows(table: Table, values: dict[str, Array]) -> list[Row]:
    rows: list[Row] = [{} for _ in range(len(table))]
    for column_id in dict.fromkeys([*table.matches, *values]):
        if column_id not in values:
            for row, cell in zip(rows, table.cells(column_id), strict=True):
                if not (is_missing(cell) or is_dash(cell)):
                    row[column_id] = name_text(cell)
        else:
            for row, number in zip(rows, values[column_id].tolist(), strict=True):
                if not math.isnan(number):
                    row[column_id] = number
    return rows


def _codes_in(cell: CellValue) -> list[str]:
    """One row may serve several codes, as in 11、12 or 21-24. It keeps the cell's own text too."""
    text = _to_code(cell)
    codes = [text]
    for part in re.split("[、,;/]", text):
        if ends := re.fullmatch(r"(\d{2,4})[-~—至](\d{2,4})", part):
            first, last = ends.groups()
            if len(first) == len(last) and first[:-1] == last[:-1]:
                codes += [str(n).zfill(len(first)) for n in range(int(first), int(last) + 1)]
        elif part.isdigit():
            codes.append(part)
    return list(dict.fromkeys(codes))


def _to_code(cell: CellValue) -> str:
    text = code_text(cell)
    number = to_number(text) if "," in text else None  # a thousands mark, as in 11,001
    return code_text(number) if number is not None else text
