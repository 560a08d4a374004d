"""Splits a table that has a row for each zone and indicator into a table for each indicator."""

from collections import Counter
from dataclasses import replace

from engine.inputs.tables.layout.blocks import Block, Sought
from engine.inputs.tables.layout.headers import Header, header_of
from engine.inputs.tables.layout.heading import UNIT_HEADERS
from engine.inputs.text.values import filled_down, name_text, to_number

_MOST_ROWS = 50_000
_KIND_HEADERS = ("项目", "指标", "类别", "类型", "口径", "养殖方式", "季度")


def by_indicator(block: Block, sought: Sought) -> list[Block]:
    """The tables in a block of the long form; none if the block has another form.

    A column names either the quantity of each row, or its kind, such as 存栏 and 出栏.
    """
    if len(block.rows) > _MOST_ROWS:
        return []
    columns = [
        filled_down(list(map(name_text, block.column(n)))) for n in range(len(block.headers))
    ]
    found = [n for n, cells in enumerate(columns) if _names_quantities(cells, sought)]
    # Beside a column of land classes, 面积 is theirs and not the zone's.
    has_quantities = any(
        sought.is_quantity(header) and not (found and header.words == ("面积",))
        for header in block.headers
    )
    if has_quantities:
        found = [n for n in range(len(columns)) if _names_kinds(block, columns, n, sought)]
    if not found:
        return []
    indicator = found[0]
    units = [n for n, header in enumerate(block.headers) if header.text in UNIT_HEADERS]
    kept = [n for n in range(len(columns)) if n != indicator and n not in units]
    figures = [
        n
        for n in kept
        if n > indicator
        and (sought.is_quantity(block.headers[n]) or not sought.is_known(block.headers[n]))
        and any(to_number(cell) is not None for cell in columns[n])
    ]

    has_names = any(
        sought.is_key(block.headers[n]) or to_number(columns[n][0]) is None
        for n in kept
        if n not in figures and block.headers[n].text not in ("备注", "说明")
    )
    if not (figures and has_names):
        return []

    def header(position: int, texts: tuple[str, ...]) -> Header:
        own = block.headers[position].text.split(" / ")
        return header_of([*texts, *own] if has_quantities else [*own, *texts])

    rows_by_header: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(block.rows)):
        rows_by_header.setdefault(tuple(columns[n][row] for n in (indicator, *units)), []).append(
            row
        )
    return [
        replace(
            block,
            headers=[header(n, texts) if n in figures else block.headers[n] for n in kept],
            rows=[
                [block.rows[row][n] if n in figures else columns[n][row] for n in kept]
                for row in rows
            ],
            lines=[block.lines[row] for row in rows],
            places=[block.places[n] for n in kept],
        )
        for texts, rows in rows_by_header.items()
    ]


def _names_quantities(cells: list[str], sought: Sought) -> bool:
    """Whether a known quantity recurs, with other words between or with nothing else."""
    counts = Counter(cells)
    is_repeated = len(counts) <= len(cells) / 2
    return is_repeated and any(sought.is_quantity(header_of([text])) for text in counts if text)


def _names_kinds(block: Block, columns: list[list[str]], position: int, sought: Sought) -> bool:
    """Whether the column tells apart the rows that each zone has several of."""
    header = block.headers[position]
    keys = [n for n, each in enumerate(block.headers) if sought.is_key(each)]
    if not (sought.is_yearbook and keys) or (header.labels and header.text not in _KIND_HEADERS):
        return False
    names, kinds = columns[keys[-1]], columns[position]
    are_words = all(to_number(kind) is None for kind in kinds)
    is_repeated = (
        max(len(set(names)), len(set(kinds))) <= len(names) / 2 + 1 and len(set(kinds)) > 1
    )
    return (
        are_words
        and is_repeated
        and len(set(zip(names, kinds, strict=True))) == len(names) > len(set(names))
    )
