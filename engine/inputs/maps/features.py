"""Reads vector files, with their text decoded whatever they claim about it."""

import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.limits import MAX_FEATURES
from engine.core.problems import InputError
from engine.core.publishing.file_errors import undecodable_name_error
from engine.core.publishing.patience import patiently, read_bytes
from engine.inputs.archives import files_in, with_sidecars
from engine.inputs.formats import unread_format_error
from engine.inputs.maps.vector_library import vector_library
from engine.inputs.text.encoding import decode_fields
from engine.inputs.text.values import CellValue

VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".gdb", ".kml")
_BYTES_AS_TEXT = "ISO-8859-1"  # one character per byte, so that we can decode the bytes ourselves
_LONGEST_FOR_SQLITE = 500  # bytes of a path
_SHAPEFILE_START = b"\0\0\x27\x0a"
_DBASE_STARTS = (b"\x03", b"\x83", b"\x30", b"\x31", b"\x04", b"\x8b")

AttributeTable = dict[str, list[CellValue]]  # by field name, a value per feature


class VectorLayer(NamedTuple):
    """One layer of a vector file."""

    file: Path
    name: str
    geometry_type: str


@dataclass(frozen=True)
class Features:
    """The geometries and attributes of one layer, as the file has them."""

    file: str
    crs: str | None
    geometries: Array  # None where a feature has none
    fields: AttributeTable


def is_vector(path: Path) -> bool:
    """By its name; but .json is also the suffix of much that is no map."""
    if path.suffix.lower() == ".json" and path.is_file():
        words = rb'"(Feature|FeatureCollection|coordinates|rings)"'
        return bool(re.search(words, read_bytes(path, 65536)))
    return path.suffix.lower() in VECTOR_SUFFIXES


def holds_vectors(path: Path) -> bool:
    """Whether the path is a vector file, or a folder or an archive with one in it."""
    return any(map(is_vector, files_in(path)))


def layers_of_file(file: Path) -> list[VectorLayer]:
    try:
        found = patiently(vector_library().list_layers, _address(file))
    except (RuntimeError, UnicodeError) as failure:
        raise unreadable_vector_error(file) from failure
    return [VectorLayer(file, str(name), str(geometry_type)) for name, geometry_type in found]


def read_features(file: Path, layer: str | None = None, encoding: str | None = None) -> Features:
    """Reads the named layer of one file, or else its first."""
    found = next((each for each in layers_of_file(file) if layer in (None, each.name)), None)
    if found is None:
        raise unreadable_vector_error(file)
    return read_layer(found, encoding)


def read_layer(layer: VectorLayer, encoding: str | None) -> Features:
    pyogrio, file = vector_library(), layer.file
    is_dbase = file.suffix.lower() in (".shp", ".dbf")
    options = {"layer": layer.name, "encoding": _BYTES_AS_TEXT if is_dbase else None}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about rings and heights, which are mended afterwards
            if patiently(pyogrio.read_info, _address(file), **options)["features"] > MAX_FEATURES:
                message = tr(
                    "{file} has more than {limit:,} features.", file=file.name, limit=MAX_FEATURES
                )
                raise InputError("too_large", message, tr("Keep only the part for the study area."))
            about, _, shapes, columns = patiently(
                pyogrio.raw.read, _address(file), force_2d=True, datetime_as_string=True, **options
            )
    except (RuntimeError, UnicodeError) as failure:
        raise unreadable_vector_error(file) from failure
    fields = {
        str(name): column.tolist() for name, column in zip(about["fields"], columns, strict=True)
    }
    geometries = np.array([]) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    if is_dbase:
        fields = _decoded(fields, file.name, encoding)
    return Features(file.name, about["crs"], geometries, fields)


def _decoded(fields: AttributeTable, file: str, encoding: str | None) -> AttributeTable:
    """Decodes the names and texts of a dBase table, which were read byte for byte."""
    cell_texts = {cell for cells in fields.values() for cell in cells if isinstance(cell, str)}
    texts = list(cell_texts | fields.keys())
    as_bytes = [text.encode(_BYTES_AS_TEXT) for text in texts]
    decoded = dict(zip(texts, decode_fields(as_bytes, file, encoding), strict=True))
    return {
        decoded[name]: [decoded[cell] if isinstance(cell, str) else cell for cell in cells]
        for name, cells in fields.items()
    }


def _address(file: Path) -> str:
    """What to hand to GDAL. It goes by content, so a file must first be what its name says."""
    if re.search("[\udc80-\udcff]", str(file)):
        raise undecodable_name_error()
    if file.is_dir():
        return str(file)
    suffix = file.suffix.lower()
    head = read_bytes(file, 4096)
    if suffix == ".shp" and head.startswith(_SHAPEFILE_START):
        _require_shapefile_parts(file)
        return str(file)
    text = head.lstrip(b"\xef\xbb\xbf \t\r\n")
    if suffix in (".geojson", ".json") and text.startswith(b"{") and not _links_its_crs(file):
        return f"GeoJSON:{file}"
    is_kml = suffix == ".kml" and b"<kml" in head and b"<OGR" not in head
    is_dbase = suffix == ".dbf" and head.startswith(_DBASE_STARTS)
    is_geopackage = suffix == ".gpkg" and head.startswith(b"SQLite format 3\0")
    if is_geopackage and len(os.fsencode(file)) > _LONGEST_FOR_SQLITE:
        return f"/vsisubfile/0,{file}"  # then GDAL opens it, in SQLite's place
    if is_kml or is_dbase or is_geopackage:
        return str(file)
    raise unreadable_vector_error(file)


def _require_shapefile_parts(file: Path) -> None:
    missing = {".shx", ".dbf"} - {part.suffix.lower() for part in with_sidecars(file)}
    if missing:
        parts = listed(sorted(missing))
        message = tr("The shapefile {file} lacks its {parts}.", file=file.name, parts=parts)
        mend = tr("Copy all files of the same name along with it.")
        raise InputError("missing_file", message, mend)


def _links_its_crs(geojson: Path) -> bool:
    """An old kind of GeoJSON may give its coordinate system as an address, which GDAL fetches."""
    text = re.sub(
        rb"\\u00([4-7]\w)", lambda code: bytes.fromhex(code[1].decode()), read_bytes(geojson)
    )
    return bool(
        re.search(rb'"crs"', text, re.I) and re.search(rb'"type"\s*:\s*"(link|url)', text, re.I)
    )


def unreadable_vector_error(path: Path) -> InputError:
    message = tr("{file} cannot be read as polygons or points; it may be damaged.", file=path.name)
    mend = tr("Use a shapefile, GeoPackage, GeoJSON, File Geodatabase or KML.")
    return unread_format_error(path, "bad_vector") or InputError("bad_vector", message, mend)
