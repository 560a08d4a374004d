"""Sets a report as an editable Word document, in the style of a Chinese technical report."""

import io
from collections.abc import Mapping

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Cm, Pt, RGBColor
from docx.table import _Cell
from docx.text.paragraph import Paragraph

from engine.core.i18n import language, tr
from engine.report.text.richtext import printable, split_scripts
from engine.report.typesetting.blocks import Block, Heading, Picture, Report, Text
from engine.report.typesetting.page_style import (
    FORMATS,
    GAP,
    LONG_TABLE_ROWS,
    MARGIN_CM,
    TEXT_STYLES,
    TEXT_WIDTH_CM,
)
from engine.report.typesetting.printed_table import PrintedTable

_ALIGNMENTS = {
    "left": WD_ALIGN_PARAGRAPH.LEFT,
    "centre": WD_ALIGN_PARAGRAPH.CENTER,
    "justify": WD_ALIGN_PARAGRAPH.JUSTIFY,
}
# A table's lines, in eighths of a point.
_THICK_LINE = 12
_THIN_LINE = 6


def word_bytes(report: Report, pictures: Mapping[str, bytes], pages: list[int]) -> bytes:
    """The document. `pictures` are PNG files, by their names.

    `pages` are the headings' pages in the PDF. The contents show them until Word updates its own.
    """
    document = docx.Document()
    _define_styles(document)
    _set_properties(document, report.title)
    _add_cover(document, report)
    headings = [block for block in report.blocks if isinstance(block, Heading)]
    _add_contents(document, headings, pages)
    _start_numbered_pages(document)
    previous: Block | None = None
    for block in report.blocks:
        if isinstance(block, Heading):
            _add_heading(document, block, headings.index(block))
        elif isinstance(block, Text):
            _add_text(document, block, follows_table=isinstance(previous, PrintedTable))
        elif isinstance(block, PrintedTable):
            _add_table(document, block)
        else:
            _add_picture(document, block, pictures[block.file])
        previous = block
    data = io.BytesIO()
    document.save(data)
    return data.getvalue()


def _define_styles(document: Document) -> None:
    for name, shared in FORMATS.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style = document.styles[name]
        # The template's theme fonts, colours and rules would win over those set here.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name = "Times New Roman"
        style.font.size = Pt(shared.size)
        style.font.color.rgb = RGBColor(0, 0, 0)
        style.element.rPr.rFonts.set(qn("w:eastAsia"), "黑体" if shared.is_heading else "宋体")
        style.element.rPr.append(_element("lang", val="en-US", eastAsia="zh-CN"))
        layout = style.paragraph_format
        layout.alignment = _ALIGNMENTS[shared.align]
        layout.first_line_indent = Pt(shared.indent)
        layout.space_before = Pt(shared.before)
        layout.space_after = Pt(shared.after)
        layout.line_spacing = Pt(shared.leading)
        if name.startswith("toc"):
            layout.tab_stops.add_tab_stop(
                Cm(TEXT_WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS
            )


def _set_properties(document: Document, title: str) -> None:
    """Sets the title and the language, and blanks what python-docx says of itself."""
    properties = document.core_properties
    properties.title = printable(title)[:200]
    properties.author = ""
    properties.last_modified_by = ""
    properties.comments = ""
    properties.language = language().replace("_", "-")


def _add_cover(document: Document, report: Report) -> None:
    """Sets the A4 page, which later sections inherit, and writes the cover."""
    page = document.sections[0]
    page.page_width = Cm(21)
    page.page_height = Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(MARGIN_CM)
    document.add_paragraph(printable(report.title), "Title")
    document.add_paragraph(printable(report.subtitle), "Subtitle")
    for line in report.cover_lines:
        document.add_paragraph(printable(line), "Cover")


def _add_contents(document: Document, headings: list[Heading], pages: list[int]) -> None:
    """Adds a real contents field, whose page numbers Word brings up to date on opening."""
    title = document.add_paragraph(tr("Contents"), "Contents Title")
    title.paragraph_format.page_break_before = True
    for index, (heading, page) in enumerate(zip(headings, pages, strict=True)):
        line = document.add_paragraph(style=f"toc {heading.level}")
        if index == 0:
            _begin_field(line, r'TOC \o "1-2" \h \z')
        line.add_run(f"{printable(heading.text)}\t")
        _add_field(line, rf"PAGEREF {_bookmark(index)} \h", str(page))
    _add_field_mark(line, "end")
    settings = document.settings.element
    settings.find(qn("w:compat")).addprevious(_element("updateFields", val="true"))


def _start_numbered_pages(document: Document) -> None:
    """Begins a section whose pages are numbered from 1 in the footer."""
    section = document.add_section()
    section._sectPr.find(qn("w:cols")).addprevious(_element("pgNumType", start=1))
    section.footer.is_linked_to_previous = False
    _add_field(section.footer.paragraphs[0], "PAGE", "1")


def _bookmark(heading_index: int) -> str:
    """The name by which the contents refer to a heading."""
    return f"_Toc{9000 + heading_index}"


def _add_heading(document: Document, heading: Heading, index: int) -> None:
    paragraph = document.add_paragraph(style=f"Heading {heading.level}")
    paragraph.paragraph_format.page_break_before = heading.on_new_page
    paragraph._p.append(_element("bookmarkStart", id=index, name=_bookmark(index)))
    paragraph.add_run(printable(heading.text))
    paragraph._p.append(_element("bookmarkEnd", id=index))


def _add_text(document: Document, text: Text, follows_table: bool) -> None:
    paragraph = document.add_paragraph(style=TEXT_STYLES[text.style])
    _write(paragraph, text.text, is_formula=text.style == "formula")
    if not follows_table:
        return
    if text.style == "note":  # it stays on the page of the table's last row
        for cell in document.tables[-1].rows[-1].cells:
            cell.paragraphs[0].paragraph_format.keep_with_next = True
    else:
        paragraph.paragraph_format.space_before = Pt(GAP)


def _add_table(document: Document, printed: PrintedTable) -> None:
    caption = document.add_paragraph(style="Caption")
    _write(caption, printed.caption)
    caption.paragraph_format.keep_with_next = True
    table = document.add_table(0, len(printed.header))
    table.alignment = WD_TABLE_ALIGNMENT.CENTER
    table.autofit = False
    for column, share in zip(table.columns, printed.shares_of_width(), strict=True):
        column.width = Cm(TEXT_WIDTH_CM * share)
    cell_style = document.styles["Cell"].style_id  # once, since finding a style by name is slow
    for index, texts in enumerate([printed.header, *printed.rows]):
        row = table.add_row()
        row_properties = row._tr.get_or_add_trPr()
        row_properties.append(_element("cantSplit"))
        if index == 0:
            row_properties.append(_element("tblHeader"))  # repeated on each page
        for cell, text, is_numeric in zip(row.cells, texts, printed.numeric, strict=True):
            _draw_lines(cell, _lines_of_row(printed, index))
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            paragraph = cell.paragraphs[0]
            _write(paragraph, text)
            paragraph._p.style = cell_style
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_numeric else None
            paragraph.paragraph_format.keep_with_next = _stays_with_next_row(printed, index)


def _lines_of_row(table: PrintedTable, index: int) -> dict[str, int]:
    """The thickness of the line on each side of a row of a three-line table. The header is row 0."""
    if index == 0:
        return {"top": _THICK_LINE, "bottom": _THIN_LINE}
    if index == len(table.rows):
        return {"bottom": _THICK_LINE}
    return {}


def _stays_with_next_row(table: PrintedTable, index: int) -> bool:
    """A short table stays on one page. A long one may break, but not in its first or last two rows."""
    last = len(table.rows)
    if index == last:
        return False
    return len(table.rows) <= LONG_TABLE_ROWS or index < 2 or index == last - 1


def _draw_lines(cell: _Cell, thickness_by_side: dict[str, int]) -> None:
    borders = _element("tcBorders")
    for side, thickness in thickness_by_side.items():
        borders.append(_element(side, val="single", sz=thickness, color="000000"))
    cell._tc.get_or_add_tcPr().append(borders)


def _add_picture(document: Document, picture: Picture, png: bytes) -> None:
    paragraph = document.add_paragraph()
    layout = paragraph.paragraph_format
    layout.alignment = WD_ALIGN_PARAGRAPH.CENTER
    layout.keep_with_next = True
    layout.space_before = Pt(GAP)
    layout.space_after = Pt(0)
    layout.line_spacing = 1.0
    paragraph.add_run().add_picture(io.BytesIO(png), width=Cm(TEXT_WIDTH_CM))
    _write(document.add_paragraph(style="Caption"), picture.caption)


def _write(paragraph: Paragraph, text: str, is_formula: bool = False) -> None:
    """Adds the text to the paragraph, with real superscripts and subscripts."""
    for piece, script in split_scripts(text, is_formula):
        run = paragraph.add_run(piece)
        if script == "sup":
            run.font.superscript = True
        elif script == "sub":
            run.font.subscript = True


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """Adds a field, such as a page number, which reads `shown` until Word works it out."""
    _begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    _add_field_mark(paragraph, "end")


def _begin_field(paragraph: Paragraph, instruction: str) -> None:
    _add_field_mark(paragraph, "begin")
    code = _element("instrText")
    code.text = instruction
    paragraph.add_run().element.append(code)
    _add_field_mark(paragraph, "separate")


def _add_field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run().element.append(_element("fldChar", fldCharType=kind))


def _element(tag: str, **attributes: object) -> BaseOxmlElement:
    """An element of Word's XML, for what python-docx has no method of its own."""
    return OxmlElement(
        f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()}
    )
