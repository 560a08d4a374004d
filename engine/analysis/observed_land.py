"""The land that an observed load is compared with."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Fix, Key
from engine.project.schema import Observation
from engine.study.tally import zone_column

if TYPE_CHECKING:
    from engine.analysis.ledger import Ledger
    from engine.analysis.models import Models


_ENOUGH = 0.95  # of an observation's land


def layer_of(models: Models, observation: Observation) -> str | None:
    return models.study.main_layer(observation.layer, ("observations", "layer"))


def ask_about_zones(models: Models, observation: Observation, number: int) -> None:
    """An observation that bears a zone's name is seldom one of the whole area."""
    study = models.study
    layers = [observation.layer] if observation.layer else study.layout.zones
    for layer in () if observation.zones else layers:
        names = study.zones(layer).names
        if observation.name in names and len(names) > 1:
            key = ("observations", number)
            changes: dict[Key, Any] = {(*key, "layer"): layer, (*key, "zones"): [observation.name]}
            study.problems.warn(
                "observed_whole",
                tr(
                    "Observation {name} has no zones, and so is compared with all of them.",
                    name=observation.name,
                ),
                "",
                Fix(tr("Compare it with the zone of that name"), changes),
            )


def _observed_zones(models: Models, observation: Observation) -> tuple[str, set[int]] | None:
    """A layer and its zones' numbers; None for the whole study area."""
    layer = layer_of(models, observation)
    if layer is None or not (observation.zones or observation.layer):
        return None
    zones = models.study.zones(layer)
    numbers = {zones.names.index(name) + 1 for name in observation.zones or zones.names}
    # What a gauge measures comes from all the land above it.
    return layer, zones.network().with_upstream(numbers) if zones.network else numbers


def observed_patches(models: Models, ledger: Ledger, observation: Observation) -> Array:
    found = _observed_zones(models, observation)
    if found is None:
        return np.ones(len(ledger.patches), bool)
    return np.isin(ledger.patches[zone_column(found[0])], list(found[1]))


def observed_rows(models: Models, ledger: Ledger, observation: Observation) -> Any:
    """The export model's rows that the observation covers."""
    rows = ledger.loads[observed_patches(models, ledger, observation)[ledger.loads.patch]]
    return rows[rows.source.isin(observation.sources)] if observation.sources else rows


def _whole_km2(models: Models, observation: Observation) -> float:
    """Of the observed zones, their land outside the study area included; 0 if it is not known."""
    found = _observed_zones(models, observation)
    if found is None or not models.study.on_grid:
        return 0.0
    zones = models.study.zones(found[0])
    if zones.network:
        return zones.network().area_km2(found[1])
    shapes = () if zones.shapes is None else zones.shapes
    return sum(shape.area for n, shape in enumerate(shapes, 1) if n in found[1]) / 1e6


def compared_area(models: Models, ledger: Ledger, observation: Observation) -> dict[str, float]:
    if not models.study.has_area:
        return {}
    patches = ledger.patches[observed_patches(models, ledger, observation)]
    area_km2 = float(patches.area_km2.sum())
    whole_km2 = max(area_km2 + patches.unassessed_km2.sum(), _whole_km2(models, observation))
    if area_km2 < _ENOUGH * whole_km2:
        message = tr(
            "Observation {name} is of {whole:.4g} km², but its simulated load is of only the "
            "{area:.4g} km² that are assessed.",
            name=observation.name,
            whole=whole_km2,
            area=area_km2,
        )
        with models.study.problems.about("observations"):
            mend = tr("Extend the study area and its data, or do not validate or calibrate by it.")
            models.study.problems.warn("observed_beyond", message, mend)
    return {"area_km2": area_km2}
