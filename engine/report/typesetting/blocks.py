"""A report as a list of blocks, which Word and PDF each set in their own way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from engine.core.i18n import joined, listed, msg, tr
from engine.report.tables.table import Table
from engine.report.typesetting.printed_table import MOST_ROWS, Grid, printed


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    on_new_page: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    style: str = "body"  # body, item, note or formula


@dataclass(frozen=True)
class Picture:
    caption: str
    file: str  # within the results folder
    draw: Callable[[], Any]


Block = Heading | Text | Grid | Picture


@dataclass
class Report:
    """Numbers chapters, tables and figures. A heading with nothing under it never appears."""

    title: str
    subtitle: str
    cover_lines: list[str]
    blocks: list[Block] = field(default_factory=list)
    _waiting: list[tuple[int, str]] = field(default_factory=list)
    _numbers: dict[str, int] = field(
        default_factory=lambda: dict.fromkeys(("chapter", "section", "table", "figure"), 0)
    )

    _cited: dict[str, list[str]] = field(default_factory=dict)  # in the current section, by kind
    _citing: int = 0  # where the sentence that points to them goes
    _on_new_page: bool = False

    def chapter(self, title: str, on_new_page: bool = False) -> None:
        self.finish_section()
        self._waiting, self._on_new_page = [(1, title)], on_new_page

    def finish_section(self) -> None:
        """Points the section's text to its tables and figures."""
        words = {"table": msg("Table {number}"), "figure": msg("Figure {number}")}
        spans = []
        for kind, numbers in self._cited.items():
            names = [tr(words[kind], number=number) for number in numbers]
            spans += (
                names
                if len(names) < 3
                else [tr("{first} to {last}", first=names[0], last=names[-1])]
            )
        if spans:
            sentence, before = (
                tr("See {places}.", places=listed(spans)),
                self.blocks[self._citing - 1],
            )
            if isinstance(before, Text) and before.style == "body":
                self.blocks[self._citing - 1] = Text(joined(before.text, sentence))
            else:
                self.blocks.insert(self._citing, Text(sentence))
        self._cited = {}

    def section(self, title: str) -> None:
        self.finish_section()
        self._waiting = [*(heading for heading in self._waiting if heading[0] == 1), (2, title)]

    def _begin(self) -> None:
        numbers = self._numbers
        for level, title in self._waiting:
            if level == 1:
                numbers.update(chapter=numbers["chapter"] + 1, section=0, table=0, figure=0)
            else:
                numbers["section"] += 1
            number = f"{numbers['chapter']}" + (f".{numbers['section']}" if level == 2 else "")
            self.blocks.append(
                Heading(level, f"{number}　{title}", level == 1 and self._on_new_page)
            )
        self._waiting = []

    def _next(self, kind: str) -> str:
        self._begin()
        self._numbers[kind] += 1
        number = f"{self._numbers['chapter']}-{self._numbers[kind]}"
        self._citing = self._citing if self._cited else len(self.blocks)
        self._cited.setdefault(kind, []).append(number)
        return number

    def say(self, *sentences: str, style: str = "body") -> None:
        if text := joined(*sentences):
            self._begin()
            self.blocks.append(Text(text, style))

    def items(self, texts: list[str]) -> None:
        for number, text in enumerate(filter(None, texts), 1):
            self.say(tr("({number}) {text}", number=number, text=text), style="item")

    def table(self, table: Table, title: str = "") -> None:
        if not table.rows or len(table.columns) < 2:
            return
        caption = tr(
            "Table {number}  {title}", number=self._next("table"), title=title or table.title
        )
        self.blocks.append(printed(table, caption))
        cut = (
            tr(
                "The first {shown} of {count} rows; tables.xlsx has them all.",
                shown=MOST_ROWS,
                count=len(table.rows),
            )
            if len(table.rows) > MOST_ROWS
            else ""
        )
        if table.note or cut:
            self.say(
                tr("Note: {text}", text=table.note or cut), cut if table.note else "", style="note"
            )

    def figure(self, title: str, draw: Callable[[], Any]) -> None:
        number = self._next("figure")
        self.blocks.append(
            Picture(
                tr("Figure {number}  {title}", number=number, title=title),
                f"figures/{number}.png",
                draw,
            )
        )
