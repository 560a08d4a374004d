"""A printed map, with title, legend, scale bar, north arrow and names that do not collide."""

from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch, Polygon, Rectangle
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.inputs.maps.crs import Bounds
from engine.report.figures.figure_style import PAGE_WIDTH_IN, new_figure
from engine.report.figures.map_legends import (
    NOT_ASSESSED_COLOUR,
    STREAM_COLOUR,
    Legend,
    MapLayer,
    assessed_raster,
    hillshade,
    legend_of,
    length_text,
    scale_bar_m,
    veil,
    zone_values,
)
from engine.report.text.numbers import display_width
from engine.results.map_reader import Shapes, View, label_points, outline_points, read_view
from engine.results.reader import Results

_PIXELS = 1500
_MOST_STREAMS = 400
_TITLE_IN = 0.42


def shaded_picture(
    results: Results, view: View, legend: Legend, bounds: Bounds, pixels: int
) -> Array:
    picture = legend.paint(view.values)
    ground = (
        read_view(results, "dem", bounds, pixels) if "dem" in results.summary["rasters"] else None
    )
    if ground is not None:
        picture[..., :3] = picture[..., :3] * hillshade(ground.values, ground.cell_m)[..., None]
    return picture


def draw_map(
    results: Results, shapes: Shapes, layer: MapLayer, outlines: str | None = None
) -> Figure:
    assert shapes.bounds is not None
    summary, legend = results.summary, legend_of(results.summary, layer)
    west, south, east, north = shapes.bounds
    pad = 0.04 * max(east - west, north - south)
    bounds = (west - pad, south - 2.6 * pad, east + pad, north + pad)
    legend_in = min(
        max(1.15, 0.45 + 0.058 * max(map(display_width, [*legend.labels, legend.title]))), 2.3
    )
    map_in = PAGE_WIDTH_IN - legend_in - 0.05
    height_in = float(np.clip(map_in * (bounds[3] - bounds[1]) / (bounds[2] - bounds[0]), 2.8, 5.6))
    figure = new_figure(PAGE_WIDTH_IN, height_in + _TITLE_IN + 0.05, fitted=False)
    whole_in = figure.get_figheight()
    axes = figure.add_axes(
        (0.05 / PAGE_WIDTH_IN, 0.05 / whole_in, map_in / PAGE_WIDTH_IN, height_in / whole_in)
    )
    figure.suptitle(map_title(summary, layer), y=1 - 0.12 / whole_in, fontsize=11)
    outlined = layer.zones or outlines or next(iter(shapes.zones), None)
    zones = shapes.zones.get(outlined or "", {})
    if layer.zones:
        _fill_zones(axes, zones, zone_values(summary, layer), legend)
        if (raster := assessed_raster(summary)) and (
            view := read_view(results, raster, bounds, _PIXELS)
        ):
            left, bottom, right, top = view.bounds
            hidden = axes.imshow(
                veil(view.values),
                extent=(left, right, bottom, top),
                interpolation="nearest",
                zorder=1.5,
            )
            for patch in axes.patches:
                patch.set_clip_path(
                    Rectangle(
                        (left, bottom), right - left, top - bottom, transform=hidden.get_transform()
                    )
                )
    elif view := read_view(results, layer.name, bounds, _PIXELS):
        left, bottom, right, top = view.bounds
        axes.imshow(
            shaded_picture(results, view, legend, bounds, _PIXELS),
            extent=(left, right, bottom, top),
            interpolation="nearest",
        )
    extra = _draw_lines(
        axes, shapes, zones, summary["layers"].get(outlined, ""), with_streams=not layer.zones
    )
    _frame(axes, bounds, map_in / height_in)
    _draw_legend(axes, legend, extra)
    _draw_names(axes, label_points(zones, shapes.bounds))
    return figure


def map_title(summary: dict[str, Any], layer: MapLayer) -> str:
    if layer.change_of:
        return layer.title
    if layer.zones:
        return tr(
            "{name}: {quantity} by {layer}",
            name=summary["name"],
            quantity=layer.title,
            layer=summary["layers"][layer.zones],
        )
    return tr("{name}: {quantity}", name=summary["name"], quantity=layer.title)


def _fill_zones(axes: Any, zones: dict[str, Any], values: dict[str, float], legend: Legend) -> None:
    for name, shape in zones.items():
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
        outline = Outline.make_compound_path(
            *(Outline(shapely.get_coordinates(ring), closed=True) for ring in rings)
        )
        colour = (
            legend.colours[int(legend.class_of(values[name]))]
            if name in values
            else NOT_ASSESSED_COLOUR
        )
        axes.add_patch(PathPatch(outline, facecolor=colour, linewidth=0))


def _draw_lines(
    axes: Any, shapes: Shapes, zones: dict[str, Any], zones_title: str, with_streams: bool
) -> dict[str, Any]:
    drawn = {}
    if with_streams and len(shapes.streams):
        largest = shapes.streams[np.argsort(-shapes.stream_km2)[:_MOST_STREAMS]]
        drawn[tr("Streams")] = axes.plot(
            *outline_points(largest).T, color=STREAM_COLOUR, linewidth=0.5
        )[0]
    if zones:
        drawn[tr("{layer} boundary", layer=zones_title)] = axes.plot(
            *outline_points(list(zones.values())).T, color="#333333", linewidth=0.8
        )[0]
    return drawn


def _frame(axes: Any, bounds: Bounds, aspect: float) -> None:
    west, south, east, north = bounds
    width = max(east - west, (north - south) * aspect)
    x, y = (west + east) / 2, (south + north) / 2
    axes.set(
        xlim=(x - width / 2, x + width / 2),
        ylim=(y - width / aspect / 2, y + width / aspect / 2),
        xticks=[],
        yticks=[],
        aspect="auto",
    )
    axes.spines[:].set(visible=True, linewidth=0.7, color="black")
    length = scale_bar_m(width)
    share, on_axes = length / width, {"transform": axes.transAxes, "zorder": 6}
    for half, colour in enumerate(("black", "white")):
        axes.add_patch(
            Rectangle(
                (0.04 + half * share / 2, 0.02),
                share / 2,
                0.01,
                facecolor=colour,
                edgecolor="black",
                linewidth=0.5,
                **on_axes,
            )
        )
    for at, text in ((0.04, "0"), (0.04 + share, length_text(length))):
        axes.text(at, 0.034, text, ha="center", va="bottom", fontsize=7, **on_axes)
    tall = 0.06 * aspect
    for side, colour in ((-1, "black"), (1, "white")):
        corners = [(1.09, 0.94), (1.09 + side * 0.018, 0.94 - tall), (1.09, 0.94 - 0.75 * tall)]
        axes.add_patch(
            Polygon(
                corners,
                facecolor=colour,
                edgecolor="black",
                linewidth=0.5,
                clip_on=False,
                **on_axes,
            )
        )
    axes.text(1.09, 0.945, "N", ha="center", va="bottom", fontsize=9, **on_axes)


def _draw_legend(axes: Any, legend: Legend, lines: dict[str, Any]) -> None:
    entries = legend.entries
    handles = [Patch(facecolor=colour, edgecolor="#777777", linewidth=0.3) for _, colour in entries]
    drawn = axes.legend(
        [*handles, *lines.values()],
        [*(label for label, _ in entries), *lines],
        title="\n".join(
            filter(None, (tr("Legend") if legend.is_named else legend.title, legend.unit))
        ),
        loc="lower left",
        bbox_to_anchor=(1.015, 0),
        borderaxespad=0,
        alignment="left",
        fontsize=7.5 if len(entries) < 14 else max(105 / len(entries), 4),
        title_fontsize=8,
        handlelength=1.4,
    )
    drawn.set_clip_on(False)


def _draw_names(axes: Any, points: dict[str, tuple[float, float]]) -> None:
    """A name that would touch an earlier one is moved a little, or else left out."""
    taken: list[Any] = []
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
        for shift in ((0, 0), (0, 7), (0, -7), (10, 0), (-10, 0)):
            label.set_position(shift)
            box = label.get_window_extent().padded(1.5)
            if (
                not any(box.overlaps(other) for other in taken)
                and axes.bbox.containsx(box.x0)
                and axes.bbox.containsx(box.x1)
            ):
                taken.append(box)
                break
        else:
            label.remove()
