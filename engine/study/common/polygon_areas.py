"""The area of each named polygon, by which the statistics are judged before zones are made."""

from collections import defaultdict
from contextlib import suppress

import shapely

from engine.core.problems import Problems, ProblemsError
from engine.inputs.maps.crs import crs_for_measuring
from engine.inputs.maps.features import holds_vectors
from engine.inputs.maps.polygon_files import read_polygons
from engine.inputs.maps.polygons import NAME_FIELDS
from engine.inputs.text.values import name_text
from engine.project.input_schema import ZoneLayer
from engine.study.common.files import Files


def polygon_areas_km2(spec: ZoneLayer, files: Files) -> dict[str, float]:
    """By name. Empty if the layer has no polygons, or a fault: that is reported with the zones."""
    areas: dict[str, float] = defaultdict(float)
    with suppress(ProblemsError):
        entries = files.entries(spec.path)
        if not spec.delineate and any(map(holds_vectors, entries.values())):
            unheard = Problems()
            polygons = read_polygons(entries, spec, spec.encoding, files.first_extent, unheard)
            crs = crs_for_measuring(polygons.extent)
            names = polygons.field(spec.name_field, "name_field", NAME_FIELDS, unheard) or []
            for name, area_m2 in zip(names, shapely.area(polygons.in_crs(crs)), strict=False):
                areas[name_text(name)] += area_m2 / 1e6
    return dict(areas)
