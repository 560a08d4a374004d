"""Puts the parts of a study together. No file is read until a part is asked for its data."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.core.cache import Cache
from engine.core.problems import Problems, ProblemsError
from engine.core.progress import Progress
from engine.inputs.maps.grid import TILE, Grid
from engine.project.project import Project, has_rasters
from engine.study.area.elevation import Elevation
from engine.study.area.grid_layout import GridLayouts
from engine.study.area.grid_plan import GridPlan
from engine.study.area.study_area import StudyArea, open_study_area
from engine.study.common.chosen_methods import ChosenMethods
from engine.study.common.files import Files
from engine.study.common.input_tables import InputTables
from engine.study.common.notes import Notes
from engine.study.common.whole_grid_steps import WholeGridSteps
from engine.study.common.workspace import Workspace
from engine.study.factor_rasters import FactorRasters
from engine.study.land.land_use import LandUse, open_land_use
from engine.study.maps.coverage import MapTarget, Mask
from engine.study.ndvi import Ndvi, open_ndvi
from engine.study.rain.rain import Rain, open_rain
from engine.study.soil import Soil, open_soil
from engine.study.terrain import Dem, read_relief
from engine.study.zone_statistics import ZoneStatistics


@dataclass(frozen=True)
class Study:
    """The parts of one project's study. It does nothing itself, and no part knows of it."""

    # The data. A method is handed those of these that it names as arguments.
    area: StudyArea
    statistics: ZoneStatistics
    dem: Dem
    landuse: LandUse
    soil: Soil
    ndvi: Ndvi
    factor_rasters: FactorRasters
    rain: Rain
    notes: Notes
    # The run.
    project: Project
    methods: ChosenMethods
    grid_plan: GridPlan
    elevation: Elevation
    whole_grid_steps: WholeGridSteps
    problems: Problems
    workspace: Workspace


def open_study(
    project: Project,
    problems: Problems,
    cache: Cache,
    progress: Progress,
    *,
    block_size: int = TILE,
    will_run: bool = False,
    given_grid: Grid | None = None,
) -> Study:
    """Builds each part from those before it. With `will_run`, routing starts during the checks."""
    settings, inputs = project.settings, project.settings.inputs
    files = Files(project, problems)
    workspace = Workspace(files, problems, cache, progress)
    tables = InputTables(settings, workspace)
    steps = WholeGridSteps()

    plan = GridPlan(settings, files, has_rasters(project.stated), given_grid)
    elevation = Elevation(inputs, settings.terrain, plan, workspace)
    layouts = GridLayouts(settings, plan, elevation, tables.landuse_lookup, workspace, block_size)
    area = open_study_area(project, layouts, tables.statistics)

    stated_units = inputs.statistics.units if inputs.statistics else {}
    statistics = ZoneStatistics(
        inputs.statistics is not None, tables.statistics, area, problems, stated_units
    )
    relief = files.lazy_input(
        "dem", inputs.dem, lambda spec: read_relief(elevation, area, workspace, steps, will_run)
    )
    dem = Dem(inputs.dem is not None, relief)

    needs_heights = dem.is_given and settings.erosion is not None
    everywhere = MapTarget(area, workspace, lambda: _assessable_cells(area, dem, needs_heights))
    landuse = open_land_use(settings, tables.landuse_lookup, everywhere)
    on_land = everywhere.except_on(lambda: landuse.water)

    return Study(
        area=area,
        statistics=statistics,
        dem=dem,
        landuse=landuse,
        soil=open_soil(inputs, tables.soil_lookup, on_land),
        ndvi=open_ndvi(inputs.ndvi, on_land),
        factor_rasters=FactorRasters(everywhere, on_land),
        rain=open_rain(inputs.rain, everywhere),
        notes=Notes(problems),
        project=project,
        methods=ChosenMethods(project, workspace),
        grid_plan=plan,
        elevation=elevation,
        whole_grid_steps=steps,
        problems=problems,
        workspace=workspace,
    )


def open_on_same_grid(study: Study, project: Project, problems: Problems) -> Study:
    """Another year's study on this one's grid. Its files are listed and closed with this one's."""
    workspace = study.workspace
    domain = study.area.grid_domain() if study.area.has_grid else None
    other = open_study(
        project,
        problems,
        workspace.cache,
        workspace.progress,
        block_size=domain.block_size if domain else TILE,
        given_grid=domain.grid if domain else None,
    )
    other.workspace.files.list_and_close_with(workspace.files)
    return other


def _assessable_cells(area: StudyArea, dem: Dem, needs_heights: bool) -> Mask:
    """The study area without the DEM's gaps, where a gap in another map costs nothing more."""
    domain = area.grid_domain()
    if needs_heights:
        with suppress(ProblemsError):
            relief = dem.relief()
            return Mask(
                lambda cells: cells[domain.inside] & ~np.isnan(cells[relief.height_m]),
                (domain.cache_key, relief.cache_key),
            )
    return Mask(domain.inside, (domain.cache_key, None))
