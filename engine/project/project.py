"""A project with its preset filled in and its keys checked."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from engine.core.i18n import listed, tr
from engine.core.methods import Method, Slot
from engine.core.problems import AlreadyReportedError, Fix, InputError, Key, Problems
from engine.core.settings_check import dotted, fields_of, nearest, validate
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import MODELS
from engine.project.document import Document, table_at, value_at
from engine.project.paths import locate
from engine.project.presets import preset_settings, presets, with_defaults
from engine.project.schema import ProjectSettings

M = TypeVar("M", bound=Method)
_OPTIONAL_SECTIONS = (*MODELS, "types", "plan", "uncertainty", "comparison")


@dataclass(frozen=True)
class Project:
    """The checked settings, together with the file that they came from."""

    settings: ProjectSettings
    stated: TomlTable  # what the file itself says, without its preset
    document: Document
    dropped: tuple[Key, ...] = ()  # keys that were wrong, and have been reported

    @property
    def folder(self) -> Path:
        return self.document.folder

    def locate(self, path: str) -> Path:
        """The existing file or folder that a path in this project names."""
        return locate(path, self.folder)

    def was_dropped(self, key: Key) -> bool:
        """Whether a reported fault lies at, above or below the key."""
        return any(wrong[: len(key)] == key[: len(wrong)] for wrong in self.dropped)

    def choose(self, slot: Slot[M], problems: Problems) -> M:
        """The method that the project chooses for a step of a model, with checked parameters."""
        values = chosen_values(slot, self.stated)
        method_id = values.pop("method")
        method = slot.method(method_id)
        if method is None:
            ids = [known.about.id for known in slot.methods]
            raise unknown_name_error((*slot.key, "method"), method_id, ids)
        chosen, dropped = validate(method, values, slot.key, problems)
        if chosen is None or dropped:
            raise AlreadyReportedError
        return chosen


def has_rasters(stated: TomlTable) -> bool:
    """Whether the project has a grid. Without one, the rows of its table are its cells."""
    factors = stated.get("erosion")
    choices = factors.values() if isinstance(factors, dict) else ()
    maps = (value_at(stated, ("inputs", name)) for name in ("dem", "landuse"))
    return any(maps) or any(value_at(choice, ("method",)) == "raster" for choice in choices)


def is_table_only(stated: TomlTable) -> bool:
    """Whether the project has a statistics table and no grid."""
    return bool(value_at(stated, ("inputs", "statistics"))) and not has_rasters(stated)


def chosen_values(slot: Slot[Method], stated: TomlTable) -> TomlTable:
    """The slot's method and parameters: the project's, over its preset's, over the default."""
    own = value_at(stated, slot.key)
    if isinstance(own, str):
        own = {"method": own}
    elif not isinstance(own, dict):
        own = {}
    from_preset = dict(value_at(preset_settings(stated.get("preset")), slot.key, {}))
    default = slot.method(from_preset.get("method")) or slot.methods[0]
    if is_table_only(stated):
        from_preset.pop("basins", None)
        needs_other_inputs = any(need != "statistics" for need in default.about.needs)
        if slot.without_rasters and needs_other_inputs:
            default = slot.method(slot.without_rasters) or default
    method_id = own.get("method", default.about.id)
    method = slot.method(method_id)
    parameters = fields_of(method) if method else {}
    inherited = {name: value for name, value in from_preset.items() if name in parameters}
    return {"method": method_id, **inherited, **own}


def effective_values(stated: TomlTable) -> TomlTable:
    """The project over its preset, without the sections that it turns off with `false`."""
    defaults = dict(preset_settings(stated.get("preset")))
    if not _uses_preset_basins(stated):
        named = value_at(stated, ("sediment", "delivery", "basins"))
        layers = defaults.get("zones", {})
        defaults["zones"] = {name: layer for name, layer in layers.items() if name == named}
    merged = with_defaults(stated, defaults)
    for section in _OPTIONAL_SECTIONS:
        if merged.get(section) is False:
            del merged[section]
    return merged


def _uses_preset_basins(stated: TomlTable) -> bool:
    """A preset delineates sub-basins from the DEM only for a delivery ratio by basin area."""
    if not value_at(stated, ("inputs", "dem")) or stated.get("sediment") is False:
        return False
    delivery = table_at(stated, ("sediment", "delivery"))
    return "basins" not in delivery and delivery.get("method", "vanoni") in ("vanoni", "usda")


def load_project(document: Document, problems: Problems) -> Project:
    """Checks a project's keys. Wrong ones are reported and left out, so that checking can go on."""
    stated = document.values
    if "preset" in stated and not preset_settings(stated["preset"]):
        raise unknown_name_error(("preset",), stated["preset"], list(presets()))
    settings, dropped = validate(ProjectSettings, effective_values(stated), (), problems)
    if settings is None:
        raise AlreadyReportedError
    return Project(settings, stated, document, tuple(dropped))


def unknown_name_error(key: Key, given: object, known: list[str]) -> InputError:
    """The error for a value that is none of the known names, with a fix if one is near."""
    message = tr("{key} cannot be {value}.", key=dotted(key), value=given)
    mend = tr("Choose from: {options}.", options=listed(known, 30))
    meant = nearest(str(given), known)
    if meant is None:
        return InputError("bad_value", message, mend)
    fix = Fix(tr("Change to {value}", value=meant), {key: meant})
    return InputError("bad_value", message, f"{tr('Did you mean {name}?', name=meant)} {mend}", fix)
