"""Gives each column the words that its neighbours' headers hold for it."""

import re
from dataclasses import replace
from itertools import pairwise

from engine.inputs.tables.layout.headers import Header

_ANIMAL = re.compile("生?猪|家?禽|[牛羊]")
_ONLY_A_COUNT = re.compile(r"(年末|当年|全年)?[存出]栏(数量?|量)?")
_ADOPTED = re.compile("(本次|最终|推荐|建议)?(采用|修正|调整)[值后]?|推荐值|建议值")
_KINDS_OF_CROPLAND = {"田": "水田", "地": "旱地", "土": "旱地"}
_PLANNED = re.compile("(任务|计划|目标)数?")
_ACHIEVED = re.compile("(实际)?完成数?|实际|实绩")


def spread_group_names(rows: list[list[str]], has_merges: bool) -> None:
    """Repeats a group's name over its columns: unmerged, it stands only above one of them."""
    for row, below in pairwise(rows):
        if not _spread_over_repeats(row, below) and not has_merges:
            for column in range(1, len(row)):
                if not row[column] and below[column] and below[column - 1]:
                    row[column] = row[column - 1]


def _spread_over_repeats(row: list[str], below: list[str]) -> bool:
    """Where the lower names recur (猪 牛 羊 猪 牛 羊), each round is a group, wherever its name stands."""
    first = next((text for text in below if text and below.count(text) > 1), "")
    starts = [n for n, text in enumerate(below) if text and text == first]
    size = starts[1] - starts[0] if starts else 0
    groups = [range(start, start + size) for start in starts]
    if size < 2:
        return False
    if any(below[each.start : each.stop] != below[starts[0] : starts[1]] for each in groups):
        if row[starts[0]] or below[starts[0] - 1]:
            return False
        # The rounds differ (猪 牛 羊 猪 牛 禽), and the first name is typed over the middle of its own.
        end = next((n for n in groups[-1] if n == len(below) or not below[n]), groups[-1].stop)
        groups = [range(*ends) for ends in pairwise([*starts, end])]
    names = [{row[n] for n in group} - {""} for group in groups]
    if any(len(each) != 1 for each in names):
        return False
    for group, (name,) in zip(groups, names, strict=True):
        row[group.start : group.stop] = [name] * len(group)
    return True


def with_implied_words(headers: list[Header]) -> list[Header]:
    """出栏 after 猪存栏 is of pigs, as is 实际完成 after 猪出栏任务; a 其中 has its whole's unit."""
    completed = headers[:1]
    for header in headers[1:]:
        before = completed[-1]
        own, earlier = "".join(header.words), "".join(before.labels[:1])
        labels, words = header.labels, header.words
        if _ONLY_A_COUNT.fullmatch(own) and (animal := _ANIMAL.search(earlier)):
            labels = (animal[0] + own, *labels)
        elif _ACHIEVED.fullmatch(own) and _PLANNED.search(earlier):
            labels = (_PLANNED.sub("", earlier), *labels)
        elif own in _KINDS_OF_CROPLAND and re.search("耕地|水田|旱地", earlier):
            labels = (_KINDS_OF_CROPLAND[own], *labels)
        elif _ADOPTED.fullmatch(own) and before.words:
            words = (before.words[0].removesuffix("值") + "值" + own,)
        is_part = header.is_part or (bool(before.unit_of_whole) and not before.unit)
        unit_of_whole = (before.unit or before.unit_of_whole) if is_part else ""
        completed.append(replace(header, labels=labels, words=words, unit_of_whole=unit_of_whole))
    return completed
