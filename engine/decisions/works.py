"""A measure laid on a study: the land and the rows of the statistics that it treats."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError
from engine.core.vocabulary import LAND_CLASSES, source_of
from engine.decisions import places
from engine.decisions.measures import (
    Convert,
    Interception,
    OnSources,
    Placed,
    SoilWork,
    Terrace,
)
from engine.erosion.csle import has_engineering
from engine.study.cells import Cells, Field, constant, looked_up
from engine.study.classes import conversion_target
from engine.study.study import Study


@dataclass(frozen=True, eq=False)
class Work:
    measure: Placed
    place: Field
    spot: Field | None  # the part of `place` that cuts across patches
    classes: list[bool] | None  # of the land-use map; None where mapped land is not treated
    sources: set[str] = field(default_factory=set)  # of the statistics
    everywhere: bool = False  # without a map of land use: a share of all the land in its place
    target: int = 0  # a conversion's class on the map, from 1
    target_source: str = ""

    @property
    def is_on_land(self) -> bool:
        return self.everywhere or self.classes is not None

    def covers(self, landuse: Field) -> Field:
        """The land that it treats, where the land use is as given."""
        if self.classes is None:
            return self.place if self.everywhere else constant(False)
        return places.all_of([self.place, looked_up(landuse, self.classes, bool, False)])

    def table_rows(self, patches: Cells, rows: Any) -> Array:
        in_place = patches.full(self.place)[rows.patch]
        return (in_place & ~rows.on_map & rows.source.isin(self.sources)).to_numpy()


def lay_out(models: Models, measure: Placed) -> Work:
    study = models.study
    _check(models, measure)
    conditions = places.cell_conditions(study, measure)
    mapped = study.settings.inputs.landuse is not None
    if isinstance(measure, OnSources):
        classes, sources = _on_sources(models, measure)
    else:
        classes = _on_map(study, measure) if mapped else None
        sources = places.land_sources(measure.treated)
        if not mapped:
            places.require_known(
                measure.treated, lambda name: places.land_sources([name]), list(LAND_CLASSES)
            )
            places.note_wider_kinds(study, measure.treated)
    target, target_source = _target(study, measure) if isinstance(measure, Convert) else (0, "")
    sources.discard(target_source)  # what already is of the new class is not converted
    if target and classes:
        classes[target - 1] = False
        conditions += _with_soil(models, classes)
    spot = places.all_of(conditions) if conditions else None
    place = places.all_of([places.in_zones(study, measure), *filter(None, [spot])])
    everywhere = not mapped and _without_map(models, measure)
    return Work(measure, place, spot, classes, sources, everywhere, target, target_source)


def _check(models: Models, measure: Placed) -> None:
    has_model: object = models.export
    if isinstance(measure, SoilWork):
        has_model = models.soil_loss
    elif isinstance(measure, Interception):
        has_model = models.export or models.delivery
    elif isinstance(measure, Convert):
        has_model = models.export or models.study.settings.inputs.landuse
    if not has_model:
        message = tr(
            "It acts on {load}, which this project does not compute, so it is left out.",
            load=tr("Soil erosion") if isinstance(measure, SoilWork) else tr("Export load"),
        )
        raise InputError("missing_model", message, tr("Turn its model on, or remove the measure."))
    if models.soil_loss and not models.soil_loss.factors:
        message = tr("The table gives soil loss as a whole, so there is no C or P to change.")
        if any(getattr(measure, name, None) is not None for name in "cp"):
            raise InputError("bad_value", message, tr("Give a percentage."))
        if isinstance(measure, Convert) and models.study.on_grid and measure.soil_percent is None:
            models.study.problems.warn("export_only", message, tr("Give a percentage."))
    is_bounded = measure.max_stream_m or measure.polygon or measure.share_percent is not None
    if isinstance(measure, Interception) and measure.needs_bounds and not is_bounded:
        raise InputError(
            "missing_key",
            tr("A strip treats only the land whose runoff crosses it."),
            tr("Give the distance to a stream, a polygon, or the share that is treated."),
        )


def _on_sources(models: Models, measure: OnSources) -> tuple[list[bool] | None, set[str]]:
    assert models.export is not None
    known = models.export.sources
    livestock = {source for source, info in known.info.items() if info.group == "livestock"}
    sources = places.chosen_sources(models, measure.treated) if measure.treated else livestock
    classes = [source in sources for source in known.of_class]
    if len({known.info[source].unit for source in sources}) > 1:
        message = tr("Its sources are not counted in one unit.")
        raise InputError("bad_value", message, tr("Make a measure for each."))
    return classes if any(classes) else None, sources


def _on_map(study: Study, measure: Placed) -> list[bool]:
    chosen = places.chosen_classes(study, measure.treated)
    present = [each for each in study.landuse.classes if each.area_km2]
    if (
        "dryland" in map(source_of, measure.treated)
        and not any(each.land_class == "dryland" for each in present)
        and any(each.land_class == "cropland" for each in present)
    ):
        message = tr(
            "The map does not tell dry farmland from paddy, so a measure for dry farmland applies "
            "to all its cropland."
        )
        study.problems.warn("cropland_unsplit", message, tr("Limit the measure by slope."))
        chosen = places.chosen_classes(study, [*measure.treated, *_codes_of(study, "cropland")])
    if isinstance(measure, Terrace):
        pairs = zip(chosen, study.landuse.classes, strict=True)
        return [is_chosen and not has_engineering(each) for is_chosen, each in pairs]
    return chosen


def _codes_of(study: Study, land_class: str) -> list[str]:
    return [each.code for each in study.landuse.classes if each.land_class == land_class]


def _with_soil(models: Models, classes: list[bool]) -> list[Field]:
    """Water needs no soil data; without them it cannot become land that erodes."""
    study, loss = models.study, models.soil_loss
    each_class = Cells((len(classes),), 0.0)
    each_class[study.landuse.index] = np.arange(1, len(classes) + 1)
    if loss is None or not (each_class.full(study.water) & classes).any():
        return []
    carriers = models.adsorbed.soil_fields if models.adsorbed else []
    soil = [*carriers, *([loss.of_cells["k"]] if loss.of_cells else [])]
    return list(map(_is_known, soil))


def _is_known(field: Field) -> Field:
    return lambda cells: ~np.isnan(cells[field])


def _target(study: Study, measure: Convert) -> tuple[int, str]:
    if not study.settings.inputs.landuse:
        places.require_known(
            [measure.to], lambda to: source_of(to) in LAND_CLASSES, list(LAND_CLASSES)
        )
        return 0, source_of(measure.to) or ""
    if measure.share < 1:
        raise InputError(
            "bad_value",
            tr("On a map, a conversion must say which land changes, and cannot take a share."),
            tr("Choose the land by zone, slope, distance to a stream, or polygon."),
        )
    classes = study.landuse.classes
    found = conversion_target(classes, measure.to)
    places.require_known([measure.to], lambda _: found, [each.name for each in classes])
    assert found is not None
    return classes.index(found) + 1, found.land_class or f"landuse_{found.code}"


def _without_map(models: Models, measure: Placed) -> bool:
    """Whether the measure takes a share of all land, there being no map to find its classes on."""
    on_table_rows = models.export and not isinstance(measure, SoilWork)
    if on_table_rows and models.soil_loss and isinstance(measure, Convert | Interception):
        message = tr(
            "Without a land-use map, {names} changes the export loads only, and neither soil loss "
            "nor what sediment carries.",
            names=tr(measure.about.name),
        )
        models.study.problems.warn("export_only", message)
    if not on_table_rows and measure.share_percent is None:
        raise InputError(
            "missing_key",
            tr("Without a land-use map, it is not known where its land classes lie."),
            tr(
                "Give the share of all land that is treated; it is taken to erode as the rest does."
            ),
        )
    return not on_table_rows
