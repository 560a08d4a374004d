"""Side files that give the rasters and zones their classes and colours in QGIS and ArcGIS."""

import sqlite3
from contextlib import closing
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from engine.core.publishing.patience import write_bytes
from engine.core.quantity_keys import intensity_key
from engine.core.styles import rgb
from engine.report.figures.map_layers import MapLayer, map_layers
from engine.report.figures.map_legends import Legend, legend_of
from engine.report.tables.table import load_keys
from engine.summary import RasterClass, Summary

_QGIS_VERSION = "3.10"
# Each field of a raster attribute table: its name, and GDAL's numbers for its type and its use.
_ATTRIBUTE_FIELDS = (
    ("Value", 0, 5),
    ("Class_Name", 2, 2),
    ("Red", 0, 6),
    ("Green", 0, 7),
    ("Blue", 0, 8),
)
_CREATE_STYLES_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT, f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT,
    f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN,
    description TEXT, owner TEXT, ui TEXT, update_time DATETIME
);
INSERT INTO gpkg_contents (table_name, data_type, identifier)
VALUES ('layer_styles', 'attributes', 'layer_styles');
"""
_INSERT_STYLE = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, useAsDefault
) VALUES ('', '', ?, 'geom', ?, ?, 1)
"""


def write_raster_styles(folder: Path, summary: Summary) -> None:
    """Writes a QGIS style beside each raster, and the tables of class names."""
    for name, raster in summary.rasters.items():
        path = folder / raster.file
        if raster.classes is not None:
            attribute_table = _attribute_table(raster.classes)
            write_bytes(Path(f"{path}.aux.xml"), tostring(attribute_table, "utf-8"))
        if raster.classes:
            style = _category_raster_style(raster.classes)
        else:
            style = _graduated_raster_style(legend_of(summary, MapLayer(name, raster.title)))
        write_bytes(path.with_suffix(".qml"), tostring(style, "utf-8"))


def _attribute_table(classes: list[RasterClass]) -> Element:
    """The classes' names and colours, as the .aux.xml that GDAL and ArcGIS read."""
    root = Element("PAMDataset")
    band = SubElement(root, "PAMRasterBand", band="1")
    table = SubElement(band, "GDALRasterAttributeTable", tableType="thematic")
    for index, (name, field_type, usage) in enumerate(_ATTRIBUTE_FIELDS):
        definition = SubElement(table, "FieldDefn", index=str(index))
        SubElement(definition, "Name").text = name
        SubElement(definition, "Type").text = str(field_type)
        SubElement(definition, "Usage").text = str(usage)
    for index, raster_class in enumerate(classes):
        row = SubElement(table, "Row", index=str(index))
        for value in (raster_class.value, raster_class.name, *rgb(raster_class.colour)):
            SubElement(row, "F").text = str(value)
    return root


def _add_raster_renderer(root: Element, kind: str) -> Element:
    pipe = SubElement(root, "pipe")
    return SubElement(pipe, "rasterrenderer", type=kind, band="1", opacity="1")


def _category_raster_style(classes: list[RasterClass]) -> Element:
    root = Element("qgis", version=_QGIS_VERSION)
    palette = SubElement(_add_raster_renderer(root, "paletted"), "colorPalette")
    for raster_class in classes:
        SubElement(
            palette,
            "paletteEntry",
            value=str(raster_class.value),
            color=raster_class.colour,
            label=raster_class.name,
            alpha="255",
        )
    return root


def _graduated_raster_style(legend: Legend) -> Element:
    root = Element("qgis", version=_QGIS_VERSION)
    shader = SubElement(_add_raster_renderer(root, "singlebandpseudocolor"), "rastershader")
    ramp = SubElement(shader, "colorrampshader", colorRampType="DISCRETE")
    upper_limits = [*_qgis_limits(legend), "inf"]
    for limit, colour, label in zip(upper_limits, legend.colours, legend.labels, strict=True):
        text = f"{label} {legend.unit}".strip()
        SubElement(ramp, "item", value=limit, color=colour, label=text, alpha="255")
    return root


def _qgis_limits(legend: Legend) -> list[str]:
    """The limits, each a hair lower: QGIS's classes include their upper limit, and ours their lower."""
    return [repr(limit - abs(limit) * 1e-7) for limit in legend.lower_limits]


def _zone_style(legend: Legend, field: str) -> Element:
    """Zones filled by the class of one field, and labelled with their names."""
    root = Element("qgis", version=_QGIS_VERSION, labelsEnabled="1")
    renderer = SubElement(root, "renderer-v2", type="graduatedSymbol", attr=field)
    ranges = SubElement(renderer, "ranges")
    symbols = SubElement(renderer, "symbols")
    limits = ["0", *_qgis_limits(legend), "1e30"]
    for index, (colour, label) in enumerate(zip(legend.colours, legend.labels, strict=True)):
        SubElement(
            ranges,
            "range",
            lower=limits[index],
            upper=limits[index + 1],
            symbol=str(index),
            label=f"{label} {legend.unit}",
            render="true",
        )
        symbol = SubElement(symbols, "symbol", type="fill", name=str(index))
        fill = SubElement(symbol, "layer", {"class": "SimpleFill"})
        red, green, blue = rgb(colour)
        SubElement(fill, "prop", k="color", v=f"{red},{green},{blue},255")
        SubElement(fill, "prop", k="outline_color", v="70,70,70,255")
    labeling = SubElement(root, "labeling", type="simple")
    settings = SubElement(labeling, "settings")
    SubElement(settings, "text-style", fieldName="name", fontSize="9")
    return root


def store_zone_styles(path: Path, summary: Summary) -> None:
    """Gives each zone layer a default style, by the intensity of the run's first load."""
    key = intensity_key(load_keys(summary)[0])
    with closing(sqlite3.connect(path)) as geopackage, geopackage:
        geopackage.executescript(_CREATE_STYLES_TABLE)
        for layer in map_layers(summary):
            if layer.zone_layer and layer.name == key:
                style = tostring(_zone_style(legend_of(summary, layer), key), "unicode")
                geopackage.execute(
                    _INSERT_STYLE, (summary.vectors.zones[layer.zone_layer], key, style)
                )
