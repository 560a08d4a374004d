"""Works out the rural residents, where a table gives all people and the towns' part of them."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.table_account import ColumnUse
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.table import Table
from engine.inputs.tables.worded_cells import settle_columns
from engine.inputs.text.units import conversion
from engine.inputs.text.values import cell_text, to_number

_URBAN = re.compile(
    r"(其中)?(城镇|城区|镇区|非农业?)(常住|户籍)?((人口|居民|人)数?)?|urban(population)?"
)
_URBAN_SHARE = re.compile(
    r".*城[镇市]化(率|水平)|(城镇|非农业?)(人口)?(比[重例]|占比)|urbani[sz]ation.*"
)
_RURAL_SHARE = re.compile(r"(农村|乡村|农业)人口(比[重例]|占比)")
_AS_WRITTEN = "as written"


def rural_people(table: Table, people: Array) -> Array:
    """The people of each row; less those in towns, if the user says so."""
    column, header, match = table.columns["people"], table.header("people"), table.matches["people"]
    if match.is_by_hand or re.search(column.wanted_count, comparable_text(header.text)):
        return people
    others = {
        table.body.headers[n].text: n
        for n in table.unused()
        if any(_is_headed(each, table, n) for each in (_URBAN, _URBAN_SHARE, _RURAL_SHARE))
        and any(cell_text(cell)[:1].isdigit() for cell in table.body.column(n))
        and not conversion(table.body.headers[n].unit, "hm²")
    }
    if not others:
        return people
    message = tr(
        "{file}, column {column}: only rural residents count. Does it include the people in towns?",
        file=table.file,
        column=header.text,
    )
    answers = {text: tr("Yes, take them off by {column}", column=text) for text in others}
    answers[_AS_WRITTEN] = tr("Count all of them")
    answer = table.reading.ask("other_count", f"towns in {header.text}", message, answers)
    if answer == _AS_WRITTEN:
        return people
    position = others[answer]
    rural = people - _urban(table, position, people)
    if rows := np.flatnonzero(rural < -1e-6).tolist():
        message = tr(
            "{place}: this is more than all the people.", place=table.places(position, rows)
        )
        table.fault("out_of_range", message, tr("Check the values and their unit."))
    table.matches["people"] = replace(match, is_reduced=True, title=tr("All people"))
    use = ColumnUse("data", tr("People in towns, who are taken off"))
    table.reading.account.use_column(table.body, position, use)
    table.set_aside(position)
    return np.maximum(rural, 0)


def _is_headed(pattern: re.Pattern[str], table: Table, position: int) -> bool:
    return any(map(pattern.fullmatch, table.body.headers[position].labels))


def _urban(table: Table, position: int, people: Array) -> Array:
    column = table.columns["people"]
    if _is_headed(_URBAN, table, position):
        unit = table.units.of(column, table.body.headers[position])
        settle_columns(table, {position: unit})
        return table.numbers_at(column, position)
    percent = np.array(
        [to_number(cell_text(cell).rstrip("%％")) for cell in table.body.column(position)], float
    )
    share = percent / (100 if np.nanmax(percent, initial=0) > 1 else 1)
    return people * (1 - share if _is_headed(_RURAL_SHARE, table, position) else share)
