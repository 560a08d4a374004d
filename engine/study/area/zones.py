"""One layer of zones, such as townships or sub-basins."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.limits import MAX_ZONES
from engine.core.problems import InputError
from engine.inputs.maps.code_raster import vectorised
from engine.inputs.maps.grid import Grid
from engine.study.common.cells import Field
from engine.terrain.basins import BasinNetwork


@dataclass(frozen=True, eq=False)
class Zones:
    """Zones are numbered from 1: zone n is called names[n - 1], and 0 means in no zone."""

    names: list[str]
    index: Field  # each cell's zone number
    cache_key: object = None
    shapes: Array | None = None  # the polygons as drawn, in the domain's coordinate system
    trace_outlines: Callable[[], Array] | None = None  # for zones that exist only as cells
    network: Callable[[], BasinNetwork] | None = None  # for zones delineated from the DEM

    def polygons(self) -> Array | None:
        return self.trace_outlines() if self.trace_outlines else self.shapes


def zones_of_cells(
    names: list[str],
    numbers: Array,
    grid: Grid,
    cache_key: object,
    network: Callable[[], BasinNetwork] | None = None,
) -> Zones:
    """Zones from a whole grid of their numbers."""
    return Zones(
        names,
        lambda cells: numbers[cells.window.slices],
        cache_key,
        trace_outlines=lambda: vectorised(numbers, len(names), grid),
        network=network,
    )


def refuse_too_many_zones(count: int, file: str) -> None:
    if count > MAX_ZONES:
        message = tr(
            "{file} gives {count:,} zones; the limit is {limit:,}.",
            file=file,
            count=count,
            limit=MAX_ZONES,
        )
        raise InputError("too_large", message, tr("Use larger zones."))
