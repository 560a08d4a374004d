"""Cuts a sheet into its blocks: 续表 below or beside, and tables pasted side by side."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from engine.inputs.tables.layout.bands import by_band
from engine.inputs.tables.layout.blocks import (
    Block,
    Body,
    Region,
    Sought,
    block_in,
    is_note,
    is_total,
    with_columns,
    with_distinct_headers,
)
from engine.inputs.tables.layout.headers import header_of
from engine.inputs.tables.layout.heading import is_comment, title_of, units_in
from engine.inputs.tables.layout.long_form import by_indicator
from engine.inputs.tables.layout.shared_columns import with_shared_columns_split
from engine.inputs.tables.layout.turning import turned
from engine.inputs.tables.sheets import Sheet, SheetRow, padded
from engine.inputs.text.figures import is_worded_amount
from engine.inputs.text.values import CellValue, cell_text, is_dash, name_text, to_number
from engine.project.input_schema import SheetLayout

_MOST_ROWS_BESIDE = 2000  # a longer sheet is a database's export, and no printed page
_MOST_ROWS_TURNED = 500
_YEAR = re.compile(r"(19|20)\d\d(\.0)?")
_WHOLE_YEAR = re.compile(r"(19|20)\d\d年?|全年|数量|(年末|[全当]年)?[存出]栏[数量]?")
_PAGE_MARK = re.compile(r"\S*续\S*|\(?(填报|编制|报送|计量)?单位\S*")


def bodies_on(sheet: Sheet, sought: Sought, layout: SheetLayout) -> list[Body]:
    """The tables on a sheet. Pages that repeat a header, with further rows, make one table."""
    pages: list[list[Block]] = []
    for block in _blocks_on(sheet, sought, layout):
        earlier = next((each for each in reversed(pages) if _continues(each, block, sought)), None)
        if earlier:
            earlier.append(block)
        else:
            pages.append([block])
    return [Body.of(blocks) for blocks in pages]


def _blocks_on(sheet: Sheet, sought: Sought, layout: SheetLayout) -> list[Block]:
    width = max(map(len, sheet.rows), default=0)
    whole = Region(sheet, range(1, len(sheet.rows) + 1), range(width))
    blocks: list[Block] = []
    for side in _beside_blank_columns(whole):
        for region in _one_below_another(side, sought, layout):
            for block in _blocks_in_any_form(region, sheet, sought, layout):
                blocks += _at_further_key_columns(block, sought)
    return [with_distinct_headers(block) for block in _with_inherited_titles(blocks)]


def _blocks_in_any_form(
    region: Region, sheet: Sheet, sought: Sought, layout: SheetLayout
) -> list[Block]:
    """A table without known quantities in its header may have them in a column."""
    found = block_in(turned(region) if layout.turned else region, sheet, sought, layout.header_rows)
    found = found and with_shared_columns_split(found)
    banded = by_band(found, region, sought) if found and not found.is_turned else []
    # A table that is to be turned has sections too, but no quantity in its header or its bands.
    if any(not sought.may_be_turned or _has_quantities(each, sought) for each in banded):
        return banded
    if sought.may_be_turned and layout.turned is None:
        if found and (long_form := by_indicator(found, sought)):
            return long_form
        may_turn = len(region.lines) <= _MOST_ROWS_TURNED and not layout.header_rows
        if may_turn and not _has_quantities(found, sought):
            other = block_in(turned(region), sheet, sought, [])
            found = other if _has_quantities(other, sought) else found
        if found and sought.is_yearbook and not _has_quantities(found, sought):
            found = _with_subject_of_title(found, sought)
    return [found] if found else []


def _with_subject_of_title(block: Block, sought: Sought) -> Block:
    """Under the title 各乡镇生猪出栏量, a column headed 2021年 or 全年 is of pigs."""
    title = re.sub(r"\d{4}年", " ", f"{_own_title(block)[:60]} {block.sheet.name}")
    phrases = (
        title[start:end]
        for start in range(len(title))
        for end in range(start + 1, min(start + 8, len(title)) + 1)
    )
    subjects = [
        each
        for each in phrases
        if " " not in each and not each.isascii() and sought.is_quantity(header_of([each]))
    ]
    subject = max(subjects, key=len, default="")
    if not subject or any(each not in subject for each in subjects):
        return block
    headers = [
        header_of([subject, "合计" if header.words == ("全年",) else header.text])
        if _WHOLE_YEAR.fullmatch("".join(header.words))
        else header
        for header in block.headers
    ]
    return replace(block, headers=headers)


def under_header_of(sheet: Sheet, earlier: Block, sought: Sought) -> Body | None:
    """The sheet as a further page of a table, if it begins with figures and is as wide."""
    lines = [
        n for n, row in enumerate(sheet.rows, 1) if any(map(cell_text, row)) and not is_note(row)
    ]
    rows = [sheet.rows[line - 1] for line in lines]
    width = earlier.places[-1] + 1
    if earlier.is_turned or not rows or max(map(len, rows)) != width:
        return None
    if not any(map(_is_figure, rows[0])) or any(
        sought.is_known(header_of([name_text(cell)])) for cell in rows[0] if not _is_figure(cell)
    ):
        return None
    cells: list[SheetRow] = [
        [padded(row, width)[place] for place in earlier.places] for row in rows
    ]
    return Body.of([replace(earlier, sheet=sheet, rows=cells, lines=lines, header_lines=[])])


def _has_quantities(block: Block | None, sought: Sought) -> bool:
    if block is None or any(_is_figure(header.text) for header in block.headers):
        return False  # a row of data was taken for the header
    return any(map(sought.is_quantity, block.headers))


def _is_figure(cell: CellValue) -> bool:
    """Whether the cell is a date, or a number other than a year."""
    if not isinstance(cell, str | float | int):
        return cell is not None
    if to_number(cell) is None:
        return is_worded_amount(cell)
    return not _YEAR.fullmatch(str(cell))


def _beside_blank_columns(whole: Region) -> list[Region]:
    """Splits a page that continues to the right of a blank column."""
    sheet = whole.cells
    if len(sheet.rows) > _MOST_ROWS_BESIDE:
        return [whole]
    starts = _part_starts(sheet, min(len(whole.places), 200))
    if len(starts) < 2:
        return [whole]
    return [_column_range(whole, *ends) for ends in pairwise([*starts, len(whole.places)])]


def _part_starts(sheet: Sheet, width: int) -> list[int]:
    """The first filled column, and each one after a blank column that repeats a word of it."""
    starts: list[int] = []
    first_words: set[str] = set()
    follows_blank = True
    for position in range(width):
        cells = [name_text(row[position]) for row in sheet.rows if position < len(row)]
        if follows_blank and any(cells):
            words = {cell for cell in cells if cell and to_number(cell) is None}
            if not starts:
                first_words = words
            if not starts or words & first_words:
                starts.append(position)
        follows_blank = not any(cells)
    return starts


def _column_range(region: Region, start: int, end: int) -> Region:
    sheet = region.cells
    merges = [
        merge._replace(left=merge.left - start, right=merge.right - start)
        for merge in sheet.merges
        if start <= merge.left < end
    ]
    cells = replace(sheet, rows=[row[start:end] for row in sheet.rows], merges=merges, delimiter="")
    return replace(region, cells=cells, places=region.places[start:end])


def _row_range(region: Region, start: int, end: int) -> Region:
    sheet = region.cells
    merges = [
        merge._replace(top=merge.top - start, bottom=merge.bottom - start)
        for merge in sheet.merges
        if start <= merge.top < end
    ]
    cells = replace(sheet, rows=sheet.rows[start:end], merges=merges)
    return replace(region, cells=cells, lines=region.lines[start:end])


def _one_below_another(region: Region, sought: Sought, layout: SheetLayout) -> list[Region]:
    """Splits where a new header follows rows of figures. The rows between are its title."""
    rows = region.cells.rows
    starts = [0]
    first_word = ""  # of the first header
    last_figures = None  # the last row of figures since a header
    header_end = 0 if layout.turned else max(layout.header_rows, default=0)
    for n, row in enumerate(rows):
        if any(map(_is_figure, reversed(row))):
            last_figures = n if first_word and n >= header_end else None
            continue
        texts = [text for text in map(name_text, row) if text and not is_dash(text)]
        if len(set(texts)) < 2 or is_note(row) or is_comment(row):
            continue
        if last_figures is None:
            first_word = first_word or texts[0]
        elif last_figures == n - 1 and _are_figures_like_years(texts, first_word, sought):
            last_figures = n
        elif _is_new_header(texts, first_word, rows[last_figures + 1 : n], sought):
            starts.append(_title_start(rows, last_figures + 1, n))
            last_figures = None
    if len(starts) == 1:
        return [region]
    return [_row_range(region, *ends) for ends in pairwise([*starts, len(rows)])]


def _are_figures_like_years(texts: list[str], first_word: str, sought: Sought) -> bool:
    """1931 head of cattle are no year. A header has its years in a run, or begins like the first."""
    years = [int(text[:4]) for text in texts if _YEAR.fullmatch(text)]
    is_run = len(years) > 1 and all(abs(one - other) in (1, 5) for one, other in pairwise(years))
    is_keyed = texts[0] == first_word or sought.is_key(header_of(texts[:1]))
    return bool(years) and not is_run and not is_keyed


def _is_new_header(
    texts: list[str], first_word: str, above: Sequence[SheetRow], sought: Sought
) -> bool:
    """Whether a row without figures is a header. `above` is all since the last row with figures."""
    headers = [header_of([text]) for text in texts]
    is_keyed = texts[0] == first_word or any(map(sought.is_key, headers[:2]))
    has_units = any(header.unit and header.labels for header in headers)
    is_announced = "续" in title_of(list(above))
    return is_announced or is_keyed or has_units or sum(map(sought.is_known, headers)) > 1


def _title_start(rows: Sequence[SheetRow], start: int, header: int) -> int:
    """The first row of a later table. Rows of words or dashes, and notes, stay with the earlier."""
    for n in range(header - 1, start - 1, -1):
        texts = [text for text in map(name_text, rows[n]) if text]
        is_footnote = bool(texts) and re.match(r"[(（]?(附?注|备注|说明|资料来源)", texts[0])
        is_row = len(texts) > 1 and cell_text(rows[n][0]) and not is_note(rows[n])
        if is_footnote or (is_row and not units_in(title_of([rows[n]]))):
            return n + 1
    return start


def _at_further_key_columns(block: Block, sought: Sought) -> list[Block]:
    """Splits tables that are pasted side by side, each with its own column of names."""
    keys = [n for n, header in enumerate(block.headers) if sought.is_key(header)]
    if not keys and block.headers:
        keys = [0]
    starts = [0]
    for position in range(keys[0] + 2, len(block.headers)):
        if _begins_another_table(block, keys[0], position, position in keys):
            start = position
            before = [header.labels for header in block.headers[position - keys[0] : position]]
            if before == [header.labels for header in block.headers[: keys[0]]]:
                start -= keys[0]  # its own 序号
            starts.append(start)
    if len(starts) == 1:
        return [block]
    ranges = pairwise([*starts, len(block.headers)])
    parts = [with_columns(block, range(*ends)) for ends in ranges]
    return [part for part in parts if part.rows]


def _begins_another_table(block: Block, first: int, position: int, is_key: bool) -> bool:
    header, first_header = block.headers[position], block.headers[first]
    repeats_header = bool(header.labels) and header.labels[-1:] == first_header.labels[-1:]
    if not (is_key or repeats_header or not header.text) or position == len(block.headers) - 1:
        return False
    if repeats_header:
        return True
    own, firsts = (list(map(name_text, block.column(n)[:500])) for n in (position, first))
    names = {name for name in own if name and to_number(name) is None}
    return own != firsts and len(names & set(firsts)) > len(names) / 2


def _with_inherited_titles(blocks: list[Block]) -> list[Block]:
    """A 续表 has the title and the units of the table before it, unless it has its own."""
    inheriting: list[Block] = []
    for block in blocks:
        title, units = block.title, block.units or units_in(block.notes)
        if inheriting:
            if not _own_title(block):
                title = f"{inheriting[-1].title} {title}".strip()
            units = units or inheriting[-1].units
        inheriting.append(replace(block, title=title, units=units))
    # A 单位 line at the top right stands over the last of several tables that are side by side.
    for n, block in enumerate(inheriting):
        beside = (each for each in blocks if each.units and each.lines[0] <= block.lines[-1])
        inheriting[n] = replace(block, units=block.units or next(beside, block).units)
    return inheriting


def _own_title(block: Block) -> str:
    """The title without 续表 and the 单位 line."""
    return _PAGE_MARK.sub("", block.title).strip()


def _continues(pages: list[Block], block: Block, sought: Sought) -> bool:
    """Whether the block is a further page of these: the same header over other rows."""
    first = pages[0]
    if (block.headers, block.units, block.band) != (first.headers, first.units, first.band):
        return False
    if _own_title(block) != _own_title(first):
        return False
    if not sought.may_be_turned:
        return True  # rain: a date may recur, for another gauge
    key = next((n for n, header in enumerate(block.headers) if sought.is_key(header)), 0)
    earlier = {name_text(cell) for page in pages for cell in page.column(key)}
    names = {
        name_text(cell) for cell in block.column(key) if cell_text(cell) and not is_total(cell)
    }
    return len(names & earlier) <= len(names) / 2
