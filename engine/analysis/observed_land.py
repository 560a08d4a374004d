"""The land that an observed load is compared with."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Problems
from engine.project.schema import Observation
from engine.study.area.study_area import StudyArea

_ENOUGH_ASSESSED = 0.95  # of an observation's land


@dataclass(frozen=True)
class _ObservedZones:
    layer: str
    numbers: set[int]


def observed_layer(observation: Observation, area: StudyArea) -> str | None:
    return area.main_layer(observation.layer, ("observations", "layer"))


def _observed_zones(observation: Observation, area: StudyArea) -> _ObservedZones | None:
    """None if the observation is of the whole study area."""
    layer = observed_layer(observation, area)
    if layer is None or not (observation.zones or observation.layer):
        return None
    zones = area.zones(layer)
    numbers = {zones.names.index(name) + 1 for name in observation.zones or zones.names}
    if zones.network:  # what a station measures comes from all the land above it
        numbers = zones.network().with_upstream(numbers)
    return _ObservedZones(layer, numbers)


def observed_patches(observation: Observation, ledger: Ledger, area: StudyArea) -> Array:
    """True for each patch that the observation covers."""
    observed = _observed_zones(observation, area)
    if observed is None:
        return np.ones(len(ledger.patches), bool)
    return np.isin(ledger.patches[columns.zone(observed.layer)], list(observed.numbers))


def observed_export_rows(observation: Observation, ledger: Ledger, area: StudyArea) -> pd.DataFrame:
    """The export model's rows that the observation covers."""
    is_covered = observed_patches(observation, ledger, area)[ledger.patch_of_export_rows()]
    rows = ledger.export_loads[is_covered]
    return rows[rows[columns.SOURCE].isin(observation.sources)] if observation.sources else rows


def _full_area_km2(observation: Observation, area: StudyArea) -> float:
    """The observed zones' area, also beyond the study area; 0 if it is not known."""
    observed = _observed_zones(observation, area)
    if observed is None or not area.has_grid:
        return 0.0
    zones = area.zones(observed.layer)
    if zones.network:
        return zones.network().area_km2(observed.numbers)
    if zones.shapes is None:
        return 0.0
    numbered = enumerate(zones.shapes, 1)
    return sum(shape.area for number, shape in numbered if number in observed.numbers) / 1e6


def compared_area_km2(
    observation: Observation, ledger: Ledger, area: StudyArea, problems: Problems
) -> float | None:
    """The assessed area behind the simulated load. Warns if the observation is of much more land."""
    if not area.size_is_known():
        return None
    patches = ledger.patches[observed_patches(observation, ledger, area)]
    assessed_km2 = float(patches[columns.AREA].sum())
    in_study_area_km2 = assessed_km2 + patches[columns.UNASSESSED_AREA].sum()
    full_km2 = max(in_study_area_km2, _full_area_km2(observation, area))
    if assessed_km2 < _ENOUGH_ASSESSED * full_km2:
        message = tr(
            "Observation {name} is of {whole:.4g} km², but its simulated load is of only the "
            "{area:.4g} km² that are assessed.",
            name=observation.name,
            whole=full_km2,
            area=assessed_km2,
        )
        mend = tr("Extend the study area and its data, or do not validate or calibrate by it.")
        with problems.catching("observations"):
            problems.warn("observed_beyond", message, mend)
    return assessed_km2
