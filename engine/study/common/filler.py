"""Filler: a value around a raster's rim that means no data, though the file does not say so."""

from collections.abc import Sequence

import numpy as np

from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.inputs.maps.raster_source import RasterSource


def dem_filler(source: RasterSource) -> list[float]:
    """0 or 255 in the corners of a DEM whose ground never comes near it, and so would be a cliff."""
    corners = source.corner_values()
    if source.stated_nodata is not None:
        return []
    for filler in (0.0, 255.0):
        if corners.count(filler) < 2:
            continue
        heights = source.sample()
        ground = heights[heights != filler]
        if ground.size:
            cliff = np.abs(ground.astype(float) - filler).min()
            if cliff > 5 + 0.02 * float(np.ptp(ground)):
                return [filler]
    return []


def zero_filler(source: RasterSource) -> list[float]:
    """0 in the corners of a raster of a quantity that is never 0 on land."""
    is_filled = source.stated_nodata is None and source.corner_values().count(0) >= 2
    return [0.0] if is_filled else []


def warn_of_filler(source: RasterSource, values: Sequence[float], problems: Problems) -> None:
    if values:
        message = tr(
            "{file}: {values} around its rim is read as no data.",
            file=source.name,
            values=listed(f"{value:g}" for value in values),
        )
        fix = problems.fix(tr("It is real data"), {("nodata",): []})
        problems.warn("rim_nodata", message, "", fix)
