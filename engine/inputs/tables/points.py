"""Named points, from a table or a point layer: rain gauges and outlets."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.crs import DEGREES, Extent, name_of, proposed_crs, settle_crs, transform
from engine.inputs.maps.features import holds_vectors, read_features
from engine.inputs.maps.polygons import NAME_FIELDS, likeliest_field
from engine.inputs.tables.known_columns import POSITION_COLUMNS
from engine.inputs.tables.table_reader import Table, read_table
from engine.inputs.text.values import name_text, to_degrees, to_number
from engine.project.input_schema import Located, TableOptions


@dataclass(frozen=True)
class Points:
    crs: str
    x: Array
    y: Array
    labels: list[list[str]]  # what each point is called; its name first

    def in_crs(self, crs: str) -> tuple[Array, Array]:
        return transform(self.crs, crs, self.x, self.y)


def read_points(
    path: Path,
    spec: Located,
    options: TableOptions,
    near: Extent | None,
    problems: Problems,
    name_field: str | None = None,
) -> Points:
    if not holds_vectors(path):
        return points_in_table(
            read_table(path, POSITION_COLUMNS, options, problems), spec.crs, near
        )
    features = read_features(path, spec.layer, options.encoding, problems, "Point")
    shapes = features.geometries
    if not len(shapes) or np.any(shapely.get_num_coordinates(shapes) != 1):
        raise InputError("no_points", tr("{file} is not a layer of single points.", file=path.name))
    x, y = shapely.get_coordinates(shapes).T
    crs = settle_crs(
        path.name, features.crs, spec.crs, (x.min(), y.min(), x.max(), y.max()), near, problems
    )
    first = (
        name_field
        if name_field in features.fields
        else likeliest_field(features.fields, NAME_FIELDS)
    )
    # Any field that tells the points apart may be the one that the rain table goes by.
    telling = [
        cells
        for name, cells in features.fields.items()
        if name != first and len(set(map(str, cells))) == len(x)
    ]
    columns = [features.fields[first], *telling] if first else [[""] * len(x)]
    return Points(
        crs, x, y, [[name_text(cell) for cell in row] for row in zip(*columns, strict=True)]
    )


def has_positions(table: Table) -> bool:
    return ("lon" in table and "lat" in table) or ("x" in table and "y" in table)


def points_in_table(table: Table, stated_crs: str | None, near: Extent | None) -> Points:
    if not has_positions(table):
        table.require("lon", "lat")
    in_degrees = "lon" in table and "lat" in table
    parse: Callable[[Any, bool], float | None] = to_degrees if in_degrees else to_number
    mend = tr("Write degrees as 117.525 or 117°31′30″, and metres as plain numbers.")
    x, y = (
        np.array(
            table.parsed(table.positions[id_], lambda cell: parse(cell, table.decimal_comma), mend),
            float,
        )
        for id_ in (("lon", "lat") if in_degrees else ("x", "y"))
    )
    table.finish()
    known = ~np.isnan(x) & ~np.isnan(y)
    if not known.any():
        raise InputError("no_points", tr("{file} gives no positions.", file=table.file), mend)
    columns = [table.cells(id_) for id_ in ("name", "station") if id_ in table] or [
        [""] * len(table)
    ]
    labels = [
        [name_text(cell) for cell in row]
        for row, kept in zip(zip(*columns, strict=True), known, strict=True)
        if kept
    ]
    x, y = x[known], y[known]
    if not in_degrees and max(np.abs(x).max(), np.abs(y).max()) > 360:
        return _in_metres(table, x, y, labels, stated_crs, near)
    if np.abs(x).max() > 180 or np.abs(y).max() > 90:
        message = tr(
            "{file}: a longitude or latitude is impossible; they may be swapped.", file=table.file
        )
        raise InputError("out_of_range", message, mend)
    return Points(DEGREES, x, y, labels)


def _in_metres(
    table: Table,
    x: Array,
    y: Array,
    labels: list[list[str]],
    stated_crs: str | None,
    near: Extent | None,
) -> Points:
    # Surveyors call the northing X. In China it has seven digits, and the easting six or eight.
    if np.all((x > 1e6) & (x < 1e7)) and np.all((y < 1e6) | (y > 1e7)):
        x, y = y, x
    if stated_crs:
        return Points(stated_crs, x, y, labels)
    crs = proposed_crs((x.min() - 5e4, y.min() - 5e4, x.max() + 5e4, y.max() + 5e4), near)
    if crs is None:
        message = tr("{file} does not say which coordinate system it is in.", file=table.file)
        raise InputError(
            "missing_crs", message, tr("Ask its provider, and enter it, such as EPSG:4547.")
        )
    message = tr(
        "The positions in {file} are taken to be in {crs}.", file=table.file, crs=name_of(crs)
    )
    table.problems.warn(
        "crs_guessed",
        message,
        "",
        table.problems.fix(tr("Confirm {value}", value=crs), {("crs",): crs}),
    )
    return Points(crs, x, y, labels)
