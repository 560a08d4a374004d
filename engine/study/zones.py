"""Zone layers: polygons, a raster of numbers, sub-basins from the DEM, or the rows of a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import in_chinese, listed, msg, tr
from engine.core.limits import MAX_ZONES
from engine.core.parallel import in_parallel
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import NO_ZONE
from engine.inputs.maps.code_raster import CodeRaster, attribute_names, vectorised
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import (
    NAME_FIELDS,
    PolygonLayer,
    Polygons,
    dissolved,
    without_overlaps,
)
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.tables.points import read_points
from engine.inputs.tables.statistics import Statistics, likely_partner
from engine.inputs.text.values import name_text
from engine.project.input_schema import RasterInput, TableOptions, ZoneLayer
from engine.study.cells import Field

if TYPE_CHECKING:
    from engine.study.study import Study
    from engine.terrain.basins import Network


@dataclass(frozen=True, eq=False)
class Zones:
    """Zone n has names[n - 1]; 0 is what lies in no zone."""

    names: list[str]
    index: Field
    key: object = None
    shapes: Array | None = None  # as drawn, in the site's coordinate system
    outline: Callable[[], Array] | None = None  # traces zones that exist only as cells
    network: Callable[[], Network] | None = None  # of zones delineated from the DEM

    def polygons(self) -> Array | None:
        return self.outline() if self.outline else self.shapes


def zone_map(study: Study, name: str) -> RasterSource | Polygons:
    spec = study.settings.zones[name]
    as_raster = RasterInput(path=[spec.path], crs=spec.crs, layer=spec.layer)
    return study.files.map(f"zones.{name}", as_raster, spec.encoding)


def named_shapes(
    polygons: Polygons, spec: ZoneLayer, crs: str, problems: Problems
) -> tuple[list[str], Array]:
    cells = polygons.field(spec.name_field, "name_field", NAME_FIELDS, problems) or [""] * len(
        polygons.shapes
    )
    names = [name_text(cell) for cell in cells]
    if not all(names) or NO_ZONE in names:
        message = tr(
            "{file}: {count} polygon(s) have no name, and are numbered.",
            file=polygons.file,
            count=names.count(""),
        )
        problems.warn("unnamed_zone", message, tr("Check the field with the name."))
    names = [
        name if name and name != NO_ZONE else in_chinese(msg("Unnamed {n}")).format(n=n)
        for n, name in enumerate(names, 1)
    ]
    _check_count(len(set(names)), polygons.file)
    distinct, shapes = dissolved(names, polygons.in_crs(crs))
    if len(distinct) < len(names):
        message = tr(
            "{file}: {features} polygons with {count} names; those of one name are one zone.",
            file=polygons.file,
            features=len(names),
            count=len(distinct),
        )
        problems.info("zones_joined", message)
    shapes, shared_m2 = without_overlaps(shapes)
    if shared_m2 > 1e-4 * shapely.area(shapes).sum():
        message = tr(
            "Zones in {file} overlap by {area:.3g} km², which counts once, for the smaller zone.",
            file=polygons.file,
            area=shared_m2 / 1e6,
        )
        problems.warn("zones_overlap", message)
    return distinct, shapes


def _check_count(count: int, file: str) -> None:
    if count > MAX_ZONES:
        message = tr(
            "{file} gives {count:,} zones; the limit is {limit:,}.",
            file=file,
            count=count,
            limit=MAX_ZONES,
        )
        raise InputError("too_large", message, tr("Use larger zones."))


def zones_on_grid(study: Study, name: str, grid: Grid) -> Zones:
    spec = study.settings.zones[name]
    if spec.delineate:
        return _delineated(study, spec, grid)
    source = zone_map(study, name)
    if isinstance(source, RasterSource):
        return _from_raster(study, source, spec, grid)
    names, shapes = named_shapes(source, spec, grid.crs, study.problems)
    layer = PolygonLayer(
        shapes, np.arange(1, len(names) + 1), grid, study.cache, (source.key, spec.name_field)
    )
    return Zones(names, lambda cells: layer.read(cells.window), layer.key, shapes)


def _from_raster(study: Study, source: RasterSource, spec: ZoneLayer, grid: Grid) -> Zones:
    layer = CodeRaster(source, grid, study.cache, known=lambda code: False)
    found = in_parallel(
        lambda tile: np.unique(layer.read(tile)), grid.whole.blocks(), study.progress
    )
    numbers = np.setdiff1d(np.concatenate(found), [0])
    _check_count(len(numbers), source.name)
    labels = attribute_names(source, spec.name_field)
    codes = [layer.code_of(number) for number in numbers.tolist()]
    names = list(dict.fromkeys(labels.get(code, code) for code in codes))
    zone_of = np.array([0, *(names.index(labels.get(code, code)) + 1 for code in codes)], np.uint16)
    cells = zone_of[np.searchsorted(numbers, layer.read(grid.whole), side="right")]
    return _from_cells(names, cells, grid, layer.key)


def _from_cells(names: list[str], numbers: Array, grid: Grid, key: object) -> Zones:
    return Zones(
        names,
        lambda cells: numbers[cells.window.slices],
        key,
        outline=lambda: vectorised(numbers, len(names), grid),
    )


def _delineated(study: Study, spec: ZoneLayer, grid: Grid) -> Zones:
    from engine.terrain import basins

    terrain, threshold = study.terrain, study.settings.terrain.stream_threshold_km2
    if spec.delineate == "threshold":
        key: object = (study.terrain_key, spec.threshold_km2)
        numbers = study.cache.latest(
            "sub-basins", key, lambda: basins.basins_by_threshold(terrain, spec.threshold_km2)
        )
        count = int(numbers.max())
        _check_count(count, tr("The area threshold"))
        if not count:
            message = tr(
                "No stream in the DEM drains {area:g} km², so there is no sub-basin.",
                area=spec.threshold_km2,
            )
            study.problems.warn(
                "no_subbasins", message, tr("Lower the area that starts a sub-basin.")
            )
        names = [
            in_chinese(msg("Sub-basin {n}")).format(n=str(n).zfill(len(str(count))))
            for n in range(1, count + 1)
        ]
        return replace(
            _from_cells(names, numbers, grid, key),
            network=cache(
                lambda: basins.network_of(
                    terrain, numbers, basins.reach_outlets(terrain, spec.threshold_km2)
                )
            ),
        )
    options = TableOptions(encoding=spec.encoding)
    points = read_points(
        study.files.locate(spec.path),
        spec,
        options,
        study.files.near,
        study.problems,
        spec.name_field,
    )
    names = [labels[0] for labels in points.labels]
    names = [
        name if name and names.count(name) == 1 else f"{name}{n}" for n, name in enumerate(names, 1)
    ]
    cells = [
        basins.snapped(terrain, x, y, spec.snap_m, threshold)
        for x, y in zip(*points.in_crs(grid.crs), strict=True)
    ]
    lost = [name for name, cell in zip(names, cells, strict=True) if cell is None]
    if lost:
        message = tr(
            "No stream lies within {reach:g} m of these outlets: {names}.",
            reach=spec.snap_m,
            names=listed(lost),
        )
        raise InputError(
            "outlet_off_stream",
            message,
            tr("Move them, allow a longer move, or lower the area that starts a stream."),
        )
    outlets = [cell for cell in cells if cell]
    same = [name for name, cell in zip(names, outlets, strict=True) if outlets.count(cell) > 1]
    if same:
        raise InputError(
            "outlets_coincide",
            tr("These outlets fall on the same stream cell: {names}.", names=listed(same)),
            tr("Keep one of them."),
        )
    upslope = terrain.on_grid(terrain.flow.upslope)
    areas = listed(
        f"{name} {upslope[cell] * grid.cell_km2:.4g} km²"
        for name, cell in zip(names, outlets, strict=True)
    )
    study.problems.info(
        "outlet_areas",
        tr("Area above each outlet: {areas}.", areas=areas),
        tr("If one is far too small, its point is nearer to a tributary: move it."),
    )
    numbers = basins.basins_of_outlets(terrain, outlets)
    zones = _from_cells(names, numbers, grid, (study.terrain_key, tuple(outlets)))
    return replace(zones, network=cache(partial(basins.network_of, terrain, numbers, outlets)))


def joined(zones: Zones, statistics: Statistics, problems: Problems) -> Zones:
    """The layer with a zone, without cells, for each row that has no polygon."""
    rows, drawn = set(statistics.names), set(zones.names)
    extra = [name for name in statistics.names if name not in drawn]
    lacking = [name for name in zones.names if name not in rows]
    file = statistics.table.file
    pairs = {name: partner for name in extra if (partner := likely_partner(name, lacking))}
    if pairs:
        shown = listed(f"{name} → {partner}" for name, partner in pairs.items())
        fix = problems.fix(
            tr("Match them so"), {("names", name): partner for name, partner in pairs.items()}
        )
        message = tr(
            "Names in {file} are not quite those of the zones: {pairs}.", file=file, pairs=shown
        )
        raise InputError(
            "names_differ", message, tr("Match them, or make the names the same."), fix
        )
    if zones.names and not rows & drawn:
        message = tr(
            "No row of {file} ({rows}) has the name of a zone ({zones}).",
            file=file,
            rows=listed(extra, 3),
            zones=listed(lacking, 3),
        )
        raise InputError("names_differ", message, tr("Check the field with the name."))
    if extra:
        problems.warn(
            "row_without_zone",
            tr(
                "These rows of {file} have no polygon, and count as zones of their own: {names}.",
                file=file,
                names=listed(extra),
            ),
        )
    if lacking:
        message = tr(
            "These zones have no row in {file}, so what it gives is missing for them: {names}.",
            file=file,
            names=listed(lacking),
        )
        problems.warn(
            "zone_without_row", message, tr("Add their rows, with 0 where there is none.")
        )
    return replace(zones, names=[*zones.names, *extra])
