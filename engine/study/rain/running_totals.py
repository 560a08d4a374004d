"""Hourly rain that is added up through each day, as ERA5-Land has it."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from engine.core.i18n import tr
from engine.core.problems import Problems
from engine.inputs.maps.dates import Date
from engine.inputs.maps.grid import Window
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import Image, Series

_SAMPLED_IMAGES = 6000
_FEWEST_WET_DAYS = 8
_SIDE = 5  # cells


def without_running_totals(series: Series, source: RasterFiles, problems: Problems) -> Series:
    """Only each day's last image, if the values rise through every day and fall only after it."""
    if series.step != "day" or series.days_apart >= 1:
        return series
    images = sorted(series.images, key=lambda image: image.date)
    if not _are_running_totals(images[:_SAMPLED_IMAGES], source):
        return series
    last = {_day_of(image): image.date for image in images}
    if _day_of(images[0]) != _day_of(images[1]):  # midnight, which closes the day before the first
        del last[_day_of(images[0])]
    message = tr(
        "{file} adds the rain up through each day, so only each day's total is read.",
        file=source.name,
    )
    problems.info("series", message)
    days = [
        each._replace(date=_day_of(each)) for each in images if last.get(_day_of(each)) == each.date
    ]
    return replace(series, images=days, days_apart=1.0)


def _day_of(image: Image) -> Date:
    """The day whose rain it holds; at midnight, that is the day before."""
    year, month, day = image.date
    moment = datetime(year or 2001, month, 1) + timedelta(day - 1, seconds=-30)
    return Date(moment.year if year else 0, moment.month, moment.day)


def _are_running_totals(images: list[Image], source: RasterFiles) -> bool:
    rain = []
    for number in dict.fromkeys(image.number for image in images):
        file = source.files[number]
        middle = Window(file.rows // 2, file.cols // 2, 1, 1).with_margin(_SIDE // 2)
        bands = [image.band for image in images if image.number == number]
        values = file.decoding.values(
            *file.read(middle.intersection(file.whole) or file.whole, band=bands)
        )
        rain.extend(np.nansum(values, axis=(1, 2)))
        file.close()
    days = list(map(_day_of, images))
    is_new_day = np.array([one != other for one, other in pairwise(days)])
    falls = np.diff(rain) < -0.01 * max(rain)
    return bool((falls & is_new_day).sum() >= max(_FEWEST_WET_DAYS, 0.95 * falls.sum()))
