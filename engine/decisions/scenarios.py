"""The project's scenarios: checked with the rest of it, then each run beside the baseline."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.analysis.ledger import Ledger, MapWriter
from engine.analysis.models import Models
from engine.analysis.totals import Totals
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Key
from engine.decisions import weather
from engine.decisions.differences import difference_writer
from engine.decisions.measures import Measure, Placed, Rain, read_measure
from engine.decisions.treatment import Treatment
from engine.decisions.wording import described, described_rain
from engine.decisions.works import Work, lay_out


@dataclass(frozen=True)
class Scenario:
    name: str
    treatment: Treatment
    rains: Sequence[Rain] = ()


def laid_out(
    models: Models, stated: Sequence[dict[str, Any]], key: Key, name: str
) -> dict[int, Work | Rain]:
    """By place in the list. Tries every one, so that all their problems are heard at once."""
    problems, found, passed = models.study.problems, dict[int, Work | Rain](), 0
    for number, values in enumerate(stated):
        where = tr("{name}, measure {number}", name=name, number=number + 1)
        with problems.about(str(key[0])), problems.headed(where):
            measure = read_measure(values, (*key, number), problems)
            with problems.excusing("missing_model"):
                found[number] = _placed(models, measure)
            passed += 1
            models.study.filled[(*key, number)] = {
                "kind": measure.about.id,
                **measure.model_dump(mode="json", by_alias=True, exclude_none=True),
            }
            if measure.about.unchecked:
                problems.info(
                    "unchecked", tr("Unchecked: {what}.", what=tr(measure.about.unchecked))
                )
    if passed < len(stated):
        raise AlreadyReportedError
    return found


def _placed(models: Models, measure: Measure) -> Work | Rain:
    if isinstance(measure, Placed):
        return lay_out(models, measure)
    assert isinstance(measure, Rain)
    weather.check(measure)
    return measure


def build_scenarios(models: Models) -> list[Scenario]:
    stated, problems, built = models.study.settings.scenarios, models.study.problems, []
    if twice := [
        name for name, count in Counter(each.name for each in stated).items() if count > 1
    ]:
        with problems.about("scenarios"):
            message = tr("Two scenarios are called {names}.", names=listed(twice))
            problems.error("bad_value", message, tr("Give it another name."))
    for number, each in enumerate(stated):
        with problems.about("scenarios"):
            measures = laid_out(models, each.measures, ("scenarios", number, "measures"), each.name)
            rains = [measure for measure in measures.values() if isinstance(measure, Rain)]
            works = [measure for measure in measures.values() if isinstance(measure, Work)]
            with problems.headed(each.name):
                built.append(Scenario(each.name, Treatment(models, works, rains), rains))
    return built


def run_scenario(
    scenario: Scenario, number: int, baseline: Ledger, write_map: MapWriter | None
) -> dict[str, Any]:
    treatment, prefix = scenario.treatment, f"scenario{number}"
    ledger = treatment.ledger(
        baseline, difference_writer(write_map, baseline, prefix, scenario.name)
    )
    measures = [_with_amount(scenario, n, ledger) for n in range(len(treatment.covered))]
    converted = ledger.patches.assign(landuse=ledger.cells.full(treatment.landuse))
    totals = Totals(treatment.models, replace(ledger, patches=converted))
    return {
        "totals": totals.whole,
        "zones": totals.zones(),
        "sources": totals.sources(),
        "measures": [*measures, *map(described_rain, scenario.rains)],
        "rasters": prefix,
    }


def _with_amount(scenario: Scenario, number: int, ledger: Ledger) -> dict[str, Any]:
    treatment = scenario.treatment
    work, models = treatment.covered[number][0], treatment.models
    about, amount = described(models, work), float(treatment.amounts(number, ledger).sum())
    with models.study.problems.about("scenarios"), models.study.problems.headed(scenario.name):
        if not amount:
            message = tr("{name} finds nothing to treat: {where}.", **about)
            models.study.problems.warn(
                "nothing_treated", message, tr("Check where it is to apply.")
            )
    if work.everywhere and not models.study.has_area:
        return about
    cost = {} if work.measure.cost_yuan is None else {"cost_yuan": amount * work.measure.cost_yuan}
    return about | {"amount": amount} | cost
