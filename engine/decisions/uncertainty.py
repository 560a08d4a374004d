"""Monte Carlo over the parameters' ranges.

Every load is a sum of parts, by zone and by source or land class, each a product of parameters. So
a draw only scales the ledger's parts, and no cell is worked out again.
"""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.decisions.ranges import Parameter, Scope, parameters, scope_of
from engine.project.decision_schema import Uncertainty
from engine.study.tally import zone_column

TOP = 5
_PERCENTILES = {"p5": 5, "median": 50, "p95": 95}


class Sampler:
    def __init__(self, models: Models, settings: Uncertainty) -> None:
        self._models, self._settings, study = models, settings, models.study
        self._layer = study.main_layer(settings.zones, ("uncertainty", "zones"))
        self._names = study.zones(self._layer).names if self._layer else []
        self._scopes: list[Scope] = []
        for stated in settings.ranges:
            with study.problems.about("uncertainty"), study.problems.excusing("missing_model"):
                self._scopes.append(scope_of(models, stated))

    def summary(self, ledger: Ledger, totals: dict[str, float]) -> dict[str, Any]:
        found = parameters(self._models, ledger, self._settings, self._scopes)
        draws = {each: self._drawn(each) for each in found}
        loads = {}
        for key in filter(totals.__contains__, (*self._models.load_keys, *_combined(totals))):
            parts = {part: self._parts(ledger, part) for part in _parts_of(key, totals)}
            loads[key] = {"estimate": totals[key]} | self._spread(parts, draws)
        return {
            "draws": self._settings.draws,
            "seed": self._settings.seed,
            "distribution": self._settings.distribution,
            "layer": self._layer,
            "parameters": [_described(each) for each in found],
            "loads": loads,
        }

    def _drawn(self, parameter: Parameter) -> Array:
        """A Latin hypercube. Each parameter has its own stream, which adding another leaves alone."""
        count, low, high = self._settings.draws, parameter.low, parameter.high
        stream = zlib.crc32(parameter.scope.stated.model_dump_json().encode())
        random = np.random.default_rng([self._settings.seed, stream])
        share = (random.permutation(count) + random.random(count)) / count
        if self._settings.distribution == "triangular" and high > low:
            peak = np.clip((1 - low) / (high - low), 0, 1)
            share = np.where(
                share < peak, np.sqrt(share * peak), 1 - np.sqrt((1 - share) * (1 - peak))
            )
        return low + (high - low) * share

    def _parts(self, ledger: Ledger, key: str) -> Any:
        """A row for each zone number, and a column for each source or land class."""
        patches = ledger.patches
        zone = (
            patches[zone_column(self._layer)].to_numpy()
            if self._layer
            else np.zeros(len(patches), int)
        )
        if key in patches:
            sums = patches[key].groupby([zone, patches.landuse]).sum()
        else:
            sums = ledger.loads[key].groupby([zone[ledger.loads.patch], ledger.loads.source]).sum()
        return sums.unstack(fill_value=0.0).reindex(range(len(self._names) + 1), fill_value=0.0)

    def _scales(self, key: str, members: Any, draws: dict[Parameter, Array]) -> Array:
        scales = np.ones((self._settings.draws, len(members)))
        for parameter, values in draws.items():
            if power := parameter.scope.powers.get(key):
                scales[:, _acted_on(parameter, members)] *= values[:, None] ** power
        return scales

    def _totals(self, parts: dict[str, Any], draws: dict[Parameter, Array]) -> Array:
        sums = (
            self._scales(key, part.columns, draws) @ part.sum().to_numpy()
            for key, part in parts.items()
        )
        return np.sum(list(sums), axis=0)

    def _spread(self, parts: dict[str, Any], draws: dict[Parameter, Array]) -> dict[str, Any]:
        """Empty for a load that no range acts on: it has no interval, which is not one of no width."""
        alone = {each: self._totals(parts, {each: values}) for each, values in draws.items()}
        variances = {each: float(totals.var()) for each, totals in alone.items() if np.ptp(totals)}
        if not variances:
            return {}
        ranged = sum(
            part.sum()[
                np.any(
                    [
                        _acted_on(each, part.columns) & (key in each.scope.powers)
                        for each in variances
                    ],
                    axis=0,
                )
            ].sum()
            for key, part in parts.items()
        )
        whole = sum(part.to_numpy().sum() for part in parts.values())
        return _percentiles(self._totals(parts, draws)) | {
            "ranged_percent": float(100 * ranged / whole),
            "drivers": [
                {
                    "name": each.scope.title,
                    "variance_percent": 100 * variance / sum(variances.values()),
                }
                for each, variance in sorted(variances.items(), key=lambda item: -item[1])
            ],
            "zones": self._zones(parts, draws),
        }

    def _zones(self, parts: dict[str, Any], draws: dict[Parameter, Array]) -> dict[str, Any]:
        loads: Any = sum(
            self._scales(key, part.columns, draws) @ part.to_numpy()[1:].T
            for key, part in parts.items()
        )
        if not self._names:
            return {}
        ranks = np.argsort(-loads, axis=1, kind="stable")[:, :TOP]
        chances = 100 * np.bincount(ranks.ravel(), minlength=len(self._names)) / len(loads)
        return {
            name: _percentiles(values) | {"top_five_percent": float(chance)}
            for name, values, chance in zip(self._names, loads.T, chances, strict=True)
            if values.any()
        }


def _combined(totals: dict[str, float]) -> list[str]:
    return [key for key in totals if key.startswith("combined_") and key.endswith("_t")]


def _parts_of(key: str, totals: dict[str, float]) -> Sequence[str]:
    if key == "equivalent_m3":
        return [
            each
            for each in totals
            if each.startswith("equivalent_") and each.endswith("_m3") and each != key
        ]
    if key.startswith("combined_"):
        return [key.replace("combined", kind) for kind in ("export", "adsorbed")]
    return [key]


def _acted_on(parameter: Parameter, members: pd.Index) -> Array:
    chosen = parameter.scope.members
    return np.ones(len(members), bool) if chosen is None else members.isin(chosen)


def _percentiles(values: Array) -> dict[str, Any]:
    return dict(
        zip(_PERCENTILES, np.percentile(values, list(_PERCENTILES.values())).tolist(), strict=True)
    )


def _described(parameter: Parameter) -> dict[str, Any]:
    value, unit = (100.0, "%") if parameter.value is None else (parameter.value, parameter.unit)
    limits = {"low": parameter.low * value, "high": parameter.high * value}
    return {
        "name": parameter.scope.title,
        "value": value,
        **limits,
        "unit": unit,
        "source": parameter.origin,
    }
