"""A report as a list of blocks, which Word and PDF each set in their own way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from matplotlib.figure import Figure

from engine.core.i18n import joined, listed, msg, tr
from engine.report.tables.table import Table
from engine.report.typesetting.printed_table import MOST_ROWS, PrintedTable, printed_table

TextStyle = Literal["body", "item", "note", "formula"]
_CITATIONS = {"table": msg("Table {number}"), "figure": msg("Figure {number}")}


@dataclass(frozen=True)
class Heading:
    """The numbered title of a chapter (level 1) or of a section (level 2)."""

    level: int
    text: str
    on_new_page: bool = False


@dataclass(frozen=True)
class Text:
    """One paragraph."""

    text: str
    style: TextStyle = "body"


@dataclass(frozen=True)
class Picture:
    """A map or a chart, which is not drawn until `draw` is called."""

    caption: str
    file: str  # within the results folder
    draw: Callable[[], Figure]


Block = Heading | Text | PrintedTable | Picture


class Report:
    """Collects a report's blocks, and numbers its chapters, sections, tables and figures.

    A heading is held back until something is added under it, so an empty chapter never appears.
    """

    def __init__(self, title: str, subtitle: str, cover_lines: list[str]) -> None:
        self.title = title
        self.subtitle = subtitle
        self.cover_lines = cover_lines
        self.blocks: list[Block] = []
        self._pending_chapter: Heading | None = None
        self._pending_section: Heading | None = None
        self._chapter_number = 0
        self._section_number = 0
        self._counts = {"table": 0, "figure": 0}  # in the current chapter
        # The current section's table and figure numbers, and the index of the first such block.
        self._to_cite: dict[str, list[str]] = {}
        self._citation_index = 0

    def chapter(self, title: str, on_new_page: bool = False) -> None:
        self.finish_section()
        self._pending_chapter = Heading(1, title, on_new_page)
        self._pending_section = None

    def section(self, title: str) -> None:
        self.finish_section()
        self._pending_section = Heading(2, title)

    def paragraph(self, *sentences: str, style: TextStyle = "body") -> None:
        """Adds the sentences as one paragraph, unless all are empty."""
        if text := joined(*sentences):
            self._add_pending_headings()
            self.blocks.append(Text(text, style))

    def numbered_list(self, items: list[str]) -> None:
        """Adds a numbered paragraph for each item that is not empty."""
        for number, text in enumerate(filter(None, items), 1):
            self.paragraph(tr("({number}) {text}", number=number, text=text), style="item")

    def table(self, table: Table, title: str = "") -> None:
        """Adds the table and its note, unless it is empty. `title` replaces the table's own."""
        if table.is_empty:
            return
        number = self._next_number("table")
        caption = tr("Table {number}  {title}", number=number, title=title or table.title)
        self.blocks.append(printed_table(table, caption))
        notes = [table.note] if table.note else []
        if len(table.rows) > MOST_ROWS:
            notes.append(
                tr(
                    "The first {shown} of {count} rows; tables.xlsx has them all.",
                    shown=MOST_ROWS,
                    count=len(table.rows),
                )
            )
        if notes:
            self.paragraph(tr("Note: {text}", text=joined(*notes)), style="note")

    def figure(self, title: str, draw: Callable[[], Figure]) -> None:
        number = self._next_number("figure")
        caption = tr("Figure {number}  {title}", number=number, title=title)
        self.blocks.append(Picture(caption, f"figures/{number}.png", draw))

    def finish_section(self) -> None:
        """Puts a sentence that cites the section's tables and figures before the first of them."""
        if not self._to_cite:
            return
        places = []
        for kind, numbers in self._to_cite.items():
            names = [tr(_CITATIONS[kind], number=number) for number in numbers]
            if len(names) < 3:
                places += names
            else:
                places.append(tr("{first} to {last}", first=names[0], last=names[-1]))
        sentence = tr("See {places}.", places=listed(places))
        previous = self.blocks[self._citation_index - 1]
        if isinstance(previous, Text) and previous.style == "body":
            self.blocks[self._citation_index - 1] = Text(joined(previous.text, sentence))
        else:
            self.blocks.insert(self._citation_index, Text(sentence))
        self._to_cite = {}

    def _add_pending_headings(self) -> None:
        if chapter := self._pending_chapter:
            self._chapter_number += 1
            self._section_number = 0
            self._counts = {"table": 0, "figure": 0}
            text = f"{self._chapter_number}　{chapter.text}"
            self.blocks.append(Heading(1, text, chapter.on_new_page))
        if section := self._pending_section:
            self._section_number += 1
            text = f"{self._chapter_number}.{self._section_number}　{section.text}"
            self.blocks.append(Heading(2, text))
        self._pending_chapter = self._pending_section = None

    def _next_number(self, kind: str) -> str:
        """The number of the table or figure about to be added, such as 5-2, noted for citing."""
        self._add_pending_headings()
        self._counts[kind] += 1
        number = f"{self._chapter_number}-{self._counts[kind]}"
        if not self._to_cite:
            self._citation_index = len(self.blocks)
        self._to_cite.setdefault(kind, []).append(number)
        return number
