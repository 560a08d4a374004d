"""Which codes a raster of classes holds: its cells' own values, or a field of its attribute table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.attribute_table import VALUE, attribute_table
from engine.inputs.maps.features import AttributeTable
from engine.inputs.maps.polygons import (
    CODE_FIELDS,
    NAME_FIELDS,
    likeliest_field,
    missing_field_error,
)
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.text.values import code_text, name_text, to_number

CLASS_FILLERS = (0, 255, -128, 127, -1)
IsKnown = Callable[[str], bool]


@dataclass(frozen=True)
class RasterCodes:
    """How a source's cells give codes."""

    decodings: tuple[Decoding, ...]
    names: dict[str, str]  # by code, from the attribute tables
    fillers: list[float]  # found in the corners
    listed_codes: list[str] | None = None  # those of a field, which the decodings number
    digits: int = 0  # to which a cell's value is filled up with zeros

    def code_of(self, value: int) -> str:
        return (
            str(value).zfill(self.digits) if self.listed_codes is None else self.listed_codes[value]
        )


def raster_codes(
    source: RasterFiles,
    is_known: IsKnown,
    problems: Problems,
    code_field: str | None = None,
    name_field: str | None = None,
    skipped: Sequence[str] = (),
) -> RasterCodes:
    """A code that `is_known` is never taken for filler. The `skipped` codes are read as no data."""
    tables = [attribute_table(file.path) for file in source.files]
    field = _code_field(source, tables, code_field, name_field, is_known, problems)
    names: dict[str, str] = {}
    for table in filter(None, tables):
        names |= _names_by_code(table, _own_spelling(table, field) or VALUE, name_field)
    if field == VALUE:
        return _of_cells(source, names, is_known, skipped)
    by_value = [
        {
            to_number(value) or 0.0: code
            for value, code in zip(
                table[VALUE], map(code_text, table[_own_spelling(table, field)]), strict=True
            )
            if code and code not in skipped
        }
        for table in tables
    ]
    codes = sorted({code for each in by_value for code in each.values()})
    decodings = (
        Decoding(codes=tuple((value, codes.index(code)) for value, code in sorted(each.items())))
        for each in by_value
    )
    return RasterCodes(tuple(decodings), names, [], codes)


def _of_cells(
    source: RasterFiles, names: dict[str, str], is_known: IsKnown, skipped: Sequence[str]
) -> RasterCodes:
    nodata = [float(code) for code in skipped if code.isdigit()]
    nodata += [value for value in CLASS_FILLERS if value < 0]  # no code is negative
    own_fillers = [
        [
            value
            for value in set(file.corners()) & set(CLASS_FILLERS)
            if not is_known(code_text(value))
        ]
        if source.spec.nodata is None
        else []
        for file in source.files
    ]
    fillers = sorted(
        {value for each in own_fillers for value in each if code_text(value) not in skipped}
    )
    decodings = (
        Decoding(
            nodata=(*fillers, *(each for each in nodata if each >= 0 or file.dtype.kind != "u"))
        )
        for file in source.files
    )
    is_of_survey = is_known("0301") and not is_known("301")
    sample = np.unique(source.files[0].sample()).tolist() if is_of_survey else []
    codes = {code_text(value) for value in sample if value not in CLASS_FILLERS}
    digits = 4 if have_lost_their_zeros(codes, is_known) else 0
    return RasterCodes(tuple(decodings), names, fillers, digits=digits)


def have_lost_their_zeros(codes: set[str], is_known: IsKnown) -> bool:
    """Kept as numbers, the third survey's 0301 is 301. The second survey has no code above 205."""
    short = [code for code in codes if len(code) < 4 and code.isdigit()]
    is_telling = any(int(code) > 300 and not is_known(code) for code in short)
    return is_telling and all(is_known(code.zfill(4)) for code in short)


def _own_spelling(table: AttributeTable, field: str) -> str:
    return next((name for name in table if name.lower() == field.lower()), "")


def _name_field(table: AttributeTable, stated: str | None) -> str | None:
    texts = {
        name: cells
        for name, cells in table.items()
        if any(isinstance(cell, str) and to_number(cell) is None for cell in cells)
    }
    return _own_spelling(table, stated or "") or likeliest_field(texts, NAME_FIELDS)


def _names_by_code(
    table: AttributeTable, code_field: str, name_field: str | None
) -> dict[str, str]:
    chosen = _name_field(table, name_field)
    pairs = zip(table[code_field], table[chosen] if chosen else (), strict=False)
    return {code_text(code): name_text(name) for code, name in pairs if name}


def _code_field(
    source: RasterFiles,
    tables: list[AttributeTable],
    stated: str | None,
    name_field: str | None,
    is_known: IsKnown,
    problems: Problems,
) -> str:
    """The stated field; else the one whose codes are known; else a question."""
    first = tables[0]
    if stated and stated.lower() != VALUE and not any(tables):
        message = tr(
            "{file} has no attribute table, so its cells' values are the codes.", file=source.name
        )
        problems.warn(
            "missing_field", message, "", problems.fix(tr("Forget that"), {("code_field",): None})
        )
        return VALUE
    field = stated or next(
        (name for name in first if re.fullmatch(CODE_FIELDS[0], name.lower())), None
    )
    field = field or next(
        (name for name in first if _holds_other_codes(first, name, is_known)), None
    )
    if field is None and _name_their_values_otherwise(tables, name_field):
        field = _name_field(first, name_field)
    if field is None or field.lower() == VALUE:
        return VALUE
    for file, table in zip(source.files, tables, strict=True):
        if not _own_spelling(table, field):
            raise missing_field_error(
                file.name, field, list(table) or [VALUE], "code_field", problems
            )
    pairs = {
        (code_text(value), code_text(code))
        for table in tables
        for value, code in zip(table[VALUE], table[_own_spelling(table, field)], strict=True)
        if code_text(code)
    }
    if stated:
        return field
    values, codes = ({pair[side] for pair in pairs} for side in (0, 1))
    are_values_known = len(values) == len(pairs) and all(map(is_known, values))
    if all(value == code for value, code in pairs) or (
        are_values_known and not all(map(is_known, codes))
    ):
        return VALUE
    if are_values_known:
        raise _field_question(source.name, field, sorted(pairs), problems)
    problems.info(
        "field_guessed", tr("{file} is read by its field {field}.", file=source.name, field=field)
    )
    return field


def _holds_other_codes(table: AttributeTable, field: str, is_known: IsKnown) -> bool:
    """Whatever the field is called: Polygon to Raster numbers the cells anew, and keeps the codes."""
    codes = list(map(code_text, table[field]))
    are_codes = all(code.isdigit() and is_known(code) for code in codes if code)
    return are_codes and len(set(codes)) > 1 and codes != list(map(code_text, table[VALUE]))


def _name_their_values_otherwise(tables: list[AttributeTable], name_field: str | None) -> bool:
    """Tiles that were rasterised one by one each number their classes anew."""
    pairs = {
        pair
        for table in filter(None, tables)
        for pair in _names_by_code(table, VALUE, name_field).items()
    }
    return len(pairs) > len(dict(pairs))


def _field_question(
    file: str, field: str, pairs: list[tuple[str, str]], problems: Problems
) -> InputError:
    message = tr(
        "The attribute table of {file} gives its cells other codes in the field {field}: {pairs}. "
        "Which are meant?",
        file=file,
        field=field,
        pairs=listed((f"{value} → {code}" for value, code in pairs if value != code), 4),
    )
    fixes = (
        problems.fix(tr("Use {name}", name=field), {("code_field",): field}),
        problems.fix(tr("Use the cells' own values"), {("code_field",): "Value"}),
    )
    return InputError("ambiguous_column", message, "", *fixes)
