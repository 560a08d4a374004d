"""The proposal for a table, from the columns that it has."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from engine.assist.answers import Proposal
from engine.assist.recognising.examined import Examined
from engine.assist.recognising.names import role_by_name, role_by_path
from engine.core.i18n import tr
from engine.core.problems import Problems, ProblemsError
from engine.core.vocabulary import land_class_of
from engine.inputs.rain.cma import is_cma
from engine.inputs.rain.rain_columns import RAIN_TABLES
from engine.inputs.rain.readings import is_of_something_else
from engine.inputs.rain.swat import is_swat
from engine.inputs.rain.tabular import RainTable, laid_out
from engine.inputs.rain.yearbook import is_yearbook
from engine.inputs.tables.columns.known_columns import (
    POSITION_COLUMNS,
    SOIL_COLUMNS,
    landuse_columns,
)
from engine.inputs.tables.finding import TableKind, find_tables, no_table_error
from engine.inputs.tables.layout.heading import title_of
from engine.inputs.tables.lookups.lookup_reader import lookup_kind
from engine.inputs.tables.lookups.texture import fractions_to_convert
from engine.inputs.tables.points import has_positions
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.sheets import Sheet, read_sheets
from engine.inputs.tables.statistics.statistics_reader import statistics_kind
from engine.inputs.tables.table import Table
from engine.inputs.text.values import code_text, name_text
from engine.project.input_schema import TableOptions

TABLE_ROLES = ("statistics", "rain", "stations", "landuse_table", "soil_table", "outlets")
_OTHER_SERIES = re.compile(
    r"flow|(?<![a-z])(q|sed)(?![a-z])|weather|meteo|水质|泥沙|气象", re.IGNORECASE
)
_LEAST_DRY_DAYS = 0.3  # of all; a river seldom has so many without flow


def examine_table(path: Path, file: Path) -> Examined:
    """`file` is the path itself, or the first table in that archive."""
    examined = Examined(Proposal(path, "rain", TABLE_ROLES))
    proposal = examined.proposal
    if is_cma(file) or is_swat(file):
        proposal.found = tr("CMA daily rain.") if is_cma(file) else tr("SWAT daily rain.")
        return examined
    sheets = read_sheets(file)
    if yearbooks := list(filter(is_yearbook, sheets)):
        proposal.found = tr("Yearbook sheets of daily rain.")
        titles = (f"{title_of(list(each.rows[:3]))} {each.name} {file.stem}" for each in yearbooks)
        if all(map(is_of_something_else, titles)):
            proposal.role, proposal.found = "", tr("The table holds no rain")
        return examined
    kinds = {
        "rain": RAIN_TABLES,
        "soil_table": lookup_kind(SOIL_COLUMNS),
        "landuse_table": lookup_kind(landuse_columns()),
        "statistics": statistics_kind({}),
    }
    tables = {role: _main_table(file, sheets, kind) for role, kind in kinds.items()}
    proposal.role = _role_by_columns(tables)
    table = tables.get(proposal.role, tables["rain"])
    headers = [header.text for header in table.body.headers if header.text]
    first_headers = ", ".join(headers[:6]) + ("…" if len(headers) > 6 else "")
    proposal.found = tr("{count} row(s): {columns}", count=len(table), columns=first_headers)
    if proposal.role == "rain":
        _judge_rain(examined, table)
    elif proposal.role == "stations":
        named = role_by_name(file.stem, ("outlets", "stations"))
        proposal.role, examined.is_named = (
            "outlets" if named == "outlets" else "stations",
            bool(named),
        )
        points = Table(table.body, POSITION_COLUMNS, table.reading)
        examined.keys = {
            name_text(cell)
            for id_ in {"name", "station"} & points.matches.keys()
            for cell in points.cells(id_)
        }
    elif proposal.role.endswith("_table"):
        examined.keys = set(map(code_text, table.cells("code")))
        for id_ in (id_ for id_ in ("name", "class") if id_ in table):
            examined.meanings = dict(
                zip(
                    map(code_text, table.cells("code")),
                    map(name_text, table.cells(id_)),
                    strict=True,
                )
            )
    elif not proposal.role:
        examined.leave_out(tr("It has none of the known columns."))
    return examined


def _role_by_columns(tables: dict[str, Table]) -> str:
    has = {role: set(table.matches) for role, table in tables.items()}
    has["statistics"] -= {"zone_code", "year"}
    if fractions_to_convert(tables["soil_table"].body, SOIL_COLUMNS):
        has["soil_table"].add("sand")
    counts = has["statistics"] - {"name", "c", "p", "k", "r", "tn", "tp", "year_rain", "mean_rain"}
    is_series = bool(has["rain"] & {"date", "month", "month1"})
    if "code" in has["soil_table"] and has["soil_table"] & {"sand", "k"} and not counts:
        return "soil_table"
    if (
        "code" in has["landuse_table"]
        and (has["landuse_table"] - {"code", "name"} or _names_land(tables["landuse_table"]))
        and not counts - {"area"}
    ):
        return "landuse_table"
    if counts - ({"runoff", "area"} if is_series or "station" in has["rain"] else set()):
        return "statistics"
    if has["rain"] & {"date", "month", "month1", "rain", "r"}:
        return "rain"
    if has_positions(tables["rain"]):
        return "stations"
    return "rain" if "year" in has["rain"] else ""


def _names_land(table: Table) -> bool:
    names = list(map(name_text, table.cells("name"))) if "name" in table else []
    return sum(bool(land_class_of(name)) for name in names) > 0.8 * len(names)


def _judge_rain(examined: Examined, table: Table) -> None:
    """Dates and numbers alone may as well be flow."""
    path, body = examined.proposal.path, table.body
    words = f"{path.stem} {body.title} {body.sheet.name}"
    is_called_rain = role_by_path(path, ("rain",)) == "rain" or bool(
        re.search("降[水雨]|雨量|rain|precip", words)
    )
    is_called_otherwise = is_of_something_else(words) or bool(_OTHER_SERIES.search(words))
    rain = None
    with suppress(ProblemsError):
        rain = laid_out(table)
        examined.keys = {*(rain.names or ()), *(column.gauge for column in rain.columns)} - {""}
    if "r" in table or (rain and any(column.is_named_rain for column in rain.columns)):
        return
    if is_called_rain and not is_of_something_else(path.stem):
        return
    if is_called_otherwise or (rain and not rain.columns):
        examined.leave_out(tr("No column of rain."))
    elif not (rain and _has_dry_days(rain)):
        examined.doubt(tr("It has dates and numbers, but does not say that they are rain."))


def _has_dry_days(rain: RainTable) -> bool:
    amounts = np.concatenate([rain.table.printed(column.position) for column in rain.columns])
    amounts = amounts[amounts >= 0]
    return (
        rain.step == "day" and amounts.size > 300 and bool(np.mean(amounts == 0) > _LEAST_DRY_DAYS)
    )


def _main_table(path: Path, sheets: list[Sheet], kind: TableKind) -> Table:
    """The table with most known columns, if the file is taken to be of this kind."""
    found = find_tables(sheets, kind, TableOptions())
    reading = Reading(TableOptions(), Problems())
    bodies = found.begin(reading)
    if not bodies:
        raise no_table_error(path.name)
    return Table(max(bodies, key=found.known_count), kind.columns, reading)
