"""Puts files into a project in the roles that the user confirmed."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from engine.core.i18n import msg, tr
from engine.core.problems import Key
from engine.core.quantity_keys import FACTOR_TITLES
from engine.core.toml_types import TomlTable, TomlValue
from engine.project.document import Document, table_at
from engine.project.input_schema import Inputs, as_list, input_title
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
_PARTS = {
    "stations": ("rain", "stations"),
    "landuse_table": ("landuse", "table"),
    "soil_table": ("soil", "table"),
}
_MANY_FILES = (
    "dem",
    "landuse",
    "soil",
    "rain",
    "statistics",
)  # tiles, or one record in several files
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


def role_title(role: str) -> str:
    return input_title(role) if role in Inputs.model_fields else tr(_TITLES[role])


def free_layer_name(wanted: str, taken: Iterable[str]) -> str:
    """The name, or the name with a number if a zone layer already has it."""
    names = (wanted if n == 1 else f"{wanted}{n}" for n in range(1, 1000))
    return next(name for name in names if name not in {*taken, "landuse"})


def clashing_roles(placed: list[AssignedFile]) -> list[str]:
    """Roles that take one file, and were given several."""
    roles = [
        each.role for each in placed if each.role not in ("", "zones", "outlets", *_MANY_FILES)
    ]
    return [role for role in dict.fromkeys(roles) if roles.count(role) > 1]


def changes_for(placed: list[AssignedFile], document: Document) -> dict[Key, TomlValue]:
    """The changes to the project that put the files in their roles."""
    changes: dict[Key, TomlValue] = {}
    layers = list(table_at(document.values, ("zones",)))
    for each in sorted(placed, key=lambda each: each.role in _PARTS):
        path, role = stored_path(each.path, document.folder), each.role
        settings = {key: value for key, value in each.settings.items() if value not in ("", None)}
        if role in _PARTS:
            holder, part = _PARTS[role]
            changes["inputs", holder, part] = path
            if part == "table" and document.get(("inputs", holder, part), path) != path:
                changes["inputs", holder, "units"] = None
        elif role in ("zones", "outlets"):
            layers.append(free_layer_name(_layer_name(each), layers))
            if role == "outlets":
                settings["delineate"] = "outlets"
            changes["zones", layers[-1]] = {"path": path, **settings}
        elif role in FACTOR_TITLES:
            changes["erosion", role] = {"method": "raster", "path": path, **settings}
        elif ("inputs", role) in changes:
            changes["inputs", role]["path"] = [*as_list(changes["inputs", role]["path"]), path]
        elif role:
            kept = {
                key: value
                for key, value in table_at(document.values, ("inputs", role)).items()
                if key in _KEPT_SETTINGS and (key != "units" or role in ("landuse", "soil"))
            }
            if role == "statistics" and not document.get(("inputs", role)):
                kept["prefer_townships"] = True  # older projects keep the zones that they had
            changes["inputs", role] = {"path": path, **kept, **settings}
    return changes


def _layer_name(placed: AssignedFile) -> str:
    if placed.role == "outlets":
        return "basins"
    return str(placed.settings.get("layer") or placed.path.stem).replace(".", "_")
