"""Where a measure applies: its zones, its slopes, its distance to a stream, and its polygon."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.decisions.land_and_sources import require_known
from engine.decisions.measures import SpatialMeasure
from engine.inputs.maps.crs import DEGREES, transform
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import PolygonLayer, repaired
from engine.study.area.study_area import StudyArea
from engine.study.common.cells import Cells, Field, constant, looked_up
from engine.study.terrain import Dem, Relief


def layer_of(measure: SpatialMeasure, area: StudyArea) -> str | None:
    """The measure's own layer; else the first that has all its zones, trying the main one first."""
    main = area.main_layer(measure.layer, ("layer",))
    if measure.layer or main is None:
        return main
    for layer in (main, *area.zone_layers()):
        if set(measure.zones) <= set(area.zones(layer).names):
            return layer
    return main


def in_zones(measure: SpatialMeasure, area: StudyArea) -> Field:
    """True in the measure's zones; everywhere, if it names none."""
    layer = layer_of(measure, area)
    if not measure.zones:
        return constant(True)
    names = area.zone_names(layer)
    require_known(measure.zones, lambda name: name in names, names)
    assert layer is not None
    return looked_up(
        area.zones(layer).index, [name in measure.zones for name in names], bool, False
    )


def cell_conditions(measure: SpatialMeasure, area: StudyArea, dem: Dem) -> list[Field]:
    """The measure's conditions that cut across zones and land classes, as true-or-false fields."""
    conditions = []
    if measure.min_slope_deg is not None or measure.max_slope_deg is not None:
        conditions.append(_on_slopes(measure.min_slope_deg or 0, measure.max_slope_deg or 90, dem))
    if measure.max_stream_m:
        conditions.append(_near_streams(measure.max_stream_m, dem.relief()))
    if measure.polygon:
        conditions.append(_in_polygon(measure.polygon, area.grid()))
    return conditions


def _on_slopes(least_deg: float, below_deg: float, dem: Dem) -> Field:
    if least_deg >= below_deg:
        raise InputError("bad_value", tr("The least value must be below the greatest."))
    slope_deg = dem.relief().slope_deg
    return lambda cells: (cells[slope_deg] >= least_deg) & (cells[slope_deg] < below_deg)


def _near_streams(distance_m: float, relief: Relief) -> Field:
    """The distance is measured in a straight line, from cell centre to cell centre."""
    from scipy import ndimage  # slow to import, and seldom needed

    is_stream, domain = relief.is_stream, relief.domain
    distance_cells = distance_m / relief.cell_m * (1 + 1e-9)

    def is_near(cells: Cells) -> Array:
        around = cells.window.with_margin(math.floor(distance_cells)).intersection(
            domain.grid.whole
        )
        around = around or cells.window
        streams = domain.cells(around)[is_stream]
        if not streams.any():
            return np.zeros(cells.shape, bool)
        return (
            ndimage.distance_transform_edt(~streams)[cells.window.within(around)] <= distance_cells
        )

    return is_near


def _in_polygon(corners_deg: Sequence[tuple[float, float]], grid: Grid) -> Field:
    shapes = np.array([shapely.Polygon()])
    if len(corners_deg) > 2:
        corners = np.column_stack(transform(DEGREES, grid.crs, *np.transpose(corners_deg)))
        if np.isfinite(corners).all():
            shapes = repaired(np.array([shapely.Polygon(corners)]))
    if not shapely.intersection(shapes[0], shapely.box(*grid.extent().bounds)).area:
        message = tr("The polygon holds none of the study area.")
        raise InputError("no_overlap", message, tr("Draw it again on the map."))
    drawn = PolygonLayer(shapes, np.ones(1, int), grid, None, None)
    return lambda cells: drawn.read(cells.window) > 0
