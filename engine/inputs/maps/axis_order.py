"""Files whose first coordinate is the northing or the latitude, as surveyors and some NetCDF have it."""

from engine.core.i18n import tr
from engine.core.problems import Problems
from engine.inputs.maps.crs import Bounds, is_gauss_kruger, parse

_NORTHINGS_M = (1.6e6, 6.1e6)  # of China
_PREFIXED_EASTINGS_M = (13e6, 46e6)


def are_axes_swapped(crs: str | None, bounds: Bounds) -> bool:
    """Whether the coordinates are impossible as they stand, and fit the other way round."""
    west, south, east, north = bounds
    if max(map(abs, bounds)) <= 361:
        may_be_latitudes = max(abs(west), abs(east)) <= 90.1
        are_those_of_china = west > 3 and east < 56 and south > 70
        is_beyond_poles = max(abs(south), abs(north)) > 91
        is_in_degrees = crs is None or parse(crs).is_geographic
        return is_in_degrees and may_be_latitudes and (is_beyond_poles or are_those_of_china)
    are_northings = _NORTHINGS_M[0] < west and east < _NORTHINGS_M[1]
    has_prefix = _PREFIXED_EASTINGS_M[0] < south and north < _PREFIXED_EASTINGS_M[1]
    is_plain_easting = crs is not None and is_gauss_kruger(crs) and south > 0 and north < 1e6
    return are_northings and (has_prefix or is_plain_easting)


def tell_of_swapped_axes(file: str, problems: Problems, is_declared: bool = False) -> None:
    message = tr(
        "{file} has its northing or latitude first, so its two axes are swapped.", file=file
    )
    (problems.info if is_declared else problems.warn)("axes_swapped", message)
