"""Joins the tables of a lookup by their codes, as when texture and nutrients have a sheet each."""

from dataclasses import dataclass

from engine.core.i18n import listed, tr
from engine.inputs.tables.lookups.lookup_rows import Row, mean_row, text_in
from engine.inputs.tables.table import Table

_KEYS = ("code", "name", "layer", "share")


@dataclass
class CodeTable:
    """The rows of one table, by code."""

    table: Table
    rows: dict[str, list[Row]]
    column_ids: list[str]


def join_into(main: CodeTable, other: CodeTable, tables: dict[str, Table]) -> None:
    """Adds the other's values to the main table's rows. `tables` gets the table of each new column."""
    account = other.table.reading.account
    rows = _by_main_codes(main, other)
    quantities = [id_ for id_ in other.column_ids if id_ not in _KEYS]
    shared = [code for code in rows if code in main.rows]
    is_unrelated = not shared or _names_differ(main, rows, shared)
    if is_unrelated and not set(quantities) & set(main.column_ids):
        account.leave_out_table(other.table.body, tr("Its codes are not those of the other table"))
        return
    clashing = [
        id_
        for id_ in quantities
        if any(_clash(main.rows[code], rows[code], id_) for code in shared)
    ]
    prefers_other = bool(clashing) and _ask_which(main, other, clashing) == other.table.body.key
    for id_ in clashing:
        loser = main if prefers_other else other
        if id_ in loser.table:
            title = tr(loser.table.columns[id_].title)
            reason = tr("{quantity} is read from another table", quantity=title)
            account.leave_out_column(loser.table.body, loser.table.position(id_), reason)
    paired = {code: _in_order_of(main.rows.get(code, []), own) for code, own in rows.items()}
    unpaired = [code for code, own in paired.items() if own is None]
    takes_means = bool(unpaired) and _ask_for_means(main, other, unpaired)
    for code, own_rows in paired.items():
        own_rows = own_rows or [mean_row(rows[code]) if takes_means else {}]
        main.rows[code] = _joined_rows(main.rows.get(code, []), own_rows, prefers_other)
    for id_ in other.column_ids:
        if id_ not in main.column_ids or (prefers_other and id_ in clashing):
            tables[id_] = other.table
    main.column_ids += [id_ for id_ in other.column_ids if id_ not in main.column_ids]


def _by_main_codes(main: CodeTable, other: CodeTable) -> dict[str, list[Row]]:
    """A table without codes goes by the main table's names."""
    code_of_name = {text_in(rows[0], "name"): code for code, rows in main.rows.items()}
    if other.rows.keys() & main.rows.keys():
        return other.rows
    by_code = {}
    for code, rows in other.rows.items():
        name = text_in(rows[0], "name")
        is_name_only = name is not None and other.table.position("code") == other.table.position(
            "name"
        )
        by_code[code_of_name.get(name, code) if is_name_only else code] = rows
    return by_code


def _names_differ(main: CodeTable, rows: dict[str, list[Row]], shared: list[str]) -> bool:
    """Soil types and land classes may both be numbered 1, 2, 3 in one workbook."""
    pairs = [
        (text_in(main.rows[code][0], "name"), text_in(rows[code][0], "name")) for code in shared
    ]
    named = [(one, other) for one, other in pairs if one and other]
    return bool(named) and not any(one == other for one, other in named)


def _clash(rows: list[Row], others: list[Row], column_id: str) -> bool:
    values, other_values = (
        [row[column_id] for row in each if column_id in row] for each in (rows, others)
    )
    return bool(values and other_values) and values != other_values


def _ask_which(main: CodeTable, other: CodeTable, column_ids: list[str]) -> str:
    message = tr(
        "Several tables give {quantity} for the same codes: {tables}.",
        quantity=listed(tr(other.table.columns[id_].title) for id_ in column_ids),
        tables=listed((main.table.body.label, other.table.body.label)),
    )
    answers = {
        each.table.body.key: tr("Use {name}", name=each.table.body.label) for each in (main, other)
    }
    return main.table.reading.ask(
        "several_sheets", f"{main.table.body.key} | {other.table.body.key}", message, answers
    )


def _in_order_of(rows: list[Row], others: list[Row]) -> list[Row] | None:
    """The other table's soils of one code, each at its partner's place; None if they have none."""
    if min(len(rows), len(others)) < 2:
        return others
    if len(rows) != len(others):
        return None
    for ids in (("name", "share"), ("name",), ("share",)):
        wanted, found = ([tuple(map(row.get, ids)) for row in each] for each in (rows, others))
        if any(None in marks for marks in wanted + found):
            continue
        if wanted == found:
            return others
        if len(set(wanted)) == len(wanted) and set(wanted) == set(found):
            return [others[found.index(marks)] for marks in wanted]
    return None


def _ask_for_means(main: CodeTable, other: CodeTable, codes: list[str]) -> bool:
    message = tr(
        "{tables} list different soils under the codes {names}, so their rows cannot be paired.",
        tables=listed((main.table.body.label, other.table.body.label)),
        names=listed(codes),
    )
    answers = {
        "mean": tr("Take each code's mean from {name}", name=other.table.body.label),
        "none": tr("No, leave it out"),
    }
    topic = f"soils of {other.table.body.key}"
    return main.table.reading.ask("several_sheets", topic, message, answers) == "mean"


def _joined_rows(rows: list[Row], others: list[Row], prefers_other: bool) -> list[Row]:
    """A soil unit may have a row for each of its soils; a single row holds for all of them."""
    if not rows:
        return others
    count = max(len(rows), len(others))
    pairs = zip(rows * (count // len(rows)), others * (count // len(others)), strict=True)
    return [_merged(row, other, prefers_other, len(others) == count) for row, other in pairs]


def _merged(row: Row, other: Row, prefers_other: bool, other_lists_soils: bool) -> Row:
    """The shares are those of the table that lists the soils."""
    merged = row | other if prefers_other else other | row
    shares = [each["share"] for each in (other, row) if "share" in each]
    return merged | ({"share": shares[0 if other_lists_soils else -1]} if shares else {})
