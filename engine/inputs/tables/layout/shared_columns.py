"""Splits a column that holds several things in each cell, as 存栏/出栏 does over 1200/3400."""

import re
from dataclasses import replace

from engine.inputs.tables.layout.blocks import Block
from engine.inputs.tables.layout.group_names import with_implied_words
from engine.inputs.tables.layout.headers import Header, header_of
from engine.inputs.tables.sheets import SheetRow
from engine.inputs.text.units import parse_unit
from engine.inputs.text.values import CellValue, cell_text, is_dash, is_missing, to_degrees

_MOST_ROWS = 50_000
_SLASH = re.compile("[/／]|(?<!其中)[:：](?!.*单位)")
_NAMES = re.compile(r"[^/／:：()（）]+(?:[/／:：][^/／:：()（）]+)+")
_IN_BRACKETS = re.compile(r"^([^(（]+)[(（](?:其中[:：]?)?([^)）]+)[)）]")
_POSITION = re.compile(r"经.?纬度?|坐标|位置|lon.*lat|lat.*lon|coordinate", re.IGNORECASE)
_BETWEEN_ANGLES = re.compile(r" ?[,，;；、/] ?|(?<=[^°度′'分经纬 ]) +| ?(?=[东北][经纬])")
_EAST_OF_ANY_LATITUDE = 60  # in China


def with_shared_columns_split(block: Block) -> Block:
    if len(block.rows) > _MOST_ROWS:
        return block
    for position in reversed(range(len(block.headers))):
        header = block.headers[position]
        split = _by_names(header, block, position) or _by_angles(header, block, position)
        if split:
            headers, cells = split
            block = replace(
                block,
                headers=[*block.headers[:position], *headers, *block.headers[position + 1 :]],
                rows=[
                    [*row[:position], *own, *row[position + 1 :]]
                    for row, own in zip(block.rows, cells, strict=True)
                ],
                places=sorted(block.places + [block.places[position]] * (len(headers) - 1)),
            )
    return block


def _is_empty(cell: CellValue) -> bool:
    return is_missing(cell) or is_dash(cell)


def _by_names(
    header: Header, block: Block, position: int
) -> tuple[list[Header], list[SheetRow]] | None:
    *parents, own = header.text.replace("存/出", "存栏/出").replace("出/存", "出栏/存").split(" / ")
    column = block.column(position)
    if all(_is_empty(cell) or _IN_BRACKETS.fullmatch(cell_text(cell)) for cell in column):
        named = _IN_BRACKETS.match(own)
        if named and not parse_unit(named[2]):
            own = _IN_BRACKETS.sub(r"\1/\2", own)
        column = [_IN_BRACKETS.sub(r"\1/\2", cell_text(cell)) for cell in column]
    listings = [
        each for each in _NAMES.findall(own) if not _is_one_unit(each) and _SLASH.search(each)
    ]
    counts = {len(_SLASH.split(each)) for each in listings}
    if len(counts) != 1:
        return None
    count = counts.pop()
    cells: list[SheetRow] = []
    for cell in column:
        parts = [cell] * count if _is_empty(cell) else re.split("[/／:：\n]", str(cell).strip())
        if len(parts) != count or not all(
            _is_empty(part) or re.search(r"\d", cell_text(part)) for part in parts
        ):
            return None
        cells.append(parts)
    if all(map(_is_empty, block.column(position))):
        return None
    headers = []
    for n in range(count):
        text = own
        for listing in listings:
            text = text.replace(listing, _SLASH.split(listing)[n])
        headers.append(header_of([*parents, text]))
    return with_implied_words(headers), cells


def _is_one_unit(text: str) -> bool:
    """As g/kg is, while 万头/万只 is two."""
    return bool(parse_unit(text)) and not re.search("[头只羽人]", text)


def _by_angles(
    header: Header, block: Block, position: int
) -> tuple[list[Header], list[SheetRow]] | None:
    """In China the greater of two angles is the longitude, whichever is written first."""
    if not _POSITION.search(header.text):
        return None
    cells: list[SheetRow] = []
    for cell in block.column(position):
        text = cell_text(cell).strip("()（）")
        marks = "[EN][:：]?" if re.search("[EN]", text) else _BETWEEN_ANGLES
        parts = list(filter(None, (part.strip(" ,，;；、/") for part in re.split(marks, text))))
        parts.sort(key=lambda part: to_degrees(part) or 0, reverse=True)
        angles = list(filter(None, map(to_degrees, parts)))
        if _is_empty(cell):
            cells.append(["", ""])
        elif len(parts) == len(angles) == 2 and 180 > angles[0] > _EAST_OF_ANY_LATITUDE > angles[1]:
            cells.append(parts)
        else:
            return None
    remarks = "".join(re.findall(r"[(（].*[)）]", header.text))
    headers = [header_of([name + remarks]) for name in ("经度", "纬度")]
    return (headers, cells) if any(map(any, cells)) else None
