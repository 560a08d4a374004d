"""Questions about the periods that rain rasters are of."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.dates import dates_of_files, years_in
from engine.inputs.maps.period_words import is_of_a_mean_month, is_of_a_part, is_sum_of_years
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import SEASONS, Image
from engine.inputs.members import keeping
from engine.inputs.years import years_fix
from engine.project.input_schema import RAIN_RATES, RainInput

_SEASON = re.compile(
    "[春夏秋冬]|[一二三四1-4]季度|spring|summer|autumn|fall(?<!rainfall)|winter"
    "|(?<![a-z])(djf|mam|jja|son|q[1-4])(?![a-z\\d])"
)
# The wettest of twelve images over the driest. Months differ by more than this, all over China.
_AS_YEARS_DIFFER, _AS_DRY_YEARS_DIFFER = (1.05, 2.2), 4.0
_LEAST_SUMMER_SHARE = 0.58  # from April to September
_AS_UNITS_DIFFER, _WETTER_THAN_DESERT_MM = 4.5, 300
_NEVER_DRY_MM = 60  # a month that has this much in other years does not have 0 everywhere


def as_years_fix(problems: Problems) -> Fix:
    return problems.fix(tr("Each is of a whole year: average them"), {("periods",): "years"})


def _as_months_fix(problems: Problems) -> Fix:
    return problems.fix(tr("They are months, from January on"), {("periods",): "months"})


def ask_if_seasons(source: RasterFiles, spec: RainInput, problems: Problems) -> None:
    found = [_SEASON.search(file.path.stem.lower()) for file in source.files]
    if not spec.periods and all(found) and len({each[0] for each in found if each}) == SEASONS:
        message = tr("By name, {file} holds the rain of the four seasons.", file=source.name)
        fix = problems.fix(tr("They are parts of a year: add them up"), {("periods",): "seasons"})
        raise InputError("bad_rain_maps", message, "", fix, as_years_fix(problems))


def doubt_names(source: RasterFiles, problems: Problems) -> None:
    """The rain of the flood season, or a count of wet days, looks just like a year's rain."""
    members = [file.member for file in source.files]
    doubted = [
        each
        for each in members
        if is_of_a_part(each.path.stem)
        or is_sum_of_years(each.path.stem)
        or "侵蚀" in each.path.stem
    ]
    if doubted:
        message = tr(
            "By name, these hold a part of the rain, several years of it, or another quantity: {names}.",
            names=listed((each.name for each in doubted), 4),
        )
        others = [each for each in members if each not in doubted]
        fixes = [keeping(others, members, source.spec, problems)] if others else []
        mend = tr("Give all twelve months.")
        raise InputError("bad_rain_maps", message, mend, *fixes, _right_fix(problems))


def _right_fix(problems: Problems) -> Fix:
    return problems.fix(tr("It is real data"), {("is_confirmed",): True})


def refuse_less_than_a_year(source: RasterFiles, spec: RainInput, problems: Problems) -> None:
    """A single map must be of a year. Bands that nothing dates may be anything."""
    first = source.files[0]
    by_name = dates_of_files([first.member.label])[0][0]
    count = sum(len(file.bands) for file in source.files)
    if count > len(source.files):
        message = tr(
            "{file} has {count} bands, and nothing gives their dates.",
            file=source.name,
            count=count,
        )
        as_months = [_as_months_fix(problems)] * (count % 12 == 0)
        if count == 13:
            label = tr("Twelve months from January on, and then their sum")
            as_months = [replace(_as_months_fix(problems), label=label)]
        raise InputError("bad_rain_maps", message, "", *as_months, as_years_fix(problems))
    if is_of_a_mean_month(first.path.stem) and not by_name.month and not spec.rate:
        message = tr("By its name, {file} holds the rain of a mean month.", file=source.name)
        fixes = (
            problems.fix(tr(RAIN_RATES[rate]), {("rate",): rate}) for rate in ("month", "total")
        )
        raise InputError("bad_rain_maps", message, "", *fixes)
    is_new_year = by_name.day and by_name[1:] in ((1, 1), (12, 31))
    if count == 1 and by_name.month and not is_new_year and spec.periods != "years":
        message = tr("By its name, {file} holds the rain of one month or day.", file=source.name)
        fix = problems.fix(tr("It is of a whole year"), {("periods",): "years"})
        raise InputError("bad_rain_maps", message, tr("Give all twelve months."), fix)


def ask_if_years(means_mm: Array, source: RasterFiles, problems: Problems) -> None:
    """Twelve images that nothing dates are months only if they have a wet season."""
    least, most = means_mm.min(), means_mm.max()
    may_be_years = most < _AS_DRY_YEARS_DIFFER * least or len(years_in(source.name)) == 12
    has_no_summer = means_mm[3:9].sum() < _LEAST_SUMMER_SHARE * means_mm.sum()
    if most > _AS_YEARS_DIFFER[0] * least and (
        most < _AS_YEARS_DIFFER[1] * least or (may_be_years and has_no_summer)
    ):
        message = tr(
            "The twelve images of {file} have {least:.0f} to {most:.0f} mm, and so no dry season. "
            "Are they months, or years?",
            file=source.name,
            least=least,
            most=most,
        )
        answers = (
            (_as_months_fix(problems), means_mm.sum()),
            (as_years_fix(problems), means_mm.mean()),
        )
        fixes = [replace(fix, label=f"{fix.label} → {mm:,.0f} mm") for fix, mm in answers]
        raise InputError("bad_rain_maps", message, "", *fixes)


def doubt_odd_periods(
    mm_by_image: Mapping[Image, float], source: RasterFiles, problems: Problems
) -> None:
    """A year in another unit, or a month that is filled with zeros, would vanish in the mean."""
    if not all(image.date.year for image in mm_by_image):
        return
    by_year: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    is_single = len({image.date for image in mm_by_image}) == len(mm_by_image)
    for image, mm in mm_by_image.items() if is_single else ():
        by_year[image.date.year][image.date.month] += mm
    totals = {
        year: sum(months.values())
        for year, months in by_year.items()
        if len(months) == 12 or 0 in months
    }
    wettest = max(totals.values(), default=0.0)
    if wettest > max(_AS_UNITS_DIFFER * min(totals.values(), default=0.0), _WETTER_THAN_DESERT_MM):
        wet = {year for year, mm in totals.items() if mm * _AS_UNITS_DIFFER > wettest}
        fewer = min(wet, totals.keys() - wet, key=len)
        message = tr(
            "The years of {file} differ too much to be in one unit: {years}.",
            file=source.name,
            years=listed((f"{year}: {mm:,.0f} mm" for year, mm in sorted(totals.items())), 40),
        )
        odd = [image for image in mm_by_image if image.date.year in fewer]
        raise _odd_images_error(message, odd, sorted(by_year), source, problems)
    dry = [
        (year, month)
        for year, months in by_year.items()
        for month, mm in months.items()
        if mm == 0 and _usual_mm(by_year, year, month) > _NEVER_DRY_MM
    ]
    if dry:
        message = tr(
            "{file} has no rain anywhere in {months}, which is in the wet season. Is that filler?",
            file=source.name,
            months=listed(f"{year}-{month:02}" for year, month in sorted(dry)),
        )
        odd = [image for image in mm_by_image if image.date[:2] in dry]
        raise _odd_images_error(message, odd, sorted(by_year), source, problems)


def _usual_mm(by_year: Mapping[int, Mapping[int, float]], year: int, month: int) -> float:
    """The least of the same month in other years; or else of the months beside it."""
    others = [months[month] for own, months in by_year.items() if own != year and month in months]
    return min(others or [by_year[year].get(month + step, 0.0) for step in (-1, 1)])


def _odd_images_error(
    message: str, odd: Sequence[Image], years: list[int], source: RasterFiles, problems: Problems
) -> InputError:
    members = [file.member for file in source.files]
    left_out = {members[image.number]: len(source.files[image.number].bands) for image in odd}
    fixes = [_right_fix(problems)]
    odd_years = {image.date.year for image in odd}
    runs = [list(run) for is_odd, run in groupby(years, odd_years.__contains__) if not is_odd]
    if runs:
        fixes.insert(0, years_fix(max(runs, key=len), problems))
    if sum(left_out.values()) == len(odd) and len(left_out) < len(members):
        kept = keeping(
            [each for each in members if each not in left_out], members, source.spec, problems
        )
        label = tr("Leave out {names}", names=listed((each.name for each in left_out), 3))
        fixes.insert(0, replace(kept, label=label))
    return InputError("bad_rain_maps", message, tr("Check that it is the right file."), *fixes)
