"""Writes zones.gpkg: each zone layer with its results, and the streams."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.publishing.patience import patiently
from engine.inputs.maps.vector_library import vector_library
from engine.results.reader import ZONES_FILE
from engine.study.area.grid_plan import GridPlan
from engine.study.area.study_area import StudyArea
from engine.study.area.zones import Zones
from engine.study.terrain import Dem
from engine.summary import Quantities, Summary, VectorRecord

_STREAMS_TABLE = "streams"


def write_vectors(
    folder: Path, summary: Summary, area: StudyArea, dem: Dem, grid_plan: GridPlan
) -> VectorRecord:
    """Returns the name of each table that was written. Without any polygons, there is no file."""
    path, crs = folder / ZONES_FILE, area.domain().crs
    written = VectorRecord(zones={}, streams=None)
    if crs is None:
        return written
    for layer, zones in area.zone_layers().items():
        shapes, fields = _zone_features(zones, summary.zones[layer])
        if len(shapes):
            table = written.zones[layer] = _table_name(layer, written.zones.values())
            _write_table(path, table, "MultiPolygon", shapes, fields, crs)
    if dem.is_given and dem.relief().terrain.is_routed:
        lines, upslope_km2 = dem.relief().stream_lines()
        if boundary := grid_plan.boundary():
            lines, upslope_km2 = _clipped(lines, upslope_km2, boundary.in_crs(crs))
        if len(lines):
            written.streams = _STREAMS_TABLE
            _write_table(
                path, _STREAMS_TABLE, "LineString", lines, {"upslope_km2": upslope_km2}, crs
            )
    return written


def _zone_features(zones: Zones, results: dict[str, Quantities]) -> tuple[Array, dict[str, Array]]:
    """The polygons of the zones that have results, and their attribute fields."""
    shapes = zones.polygons()
    if shapes is None:
        return np.empty(0, object), {}
    positions = [
        position for position, name in enumerate(zones.names[: len(shapes)]) if name in results
    ]
    names = [zones.names[position] for position in positions]
    fields = {"name": np.array(names, object)}
    for key in dict.fromkeys(key for name in names for key in results[name]):
        fields[key] = np.array([results[name].get(key, np.nan) for name in names])
    return shapes[positions], fields


def _table_name(layer: str, earlier_tables: Collection[str]) -> str:
    """The layer's own name, if a GeoPackage allows it and it is still free."""
    taken = {_STREAMS_TABLE, *(name.lower() for name in earlier_tables)}
    is_reserved = layer.lower().startswith(("gpkg", "sqlite", "rtree"))
    if layer.isidentifier() and layer.lower() not in taken and not is_reserved:
        return layer
    return f"zones_{len(taken)}"


def _clipped(lines: Array, upslope_km2: Array, boundary: Array) -> tuple[Array, Array]:
    """The parts of the streams that lie in the study area."""
    study_area = shapely.union_all(boundary)
    shapely.prepare(study_area)
    crossing, lines = ~shapely.contains(study_area, lines), lines.copy()
    lines[crossing] = shapely.intersection(lines[crossing], study_area)
    parts, line_of_part = shapely.get_parts(lines, return_index=True)
    has_length = shapely.length(parts) > 0
    return parts[has_length], upslope_km2[line_of_part[has_length]]


def _write_table(
    path: Path, table: str, geometry_type: str, shapes: Array, fields: dict[str, Array], crs: str
) -> None:
    patiently(
        vector_library().raw.write,
        str(path),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        layer=table,
        driver="GPKG",
        geometry_type=geometry_type,
        crs=crs,
        promote_to_multi=geometry_type.startswith("Multi"),
        dataset_options={"VERSION": "1.2"},  # the newest that ArcGIS 10 reads
    )
