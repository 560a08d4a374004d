"""Land use and soil types on the grid, with what is known of each code."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import in_chinese, listed, msg, tr
from engine.core.limits import MAX_CLASSES
from engine.core.parallel import in_parallel
from engine.core.problems import Fix, InputError
from engine.core.vocabulary import LAND_CLASSES, land_class_of, squeezed
from engine.inputs.codes import CodeRaster, attribute_names
from engine.inputs.grid import Window
from engine.inputs.legends import fitting_legends, legend_class
from engine.inputs.lookups import Lookup, Row
from engine.inputs.polygons import CODE_FIELDS, PolygonLayer, Polygons
from engine.inputs.rasters import RasterSource
from engine.inputs.values import code_text, name_text
from engine.project.input_schema import LEGENDS, ClassInput
from engine.study.cells import Cells, Field, looked_up
from engine.study.coverage import beyond_cells, need_key, needed_where, report_coverage

if TYPE_CHECKING:
    from engine.study.study import Study

TERRACED = "/TT"  # refines a land-survey code whose GDLX field marks terraces
_DENSE = 1 << 20


@dataclass(frozen=True)
class MapClass:
    code: str
    name: str
    area_km2: float  # within the study area
    rows: list[Row]
    land_class: str | None = None

    @property
    def label(self) -> str:
        return self.code if self.name == self.code else f"{self.code} {self.name}"

    def value(self, column_id: str) -> Any:
        return self.rows[0].get(column_id) if self.rows else None

    def mean(self, of_row: Callable[[Row], float | None]) -> float | None:
        """Over the rows that give a value, weighted by their shares."""
        known = [
            (value, row.get("share", 1.0))
            for row in self.rows
            if (value := of_row(row)) is not None
        ]
        weight = sum(share for _, share in known)
        return sum(value * share for value, share in known) / weight if weight else None

    @property
    def is_terraced(self) -> bool:
        return self.code.endswith(TERRACED)


@dataclass(frozen=True, eq=False)
class ClassMap:
    """Cells of class n hold classes[n - 1]; 0 is no data."""

    name: str  # landuse or soil
    file: str
    key: object
    classes: list[MapClass]
    index: Field
    lookup: Lookup
    unlisted: list[MapClass] = field(default_factory=list)  # in the study area, and in no table

    def field(self, values: Iterable[float | None]) -> Field:
        return looked_up(
            self.index, [np.nan if value is None else value for value in values], np.float32
        )

    def is_among(self, land_classes: Sequence[str]) -> Field:
        return looked_up(
            self.index, [each.land_class in land_classes for each in self.classes], bool, False
        )


@dataclass(frozen=True)
class _Coded:
    file: str
    layer: CodeRaster | PolygonLayer
    code_of: Callable[[int], str]
    names: dict[str, str]


def open_land_use(study: Study) -> ClassMap:
    spec, lookup = study.files.spec("landuse"), study.lookup("landuse")

    def class_of(code: str, name: str) -> str | None:
        base = code.removesuffix(TERRACED)
        stated = next((row["class"] for row in _rows(lookup, code) if "class" in row), None)
        if stated and not land_class_of(stated):
            message = tr(
                "Land-use code {code}: {name} is no known land class.", code=code, name=stated
            )
            raise InputError(
                "unknown_class",
                message,
                tr("Choose from: {options}.", options=listed(map(tr, LAND_CLASSES.values()))),
            )
        by_legend = legend_class(spec.legend, base) if spec.legend else None
        return (
            land_class_of(stated)
            if stated
            else by_legend or land_class_of(name) or land_class_of(base)
        )

    coded = _coded(
        study, "landuse", spec, lambda code: bool(lookup.rows_of(code) or class_of(code, ""))
    )
    found = _class_map(study, coded, lookup, soil=False)
    classes = []
    for each in [*found.classes, *_absent_targets(study, found, class_of)]:
        land_class = class_of(each.code, each.name)
        name = (
            in_chinese(LAND_CLASSES[land_class])
            if land_class and each.name == each.code
            else each.name
        )
        if each.is_terraced:
            name = in_chinese(msg("{name} (terraced)")).format(name=name)
        classes.append(replace(each, name=name, land_class=land_class))
    unlisted = [each for each in classes if each.area_km2 and not each.rows and not each.land_class]
    return replace(found, classes=classes, unlisted=unlisted)


def is_called(each: MapClass, name: str) -> bool:
    return code_text(name) in (each.code, each.code.removesuffix(TERRACED)) or squeezed(
        name
    ) == squeezed(each.name)


def conversion_target(classes: Sequence[MapClass], name: str) -> MapClass | None:
    """The class of that code or name, else of that kind; of several, the most widespread."""
    kind = land_class_of(name)
    called = [each for each in classes if is_called(each, name)]
    alike = [each for each in classes if kind and each.land_class == kind]
    return max(
        called or alike, key=lambda each: (not each.is_terraced, each.area_km2), default=None
    )


def _absent_targets(
    study: Study, found: ClassMap, class_of: Callable[[str, str], str | None]
) -> list[MapClass]:
    """Classes that measures convert land to and the map lacks, so that they too get their values."""
    settings = study.settings
    lists = [
        *(each.measures for each in settings.scenarios),
        settings.plan.options if settings.plan else [],
    ]
    names = dict.fromkeys(
        str(each["to"]) for measures in lists for each in measures if "to" in each
    )
    if not names:
        return []
    mapped = [replace(each, land_class=class_of(each.code, each.name)) for each in found.classes]
    listed_only = []
    for code in (*found.lookup.rows, *found.lookup.own):
        rows = _rows(found.lookup, code)
        name = rows[0].get("name", code) if rows else code
        with suppress(InputError):  # a row that is not in use may hold anything
            listed_only.append(MapClass(code, name, 0.0, rows, class_of(code, name)))
    added: list[MapClass] = []
    for name in names:
        if not conversion_target([*mapped, *added], name):
            kind = land_class_of(name)
            bare = MapClass(kind, kind, 0.0, [], kind) if kind else None
            added += filter(None, [conversion_target(listed_only, name) or bare])
    return added


def open_soil(study: Study) -> ClassMap:
    spec, lookup = study.files.spec("soil"), study.lookup("soil")
    # HWSD lists water and towns without any property: there the soil map has a gap.
    described = [
        id_ for id_, column in lookup.columns.items() if column.unit is not None and id_ != "share"
    ]
    blank = [
        code
        for code in lookup.rows
        if lookup.has_column("sand")
        and not any(id_ in row for row in lookup.rows_of(code) for id_ in described)
    ]
    coded = _coded(study, "soil", spec, lambda code: bool(lookup.rows_of(code)), blank)
    found = _class_map(study, coded, lookup, soil=True)
    by_name = [each for each in found.classes if each.name != each.code or not each.code.isascii()]
    return replace(
        found,
        unlisted=[
            each
            for each in found.classes
            if each.area_km2 and not each.rows and each not in by_name
        ],
    )


def unlisted_error(study: Study, name: str, found: ClassMap) -> InputError:
    """All codes that the legend lacks, with their areas."""
    problems, codes = study.problems, [each.code for each in found.unlisted]
    areas = listed((f"{each.code} ({each.area_km2:.3g} km²)" for each in found.unlisted), 80)
    message = tr(
        "{file} has codes that its table or legend lacks: {codes}.", file=found.file, codes=areas
    )
    fixes: list[Fix] = []
    if name == "landuse":
        legends = fitting_legends(
            each.code.removesuffix(TERRACED) for each in found.classes if each.area_km2
        )
        fixes += [
            problems.fix(
                tr("The legend is {name}", name=tr(LEGENDS[legend])), {("legend",): legend}
            )
            for legend in legends
        ]
    if other := found.lookup.other_key_for(codes):
        fixes.append(
            problems.fix(
                tr("The codes are in the column {name}", name=other), {("columns", "code"): other}
            )
        )
    if len(codes) <= 3 and all(code.isdigit() for code in codes):
        nodata = [*(study.files.spec(name).nodata or []), *map(int, codes)]
        fixes.append(problems.fix(tr("Leave these cells unassessed"), {("nodata",): nodata}))
    return InputError(
        "unknown_code", message, tr("Add them to the lookup table, or choose the legend."), *fixes
    )


def _rows(lookup: Lookup, code: str) -> list[Row]:
    base = lookup.rows_of(code.removesuffix(TERRACED)) or [{}]
    rows = [base[0] | row for row in lookup.rows_of(code)] if code.endswith(TERRACED) else []
    return rows or [row for row in base if row]


def _coded(
    study: Study,
    name: str,
    spec: ClassInput,
    known: Callable[[str], bool],
    blank: Sequence[str] = (),
) -> _Coded:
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
        return _Coded(source.name, layer, layer.code_of, attribute_names(source))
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
    return _Coded(source.file, drawn, lambda number: distinct[number - 1], names)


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


def _class_map(study: Study, coded: _Coded, lookup: Lookup, soil: bool) -> ClassMap:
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
        rows = _rows(lookup, code)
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
