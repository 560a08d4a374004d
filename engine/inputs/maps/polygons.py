"""Polygons made fit for use: valid, named, without overlaps, and laid on the grid."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.aligned_raster import FILL_REACH, fill_gaps
from engine.inputs.maps.crs import DEGREES, Extent, parse, transform
from engine.inputs.maps.features import AttributeTable
from engine.inputs.maps.grid import Grid, TiledLayer, Window
from engine.inputs.maps.rasterise import Outlines
from engine.inputs.text.values import CellValue, name_text

_POLYGON = shapely.GeometryType.POLYGON
_MULTIPOLYGON = shapely.GeometryType.MULTIPOLYGON
_SAMPLED_POINTS = 400
_DEDUCTED = re.compile("KC|扣除", re.IGNORECASE)  # the land survey's code of a parcel's ridges
_INTERIORS_MEET = "T********"  # in the notation of DE-9IM
# Usual names of attribute fields, the likeliest first.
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
    """A layer of valid polygons with their attributes, in the file's coordinate system."""

    file: str
    key: Hashable  # for the cache
    extent: Extent
    shapes: Array
    fields: AttributeTable
    lacking: Mapping[str, list[str]] | None = None  # by field, the merged files that have none

    def in_crs(self, crs: str) -> Array:
        """The shapes in another coordinate system."""
        moved = reprojected(self.shapes, self.extent, crs)
        return moved if moved is self.shapes else repaired(moved)

    def named(self, file: str) -> "Polygons":
        return replace(self, file=file)

    def near(self, extent: Extent) -> "Polygons":
        """Leaves out the features far from the extent, which its projection might not hold."""
        west, south, east, north = extent.bounds_in(DEGREES)
        around = Extent(
            DEGREES, (west - 0.1, max(south - 0.1, -90), east + 0.1, min(north + 0.1, 90))
        )
        keep = shapely.intersects(
            shapely.envelope(self.shapes), shapely.box(*around.bounds_in(self.extent.crs))
        )
        return self.only(keep)

    def cut_down(self, keep: Array, choice: Hashable) -> "Polygons":
        """As `only`, but as a layer of its own, with its own extent and key."""
        kept = self.only(keep)
        west, south, east, north = shapely.total_bounds(kept.shapes).tolist()
        extent = Extent(self.extent.crs, (west, south, east, north))
        return replace(kept, key=(self.key, choice), extent=extent)

    def only(self, keep: Array) -> "Polygons":
        """The same layer with only the features for which `keep` is true."""
        fields = {
            name: [cell for cell, kept in zip(cells, keep, strict=True) if kept]
            for name, cells in self.fields.items()
        }
        return replace(self, shapes=self.shapes[keep], fields=fields)

    def field(
        self, stated: str | None, key: str, patterns: Sequence[str], problems: Problems
    ) -> list[CellValue] | None:
        """The values of the stated field, or else of the likeliest; None if no field is filled.

        `key` is the project key that states the field.
        """
        name = likeliest_field(self.fields, patterns)
        if stated:
            name = next((each for each in self.fields if each.lower() == stated.lower()), None)
            if name is None:
                raise missing_field_error(self.file, stated, list(self.fields), key, problems)
        elif name is None:
            return None
        else:
            if patterns is CODE_FIELDS and (rivals := _rival_fields(self.fields, name)):
                message = tr(
                    "{file} has different codes in the fields {names}. Which are meant?",
                    file=self.file,
                    names=listed([name, *rivals]),
                )
                fixes = (
                    problems.fix(tr("Use {name}", name=each), {(key,): each})
                    for each in (name, *rivals)
                )
                raise InputError("ambiguous_column", message, "", *fixes)
            message = tr("{file} is read by its field {field}.", file=self.file, field=name)
            problems.info("field_guessed", message)
        return self._in_every_file(name, patterns[0])

    def _in_every_file(self, name: str, same_meaning: str) -> list[CellValue]:
        """One office calls the field DLBM, and the next 地类编码."""
        lacking = self.lacking or {}
        cells, without = self.fields[name], set(lacking.get(name, ()))
        for other in self.fields:
            if without and all(re.fullmatch(same_meaning, each.lower()) for each in (name, other)):
                pairs = zip(cells, self.fields[other], strict=True)
                cells = [theirs if own is None else own for own, theirs in pairs]
                without &= set(lacking.get(other, ()))
        if without:
            message = tr("{file} has no field {field}.", file=listed(sorted(without)), field=name)
            raise InputError(
                "missing_field", message, tr("Files that are merged need the same field.")
            )
        return cells


def missing_field_error(
    file: str, field: str, fields: Sequence[str], key: str, problems: Problems
) -> InputError:
    """`key` is the project key that states the field."""
    message = tr("{file} has no field {field}.", file=file, field=field)
    mend = tr("Choose from: {options}.", options=listed(fields, 30))
    fixes = [problems.fix(tr("Use {name}", name=name), {(key,): name}) for name in fields[:8]]
    return InputError("missing_field", message, mend, *fixes)


def likeliest_field(fields: AttributeTable, patterns: Sequence[str]) -> str | None:
    """The filled field that best fits the patterns. For names, Chinese text comes first."""
    samples = {name: [name_text(cell) for cell in cells[:200]] for name, cells in fields.items()}
    candidates = [name for name, texts in samples.items() if any(texts)]
    chinese = [name for name in candidates if not "".join(samples[name]).isascii()]
    if patterns is NAME_FIELDS and chinese:
        candidates = chinese
        # Of the fields 省, 县 and 乡, only the last tells the zones apart.
        varying = [name for name in chinese if len(set(samples[name])) > 1]
        patterns = (*patterns, *(re.escape(name.lower()) for name in varying))
    for pattern in (*patterns, ".*"):
        for name in candidates:
            if re.fullmatch(pattern, name.lower()):
                return name
    return None


def _rival_fields(fields: AttributeTable, chosen: str) -> list[str]:
    """Fields that are named alike and have the same kind of codes, as before and after a change."""
    own = set(fields[chosen]) - {None, ""}

    def lengths(codes: Iterable[CellValue]) -> set[int]:
        return {len(name_text(code)) for code in set(codes) if code}

    def is_rival(name: str, cells: list[CellValue]) -> bool:
        names = SequenceMatcher(None, chosen.lower(), name.lower())
        if names.find_longest_match().size < (3 if chosen.isascii() else 2) or _DEDUCTED.match(
            name
        ):
            return False
        shares_codes = len(own.intersection(cells)) >= max(len(own) / 2, 2)
        is_twin = names.ratio() > 0.7 and bool(lengths(own) & lengths(cells))
        pairs = zip(fields[chosen], cells, strict=True)
        return (shares_codes or is_twin) and any(
            one != other for one, other in pairs if one and other
        )

    return [name for name, cells in fields.items() if is_rival(name, cells)]


def repaired(shapes: Array) -> Array:
    """A copy of the shapes, made valid, with only the parts that have area."""
    shapes = shapes.copy()
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return polygon_parts(shapes)


def polygon_parts(shapes: Array) -> Array:
    """Drops the lines and points from each shape, in place. What is left may be empty."""
    is_polygonal = np.isin(shapely.get_type_id(shapes), (_POLYGON, _MULTIPOLYGON))
    for n in np.flatnonzero(~is_polygonal):
        parts = shapely.get_parts(shapely.get_parts(shapes[n]))
        polygons = parts[shapely.get_type_id(parts) == _POLYGON]
        shapes[n] = shapely.union_all([shapely.Polygon(), *polygons])
    return shapes


def reprojected(shapes: Array, extent: Extent, crs: str) -> Array:
    """Shapes that lie in `extent`, in another coordinate system; the same array if that moves none."""
    if extent.is_unmoved_in(crs):
        return shapes
    # Long straight edges bend in another projection.
    dense = shapely.segmentize(shapes, 0.01 if parse(extent.crs).is_geographic else 1000.0)
    return np.asarray(
        shapely.transform(
            dense, lambda xy: np.column_stack(transform(extent.crs, crs, xy[:, 0], xy[:, 1]))
        )
    )


def dissolved(names: Sequence[str], shapes: Array) -> tuple[list[str], Array]:
    """Merges the features of each name into one shape. Gives the names and their shapes."""
    groups: dict[str, list[shapely.Geometry]] = {}
    for name, shape in zip(names, shapes, strict=True):
        groups.setdefault(name, []).append(shape)
    merged = np.empty(len(groups), object)
    merged[:] = [
        parts[0] if len(parts) == 1 else shapely.union_all(parts) for parts in groups.values()
    ]
    return list(groups), merged


def without_overlaps(shapes: Array) -> tuple[Array, float]:
    """Gives shared land to the smaller polygon. Returns the shapes and the area that was shared."""
    areas = shapely.area(shapes)
    first, second = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    is_tie = areas[first] == areas[second]
    first_is_larger = (areas[first] > areas[second]) | (is_tie & (first > second))
    larger, smaller = first[first_is_larger], second[first_is_larger]
    overlap = shapely.relate_pattern(shapes[larger], shapes[smaller], _INTERIORS_MEET)
    result = shapes.copy()
    for loser, winner in zip(larger[overlap], smaller[overlap], strict=True):
        result[loser] = shapely.difference(result[loser], shapes[winner])
    result = polygon_parts(result)
    return result, float(areas.sum() - shapely.area(result).sum())


class PolygonLayer(TiledLayer):
    """Polygons on the grid. Each cell holds the number of the polygon around its centre, or 0."""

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
        order = np.argsort(
            -shapely.area(shapes), kind="stable"
        )  # small ones are drawn last, on top
        self._shapes = shapes[order]
        self._tree = shapely.STRtree(self._shapes)
        self._numbers = np.r_[0, numbers[order]].astype(np.min_scalar_type(numbers.max(initial=1)))
        self._fill = fill

    def make_tile(self, tile: Window) -> Array:
        if not self._fill:
            return self._drawn(tile)
        wider = tile.with_margin(FILL_REACH)
        drawn = self._drawn(wider)
        return fill_gaps(drawn, drawn == 0)[tile.within(wider)].copy()

    def filled_in(self, tile: Window) -> Array | None:
        """Which of the tile's cells took their number from a neighbour; None if none can have."""
        if not self._fill:
            return None
        return (self._drawn(tile) == 0) & (self.read(tile) > 0)

    def disputed_share(self) -> float:
        """Roughly, the share of their land that lies in polygons of several numbers."""
        west, south, east, north = self.grid.extent().bounds
        places = np.random.default_rng(0).uniform(
            (west, south), (east, north), (_SAMPLED_POINTS, 2)
        )
        points, shapes = self._tree.query(shapely.points(places), predicate="within")
        numbers = self._numbers[shapes + 1]
        points = np.unique(np.array([points, numbers])[:, numbers > 0], axis=1)[0]
        counts = np.unique(points, return_counts=True)[1]
        return float(np.mean(counts > 1)) if counts.size else 0.0

    @cached_property
    def _outlines(self) -> Outlines:
        return Outlines(self._shapes, self.grid)

    def _drawn(self, window: Window) -> Array:
        near = np.sort(self._tree.query(shapely.box(*self.grid.extent(window).bounds)))
        return self._numbers.take(self._outlines.drawn(near, window))
