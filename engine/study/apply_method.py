"""Sets up a chosen method, handing it the parts of the study that it names as its arguments."""

import inspect
from collections.abc import Callable, Mapping
from typing import TypeVar

from engine.core.i18n import tr
from engine.core.methods import Method, Slot
from engine.core.problems import Fix, MissingInputError, Problems
from engine.core.settings import hint_of
from engine.project.document import value_at
from engine.project.input_schema import Inputs, input_title
from engine.project.project import Project
from engine.project.schema import LOAD_KINDS
from engine.study.study import Study

M = TypeVar("M", bound=Method)
Value = TypeVar("Value")
# The arguments that any method may have. Each is the part of the `Study` of that name.
STUDY_PARTS = (
    "area", "statistics", "dem", "landuse", "soil", "ndvi", "factor_rasters", "rain", "notes",
)  # fmt: skip
_MOST_ALTERNATIVES = 3
# Those that no other model needs.
_LOAD_MODELS = ("adsorbed", "export")


def study_parts(study: Study) -> dict[str, object]:
    return {name: getattr(study, name) for name in STUDY_PARTS}


def call_with(function: Callable[..., Value], offered: Mapping[str, object]) -> Value:
    """Calls the function with those of the offered values that it has arguments for."""
    return function(**{name: offered[name] for name in inspect.signature(function).parameters})


def apply_method(
    study: Study,
    slot: Slot[M],
    function_of: Callable[[M], Callable[..., Value]],
    **earlier_results: object,
) -> Value:
    """What the slot's method gives, worked out once.

    `function_of` picks the function to call, such as `method.field`. Beside the parts of the
    study, it may name any of the `earlier_results` as an argument.
    """
    files = study.workspace.files

    def set_up() -> Value:
        method = study.methods.of(slot)
        try:
            value = call_with(function_of(method), study_parts(study) | earlier_results)
        except MissingInputError as missing:
            needed_by = tr("{title} ({key})", title=tr(slot.title), key=tr(method.about.name))
            fixes = _usable_alternatives(slot, method, study.project.settings.inputs)
            if slot.key[0] in _LOAD_MODELS:
                label = tr("Compute without: {name}", name=tr(LOAD_KINDS[slot.key[0]]))
                fixes.append(Fix(label, {slot.key[:1]: False}))
            error = MissingInputError(missing.name, input_title(missing.name), needed_by, *fixes)
            # One input that several methods lack is one problem.
            return files.once(f"inputs.{missing.name}", "missing", error.raise_now)
        _note_doubtful_values(slot, method, study.project, study.problems)
        return value

    return files.once(slot.subject, "applied", set_up)


def _usable_alternatives(slot: Slot[Method], chosen: Method, inputs: Inputs) -> list[Fix]:
    """Buttons for other methods whose data the project has, and that need no parameter."""

    def is_usable(method: type[Method]) -> bool:
        needs = method.about.needs
        has_its_data = bool(needs) and all(getattr(inputs, name) for name in needs)
        needs_parameter = any(field.is_required() for field in method.model_fields.values())
        return has_its_data and not needs_parameter and not isinstance(chosen, method)

    return [
        Fix(tr("Use {name}", name=tr(method.about.name)), {slot.key: {"method": method.about.id}})
        for method in filter(is_usable, slot.methods)
    ][:_MOST_ALTERNATIVES]


def _note_doubtful_values(
    slot: Slot[Method], method: Method, project: Project, problems: Problems
) -> None:
    """Says what no source confirms, and which values hold only in the preset's own study area."""
    title = tr(slot.title)
    if method.about.unchecked:
        message = tr(
            "{title}: unchecked, since no source at hand confirms it: {what}.",
            title=title,
            what=tr(method.about.unchecked),
        )
        problems.info("unchecked", message)
    for name, field in type(method).model_fields.items():
        hint, value = hint_of(field), getattr(method, name)
        is_from_preset = value is not None and value_at(project.stated, (*slot.key, name)) is None
        if hint.local and is_from_preset:
            message = tr(
                "{title}: {parameter} is the value of the preset's own study area.",
                title=title,
                parameter=f"{tr(field.title or name)} {value:g} {hint.unit}".strip(),
            )
            problems.warn("preset_value", message, tr("Enter your own if you have it."))
