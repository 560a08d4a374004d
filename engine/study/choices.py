"""Puts a slot's chosen method to work, and says what in it the user should know."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from engine.core.i18n import tr
from engine.core.methods import Method, Slot
from engine.core.problems import Fix, MissingInputError
from engine.core.settings import hint_of
from engine.project.document import value_at
from engine.project.input_schema import input_title

if TYPE_CHECKING:
    from engine.study.study import Study

M = TypeVar("M", bound=Method)
Value = TypeVar("Value")


def apply(study: Study, slot: Slot[M], use: Callable[[M], Value]) -> Value:
    def work() -> Value:
        method = study.method(slot)
        try:
            value = use(method)
        except MissingInputError as missing:
            user = tr("{title} ({key})", title=tr(slot.title), key=tr(method.about.name))
            error = MissingInputError(
                missing.name, input_title(missing.name), user, *_alternatives(study, slot)
            )
            # One input that several methods lack is one problem.
            return study.files.once(f"inputs.{missing.name}", "missing", error.throw)
        _note_doubts(study, slot, method)
        return value

    return study.files.once(slot.subject, "applied", work)


def _alternatives(study: Study, slot: Slot[Method]) -> list[Fix]:
    def usable(method: type[Method]) -> bool:
        has_inputs = all(getattr(study.settings.inputs, name) for name in method.about.needs)
        return (
            has_inputs
            and bool(method.about.needs)
            and not any(f.is_required() for f in method.model_fields.values())
        )

    return [
        Fix(tr("Use {name}", name=tr(method.about.name)), {slot.key: {"method": method.about.id}})
        for method in slot.methods
        if usable(method) and not isinstance(study.method(slot), method)
    ][:3]


def _note_doubts(study: Study, slot: Slot[Method], method: Method) -> None:
    title = tr(slot.title)
    if method.about.unchecked:
        message = tr(
            "{title}: unchecked, since no source at hand confirms it: {what}.",
            title=title,
            what=tr(method.about.unchecked),
        )
        study.problems.info("unchecked", message)
    for name, field in type(method).model_fields.items():
        hint, value = hint_of(field), getattr(method, name)
        if (
            hint.local
            and value is not None
            and value_at(study.project.stated, (*slot.key, name)) is None
        ):
            parameter = f"{tr(field.title or name)} {value:g} {hint.unit}".strip()
            message = tr(
                "{title}: {parameter} is the value of the preset's own study area.",
                title=title,
                parameter=parameter,
            )
            study.problems.warn("preset_value", message, tr("Enter your own if you have it."))
