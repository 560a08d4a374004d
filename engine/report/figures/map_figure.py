"""A printed map, with title, legend, scale bar, north arrow and names that do not collide."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Polygon, Rectangle
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from engine.core.i18n import tr
from engine.inputs.maps.crs import Bounds
from engine.report.figures.figure_style import PAGE_WIDTH_IN, new_figure
from engine.report.figures.map_background import (
    NOT_ASSESSED_COLOUR,
    STREAM_COLOUR,
    hillshade,
    length_text,
    scale_bar_m,
    unassessed_overlay,
)
from engine.report.figures.map_layers import MapLayer, assessed_raster, zone_values
from engine.report.figures.map_legends import Legend, legend_of
from engine.report.text.numbers import display_width
from engine.results.map_reader import Shapes, ZonePolygons, label_points, outline_points, read_view
from engine.results.reader import Results
from engine.summary import Summary

_PIXELS = 1500  # along a raster's longer side
_MOST_STREAMS = 400
_TITLE_IN = 0.42
_MARGIN_IN = 0.05
_ON_TOP = 6  # the z-order of the scale bar and the north arrow
_NAME_SHIFTS_PT = ((0, 0), (0, 7), (0, -7), (10, 0), (-10, 0))


def draw_map(
    results: Results, shapes: Shapes, layer: MapLayer, outlines: str | None = None
) -> Figure:
    """The map as a figure. A raster is drawn with the zone layer `outlines`, or else the first."""
    assert shapes.bounds is not None
    summary = results.summary
    legend = legend_of(summary, layer)
    bounds = _padded(shapes.bounds)
    width_in, height_in = _map_size_in(bounds, legend)
    figure, axes = _new_map(_map_title(summary, layer), width_in, height_in)

    zone_layer = layer.zone_layer or outlines or next(iter(shapes.zones), "")
    zones = shapes.zones.get(zone_layer, {})
    lines: dict[str, Line2D] = {}  # by their label in the legend
    if layer.zone_layer:
        _fill_zones(axes, zones, zone_values(summary, layer), legend)
        _hide_unassessed_land(axes, results, bounds)
    else:
        _draw_raster(axes, results, layer.name, legend, bounds)
        if len(shapes.streams):
            lines[tr("Streams")] = _draw_streams(axes, shapes)
    if zones:
        label = tr("{layer} boundary", layer=summary.layers.get(zone_layer, ""))
        lines[label] = _draw_boundaries(axes, zones)

    aspect = width_in / height_in
    width_m = _draw_frame(axes, bounds, aspect)
    _draw_scale_bar(axes, width_m)
    _draw_north_arrow(axes, aspect)
    _draw_legend(axes, legend, lines)
    _draw_names(axes, label_points(zones, shapes.bounds))
    return figure


def _map_title(summary: Summary, layer: MapLayer) -> str:
    if layer.change_of:
        return layer.title
    if layer.zone_layer:
        return tr(
            "{name}: {quantity} by {layer}",
            name=summary.name,
            quantity=layer.title,
            layer=summary.layers[layer.zone_layer],
        )
    return tr("{name}: {quantity}", name=summary.name, quantity=layer.title)


def _padded(bounds: Bounds) -> Bounds:
    """The bounds with a margin, which is wider in the south to hold the scale bar."""
    west, south, east, north = bounds
    margin = 0.04 * max(east - west, north - south)
    return west - margin, south - 2.6 * margin, east + margin, north + margin


def _map_size_in(bounds: Bounds, legend: Legend) -> tuple[float, float]:
    """The map's width and height, leaving room on the page for the legend beside it."""
    west, south, east, north = bounds
    letters = max(display_width(text) for text in [*legend.labels, legend.title])
    legend_in = float(np.clip(0.45 + 0.058 * letters, 1.15, 2.3))
    width_in = PAGE_WIDTH_IN - legend_in - _MARGIN_IN
    height_in = float(np.clip(width_in * (north - south) / (east - west), 2.8, 5.6))
    return width_in, height_in


def _new_map(title: str, width_in: float, height_in: float) -> tuple[Figure, Axes]:
    """A titled figure as wide as the page, with axes of this size at its lower left."""
    figure_height_in = height_in + _TITLE_IN + _MARGIN_IN
    figure = new_figure(PAGE_WIDTH_IN, figure_height_in, auto_layout=False)
    left = _MARGIN_IN / PAGE_WIDTH_IN
    bottom = _MARGIN_IN / figure_height_in
    axes = figure.add_axes((left, bottom, width_in / PAGE_WIDTH_IN, height_in / figure_height_in))
    figure.suptitle(title, y=1 - 0.12 / figure_height_in, fontsize=11)
    return figure, axes


def _draw_raster(axes: Axes, results: Results, name: str, legend: Legend, bounds: Bounds) -> None:
    """Draws the raster in the legend's colours, shaded by the relief if the run has a DEM."""
    view = read_view(results, name, bounds, _PIXELS)
    if view is None:
        return
    picture = legend.paint(view.values)
    if "dem" in results.summary.rasters and (dem := read_view(results, "dem", bounds, _PIXELS)):
        picture[..., :3] = picture[..., :3] * hillshade(dem.values, dem.cell_m)[..., None]
    west, south, east, north = view.bounds
    axes.imshow(picture, extent=(west, east, south, north), interpolation="nearest")


def _fill_zones(axes: Axes, zones: ZonePolygons, values: dict[str, float], legend: Legend) -> None:
    for name, polygon in zones.items():
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
        outlines = [Outline(shapely.get_coordinates(ring), closed=True) for ring in rings]
        colour = NOT_ASSESSED_COLOUR
        if name in values:
            colour = legend.colours[legend.class_of(values[name])]
        outline = Outline.make_compound_path(*outlines)
        axes.add_patch(PathPatch(outline, facecolor=colour, linewidth=0))


def _hide_unassessed_land(axes: Axes, results: Results, bounds: Bounds) -> None:
    """Whitens the filled zones where nothing is assessed, and cuts them off at the grid's edge."""
    raster = assessed_raster(results.summary)
    view = read_view(results, raster, bounds, _PIXELS) if raster else None
    if view is None:
        return
    west, south, east, north = view.bounds
    image = axes.imshow(
        unassessed_overlay(view.values),
        extent=(west, east, south, north),
        interpolation="nearest",
        zorder=1.5,
    )
    grid = Rectangle((west, south), east - west, north - south, transform=image.get_transform())
    for zone in axes.patches:
        zone.set_clip_path(grid)


def _draw_streams(axes: Axes, shapes: Shapes) -> Line2D:
    largest = shapes.streams[np.argsort(-shapes.stream_km2)[:_MOST_STREAMS]]
    x, y = outline_points(largest).T
    return axes.plot(x, y, color=STREAM_COLOUR, linewidth=0.5)[0]


def _draw_boundaries(axes: Axes, zones: ZonePolygons) -> Line2D:
    x, y = outline_points(list(zones.values())).T
    return axes.plot(x, y, color="#333333", linewidth=0.8)[0]


def _draw_frame(axes: Axes, bounds: Bounds, aspect: float) -> float:
    """Centres the bounds in a frame of this width over height. Returns its width in metres."""
    west, south, east, north = bounds
    width_m = max(east - west, (north - south) * aspect)
    height_m = width_m / aspect
    x = (west + east) / 2
    y = (south + north) / 2
    axes.set(
        xlim=(x - width_m / 2, x + width_m / 2),
        ylim=(y - height_m / 2, y + height_m / 2),
        xticks=[],
        yticks=[],
        aspect="auto",
    )
    axes.spines[:].set(visible=True, linewidth=0.7, color="black")
    return width_m


def _draw_scale_bar(axes: Axes, width_m: float) -> None:
    """Draws it in the lower left corner. Positions are fractions of the frame."""
    length_m = scale_bar_m(width_m)
    left = 0.04
    length = length_m / width_m
    for start, colour in ((left, "black"), (left + length / 2, "white")):
        half = Rectangle(
            (start, 0.02),
            length / 2,
            0.01,
            facecolor=colour,
            edgecolor="black",
            linewidth=0.5,
            transform=axes.transAxes,
            zorder=_ON_TOP,
        )
        axes.add_patch(half)
    _write_above(axes, left, 0.034, "0", size=7)
    _write_above(axes, left + length, 0.034, length_text(length_m), size=7)


def _draw_north_arrow(axes: Axes, aspect: float) -> None:
    """Draws it to the right of the frame, above the legend. Positions are fractions of the frame."""
    x = 1.09
    tip = 0.94
    height = 0.06 * aspect
    for wing, colour in ((-0.018, "black"), (0.018, "white")):
        half = Polygon(
            [(x, tip), (x + wing, tip - height), (x, tip - 0.75 * height)],
            facecolor=colour,
            edgecolor="black",
            linewidth=0.5,
            clip_on=False,
            transform=axes.transAxes,
            zorder=_ON_TOP,
        )
        axes.add_patch(half)
    _write_above(axes, x, 0.945, "N", size=9)


def _write_above(axes: Axes, x: float, y: float, text: str, size: float) -> None:
    """Centres the text above a point that is given in fractions of the frame."""
    axes.text(
        x,
        y,
        text,
        ha="center",
        va="bottom",
        fontsize=size,
        transform=axes.transAxes,
        zorder=_ON_TOP,
    )


def _draw_legend(axes: Axes, legend: Legend, lines: dict[str, Line2D]) -> None:
    labels = [label for label, _ in legend.entries]
    swatches = [
        Patch(facecolor=colour, edgecolor="#777777", linewidth=0.3) for _, colour in legend.entries
    ]
    title = tr("Legend") if legend.is_categorical else legend.title
    drawn = axes.legend(
        [*swatches, *lines.values()],
        [*labels, *lines],
        title="\n".join(text for text in (title, legend.unit) if text),
        loc="lower left",
        bbox_to_anchor=(1.015, 0),
        borderaxespad=0,
        alignment="left",
        fontsize=7.5 if len(labels) < 14 else max(105 / len(labels), 4),
        title_fontsize=8,
        handlelength=1.4,
    )
    drawn.set_clip_on(False)


def _draw_names(axes: Axes, points: dict[str, tuple[float, float]]) -> None:
    """Writes the zones' names. One that would touch another is moved a little, or left out."""
    taken: list[Bbox] = []
    halo = [withStroke(linewidth=2.6, foreground="white")]
    for name, point in points.items():
        label = axes.annotate(
            name,
            point,
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8 if len(points) < 25 else 6.5,
            path_effects=halo,
            zorder=7,
        )
        for shift in _NAME_SHIFTS_PT:
            label.set_position(shift)
            box = label.get_window_extent().padded(1.5)
            is_inside = axes.bbox.containsx(box.x0) and axes.bbox.containsx(box.x1)
            if is_inside and not any(box.overlaps(other) for other in taken):
                taken.append(box)
                break
        else:
            label.remove()
