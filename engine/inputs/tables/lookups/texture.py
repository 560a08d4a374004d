"""Converts other particle-size classes to EPIC's: clay below 0.002 mm, and sand from 0.05 mm.

The share finer than a size is interpolated on the cumulative curve, against the logarithm of size.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.core.table_account import ColumnUse
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.table import ONE_NUMBER, Table
from engine.inputs.tables.worded_cells import settle_columns
from engine.inputs.text.values import CellValue, cell_text, to_number

TEXTURE = ("clay", "silt", "sand")
_CLAY_MM, _SAND_MM, _GRAVEL_MM = 0.002, 0.05, 2.0
_SIZE = r"(\d*\.?\d+)(?:mm|毫米|[μµu]m|微米)?"
_RANGE = re.compile(rf"(?<![\d.]){_SIZE}[-~—–至]{_SIZE}(?![\d.]|cm|厘米)|([<≤>≥]|[大小]于){_SIZE}")
# The sizes at which clay and silt end, by the name of the system.
_SYSTEMS = {"国际制|isss|international": (0.002, 0.02), "卡庆斯基|卡氏|kachinsk": (0.001, 0.05)}


class Fraction(NamedTuple):
    """A column of the particles up to a size, and above that of the fraction before it."""

    position: int
    upper_mm: float


def fractions_to_convert(body: Body, columns: Sequence[Column]) -> list[Fraction]:
    """The table's particle sizes from fine to coarse; none if they are EPIC's three, or unsaid."""
    by_id = {column.id: column for column in columns}
    if "sand" not in by_id:
        return []
    sizes = {
        n: size
        for n, header in enumerate(body.headers)
        if not by_id["sand"].is_other_quantity(header)
        and "物理性" not in header.text  # 物理性黏粒 holds the clay and the fine silt
        and (size := _size_range(header.text))
    }
    fractions = _chain(sizes) or _named_fractions(body, by_id, sizes)
    is_epic = [each.upper_mm for each in fractions[:-1]] == [_CLAY_MM, _SAND_MM]
    is_named = all(
        any(by_id[id_].rank(each) is not None for each in body.headers) for id_ in TEXTURE
    )
    return [] if is_epic and is_named else fractions


def _size_range(text: str) -> tuple[float, float] | None:
    """The least and the greatest size in a header such as 砂粒(2-0.02mm), in mm."""
    text = comparable_text(text)
    per_mm = 1000 if re.search("[μµu]m|微米", text) else 1
    for one, other, sign, bound in _RANGE.findall(text):
        if sign:
            size = float(bound) / per_mm
            low, high = (0.0, size) if sign in ("<", "≤", "小于") else (size, _GRAVEL_MM)
        else:
            low, high = sorted((float(one) / per_mm, float(other) / per_mm))
        if low < 1 and low < high <= 3:
            return low, high
    return None


def _chain(sizes: dict[int, tuple[float, float]]) -> list[Fraction]:
    """The finest classes that follow one another without a gap, from clay to sand."""
    fractions: list[Fraction] = []
    reached = 0.0
    while following := [(high, n) for n, (low, high) in sizes.items() if low == reached]:
        reached, position = min(following)
        fractions.append(Fraction(position, reached))
    return fractions if reached >= 1 and len(fractions) > 2 else []


def _named_fractions(
    body: Body, columns: dict[str, Column], sizes: dict[int, tuple[float, float]]
) -> list[Fraction]:
    """Sand, silt and clay by their names, with the sizes that some header or the title gives."""
    found = [
        [n for n, header in enumerate(body.headers) if columns[id_].rank(header) is not None]
        for id_ in TEXTURE
    ]
    if not all(len(positions) == 1 for positions in found):
        return []
    clay, silt, sand = (positions[0] for positions in found)
    texts = {cell for row in body.rows[:500] for cell in row if isinstance(cell, str)}
    headers = (header.text for header in body.headers)
    words = comparable_text(" ".join([body.subject_words, body.notes, *headers, *texts]))
    systems = [ends for names, ends in _SYSTEMS.items() if re.search(names, words)]
    is_converted_already = re.search("美国?制|usda", words)
    in_cells = comparable_text(" ".join(texts))
    if sum(bool(re.search(names, in_cells)) for names in (*_SYSTEMS, "美国?制|usda")) > 1:
        message = tr("{file} mixes systems of particle classes.", file=body.sheet.label)
        raise InputError("texture_classes", message, tr("Give each system a sheet of its own."))
    clay_mm, silt_mm = systems[0] if systems and not is_converted_already else (_CLAY_MM, _SAND_MM)
    for position, name in ((clay, "[黏粘]粒"), (silt, "粉砂?粒"), (sand, "(?<!粉)[砂沙]粒")):
        in_notes = re.search(rf"{name}[^,;。 、]*", f"{body.title} {body.notes}")
        if position not in sizes and in_notes and (size := _size_range(in_notes[0])):
            sizes = sizes | {position: size}
    clay_ends = {sizes[n][end] for n, end in ((clay, 1), (silt, 0)) if n in sizes} or {clay_mm}
    silt_ends = {sizes[n][end] for n, end in ((silt, 1), (sand, 0)) if n in sizes} or {silt_mm}
    if len(clay_ends) > 1 or len(silt_ends) > 1 or min(clay_ends) >= min(silt_ends):
        message = tr(
            "{file}: the particle sizes of {columns} leave a gap, or overlap.",
            file=body.sheet.label,
            columns=listed(body.headers[n].text for n in (sand, silt, clay)),
        )
        raise InputError(
            "texture_classes", message, tr("Give every class its column and its sizes.")
        )
    top_mm = sizes[sand][1] if sand in sizes else _GRAVEL_MM
    return [Fraction(clay, *clay_ends), Fraction(silt, *silt_ends), Fraction(sand, top_mm)]


def epic_texture(table: Table, fractions: list[Fraction]) -> dict[str, Array]:
    """Clay, silt and sand in percent for each row; NaN where one of its classes is blank."""
    uppers_mm = [each.upper_mm for each in fractions]
    if uppers_mm[0] > _CLAY_MM:
        message = tr(
            "{file} has no class of particles as fine as clay, below 0.002 mm.", file=table.file
        )
        raise InputError(
            "texture_classes", message, tr("Give every class its column and its sizes.")
        )
    headers = table.body.headers
    settle_columns(table, {each.position: headers[each.position].unit or "%" for each in fractions})
    finer = np.cumsum([_shares(table, each.position) for each in fractions], axis=0)
    # Their sum shows whether they are in percent, in g/kg or fractions of one.
    wholes = finer[-1][finer[-1] > 0]
    finer *= 10.0 ** (2 - round(np.log10(np.median(wholes)))) if wholes.size else 1
    clay, not_sand = (
        np.array([np.interp(np.log(size), np.log(uppers_mm), row) for row in finer.T])
        for size in (_CLAY_MM, _SAND_MM)
    )
    clay[np.isnan(finer[-1])] = not_sand[np.isnan(finer[-1])] = np.nan
    for each in fractions:
        use = ColumnUse("data", tr("Particles up to {size:g} mm", size=each.upper_mm))
        table.reading.account.use_column(table.body, each.position, use)
    message = tr(
        "{file}: its particle classes end at {sizes} mm. They are converted to EPIC's, which end "
        "at 0.002 and 0.05 mm, on the cumulative curve against the logarithm of size.",
        file=table.file,
        sizes=listed(f"{size:g}" for size in uppers_mm),
    )
    table.problems.info("texture_converted", message)
    return {"clay": clay, "silt": not_sand - clay, "sand": finer[-1] - not_sand}


def _shares(table: Table, position: int) -> Array:
    def parse(cell: CellValue) -> float | None:
        share = to_number(cell_text(cell).rstrip("%％"), table.decimal_comma)
        return share if share is not None and share >= 0 else None

    return np.array(table.parsed(position, parse, tr(ONE_NUMBER)), float)
