"""What the scenarios, the plan, the intervals, the fit and the two years say, in sentences."""

from engine.core.i18n import listed, tr
from engine.core.quantity_keys import describe
from engine.report.tables.change_tables import change_percent, changed_keys, compared_keys
from engine.report.tables.uncertainty_tables import compared_methods, uncertain_loads
from engine.report.tables.year_tables import years_name
from engine.report.text.findings import MAIN_KINDS, first_of_main_kinds, percent
from engine.report.text.numbers import format_number, with_unit
from engine.summary import Figures, PlanResult, Quantities, Summary

_FULLY_RANGED_PERCENT = 99.5


def money(yuan: float) -> str:
    return with_unit(yuan, tr("yuan"), scaled=True)


def main_keys_among(keys: list[str]) -> list[str]:
    """One load of each main kind; if the keys hold none of those, the first key."""
    return first_of_main_kinds(keys) or keys[:1]


def change_sentence(summary: Summary, name: str, before: Quantities, after: Quantities) -> str:
    """How much the main loads fall or rise; if none of them changes, how much the others do."""
    changed = changed_keys(summary, before, after)
    changed_main = [key for key in changed if key.startswith(MAIN_KINDS)]
    clauses = []
    for key in changed_main or changed:
        change = change_percent(before, after, key)
        if change is None:
            continue
        load = describe(key).title
        share = percent(abs(change))
        if change < 0:
            clauses.append(tr("{load} falls by {share}", load=load, share=share))
        else:
            clauses.append(tr("{load} rises by {share}", load=load, share=share))
    changes = listed(clauses, None) or tr("no load changes")
    return tr("{title}: {method}.", title=name, method=changes)


def scenario_sentences(summary: Summary) -> list[str]:
    return [
        change_sentence(summary, name, summary.totals, scenario.totals)
        for name, scenario in summary.scenarios.items()
    ]


def plan_sentences(summary: Summary) -> list[str]:
    """The plan in brief, what it gives as a scenario, and what more money would give."""
    plan = summary.plan
    if plan is None:
        return []
    confirmed = with_unit(plan.confirmed_reduction, describe(plan.load).unit)
    sentences = [
        *plan_in_brief(summary),
        tr("Run as a scenario, the plan gives a reduction of {amount}.", amount=confirmed),
    ]
    if plan.utmost.reduction > plan.reduction:
        sentences.append(
            tr(
                "With no limit on money, these measures would give {share}, for {cost}.",
                share=_share_of_baseline(plan, plan.utmost.reduction),
                cost=money(plan.utmost.cost_yuan),
            )
        )
    return sentences


def plan_in_brief(summary: Summary) -> list[str]:
    """The plan's cost and reduction, and whether it misses its target."""
    plan = summary.plan
    if plan is None:
        return []
    load = describe(plan.load)
    aims = []
    if plan.budget_yuan:
        aims.append(tr("a budget of {cost}", cost=money(plan.budget_yuan)))
    if plan.target_percent:
        aims.append(tr("a target of {share}", share=percent(plan.target_percent)))
    outcome = tr(
        "For {aims}, the plan has {count} project(s). They cost {cost}, and reduce {load} by "
        "{amount}, or {share}.",
        aims=listed(aims),
        count=len(plan.projects),
        cost=money(plan.cost_yuan),
        load=load.title,
        amount=with_unit(plan.reduction, load.unit),
        share=_share_of_baseline(plan, plan.reduction),
    )
    if plan.reached:
        return [outcome]
    return [outcome, tr("The target cannot be reached: this is the most that can be had.")]


def _share_of_baseline(plan: PlanResult, reduction: float) -> str:
    return percent(100 * reduction / (plan.baseline or 1))


def interval_sentences(summary: Summary) -> list[str]:
    """The main loads' intervals, and how far other methods move soil loss."""
    sentences = []
    intervals = uncertain_loads(summary)
    for key in main_keys_among(list(intervals)):
        load = describe(key)
        interval = intervals[key]
        assert interval.p5 is not None and interval.p95 is not None and interval.drivers
        sentences.append(
            tr(
                "The 5–95% interval of {load} is {low} to {high}; it depends most on {name}.",
                load=load.title,
                low=with_unit(interval.p5, load.unit),
                high=with_unit(interval.p95, load.unit),
                name=interval.drivers[0].name,
            )
        )
    losses_t = [method.soil_loss_t for method in compared_methods(summary)]
    estimate_t = summary.totals.soil_loss_t
    if losses_t and estimate_t:
        sentences.append(
            tr(
                "Beyond that, another method for R or for L gives {low:.2f} to {high:.2f} times "
                "the soil loss.",
                low=min(losses_t) / estimate_t,
                high=max(losses_t) / estimate_t,
            )
        )
    return sentences


def left_out_of_intervals(summary: Summary) -> list[str]:
    """A sentence for each source of error that the intervals do not cover."""
    uncertainty = summary.uncertainty
    if uncertainty is None:
        return []
    sentences = [tr("Every parameter that is not in the table of ranges is held fixed.")]
    intervals = uncertain_loads(summary)
    without_interval = [
        describe(key).title
        for key in compared_keys(summary)
        if key in uncertainty.loads and key not in intervals
    ]
    if without_interval:
        sentences.append(
            tr(
                "These loads have no interval, since none of their parameters has a range: {names}.",
                names=listed(without_interval),
            )
        )
    if unranged_shares := _unranged_shares(summary):
        sentences.append(
            tr(
                "This much of each load comes from sources or land without any range: {names}.",
                names=listed(unranged_shares),
            )
        )
    sentences += [
        tr(
            "Errors in the maps and the statistics, the choice of methods, and what the models "
            "leave out are not included."
        ),
        tr(
            "Parameters are drawn apart from each other, and each has one value for the whole "
            "area. Zones therefore keep their ranks more surely than they really would."
        ),
    ]
    if "sediment_t" in uncertainty.loads:
        sentences.append(
            tr("Connectivity and Auerswald's enrichment ratio keep the baseline's values.")
        )
    return sentences


def _unranged_shares(summary: Summary) -> list[str]:
    """Soil loss and each export load on part of which no range acts, with the share of that part."""
    shares = []
    for key, interval in uncertain_loads(summary).items():
        ranged_percent = interval.ranged_percent
        if ranged_percent is None or not key.startswith(("soil_loss", "export")):
            continue
        if ranged_percent < _FULLY_RANGED_PERCENT:
            share = percent(100 - ranged_percent)
            shares.append(tr("{name} ({share})", name=describe(key).title, share=share))
    return shares


def fit_sentences(summary: Summary) -> list[str]:
    """The fitted values, the error before and after, and whether the run uses these values."""
    calibration = summary.calibration
    if calibration is None or not calibration.parameters:
        return []
    values = [
        f"{parameter.name} {format_number(parameter.fitted)}"
        for parameter in calibration.parameters
    ]
    errors_before = [abs(compared.before_error_percent) for compared in calibration.observations]
    errors_after = [abs(compared.after_error_percent) for compared in calibration.observations]
    fit = tr(
        "Fitting gives {values}. The largest error goes from {before} to {after}.",
        values=listed(values),
        before=percent(max(errors_before)),
        after=percent(max(errors_after)),
    )
    if calibration.changes:
        return [fit, tr("The results use the project's own values, not the fitted ones.")]
    in_use = tr(
        "The results use these values, so the same observations are no independent check of them."
    )
    return [fit, in_use]


def years_sentences(summary: Summary) -> list[str]:
    """How the loads and the erosion grades change from the earlier year to the later."""
    comparison = summary.comparison
    if comparison is None:
        return []
    name = years_name(summary)
    sentences = [change_sentence(summary, name, comparison.earlier.totals, comparison.later.totals)]
    if _has_rain_factor(comparison.later):
        sentences.append(tr("The change in export loads includes that of the rain factor α."))
    if moves_km2 := comparison.grade_moves_km2:
        # A row is the earlier grade, so what lies left of the diagonal has become lighter.
        better_km2 = sum(area for grade, row in enumerate(moves_km2) for area in row[:grade])
        worse_km2 = sum(area for grade, row in enumerate(moves_km2) for area in row[grade + 1 :])
        sentences.append(
            tr(
                "{better} moved to a lighter erosion grade, and {worse} to a heavier one.",
                better=with_unit(better_km2, "km²"),
                worse=with_unit(worse_km2, "km²"),
            )
        )
    return sentences


def _has_rain_factor(figures: Figures) -> bool:
    return any(
        quantities.alpha is not None
        for zones in figures.zones.values()
        for quantities in zones.values()
    )
