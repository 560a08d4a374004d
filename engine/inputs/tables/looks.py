"""Where a sheet looks otherwise than it is read: formats, merged figures, hidden rows, far cells."""

from xlsxwriter.utility import xl_rowcol_to_cell

from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.sheets import Sheet
from engine.inputs.tables.table import Table
from engine.inputs.text.values import to_number

_MOST_ROWS_SAID = 100


def unseen_looks(body: Body) -> list[str]:
    """Each as a remark: a format such as 0"万", and one figure that is merged over several columns."""
    sheet, first = body.sheet, body.blocks[0]
    if not (sheet.formats.telling_formats or sheet.merges):
        return []
    lines = set(body.lines)
    position_of = {place: n for block in body.blocks for n, place in enumerate(block.places)}

    def header_over(row: int, column: int) -> str | None:
        """None unless the cell is a figure of this table."""
        line, place = (column + 1, row) if first.is_turned else (row + 1, column)
        cells = sheet.rows[row] if row < len(sheet.rows) else ()
        is_figure = column < len(cells) and to_number(cells[column]) is not None
        return (
            body.headers[position_of[place]].text
            if is_figure and line in lines and place in position_of
            else None
        )

    remarks = {}
    for (row, column), code in sheet.formats.telling_formats.items():
        header, words = header_over(row, column), "".join(code.split('"')[1::2]).strip()
        if header is not None and not (words and words in f"{header} {body.units}"):
            remarks[header] = tr(
                "{column} is shown in the format {format}", column=header, format=code
            )
    for merge in sheet.merges:
        if merge.left < merge.right and not first.is_turned and header_over(merge.top, merge.left):
            cell = xl_rowcol_to_cell(merge.top, merge.left)
            remarks[cell] = tr("{cell} is one figure for several columns", cell=cell)
    return list(remarks.values())


def warn_of_hidden_rows(table: Table) -> None:
    body = table.body
    hidden = body.sheet.formats.hidden_lines
    if body.blocks[0].is_turned or not hidden.intersection(body.lines):
        return
    said = table.reading.options.layout_of(body.sheet.key).rows
    labels = [
        label
        for label, line in zip(body.row_labels(), body.lines, strict=True)
        if line in hidden and label not in said
    ]
    if labels:
        message = tr(
            "{file} has hidden rows, which are read: {names}.",
            file=table.file,
            names=listed(labels, 5),
        )
        fixes = [
            table.problems.fix(
                title, {("sheets", body.sheet.key, "rows", label): counts for label in labels}
            )
            for title, counts in ((tr("No, leave it out"), False), (tr("Yes, count it"), True))
        ]
        table.problems.warn("hidden_rows", message, "", *fixes * (len(labels) <= _MOST_ROWS_SAID))


def tell_of_far_cells(sheet: Sheet, problems: Problems) -> None:
    far = sheet.far_cells
    if far.strays:
        message = tr(
            "{file} has cells far from its table, which are not read: {cells}.",
            file=sheet.label,
            cells=listed(f"{address} ({text[:40]})" for address, text in far.strays.items()),
        )
        problems.warn("stray_cells", message, tr("Delete them, or move them into the table."))
    if far.are_renumbered:
        message = tr(
            "{file} has vast blank stretches. Beyond them, rows and columns are numbered as if "
            "they were closed.",
            file=sheet.label,
        )
        problems.info("stray_cells", message)
