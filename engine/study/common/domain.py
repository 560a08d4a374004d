"""The model domain: the cells of a grid, or the rows of a table, and how to visit them all."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.core.arrays import Array
from engine.core.parallel import in_parallel
from engine.core.progress import Progress
from engine.inputs.maps.grid import TILE, Grid, Window
from engine.study.common.cells import Cells, Field

Result = TypeVar("Result")


@dataclass(frozen=True)
class GridDomain:
    """The study area on a grid."""

    grid: Grid
    frame: Window  # the rectangle that holds the study area; it starts on a tile
    inside: Field  # true in the study area
    cache_key: object
    progress: Progress
    block_size: int = TILE

    @property
    def crs(self) -> str:
        return self.grid.crs

    def cells(self, window: Window) -> Cells:
        return Cells(window.shape, self.grid.cell_km2, window)

    def each_block(self, work: Callable[[Cells], Result]) -> list[Result]:
        """The results of `work` on each block that holds some of the study area, on all cores."""

        def visit(window: Window) -> list[Result]:
            cells = self.cells(window)
            return [work(cells)] if cells[self.inside].any() else []

        visited = in_parallel(visit, self.frame.blocks(self.block_size), self.progress)
        return [result for results in visited for result in results]

    def sum_of_blocks(self, work: Callable[[Cells], Array]) -> Array:
        return np.asarray(sum(self.each_block(work)))

    def x(self, cells: Cells) -> Array:
        return self.grid.centres(cells.window)[0]

    def y(self, cells: Cells) -> Array:
        return self.grid.centres(cells.window)[1]


@dataclass(frozen=True)
class TableDomain:
    """A project without maps: each row of its table is one cell.

    Where other zone layers cut a row's polygon, each of the parts is a cell.
    """

    area_km2: Array
    has_area: bool  # if not, each row counts as 1 km², and nothing is reported per area
    crs: str | None = None
    positions: tuple[Array, Array] | None = None  # x and y, if every row has a polygon

    def inside(self, cells: Cells) -> Array:
        return np.ones(cells.shape, bool)

    def each_block(self, work: Callable[[Cells], Result]) -> list[Result]:
        """The whole table is one block."""
        with np.errstate(all="ignore"):
            return [work(Cells(self.area_km2.shape, self.area_km2))]

    def sum_of_blocks(self, work: Callable[[Cells], Array]) -> Array:
        return self.each_block(work)[0]

    def x(self, cells: Cells) -> Array:
        assert self.positions is not None
        return self.positions[0]

    def y(self, cells: Cells) -> Array:
        assert self.positions is not None
        return self.positions[1]


Domain = GridDomain | TableDomain
