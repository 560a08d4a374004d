"""What an .xlsx workbook shows otherwise than it stores, which its reader does not give."""

import io
import posixpath
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol

from engine.inputs.text.values import CellValue, to_number

_BUILT_IN_PERCENT_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.|!.')  # 0.0"%" shows the sign, but does not multiply
# A format that scales its number, or adds a multiple, a unit of area or the marks of an angle.
_CHANGES_THE_SENSE = re.compile(r"[0#],+(?![0#])|[万千百亿°′]|亩|公顷|[hk]m|英寸|cm")
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_PARSER = etree.XMLParser(resolve_entities=False)
Cell = tuple[int, int]  # row and column, from 0


@dataclass
class Formats:
    """Of one sheet."""

    percent_cells: list[Cell] = field(default_factory=list)
    telling_formats: dict[Cell, str] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    without_raised_marks: dict[str, str] = field(default_factory=dict)  # 98731 is 9873¹


def formats_in(workbook: bytes) -> dict[str, Formats]:
    """By sheet name."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        codes, raised = _format_of_styles(package), _figures_with_raised_marks(package)
        cell = re.compile(rb'<c r="([A-Z]+\d+)"[^>]* s="(%b)"[^>/]*>' % "|".join(codes).encode())
        found = {}
        for name, part in sheet_parts(package).items():
            xml = package.read(part) if part in package.namelist() else b""
            formats = found[name] = Formats(without_raised_marks=raised)
            formats.hidden_lines = set(map(int, _HIDDEN_ROW.findall(xml)))
            for place, style in cell.findall(xml) if codes else ():
                if _is_percent(code := codes[style.decode()]):
                    formats.percent_cells.append(xl_cell_to_rowcol(place.decode()))
                else:
                    formats.telling_formats[xl_cell_to_rowcol(place.decode())] = code
        return found


def _is_percent(code: str) -> bool:
    return "%" in _LITERAL_TEXT.sub("", code)


def _format_of_styles(package: zipfile.ZipFile) -> dict[str, str]:
    """By the number of a style, its format if that matters."""
    if "xl/styles.xml" not in package.namelist():
        return {}
    styles = etree.fromstring(package.read("xl/styles.xml"), _PARSER)
    codes = _BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId", ""): code
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if _is_percent(code := each.get("formatCode", "")) or _CHANGES_THE_SENSE.search(code)
    }
    cell_styles = enumerate(
        style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf")
    )
    return {str(number): codes[id_] for number, id_ in cell_styles if id_ in codes}


def _figures_with_raised_marks(package: zipfile.ZipFile) -> dict[str, str]:
    name = "xl/sharedStrings.xml"
    if name not in package.namelist() or b"superscript" not in (xml := package.read(name)):
        return {}
    found = {}
    for text in etree.fromstring(xml, _PARSER):
        runs = [
            (run.findtext("{*}t") or "", run.find(".//{*}vertAlign") is None)
            for run in text.iterfind("{*}r")
        ]
        figure = "".join(piece for piece, is_level in runs if is_level)
        if is_figure_before_a_mark(figure):
            found["".join(piece for piece, _ in runs)] = figure
    return found


def is_figure_before_a_mark(text: str) -> bool:
    """A raised digit after a number is a footnote's mark, but after 10 it is a power."""
    return to_number(text) not in (None, 10)


def sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    """By sheet name, the member of the package that holds its cells."""
    links = etree.fromstring(package.read("xl/_rels/workbook.xml.rels"), _PARSER)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in etree.fromstring(package.read("xl/workbook.xml"), _PARSER).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if str(key).endswith("}id"))
        parts[sheet.get("name", "")] = posixpath.join("/xl", targets[link]).lstrip("/")
    return parts


def as_shown(
    rows: Sequence[Sequence[CellValue]], formats: Formats
) -> Sequence[Sequence[CellValue]]:
    """The rows with percentages as the text that the user sees, and without raised marks."""
    raised = formats.without_raised_marks
    if not (formats.percent_cells or raised):
        return rows
    shown = [
        [raised.get(cell, cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    ]
    for row, column in formats.percent_cells:
        value = shown[row][column] if row < len(shown) and column < len(shown[row]) else None
        if isinstance(value, float | int):
            shown[row][column] = f"{100 * value:.12g}%"
    return shown
