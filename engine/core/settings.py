"""Settings are declared once; checks, forms, the workbook and the reference read the declaration."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator
from pydantic.fields import FieldInfo
from pydantic_core import PydanticCustomError

from engine.core.i18n import listed, tr
from engine.core.vocabulary import layer_title, pollutant_name

REQUIRED: Any = ...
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
    unit: str = ""
    kind: Kind = ""
    options: Mapping[Any, str] | None = None  # the values allowed, and their labels
    suggestions: Mapping[Any, str] | None = None  # usual values; others are allowed
    unchecked: bool = False  # the default comes from general knowledge, not from a source at hand
    local: bool = False  # a preset's value holds only for its own study area
    advanced: bool = False


def setting(
    default: Any,
    title: str,
    *,
    ge: float | None = None,
    gt: float | None = None,
    le: float | None = None,
    alias: str | None = None,
    **hint: Any,
) -> Any:
    """A field with its title, range and `Hint`."""
    declared: Any = Field(default, title=title, ge=ge, gt=gt, le=le, alias=alias)
    declared.metadata.append(Hint(**hint))
    return declared


def hint_of(field: FieldInfo) -> Hint:
    return next((item for item in field.metadata if isinstance(item, Hint)), Hint(kind="hidden"))


def range_of(field: FieldInfo) -> str:
    """The allowed range in signs, such as `0 – 1` or `> 0`; empty if there is none."""
    limits = {
        name: f"{getattr(item, name):g}"
        for item in field.metadata
        for name in ("ge", "gt", "le")
        if hasattr(item, name)
    }
    if "ge" in limits and "le" in limits:
        return f"{limits['ge']} – {limits['le']}"
    signs = {"ge": "≥", "gt": ">", "le": "≤"}
    return ", ".join(f"{signs[name]} {limit}" for name, limit in limits.items())


def shown_value(value: Any, hint: Hint) -> Any:
    """A number stays one; anything else becomes words."""
    if isinstance(value, bool):
        return tr("Yes") if value else tr("No")
    if isinstance(value, dict):
        return listed((f"{pollutant_name(key)} {item:g}" for key, item in value.items()), None)
    if isinstance(value, list):
        return listed(
            (f"{item:g}" if isinstance(item, float) else shown_value(item, hint) for item in value),
            None,
        )
    if hint.kind == "zones":
        return layer_title(value)
    return (
        tr(hint.options[value]) if hint.options else str(value) if isinstance(value, int) else value
    )


def shown_values(settings: BaseModel) -> list[dict[str, Any]]:
    """The settings that have a value, for a reader."""
    return [
        {
            "title": _BLANK_MEANS.sub("", tr(field.title or name)),
            "value": shown_value(value, hint),
            "unit": hint.unit,
            "unchecked": hint.unchecked,
        }
        for name, field in type(settings).model_fields.items()
        if (hint := hint_of(field)).kind not in ("hidden", *FILE_KINDS)
        and (value := getattr(settings, name)) not in (None, [], {})
        if not hint.advanced or name in settings.model_fields_set
    ]


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_declared(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[info.field_name or ""]
        if isinstance(value, bool) and field.annotation is not bool:
            raise PydanticCustomError("bool_given", "true or false does not belong here")
        options = hint_of(field).options
        if options and value is not None:
            for item in value if isinstance(value, list) else [value]:
                if not any(item == option for option in options):
                    allowed = {"allowed": [str(option) for option in options]}
                    raise PydanticCustomError("option", "not one of the options", allowed)
        return value
