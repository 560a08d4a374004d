"""Shows what was read from an input: a picture, the first rows, the range and the coverage."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from engine import pipeline
from engine.assist.answers import Mapped, Preview
from engine.core.arrays import Array
from engine.core.cache import Cache
from engine.core.i18n import listed, tr
from engine.core.problems import Problems, ProblemsError
from engine.core.progress import Progress
from engine.core.styles import RAMPS, class_colours, rgb
from engine.inputs.maps.aligned_raster import AlignedRaster, Reading
from engine.inputs.maps.crs import Extent, ground_cell_m, is_true_metres, metric_crs_for, name_of
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import CODE_FIELDS, PolygonLayer, Polygons, likeliest_field
from engine.inputs.maps.raster_source import RasterSource
from engine.inputs.rain.tabular import RAIN_COLUMNS
from engine.inputs.tables.column_declaration import Column
from engine.inputs.tables.known_columns import SOIL_COLUMNS, landuse_columns, statistics_columns
from engine.inputs.tables.table_reader import read_table
from engine.inputs.text.values import cell_text, code_text
from engine.project.document import Document
from engine.project.input_schema import RasterInput
from engine.report.text.numbers import plain
from engine.results.map_reader import outline_points
from engine.study.layout import area_polygons
from engine.study.study import Study
from engine.study.zones import zone_map

_SIDE = 500
_ROWS = 50


def preview(
    document: Document,
    key: tuple[str, str],
    progress: Progress | None = None,
    cache: Cache | None = None,
) -> Preview:
    """Whatever can be shown is, also of an input that has problems."""
    shown = Preview()
    with (
        suppress(ProblemsError),
        pipeline.prepared(document, Problems(), progress or Progress(), cache) as (models, _),
    ):
        for part in (_show_map, _show_rain, _show_table):
            with suppress(ProblemsError):
                part(models.study, key, shown)
    return shown


def _source(study: Study, key: tuple[str, str]) -> RasterSource | Polygons | None:
    section, name = key
    if section == "zones":
        spec = study.settings.zones.get(name)
        return zone_map(study, name) if spec and not spec.delineate else None
    spec = study.files.spec(name)
    if name == "boundary":
        return area_polygons(study)
    if name == "ndvi" and spec.images:
        spec = spec.images[0]
    if not isinstance(spec, RasterInput) or not spec.path:
        return None
    return study.files.map(f"inputs.{name}", spec, getattr(spec, "encoding", None))


def _frame(study: Study, extent: Extent) -> Grid:
    """The layer, or the part of it around the study area where it is far larger."""
    area = area_polygons(study)
    lead = area.extent if area else study.files.near or extent
    crs = lead.crs if is_true_metres(lead) else metric_crs_for(lead)
    west, south, east, north = lead.bounds_in(crs)
    reach = 0.3 * max(east - west, north - south)
    own = np.clip(
        extent.bounds_in(crs), (west - reach, south - reach) * 2, (east + reach, north + reach) * 2
    )
    west, south, east, north = (
        min(west, own[0]),
        min(south, own[1]),
        max(east, own[2]),
        max(north, own[3]),
    )
    cell = max(east - west, north - south) / _SIDE
    return Grid(
        crs, west, north, cell, int((north - south) / cell) + 1, int((east - west) / cell) + 1
    )


def _show_area(study: Study, grid: Grid, shown: Preview) -> None:
    shown.bounds = grid.extent().bounds
    if area := area_polygons(study):
        shown.outlines = outline_points(shapely.simplify(area.in_crs(grid.crs), grid.cell_m / 3))


def _show_map(study: Study, key: tuple[str, str], shown: Preview) -> None:
    name = key[1]
    source = _source(study, key)
    if source is None:
        if key[0] == "zones":
            _show_delineated(study, name, shown)
        return
    grid = _frame(study, source.extent)
    shown.facts.append((tr("Coordinate system"), name_of(source.extent.crs)))
    _show_area(study, grid, shown)
    is_coded = key[0] == "zones" or name in ("landuse", "soil", "boundary")
    codes: list[str] = []
    if isinstance(source, Polygons):
        shown.facts.append((tr("Polygons"), f"{len(source.shapes):,}"))
        shown.headers, shown.rows = (
            list(source.fields),
            [
                list(map(cell_text, row))
                for row in zip(*(cells[:_ROWS] for cells in source.fields.values()), strict=True)
            ],
        )
        shown.fields = list(source.fields)
        near = source.near(grid.extent())
        coded_by = (
            likeliest_field(near.fields, CODE_FIELDS) if name in ("landuse", "soil") else None
        )
        numbers = (
            np.unique(list(map(cell_text, near.fields[coded_by])), return_inverse=True)[1]
            if coded_by
            else np.arange(len(near.shapes))
        )
        drawn = PolygonLayer(near.in_crs(grid.crs), numbers + 1, grid, None, None).read(grid.whole)
        values = np.where(drawn > 0, drawn, np.nan)
        if coded_by:
            spelt = dict(
                zip((numbers + 1).tolist(), map(code_text, near.fields[coded_by]), strict=True)
            )
            codes = [spelt[number] for number in np.unique(drawn[drawn > 0]).tolist()]
    else:
        width, height = ground_cell_m(source.extent, *source.cell)
        shown.facts.append((tr("Cell size"), f"{width:.4g} × {height:.4g} m"))
        values = AlignedRaster(source, Reading(classes=True), grid, None).read(grid.whole)
    shown.picture = _coloured(values, is_coded, "height" if name == "dem" else "factor")
    if key == ("inputs", "landuse"):
        with suppress(ProblemsError):
            classes = {each.code: each.land_class for each in study.class_map(name).classes}
            shown.picture = _coloured(
                values,
                True,
                "",
                [
                    classes.get(code)
                    for code in codes
                    or map(code_text, np.unique(values[~np.isnan(values)]).tolist())
                ],
            )
    _show_survey(
        study, key, source.name if isinstance(source, RasterSource) else source.file, shown
    )


def _show_delineated(study: Study, name: str, shown: Preview) -> None:
    zones, site = study.zones(name), study.grid_site
    step = max(max(site.grid.whole.shape) // _SIDE, 1)
    numbers = site.cells(site.grid.whole)[zones.index][::step, ::step]
    _show_area(study, site.grid, shown)
    shown.picture = _coloured(np.where(numbers > 0, numbers, np.nan), True, "")
    shown.facts.append((tr("Sub-basins"), str(len(zones.names))))


def _show_survey(study: Study, key: tuple[str, str], file: str, shown: Preview) -> None:
    section, name = key
    if section == "zones":
        shown.facts.append((tr("Names"), listed(study.zones(name).names, 8)))
    elif name in ("landuse", "soil"):
        present = [each for each in study.class_map(name).classes if each.area_km2]
        shown.facts.append((tr("Classes"), listed((each.label for each in present), 10)))
    elif name == "ndvi":
        study.ndvi  # noqa: B018
    elif name not in ("dem", "boundary"):
        study.content(name)
    if file in study.ranges:
        low, high, unit = study.ranges[file]
        shown.facts.append((tr("Range"), f"{plain(low)} – {plain(high)} {unit}"))
    if file in study.coverage:
        shown.facts.append(
            (
                tr("Share of the study area covered"),
                f"{np.floor(1000 * study.coverage[file]) / 10:g}%",
            )
        )


def _coloured(
    values: Array, is_coded: bool, ramp: str, classes: list[str | None] | None = None
) -> Array:
    known = ~np.isnan(values)
    picture = np.zeros((*values.shape, 4), np.uint8)
    if is_coded:
        distinct, number = np.unique(values[known], return_inverse=True)
        picture[known, :3] = np.array(
            [rgb(colour) for colour in class_colours(classes or [None] * max(len(distinct), 1))]
        )[number]
    elif known.any():
        low, high = np.percentile(values[known], (2, 98))
        steps = np.linspace(low, high, len(RAMPS[ramp]))
        picture[known, :3] = np.column_stack(
            [
                np.interp(values[known], steps, channel)
                for channel in zip(*map(rgb, RAMPS[ramp]), strict=True)
            ]
        )
    picture[known, 3] = 255
    return picture


def _show_rain(study: Study, key: tuple[str, str], shown: Preview) -> None:
    if key != ("inputs", "rain"):
        return
    if maps := study.rain_maps:
        shown.facts.append((tr("Mean yearly rain"), f"{plain(float(maps.means_mm().sum()))} mm"))
        return
    gauges = study.gauges
    record = gauges.record
    if record.years[1]:
        shown.facts.append((tr("Years"), "{}–{}".format(*record.years)))
    if len(record.totals):
        shown.facts.append(
            (
                tr("Mean yearly rain"),
                listed((f"{gauge} {mm:.0f} mm" for gauge, mm in record.yearly_mm.items()), 8),
            )
        )
    if study.files.near:
        grid = _frame(study, study.files.near)
        _show_area(study, grid, shown)
        shown.points = [
            (x, y, labels[0])
            for points in gauges.points
            for labels, x, y in zip(points.labels, *points.in_crs(grid.crs), strict=True)
        ][:200]


def _show_table(study: Study, key: tuple[str, str], shown: Preview) -> None:
    export = study.settings.export
    kinds: dict[str, Any] = {
        "landuse": landuse_columns(),
        "soil": SOIL_COLUMNS,
        "rain": RAIN_COLUMNS,
        "statistics": statistics_columns(export.sources if export else {}),
    }
    if key[0] != "inputs" or key[1] not in kinds:
        return
    spec = study.files.spec(key[1])
    path = (
        spec.table
        if key[1] in ("landuse", "soil")
        else spec.path
        if key[1] == "statistics"
        else spec.path[0]
    )
    if not path:
        return
    # A mapping that no longer fits the file must not hide the columns that would mend it.
    try:
        table = read_table(study.files.locate(path), kinds[key[1]], spec, Problems())
    except ProblemsError:
        table = read_table(
            study.files.locate(path),
            kinds[key[1]],
            spec.model_copy(update={"columns": {}}),
            Problems(),
        )
    shown.facts.append((tr("Rows of the table"), f"{len(table):,}"))
    shown.headers = [header.text for header in table.body.headers]
    shown.rows = [list(map(cell_text, row)) for row in table.body.rows[:_ROWS]]

    def mapped(column: Column) -> Mapped:
        found = column.id in table
        units = (
            ("SI", "US")
            if column.us_factor
            else column.usual_units or tuple(filter(None, [column.unit]))
        )
        return Mapped(
            column.id,
            tr(column.title),
            table.mapping_text(column.id) if found else "",
            table.units.of(column, table.header(column.id)) if found and units else "",
            units,
        )

    shown.mapping = sorted(
        (mapped(column) for column in kinds[key[1]] if not column.id[5:].isdigit()),
        key=lambda each: not each.header,
    )
