"""Sites a measure on a study: finds the land, and the rows of the statistics, that it treats."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.core.vocabulary import LAND_CLASSES, source_of
from engine.decisions.land_and_sources import (
    chosen_classes,
    chosen_sources,
    land_classes_named,
    require_known,
    warn_of_wider_land,
)
from engine.decisions.measures import (
    Convert,
    Interception,
    OnSources,
    SoilWork,
    SpatialMeasure,
    Terrace,
)
from engine.decisions.scenarios.locations import cell_conditions, in_zones
from engine.erosion.csle import has_engineering
from engine.loads.sources import Sources, source_of_class
from engine.study.common.cells import Cells, Field, all_of, constant, looked_up
from engine.study.land.land_use import LandUse
from engine.study.maps.class_map import ClassMap, conversion_target


@dataclass(frozen=True, eq=False)
class SitedMeasure:
    """A measure, with the land and the sources that it treats in one study."""

    measure: SpatialMeasure
    location: Field  # true in its zones, where its other conditions hold too
    treated_cells: Field | None  # those other conditions alone: slope, stream distance, polygon
    classes: list[bool] | None  # by class of the land-use map; None if it treats no mapped land
    sources: set[str]  # those of the statistics that it treats
    on_all_land: bool = False  # without a land-use map, it treats a share of all land there
    new_class: int = 0  # of a conversion: the class number on the map
    new_source: str = ""  # of a conversion: the source that the land becomes

    @property
    def treats_land(self) -> bool:
        """False for a measure that acts only on the statistics."""
        return self.on_all_land or self.classes is not None

    def land(self, class_numbers: Field) -> Field:
        """True on the land that it treats, where the land use is as given."""
        if self.classes is None:
            return self.location if self.on_all_land else constant(False)
        return all_of([self.location, looked_up(class_numbers, self.classes, bool, False)])

    def statistics_rows(self, patch_cells: Cells, export_rows: pd.DataFrame) -> Array:
        """True for the export rows that come from the statistics, and that it treats."""
        is_located = patch_cells.full(self.location)[export_rows[columns.PATCH]]
        is_its_source = export_rows[columns.SOURCE].isin(self.sources).to_numpy()
        return is_located & ~export_rows[columns.ON_MAP].to_numpy() & is_its_source


class TreatedLand(NamedTuple):
    """A measure with its land within one scenario, where conversions have been made first."""

    sited: SitedMeasure
    land: Field


def site_measure(measure: SpatialMeasure, models: Models) -> SitedMeasure:
    """Checks that the measure can act in this project, and finds what it treats."""
    area, landuse, problems = models.study.area, models.study.landuse, models.study.problems
    _check_applicable(measure, models, problems)
    conditions = cell_conditions(measure, area, models.study.dem)
    classes = None
    if isinstance(measure, OnSources):
        assert models.export is not None
        sources = _treated_sources(measure, models.export.sources)
        is_treated = [source in sources for source in models.export.sources.of_class]
        classes = is_treated if any(is_treated) else None
    elif landuse.is_given:
        classes = _treated_classes(measure, landuse.map(), problems)
        sources = land_classes_named(measure.targets)
    else:
        sources = land_classes_named(measure.targets)
        require_known(measure.targets, lambda name: land_classes_named([name]), list(LAND_CLASSES))
        warn_of_wider_land(measure.targets, problems)

    new_class, new_source = 0, ""
    if isinstance(measure, Convert):
        new_class, new_source = _conversion_result(measure, landuse)
        sources.discard(new_source)  # what already is of the new class is not converted
        if new_class and classes:
            classes[new_class - 1] = False
            conditions += _soil_conditions(classes, models)
    treated_cells = all_of(conditions) if conditions else None
    location = in_zones(measure, area)
    if treated_cells:
        location = all_of([location, treated_cells])
    on_all_land = not landuse.is_given and _takes_share_of_all_land(measure, models, problems)
    return SitedMeasure(
        measure, location, treated_cells, classes, sources, on_all_land, new_class, new_source
    )


def _has_model_to_act_on(measure: SpatialMeasure, models: Models) -> bool:
    if isinstance(measure, SoilWork):
        return models.soil_loss is not None
    if isinstance(measure, Interception):
        return models.export is not None or models.delivery is not None
    if isinstance(measure, Convert):
        return models.export is not None or models.study.landuse.is_given
    return models.export is not None


def _check_applicable(measure: SpatialMeasure, models: Models, problems: Problems) -> None:
    if not _has_model_to_act_on(measure, models):
        message = tr(
            "It acts on {load}, which this project does not compute, so it is left out.",
            load=tr("Soil erosion") if isinstance(measure, SoilWork) else tr("Export load"),
        )
        raise InputError("missing_model", message, tr("Turn its model on, or remove the measure."))
    if models.soil_loss and not models.soil_loss.factors:
        message = tr("The table gives soil loss as a whole, so there is no C or P to change.")
        if measure.new_factors:
            raise InputError("bad_value", message, tr("Give a percentage."))
        has_grid = models.study.area.has_grid
        if isinstance(measure, Convert) and has_grid and measure.soil_percent is None:
            problems.warn("export_only", message, tr("Give a percentage."))
    is_bounded = measure.max_stream_m or measure.polygon or measure.share_percent is not None
    if isinstance(measure, Interception) and measure.needs_bounds and not is_bounded:
        raise InputError(
            "missing_key",
            tr("A strip treats only the land whose runoff crosses it."),
            tr("Give the distance to a stream, a polygon, or the share that is treated."),
        )


def _treated_sources(measure: OnSources, known: Sources) -> set[str]:
    """Those that the measure names; all livestock, if it names none."""
    if measure.targets:
        sources = chosen_sources(measure.targets, known.info)
    else:
        sources = {source for source, info in known.info.items() if info.group == "livestock"}
    if len({known.info[source].unit for source in sources}) > 1:
        message = tr("Its sources are not counted in one unit.")
        raise InputError("bad_value", message, tr("Make a measure for each."))
    return sources


def _treated_classes(
    measure: SpatialMeasure, landuse_map: ClassMap, problems: Problems
) -> list[bool]:
    chosen = chosen_classes(measure.targets, landuse_map, problems)
    present = {each.land_class for each in landuse_map.present}
    is_for_dryland = "dryland" in map(source_of, measure.targets)
    if is_for_dryland and "dryland" not in present and "cropland" in present:
        message = tr(
            "The map does not tell dry farmland from paddy, so a measure for dry farmland applies "
            "to all its cropland."
        )
        problems.warn("cropland_unsplit", message, tr("Limit the measure by slope."))
        cropland = [each.code for each in landuse_map.classes if each.land_class == "cropland"]
        chosen = chosen_classes([*measure.targets, *cropland], landuse_map, problems)
    if isinstance(measure, Terrace):
        pairs = zip(chosen, landuse_map.classes, strict=True)
        return [is_chosen and not has_engineering(each) for is_chosen, each in pairs]
    return chosen


def _soil_conditions(converted_classes: list[bool], models: Models) -> list[Field]:
    """Water needs no soil data, but can become land that erodes only where it has them."""
    landuse, loss = models.study.landuse, models.soil_loss
    class_count = len(converted_classes)
    cell_of_each_class = Cells((class_count,), 0.0)
    cell_of_each_class[landuse.map().index] = np.arange(1, class_count + 1)
    converts_water = (cell_of_each_class.full(landuse.water.field) & converted_classes).any()
    if loss is None or not converts_water:
        return []
    soil_fields = models.adsorbed.inputs if models.adsorbed else []
    if loss.cell_factors:
        soil_fields.append(loss.cell_factors["k"])
    return [_has_value(field) for field in soil_fields]


def _has_value(field: Field) -> Field:
    return lambda cells: ~np.isnan(cells[field])


def _conversion_result(measure: Convert, landuse: LandUse) -> tuple[int, str]:
    """The class number, 0 without a map, and the source that the land becomes."""
    if not landuse.is_given:
        require_known([measure.to], lambda to: source_of(to) in LAND_CLASSES, list(LAND_CLASSES))
        return 0, source_of(measure.to) or ""
    if measure.share < 1:
        raise InputError(
            "bad_value",
            tr("On a map, a conversion must say which land changes, and cannot take a share."),
            tr("Choose the land by zone, slope, distance to a stream, or polygon."),
        )
    classes = landuse.map().classes
    target = conversion_target(classes, measure.to)
    require_known([measure.to], lambda to: target, [each.name for each in classes])
    assert target is not None
    return classes.index(target) + 1, source_of_class(target)


def _takes_share_of_all_land(measure: SpatialMeasure, models: Models, problems: Problems) -> bool:
    """Without a land-use map, a measure acts on the table's rows, or else on a share of all land."""
    acts_on_rows = models.export is not None and not isinstance(measure, SoilWork)
    if acts_on_rows and models.soil_loss and isinstance(measure, Convert | Interception):
        message = tr(
            "Without a land-use map, {names} changes the export loads only, and neither soil loss "
            "nor what sediment carries.",
            names=tr(measure.about.name),
        )
        problems.warn("export_only", message)
    if not acts_on_rows and measure.share_percent is None:
        message = tr("Without a land-use map, it is not known where its land classes lie.")
        mend = tr(
            "Give the share of all land that is treated; it is taken to erode as the rest does."
        )
        raise InputError("missing_key", message, mend)
    return not acts_on_rows
