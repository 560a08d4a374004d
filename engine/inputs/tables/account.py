"""Keeps the account while tables are read. What no reader claims is listed as unused."""

from collections.abc import Iterable
from dataclasses import replace

from engine.core.i18n import tr
from engine.core.table_account import (
    SHOWN_COLUMNS,
    BlockAccount,
    ColumnUse,
    Role,
    RowUse,
    SheetAccount,
)
from engine.inputs.tables.layout.blocks import Block, Body
from engine.inputs.tables.sheets import Sheet
from engine.inputs.text.values import cell_text

_SHOWN_ROWS = 4000
_SHOWN_CELLS = 200_000  # of all sheets together: rain may come in a thousand


class Account:
    """The uses of the sheets, columns and rows of one input."""

    def __init__(self) -> None:
        self._blocks: dict[Sheet, list[Block]] = {}
        self._remarks: dict[Sheet, tuple[str, bool]] = {}
        self._columns: dict[tuple[Block, int], ColumnUse] = {}
        self._rows: dict[Block, dict[int, RowUse]] = {}

    def add_sheet(self, sheet: Sheet, bodies: Iterable[Body]) -> None:
        self._blocks[sheet] = [block for body in bodies for block in body.blocks]

    def remark_on(self, sheet: Sheet, remark: str, is_used: bool = False) -> None:
        """Says why a sheet is unused, or how one without a header was read."""
        self._blocks.setdefault(sheet, [])
        self._remarks[sheet] = remark, is_used

    def use_column(self, body: Body, position: int, use: ColumnUse) -> None:
        for block in body.blocks:
            self._columns[block, position] = use

    def leave_out_column(self, body: Body, position: int, reason: str) -> None:
        self.use_column(body, position, ColumnUse("unused", reason))

    def leave_out_table(self, body: Body, reason: str) -> None:
        for position in range(len(body.headers)):
            self.leave_out_column(body, position, reason)

    def leave_out_rows(self, body: Body, rows: Iterable[int], role: Role, reason: str) -> None:
        use = RowUse(role, reason)
        for row in rows:
            self._rows.setdefault(body.block_of_row[row], {})[body.lines[row]] = use

    def sheets(self) -> list[SheetAccount]:
        """The finished account. Blank sheets are not in it."""
        accounts = []
        room = _SHOWN_CELLS
        for sheet, blocks in self._blocks.items():
            if not sheet.rows and sheet not in self._remarks:
                continue
            shown = sheet.rows[: _SHOWN_ROWS if room > 0 else 0]
            cells = [list(map(cell_text, row[:SHOWN_COLUMNS])) for row in shown]
            room -= sum(map(len, cells))
            tables = [self._block_account(block, bool(cells)) for block in blocks]
            remark, is_used = self._remarks.get(sheet) or _remark_from(tables)
            accounts.append(
                SheetAccount(
                    sheet.file,
                    sheet.name,
                    sheet.key,
                    cells,
                    len(sheet.rows),
                    tables,
                    remark,
                    is_used,
                    {cell: (each.was, each.now) for cell, each in sheet.corrections.items()},
                )
            )
        return accounts

    def _block_account(self, block: Block, is_shown: bool) -> BlockAccount:
        unknown = ColumnUse("unused", tr("Not a known quantity"))
        left_out = self._rows.get(block, {})
        labelled = [*block.lines[: _SHOWN_ROWS * is_shown], *list(left_out)[:_SHOWN_ROWS]]
        headers: dict[int, str] = {}
        columns: dict[int, ColumnUse] = {}
        for n, place in enumerate(block.places):
            use = self._columns.get((block, n), unknown)
            # A place recurs where its cells hold several figures.
            if place not in columns or (columns[place].role == "unused" != use.role):
                headers[place], columns[place] = block.headers[n].text, use
            elif use.role != "unused":
                both = f"{columns[place].text} / {use.text}"
                columns[place] = replace(columns[place], text=both, total=None)
        return BlockAccount(
            is_turned=block.is_turned,
            header_lines=block.header_lines,
            lines=block.lines,
            headers=headers,
            columns=columns,
            left_out=left_out,
            row_labels=block.row_labels(max(labelled, default=0)),
        )


def _remark_from(blocks: list[BlockAccount]) -> tuple[str, bool]:
    uses = [use for block in blocks for use in block.columns.values()]
    if any(use.role != "unused" for use in uses):
        return "", True
    return (uses[-1].text if uses else tr("No table with a header and rows")), False
