"""What every rain format is read into: rows of gauge, date and millimetres."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.inputs.tables.points import Points

# The China Meteorological Administration's marks.
_MISSING_CODES = (32766, 32744, 999998, 999999)
_TRACE_CODES = (32700, 999990)


@dataclass
class Readings:
    """A day of 0 means a month's total, a month of 0 a year's, and a year of 0 a long-term mean."""

    frame: Any  # gauge, year, month, day, mm
    points: list[Points] = field(default_factory=list)
    ready_r: dict[str, float] = field(default_factory=dict)


def readings_frame(gauge: Any, year: Any, month: Any, day: Any, mm: Any) -> Any:
    frame = pd.DataFrame({"mm": np.asarray(mm, float)})
    return frame.assign(gauge=gauge, year=year, month=month, day=day)


def has_coded_amounts(values: Array) -> bool:
    """Marks that only records in tenths of a millimetre use."""
    return bool(np.any((values >= 30000) & (values < 33000)))


def decoded(values: Array) -> Array:
    """Amounts in the record's own unit: sleet and snow count, dew and a trace do not."""
    amounts = np.where((values >= 30000) & (values < 32000), values % 1000, values)
    amounts[(values >= 32000) & (values < 33000)] = 0
    amounts[np.isin(values, _TRACE_CODES)] = 0
    amounts[np.isin(values, _MISSING_CODES) | np.isin(values, (-9, -99, -99.9, -999, -9999))] = (
        np.nan
    )
    return amounts
