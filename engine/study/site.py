"""Where the work is done: the grid or the table's rows, and passes over them on all cores."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.core.arrays import Array
from engine.core.parallel import in_parallel
from engine.core.progress import Progress
from engine.inputs.maps.grid import TILE, Grid, Window
from engine.study.cells import Cells, Field

Result = TypeVar("Result")


@dataclass(frozen=True)
class GridSite:
    grid: Grid
    frame: Window  # holds the study area, and starts on a tile
    inside: Field
    key: object  # names the study area, for the cache
    progress: Progress
    block: int = TILE

    def cells(self, window: Window) -> Cells:
        return Cells(window.shape, self.grid.cell_km2, window)

    def each_block(self, work: Callable[[Cells], Result]) -> list[Result]:
        """Over the blocks that hold some of the study area."""

        def visit(window: Window) -> list[Result]:
            cells = self.cells(window)
            return [work(cells)] if cells[self.inside].any() else []

        return [
            result
            for found in in_parallel(visit, self.frame.blocks(self.block), self.progress)
            for result in found
        ]

    def x(self, cells: Cells) -> Array:
        return self.grid.centres(cells.window)[0]

    def y(self, cells: Cells) -> Array:
        return self.grid.centres(cells.window)[1]


@dataclass(frozen=True)
class TableSite:
    """A cell for each row of the table, or for each part that other zone layers cut a row into."""

    area_km2: Array
    has_area: bool  # without it, each row counts as 1 km², and nothing per area is reported
    crs: str | None
    positions: tuple[Array, Array] | None

    def inside(self, cells: Cells) -> Array:
        return np.ones(cells.shape, bool)

    def each_block(self, work: Callable[[Cells], Result]) -> list[Result]:
        with np.errstate(all="ignore"):
            return [work(Cells(self.area_km2.shape, self.area_km2))]

    def x(self, cells: Cells) -> Array:
        assert self.positions is not None
        return self.positions[0]

    def y(self, cells: Cells) -> Array:
        assert self.positions is not None
        return self.positions[1]
