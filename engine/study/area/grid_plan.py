"""Chooses the grid, from the project's leading map and the boundary of its study area."""

from collections.abc import Iterator

import numpy as np

from engine.core.cache import Cache
from engine.core.problems import AlreadyReportedError, MissingInputError, ProblemsError
from engine.core.settings_check import fields_of
from engine.inputs.maps.grid import Grid, plan_grid
from engine.inputs.maps.polygons import PolygonLayer, Polygons
from engine.inputs.maps.raster_source import RasterFiles, RasterSource
from engine.project.input_schema import BoundaryInput, RasterInput, input_title
from engine.project.schema import ProjectSettings
from engine.study.area.boundary_parts import meant_parts
from engine.study.common.files import Files


class GridPlan:
    """The grid and what decides it. A `given_grid` is used as it is, for a second year's data."""

    def __init__(
        self, settings: ProjectSettings, files: Files, has_maps: bool, given_grid: Grid | None
    ) -> None:
        self._settings, self._files, self._given_grid = settings, files, given_grid
        self.has_maps = has_maps
        # Without a boundary, this zone layer bounds the study area.
        self.bounding_layer = next(
            (name for name, spec in settings.zones.items() if spec.delineate != "threshold"), None
        )

    def require_maps(self) -> None:
        if not self.has_maps:
            raise MissingInputError("dem", input_title("dem"))

    def grid(self) -> Grid:
        self.require_maps()
        return self._given_grid or self._files.once("grid", "grid", self._planned_grid)

    def _planned_grid(self) -> Grid:
        leading = self.leading_map()
        boundary = self.boundary()
        # Water is routed over the whole DEM. Other maps are needed only in the study area.
        focus = boundary.extent if boundary and not self._settings.inputs.dem else None
        cell = leading.cell if isinstance(leading, RasterSource) else None
        return plan_grid(leading.extent, cell, self._settings.grid, focus)

    def boundary(self) -> Polygons | None:
        """The polygons of the study area; None if it has none, or if they cannot be read."""
        spec, layer = self._settings.inputs.boundary, self.bounding_layer
        try:
            if spec:
                return self._files.once("inputs.boundary", "parts", lambda: self._boundary(spec))
            if not layer or self._settings.zones[layer].delineate:
                return None
            zone_map = self._files.zone_map(layer, self._settings.zones[layer])
        except ProblemsError:
            return None
        return zone_map if isinstance(zone_map, Polygons) else None

    def _boundary(self, spec: BoundaryInput) -> Polygons:
        polygons = self._files.polygons("inputs.boundary", spec, spec.path, spec.encoding)
        return meant_parts(polygons, spec, self._files.problems)

    def leading_map(self) -> RasterFiles | Polygons:
        """The map that sets the grid: the DEM, else land use, else a factor's raster, else soil.

        One that cannot be read is passed over, so that the other inputs are still checked.
        """
        for subject, spec in self._maps_in_order():
            try:
                return self._files.map(subject, spec, getattr(spec, "encoding", None))
            except (ProblemsError, ValueError):
                continue
        raise AlreadyReportedError

    def _maps_in_order(self) -> Iterator[tuple[str, RasterInput]]:
        inputs = self._settings.inputs
        if inputs.dem:
            yield "inputs.dem", inputs.dem
        if inputs.landuse:
            yield "inputs.landuse", inputs.landuse
        for factor, choice in self._settings.erosion or ():
            if isinstance(choice, dict) and choice.get("method") == "raster":
                of_file = {key: choice[key] for key in fields_of(RasterInput) if key in choice}
                try:
                    spec = RasterInput(**of_file)
                except ValueError:  # reported when the factor's method is read
                    continue
                yield f"erosion.{factor}", spec
        if inputs.soil:
            yield "inputs.soil", inputs.soil


def polygon_mask(polygons: Polygons, grid: Grid, cache: Cache | None) -> PolygonLayer:
    """1 in the cells that the polygons cover, and 0 elsewhere."""
    shapes = polygons.in_crs(grid.crs)
    return PolygonLayer(shapes, np.ones(len(shapes), int), grid, cache, (polygons.key, "area"))
