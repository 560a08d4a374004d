"""Sets a report as a PDF, with no office suite."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from PIL import Image
from reportlab import platypus as flow
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import cm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus.tableofcontents import TableOfContents

from engine.core.assets import FONT
from engine.core.i18n import language, tr
from engine.report.text.richtext import markup
from engine.report.typesetting.blocks import Block, Heading, Picture, Report, Text
from engine.report.typesetting.page_style import (
    CELL_PADDING,
    GAP,
    LONG_TABLE_ROWS,
    LOOKS,
    MARGIN_CM,
    TEXT_STYLES,
    TEXT_WIDTH_CM,
)
from engine.report.typesetting.printed_table import Grid

_WIDTH, _MARGIN = TEXT_WIDTH_CM * cm, MARGIN_CM * cm
_FONT = "Body"
_UNBREAKABLE = re.compile(r"\n|[（“]*(?:[\d.,]+ [万亿]?)?(?:[!-~·²³°–−]+|.)[，。、；：）”]* *")


@cache
def _register_font() -> None:
    pdfmetrics.registerFont(TTFont(_FONT, str(FONT)))


def _style(name: str, **changes: Any) -> Any:
    look = LOOKS[name]
    looks = {
        "fontName": _FONT,
        "fontSize": look.size,
        "leading": look.leading,
        "alignment": TA_CENTER if look.align == "centre" else TA_LEFT,
        "spaceBefore": look.before,
        "spaceAfter": look.after,
        "firstLineIndent": look.indent,
        "wordWrap": None if language() == "en" else "CJK",
    }
    return ParagraphStyle(name, **(looks | changes))


def _paragraph(text: str, style: Any, is_formula: bool = False) -> Any:
    text = text.replace("\u3000", "\u00a0" * 4)  # a wide space would shrink to a narrow one
    return flow.Paragraph(markup(text, is_formula).replace("\n", "<br/>"), style)


def _in_lines(text: str, style: Any, width: float) -> Any:
    """reportlab would start a line with 。, end one with （, or cut a number in two."""
    lines: list[str] = []
    room = 0.0
    for word in _UNBREAKABLE.findall(text):
        needed = pdfmetrics.stringWidth(word, _FONT, style.fontSize)
        if not lines or (needed > room and word != "\n" and lines[-1]):
            room = width - (0 if lines else style.firstLineIndent) - 1
            lines.append("")
        lines[-1] += word
        room = width - 1 if word == "\n" else room - needed
    return _paragraph("\n".join(lines), style)


class _Pages(flow.BaseDocTemplate):  # type: ignore[misc]
    """Numbers pages from the first chapter, and notes where each heading falls."""

    def beforeDocument(self) -> None:
        self.front_pages: int | None = None
        self.heading_pages: list[int] = []

    def afterFlowable(self, flowable: Any) -> None:
        heading = getattr(flowable, "heading", None)
        if heading:
            self.front_pages = self.page - 1 if self.front_pages is None else self.front_pages
            self.heading_pages.append(self.page - self.front_pages)
            key = f"heading{len(self.heading_pages)}"
            self.canv.bookmarkPage(key)
            self.canv.addOutlineEntry(heading.text, key, heading.level - 1)
            self.notify(
                "TOCEntry", (heading.level - 1, markup(heading.text), self.heading_pages[-1], key)
            )

    def afterPage(self) -> None:
        if self.front_pages is not None:
            self.canv.setFont(_FONT, 9)
            self.canv.drawCentredString(A4[0] / 2, 1.5 * cm, str(self.page - self.front_pages))


def _table(grid: Grid) -> list[Any]:
    styles = [
        _style("Cell", alignment=TA_RIGHT if is_number else TA_LEFT) for is_number in grid.numeric
    ]
    cells = [
        [_paragraph(text, style) for text, style in zip(row, styles, strict=True)]
        for row in [grid.header, *grid.rows]
    ]
    rules = [
        ("LINEABOVE", (0, 0), (-1, 0), 1.2, "black"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 1.2, "black"),
        ("TOPPADDING", (0, 0), (-1, -1), LOOKS["Cell"].before),
        ("BOTTOMPADDING", (0, 0), (-1, -1), LOOKS["Cell"].after),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (-1, -1), CELL_PADDING),
        ("RIGHTPADDING", (0, 0), (-1, -1), CELL_PADDING),
    ]
    table = flow.Table(
        cells,
        [_WIDTH * share for share in grid.shares_of_width()],
        style=rules,
        repeatRows=1,
        spaceAfter=GAP / 2,
    )
    caption = _paragraph(grid.caption, _style("Caption"))
    return [caption, table]


def _as_jpeg(png: Path) -> tuple[str, tuple[int, int]]:
    """A JPEG goes into the PDF as it is; any other picture is encoded again on each layout pass."""
    with Image.open(png) as picture:
        picture.convert("RGB").save(png.with_suffix(".jpg"), quality=92, subsampling=0)
        return str(png.with_suffix(".jpg")), picture.size


def _picture(picture: Picture, folder: Path) -> list[Any]:
    file, (width, height) = _as_jpeg(folder / picture.file)
    caption = _paragraph(picture.caption, _style("Caption"))
    return [flow.Spacer(0, GAP), flow.Image(file, _WIDTH, _WIDTH * height / width), caption]


def _flowables(block: Block, folder: Path) -> list[Any]:
    if isinstance(block, Heading):
        paragraph = _paragraph(block.text, _style(f"Heading {block.level}"))
        paragraph.heading = block
        return [paragraph]
    if isinstance(block, Text):
        style = _style(TEXT_STYLES[block.style])
        return [
            _paragraph(block.text, style, is_formula=True)
            if block.style == "formula"
            else _in_lines(block.text, style, _WIDTH)
        ]
    return _table(block) if isinstance(block, Grid) else _picture(block, folder)


def _story(report: Report, folder: Path) -> list[Any]:
    # Its rows add padding of their own, so the lines are set closer than Word's.
    levels = [_style(f"toc {level}", spaceBefore=0, leading=13) for level in (1, 2)]
    contents = TableOfContents(dotsMinLevel=0, levelStyles=levels)
    story = [
        flow.Spacer(0, LOOKS["Title"].before),
        _paragraph(report.title, _style("Title", spaceBefore=0)),
        _paragraph(report.subtitle, _style("Subtitle")),
        *(_paragraph(line, _style("Cover")) for line in report.cover_lines),
        flow.PageBreak(),
        _paragraph(tr("Contents"), _style("Contents Title")),
        contents,
        flow.PageBreak(),
    ]
    headings: list[Any] = []  # stay on the page of what follows them
    for block in report.blocks:
        parts = _flowables(block, folder)
        if isinstance(block, Heading):
            story += [flow.PageBreak()] * block.on_new_page
            headings += parts
        elif isinstance(block, Grid) and len(block.rows) > LONG_TABLE_ROWS:
            story += [flow.CondPageBreak((5 if headings else 3) * cm), *headings, *parts]
            headings = []
        elif isinstance(block, Text) and not headings:
            story += parts
        else:
            story.append(flow.KeepTogether([*headings, *parts]))
            headings = []
    return story


def write_pdf(path: Path, report: Report, folder: Path) -> list[int]:
    """Returns the page of each heading."""
    _register_font()
    frame = flow.Frame(_MARGIN, _MARGIN, _WIDTH, A4[1] - 2 * _MARGIN, 0, 0, 0, 0)
    pages = _Pages(
        str(path),
        pagesize=A4,
        pageTemplates=[flow.PageTemplate(frames=[frame])],
        title=report.title,
        author="",
        initialFontName=_FONT,
    )
    pages.multiBuild(_story(report, folder))
    return pages.heading_pages
