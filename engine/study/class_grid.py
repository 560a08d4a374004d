"""Lays a raster or polygons of codes on the grid, and measures each code's area."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.limits import MAX_CLASSES
from engine.core.parallel import in_parallel
from engine.core.problems import InputError
from engine.inputs.maps.code_raster import CodeRaster, attribute_names
from engine.inputs.maps.grid import Window
from engine.inputs.maps.polygons import CODE_FIELDS, PolygonLayer, Polygons
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.tables.lookups import Lookup
from engine.inputs.text.values import code_text, name_text
from engine.project.input_schema import ClassInput
from engine.study.cells import Cells, Field
from engine.study.classes import TERRACED, ClassMap, MapClass, table_rows
from engine.study.coverage import beyond_cells, need_key, needed_where, report_coverage

if TYPE_CHECKING:
    from engine.study.study import Study


_DENSE = 1 << 20


@dataclass(frozen=True)
class Coded:
    file: str
    layer: CodeRaster | PolygonLayer
    code_of: Callable[[int], str]
    names: dict[str, str]


def open_coded(
    study: Study,
    name: str,
    spec: ClassInput,
    known: Callable[[str], bool],
    blank: Sequence[str] = (),
) -> Coded:
    source, fill = study.files.map(f"inputs.{name}", spec, spec.encoding), name == "soil"
    if isinstance(source, RasterSource):
        layer = CodeRaster(
            source,
            study.grid,
            study.cache,
            known,
            fill,
            [float(code) for code in blank if code.isdigit()],
        )
        study.note_rim(source, layer.rim)
        return Coded(source.name, layer, layer.code_of, attribute_names(source))
    polygons = source.near(study.grid.extent())
    codes, names = _polygon_codes(study, polygons, spec)
    skipped = {"", *blank, *map(code_text, spec.nodata or [])}
    distinct = sorted(set(codes) - skipped)
    number_of = {code: number for number, code in enumerate(distinct, 1)}
    numbers = np.array([number_of.get(code, 0) for code in codes], int)
    key = (source.key, spec.code_field, tuple(distinct))
    drawn = PolygonLayer(
        polygons.in_crs(study.grid.crs), numbers, study.grid, study.cache, key, fill
    )
    return Coded(source.file, drawn, lambda number: distinct[number - 1], names)


def _polygon_codes(
    study: Study, polygons: Polygons, spec: ClassInput
) -> tuple[list[str], dict[str, str]]:
    cells = polygons.field(spec.code_field, "code_field", CODE_FIELDS, study.problems)
    if cells is None:
        message = tr(
            "{file} has no field with codes, or no polygon near the study area.", file=polygons.file
        )
        raise InputError("missing_field", message, tr("Check that it is the right file."))
    spelling = {cell: code_text(cell) for cell in set(cells)}
    codes = [spelling[cell] for cell in cells]
    fields = {name.upper(): values for name, values in polygons.fields.items()}
    if "GDLX" in fields:
        codes = [
            code + TERRACED * (kind == "TT")
            for code, kind in zip(codes, fields["GDLX"], strict=True)
        ]
    names = dict(zip(codes, fields.get("DLMC", ()), strict=False))
    return codes, {code: name_text(name) for code, name in names.items() if name}


def _counts(numbers: Array) -> Counter[int]:
    if numbers.max(initial=0) < _DENSE:
        counts = np.bincount(numbers.ravel())
        values = np.flatnonzero(counts)
        counts = counts[values]
    else:
        values, counts = np.unique(numbers, return_counts=True)
    return Counter(dict(zip(values.tolist(), counts.tolist(), strict=True)))


def class_map(study: Study, coded: Coded, lookup: Lookup, soil: bool) -> ClassMap:
    site, layer, is_needed = study.grid_site, coded.layer, needed_where(study, soil)

    def count(tile: Window) -> tuple[Counter[int], Counter[int], int, int, int]:
        cells, numbers = site.cells(tile), layer.read(tile)
        inside = cells[site.inside]
        anywhere = _counts(numbers)
        if len(anywhere) > MAX_CLASSES:
            message = tr(
                "{file} holds more than {limit:,} different codes.",
                file=coded.file,
                limit=MAX_CLASSES,
            )
            raise InputError("not_classes", message, tr("Check that it is the right file."))
        within = anywhere if inside.all() else _counts(numbers[inside])
        filled = layer.filled_in(tile)
        needed = cells[is_needed]
        gaps = np.count_nonzero(needed & (numbers == 0)) if within[0] else 0
        mended = 0 if filled is None else np.count_nonzero(filled & needed)
        return anywhere, within, np.count_nonzero(needed), gaps, mended

    key = (layer.key, need_key(study, soil))
    tiles = study.cache.latest(
        f"codes {soil}", key, lambda: in_parallel(count, site.grid.whole.blocks(), study.progress)
    )
    within: Counter[int] = sum((tile[1] for tile in tiles), Counter())
    needed, gaps, filled = np.sum([tile[2:] for tile in tiles], axis=0).tolist()
    beyond = 0 if soil or study.settings.inputs.dem else beyond_cells(study)
    report_coverage(
        study, coded.file, within.total() - within[0], needed + beyond, gaps + beyond, filled
    )
    numbers = sorted(set().union(*(tile[0] for tile in tiles)) - {0})
    classes = []
    for number in numbers:
        code = coded.code_of(number)
        rows = table_rows(lookup, code)
        name = (rows[0].get("name") if rows else None) or coded.names.get(code, code)
        classes.append(MapClass(code, name, within[number] * site.grid.cell_km2, rows))
    return ClassMap(
        "soil" if soil else "landuse",
        coded.file,
        layer.key,
        classes,
        _index(layer, numbers),
        lookup,
    )


def _index(layer: CodeRaster | PolygonLayer, numbers: list[int]) -> Field:
    known = np.array(numbers)
    if known[-1] >= _DENSE:
        return lambda cells: np.searchsorted(
            known, layer.read(cells.window).astype(np.int64), side="right"
        )
    # As wide as an index, since each table looked up by it would otherwise widen it again.
    places = np.searchsorted(known, np.arange(known[-1] + 1), side="right")

    def index(cells: Cells) -> Array:
        return places.take(layer.read(cells.window))

    return index
