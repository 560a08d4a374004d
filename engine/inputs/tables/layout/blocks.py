"""A block is one header with its rows of data, as it lies on a sheet. A body is one or more."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.layout.headers import Header
from engine.inputs.tables.layout.heading import find_heading, is_comment, title_of, units_in
from engine.inputs.tables.sheets import Sheet, SheetRow, padded
from engine.inputs.text.values import CellValue, cell_text, is_dash, name_text, to_number

_TOTAL = re.compile(
    r"(.{0,12}(合计|总计|小计|汇总|共计)|总和|总数|总量|全(国|省|市|州|区|县|旗|镇|乡|街道|流域))"
    r"(\(.*\)|total)?|(grand|sub)?total|sum"
)
_MOST_ROWS_COMPARED, _CELLS_IN_A_LABEL = 2000, 6
_PAGE_NUMBER = re.compile(r"[-—·第 ]*\d{1,3}[-—·页 ]*(共 ?\d+ ?页)?")
_SURE_NOTE = re.compile(
    r"\(?(注\d*|附注|备注|说明|(资料|数据)?来源|(填表|制表|填报|审核|联系|.{0,3}负责).{0,3}):"
)
_NOTE = re.compile(
    r"\(?(注|附注|备注|说明|资料来源|数据来源|来源|填表|制表|填报|审核|单位负责|notes?|sources?)\b"
    r"|\(?(注|附注|备注|说明)[\d:]|[^:]{1,12}:|[#*]|.*续表|\d[.、]\D|[一二三四五六七八九十]+、"
)


@dataclass(frozen=True)
class Sought:
    """What the search of a sheet needs to know of the kind of table."""

    is_known: Callable[[Header], bool]
    is_key: Callable[[Header], bool]  # names the rows: a zone, a code, a date
    is_quantity: Callable[[Header], bool]
    may_be_turned: bool = False
    is_yearbook: bool = False  # then # marks a part and no comment, and a lone number a page


@dataclass(frozen=True)
class Region:
    """A part of a sheet that may hold a table, with the place of each of its rows and columns."""

    cells: Sheet
    lines: Sequence[int]  # on the sheet, counted from 1
    places: Sequence[int]  # on the sheet, counted from 0
    is_turned: bool = False  # then its lines are the sheet's columns, and its places rows
    title: str = ""  # what was taken off before turning


@dataclass(frozen=True, eq=False)
class Block:
    """A header and its rows. Lines and places are as in `Region`."""

    sheet: Sheet
    headers: list[Header]
    rows: list[SheetRow]  # each as long as the headers
    lines: list[int]
    places: list[int]
    header_lines: list[int]
    title: str  # all that stands above the header
    units: tuple[str, ...] = ()  # from a 单位： line
    notes: str = ""  # all that stands between and below the rows
    is_turned: bool = False
    band: str = ""  # the words over its rows, where several blocks share one header

    def column(self, position: int) -> list[CellValue]:
        return [row[position] for row in self.rows]

    @property
    def first_cell(self) -> str:
        """Where its header begins, such as A3."""
        row, column = (self.header_lines or self.lines)[0] - 1, self.places[0]
        return str(
            xl_rowcol_to_cell(column, row) if self.is_turned else xl_rowcol_to_cell(row, column)
        )

    def row_labels(self, last_line: int) -> dict[int, str]:
        """By line, what the project calls a row: its first words, and all its cells if they recur.

        So a row that was left out is found again after the table is sorted, or not at all.
        """
        seen: Counter[str] = Counter()
        labels = {}
        for line, row in zip(self.lines, self.rows, strict=True):
            if line > last_line:
                break
            label = _first_words(row)
            if len(self.rows) > _MOST_ROWS_COMPARED or label in self._recurring_words:
                label = " ".join(_texts(row)[:_CELLS_IN_A_LABEL])
            seen[label] += 1
            labels[line] = label if seen[label] == 1 else f"{label} ({seen[label]})"
        return labels

    @cached_property
    def _recurring_words(self) -> set[str]:
        return {
            words for words, count in Counter(map(_first_words, self.rows)).items() if count > 1
        }


@dataclass(frozen=True)
class Body:
    """The rows of one table: a block, with the later pages that repeat its header."""

    blocks: list[Block]
    rows: list[SheetRow]
    lines: list[int]
    block_of_row: list[Block] = field(repr=False)
    explanations: str = ""  # the text of its workbook's sheets that hold only notes

    @classmethod
    def of(cls, blocks: list[Block]) -> "Body":
        return cls(
            blocks,
            [row for block in blocks for row in block.rows],
            [line for block in blocks for line in block.lines],
            [block for block in blocks for _ in block.lines],
        )

    @property
    def sheet(self) -> Sheet:
        return self.blocks[0].sheet

    @property
    def key(self) -> str:
        """What an answer calls the table: the same in every language, and in next year's workbook."""
        first = self.blocks[0]
        return f"{self.sheet.name or self.sheet.file}!{first.first_cell} {first.band}".rstrip()

    @property
    def label(self) -> str:
        """What a message calls the table: its sheet, and where on it unless that is the top."""
        first = self.blocks[0]
        if first.band:
            return f"{self.sheet.label} ({first.band})"
        if first.first_cell in ("A1", "A2", "A3"):
            return self.sheet.label
        return tr("{file}, from {cell}", file=self.sheet.label, cell=first.first_cell)

    @property
    def headers(self) -> list[Header]:
        return self.blocks[0].headers

    @property
    def title(self) -> str:
        return self.blocks[0].title

    @property
    def subject_words(self) -> str:
        """Its title, and the names of its sheet and its file."""
        return f"{self.title} {self.sheet.name} {self.sheet.file}"

    @property
    def notes(self) -> str:
        return " ".join([*(block.notes for block in self.blocks), self.explanations])

    @property
    def units(self) -> tuple[str, ...]:
        return self.blocks[0].units

    def column(self, position: int) -> list[CellValue]:
        return [row[position] for row in self.rows]

    def row_labels(self) -> list[str]:
        """What the project calls each row."""
        labels = {block: block.row_labels(block.lines[-1]) for block in self.blocks}
        return [
            labels[block][line] for block, line in zip(self.block_of_row, self.lines, strict=True)
        ]

    def only(self, keep: Sequence[bool]) -> "Body":
        """The same table with only the rows for which `keep` is true."""
        kept = [n for n, is_kept in enumerate(keep) if is_kept]
        return replace(
            self,
            rows=[self.rows[n] for n in kept],
            lines=[self.lines[n] for n in kept],
            block_of_row=[self.block_of_row[n] for n in kept],
        )


def is_total(cell: CellValue) -> bool:
    """Whether the cell names a total, as 合计 and 全县 do."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(comparable_text(cell).rstrip(":")))


def is_note(row: SheetRow) -> bool:
    """Whether the row is a note, a rule or the heading of a section, and so holds no data."""
    texts = _texts(row)
    if not re.search(r"[^\W_]", "".join(texts)):
        return True
    first = comparable_text(texts[0])
    if _SURE_NOTE.match(first):
        return True
    if len(texts) > 1 and any(to_number(text) is not None or is_dash(text) for text in texts):
        return False
    is_sentence = len(texts) == 1 and (
        len(texts[0]) > 20 or texts[0].endswith("。") or "①" <= texts[0][0] <= "⒇"
    )
    return is_sentence or bool(_NOTE.match(first))


def block_in(region: Region, sheet: Sheet, sought: Sought, header_lines: list[int]) -> Block | None:
    """The table in a region of the sheet, if it has one. `header_lines` are set by hand."""
    chosen = [n for n, line in enumerate(region.lines[:5000]) if line in header_lines]
    by_hand = range(chosen[0], chosen[-1] + 1) if chosen else None
    heading = find_heading(region.cells, sought.is_known, by_hand)
    if heading is None:
        return None
    start = heading.rows.stop
    all_rows = _with_merged_names(region.cells, start)
    heading_rows = {_texts(row) for row in all_rows[max(start - 8, 0) : start]}
    rows, lines, notes = [], [], []
    for line, row in zip(region.lines[start:], all_rows[start:], strict=True):
        if _is_data(row, heading_rows, sought):
            rows.append(row)
            lines.append(line)
        else:
            notes.append(row)
    if not rows:
        return None
    if region.cells.delimiter:
        _refuse_ragged_rows(heading.headers, rows, lines, sheet.label)
    width = max(len(heading.headers), *map(len, rows))
    headers = [*heading.headers, *[Header("", (), "")] * (width - len(heading.headers))]
    title = f"{region.title} {heading.title}".strip()
    block = Block(
        sheet=sheet,
        headers=headers,
        rows=[padded(row, width) for row in rows],
        lines=lines,
        places=list(region.places[:width]),
        header_lines=[region.lines[n] for n in heading.rows],
        title=title,
        units=units_in(title),
        notes=title_of(notes[-30:]),
        is_turned=region.is_turned,
    )
    filled = [
        n for n, header in enumerate(headers) if header.text or any(map(cell_text, block.column(n)))
    ]
    return block if len(filled) == width else with_columns(block, filled)


def with_columns(block: Block, positions: Sequence[int]) -> Block:
    """The block cut down to these columns, and to the rows that have something in them."""
    rows = {
        line: [row[n] for n in positions] for line, row in zip(block.lines, block.rows, strict=True)
    }
    filled = {line: row for line, row in rows.items() if any(map(cell_text, row))}
    return replace(
        block,
        headers=[block.headers[n] for n in positions],
        rows=list(filled.values()),
        lines=list(filled),
        places=[block.places[n] for n in positions],
    )


def with_distinct_headers(block: Block) -> Block:
    """Adds its letter to a column whose header is blank or recurs, so that it can be named."""
    headers: list[Header] = []
    for header, place in zip(block.headers, block.places, strict=True):
        if not header.text or any(header.text == other.text for other in headers):
            letter = place + 1 if block.is_turned else xl_col_to_name(place)
            header = replace(header, text=f"{header.text} [{letter}]".strip())
        headers.append(header)
    return replace(block, headers=headers)


def _with_merged_names(sheet: Sheet, start: int) -> Sequence[SheetRow]:
    """Repeats a text that is merged down several rows. A merged number counts only once."""
    merges = [each for each in sheet.merges if start <= each.top < each.bottom]
    if not merges:
        return sheet.rows
    rows = [list(row) for row in sheet.rows]
    for merge in merges:
        cell = rows[merge.top][merge.left] if merge.top < len(rows) else ""
        if isinstance(cell, str) and to_number(cell) is None:
            for row in rows[merge.top + 1 : merge.bottom + 1]:
                if any(map(cell_text, row)):
                    row[merge.left] = cell
    return rows


def _refuse_ragged_rows(
    headers: list[Header], rows: list[SheetRow], lines: list[int], file: str
) -> None:
    named_width = max((n + 1 for n, header in enumerate(headers) if header.text), default=0)
    for line, row in zip(lines, rows, strict=True):
        if any(map(cell_text, row[named_width:])):
            message = tr(
                "{file}, row {row}: there are more cells than the header has.", file=file, row=line
            )
            mend = tr("A number may hold a comma, or a name a space. Mend it, or save as .xlsx.")
            raise InputError("ragged_row", message, mend)


def _is_data(row: SheetRow, heading_rows: set[tuple[str, ...]], sought: Sought) -> bool:
    """False for a blank row, a comment, a note, and a heading repeated on a later page."""
    filled = [cell for cell in row if cell is not None and cell != ""]
    if not filled or (is_comment(row) and not sought.is_yearbook):
        return False
    first = filled[0]
    if sought.is_yearbook and len(filled) == 1 and _PAGE_NUMBER.fullmatch(cell_text(first)):
        return False
    if not isinstance(first, str) or (len(filled) > 1 and first[:4].isdigit()):
        return True  # it begins with a number or a date
    texts = _texts(row)
    if texts in heading_rows and name_text(first):
        return False
    ends_in_a_figure = len(texts) > 1 and to_number(texts[-1]) is not None
    return (ends_in_a_figure and ":" not in first and "：" not in first) or not is_note(row)


def _texts(row: SheetRow) -> tuple[str, ...]:
    return tuple(filter(None, map(name_text, row)))


def _first_words(row: SheetRow) -> str:
    texts = _texts(row)
    words = (text for text in texts if to_number(text) is None and not is_dash(text))
    return next(words, texts[0] if texts else "")
