"""The proposal for a layer of polygons, lines or points."""

from collections import defaultdict
from pathlib import Path

import shapely

from engine.assist.answers import Proposal, Question, best_first
from engine.assist.recognising.examined import Examined
from engine.assist.recognising.legends import legend_question
from engine.assist.recognising.names import OTHER, role_by_name, role_by_path
from engine.core.i18n import tr
from engine.core.problems import Problems
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import land_class_of
from engine.inputs.maps.crs import Extent, ground_cell_m
from engine.inputs.maps.features import AttributeTable
from engine.inputs.maps.polygons import CODE_FIELDS, NAME_FIELDS, likeliest_field
from engine.inputs.maps.vector_layers import read_layers
from engine.inputs.text.values import code_text, name_text
from engine.project.input_schema import Located

POLYGON_ROLES = ("zones", "boundary", "landuse", "soil", "rivers")
POINT_ROLES = ("stations", "outlets")
_MOST_ZONES = 3000


def examine_layer(path: Path, settings: TomlTable, near: Extent | None) -> Examined:
    layers = read_layers({path.name: path}, Located(**settings), "", None, near, Problems())
    features, extent = layers[0].features, layers[0].extent
    examined = Examined(Proposal(path, "", POLYGON_ROLES, settings=settings), extent=extent)
    proposal, count = examined.proposal, sum(len(each.features.geometries) for each in layers)
    if extent is None:
        proposal.found = tr("It holds no data.")
        return examined
    dimension = shapely.get_dimensions(features.geometries).max()
    proposal.roles = (POINT_ROLES, ("rivers",), POLYGON_ROLES)[dimension]
    if dimension == 1 and shapely.is_closed(shapely.line_merge(features.geometries)).all():
        proposal.roles += ("boundary",)
    layer = str(settings.get("layer", ""))
    named = role_by_name(layer, proposal.roles) if layer else role_by_path(path, proposal.roles)
    examined.is_named = bool(named)
    if dimension == 2:
        proposal.found = tr("{count} polygon(s).", count=count)
        _add_polygon_questions(
            examined, features.fields, shapely.area(features.geometries).tolist(), extent
        )
        named = _role_of_polygons(examined, named, features.fields, count)
    else:
        proposal.found = tr("{count} line(s).", count=count) if dimension else tr("Points.")
        examined.keys = {
            name_text(cell) for cells in features.fields.values() for cell in cells[:5000]
        }
    if named == OTHER:
        examined.leave_out(tr("By its name, a quantity that no method takes."))
    elif named:
        proposal.role = named
    elif not proposal.doubt:
        examined.doubt(tr("Neither its name nor its fields tell what it is."))
    return examined


def _add_polygon_questions(
    examined: Examined, fields: AttributeTable, areas: list[float], extent: Extent
) -> None:
    samples = {name: f"{name} ({name_text(cells[0])})" for name, cells in fields.items()}
    code_field, questions = likeliest_field(fields, CODE_FIELDS), examined.proposal.questions
    by_name = best_first(likeliest_field(fields, NAME_FIELDS), samples)
    questions["zones"] = Question("name_field", tr("Field with the name"), by_name)
    questions["soil"] = Question(
        "code_field", tr("Field with the code"), best_first(code_field, samples)
    )
    codes = list(map(code_text, fields.get(code_field or "", ())))
    west, _, east, _ = extent.bounds
    side = (east - west) / 1000
    width_m, height_m = ground_cell_m(extent, side, side)
    areas_km2: dict[str, float] = defaultdict(float)
    for code, area in zip(codes, areas, strict=False):
        if code and area > 0:
            areas_km2[code] += area / side**2 * width_m * height_m / 1e6
    examined.keys = set(areas_km2)
    names = next(
        (cells for name, cells in fields.items() if name.upper() in ("DLMC", "地类名称")), []
    )
    questions["landuse"] = legend_question(
        examined.proposal.path,
        dict(sorted(areas_km2.items())),
        dict(zip(codes, map(name_text, names), strict=False)),
    )


def _role_of_polygons(examined: Examined, named: str, fields: AttributeTable, count: int) -> str:
    """Nothing for a layer that may be anything: a wrong boundary would cut the study area."""
    name_field = likeliest_field(fields, NAME_FIELDS)
    names = set(map(name_text, fields.get(name_field or "", ())))
    is_of_land = sum(bool(land_class_of(name)) for name in names) > len(names) / 2
    if {"DLBM", "地类编码"} & set(map(str.upper, fields)) or is_of_land:
        is_change = "gx" in f"{examined.proposal.path.stem}{examined.proposal.settings}".lower()
        if not is_change:
            return "landuse"
        examined.doubt(tr("It may hold only the parcels that have changed."))
        return ""
    if named == "landuse" and not role_by_name(examined.proposal.path.stem, ("landuse",)):
        named = ""  # the survey's folder has layers of slope and of villages too
    if named == "rivers":  # as likely the river's basin as its water
        named = role_by_name(examined.proposal.path.stem, ("boundary", "zones"))
        if not named:
            return ""
    if (
        named == "boundary"
        and len(names) > 1
        and role_by_name(examined.proposal.path.stem, ("zones",))
    ):
        return "zones"
    has_place_names = (
        1 < len(names) <= _MOST_ZONES and len(names) > count / 3 and not "".join(names).isdigit()
    )
    return named or ("zones" if has_place_names else "")
