"""A project with its preset filled in and its keys checked."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from engine.core.i18n import listed, tr
from engine.core.methods import Method, Slot
from engine.core.problems import AlreadyReportedError, Fix, InputError, Key, Problems
from engine.core.settings_check import fields_of, nearest, validate
from engine.core.vocabulary import MODELS
from engine.project.document import Document, value_at
from engine.project.paths import locate
from engine.project.presets import preset_settings, presets, with_defaults
from engine.project.schema import ProjectSettings

M = TypeVar("M", bound=Method)
_OPTIONAL_SECTIONS = (*MODELS, "types", "plan", "uncertainty", "comparison")


@dataclass(frozen=True)
class Project:
    settings: ProjectSettings
    stated: dict[str, Any]
    document: Document
    dropped: tuple[Key, ...] = ()  # keys that were wrong, and have been reported

    @property
    def folder(self) -> Path:
        return self.document.folder

    def locate(self, path: str) -> Path:
        return locate(path, self.folder)

    def was_dropped(self, key: Key) -> bool:
        """Whether a reported fault lies at, above or below the key."""
        return any(wrong[: len(key)] == key[: len(wrong)] for wrong in self.dropped)

    def choose(self, slot: Slot[M], problems: Problems) -> M:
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


def has_rasters(stated: dict[str, Any]) -> bool:
    """Whether the project has a grid. Without one, the rows of its table are its cells."""
    factors = stated.get("erosion")
    choices = factors.values() if isinstance(factors, dict) else ()
    maps = (value_at(stated, ("inputs", name)) for name in ("dem", "landuse"))
    return any(maps) or any(value_at(choice, ("method",)) == "raster" for choice in choices)


def is_table_only(stated: dict[str, Any]) -> bool:
    return bool(value_at(stated, ("inputs", "statistics"))) and not has_rasters(stated)


def chosen_values(slot: Slot[Method], stated: dict[str, Any]) -> dict[str, Any]:
    """The slot's method and parameters: the project's, over its preset's, over the default."""
    own = value_at(stated, slot.key)
    own = {"method": own} if isinstance(own, str) else own if isinstance(own, dict) else {}
    inherited = dict(value_at(preset_settings(stated.get("preset")), slot.key, {}))
    default = slot.method(inherited.get("method")) or slot.methods[0]
    if is_table_only(stated):
        inherited.pop("basins", None)
        if slot.without_rasters and set(default.about.needs) - {"statistics"}:
            default = slot.method(slot.without_rasters) or default
    method_id = own.get("method", default.about.id)
    method = slot.method(method_id)
    shared = {k: v for k, v in inherited.items() if method and k in fields_of(method)}
    return {"method": method_id, **shared, **own}


def effective_values(stated: dict[str, Any]) -> dict[str, Any]:
    """The project over its preset, without the sections that it turns off with `false`."""
    defaults = dict(preset_settings(stated.get("preset")))
    delivery = value_at(stated, ("sediment", "delivery"), {})
    own_basins = isinstance(delivery, dict) and (
        "basins" in delivery or delivery.get("method", "vanoni") not in ("vanoni", "usda")
    )
    if not value_at(stated, ("inputs", "dem")) or own_basins or stated.get("sediment") is False:
        wanted = value_at(delivery, ("basins",))
        defaults["zones"] = {k: v for k, v in defaults.get("zones", {}).items() if k == wanted}
    merged = with_defaults(stated, defaults)
    return {k: v for k, v in merged.items() if not (k in _OPTIONAL_SECTIONS and v is False)}


def load_project(document: Document, problems: Problems) -> Project:
    stated = document.values
    if "preset" in stated and not preset_settings(stated["preset"]):
        raise unknown_name_error(("preset",), stated["preset"], list(presets()))
    settings, dropped = validate(ProjectSettings, effective_values(stated), (), problems)
    if settings is None:
        raise AlreadyReportedError
    return Project(settings, stated, document, tuple(dropped))


def unknown_name_error(key: Key, given: object, known: list[str]) -> InputError:
    message = tr("{key} cannot be {value}.", key=".".join(map(str, key)), value=given)
    mend = tr("Choose from: {options}.", options=listed(known, 30))
    right = nearest(str(given), known)
    if right is None:
        return InputError("bad_value", message, mend)
    fix = Fix(tr("Change to {value}", value=right), {key: right})
    return InputError("bad_value", message, f"{tr('Did you mean {name}?', name=right)} {mend}", fix)
