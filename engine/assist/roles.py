"""Puts files into a project in the roles that the user confirmed."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from engine.assist.answers import Proposal
from engine.core.i18n import msg, tr
from engine.core.problems import Key
from engine.core.quantity_keys import FACTOR_TITLES
from engine.core.toml_types import TomlTable, TomlValue
from engine.project.document import Document, table_at
from engine.project.input_schema import Inputs, input_title
from engine.project.paths import stored_path

_TITLES = {
    "": msg("Do not use"),
    "zones": msg("Zones (townships, basins)"),
    "outlets": msg("Outlet points"),
    "stations": msg("Gauge positions"),
    "landuse_table": msg("Land-use lookup table"),
    "soil_table": msg("Soil table"),
    **FACTOR_TITLES,
}
# Roles that are a key of another input: that input, and the key.
PARTS = {
    "stations": ("rain", "stations"),
    "landuse_table": ("landuse", "table"),
    "soil_table": ("soil", "table"),
}
_OF_SOIL_RASTERS = {
    ("erosion", "k"): ("epic_rasters", {"sand", "silt", "clay", "carbon"}),
    ("adsorbed", "content"): ("raster", {"soil_tn", "soil_tp"}),
}
_MOST_LISTED = 40  # files of one input
# What describes a table or the user's own values, and so outlives a change of the map.
# Units belong to one table file, and go with it.
_KEPT_SETTINGS = (
    "table",
    "stations",
    "stations_table",
    "classes",
    "columns",
    "sheets",
    "answers",
    "prefer_townships",
    "units",
    "years",
    "interpolation",
    "zones",
)


@dataclass(frozen=True)
class AssignedFile:
    """A file, with the role and the settings that the user confirmed."""

    path: Path
    role: str
    settings: TomlTable
    more_paths: tuple[Path, ...] = ()


def assigned(
    proposal: Proposal,
    role: str,
    answer: str | None = None,
    with_guesses: bool = True,
    is_chosen: bool = False,
) -> AssignedFile:
    """A file with its role and settings. Without `answer`, the role's question gets the proposed one.

    `is_chosen` says that the user picked the file for this very role.
    """
    settings = {
        key: value for key, value in proposal.settings.items() if with_guesses or key != "crs"
    }
    if role in ("boundary", "zones") and role == proposal.role and not is_chosen:
        settings["is_proposed"] = True
    question = proposal.questions.get(role)
    if question and (with_guesses or not question.is_guess):
        settings[question.key] = next(iter(question.answers), "") if answer is None else answer
    return AssignedFile(proposal.path, role, settings, tuple(proposal.more_paths))


def role_title(role: str) -> str:
    return input_title(role) if role in Inputs.model_fields else tr(_TITLES[role])


def free_layer_name(wanted: str, taken: Iterable[str]) -> str:
    """The name, or the name with a number if a zone layer already has it."""
    names = (wanted if n == 1 else f"{wanted}{n}" for n in range(1, 1000))
    return next(name for name in names if name not in {*taken, "landuse"})


def clashing_roles(placed: list[AssignedFile]) -> list[str]:
    """Roles that take one file, and were given several."""
    roles = [each.role for each in placed if each.role in PARTS]
    return [role for role in dict.fromkeys(roles) if roles.count(role) > 1]


def changes_for(placed: list[AssignedFile], document: Document) -> dict[Key, TomlValue]:
    """The changes to the project that put the files in their roles."""
    changes: dict[Key, TomlValue] = {}
    layers = list(table_at(document.values, ("zones",)))
    for files in _by_input(placed):
        role, settings = files[0].role, _shared_settings(files)
        paths = _stored_paths(files, document.folder)
        path = paths if len(paths) > 1 else paths[0]
        if role in PARTS:
            holder, part = PARTS[role]
            changes["inputs", holder, part] = paths[0]
            if part == "table" and document.get(("inputs", holder, part), path) != path:
                changes["inputs", holder, "units"] = None
            if part == "stations" and "crs" in settings:
                changes["inputs", holder, "crs"] = settings["crs"]
        elif role in ("zones", "outlets"):
            layers.append(free_layer_name(_layer_name(files[0]), layers))
            if role == "outlets":
                settings["delineate"] = "outlets"
            changes["zones", layers[-1]] = {"path": path, **settings}
        elif role in FACTOR_TITLES:
            changes["erosion", role] = {"method": "raster", "path": path, **settings}
        else:
            kept = {
                key: value
                for key, value in table_at(document.values, ("inputs", role)).items()
                if key in _KEPT_SETTINGS and (key != "units" or role in ("landuse", "soil"))
            }
            if role == "statistics" and not document.get(("inputs", role)):
                kept["prefer_townships"] = True  # older projects keep the zones that they had
            changes["inputs", role] = {"path": path, **kept, **settings}
    return changes | _methods_for_soil_rasters({each.role for each in placed}, document)


def _methods_for_soil_rasters(roles: set[str], document: Document) -> dict[Key, TomlValue]:
    """Without a soil map, the methods that read its table would only ask for it."""
    given = roles | table_at(document.values, ("inputs",)).keys()
    if "soil" in given or document.get(("preset",)):
        return {}
    changes: dict[Key, TomlValue] = {}
    for (model, slot), (method, rasters) in _OF_SOIL_RASTERS.items():
        is_open = model in document.values and not document.get((model, slot)) and slot not in roles
        if is_open and roles & rasters and rasters <= given:
            changes[model, slot] = {"method": method}
    return changes


def _by_input(placed: list[AssignedFile]) -> list[list[AssignedFile]]:
    """Files of one role are one input, and zone layers of one name are one layer.

    The first zone layer bounds the study area, so outlets come after the drawn zones.
    """
    groups: dict[tuple[str, str], list[AssignedFile]] = {}
    for each in sorted(placed, key=lambda each: (each.role in PARTS, each.role == "outlets")):
        if each.role:
            layer = (
                _layer_name(each)
                if each.role == "zones"
                else each.path.name * (each.role == "outlets")
            )
            groups.setdefault((each.role, layer), []).append(each)
    return list(groups.values())


def _shared_settings(files: list[AssignedFile]) -> TomlTable:
    """A setting holds for all of an input's files. Where they differ, it is left to the check."""
    keys = dict.fromkeys(key for each in files for key in each.settings)
    settings = {}
    for key in keys:
        values = [each.settings.get(key) or None for each in files]
        if key in ("layer", "legend"):
            values = list(filter(None, values))
        if values and values[0] is not None and all(value == values[0] for value in values):
            settings[key] = values[0]
    return settings


def _stored_paths(files: list[AssignedFile], project_folder: Path) -> list[str]:
    """A folder stands for its files if they are very many, and all that it holds of their kind."""
    paths = list(dict.fromkeys(path for each in files for path in (each.path, *each.more_paths)))
    if len(paths) > _MOST_LISTED:
        folder = Path(os.path.commonpath(paths))
        alike = {
            file for file in folder.rglob("*") if file.suffix.lower() == paths[0].suffix.lower()
        }
        if alike == set(paths) and folder != project_folder:
            paths = [folder]
    return [stored_path(path, project_folder) for path in paths]


def _layer_name(placed: AssignedFile) -> str:
    if placed.role == "outlets":
        return "basins"
    name = str(placed.settings.get("layer") or placed.path.stem)
    return re.sub(r"[_-]?\d{6}[_-]?", "", name).replace(".", "_") or name  # without a county's code
