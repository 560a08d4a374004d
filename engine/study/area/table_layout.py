"""Lays out a project that has no rasters: the rows of its statistics table are its cells."""

from dataclasses import replace

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, InputError, Problems
from engine.inputs.maps.crs import crs_for_measuring
from engine.inputs.maps.polygons import Polygons
from engine.inputs.tables.statistics.statistics_reader import Statistics
from engine.project.schema import ProjectSettings
from engine.study.area.drawn_zones import named_shapes
from engine.study.area.layout import Layout
from engine.study.area.overlay import overlay
from engine.study.area.row_matching import add_polygons_advice, matched_with_rows, zones_of_rows
from engine.study.area.zones import Zones
from engine.study.common.cells import constant
from engine.study.common.domain import TableDomain
from engine.study.common.workspace import Workspace


def table_layout(
    settings: ProjectSettings, statistics: Statistics, statistics_layer: str, workspace: Workspace
) -> Layout[TableDomain]:
    """Where the rows have polygons, other zone layers cut them into pieces, each of them a cell."""
    problems = workspace.problems
    other_layers, crs = _polygon_layers(settings, workspace)
    own_polygons = other_layers.pop(statistics_layer, None)
    if own_polygons is None and other_layers:
        message = tr(
            "Without rasters, other zone layers need polygons for the table's own zones, {name}.",
            name=statistics_layer,
        )
        raise InputError("rows_not_placed", message, add_polygons_advice())
    zones = _zones_of_table(own_polygons, statistics, problems)

    pieces = overlay(
        np.empty(0, object) if zones.shapes is None else zones.shapes,
        {name: layer.shapes for name, layer in other_layers.items() if layer.shapes is not None},
    )
    # The cells are these pieces, and after them each zone that has no polygon.
    undrawn = np.setdiff1d(np.arange(len(zones.names)), pieces.origin)
    zone_of_cell = np.concatenate([pieces.origin, undrawn])
    drawn_km2 = np.concatenate([shapely.area(pieces.shapes) / 1e6, np.full(len(undrawn), np.nan)])
    area_km2, has_area = _cell_areas(statistics, zones.names, zone_of_cell, drawn_km2, problems)
    centres = shapely.get_coordinates(shapely.point_on_surface(pieces.shapes))
    positions = (centres[:, 0], centres[:, 1]) if len(centres) == len(zone_of_cell) else None

    layers = {statistics_layer: replace(zones, index=constant(zone_of_cell + 1))}
    for name, layer in other_layers.items():
        numbers = np.concatenate([pieces.zone_numbers[name], np.zeros(len(undrawn), int)])
        layers[name] = replace(layer, index=constant(numbers))
        message = tr(
            "Without rasters, each row's loads are shared among the zones of {name} by area.",
            name=name,
        )
        problems.info("spread_by_area", message)
    return Layout(TableDomain(area_km2, has_area, crs, positions), layers)


def _zones_of_table(polygons: Zones | None, statistics: Statistics, problems: Problems) -> Zones:
    if polygons is None:
        return zones_of_rows(statistics)
    with problems.catching("inputs.statistics"):
        return matched_with_rows(polygons, statistics, problems)
    raise AlreadyReportedError


def _polygon_layers(
    settings: ProjectSettings, workspace: Workspace
) -> tuple[dict[str, Zones], str | None]:
    """Every zone layer, and the coordinate system that they were all brought into."""
    problems = workspace.problems
    layers, crs = {}, None
    for name, spec in settings.zones.items():
        with problems.catching(f"zones.{name}"):
            source = None if spec.delineate else workspace.files.zone_map(name, spec)
            if not isinstance(source, Polygons):
                message = tr("The zone layer {name} needs a DEM or a land-use map.", name=name)
                raise InputError("missing_input", message, tr("Add one, or use polygons."))
            crs = crs or crs_for_measuring(source.extent)
            names, shapes = named_shapes(source, spec, crs, problems)
            layers[name] = Zones(names, constant(0), shapes=shapes)
    if len(layers) < len(settings.zones):
        raise AlreadyReportedError
    if settings.inputs.boundary:
        message = tr(
            "Without rasters, the boundary is not used: every row of the table counts in full."
        )
        problems.warn("boundary_unused", message)
    return layers, crs


def _cell_areas(
    statistics: Statistics,
    names: list[str],
    zone_of_cell: Array,
    drawn_km2: Array,
    problems: Problems,
) -> tuple[Array, bool]:
    """Each cell's km², and whether areas are known; if not, each cell's share of its zone.

    A zone's area is the table's where it gives one, and else its polygon's.
    """
    polygon_km2 = np.bincount(zone_of_cell, drawn_km2, len(names))
    stated = dict(zip(statistics.names, statistics.values.get("area", ()), strict=False))
    stated_km2 = np.array([stated.get(name, np.nan) for name in names])
    differs = np.abs(stated_km2 / polygon_km2 - 1) > 0.25
    if differs.any():
        message = tr(
            "The table's area differs from the polygon's by more than a quarter in {names}. The "
            "table's is used.",
            names=listed(np.array(names)[differs]),
        )
        problems.warn("area_differs", message, tr("Check the values and their unit."))
    zone_km2 = np.where(np.isnan(stated_km2), polygon_km2, stated_km2)
    share_of_zone = np.nan_to_num(drawn_km2 / polygon_km2[zone_of_cell], nan=1.0)
    unknown = ~(zone_km2 > 0)
    if not unknown.any():
        return zone_km2[zone_of_cell] * share_of_zone, True
    if "area" in statistics.values:
        message = tr(
            "{file} gives no area for {names}.",
            file=statistics.file,
            names=listed(np.array(names)[unknown]),
        )
        raise InputError("missing_value", message, tr("Fill it in."))
    return share_of_zone, False
