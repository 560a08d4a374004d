"""What a DEM's values are in, by the project or by the file; and whether they can be heights."""

import math
import re

import numpy as np

from engine.core.i18n import tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.crs import parse
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile, warn_of_overridden_unit
from engine.project.input_schema import DemInput

TO_METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": 0.3048}
_SPELLINGS = {
    r".*(\bft|foot|feet)|英尺": 0.3048,
    r"dm\b|decimet|分米|0\.1 ?m\b": 0.1,
    r"cm\b|centimet|厘米": 0.01,
    r"(mm|millimet(er|re)s?|毫米)$": 0.001,
    r"m\b|met(er|re)|米": 1.0,
}
_NO_HEIGHT = re.compile(r"deg|°|度|%|percent|rad|/")
# After a number, it is the size of the cells.
_UNIT_IN_NAME = re.compile(
    r"(?<![\d.])(?<!\d[ _])(厘米|分米|英尺|(?<![a-z])(cm|dm|ft|feet)(?![a-z]))"
)
_STEEPEST_USUAL = 1.25  # rise over run, of the median cell; the gorges of the southwest have 0.8


def declared_metres(file: RasterFile) -> float | None:
    """The metres in the unit that the file declares, if it declares a length."""
    unit = file.unit.lower().strip()
    return next(
        (size for words, size in _SPELLINGS.items() if re.match(words, unit, re.ASCII)), None
    )


def height_decoding(file: RasterFile, spec: DemInput, problems: Problems) -> Decoding:
    """In the project's unit, else the file's, else metres."""
    if file.is_picture:
        message = tr("{file} is a colour picture, which has colours and no values.", file=file.name)
        raise InputError(
            "not_heights", message, tr("Ask its provider for the data that it was drawn from.")
        )
    declared = declared_metres(file)
    if spec.unit:
        if declared and not math.isclose(declared, TO_METRES[spec.unit]):
            warn_of_overridden_unit(file.name, spec.unit, problems)
        return file.decoding.times(TO_METRES[spec.unit])
    crs = parse(file.extent.crs)
    is_in_feet = crs.is_projected and crs.linear_units_factor[1] != 1
    if _NO_HEIGHT.search(file.unit.lower()):
        message = tr(
            "{file} gives its unit as {unit}, which is none of height.",
            file=file.name,
            unit=file.unit,
        )
        raise InputError(
            "not_heights", message, tr("Check that it is the right file."), _unit_fix("m", problems)
        )
    if is_in_feet and not declared:
        message = tr("{file} does not give its unit.", file=file.name)
        raise InputError(
            "unit_needed", message, "", _unit_fix("ft", problems), _unit_fix("m", problems)
        )
    if not declared and (named := _UNIT_IN_NAME.search(file.own_words())):
        message = tr(
            "By its name, {file} has its heights in {unit}.", file=file.name, unit=named[1]
        )
        fixes = (_unit_fix(unit, problems) for unit in ("cm", "dm", "ft", "m"))
        raise InputError("unit_needed", message, "", *fixes)
    if declared not in (None, 1):
        message = tr(
            "{file} declares the unit {unit}, and is converted.", file=file.name, unit=file.unit
        )
        problems.info("unit_assumed", message)
    return file.decoding.times(declared or 1.0)


def _unit_fix(unit: str, problems: Problems, outcome: str = "") -> Fix:
    return problems.fix(tr("The unit is {unit}", unit=unit) + outcome, {("unit",): unit})


def unit_fixes(low: float, high: float, units: list[str], problems: Problems) -> list[Fix]:
    """Each with the heights that it would give."""
    return [
        _unit_fix(
            unit, problems, f" → {low * TO_METRES[unit]:,.0f} – {high * TO_METRES[unit]:,.0f} m"
        )
        for unit in units
    ]


def doubt_steepness(
    file: RasterFile,
    spec: DemInput,
    usual_slope: float,
    low: float,
    high: float,
    problems: Problems,
) -> None:
    """Heights in a smaller unit, and a shaded picture of them, make cliffs of all the land."""
    if file.dtype == np.uint8 and low <= 1 and high >= 254:
        message = tr(
            "{file} has 8-bit values from 0 to 255, as a shaded or stretched picture of a DEM has.",
            file=file.name,
        )
        if not spec.unit:
            mend = tr("Ask its provider for the data that it was drawn from.")
            raise InputError("not_heights", message, mend, *unit_fixes(low, high, ["m"], problems))
        problems.warn("not_heights", message, tr("Check that it is the right file."))
    elif usual_slope > _STEEPEST_USUAL and not declared_metres(file) and spec.unit in (None, "m"):
        message = tr(
            "Read in metres, half of the land in {file} is steeper than {slope:.0f}°. What is its unit?",
            file=file.name,
            slope=math.degrees(math.atan(usual_slope)),
        )
        if not spec.unit:
            raise InputError(
                "unit_needed",
                message,
                "",
                *unit_fixes(low, high, ["dm", "cm", "ft", "m"], problems),
            )
        problems.warn(
            "implausible", message, "", *unit_fixes(low, high, ["dm", "cm", "ft"], problems)
        )
