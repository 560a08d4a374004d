"""Validation: simulated loads against observed ones."""

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.observed_land import (
    compared_area_km2,
    observed_export_rows,
    observed_layer,
    observed_patches,
)
from engine.core import ledger_columns as columns
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Key, Problems
from engine.core.quantity_keys import describe
from engine.project.schema import Observation
from engine.study.area.study_area import StudyArea
from engine.summary import SimulatedLoad, Validation


def error_percent(simulated: float, observed: float) -> float:
    return 100 * (simulated - observed) / observed


def observed_t(observation: Observation) -> float:
    """The observed load: as it is given, or from concentration and volume."""
    mg_l, volume_m3 = observation.concentration_mg_l, observation.volume_m3
    if observation.load_t is not None and mg_l is None and volume_m3 is None:
        return observation.load_t
    if observation.load_t is None and mg_l is not None and volume_m3 is not None:
        return mg_l * volume_m3 / 1e6
    message = tr(
        "Observation {name}: give either the load, or concentration and volume.",
        name=observation.name,
    )
    raise InputError("bad_value", message)


def observed_key(observation: Observation) -> str:
    """The key of the simulated load that the observation is compared with."""
    if observation.load == "sediment":
        return columns.SEDIMENT
    return f"{observation.load}_{observation.pollutant}_t"


def check_observations(
    observations: list[Observation], models: Models, area: StudyArea, problems: Problems
) -> None:
    """Each must be of a load that is computed, and name only zones and sources that exist."""
    for position, observation in enumerate(observations):
        with problems.catching("observations"):
            observed_t(observation)
            if observed_key(observation) not in models.load_keys:
                message = tr(
                    "Observation {name}: {load} is not computed in this project.",
                    name=observation.name,
                    load=describe(observed_key(observation)).title,
                )
                mend = tr("Turn its model on, or compare with another load.")
                raise InputError("missing_model", message, mend)
            layer = observed_layer(observation, area)
            _warn_if_named_as_a_zone(observation, position, area, problems)
            is_by_source = observation.load in ("export", "river")
            sources = list(models.source_info) if is_by_source else []
            _refuse_unknown(observation, observation.zones, area.zone_names(layer))
            _refuse_unknown(observation, observation.sources, sources)


def _refuse_unknown(observation: Observation, named: list[str], known: list[str]) -> None:
    if unknown := [name for name in named if name not in known]:
        message = tr(
            "Observation {name}: there is no {names}.", name=observation.name, names=listed(unknown)
        )
        raise InputError("bad_value", message, tr("Choose from: {options}.", options=listed(known)))


def _warn_if_named_as_a_zone(
    observation: Observation, position: int, area: StudyArea, problems: Problems
) -> None:
    """An observation that bears a zone's name is seldom one of the whole study area."""
    if observation.zones:
        return
    for layer in [observation.layer] if observation.layer else area.zone_layers():
        names = area.zones(layer).names
        if observation.name in names and len(names) > 1:
            message = tr(
                "Observation {name} has no zones, and so is compared with all of them.",
                name=observation.name,
            )
            changes: dict[Key, object] = {
                ("observations", position, "layer"): layer,
                ("observations", position, "zones"): [observation.name],
            }
            fix = Fix(tr("Compare it with the zone of that name"), changes)
            problems.warn("observed_whole", message, "", fix)


def validate(
    observations: list[Observation], models: Models, ledger: Ledger, problems: Problems
) -> list[Validation]:
    """Each observation beside its simulated load. One with no assessed land is left out."""
    area, results = models.study.area, []
    for observation in observations:
        key, observed = observed_key(observation), observed_t(observation)
        variants = {}
        if ledger.is_summed_by_cell(key):
            rows = ledger.patches[observed_patches(observation, ledger, area)]
        else:
            rows = observed_export_rows(observation, ledger, area)
            if models.export and models.export.corrections:
                variants = _with_and_without_corrections(rows, key, observed)
        simulated = rows[key].sum(min_count=1)
        if np.isnan(simulated):
            message = tr(
                "Observation {name}: nothing is assessed in its zones.", name=observation.name
            )
            problems.warn("not_validated", message)
            continue
        results.append(
            Validation(
                name=observation.name,
                quantity=key,
                zones=observation.zones,
                observed_t=observed,
                area_km2=compared_area_km2(observation, ledger, area, problems),
                simulated_t=simulated,
                error_percent=error_percent(simulated, observed),
                variants=variants,
            )
        )
    return results


def _with_and_without_corrections(
    rows: pd.DataFrame, key: str, observed: float
) -> dict[str, SimulatedLoad]:
    uncorrected, alpha, beta = (
        rows[columns.uncorrected(key)],
        rows[columns.ALPHA],
        rows[columns.BETA],
    )
    loads = {
        "both": (uncorrected * (alpha * beta)).sum(),
        "alpha": (uncorrected * alpha).sum(),
        "beta": (uncorrected * beta).sum(),
        "neither": uncorrected.sum(),
    }
    return {
        name: SimulatedLoad(simulated_t=load, error_percent=error_percent(load, observed))
        for name, load in loads.items()
    }
