"""The attribute table of a raster of classes, as ArcGIS, ENVI or GDAL keeps it beside the file."""

import re
from pathlib import Path

from lxml import etree

from engine.core.publishing.patience import read_bytes
from engine.inputs.archives import with_sidecars
from engine.inputs.maps.features import AttributeTable, read_features
from engine.inputs.text.values import CellValue, to_number

VALUE = "value"
_OF_THE_CELLS = ("count", "red", "green", "blue", "alpha", "opacity", "histogram", "oid", "rowid")
_LARGEST_XML = 50_000_000


def attribute_table(raster: Path) -> AttributeTable:
    """Its fields, with the cells' values under `VALUE`. Empty if there is none."""
    beside = {
        file.name.lower().removeprefix(raster.name.lower()): file for file in with_sidecars(raster)
    }
    fields: AttributeTable = {}
    if ".vat.dbf" in beside:
        fields = read_features(beside[".vat.dbf"]).fields
    elif ".aux.xml" in beside and beside[".aux.xml"].stat().st_size < _LARGEST_XML:
        fields = _of_gdal(beside[".aux.xml"])
    if not fields and ".hdr" in (
        suffixes := {each.suffix.lower(): each for each in beside.values()}
    ):
        fields = _of_envi(suffixes[".hdr"])
    table = {
        VALUE if name.lower() == VALUE else name: cells
        for name, cells in fields.items()
        if name.lower() not in _OF_THE_CELLS
    }
    has_values = VALUE in table and all(to_number(cell) is not None for cell in table[VALUE])
    return table if has_values and len(table) > 1 else {}


def _of_gdal(path: Path) -> AttributeTable:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
    root = etree.fromstring(read_bytes(path) or b"<a/>", parser)
    if root is None:
        return {}
    if (table := root.find(".//GDALRasterAttributeTable")) is not None:
        names = [each.findtext("Name") or "" for each in table.iter("FieldDefn")]
        rows = [[cell.text or "" for cell in row] for row in table.iter("Row")]
        columns: list[list[CellValue]] = [list(cells) for cells in zip(*rows, strict=False)]
        return dict(zip(names, columns, strict=False))
    return _numbered([each.text or "" for each in root.iter("Category")])


def _of_envi(header: Path) -> AttributeTable:
    content = read_bytes(header)
    try:
        text = content.decode()
    except UnicodeDecodeError:
        text = content.decode("gb18030", "replace")
    found = re.search(r"class names\s*=\s*\{([^}]*)\}", text)
    return _numbered([name.strip() for name in found[1].split(",")] if found else [])


def _numbered(names: list[CellValue]) -> AttributeTable:
    return {VALUE: list(map(float, range(len(names)))), "name": names} if names else {}
