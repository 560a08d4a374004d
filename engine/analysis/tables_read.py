"""The account of the input tables, as the list of records that the summary keeps."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from xlsxwriter.utility import xl_col_to_name

from engine.core.i18n import listed, msg, tr
from engine.core.table_account import BlockAccount, InputAccount, SheetAccount
from engine.project.input_schema import input_title
from engine.summary import ReadingRecord

# Rain comes last, since the report cuts a long list short.
_ORDER = ("statistics", "landuse", "soil", "outlets", "stations", "rain")
_POINT_TITLES = {"outlets": msg("Outlet points"), "stations": msg("Gauge positions")}
_MOST_NAMES, _MOST_LETTERS = 4, 40


def reading_records(accounts: Sequence[InputAccount]) -> list[ReadingRecord]:
    """A record for each unused sheet, and for each run of columns or rows with one use."""
    records: list[ReadingRecord] = []
    for account in sorted(accounts, key=lambda each: _ORDER.index(each.name)):
        name = account.name
        title = tr(_POINT_TITLES[name]) if name in _POINT_TITLES else input_title(name)
        for sheet in account.sheets:
            records += _of_sheet(
                ReadingRecord(
                    input=title,
                    file=sheet.file,
                    sheet=sheet.name,
                    place="",
                    content="",
                    is_used=False,
                    use="",
                    unit="",
                    total=None,
                ),
                sheet,
            )
    # A second year reads again the inputs that it shares with the first.
    return list({record.model_dump_json(): record for record in records}.values())


def _of_sheet(blank: ReadingRecord, sheet: SheetAccount) -> Iterator[ReadingRecord]:
    if not sheet.is_used or not sheet.blocks:
        headers = [text for block in sheet.blocks for text in block.headers.values()]
        content = listed(headers, _MOST_NAMES)
        yield blank.model_copy(
            update={
                "place": tr("All of it"),
                "content": content,
                "use": sheet.remark,
                "is_used": sheet.is_used,
            }
        )
        return
    for (row, column), (was, now) in sorted(sheet.corrections.items()):
        yield blank.model_copy(
            update={
                "place": _cell(column, row + 1, is_turned=False),
                "content": was or tr("blank"),
                "use": tr("Corrected by hand to {text}", text=now or tr("blank")),
                "is_used": True,
            }
        )
    for block in sheet.blocks:
        yield from _of_columns(blank, block)
        yield from _of_rows(blank, block)
    yield from _of_other_rows(blank, sheet)


def _of_other_rows(blank: ReadingRecord, sheet: SheetAccount) -> Iterator[ReadingRecord]:
    """The titles and notes among the rows that are shown."""
    texts = {
        row + 1: next(filter(None, cells))
        for row, cells in enumerate(sheet.cells)
        if any(cells) and not any(sheet.block_at(row, column) for column in range(len(cells)))
    }
    if texts:
        place = tr("Row {numbers}", numbers=listed(texts, _MOST_NAMES))
        content = listed((text[:_MOST_LETTERS] for text in texts.values()), _MOST_NAMES)
        yield blank.model_copy(
            update={"place": place, "content": content, "use": tr("A title or a note")}
        )


def _of_columns(blank: ReadingRecord, block: BlockAccount) -> Iterator[ReadingRecord]:
    for use, run in groupby(block.columns, block.columns.__getitem__):
        places = list(run)
        ends = (places[0], block.lines[0]), (places[-1], block.lines[-1])
        first, last = (_cell(place, line, block.is_turned) for place, line in ends)
        yield blank.model_copy(
            update={
                "place": f"{first}:{last}",
                "content": listed((block.headers[place] for place in places), _MOST_NAMES),
                "use": use.text,
                "is_used": use.role != "unused",
                "unit": re.sub("(?<=m)2", "²", use.unit),
                "total": use.total,
            }
        )


def _of_rows(blank: ReadingRecord, block: BlockAccount) -> Iterator[ReadingRecord]:
    lines_by_reason: dict[str, list[int]] = {}
    for line, use in sorted(block.left_out.items()):
        lines_by_reason.setdefault(use.reason, []).append(line)
    for reason, lines in lines_by_reason.items():
        if block.is_turned:
            place = tr(
                "Column {letters}",
                letters=listed((xl_col_to_name(n - 1) for n in lines), _MOST_NAMES),
            )
        else:
            place = tr("Row {numbers}", numbers=listed(lines, _MOST_NAMES))
        names = listed((block.row_labels.get(line, "") for line in lines), _MOST_NAMES)
        yield blank.model_copy(
            update={"place": place, "content": names, "use": reason, "is_used": False}
        )


def _cell(place: int, line: int, is_turned: bool) -> str:
    column, row = (line - 1, place + 1) if is_turned else (place, line)
    return f"{xl_col_to_name(column)}{row}"
