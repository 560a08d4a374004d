"""Side files that give the rasters and zones their classes and colours in QGIS and ArcGIS."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from engine.core.quantity_keys import intensity_key
from engine.core.styles import rgb
from engine.report.figures.map_legends import Legend, MapLayer, legend_of, map_layers
from engine.report.tables.table import Summary, load_keys
from engine.results.reader import ZONES_FILE

_QGIS = {"version": "3.10"}
_STYLES_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT, f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT,
    f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN,
    description TEXT, owner TEXT, ui TEXT, update_time DATETIME
);
INSERT INTO gpkg_contents (table_name, data_type, identifier)
VALUES ('layer_styles', 'attributes', 'layer_styles');
"""


def write_gis_styles(folder: Path, summary: Summary) -> None:
    for name, about in summary["rasters"].items():
        path = folder / about["file"]
        if "classes" in about:
            Path(f"{path}.aux.xml").write_bytes(
                tostring(_attribute_table(about["classes"]), "utf-8")
            )
        legend = legend_of(summary, MapLayer(name, about["title"]))
        path.with_suffix(".qml").write_bytes(tostring(_raster_style(legend, about), "utf-8"))
    if summary["vectors"]["zones"]:
        _store_zone_styles(folder / ZONES_FILE, summary)


def _attribute_table(classes: list[dict[str, Any]]) -> Element:
    root = Element("PAMDataset")
    table = SubElement(
        SubElement(root, "PAMRasterBand", band="1"),
        "GDALRasterAttributeTable",
        tableType="thematic",
    )
    # GDAL's numbers for each field's type and use.
    for index, (name, kind, use) in enumerate(
        (("Value", 0, 5), ("Class_Name", 2, 2), ("Red", 0, 6), ("Green", 0, 7), ("Blue", 0, 8))
    ):
        definition = SubElement(table, "FieldDefn", index=str(index))
        for tag, text in (("Name", name), ("Type", kind), ("Usage", use)):
            SubElement(definition, tag).text = str(text)
    for index, each in enumerate(classes):
        row = SubElement(table, "Row", index=str(index))
        for value in (each["value"], each["name"], *rgb(each["colour"])):
            SubElement(row, "F").text = str(value)
    return root


def _raster_style(legend: Legend, about: dict[str, Any]) -> Element:
    root = Element("qgis", _QGIS)
    kind = "paletted" if legend.is_named else "singlebandpseudocolor"
    renderer = SubElement(
        SubElement(root, "pipe"), "rasterrenderer", type=kind, band="1", opacity="1"
    )
    if legend.is_named:
        palette = SubElement(renderer, "colorPalette")
        for each in about["classes"]:
            SubElement(
                palette,
                "paletteEntry",
                value=str(each["value"]),
                color=each["colour"],
                label=each["name"],
                alpha="255",
            )
        return root
    shader = SubElement(
        SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE"
    )
    for limit, colour, label in zip(
        [*_just_below(legend), "inf"], legend.colours, legend.labels, strict=True
    ):
        SubElement(
            shader,
            "item",
            value=limit,
            color=colour,
            label=f"{label} {legend.unit}".strip(),
            alpha="255",
        )
    return root


def _just_below(legend: Legend) -> list[str]:
    """QGIS's classes include their upper limit, and ours their lower."""
    return [repr(limit - abs(limit) * 1e-7) for limit in legend.lower_limits]


def _zone_style(legend: Legend, field: str) -> Element:
    root = Element("qgis", _QGIS, labelsEnabled="1")
    renderer = SubElement(root, "renderer-v2", type="graduatedSymbol", attr=field)
    ranges, symbols = SubElement(renderer, "ranges"), SubElement(renderer, "symbols")
    limits = ["0", *_just_below(legend), "1e30"]
    for n, (colour, label) in enumerate(zip(legend.colours, legend.labels, strict=True)):
        SubElement(
            ranges,
            "range",
            lower=limits[n],
            upper=limits[n + 1],
            symbol=str(n),
            label=f"{label} {legend.unit}",
            render="true",
        )
        fill = SubElement(
            SubElement(symbols, "symbol", type="fill", name=str(n)),
            "layer",
            {"class": "SimpleFill"},
        )
        SubElement(fill, "prop", k="color", v="{},{},{},255".format(*rgb(colour)))
        SubElement(fill, "prop", k="outline_color", v="70,70,70,255")
    SubElement(
        SubElement(SubElement(root, "labeling", type="simple"), "settings"),
        "text-style",
        fieldName="name",
        fontSize="9",
    )
    return root


def _store_zone_styles(path: Path, summary: Summary) -> None:
    first = load_keys(summary)[0]
    shown = [
        layer for layer in map_layers(summary) if layer.zones and layer.name == intensity_key(first)
    ]
    with closing(sqlite3.connect(path)) as package, package:
        package.executescript(_STYLES_TABLE)
        for layer in shown:
            style = tostring(_zone_style(legend_of(summary, layer), layer.name), "unicode")
            package.execute(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
                "f_geometry_column, "
                "styleName, styleQML, useAsDefault) VALUES ('', '', ?, 'geom', ?, ?, 1)",
                (summary["vectors"]["zones"][layer.zones], layer.name, style),
            )
