"""Reads vector files, with their text decoded whatever they claim about it."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.limits import MAX_FEATURES
from engine.core.problems import InputError, Problems
from engine.inputs.archives import files_in, with_sidecars
from engine.inputs.maps.raster_source import choose_layer_error
from engine.inputs.text.encoding import decode_fields

VECTOR_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".gdb", ".kml")
_BYTES_AS_TEXT = "ISO-8859-1"


@dataclass(frozen=True)
class Features:
    file: str
    crs: str | None
    geometries: Array  # None where a feature has none
    fields: dict[str, list[Any]]


def is_vector(path: Path) -> bool:
    return path.suffix.lower() in VECTOR_SUFFIXES


def holds_vectors(path: Path) -> bool:
    return any(map(is_vector, files_in(path)))


def layers_in(path: Path) -> dict[str, tuple[Path, str, str]]:
    """By the name that a project uses: the file, the layer in it, and its kind of geometry."""
    import pyogrio

    layers: dict[str, tuple[Path, str, str]] = {}
    for file in files_in(path):
        if is_vector(file) or file == path:
            try:
                found = pyogrio.list_layers(_address(file))
            except (RuntimeError, UnicodeError) as failure:
                raise _unreadable(file.name) from failure
            layers |= {str(name): (file, str(name), str(kind)) for name, kind in found}
    return layers


def read_features(
    path: Path,
    layer: str | None = None,
    encoding: str | None = None,
    problems: Problems | None = None,
    kind: str = "",
) -> Features:
    """`kind`, Polygon or Point, picks the layer where the file has one of each."""
    from pyogrio import raw, read_info

    layers = layers_in(path)
    fitting = [
        name for name, (_, _, found) in layers.items() if kind in found or found == "Unknown"
    ] or list(layers)
    if not fitting:
        raise _unreadable(path.name)
    name = layer or next(
        (name for name in fitting if name.upper() == "DLTB" or len(fitting) == 1), None
    )
    if name not in layers:
        raise choose_layer_error(path.name, fitting, problems or Problems())
    file, inner, _ = layers[name]
    is_dbase = file.suffix.lower() in (".shp", ".dbf")
    options = {"layer": inner, "encoding": _BYTES_AS_TEXT if is_dbase else None}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about rings and heights, which are mended afterwards
            if read_info(_address(file), **options)["features"] > MAX_FEATURES:
                message = tr(
                    "{file} has more than {limit:,} features.", file=file.name, limit=MAX_FEATURES
                )
                raise InputError("too_large", message, tr("Keep only the part for the study area."))
            about, _, shapes, columns = raw.read(
                _address(file), force_2d=True, datetime_as_string=True, **options
            )
    except (RuntimeError, UnicodeError) as failure:
        raise _unreadable(file.name) from failure
    fields = {
        str(name): column.tolist() for name, column in zip(about["fields"], columns, strict=True)
    }
    geometries = np.array([]) if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
    return Features(
        path.name,
        about["crs"],
        geometries,
        _decoded(fields, file.name, encoding) if is_dbase else fields,
    )


def _decoded(fields: dict[str, list[Any]], file: str, encoding: str | None) -> dict[str, list[Any]]:
    texts = list(
        {*fields, *(cell for column in fields.values() for cell in column if isinstance(cell, str))}
    )
    right = dict(
        zip(
            texts,
            decode_fields([text.encode(_BYTES_AS_TEXT) for text in texts], file, encoding),
            strict=True,
        )
    )
    return {
        right[name]: [right[c] if isinstance(c, str) else c for c in column]
        for name, column in fields.items()
    }


def _address(file: Path) -> str:
    """GDAL goes by content, so a file must be what its name says before GDAL may open it."""
    suffix = file.suffix.lower()
    if file.is_dir():
        return str(file)
    with file.open("rb") as opened:
        head = opened.read(4096)
    if suffix == ".shp" and head.startswith(b"\0\0\x27\x0a"):
        missing = {".shx", ".dbf"} - {part.suffix.lower() for part in with_sidecars(file)}
        if missing:
            message = tr(
                "The shapefile {file} lacks its {parts}.",
                file=file.name,
                parts=listed(sorted(missing)),
            )
            raise InputError(
                "missing_file", message, tr("Copy all files of the same name along with it.")
            )
        return str(file)
    text = head.lstrip(b"\xef\xbb\xbf \t\r\n")
    if suffix in (".geojson", ".json") and text.startswith(b"{") and not _links_its_crs(file):
        return f"GeoJSON:{file}"
    is_kml = suffix == ".kml" and b"<kml" in head and b"<OGR" not in head
    is_dbase = suffix == ".dbf" and head[:1] in (
        b"\x03",
        b"\x83",
        b"\x30",
        b"\x31",
        b"\x04",
        b"\x8b",
    )
    if is_kml or is_dbase or (suffix == ".gpkg" and head.startswith(b"SQLite format 3\0")):
        return str(file)
    raise _unreadable(file.name)


def _links_its_crs(geojson: Path) -> bool:
    """An old kind of GeoJSON may give its coordinate system as an address, which GDAL fetches."""
    text = re.sub(
        rb"\\u00([4-7]\w)", lambda code: bytes.fromhex(code[1].decode()), geojson.read_bytes()
    )
    return bool(
        re.search(rb'"crs"', text, re.I) and re.search(rb'"type"\s*:\s*"(link|url)', text, re.I)
    )


def _unreadable(name: str) -> InputError:
    message = tr("{file} cannot be read as polygons or points; it may be damaged.", file=name)
    return InputError(
        "bad_vector", message, tr("Use a shapefile, GeoPackage, GeoJSON, File Geodatabase or KML.")
    )
