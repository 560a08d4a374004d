"""Sizes and spacings, in points unless named otherwise. Word and PDF share them, to break alike."""

from dataclasses import dataclass
from typing import Literal

TEXT_WIDTH_CM = 16.0
MARGIN_CM = 2.5
CELL_PADDING = 5.0
GAP = 8.0  # above a figure, and between a table and the text after it
LONG_TABLE_ROWS = 16  # a shorter table is kept on one page


@dataclass(frozen=True)
class ParagraphFormat:
    """How one kind of paragraph is set."""

    size: float
    leading: float  # from one line to the next
    align: Literal["left", "centre", "justify"] = "left"
    before: float = 0
    after: float = 0
    indent: float = 0  # of the first line
    is_heading: bool = False  # Word sets these in 黑体, and the others in 宋体


# By the name of the style in Word.
FORMATS = {
    "Body Text": ParagraphFormat(12, 22, "justify", indent=24),
    "Title": ParagraphFormat(26, 38, "centre", before=150, after=14, is_heading=True),
    "Subtitle": ParagraphFormat(20, 30, "centre", after=230, is_heading=True),
    "Cover": ParagraphFormat(14, 32, "centre"),
    "Contents Title": ParagraphFormat(16, 24, "centre", after=14, is_heading=True),
    "toc 1": ParagraphFormat(12, 18, before=4, is_heading=True),
    "toc 2": ParagraphFormat(12, 18, indent=24),
    "Heading 1": ParagraphFormat(16, 24, before=18, after=8, is_heading=True),
    "Heading 2": ParagraphFormat(14, 22, before=10, after=4, is_heading=True),
    "Caption": ParagraphFormat(10.5, 16, "centre", before=8, after=5, is_heading=True),
    "Formula": ParagraphFormat(10.5, 20, "centre"),
    "Note": ParagraphFormat(9, 14, before=2, after=4),
    "Cell": ParagraphFormat(9, 12, before=2, after=2),
    "Footer": ParagraphFormat(9, 12, "centre"),
}
# The format of each style of `Text`.
TEXT_STYLES = {"body": "Body Text", "item": "Body Text", "note": "Note", "formula": "Formula"}
