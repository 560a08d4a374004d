"""The frame that every form of rain file is read into.

A *readings frame* has one row for each amount of rain, and the five columns named below. A day of
0 marks a month's total, a month of 0 a year's total, and a year of 0 a long-term mean.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.inputs.tables.points import Points
from engine.inputs.text.values import Date

GAUGE = "gauge"
YEAR = "year"
MONTH = "month"
DAY = "day"
MM = "mm"  # NaN where the amount is missing
DATE = [YEAR, MONTH, DAY]

NO_DATE = Date(0, 0, 0)

# One value for all rows, or one for each row.
Gauges = str | list[str] | Array
DatePart = int | list[int] | Array

# Words for what is measured beside rain, or worked out from it.
NOT_RAIN = (
    "(蒸发|径流|流量|水位)(?!.{0,2}站)|蒸散|[气水地]温|温度|湿度|风[速向]|气压|日照"
    "|灌溉|输沙|含沙|雪深|最大|极值|[日天]数|雨日|历时|强度|距平|质量控制|标[志识]|evap|temp(?!l)|^t(max|min|avg)|discharge|runoff|humid|wind|flag"
    "|(结束|终止|截止)(时间|日期)|attributes|^intv$"
)

# Words for a day without rain, a trace, or rain that counts in a later day.
DRY = re.compile("t|trace|微量?|↓|[无未没]有?降?[雨水]|晴|<0?\\.[01]\\d?")

# The China Meteorological Administration's marks.
_MISSING_CODES = (32766, 32744, 999998, 999999)
_TRACE_CODES = (32700, 999990)
_USUAL_NO_DATA = (-9, -99, -99.9, -999, -9999)


@dataclass
class Readings:
    """What one sheet or file holds: a readings frame, and any gauge positions or ready R."""

    frame: pd.DataFrame
    points: list[Points] = field(default_factory=list)
    ready_r: dict[str, float] = field(default_factory=dict)
    other_names: dict[str, str] = field(default_factory=dict)  # of gauges that go by number
    file_without_unit: str = ""  # the file's name, if its rain was taken to be in mm
    assumed_gauge: str = ""  # the name of its file or sheet, if nothing else names the gauge


def is_of_something_else(title: str) -> bool:
    """Whether a title names another element, such as evaporation, and not rain."""
    names_rain = re.search("降水|降雨|雨量|rain|precip", title, re.IGNORECASE)
    return not names_rain and bool(re.search(NOT_RAIN, title, re.IGNORECASE))


def readings_frame(
    gauge: Gauges, year: DatePart, month: DatePart, day: DatePart, mm: list[float] | Array
) -> pd.DataFrame:
    """A readings frame with a row for each amount in `mm`."""
    frame = pd.DataFrame({MM: np.asarray(mm, float)})
    frame[GAUGE] = gauge
    frame[YEAR] = year
    frame[MONTH] = month
    frame[DAY] = day
    return frame


def sum_by_month(days: pd.DataFrame) -> pd.DataFrame:
    """The monthly totals of daily readings: the same columns, without the day."""
    return days.groupby([GAUGE, YEAR, MONTH], as_index=False)[[MM]].sum()


def days_in_period(frame: pd.DataFrame) -> Array:
    """The days of each row's month, or of its year. A long-term mean has those of a common year."""
    first_days = pd.to_datetime(
        pd.DataFrame(
            {YEAR: frame[YEAR].replace(0, 2001), MONTH: frame[MONTH].replace(0, 1), DAY: 1}
        ),
        errors="coerce",
    ).dt
    return np.where(frame[MONTH] > 0, first_days.days_in_month, 365 + first_days.is_leap_year)


def has_coded_amounts(values: Array) -> bool:
    """Whether there are marks, such as 32700, that only records in tenths of a millimetre use."""
    return bool(np.any((values >= 30000) & (values < 33000)))


def decode_amounts(values: Array) -> Array:
    """Turns marks into amounts in the record's own unit. Snow counts; dew and a trace do not."""
    is_sleet_or_snow = (values >= 30000) & (values < 32000)
    is_dew_or_frost = (values >= 32000) & (values < 33000)
    amounts = np.where(is_sleet_or_snow, values % 1000, values)
    amounts[is_dew_or_frost | np.isin(values, _TRACE_CODES)] = 0
    amounts[np.isin(values, (*_MISSING_CODES, *_USUAL_NO_DATA))] = np.nan
    return amounts
