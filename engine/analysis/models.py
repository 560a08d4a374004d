"""Builds the models that a project asks for. Every problem is found here, before the run."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.analysis import types, validation
from engine.catalogue import active_slots
from engine.core.i18n import tr
from engine.core.problems import Fix
from engine.core.quantity_keys import LANDUSE_LAYER
from engine.core.vocabulary import MODELS
from engine.erosion.length import L
from engine.erosion.model import SoilLoss, soil_loss
from engine.loads.adsorbed import Adsorbed, adsorbed
from engine.loads.delivery import DELIVERY, Delivery
from engine.loads.export import ExportModel, export_model
from engine.project.project import chosen_values
from engine.study.choices import apply
from engine.study.layout import area_polygons, leading_map
from engine.study.study import Study


@dataclass
class Models:
    study: Study
    soil_loss: SoilLoss | None = None
    delivery: Delivery | None = None
    adsorbed: Adsorbed | None = None
    export: ExportModel | None = None

    @property
    def load_keys(self) -> list[str]:
        """The loads that a run will give."""
        keys = ["soil_loss_t"] * bool(self.soil_loss) + ["sediment_t"] * bool(self.delivery)
        keys += [f"adsorbed_{each}_t" for each in (self.adsorbed.contents if self.adsorbed else ())]
        if export := self.export:
            pollutants, source = export.sources.pollutants, next(iter(export.sources.info))
            keys += [f"export_{p}_t" for p in pollutants]
            keys += [
                f"river_{p}_t" for p in pollutants if export.river_entry(source, p) is not None
            ]
            keys += [f"equivalent_{p}_m3" for p in export.limits_mg_l]
            keys += ["equivalent_m3"] * bool(export.limits_mg_l)
        return keys


def build_models(study: Study) -> Models:
    settings, problems, models = study.settings, study.problems, Models(study)
    _open_inputs(study)
    _check_sections(study)
    if settings.erosion or settings.sediment:
        with problems.about("erosion"):
            models.soil_loss = soil_loss(study)
    if settings.sediment:
        with problems.about(DELIVERY.subject):
            study.method(DELIVERY)
            if known := models.soil_loss:
                models.delivery = apply(
                    study, DELIVERY, lambda method: method.delivery(study, known)
                )
    if settings.adsorbed:
        with problems.about("adsorbed"):
            models.adsorbed = adsorbed(study)
    if settings.export:
        with problems.about("export"):
            models.export = export_model(study, settings.export)
    if not problems.errors:
        with problems.about("types"):
            types.check(models)
        validation.check(models)
    return models


def _open_inputs(study: Study) -> None:
    """Each input by itself, so that one that fails hides no other's problems."""
    inputs, problems = study.settings.inputs, study.problems
    if study.on_grid:
        with problems.about("inputs"):
            leading_map(study)  # first, since the others are compared with it
    area_polygons(study)
    for name, spec in inputs:
        for key in ("path", "table", "stations"):
            paths = getattr(spec, key, None) or []
            for path in [paths] if isinstance(paths, str) else paths:
                with problems.about(f"inputs.{name}"):
                    study.files.locate(path)
    steps: dict[str, list[Callable[[], object]]] = {
        "dem": [lambda: study.relief.route() if _needs_routing(study) else study.relief],
        "landuse": [lambda: study.lookup("landuse"), lambda: study.landuse],
        "soil": [lambda: study.lookup("soil"), lambda: study.soil] if study.on_grid else [],
        "rain": [lambda: study.rain] if study.on_grid else [],
        "statistics": [lambda: study.statistics],
    }
    for name, openers in steps.items():
        for opener in openers if getattr(inputs, name) else []:
            with problems.about(f"inputs.{name}"):
                opener()
    if study.on_grid or inputs.statistics:
        with problems.about("zones"):
            study.layout  # noqa: B018
    elif not study.project.was_dropped(("inputs",)):
        problems.error(
            "missing_input",
            tr("The project has no DEM, land use or statistics table to compute on."),
            tr("Add it to the inputs."),
        )


def _needs_routing(study: Study) -> bool:
    stated = study.project.stated
    length = L.method(chosen_values(L, stated)["method"]) if L in active_slots(stated) else None
    return any(layer.delineate for layer in study.settings.zones.values()) or bool(
        length and "dem" in length.about.needs
    )


def _check_sections(study: Study) -> None:
    settings, problems = study.settings, study.problems
    if (
        not any(getattr(settings, name) or study.project.was_dropped((name,)) for name in MODELS)
        and not study.project.dropped
    ):
        problems.error(
            "missing_model",
            tr("The project has no model to run."),
            tr("Choose a preset, or turn a model on."),
        )
    if settings.adsorbed and not settings.sediment and not study.project.was_dropped(("sediment",)):
        fix = Fix(tr("Compute sediment"), {("sediment",): {}})
        problems.error(
            "missing_model",
            tr("Adsorbed loads need sediment."),
            tr("Turn on the sediment model; a ratio of 1 counts all eroded soil."),
            fix,
        )
    if LANDUSE_LAYER in (*settings.zones, study.statistics_layer):
        problems.error(
            "bad_value",
            tr("A zone layer cannot be called {name}.", name=LANDUSE_LAYER),
            tr("Give it another name."),
        )
    for name, layer in settings.zones.items():
        if not layer.path and layer.delineate != "threshold":
            with problems.about(f"zones.{name}"):
                problems.error("missing_key", tr("{key} is not given.", key=f"zones.{name}.path"))
