"""The proposal for a raster."""

import re
from contextlib import closing
from pathlib import Path

import numpy as np

from engine.assist.answers import Proposal, Question, best_first
from engine.assist.recognising.examined import Examined
from engine.assist.recognising.legends import legend_question
from engine.assist.recognising.names import (
    OTHER,
    folder_words,
    role_by_name,
    role_by_path,
    words_of_derivation,
)
from engine.assist.recognising.raster_looks import Looks, looks_of
from engine.assist.roles import role_title
from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.core.toml_types import TomlTable
from engine.inputs.maps.crs import Extent
from engine.inputs.maps.raster_codes import raster_codes
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_source import RasterFiles, is_companion, open_raster
from engine.inputs.text.units import conversion
from engine.inputs.text.values import code_text
from engine.project.input_schema import RasterInput

CONTENT_ROLES = ("soil_tn", "soil_tp", "sand", "silt", "clay", "carbon")
FACTOR_ROLES = ("r", "k", "ls", "c", "p", "l", "s")
RASTER_ROLES = ("dem", "landuse", "soil", "ndvi", "rain", "zones", *CONTENT_ROLES, *FACTOR_ROLES)
_SERIES_ROLES = ("rain", "ndvi")
_MOST_CODES_SHOWN = 200


def examine_raster(path: Path, settings: TomlTable, near: Extent | None) -> Examined:
    proposal = Proposal(path, "", RASTER_ROLES, settings=settings)
    with closing(_opened(path, settings, near)) as source:
        file, looks = source.files[0], looks_of(source.files[0])
        examined = Examined(proposal, extent=source.extent)
        if looks is None:
            proposal.found = tr("It holds no data.")
            return examined
        proposal.found = _described(source, looks)
        examined.may_be_slope = looks.may_be_slope
        proposal.questions = _unit_questions(file, looks)
        if looks.is_classes:
            _add_codes(examined, source, looks)
    named = _named_role(path, source)
    if file.is_picture and named not in _SERIES_ROLES:
        examined.leave_out(tr("A colour picture, which has no values."))
    elif named == OTHER or is_companion(file.path):
        examined.leave_out(tr("By its name, a quantity that no method takes."))
    elif words := words_of_derivation(path):
        examined.doubt(tr("By the words “{words}”, it is not of the land as it is.", words=words))
    elif named in ("c", "p", "k") and _may_be_an_element(named, path, file, looks):
        roles = (named, "carbon" if named == "c" else "soil_tp") if named != "k" else (named,)
        examined.doubt(tr("It may be: {roles}.", roles=listed(map(role_title, roles))))
    elif named and looks.can_be(named):
        proposal.role, examined.is_named = named, True
    elif named:
        examined.doubt(
            tr("It is named as {role}, but its values do not fit that.", role=role_title(named))
        )
    elif looks.is_terrain and len(file.bands) == 1:
        proposal.role = "dem"
    elif looks.is_classes and next(iter(proposal.questions["landuse"].answers)):
        proposal.role = "landuse"
    elif likely := looks.likely_roles():
        examined.doubt(tr("It may be: {roles}.", roles=listed(map(role_title, likely))))
    else:
        examined.doubt(tr("Neither its name nor its values tell what it is."))
    return examined


def _may_be_an_element(factor: str, path: Path, file: RasterFile, looks: Looks) -> bool:
    """C, P and K are also carbon, phosphorus and potassium. The factor P is 1 on natural land."""
    if re.search(
        "因子|factor|sle|蚀|erod|措施|覆盖|值", f"{folder_words(path)} {path.stem}".lower()
    ):
        return False
    is_among_soil = factor != "k" and role_by_name(folder_words(path), ("soil",)) == "soil"
    is_content = bool(conversion(file.unit, "%"))
    is_never_one = factor == "p" and not np.any(looks.values == 1)
    return is_content or is_among_soil or is_never_one or looks.high > 1.01


def _opened(path: Path, settings: TomlTable, near: Extent | None) -> RasterFiles:
    """Of a NetCDF file's several variables, the only one whose name has a role."""
    spec = RasterInput(path=[path.name], **settings)
    try:
        return open_raster({path.name: path}, spec, near, Problems(), any_band=True)
    except InputError as failure:
        names = [name for fix in failure.problems[0].fixes if (name := fix.changes.get(("layer",)))]
        useful = [name for name in names if _role_of_variable(name) not in ("", OTHER)]
        if len(useful) != 1 or "layer" in settings:
            raise
        settings["layer"] = useful[0]
        return _opened(path, settings, near)


def _role_of_variable(name: str) -> str:
    return (
        "rain" if name == "tp" else role_by_name(name, RASTER_ROLES)
    )  # ERA5's total precipitation


def _named_role(path: Path, source: RasterFiles) -> str:
    """What the file says it holds counts for more than what it is called."""
    file = source.files[0]
    inner = {role_by_name(each.path.stem, RASTER_ROLES) for each in source.files} - {""}
    by_inner_names = inner.pop() if len(inner) == 1 else ""
    return (
        _role_of_variable(file.variable)
        or role_by_name(path.stem, RASTER_ROLES)
        or by_inner_names
        or role_by_path(path, RASTER_ROLES)
    )


def _described(source: RasterFiles, looks: Looks) -> str:
    file = source.files[0]
    found = tr(
        "{rows} × {cols} cells, values {low:g} to {high:g}.",
        rows=file.rows,
        cols=file.cols,
        low=looks.low,
        high=looks.high,
    )
    images = sum(len(each.bands) for each in source.files)
    return found if images == 1 else f"{tr('{count} images.', count=images)} {found}"


def _add_codes(examined: Examined, source: RasterFiles, looks: Looks) -> None:
    try:
        read = raster_codes(source, lambda code: False, Problems())
    except InputError:
        read = raster_codes(source, lambda code: False, Problems(), "Value")
    numbers = dict(read.decodings[0].codes)
    areas: dict[str, float] = {}
    for value, area in looks.areas_km2().items():
        if value not in (0, 255) or value in numbers:
            code = read.code_of(numbers[value]) if value in numbers else code_text(value)
            areas[code] = areas.get(code, 0.0) + area
    examined.keys = set(areas)
    shown = areas if len(areas) <= _MOST_CODES_SHOWN else {}
    examined.proposal.questions["landuse"] = legend_question(
        examined.proposal.path, shown, read.names
    )


def _unit_questions(file: RasterFile, looks: Looks) -> dict[str, Question]:
    """By role. The blank answer leaves it to the file, and else to the check."""
    own = {"": tr("As the file says")}
    units = {unit: unit for unit in ("%", "g/kg", "dg/kg", "cg/kg", "mg/kg")}
    questions = {}
    for role in CONTENT_ROLES:
        if conversion(file.unit, "%"):
            questions[role] = Question("unit", tr("Unit"), own | units)
        else:
            answers = best_first(
                _likeliest_unit(role, float(np.median(looks.values)), looks.high), units
            )
            is_guess = role not in ("sand", "silt", "clay")  # whose sum shows a wrong unit
            questions[role] = Question("unit", tr("Unit"), answers, is_guess)
    height_units = {"": tr("As the file says, or m")} | {
        unit: unit for unit in ("m", "dm", "cm", "ft")
    }
    questions["dem"] = Question("unit", tr("Unit of height"), height_units)
    systems = {"": tr("SI"), "us": tr("US customary")}
    questions["r"] = Question("units", tr("Units"), systems)
    questions["k"] = Question(
        "units", tr("Units"), best_first("us" if 0.1 < looks.high < 1 else "", systems)
    )
    return questions


def _likeliest_unit(role: str, median: float, greatest: float) -> str:
    """A soil raster's unit, from the size of its values."""
    if role in ("sand", "silt", "clay"):
        return "g/kg" if greatest > 100 else "%"
    steps = {
        "carbon": ((5, "%"), (50, "g/kg"), (np.inf, "dg/kg")),
        "soil_tn": ((0.35, "%"), (10, "g/kg"), (450, "cg/kg"), (np.inf, "mg/kg")),
        "soil_tp": ((0.15, "%"), (10, "g/kg"), (np.inf, "mg/kg")),
    }
    return next(unit for below, unit in steps[role] if median < below)
