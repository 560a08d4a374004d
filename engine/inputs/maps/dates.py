"""The dates of rasters, from a time axis, from the names of bands, or from the names of files."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

_MONTH_NAMES = (
    "jan(uary)?", "feb(ruary)?", "mar(ch)?", "apr(il)?", "may", "june?", "july?", "aug(ust)?",
    "sep(t|tember)?", "oct(ober)?", "nov(ember)?", "dec(ember)?",
)  # fmt: skip
_CHINESE_MONTHS = [*"一二三四五六七八九十", "十一", "十二"]
_YEAR = r"(?<!\d)((?:19[5-9]|20[0-4])\d)"
_SPAN = re.compile(rf"{_YEAR}(?:01(?:01)?)?年?[-_~—至]{_YEAR}(?:12(?:31)?)?(?!\d)")
_SPAN_OF_MONTHS = re.compile(
    r"[-_~—至]".join([rf"{_YEAR}[.年]?(0[1-9]|1[0-2]|[1-9](?=月))月?"] * 2)
)
_PART_OF_MONTH = re.compile(r"chirp.*\d{4}\.\d\d\.([1-6])$|([上中下])(旬|半月)")
_HALF_BY_LETTER = re.compile(r"(?<=\d{6})([ab])(?![a-z])")  # as GIMMS names its half-months
_DAY_OF_YEAR = re.compile(rf"{_YEAR}[_.]?([0-3]\d\d)(?![\da-z])")
_FULL_DATE = (
    re.compile(rf"{_YEAR}([-_.]?)([01]\d)\2([0-3]\d)(?:(?!\d)|\d{{2,6}}(?!\d))"),
    re.compile(rf"{_YEAR}(年)(\d\d?)月(\d\d?)日"),
)
_YEAR_AND_MONTH = re.compile(rf"{_YEAR}(?:[-_. ]?m?([01]\d)|[-_. m](\d))(?![\da-z])")
_DAYS_PER = {
    "day": 1.0,
    "hou": 1 / 24,
    "min": 1 / 1440,
    "sec": 1 / 86400,
    "mon": 30.4375,
    "yea": 365.25,
}
_DAYS_OF_CALENDAR = {"360_day": 360, "365_day": 365, "noleap": 365, "366_day": 366}


class Date(NamedTuple):
    """0 is unsaid. A day may have a fraction, for its hour."""

    year: int = 0
    month: int = 0
    day: float = 0.0

    @classmethod
    def of(cls, moment: datetime) -> "Date":
        return cls(moment.year, moment.month, moment.day + moment.hour / 24 + moment.minute / 1440)

    @property
    def days(self) -> float:
        """A count of days, good enough to tell the time between two dates."""
        return datetime(self.year or 2001, self.month or 1, 1).toordinal() + self.day


def years_in(name: str) -> range:
    """The year, or the span of years, that a file's name gives."""
    text = PurePosixPath(name).stem
    if (span := _SPAN.search(text)) and span[1] <= span[2]:
        return range(int(span[1]), int(span[2]) + 1)
    year = re.search(rf"{_YEAR}(?![\dm])", text)
    return range(int(year[1]), int(year[1]) + 1) if year else range(0)


def date_in(text: str) -> Date:
    """The date in a name. A span of several years, as of a mean, is no year."""
    text = text.lower()
    if span := _SPAN.search(text):
        text = text.replace(span[0], f" {span[1]}年 " if span[1] == span[2] else " ")
    if dates := list(_exact_dates_in(text)):
        return min(dates, key=lambda each: each[0])[1]  # a later one is of its processing
    found = re.search(rf"{_YEAR}(?![\d]|m(?![a-z]))", text)
    return Date(int(found[1]) if found else 0, _month_in(text))


def _exact_dates_in(text: str) -> Iterator[tuple[int, Date]]:
    """Each with its place in the text; of those at one place, the fullest first."""
    for pattern in _FULL_DATE:
        for found in pattern.finditer(text):
            if 1 <= int(found[3]) <= 12 and 1 <= int(found[4]) <= 31:
                yield found.start(), Date(int(found[1]), int(found[3]), int(found[4]))
    for found in _DAY_OF_YEAR.finditer(text):
        if 1 <= int(found[2]) <= 366:
            yield (
                found.start(),
                Date.of(datetime(int(found[1]), 1, 1) + timedelta(int(found[2]) - 1)),
            )
    for found in _YEAR_AND_MONTH.finditer(text):
        if 1 <= (month := int(found[2] or found[3])) <= 12:
            yield found.start(), Date(int(found[1]), month)


def words_in(name: str) -> frozenset[str]:
    """What a name says beside its date."""
    months = "|".join(_MONTH_NAMES)
    undated = re.sub(
        rf"(?<![a-z])({months})(?![a-z])|[一二三四五六七八九十]+月|[上中下](旬|半月)|(?<=\d)[年月日]份?",
        " ",
        name.lower(),
    )
    return frozenset(re.findall(r"[a-z]{2,}|[^\W\da-z_]+", undated))


def months_in(name: str) -> list[Date]:
    """The months of a span such as 201907-202006."""
    if not (span := _SPAN_OF_MONTHS.search(name)):
        return []
    first, last = (12 * int(span[n]) + int(span[n + 1]) - 1 for n in (1, 3))
    return [Date(n // 12, n % 12 + 1) for n in range(first, last + 1)]


def _month_in(text: str) -> int:
    if found := re.search("(十[一二]?|[一二三四五六七八九])月", text):
        return _CHINESE_MONTHS.index(found[1]) + 1
    if found := re.search(
        r"(?<![\d\-~至])(0?[1-9]|1[0-2])月|(?<![a-z])mon(?:th)?_?(\d\d?)(?!\d)", text
    ):
        return int(found[1] or found[2]) * (int(found[1] or found[2]) <= 12)
    named = (
        month
        for month, names in enumerate(_MONTH_NAMES, 1)
        if re.search(rf"(?<![a-z])({names})(?![a-z])", text)
    )
    return next(named, 0)


def dates_of_files(labels: Sequence[str]) -> tuple[list[Date], bool]:
    """Each file's date, by its name and its folders; and whether its months are bare numbers."""
    halves = {"a": "_上半月", "b": "_下半月"}
    paths = [
        PurePosixPath(_HALF_BY_LETTER.sub(lambda found: halves[found[1]], label))
        for label in labels
    ]
    if short := _years_and_months_in_four_digits([path.stem for path in paths]):
        return short, True
    dates = []
    for path in paths:
        own, *folders = map(date_in, (path.stem, *reversed(path.parts[-3:-1])))
        for folder in folders:
            own = Date(own.year or folder.year, own.month or folder.month, own.day or folder.day)
        dates.append(own)
    alike = defaultdict(list)
    for n, path in enumerate(paths):
        if not dates[n].month:
            alike[re.sub(r"\d+", "#", path.stem)].append(n)
    are_bare = False
    for numbers in alike.values():
        months = _varying_months([paths[n].stem for n in numbers])
        for n, month in zip(numbers, months, strict=False):
            dates[n], are_bare = dates[n]._replace(month=month), True
    return _with_parts_of_months(dates, [path.stem for path in paths]), are_bare


def _years_and_months_in_four_digits(names: list[str]) -> list[Date]:
    """As in pre2001 to pre2012, the months of 2020. Empty unless each such year has all twelve."""
    if len(names) % 12 or len({re.sub(r"\d+", "#", name) for name in names}) != 1:
        return []
    numbers = zip(*(re.findall(r"\d+", name) for name in names), strict=True)
    varying = [each for each in numbers if len(set(each)) > 1]
    if len(varying) != 1 or any(len(each) != 4 for each in varying[0]):
        return []
    dates = [Date(1950 + (int(each[:2]) - 50) % 100, int(each[2:])) for each in varying[0]]
    whole_years = {Date(date.year, month) for date in dates for month in range(1, 13)}
    return dates if set(dates) == whole_years else []


def _with_parts_of_months(dates: list[Date], names: list[str]) -> list[Date]:
    """Totals of five, ten or fifteen days are numbered within their month."""
    marks = [_PART_OF_MONTH.search(name.lower()) for name in names]
    parts = [int(mark[1] or "上中下".index(mark[2]) + 1) for mark in marks if mark]
    if len(parts) < len(dates):
        return dates
    if all(mark and mark[3] == "半月" for mark in marks):
        return [
            date._replace(day=1 if n == 1 else 16) for date, n in zip(dates, parts, strict=True)
        ]
    days = 10 if max(parts) <= 3 else 5
    return [date._replace(day=1 + days * (n - 1)) for date, n in zip(dates, parts, strict=True)]


def _varying_months(names: list[str]) -> list[int]:
    """The one number in which names that are otherwise alike differ, if it can be the month."""
    numbers = zip(*(map(int, re.findall(r"\d+", name)) for name in names), strict=True)
    varying = [each for each in numbers if len(set(each)) > 1 and min(each) < 1950]
    if len(varying) == 1 and set(varying[0]) == set(range(12)):
        return [number + 1 for number in varying[0]]
    return list(varying[0]) if len(varying) == 1 and set(varying[0]) <= set(range(1, 13)) else []


def dates_of_bands(
    tags: Mapping[str, str],
    descriptions: Sequence[str | None],
    middles: Callable[[str], list[float]],
) -> list[Date]:
    """By the file's time axis, or else by what its bands are called. Empty if neither tells.

    `middles` reads the variable that bounds each period, since a period may be stamped at its end.
    """
    axes = re.findall(r"[^{},]+", tags.get("NETCDF_DIM_EXTRA", ""))
    for axis in axes:
        bounds = tags.get(f"{axis}#bounds")
        stamps = re.findall(r"[^{},]+", tags.get(f"NETCDF_DIM_{axis}_VALUES", ""))
        values = (bounds and middles(bounds)) or stamps
        if len(values) == len(descriptions):
            try:
                if dates := _along_axis(axis, list(map(float, values)), tags):
                    return dates
            except (ValueError, OverflowError):
                continue
    dates = [date_in(text or "") for text in descriptions]
    if all(map(any, dates)) and len(set(dates)) == len(dates):
        return dates
    names = [text or "" for text in descriptions]
    if len(names) == 12 and len({re.sub(r"\d+", "#", name) for name in names}) == 1:
        months = _varying_months(names)  # a stack may be in the order of its names: 1, 10, 11, 2
        if len(set(months)) == 12 and months != sorted(months):
            return [Date(0, month) for month in months]
    return []


def _along_axis(axis: str, values: list[float], tags: Mapping[str, str]) -> list[Date]:
    units = tags.get(f"{axis}#units", "").lower()
    since = re.match(r"(\w{3})\w* since (\d+)-(\d+)(?:-(\d+))?(?:[ t](\d+))?", units)
    if not since or since[1] not in _DAYS_PER:
        if axis.lower().startswith("mon") and set(values) <= set(range(1, 13)):
            return [Date(0, int(value)) for value in values]
        dates = [date_in(str(int(value))) for value in values]
        return dates if all(date.year for date in dates) else []
    year, month, day, hour = (int(part or 0) for part in since.groups()[1:])
    if since[1] in ("mon", "yea"):
        months = [month - 1 + int(value * (12 if since[1] == "yea" else 1)) for value in values]
        return [Date(year + n // 12, n % 12 + 1, 1) for n in months]
    days = np.array(values) * _DAYS_PER[since[1]]
    days_a_year = _DAYS_OF_CALENDAR.get(tags.get(f"{axis}#calendar", "").lower())
    start = datetime(max(year, 1), month, day or 1, hour)
    if days_a_year:  # a model's calendar, without leap years
        dates = [
            Date.of(start.replace(year=2001) + timedelta(each % days_a_year * 365 / days_a_year))
            for each in days.tolist()
        ]
        dates = [
            date._replace(year=date.year - 2001 + year + int(each // days_a_year))
            for date, each in zip(dates, days.tolist(), strict=True)
        ]
    else:
        dates = [Date.of(start + timedelta(each)) for each in days.tolist()]
    steps = np.diff(days)
    if steps.size and np.all((steps > 27) & (steps < 32)):  # 30 days after 1 January is February
        first = 12 * dates[0].year + dates[0].month - 1
        return [Date(n // 12, n % 12 + 1) for n in range(first, first + len(dates))]
    return dates
