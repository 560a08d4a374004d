"""Asks whether proposed polygons are the study area, unless the other maps bear them out.

No name can tell a county's boundary from that of a reservoir or of the next county.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Problems, ProblemsError
from engine.inputs.maps.filler import USUAL_FILLERS
from engine.inputs.maps.polygons import Polygons
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.members import keeping, members_of
from engine.project.input_schema import BoundingInput
from engine.project.schema import ProjectSettings
from engine.study.area.boundary_parts import part_fixes
from engine.study.area.zones import Zones
from engine.study.common.files import Files

_SIDE = 150  # points that are sampled across a raster
_MOST_PARCELS = 20_000
_RECTANGLE = 0.95  # the share of its cells with data, from which on a raster was not clipped
_NEARLY_ALL = 0.9
_FRAMED = 0.5  # of an unclipped map, that the rectangle around a study area covers
_FILLED = 0.4  # of that rectangle, that a county or a basin fills
_MOST_FILES_OFFERED = 5
_BUFFER = re.compile("buff|缓冲|外扩", re.IGNORECASE)  # maps are often clipped to one


class _Fit(NamedTuple):
    """How the polygons lie in one map."""

    file: str
    share: float  # of the map's data, that they hold
    frame_share: float  # of the map's data, that their rectangle holds
    is_clipped: bool


def confirm_bounds(
    spec: BoundingInput,
    bounds: Polygons,
    zone_layers: Iterable[Zones],
    crs: str,
    settings: ProjectSettings,
    files: Files,
    problems: Problems,
) -> None:
    """`zone_layers` are the others, in `crs`. One of the same outline is as good as a map."""
    outline = shapely.union_all(bounds.in_crs(crs))
    fits = []
    for name in ("dem", "landuse"):
        if given := getattr(settings.inputs, name):
            with suppress(ProblemsError):
                layer = files.map(f"inputs.{name}", given, getattr(given, "encoding", None))
                fits.append(_fit(bounds, layer))
    is_boundary = spec is settings.inputs.boundary
    is_merged = is_boundary and len(spec.path) > 1 and not spec.as_one
    by_part = part_fixes(bounds, problems) if is_boundary and not is_merged else []
    zone_outlines = [
        shapely.union_all(each.shapes) for each in zone_layers if each.shapes is not None
    ]
    if any(_is_same(outline, each) for each in zone_outlines):
        return
    is_contradicted = is_boundary and zone_outlines  # by zones of another outline
    is_buffer = _BUFFER.search(" ".join([bounds.file, *bounds.fields]))
    if not (is_merged or by_part or is_contradicted or is_buffer) and (
        not fits or _bear_out(fits, outline)
    ):
        return
    message = tr(
        "{file} is taken as the study area: {area:,.4g} km², which is {shares}. All the land "
        "around it is left out. Is that right?",
        file=bounds.file,
        area=outline.area / 1e6,
        shares=listed(
            tr("{share:.0%} of {file}", share=each.share, file=each.file) for each in fits
        )
        or "—",
    )
    members = members_of(files.entries(spec.path), spec.skip) if is_merged else []
    problems.error(
        "bounds_doubted",
        message,
        tr("Compare the area with that of your county or basin."),
        problems.fix(tr("Yes, this is the study area"), {("is_proposed",): None}),
        *(keeping([each], members, spec, problems) for each in members[:_MOST_FILES_OFFERED]),
        *by_part,
        problems.fix(tr("No, leave it out"), {(): None}),
    )


def _bear_out(fits: list[_Fit], outline: shapely.Geometry) -> bool:
    """A map that was clipped shows the area that is meant. A rectangle shows only its frame."""
    if clipped := [each for each in fits if each.is_clipped]:
        return any(each.share >= _NEARLY_ALL for each in clipped)
    is_in_one_piece = shapely.area(shapely.get_parts(outline)).max() >= _NEARLY_ALL * outline.area
    return is_in_one_piece and any(
        each.frame_share >= _FRAMED and each.share >= _FILLED * each.frame_share for each in fits
    )


def _is_same(outline: shapely.Geometry, other: shapely.Geometry) -> bool:
    return bool(outline.intersection(other).area > _NEARLY_ALL * max(outline.area, other.area))


def _fit(bounds: Polygons, layer: RasterFiles | Polygons) -> _Fit:
    if isinstance(layer, Polygons):
        parcels = layer.shapes[:: max(len(layer.shapes) // _MOST_PARCELS, 1)]
        x, y = shapely.get_coordinates(shapely.point_on_surface(parcels)).T
        inside, framed = _holds(bounds, layer.extent.crs, x, y)
        areas = shapely.area(parcels) / shapely.area(parcels).sum()
        return _Fit(layer.file, areas[inside].sum(), areas[framed].sum(), is_clipped=True)
    inside, framed, have_data = np.concatenate([_sampled(bounds, each) for each in layer.files], 1)
    count = max(have_data.sum(), 1)
    return _Fit(
        layer.name,
        (inside & have_data).sum() / count,
        (framed & have_data).sum() / count,
        have_data.mean() < _RECTANGLE,
    )


def _sampled(bounds: Polygons, file: RasterFile) -> list[Array]:
    """For points all over the raster: whether inside, whether in the frame, whether with data."""
    values, missing = file.read(file.whole, max(max(file.rows, file.cols) // _SIDE, 1))
    missing |= np.isin(values, [value for value in file.corners() if value in USUAL_FILLERS])
    rows, cols = (
        (places.ravel() + 0.5) * size / count
        for places, size, count in zip(
            np.indices(values.shape), (file.rows, file.cols), values.shape, strict=True
        )
    )
    return [*_holds(bounds, file.extent.crs, *file.transform * (cols, rows)), ~missing.ravel()]


def _holds(bounds: Polygons, crs: str, x: Array, y: Array) -> tuple[Array, Array]:
    outline = shapely.union_all(bounds.in_crs(crs))
    shapely.prepare(outline)
    return shapely.intersects_xy(outline, x, y), shapely.intersects_xy(outline.envelope, x, y)
