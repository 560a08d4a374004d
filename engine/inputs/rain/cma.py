"""The China Meteorological Administration's daily files, SURF_CLI_CHN_MUL_DAY-PRE-13011."""

import re
from pathlib import Path

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.publishing.patience import patiently
from engine.inputs.maps.crs import DEGREES
from engine.inputs.rain.readings import Readings, decode_amounts, readings_frame
from engine.inputs.tables.points import Points

_FIRST_LINE = re.compile(rb"\s*\d{5} +\d{3,4} +\d{4,5} +-?\d+ +\d{4}( +\d+){8}\s*\n")


# Positions among the 13 numbers of a line. Rain is that from 20:00 to 20:00, in 0.1 mm.
_STATION, _LATITUDE, _LONGITUDE = 0, 1, 2
_YEAR, _MONTH, _DAY = 4, 5, 6
_RAIN = 9


def is_cma(path: Path) -> bool:
    """Whether the file's first line is that of a CMA daily file."""
    with patiently(lambda: path.open("rb")) as opened:
        return bool(_FIRST_LINE.match(opened.read(200) + b"\n"))


def read_cma(path: Path) -> Readings:
    """The daily rain and the gauges' positions in a CMA file."""
    try:
        rows = np.loadtxt(path, dtype=np.int64, ndmin=2)
    except ValueError as failure:
        message = tr(
            "{file} begins as a CMA daily file, but not every line has its 13 numbers.",
            file=path.name,
        )
        raise InputError(
            "bad_table", message, tr("Copy the file again from its source.")
        ) from failure
    gauges = rows[:, _STATION].astype(str)
    mm = decode_amounts(rows[:, _RAIN].astype(float)) / 10
    frame = readings_frame(gauges, rows[:, _YEAR], rows[:, _MONTH], rows[:, _DAY], mm)
    names, first_rows = np.unique(gauges, return_index=True)
    lat = _decimal_degrees(rows[first_rows, _LATITUDE])
    lon = _decimal_degrees(rows[first_rows, _LONGITUDE])
    return Readings(frame, [Points(DEGREES, lon, lat, [[str(name)] for name in names])])


def _decimal_degrees(degrees_and_minutes: Array) -> Array:
    """Reads 11730 as 117°30′."""
    return degrees_and_minutes // 100 + degrees_and_minutes % 100 / 60
