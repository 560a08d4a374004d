"""Polygons made fit for use: valid, named, without overlaps, and laid on the grid."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.archives import signature
from engine.inputs.maps.aligned_raster import FILL_REACH, fill_gaps
from engine.inputs.maps.crs import DEGREES, Extent, parse, settle_crs, transform
from engine.inputs.maps.features import read_features
from engine.inputs.maps.grid import Grid, TiledLayer, Window
from engine.inputs.maps.rasterise import Outlines
from engine.inputs.text.values import name_text
from engine.project.input_schema import Located

_POLYGON = shapely.GeometryType.POLYGON
NAME_FIELDS = (
    r"xzqmc|xzmc|zldwmc|乡镇(名称?)?|镇名|名称|name|cn_?name",
    r".*(名称?|name|mc)",
    r"subbasin|.*id|.*code",
)
CODE_FIELDS = (
    r"dlbm|地类编码|mu_global|代码|编码|code",
    r"gridcode|value|.*(编码|代码|code)",
    r"dlmc|.*名称|name|.*类型?",
)


@dataclass(frozen=True)
class Polygons:
    file: str
    key: Hashable
    extent: Extent
    shapes: Array
    fields: dict[str, list[Any]]

    def in_crs(self, crs: str) -> Array:
        source = self.extent.crs
        if self.extent.is_unmoved_in(crs):
            return self.shapes
        # Long straight edges bend in another projection.
        shapes = shapely.segmentize(self.shapes, 0.01 if parse(source).is_geographic else 1000.0)
        moved = shapely.transform(
            shapes, lambda xy: np.column_stack(transform(source, crs, xy[:, 0], xy[:, 1]))
        )
        return repaired(moved)

    def near(self, extent: Extent) -> "Polygons":
        """Without features far from the extent, which its projection might not hold."""
        west, south, east, north = extent.bounds_in(DEGREES)
        around = Extent(
            DEGREES, (west - 0.1, max(south - 0.1, -90), east + 0.1, min(north + 0.1, 90))
        )
        keep = shapely.intersects(
            shapely.envelope(self.shapes), shapely.box(*around.bounds_in(self.extent.crs))
        )
        return self.only(keep)

    def only(self, keep: Array) -> "Polygons":
        fields = {
            name: [cell for cell, kept in zip(cells, keep, strict=True) if kept]
            for name, cells in self.fields.items()
        }
        return replace(self, shapes=self.shapes[keep], fields=fields)

    def field(
        self, stated: str | None, key: str, patterns: Sequence[str], problems: Problems
    ) -> list[Any] | None:
        """The stated field; else the likeliest, with a notice; None if there is no field at all."""
        by_name = {name.lower(): name for name in self.fields}
        name = by_name.get(stated.lower()) if stated else likeliest_field(self.fields, patterns)
        fixes = [
            problems.fix(tr("Use {name}", name=other), {(key,): other})
            for other in list(self.fields)[:8]
        ]
        if stated and name is None:
            message = tr("{file} has no field {field}.", file=self.file, field=stated)
            raise InputError(
                "missing_field",
                message,
                tr("Choose from: {options}.", options=listed(self.fields, 30)),
                *fixes,
            )
        if name is not None and not stated:
            problems.info(
                "field_guessed",
                tr("{file} is read by its field {field}.", file=self.file, field=name),
            )
        return None if name is None else self.fields[name]


def likeliest_field(fields: dict[str, list[Any]], patterns: Sequence[str]) -> str | None:
    filled = [name for name, cells in fields.items() if any(map(name_text, cells[:200]))]
    chinese = [
        name for name in filled if any(not name_text(cell).isascii() for cell in fields[name][:200])
    ]
    pools = (chinese, filled) if patterns is NAME_FIELDS else (filled,)
    for pool in pools:
        for pattern in (*patterns, ".*"):
            for name in pool:
                if re.fullmatch(pattern, name.lower()):
                    return name
    return None


def repaired(shapes: Array) -> Array:
    """Valid, and only the parts that have area."""
    shapes = shapes.copy()
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return areal(shapes)


def areal(shapes: Array) -> Array:
    for n in np.flatnonzero(
        ~np.isin(shapely.get_type_id(shapes), (_POLYGON, shapely.GeometryType.MULTIPOLYGON))
    ):
        parts = shapely.get_parts(shapely.get_parts(shapes[n]))
        shapes[n] = shapely.union_all(
            [shapely.Polygon(), *parts[shapely.get_type_id(parts) == _POLYGON]]
        )
    return shapes


def read_polygons(
    path: Path, spec: Located, encoding: str | None, near: Extent | None, problems: Problems
) -> Polygons:
    features = read_features(path, spec.layer, encoding, problems, "Polygon")
    shapes = features.geometries
    broken = (
        int(np.sum(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes))) if len(shapes) else 0
    )
    shapes = (repaired if broken else areal)(shapes.copy()) if len(shapes) else shapes
    keep = shapely.area(shapes) > 0 if len(shapes) else np.zeros(0, bool)
    if not keep.any():
        message = tr("{file} holds no polygons.", file=path.name)
        raise InputError(
            "no_polygons", message, tr("Lines and points have no area: choose a polygon layer.")
        )
    if broken:
        problems.info(
            "repaired",
            tr("{file}: {count} invalid polygon(s) were repaired.", file=path.name, count=broken),
        )
    if not keep.all():
        problems.warn(
            "no_area",
            tr(
                "{file}: {count} feature(s) without an area are left out.",
                file=path.name,
                count=int((~keep).sum()),
            ),
        )
    west, south, east, north = shapely.total_bounds(shapes[keep]).tolist()
    bounds = (west, south, east, north)
    # GeoJSON is in degrees by its standard, whatever numbers it holds.
    crs = settle_crs(path.name, features.crs, spec.crs, bounds, near, problems)
    key = (signature(path), spec.layer, encoding, crs)
    return Polygons(path.name, key, Extent(crs, bounds), shapes, features.fields).only(keep)


def dissolved(names: Sequence[str], shapes: Array) -> tuple[list[str], Array]:
    """Features of one name are one zone."""
    groups: dict[str, list[Any]] = {}
    for name, shape in zip(names, shapes, strict=True):
        groups.setdefault(name, []).append(shape)
    merged = np.empty(len(groups), object)
    merged[:] = [
        parts[0] if len(parts) == 1 else shapely.union_all(parts) for parts in groups.values()
    ]
    return list(groups), merged


def without_overlaps(shapes: Array) -> tuple[Array, float]:
    """Shared land goes to the smaller polygon. Also gives the area that was shared."""
    areas, result = shapely.area(shapes), shapes.copy()
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    larger = (areas[first] > areas[second]) | ((areas[first] == areas[second]) & (first > second))
    first, second = first[larger], second[larger]
    shared = shapely.relate_pattern(shapes[first], shapes[second], "T********")
    for loser, winner in zip(first[shared], second[shared], strict=True):
        result[loser] = shapely.difference(result[loser], shapes[winner])
    return areal(result), float(areas.sum() - shapely.area(result).sum())


class PolygonLayer(TiledLayer):
    """Each cell holds the number of the polygon around its centre, or 0."""

    def __init__(
        self,
        shapes: Array,
        numbers: Array,
        grid: Grid,
        cache: Cache | None,
        key: Hashable,
        fill: bool = False,
    ) -> None:
        super().__init__(grid, cache, (key, fill))
        order = np.argsort(-shapely.area(shapes), kind="stable")  # the small over the large
        self._shapes, self._tree = shapes[order], shapely.STRtree(shapes[order])
        self._numbers = np.r_[0, numbers[order]].astype(np.min_scalar_type(numbers.max(initial=1)))
        self._fill = fill

    def make_tile(self, tile: Window) -> Array:
        if not self._fill:
            return self._drawn(tile)
        wider = tile.grown(FILL_REACH)
        drawn = self._drawn(wider)
        return fill_gaps(drawn, drawn == 0)[tile.within(wider)].copy()

    def filled_in(self, tile: Window) -> Array | None:
        return (self._drawn(tile) == 0) & (self.read(tile) > 0) if self._fill else None

    @cached_property
    def _outlines(self) -> Outlines:
        return Outlines(self._shapes, self.grid)

    def _drawn(self, window: Window) -> Array:
        near = np.sort(self._tree.query(shapely.box(*self.grid.extent(window).bounds)))
        return self._numbers.take(self._outlines.drawn(near, window))
