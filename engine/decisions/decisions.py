"""Sets up a project's decisions with its other checks, and works them out after the baseline."""

from collections.abc import Iterator
from contextlib import contextmanager

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.output_maps import MapWriter
from engine.core.i18n import tr
from engine.core.vocabulary import DECISIONS
from engine.decisions.calibration.calibrator import Calibrator
from engine.decisions.planning.planner import Planner
from engine.decisions.scenarios.scenario import (
    MeasureReader,
    Scenario,
    run_scenario,
    set_up_scenarios,
)
from engine.decisions.two_years.comparison import YearComparison
from engine.decisions.uncertainty.monte_carlo import MonteCarlo
from engine.summary import Summary


class Decisions:
    """A project's scenarios, plan, uncertainty, calibration and second year, checked and ready."""

    def __init__(self, models: Models) -> None:
        settings, problems = models.study.project.settings, models.study.problems
        self._problems, self._progress = problems, models.study.workspace.progress
        reader = MeasureReader(models)
        self.measures_as_run = reader.measures_as_run
        self._scenarios: list[Scenario] = []
        self._planner: Planner | None = None
        self._monte_carlo: MonteCarlo | None = None
        self._calibrator: Calibrator | None = None
        self._comparison: YearComparison | None = None
        if any(problem.subject.partition(".")[0] not in DECISIONS for problem in problems.errors):
            return  # the baseline, which they all rest on, has failed
        self._scenarios = set_up_scenarios(settings.scenarios, models, reader)
        if settings.plan:
            with problems.catching("plan"), problems.as_warning("missing_model"):
                self._planner = Planner(settings.plan, models, reader)
        if settings.uncertainty:
            with problems.catching("uncertainty"):
                self._monte_carlo = MonteCarlo(settings.uncertainty, models)
        if settings.calibration:
            self._calibrator = Calibrator(settings.calibration, models)
        if settings.comparison:
            with problems.catching("comparison"):
                self._comparison = YearComparison(settings.comparison, models)

    @property
    def stage_count(self) -> int:
        """For the progress bar. A plan is chosen, and then run as a scenario: two stages."""
        others = (self._planner, self._planner, self._monte_carlo, self._comparison)
        return len(self._scenarios) + sum(map(bool, others))

    def add_results(
        self, summary: Summary, baseline: Ledger, write_map: MapWriter | None, progress_until: float
    ) -> None:
        """Works each of them out, and puts its result into the baseline's summary."""
        problems = self._problems
        stages_left = iter(range(self.stage_count, 0, -1))

        @contextmanager
        def stage(subject: str, text: str) -> Iterator[None]:
            progress = self._progress.part(text, progress_until, next(stages_left))
            with progress, problems.under_key(subject):
                yield

        scenarios = list(self._scenarios)
        if self._planner:
            with stage("plan", tr("Choosing the plan's projects")):
                summary.plan, planned_scenario = self._planner.choose(baseline)
            scenarios.append(planned_scenario)
        for number, scenario in enumerate(scenarios, 1):
            with stage("scenarios", tr("Scenario: {name}", name=scenario.name)):
                summary.scenarios[scenario.name] = run_scenario(
                    scenario, number, baseline, write_map
                )
        if self._planner and summary.plan:
            with problems.under_key("plan"):
                self._planner.confirm(summary.plan, summary.scenarios[summary.plan.name].totals)
        if self._monte_carlo:
            with stage("uncertainty", tr("Uncertainty")):
                summary.uncertainty = self._monte_carlo.result(baseline, summary.totals)
        if self._calibrator:
            with problems.under_key("calibration"):
                summary.calibration = self._calibrator.result(baseline)
        if self._comparison:
            with stage("comparison", tr("Two years")):
                summary.comparison = self._comparison.result(baseline, write_map)
