"""Counts once what stands both in its own column and in the column of a whole."""

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.layout.headers import Header, header_of
from engine.inputs.tables.statistics.row_filter import ROUNDING
from engine.inputs.tables.table import Table
from engine.inputs.text.units import conversion


def count_parts_once(values: dict[str, Array], table: Table) -> None:
    """A 其中 column that is a source of its own is taken off the column that includes it."""
    sources = {table.position(id_): id_ for id_ in values if table.columns[id_].is_amount}
    whole = None
    for position, header in enumerate(table.body.headers):
        source = sources.get(position)
        is_under_whole = bool(whole) and _stands_under(header, table.columns[whole or ""])
        if not (header.is_part or is_under_whole):
            whole = source
        elif source and whole and source != whole:
            _subtract_part(values, table, source, header, whole)


def _stands_under(header: Header, whole: Column) -> bool:
    """Whether the header's parent names the whole, as 林地 does over 合计 and 灌木林."""
    return len(header.words) > 1 and whole.rank(header_of([header.words[0]])) is not None


def _subtract_part(
    values: dict[str, Array], table: Table, part: str, header: Header, whole: str
) -> None:
    if not conversion(table.columns[part].unit or "", table.columns[whole].unit or ""):
        return
    if whole == "cropland" and part in ("paddy", "dryland"):
        return  # left to `count_cropland_once`
    rest = values[whole] - np.nan_to_num(values[part])
    words = {"file": table.file, "part": header.text, "whole": table.header(whole).text}
    if np.any(rest < -ROUNDING * values[whole]):
        message = tr("{file}: {part} exceeds {whole}, and so counts beside it.", **words)
        table.problems.warn("part_column", message, tr("Check the values and their unit."))
    else:
        values[whole] = np.maximum(rest, 0.0)
        message = tr("{file}: {part} counts by itself, and is taken off {whole}.", **words)
        table.problems.info("part_column", message)


def count_cropland_once(values: dict[str, Array], file: str, problems: Problems) -> None:
    """Yearbooks give 耕地 with 水田 and 旱地 as parts of it, so only its remainder is kept."""
    parts = [id_ for id_ in ("paddy", "dryland") if id_ in values]
    if "cropland" not in values or not parts:
        return
    rest = values["cropland"] - np.nansum([values[id_] for id_ in parts], axis=0)
    slack = ROUNDING * values["cropland"]
    if np.any(rest < -slack):
        message = tr(
            "{file}: paddy and dry farmland together exceed the cropland that they are part of.",
            file=file,
        )
        raise InputError(
            "cropland_parts", message, tr("Check the units, or leave one of the columns out.")
        )
    rest = np.where(rest > slack, rest, 0.0)
    if rest.any():
        values["cropland"] = rest
    else:
        del values["cropland"]
    message = tr(
        "{file}: paddy and dry farmland are parts of cropland, so only its remainder counts as "
        "cropland.",
        file=file,
    )
    problems.info("cropland_once", message)
