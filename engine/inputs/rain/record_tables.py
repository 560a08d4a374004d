"""Decides which of a file's tables belong to the rain record, and whose rain each one is."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import pandas as pd

from engine.core.i18n import listed, tr
from engine.inputs.maps.crs import Extent
from engine.inputs.rain.gauge_record import Step
from engine.inputs.rain.rain_columns import RAIN_COLUMNS
from engine.inputs.rain.readings import (
    DATE,
    GAUGE,
    MM,
    Readings,
    is_of_something_else,
    readings_frame,
)
from engine.inputs.rain.remarks import is_all_rain
from engine.inputs.rain.tabular import RainTable, laid_out, read_rain_table
from engine.inputs.rain.yearbook import gauge_in_title
from engine.inputs.tables.columns.known_columns import POSITION_COLUMNS
from engine.inputs.tables.columns.matching import year_in
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.points import has_positions, points_in_table
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.table import Table
from engine.project.input_schema import RainInput

_STEPS: tuple[Step, ...] = ("day", "month", "year")
_UNNAMED_SHEET = re.compile(
    r"(sheet|工作表|表)\d*|.*续.*|\d{4}年?([-~—至]\d{2,4}年?)?", re.IGNORECASE
)


def read_tables(
    bodies: Sequence[Body],
    has_yearbook: bool,
    spec: RainInput,
    near: Extent | None,
    reading: Reading,
) -> list[Readings]:
    """The rain in one file's tables. The first is the main one, unless the file has yearbook sheets."""
    chosen = [] if has_yearbook else [laid_out(Table(bodies[0], RAIN_COLUMNS, reading))]
    parts = []
    for body in bodies[len(chosen) :]:
        trial = Reading(spec, reading.problems.trial())
        table = Table(body, RAIN_COLUMNS, trial, is_main=False)
        if _joins(table, chosen, reading):
            chosen.append(laid_out(Table(body, RAIN_COLUMNS, reading, is_main=False)))
        elif (
            has_positions(table)
            and {"station", "name"} & table.matches.keys()
            and not spec.stations
        ):
            points = points_in_table(Table(body, POSITION_COLUMNS, reading), spec.crs, near)
            parts.append(Readings(readings_frame([], [], [], [], []), [points]))
    chosen = [
        rain
        for rain in chosen
        if is_all_rain(
            rain.table.body,
            [rain.table.body.headers[each.position].text for each in rain.columns],
            reading,
        )
    ]
    for rain in chosen:
        gauge, year = _default_gauge(rain, chosen, spec), _default_year(rain, len(chosen) > 1)
        parts.append(read_rain_table(rain, spec, gauge, year, near))
    return parts


def ask_if_one_gauge(parts: Sequence[Readings], reading: Reading) -> None:
    """Files or sheets that name no gauge and have no position may be pieces of one record."""
    names = list(dict.fromkeys(part.assumed_gauge for part in parts if len(part.frame)))
    if len(names) < 2 or "" in names or any(part.points for part in parts):
        return
    frame = pd.concat([part.frame for part in parts]).dropna()
    if frame.drop_duplicates([*DATE, MM]).duplicated(DATE).any():
        return  # they differ on one date
    message = tr(
        "{names} name no gauge, and agree on every date. Are they one gauge's record?",
        names=listed(names, 5),
    )
    answers = {"one": tr("One gauge"), "several": tr("A gauge each")}
    if reading.ask("gauge_not_placed", "one gauge", message, answers) == "one":
        for part in parts:
            part.frame[GAUGE] = names[0]


def _joins(table: Table, chosen: list[RainTable], reading: Reading) -> bool:
    """Whether a further table is part of the record. If not, the account gets the reason."""
    body, account = table.body, reading.account
    other = laid_out(table)
    names_rain = any(column.is_named_rain for column in other.columns)
    is_other_element = is_of_something_else(f"{body.title} {body.sheet.name}") and not names_rain
    if not other.columns or is_other_element:
        account.leave_out_table(body, tr("The table holds no rain"))
        return False
    if any(other.layout == each.layout for each in chosen):
        return True
    step = chosen[0].step if chosen else "day"
    if other.step != step:
        account.leave_out_table(body, tr("The record has another time step"))
        if _STEPS.index(other.step) < _STEPS.index(step):
            message = tr(
                "{file} has finer rain than the table that is read, and is not used.",
                file=table.file,
            )
            fix = reading.problems.fix(
                tr("Use {name}", name=body.sheet.name), {("sheet",): body.sheet.name}
            )
            reading.problems.warn("sheets_unread", message, "", fix)
        return False
    if names_rain or any(any(column.date) for column in other.columns):
        return True
    message = tr(
        "{file} has other columns than the rest: {columns}. Is it rain too?",
        file=table.file,
        columns=listed(body.headers[column.position].text for column in other.columns),
    )
    answers = {"none": tr("No, leave it out"), "rain": tr("Yes, count it")}
    topic = f"rain in {body.key}"
    if reading.ask("sheets_unread", topic, message, answers) == "rain":
        return True
    account.leave_out_table(body, tr("Left out by your answer"))
    return False


def _default_gauge(rain: RainTable, chosen: list[RainTable], spec: RainInput) -> str:
    """The table's own gauge if it shares its sheet with others; else the sheet's or file's name."""
    sheet = rain.table.body.sheet
    on_sheet = {_own_gauge(each) for each in chosen if each.table.body.sheet is sheet}
    if len(on_sheet) > 1 and _own_gauge(rain):
        return _own_gauge(rain)
    is_station_number = len(sheet.name) > 5 and sheet.name.isdigit()
    is_named = not (sheet.name.isdigit() or _UNNAMED_SHEET.fullmatch(sheet.name))
    if is_station_number or (is_named and sheet.is_one_of_several and not spec.sheet):
        return sheet.name
    in_titles = {_own_gauge(each) for each in chosen}
    return _own_gauge(rain) if len(in_titles) > 1 and all(in_titles) else PurePath(sheet.file).stem


def _own_gauge(rain: RainTable) -> str:
    title = rain.table.body.title
    words = [word for word in title.split() if ":" not in word and not year_in(word)]
    in_header = rain.columns[0].gauge if rain.columns else ""
    return (
        in_header
        or gauge_in_title(title)
        or (words[0] if len(words) == 1 and len(words[0]) < 7 else "")
    )


def _default_year(rain: RainTable, is_one_of_several: bool) -> int:
    """A lone table of months without a year is taken as long-term means, whatever its title."""
    body = rain.table.body
    if rain.step == "year" or (rain.step == "month" and not is_one_of_several):
        return 0
    return int(next(filter(None, map(year_in, (body.title, body.sheet.name, body.sheet.file))), 0))
