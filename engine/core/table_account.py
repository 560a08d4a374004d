"""The account of an input's tables: what each sheet, column and row was taken for, or why not."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from engine.core.i18n import tr

SHOWN_COLUMNS = 120
_HEADER_WORDS = 4
Role = Literal["title", "header", "name", "data", "total", "unused"]


class Total(NamedTuple):
    """A figure by which to judge a reading, such as the county's pigs."""

    value: float
    unit: str


Totals = dict[str, Total]  # by title


@dataclass(frozen=True)
class ColumnUse:
    """What a column is read as, or why it is not."""

    role: Role
    text: str  # the quantity's title, or the reason
    quantity: str = ""  # its id
    unit: str = ""
    total: float | None = None  # of the rows that count, in the column's own unit


@dataclass(frozen=True)
class RowUse:
    """Why a row is not counted."""

    role: Role
    reason: str


@dataclass(frozen=True)
class BlockAccount:
    """One header with its rows.

    A line is a row of the sheet, counted from 1, and a place is a column, counted from 0. In a
    turned table it is the other way round.
    """

    is_turned: bool
    header_lines: list[int]
    lines: list[int]  # all below the header that is no note
    headers: dict[int, str]  # by place
    columns: dict[int, ColumnUse]  # by place
    left_out: dict[int, RowUse]  # by line
    row_labels: dict[int, str]  # by line, for the rows that are shown or left out

    def line_and_place(self, row: int, column: int) -> tuple[int, int]:
        """Of a cell, by its row and column from 0."""
        return (column + 1, row) if self.is_turned else (row + 1, column)


@dataclass(frozen=True)
class SheetAccount:
    """A sheet as the user sees it, with the tables that were found on it."""

    file: str
    name: str
    key: str  # in the project's `sheets`
    cells: list[list[str]]  # its first rows and columns
    row_count: int
    blocks: list[BlockAccount]
    remark: str = ""  # why it is unused; or how it was read, if it has no header
    is_used: bool = True
    # What the file has where the user retyped a cell, by its row and column from 0; and the new text.
    corrections: dict[tuple[int, int], tuple[str, str]] = field(default_factory=dict)

    @property
    def is_fixed_form(self) -> bool:
        """Whether its rows and columns mean what its form says, as in a yearbook of rain."""
        return bool(self.is_used and self.remark)

    def row_in_file(self, row: int) -> list[str]:
        """A shown row without its corrections."""
        return [
            self.corrections.get((row, column), (text,))[0]
            for column, text in enumerate(self.cells[row])
        ]

    def block_at(self, row: int, column: int) -> BlockAccount | None:
        """The table whose header or rows hold the cell."""
        for block in self.blocks:
            line, place = block.line_and_place(row, column)
            if place in block.columns and (line in block.header_lines or line in block.row_labels):
                return block
        return None

    def use_at(self, row: int, column: int) -> tuple[Role, str]:
        """What a cell was taken for, and the same in words."""
        block = self.block_at(row, column)
        if block is None:
            return ("title", tr("A title or a note")) if self.is_used else ("unused", self.remark)
        line, place = block.line_and_place(row, column)
        use = block.columns[place]
        if use.role != "unused" and line in block.left_out:
            return block.left_out[line].role, block.left_out[line].reason
        is_header = line in block.header_lines and use.role != "unused"
        return "header" if is_header else use.role, f"{use.text} {use.unit}".strip()


@dataclass
class InputAccount:
    """All the sheets of one input. It is filled even if the reading ends in an error."""

    name: str  # such as `statistics`
    sheets: list[SheetAccount] = field(default_factory=list)
    totals: Totals = field(default_factory=dict)
    path: str = ""  # where a project may have several inputs of one name
    has_open_questions: bool = False  # then all this holds for the first answer to each


def figure_text(value: float) -> str:
    """A figure with the digits that a yearbook would print."""
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.5g}"


def header_words(cells: Sequence[Sequence[str]], lines: Sequence[int], is_turned: bool) -> str:
    """The first words of a header's first and last line, by which it is known if the sheet changes."""
    words = []
    for line in dict.fromkeys((lines[0], lines[-1])):
        if is_turned:
            table_rows = (row for row in cells if sum(map(bool, row)) > 1)  # and no titles
            texts = [row[line - 1] for row in table_rows if 0 < line <= len(row)]
        else:
            texts = list(cells[line - 1]) if 0 < line <= len(cells) else []
        words.append(" ".join([text for text in texts if text][:_HEADER_WORDS]))
    return " | ".join(words)


def row_digest(texts: Sequence[str]) -> str:
    """What a row is known by after it has moved. Any change in its shown cells gives another."""
    joined = "\t".join(texts[:SHOWN_COLUMNS]).rstrip("\t")
    return hashlib.sha256(joined.encode(errors="replace")).hexdigest()[:8]
