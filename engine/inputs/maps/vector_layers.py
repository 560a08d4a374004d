"""Chooses the layers of an input's vector files, and reads each with its coordinate system."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.inputs.archives import signature
from engine.inputs.maps.axis_order import are_axes_swapped, tell_of_swapped_axes
from engine.inputs.maps.crs import Bounds, Extent, settle_crs
from engine.inputs.maps.features import (
    Features,
    VectorLayer,
    is_vector,
    layers_of_file,
    read_layer,
    unreadable_vector_error,
)
from engine.inputs.maps.raster_file import choose_layer_error
from engine.inputs.members import Member, members_of, only_those
from engine.project.input_schema import Located

ALL_LAYERS = "*"
# The land survey's parcels, and not those of its yearly changes (DLTBGX).
SURVEY_PARCELS = re.compile(r"dltb(?![a-z])|地类图斑(?!更新|变更)", re.IGNORECASE)
_SURVEY_CHANGES = re.compile("dltbgx|地类图斑(更新|变更)", re.IGNORECASE)


class ReadLayer(NamedTuple):
    """A layer's features. `extent` is None if none of them has a shape."""

    member: Member
    features: Features
    extent: Extent | None
    key: Hashable


def read_layers(
    entries: Mapping[str, Path],
    spec: Located,
    kinds: str,
    encoding: str | None,
    near: Extent | None,
    problems: Problems,
) -> list[ReadLayer]:
    """The layers at the project's paths. `kinds`, such as Polygon, picks among those of a file."""
    members = only_those(is_vector, members_of(entries, spec.skip), problems)
    read = []
    for entry, path in entries.items():
        own = [
            (member, layer)
            for member in members
            if member.entry == entry
            for layer in layers_of_file(member.path)
        ]
        if not own:
            raise unreadable_vector_error(path)
        chosen = _chosen(
            [layer for _, layer in own], path.name, spec.layer, kinds, len(entries), problems
        )
        for member, layer in own:
            if layer in chosen:
                features, extent = _placed(
                    read_layer(layer, encoding), member.name, spec, near, problems
                )
                key = (signature(member.path), layer.name, encoding, extent)
                read.append(ReadLayer(member, features, extent, key))
    return read


def _chosen(
    layers: Sequence[VectorLayer],
    file: str,
    stated: str | None,
    kinds: str,
    entry_count: int,
    problems: Problems,
) -> list[VectorLayer]:
    """Those of the stated name, else of the only name, else the land survey's parcels."""
    fitting = [
        each for each in layers if re.search(f"{kinds}|Unknown", each.geometry_type)
    ] or list(layers)
    names = list(dict.fromkeys(each.name for each in fitting))
    if named := [each for each in layers if each.name == stated]:
        return named
    if stated == ALL_LAYERS or (len(names) == 1 and (not stated or entry_count > 1)):
        return fitting
    parcels = [each for each in fitting if SURVEY_PARCELS.search(each.name)]
    if parcels and not stated:
        if others := [name for name in names if not SURVEY_PARCELS.search(name)]:
            message = tr(
                "{file}: these layers are not read: {names}.", file=file, names=listed(others)
            )
            if any(map(_SURVEY_CHANGES.search, others)):
                mend = tr(
                    "One holds parcels that have changed. Ask for the layer that includes them."
                )
                problems.warn("files_unread", message, mend)
            else:
                problems.info("files_unread", message)
        return parcels
    merging = problems.fix(tr("Merge them all"), {("layer",): ALL_LAYERS})
    raise choose_layer_error(file, names, problems, *[merging] * (len(names) > 1))


def _placed(
    features: Features, name: str, spec: Located, near: Extent | None, problems: Problems
) -> tuple[Features, Extent | None]:
    shapes = features.geometries
    if not len(shapes) or not shapely.get_num_coordinates(shapes).any():
        return features, None
    if are_axes_swapped(spec.crs or features.crs, _bounds(shapes)):
        shapes = shapely.transform(shapes, np.fliplr)
        tell_of_swapped_axes(name, problems)
    # GeoJSON is in degrees by its standard, whatever numbers it holds.
    crs = settle_crs(name, features.crs, spec.crs, _bounds(shapes), near, problems)
    return replace(features, file=name, geometries=shapes), Extent(crs, _bounds(shapes))


def _bounds(shapes: Array) -> Bounds:
    west, south, east, north = shapely.total_bounds(shapes).tolist()
    return west, south, east, north
