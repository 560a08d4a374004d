"""A code that has several rows: of several surveys, of several samples, or by a slip."""

import re

from engine.core.i18n import listed, tr
from engine.inputs.tables.columns.matching import ask_year, year_in
from engine.inputs.tables.lookups.lookup_rows import Row, mean_row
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


def with_one_row_each(table: Table, by_code: dict[str, list[Row]]) -> dict[str, list[Row]]:
    repeated = [code for code, rows in by_code.items() if len(rows) > 1]
    if not repeated:
        return by_code
    message = tr(
        "{file} has more than one row for {names}.", file=table.file, names=listed(repeated, 6)
    )
    mend = tr("Take the mean of several samples. To leave a single row out, click on it.")
    if any(len({row.get(id_) for row in by_code[code]}) > 1 for code in repeated for id_ in _KINDS):
        table.fault(
            "duplicate_code", message, tr("Click on the row that does not count, and leave it out.")
        )
        return by_code
    answers = {
        "mean": tr("Their mean"),
        "first": tr("Use the first row of each"),
        "last": tr("Use the last row of each"),
    }
    topic = f"rows of {' '.join(repeated[:20])} in {table.body.key}"
    answer = table.reading.ask("duplicate_code", topic, message, answers, mend)
    return {
        code: [
            rows[0] | mean_row(rows) if answer == "mean" else rows[0 if answer == "first" else -1]
        ]
        for code, rows in by_code.items()
    }
