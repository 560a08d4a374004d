"""Sets up the models that a project asks for. Every input is checked here, before any computing."""

from collections.abc import Callable

from engine.analysis.models import Models
from engine.analysis.observed_loads import check_observations
from engine.analysis.pollution_types import check_types
from engine.catalogue import active_slots
from engine.core.i18n import tr
from engine.core.problems import Fix, Problems
from engine.core.quantity_keys import LANDUSE_LAYER
from engine.core.vocabulary import MODELS
from engine.erosion.length import L
from engine.erosion.model import set_up_soil_loss
from engine.loads.delivery import DELIVERY
from engine.loads.load_models import set_up_adsorbed, set_up_delivery, set_up_export
from engine.project.project import Project, chosen_values
from engine.study.study import Study


def set_up_models(study: Study) -> Models:
    """A model that fails is reported and left out, and the others are still set up."""
    settings, problems = study.project.settings, study.problems
    _open_inputs(study)
    study.workspace.files.asked_for.clear()  # from here on, it is the methods that ask
    _check_sections(study.project, study.area.statistics_layer, problems)
    soil_loss = delivery = adsorbed = export = None
    if settings.erosion or settings.sediment:
        with problems.catching("erosion"):
            soil_loss = set_up_soil_loss(study)
    if settings.sediment:
        with problems.catching(DELIVERY.subject):
            delivery = set_up_delivery(study, soil_loss)
    if settings.adsorbed:
        with problems.catching("adsorbed"):
            adsorbed = set_up_adsorbed(study)
    if settings.export:
        with problems.catching("export"):
            export = set_up_export(study, settings.export)
    models = Models(study, soil_loss, delivery, adsorbed, export)
    if not problems.errors:
        if settings.types:
            with problems.catching("types"):
                check_types(settings.types, export, study.area, problems)
        check_observations(settings.observations, models, study.area, problems)
    return models


def _open_inputs(study: Study) -> None:
    """Opens each input by itself, so that one that fails hides no other's problems."""
    inputs, problems, has_grid = study.project.settings.inputs, study.problems, study.area.has_grid

    def attempt(subject: str, *openers: Callable[[], object]) -> None:
        for opener in openers:
            with problems.catching(subject):
                opener()

    if has_grid:
        attempt("inputs", study.grid_plan.leading_map)  # first: other maps are compared with it
    study.grid_plan.boundary()
    _locate_files(study)
    if inputs.dem:
        with problems.catching("inputs.dem"):
            relief = study.dem.relief()
            if _needs_routing(study.project):
                relief.schedule_routing()
    if inputs.rivers and not inputs.dem:
        with problems.catching("inputs.rivers"):
            problems.info("unused_input", tr("Rivers are used only with a DEM."))
    if inputs.landuse:
        attempt("inputs.landuse", study.landuse.lookup, study.landuse.map)
    if inputs.soil and has_grid:
        attempt("inputs.soil", study.soil.lookup, study.soil.map)
    if inputs.rain and has_grid:
        attempt("inputs.rain", study.rain.gauges_or_maps)
    if inputs.statistics:
        attempt("inputs.statistics", study.statistics.table)
    if has_grid or inputs.statistics:
        attempt("zones", study.area.layout)
    elif not study.project.was_dropped(("inputs",)):
        message = tr("The project has no DEM, land use or statistics table to compute on.")
        problems.error("missing_input", message, tr("Add it to the inputs."))


def _locate_files(study: Study) -> None:
    """Reports every missing file, also those of inputs that no method reads."""
    for name, spec in study.project.settings.inputs:
        for key in ("path", "table", "stations"):
            paths = getattr(spec, key, None) or []
            for path in [paths] if isinstance(paths, str) else paths:
                with study.problems.catching(f"inputs.{name}"):
                    study.workspace.files.locate(path)


def _needs_routing(project: Project) -> bool:
    """Whether sub-basins or slope length will need flow routing, which can then start early."""
    if any(layer.delineate for layer in project.settings.zones.values()):
        return True
    if L not in active_slots(project.stated):
        return False
    length_method = L.method(chosen_values(L, project.stated)["method"])
    return length_method is not None and "dem" in length_method.about.needs


def _check_sections(project: Project, statistics_layer: str, problems: Problems) -> None:
    settings = project.settings
    if not any(getattr(settings, name) for name in MODELS) and not project.dropped:
        message = tr("The project has no model to run.")
        problems.error("missing_model", message, tr("Choose a preset, or turn a model on."))
    if settings.adsorbed and not settings.sediment and not project.was_dropped(("sediment",)):
        problems.error(
            "missing_model",
            tr("Adsorbed loads need sediment."),
            tr("Turn on the sediment model; a ratio of 1 counts all eroded soil."),
            Fix(tr("Compute sediment"), {("sediment",): {}}),
        )
    if LANDUSE_LAYER in (*settings.zones, statistics_layer):
        message = tr("A zone layer cannot be called {name}.", name=LANDUSE_LAYER)
        problems.error("bad_value", message, tr("Give it another name."))
    for name, layer in settings.zones.items():
        if not layer.path and layer.delineate != "threshold":
            with problems.catching(f"zones.{name}"):
                problems.error("missing_key", tr("{key} is not given.", key=f"zones.{name}.path"))
