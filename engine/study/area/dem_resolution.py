"""A DEM whose ground is coarser than its cells, or than another of its files."""

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.crs import ground_cell_m
from engine.inputs.maps.grid import Grid, Window
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.tile_fit import meeting_pairs
from engine.inputs.members import as_one_fix, keeping

_FINER = 1.5
_PATCH = 60  # cells on each side of the middle
_FEWEST_LINES = 8
_LEAST_BLOCK = 1.3  # cells


def _cell_m(file: RasterFile) -> float:
    return max(ground_cell_m(file.extent, *file.cell))


def ask_about_finer_files(source: RasterFiles, problems: Problems) -> None:
    """The first file sets the cells, so a finer one of the same ground would go unused."""
    files = source.files
    if len(files) == 1 or source.spec.as_one:
        return
    for one, other, share in meeting_pairs(files):
        if one == 0 and share > 0.5 and _cell_m(files[0]) > _FINER * _cell_m(files[other]):
            message = tr(
                "{file} has cells of {size:.0f} m, and {other} cells of {other_size:.0f} m on the "
                "same ground.",
                file=files[0].name,
                size=_cell_m(files[0]),
                other=files[other].name,
                other_size=_cell_m(files[other]),
            )
            members = [file.member for file in files]
            finer = [file.member for file in files if _FINER * _cell_m(file) < _cell_m(files[0])]
            coarser = [member for member in members if member not in finer]
            fixes = [keeping(kept, members, source.spec, problems) for kept in (finer, coarser)]
            mend = tr("Choose which are meant.")
            raise InputError("files_disagree", message, mend, *fixes, as_one_fix(problems))


def warn_of_repeated_cells(file: RasterFile, grid: Grid, problems: Problems) -> None:
    """Resampled by the nearest cell, the ground becomes a stair, whose slopes are wrong."""
    window = Window(file.rows // 2, file.cols // 2, 1, 1).with_margin(_PATCH)
    heights = file.decoding.values(*file.read(window.intersection(file.whole) or file.whole))
    block = min(_rows_to_a_block(heights), _rows_to_a_block(heights.T))
    true_m = _cell_m(file) * block
    if block > _LEAST_BLOCK and grid.cell_m < 0.9 * true_m:
        message = tr(
            "{file} repeats its heights in blocks of about {size:.0f} m, as after resampling by "
            "the nearest cell. Its slopes are then wrong.",
            file=file.name,
            size=true_m,
        )
        size = round(true_m)
        fix = Fix(tr("Use cells of {size} m", size=size), {("grid", "cell_size_m"): size})
        problems.warn(
            "dem_resampled", message, tr("Better, use the DEM that it was made from."), fix
        )


def _rows_to_a_block(heights: Array) -> float:
    """How many rows in a run are equal; 1 unless the runs differ plainly from one another."""
    steps = np.diff(heights, axis=0)
    known = np.count_nonzero(~np.isnan(steps), axis=1)
    equal = (
        np.count_nonzero(steps == 0, axis=1)[known > _FEWEST_LINES] / known[known > _FEWEST_LINES]
    )
    is_repeated = equal > 0.98
    changes = np.count_nonzero(is_repeated[1:] != is_repeated[:-1])
    if changes < _FEWEST_LINES or np.median(equal[~is_repeated]) > 0.6:
        return 1.0
    return float(np.diff(np.flatnonzero(~is_repeated)).mean())
