"""The projects that a plan can choose from: each option in each zone where it reduces the load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.decisions.scenarios.scenario_models import ScenarioModels
from engine.decisions.scenarios.siting import SitedMeasure


@dataclass(frozen=True)
class Candidate:
    """One option carried out in one zone."""

    option: int  # its position among the plan's options
    zone: int  # the zone's number
    amount: float  # in hm² or head
    cost_yuan: float
    reduction: float  # of the plan's load, were it the only project

    @property
    def unit_cost_yuan(self) -> float:
        return self.cost_yuan / self.reduction


@dataclass(frozen=True)
class PlanningZones:
    """The zones that are planned by. Without a layer, the whole study area is zone 1."""

    layer: str | None
    names: list[str]

    def of_patches(self, ledger: Ledger) -> Array:
        if self.layer:
            return ledger.patches[columns.zone(self.layer)].to_numpy()
        return np.ones(len(ledger.patches), int)

    def sums(self, ledger: Ledger, by_patch: Array) -> Array:
        """By zone number."""
        return np.bincount(self.of_patches(ledger), by_patch, len(self.names) + 1)

    def loads(self, ledger: Ledger, key: str) -> Array:
        """A load by zone number."""
        if ledger.is_summed_by_cell(key):
            return self.sums(ledger, ledger.patches[key].fillna(0.0).to_numpy())
        parts = [key]
        if key == columns.TOTAL_EQUIVALENT:
            parts = list(filter(columns.is_equivalent_of_pollutant, ledger.export_loads.columns))
        by_row = ledger.export_loads[parts].sum(axis=1).to_numpy()
        return self.sums(ledger, ledger.sum_by_patch(by_row))


def candidates_of_option(
    option: int, alone: ScenarioModels, baseline: Ledger, zones: PlanningZones, load_key: str
) -> list[Candidate]:
    """`alone` has just this option applied. `baseline` has patches cut by every option's cells."""
    ledger = _ledger_of_option(alone, baseline, load_key)
    before = zones.loads(baseline, load_key)
    reductions = before - zones.loads(ledger, load_key)
    amounts = zones.sums(ledger, alone.treated_amounts(0, ledger))
    unit_price_yuan = alone.treated[0].sited.measure.cost_yuan or 0.0
    is_useful = (reductions > 1e-9 * before) & (amounts > 0)
    return [
        Candidate(option, zone, amounts[zone], amounts[zone] * unit_price_yuan, reductions[zone])
        for zone in np.flatnonzero(is_useful).tolist()
        if zone  # nothing is planned in no zone
    ]


def _ledger_of_option(alone: ScenarioModels, baseline: Ledger, load_key: str) -> Ledger:
    if baseline.is_summed_by_cell(load_key) and alone.changes_cell_loads:
        return alone.ledger(baseline)
    if alone.models.export and alone.export_effects:  # export loads need no pass over the cells
        apply_measure = partial(alone.export_effects.apply, baseline.patch_cells)
        export_loads = alone.models.export.loads(baseline.patches, apply_measure)
        return replace(baseline, export_loads=export_loads)
    return baseline


def exclusive_pairs(
    candidates: Sequence[Candidate],
    options: Sequence[SitedMeasure],
    models: Models,
    baseline: Ledger,
    zones: PlanningZones,
) -> list[tuple[int, int]]:
    """The positions of candidates that would treat the same land or source in one zone."""
    position_of = {(each.zone, each.option): position for position, each in enumerate(candidates)}
    pairs = []
    for first, second in combinations(range(len(options)), 2):
        shared = _treated_twice(options[first], options[second], models, baseline)
        shared = shared | _treated_twice(options[second], options[first], models, baseline)
        for zone in np.unique(zones.of_patches(baseline)[shared]).tolist():
            if (zone, first) in position_of and (zone, second) in position_of:
                pairs.append((position_of[zone, first], position_of[zone, second]))
    return pairs


def _treated_twice(
    first: SitedMeasure, then: SitedMeasure, models: Models, ledger: Ledger
) -> Array:
    """The patches where `then` would treat what `first` treats, as it is or once converted."""
    patches, shared = ledger.patch_cells, np.zeros(len(ledger.patches), bool)
    if first.treats_land and then.treats_land:
        landuse = models.study.landuse.class_numbers()
        treated_by_then = patches.full(then.land(landuse))
        if first.new_class and then.classes and then.classes[first.new_class - 1]:
            treated_by_then = treated_by_then | patches.full(then.location)
        is_assessed = ledger.patches[columns.AREA].to_numpy() > 0
        shared = patches.full(first.land(landuse)) & treated_by_then & is_assessed
    if models.export:
        rows = ledger.export_loads
        rows = rows[first.statistics_rows(patches, rows) & (rows[columns.QUANTITY] > 0)]
        patch = rows[columns.PATCH].to_numpy()
        is_its_source = rows[columns.SOURCE].isin(then.sources) | (first.new_source in then.sources)
        shared[patch[is_its_source & patches.full(then.location)[patch]]] = True
    return shared
