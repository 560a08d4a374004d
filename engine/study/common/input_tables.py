"""The project's tables, which need no grid: statistics, and the land-use and soil lookups."""

from collections.abc import Sequence

from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.known_columns import SOIL_COLUMNS, landuse_columns
from engine.inputs.tables.lookups import Lookup, read_lookup
from engine.inputs.tables.statistics import Statistics, read_statistics
from engine.project.input_schema import ClassInput, StatisticsInput
from engine.project.schema import ProjectSettings
from engine.study.common.workspace import Workspace


class InputTables:
    """`statistics()`, `landuse_lookup()` and `soil_lookup()` each read their table once."""

    def __init__(self, settings: ProjectSettings, workspace: Workspace) -> None:
        self._workspace = workspace
        self._own_sources = settings.export.sources if settings.export else {}
        files, inputs = workspace.files, settings.inputs
        self.statistics = files.lazy_input("statistics", inputs.statistics, self._read_statistics)
        self.landuse_lookup = files.lazy_input("landuse", inputs.landuse, self._read_landuse_lookup)
        self.soil_lookup = files.lazy_input("soil", inputs.soil, self._read_soil_lookup)

    def _read_statistics(self, spec: StatisticsInput) -> Statistics:
        path = self._workspace.files.locate(spec.path)
        return read_statistics(path, spec, self._own_sources, self._workspace.problems)

    def _read_landuse_lookup(self, spec: ClassInput) -> Lookup:
        own_pollutants = [
            pollutant for source in self._own_sources.values() for pollutant in source.coefficients
        ]
        return self._read_lookup(spec, landuse_columns(own_pollutants))

    def _read_soil_lookup(self, spec: ClassInput) -> Lookup:
        return self._read_lookup(spec, SOIL_COLUMNS)

    def _read_lookup(self, spec: ClassInput, columns: Sequence[Column]) -> Lookup:
        path = self._workspace.files.locate(spec.table) if spec.table else None
        return read_lookup(path, spec, columns, self._workspace.problems)
