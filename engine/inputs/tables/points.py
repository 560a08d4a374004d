"""Named points, from a table or a point layer: rain gauges and outlets."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.core.table_account import InputAccount, Total, Totals
from engine.inputs.maps.crs import DEGREES, Extent, name_of, proposed_crs, settle_crs, transform
from engine.inputs.maps.features import Features, holds_vectors
from engine.inputs.maps.polygons import NAME_FIELDS, likeliest_field
from engine.inputs.maps.vector_layers import ReadLayer, read_layers
from engine.inputs.tables.angles import with_minutes_and_seconds
from engine.inputs.tables.columns.known_columns import POSITION_COLUMNS
from engine.inputs.tables.finding import FoundTables, TableKind, find_tables, no_table_error
from engine.inputs.tables.notes import heed_notes
from engine.inputs.tables.questions import Reading, settled
from engine.inputs.tables.sheets import read_sheets
from engine.inputs.tables.table import Table
from engine.inputs.text.values import CellValue, name_text, to_degrees, to_number
from engine.project.input_schema import Located, TableOptions

_MOST_SHOWN = 50
POSITIONS = TableKind(POSITION_COLUMNS, ("station", "name"))


@dataclass(frozen=True)
class Points:
    """Positions in one coordinate system, each with the names that it may go by."""

    crs: str
    x: Array
    y: Array
    labels: list[list[str]]  # what each point is called; its name first

    def in_crs(self, crs: str) -> tuple[Array, Array]:
        """The points' x and y in another coordinate system."""
        return transform(self.crs, crs, self.x, self.y)


def read_points(
    path: Path,
    spec: Located,
    options: TableOptions,
    near: Extent | None,
    problems: Problems,
    name_field: str | None = None,
    account: InputAccount | None = None,
) -> Points:
    """Reads a point layer, or a table with coordinates. `near` is where the other layers lie."""
    if not holds_vectors(path):
        found = find_tables(read_sheets(path, options.encoding), POSITIONS, options)
        return settled(
            lambda reading: _read_tables(path.name, found, spec, near, reading),
            _totals,
            options,
            problems,
            account,
        )
    layers = read_layers({path.name: path}, spec, "Point", options.encoding, near, problems)
    return joined_points([_of_layer(layer, name_field) for layer in layers])


def _of_layer(layer: ReadLayer, name_field: str | None) -> Points:
    shapes = layer.features.geometries
    if layer.extent is None or np.any(shapely.get_num_coordinates(shapes) != 1):
        message = tr("{file} is not a layer of single points.", file=layer.member.name)
        raise InputError("no_points", message)
    x, y = shapely.get_coordinates(shapes).T
    return Points(
        layer.extent.crs, x, y, _labels(_naming_fields(layer.features, name_field), len(x))
    )


def joined_points(parts: Sequence[Points]) -> Points:
    x, y = np.concatenate([part.in_crs(parts[0].crs) for part in parts], axis=1)
    return Points(parts[0].crs, x, y, [labels for part in parts for labels in part.labels])


def _totals(points: Points) -> Totals:
    totals = {tr("Number of points"): Total(len(points.x), "")}
    for labels, lon, lat in zip(points.labels[:_MOST_SHOWN], *points.in_crs(DEGREES), strict=False):
        totals[f"{labels[0]} {tr('Longitude')}"] = Total(float(lon), "°")
        totals[f"{labels[0]} {tr('Latitude')}"] = Total(float(lat), "°")
    return totals


def _read_tables(
    file: str, found: FoundTables, spec: Located, near: Extent | None, reading: Reading
) -> Points:
    """The points of every table that has positions. A name counts where it first stands."""
    bodies = sorted(found.begin(reading), key=found.known_count, reverse=True)
    if not bodies:
        raise no_table_error(file)
    main, *others = (Table(body, POSITION_COLUMNS, reading) for body in bodies)
    points = points_in_table(main, spec.crs, near)
    heed_notes(main, [labels[0] for labels in points.labels])
    points = _with_one_place_each(points, main)
    for table in others:
        if not has_positions(table):
            reading.account.leave_out_table(table.body, tr("The table has nothing that is needed"))
            continue
        more = points_in_table(table, spec.crs, near)
        known = {label for labels in points.labels for label in labels}
        new = [n for n, labels in enumerate(more.labels) if known.isdisjoint(labels)]
        x, y = more.in_crs(points.crs)
        labels = [*points.labels, *(more.labels[n] for n in new)]
        points = Points(
            points.crs, np.append(points.x, x[new]), np.append(points.y, y[new]), labels
        )
    return points


def _with_one_place_each(points: Points, table: Table) -> Points:
    """A gauge that has moved may be listed twice. Outlets of one name are different points."""
    words = table.body.subject_words + " ".join(header.text for header in table.body.headers)
    if "station" not in table and "站" not in words:
        return points
    rows_of_name: dict[str, list[int]] = {}
    for n, labels in enumerate(points.labels):
        rows_of_name.setdefault(" ".join(labels).strip() or f"#{n}", []).append(n)
    kept = []
    for name, rows in rows_of_name.items():
        places = {f"{points.x[n]:.10g}, {points.y[n]:.10g}": n for n in rows}
        place = next(iter(places))
        if len(places) > 1:
            message = tr("{file} has more than one row for {names}.", file=table.file, names=name)
            answers = {each: tr("Use {name}", name=each) for each in places}
            place = table.reading.ask("duplicate_name", f"place of {name}", message, answers)
        kept.append(places[place])
    return Points(points.crs, points.x[kept], points.y[kept], [points.labels[n] for n in kept])


def _naming_fields(features: Features, name_field: str | None) -> list[list[CellValue]]:
    """The field of names, then each that tells the points apart: a rain table may go by any."""
    if name_field not in features.fields:
        name_field = likeliest_field(features.fields, NAME_FIELDS)
    if not name_field:
        return []
    columns = [features.fields[name_field]]
    for field, cells in features.fields.items():
        if field != name_field and len(set(map(str, cells))) == len(cells):
            columns.append(cells)
    return columns


def _labels(columns: list[list[CellValue]], count: int) -> list[list[str]]:
    if not columns:
        return [[""] for _ in range(count)]
    return [[name_text(cell) for cell in row] for row in zip(*columns, strict=True)]


def has_positions(table: Table) -> bool:
    return ("lon" in table and "lat" in table) or ("x" in table and "y" in table)


def points_in_table(table: Table, stated_crs: str | None, near: Extent | None) -> Points:
    """The rows that have a position, as longitude and latitude or as X and Y."""
    if not has_positions(table):
        table.require("lon", "lat")
    in_degrees = "lon" in table and "lat" in table
    parse = to_degrees if in_degrees else to_number
    mend = tr("Write degrees as 117.525 or 117°31′30″, and metres as plain numbers.")

    def coordinates(column_id: str) -> Array:
        position = table.position(column_id)
        numbers = table.parsed(position, lambda cell: parse(cell, table.decimal_comma), mend)
        values = np.array(numbers, float)
        return with_minutes_and_seconds(values, table, position) if in_degrees else values

    x = coordinates("lon" if in_degrees else "x")
    y = coordinates("lat" if in_degrees else "y")
    table.finish()
    placed = np.flatnonzero(~np.isnan(x) & ~np.isnan(y))
    if not placed.size:
        raise InputError("no_points", tr("{file} gives no positions.", file=table.file), mend)
    if "rain" not in table.columns:  # a rain table may give a gauge's position only once
        _tell_of_rows_without_position(table, placed)
    name_columns = [table.cells(id_) for id_ in ("name", "station") if id_ in table]
    all_labels = _labels(name_columns, len(table))
    labels = [all_labels[row] for row in placed]
    x, y = x[placed], y[placed]
    if not in_degrees and max(np.abs(x).max(), np.abs(y).max()) > 360:
        return _in_metres(table, x, y, labels, stated_crs, near)
    if np.any(is_swapped := (np.abs(y) > 90) & (np.abs(x) <= 90)):
        message = tr(
            "{place}: longitude and latitude seem to be swapped.",
            place=table.places(
                table.position("lon" if in_degrees else "x"), placed[is_swapped].tolist()
            ),
        )
        table.reading.ask("out_of_range", "swapped", message, {"swap": tr("Swap them back")})
        x, y = np.where(is_swapped, y, x), np.where(is_swapped, x, y)
    if np.abs(x).max() > 180 or np.abs(y).max() > 90:
        message = tr(
            "{file}: a longitude or latitude is impossible; they may be swapped.", file=table.file
        )
        raise InputError("out_of_range", message, mend)
    return Points(DEGREES, x, y, labels)


def _tell_of_rows_without_position(table: Table, placed: Array) -> None:
    if unplaced := sorted(set(range(len(table))) - set(placed.tolist())):
        table.reading.account.leave_out_rows(table.body, unplaced, "unused", tr("Has no position"))
        message = tr(
            "{place}: the row has no position, and is not used.", place=table.places(0, unplaced)
        )
        table.problems.warn("no_position", message, tr("Fill it in."))


def _in_metres(
    table: Table,
    x: Array,
    y: Array,
    labels: list[list[str]],
    stated_crs: str | None,
    near: Extent | None,
) -> Points:
    """Projected points, in the stated coordinate system or else the one that fits them."""
    # Surveyors call the northing X. In China it has seven digits, and the easting six or eight.
    if np.all((x > 1e6) & (x < 1e7)) and np.all((y < 1e6) | (y > 1e7)):
        x, y = y, x
    if stated_crs:
        bounds = (x.min(), y.min(), x.max(), y.max())
        return Points(
            settle_crs(table.file, None, stated_crs, bounds, near, table.problems), x, y, labels
        )
    crs = proposed_crs((x.min() - 5e4, y.min() - 5e4, x.max() + 5e4, y.max() + 5e4), near)
    if crs is None:
        message = tr("{file} does not say which coordinate system it is in.", file=table.file)
        raise InputError(
            "missing_crs", message, tr("Ask its provider, and enter it, such as EPSG:4547.")
        )
    message = tr(
        "The positions in {file} are taken to be in {crs}.", file=table.file, crs=name_of(crs)
    )
    fix = table.problems.fix(tr("Confirm {value}", value=crs), {("crs",): crs})
    table.problems.warn("crs_guessed", message, "", fix)
    return Points(crs, x, y, labels)
