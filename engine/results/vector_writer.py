"""zones.gpkg: each zone layer with its results, and the streams."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyogrio import raw

from engine.core.arrays import Array
from engine.results.reader import ZONES_FILE
from engine.study.layout import area_polygons
from engine.study.site import GridSite
from engine.study.study import Study


def _write(
    path: Path, layer: str, kind: str, shapes: Array, fields: dict[str, Array], crs: str
) -> None:
    raw.write(
        str(path),
        shapely.to_wkb(shapes),
        list(fields.values()),
        list(fields),
        layer=layer,
        driver="GPKG",
        geometry_type=kind,
        crs=crs,
        promote_to_multi=kind.startswith("Multi"),
        dataset_options={"VERSION": "1.2"},  # the newest that ArcGIS 10 reads
    )


def write_vectors(folder: Path, study: Study, summary: dict[str, Any]) -> dict[str, Any]:
    """Returns what summary.json says of the file: the table name of each layer in it."""
    site, path = study.layout.site, folder / ZONES_FILE
    crs = site.grid.crs if isinstance(site, GridSite) else site.crs
    written: dict[str, Any] = {"zones": {}, "streams": None}
    if crs is None:
        return written
    for layer, zones in study.layout.zones.items():
        shapes, rows = zones.polygons(), summary["zones"][layer]
        drawn = [
            n
            for n, name in enumerate(zones.names[: 0 if shapes is None else len(shapes)])
            if name in rows
        ]
        if shapes is not None and drawn:
            names = [zones.names[n] for n in drawn]
            keys = dict.fromkeys(key for name in names for key in rows[name])
            fields = {
                key: np.array([rows[name].get(key, np.nan) for name in names]) for key in keys
            }
            taken = {"streams", *(name.lower() for name in written["zones"].values())}
            usable = (
                layer.isidentifier()
                and layer.lower() not in taken
                and not layer.lower().startswith(("gpkg", "sqlite", "rtree"))
            )
            written["zones"][layer] = layer if usable else f"zones_{len(taken)}"
            _write(
                path,
                written["zones"][layer],
                "MultiPolygon",
                shapes[drawn],
                {"name": np.array(names, object), **fields},
                crs,
            )
    if study.settings.inputs.dem and study.terrain.is_routed:
        from engine.terrain.basins import stream_lines

        threshold = study.settings.terrain.stream_threshold_km2
        lines, km2 = study.cache.latest(
            "streams",
            (study.terrain_key, threshold),
            lambda: stream_lines(study.terrain, threshold),
        )
        lines, km2 = _within_study(study, lines, km2)
        if len(lines):
            written["streams"] = "streams"
            _write(path, "streams", "LineString", lines, {"upslope_km2": km2}, crs)
    return written


def _within_study(study: Study, lines: Array, km2: Array) -> tuple[Array, Array]:
    polygons = area_polygons(study)
    if polygons is None:
        return lines, km2
    area = shapely.union_all(polygons.in_crs(study.grid.crs))
    shapely.prepare(area)
    crossing, lines = ~shapely.contains(area, lines), lines.copy()
    lines[crossing] = shapely.intersection(lines[crossing], area)
    parts, owners = shapely.get_parts(lines, return_index=True)
    drawn = shapely.length(parts) > 0
    return parts[drawn], km2[owners[drawn]]
