"""Tells a series of dates from tiles, and gives each of its images a date."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.dates import Date, dates_of_files, months_in, words_in, years_in
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.tile_fit import cover_the_same_ground
from engine.inputs.members import Member, as_one_fix, keeping

Step = Literal["", "year", "month", "day"]  # "day" is anything shorter than a month
SEASONS = 4
_MOST_CHOICES = 6
_OF_PROCESSING = re.compile("clip|copy|mask|extract|proj(ect)?|resampled?|裁剪|副本|投影|重采样")
_OF_A_SCENARIO = re.compile(r"(ssp|rcp)\W?\d|cmip|future|情景|预估|预测|未来")
# The days between the bands of a year's file, by their number.
_DAYS_APART = {23: 16.0, 24: 15.22, 36: 10.15, 46: 8.0, 365: 1.0, 366: 1.0}


class Image(NamedTuple):
    """One band of a file, which is given by its place among the source's."""

    number: int
    band: int
    date: Date


@dataclass(frozen=True)
class Series:
    """Images of several dates. Without a `step`, nothing tells their dates."""

    images: list[Image]
    step: Step
    months_from: Literal["dates", "numbers", "order"] = "dates"
    days_apart: float = 0.0
    is_dated: bool = True  # so that files of one date are tiles or copies of one map

    @property
    def years(self) -> list[int]:
        return sorted({image.date.year for image in self.images} - {0})

    @property
    def months(self) -> list[int]:
        return sorted({image.date.month for image in self.images} - {0})


def series_of(source: RasterFiles, periods: str | None, problems: Problems) -> Series | None:
    """None for a single map, whole or in tiles. `periods` is what the project says they are."""
    files = source.files
    if all(len(file.bands) == 1 for file in files) and not cover_the_same_ground(files):
        return None
    by_name, are_bare = dates_of_files([file.member.label for file in files])
    images = [
        Image(number, band, date)
        for number, file in enumerate(files)
        for band, date in zip(file.bands, _dates_in(file, by_name[number]), strict=True)
    ]
    if periods == "seasons":
        return _of_seasons(images, source)
    if not source.spec.as_one and len({image.date for image in images}) > 1:
        _refuse_other_quantities(source, problems)
    if periods == "years":
        by_year = [image._replace(date=Date(image.date.year)) for image in images]
        return Series(by_year, "year", is_dated=False)
    if len({image.date for image in images}) == 1:
        if len(images) == 13 and periods == "months":
            images = images[:12]  # the last is the year's
        if len(images) % 12 or (len(images) != 12 and periods != "months"):
            return Series(images, "")
        year = images[0].date.year
        in_order = [each._replace(date=Date(year, n % 12 + 1)) for n, each in enumerate(images)]
        return Series(in_order, "month", "order")
    _refuse_mixed_periods(images, source, problems)
    is_by_count = any(len(file.bands) > 1 and not file.band_dates for file in files)
    series = _stepped(images, "order" if is_by_count else "numbers" if are_bare else "dates")
    return _with_stamps_settled(series, source, periods, problems)


def _of_seasons(images: list[Image], source: RasterFiles) -> Series:
    if len(images) % SEASONS:
        message = tr(
            "{file} has {count} images, which are not four to a year.",
            file=source.name,
            count=len(images),
        )
        raise InputError("files_disagree", message)
    by_year = [image._replace(date=Date(image.date.year)) for image in images]
    return Series(by_year, "year", is_dated=False)


def _with_stamps_settled(
    series: Series, source: RasterFiles, periods: str | None, problems: Problems
) -> Series:
    """Whole years from February to January are likely stamped at the end of each month."""
    dates = sorted({image.date for image in series.images})
    has_stamps = any(file.band_dates for file in source.files)
    is_shifted = dates[0].month == 2 and dates[-1].month == 1 and len(dates) % 12 == 0
    if series.step != "month" or not (has_stamps and is_shifted) or periods == "dated":
        return series
    if periods != "months":
        message = tr(
            "The dates in {file} run from February to January. Does each mark the end of its month?",
            file=source.name,
        )
        answers = {
            "months": tr("They are months, from January on"),
            "dated": tr("The months that the file says"),
        }
        fixes = (problems.fix(label, {("periods",): each}) for each, label in answers.items())
        raise InputError("dates_doubted", message, "", *fixes)

    def month_before(date: Date) -> Date:
        return Date(date.year - (date.month == 1), date.month - 1 or 12)

    return replace(
        series, images=[each._replace(date=month_before(each.date)) for each in series.images]
    )


def _dates_in(file: RasterFile, by_name: Date) -> list[Date]:
    """By the file's own word; else by its name, and the number of its bands."""
    count, years = len(file.bands), years_in(file.member.label)
    if file.band_dates:
        dates = [file.band_dates[band] for band in file.bands]
        if count == 1 and any(by_name) and dates[0].year != by_name.year:
            return [by_name]  # a tool has left the stamp of the file that it began with
        return [date._replace(year=date.year or by_name.year) for date in dates]
    if count > 1 and len(months := months_in(file.member.name)) == count:
        return months
    if count == 12 * len(years):
        return [Date(year, month) for year in years for month in range(1, 13)]
    if count == 12:
        return [Date(by_name.year, month) for month in range(1, 13)]
    if count == len(years) > 1:
        return [Date(year) for year in years]
    # 24 or 36 bands may as well be the months of several years.
    if count in _DAYS_APART and len(years) < 2 and (count % 12 or years):
        start = datetime(by_name.year or 2001 + 3 * (count == 366), 1, 1)
        shift = 0 if _DAYS_APART[count].is_integer() else _DAYS_APART[count] / 2
        moments = (start + timedelta(int(n * _DAYS_APART[count] + shift)) for n in range(count))
        return [Date.of(moment)._replace(year=by_name.year) for moment in moments]
    return [by_name] * count


def _refuse_other_quantities(source: RasterFiles, problems: Problems) -> None:
    """`pet_2020` and `pre_ssp585_2040` are not of the series `pre_2021`; `pre_2020_clip` may be."""
    groups = defaultdict(list)
    for member in (file.member for file in source.files):
        words = words_in(_OF_PROCESSING.sub(" ", member.path.stem.lower()))
        groups[words, bool(_OF_A_SCENARIO.search(member.label.lower()))].append(member)
    if len(groups) > 1:
        raise _no_series_error(list(groups.values()), source, problems, as_one_fix(problems))


def _no_series_error(
    groups: list[list[Member]], source: RasterFiles, problems: Problems, *other_fixes: Fix
) -> InputError:
    members = [file.member for file in source.files]
    message = tr(
        "{names} overlap on the same ground, but by their names are not of one series.",
        names=listed(group[0].name for group in groups),
    )
    fixes = [keeping(group, members, source.spec, problems) for group in groups[:_MOST_CHOICES]]
    return InputError(
        "files_disagree", message, tr("Choose which are meant."), *fixes, *other_fixes
    )


def _refuse_mixed_periods(images: list[Image], source: RasterFiles, problems: Problems) -> None:
    """A yearly total may lie among the months, or a mean among the years."""
    kind_of_file = {image.number: tuple(map(bool, image.date)) for image in images}
    kinds = [kind for kind, _ in Counter(kind_of_file.values()).most_common()]
    if len(kinds) == 1:
        return
    members = [file.member for file in source.files]
    groups = [[members[n] for n, own in kind_of_file.items() if own == kind] for kind in kinds]
    raise _no_series_error(groups, source, problems)


def _stepped(images: list[Image], months_from: Literal["dates", "numbers", "order"]) -> Series:
    """Dates that are a month or a year apart stand for that month or year."""
    first = images[0].date
    days_apart = float(np.median(np.diff(sorted({image.date.days for image in images}))))
    if not first.month or (first.day and first.month in (1, 12) and days_apart > 360):
        return Series([each._replace(date=Date(each.date.year)) for each in images], "year")
    if not first.day or days_apart > 27:
        by_month = [each._replace(date=each.date._replace(day=0)) for each in images]
        if len({each.date for each in by_month}) == len({each.date for each in images}):
            return Series(by_month, "month", months_from)
    return Series(images, "day", months_from, days_apart)
