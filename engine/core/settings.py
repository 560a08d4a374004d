"""Settings are declared once; checks, forms, the workbook and the reference read the declaration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo
from pydantic_core import PydanticCustomError

from engine.core.i18n import listed, tr
from engine.core.toml_types import TomlValue
from engine.core.vocabulary import layer_title, pollutant_name

REQUIRED = ...  # as a default: the project must give the value
# What a text or a mapping stands for, where its type does not tell. `hidden` has an editor of its
# own.
Kind = Literal[
    "", "raster", "map", "polygons", "table", "zones", "zone_names", "land", "sources", "pollutant",
    "per_pollutant", "hidden",
]  # fmt: skip
FILE_KINDS = ("raster", "map", "polygons", "table")
_BLANK_MEANS = re.compile(r" ?[(（](blank|留空).*")  # advice for a form, of no use to a reader


@dataclass(frozen=True)
class Hint:
    """What forms and reports need to know of a setting, beyond its type, title and range."""

    unit: str = ""
    kind: Kind = ""
    options: Mapping[TomlValue, str] | None = None  # the values allowed, and their labels
    suggestions: Mapping[TomlValue, str] | None = None  # usual values; others are allowed
    unchecked: bool = False  # the default comes from general knowledge, not from a source at hand
    local: bool = False  # a preset's value holds only for its own study area
    advanced: bool = False


def setting(
    default: TomlValue,
    title: str,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    alias: str | None = None,
    unit: str = "",
    kind: Kind = "",
    options: Mapping[TomlValue, str] | None = None,
    suggestions: Mapping[TomlValue, str] | None = None,
    unchecked: bool = False,
    local: bool = False,
    advanced: bool = False,
) -> Any:  # like pydantic's `Field`, it stands in for a value of the field's own type
    """Declares a setting with its default, title, range and `Hint`."""
    field = Field(default, title=title, ge=ge, gt=gt, le=le, alias=alias)
    field.metadata.append(Hint(unit, kind, options, suggestions, unchecked, local, advanced))
    return field


def hint_of(field: FieldInfo) -> Hint:
    """The field's `Hint`. One that was not declared with `setting` is hidden."""
    return next((item for item in field.metadata if isinstance(item, Hint)), Hint(kind="hidden"))


def range_of(field: FieldInfo) -> str:
    """The allowed range in signs, such as `0 – 1` or `> 0`; empty if there is none."""
    signs = {"ge": "≥", "gt": ">", "le": "≤"}
    limits = {}
    for constraint in field.metadata:
        for name, sign in signs.items():
            if hasattr(constraint, name):
                limits[sign] = f"{getattr(constraint, name):g}"
    if "≥" in limits and "≤" in limits:
        return f"{limits['≥']} – {limits['≤']}"
    return ", ".join(f"{sign} {limit}" for sign, limit in limits.items())


class ShownValue(TypedDict):
    """A setting as the report and the workbook list it."""

    title: str
    value: float | str
    unit: str
    unchecked: bool


def shown_value(value: TomlValue, hint: Hint) -> float | str:
    """A setting's value for a reader. A float stays a number; anything else becomes text."""
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    if isinstance(value, dict):
        return listed((f"{pollutant_name(key)} {item:g}" for key, item in value.items()), None)
    if isinstance(value, list):
        items = [
            f"{item:g}" if isinstance(item, float) else shown_value(item, hint) for item in value
        ]
        return listed(items, None)
    if hint.kind == "zones":
        return layer_title(value)
    if hint.options:
        return tr(hint.options[value])
    return str(value) if isinstance(value, int) else value


def shown_values(settings: BaseModel) -> list[ShownValue]:
    """The settings that have a value, without files, and without advanced ones left at default."""
    shown = []
    for name, field in type(settings).model_fields.items():
        hint = hint_of(field)
        value = getattr(settings, name)
        if hint.kind in ("hidden", *FILE_KINDS) or value in (None, [], {}):
            continue
        if hint.advanced and name not in settings.model_fields_set:
            continue
        shown.append(
            ShownValue(
                title=_BLANK_MEANS.sub("", tr(field.title or name)),
                value=shown_value(value, hint),
                unit=hint.unit,
                unchecked=hint.unchecked,
            )
        )
    return shown


class Settings(BaseModel):
    """The base of every section of the project file: frozen, and with unknown keys refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _check_before_conversion(cls, value: TomlValue, info: ValidationInfo) -> TomlValue:
        """Refuses true or false in place of a number, and a value that is not among the options."""
        field = cls.model_fields[info.field_name or ""]
        if isinstance(value, bool) and field.annotation not in (bool, bool | None):
            raise PydanticCustomError("bool_given", "true or false does not belong here")
        options = hint_of(field).options
        if options and value is not None:
            for item in value if isinstance(value, list) else [value]:
                if not any(item == option for option in options):
                    allowed = {"allowed": [str(option) for option in options]}
                    raise PydanticCustomError("option", "not one of the options", allowed)
        return value
