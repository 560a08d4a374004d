"""Finds the tables in an input's files, on every sheet."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.tables import by_hand
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.corrections import corrected, tell_of_corrections
from engine.inputs.tables.layout.blocks import Body, Sought
from engine.inputs.tables.layout.cutting import bodies_on, under_header_of
from engine.inputs.tables.layout.headers import Header, named_by_hand
from engine.inputs.tables.layout.heading import title_of
from engine.inputs.tables.looks import tell_of_far_cells
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.sheets import Sheet
from engine.inputs.tables.table import missing_column_error
from engine.inputs.text.values import to_number
from engine.project.input_schema import SheetLayout, TableOptions

_MOST_ROWS_OF_NOTES, _MOST_SHEETS_OF_NOTES = 30, 20


@dataclass(frozen=True)
class TableKind:
    """The columns that a kind of table may have, and the forms that it may take."""

    columns: Sequence[Column]
    key_ids: Collection[str]  # of the columns that name the rows
    may_be_turned: bool = False
    is_yearbook: bool = False

    def not_asking_for(self, column_ids: Collection[str]) -> "TableKind":
        """The same kind, in which no unknown header is suspected of being one of these."""
        columns = [
            replace(each, resembles="") if each.id in column_ids else each for each in self.columns
        ]
        return replace(self, columns=columns)

    def sought(self, options: TableOptions) -> Sought:
        def is_among(header: Header, ids: Collection[str]) -> bool:
            texts = (text for id_, text in options.columns.items() if id_ in ids)
            return any(named_by_hand([header], text, in_part=True) for text in texts) or any(
                column.rank(header) is not None for column in self.columns if column.id in ids
            )

        all_ids = {column.id for column in self.columns}
        quantity_ids = {column.id for column in self.columns if column.unit is not None}
        return Sought(
            is_known=cache(lambda header: is_among(header, all_ids)),
            is_key=cache(lambda header: is_among(header, self.key_ids)),
            is_quantity=cache(lambda header: is_among(header, quantity_ids)),
            may_be_turned=self.may_be_turned,
            is_yearbook=self.is_yearbook,
        )


@dataclass
class FoundTables:
    """The tables on an input's sheets. They are found once, however often they are then read."""

    kind: TableKind
    options: TableOptions
    bodies: dict[Sheet, list[Body]] = field(default_factory=dict)
    unread: dict[Sheet, str] = field(default_factory=dict)  # with the reason
    fixed_forms: set[Sheet] = field(default_factory=set)
    failure: InputError | None = None  # kept until the sheets are in the account, to be shown

    def __post_init__(self) -> None:
        self._sought = self.kind.sought(self.options)

    def is_wanted(self, sheet: Sheet) -> bool:
        """Whether the sheet is to be read. If not, the reason is kept."""
        if self.options.sheet and sheet.name not in ("", self.options.sheet):
            self.unread[sheet] = tr("The project names another sheet")
        elif sheet.is_hidden:
            self.unread[sheet] = tr("Hidden in the workbook")
        elif not self._layout(sheet).used:
            self.unread[sheet] = tr("Left out by hand")
        return sheet not in self.unread

    def add(self, sheet: Sheet) -> None:
        if self.is_wanted(sheet):
            layout = by_hand.with_header_followed(self._layout(sheet), sheet) or SheetLayout()
            try:
                self.bodies[sheet] = self._as_further_page(sheet) or bodies_on(
                    sheet, self._sought, layout
                )
            except InputError as failure:
                self.bodies[sheet], self.failure = [], failure

    def add_fixed_form(self, sheet: Sheet) -> None:
        """A sheet that has a reader of its own, which also applies what was clicked on it."""
        self.bodies[sheet] = []
        self.fixed_forms.add(sheet)

    def _as_further_page(self, sheet: Sheet) -> list[Body]:
        """A sheet without a header may go on where the one before it ended."""
        earlier = [body for bodies in list(self.bodies.values())[-1:] for body in bodies]
        if (
            not earlier
            or not self._has_quantities(earlier[-1])
            or self._layout(sheet) != SheetLayout()
        ):
            return []
        page = under_header_of(sheet, earlier[-1].blocks[-1], self._sought)
        return [page] if page else []

    def known_count(self, body: Body) -> int:
        return sum(map(self._sought.is_known, body.headers))

    def _has_quantities(self, body: Body) -> bool:
        return self.known_count(body) > 1

    def _layout(self, sheet: Sheet) -> SheetLayout:
        return self.options.layout_of(sheet.key)

    def begin(self, reading: Reading) -> list[Body]:
        """Enters every sheet in the account. Gives the tables, less the rows left out by hand."""
        for sheet, found in self.bodies.items():
            reading.account.add_sheet(sheet, found)
        for sheet, reason in self.unread.items():
            reading.account.remark_on(sheet, reason)
        if self.failure:
            raise self.failure
        self._check_settings_fit(reading.problems)
        bodies = []
        explanations = self._explanations()
        for sheet, found in self.bodies.items():
            if sheet in self.fixed_forms:
                continue
            by_hand.refuse_lost_columns(sheet, found, reading)
            beside = " ".join(
                text
                for other, text in explanations
                if other.file == sheet.file and other is not sheet
            )
            explained = [replace(body, explanations=beside) for body in found]
            bodies += by_hand.without_rows_left_out(sheet, explained, reading)
        layouts = {repr(([header.text for header in body.headers], body.units)) for body in bodies}
        reading.layout = hashlib.sha256(repr(sorted(layouts)).encode()).hexdigest()[:6]
        self._check_mapped_columns(bodies, reading.problems)
        return [body for body in bodies if body.rows and _has_its_header(body, reading)]

    def _explanations(self) -> list[tuple[Sheet, str]]:
        """The sheets that hold only notes, with their text."""
        return [
            (sheet, f"{sheet.name} {title_of(list(sheet.rows))}")
            for sheet, found in self.bodies.items()
            if len(sheet.rows) < _MOST_ROWS_OF_NOTES
            and sheet not in self.fixed_forms
            and not any(self._has_quantities(body) or _has_figures(body) for body in found)
        ][:_MOST_SHEETS_OF_NOTES]

    def _check_settings_fit(self, problems: Problems) -> None:
        sheets = [*self.bodies, *self.unread]
        name = self.options.sheet
        if name and sheets and not any(sheet.name in ("", name) for sheet in sheets):
            message = tr("{file} has no sheet {sheet}.", file=sheets[0].file, sheet=name)
            mend = tr("Choose from: {options}.", options=listed(sheet.name for sheet in sheets))
            raise InputError("missing_sheet", message, mend)
        by_hand.refuse_layouts_without_sheet(self.options, sheets, problems)
        for sheet in self.bodies:
            tell_of_corrections(sheet, self.options, problems)
            tell_of_far_cells(sheet, problems)
            if by_hand.with_header_followed(self._layout(sheet), sheet) is None:
                raise by_hand.lost_header_error(sheet, problems)

    def _check_mapped_columns(self, bodies: list[Body], problems: Problems) -> None:
        headers = [header for body in bodies for header in body.headers]
        for column in self.kind.columns:
            text = self.options.columns.get(column.id, "")
            if not bodies or text in ("", "-"):
                continue
            found = [named_by_hand(each, text) for each in (headers, *(b.headers for b in bodies))]
            if not any(len(each) == 1 or (each and column.adds_up) for each in found):
                present = [header.text for header in headers]
                fix = problems.fix(tr("Forget that"), {("columns", column.id): None})
                raise missing_column_error(bodies[0].sheet.file, [text], present, fix)


def _has_figures(body: Body) -> bool:
    """Whether most of its cells are numbers."""
    cells = [cell for row in body.rows for cell in row]
    return 2 * sum(to_number(cell) is not None for cell in cells) > len(cells)


def _has_its_header(body: Body, reading: Reading) -> bool:
    """A page without a header has that of the sheet before it, if the user agrees."""
    if body.blocks[0].header_lines:
        return True
    message = tr(
        "{file} has no header. Does it go on with the columns of the table before it: {columns}?",
        file=body.sheet.label,
        columns=listed((header.text for header in body.headers), 6),
    )
    answers = {"same columns": tr("Yes, count it"), "none": tr("No, leave it out")}
    topic = f"header of {body.sheet.name or body.sheet.file}"
    if reading.ask("sheets_unread", topic, message, answers) == "none":
        reading.account.leave_out_table(body, tr("Left out by your answer"))
        return False
    return True


def find_tables(sheets: Sequence[Sheet], kind: TableKind, options: TableOptions) -> FoundTables:
    """The tables on all these sheets."""
    found = FoundTables(kind, options)
    for sheet in sheets:
        found.add(corrected(sheet, options))
    return found


def no_table_error(file: str) -> InputError:
    message = tr("{file} holds no table with a header and rows.", file=file)
    return InputError("empty_table", message, tr("Check that it is the right file."))
