"""A code that has several rows: of several surveys, of several samples, or by a slip."""

import re

from engine.core.i18n import listed, tr
from engine.inputs.tables.columns.matching import ask_year, year_in
from engine.inputs.tables.lookups.lookup_rows import Row, mean_row
from engine.inputs.tables.repeated_rows import counted_rows
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text, code_text, filled_down

_OF_TIME = re.compile("年|时间|日期|期|year|date", re.IGNORECASE)
_KINDS = ("name", "class", "measure")  # rows that differ in these are no samples of one thing


def keep_one_survey(table: Table) -> None:
    """Asks which year is meant, if the codes recur with the years. A code of only one keeps its row."""
    codes = filled_down(list(map(code_text, table.cells("code"))))
    for position in table.unused():
        if not _OF_TIME.search(table.body.headers[position].text):
            continue
        years = filled_down([year_in(cell_text(cell)) for cell in table.body.column(position)])
        pairs = set(zip(codes, years, strict=True))
        if len(pairs) < 1.5 * len(set(codes)) or "" in years:
            continue
        year = ask_year(table.reading, table.file, years)
        for id_ in {"code", "name"} & table.matches.keys():
            table.set_column(table.position(id_), filled_down(table.cells(id_)))
        is_other = [
            own != year and (code, year) in pairs for code, own in zip(codes, years, strict=True)
        ]
        table.leave_out(is_other, "unused", tr("Another year"))
        if lacking := [code for code in dict.fromkeys(codes) if (code, year) not in pairs]:
            message = tr(
                "{file} has no row of {year} for {names}; that of another year is used.",
                file=table.file,
                year=year,
                names=listed(lacking),
            )
            table.problems.warn("mixed_years", message)
        return


def one_row_each(
    table: Table, rows: list[Row], numbers_by_code: dict[str, list[int]]
) -> dict[str, list[Row]]:
    """Rows that say the same count once. Of others the user chooses one, or their mean."""
    distinct = {
        code: [n for n in numbers if n == next(m for m in numbers if rows[m] == rows[n])]
        for code, numbers in numbers_by_code.items()
    }
    are_samples = all(
        len({rows[n].get(id_) for n in numbers} - {None}) < 2
        for numbers in distinct.values()
        for id_ in _KINDS
    )
    joining = {"mean": tr("Their mean")} if are_samples else {}
    counted = counted_rows(table, distinct, "duplicate_code", joining)
    return {
        code: [rows[numbers[0]] | mean_row([rows[n] for n in numbers])]
        for code, numbers in counted.items()
    }
