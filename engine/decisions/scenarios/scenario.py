"""The project's scenarios: checked with the rest of it, and then each run beside the baseline."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.output_maps import MapWriter
from engine.analysis.totals import Totals
from engine.core import ledger_columns as columns
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Key
from engine.core.toml_types import TomlTable
from engine.decisions.differences import difference_writer
from engine.decisions.measures import Measure, RainYear, SpatialMeasure, read_measure
from engine.decisions.scenarios.scenario_models import ScenarioModels
from engine.decisions.scenarios.siting import SitedMeasure, site_measure
from engine.decisions.scenarios.weather import check_rain_year
from engine.decisions.scenarios.wording import describe_measure, describe_rain_year
from engine.project import decision_schema
from engine.summary import AppliedMeasure, ScenarioResult


@dataclass(frozen=True)
class Scenario:
    """A named set of measures, ready to run."""

    name: str
    applied: ScenarioModels


class MeasureReader:
    """Reads lists of measures from the project, and sites them."""

    def __init__(self, models: Models) -> None:
        self._models = models
        # By project key, with their defaults filled in: for the copy of the project in the results.
        self.measures_as_run: dict[Key, TomlTable] = {}

    def read(
        self, stated: Sequence[TomlTable], key: Key, owner: str
    ) -> dict[int, SitedMeasure | RainYear]:
        """The measures by their position in the list, without those that have no model to act on.

        All are tried before giving up, so that the user hears of all their problems at once.
        """
        problems = self._models.study.problems
        measures: dict[int, SitedMeasure | RainYear] = {}
        for position, values in enumerate(stated):
            heading = tr("{name}, measure {number}", name=owner, number=position + 1)
            with problems.catching(str(key[0])), problems.with_heading(heading):
                measure = read_measure(values, (*key, position), problems)
                with problems.as_warning("missing_model"):
                    measures[position] = self._ready(measure)
                filled_in = measure.model_dump(mode="json", by_alias=True, exclude_none=True)
                self.measures_as_run[(*key, position)] = {"kind": measure.about.id, **filled_in}
                if measure.about.unchecked:
                    message = tr("Unchecked: {what}.", what=tr(measure.about.unchecked))
                    problems.info("unchecked", message)
        if any((*key, position) not in self.measures_as_run for position in range(len(stated))):
            raise AlreadyReportedError
        return measures

    def _ready(self, measure: Measure) -> SitedMeasure | RainYear:
        if isinstance(measure, SpatialMeasure):
            return site_measure(measure, self._models)
        assert isinstance(measure, RainYear)
        check_rain_year(measure)
        return measure


def set_up_scenarios(
    stated: Sequence[decision_schema.Scenario], models: Models, reader: MeasureReader
) -> list[Scenario]:
    """One that fails is reported and left out."""
    problems, scenarios = models.study.problems, []
    names = Counter(each.name for each in stated)
    if repeated := [name for name, count in names.items() if count > 1]:
        with problems.catching("scenarios"):
            message = tr("Two scenarios are called {names}.", names=listed(repeated))
            problems.error("bad_value", message, tr("Give it another name."))
    for position, scenario in enumerate(stated):
        with problems.catching("scenarios"):
            key = ("scenarios", position, "measures")
            measures = reader.read(scenario.measures, key, scenario.name).values()
            rain_years = [each for each in measures if isinstance(each, RainYear)]
            sited = [each for each in measures if isinstance(each, SitedMeasure)]
            with problems.with_heading(scenario.name):
                scenarios.append(Scenario(scenario.name, ScenarioModels(models, sited, rain_years)))
    return scenarios


def run_scenario(
    scenario: Scenario, number: int, baseline: Ledger, write_map: MapWriter | None
) -> ScenarioResult:
    """Sums the scenario, and writes its maps of change as `scenarioNUMBER_LOAD`."""
    applied, prefix = scenario.applied, f"scenario{number}"
    ledger = applied.ledger(baseline, difference_writer(write_map, baseline, prefix, scenario.name))
    measures = [
        _with_amount(scenario, position, ledger) for position in range(len(applied.treated))
    ]
    if applied.rain_year:
        measures.append(describe_rain_year(applied.rain_year))
    converted = ledger.patches.assign(**{columns.LANDUSE: ledger.patch_cells.full(applied.landuse)})
    figures = Totals(applied.models, replace(ledger, patches=converted)).figures()
    return ScenarioResult(
        totals=figures.totals,
        zones=figures.zones,
        sources=figures.sources,
        measures=measures,
        rasters=prefix,
    )


def _with_amount(scenario: Scenario, position: int, ledger: Ledger) -> AppliedMeasure:
    """A measure in words, with how much it treats and what that costs."""
    sited, models = scenario.applied.treated[position].sited, scenario.applied.models
    described = describe_measure(sited, models)
    amount = float(scenario.applied.treated_amounts(position, ledger).sum())
    if not amount:
        message = tr(
            "{name} finds nothing to treat: {where}.", name=described.name, where=described.where
        )
        with models.study.problems.with_heading(scenario.name):
            models.study.problems.warn(
                "nothing_treated", message, tr("Check where it is to apply.")
            )
    if sited.on_all_land and not models.study.area.size_is_known():
        return described
    described.amount = amount
    if sited.measure.cost_yuan is not None:
        described.cost_yuan = amount * sited.measure.cost_yuan
    return described
