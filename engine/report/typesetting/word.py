"""Sets a report as an editable Word document, in the style of a Chinese technical report."""

from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from engine.core.i18n import language, tr
from engine.report.text.richtext import runs
from engine.report.typesetting.blocks import Heading, Picture, Report, Text
from engine.report.typesetting.page_style import (
    GAP,
    LONG_TABLE_ROWS,
    LOOKS,
    MARGIN_CM,
    TEXT_STYLES,
    TEXT_WIDTH_CM,
)
from engine.report.typesetting.printed_table import Grid

_ALIGNMENTS = {
    "left": WD_ALIGN_PARAGRAPH.LEFT,
    "centre": WD_ALIGN_PARAGRAPH.CENTER,
    "justify": WD_ALIGN_PARAGRAPH.JUSTIFY,
}


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(
        f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()}
    )


def _define_styles(document: Any) -> None:
    for name, look in LOOKS.items():
        style = (
            document.styles[name]
            if name in document.styles
            else document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        )
        # The template's theme fonts, colours and rules would win over those set here.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size, style.font.color.rgb = (
            "Times New Roman",
            Pt(look.size),
            RGBColor(0, 0, 0),
        )
        style.element.rPr.rFonts.set(qn("w:eastAsia"), "黑体" if look.is_heading else "宋体")
        style.element.rPr.append(_element("lang", val="en-US", eastAsia="zh-CN"))
        layout = style.paragraph_format
        layout.alignment, layout.first_line_indent = _ALIGNMENTS[look.align], Pt(look.indent)
        layout.space_before, layout.space_after, layout.line_spacing = (
            Pt(look.before),
            Pt(look.after),
            Pt(look.leading),
        )
        if name.startswith("toc"):
            layout.tab_stops.add_tab_stop(
                Cm(TEXT_WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS
            )


def _write(paragraph: Any, text: str, is_formula: bool = False) -> Any:
    for piece, tag in runs(text, is_formula):
        run = paragraph.add_run(piece)
        if tag:
            setattr(run.font, "superscript" if tag == "sup" else "subscript", True)
    return paragraph


def _field_mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run().element.append(_element("fldChar", fldCharType=kind))


def _begin_field(paragraph: Any, instruction: str) -> None:
    _field_mark(paragraph, "begin")
    code = _element("instrText")
    code.text = instruction
    paragraph.add_run().element.append(code)
    _field_mark(paragraph, "separate")


def _field(paragraph: Any, instruction: str, shown: object) -> None:
    _begin_field(paragraph, instruction)
    paragraph.add_run(str(shown))
    _field_mark(paragraph, "end")


def _contents(document: Any, headings: list[Heading], pages: list[int]) -> None:
    """A real contents field. Word brings its page numbers up to date on opening."""
    document.add_paragraph(
        tr("Contents"), "Contents Title"
    ).paragraph_format.page_break_before = True
    for n, (heading, page) in enumerate(zip(headings, pages, strict=True)):
        line = document.add_paragraph(style=f"toc {heading.level}")
        if n == 0:
            _begin_field(line, r'TOC \o "1-2" \h \z')
        line.add_run(f"{heading.text}\t")
        _field(line, rf"PAGEREF _Toc{9000 + n} \h", page)
    _field_mark(line, "end")
    settings = document.settings.element
    settings.find(qn("w:compat")).addprevious(_element("updateFields", val="true"))


def _heading(document: Any, heading: Heading, number: int) -> None:
    paragraph = document.add_paragraph(style=f"Heading {heading.level}")
    paragraph.paragraph_format.page_break_before = heading.on_new_page
    paragraph._p.append(_element("bookmarkStart", id=number, name=f"_Toc{9000 + number}"))
    paragraph.add_run(heading.text)
    paragraph._p.append(_element("bookmarkEnd", id=number))


def _table(document: Any, grid: Grid) -> None:
    _write(
        document.add_paragraph(style="Caption"), grid.caption
    ).paragraph_format.keep_with_next = True
    rows, cell_style = [grid.header, *grid.rows], document.styles["Cell"].style_id
    table = document.add_table(0, len(grid.header))
    table.alignment, table.autofit = WD_TABLE_ALIGNMENT.CENTER, False
    for column, share in zip(table.columns, grid.shares_of_width(), strict=True):
        column.width = Cm(TEXT_WIDTH_CM * share)
    for n, texts in enumerate(rows):
        row = table.add_row()
        row._tr.get_or_add_trPr().extend(
            [_element("cantSplit"), *([_element("tblHeader")] if n == 0 else [])]
        )
        rules = {"top": 12, "bottom": 6} if n == 0 else {"bottom": 12} if n == len(rows) - 1 else {}
        for cell, text, is_number in zip(row.cells, texts, grid.numeric, strict=True):
            borders = _element("tcBorders")
            borders.extend(
                _element(side, val="single", sz=size, color="000000")
                for side, size in rules.items()
            )
            cell._tc.get_or_add_tcPr().append(borders)
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            paragraph = _write(cell.paragraphs[0], text)
            paragraph._p.style = cell_style
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else None
            paragraph.paragraph_format.keep_with_next = n < len(rows) - 1 and (
                len(grid.rows) <= LONG_TABLE_ROWS or n < 2 or n == len(rows) - 2
            )


def _picture(document: Any, picture: Picture, folder: Path) -> None:
    paragraph = document.add_paragraph()
    paragraph.alignment, paragraph.paragraph_format.keep_with_next = _ALIGNMENTS["centre"], True
    layout = paragraph.paragraph_format
    layout.space_before, layout.space_after, layout.line_spacing = Pt(GAP), Pt(0), 1.0
    paragraph.add_run().add_picture(str(folder / picture.file), width=Cm(TEXT_WIDTH_CM))
    _write(document.add_paragraph(style="Caption"), picture.caption)


def write_word(path: Path, report: Report, folder: Path, pages: list[int]) -> None:
    """`pages` are the headings' pages in the PDF, which stand until Word has laid the text out."""
    document: Any = docx.Document()
    _define_styles(document)
    about = document.core_properties
    about.title, about.author, about.last_modified_by, about.comments = (
        report.title[:200],
        "",
        "",
        "",
    )
    about.language = language().replace("_", "-")
    front = document.sections[0]
    front.page_width, front.page_height = Cm(21), Cm(29.7)
    front.left_margin = front.right_margin = front.top_margin = front.bottom_margin = Cm(MARGIN_CM)
    document.add_paragraph(report.title, "Title")
    document.add_paragraph(report.subtitle, "Subtitle")
    for line in report.cover_lines:
        document.add_paragraph(line, "Cover")
    headings = [block for block in report.blocks if isinstance(block, Heading)]
    _contents(document, headings, pages)
    body = document.add_section()
    body._sectPr.find(qn("w:cols")).addprevious(_element("pgNumType", start=1))
    body.footer.is_linked_to_previous = False
    _field(body.footer.paragraphs[0], "PAGE", 1)
    for block, before in zip(report.blocks, [None, *report.blocks], strict=False):
        if isinstance(block, Heading):
            _heading(document, block, headings.index(block))
        elif isinstance(block, Text):
            paragraph = _write(
                document.add_paragraph(style=TEXT_STYLES[block.style]),
                block.text,
                block.style == "formula",
            )
            if isinstance(before, Grid) and block.style != "note":
                paragraph.paragraph_format.space_before = Pt(GAP)
            elif isinstance(before, Grid):  # a note stays under its table
                for cell in document.tables[-1].rows[-1].cells:
                    cell.paragraphs[0].paragraph_format.keep_with_next = True
        elif isinstance(block, Grid):
            _table(document, block)
        else:
            _picture(document, block, folder)
    document.save(str(path))
