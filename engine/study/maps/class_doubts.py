"""Signs that a map of classes was spoilt on its way: resampled like heights, or merged with another."""

import numpy as np

from engine.core.i18n import tr
from engine.core.problems import Problems
from engine.inputs.maps.grid import Grid, Window
from engine.inputs.maps.polygons import PolygonLayer
from engine.inputs.maps.raster_file import RasterFile

_SIDE = 300  # cells that are looked at
_FEWEST_SINGLE_CELLS = 150
_NOTABLE_OVERLAP = 0.02


def warn_of_blended_codes(file: RasterFile, grid: Grid, problems: Problems) -> None:
    """After bilinear resampling, nearly every single cell has a code between its neighbours'."""
    over = file.window_over(grid.extent()).intersection(file.whole) or file.whole
    middle = Window(over.row + over.rows // 2, over.col + over.cols // 2, 1, 1)
    codes, missing = file.read(middle.with_margin(_SIDE // 2).intersection(over) or over)
    steps = np.sign(np.diff(np.where(missing, np.nan, codes)))
    turns = steps[:, 1:] * steps[:, :-1]
    between, changes = np.sum(turns > 0), np.sum(np.abs(steps) > 0)
    is_blended = between > max(_FEWEST_SINGLE_CELLS, 8 * np.sum(turns < 0), 0.1 * changes)
    if is_blended and np.sum(steps == 0) > changes:
        message = tr(
            "{file} has lines of in-between codes along its borders, as if it was resampled "
            "bilinearly. Those cells have wrong classes.",
            file=file.name,
        )
        problems.warn("blended_codes", message, tr("Use the original, which needs no projecting."))


def warn_of_overlaps(file: str, layer: PolygonLayer, problems: Problems) -> None:
    if (share := layer.disputed_share()) > _NOTABLE_OVERLAP:
        message = tr(
            "On about {share:.0%} of its land, {file} has polygons of different codes on top of one "
            "another. The smallest counts.",
            file=file,
            share=share,
        )
        problems.warn("overlaps", message, tr("Check that it does not hold several years."))
