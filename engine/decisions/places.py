"""Where a measure applies: its zones, slopes, banks and polygon, and its land or sources."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
import shapely

from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import in_chinese, listed, tr
from engine.core.problems import InputError
from engine.core.vocabulary import CROPLAND, LAND_CLASSES, SOURCE_NAMES, source_of, squeezed
from engine.decisions.measures import Placed
from engine.inputs.maps.crs import DEGREES, transform
from engine.inputs.maps.polygons import PolygonLayer, repaired
from engine.study.cells import Cells, Field, constant, looked_up
from engine.study.classes import MapClass, is_called
from engine.study.study import Study


def all_of(fields: Sequence[Field]) -> Field:
    return lambda cells: reduce(np.logical_and, (cells[each] for each in fields), np.asarray(True))


def layer_of(study: Study, measure: Placed) -> str | None:
    """The stated layer; else the first that has all the zones named, the main one first."""
    main = study.main_layer(measure.layer, ("layer",))
    layers = [main] if main and measure.layer else [*filter(None, [main]), *study.layout.zones]
    return next((name for name in layers if {*measure.zones} <= {*study.zones(name).names}), main)


def in_zones(study: Study, measure: Placed) -> Field:
    layer = layer_of(study, measure)
    if not measure.zones:
        return constant(True)
    names = study.zones(layer).names if layer else []
    require_known(measure.zones, names.__contains__, names)
    return looked_up(
        study.zones(layer or "").index, [name in measure.zones for name in names], bool, False
    )


def require_known(named: Sequence[str], known: Callable[[str], object], options: list[str]) -> None:
    if unknown := [name for name in named if not known(name)]:
        raise InputError(
            "bad_value",
            tr("There is no {names}.", names=listed(unknown)),
            tr("Choose from: {options}.", options=listed(options, 30)),
        )


def cell_conditions(study: Study, measure: Placed) -> list[Field]:
    """Those that cut across zones and land classes."""
    conditions = []
    if measure.min_slope_deg is not None or measure.max_slope_deg is not None:
        conditions.append(
            _on_slopes(study, measure.min_slope_deg or 0, measure.max_slope_deg or 90)
        )
    if measure.max_stream_m:
        conditions.append(_near_streams(study, measure.max_stream_m))
    if measure.polygon:
        conditions.append(_in_polygon(study, measure.polygon))
    return conditions


def _on_slopes(study: Study, least_deg: float, below_deg: float) -> Field:
    if least_deg >= below_deg:
        raise InputError("bad_value", tr("The least value must be below the greatest."))
    slope = study.relief.slope_deg
    return lambda cells: (cells[slope] >= least_deg) & (cells[slope] < below_deg)


def _near_streams(study: Study, reach_m: float) -> Field:
    """In a straight line, from centre to centre."""
    from scipy import ndimage

    is_stream, site = study.relief.is_stream, study.grid_site
    reach = reach_m / site.grid.cell_m * (1 + 1e-9)

    def near(cells: Cells) -> Array:
        around = cells.window.grown(math.floor(reach)).meet(site.grid.whole) or cells.window
        streams = site.cells(around)[is_stream]
        if not streams.any():
            return np.zeros(cells.shape, bool)
        return ndimage.distance_transform_edt(~streams)[cells.window.within(around)] <= reach

    return near


def _in_polygon(study: Study, corners: Sequence[tuple[float, float]]) -> Field:
    grid, shapes = study.grid, np.array([shapely.Polygon()])
    if len(corners) > 2:
        points = np.column_stack(transform(DEGREES, grid.crs, *np.transpose(corners)))
        shapes = (
            repaired(np.array([shapely.Polygon(points)])) if np.isfinite(points).all() else shapes
        )
    if not shapely.intersection(shapes[0], shapely.box(*grid.extent().bounds)).area:
        message = tr("The polygon holds none of the study area.")
        raise InputError("no_overlap", message, tr("Draw it again on the map."))
    drawn = PolygonLayer(shapes, np.ones(1, int), grid, None, None)
    return lambda cells: drawn.read(cells.window) > 0


def land_sources(names: Sequence[str]) -> set[str]:
    """Cropland is paddy and dry farmland too."""
    named = {source for name in names if (source := source_of(name)) in LAND_CLASSES and source}
    return named | (set(CROPLAND) if "cropland" in named else set())


def _is_kind(name: str) -> bool:
    titles = (
        text for id_, title in LAND_CLASSES.items() for text in (id_, title, in_chinese(title))
    )
    return squeezed(name) in map(squeezed, titles)


def note_wider_kinds(study: Study, names: Sequence[str]) -> None:
    for name in names:
        if (kind := source_of(name)) in LAND_CLASSES and kind and not _is_kind(name):
            message = tr(
                "The data do not tell {name} apart, so all {kind} is treated.",
                name=name,
                kind=tr(LAND_CLASSES[kind]),
            )
            study.problems.warn("wider_land", message, tr("Narrow it by slope, or by a share."))


def chosen_classes(study: Study, names: Sequence[str]) -> list[bool]:
    """For each class of the land-use map, whether one of the names is its code, name or kind."""
    classes = study.landuse.classes
    # 茶园 stands for all orchards only on a map that has no 茶园 of its own.
    broad = [
        name
        for name in names
        if _is_kind(name) or not any(is_called(each, name) for each in classes)
    ]
    kinds = land_sources(broad)
    note_wider_kinds(study, broad)

    def is_chosen(each: MapClass) -> bool:
        return each.land_class in kinds or any(is_called(each, name) for name in names)

    require_known(
        names,
        lambda name: land_sources([name]) or any(is_called(each, name) for each in classes),
        [each.name for each in classes],
    )
    return list(map(is_chosen, classes))


def chosen_sources(models: Models, names: Sequence[str]) -> set[str]:
    info = models.export.sources.info if models.export else {}
    known = {
        squeezed(name): source for source, each in info.items() for name in (each.name, source)
    }

    def found(name: str) -> str | None:
        return known.get(squeezed(name)) or known.get(source_of(name) or "")

    require_known(names, found, [f"{each.name} ({source})" for source, each in info.items()])
    return {found(name) or "" for name in names}


def source_title(models: Models, name: str) -> str:
    mapped = models.study.landuse.classes if models.study.settings.inputs.landuse else []
    if coded := [each.name for each in mapped if each.code == name]:
        return coded[0]
    source = source_of(name) or name
    info = models.export.sources.info.get(source) if models.export else None
    return info.name if info else tr(SOURCE_NAMES.get(source, name))
