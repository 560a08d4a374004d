"""Notes and remarks, which cannot be acted on. None that may bear on the figures passes unseen.

One that changes a figure or a unit stops the run until it is confirmed. Any other gets a warning,
unless all its words are known to change nothing.
"""

import re
from collections.abc import Sequence

from engine.core.i18n import listed, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.column_units import is_named_in
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.layout.heading import units_in
from engine.inputs.tables.looks import unseen_looks, warn_of_hidden_rows
from engine.inputs.tables.table import Table
from engine.inputs.text.units import conversion

_UNITS = "[百千万]?(?:亩|公顷|hm2|km2|平方公里|[头只羽人]|cm|厘米|英寸|0\\.1mm|g/kg|mg/kg|%)"
_CHANGES_A_FIGURE = re.compile(
    r"更正|勘误|应[为是]|有误|错[误填录]|误[填录写]|改为|实为|(核[实定准]|[调修][整正订])后?[为是]|此值|该值|作废|待核"
    r"|乘以?\d|除以\d|[扩放缩][大小]了?\d|以[百千万]+计|[两二三]年(之和|合计|累计)|另有\D*\d|未[计列]入"
    r"|(?<![\d.])0(值)?(表示|代表|为)(未|缺|无[数资记])|[栏列]实?为|值取\d|合[\d.]+市?亩|按每"
)
_GIVES_A_UNIT = re.compile(rf"(?:单位.{{0,2}}?|[按以](?={_UNITS}[填计统为]))({_UNITS})")
# A unit on its own, and not as part of a figure or of a word such as 人口.
_BARE_UNIT = re.compile(
    r"(?<![\d.百千万/每])((?:[百千万]+[亩头只羽人匹]|[百千万]*公顷|平方(?:公里|千?米)|[hk]m2|厘米|英寸|0\.1mm|m?g/kg)"
    r"|(?<=[按以为是用])(?:[亩头只羽人](?![口员均数])|cm|%))(?!/)"
)
_OF_ONE_ROW = re.compile("p2o5|五氧化二磷|为百分|[大老]亩|习惯亩|[系为]户数")
_REMARKS = re.compile(".{0,2}(备注|附注|说明|注)|(remark|note|comment)s?|")
_OF_ITS_MAKING = re.compile(
    r"来源|来自|[摘引取源]自|提供|整[理编]|填[表报]([人员]|单位|时间|机关|部门|:)|制表|审核|负责|联系|电话|盖章|日期|四舍五入|[舍取]舍|保留.{0,3}小数"
    r"|下同|续表|单位|p2o5|五氧化二磷|国际制|美国?制|卡庆斯基|[测定]{2}|[^\d]表示(缺|无|微|雪|未)"
)
_PLAIN_WORDS = re.compile(
    r"[附备]?注|说明|本表|表[中内]|数[据量值字]?|资料|统计局?|年[报鉴末底内度]|[全当]年|[存出]栏|常住|农村|乡村"
    r"|截[至止]|初步|[估预]计|调查|普查|口径|实测|观测|[均为系是按和及与的各年月日以计其中]"
)
_MOST_ROWS = 5000
_MOST_ASKED = 3


def notes_of(body: Body) -> list[str]:
    return [note for note in re.split("[。; ]", re.sub("单位: ", "单位:", body.notes)) if note]


def units_said(text: str) -> list[str]:
    """The units that a note or a remark names on their own."""
    return list(
        dict.fromkeys([*_BARE_UNIT.findall(text), *_GIVES_A_UNIT.findall(text), *units_in(text)])
    )


def heed_notes(table: Table, row_names: list[str]) -> None:
    """Call this once the table's columns and rows are settled."""
    body, names = table.body, [name for name in row_names[:_MOST_ROWS] if name]
    notes = notes_of(body)
    in_cells = {
        comparable_text(cell): position
        for position in table.unused()
        for cell in dict.fromkeys(body.column(position)[:_MOST_ROWS])
        if isinstance(cell, str)
    }
    remarks = [
        text for text in in_cells if _says_otherwise(text) or _gives_an_unheeded_unit(text, table)
    ]
    remarks += unseen_looks(body)
    remarks += [name for name in names if _is_other_unit(units_in(comparable_text(name)), table)]
    remarks += [note for note in notes if _changes_a_figure(note, names, table)]
    for remark in list(dict.fromkeys(remarks))[:_MOST_ASKED]:
        _confirm(remark, table)
    own_notes = " ".join(block.notes for block in body.blocks)
    unread = [note for note in notes if note in own_notes or _names_a_part(note, names, table)]
    unread += [
        text for text, n in in_cells.items() if _REMARKS.fullmatch("".join(body.headers[n].words))
    ]
    _warn_of(unread, table)
    warn_of_hidden_rows(table)


def _says_otherwise(text: str) -> bool:
    return bool(
        _CHANGES_A_FIGURE.search(text) or _GIVES_A_UNIT.search(text) or _OF_ONE_ROW.search(text)
    )


def _changes_a_figure(note: str, row_names: list[str], table: Table) -> bool:
    """A note that names no row may give a unit for a whole column, and that is understood."""
    names_a_row = any(name in note for name in row_names)
    overrules_a_column = "为准" in note and any(
        header.words and header.words[-1] in note for header in table.body.headers
    )
    return (
        bool(_CHANGES_A_FIGURE.search(note))
        or overrules_a_column
        or (names_a_row and bool(_GIVES_A_UNIT.search(note)))
        or (note.startswith("单位") and _is_other_unit(units_in(note), table))
        or any(_gives_an_unheeded_unit(clause, table) for clause in note.split(","))
    )


def _gives_an_unheeded_unit(clause: str, table: Table) -> bool:
    """However it is worded, the columns that it names must have been read in its unit."""
    units = tuple(_BARE_UNIT.findall(clause))
    if not units:
        return False
    named = [
        id_
        for id_ in table.matches
        if table.columns[id_].unit and is_named_in(clause, table.header(id_))
    ]
    return any(_is_other_unit(units, table, [id_]) for id_ in named) or _is_other_unit(units, table)


def _is_other_unit(units: tuple[str, ...], table: Table, among: Sequence[str] = ()) -> bool:
    """Whether one of the units measures what some column does, and no column is in it."""
    in_use = [
        table.units.of(table.columns[id_], table.header(id_))
        for id_ in among or table.matches
        if table.columns[id_].unit
    ]
    by_unit = [{conversion(unit, used) for used in in_use} - {None} for unit in units]
    are_other = [1 not in factors for factors in by_unit if factors]
    return bool(are_other) and (all if among else any)(are_other)


def _header_words(table: Table) -> set[str]:
    return {word for header in table.body.headers for word in header.words if len(word) > 1}


def _names_a_part(note: str, row_names: list[str], table: Table) -> bool:
    return any(name in note for name in (*row_names, *_header_words(table)))


def _confirm(remark: str, table: Table) -> None:
    message = tr(
        "{file} has the remark “{remark}”. The figures are read as they stand.",
        file=table.file,
        remark=remark,
    )
    mend = tr("If it changes a figure, click on that cell and correct it. Then confirm.")
    table.reading.ask("unread_note", remark, message, {"as written": tr("Right as written")}, mend)


def _warn_of(notes: list[str], table: Table) -> None:
    reading = table.reading
    in_headers = set("".join(_header_words(table)))
    unread = [
        note
        for note in notes
        if len(set(re.findall(r"[\u4e00-\u9fff]", _PLAIN_WORDS.sub("", note))) - in_headers) > 1
        and not _OF_ITS_MAKING.search(note)
        and not reading.has_quoted(note)
    ]
    topic = f"notes {' '.join(unread)[:80]}"
    if unread and topic not in reading.options.answers:
        message = tr(
            "{file} has the note “{note}”, which is not acted on.",
            file=table.file,
            note=listed(dict.fromkeys(unread), _MOST_ASKED),
        )
        mend = tr("If it changes what a row or a column means, click on that in the sheet.")
        fix = table.problems.fix(tr("It changes nothing"), {("answers", topic): "read"})
        table.problems.warn("unread_note", message, mend, fix)
