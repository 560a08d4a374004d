"""The header of one column: its name, its remarks and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from engine.core.vocabulary import comparable_text
from engine.inputs.text.units import MULTIPLE, parse_unit
from engine.inputs.text.values import is_dash

_FOOTNOTE = re.compile(r"[①-⒇]|\[注?\d\d?\]|[(（]注\d*[)）]")
_ENGLISH_AFTER = re.compile(
    r"(?:(?<=[\u4e00-\u9fff])|(?<=[\u4e00-\u9fff]\))) ?[A-Z][a-z]{3,}[A-Za-z ]*(\([A-Za-z0-9, ]*\))?$"
)
_BEFORE_ENGLISH = re.compile(r"(?<=[\u4e00-\u9fff][)）]) ?(?=[A-Z][a-z]{2}[A-Za-z ]*$)")
_OWN_YEAR = re.compile(r"^(19|20)\d\d年(?=\D{2})|(?<=\D\D)(19|20)\d\d年$")
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_BEFORE_A_UNIT = re.compile(r"[/_, ]|(?<=[\u4e00-\u9fff])(?=[a-zA-Z%])")
# Under a group's name, these say nothing of what a column holds.
_YEAR_OR_TOTAL = re.compile(
    r"\d{4}年?|合计|小计|总计|总数|数量|绝对[数额]|实际(完成)?|[本当]年|(平?均|采用)值|面积|total"
)


@dataclass(frozen=True)
class Header:
    """The header of one column, put together from all the cells above it."""

    text: str  # as shown to the user, and as named in a mapping by hand
    labels: tuple[str, ...]  # what it may be recognised by, the most exact first
    unit: str
    words: tuple[str, ...] = ()  # each cell's name and remarks, from the top down
    multiple: str = ""  # a 万 that stands in brackets without its unit
    unit_of_whole: str = ""  # of the column before it, of which it is a part

    @property
    def is_part(self) -> bool:
        """Whether 其中 or # marks the column as a part of the column before it."""
        return any(
            comparable_text(part).startswith(("其中", "#")) for part in self.text.split(" / ")
        )


class _HeaderCell(NamedTuple):
    name: str
    remarks: str  # what stands in brackets, apart from the unit
    unit: str
    multiple: str = ""


@lru_cache(maxsize=4096)
def _parse_cell(text: str) -> _HeaderCell:
    """Splits a cell such as 猪(出栏,万头) or area_km2 into its name, its remarks and its unit."""
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", text))
    text = text.translate(str.maketrans("【】[]〔〕", "()()()"))[:200]
    text = re.sub(r"(单位|unit|^求和项) ?:", "", text)
    if (english := _ENGLISH_AFTER.search(text)) and not parse_unit(english[0]):
        has_unit_before = "(" in text[: english.start()]
        text = text[: english.start()] + ("" if has_unit_before else english[1] or "")
    if parse_unit(text) and not re.fullmatch(r"[a-zA-Z]", text):
        return _HeaderCell("", "", _unbracketed(text))
    text = re.sub(rf"(^|/)({MULTIPLE.pattern})$", r"(\2)", text)
    return _with_trailing_unit(text) or _with_brackets(text)


def _with_trailing_unit(text: str) -> _HeaderCell | None:
    """Reads a name that is followed by its unit without brackets, as in 水田/万亩."""
    for cut in _BEFORE_A_UNIT.finditer(text):
        name, tail = text[: cut.start()], text[cut.end() :]
        unit = tail.replace("_", "/") if cut[0] == "_" else tail
        is_lone_letter = len(tail) == 1 and tail.isalpha() and tail.isascii() and tail != "t"
        if not is_lone_letter and parse_unit(unit) and name and "(" not in name:
            return _HeaderCell(_label(name), "", _unbracketed(unit))
    return None


def _unbracketed(unit: str) -> str:
    return re.sub(r"^\(((?:[^()]|\([^()]*\))*)\)$", r"\1", unit.strip())


def _with_brackets(text: str) -> _HeaderCell:
    pieces: list[str] = []
    for inside in _BRACKETS.findall(text):
        pieces += [inside] if parse_unit(inside) else inside.split(",")
    unit = next((piece for piece in pieces if parse_unit(piece)), "")
    multiple = next((piece for piece in pieces if MULTIPLE.fullmatch(piece)), "")
    remarks = "".join(piece for piece in pieces if piece not in (unit, multiple))
    return _HeaderCell(_label(_BRACKETS.sub("", text)), _label(remarks), unit, multiple)


def _label(text: str) -> str:
    """The text as headers are compared: without spaces, punctuation, numbering or 其中."""
    return re.sub(
        r"^(#|其中:?|\d{1,2}[.、](?=\D)|[一二三四五六七八九十]+、)+|[_*:\-]",
        "",
        comparable_text(text),
    )


def header_of(texts: list[str]) -> Header:
    """The header made of the cells above one column, given from the top down."""
    texts = [text for text in dict.fromkeys(texts) if text and not is_dash(text)]
    cells = [_parse_cell(part) for text in texts for part in _BEFORE_ENGLISH.split(text, 1)]
    lowest_unit = next((cell.unit for cell in reversed(cells) if cell.unit), "")
    multiple = next((cell.multiple for cell in reversed(cells) if cell.multiple), "")
    words = tuple(word for cell in cells for word in (cell.name, cell.remarks) if word)
    labels = _labels_of(cells)
    if any(cell.name.isascii() and cell.name[:1].isalpha() for cell in cells):
        # A yearbook repeats each header in English.
        labels = _labels_of([cell for cell in cells if not cell.name.isascii()]) + labels
    labels += tuple(_OWN_YEAR.sub("", label) for label in labels if _OWN_YEAR.search(label))
    return Header(" / ".join(texts), labels, lowest_unit, words, multiple)


def _labels_of(cells: list[_HeaderCell]) -> tuple[str, ...]:
    """All the cells together, then the lowest two, the lowest, and that without its remarks."""
    named = [cell for cell in cells if cell.name or cell.remarks]
    while len(named) > 1 and _YEAR_OR_TOTAL.fullmatch(named[-1].name):
        named.pop()
    if not named:
        return ()
    full = [cell.name + cell.remarks for cell in named]
    labels = ["".join(full), "".join(full[-2:]), full[-1], named[-1].name]
    return tuple(label for label in dict.fromkeys(labels) if label)


def named_by_hand(headers: list[Header], text: str, in_part: bool = False) -> list[int]:
    """The position of the header that the user means by `text`, or of several joined by +.

    The list is empty if any of them is not found, unless `in_part` allows that.
    """
    exact = [
        n
        for n, header in enumerate(headers)
        if comparable_text(header.text) == comparable_text(text)
    ]
    if exact:
        return exact[:1]
    by_label = [n for n, header in enumerate(headers) if _label(text) in header.labels]
    if len(by_label) == 1:
        return by_label
    pieces = re.split("[+＋]", text)
    if len(pieces) == 1:
        return []
    found = [named_by_hand(headers, piece) for piece in pieces if piece.strip()]
    if not (all(found) or in_part):
        return []
    return list(dict.fromkeys(positions[0] for positions in found if positions))
