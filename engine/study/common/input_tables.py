"""The project's tables, which need no grid: statistics, and the land-use and soil lookups."""

from collections.abc import Sequence

from engine.core.vocabulary import HEAD_SOURCES, LAND_CLASSES, NUTRIENTS
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.columns.known_columns import SOIL_COLUMNS, landuse_columns
from engine.inputs.tables.lookups.lookup_reader import Lookup, read_lookup
from engine.inputs.tables.statistics.statistics_reader import Statistics, read_statistics
from engine.project.input_schema import ClassInput, StatisticsInput
from engine.project.schema import ProjectSettings
from engine.study.common.polygon_areas import polygon_areas_km2
from engine.study.common.workspace import Workspace


class InputTables:
    """`statistics()`, `landuse_lookup()` and `soil_lookup()` each read their table once."""

    def __init__(self, settings: ProjectSettings, workspace: Workspace) -> None:
        self._workspace = workspace
        self._settings = settings
        self._own_sources = settings.export.sources if settings.export else {}
        files, inputs = workspace.files, settings.inputs
        self.statistics = files.lazy_input("statistics", inputs.statistics, self._read_statistics)
        self.landuse_lookup = files.lazy_input("landuse", inputs.landuse, self._read_landuse_lookup)
        self.soil_lookup = files.lazy_input("soil", inputs.soil, self._read_soil_lookup)

    def _read_statistics(self, spec: StatisticsInput) -> Statistics:
        files, export = self._workspace.files, self._settings.export
        unneeded: list[str] = [] if self._settings.adsorbed else [*NUTRIENTS]
        if not export:
            unneeded += [*HEAD_SOURCES, *LAND_CLASSES]
        elif self._settings.inputs.landuse and export.land_area == "landuse":
            unneeded += LAND_CLASSES
        paths = [files.locate(path) for path in spec.path]
        account = files.new_account("statistics")
        problems = self._workspace.problems
        layers = self._settings.zones
        layer = layers.get(spec.zones or next(iter(layers), ""))
        areas = polygon_areas_km2(layer, files) if layer and export else {}
        return read_statistics(paths, spec, self._own_sources, problems, account, unneeded, areas)

    def _read_landuse_lookup(self, spec: ClassInput) -> Lookup:
        own_pollutants = [
            pollutant for source in self._own_sources.values() for pollutant in source.coefficients
        ]
        columns = landuse_columns(own_pollutants)
        exports = [column.id for column in columns if column.id.startswith("export_")]
        return self._read_lookup("landuse", spec, columns, () if self._settings.export else exports)

    def _read_soil_lookup(self, spec: ClassInput) -> Lookup:
        unneeded = () if self._settings.adsorbed else NUTRIENTS
        return self._read_lookup("soil", spec, SOIL_COLUMNS, unneeded)

    def _read_lookup(
        self, name: str, spec: ClassInput, columns: Sequence[Column], unneeded: Sequence[str]
    ) -> Lookup:
        files = self._workspace.files
        path = files.locate(spec.table) if spec.table else None
        account = files.new_account(name)
        return read_lookup(path, spec, columns, self._workspace.problems, account, unneeded)
