"""Sizes and spacings in points. Word and PDF share them, so that their pages break alike."""

from dataclasses import dataclass

TEXT_WIDTH_CM = 16.0
MARGIN_CM = 2.5
CELL_PADDING = 5.0
LONG_TABLE_ROWS = 16  # a shorter table is kept on one page


@dataclass(frozen=True)
class Look:
    size: float
    leading: float
    align: str = "left"
    before: float = 0
    after: float = 0
    indent: float = 0
    is_heading: bool = False


# By the name of the style in Word.
LOOKS = {
    "Body Text": Look(12, 22, "justify", 0, 0, 24),
    "Title": Look(26, 38, "centre", 150, 14, is_heading=True),
    "Subtitle": Look(20, 30, "centre", 0, 230, is_heading=True),
    "Cover": Look(14, 32, "centre"),
    "Contents Title": Look(16, 24, "centre", 0, 14, is_heading=True),
    "toc 1": Look(12, 18, before=4, is_heading=True),
    "toc 2": Look(12, 18, indent=24),
    "Heading 1": Look(16, 24, "left", 18, 8, is_heading=True),
    "Heading 2": Look(14, 22, "left", 10, 4, is_heading=True),
    "Caption": Look(10.5, 16, "centre", 8, 5, is_heading=True),
    "Formula": Look(10.5, 20, "centre"),
    "Note": Look(9, 14, "left", 2, 4),
    "Cell": Look(9, 12, "left", 2, 2),
    "Footer": Look(9, 12, "centre"),
}
TEXT_STYLES = {"body": "Body Text", "item": "Body Text", "note": "Note", "formula": "Formula"}
GAP = 8.0  # above a figure, and between a table and the text after it
