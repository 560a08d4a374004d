"""Chooses which of the user's options to carry out in which zone."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.analysis.ledger import Ledger, Variant
from engine.analysis.ledger_builder import build_ledger
from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.i18n import in_chinese, listed, tr
from engine.core.problems import InputError
from engine.core.quantity_keys import describe
from engine.core.toml_types import TomlTable
from engine.decisions.measures import RainYear
from engine.decisions.planning.candidates import (
    Candidate,
    PlanningZones,
    candidates_of_option,
    exclusive_pairs,
)
from engine.decisions.scenarios.locations import layer_of
from engine.decisions.scenarios.scenario import MeasureReader, Scenario
from engine.decisions.scenarios.scenario_models import ScenarioModels, treated_cell_keys
from engine.decisions.scenarios.siting import SitedMeasure, site_measure
from engine.decisions.scenarios.wording import describe_measure, unit_of_amount
from engine.project.decision_schema import PLAN_NAME, Plan
from engine.summary import GreatestReduction, PlannedProject, PlanResult, Quantities

if TYPE_CHECKING:
    from engine.decisions.planning.solver import Choice, Projects

_CURVE_POINTS = 16
_NOTICEABLE_SHARE = 0.005


class Planner:
    """A project's plan, checked and ready to be chosen once the baseline is known."""

    def __init__(self, settings: Plan, models: Models, reader: MeasureReader) -> None:
        self._settings, self._models = settings, models
        self._area, self._problems = models.study.area, models.study.problems
        project = models.study.project.settings
        self._name = settings.name or in_chinese(PLAN_NAME)
        self._load_key = _planned_load_key(settings, models.load_keys)
        layer = self._area.main_layer(settings.zones, ("plan", "zones"))
        self._zones = PlanningZones(
            layer, self._area.zone_names(layer) if layer else [project.name]
        )
        if self._name in (each.name for each in project.scenarios):
            message = tr("Two scenarios are called {names}.", names=self._name)
            self._problems.error("bad_value", message, tr("Give it another name."))
        if settings.budget_yuan is None and settings.target_percent is None:
            self._problems.error("missing_key", tr("A plan needs a budget or a reduction target."))
        options = reader.read(settings.options, ("plan", "options"), self._name)
        if not options:
            raise InputError("missing_key", tr("A plan needs measures to choose from."))
        self._stated_options = [settings.options[position] for position in options]
        self._options = [self._plannable(each, position) for position, each in options.items()]
        self._each_alone = [
            ScenarioModels(models, [option], keep_delivery=True) for option in self._options
        ]

    def _plannable(self, option: SitedMeasure | RainYear, position: int) -> SitedMeasure:
        heading = tr("{name}, measure {number}", name=self._name, number=position + 1)
        with self._problems.with_heading(heading):
            if isinstance(option, RainYear):
                raise InputError("bad_value", tr("The weather cannot be planned."))
            if option.measure.cost_yuan is None:
                message = tr("Its unit cost is not given.")
                raise InputError("missing_key", message, tr("Fill it in."))
            if option.measure.zones and layer_of(option.measure, self._area) != self._zones.layer:
                message = tr("Its zones must be among those that are planned by.")
                raise InputError("bad_value", message)
            if option.on_all_land:
                self._area.require_size()
        return option

    def choose(self, baseline: Ledger) -> tuple[PlanResult, Scenario]:
        """The best plan, and its projects as a scenario. Run that, and then call `confirm`."""
        from engine.decisions.planning.solver import Projects  # scipy's solver is slow to import

        if keys := treated_cell_keys(self._options):
            variant = Variant(assessed=baseline.assessed, treated_cells=keys)
            baseline = build_ledger(self._models, None, variant)
        candidates = self._candidates(baseline)
        projects = Projects(
            np.array([each.cost_yuan for each in candidates]),
            np.array([each.reduction for each in candidates]),
            exclusive_pairs(candidates, self._options, self._models, baseline, self._zones),
        )
        total = float(self._zones.loads(baseline, self._load_key).sum())
        utmost = projects.best_within(np.inf)
        choice, is_reached = self._best_choice(projects, total)
        chosen = [candidates[position] for position in np.flatnonzero(choice.chosen)]
        chosen.sort(key=lambda each: each.unit_cost_yuan)
        stated_measures, sited_measures = self._as_measures(chosen)
        plan = PlanResult(
            name=self._name,
            load=self._load_key,
            layer=self._zones.layer,
            budget_yuan=self._settings.budget_yuan,
            target_percent=self._settings.target_percent,
            reached=is_reached,
            baseline=total,
            cost_yuan=float(np.sum([each.cost_yuan for each in chosen])),
            reduction=float(np.sum([each.reduction for each in chosen])),
            utmost=GreatestReduction(
                cost_yuan=projects.cost(utmost), reduction=projects.gain(utmost)
            ),
            curve=_cost_curve(projects, choice, utmost),
            projects=[self._planned_project(each) for each in chosen],
            measures=stated_measures,
            confirmed_reduction=0.0,
        )
        self._warn_of_shortfalls(plan, choice.gap)
        return plan, Scenario(self._name, ScenarioModels(self._models, sited_measures))

    def _candidates(self, baseline: Ledger) -> list[Candidate]:
        candidates = []
        for position, alone in enumerate(self._each_alone):
            found = candidates_of_option(position, alone, baseline, self._zones, self._load_key)
            candidates += found
            if not found:
                described = describe_measure(self._options[position], self._models)
                message = tr(
                    "{name} does not reduce {load}, so the plan cannot use it: {where}.",
                    name=described.name,
                    load=describe(self._load_key).title,
                    where=described.where,
                )
                self._problems.info("option_unused", message)
        return candidates

    def _best_choice(self, projects: Projects, total: float) -> tuple[Choice, bool]:
        """The cheapest way to the target, else the most within the budget; and whether it is met."""
        budget, target_percent = self._settings.budget_yuan or np.inf, self._settings.target_percent
        wanted_reduction = total * (target_percent or 0) / 100
        cheapest = projects.least_cost(wanted_reduction) if target_percent else None
        if cheapest and projects.cost(cheapest) <= budget:
            return cheapest, True
        most = projects.best_within(budget)  # may still reach it, if the search was cut short
        return most, projects.gain(most) >= wanted_reduction

    def _planned_project(self, candidate: Candidate) -> PlannedProject:
        option = self._options[candidate.option]
        without_zones = replace(option, measure=option.measure.model_copy(update={"zones": []}))
        described = describe_measure(without_zones, self._models)
        return PlannedProject(
            zone=self._zones.names[candidate.zone - 1],
            amount=candidate.amount,
            cost_yuan=candidate.cost_yuan,
            reduction=candidate.reduction,
            option=candidate.option,
            unit_cost_yuan=candidate.unit_cost_yuan,
            kind=described.kind,
            name=described.name,
            where=described.where,
            effect=described.effect,
            unit=unit_of_amount(option, self._models),
        )

    def _as_measures(self, chosen: list[Candidate]) -> tuple[list[TomlTable], list[SitedMeasure]]:
        """Each chosen option limited to its chosen zones: as a scenario would state it, and sited."""
        stated, sited = [], []
        for option in sorted({each.option for each in chosen}):
            zones = sorted(each.zone for each in chosen if each.option == option)
            names = [self._zones.names[zone - 1] for zone in zones]
            limits = {"layer": self._zones.layer, "zones": names} if self._zones.layer else {}
            stated.append(self._stated_options[option] | limits)
            measure = self._options[option].measure.model_copy(update=limits)
            sited.append(site_measure(measure, self._models))
        return stated, sited

    def _warn_of_shortfalls(self, plan: PlanResult, solver_gap: float) -> None:
        if not plan.reached:
            message = tr(
                "The target of {target:g}% cannot be reached. The most that can be had is "
                "{most:.1f}%, which is what the plan gives.",
                target=plan.target_percent,
                most=100 * plan.reduction / (plan.baseline or 1),
            )
            mend = tr("Add measures, or raise the budget.")
            self._problems.warn("target_unreachable", message, mend)
        if solver_gap > _NOTICEABLE_SHARE:
            message = tr(
                "The search was cut short: a plan up to {gap:.1%} better may exist.", gap=solver_gap
            )
            self._problems.warn("plan_not_best", message, tr("Plan by fewer zones."))

    def confirm(self, plan: PlanResult, scenario_totals: Quantities) -> None:
        """Records the reduction of all its projects run together, and warns if it is not their sum."""
        confirmed = plan.baseline - scenario_totals.get(self._load_key, 0.0)
        tolerance = _NOTICEABLE_SHARE * plan.reduction + 1e-9 * plan.baseline
        if abs(confirmed - plan.reduction) > tolerance:
            message = tr(
                "Run together, the plan's projects reduce {share:.1%} of their sum, since they "
                "change each other's delivery or their zone's mean factors.",
                share=confirmed / plan.reduction,
            )
            self._problems.warn("plan_interacts", message)
        if plan.projects:
            plan.confirmed_reduction = confirmed


def _planned_load_key(settings: Plan, computed_keys: list[str]) -> str:
    without_pollutant = {
        "soil_loss": columns.SOIL_LOSS,
        "sediment": columns.SEDIMENT,
        "equivalent": columns.TOTAL_EQUIVALENT,
    }
    key = without_pollutant.get(settings.load) or f"{settings.load}_{settings.pollutant}_t"
    if key not in computed_keys:
        message = tr(
            "{load} is not computed in this project, so it cannot be planned for.",
            load=describe(key).title,
        )
        options = listed(describe(each).title for each in computed_keys)
        raise InputError("missing_model", message, tr("Choose from: {options}.", options=options))
    return key


def _cost_curve(projects: Projects, choice: Choice, utmost: Choice) -> list[list[float]]:
    """Pairs of cost and the greatest reduction for it, closer together at small budgets."""
    budgets = projects.cost(utmost) * np.linspace(0, 1, _CURVE_POINTS + 1)[1:-1] ** 1.5
    choices = [*(projects.most_gain(budget, gap=1e-3) for budget in budgets), choice, utmost]
    points = [(projects.cost(each), projects.gain(each)) for each in choices]
    curve = [[0.0, 0.0]]
    for cost, gain in sorted(points, key=lambda point: (point[0], -point[1])):
        if gain > curve[-1][1]:  # else a cheaper plan does as much
            curve.append([cost, gain])
    return curve
