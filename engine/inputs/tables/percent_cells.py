"""Finds the cells of an .xlsx workbook that show 3% and store 0.03. Its reader gives no formats."""

import io
import posixpath
import re
import zipfile
from collections.abc import Sequence

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol

from engine.inputs.text.values import CellValue

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.|!.')  # 0.0"%" shows the sign, but does not multiply
_PARSER = etree.XMLParser(resolve_entities=False)


def percent_cells(workbook: bytes) -> dict[str, list[tuple[int, int]]]:
    """By sheet name, the row and column of each cell that is formatted as a percentage."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        styles = _percent_styles(package)
        if not styles:
            return {}
        cell = re.compile(rb'<c r="([A-Z]+\d+)"[^>]* s="(?:%b)"' % "|".join(styles).encode())
        return {
            name: [xl_cell_to_rowcol(found.decode()) for found in cell.findall(package.read(part))]
            for name, part in _sheet_parts(package).items()
        }


def _percent_styles(package: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in package.namelist():
        return []
    styles = etree.fromstring(package.read("xl/styles.xml"), _PARSER)
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERAL_TEXT.sub("", each.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [str(number) for number, style in cell_styles if style.get("numFmtId") in formats]


def _sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    """By sheet name, the member of the package that holds its cells."""
    links = etree.fromstring(package.read("xl/_rels/workbook.xml.rels"), _PARSER)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in etree.fromstring(package.read("xl/workbook.xml"), _PARSER).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if str(key).endswith("}id"))
        parts[sheet.get("name", "")] = posixpath.join("/xl", targets[link]).lstrip("/")
    return parts


def with_percent_signs(
    rows: Sequence[Sequence[CellValue]], cells: list[tuple[int, int]]
) -> Sequence[Sequence[CellValue]]:
    """The rows with these cells as the text that the user sees, such as 3%."""
    if not cells:
        return rows
    shown = [list(row) for row in rows]
    for row, column in cells:
        value = shown[row][column] if row < len(shown) and column < len(shown[row]) else None
        if isinstance(value, float | int):
            shown[row][column] = f"{100 * value:.12g}%"
    return shown
