"""Longitudes and latitudes whose minutes and seconds are packed in one number, or in columns."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.table_account import ColumnUse
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text, to_number

_PACKED = re.compile(r"度\W?分(\W?秒)?|d+\.?mm(ss)?|dm(s)|\d即\d+°\d+′(\d)?|位[为是]分(.*秒)?")
_NOT_PACKED = re.compile(r"\S*(十进|已[换转折])\S*|[精纬经高]度分\w*")
_NAMES_MINUTES = re.compile(r"[秒′″']|\d分|六十进|60进|[为是示作表]分(?!别)")
_TELLING_COUNT = 10  # in decimal degrees, so many would all look packed in under 1 table of 160
_NOTABLE_COUNT = 4
_PARTS = (
    (re.compile("(分|′|'|min)\\)?( \\[\\w+\\])?$"), 60),
    (re.compile('(秒|″|"|sec)\\)?( \\[\\w+\\])?$'), 3600),
)


def with_minutes_and_seconds(values: Array, table: Table, position: int) -> Array:
    """Decimal degrees from a column's values, as its header and the next columns say they are written."""
    headers = table.body.headers
    own_words = comparable_text(headers[position].text)
    has_own_unit = headers[position].unit or "十进" in own_words
    table_words = "" if has_own_unit else f"{table.body.title} {table.body.notes}"
    packed = _PACKED.search(own_words) or _PACKED.search(_NOT_PACKED.sub("", table_words))
    is_plain = ~np.isnan(table.printed(position))
    has_seconds = any(packed.groups()) if packed else _has_digits_for_seconds(values[is_plain])
    unpacked = np.where(is_plain, _unpacked(values, has_seconds), values)
    can_be = is_plain.any() and not np.isnan(unpacked[is_plain]).any()
    if can_be and not _has_column_of_minutes(table, position):
        if packed:
            message = tr(
                "{file}, column {column}: its digits are read as degrees, minutes and seconds.",
                file=table.file,
                column=headers[position].text,
            )
            table.problems.info("unit_assumed", message)
            return unpacked
        if _are_packed(table, _NOT_PACKED.sub("", table_words)):
            return unpacked
    for other, (pattern, per_degree) in zip(
        range(position + 1, len(headers)), _PARTS, strict=False
    ):
        if other not in table.unused() or not pattern.search(
            headers[other].text.replace("）", ")")
        ):
            break
        values = values + np.nan_to_num(table.printed(other)) / per_degree
        table.reading.account.use_column(
            table.body, other, ColumnUse("name", tr("Minutes or seconds"))
        )
    return values


def _has_digits_for_seconds(values: Array) -> bool:
    """As 116.5924 and 1165924 have, and 116.59 and 11659 have not."""
    return bool(np.any(np.where(values > 360, values > 18_000, np.round(values, 2) != values)))


def _are_packed(table: Table, notes: str) -> bool:
    """Asks, where a note, the table's other cells or the digits themselves suggest it."""
    cells = [*table.cells("lon"), *table.cells("lat")]
    values = np.array([to_number(cell, table.decimal_comma) for cell in cells], float)
    others = [cell for cell, value in zip(cells, values, strict=True) if np.isnan(value)]
    values = values[~np.isnan(values)]
    if np.isnan(_unpacked(values, _has_digits_for_seconds(values))).any():
        return False
    count = len(set(values[(np.round(values, 4) == values) & (np.round(values, 2) != values)]))
    message = tr(
        "{file}: are the digits of {example} degrees, minutes and seconds?",
        file=table.file,
        example=cell_text(float(values[0])),
    )
    answers = {"packed": tr("Degrees, minutes and seconds"), "decimal": tr("Decimal degrees")}
    is_said = _NAMES_MINUTES.search(f"{notes} {' '.join(map(cell_text, others))}")
    if is_said or np.all(values > 360) or count >= _TELLING_COUNT:
        return table.reading.ask("unit_needed", "packed angles", message, answers) == "packed"
    if count < _NOTABLE_COUNT:
        return False
    decimal_first = dict(reversed(answers.items()))
    return table.reading.offer("unit_assumed", "packed angles", message, decimal_first) == "packed"


def _has_column_of_minutes(table: Table, position: int) -> bool:
    following = table.body.headers[position + 1 : position + 2]
    return position + 1 in table.unused() and bool(
        _PARTS[0][0].search(following[0].text.replace("）", ")"))
    )


def _unpacked(values: Array, has_seconds: bool) -> Array:
    """Reads 116.5924, 1165924 or 11659. NaN where minutes or seconds would be 60 or more."""
    digits = np.where(values > 360, values / (1e4 if has_seconds else 100), values)
    degrees, minutes = np.divmod(np.round(digits * 100, 8), 100)
    seconds = np.zeros_like(minutes)
    if has_seconds:
        minutes, seconds = np.divmod(np.round(minutes * 100, 6), 100)
    return np.where(
        (minutes < 60) & (seconds < 60), degrees + minutes / 60 + seconds / 3600, np.nan
    )
