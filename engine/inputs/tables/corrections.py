"""Cells that the user has retyped in the window. The file itself stays as it is."""

from dataclasses import replace

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Key, Problems
from engine.core.table_account import row_digest
from engine.core.toml_types import TomlValue
from engine.inputs.tables.sheets import Sheet, SheetRow, padded
from engine.inputs.text.values import CellValue, cell_text, to_number
from engine.project.input_schema import CellCorrection, TableOptions


def corrected(sheet: Sheet, options: TableOptions) -> Sheet:
    """The sheet with the retyped cells. Those whose row has changed since are listed as lost."""
    by_address = options.layout_of(sheet.key).cells
    if not by_address:
        return sheet
    retyped: dict[tuple[int, int], CellCorrection] = {}
    lost = []
    for address, correction in by_address.items():
        row, column = xl_cell_to_rowcol(address)
        if (found := _row_now(sheet, row, column, correction)) is not None:
            retyped[found, column] = correction
        elif _text_at(sheet, row, column) != correction.now:  # unless the file has been mended
            lost.append(address)
    cells: dict[tuple[int, int], CellValue] = {}
    merges = []
    for merge in sheet.merges:
        covered = [
            (row, column)
            for row in range(merge.top, min(merge.bottom + 1, len(sheet.rows)))
            for column in range(merge.left, min(merge.right + 1, len(sheet.rows[row])))
        ]
        text = _text_at(sheet, merge.top, merge.left)
        if to_number(text) is None and retyped.keys() & covered[1:]:
            cells |= dict.fromkeys(covered, text)  # the merged text would hide the retyped cell
        else:
            merges.append(merge)
    cells |= {cell: correction.now for cell, correction in retyped.items()}
    return replace(
        sheet,
        rows=_with_cells(sheet, cells),
        merges=merges,
        corrections=retyped,
        lost_corrections=tuple(lost),
    )


def _text_at(sheet: Sheet, row: int, column: int) -> str:
    is_there = row < len(sheet.rows) and column < len(sheet.rows[row])
    return cell_text(sheet.rows[row][column]) if is_there else ""


def _row_now(sheet: Sheet, row: int, column: int, correction: CellCorrection) -> int | None:
    """Where the corrected row stands: at its place, or moved to just one other."""

    def is_same(number: int) -> bool:
        return _text_at(sheet, number, column) == correction.was and correction.row in (
            "",
            row_digest(list(map(cell_text, sheet.rows[number]))),
        )

    if row < len(sheet.rows) and is_same(row):
        return row
    moved = list(filter(is_same, range(len(sheet.rows)))) if correction.row else []
    return moved[0] if len(moved) == 1 else None


def _with_cells(sheet: Sheet, cells: dict[tuple[int, int], CellValue]) -> list[SheetRow]:
    rows = list(sheet.rows)
    for (number, column), cell in cells.items():
        row = padded(rows[number], max(len(rows[number]), column + 1))
        rows[number] = [*row[:column], cell, *row[column + 1 :]]
    return rows


def tell_of_corrections(sheet: Sheet, options: TableOptions, problems: Problems) -> None:
    """A note lists them. One that fits no more stops the run."""
    if sheet.corrections:
        by_address = {xl_rowcol_to_cell(*cell): each for cell, each in sheet.corrections.items()}
        message = tr(
            "{file} is read with these corrections by hand: {cells}.",
            file=sheet.label,
            cells=_listing(by_address),
        )
        problems.info("corrected", message)
    if not sheet.lost_corrections:
        return
    by_address = options.layout_of(sheet.key).cells
    message = tr(
        "{file} has changed where it was corrected by hand: {cells}.",
        file=sheet.label,
        cells=_listing({address: by_address[address] for address in sheet.lost_corrections}),
    )
    mend = tr("If the correction is still needed, click on the cell again afterwards.")
    changes: dict[Key, TomlValue] = {
        ("sheets", sheet.key, "cells", address): None for address in sheet.lost_corrections
    }
    raise InputError("layout_changed", message, mend, problems.fix(tr("Forget that"), changes))


def _listing(by_address: dict[str, CellCorrection]) -> str:
    return listed(f"{address} ({each.was} → {each.now})" for address, each in by_address.items())
