"""Coordinate systems: reading them, judging them, and proposing one where a file's is wrong."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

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
# First EPSG codes of Gauss-Kruger series: 3° with and without zone prefix, then 6° likewise.
_SERIES = {
    "CGCS2000": (4513, 4534, 4491, 4502),
    "Xian 1980": (2349, 2370, 2327, 2338),
    "Beijing 1954": (2401, 2422, 21413, 21453),
}
_AREA_TOLERANCE = 0.01


@dataclass(frozen=True)
class Extent:
    crs: str
    bounds: Bounds

    def bounds_in(self, crs: str) -> Bounds:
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
        """Compared in degrees, where a layer of any size has sound bounds."""
        mine, theirs = self.bounds_in(DEGREES), other.bounds_in(DEGREES)
        return (
            mine[0] <= theirs[2]
            and theirs[0] <= mine[2]
            and mine[1] <= theirs[3]
            and theirs[1] <= mine[3]
        )

    @property
    def centre_degrees(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        lon, lat = transform(self.crs, DEGREES, [(west + east) / 2], [(south + north) / 2])
        return float(lon[0]), float(lat[0])

    def described(self) -> str:
        west, south, east, north = self.bounds_in(DEGREES)
        return f"{west:.2f}°–{east:.2f}°E, {south:.2f}°–{north:.2f}°N"


@lru_cache(maxsize=256)
def parse(text: str) -> CRS:
    """An EPSG code, a PROJ string or WKT; never a file or an address, which GDAL would open."""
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
def _terms(crs: str) -> dict[str, Any]:
    """PROJ searches its database for these each time."""
    return dict(parse(crs).to_dict())


def name_of(crs: str) -> str:
    parsed = parse(crs)
    name = parsed.to_wkt().split('"')[1]
    return (
        parsed.to_proj4().replace("=True", "") if name.lower() in ("unknown", "unnamed") else name
    )


def transform(source: str, target: str, x: Any, y: Any) -> tuple[Array, Array]:
    if source != target and len(x):
        x, y = warp.transform(parse(source), parse(target), x, y)
    return np.asarray(x, float), np.asarray(y, float)


def datum_of(crs: str) -> str:
    """Told by the ellipsoid. WGS 84 and CGCS2000 agree far within any cell."""
    wkt = parse(crs).to_wkt()
    return "Beijing 1954" if "6378245" in wkt else "Xian 1980" if "6378140" in wkt else "CGCS2000"


def ground_cell_m(extent: Extent, size_x: float, size_y: float) -> tuple[float, float]:
    """The true width and height of a cell at the extent's centre."""
    west, south, east, north = extent.bounds
    x, y = (west + east) / 2, (south + north) / 2
    lon, lat = extent.centre_degrees
    local = f"+proj=laea +lat_0={lat} +lon_0={lon} +ellps=GRS80 +units=m"
    xs, ys = transform(extent.crs, local, [x, x + size_x, x], [y, y, y + size_y])
    return math.hypot(xs[1] - xs[0], ys[1] - ys[0]), math.hypot(xs[2] - xs[0], ys[2] - ys[0])


def is_true_metres(extent: Extent) -> bool:
    crs = parse(extent.crs)
    if not crs.is_projected or crs.linear_units_factor[1] != 1:
        return False
    width, height = ground_cell_m(extent, 1.0, 1.0)
    return abs(width * height - 1) <= _AREA_TOLERANCE and abs(width / height - 1) < 0.1


def metric_crs_for(extent: Extent) -> str:
    """CGCS2000 Gauss-Kruger for a county, Albers for a wider area, UTM abroad."""
    west, south, east, north = extent.bounds_in(DEGREES)
    lon, lat = (west + east) / 2, (south + north) / 2
    # A box around China, less the corner south of the Himalaya.
    in_china = (
        73.5 <= lon <= 135.5
        and 15 <= lat <= 54
        and not (lon < 97 and lat < 27.3 + max(85 - lon, 0) / 2)
    )
    if east - west <= 3:
        utm = (32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60
        return f"EPSG:{4534 + round(lon / 3) - 25 if in_china else utm}"
    if in_china:
        return CHINA_ALBERS
    return f"+proj=laea +lat_0={lat:.0f} +lon_0={lon:.0f} +ellps=GRS80 +units=m +no_defs"


def settle_crs(
    file: str,
    declared: str | None,
    stated: str | None,
    bounds: Bounds,
    near: Extent | None,
    problems: Problems,
) -> str:
    """The file's coordinate system: the project's word, else the file's, once it fits the numbers."""
    crs = stated or declared
    if crs and not (parse(crs).is_projected or parse(crs).is_geographic):
        crs = None
    if not crs:
        message = tr("{file} does not say which coordinate system it is in.", file=file)
        raise _crs_error("missing_crs", message, bounds, near, problems)
    fit = _prefix_fit(crs, bounds)
    if fit:
        message = tr(
            "The eastings of {file} do not fit its coordinate system as to the zone prefix; it "
            "is read as {crs}.",
            file=file,
            crs=f"{name_of(fit)} ({fit})",
        )
        problems.warn(
            "zone_prefix",
            message,
            "",
            problems.fix(tr("Confirm {value}", value=fit), {("crs",): fit}),
        )
        return fit
    false_easting = _terms(crs).get("x_0", 0) if _terms(crs).get("proj") == "tmerc" else None
    astray = false_easting is not None and abs(bounds[0] - false_easting) > 3e6
    if astray or parse(crs).is_geographic != _looks_like_degrees(bounds, parse(crs).is_geographic):
        message = tr(
            "The coordinates in {file} cannot be in its coordinate system, {crs}.",
            file=file,
            crs=name_of(crs),
        )
        raise _crs_error("wrong_crs", message, bounds, near, problems)
    return crs


def _looks_like_degrees(bounds: Bounds, declared_so: bool = True) -> bool:
    west, south, east, north = bounds
    if declared_so:
        return west >= -181 and east <= 361 and south >= -91 and north <= 91
    return west >= 70 and east <= 140 and south >= 3 and north <= 56


def _zone_crs(zone: int, datum: str, prefixed: bool) -> str | None:
    three, three_plain, six, six_plain = _SERIES[datum]
    if 25 <= zone <= 45:
        return f"EPSG:{(three if prefixed else three_plain) + zone - 25}"
    return f"EPSG:{(six if prefixed else six_plain) + zone - 13}" if 13 <= zone <= 23 else None


def _prefix_fit(crs: str, bounds: Bounds) -> str | None:
    """The same zone with or without its prefix: certain, since the central meridians agree."""
    terms = _terms(crs)
    if terms.get("proj") != "tmerc" or terms.get("k", 1) != 1:
        return None
    declared, found = int(terms.get("x_0", 0) // 1e6), int((bounds[0] + bounds[2]) / 2 // 1e6)
    zone = max(declared, found)
    if (declared == 0) == (found <= 0) or terms.get("lon_0") != (
        3 * zone if zone > 23 else 6 * zone - 3
    ):
        return None
    return _zone_crs(zone, datum_of(crs), prefixed=found > 0)


def proposed_crs(bounds: Bounds, near: Extent | None) -> str | None:
    """What the numbers, and the place of the other layers, point to."""
    if _looks_like_degrees(bounds):
        return DEGREES
    zone = int((bounds[0] + bounds[2]) / 2 // 1e6)
    if near is None:
        return _zone_crs(zone, "CGCS2000", prefixed=True)
    lon, datum = near.centre_degrees[0], datum_of(near.crs)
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
            if west < bounds[2] and bounds[0] < east and south < bounds[3] and bounds[1] < north:
                return short_form(crs)
    return None


def short_form(crs: str) -> str:
    code = parse(crs).to_epsg()
    return f"EPSG:{code}" if code else parse(crs).to_proj4().replace("=True", "")


def _crs_error(
    code: str, message: str, bounds: Bounds, near: Extent | None, problems: Problems
) -> InputError:
    fit = proposed_crs(bounds, near)
    if fit is None:
        return InputError(code, message, tr("Ask its provider, and enter it, such as EPSG:4547."))
    fix = problems.fix(tr("Use {name}", name=fit), {("crs",): fit})
    return InputError(
        code, message, tr("Its coordinates fit {crs}.", crs=f"{name_of(fit)} ({fit})"), fix
    )
