"""Splits a table at rows that only name what follows: a year, a gauge, or a kind such as 出栏."""

import re
from dataclasses import replace
from itertools import pairwise

from engine.inputs.tables.layout.blocks import Block, Region, Sought, is_total, with_columns
from engine.inputs.tables.layout.headers import header_of
from engine.inputs.tables.layout.heading import title_of, units_in
from engine.inputs.tables.sheets import SheetRow
from engine.inputs.text.values import cell_text, name_text, to_date, to_number

_MOST_BANDS = 400
_LABEL = re.compile(
    r"^([(（]?[一二三四五六七八九十\d]{1,2}[)）、.](?!\d)|(站名|测站|站点|年份|年度)[:：])"
)
_NO_BAND = re.compile(
    r"\W*|\d{1,3}|\d\d?月\d\d?日?|.*续表.*|.{25,}"
    r"|[(（]?(附?注|备注|说明|资料来源|单位|填|制表).*"
)
_KINDS = (re.compile(r"(19|20)\d\d(?!\d)"), re.compile(r"(\d\d?|[一二三四五六七八九十]+)月"))


def by_band(block: Block, region: Region, sought: Sought) -> list[Block]:
    """A table for each band, with the band's words over its columns of figures.

    Only if the same rows recur under the bands. Otherwise such a row is a zone without figures.
    """
    below = [
        (line, row)
        for line, row in zip(region.lines, region.cells.rows, strict=True)
        if block.header_lines[-1] < line <= block.lines[-1]
    ]
    first = next((row for _, row in below if any(map(cell_text, row))), [])
    if not _band_in(first):
        return []
    filled = (list(filter(None, map(name_text, row))) for row in block.rows)
    row_names = {text for texts in filled if len(set(texts)) > 1 for text in texts[:1]}
    bands = {line: band for line, row in below if (band := _band_in(row)) and band not in row_names}
    if _band_in(first) in row_names or not 1 < len(bands) <= _MOST_BANDS:
        return []
    lines_under: dict[int, list[int]] = {line: [] for line in bands}
    data, band_line = set(block.lines), 0
    for line, _ in below:
        if line in bands:
            band_line = line
        elif line in data:
            lines_under[band_line].append(line)
    row_of_line = dict(zip(block.lines, block.rows, strict=True))
    in_force: dict[tuple[bool, ...], str] = {}  # a gauge's band holds over those of its years
    parts = []
    for line, band in bands.items():
        in_force[tuple(bool(kind.search(band)) for kind in _KINDS)] = band
        if lines := lines_under[line]:
            part = replace(block, rows=[row_of_line[n] for n in lines], lines=lines)
            words = list(in_force.values())
            own_units = units_in(title_of([region.cells.rows[region.lines.index(line)]]))
            parts.append(_under(replace(part, units=own_units or part.units), words, sought))
    return parts if _repeat_their_rows(parts) else []


def _band_in(row: SheetRow) -> str:
    first, *rest = [text for text in dict.fromkeys(map(name_text, row[:40])) if text] or [""]
    date = to_date(first)
    is_alone = all(re.search("[:：]", text) for text in rest)
    if not is_alone or _NO_BAND.fullmatch(first) or is_total(first) or (date and date.day):
        return ""
    return re.sub(r"(单位|站[号码]|年份)[:：].*", "", _LABEL.sub("", first)).rstrip(":：")


def _under(block: Block, words: list[str], sought: Sought) -> Block:
    texts = [
        text + "年" * bool(_KINDS[0].fullmatch(text))
        for band in words
        for text in re.split(r"((?:19|20)\d\d年(?:\d\d?月)?)度?", band)
        if text
    ]
    keys = [n for n, header in enumerate(block.headers) if sought.is_key(header)]
    headers = [
        header_of([*texts, *header.text.split(" / ")])
        if n > min(keys, default=0)
        and n not in keys
        and any(to_number(cell) is not None for cell in block.column(n))
        else header
        for n, header in enumerate(block.headers)
    ]
    band = " ".join(texts)
    filled = [n for n in range(len(headers)) if n not in keys or any(block.column(n))]
    notes = [note for note in block.notes.split() if not _band_in([note])]
    named = replace(block, headers=headers, band=band, notes=" ".join(notes))
    return with_columns(named, filled)


def _repeat_their_rows(parts: list[Block]) -> bool:
    def first_words(block: Block) -> set[str]:
        columns = (set(map(name_text, block.column(n))) - {""} for n in range(len(block.headers)))
        named = (
            each
            for each, header in zip(columns, block.headers, strict=True)
            if header.text != "序号"
        )
        return next(filter(None, named), set())

    names = list(map(first_words, parts))
    recur = [2 * len(one & other) > min(len(one), len(other)) for one, other in pairwise(names)]
    return 2 * sum(recur) > len(recur) and len({part.band for part in parts}) == len(parts)
