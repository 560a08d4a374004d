"""Simulated against observed loads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.analysis.observed_land import (
    ask_about_zones,
    compared_area,
    layer_of,
    observed_patches,
    observed_rows,
)
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.core.quantity_keys import describe
from engine.project.schema import Observation

if TYPE_CHECKING:
    from engine.analysis.ledger import Ledger
    from engine.analysis.models import Models


def error_percent(simulated: float, observed: float) -> float:
    return 100 * (simulated - observed) / observed


def observed_t(observation: Observation) -> float:
    typed, measured = observation.load_t, (observation.concentration_mg_l, observation.volume_m3)
    if typed is not None and measured == (None, None):
        return typed
    if typed is None and measured[0] is not None and measured[1] is not None:
        return measured[0] * measured[1] / 1e6
    raise InputError(
        "bad_value",
        tr(
            "Observation {name}: give either the load, or concentration and volume.",
            name=observation.name,
        ),
    )


def load_key(observation: Observation) -> str:
    return (
        "sediment_t"
        if observation.load == "sediment"
        else f"{observation.load}_{observation.pollutant}_t"
    )


def check(models: Models) -> None:
    for number, observation in enumerate(models.study.settings.observations):
        with models.study.problems.about("observations"):
            observed_t(observation)
            if load_key(observation) not in models.load_keys:
                message = tr(
                    "Observation {name}: {load} is not computed in this project.",
                    name=observation.name,
                    load=describe(load_key(observation)).title,
                )
                raise InputError(
                    "missing_model", message, tr("Turn its model on, or compare with another load.")
                )
            layer = layer_of(models, observation)
            ask_about_zones(models, observation, number)
            by_source = models.export is not None and observation.load in ("export", "river")
            zones = models.study.zones(layer).names if layer else []
            sources = list(models.export.sources.info) if by_source and models.export else []
            for named, known in ((observation.zones, zones), (observation.sources, sources)):
                if unknown := [name for name in named if name not in known]:
                    message = tr(
                        "Observation {name}: there is no {names}.",
                        name=observation.name,
                        names=listed(unknown),
                    )
                    raise InputError(
                        "bad_value", message, tr("Choose from: {options}.", options=listed(known))
                    )


def validate(models: Models, ledger: Ledger) -> list[dict[str, Any]]:
    results = []
    for observation in models.study.settings.observations:
        key, observed = load_key(observation), observed_t(observation)
        variants = {}
        if key in ledger.patches:
            simulated = ledger.patches[key][observed_patches(models, ledger, observation)].sum(
                min_count=1
            )
        else:
            rows = observed_rows(models, ledger, observation)
            simulated = rows[key].sum(min_count=1)
            if models.export and models.export.corrections:
                plain = rows[f"plain:{key}"]
                weights = {
                    "both": rows.alpha * rows.beta,
                    "alpha": rows.alpha,
                    "beta": rows.beta,
                    "neither": 1.0,
                }
                variants = {
                    name: _compared((plain * weight).sum(), observed)
                    for name, weight in weights.items()
                }
        if np.isnan(simulated):
            models.study.problems.warn(
                "not_validated",
                tr("Observation {name}: nothing is assessed in its zones.", name=observation.name),
            )
            continue
        about = {
            "name": observation.name,
            "quantity": key,
            "zones": observation.zones,
            "observed_t": observed,
            **compared_area(models, ledger, observation),
        }
        results.append(about | _compared(simulated, observed) | {"variants": variants})
    return results


def _compared(simulated: float, observed: float) -> dict[str, float]:
    return {
        "simulated_t": float(simulated),
        "error_percent": float(error_percent(simulated, observed)),
    }
