"""The unit of rain rasters: a depth, which may be given per day, hour or second."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from engine.core.i18n import tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.crs import Extent
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile, warn_of_overridden_unit
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import Step
from engine.inputs.rain.checks import check_yearly_rain
from engine.inputs.text.units import conversion
from engine.project.input_schema import RAIN_RATES, RAIN_UNITS, RainInput

_DAYS_OF = {"day": 1.0, "hour": 1 / 24, "second": 1 / 86400, "month": 365.25 / 12}
_RATE_WORDS = {
    "d|days?|天|日": "day",
    "h|hr|hours?|小?时": "hour",
    "s|sec|seconds?": "second",
    "mon|mo|months?|月": "month",
    "a|y|yr|years?|年|pentad|dekad": "total",
}
_UNIT_IN_NAME = re.compile(
    r"(?<![\d.])0\.1 ?(mm|毫米)|厘米|英寸|单位\W?米|(?<![a-z\d])(cm|inch(es)?|x10)(?![a-z\d])"
)
_NASA_PRODUCT = re.compile(r"3b-(mo|day|hhr)|3b4[23]|3imerg")
_WATER_BY_MASS = re.compile(r"kg ?(/ ?m\W*2|[ .]?m[\^*]*-2)")
_WATER_BY_NAME = {
    "millimet(er|re)s?": "mm",
    "met(er|re)s?( of water.*)?": "m",
    "^tenths? of (a )?": "0.1",
}


class RainUnit(NamedTuple):
    """How a file's values give mm."""

    decoding: Decoding
    days: float | None  # that each value is for; None where it is its period's total
    is_given: bool  # by the file or by the project
    has_360_days: bool = False
    is_packed: bool = False  # whole numbers in a NetCDF file, which are often tenths

    def per_period(self, days: float) -> float:
        """What makes a value the total of a period of so many days."""
        if self.has_360_days and days > 27:
            days = 30 * round(days / 30)
        return days / self.days if self.days else 1.0


def units_of(
    source: RasterFiles, spec: RainInput, step: Step, problems: Problems
) -> list[RainUnit]:
    """For each file: the project's unit, else its own, else mm."""
    units = [_unit_of(file, spec, step, problems) for file in source.files]
    if not all(unit.is_given for unit in units):
        message = tr("{file} gives no unit; its rain is read as mm.", file=source.name)
        problems.info("unit_assumed", message)
    return units


def parsed_unit(text: str) -> tuple[float, str] | None:
    """The mm in a unit such as `0.1 mm`, `mm/day` or `kg m-2 s-1`, and what it is per."""
    text = _WATER_BY_MASS.sub("mm", text.lower().strip())
    for pattern, short in _WATER_BY_NAME.items():
        text = re.sub(pattern, short, text)
    share = 0.01 if text.endswith("/100") else 1.0  # as CHELSA writes it
    text, rate = text.removesuffix("/100"), "total"
    for words, own in _RATE_WORDS.items():
        if found := re.search(rf"( ?/ ?| per )({words})$|[ .·]({words})[\^*]*-1$", text):
            text, rate = text[: found.start()], own
            break
    to_mm = conversion(text, "mm")
    return (share * to_mm, rate) if to_mm else None


def _unit_of(file: RasterFile, spec: RainInput, step: Step, problems: Problems) -> RainUnit:
    declared = parsed_unit(file.unit)
    if file.unit and declared is None and not spec.unit:
        message = tr(
            "{file} gives its unit as {unit}, which is none of rain.",
            file=file.name,
            unit=file.unit,
        )
        mend = tr("Check that it is the right file.")
        raise InputError(
            "unit_needed", message, mend, *(_unit_fix(each, problems) for each in ("mm", "0.1mm"))
        )
    if not (declared or spec.unit) and (
        named := _UNIT_IN_NAME.search(f"{file.member.short_label} {file.long_name}".lower())
    ):
        message = tr("By its name, {file} has its rain in {unit}.", file=file.name, unit=named[0])
        fixes = (_unit_fix(unit, problems) for unit in ("cm", "0.1mm", "m", "inch", "mm"))
        raise InputError("unit_needed", message, "", *fixes)
    if not (declared or spec.unit or spec.rate) and _NASA_PRODUCT.search(file.name.lower()):
        raise _nasa_question(file, problems)
    to_mm, rate = declared or (1.0, "total")
    if (rate, step) == ("month", "month"):
        rate = "total"
    if file.variable == "tp" and declared == (1000, "total") and step == "month" and not spec.rate:
        rate = "day"
        problems.info("unit_assumed", tr("ERA5's monthly means are read as metres a day."))
    if spec.unit:
        stated = conversion(spec.unit, "mm") or 1.0
        if declared and stated != to_mm:
            warn_of_overridden_unit(file.name, spec.unit, problems)
        to_mm = stated
    return RainUnit(
        file.decoding.times(to_mm),
        _DAYS_OF.get(spec.rate or rate),
        bool(declared or spec.unit),
        file.has_360_days,
        is_packed=file.dtype.kind in "iu" and file.decoding.scale == 1 and bool(file.variable),
    )


def _nasa_question(file: RasterFile, problems: Problems) -> InputError:
    """IMERG and TRMM come as rates and as totals, both scaled, and their GeoTIFFs do not say which."""
    fixes = (
        problems.fix(
            f"{tr('The unit is {unit}', unit=RAIN_UNITS[unit])} · {tr(RAIN_RATES[rate])}",
            {("unit",): unit, ("rate",): rate},
        )
        for unit, rate in (("0.001mm", "hour"), ("mm", "hour"), ("0.1mm", "total"), ("mm", "total"))
    )
    message = tr("{file} does not give its unit.", file=file.name)
    return InputError("unit_needed", message, tr("Look it up in its description."), *fixes)


def _unit_fix(unit: str, problems: Problems, yearly_mm: float | None = None) -> Fix:
    label = tr("The unit is {unit}", unit=tr(RAIN_UNITS[unit]))
    if yearly_mm is not None:
        label += f" → {yearly_mm * (conversion(unit, 'mm') or 1):,.0f} mm"
    return problems.fix(label, {("unit",): unit})


def _usual_yearly_mm(place: Extent) -> tuple[float, float]:
    """Wide bounds, from general knowledge: the north is dry, and only the northwest is desert."""
    lon, lat = place.centre_degrees
    if not (73 < lon < 136 and 18 < lat < 54):
        return 10, 3000
    least = 10 if lon < 108 and (lat > 33 or lon < 92) else 100
    is_arid = lon < 106 and lat > 37
    return least, 800 if is_arid else 1600 if lat > 35 else 3000


def check_amounts(
    yearly_mm: float,
    file: str,
    units: Sequence[RainUnit],
    spec: RainInput,
    place: Extent,
    problems: Problems,
) -> None:
    """Rain that is rare where it falls is a question, unless its unit is given."""
    least, most = _usual_yearly_mm(place)
    is_unsettled = not (spec.rate or all(unit.is_given for unit in units))
    may_be_a_rate = not spec.rate and not spec.unit and yearly_mm < least
    if (is_unsettled or may_be_a_rate) and not least <= yearly_mm <= most:
        message = tr(
            "{file} gives {rain:,.4g} mm of rain a year, which is rare in this region. What is its unit?",
            file=file,
            rain=yearly_mm,
        )
        others = (
            ("0.1mm" if yearly_mm < 10 * most else "0.01mm",)
            if yearly_mm > most
            else ("m",)
            if 1000 * yearly_mm < most
            else ("cm", "inch")
        )
        fixes = [_unit_fix(unit, problems, yearly_mm) for unit in others if is_unsettled]
        if yearly_mm < least:
            fixes += [
                problems.fix(tr(RAIN_RATES[rate]), {("rate",): rate}) for rate in ("day", "hour")
            ]
        as_read = problems.fix(
            f"{tr('Right as written')} → {yearly_mm:,.0f} mm", {("rate",): "total"}
        )
        fixes.append(_unit_fix("mm", problems, yearly_mm) if is_unsettled else as_read)
        raise InputError("implausible", message, "", *fixes)
    if is_unsettled and yearly_mm > 10 * least and any(unit.is_packed for unit in units):
        message = tr(
            "{file} has whole numbers and no unit. Are they tenths of a millimetre?", file=file
        )
        fixes = [_unit_fix(unit, problems, yearly_mm) for unit in ("0.1mm", "mm")]
        raise InputError("unit_needed", message, "", *fixes)
    check_yearly_rain(yearly_mm, yearly_mm, file, problems)
