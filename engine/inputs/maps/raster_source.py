"""One raster input: the files that belong to it, joined into mosaics."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from affine import Affine

from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.inputs.archives import signature
from engine.inputs.maps.crs import Extent
from engine.inputs.maps.grid import Window
from engine.inputs.maps.raster import Raster, offset_in
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_formats import is_raster, unreadable_raster_error
from engine.inputs.members import Member, members_of, only_those
from engine.project.input_schema import RasterInput

Kind = TypeVar("Kind", bound=Raster, covariant=True)
# Layers that products ship beside their values: counts of scenes, quality flags and masks.
_COMPANION = re.compile(
    r"[_.](num|stk|msk|att|qa|qc|edm|flm|hem|wbm|swb|inputquality)$|[_ .](quality|reliability)"
)


class MosaicPart(NamedTuple):
    """A file, by its place among the source's, and the cells of its mosaic that it covers."""

    number: int
    window: Window


@dataclass(frozen=True)
class Mosaic:
    """Files on one lattice, read as one array so that resampling sees no seams."""

    extent: Extent  # of its first file
    transform: Affine
    parts: tuple[MosaicPart, ...]


class RasterSource(Generic[Kind]):
    """Rasters that are to be read as one layer. `part` tells apart several layers of one name."""

    def __init__(
        self, name: str, files: Sequence[Kind], key: Hashable, spec: RasterInput, part: int = 0
    ) -> None:
        self.name, self.files, self.key, self.spec, self.part = name, files, key, spec, part
        self.mosaics = _grouped_into_mosaics(files)
        crs = files[0].extent.crs
        bounds = np.array([file.extent.bounds_in(crs) for file in files])
        west, south = bounds[:, :2].min(axis=0).tolist()
        east, north = bounds[:, 2:].max(axis=0).tolist()
        self.extent = Extent(crs, (west, south, east, north))
        self.cell = files[0].cell

    def close(self) -> None:
        for file in self.files:
            file.close()


RasterFiles = RasterSource[RasterFile]


def open_raster(
    entries: Mapping[str, Path],
    spec: RasterInput,
    near: Extent | None,
    problems: Problems,
    any_band: bool = False,
    quantity: str = "",
) -> RasterFiles:
    """Opens the rasters at the project's paths, which may be files, folders or archives."""
    name = listed((path.name for path in entries.values()), 3)
    members = only_those(is_raster, members_of(entries, spec.skip), problems)
    if not members:
        raise unreadable_raster_error(next(iter(entries.values())))
    members = _without_companions(members, problems)
    files = [RasterFile(member, spec, near, problems, any_band, quantity) for member in members]
    signatures = tuple(signature(member.path) for member in members)
    # A band or a variable may have been chosen by its name.
    chosen = tuple((file.variable, *file.bands) for file in files)
    key = (signatures, chosen, spec.band, spec.layer, files[0].extent.crs)
    return RasterSource(name, files, key, spec, files[0].bands[0])


def is_companion(path: Path) -> bool:
    return bool(_COMPANION.search(path.stem.lower()))


def _without_companions(members: list[Member], problems: Problems) -> list[Member]:
    companions = [each for each in members if is_companion(each.path)]
    if not companions or len(companions) == len(members):
        return members
    message = tr(
        "These are layers of quality or masks, and are not read: {names}.",
        names=listed((each.name for each in companions), 4),
    )
    problems.info("files_unread", message)
    return [each for each in members if each not in companions]


def _grouped_into_mosaics(files: Sequence[Raster]) -> list[Mosaic]:
    """Each file joins the first mosaic whose cells coincide with its own, or starts a new one."""
    groups: dict[Raster, list[MosaicPart]] = {}  # by the first file of each
    for number, file in enumerate(files):
        for first, parts in groups.items():
            if (offset := offset_in(first, file)) is not None:
                parts.append(MosaicPart(number, Window(*offset, file.rows, file.cols)))
                break
        else:
            groups[file] = [MosaicPart(number, file.whole)]
    return [Mosaic(first.extent, first.transform, tuple(parts)) for first, parts in groups.items()]
