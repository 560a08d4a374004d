"""Checks a mapping against its declaration, and words each fault for the user."""

import copy
import difflib
import typing
from collections.abc import Iterable
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, Key, Problem, Problems
from engine.core.settings import hint_of, range_of

Model = TypeVar("Model", bound=BaseModel)
_RANGE_ERRORS = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")


def dotted(key: Key) -> str:
    return ".".join(str(part) for part in key)


def nearest(word: str, known: Iterable[str]) -> str | None:
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.4)
    return matches[0] if matches else None


def fields_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """Fields by the names that they have in the project file."""
    return {field.alias or name: field for name, field in model.model_fields.items()}


def validate(
    model: type[Model], values: dict[str, Any], root: Key, problems: Problems
) -> tuple[Model | None, list[Key]]:
    """The settings, and the keys that were left out of them for being wrong.

    Leaving a wrong key out lets the check go on to the files, so that the user hears of
    everything at once. A table that cannot do without such a key is left out with it.
    """
    values = copy.deepcopy(values)
    dropped: list[Key] = []
    first_round = True
    while True:
        try:
            return model.model_validate(values), dropped
        except ValidationError as failure:
            faults = {_place(values, error): error for error in reversed(failure.errors())}
        misspelt = {key[:-1] for key, error in faults.items() if error["type"] == "extra_forbidden"}
        for key, error in reversed(faults.items()):
            if first_round and not (error["type"] == "missing" and key[:-1] in misspelt):
                problems.add(_problem(model, key, error, root))
        first_round = False
        wrong = {key[:-1] if error["type"] == "missing" else key for key, error in faults.items()}
        if () in wrong:
            return None, [()]
        # From the end, so that removing one item of a list does not move the others.
        for key in sorted(wrong, key=lambda k: [str(p).zfill(9) for p in k], reverse=True):
            _remove(values, key)
            dropped.append(key)


def _place(values: Any, error: ErrorDetails) -> Key:
    """The error's key in the file: pydantic adds the names of union members to it."""
    key: list[str | int] = []
    for part in error["loc"]:
        in_table = isinstance(values, dict) and part in values
        in_list = isinstance(values, list) and isinstance(part, int) and part < len(values)
        if in_table or in_list:
            key.append(part)
            values = values[part]
    if error["type"] == "missing":
        key.append(error["loc"][-1])
    return tuple(key)


def _remove(values: Any, key: Key) -> None:
    for part in key[:-1]:
        values = values[part]
    del values[key[-1]]


def model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_in, typing.get_args(annotation))), None)


def _declaration(model: type[BaseModel], key: Key) -> tuple[type[BaseModel], FieldInfo | None]:
    """The model that holds the key's last part, and the field nearest to it."""
    field, skip = None, False
    for part in key[:-1]:
        if skip or part not in fields_of(model):
            skip = False
            continue
        field = fields_of(model)[str(part)]
        model = model_in(field.annotation) or model
        skip = typing.get_origin(field.annotation) in (dict, list)
    return model, field if skip else fields_of(model).get(str(key[-1]), field)


def _problem(model: type[BaseModel], key: Key, error: ErrorDetails, root: Key) -> Problem:
    holder, field = _declaration(model, key)
    name, kind, value = dotted(root + key), error["type"], error["input"]
    subject = dotted((root + key)[:2])
    if kind == "extra_forbidden":
        known = fields_of(holder)
        right = nearest(str(key[-1]), known)
        message = tr("The project has an unknown key {key}.", key=name)
        if not root and key[-1] in fields_of(model) and value is False:
            mend = tr("Such a line belongs above the file's first [section].")
            fix = Fix(tr("Move it there"), {key: None, key[-1:]: value})
            return Problem("error", "unknown_key", message, subject, mend, (fix,))
        if right is None:
            mend = tr("Choose from: {options}.", options=listed(known, None))
            return Problem("error", "unknown_key", message, subject, mend)
        changes = {root + key: None, (*root, *key[:-1], right): value}
        fix = Fix(tr("Change to {value}", value=right), changes)
        mend = tr("Did you mean {name}?", name=right)
        return Problem("error", "unknown_key", message, subject, mend, (fix,))
    if field is not None and field.title:
        name = tr("{title} ({key})", title=tr(field.title), key=name)
    if kind == "missing":
        return Problem("error", "missing_key", tr("{key} is not given.", key=name), subject)
    message = tr("{key} cannot be {value}.", key=name, value=str(value)[:60])
    code = "out_of_range" if kind in _RANGE_ERRORS else "bad_value"
    return Problem("error", code, message, subject, _expected(error, field))


def _expected(error: ErrorDetails, field: FieldInfo | None) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind in _RANGE_ERRORS:
        signs = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
        broken = " ".join(f"{signs[name]} {limit:g}" for name, limit in context.items())
        allowed = f"{range_of(field) or broken} {tr(hint_of(field).unit)}" if field else broken
        return tr("Allowed: {range}.", range=allowed.strip())
    if kind == "option":
        return tr("Choose from: {options}.", options=listed(context["allowed"], None))
    if kind.startswith(("float", "finite")):
        return tr("A number is needed, without its unit.")
    if kind.startswith("int"):
        return tr("A whole number is needed.")
    if kind.startswith("bool_") and kind != "bool_given":
        return tr("Write true or false.")
    if kind.startswith("string"):
        return tr("A text in quotes is needed.")
    return tr("Set it in the window, or see docs/project-file.md for its form.")
