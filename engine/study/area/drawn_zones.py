"""Zones from a map: polygons, or a raster of zone numbers."""

import re
from collections import Counter

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import in_chinese, listed, msg, tr
from engine.core.parallel import in_parallel
from engine.core.problems import Problems
from engine.core.quantity_keys import NO_ZONE
from engine.inputs.maps.attribute_table import VALUE
from engine.inputs.maps.code_raster import CodeRaster
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import (
    NAME_FIELDS,
    PolygonLayer,
    Polygons,
    dissolved,
    without_overlaps,
)
from engine.inputs.maps.raster_codes import raster_codes
from engine.inputs.maps.raster_source import RasterFiles, RasterSource
from engine.inputs.text.values import name_text
from engine.project.input_schema import ZoneLayer
from engine.study.area.zones import Zones, refuse_too_many_zones, zones_of_cells
from engine.study.common.tiles import require_fit
from engine.study.common.workspace import Workspace

_OFFICIAL_CODE = re.compile("xzqdm|zldwdm|adcode|pac|.*区划?(代|编)码", re.IGNORECASE)


def drawn_zones(name: str, spec: ZoneLayer, grid: Grid, workspace: Workspace) -> Zones:
    """The zones of a layer's file, on the grid."""
    source = workspace.files.zone_map(name, spec)
    if isinstance(source, RasterSource):
        return _zones_of_raster(source, spec, grid, workspace)
    names, shapes = named_shapes(source, spec, grid.crs, workspace.problems)
    numbers = np.arange(1, len(names) + 1)
    layer = PolygonLayer(shapes, numbers, grid, workspace.cache, (source.key, spec.name_field))
    return Zones(names, lambda cells: layer.read(cells.window), layer.key, shapes)


def named_shapes(
    polygons: Polygons, spec: ZoneLayer, crs: str, problems: Problems
) -> tuple[list[str], Array]:
    """The zones' names and shapes. Polygons of one name are merged, and overlaps are removed."""
    names = _polygon_names(polygons, spec, problems)
    refuse_too_many_zones(len(set(names)), polygons.file)
    distinct, shapes = dissolved(names, polygons.in_crs(crs))
    if len(distinct) < len(names):
        message = tr(
            "{file}: {features} polygons with {count} names; those of one name are one zone.",
            file=polygons.file,
            features=len(names),
            count=len(distinct),
        )
        problems.info("zones_joined", message)
        _warn_of_namesakes(polygons, names, problems)
    shapes, overlap_m2 = without_overlaps(shapes)
    if overlap_m2 > 1e-4 * shapely.area(shapes).sum():
        message = tr(
            "Zones in {file} overlap by {area:.3g} km², which counts once, for the smaller zone.",
            file=polygons.file,
            area=overlap_m2 / 1e6,
        )
        problems.warn("zones_overlap", message)
    return distinct, shapes


def _warn_of_namesakes(polygons: Polygons, names: list[str], problems: Problems) -> None:
    """Two villages may both be 新村, and only their official codes tell."""
    for field in filter(_OFFICIAL_CODE.fullmatch, polygons.fields):
        pairs = set(zip(names, map(name_text, polygons.fields[field]), strict=True))
        counts = Counter(name for name, code in pairs if code)
        namesakes = sorted(name for name, count in counts.items() if count > 1)
        if 0 < 2 * len(namesakes) <= len(counts):
            message = tr(
                "{file}: polygons named {names} have different codes in {field}, but count as one zone.",
                file=polygons.file,
                names=listed(namesakes),
                field=field,
            )
            fix = problems.fix(tr("Use {name}", name=field), {("name_field",): field})
            problems.warn("zones_joined", message, "", fix)
            return


def _polygon_names(polygons: Polygons, spec: ZoneLayer, problems: Problems) -> list[str]:
    cells = polygons.field(spec.name_field, "name_field", NAME_FIELDS, problems)
    names = [name_text(cell) for cell in cells] if cells else [""] * len(polygons.shapes)
    if not all(names) or NO_ZONE in names:
        message = tr(
            "{file}: {count} polygon(s) have no name, and are numbered.",
            file=polygons.file,
            count=names.count(""),
        )
        problems.warn("unnamed_zone", message, tr("Check the field with the name."))
    return [
        name if name and name != NO_ZONE else in_chinese(msg("Unnamed {n}")).format(n=number)
        for number, name in enumerate(names, 1)
    ]


def _zones_of_raster(
    source: RasterFiles, spec: ZoneLayer, grid: Grid, workspace: Workspace
) -> Zones:
    read = raster_codes(source, lambda code: False, workspace.problems, VALUE, spec.name_field)
    require_fit(source, read.decodings, workspace, are_classes=True)
    layer = CodeRaster(source, read, grid, workspace.cache)
    values_by_tile = in_parallel(
        lambda tile: np.unique(layer.read(tile)), grid.whole.blocks(), workspace.progress
    )
    values = np.setdiff1d(np.concatenate(values_by_tile), [0])
    refuse_too_many_zones(len(values), source.name)
    codes = [layer.code_of(value) for value in values.tolist()]
    name_of_value = [read.names.get(code, code) for code in codes]
    names = list(dict.fromkeys(name_of_value))
    zone_of_value = np.array([0, *(names.index(name) + 1 for name in name_of_value)], np.uint16)
    numbers = zone_of_value[np.searchsorted(values, layer.read(grid.whole), side="right")]
    return zones_of_cells(names, numbers, grid, layer.key)
