"""The preview of a map: its picture on the study area, and what was found in it."""

from contextlib import suppress

import numpy as np
import shapely

from engine.assist.answers import PREVIEW_ROWS, ClassRow, Preview
from engine.assist.preview_picture import picture_of_codes, picture_of_quantity
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import ProblemsError
from engine.inputs.maps.aligned_raster import AlignedRaster, ReadOptions
from engine.inputs.maps.crs import Extent, ground_cell_m, is_true_metres, metric_crs_for, name_of
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.polygons import (
    CODE_FIELDS,
    PolygonLayer,
    Polygons,
    likeliest_field,
    reprojected,
)
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.text.values import cell_text, code_text
from engine.project.input_schema import NdviInput, RasterInput
from engine.report.text.numbers import format_number
from engine.results.map_reader import outline_points
from engine.study.study import Study

_PIXELS = 500  # along the picture's longer side
_CLASS_MAPS = ("landuse", "soil")


def show_map(study: Study, key: tuple[str, str], shown: Preview) -> None:
    """Adds the picture and the facts of the map at a project key, if that input is a map."""
    section, name = key
    if key == ("inputs", "rivers"):
        _show_rivers(study, shown)
        return
    source = _map_file(study, section, name)
    if source is None:
        if section == "zones":
            _show_subbasins(study, name, shown)
        return
    grid = picture_grid(study, source.extent)
    shown.facts.append((tr("Coordinate system"), name_of(source.extent.crs)))
    show_study_area(study, grid, shown)
    if isinstance(source, Polygons):
        file = source.file
        values, codes = _drawn_polygons(source, grid, name in _CLASS_MAPS, shown)
    else:
        file = source.name
        width, height = ground_cell_m(source.extent, *source.cell)
        shown.facts.append((tr("Cell size"), f"{width:.4g} × {height:.4g} m"))
        values = AlignedRaster(source, ReadOptions(classes=True), grid, None).read(grid.whole)
        codes = []
    if section == "zones" or name in (*_CLASS_MAPS, "boundary"):
        shown.picture = picture_of_codes(values)
    else:
        shown.picture = picture_of_quantity(values, "height" if name == "dem" else "factor")
    if key == ("inputs", "landuse"):
        with suppress(ProblemsError):
            land_class = {
                each.code: each.land_class for each in study.landuse.unchecked_map().classes
            }
            codes = codes or list(map(code_text, np.unique(values[~np.isnan(values)]).tolist()))
            shown.picture = picture_of_codes(values, [land_class.get(code) for code in codes])
    _show_contents(study, section, name, shown)
    _show_range_and_coverage(study, file, shown)


def picture_grid(study: Study, extent: Extent) -> Grid:
    """A coarse grid over the study area, and over as much of the layer as lies near it."""
    boundary = study.grid_plan.boundary()
    focus = boundary.extent if boundary else study.workspace.files.first_extent or extent
    crs = focus.crs if is_true_metres(focus) else metric_crs_for(focus)
    west, south, east, north = focus.bounds_in(crs)
    margin = 0.3 * max(east - west, north - south)
    layer_west, layer_south, layer_east, layer_north = extent.bounds_in(crs)
    west, south = np.clip((layer_west, layer_south), (west - margin, south - margin), (west, south))
    east, north = np.clip((layer_east, layer_north), (east, north), (east + margin, north + margin))
    cell_m = max(east - west, north - south) / _PIXELS
    rows, cols = int((north - south) / cell_m) + 1, int((east - west) / cell_m) + 1
    return Grid(crs, west, north, cell_m, rows, cols)


def show_study_area(study: Study, grid: Grid, shown: Preview) -> None:
    shown.bounds = grid.extent().bounds
    if boundary := study.grid_plan.boundary():
        simplified = shapely.simplify(boundary.in_crs(grid.crs), grid.cell_m / 3)
        shown.outlines = outline_points(simplified)


def _map_file(study: Study, section: str, name: str) -> RasterFiles | Polygons | None:
    """None for an input that is no map, and for zones delineated from the DEM."""
    settings, files = study.project.settings, study.workspace.files
    if section == "zones":
        layer = settings.zones.get(name)
        return files.zone_map(name, layer) if layer and not layer.delineate else None
    spec = files.required(name, getattr(settings.inputs, name))
    if name == "boundary":
        return study.grid_plan.boundary()
    if isinstance(spec, NdviInput) and spec.images:
        spec = spec.images[0]
    if not isinstance(spec, RasterInput) or not spec.path:
        return None
    return files.map(f"inputs.{name}", spec, getattr(spec, "encoding", None))


def _drawn_polygons(
    polygons: Polygons, grid: Grid, has_codes: bool, shown: Preview
) -> tuple[Array, list[str]]:
    """A number on each cell, by code or else by polygon; and the codes drawn, in that order.

    Also shows the first rows of the attribute table.
    """
    shown.facts.append((tr("Polygons"), f"{len(polygons.shapes):,}"))
    shown.headers, shown.fields = list(polygons.fields), list(polygons.fields)
    first_rows = zip(*(cells[:PREVIEW_ROWS] for cells in polygons.fields.values()), strict=True)
    shown.rows = [list(map(cell_text, row)) for row in first_rows]

    near = polygons.near(grid.extent())
    code_field = likeliest_field(near.fields, CODE_FIELDS) if has_codes else None
    numbers = np.arange(len(near.shapes)) + 1
    if code_field:
        numbers = (
            np.unique(list(map(cell_text, near.fields[code_field])), return_inverse=True)[1] + 1
        )
    drawn = PolygonLayer(near.in_crs(grid.crs), numbers, grid, None, None).read(grid.whole)
    codes = []
    if code_field:
        code_of = dict(zip(numbers.tolist(), map(code_text, near.fields[code_field]), strict=True))
        codes = [code_of[number] for number in np.unique(drawn[drawn > 0]).tolist()]
    return np.where(drawn > 0, drawn, np.nan), codes


def _show_rivers(study: Study, shown: Preview) -> None:
    """Over the DEM, on which they should lie in the valleys."""
    rivers, dem = study.elevation.rivers(), study.elevation.raster()
    grid = picture_grid(study, dem.source.extent)
    shown.bounds = grid.extent().bounds
    heights = AlignedRaster(dem.source, dem.reading, grid, None).read(grid.whole)
    shown.picture = picture_of_quantity(heights, "height")
    lines = reprojected(rivers.shapes, dem.grid.extent(), grid.crs)
    shown.outlines = outline_points(shapely.simplify(lines, grid.cell_m / 3))
    shown.facts.append((tr("Length"), f"{format_number(shapely.length(lines).sum() / 1000)} km"))


def _show_subbasins(study: Study, layer: str, shown: Preview) -> None:
    zones, domain = study.area.zones(layer), study.area.grid_domain()
    step = max(max(domain.grid.whole.shape) // _PIXELS, 1)
    numbers = domain.cells(domain.grid.whole)[zones.index][::step, ::step]
    show_study_area(study, domain.grid, shown)
    shown.picture = picture_of_codes(np.where(numbers > 0, numbers, np.nan))
    shown.facts.append((tr("Sub-basins"), str(len(zones.names))))


def _show_contents(study: Study, section: str, name: str, shown: Preview) -> None:
    """Lists the zones or classes. A raster that no method has read is read now, for its range."""
    if section == "zones":
        shown.facts.append((tr("Names"), listed(study.area.zones(name).names, 8)))
    elif name in _CLASS_MAPS:
        class_map = (study.soil if name == "soil" else study.landuse).unchecked_map()
        shown.facts.append((tr("Classes"), listed((each.label for each in class_map.present), 10)))
        shown.codes = [
            ClassRow(each.code, each.area_km2, {"name": each.name, "class": each.land_class})
            for each in (*class_map.present, *class_map.left_out)
        ]
    elif name == "ndvi":
        study.ndvi.images()
    elif name not in ("dem", "boundary"):
        study.soil.raster(name)


def _show_range_and_coverage(study: Study, file: str, shown: Preview) -> None:
    files = study.workspace.files
    if found := files.value_ranges.get(file):
        shown.facts.append(
            (tr("Range"), f"{format_number(found.low)} – {format_number(found.high)} {found.unit}")
        )
    if file in files.covered_share:
        percent = np.floor(1000 * files.covered_share[file]) / 10
        shown.facts.append((tr("Share of the study area covered"), f"{percent:g}%"))
