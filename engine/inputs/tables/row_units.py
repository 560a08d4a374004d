"""Single rows that a remark, their name or a note puts in another unit than their column."""

import re

from engine.core.i18n import tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.column_units import is_named_in
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.layout.heading import units_in
from engine.inputs.tables.notes import notes_of, units_said
from engine.inputs.tables.table import Table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import name_text, to_number

_MOST_ROWS = 5000
_SHORT_UNITS = ("亩", "市亩", "头", "只", "羽", "人", "ha", "cm")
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


def _units_of(remark: str) -> list[str]:
    """Such a word is a unit only where it fills its cell."""
    word = remark.strip("()")
    return [word] if word in _SHORT_UNITS else units_said(remark)


def _overruled_units(table: Table) -> list[str]:
    """The cells of a column 单位 that serves every quantity, if the headers have their own units."""
    positions = _quantities_by_position(table)
    if not positions or not all(
        table.body.headers[n].unit and column.unit != "mm"  # rain follows that column anyway
        for n, column in positions.items()
    ):
        return []
    first, *others = map(table.row_units, positions)
    return first if all(other == first for other in others) else []


def _quantities_by_position(table: Table) -> dict[int, Column]:
    return {
        position: table.columns[id_]
        for id_, match in table.matches.items()
        for position in match.positions
        if table.columns[id_].unit
    }


def _rows_by_remark(table: Table) -> dict[str, list[int]]:
    name_positions = [table.position("name")] if "name" in table else []
    found: dict[str, list[int]] = {}
    notes = [note for note in notes_of(table.body) if units_said(note)]
    overruled = _overruled_units(table)
    for n, row in enumerate(table.body.rows[:_MOST_ROWS]):
        names = [name for position in name_positions if (name := name_text(row[position]))]
        remarks = [
            comparable_text(row[position])
            for position in table.unused()
            if isinstance(row[position], str) and to_number(row[position]) is None
        ]
        remarks += map(comparable_text, overruled[n : n + 1])
        remarks += [note for note in notes if any(name in note for name in names)]
        remarks += [name for name in names if units_in(comparable_text(name))]
        for remark in dict.fromkeys(filter(_units_of, remarks)):
            found.setdefault(remark, []).append(n)
    return found


def _factors(table: Table, remark: str) -> dict[int, tuple[str, float]]:
    """By position, the remark's unit and its factor to the column's, where those differ."""
    positions = _quantities_by_position(table)
    headers = table.body.headers
    named = [n for n in positions if is_named_in(remark, headers[n])]
    factors = {}
    for position in named or positions:
        own = table.units.of(positions[position], headers[position])
        fitting = [
            (unit, factor)
            for unit in _units_of(remark)
            if (factor := conversion(unit, own))
            and (named or positions[position].unit != "head" or unit[-1] == own[-1])
        ]
        if len(fitting) == 1 and fitting[0][1] != 1 and not _CONVERTED.search(remark):
            factors[position] = fitting[0]
    return factors
