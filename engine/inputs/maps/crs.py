"""Coordinate systems: reading them, judging them, and proposing one where a file's is wrong."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from rasterio import warp
from rasterio.crs import CRS
from rasterio.env import Env

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems

Bounds = tuple[float, float, float, float]  # west, south, east, north
DEGREES = "EPSG:4490"
CHINA_ALBERS = "+proj=aea +lat_1=25 +lat_2=47 +lon_0=105 +ellps=GRS80 +units=m +no_defs"
_AREA_TOLERANCE = 0.01


class _GaussKruger(NamedTuple):
    """The EPSG codes of a datum's first zones in China: 25 of the 3° zones, 13 of the 6° zones."""

    three_prefixed: int
    three_plain: int
    six_prefixed: int
    six_plain: int


_GAUSS_KRUGER = {
    "CGCS2000": _GaussKruger(4513, 4534, 4491, 4502),
    "Xian 1980": _GaussKruger(2349, 2370, 2327, 2338),
    "Beijing 1954": _GaussKruger(2401, 2422, 21413, 21453),
}


@dataclass(frozen=True)
class Extent:
    """A rectangle in a coordinate system."""

    crs: str
    bounds: Bounds

    def bounds_in(self, crs: str) -> Bounds:
        """The rectangle that holds this one in another coordinate system."""
        if crs == self.crs:
            return self.bounds
        west, south, east, north = warp.transform_bounds(
            parse(self.crs), parse(crs), *self.bounds, densify_pts=41
        )
        return west, south, east, north

    def is_unmoved_in(self, crs: str) -> bool:
        """Whether the other system, however worded, gives the same coordinates here."""
        west, south, east, north = self.bounds
        corners = [west, east, west, east], [south, south, north, north]
        return bool(np.allclose(transform(self.crs, crs, *corners), corners, rtol=0, atol=1e-3))

    def overlaps(self, other: "Extent") -> bool:
        """Whether the two touch. They are compared in degrees, which hold a layer of any size."""
        west, south, east, north = self.bounds_in(DEGREES)
        left, bottom, right, top = other.bounds_in(DEGREES)
        return west <= right and left <= east and south <= top and bottom <= north

    @property
    def centre_degrees(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        lon, lat = transform(self.crs, DEGREES, [(west + east) / 2], [(south + north) / 2])
        return float(lon[0]), float(lat[0])

    def described(self) -> str:
        """The extent in degrees, for a message."""
        west, south, east, north = self.bounds_in(DEGREES)
        return f"{west:.2f}°–{east:.2f}°E, {south:.2f}°–{north:.2f}°N"


@lru_cache(maxsize=256)
def parse(text: str) -> CRS:
    """Reads an EPSG code, a PROJ string or WKT; never a file or address, which GDAL would open."""
    text = text.strip()
    code = re.fullmatch(r"(?:EPSG:)?(\d+)", text, re.IGNORECASE)
    try:
        with Env():
            if code:
                return CRS.from_epsg(int(code[1]))
            return CRS.from_proj4(text) if text.startswith("+proj=") else CRS.from_wkt(text)
    except (ValueError, OverflowError) as failure:
        message = tr("{text} is no coordinate system.", text=text[:60])
        raise InputError(
            "bad_crs", message, tr("Give an EPSG code, such as EPSG:4547.")
        ) from failure


@lru_cache(maxsize=256)
def _proj_terms(crs: str) -> dict[str, Any]:
    """The terms of the PROJ string. They are kept, since PROJ searches its database for them."""
    return dict(parse(crs).to_dict())


def is_gauss_kruger(crs: str) -> bool:
    """Whether it is that or another transverse Mercator system, such as UTM."""
    return _proj_terms(crs).get("proj") in ("tmerc", "utm")


def horizontal_and_vertical(crs: str | None) -> tuple[str | None, str]:
    """A system without its vertical part, and that part's unit if it has one."""
    if not crs or not crs.startswith("COMP"):
        return crs, ""
    horizontal, *others = parse(crs).to_dict(projjson=True)["components"]
    unit = others[0]["coordinate_system"]["axis"][0]["unit"] if others else ""
    return CRS.from_dict(horizontal).to_wkt(), unit if isinstance(unit, str) else unit["name"]


def _proj_string(crs: str) -> str:
    return parse(crs).to_proj4().replace("=True", "")


def name_of(crs: str) -> str:
    """The system's name for a message, or its PROJ string if it has none."""
    name = parse(crs).to_wkt().split('"')[1]
    return _proj_string(crs) if name.lower() in ("unknown", "unnamed") else name


def transform(
    source: str, target: str, x: Sequence[float] | Array, y: Sequence[float] | Array
) -> tuple[Array, Array]:
    """Converts the coordinates of points from one system to another."""
    if source != target and len(x):
        x, y = warp.transform(parse(source), parse(target), x, y)
    return np.asarray(x, float), np.asarray(y, float)


def datum_of(crs: str) -> str:
    """The datum, told by the ellipsoid's radius. WGS 84 agrees with CGCS2000 far within a cell."""
    wkt = parse(crs).to_wkt()
    if "6378245" in wkt:
        return "Beijing 1954"
    if "6378140" in wkt:
        return "Xian 1980"
    return "CGCS2000"


def ground_cell_m(extent: Extent, size_x: float, size_y: float) -> tuple[float, float]:
    """The true width and height of a cell at the extent's centre."""
    west, south, east, north = extent.bounds
    x, y = (west + east) / 2, (south + north) / 2
    lon, lat = extent.centre_degrees
    local = f"+proj=laea +lat_0={lat} +lon_0={lon} +ellps=GRS80 +units=m"
    xs, ys = transform(extent.crs, local, [x, x + size_x, x], [y, y, y + size_y])
    return math.hypot(xs[1] - xs[0], ys[1] - ys[0]), math.hypot(xs[2] - xs[0], ys[2] - ys[0])


def is_true_metres(extent: Extent) -> bool:
    """Whether the extent's own coordinates give true areas and nearly true shapes there."""
    crs = parse(extent.crs)
    if not crs.is_projected or crs.linear_units_factor[1] != 1:
        return False
    width, height = ground_cell_m(extent, 1.0, 1.0)
    return abs(width * height - 1) <= _AREA_TOLERANCE and abs(width / height - 1) < 0.1


def metric_crs_for(extent: Extent) -> str:
    """A system in true metres: Gauss-Kruger or UTM up to 3° wide, and an equal-area one beyond."""
    west, south, east, north = extent.bounds_in(DEGREES)
    lon, lat = (west + east) / 2, (south + north) / 2
    is_narrow = east - west <= 3
    if _is_in_china(lon, lat):
        gauss_kruger = _GAUSS_KRUGER["CGCS2000"].three_plain + round(lon / 3) - 25
        return f"EPSG:{gauss_kruger}" if is_narrow else CHINA_ALBERS
    if is_narrow:
        first_utm_zone = 32601 if lat >= 0 else 32701
        return f"EPSG:{first_utm_zone + int((lon + 180) // 6) % 60}"
    return f"+proj=laea +lat_0={lat:.0f} +lon_0={lon:.0f} +ellps=GRS80 +units=m +no_defs"


def _is_in_china(lon: float, lat: float) -> bool:
    """Roughly: a box around China, less the corner south of the Himalaya."""
    south_of_himalaya = lon < 97 and lat < 27.3 + max(85 - lon, 0) / 2
    return 73.5 <= lon <= 135.5 and 15 <= lat <= 54 and not south_of_himalaya


def settle_crs(
    file: str,
    declared: str | None,
    stated: str | None,
    bounds: Bounds,
    near: Extent | None,
    problems: Problems,
) -> str:
    """The system that the project states, or else the file declares, checked against the bounds.

    `near` is where the other layers lie, which helps to propose the right system.
    """
    crs = stated or declared
    if not crs or not (parse(crs).is_projected or parse(crs).is_geographic):
        message = tr("{file} does not say which coordinate system it is in.", file=file)
        raise _crs_error("missing_crs", message, bounds, near, problems)
    if mended := _with_mended_prefix(crs, bounds):
        message = tr(
            "The eastings of {file} do not fit its coordinate system as to the zone prefix; it "
            "is read as {crs}.",
            file=file,
            crs=f"{name_of(mended)} ({mended})",
        )
        fix = problems.fix(tr("Confirm {value}", value=mended), {("crs",): mended})
        problems.warn("zone_prefix", message, "", fix)
        return mended
    if not _can_hold(crs, bounds):
        message = tr(
            "The coordinates in {file} cannot be in its coordinate system, {crs}.",
            file=file,
            crs=name_of(crs),
        )
        raise _crs_error("wrong_crs", message, bounds, near, problems)
    return crs


def _can_hold(crs: str, bounds: Bounds) -> bool:
    """Whether such coordinates are possible in the system."""
    west, south, east, north = bounds
    terms = _proj_terms(crs)
    if terms.get("proj") == "tmerc" and abs(west - terms.get("x_0", 0)) > 3e6:
        return False
    if parse(crs).is_geographic:
        return _may_be_degrees(bounds)
    are_degrees_in_china = west >= 70 and east <= 140 and south >= 3 and north <= 56
    return not are_degrees_in_china


def _may_be_degrees(bounds: Bounds) -> bool:
    west, south, east, north = bounds
    return west >= -181 and east <= 361 and south >= -91 and north <= 91


def _zone_prefix(bounds: Bounds) -> int:
    """The millions of the middle easting, which are the zone's number if it is prefixed."""
    west, _, east, _ = bounds
    return int((west + east) / 2 // 1e6)


def _zone_crs(zone: int, datum: str, prefixed: bool) -> str | None:
    """The system of a Gauss-Kruger zone, or None if China has no zone of that number."""
    codes = _GAUSS_KRUGER[datum]
    if 25 <= zone <= 45:
        first = codes.three_prefixed if prefixed else codes.three_plain
        return f"EPSG:{first + zone - 25}"
    if 13 <= zone <= 23:
        first = codes.six_prefixed if prefixed else codes.six_plain
        return f"EPSG:{first + zone - 13}"
    return None


def _with_mended_prefix(crs: str, bounds: Bounds) -> str | None:
    """The zone that the eastings' prefix names; or the same zone without a prefix, if they have none.

    Where only one of system and eastings has a prefix, their central meridians must agree.
    """
    terms = _proj_terms(crs)
    if terms.get("proj") != "tmerc" or terms.get("k", 1) != 1:
        return None
    declared_prefix = int(terms.get("x_0", 0) // 1e6)
    found_prefix = _zone_prefix(bounds)
    if declared_prefix and found_prefix > 0 and found_prefix != declared_prefix:
        return _zone_crs(found_prefix, datum_of(crs), prefixed=True)
    if (declared_prefix != 0) == (found_prefix > 0):
        return None
    zone = max(declared_prefix, found_prefix)
    central_meridian = 3 * zone if zone > 23 else 6 * zone - 3
    if terms.get("lon_0") != central_meridian:
        return None
    return _zone_crs(zone, datum_of(crs), prefixed=found_prefix > 0)


def proposed_crs(bounds: Bounds, near: Extent | None) -> str | None:
    """The system that puts these coordinates where the other layers lie, or None."""
    if _may_be_degrees(bounds):
        return DEGREES
    left, bottom, right, top = bounds
    zone = _zone_prefix(bounds)
    if near is None:
        return _zone_crs(zone, "CGCS2000", prefixed=True)
    lon, _ = near.centre_degrees
    datum = datum_of(near.crs)
    candidates = (
        near.crs,
        _zone_crs(zone, datum, prefixed=True),
        _zone_crs(round(lon / 3), datum, prefixed=False),
        _zone_crs(int(lon // 6) + 1, datum, prefixed=False),
        CHINA_ALBERS,
        "EPSG:3857",
    )
    for crs in candidates:
        if crs and parse(crs).is_projected:
            west, south, east, north = near.bounds_in(crs)
            if west < right and left < east and south < top and bottom < north:
                return short_form(crs)
    return None


def short_form(crs: str) -> str:
    """The system as a project states it: its EPSG code, or else its PROJ string."""
    code = parse(crs).to_epsg()
    return f"EPSG:{code}" if code else _proj_string(crs)


def _crs_error(
    code: str, message: str, bounds: Bounds, near: Extent | None, problems: Problems
) -> InputError:
    """An error about a file's system, with a fix if its coordinates point to one."""
    fit = proposed_crs(bounds, near)
    if fit is None:
        return InputError(code, message, tr("Ask its provider, and enter it, such as EPSG:4547."))
    fix = problems.fix(tr("Use {name}", name=fit), {("crs",): fit})
    return InputError(
        code, message, tr("Its coordinates fit {crs}.", crs=f"{name_of(fit)} ({fit})"), fix
    )


def crs_for_measuring(extent: Extent) -> str:
    """The extent's own coordinate system if that is in true metres, and else one that is."""
    return extent.crs if is_true_metres(extent) else metric_crs_for(extent)
