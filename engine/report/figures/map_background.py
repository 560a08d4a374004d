"""What a map shows beside its values: relief, unassessed land, streams and the scale bar."""

import math

import numpy as np

from engine.core.arrays import Array

STREAM_COLOUR = "#2f7fc4"
NOT_ASSESSED_COLOUR = "#e9e9e9"


def hillshade(heights: Array, cell_m: float) -> Array:
    """How bright each cell is, up to 1, lit from the north-west; 1 where level or unknown."""
    if min(heights.shape) < 2:
        return np.ones(heights.shape, np.float32)
    rise_south, rise_east = np.gradient(heights, cell_m / 1.5)  # heights exaggerated by half
    facing_light = 1 + (rise_east + rise_south) * 0.7071
    light = facing_light / np.sqrt(1 + rise_east * rise_east + rise_south * rise_south)
    return np.nan_to_num(np.clip(0.62 + 0.38 * light, 0.66, 1.0), nan=1.0)


def unassessed_overlay(values: Array) -> Array:
    """An RGBA picture that is white where there is no value, to hide a zone's colour there."""
    picture = np.full((*values.shape, 4), 255, np.uint8)
    picture[..., 3] = 225 * np.isnan(values)
    return picture


def scale_bar_m(width_m: float) -> float:
    """The longest round length that is at most a quarter of the map's width."""
    power = 10 ** math.floor(math.log10(width_m / 4))
    return float(max(step * power for step in (1, 2, 5) if step * power <= width_m / 4))


def length_text(metres: float) -> str:
    return f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
