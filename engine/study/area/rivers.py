"""The bureau's rivers, as the cells of the grid into which they are burnt."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio.features import rasterize

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import reprojected
from engine.inputs.maps.vector_layers import read_layers
from engine.project.input_schema import PolygonInput
from engine.study.common.files import no_overlap_error
from engine.study.common.workspace import Workspace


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
    return Rivers(name, merged, tuple(layer.key for layer in layers))
