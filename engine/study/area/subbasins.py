"""Zones delineated from the DEM: by an area threshold, or above outlet points."""

from functools import cache

from engine.core.i18n import in_chinese, listed, msg, tr
from engine.core.problems import AlreadyReportedError, InputError, Problems
from engine.inputs.tables.points import joined_points, read_points
from engine.project.input_schema import ZoneLayer
from engine.study.area.basin_doubts import cut_basins, tell_of_cut_basins, warn_of_plain
from engine.study.area.elevation import Elevation
from engine.study.area.zones import Zones, refuse_too_many_zones, zones_of_cells
from engine.study.common.workspace import Workspace
from engine.terrain import basins
from engine.terrain.elevation_grid import ElevationGrid

_Cell = tuple[int, int]  # row and column


def subbasins_by_threshold(spec: ZoneLayer, elevation: Elevation, workspace: Workspace) -> Zones:
    """A sub-basin for each reach of the streams that drain at least the layer's threshold."""
    terrain, threshold_km2 = elevation.terrain(), spec.threshold_km2
    cache_key = (elevation.cache_key(), threshold_km2)
    numbers = workspace.cache.keep_one(
        "sub-basins", cache_key, lambda: basins.basins_by_threshold(terrain, threshold_km2)
    )
    count = int(numbers.max())
    refuse_too_many_zones(count, tr("The area threshold"))
    if not count:
        message = tr(
            "No stream in the DEM drains {area:g} km², so there is no sub-basin.",
            area=threshold_km2,
        )
        mend = tr("Lower the area that starts a sub-basin.")
        workspace.problems.warn("no_subbasins", message, mend)
    digits = len(str(count))
    names = [
        in_chinese(msg("Sub-basin {n}")).format(n=str(number).zfill(digits))
        for number in range(1, count + 1)
    ]

    def cut() -> list[int]:
        outlets = basins.reach_outlets(terrain, threshold_km2)
        return cut_basins(terrain, numbers, outlets, elevation.raster().source.extent)

    cut_numbers = workspace.cache.keep_one("cut sub-basins", cache_key, cut)
    tell_of_cut_basins([names[number - 1] for number in cut_numbers], False, workspace.problems)
    warn_of_plain(terrain, workspace.problems)

    @cache
    def network() -> basins.BasinNetwork:
        return basins.network_of(terrain, numbers, basins.reach_outlets(terrain, threshold_km2))

    return zones_of_cells(names, numbers, terrain.grid, cache_key, network)


def subbasins_of_outlets(spec: ZoneLayer, elevation: Elevation, workspace: Workspace) -> Zones:
    """A sub-basin for each outlet point: the land that drains to it, and to no outlet above it."""
    if not spec.path:
        raise AlreadyReportedError
    terrain, files, problems = elevation.terrain(), workspace.files, workspace.problems
    account = files.new_account("outlets", " ".join(spec.path))
    points = joined_points(
        [
            read_points(path, spec, spec, files.first_extent, problems, spec.name_field, account)
            for path in files.entries(spec.path).values()
        ]
    )
    warn_of_plain(terrain, problems)
    names = _distinct_names([labels[0] for labels in points.labels])
    snapped = [
        basins.snap_outlet(terrain, x, y, spec.snap_m, elevation.settings.stream_threshold_km2)
        for x, y in zip(*points.in_crs(terrain.grid.crs), strict=True)
    ]
    outlets = _checked_outlets(names, snapped, spec.snap_m)
    _note_drained_areas(names, outlets, terrain, problems)
    numbers = basins.basins_of_outlets(terrain, outlets)
    cut = cut_basins(terrain, numbers, outlets, elevation.raster().source.extent)
    tell_of_cut_basins([names[number - 1] for number in cut], True, problems)
    cache_key = (elevation.cache_key(), tuple(outlets))
    network = cache(lambda: basins.network_of(terrain, numbers, outlets))
    return zones_of_cells(names, numbers, terrain.grid, cache_key, network)


def _distinct_names(names: list[str]) -> list[str]:
    """A name that is blank or repeated gets its row's number."""
    return [
        name if name and names.count(name) == 1 else f"{name}{row}"
        for row, name in enumerate(names, 1)
    ]


def _checked_outlets(names: list[str], snapped: list[_Cell | None], snap_m: float) -> list[_Cell]:
    off_stream = [name for name, cell in zip(names, snapped, strict=True) if cell is None]
    if off_stream:
        message = tr(
            "No stream lies within {reach:g} m of these outlets: {names}.",
            reach=snap_m,
            names=listed(off_stream),
        )
        mend = tr("Move them, allow a longer move, or lower the area that starts a stream.")
        raise InputError("outlet_off_stream", message, mend)
    outlets = [cell for cell in snapped if cell]
    sharing = [name for name, cell in zip(names, outlets, strict=True) if outlets.count(cell) > 1]
    if sharing:
        message = tr("These outlets fall on the same stream cell: {names}.", names=listed(sharing))
        raise InputError("outlets_coincide", message, tr("Keep one of them."))
    return outlets


def _note_drained_areas(
    names: list[str], outlets: list[_Cell], terrain: ElevationGrid, problems: Problems
) -> None:
    upslope_cells = terrain.on_grid(terrain.flow.upslope)
    areas = listed(
        f"{name} {upslope_cells[cell] * terrain.grid.cell_km2:.4g} km²"
        for name, cell in zip(names, outlets, strict=True)
    )
    problems.info(
        "outlet_areas",
        tr("Area above each outlet: {areas}.", areas=areas),
        tr("If one is far too small, its point is nearer to a tributary: move it."),
    )
