"""Text whose columns are lined up with spaces, so that a blank cell shows only by its place."""

import re
import unicodedata
from collections import Counter

_WIDEST_LINE = 1000
_FIGURE = re.compile(r"(?<!\S)[\d.]+日?(?!\S)")


def in_fixed_columns(text: str) -> list[list[str]] | None:
    """The rows, if some have blank cells between filled ones; else None, and spaces part the cells."""
    lines = text.expandtabs().replace("\u3000", "  ").split("\n")
    counts = Counter(len(line.split()) for line in lines[:5000] if _FIGURE.search(line))
    if len(counts) < 2 or max(map(len, lines)) > _WIDEST_LINE:
        return None
    spans = [_spans(line) for line in lines]
    columns = max(spans, key=len)
    full = [own for own in spans if len(own) == len(columns)]
    lined_up = sum(
        [_column_of(span, columns) for span in own] == list(range(len(own))) for own in full
    )
    if lined_up < 0.8 * len(full) or not any("  " in line.strip() for line in lines):
        return None
    rows, has_blank = [], False
    for line, own in zip(lines, spans, strict=True):
        places = [_column_of(span, columns) for span in own]
        if None in places or len(set(places)) < len(places) or not _FIGURE.search(line):
            rows.append(line.split())
            continue
        cells = dict(zip(places, line.split(), strict=True))
        rows.append([cells.get(n, "") for n in range(len(columns))])
        has_blank |= places != list(range(len(places)))
    return rows if has_blank else None


def _spans(line: str) -> list[tuple[int, int]]:
    """Where each word begins and ends on the screen. A Chinese character takes two places."""
    if not line.isascii():
        line = "".join("xx" if unicodedata.east_asian_width(c) in "WF" else c for c in line)
    return [word.span() for word in re.finditer(r"\S+", line)]


def _column_of(span: tuple[int, int], columns: list[tuple[int, int]]) -> int | None:
    """The one column that the word stands under, if there is just one."""
    under = [n for n, (start, end) in enumerate(columns) if start < span[1] and span[0] < end]
    return under[0] if len(under) == 1 else None
