"""Reads an input's polygons, and merges those of several files into one layer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.crs import Extent
from engine.inputs.maps.features import AttributeTable
from engine.inputs.maps.polygons import Polygons, polygon_parts, repaired
from engine.inputs.maps.vector_layers import ReadLayer, read_layers
from engine.inputs.members import as_one_fix, rivals_error
from engine.project.input_schema import Located

_SAMPLED_POLYGONS = 400
_SURVEY_ALIASES = {"地类编码": "DLBM", "地类编": "DLBM", "地类名称": "DLMC"}
_MOST_SHARED = 0.1  # of a file's area; neighbours overlap only along their border


def read_polygons(
    entries: Mapping[str, Path],
    spec: Located,
    encoding: str | None,
    near: Extent | None,
    problems: Problems,
) -> Polygons:
    """Repairs what is invalid, and leaves out what has no area."""
    layers = read_layers(entries, spec, "Polygon", encoding, near, problems)
    parts = [_polygons_of(layer, problems) for layer in layers]
    name = listed((path.name for path in entries.values()), 3)
    if len(parts) == 1:
        return parts[0].named(name)
    crs = parts[0].extent.crs
    shapes = [part.in_crs(crs) for part in parts]
    if not spec.as_one:
        _refuse_rivals(layers, shapes, spec, problems)
    message = tr(
        "These files are merged into one layer: {names}.", names=listed(each.file for each in parts)
    )
    problems.info("merged", message)
    merged = np.concatenate(shapes)
    fields, lacking = _merged_fields(_with_survey_names(parts))
    key = tuple(part.key for part in parts)
    return Polygons(name, key, _extent_of(merged, crs), merged, fields, lacking)


def _extent_of(shapes: Array, crs: str) -> Extent:
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    return Extent(crs, (west, south, east, north))


def _polygons_of(layer: ReadLayer, problems: Problems) -> Polygons:
    file, shapes = layer.member.name, layer.features.geometries
    if layer.extent is None:
        raise _no_polygons_error(file)
    shapes = _closed_lines_filled(shapes)
    invalid = int(np.sum(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)))
    shapes = repaired(shapes) if invalid else polygon_parts(shapes.copy())
    has_area = shapely.area(shapes) > 0
    if not has_area.any():
        raise _no_polygons_error(file)
    if invalid:
        message = tr("{file}: {count} invalid polygon(s) were repaired.", file=file, count=invalid)
        problems.info("repaired", message)
    if not has_area.all():
        message = tr(
            "{file}: {count} feature(s) without an area are left out.",
            file=file,
            count=int((~has_area).sum()),
        )
        problems.warn("no_area", message)
    extent = _extent_of(shapes[has_area], layer.extent.crs)
    return Polygons(file, layer.key, extent, shapes, layer.features.fields).only(has_area)


def _closed_lines_filled(shapes: Array) -> Array:
    """A boundary from a drawing is a line. If each line of a layer is closed, it is their areas."""
    if np.any(shapely.get_dimensions(shapes) != 1):
        return shapes
    lines = shapely.line_merge(shapes)
    return shapely.build_area(lines) if shapely.is_closed(lines).all() else shapes


def _no_polygons_error(file: str) -> InputError:
    message = tr("{file} holds no polygons.", file=file)
    mend = tr("Open lines and points have no area: choose a polygon layer.")
    return InputError("no_polygons", message, mend)


def _refuse_rivals(
    layers: Sequence[ReadLayer], shapes: Sequence[Array], spec: Located, problems: Problems
) -> None:
    trees = list(map(shapely.STRtree, shapes))
    rivals = [
        (layers[one], layers[other])
        for one, other in combinations(range(len(layers)), 2)
        if max(_share_within(shapes[one], trees[other]), _share_within(shapes[other], trees[one]))
        > _MOST_SHARED
    ]
    if pairs := [(one.member, other.member) for one, other in rivals if one.member != other.member]:
        raise rivals_error(
            pairs, list(dict.fromkeys(each.member for each in layers)), spec, problems
        )
    if rivals:
        message = tr(
            "The layers of {file} overlap on the same ground.", file=rivals[0][0].member.name
        )
        fix = problems.fix(tr("Choose one layer"), {("layer",): None})
        raise InputError("files_disagree", message, "", fix, as_one_fix(problems))


def _share_within(shapes: Array, others: shapely.STRtree) -> float:
    """Roughly, by the polygons whose middle lies in one of the others."""
    sample = shapes[:: len(shapes) // _SAMPLED_POLYGONS + 1]
    inside = np.unique(others.query(shapely.point_on_surface(sample), predicate="within")[0])
    areas = shapely.area(sample)
    return float(areas[inside].sum() / areas.sum())


def _with_survey_names(parts: Sequence[Polygons]) -> list[Polygons]:
    """One office's export of the land survey has DLBM where another's has its alias, 地类编码."""
    present = {name for part in parts for name in part.fields}
    renamed = {alias: name for alias, name in _SURVEY_ALIASES.items() if name in present}

    def by_name(fields: AttributeTable) -> AttributeTable:
        return {name: fields[alias] for alias, name in renamed.items() if alias in fields} | fields

    return [replace(part, fields=by_name(part.fields)) for part in parts]


def _merged_fields(parts: Sequence[Polygons]) -> tuple[AttributeTable, dict[str, list[str]]]:
    """Every field, whatever the case of its name; and by field, the files that lack it."""
    names: dict[str, str] = {}
    for part in parts:
        for name in part.fields:
            names.setdefault(name.lower(), name)
    fields: AttributeTable = {name: [] for name in names.values()}
    lacking: dict[str, list[str]] = {}
    for part in parts:
        own = {name.lower(): cells for name, cells in part.fields.items()}
        for lower, name in names.items():
            fields[name] += own.get(lower, [None] * len(part.shapes))
            if lower not in own:
                lacking.setdefault(name, []).append(part.file)
    return fields, lacking
