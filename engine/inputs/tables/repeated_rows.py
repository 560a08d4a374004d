"""Asks which rows count, where a zone or a code has several."""

from collections.abc import Mapping, Sequence

from engine.core.i18n import listed, tr
from engine.core.table_account import row_digest
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text

_MOST_LABELS = 4
_MOST_NAMES_IN_TOPIC = 20


def counted_rows(
    table: Table, rows_by_name: Mapping[str, Sequence[int]], code: str, joining: Mapping[str, str]
) -> dict[str, Sequence[int]]:
    """By name, the rows that count. `joining` is the answer by which all do, if there is one.

    The others are entered in the account.
    """
    repeated = {name: rows for name, rows in rows_by_name.items() if name and len(rows) > 1}
    if not repeated:
        return dict(rows_by_name)
    # An answer by place must lapse when the rows are sorted otherwise.
    order = row_digest([repr([_texts(table, row) for rows in repeated.values() for row in rows])])
    by_place = {
        f"first {order}": (tr("Use the first row of each"), slice(1)),
        f"last {order}": (tr("Use the last row of each"), slice(-1, None)),
    }
    by_label = _by_label(table, repeated)
    answers = {
        **joining,
        **{id_: tr("Use the rows marked {label}", label=id_) for id_ in by_label},
        **{id_: label for id_, (label, _) in by_place.items() if not by_label},
    }
    message = tr(
        "{file} has more than one row for {names}.", file=table.file, names=listed(repeated, 6)
    )
    topic = f"rows of {' '.join(sorted(repeated)[:_MOST_NAMES_IN_TOPIC])} in {table.body.key}"
    mend = tr("To leave a single row out, click on it.")
    answer = table.reading.ask(code, topic, message, answers, mend)
    counted: dict[str, Sequence[int]] = dict(rows_by_name)
    if answer in by_label:
        counted |= by_label[answer]
    elif answer in by_place:
        counted |= {name: rows[by_place[answer][1]] for name, rows in repeated.items()}
    others = {row for name, rows in repeated.items() for row in rows if row not in counted[name]}
    table.reading.account.leave_out_rows(
        table.body, others, "unused", tr("Left out by your answer")
    )
    return counted


def _texts(table: Table, row: int) -> list[str]:
    return list(map(cell_text, table.body.rows[row]))


def _by_label(
    table: Table, repeated: Mapping[str, Sequence[int]]
) -> dict[str, dict[str, Sequence[int]]]:
    """For each word such as 终审 that marks just one row of every name, those rows."""
    found: dict[str, dict[str, Sequence[int]]] = {}
    for position in table.unused():
        cells = list(map(cell_text, table.body.column(position)))
        for label in dict.fromkeys(cells[row] for row in next(iter(repeated.values()))):
            marked: dict[str, Sequence[int]] = {
                name: [row for row in rows if cells[row] == label]
                for name, rows in repeated.items()
            }
            if (
                not label[:1].isdigit()
                and label
                and all(len(each) == 1 for each in marked.values())
            ):
                found[label] = marked
    return found if len(found) <= _MOST_LABELS else {}
