"""Sets a report as a PDF, with no office suite."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from html import escape

from PIL import Image
from reportlab import platypus, rl_config
from reportlab.lib.enums import TA_CENTER, TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import cm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.platypus import Flowable, Paragraph
from reportlab.platypus.tableofcontents import TableOfContents

from engine.core.assets import FONT
from engine.core.i18n import language, tr
from engine.report.text.fonts import fonts_with, is_rare
from engine.report.text.richtext import as_html, printable
from engine.report.typesetting.blocks import Block, Heading, Picture, Report, Text
from engine.report.typesetting.page_style import (
    CELL_PADDING,
    FORMATS,
    GAP,
    LONG_TABLE_ROWS,
    MARGIN_CM,
    TEXT_STYLES,
    TEXT_WIDTH_CM,
)
from engine.report.typesetting.printed_table import PrintedTable

rl_config.useA85 = 0  # that encoding is pure Python, and slow on pictures

_WIDTH = TEXT_WIDTH_CM * cm
_MARGIN = MARGIN_CM * cm
_FONT = "Body"
# A piece of text within which no line may end.
_UNBREAKABLE = re.compile(
    r"\n|"
    r"[（“]*"  # opening marks
    r"(?:[\d.,]+ [万亿]?)?"  # a number before its unit
    r"(?:[!-~·²³°–−]+|.)"  # a Latin word, or one Chinese character
    r"[，。、；：）”]* *"  # closing marks, and spaces
)


def pdf_bytes(report: Report, pictures: Mapping[str, bytes]) -> tuple[bytes, list[int]]:
    """The PDF, and the page of each heading. `pictures` are PNG files, by their names."""
    data = io.BytesIO()
    _register_font()
    height = A4[1] - 2 * _MARGIN
    frame = platypus.Frame(
        _MARGIN,
        _MARGIN,
        _WIDTH,
        height,
        leftPadding=0,
        bottomPadding=0,
        rightPadding=0,
        topPadding=0,
    )
    document = _NumberedDocument(
        data,
        pagesize=A4,
        pageTemplates=[platypus.PageTemplate(frames=[frame])],
        title=printable(report.title),
        author="",
        initialFontName=_FONT,
    )
    document.multiBuild(_cover_and_contents(report) + _chapters(report, pictures))
    return data.getvalue(), document.heading_pages


@cache
def _register_font() -> None:
    pdfmetrics.registerFont(TTFont(_FONT, str(FONT)))


@cache
def _font_for(character: str) -> str:
    """The shipped font, or else the first of the system's that has it and can be embedded."""
    for file in fonts_with(character) if is_rare(character) else ():
        with suppress(TTFError, OSError):
            if file.stem not in pdfmetrics.getRegisteredFontNames():
                pdfmetrics.registerFont(TTFont(file.stem, str(file)))
            return file.stem
    return _FONT


def _markup(text: str, is_formula: bool = False) -> str:
    return "".join(
        each
        if _font_for(each) == _FONT
        else f'<font name="{escape(_font_for(each))}">{each}</font>'
        for each in as_html(text, is_formula)
    )


class _NumberedDocument(platypus.BaseDocTemplate):  # type: ignore[misc]
    """Numbers pages from the first chapter, and notes where each heading falls.

    reportlab calls these methods as it lays the document out.
    """

    def beforeDocument(self) -> None:
        self.front_pages: int | None = None  # known once the first heading is placed
        self.heading_pages: list[int] = []

    def afterFlowable(self, flowable: Flowable) -> None:
        heading = getattr(flowable, "heading", None)
        if heading is None:
            return
        if self.front_pages is None:
            self.front_pages = self.page - 1
        page = self.page - self.front_pages
        self.heading_pages.append(page)
        bookmark = f"heading{len(self.heading_pages)}"
        self.canv.bookmarkPage(bookmark)
        self.canv.addOutlineEntry(printable(heading.text), bookmark, heading.level - 1)
        self.notify("TOCEntry", (heading.level - 1, _markup(heading.text), page, bookmark))

    def afterPage(self) -> None:
        if self.front_pages is not None:
            self.canv.setFont(_FONT, 9)
            self.canv.drawCentredString(A4[0] / 2, 1.5 * cm, str(self.page - self.front_pages))


def _cover_and_contents(report: Report) -> list[Flowable]:
    # The contents' rows add padding of their own, so the lines are set closer than Word's.
    levels = [_style(f"toc {level}", spaceBefore=0, leading=13) for level in (1, 2)]
    return [
        platypus.Spacer(0, FORMATS["Title"].before),
        _paragraph(report.title, _style("Title", spaceBefore=0)),
        _paragraph(report.subtitle, _style("Subtitle")),
        *(_paragraph(line, _style("Cover")) for line in report.cover_lines),
        platypus.PageBreak(),
        _paragraph(tr("Contents"), _style("Contents Title")),
        TableOfContents(dotsMinLevel=0, levelStyles=levels),
        platypus.PageBreak(),
    ]


def _chapters(report: Report, pictures: Mapping[str, bytes]) -> list[Flowable]:
    """The report's blocks, grouped so that a heading stays on the page of what follows it."""
    story: list[Flowable] = []
    headings: list[Flowable] = []  # waiting for the block under them
    for block in report.blocks:
        parts = _flowables(block, pictures)
        if isinstance(block, Heading):
            if block.on_new_page:
                story.append(platypus.PageBreak())
            headings += parts
            continue
        if isinstance(block, PrintedTable) and len(block.rows) > LONG_TABLE_ROWS:
            room_to_begin = 5 * cm if headings else 3 * cm
            story += [platypus.CondPageBreak(room_to_begin), *headings, *parts]
        elif isinstance(block, Text) and not headings:
            story += parts
        else:
            story.append(platypus.KeepTogether([*headings, *parts]))
        headings = []
    return story


def _flowables(block: Block, pictures: Mapping[str, bytes]) -> list[Flowable]:
    """One block as the objects that reportlab lays out."""
    if isinstance(block, Heading):
        paragraph = _paragraph(block.text, _style(f"Heading {block.level}"))
        paragraph.heading = block  # for _NumberedDocument
        return [paragraph]
    if isinstance(block, Text):
        style = _style(TEXT_STYLES[block.style])
        if block.style == "formula":
            return [_paragraph(block.text, style, is_formula=True)]
        return [_paragraph(_broken_into_lines(block.text, style), style)]
    caption = _paragraph(block.caption, _style("Caption"))
    if isinstance(block, PrintedTable):
        return [caption, _table(block)]
    return [platypus.Spacer(0, GAP), _image(block, pictures), caption]


def _style(name: str, **overrides: float) -> ParagraphStyle:
    shared = FORMATS[name]
    settings = {
        "fontName": _FONT,
        "fontSize": shared.size,
        "leading": shared.leading,
        "alignment": TA_CENTER if shared.align == "centre" else TA_LEFT,
        "spaceBefore": shared.before,
        "spaceAfter": shared.after,
        "firstLineIndent": shared.indent,
        "wordWrap": None if language() == "en" else "CJK",
    }
    return ParagraphStyle(name, **(settings | overrides))


def _paragraph(text: str, style: ParagraphStyle, is_formula: bool = False) -> Paragraph:
    text = text.replace("\u3000", "\u00a0" * 4)  # a wide space would shrink to a narrow one
    return Paragraph(_markup(text, is_formula).replace("\n", "<br/>"), style)


def _broken_into_lines(text: str, style: ParagraphStyle) -> str:
    """Breaks lines here, since reportlab would start one with 。, end one with （ or cut a number."""
    lines: list[str] = []
    room = 0.0  # left on the last line
    for piece in _UNBREAKABLE.findall(text):
        needed = pdfmetrics.stringWidth(piece, _FONT, style.fontSize)
        if not lines:
            lines.append("")
            room = _WIDTH - style.firstLineIndent - 1
        elif needed > room and piece != "\n":
            lines.append("")
            room = _WIDTH - 1
        lines[-1] += piece
        room = _WIDTH - 1 if piece == "\n" else room - needed
    return "\n".join(lines)


def _table(table: PrintedTable) -> platypus.Table:
    column_styles = [
        _style("Cell", alignment=TA_RIGHT if is_numeric else TA_LEFT)
        for is_numeric in table.numeric
    ]
    cells = [
        [_paragraph(text, style) for text, style in zip(row, column_styles, strict=True)]
        for row in [table.header, *table.rows]
    ]
    # Each command applies from one (column, row) to another; -1 is the last.
    commands = [
        ("LINEABOVE", (0, 0), (-1, 0), 1.2, "black"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 1.2, "black"),
        ("TOPPADDING", (0, 0), (-1, -1), FORMATS["Cell"].before),
        ("BOTTOMPADDING", (0, 0), (-1, -1), FORMATS["Cell"].after),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (-1, -1), CELL_PADDING),
        ("RIGHTPADDING", (0, 0), (-1, -1), CELL_PADDING),
    ]
    widths = [_WIDTH * share for share in table.shares_of_width()]
    return platypus.Table(cells, widths, style=commands, repeatRows=1, spaceAfter=GAP / 2)


def _image(picture: Picture, pictures: Mapping[str, bytes]) -> platypus.Image:
    """The picture as a JPEG, which reportlab embeds as it is; a PNG is encoded again on each pass."""
    jpeg = io.BytesIO()
    with Image.open(io.BytesIO(pictures[picture.file])) as image:
        image.convert("RGB").save(jpeg, "JPEG", quality=92, subsampling=0)
        jpeg.seek(0)
        return platypus.Image(jpeg, _WIDTH, _WIDTH * image.height / image.width)
