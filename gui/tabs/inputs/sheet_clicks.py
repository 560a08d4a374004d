"""What a click on the user's sheet can change. Each choice is a change to the project."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from engine.assist.answers import ColumnMapping
from engine.core.i18n import tr
from engine.core.problems import Key
from engine.core.table_account import BlockAccount, SheetAccount, header_words, row_digest
from engine.core.toml_types import TomlTable, TomlValue
from engine.project.document import table_at, value_at

Changes = dict[Key, TomlValue]


class Choice(NamedTuple):
    """An entry of the menu, under a submenu if `group` names one."""

    group: str
    title: str
    changes: Changes


@dataclass(frozen=True)
class SheetClicks:
    """The choices for one sheet of an input, whose settings in the project are `stated`."""

    key: Key
    stated: TomlTable
    sheet: SheetAccount
    quantities: Sequence[ColumnMapping]

    @property
    def _layout(self) -> TomlTable:
        return table_at(self.stated, ("sheets", self.sheet.key))

    @property
    def is_turned(self) -> bool:
        return bool(self._layout.get("turned", any(block.is_turned for block in self.sheet.blocks)))

    @property
    def is_left_out(self) -> bool:
        return self._layout.get("used") is False

    @property
    def is_laid_out_by_hand(self) -> bool:
        return bool(self._layout)

    def _in_layout(self, name: str, value: TomlValue) -> Changes:
        return {(*self.key, "sheets", self.sheet.key, name): value}

    def turning(self) -> Changes:
        """Turns the table round. A header that was set by hand no longer holds."""
        header = self._in_layout("header_rows", None) | self._in_layout("header_words", None)
        return header | self._in_layout("turned", not self.is_turned)

    def leaving_out(self, is_left_out: bool) -> Changes:
        return self._in_layout("used", False if is_left_out else None)

    def resetting(self) -> Changes:
        return {(*self.key, "sheets", self.sheet.key): None}

    def correcting(self, row: int, column: int, text: str | None) -> Changes:
        """Reads the cell as this text; or, with None, as the file has it.

        All corrections are written anew, since their rows may have moved.
        """
        sheet = self.sheet
        texts = {cell: now for cell, (_, now) in sheet.corrections.items()} | {(row, column): text}
        by_address = {}
        for (number, place), now in texts.items():
            in_file = sheet.row_in_file(number)
            was = in_file[place] if place < len(in_file) else ""
            if now is not None and now != was:
                correction = {"was": was, "now": now, "row": row_digest(in_file)}
                by_address[str(xl_rowcol_to_cell(number, place))] = correction
        return self._in_layout("cells", by_address or None)

    def choices_at(self, row: int, column: int) -> list[Choice]:
        """For a cell, by its row and column from 0."""
        choices: list[Choice] = []
        if block := self.sheet.block_at(row, column):
            line, place = block.line_and_place(row, column)
            if not self.sheet.is_fixed_form:
                choices += self._of_meaning(block, place)
            choices += self._of_unit(block, place)
            choices.append(self._of_use(block.headers[place]))
            if not self.sheet.is_fixed_form:
                choices += self._of_row(block, line)
        if correction := self.sheet.corrections.get((row, column)):
            title = tr("Read it as the file has it: {text}", text=correction[0] or tr("blank"))
            choices.append(Choice("", title, self.correcting(row, column, None)))
        is_turned = block.is_turned if block else self.is_turned
        return [*choices, *self._of_header(block, (column if is_turned else row) + 1, is_turned)]

    def _freed(self, header: str) -> Changes:
        """Undoes what was said of the column by hand."""
        unused = [text for text in self._layout.get("unused_columns", []) if text != header]
        return self._without(header) | self._in_layout("unused_columns", unused or None)

    def _of_meaning(self, block: BlockAccount, place: int) -> Iterator[Choice]:
        header = block.headers[place]
        others = [each for each in self.quantities if each.id != block.columns[place].quantity]
        for each in others:
            changes = self._freed(header) | {(*self.key, "columns", each.id): header}
            title = each.title
            if each.header:
                title = tr("{quantity}, in place of {column}", quantity=title, column=each.header)
            yield Choice(tr("Read {column} as", column=header), title, changes)
        for each in (each for each in others if each.adds_up and each.header):
            added = {(*self.key, "columns", each.id): f"{each.header} + {header}"}
            yield Choice(tr("Add it to"), each.title, self._freed(header) | added)

    def _of_unit(self, block: BlockAccount, place: int) -> Iterator[Choice]:
        quantity = block.columns[place].quantity
        units = [unit for each in self.quantities if each.id == quantity for unit in each.units]
        if quantity != "rain":
            for unit in units:
                yield Choice(tr("Unit"), unit, {unit_key(self.key, quantity): unit})
            return
        # A yearbook's page has one unit, which is kept under the header of its days.
        header = block.headers[min(block.headers) if self.sheet.is_fixed_form else place]
        for unit in units:
            own = {(*self.key, "sheets", self.sheet.key, "rain_units", header): unit}
            yield Choice(tr("Unit of {name}", name=header), unit, own)
        each_own: Changes = {
            (*self.key, "sheets", sheet, "rain_units"): None
            for sheet in table_at(self.stated, ("sheets",))
        }
        for unit in units:
            changes = each_own | {unit_key(self.key, quantity): unit}
            yield Choice(tr("Unit of all the rain"), unit, changes)

    def _of_use(self, header: str) -> Choice:
        unused = self._layout.get("unused_columns", [])
        if header in unused:
            return Choice("", tr("Read {column} again", column=header), self._freed(header))
        changes = self._without(header) | self._in_layout("unused_columns", [*unused, header])
        return Choice("", tr("Leave out the column {name}", name=header), changes)

    def _without(self, header: str) -> Changes:
        """Takes the column out of every mapping by hand that names it."""
        changes: Changes = {}
        for id_, text in table_at(self.stated, ("columns",)).items():
            pieces = str(text).split(" + ")
            if header in pieces:
                pieces.remove(header)
                changes[(*self.key, "columns", id_)] = " + ".join(pieces) or None
        return changes

    def _of_row(self, block: BlockAccount, line: int) -> Iterator[Choice]:
        if line not in block.row_labels:
            return
        name = block.row_labels[line]
        key = (*self.key, "sheets", self.sheet.key, "rows", name)
        if line in block.left_out:
            was_by_hand = value_at(self._layout, ("rows", name)) is False
            yield Choice("", tr("Count {name}", name=name), {key: None if was_by_hand else True})
        else:
            yield Choice("", tr("Leave out the row {name}", name=name), {key: False})

    def _of_header(
        self, block: BlockAccount | None, line: int, is_turned: bool
    ) -> Iterator[Choice]:

        def header_in(lines: list[int]) -> Changes:
            words = header_words(self.sheet.cells, lines, is_turned)
            changes = self._in_layout("header_rows", lines) | self._in_layout("header_words", words)
            return changes | self._in_layout("turned", is_turned)

        title = tr("The header is this column") if is_turned else tr("The header is this row")
        yield Choice("", title, header_in([line]))
        if block and block.header_lines:
            first, last = block.header_lines[0], block.header_lines[-1]
            ends = [line, last] if line < first else [first, line]
            if ends != [first, last] and ends[0] != ends[1] and ends[1] - ends[0] < 8:
                yield Choice(
                    "",
                    tr("The header reaches to here"),
                    header_in(ends),
                )


def unit_key(input_key: Key, quantity: str) -> Key:
    """Where the project states a quantity's unit."""
    return (*input_key, "unit") if quantity == "rain" else (*input_key, "units", quantity)
