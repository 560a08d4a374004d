"""The China Meteorological Administration's daily files, SURF_CLI_CHN_MUL_DAY-PRE-13011."""

import re
from pathlib import Path

import numpy as np

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.inputs.maps.crs import DEGREES
from engine.inputs.rain.readings import Readings, decoded, readings_frame
from engine.inputs.tables.points import Points

_FIRST_LINE = re.compile(rb"\s*\d{5} +\d{3,4} +\d{4,5} +-?\d+ +\d{4}( +\d+){8}\s*\n")


def is_cma(path: Path) -> bool:
    with path.open("rb") as opened:
        return bool(_FIRST_LINE.match(opened.read(200) + b"\n"))


def read_cma(path: Path) -> Readings:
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
    gauges = rows[:, 0].astype(str)
    frame = readings_frame(
        gauges, rows[:, 4], rows[:, 5], rows[:, 6], decoded(rows[:, 9].astype(float)) / 10
    )
    names, first = np.unique(gauges, return_index=True)
    lat, lon = (rows[first, n] // 100 + rows[first, n] % 100 / 60 for n in (1, 2))
    return Readings(frame, [Points(DEGREES, lon, lat, [[str(name)] for name in names])])
