"""The means of a series of rasters over the chosen years: one for each month, or one for the year."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.filler import Findings, Nature
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.mean_raster import Averager, Term
from engine.inputs.maps.raster import Decoding, HeldRaster
from engine.inputs.maps.raster_source import RasterFiles, RasterSource
from engine.inputs.maps.series import Image, Series
from engine.inputs.years import chosen_years, years_fix
from engine.study.common.filler import report_findings
from engine.study.common.tiles import require_fit
from engine.study.common.workspace import Workspace

# Gives what an image's values are multiplied by, and its weight in its mean.
Weighing = Callable[[Image], tuple[float, float]]


class SeriesMeans(NamedTuple):
    by_month: dict[int, RasterSource[HeldRaster]]  # in order; or under 0 for the year
    by_image: dict[Image, float]  # weighed, over the study area's surroundings; one for each map


def in_chosen_years(series: Series, wanted: Sequence[int], file: str, problems: Problems) -> Series:
    if not series.years:
        return series
    past = [year for year in series.years if year <= date.today().year]
    if not wanted and past and past != series.years:
        message = tr(
            "{file} has years that are still to come: {years}.",
            file=file,
            years=listed(series.years[len(past) :]),
        )
        fixes = (years_fix(each, problems) for each in (past, series.years))
        raise InputError("rain_years", message, "", *fixes)
    first, last = chosen_years(series.years[0], series.years[-1], wanted, file, problems)
    images = [image for image in series.images if first <= image.date.year <= last]
    if not images:  # the years lie in a gap of the series
        chosen_years(series.years[0], series.years[0], wanted, file, problems)
    return replace(series, images=images)


def tell_of_series(series: Series, file: str, problems: Problems) -> None:
    """Says how the files or bands were put in order, since the user could not see it otherwise."""
    years, months = series.years, series.months
    span = f"{years[0]}–{years[-1]}" if len(years) > 1 else "".join(map(str, years))
    if months:
        message = tr(
            "{file}: {count} images are read as the months {months}, and averaged by month. Years: {years}.",
            file=file,
            count=len(series.images),
            months="1–12" if len(months) == 12 else ", ".join(map(str, months)),
            years=span or tr("not given"),
        )
    else:
        message = tr(
            "{file}: {count} images are read as whole years, and averaged. Years: {years}.",
            file=file,
            count=len(series.images),
            years=span or tr("not given"),
        )
    mend = tr("Nothing dates them, so they are taken in the order given.")
    if series.months_from != "order":
        problems.info("series", message)
    elif all(image.band == 1 for image in series.images):  # files may be listed in any order
        problems.warn("series", message, mend)
    else:
        problems.info("series", message, mend)


def series_means(
    source: RasterFiles,
    series: Series,
    decodings: Sequence[Decoding],
    nature: Nature,
    grid: Grid,
    workspace: Workspace,
    weighing: Weighing = lambda image: (1.0, 1.0),
    mend_means: Callable[[list[Array]], None] = lambda means: None,
) -> SeriesMeans:
    """`mend_means` may change all the months' means in place."""
    spec = source.spec
    decodings = [decoding.without(*spec.nodata or ()) for decoding in decodings]
    first_images = {image.number: image for image in reversed(series.images)}
    files_by_date = defaultdict(list)
    for number, image in sorted(first_images.items()):
        files_by_date[image.date].append(number)
    if series.is_dated:
        require_fit(source, decodings, workspace, groups=list(files_by_date.values()))
    terms: dict[int, list[Term]] = defaultdict(list)
    first_of_map: dict[Hashable, Image] = {}
    for image in sorted(series.images, key=lambda each: (each.date.month, each)):
        file, decoding = source.files[image.number], decodings[image.number]
        is_own_map = not series.is_dated or (series.months_from == "order" and not image.date.year)
        map_key = image if is_own_map else image.date
        first_of_map.setdefault(map_key, image)
        terms[image.date.month].append(Term(file, image.band, decoding, *weighing(image), map_key))

    def averaged() -> tuple[list[HeldRaster], list[Findings], dict[Hashable, float]]:
        averager = Averager(source.files, grid, nature if spec.nodata is None else None)
        means = [averager.mean(own) for own in terms.values()]
        source.close()
        mend_means(means)
        return (
            [averager.held(source.name, mean) for mean in means],
            averager.findings,
            averager.mean_of_map,
        )

    weighed = tuple((image, weighing(image)) for image in series.images)
    key = (source.key, tuple(decodings), spec.nodata is None, hash(weighed), grid)
    means, findings, by_map = workspace.cache.keep_one(f"means of {source.name}", key, averaged)
    report_findings(source.name, findings, workspace.problems)
    plain_spec = spec.model_copy(update={"nodata": None})
    by_month = {
        month: RasterSource(source.name, [mean], (hash(key), month), plain_spec, month)
        for month, mean in zip(terms, means, strict=True)
    }
    return SeriesMeans(by_month, {first_of_map[key]: mean for key, mean in by_map.items()})
