"""Asks about a rim of zeros around a raster whose quantity can be 0, such as C."""

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.inputs.maps.raster import Decoding, HeldRaster
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_source import RasterFiles
from engine.study.common.cells import Cells
from engine.study.common.filler import filler_question
from engine.study.maps.coverage import MapTarget

_SIDE = 400  # cells of the picture in which the rim is traced
_NOTABLE_SHARE, _LARGE_SHARE = 0.01, 0.05  # of the land that needs data


def ask_about_zero_rim(source: RasterFiles, target: MapTarget) -> None:
    """A raster that was clipped has zeros in all its corners. They matter within the study area."""
    if source.spec.nodata is not None:
        return
    problems = target.workspace.problems
    for file in source.files:
        corners = file.corners().count(0)
        share = _share_under(_rim_of(file), target) if corners > 1 else 0.0
        if corners == 4 and share > _NOTABLE_SHARE:
            raise filler_question(source.name, [0.0], [], problems)
        if share > _LARGE_SHARE:  # as likely a lake or dense forest as the end of the data
            message = tr(
                "{file} is 0 from its edge on over {share:.0%} of the land, where no soil loss is "
                "then counted.",
                file=source.name,
                share=share,
            )
            fixes = filler_question(source.name, [0.0], [], problems).problems[0].fixes
            problems.warn("filler_doubted", message, tr("Look at its map, and choose."), *fixes)


def _rim_of(file: RasterFile) -> HeldRaster:
    """1 on the zeros that hang together with a corner, unless the file has nothing else."""
    from affine import Affine
    from scipy import ndimage

    values, missing = file.read(file.whole, max(max(file.rows, file.cols) // _SIDE, 1))
    patches = ndimage.label((values == 0) & ~missing)[0]
    is_rim = np.isin(patches, patches[[0, 0, -1, -1], [0, -1, 0, -1]]) & (patches > 0)
    lattice = file.transform * Affine.scale(
        file.cols / values.shape[1], file.rows / values.shape[0]
    )
    return HeldRaster(
        file.name, (is_rim & ~is_rim.all()).astype(np.float32), lattice, file.extent.crs
    )


def _share_under(rim: HeldRaster, target: MapTarget) -> float:
    domain, needed = target.area.grid_domain(), target.needed().field
    step = max(max(domain.frame.shape) // _SIDE, 1)

    def counts(cells: Cells) -> Array:
        is_needed = cells.full(needed)[::step, ::step]
        x, y = (
            each[::step, ::step][is_needed]
            for each in np.broadcast_arrays(domain.x(cells), domain.y(cells))
        )
        return np.array([np.nansum(rim.values_at(x, y, domain.crs, Decoding())), x.size])

    under_rim, in_all = domain.sum_of_blocks(counts)
    return float(under_rim / max(in_all, 1))
