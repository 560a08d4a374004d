"""Picks the row that counts where a soil has several: the topsoil, which is eroded, or the mean."""

import re
from collections import defaultdict

from engine.core.i18n import listed, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.known_columns import SUBSOIL
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text, code_text, filled_down, to_number

_TOPSOIL = re.compile(
    r"d1|1|0(\.0)?([-~—–至].*)?|第?[一1]层|表[层土].*|耕作?层.*|a[a-z1]?1?层?|top(soil)?"
)


def without_subsoil_tables(bodies: list[Body], reading: Reading) -> list[Body]:
    """Leaves out the sheets whose names or titles give a depth below the topsoil."""
    deeper = [each for each in bodies if re.search(SUBSOIL, f"{each.title} {each.sheet.name}")]
    if len(deeper) == len(bodies):
        return bodies
    for body in deeper:
        reading.account.leave_out_table(body, tr("Below the topsoil"))
    return [body for body in bodies if all(body is not each for each in deeper)]


def keep_topsoil(table: Table) -> None:
    """Takes the deeper layers out of the table."""
    if "layer" not in table and "share" not in table:
        return
    table.set_column(table.position("code"), filled_down(table.cells("code")))
    if "layer" not in table:
        return
    codes = list(map(code_text, table.cells("code")))
    layers = [comparable_text(cell_text(cell)) for cell in table.cells("layer")]
    layers_of_code = defaultdict(set)
    for code, layer in zip(codes, layers, strict=True):
        layers_of_code[code].add(layer)
    tops = {layer for layer in set(layers) if _TOPSOIL.fullmatch(layer)}
    is_deeper = [
        layer not in tops and bool(layers_of_code[code] & tops)
        for code, layer in zip(codes, layers, strict=True)
    ]
    if without_top := [
        code for code, own in layers_of_code.items() if tops and own - {""} and not own & tops
    ]:
        message = tr(
            "{file} has no topsoil for {names}; the layer that it has is used.",
            file=table.file,
            names=listed(without_top),
        )
        table.problems.warn("topsoil", message)
    if any(is_deeper):
        table.leave_out(is_deeper, "unused", tr("Below the topsoil"))
        message = tr(
            "{file} has several layers to a soil. Only the topsoil ({layers}) is used.",
            file=table.file,
            layers=listed(sorted(layer.upper() for layer in tops)),
        )
        table.problems.info("topsoil", message)


def keep_means(table: Table) -> None:
    """A survey may give each soil its least, mean and greatest values, in a row each."""
    for position in table.unused():
        cells = list(map(cell_text, table.body.column(position)))
        is_mean = [bool(re.fullmatch("平均[值数]?|均值|mean", cell.lower())) for cell in cells]
        if any(is_mean) and any(
            re.match("最[小大低高]|标准差|min|max", cell.lower()) for cell in cells
        ):
            for id_ in {"code", "name"} & table.matches.keys():
                table.set_column(table.position(id_), filled_down(table.cells(id_)))
            is_other = [bool(cell) and not mean for cell, mean in zip(cells, is_mean, strict=True)]
            table.leave_out(is_other, "unused", tr("Not the mean"))
            return


def read_as_hwsd2(table: Table) -> None:
    """HWSD 2 gives its texture in percent, and writes a negative number where there is no soil."""
    if not any("hwsd2smuid" in header.labels for header in table.body.headers):
        return
    table.units.assume("%")
    for column_id in table.matches:
        if table.columns[column_id].unit is not None:
            cells = ["" if (to_number(cell) or 0) < 0 else cell for cell in table.cells(column_id)]
            table.set_column(table.position(column_id), cells)
