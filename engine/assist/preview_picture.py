"""Colours the values of a layer for its preview."""

import numpy as np

from engine.core.arrays import Array
from engine.core.styles import RAMPS, class_colours, rgb


def picture_of_codes(values: Array, land_classes: list[str | None] | None = None) -> Array:
    """A colour for each distinct value; land's usual ones, given each value's land class in order."""
    known = ~np.isnan(values)
    distinct, position = np.unique(values[known], return_inverse=True)
    colours = class_colours(land_classes or [None] * max(len(distinct), 1))
    return _picture(known, np.array([rgb(colour) for colour in colours])[position])


def picture_of_quantity(values: Array, ramp: str) -> Array:
    """The values along a colour ramp, from their 2nd to their 98th percentile."""
    known = ~np.isnan(values)
    if not known.any():
        return _picture(known, np.zeros(3))
    low, high = np.percentile(values[known], (2, 98))
    steps = np.linspace(low, high, len(RAMPS[ramp]))
    channels = zip(*map(rgb, RAMPS[ramp]), strict=True)
    colours = np.column_stack([np.interp(values[known], steps, channel) for channel in channels])
    return _picture(known, colours)


def _picture(known: Array, colours: Array) -> Array:
    """RGBA, and transparent where there is no data."""
    picture = np.zeros((*known.shape, 4), np.uint8)
    picture[known, :3] = colours
    picture[known, 3] = 255
    return picture
