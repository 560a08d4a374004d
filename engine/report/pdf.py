"""Sets a report as a PDF, with no office suite."""

from functools import cache
from pathlib import Path
from typing import Any

from reportlab import platypus as flow
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import cm
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus.tableofcontents import TableOfContents

from engine.core.assets import FONT
from engine.core.i18n import language, tr
from engine.report.blocks import Block, Grid, Heading, Picture, Report, Text
from engine.report.richtext import markup

_WIDTH = 16 * cm
_FONT = "Body"


@cache
def _register_font() -> None:
    pdfmetrics.registerFont(TTFont(_FONT, str(FONT)))


def _style(size: float, leading: float = 1.5, **looks: Any) -> Any:
    return ParagraphStyle(
        "",
        fontName=_FONT,
        fontSize=size,
        leading=size * leading,
        wordWrap=None if language() == "en" else "CJK",
        **looks,
    )


def _paragraph(text: str, style: Any, is_formula: bool = False) -> Any:
    return flow.Paragraph(markup(text, is_formula).replace("\n", "<br/>"), style)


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
        _style(8.5, 1.35, alignment=TA_RIGHT if is_number else TA_LEFT)
        for is_number in grid.numeric
    ]
    cells = [
        [_paragraph(text, style) for text, style in zip(row, styles, strict=True)]
        for row in [grid.header, *grid.rows]
    ]
    rules = [
        ("LINEABOVE", (0, 0), (-1, 0), 1.2, "black"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 1.2, "black"),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (-1, -1), 4),
        ("RIGHTPADDING", (0, 0), (-1, -1), 4),
    ]
    table = flow.Table(
        cells,
        [_WIDTH * share for share in grid.shares_of_width()],
        style=rules,
        repeatRows=1,
        spaceAfter=5,
    )
    caption = _paragraph(
        grid.caption, _style(10, alignment=TA_CENTER, spaceBefore=10, spaceAfter=4)
    )
    return [caption, table]


def _picture(picture: Picture, folder: Path) -> list[Any]:
    file = str(folder / picture.file)
    width, height = ImageReader(file).getSize()
    caption = _paragraph(
        picture.caption, _style(10, alignment=TA_CENTER, spaceBefore=3, spaceAfter=8)
    )
    return [flow.Spacer(0, 8), flow.Image(file, _WIDTH, _WIDTH * height / width), caption]


def _flowables(block: Block, folder: Path) -> list[Any]:
    if isinstance(block, Heading):
        paragraph = _paragraph(
            block.text,
            _style(16, spaceBefore=18, spaceAfter=8)
            if block.level == 1
            else _style(13, spaceBefore=10, spaceAfter=5),
        )
        paragraph.heading = block
        return [paragraph]
    if isinstance(block, Text):
        styles = {
            "note": _style(8.5, spaceAfter=8),
            "formula": _style(10, 1.7, alignment=TA_CENTER, spaceAfter=3),
        }
        return [
            _paragraph(
                block.text,
                styles.get(block.style) or _style(11, 1.75, firstLineIndent=22, spaceAfter=3),
                block.style == "formula",
            )
        ]
    return _table(block) if isinstance(block, Grid) else _picture(block, folder)


def _story(report: Report, folder: Path) -> list[Any]:
    contents = TableOfContents(
        dotsMinLevel=0, levelStyles=[_style(11.5, spaceBefore=4), _style(10.5, leftIndent=22)]
    )
    story = [
        flow.Spacer(0, 5 * cm),
        _paragraph(report.title, _style(26, alignment=TA_CENTER, spaceAfter=12)),
        _paragraph(report.subtitle, _style(20, alignment=TA_CENTER, spaceAfter=8 * cm)),
        *(_paragraph(line, _style(13, 2.2, alignment=TA_CENTER)) for line in report.cover_lines),
        flow.PageBreak(),
        _paragraph(tr("Contents"), _style(16, alignment=TA_CENTER, spaceAfter=10)),
        contents,
        flow.PageBreak(),
    ]
    headings: list[Any] = []  # stay on the page of what follows them
    for block in report.blocks:
        parts = _flowables(block, folder)
        if isinstance(block, Heading):
            headings += parts
        elif isinstance(block, Grid) and len(block.rows) > 16:
            story += [flow.CondPageBreak(6 * cm), *headings, *parts]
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
    frame = flow.Frame(2.5 * cm, 2.5 * cm, _WIDTH, A4[1] - 5 * cm, 0, 0, 0, 0)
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
