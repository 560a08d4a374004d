"""Lays a raster or polygons of codes on the grid, and measures the area of each code."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.limits import MAX_CLASSES
from engine.core.parallel import in_parallel
from engine.core.problems import InputError, Problems
from engine.inputs.maps.code_raster import CodeRaster
from engine.inputs.maps.grid import Window
from engine.inputs.maps.polygons import CODE_FIELDS, PolygonLayer, Polygons
from engine.inputs.maps.raster_codes import have_lost_their_zeros, raster_codes
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.tables.lookups.lookup_reader import Lookup
from engine.inputs.tables.lookups.lookup_rows import text_in
from engine.inputs.text.values import code_text, name_text
from engine.project.input_schema import ClassInput
from engine.study.common.cells import Field
from engine.study.common.filler import warn_of_filler
from engine.study.common.tiles import require_fit
from engine.study.maps.class_doubts import warn_of_blended_codes, warn_of_overlaps
from engine.study.maps.class_map import TERRACED, ClassMap, MapClass, table_rows
from engine.study.maps.coverage import CellCounts, MapTarget, report_coverage, total_counts

_LARGEST_TABLE = 1 << 20  # below this, cell values index a table; above, they are searched for


@dataclass(frozen=True)
class CodeMap:
    """A map's codes on the grid, before the lookup table gives them a meaning."""

    name: str  # landuse or soil
    file: str
    layer: CodeRaster | PolygonLayer  # a whole number for each cell; 0 is no data
    code_of: Callable[[int], str]
    own_names: dict[str, str]  # by code, from the file's own attributes
    skipped_count: int  # of codes; a map that is read with and without some is kept both ways


class _TileSurvey(NamedTuple):
    values: set[int]  # anywhere on the tile
    cells_inside: Counter[int]  # by value, within the study area
    counts: CellCounts


def read_codes(
    name: str,
    spec: ClassInput,
    target: MapTarget,
    is_known: Callable[[str], bool],
    *,
    fill_gaps: bool = False,
    nodata_codes: Sequence[str] = (),
) -> CodeMap:
    """Opens `inputs.NAME`. A code that `is_known` is never taken for filler around the rim."""
    workspace = target.workspace
    source = workspace.files.map(f"inputs.{name}", spec, spec.encoding)
    grid = target.area.grid()
    if isinstance(source, RasterSource):
        read = raster_codes(
            source, is_known, workspace.problems, spec.code_field, skipped=nodata_codes
        )
        warn_of_filler(source.name, read.fillers, workspace.problems)
        decodings = [each.without(*spec.nodata or ()) for each in read.decodings]
        require_fit(source, decodings, workspace, are_classes=True)
        warn_of_blended_codes(source.files[0], grid, workspace.problems)
        raster = CodeRaster(source, read, grid, workspace.cache, fill_gaps)
        return CodeMap(name, source.name, raster, raster.code_of, read.names, len(nodata_codes))
    polygons = source.near(grid.extent())
    codes, own_names = _polygon_codes(polygons, spec, is_known, workspace.problems)
    skipped = {"", *nodata_codes, *map(code_text, spec.nodata or [])}
    distinct = sorted(set(codes) - skipped)
    number_of = {code: number for number, code in enumerate(distinct, 1)}
    numbers = np.array([number_of.get(code, 0) for code in codes], int)
    cache_key = (source.key, spec.code_field, tuple(distinct))
    shapes = polygons.in_crs(grid.crs)
    layer = PolygonLayer(shapes, numbers, grid, workspace.cache, cache_key, fill_gaps)
    warn_of_overlaps(source.file, layer, workspace.problems)
    return CodeMap(
        name, source.file, layer, lambda number: distinct[number - 1], own_names, len(nodata_codes)
    )


def _polygon_codes(
    polygons: Polygons, spec: ClassInput, is_known: Callable[[str], bool], problems: Problems
) -> tuple[list[str], dict[str, str]]:
    """Each polygon's code, and the names that the land survey's field DLMC gives the codes."""
    cells = polygons.field(spec.code_field, "code_field", CODE_FIELDS, problems)
    if cells is None:
        message = tr(
            "{file} has no field with codes, or no polygon near the study area.", file=polygons.file
        )
        raise InputError("missing_field", message, tr("Check that it is the right file."))
    code_of_cell = {cell: code_text(cell) for cell in set(cells)}
    if have_lost_their_zeros(set(code_of_cell.values()), is_known):
        code_of_cell = {cell: code and code.zfill(4) for cell, code in code_of_cell.items()}
    codes = [code_of_cell[cell] for cell in cells]
    fields = {name.upper(): values for name, values in polygons.fields.items()}
    if "GDLX" in fields:  # the type of cropland, where TT is terraces
        codes = [
            code + TERRACED if cropland_type == "TT" else code
            for code, cropland_type in zip(codes, fields["GDLX"], strict=True)
        ]
    names = dict(zip(codes, fields.get("DLMC", ()), strict=False))
    return codes, {code: name_text(name) for code, name in names.items() if name}


def measure_classes(
    codes: CodeMap, lookup: Lookup, target: MapTarget, cells_beyond_grid: int = 0
) -> ClassMap:
    """Gives each code its rows, name and area, and reports the map's gaps.

    Of the map that sets the grid, the study area beyond the grid is a gap too.
    """
    tiles = _surveyed_tiles(codes, target)
    cell_km2 = target.area.grid().cell_km2
    beyond = CellCounts(needed=cells_beyond_grid, gaps=cells_beyond_grid)
    counts = total_counts([*(tile.counts for tile in tiles), beyond])
    report_coverage(codes.file, counts, cell_km2, target.workspace)

    cells_inside: Counter[int] = sum((tile.cells_inside for tile in tiles), Counter())
    values = sorted({value for tile in tiles for value in tile.values} - {0})
    classes = []
    for value in values:
        code = codes.code_of(value)
        rows = table_rows(lookup, code)
        listed_name = text_in(rows[0], "name") if rows else None
        name = listed_name or codes.own_names.get(code, code)
        classes.append(MapClass(code, name, cells_inside[value] * cell_km2, rows))
    index = _class_numbers(codes.layer, values)
    return ClassMap(codes.name, codes.file, classes, index, lookup, codes.layer.key)


def _surveyed_tiles(codes: CodeMap, target: MapTarget) -> list[_TileSurvey]:
    domain, needed_cells, layer = target.area.grid_domain(), target.needed(), codes.layer

    def survey(tile: Window) -> _TileSurvey:
        cells, values = domain.cells(tile), layer.read(tile)
        inside = cells[domain.inside]
        anywhere = _cells_by_value(values)
        if len(anywhere) > MAX_CLASSES:
            message = tr(
                "{file} holds more than {limit:,} different codes.",
                file=codes.file,
                limit=MAX_CLASSES,
            )
            raise InputError("not_classes", message, tr("Check that it is the right file."))
        within = anywhere if inside.all() else _cells_by_value(values[inside])
        filled, needed = layer.filled_in(tile), cells[needed_cells.field]
        counts = CellCounts(
            with_data=within.total() - within[0],
            needed=np.count_nonzero(needed),
            gaps=np.count_nonzero(needed & (values == 0)) if within[0] else 0,
            filled=0 if filled is None else np.count_nonzero(filled & needed),
        )
        return _TileSurvey(set(anywhere), within, counts)

    return target.workspace.cache.keep_one(
        f"codes of {codes.name} {codes.skipped_count}",
        (layer.key, needed_cells.cache_key),
        lambda: in_parallel(survey, domain.grid.whole.blocks(), target.workspace.progress),
    )


def _cells_by_value(values: Array) -> Counter[int]:
    if values.max(initial=0) < _LARGEST_TABLE:
        counts = np.bincount(values.ravel())
        distinct = np.flatnonzero(counts)
        counts = counts[distinct]
    else:
        distinct, counts = np.unique(values, return_counts=True)
    return Counter(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))


def _class_numbers(layer: CodeRaster | PolygonLayer, sorted_values: list[int]) -> Field:
    """A field of each cell's class number: its value's position in `sorted_values`, from 1."""
    known = np.array(sorted_values)
    if known[-1] >= _LARGEST_TABLE:
        return lambda cells: np.searchsorted(
            known, layer.read(cells.window).astype(np.int64), side="right"
        )
    # In numpy's index type, which every lookup by it would otherwise convert it to.
    number_of_value = np.searchsorted(known, np.arange(known[-1] + 1), side="right")
    return lambda cells: number_of_value.take(layer.read(cells.window))
