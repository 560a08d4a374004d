"""Reads a table file into sheets of raw cells. Its format is told by content, not by name."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from engine.core.i18n import tr
from engine.core.limits import MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_TABLE_ROWS
from engine.core.problems import InputError, ProblemsError
from engine.core.publishing.patience import read_bytes
from engine.inputs.archives import too_large_error
from engine.inputs.formats import unread_format_error
from engine.inputs.tables.blank_stretches import (
    Closing,
    FarCells,
    closed_rows,
    closed_workbook,
    without_strays,
)
from engine.inputs.tables.cell_formats import Formats, as_shown, formats_in, is_figure_before_a_mark
from engine.inputs.tables.fixed_columns import in_fixed_columns
from engine.inputs.text.encoding import decode_file
from engine.inputs.text.values import CellValue
from engine.project.input_schema import CellCorrection

TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".et", ".csv", ".tsv", ".txt", ".dbf")
SheetRow = Sequence[CellValue]
_OLE = b"\xd0\xcf\x11\xe0"  # how an .xls file begins, or an encrypted .xlsx file
_ZIP = b"PK\x03\x04"  # how an .xlsx file begins
_DEFAULT_PASSWORD = "VelvetSweatshop"  # what Excel tries by itself on a write-protected workbook
_DELIMITERS = ("\t", ";", ",", "|", "，")


class Merge(NamedTuple):
    """A range of merged cells, by its first and last row and column, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells of one sheet as the file has them. Rows may differ in length."""

    name: str  # empty unless the file is a workbook
    rows: Sequence[SheetRow]
    merges: list[Merge] = field(default_factory=list)
    delimiter: str = ""  # empty unless the file is delimited text
    is_hidden: bool = False
    file: str = ""
    names_in_file: tuple[str, ...] = ()  # of all the sheets that are shown, and not blank
    formats: Formats = field(default_factory=Formats)
    corrections: Mapping[tuple[int, int], CellCorrection] = field(default_factory=dict)  # by cell
    lost_corrections: tuple[str, ...] = ()  # the addresses of those that fit no more
    far_cells: FarCells = field(default_factory=FarCells)

    @property
    def is_one_of_several(self) -> bool:
        return len(self.names_in_file) > 1

    @property
    def key(self) -> str:
        """What the project calls the sheet."""
        return f"{self.file}/{self.name}" if self.name else self.file

    @property
    def label(self) -> str:
        """What a message calls the sheet."""
        return f"{self.file} [{self.name}]" if self.is_one_of_several else self.file


def padded(row: SheetRow, width: int) -> SheetRow:
    """The row cut off, or filled with blanks, to exactly `width` cells."""
    if len(row) == width:
        return row
    return [*row[:width], *[""] * (width - len(row))]


def read_sheets(
    path: Path, encoding: str | None = None, earlier: Sequence[Path] = ()
) -> list[Sheet]:
    """The sheets of a workbook, or the one sheet of any other table file.

    If one of the `earlier` files of the input has the same name, this one gets a number.
    """
    namesakes = sum(other.name == path.name for other in earlier)
    file = f"{path.name} ({namesakes + 1})" if namesakes else path.name
    sheets = _read_file(path, encoding)
    names = tuple(sheet.name for sheet in sheets if sheet.rows and not sheet.is_hidden)
    return [replace(sheet, file=file, names_in_file=names) for sheet in sheets]


def _read_file(path: Path, encoding: str | None) -> list[Sheet]:
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise too_large_error(path, MAX_TABLE_BYTES)
        if unread := unread_format_error(path, "bad_table"):
            raise unread
        data = read_bytes(path)
        if data.startswith((_OLE, _ZIP)):
            return _read_workbook(data, path)
        if path.suffix.lower() == ".dbf":
            return [_read_dbase(path, encoding)]
        text = decode_file(data, path.name, encoding)
        if re.search(r"<(table|html)[\s>]", text[:20000], re.IGNORECASE):
            return [_read_html(text, path)]
        return [_compact(_read_delimited(text, path))]
    except (ProblemsError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except PermissionError as failure:
        message = tr("{file} is locked by another program.", file=path.name)
        raise InputError("file_locked", message, tr("Close it there, and try again.")) from failure
    except BaseException as failure:  # the workbook reader panics on some damaged files
        message = tr("{file} cannot be read as a table.", file=path.name)
        mend = tr("Open it in Excel or WPS, and save it as .xlsx.")
        raise InputError("bad_table", message, mend) from failure


def _check_size(rows: int, columns: int, path: Path) -> None:
    if rows > MAX_TABLE_ROWS or rows * columns > MAX_TABLE_CELLS:
        message = tr(
            "{file} has {rows:,} rows of {columns:,} columns; the limit is {limit:,} rows or "
            "{cells:,} cells.",
            file=path.name,
            rows=rows,
            columns=columns,
            limit=MAX_TABLE_ROWS,
            cells=MAX_TABLE_CELLS,
        )
        raise InputError("too_large", message, tr("Keep only the part for the study area."))


def _read_workbook(data: bytes, path: Path) -> list[Sheet]:
    if data.startswith(_OLE):
        data = _decrypted(data, path)
    closings: dict[str, Closing] = {}
    if data.startswith(_ZIP):
        data, closings = _closed_and_checked(data, path)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    formats = formats_in(data) if data.startswith(_ZIP) else {}
    sheets = []
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        rows: Sequence[SheetRow] = sheet.to_python(skip_empty_area=False) if sheet.height else []
        own = formats.get(about.name, Formats())
        merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or []]
        is_hidden = about.visible != SheetVisibleEnum.Visible
        read = Sheet(about.name, as_shown(rows, own), merges, is_hidden=is_hidden, formats=own)
        sheets.append(_compact(read, closings.get(about.name)))
    return sheets


def _closed_and_checked(data: bytes, path: Path) -> tuple[bytes, dict[str, Closing]]:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(member.file_size for member in package.infolist()) > 2 * MAX_TABLE_BYTES:
            raise too_large_error(path, 2 * MAX_TABLE_BYTES)
    data, closings = closed_workbook(data)
    for each in closings.values():
        rows, columns = (axis.closed(axis.last) + 1 for axis in (each.rows, each.columns))
        _check_size(rows, columns, path)
    return data, closings


def _compact(sheet: Sheet, closing: Closing | None = None) -> Sheet:
    """Without vast blank stretches and stray cells. `closing` is what has been done already."""
    rows, merges = sheet.rows, sheet.merges
    if closing is None:
        rows, closing = closed_rows(rows)
        if closing.is_needed:
            moved = closing.rows.closed
            merges = [
                each._replace(top=moved(each.top), bottom=moved(each.bottom)) for each in merges
            ]
    rows, far_cells = without_strays(rows, closing)
    return replace(sheet, rows=rows, merges=merges, far_cells=far_cells)


def _decrypted(data: bytes, path: Path) -> bytes:
    """Opens a write-protected workbook, as Excel does. One with a real password is refused."""
    import msoffcrypto
    from msoffcrypto.exceptions import DecryptionError, InvalidKeyError

    plain = io.BytesIO()
    try:
        locked = msoffcrypto.OfficeFile(io.BytesIO(data))
        if not locked.is_encrypted():
            return data
        locked.load_key(password=_DEFAULT_PASSWORD)
        locked.decrypt(plain)
    except (InvalidKeyError, DecryptionError) as failure:
        message = tr("{file} is protected by a password.", file=path.name)
        mend = tr("Open it in Excel or WPS, and save a copy without the password.")
        raise InputError("password", message, mend) from failure
    return plain.getvalue()


def _read_dbase(path: Path, encoding: str | None) -> Sheet:
    from engine.inputs.maps.features import read_features

    fields = read_features(path, encoding=encoding).fields
    records = [list(record) for record in zip(*fields.values(), strict=True)]
    return Sheet("", [list(fields), *records])


def _read_html(text: str, path: Path) -> Sheet:
    """Reads a web page saved as .xls. Its tables follow one another, as Excel shows them."""
    import lxml.html

    page = lxml.html.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    cells: dict[tuple[int, int], str] = {}
    merges: list[Merge] = []
    lines = [line for line in page.iter("tr") if line.find(".//tr") is None]
    for row, line in enumerate(lines):
        column = 0
        for cell in line.iter("td", "th"):
            while (row, column) in cells:
                column += 1
            down = _span(cell.get("rowspan"))
            across = _span(cell.get("colspan"))
            _check_size(row + down, column + across, path)
            cells.update({(row + r, column + c): "" for r in range(down) for c in range(across)})
            level = "".join(cell.xpath(".//text()[not(ancestor::sup)]"))
            cells[row, column] = level if is_figure_before_a_mark(level) else cell.text_content()
            if down * across > 1:
                merges.append(Merge(row, column, row + down - 1, column + across - 1))
    width = max(column for _, column in cells) + 1
    rows = [[cells.get((row, column), "") for column in range(width)] for row in range(len(lines))]
    return Sheet("", rows, merges)


def _span(text: str | None) -> int:
    return min(max(int(text), 1), 200) if text and text.isdecimal() else 1


def _read_delimited(text: str, path: Path) -> Sheet:
    """Reads CSV and its kin. A first line such as sep=; states the delimiter."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    _check_size(text.count("\n"), 1, path)
    if "\0" in text:
        raise ValueError("not text")
    stated = re.match(r'"?sep=(.)"?[^\n]*', text)
    if stated:
        text = text[stated.end() :]
    delimiter = stated[1] if stated else _delimiter_of(text)
    if delimiter == " " and (rows := in_fixed_columns(text)):
        return Sheet("", list(rows), delimiter=delimiter)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", re.sub(r"[\t\u3000]", " ", text))
    _check_size(1, text.count(delimiter) if delimiter != " " else 1, path)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    return Sheet("", list(reader), delimiter=delimiter)


def _delimiter_of(text: str) -> str:
    """The delimiter that cuts most lines into the same number of cells; a space if none does."""
    lines = [line for line in text[:200_000].split("\n")[:300] if line.strip() and line[0] != "#"]
    lines = [re.sub(r'"[^"]*"', "x", line) for line in lines]

    def agreeing_lines(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(counts.values(), default=0)

    best = max(_DELIMITERS, key=agreeing_lines)
    agreeing = agreeing_lines(best)
    # Tabs and semicolons are rare inside cells, so they win although short rows blur their count.
    rare = [mark for mark in "\t;" if sum(mark in line for line in lines) > 0.6 * len(lines)]
    if rare and (agreeing_lines(rare[0]) >= agreeing or agreeing < len(lines)):
        return rare[0]
    lines_with_spaces = sum(len(line.split()) > 1 for line in lines)
    return best if agreeing >= max(lines_with_spaces / 3, 1) else " "
