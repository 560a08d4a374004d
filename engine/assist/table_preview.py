"""The preview of an input's tables: their account, and the quantities that a column can be."""

from collections.abc import Sequence
from contextlib import suppress

from engine.assist.answers import ColumnMapping, Preview
from engine.core.i18n import tr
from engine.core.problems import ProblemsError
from engine.core.table_account import InputAccount
from engine.inputs.rain.rain_columns import RAIN_COLUMNS
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.columns.known_columns import (
    POSITION_COLUMNS,
    SOIL_COLUMNS,
    landuse_columns,
)
from engine.inputs.tables.columns.statistics_columns import statistics_columns
from engine.project.input_schema import RAIN_UNITS
from engine.study.study import Study


def show_table(study: Study, name: str, shown: Preview) -> None:
    """Shows nothing for an input that has no table, and all it can of one that has a fault."""
    export = study.project.settings.export
    readers = {
        "landuse": (study.landuse.lookup, landuse_columns()),
        "soil": (study.soil.lookup, SOIL_COLUMNS),
        "rain": (study.rain.gauges_or_maps, RAIN_COLUMNS),
        "statistics": (
            study.statistics.table,
            statistics_columns(export.sources if export else {}),
        ),
    }
    if name not in readers:
        return
    read, columns = readers[name]
    with suppress(ProblemsError):
        read()
    _show_account(study, name, columns, shown)
    if name == "rain":
        shown.stations = Preview()
        _show_account(study, "stations", POSITION_COLUMNS, shown.stations)


def show_outlet_table(study: Study, layer: str, shown: Preview) -> None:
    """Shows nothing for a zone layer that is not delineated from a table of points."""
    if spec := study.project.settings.zones.get(layer):
        _show_account(study, "outlets", POSITION_COLUMNS, shown, " ".join(spec.path))


def _show_account(
    study: Study, name: str, columns: Sequence[Column], shown: Preview, path: str = ""
) -> None:
    for account in study.workspace.files.table_accounts:
        if (account.name, account.path) == (name, path) and account.sheets:
            shown.account, shown.mapping = account, _mapping(columns, account)
            return


def _mapping(columns: Sequence[Column], account: InputAccount) -> list[ColumnMapping]:
    """Every quantity with the column that it is read from; those that have one come first."""
    mappable = [column for column in columns if not column.id.removeprefix("month").isdigit()]
    mapping = [_mapped(column, account) for column in mappable]
    return sorted(mapping, key=lambda each: not each.header)


def _mapped(column: Column, account: InputAccount) -> ColumnMapping:
    units: tuple[str, ...]
    if column.us_factor:
        units = ("SI", "US")
    elif column.id == "rain":
        units = tuple(RAIN_UNITS)
    else:
        units = column.offered_units if column.unit else ()
    used = {
        block.headers[place]: use.unit
        for sheet in account.sheets
        for block in sheet.blocks
        for place, use in block.columns.items()
        if use.quantity == column.id
    }
    header = " + ".join(used) if column.adds_up else next(iter(used), "")
    unit = next(iter(used.values()), "")
    return ColumnMapping(column.id, tr(column.title), header, unit, units, column.adds_up)
