"""All that a project asks beyond its estimate: checked before the run, worked out after it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from engine.analysis.ledger import Ledger, MapWriter
from engine.analysis.models import Models
from engine.core.i18n import tr
from engine.core.vocabulary import DECISIONS
from engine.decisions.calibration import Calibrator
from engine.decisions.comparison import TwoYears
from engine.decisions.other_methods import under_other_methods
from engine.decisions.planning import Planner
from engine.decisions.scenarios import Scenario, build_scenarios, run_scenario
from engine.decisions.uncertainty import Sampler


class Decisions:
    def __init__(self, models: Models) -> None:
        self._models, settings, problems = models, models.study.settings, models.study.problems
        self._scenarios: list[Scenario] = []
        self._planner: Planner | None = None
        self._sampler: Sampler | None = None
        self._calibrator: Calibrator | None = None
        self._two_years: TwoYears | None = None
        if any(problem.subject.partition(".")[0] not in DECISIONS for problem in problems.errors):
            return  # they rest on the baseline
        self._scenarios = build_scenarios(models)
        with problems.about("plan"), problems.excusing("missing_model"):
            self._planner = Planner(models, settings.plan) if settings.plan else None
        with problems.about("uncertainty"):
            self._sampler = Sampler(models, settings.uncertainty) if settings.uncertainty else None
        self._calibrator = Calibrator(models) if settings.calibration else None
        with problems.about("comparison"):
            self._two_years = TwoYears(models, settings.comparison) if settings.comparison else None

    @property
    def stages(self) -> int:
        others = (self._planner, self._planner, self._sampler, self._two_years)
        return len(self._scenarios) + sum(map(bool, others))

    def summary(
        self, ledger: Ledger, totals: dict[str, float], write_map: MapWriter | None, until: float
    ) -> dict[str, Any]:
        """Their part of summary.json. Progress goes on to `until`."""
        models, study = self._models, self._models.study
        left = iter(range(self.stages, 0, -1))

        @contextmanager
        def stage(subject: str, text: str) -> Iterator[None]:
            with study.progress.part(text, until, next(left)), study.problems.filing(subject):
                yield

        found: dict[str, Any] = dict.fromkeys(DECISIONS) | {"scenarios": {}}
        planned = None
        if self._planner:
            with stage("plan", tr("Choosing the plan's projects")):
                planned = self._planner.plan(ledger)
        for number, each in enumerate(
            [*self._scenarios, *([planned.scenario] if planned else [])], 1
        ):
            with stage("scenarios", tr("Scenario: {name}", name=each.name)):
                found["scenarios"][each.name] = run_scenario(each, number, ledger, write_map)
        if self._planner and planned:
            with study.problems.filing("plan"):
                after = found["scenarios"][planned.scenario.name]["totals"]
                found["plan"] = self._planner.confirmed(planned.summary, after)
        if self._sampler and study.settings.uncertainty:
            with stage("uncertainty", tr("Uncertainty")):
                wanted = study.settings.uncertainty.methods
                methods = (
                    under_other_methods(models, ledger, totals.get("soil_loss_t", 0.0))
                    if wanted
                    else []
                )
                found["uncertainty"] = self._sampler.summary(ledger, totals) | {"methods": methods}
        if self._calibrator:
            with study.problems.filing("calibration"):
                found["calibration"] = self._calibrator.summary(ledger)
        if self._two_years:
            with stage("comparison", tr("Two years")):
                found["comparison"] = self._two_years.summary(ledger, write_map)
        return found
