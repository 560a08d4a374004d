"""Lays a project out: its grid and study area, or its table's rows, and its zone layers."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, InputError, ProblemsError
from engine.core.settings_check import fields_of
from engine.inputs.maps.aligned_raster import AlignedRaster, Reading
from engine.inputs.maps.crs import Extent, is_true_metres, metric_crs_for
from engine.inputs.maps.grid import TILE, Grid, Window, plan_grid
from engine.inputs.maps.polygons import PolygonLayer, Polygons, areal
from engine.inputs.maps.raster_source import RasterSource
from engine.project.input_schema import RasterInput
from engine.study.cells import Field, constant
from engine.study.overlay import overlay
from engine.study.site import GridSite, TableSite
from engine.study.zones import Zones, joined, named_shapes, zone_map, zones_on_grid

if TYPE_CHECKING:
    from engine.study.study import Study


@dataclass(frozen=True)
class Layout:
    site: GridSite | TableSite
    zones: dict[str, Zones]
    # Study area beyond the grid: areas in km², and their zone numbers in the polygon layers.
    beyond_km2: Array = field(default_factory=lambda: np.zeros(0))
    beyond_zones: dict[str, Array] = field(default_factory=dict)


def area_layer(study: Study) -> str | None:
    """The zone layer that bounds the study area where there is no boundary."""
    return next(
        (name for name, spec in study.settings.zones.items() if spec.delineate != "threshold"), None
    )


def area_polygons(study: Study) -> Polygons | None:
    boundary, layer = study.settings.inputs.boundary, area_layer(study)
    try:
        if boundary:
            return study.files.polygons(
                "inputs.boundary", boundary, boundary.path, boundary.encoding
            )
        drawn = (
            zone_map(study, layer) if layer and not study.settings.zones[layer].delineate else None
        )
    except ProblemsError:
        return None
    return drawn if isinstance(drawn, Polygons) else None


def leading_map(study: Study) -> RasterSource | Polygons:
    """The DEM, else land use, else a factor raster. One that failed is passed over, to check the
    rest.
    """
    inputs, erosion = study.settings.inputs, study.settings.erosion
    candidates: list[tuple[str, Any]] = [
        ("inputs.dem", inputs.dem),
        ("inputs.landuse", inputs.landuse),
    ]
    for name, choice in erosion or ():
        if isinstance(choice, dict) and choice.get("method") == "raster":
            located = {key: value for key, value in choice.items() if key in fields_of(RasterInput)}
            candidates.append((f"erosion.{name}", located))
    for subject, spec in [*candidates, ("inputs.soil", inputs.soil)]:
        try:
            if spec is not None:
                spec = RasterInput(**spec) if isinstance(spec, dict) else spec
                return study.files.map(subject, spec, getattr(spec, "encoding", None))
        except (ProblemsError, ValueError):
            continue
    raise AlreadyReportedError


def plan(study: Study) -> Grid:
    lead = leading_map(study)
    polygons = area_polygons(study)
    # Water is routed over the whole DEM. Any other layer is needed only where the study area is.
    focus = polygons.extent if polygons and not study.settings.inputs.dem else None
    return plan_grid(
        lead.extent,
        lead.cell if isinstance(lead, RasterSource) else None,
        study.settings.grid,
        focus,
    )


def drawn_area(study: Study, cache: Cache | None) -> PolygonLayer | None:
    polygons = area_polygons(study)
    if polygons is None:
        return None
    return _covered(polygons, study.grid, cache)


def _covered(polygons: Polygons, grid: Grid, cache: Cache | None) -> PolygonLayer:
    shapes = polygons.in_crs(grid.crs)
    return PolygonLayer(shapes, np.ones(len(shapes), int), grid, cache, (polygons.key, "area"))


def _zone_layers(study: Study, by_threshold: bool) -> dict[str, Zones]:
    zones = {}
    for name, spec in study.settings.zones.items():
        if (spec.delineate == "threshold") == by_threshold:
            with study.problems.about(f"zones.{name}"):
                zones[name] = zones_on_grid(study, name, study.grid)
    return zones


def lay_out_grid(study: Study) -> Layout:
    found = study.ground.zones | _zone_layers(study, by_threshold=True)
    zones = {name: found[name] for name in study.settings.zones if name in found}
    return replace(study.ground, zones=_with_statistics(study, zones))


def lay_out_ground(study: Study) -> Layout:
    """Without sub-basins, so that the inputs can be read while the water is being routed."""
    grid, zones = study.grid, _zone_layers(study, by_threshold=False)
    inside, key = _inside(study, grid, zones)
    polygons = area_polygons(study)
    frame = (grid.window(polygons.extent.bounds_in(grid.crs)) if polygons else None) or grid.whole
    row, col = frame.row // TILE * TILE, frame.col // TILE * TILE
    frame = Window(row, col, frame.row + frame.rows - row, frame.col + frame.cols - col)
    site = GridSite(grid, frame, inside, key, study.progress, study.block)
    if not site.each_block(lambda cells: True):
        message = tr("The study area holds no cell of the grid.")
        raise InputError(
            "no_overlap", message, tr("Check that it is the right file, and its coordinate system.")
        )
    _warn_of_small_zones(study, zones, grid)
    layout = Layout(site, zones)
    if polygons is None:
        return layout
    shapes = polygons.in_crs(grid.crs)
    box = shapely.box(*grid.extent().bounds)
    beyond = shapely.union_all(
        areal(shapely.difference(shapes[~shapely.covered_by(shapes, box)], box))
    )
    drawn = {name: layer.shapes for name, layer in zones.items() if layer.shapes is not None}
    parts, _, numbers = overlay(np.array([beyond], object), drawn)
    return replace(layout, beyond_km2=shapely.area(parts) / 1e6, beyond_zones=numbers)


def _inside(study: Study, grid: Grid, zones: dict[str, Zones]) -> tuple[Field, object]:
    layer = area_layer(study)
    if study.settings.inputs.boundary and (drawn := drawn_area(study, study.cache)):
        return (lambda cells: drawn.read(cells.window) > 0), drawn.key
    if layer in zones:
        first = zones[layer]
        return (lambda cells: cells[first.index] > 0), first.key
    lead = leading_map(study)
    if isinstance(lead, Polygons):
        covered = _covered(lead, grid, study.cache)
        return (lambda cells: covered.read(cells.window) > 0), covered.key
    if study.settings.inputs.dem:
        try:
            footprint = study.cache.latest(
                "footprint", study.terrain_key, lambda: _footprint(study.terrain.heights)
            )
            return (lambda cells: footprint[cells.window.slices]), study.terrain_key
        except ProblemsError:
            pass
    rim = tuple(study.rim_values(lead))
    values = AlignedRaster(lead, Reading(classes=True, nodata=rim), grid, study.cache)
    return (lambda cells: ~np.isnan(values.read(cells.window))), values.key


def _footprint(heights: Array) -> Array:
    """The DEM with its voids, which belong to the study area and are reported as not assessed."""
    gaps = np.isnan(heights)
    if not gaps[1:-1, 1:-1].any():
        return np.broadcast_to(True, gaps[1:-1, 1:-1].shape)
    from scipy import ndimage

    labels = ndimage.label(gaps, np.ones((3, 3)))[0]
    footprint: Array = labels[1:-1, 1:-1] != labels[0, 0]
    return footprint


def _warn_of_small_zones(study: Study, zones: dict[str, Zones], grid: Grid) -> None:
    for name, layer in zones.items():
        small = (
            []
            if layer.shapes is None
            else np.flatnonzero(shapely.area(layer.shapes) < 4 * grid.cell_m**2).tolist()
        )
        if small:
            with study.problems.about(f"zones.{name}"):
                message = tr(
                    "These zones are only a few cells or less, so their figures are rough: "
                    "{names}.",
                    names=listed(layer.names[n] for n in small),
                )
                study.problems.warn("small_zones", message, tr("Set a smaller cell size."))


def _with_statistics(study: Study, zones: dict[str, Zones]) -> dict[str, Zones]:
    name = study.statistics_layer
    if study.settings.inputs.statistics:
        with study.problems.about("inputs.statistics"):
            if name in zones:
                zones[name] = joined(zones[name], study.statistics, study.problems)
            elif name not in study.settings.zones:
                zones[name] = Zones(list(study.statistics.names), constant(0))
                message = tr(
                    "No zone layer is called {name}, so the table's rows cannot be placed on the "
                    "map.",
                    name=name,
                )
                study.problems.warn(
                    "rows_not_placed",
                    message,
                    tr("Add the zones' polygons, and choose them for the table."),
                )
    return zones


def lay_out_table(study: Study) -> Layout:
    statistics, own = study.statistics, study.statistics_layer
    drawn, crs = _drawn_layers(study)
    zones = drawn.pop(own, None)
    if zones is None and drawn:
        message = tr(
            "Without rasters, other zone layers need polygons for the table's own zones, {name}.",
            name=own,
        )
        raise InputError(
            "rows_not_placed",
            message,
            tr("Add the zones' polygons, and choose them for the table."),
        )
    with study.problems.about("inputs.statistics"):
        zones = (
            joined(zones, statistics, study.problems)
            if zones
            else Zones(list(statistics.names), constant(0))
        )
    if zones is None or not set(statistics.names) <= set(zones.names):
        raise AlreadyReportedError
    shapes = np.empty(0, object) if zones.shapes is None else zones.shapes
    parts, origin, numbers = overlay(
        shapes, {name: layer.shapes for name, layer in drawn.items() if layer.shapes is not None}
    )
    undrawn = np.setdiff1d(np.arange(len(zones.names)), origin)
    origin = np.concatenate([origin, undrawn])
    drawn_km2 = np.concatenate([shapely.area(parts) / 1e6, np.full(len(undrawn), np.nan)])
    area_km2, has_area = _areas(study, zones.names, origin, drawn_km2)
    centres = shapely.get_coordinates(shapely.point_on_surface(parts))
    positions = (centres[:, 0], centres[:, 1]) if len(centres) == len(origin) else None
    layers = {own: replace(zones, index=constant(origin + 1))}
    for name, layer in drawn.items():
        layers[name] = replace(
            layer, index=constant(np.concatenate([numbers[name], np.zeros(len(undrawn), int)]))
        )
        study.problems.info(
            "spread_by_area",
            tr(
                "Without rasters, each row's loads are shared among the zones of {name} by area.",
                name=name,
            ),
        )
    return Layout(TableSite(area_km2, has_area, crs, positions), layers)


def _drawn_layers(study: Study) -> tuple[dict[str, Zones], str | None]:
    layers, crs = {}, None
    for name, spec in study.settings.zones.items():
        with study.problems.about(f"zones.{name}"):
            source = None if spec.delineate else zone_map(study, name)
            if not isinstance(source, Polygons):
                message = tr("The zone layer {name} needs a DEM or a land-use map.", name=name)
                raise InputError("missing_input", message, tr("Add one, or use polygons."))
            crs = crs or _metric_crs(source.extent)
            names, shapes = named_shapes(source, spec, crs, study.problems)
            layers[name] = Zones(names, constant(0), shapes=shapes)
    if len(layers) < len(study.settings.zones):
        raise AlreadyReportedError
    if study.settings.inputs.boundary:
        study.problems.warn(
            "boundary_unused",
            tr("Without rasters, the boundary is not used: every row of the table counts in full."),
        )
    return layers, crs


def _metric_crs(extent: Extent) -> str:
    return extent.crs if is_true_metres(extent) else metric_crs_for(extent)


def _areas(study: Study, names: list[str], origin: Array, drawn_km2: Array) -> tuple[Array, bool]:
    """The table's own areas where it has them, shared among each row's parts; else the polygons'."""
    statistics = study.statistics
    whole_km2 = np.bincount(origin, drawn_km2, len(names))
    stated = dict(zip(statistics.names, statistics.values.get("area", ()), strict=False))
    stated_km2 = np.array([stated.get(name, np.nan) for name in names])
    off = np.abs(stated_km2 / whole_km2 - 1) > 0.25
    if off.any():
        message = tr(
            "The table's area differs from the polygon's by more than a quarter in {names}. The "
            "table's is used.",
            names=listed(np.array(names)[off]),
        )
        study.problems.warn("area_differs", message, tr("Check the values and their unit."))
    zone_km2 = np.where(np.isnan(stated_km2), whole_km2, stated_km2)
    share = np.nan_to_num(drawn_km2 / whole_km2[origin], nan=1.0)
    unknown = ~(zone_km2 > 0)
    if unknown.any() and "area" in statistics.values:
        message = tr(
            "{file} gives no area for {names}.",
            file=statistics.table.file,
            names=listed(np.array(names)[unknown]),
        )
        raise InputError("missing_value", message, tr("Fill it in."))
    return (share, False) if unknown.any() else (zone_km2[origin] * share, True)
