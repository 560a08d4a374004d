"""SWAT's daily rain files (.pcp), in mm, with −99 for a missing day.

SWAT 2012 has a title, lines for Lati, Long and Elev, and then fixed columns: four for the year,
three for the day of the year, and five for each gauge. SWAT+ has a file for each gauge: a title,
`nbyr tstep lat lon elev` with their values, and then year, day of the year and rain. ArcSWAT
takes a text file for each gauge: the first day as 20180101, and then a line for each day.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.publishing.patience import patiently, read_bytes
from engine.inputs.maps.crs import DEGREES
from engine.inputs.rain.readings import Readings, readings_frame
from engine.inputs.tables.points import Points

_SECOND_LINE = re.compile(rb"[^\n]*\n\s*(lati\b|nbyr\s+tstep)", re.IGNORECASE)
_FIRST_DAY = re.compile(rb"(19|20)\d{6} *\r?\n( *-?[\d.]{1,7} *\r?\n){3}")
_DATE_WIDTH, _GAUGE_WIDTH = 7, 5
_MISSING_BELOW = -90


def is_swat(path: Path) -> bool:
    with patiently(lambda: path.open("rb")) as opened:
        start = opened.read(20_000)
    return bool(_SECOND_LINE.match(start) or _FIRST_DAY.match(start))


def read_swat(path: Path) -> Readings:
    """The daily rain and the gauges' positions in a .pcp file."""
    lines = read_bytes(path).decode("latin-1").rstrip("\x1a \r\n").splitlines()
    try:
        if lines[0].strip().isdigit() and len(lines[0].strip()) == 8:
            return _read_arcswat(lines, path.stem)
        is_plus = "nbyr" in lines[1].lower()
        return _read_swat_plus(lines, path.stem) if is_plus else _read_swat_2012(lines, path.stem)
    except (ValueError, IndexError) as failure:
        message = tr(
            "{file} begins as a SWAT rain file, but its lines are not daily rain.", file=path.name
        )
        raise InputError(
            "bad_table", message, tr("Copy the file again from its source.")
        ) from failure


def _read_arcswat(lines: list[str], gauge: str) -> Readings:
    mm = np.array(lines[1:], float)
    dates = pd.date_range(lines[0].strip(), periods=len(mm))
    return Readings(_frame(gauge, dates, mm), assumed_gauge=gauge)


def _read_swat_plus(lines: list[str], gauge: str) -> Readings:
    _, _, lat, lon, _ = map(float, lines[2].split())
    year, day, mm = np.loadtxt(lines[3:], ndmin=2).T
    return _readings([gauge], year, day, mm[:, None], np.array([lon]), np.array([lat]))


def _read_swat_2012(lines: list[str], stem: str) -> Readings:
    def fields(line: str) -> list[float]:
        starts = range(_DATE_WIDTH, len(line.rstrip()), _GAUGE_WIDTH)
        return [float(line[start : start + _GAUGE_WIDTH]) for start in starts]

    mm = np.array([fields(line) for line in lines[4:]], ndmin=2)
    count = mm.shape[1]
    names = [
        name.strip() for name in re.sub(r"(?i)^station", "", lines[0]).split(",") if name.strip()
    ]
    if len(set(names)) != count or not lines[0].lower().startswith("station"):
        names = [f"{stem}-{n + 1}" for n in range(count)]
    year = np.array([int(line[:4]) for line in lines[4:]])
    day = np.array([int(line[4:_DATE_WIDTH]) for line in lines[4:]])
    lat, lon = (np.array(re.findall(r"-?\d+\.\d|-?\d+", line), float) for line in lines[1:3])
    if lat.size != count or lon.size != count:  # written more finely than the fixed columns allow
        lat, lon = (np.array(line.split()[1:], float) for line in lines[1:3])
    return _readings(names, year, day, mm, lon, lat)


def _readings(
    names: list[str], year: Array, day: Array, mm: Array, lon: Array, lat: Array
) -> Readings:
    if not len(names) == lon.size == lat.size:
        raise ValueError("not a position for each gauge")
    ordinals = (year * 1000 + day).astype(int).astype(str)
    dates = pd.DatetimeIndex(pd.to_datetime(ordinals, format="%Y%j"))
    frames = [_frame(name, dates, column) for name, column in zip(names, mm.T, strict=True)]
    return Readings(pd.concat(frames), [Points(DEGREES, lon, lat, [[name] for name in names])])


def _frame(gauge: str, dates: pd.DatetimeIndex, mm: Array) -> pd.DataFrame:
    if np.any((mm < 0) & (mm > _MISSING_BELOW)):
        raise ValueError("not rain")
    parts = (dates.year.to_numpy(), dates.month.to_numpy(), dates.day.to_numpy())
    return readings_frame(gauge, *parts, np.where(mm < 0, np.nan, mm))
