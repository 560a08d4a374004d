"""Applies what the user clicked on a sheet, and stops where the file no longer fits it."""

from collections.abc import Sequence

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Key, Problems
from engine.core.table_account import header_words
from engine.core.toml_types import TomlValue
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.sheets import Sheet
from engine.inputs.text.values import cell_text
from engine.project.input_schema import SheetLayout, TableOptions

_SEARCHED_LINES = 400
_MOST_SHEETS_OFFERED = 5


def with_header_followed(layout: SheetLayout, sheet: Sheet) -> SheetLayout | None:
    """The layout with its header where that now stands; None if it is no longer on the sheet."""
    if not (layout.header_rows and layout.header_words):
        return layout
    cells = [list(map(cell_text, row)) for row in sheet.rows[:_SEARCHED_LINES]]
    for shift in sorted(range(-layout.header_rows[0], _SEARCHED_LINES), key=abs):
        lines = [line + shift for line in layout.header_rows]
        if header_words(cells, lines, bool(layout.turned)) == layout.header_words:
            return layout.model_copy(update={"header_rows": lines})
    return None


def lost_header_error(sheet: Sheet, problems: Problems) -> InputError:
    message = tr("{file} no longer has the header that was set by hand.", file=sheet.label)
    keys = [("sheets", sheet.key, name) for name in ("header_rows", "header_words")]
    fix = problems.fix(tr("Forget that"), dict.fromkeys(keys))
    return InputError("layout_changed", message, "", fix)


def refuse_layouts_without_sheet(
    options: TableOptions, sheets: Sequence[Sheet], problems: Problems
) -> None:
    """After a file or a sheet is renamed, what was left out must not count again unseen."""
    present = {sheet.key for sheet in sheets}
    for key in sorted(options.sheets.keys() - present):
        free = [sheet for sheet in sheets if sheet.key not in options.sheets and sheet.rows]
        free.sort(key=lambda sheet: not key.endswith(f"/{sheet.name}"))  # its namesake first
        said = options.sheets[key].model_dump(exclude_defaults=True)
        if not (said and free):
            continue
        fixes = [
            problems.fix(
                tr("Apply it to {name}", name=sheet.label),
                {("sheets", key): None, ("sheets", sheet.key): said},
            )
            for sheet in free[:_MOST_SHEETS_OFFERED]
        ]
        fixes.append(problems.fix(tr("Forget that"), {("sheets", key): None}))
        message = tr(
            "The project says how to read {sheet}, which is not among its files.", sheet=key
        )
        raise InputError("layout_changed", message, "", *fixes)


def without_rows_left_out(sheet: Sheet, bodies: list[Body], reading: Reading) -> list[Body]:
    by_hand = reading.options.layout_of(sheet.key).rows
    if not by_hand:
        return bodies
    kept, met = [], set()
    for body in bodies:
        labels = body.row_labels()
        keep = [by_hand.get(label, True) for label in labels]
        rows = [n for n, is_kept in enumerate(keep) if not is_kept]
        reading.account.leave_out_rows(body, rows, "unused", tr("Left out by hand"))
        kept.append(body.only(keep))
        met |= set(labels)
    if gone := [label for label in by_hand if label not in met]:
        changes: dict[Key, TomlValue] = {
            ("sheets", sheet.key, "rows", label): None for label in gone
        }
        raise _gone_error(sheet, gone, reading.problems.fix(tr("Forget that"), changes))
    return kept


def refuse_lost_columns(sheet: Sheet, bodies: list[Body], reading: Reading) -> None:
    """What was said of a column that has been renamed since must not lapse unseen."""
    layout = reading.options.layout_of(sheet.key)
    present = {header.text for body in bodies for header in body.headers}
    if gone := [
        text for text in (*layout.unused_columns, *layout.rain_units) if text not in present
    ]:
        rest = [text for text in layout.unused_columns if text in present]
        changes: dict[Key, TomlValue] = {("sheets", sheet.key, "unused_columns"): rest or None}
        changes |= {("sheets", sheet.key, "rain_units", text): None for text in gone}
        raise _gone_error(sheet, gone, reading.problems.fix(tr("Forget that"), changes))


def _gone_error(sheet: Sheet, names: list[str], fix: Fix) -> InputError:
    message = tr(
        "{file} no longer has {names}, which was counted or left out by hand.",
        file=sheet.label,
        names=listed(names),
    )
    mend = tr("If it has only been renamed, click on it again afterwards.")
    return InputError("layout_changed", message, mend, fix)
