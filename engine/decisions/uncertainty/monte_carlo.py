"""Monte Carlo over the parameters' ranges.

Every load is a sum of terms, by zone and by source or land class, and each term is a product of
parameters. So a draw only scales the ledger's terms, and no cell is computed again.
"""

from __future__ import annotations

import zlib

import numpy as np
import pandas as pd

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.decisions.uncertainty.other_methods import soil_loss_by_method
from engine.decisions.uncertainty.ranges import Parameter, uncertain_parameters
from engine.decisions.uncertainty.scopes import Scope, scope_of
from engine.loads.export import zone_numbers
from engine.project.decision_schema import Uncertainty
from engine.summary import (
    Driver,
    LoadInterval,
    Quantities,
    UncertainParameter,
    UncertaintyResult,
    ZoneInterval,
)

_TOP_ZONES = 5
_PERCENTILES = [5, 50, 95]
# For each parameter, a multiple of its value in use for each draw.
Draws = dict[Parameter, Array]
# By load key, a table with a row for each zone number and a column for each source or land class.
Terms = dict[str, pd.DataFrame]


class MonteCarlo:
    """A project's uncertainty analysis, checked and ready to be drawn once the baseline is known."""

    def __init__(self, settings: Uncertainty, models: Models) -> None:
        self._settings, self._models = settings, models
        area, problems = models.study.area, models.study.problems
        self._layer = area.main_layer(settings.zones, ("uncertainty", "zones"))
        self._zone_names = area.zone_names(self._layer)
        self._scopes: list[Scope] = []
        for stated in settings.ranges:
            with problems.catching("uncertainty"), problems.as_warning("missing_model"):
                self._scopes.append(scope_of(stated, models))

    def result(self, ledger: Ledger, totals: Quantities) -> UncertaintyResult:
        settings, models = self._settings, self._models
        methods = []
        if settings.methods and models.soil_loss and totals.soil_loss_t is not None:
            methods = soil_loss_by_method(
                models.study, models.soil_loss, ledger.assessed, totals.soil_loss_t
            )
        parameters = uncertain_parameters(self._scopes, models, ledger, settings.literature)
        draws = {each: self._latin_hypercube(each) for each in parameters}
        loads = {}
        for key, summed_keys in _ledger_keys_by_load(models.load_keys, totals).items():
            terms = {each: self._terms(ledger, each) for each in summed_keys}
            loads[key] = self._interval(totals[key], terms, draws)
        return UncertaintyResult(
            draws=settings.draws,
            seed=settings.seed,
            distribution=settings.distribution,
            layer=self._layer,
            parameters=[_described(each) for each in parameters],
            loads=loads,
            methods=methods,
        )

    def _latin_hypercube(self, parameter: Parameter) -> Array:
        """Each parameter has its own random stream, so that adding another does not change it."""
        count, low, high = self._settings.draws, parameter.low, parameter.high
        stream = zlib.crc32(parameter.scope.stated.model_dump_json().encode())
        random = np.random.default_rng([self._settings.seed, stream])
        quantile = (random.permutation(count) + random.random(count)) / count
        if self._settings.distribution == "triangular" and high > low:
            peak = np.clip((1 - low) / (high - low), 0, 1)
            rising, falling = np.sqrt(quantile * peak), 1 - np.sqrt((1 - quantile) * (1 - peak))
            return low + (high - low) * np.where(quantile < peak, rising, falling)
        return low + (high - low) * quantile

    def _terms(self, ledger: Ledger, key: str) -> pd.DataFrame:
        zone = zone_numbers(ledger.patches, self._layer)
        if ledger.is_summed_by_cell(key):
            loads, member = ledger.patches[key], ledger.patches[columns.LANDUSE]
        else:
            loads, member = ledger.export_loads[key], ledger.export_loads[columns.SOURCE]
            zone = zone[ledger.patch_of_export_rows()]
        terms = loads.groupby([zone, member.to_numpy()]).sum().unstack(fill_value=0)
        return terms.reindex(range(len(self._zone_names) + 1), fill_value=0.0)

    def _multipliers(self, key: str, terms: pd.DataFrame, draws: Draws) -> Array:
        """A row for each draw, and a column for each of the terms' columns."""
        multipliers = np.ones((self._settings.draws, len(terms.columns)))
        for parameter, multiples in draws.items():
            if power := parameter.scope.powers.get(key):
                multipliers[:, _is_acted_on(terms, parameter)] *= multiples[:, None] ** power
        return multipliers

    def _drawn_totals(self, terms: Terms, draws: Draws) -> Array:
        """The study area's load in each draw."""
        by_key = [
            self._multipliers(key, table, draws) @ table.sum().to_numpy()
            for key, table in terms.items()
        ]
        return np.sum(by_key, axis=0)

    def _interval(self, estimate: float, terms: Terms, draws: Draws) -> LoadInterval:
        """A load that no range acts on gets no interval, since one of no width would mislead."""
        variances = {}
        for parameter, multiples in draws.items():
            drawn_alone = self._drawn_totals(terms, {parameter: multiples})
            if np.ptp(drawn_alone):
                variances[parameter] = float(drawn_alone.var())
        if not variances:
            return LoadInterval(estimate=estimate)
        p5, median, p95 = np.percentile(self._drawn_totals(terms, draws), _PERCENTILES)
        drivers = [
            Driver(name=each.scope.title, variance_percent=100 * variance / sum(variances.values()))
            for each, variance in sorted(variances.items(), key=lambda item: -item[1])
        ]
        return LoadInterval(
            estimate=estimate,
            p5=p5,
            median=median,
            p95=p95,
            ranged_percent=_ranged_percent(terms, list(variances)),
            drivers=drivers,
            zones=self._zone_intervals(terms, draws) if self._zone_names else {},
        )

    def _zone_intervals(self, terms: Terms, draws: Draws) -> dict[str, ZoneInterval]:
        by_key = [
            self._multipliers(key, table, draws) @ table.to_numpy()[1:].T
            for key, table in terms.items()
        ]
        loads = np.sum(by_key, axis=0)  # a row for each draw, and a column for each zone
        top_zones = np.argsort(-loads, axis=1, kind="stable")[:, :_TOP_ZONES]
        times_on_top = np.bincount(top_zones.ravel(), minlength=len(self._zone_names))
        intervals = {}
        for name, drawn, times in zip(self._zone_names, loads.T, times_on_top, strict=True):
            if drawn.any():
                p5, median, p95 = np.percentile(drawn, _PERCENTILES)
                intervals[name] = ZoneInterval(
                    p5=p5, median=median, p95=p95, top_five_percent=100 * times / len(loads)
                )
        return intervals


def _ledger_keys_by_load(load_keys: list[str], totals: Quantities) -> dict[str, list[str]]:
    """For each load of the totals, the columns of the ledger that it is the sum of."""
    parts = {key: [key] for key in load_keys if key in totals}
    if columns.TOTAL_EQUIVALENT in parts:
        parts[columns.TOTAL_EQUIVALENT] = list(filter(columns.is_equivalent_of_pollutant, totals))
    for key in totals:
        if key.startswith("combined_") and key.endswith("_t"):
            nutrient = key.split("_")[1]
            parts[key] = [columns.export(nutrient), columns.adsorbed(nutrient)]
    return parts


def _is_acted_on(terms: pd.DataFrame, parameter: Parameter) -> Array:
    """For each source or land class of the terms, whether the parameter acts on it."""
    members = parameter.scope.members
    return np.ones(len(terms.columns), bool) if members is None else terms.columns.isin(members)


def _ranged_percent(terms: Terms, parameters: list[Parameter]) -> float:
    """The share of the load on which at least one of the parameters acts."""
    ranged = whole = 0.0
    for key, table in terms.items():
        is_ranged = np.zeros(len(table.columns), bool)
        for parameter in parameters:
            if key in parameter.scope.powers:
                is_ranged |= _is_acted_on(table, parameter)
        ranged += table.sum()[is_ranged].sum()
        whole += table.to_numpy().sum()
    return 100 * ranged / whole


def _described(parameter: Parameter) -> UncertainParameter:
    value, unit = (100.0, "%") if parameter.value is None else (parameter.value, parameter.unit)
    return UncertainParameter(
        name=parameter.scope.title,
        value=value,
        low=parameter.low * value,
        high=parameter.high * value,
        unit=unit,
        source=parameter.source,
    )
