"""Ready-made rasters of an erosion factor."""

import re
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import FACTOR_LIMITS, US_TO_SI
from engine.inputs.maps.dates import Date, date_in, years_in
from engine.inputs.maps.filler import USUAL_FILLERS, Nature
from engine.inputs.maps.period_words import is_of_a_mean_month, is_of_a_part, is_sum_of_years
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile, choose_band_error
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import Image, Series
from engine.project.input_schema import RasterInput
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, laid_on_grid, read_quantity
from engine.study.maps.series_means import series_means
from engine.study.maps.zero_rim import ask_about_zero_rim

_PARTS_OF_A_YEAR = (4, 12, 24)
_SCALES = (0.1, 0.01, 0.001, 0.0001, 0.00001, 0.000001)
_OFTEN = 0.2  # of the cells; fewer impossible values are filler, or strays
_MULTIPLE = re.compile(
    r"(?:[×乘]以?|(?<![\da-z])x|[扩放]大了?|scaled?_?)(10+)(?![\dm])|(?<!\d)(10+)倍|百分|percent|%"
)
_PERCENT = ("%", "percent")
_PER_KM2 = re.compile(r"km\^?-?[2²]|平方[公千][里米]")
_US_UNIT = re.compile(r"acre|tonf|\bus\b|美制|英制", re.IGNORECASE | re.ASCII)


def _ask_if_named_for_us_units(file: RasterFile, problems: Problems) -> None:
    if not file.unit and _US_UNIT.search(file.member.short_label.replace("_", " ")):
        message = tr("By its name, {file} is in US units.", file=file.name)
        answers = {"us": tr("The values are in US units"), "si": tr("SI")}
        fixes = (problems.fix(label, {("units",): units}) for units, label in answers.items())
        raise InputError("unit_needed", message, "", *fixes)


def _are_beyond(values: Array, limit: float) -> bool:
    """Whether the values at large are impossible. A single one among possible values is filler."""
    impossible, counts = np.unique(values[values > limit], return_counts=True)
    if not impossible.size:
        return False
    others = values[values != impossible[counts.argmax()]]
    return not others.size or bool(np.mean(others > limit) > _OFTEN)


def _ask_if_scaled(
    source: RasterFiles, decoding: Decoding, factor: str, problems: Problems
) -> None:
    """Factors are often stored as whole numbers, at a hundred or ten thousand times their size."""
    file = source.files[0]
    raw = file.sample()
    raw = raw[~np.isin(raw, [*USUAL_FILLERS, *(source.spec.nodata or ())])]
    values = raw * decoding.scale + decoding.offset
    limit = FACTOR_LIMITS[factor]
    is_per_km2 = factor == "r" and _PER_KM2.search(file.unit)
    if values.size and file.decoding.scale == 1 and (named := _multiple_in_name(file)):
        message = tr(
            "By its name, {file} is stored at {count:g} times its size.",
            file=file.name,
            count=named,
        )
        raise _scale_question(message, [1 / named, 1.0], values, problems)
    if not values.size or not (is_per_km2 or _are_beyond(values, limit)):
        return
    if factor == "k" and np.median(values) < 1:
        return  # US units, which are asked about with the range
    greatest = np.percentile(values, 99)
    scales = [each for each in _SCALES if limit / 100 < greatest * each <= limit * 1.0001]
    if scales := [0.01, 1.0] if is_per_km2 else scales:
        message = tr(
            "{file} has values up to {value:,.5g}, while {factor} is at most {limit:,g}. Are they "
            "stored at a multiple of their size?",
            file=file.name,
            value=greatest,
            factor=factor.upper(),
            limit=limit,
        )
        if is_per_km2:
            message = tr("{file} gives R per km², and not per hm².", file=file.name)
        raise _scale_question(message, scales, values, problems)


def _ask_if_of_a_whole_year(file: RasterFile, problems: Problems) -> None:
    name = file.path.stem
    years, (_, month, day) = years_in(file.name), date_in(name)
    scales = [1.0]
    if is_sum_of_years(name):
        scales = [1 / len(years), 1.0] if len(years) > 1 else scales
    elif is_of_a_mean_month(name) and not month:
        scales = [12.0, 1.0]
    elif not (is_of_a_part(name) or (month and not day and not re.search(r"\d{6}", name))):
        return
    message = tr("By its name, {file} is not the R of one whole year.", file=file.name)
    raise _scale_question(message, scales, file.sample() * file.decoding.scale, problems)


def _multiple_in_name(file: RasterFile) -> int:
    found = _MULTIPLE.search(f"{file.path.stem} {file.long_name}".lower())
    return 0 if not found or file.unit.strip() in _PERCENT else int(found[1] or found[2] or 100)


def _scale_question(
    message: str, scales: list[float], values: Array, problems: Problems
) -> InputError:
    fixes = (
        problems.fix(
            tr("Multiply by {scale:g} → mean {mean:.4g}", scale=each, mean=values.mean() * each),
            {("scale",): each},
        )
        for each in scales
    )
    return InputError("out_of_range", message, tr("Look it up in its description."), *fixes)


@dataclass(frozen=True)
class FactorRasters:
    """Reads the raster that a factor's `raster` method names."""

    everywhere: MapTarget
    on_land: MapTarget

    def read(
        self,
        factor: str,
        spec: RasterInput,
        to_si: float,
        scale: float | None = None,
        combine: str = "",
    ) -> QuantityRaster:
        """`combine` is sum or mean, for several images of the same ground."""
        workspace = self.everywhere.workspace
        source = workspace.files.raster(f"erosion.{factor}", spec, any_band=True)
        if factor in US_TO_SI and "units" not in spec.model_fields_set:
            _ask_if_named_for_us_units(source.files[0], workspace.problems)
        # R and K vary smoothly and are never 0, so small gaps are filled and a 0 is filler.
        is_smooth = factor in ("r", "k")
        nature = Nature(0, FACTOR_LIMITS[factor], is_often_zero=not is_smooth)
        decodings = [file.decoding.times(self._to_si(file, factor, to_si)) for file in source.files]
        labels = {"average": tr("They are of several years: average them")}
        if factor == "r":
            labels["add_up"] = tr("They are parts of a year: add them up")
        fixes = [workspace.problems.fix(label, {(key,): True}) for key, label in labels.items()]
        stack = next((file for file in source.files if len(file.bands) > 1), None)
        if stack and not combine:
            raise choose_band_error(stack, workspace.problems, *fixes)
        if factor == "r" and not (scale or combine) and len(source.files) == 1:
            _ask_if_of_a_whole_year(source.files[0], workspace.problems)
        if scale:
            decodings = [decoding.times(scale) for decoding in decodings]
        else:
            _ask_if_scaled(source, decodings[0], factor, workspace.problems)
        target = self.on_land if factor == "k" else self.everywhere
        if combine:
            return _combined(source, decodings, nature, target, is_sum=combine == "sum")
        if not is_smooth:
            ask_about_zero_rim(source, self.on_land)
        return read_quantity(
            source, decodings, nature, target, fill_gaps=is_smooth, other_fixes=fixes
        )

    def _to_si(self, file: RasterFile, factor: str, stated: float) -> float:
        """SI is the default of the setting, so a file that declares otherwise is followed."""
        if factor in US_TO_SI and stated == 1 and _US_UNIT.search(file.unit):
            message = tr(
                "{file} declares the unit {unit}, and is converted.", file=file.name, unit=file.unit
            )
            self.everywhere.workspace.problems.info("unit_assumed", message)
            return US_TO_SI[factor]
        return 0.01 if file.unit.strip() in _PERCENT else stated


def _combined(
    source: RasterFiles, decodings: list[Decoding], nature: Nature, target: MapTarget, is_sum: bool
) -> QuantityRaster:
    """R is published for each month or half-month, and is then 0 in winter."""
    images = [Image(n, band, Date()) for n, file in enumerate(source.files) for band in file.bands]
    years = {date_in(file.path.stem).year for file in source.files}
    years |= {date.year for file in source.files for date in file.band_dates.values()}
    to_a_year = len(images) / max(len(years - {0}), 1)
    if is_sum and to_a_year not in _PARTS_OF_A_YEAR:
        message = tr(
            "{file} has {count} images, which are no year's months or half-months.",
            file=source.name,
            count=len(images),
        )
        raise InputError("files_disagree", message, tr("Give all twelve months."))

    def without_filler(means: list[Array]) -> None:
        if not nature.is_often_zero:
            means[0][means[0] == 0] = np.nan

    means = series_means(
        source,
        Series(images, "year", is_dated=False),
        decodings,
        replace(nature, is_often_zero=True) if is_sum else nature,
        target.area.grid(),
        target.workspace,
        lambda image: (to_a_year if is_sum else 1.0, 1.0),
        without_filler,
    )
    return laid_on_grid(means.by_month[0], (), target, fill_gaps=not nature.is_often_zero)
