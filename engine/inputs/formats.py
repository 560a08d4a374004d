"""Formats that offices have and that are not read, each with the way to convert it."""

from pathlib import Path
from typing import NamedTuple

from engine.core.i18n import msg, tr
from engine.core.problems import InputError
from engine.core.publishing.patience import patiently

_TO_GEOTIFF = msg(
    "Open it in QGIS or ArcGIS and export it as GeoTIFF, or ask its provider for that."
)
_TO_SHAPEFILE = msg(
    "Export it as a shapefile from the program that made it, or ask its provider for that."
)


class Format(NamedTuple):
    """A format that is not read. It is told by its first bytes, or else by its suffix."""

    title: str
    mend: str
    suffixes: str
    starts: tuple[bytes, ...] = ()
    holds_data: bool = True


_FORMATS = (
    Format(
        msg("an Access database, such as ArcGIS's personal geodatabase"),
        msg(
            "In ArcMap, export the layer as a shapefile or to a File Geodatabase. In Access, export "
            "a table to Excel."
        ),
        ".mdb .accdb",
        (b"\0\1\0\0Standard Jet DB", b"\0\1\0\0Standard ACE DB"),
    ),
    Format(
        msg("an HDF4 file, as MODIS products are"),
        msg("Convert it to GeoTIFF with NASA's HEG tool or QGIS, or download it as GeoTIFF."),
        ".hdf .hdf4 .h4",
        (b"\x0e\x03\x13\x01",),
    ),
    Format(msg("an HDF5 file"), _TO_GEOTIFF, ".h5 .hdf5 .he5"),
    Format(msg("a GRIB file"), msg("Download the same data as NetCDF."), ".grib .grb .grib2 .grb2"),
    Format(
        msg("a CAD drawing"),
        msg(
            "In ArcGIS or QGIS, turn its closed lines into polygons, and export them as a shapefile "
            "with their coordinate system."
        ),
        ".dwg .dxf .dgn",
        (b"AC10",),
    ),
    Format(msg("a MapGIS file"), _TO_SHAPEFILE, ".wp .wl .wt .mpj .msi"),
    Format(msg("a SuperMap data source"), _TO_SHAPEFILE, ".udb .udbx .sdb"),
    Format(msg("a MapInfo file"), _TO_SHAPEFILE, ".tab .mif"),
    Format(msg("an exchange file of a GIS"), _TO_SHAPEFILE, ".e00 .vct .gml .ovkml .ovobj"),
    Format(
        msg("a raster of a rare or compressed kind"), _TO_GEOTIFF, ".jp2 .ecw .sid .dem .grd .pix"
    ),
    Format(msg("a list of other rasters (VRT)"), _TO_GEOTIFF, ".vrt"),
    Format(
        msg("a point cloud"),
        msg("Ask its provider for the DEM that was made from it."),
        ".las .laz",
    ),
    Format(
        msg("an archive other than .zip"),
        msg("Unpack it yourself first."),
        ".rar .7z .gz .tgz .tar .bz2",
        (b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b"),
    ),
    Format(
        msg("a map document, which only points to its data"),
        msg("Choose the data files themselves."),
        ".mxd .aprx .lyr .lyrx .qgs .qgz",
        holds_data=False,
    ),
    Format(
        msg("a picture, which has colours and no values"),
        msg("Ask its provider for the data that it was drawn from."),
        ".jpg .jpeg .png .bmp .gif",
        holds_data=False,
    ),
    Format(
        msg("a document"),
        msg("Copy its table into Excel or WPS, and save that as .xlsx."),
        ".pdf .doc .docx .wps .caj",
        (b"%PDF",),
        holds_data=False,
    ),
)


def unread_format(path: Path) -> Format | None:
    """The file's format, if it is one of those that are not read."""
    try:
        with patiently(lambda: path.open("rb")) as opened:
            head = opened.read(32)
    except OSError:
        return None
    by_start = (each for each in _FORMATS if head.startswith(each.starts))
    by_suffix = (each for each in _FORMATS if path.suffix.lower() in each.suffixes.split())
    return next(by_start, None) or next(by_suffix, None)


def unread_format_error(path: Path, code: str) -> InputError | None:
    """For a file that could not be read: the error that names its format, if that is the cause."""
    found = unread_format(path)
    if found is None:
        return None
    message = tr("{file} is {format}, which is not read.", file=path.name, format=tr(found.title))
    return InputError(code, message, tr(found.mend))
