"""Splits a database's export, with a row for each zone and indicator, into a table per indicator."""

from collections import Counter
from dataclasses import replace

from engine.inputs.tables.layout.blocks import Block, Sought
from engine.inputs.tables.layout.headers import header_of
from engine.inputs.tables.layout.heading import UNIT_HEADERS
from engine.inputs.text.values import filled_down, name_text, to_number


def by_indicator(block: Block, sought: Sought) -> list[Block]:
    """The tables in a block of the long form; none if the block has another form."""
    columns = [
        filled_down(list(map(name_text, block.column(n)))) for n in range(len(block.headers))
    ]
    indicator = next(
        (n for n, cells in enumerate(columns) if _names_quantities(cells, sought)), None
    )
    if indicator is None:
        return []
    units = [n for n, header in enumerate(block.headers) if header.text in UNIT_HEADERS]
    kept = [n for n in range(len(columns)) if n != indicator and n not in units]
    figures = [
        n
        for n in kept
        if n > indicator
        and not sought.is_known(block.headers[n])
        and any(to_number(cell) is not None for cell in columns[n])
    ]
    rows_by_header: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(block.rows)):
        rows_by_header.setdefault(tuple(columns[n][row] for n in (indicator, *units)), []).append(
            row
        )
    return [
        replace(
            block,
            headers=[
                header_of([block.headers[n].text, *texts]) if n in figures else block.headers[n]
                for n in kept
            ],
            rows=[
                [block.rows[row][n] if n in figures else columns[n][row] for n in kept]
                for row in rows
            ],
            lines=[block.lines[row] for row in rows],
            places=[block.places[n] for n in kept],
        )
        for texts, rows in rows_by_header.items()
        if figures
    ]


def _names_quantities(cells: list[str], sought: Sought) -> bool:
    """Whether a known quantity recurs, with other words between or with nothing else."""
    counts = Counter(cells)
    is_repeated = len(counts) <= len(cells) / 2
    return is_repeated and any(sought.is_quantity(header_of([text])) for text in counts if text)
