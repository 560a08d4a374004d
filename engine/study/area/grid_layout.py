"""Lays out a project that has maps: its study area on the grid, and its zone layers."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely

from engine.core.i18n import listed, tr
from engine.core.problems import Problems, ProblemsError
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.attribute_table import VALUE
from engine.inputs.maps.grid import TILE, Grid, Window
from engine.inputs.maps.polygons import Polygons, polygon_parts
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_codes import raster_codes
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.tables.lookups.lookup_reader import Lookup
from engine.inputs.tables.statistics.statistics_reader import Statistics
from engine.project.input_schema import ZoneLayer
from engine.project.schema import ProjectSettings
from engine.study.area.drawn_zones import drawn_zones
from engine.study.area.elevation import Elevation
from engine.study.area.grid_plan import GridPlan, polygon_mask
from engine.study.area.layout import BeyondGrid, Layout
from engine.study.area.overlay import overlay
from engine.study.area.proposed_bounds import confirm_bounds
from engine.study.area.row_matching import add_polygons_advice, matched_with_rows, zones_of_rows
from engine.study.area.subbasins import subbasins_by_threshold, subbasins_of_outlets
from engine.study.area.zones import Zones
from engine.study.common.cells import Field
from engine.study.common.domain import GridDomain
from engine.study.common.files import Lazy, no_overlap_error
from engine.study.common.workspace import Workspace

_FEWEST_CELLS = 4  # of a zone whose figures can be trusted


@dataclass(frozen=True)
class GridLayouts:
    """Lays the grid out in two stages, so that inputs can be read while water is being routed."""

    settings: ProjectSettings
    plan: GridPlan
    elevation: Elevation
    landuse_lookup: Lazy[Lookup]
    workspace: Workspace
    block_size: int

    def without_subbasins(self) -> Layout[GridDomain]:
        """The first stage: the study area, and every zone layer that could bound it."""
        self.plan.require_maps()
        return self.workspace.files.once("zones", "without sub-basins", self._first_stage)

    def complete(self, statistics: Lazy[Statistics], statistics_layer: str) -> Layout[GridDomain]:
        """The second stage adds sub-basins by threshold, and the rows of the statistics."""
        first_stage = self.without_subbasins()
        found = first_stage.zone_layers | self._zone_layers(
            lambda spec: spec.delineate == "threshold"
        )
        layers = {name: found[name] for name in self.settings.zones if name in found}
        if self.settings.inputs.statistics:
            with self.workspace.problems.catching("inputs.statistics"):
                self._add_rows(layers, statistics, statistics_layer)
        return replace(first_stage, zone_layers=layers)

    def _first_stage(self) -> Layout[GridDomain]:
        grid = self.plan.grid()
        layers = self._zone_layers(lambda spec: spec.delineate != "threshold")
        inside, cache_key = self._inside(grid, layers)
        boundary = self.plan.boundary()
        frame = _frame_around(boundary, grid)
        domain = GridDomain(
            grid, frame, inside, cache_key, self.workspace.progress, self.block_size
        )
        if not domain.each_block(lambda cells: True):
            raise no_overlap_error(tr("The study area holds no cell of the grid."))
        self._warn_of_small_zones(layers, grid)
        if boundary is None:
            return Layout(domain, layers)
        self._confirm_bounds(boundary, layers, grid)
        return Layout(domain, layers, _beyond_grid(boundary, grid, layers))

    def _confirm_bounds(self, bounds: Polygons, layers: dict[str, Zones], grid: Grid) -> None:
        boundary = self.settings.inputs.boundary
        files, problems = self.workspace.files, self.workspace.problems
        own = "" if boundary else self.plan.bounding_layer or ""
        spec = boundary or self.settings.zones[own]
        if spec.is_proposed:
            others = [zones for name, zones in layers.items() if name != own]
            with problems.catching(f"zones.{own}" if own else "inputs.boundary"):
                confirm_bounds(spec, bounds, others, grid.crs, self.settings, files, problems)

    def _zone_layers(self, is_wanted: Callable[[ZoneLayer], bool]) -> dict[str, Zones]:
        """Those that fail are reported and left out."""
        layers = {}
        for name, spec in self.settings.zones.items():
            if is_wanted(spec):
                with self.workspace.problems.catching(f"zones.{name}"):
                    layers[name] = self._zones(name, spec)
        return layers

    def _zones(self, name: str, spec: ZoneLayer) -> Zones:
        if spec.delineate == "threshold":
            return subbasins_by_threshold(spec, self.elevation, self.workspace)
        if spec.delineate:
            return subbasins_of_outlets(spec, self.elevation, self.workspace)
        return drawn_zones(name, spec, self.plan.grid(), self.workspace)

    def _inside(self, grid: Grid, layers: dict[str, Zones]) -> tuple[Field, object]:
        """The study area as a field, with its cache key.

        It is the boundary; else the first zone layer; else wherever the leading map has data.
        """
        if self.settings.inputs.boundary and (boundary := self.plan.boundary()):
            return self._inside_polygons(boundary, grid)
        if self.plan.bounding_layer in layers:
            zones = layers[self.plan.bounding_layer]
            return (lambda cells: cells[zones.index] > 0), zones.cache_key
        leading = self.plan.leading_map()
        if isinstance(leading, Polygons):
            return self._inside_polygons(leading, grid)
        if self.elevation.is_given:
            with suppress(ProblemsError):
                return self._inside_dem()
        reading = ReadOptions(classes=True, decodings=self._landuse_decodings(leading))
        raster = AlignedRaster(leading, reading, grid, self.workspace.cache)
        return (lambda cells: ~np.isnan(raster.read(cells.window))), raster.key

    def _inside_polygons(self, polygons: Polygons, grid: Grid) -> tuple[Field, object]:
        mask = polygon_mask(polygons, grid, self.workspace.cache)
        return (lambda cells: mask.read(cells.window) > 0), mask.key

    def _inside_dem(self) -> tuple[Field, object]:
        cache_key = self.elevation.cache_key()
        footprint = self.workspace.cache.keep_one(
            "footprint", cache_key, lambda: self.elevation.terrain().footprint()
        )
        return (lambda cells: footprint[cells.window.slices]), cache_key

    def _landuse_decodings(self, source: RasterFiles) -> tuple[Decoding, ...]:
        """The filler around a land-use map is no part of the study area."""
        if self.settings.inputs.landuse is None:
            return ()
        lookup = self.landuse_lookup()
        return raster_codes(
            source, lambda code: bool(lookup.rows_of(code)), Problems(), VALUE
        ).decodings

    def _warn_of_small_zones(self, layers: dict[str, Zones], grid: Grid) -> None:
        problems = self.workspace.problems
        for name, zones in layers.items():
            if zones.shapes is None:
                continue
            small = np.flatnonzero(shapely.area(zones.shapes) < _FEWEST_CELLS * grid.cell_m**2)
            if small.size:
                message = tr(
                    "These zones are only a few cells or less, so their figures are rough: "
                    "{names}.",
                    names=listed(zones.names[position] for position in small),
                )
                with problems.catching(f"zones.{name}"):
                    problems.warn("small_zones", message, tr("Set a smaller cell size."))

    def _add_rows(self, layers: dict[str, Zones], statistics: Lazy[Statistics], name: str) -> None:
        problems = self.workspace.problems
        if name in layers:
            layers[name] = matched_with_rows(layers[name], statistics(), problems)
        elif name not in self.settings.zones:
            layers[name] = zones_of_rows(statistics())
            message = tr(
                "No zone layer is called {name}, so the table's rows cannot be placed on the map.",
                name=name,
            )
            problems.warn("rows_not_placed", message, add_polygons_advice())


def _frame_around(boundary: Polygons | None, grid: Grid) -> Window:
    """The rectangle of cells that holds the boundary, widened to start on a tile."""
    window = grid.window(boundary.extent.bounds_in(grid.crs)) if boundary else None
    window = window or grid.whole
    row, col = window.row // TILE * TILE, window.col // TILE * TILE
    return Window(row, col, window.row + window.rows - row, window.col + window.cols - col)


def _beyond_grid(boundary: Polygons, grid: Grid, layers: dict[str, Zones]) -> BeyondGrid:
    shapes, grid_box = boundary.in_crs(grid.crs), shapely.box(*grid.extent().bounds)
    reaching_out = shapes[~shapely.covered_by(shapes, grid_box)]
    outside = shapely.union_all(polygon_parts(shapely.difference(reaching_out, grid_box)))
    drawn = {name: zones.shapes for name, zones in layers.items() if zones.shapes is not None}
    pieces = overlay(np.array([outside], object), drawn)
    return BeyondGrid(shapely.area(pieces.shapes) / 1e6, pieces.zone_numbers)
