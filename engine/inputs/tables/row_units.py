"""Single rows that a remark, their name or a note puts in another unit than their column."""

import re

from engine.core.i18n import tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.column_units import is_named_in
from engine.inputs.tables.layout.heading import units_in
from engine.inputs.tables.notes import notes_of, units_said
from engine.inputs.tables.table import Table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import name_text, to_number

_MOST_ROWS = 5000
_CONVERTED = re.compile("已经?[换折]")


def settle_row_units(table: Table) -> None:
    """Asks about each such remark, and converts the rows' figures if the user says so."""
    for remark, rows in _rows_by_remark(table).items():
        factors = _factors(table, remark)
        if not factors:
            continue
        units = "、".join(dict.fromkeys(unit for unit, _ in factors.values()))
        message = tr(
            "{file} has the remark “{remark}”. Are the figures of that row in {unit}?",
            file=table.file,
            remark=remark,
            unit=units,
        )
        answers = {
            "convert": tr("These rows are in {unit}", unit=units),
            "as written": tr("Right as written"),
        }
        if table.reading.ask("unread_note", remark, message, answers) != "convert":
            continue
        for position, (_, factor) in factors.items():
            cells = table.body.column(position)
            for row in rows:
                if (number := to_number(cells[row], table.decimal_comma)) is not None:
                    cells[row] = round(number * factor, 9)
            table.set_column(position, cells)


def _rows_by_remark(table: Table) -> dict[str, list[int]]:
    name_positions = [table.position("name")] if "name" in table else []
    found: dict[str, list[int]] = {}
    notes = [note for note in notes_of(table.body) if units_said(note)]
    for n, row in enumerate(table.body.rows[:_MOST_ROWS]):
        names = [name for position in name_positions if (name := name_text(row[position]))]
        remarks = [
            comparable_text(row[position])
            for position in table.unused()
            if isinstance(row[position], str) and to_number(row[position]) is None
        ]
        remarks += [note for note in notes if any(name in note for name in names)]
        remarks += [name for name in names if units_in(comparable_text(name))]
        for remark in dict.fromkeys(filter(units_said, remarks)):
            found.setdefault(remark, []).append(n)
    return found


def _factors(table: Table, remark: str) -> dict[int, tuple[str, float]]:
    """By position, the remark's unit and its factor to the column's, where those differ."""
    positions = {
        position: table.columns[id_]
        for id_, match in table.matches.items()
        for position in match.positions
        if table.columns[id_].unit
    }
    headers = table.body.headers
    named = [n for n in positions if is_named_in(remark, headers[n])]
    factors = {}
    for position in named or positions:
        own = table.units.of(positions[position], headers[position])
        fitting = [
            (unit, factor)
            for unit in units_said(remark)
            if (factor := conversion(unit, own))
            and (named or positions[position].unit != "head" or unit[-1] == own[-1])
        ]
        if len(fitting) == 1 and fitting[0][1] != 1 and not _CONVERTED.search(remark):
            factors[position] = fitting[0]
    return factors
