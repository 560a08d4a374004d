"""The preview of a table: its first rows, and which column each quantity is read from."""

from collections.abc import Sequence

from engine.assist.answers import PREVIEW_ROWS, ColumnMapping, Preview
from engine.core.i18n import tr
from engine.core.problems import Problems, ProblemsError
from engine.inputs.rain.tabular import RAIN_COLUMNS
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.known_columns import SOIL_COLUMNS, landuse_columns, statistics_columns
from engine.inputs.tables.table_reader import Table, read_table
from engine.inputs.text.values import cell_text
from engine.project.input_schema import TableOptions
from engine.project.schema import ProjectSettings
from engine.study.common.files import Files


def show_table(settings: ProjectSettings, files: Files, name: str, shown: Preview) -> None:
    """Shows nothing for an input that has no table."""
    found = _table_of_input(settings, name)
    if found is None:
        return
    path, options, columns = found
    try:
        table = read_table(files.locate(path), columns, options, Problems())
    except ProblemsError:
        # A mapping that no longer fits the file must not hide the columns that would mend it.
        unmapped = options.model_copy(update={"columns": {}})
        table = read_table(files.locate(path), columns, unmapped, Problems())
    shown.facts.append((tr("Rows of the table"), f"{len(table):,}"))
    shown.headers = [header.text for header in table.body.headers]
    shown.rows = [list(map(cell_text, row)) for row in table.body.rows[:PREVIEW_ROWS]]
    mappable = [column for column in columns if not column.id.removeprefix("month").isdigit()]
    mapping = [_mapped(column, table) for column in mappable]
    shown.mapping = sorted(mapping, key=lambda each: not each.header)


def _table_of_input(
    settings: ProjectSettings, name: str
) -> tuple[str, TableOptions, Sequence[Column]] | None:
    """The table's path, how to read it, and the columns that it may have."""
    inputs = settings.inputs
    if name == "landuse" and inputs.landuse and inputs.landuse.table:
        return inputs.landuse.table, inputs.landuse, landuse_columns()
    if name == "soil" and inputs.soil and inputs.soil.table:
        return inputs.soil.table, inputs.soil, SOIL_COLUMNS
    if name == "rain" and inputs.rain and inputs.rain.path[0]:
        return inputs.rain.path[0], inputs.rain, RAIN_COLUMNS
    if name == "statistics" and inputs.statistics and inputs.statistics.path:
        own_sources = settings.export.sources if settings.export else {}
        return inputs.statistics.path, inputs.statistics, statistics_columns(own_sources)
    return None


def _mapped(column: Column, table: Table) -> ColumnMapping:
    units: tuple[str, ...]
    if column.us_factor:
        units = ("SI", "US")
    else:
        units = column.usual_units or ((column.unit,) if column.unit else ())
    if column.id not in table:
        return ColumnMapping(column.id, tr(column.title), "", "", units)
    unit = table.units.of(column, table.header(column.id)) if units else ""
    return ColumnMapping(column.id, tr(column.title), table.mapping_text(column.id), unit, units)
