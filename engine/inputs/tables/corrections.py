"""Stops for a remark or a note that corrects a figure or its unit, since that cannot be acted on."""

import re

from engine.core.i18n import tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.table import Table

_UNITS = "[百千万]?(?:亩|公顷|hm2|km2|平方公里|[头只羽人]|cm|厘米|英寸|0\\.1mm|g/kg|mg/kg|%)"
_CORRECTS = re.compile(
    r"更正|勘误|应[为是]|有误|错[误填录]|误[填录写]|改为|实为|此值|该值|作废|待核"
)
_GIVES_A_UNIT = re.compile(rf"单位.{{0,2}}{_UNITS}|[按以]{_UNITS}(?:填|计|统|为)")
_MOST_ROWS = 5000


def confirm_corrections(table: Table, row_names: list[str]) -> None:
    """A note that names no row may give a unit for a whole column, and that is understood."""
    body = table.body
    remarks = [
        cell
        for position in table.unused()
        for cell in body.column(position)[:_MOST_ROWS]
        if isinstance(cell, str) and _says_otherwise(comparable_text(cell))
    ]
    for note in re.split("[。; ]", body.notes):
        names_a_row = any(name and name in note for name in row_names[:_MOST_ROWS])
        if _CORRECTS.search(note) or (names_a_row and _GIVES_A_UNIT.search(note)):
            remarks.append(note)
    for remark in list(dict.fromkeys(remarks))[:3]:
        message = tr(
            "{file} has the remark “{remark}”. The figures are read as they stand.",
            file=table.file,
            remark=remark,
        )
        mend = tr("If it changes a figure, correct that in the file. Otherwise confirm.")
        table.reading.ask(
            "unread_note", remark, message, {"as written": tr("Right as written")}, mend
        )


def _says_otherwise(text: str) -> bool:
    return bool(_CORRECTS.search(text) or _GIVES_A_UNIT.search(text))
