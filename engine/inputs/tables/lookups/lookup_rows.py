"""A row of a lookup table. Apart from the reader, so that the methods import no file library."""

from statistics import fmean

# A code's values by column id: text in a text column, else a number. A blank cell has no entry.
Row = dict[str, float | str]


def number_in(row: Row, column_id: str) -> float | None:
    """The row's value in a column of numbers, or None if it has none."""
    value = row.get(column_id)
    return None if isinstance(value, str) else value


def text_in(row: Row, column_id: str) -> str | None:
    """The row's value in a column of text, or None if it has none."""
    value = row.get(column_id)
    return value if isinstance(value, str) else None


def mean_row(rows: list[Row]) -> Row:
    """The means of the rows' numbers, weighted by their shares if they have those."""
    means: Row = {}
    for id_ in {id_ for row in rows for id_ in row} - {"share"}:
        having = [row for row in rows if number_in(row, id_) is not None]
        shares = [float(row.get("share", 1)) for row in having]
        if sum(shares):
            means[id_] = fmean([float(row[id_]) for row in having], shares)
    return means
