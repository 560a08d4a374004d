"""Checks a table of the project file against its declaration, and explains each fault."""

import copy
import difflib
import typing
from collections.abc import Iterable
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, Key, Problem, Problems
from engine.core.settings import hint_of, range_of
from engine.core.toml_types import TomlTable, TomlValue

Model = TypeVar("Model", bound=BaseModel)
_RANGE_ERRORS = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")


def dotted(key: Key) -> str:
    """A key as the user reads it, such as inputs.dem.path."""
    return ".".join(str(part) for part in key)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that a misspelt one most resembles, if any does."""
    matches = difflib.get_close_matches(word.lower(), list(known), n=1, cutoff=0.4)
    return matches[0] if matches else None


def fields_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """Fields by the names that they have in the project file."""
    return {field.alias or name: field for name, field in model.model_fields.items()}


def validate(
    model: type[Model], values: TomlTable, root: Key, problems: Problems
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
            faults = _first_error_by_key(values, failure)
        if first_round:  # later faults only follow from what has been left out
            _report(model, faults, root, problems)
            first_round = False
        wrong = {key[:-1] if error["type"] == "missing" else key for key, error in faults.items()}
        if () in wrong:  # the outermost table itself
            return None, [()]
        # From the end, so that removing one item of a list does not move the others.
        for key in sorted(wrong, key=lambda k: [str(p).zfill(9) for p in k], reverse=True):
            _remove(values, key)
            dropped.append(key)


def _first_error_by_key(values: TomlTable, failure: ValidationError) -> dict[Key, ErrorDetails]:
    backwards = {_key_of(values, error): error for error in reversed(failure.errors())}
    return dict(reversed(backwards.items()))


def _report(
    model: type[BaseModel], faults: dict[Key, ErrorDetails], root: Key, problems: Problems
) -> None:
    """A missing key is not reported beside an unknown one, which is probably it, misspelt."""
    with_unknown_key = {
        key[:-1] for key, error in faults.items() if error["type"] == "extra_forbidden"
    }
    for key, error in faults.items():
        if error["type"] == "extra_forbidden":
            problems.add(_unknown_key_problem(model, key, error["input"], root))
        elif error["type"] != "missing" or key[:-1] not in with_unknown_key:
            problems.add(_value_problem(model, key, error, root))


def _key_of(values: TomlValue, error: ErrorDetails) -> Key:
    """The error's key in the file, without the names of union members that pydantic adds."""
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


def _remove(values: TomlValue, key: Key) -> None:
    for part in key[:-1]:
        values = values[part]
    del values[key[-1]]


def model_in(annotation: object) -> type[BaseModel] | None:
    """The model in a type such as `Plan | None` or `list[Scenario]`, if there is one."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in typing.get_args(annotation):
        if model := model_in(argument):
            return model
    return None


def _declaration(model: type[BaseModel], key: Key) -> tuple[type[BaseModel], FieldInfo | None]:
    """The model that holds the key's last part, and the field nearest to it."""
    field = None
    next_is_item = False  # an index of a list or a name in a mapping, and not a field
    for part in key[:-1]:
        if next_is_item or part not in fields_of(model):
            next_is_item = False
            continue
        field = fields_of(model)[str(part)]
        model = model_in(field.annotation) or model
        next_is_item = typing.get_origin(field.annotation) in (dict, list)
    if not next_is_item:
        field = fields_of(model).get(str(key[-1]), field)
    return model, field


def _subject(key: Key) -> str:
    return dotted(key[:2])


def _unknown_key_problem(model: type[BaseModel], key: Key, value: TomlValue, root: Key) -> Problem:
    holder, _ = _declaration(model, key)
    known = fields_of(holder)
    meant = nearest(str(key[-1]), known)
    fixes = []
    if not root and key[-1] in fields_of(model) and value is False:  # such as sediment = false
        mend = tr("Such a line belongs above the file's first [section].")
        fixes.append(Fix(tr("Move it there"), {key: None, key[-1:]: value}))
    elif meant is not None:
        mend = tr("Did you mean {name}?", name=meant)
        changes = {root + key: None, (*root, *key[:-1], meant): value}
        fixes.append(Fix(tr("Change to {value}", value=meant), changes))
    else:
        mend = tr("Choose from: {options}.", options=listed(known, None))
    message = tr("The project has an unknown key {key}.", key=dotted(root + key))
    return Problem("error", "unknown_key", message, _subject(root + key), mend, tuple(fixes))


def _value_problem(model: type[BaseModel], key: Key, error: ErrorDetails, root: Key) -> Problem:
    _, field = _declaration(model, key)
    name = dotted(root + key)
    subject = _subject(root + key)
    if field is not None and field.title:
        name = tr("{title} ({key})", title=tr(field.title), key=name)
    if error["type"] == "missing":
        return Problem("error", "missing_key", tr("{key} is not given.", key=name), subject)
    message = tr("{key} cannot be {value}.", key=name, value=str(error["input"])[:60])
    code = "out_of_range" if error["type"] in _RANGE_ERRORS else "bad_value"
    return Problem("error", code, message, subject, _what_is_expected(error, field))


def _what_is_expected(error: ErrorDetails, field: FieldInfo | None) -> str:
    kind = error["type"]
    context = error.get("ctx", {})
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
