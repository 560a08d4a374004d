"""Parts of a study made from plain numbers, to test a method without a project or a file.

A part reads its files only when asked, so it is built from functions that give its data. Here they
are lambdas, or `not_given` for data that the test does not have.
"""

import numpy as np

from engine.core.progress import Progress
from engine.inputs.maps.grid import Grid
from engine.inputs.rain.gauge_record import RainRecord
from engine.inputs.rain.readings import readings_frame
from engine.inputs.tables.columns.known_columns import SOIL_COLUMNS, landuse_columns
from engine.inputs.tables.lookups.lookup_reader import Lookup
from engine.inputs.tables.statistics.statistics_reader import Statistics
from engine.study.area.layout import Layout
from engine.study.area.study_area import StudyArea
from engine.study.area.zones import Zones
from engine.study.common.cells import Cells, constant
from engine.study.common.domain import GridDomain, TableDomain
from engine.study.common.notes import Notes
from engine.study.land.land_use import LandUse
from engine.study.maps.class_map import ClassMap, MapClass
from engine.study.ndvi import Ndvi, NdviImage
from engine.study.rain.gauges import Gauges
from engine.study.rain.rain import Rain
from engine.study.soil import Soil
from engine.study.terrain import Dem, Relief
from engine.study.zone_statistics import ZoneStatistics
from engine.terrain.elevation_grid import ElevationGrid, bordered, inner
from tests.support import CRS, NORTH, WEST


def not_given(*arguments):
    raise AssertionError("the method asked for data that the test did not give it")


NO_DEM = Dem(False, not_given)
NO_STATISTICS = ZoneStatistics(False, not_given, None, None)


class SmallGrid:
    """A grid that is all study area. Its methods make the parts, from a value for each cell."""

    def __init__(self, rows, cols, cell_m=10.0):
        self.grid = Grid(CRS, WEST, NORTH, cell_m, rows, cols)
        self.domain = GridDomain(self.grid, self.grid.whole, self._field(True), None, Progress())
        layout = Layout(self.domain)
        self.area = StudyArea(
            has_grid=True,
            layout=lambda: layout,
            grid_layout=lambda: layout,
            grid=lambda: self.grid,
            statistics=not_given,
        )

    def values(self, field):
        with np.errstate(all="ignore"):
            return self.domain.cells(self.grid.whole).full(field)

    def _field(self, values):
        whole = np.broadcast_to(values, self.grid.whole.shape)
        return lambda cells: whole[cells.window.slices]

    def dem(self, heights_m):
        heights = bordered(self.grid)
        inner(heights)[:] = heights_m
        relief = Relief(ElevationGrid(heights, self.grid), self.domain, self.grid.cell_m, 1.0)
        return Dem(True, lambda: relief)

    def hillslope(self, slope_deg):
        """A DEM that falls evenly to the south."""
        metres_from_foot = self.grid.cell_m * np.arange(self.grid.rows, 0, -1)[:, None]
        return self.dem(metres_from_foot * np.tan(np.radians(slope_deg)))

    def landuse(self, class_numbers, **rows_by_land_class):
        """Classes are numbered from 1, in the order of the keywords."""
        found = self._class_map("landuse", class_numbers, rows_by_land_class, landuse_columns())
        return LandUse(True, lambda: found.lookup, lambda: found, lambda: found)

    def soil(self, class_numbers, **rows_by_name):
        found = self._class_map("soil", class_numbers, rows_by_name, SOIL_COLUMNS)
        return Soil(True, lambda: found.lookup, lambda: found, lambda: found, not_given)

    def _class_map(self, kind, class_numbers, rows, columns):
        index = self._field(np.asarray(class_numbers))
        classes = [
            MapClass(
                name,
                name,
                np.count_nonzero(self.values(index) == number) * self.grid.cell_km2,
                [row] if row else [],
                name if kind == "landuse" else None,
            )
            for number, (name, row) in enumerate(rows.items(), 1)
        ]
        lookup = Lookup({column.id: column for column in columns}, own=rows)
        return ClassMap(kind, f"{kind}.tif", classes, index, lookup)

    def ndvi(self, values):
        return Ndvi(lambda: [NdviImage(self._field(np.asarray(values, "f4")))])


class SmallTable:
    """A project of table rows only: a zone of 1 km² for each value of the columns."""

    def __init__(self, **columns):
        values = {name: np.array(column, float) for name, column in columns.items()}
        self._count = len(next(iter(values.values())))
        names = [f"zone {number}" for number in range(1, self._count + 1)]
        table = Statistics(
            "statistics.csv", names, values, None, headers={}, columns={}, all_headers=[]
        )
        zones = Zones(names, constant(np.arange(1, self._count + 1)))
        layout = Layout(TableDomain(np.ones(self._count), True), {"zones": zones})
        self.area = StudyArea(
            has_grid=False,
            layout=lambda: layout,
            grid_layout=not_given,
            grid=not_given,
            statistics=lambda: table,
        )
        self.statistics = ZoneStatistics(True, lambda: table, self.area, Notes().problems)

    @property
    def cells(self):
        return Cells((self._count,), 1.0)

    def values(self, field):
        return self.cells.full(field)


def rain_at_one_gauge(monthly_mm):
    totals = readings_frame("gauge", 2020, list(range(1, 13)), 0, monthly_mm)
    record = RainRecord("rain.csv", "month", totals, None, (2020, 2020), [], {})
    return Rain(True, lambda: Gauges(record, not_given))
