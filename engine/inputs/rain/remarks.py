"""Heeds what titles, notes and remarks say of a table's rain: that it is missing, or not all rain."""

import re

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.false_amounts import ask_if_missing
from engine.inputs.rain.readings import MM, MONTH, YEAR, is_of_something_else
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.table import Table
from engine.inputs.text.values import to_number

_NOT_MEASURED = re.compile("缺测|缺失|缺报|停测|漏测|未测|未观测|故障|离线|中断|损坏|不全|missing")
# Of one row: its year was measured only in part.
_NOT_IN_FULL = re.compile(
    rf"{_NOT_MEASURED.pattern}|[设建撤]站|截[至止]|仅|汛期(站|观测)|^(?!1[-~—至]12)\d\d?[-~—至]\d\d?月份?$"
)
_FULL_COUNTS = {"(观测|资料|实测)月数": 12, "(观测|资料|实测)[天日]数": 28}
_NOT_OBSERVED = re.compile("预[测报估]|设计|模拟|forecast")
_PART_OF_THE_RAIN = re.compile(
    "最大|极值|侵蚀性|有效降[水雨]|净雨|暴雨|[≥>]\\d|[日天]数|设计|预[测报]|[(（](?:斗|格|次|%|％)|汛期站|[典代][型表]年|分配|百分[比率]|距平"
)
_UNTIL = re.compile(
    r"(?:(\d{4})年\D*)?(?:截[至止]到?|统计[至到]|只到|(?<=月)[-~—至]+(?=\d{4}年))(?:(\d{4})年)?(\d\d?)月"
)
_MONTHS = re.compile(r"(?:(\d{4})年)?(\d\d?)(?:月?[-~—至](\d\d?))?月")


def is_all_rain(body: Body, headers: list[str], reading: Reading) -> bool:
    """Asks if the title, the sheet's name or the headers of the rain may mean something else."""
    title = comparable_text(f"{body.title} {body.sheet.name}")
    in_other_headers = " ".join(each.text for each in body.headers if each.text not in headers)
    has_several_subjects = re.search("(降水|雨)量?[和及与、]", title)
    words = [] if has_several_subjects else _PART_OF_THE_RAIN.findall(title)
    words = [word for word in words if word not in in_other_headers and word != "分配"]
    words += _PART_OF_THE_RAIN.findall(" ".join(headers))
    words += re.findall("[典代][型表]年", in_other_headers)
    if is_of_something_else(title) and not re.search("降水|雨", " ".join(headers)):
        words.append(body.title or body.sheet.name)
    if not words:
        return True
    message = tr(
        "{file} says “{words}”. Is it all the rain that was measured?",
        file=body.label,
        words=words[0],
    )
    answers = {"rain": tr("Yes, count it"), "none": tr("No, leave it out")}
    if reading.ask("strange_words", f"rain: {words[0]}", message, answers) == "rain":
        return True
    reading.account.leave_out_table(body, tr("Left out by your answer"))
    return False


def rows_not_measured(table: Table) -> Array:
    """For each row, whether a remark calls it missing, and the user agrees."""
    is_marked = np.zeros(len(table), bool)
    for position, is_doubted in _remarked_rows(table, _NOT_IN_FULL):
        if _is_left_out(table, position, is_doubted):
            is_marked |= is_doubted
    return is_marked


def leave_out_forecasts(table: Table) -> None:
    for position, is_doubted in _remarked_rows(table, _NOT_OBSERVED)[:1]:
        if _is_left_out(table, position, is_doubted):
            table.leave_out(is_doubted.tolist(), "unused", tr("Left out by your answer"))


def _remarked_rows(table: Table, words: re.Pattern[str]) -> list[tuple[int, Array]]:
    """For each unused column with these words in its cells, or over its counts, the rows concerned."""
    found = []
    for position in table.unused():
        cells, header = table.body.column(position), table.body.headers[position].text
        counts_gaps = words is _NOT_IN_FULL and _NOT_MEASURED.search(header)
        full = [count for name, count in _FULL_COUNTS.items() if re.search(name, header)]
        if full and words is _NOT_IN_FULL:
            numbers = table.printed(position)
            least = 365 if np.nanmax(numbers, initial=0) > 31 else full[0]
            found += [(position, numbers < least)] * bool(np.any(numbers < least))
            continue
        if counts_gaps:
            marks = {cell for cell in set(cells) if (to_number(cell) or 0) > 0 or cell == "是"}
        else:
            marks = {cell for cell in set(cells) if isinstance(cell, str) and words.search(cell)}
            marks = {
                cell for cell in marks if not re.search("[无未没非].{0,2}(缺|故障)", str(cell))
            }
        has_figures = not counts_gaps and any(to_number(cell) for cell in cells[:400])
        if marks and (
            not has_figures or re.search("质量|标[志记识]|flag", table.body.headers[position].text)
        ):
            found.append((position, np.array([cell in marks for cell in cells])))
    return found


def _is_left_out(table: Table, position: int, is_doubted: Array) -> bool:
    place = table.places(position, np.flatnonzero(is_doubted).tolist())
    message = tr("{place}: were these rows not measured, or not in full?", place=place)
    topic = f"remarks in {table.body.headers[position].text}"
    return ask_if_missing(table.reading, "rain_incomplete", topic, message)


def without_noted_gaps(
    frame: pd.DataFrame, notes: str, file: str, reading: Reading
) -> pd.DataFrame:
    """Asks about the months that a note calls missing, where the table has figures for them."""
    for note in re.split("[。; ]", notes):
        is_named = pd.Series(False, frame.index)
        for year, first, last in _MONTHS.findall(note) if _NOT_MEASURED.search(note) else ():
            in_year = frame[YEAR] == int(year) if year else True
            is_named |= frame[MONTH].between(int(first), int(last or first)) & in_year
        if until := _UNTIL.search(note):
            year = int(until[1] or until[2] or frame[YEAR].max())
            is_named |= (frame[YEAR] == year) & (frame[MONTH].replace(0, 12) > int(until[3]))
        if frame[MM][is_named].notna().any():
            message = tr(
                "{file} has the note “{note}”. Is that time to be left out?", file=file, note=note
            )
            if ask_if_missing(reading, "rain_incomplete", note, message):
                frame = frame.assign(**{MM: frame[MM].mask(is_named)})
    return frame
