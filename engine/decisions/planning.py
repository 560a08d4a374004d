"""The plan: which of the user's options to carry out in which zone."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from engine.analysis.ledger import Bookkeeper, Departure, Ledger
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import in_chinese, listed, tr
from engine.core.problems import InputError
from engine.core.quantity_keys import describe
from engine.decisions.places import layer_of
from engine.decisions.scenarios import Scenario, laid_out
from engine.decisions.treatment import Treatment, spots
from engine.decisions.wording import described
from engine.decisions.works import Work, lay_out
from engine.project.decision_schema import PLAN_NAME, Plan
from engine.study.tally import zone_column

_CURVE_POINTS = 16
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class Planned:
    summary: dict[str, Any]
    scenario: Scenario


class Planner:
    def __init__(self, models: Models, settings: Plan) -> None:
        self._models, self._settings, study = models, settings, models.study
        self.name = settings.name or in_chinese(PLAN_NAME)
        self._key = _load_key(models, settings)
        self._layer = study.main_layer(settings.zones, ("plan", "zones"))
        self._names = study.zones(self._layer).names if self._layer else [study.settings.name]
        if self.name in (each.name for each in study.settings.scenarios):
            message = tr("Two scenarios are called {names}.", names=self.name)
            study.problems.error("bad_value", message, tr("Give it another name."))
        if settings.budget_yuan is None and settings.target_percent is None:
            study.problems.error("missing_key", tr("A plan needs a budget or a reduction target."))
        options = laid_out(models, settings.options, ("plan", "options"), self.name)
        self._stated = [settings.options[number] for number in options]
        self._works = [self._usable(option, number + 1) for number, option in options.items()]
        if not options:
            raise InputError("missing_key", tr("A plan needs measures to choose from."))
        self._alone = [Treatment(models, [work], reconnect=False) for work in self._works]

    def _usable(self, option: object, number: int) -> Work:
        study = self._models.study
        with study.problems.headed(tr("{name}, measure {number}", name=self.name, number=number)):
            if not isinstance(option, Work):
                raise InputError("bad_value", tr("The weather cannot be planned."))
            if option.measure.cost_yuan is None:
                raise InputError(
                    "missing_key", tr("Its unit cost is not given."), tr("Fill it in.")
                )
            if option.measure.zones and layer_of(study, option.measure) != self._layer:
                raise InputError(
                    "bad_value", tr("Its zones must be among those that are planned by.")
                )
            if option.everywhere:
                study.require_area()
        return option

    def plan(self, baseline: Ledger) -> Planned:
        from engine.decisions.solver import Projects

        joint = baseline
        if keys := spots(self._works):
            joint = Bookkeeper(
                self._models, None, Departure(spots=keys, assessed=baseline.assessed)
            ).ledger()
        rows = self._candidates(joint)
        projects = Projects(
            rows.cost_yuan.to_numpy(), rows.reduction.to_numpy(), self._exclusive(joint, rows)
        )
        total = float(self._loads(joint).sum())
        utmost = projects.best_within(np.inf)
        choice, reached = self._chosen(projects, total)
        chosen = rows[choice.chosen].sort_values("unit_cost_yuan", kind="stable")
        budgets = projects.costs @ utmost.chosen * np.linspace(0, 1, _CURVE_POINTS + 1)[1:-1] ** 1.5
        curve = [projects.most_gain(budget, gap=1e-3) for budget in budgets]
        points = [
            [projects.costs @ c.chosen, projects.gains @ c.chosen] for c in (*curve, choice, utmost)
        ]
        measures, works = self._measures(chosen)
        summary = {
            "name": self.name,
            "load": self._key,
            "layer": self._layer,
            "budget_yuan": self._settings.budget_yuan,
            "target_percent": self._settings.target_percent,
            "reached": reached,
            "baseline": total,
            "cost_yuan": float(chosen.cost_yuan.sum()),
            "reduction": float(chosen.reduction.sum()),
            "utmost": {"cost_yuan": float(points[-1][0]), "reduction": float(points[-1][1])},
            "curve": _frontier(points),
            "projects": [self._project(row) for row in chosen.to_dict("records")],
            "measures": measures,
        }
        self._warn(summary, choice.gap)
        return Planned(summary, Scenario(self.name, Treatment(self._models, works)))

    def _zone_numbers(self, ledger: Ledger) -> Array:
        patches = ledger.patches
        return (
            patches[zone_column(self._layer)].to_numpy()
            if self._layer
            else np.ones(len(patches), int)
        )

    def _by_zone(self, ledger: Ledger, by_patch: Array) -> Array:
        return np.bincount(self._zone_numbers(ledger), by_patch, len(self._names) + 1)

    def _loads(self, ledger: Ledger) -> Array:
        """By zone number."""
        if self._key in ledger.patches:
            return self._by_zone(ledger, ledger.patches[self._key].fillna(0.0).to_numpy())
        pattern = "^equivalent_.+_m3$" if self._key == "equivalent_m3" else f"^{self._key}$"
        loads = ledger.loads.filter(regex=pattern).sum(axis=1)
        return self._by_zone(ledger, np.bincount(ledger.loads.patch, loads, len(ledger.patches)))

    def _alone_on(self, joint: Ledger, treatment: Treatment) -> Ledger:
        if self._key in joint.patches and treatment.changes_erosion:
            return treatment.ledger(joint)
        if export := treatment.models.export:  # patches tell all that export loads need
            rows = export.loads(
                joint.patches, lambda rows: treatment.treated_rows(joint.cells, rows)
            )
            return replace(joint, loads=rows)
        return joint

    def _candidates(self, joint: Ledger) -> Any:
        """A row for each option in each zone where it reduces the load."""
        before, parts = self._loads(joint), []
        for number, (work, treatment) in enumerate(zip(self._works, self._alone, strict=True)):
            ledger = self._alone_on(joint, treatment)
            amount = self._by_zone(ledger, treatment.amounts(0, ledger))
            costs = {"amount": amount, "cost_yuan": amount * (work.measure.cost_yuan or 0.0)}
            part = pd.DataFrame(costs).assign(reduction=before - self._loads(ledger), option=number)
            parts.append(part[(part.reduction > 1e-9 * before) & (amount > 0) & (part.index > 0)])
            if parts[-1].empty:
                message = tr(
                    "{name} does not reduce {load}, so the plan cannot use it: {where}.",
                    load=describe(self._key).title,
                    **described(self._models, work),
                )
                self._models.study.problems.info("option_unused", message)
        rows = pd.concat(parts).rename_axis("zone").reset_index()
        return rows.assign(unit_cost_yuan=rows.cost_yuan / rows.reduction)

    def _exclusive(self, joint: Ledger, rows: Any) -> list[tuple[int, int]]:
        row_of = {pair: n for n, pair in enumerate(zip(rows.zone, rows.option, strict=True))}
        pairs = []
        for (first, a), (second, b) in combinations(enumerate(self._works), 2):
            shared = _treated_after(self._models, joint, a, b) | _treated_after(
                self._models, joint, b, a
            )
            pairs += [
                (row_of[zone, first], row_of[zone, second])
                for zone in np.unique(self._zone_numbers(joint)[shared]).tolist()
                if (zone, first) in row_of and (zone, second) in row_of
            ]
        return pairs

    def _chosen(self, projects: Any, total: float) -> tuple[Any, bool]:
        """The cheapest way to the target; failing that, the most that the budget gives."""
        budget, target = self._settings.budget_yuan or np.inf, self._settings.target_percent
        cheapest = projects.least_cost(total * target / 100) if target else None
        if cheapest and projects.costs @ cheapest.chosen <= budget:
            return cheapest, True
        most = projects.best_within(budget)  # which may reach it, if the search above was cut short
        return most, bool(projects.gains @ most.chosen >= total * (target or 0) / 100)

    def _project(self, row: dict[str, Any]) -> dict[str, Any]:
        work = self._works[row["option"]]
        everywhere = replace(work, measure=work.measure.model_copy(update={"zones": []}))
        return row | {"zone": self._names[row["zone"] - 1]} | described(self._models, everywhere)

    def _measures(self, chosen: Any) -> tuple[list[dict[str, Any]], list[Work]]:
        """As a scenario states them, and laid out."""
        stated, works = [], []
        for option, zones in chosen.groupby("option").zone:
            names = [self._names[zone - 1] for zone in sorted(zones)]
            place = {"layer": self._layer, "zones": names} if self._layer else {}
            stated.append(self._stated[option] | place)
            works.append(
                lay_out(self._models, self._works[option].measure.model_copy(update=place))
            )
        return stated, works

    def _warn(self, plan: dict[str, Any], gap: float) -> None:
        problems = self._models.study.problems
        if not plan["reached"]:
            message = tr(
                "The target of {target:g}% cannot be reached. The most that can be had is "
                "{most:.1f}%, which is what the plan gives.",
                target=plan["target_percent"],
                most=100 * plan["reduction"] / (plan["baseline"] or 1),
            )
            problems.warn("target_unreachable", message, tr("Add measures, or raise the budget."))
        if gap > _NOTICEABLE:
            message = tr(
                "The search was cut short: a plan up to {gap:.1%} better may exist.", gap=gap
            )
            problems.warn("plan_not_best", message, tr("Plan by fewer zones."))

    def confirmed(self, plan: dict[str, Any], totals: dict[str, float]) -> dict[str, Any]:
        """With the reduction that the plan's own scenario gives."""
        confirmed = plan["baseline"] - totals.get(self._key, 0.0)
        if (
            abs(confirmed - plan["reduction"])
            > _NOTICEABLE * plan["reduction"] + 1e-9 * plan["baseline"]
        ):
            message = tr(
                "Run together, the plan's projects reduce {share:.1%} of their sum, since they "
                "change each other's delivery or their zone's mean factors.",
                share=confirmed / plan["reduction"],
            )
            self._models.study.problems.warn("plan_interacts", message)
        return plan | {"confirmed_reduction": confirmed if plan["projects"] else 0.0}


def _load_key(models: Models, settings: Plan) -> str:
    whole = {"soil_loss": "soil_loss_t", "sediment": "sediment_t", "equivalent": "equivalent_m3"}
    key = whole.get(settings.load) or f"{settings.load}_{settings.pollutant}_t"
    if key not in models.load_keys:
        raise InputError(
            "missing_model",
            tr(
                "{load} is not computed in this project, so it cannot be planned for.",
                load=describe(key).title,
            ),
            tr(
                "Choose from: {options}.",
                options=listed(describe(each).title for each in models.load_keys),
            ),
        )
    return key


def _treated_after(models: Models, joint: Ledger, first: Work, then: Work) -> Array:
    """The patches where `then` would treat what `first` treats, as it is or as it is converted."""
    cells, shared = joint.cells, np.zeros(len(joint.patches), bool)
    if first.is_on_land and then.is_on_land:
        landuse = models.study.landuse.index if first.classes else first.place
        converted = cells.full(then.place) & bool(
            then.classes and first.target and then.classes[first.target - 1]
        )
        shared = cells.full(first.covers(landuse)) & (cells.full(then.covers(landuse)) | converted)
        shared = shared & (joint.patches.area_km2.to_numpy() > 0)
    if joint.loads is not None:
        rows = joint.loads[first.table_rows(cells, joint.loads) & (joint.loads.quantity > 0)]
        again = rows.source.isin(then.sources) | (first.target_source in then.sources)
        shared[rows.patch[again & cells.full(then.place)[rows.patch]]] = True
    return shared


def _frontier(points: list[list[Any]]) -> list[list[float]]:
    """Cost and reduction, without the points that another beats."""
    kept = [[0.0, 0.0]]
    for cost, gain in sorted(points, key=lambda point: (point[0], -point[1])):
        if gain > kept[-1][1]:
            kept.append([float(cost), float(gain)])
    return kept
