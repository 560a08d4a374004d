"""Which polygons of a boundary file are meant: it may also hold neighbours, or a map's frame."""

from itertools import permutations

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.polygons import NAME_FIELDS, Polygons, dissolved, likeliest_field
from engine.inputs.text.values import name_text
from engine.project.input_schema import BoundaryInput

_MOST_PARTS = 8  # more are townships or basins, which make up the study area together
_NEARLY_ALL = 0.9


def _names_of(polygons: Polygons) -> list[str]:
    field = likeliest_field(polygons.fields, NAME_FIELDS)
    return list(map(name_text, polygons.fields[field])) if field else [""] * len(polygons.shapes)


def meant_parts(polygons: Polygons, spec: BoundaryInput, problems: Problems) -> Polygons:
    names = _names_of(polygons)
    if lacking := [name for name in spec.only if name not in names]:
        message = tr("{file} has no polygon {names}.", file=polygons.file, names=listed(lacking))
        raise InputError(
            "bad_value", message, "", problems.fix(tr("Forget that"), {("only",): None})
        )
    if spec.only:
        return polygons.cut_down(np.isin(names, spec.only), tuple(spec.only))
    if 1 < len(set(names)) <= _MOST_PARTS and _are_nested(dissolved(names, polygons.shapes)[1]):
        message = tr(
            "In {file}, one of {names} lies within another. Which is the study area?",
            file=polygons.file,
            names=listed(dict.fromkeys(names)),
        )
        raise InputError("bounds_doubted", message, "", *part_fixes(polygons, problems))
    counties = list(dict.fromkeys(name for name in names if name.endswith(("县", "旗", "市"))))
    if 1 < len(counties) <= _MOST_PARTS and not spec.is_proposed and len(spec.path) == 1:
        message = tr(
            "{file} holds {names}, and all of them are the study area.",
            file=polygons.file,
            names=listed(dict.fromkeys(names)),
        )
        keep_all = problems.fix(tr("Yes, this is the study area"), {("only",): sorted(set(names))})
        problems.warn("bounds_doubted", message, "", keep_all, *part_fixes(polygons, problems))
    return polygons


def _are_nested(shapes: Array) -> bool:
    """Whether one holds others that do not fill it, as a frame holds a county."""
    holders = [
        n
        for n, m in permutations(range(len(shapes)), 2)
        if shapes[n].intersection(shapes[m]).area > _NEARLY_ALL * shapes[m].area
    ]
    return any(
        shapely.union_all(np.delete(shapes, n)).intersection(shapes[n]).area
        < _NEARLY_ALL * shapes[n].area
        for n in holders
    )


def part_fixes(polygons: Polygons, problems: Problems) -> list[Fix]:
    """One for each name; none if there is only one, or very many."""
    names = list(dict.fromkeys(_names_of(polygons)))
    return [
        problems.fix(tr("Use {name}", name=name), {("only",): [name]})
        for name in names
        if 1 < len(names) <= _MOST_PARTS
    ]
