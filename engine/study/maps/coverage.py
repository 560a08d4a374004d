"""How much of the study area a map covers, and what the user is told of its gaps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from engine.core.i18n import tr
from engine.study.area.study_area import StudyArea
from engine.study.common.cells import Field
from engine.study.common.files import Lazy, no_overlap_error
from engine.study.common.workspace import Workspace

_NOTABLE_GAP = 0.01  # of the cells that need data; a smaller gap is a note and not a warning


@dataclass(frozen=True)
class Mask:
    """A field of true and false, with a cache key that names all that it depends on."""

    field: Field
    cache_key: object


@dataclass(frozen=True)
class MapTarget:
    """Where a map is to be laid: the study area, and the cells of it that need the map's data."""

    area: StudyArea
    workspace: Workspace
    needed: Lazy[Mask]

    def except_on(self, excused: Lazy[Mask]) -> "MapTarget":
        """The same, for a map that needs no data on some cells, as soil needs none on water."""

        def needed() -> Mask:
            wanted, spared = self.needed(), excused()
            return Mask(
                lambda cells: cells[wanted.field] & ~cells[spared.field],
                (wanted.cache_key, spared.cache_key),
            )

        return MapTarget(self.area, self.workspace, needed)


class CellCounts(NamedTuple):
    """Numbers of cells in the study area, for one map."""

    with_data: int = 0
    needed: int = 0
    gaps: int = 0  # needed, and without data
    filled: int = 0  # needed, and given the nearest value


def total_counts(parts: Iterable[CellCounts]) -> CellCounts:
    return CellCounts(*(int(sum(column)) for column in zip(*parts, strict=True)))


def report_coverage(file: str, counts: CellCounts, cell_km2: float, workspace: Workspace) -> None:
    """Records the share that the map covers, and reports its gaps. No data at all is an error."""
    problems = workspace.problems
    workspace.files.covered_share[file] = 1 - counts.gaps / counts.needed if counts.needed else 1.0
    if not counts.with_data:
        raise no_overlap_error(tr("{file} has no data anywhere in the study area.", file=file))
    if counts.filled:
        message = tr(
            "{file}: small gaps of {area:.3g} km² in all take the nearest value.",
            file=file,
            area=counts.filled * cell_km2,
        )
        problems.info("gaps_filled", message)
    if counts.gaps:
        message = tr(
            "{file} has no data on {area:.4g} km² of the study area. What depends on it is not "
            "assessed there.",
            file=file,
            area=counts.gaps * cell_km2,
        )
        if counts.gaps > _NOTABLE_GAP * counts.needed:
            mend = tr("Use a file that covers the whole area, or set a boundary.")
            problems.warn("gaps", message, mend)
        else:
            problems.info("gaps", message)
