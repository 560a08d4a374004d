"""Inputs that no chosen method uses. A fault in one of them stops no run."""

from dataclasses import replace

from engine.catalogue import needed_inputs
from engine.core.i18n import listed, tr
from engine.core.problems import Problem, Problems
from engine.project.input_schema import input_title
from engine.project.project import Project
from engine.study.study import Study


def unused_inputs(study: Study) -> list[str]:
    """Of a study whose models have been set up. A method may ask for more than it needs."""
    settings = study.project.settings
    used = {*needed_inputs(study.project.stated), *study.workspace.files.asked_for, "boundary"}
    has_decisions = (
        settings.scenarios or settings.plan or settings.comparison or settings.uncertainty
    )
    if has_decisions:
        used.add("rain")
    if settings.export or has_decisions:
        used |= {"landuse", "statistics"}
    if any(layer.delineate for layer in settings.zones.values()) or has_decisions:
        used.add("dem")
    if not study.area.has_grid:
        used.add("statistics")
    inputs = settings.inputs
    if not inputs.dem:
        used.add("landuse")  # which then sets the grid
    if not ((inputs.landuse and "landuse" in used) or (inputs.statistics and not settings.erosion)):
        used.add("dem")
    if "dem" in used:
        used.add("rivers")
    return [name for name, spec in settings.inputs if spec is not None and name not in used]


def faults_of(names: list[str], problems: Problems) -> dict[str, list[Problem]]:
    """By input, the errors of those that have some.

    While there are other errors it is empty, since a method may then not have come to ask.
    """
    subjects = {f"inputs.{name}": name for name in names}
    faults: dict[str, list[Problem]] = {}
    for error in problems.errors:
        if error.subject not in subjects:
            return {}
        faults.setdefault(subjects[error.subject], []).append(error)
    return faults


def without_inputs(project: Project, names: list[str]) -> Project:
    inputs = project.settings.inputs.model_copy(update=dict.fromkeys(names))
    stated = {name: spec for name, spec in project.stated["inputs"].items() if name not in names}
    return replace(
        project,
        settings=project.settings.model_copy(update={"inputs": inputs}),
        stated=project.stated | {"inputs": stated},
    )


def warn_of_left_out(faults: dict[str, list[Problem]], problems: Problems) -> None:
    for name, (first, *_) in faults.items():
        message = tr(
            "{input} is left out: no method uses it, and it has a fault. {fault}",
            input=input_title(name),
            fault=first.message,
        )
        problems.add(replace(first, level="warning", code="unused_input", message=message))


def tell_of_unused(names: list[str], problems: Problems) -> None:
    """The DEM, land use and the statistics still shape the area and its zones."""
    if idle := [name for name in names if name not in ("dem", "landuse", "statistics", "rivers")]:
        message = tr("No chosen method uses: {inputs}.", inputs=listed(map(input_title, idle)))
        problems.info(
            "unused_input", message, tr("To use them, choose another method under the parameters.")
        )
