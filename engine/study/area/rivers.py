"""The bureau's rivers, as the cells of the grid into which they are burnt."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio.features import rasterize

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import reprojected
from engine.inputs.maps.vector_layers import read_layers
from engine.project.input_schema import PolygonInput
from engine.study.common.files import no_overlap_error
from engine.study.common.workspace import Workspace

_WIDEST_GAP_M = 1000
_AHEAD = 0.8  # the cosine of the angle within which a line points at another


@dataclass(frozen=True)
class Rivers:
    """Lines, or polygons of their water, in the grid's coordinate system."""

    file: str
    shapes: Array
    key: Hashable

    def cells(self, grid: Grid) -> Array:
        """Of the flat, bordered grid: every cell that a river touches, so that no line has a gap."""
        drawn = rasterize(
            self.shapes,
            grid.whole.shape,
            transform=grid.transform(grid.whole),
            all_touched=True,
            dtype="uint8",
        )
        rows, cols = np.nonzero(drawn)
        return (rows + 1) * (grid.cols + 2) + cols + 1


def read_rivers(spec: PolygonInput, grid: Grid, workspace: Workspace) -> Rivers:
    files = workspace.files
    entries = files.entries(spec.path)
    name = listed((path.name for path in entries.values()), 3)
    layers = read_layers(
        entries, spec, "LineString|Polygon", spec.encoding, files.first_extent, workspace.problems
    )
    shapes = []
    for layer in layers:
        own = layer.features.geometries
        if layer.extent is None or not (shapely.get_dimensions(own) > 0).any():
            message = tr("{file} holds no lines.", file=layer.member.name)
            raise InputError("no_lines", message, tr("Check that it is the right file."))
        files.compare_with_first_map(layer.member.name, layer.extent)
        around = shapely.box(*grid.extent().bounds_in(layer.extent.crs))
        near = own[
            (shapely.get_dimensions(own) > 0) & shapely.intersects(shapely.envelope(own), around)
        ]
        shapes.append(reprojected(near, layer.extent, grid.crs))
    merged = np.concatenate(shapes)
    if not shapely.intersects(merged, shapely.box(*grid.extent().bounds)).any():
        raise no_overlap_error(tr("{file} has no data anywhere in the study area.", file=name))
    _warn_of_gaps(merged, name, grid, workspace.problems)
    return Rivers(name, merged, tuple(layer.key for layer in layers))


def _warn_of_gaps(shapes: Array, file: str, grid: Grid, problems: Problems) -> None:
    """A line that breaks off at a dam or a lake drains its upper part by some other way."""
    lines = shapely.get_parts(shapes[shapely.get_dimensions(shapes) == 1])
    owners = np.tile(np.arange(len(lines)), 2)
    ends = np.concatenate([shapely.get_point(lines, end) for end in (0, -1)])
    everything = np.concatenate([lines, shapes[shapely.get_dimensions(shapes) == 2]])
    end, touched = shapely.STRtree(everything).query(ends, "dwithin", distance=grid.cell_m)
    is_loose = shapely.intersects(ends, shapely.box(*grid.extent().bounds))
    is_loose[end[touched != owners[end]]] = False
    # Two sources may lie close together, but they do not point at each other.
    behind = np.concatenate([shapely.get_point(lines, end) for end in (1, -2)])
    tips, backs = (shapely.get_coordinates(each[is_loose]) for each in (ends, behind))
    one, other = shapely.STRtree(ends[is_loose]).query(
        ends[is_loose], "dwithin", distance=_WIDEST_GAP_M
    )
    across, ahead = tips[other] - tips[one], tips - backs

    def points_along(directions: Array) -> Array:
        lengths = np.hypot(*directions.T) * np.hypot(*across.T)
        return np.sum(directions * across, axis=1) > _AHEAD * lengths

    if gaps := np.flatnonzero(
        (one < other) & points_along(ahead[one]) & points_along(-ahead[other])
    ).tolist():
        x, y = tips[one[gaps[0]]]
        message = tr(
            "The lines of {file} break off at {count} place(s), such as {x:.0f}, {y:.0f}. The water "
            "above a gap may leave by another way.",
            file=file,
            count=len(gaps),
            x=x,
            y=y,
        )
        problems.warn(
            "river_gaps", message, tr("Draw the rivers through dams, lakes and culverts.")
        )
