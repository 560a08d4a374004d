"""A rain column's cells in mm: its marks for missing days and traces, and its unit."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import DRY, decode_amounts, has_coded_amounts
from engine.inputs.tables.table import ONE_NUMBER, Table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import CellValue, cell_text, is_dash, to_number
from engine.project.input_schema import RainInput

_GSOD_MISSING = 99.99


def _is_gsod(table: Table) -> bool:
    """NOAA's Global Summary of the Day has columns that no other table has. Its rain is in inches."""
    labels = {label for header in table.body.headers for label in header.labels}
    return "prcp" in labels and bool(labels & {"frshtt", "mxspd", "sndp", "dewp", "tempattributes"})


def _stated_unit(table: Table, position: int, spec: RainInput) -> str:
    """What the project says of this column, or else of all the rain."""
    by_header = spec.layout_of(table.body.sheet.key).rain_units
    return by_header.get(table.body.headers[position].text) or spec.unit or ""


def unit_of(table: Table, position: int, spec: RainInput) -> str:
    """The project's unit, else the header's, else the table's. Empty if none is given."""
    header = table.body.headers[position]
    stated = [
        _stated_unit(table, position, spec),
        next(filter(None, table.row_units(position)), ""),
        header.unit or ("mm" if re.search(r"(mm|毫米)[/·]", header.text) else ""),
        table.units.in_notes(header),
        *table.body.units,
        "inch" * _is_gsod(table),
    ]
    return next((unit for unit in stated if conversion(unit, "mm")), "")


def amounts_mm(table: Table, position: int, spec: RainInput) -> Array:
    """A column's rain in mm, with NaN where it is missing. A trace counts as 0."""
    is_gsod = _is_gsod(table)

    def parse(cell: CellValue) -> float | None:
        number = to_number(cell, table.decimal_comma)
        if number is not None:
            return number
        text = comparable_text(cell_text(cell))
        if DRY.fullmatch(text) or (not text and spec.blank_is_dry):
            return 0.0
        return to_number(text.strip("*abcdefghi" if is_gsod else "*"), table.decimal_comma)

    raw = np.array(table.parsed(position, parse, tr(ONE_NUMBER)), float)
    factor = _factor_to_mm(table, position, spec, raw)
    if is_gsod or factor == conversion("inch", "mm"):
        raw[raw == _GSOD_MISSING] = np.nan
    values = decode_amounts(raw) * factor
    row_units = table.row_units(position)
    if row_units and not _stated_unit(table, position, spec):
        values *= [(conversion(unit, "mm") or factor) / factor for unit in row_units]
    values[_are_dry_dashes(table, position, raw)] = 0
    negative = np.flatnonzero(values < 0).tolist()
    if negative:
        message = tr("{place}: rain cannot be negative.", place=table.places(position, negative))
        table.fault("out_of_range", message, tr("Leave a missing value blank."))
    return values


def _are_dry_dashes(table: Table, position: int, raw: Array) -> Array:
    """A dash is a missing day; but where dashes are strewn all over, the user is asked."""
    is_dashed = np.isnan(raw)
    if is_dashed.any():
        is_dashed &= list(map(is_dash, table.body.column(position)))
    spells = np.count_nonzero(is_dashed[1:] & ~is_dashed[:-1])
    if spells < max(len(raw) / 30, 4):
        return np.zeros_like(is_dashed)
    message = tr(
        "{file} has a dash or 无 for many days. Were those days dry?",
        file=table.body.sheet.file,
    )
    answers = {"dry": tr("Yes, they were dry"), "missing": tr("Not measured: leave it out")}
    return is_dashed & (table.reading.ask("rain_incomplete", "dashes", message, answers) == "dry")


def _factor_to_mm(table: Table, position: int, spec: RainInput, raw: Array) -> float:
    unit = unit_of(table, position, spec)
    if _is_gsod(table) and unit == "inch":
        message = tr(
            "{file} is a NOAA GSOD file: its rain is read in inches, with 99.99 as missing.",
            file=table.file,
        )
        table.problems.info("unit_assumed", message)
    if unit:
        return conversion(unit, "mm") or 1.0
    fixes = [
        table.problems.fix(tr("The unit is {unit}", unit=unit), {("unit",): unit})
        for unit in ("mm", "0.1mm")
    ]
    if has_coded_amounts(raw):
        message = tr(
            "{file} has marks such as 32700, which records in 0.1 mm use, and gives no unit.",
            file=table.file,
        )
        raise InputError("unit_needed", message, tr("Choose the unit of rain."), *fixes)
    return 1.0
