"""What the scenarios, the plan, the intervals, the fit and the two years say, in sentences."""

from engine.core.i18n import listed, tr
from engine.core.quantity_keys import describe
from engine.report.tables import changes, uncertainty_tables, year_tables
from engine.report.tables.table import Summary
from engine.report.text.findings import percent
from engine.report.text.numbers import plain, with_unit


def money(yuan: float) -> str:
    return with_unit(yuan, tr("yuan"), scaled=True)


def leading(keys: list[str]) -> list[str]:
    """One load of each kind that does not merely follow from another."""
    kinds = ("soil_loss", "adsorbed", "export")
    firsts = [next((key for key in keys if key.startswith(kind)), None) for kind in kinds]
    return list(filter(None, firsts)) or keys[:1]


def change_sentence(summary: Summary, name: str, before: Summary, after: Summary) -> str:
    keys = changes.changed_keys(summary, before, after)
    parts = []
    for key in [key for key in keys if key.startswith(("soil_loss", "adsorbed", "export"))] or keys:
        share = changes.change_percent(before, after, key)
        if share is not None:
            words = {"load": describe(key).title, "share": percent(abs(share))}
            parts.append(
                tr("{load} falls by {share}", **words)
                if share < 0
                else tr("{load} rises by {share}", **words)
            )
    return tr("{title}: {method}.", title=name, method=listed(parts, None) or tr("no load changes"))


def scenario_sentences(summary: Summary) -> list[str]:
    return [
        change_sentence(summary, name, summary["totals"], each["totals"])
        for name, each in summary["scenarios"].items()
    ]


def plan_sentences(summary: Summary) -> list[str]:
    plan = summary.get("plan")
    if not plan:
        return []
    load = describe(plan["load"])

    def figures(of: Summary, reduction: str = "reduction") -> dict[str, str]:
        return {
            "cost": money(of["cost_yuan"]),
            "load": load.title,
            "amount": with_unit(of[reduction], load.unit),
            "share": percent(100 * of[reduction] / (plan["baseline"] or 1)),
        }

    aims = (
        [tr("a budget of {cost}", cost=money(plan["budget_yuan"]))] if plan["budget_yuan"] else []
    )
    aims += (
        [tr("a target of {share}", share=percent(plan["target_percent"]))]
        if plan["target_percent"]
        else []
    )
    sentences = [
        tr(
            "For {aims}, the plan has {count} project(s). They cost {cost}, and reduce {load} by "
            "{amount}, or {share}.",
            aims=listed(aims),
            count=len(plan["projects"]),
            **figures(plan),
        ),
        ""
        if plan["reached"]
        else tr("The target cannot be reached: this is the most that can be had."),
        tr(
            "Run as a scenario, the plan gives a reduction of {amount}.",
            **figures(plan, "confirmed_reduction"),
        ),
    ]
    if plan["utmost"]["reduction"] > plan["reduction"]:
        sentences.append(
            tr(
                "With no limit on money, these measures would give {share}, for {cost}.",
                **figures(plan["utmost"]),
            )
        )
    return sentences


def interval_sentences(summary: Summary) -> list[str]:
    sentences = []
    for key in leading(uncertainty_tables.uncertain_keys(summary)):
        found, load = summary["uncertainty"]["loads"][key], describe(key)
        sentences.append(
            tr(
                "The 5–95% interval of {load} is {low} to {high}; it depends most on {name}.",
                load=load.title,
                low=with_unit(found["p5"], load.unit),
                high=with_unit(found["p95"], load.unit),
                name=found["drivers"][0]["name"],
            )
        )
    losses = [each["soil_loss_t"] for each in uncertainty_tables.other_methods(summary)]
    if losses and (total := summary["totals"]["soil_loss_t"]):
        sentences.append(
            tr(
                "Beyond that, another method for R or for L gives {low:.2f} to {high:.2f} times "
                "the soil loss.",
                low=min(losses) / total,
                high=max(losses) / total,
            )
        )
    return sentences


def left_out_of_intervals(summary: Summary) -> list[str]:
    loads, ranged = summary["uncertainty"]["loads"], uncertainty_tables.uncertain_keys(summary)
    fixed = [
        describe(key).title
        for key in changes.compared_keys(summary)
        if key in loads and key not in ranged
    ]
    partly = [
        tr(
            "{name} ({share})",
            name=describe(key).title,
            share=percent(100 - loads[key]["ranged_percent"]),
        )
        for key in ranged
        if key.startswith(("soil_loss", "export")) and loads[key]["ranged_percent"] < 99.5
    ]
    return [
        tr("Every parameter that is not in the table of ranges is held fixed."),
        tr(
            "These loads have no interval, since none of their parameters has a range: {names}.",
            names=listed(fixed),
        )
        * bool(fixed),
        tr(
            "This much of each load comes from sources or land without any range: {names}.",
            names=listed(partly),
        )
        * bool(partly),
        tr(
            "Errors in the maps and the statistics, the choice of methods, and what the models "
            "leave out are not included."
        ),
        tr(
            "Parameters are drawn apart from each other, and each has one value for the whole "
            "area. Zones therefore keep their ranks more surely than they really would."
        ),
        tr("Connectivity and Auerswald's enrichment ratio keep the baseline's values.")
        * ("sediment_t" in loads),
    ]


def fit_sentences(summary: Summary) -> list[str]:
    found = summary.get("calibration")
    if not (found and found["parameters"]):
        return []
    values = (f"{each['name']} {plain(each['fitted'])}" for each in found["parameters"])
    errors = {
        when: percent(max(abs(each[f"{when}_error_percent"]) for each in found["observations"]))
        for when in ("before", "after")
    }
    return [
        tr(
            "Fitting gives {values}. The largest error goes from {before} to {after}.",
            values=listed(values),
            **errors,
        ),
        tr("The results use the project's own values, not the fitted ones.")
        if found["changes"]
        else tr(
            "The results use these values, so the same observations are no independent check of them."
        ),
    ]


def years_sentences(summary: Summary) -> list[str]:
    found = summary.get("comparison")
    if not found:
        return []
    sides = (found[side]["totals"] for side in ("earlier", "later"))
    sentences = [change_sentence(summary, year_tables.years_name(summary), *sides)]
    if any("alpha" in row for rows in found["later"]["zones"].values() for row in rows.values()):
        sentences.append(tr("The change in export loads includes that of the rain factor α."))
    if moves := found.get("grade_moves_km2"):
        better = sum(area for n, row in enumerate(moves) for area in row[:n])
        worse = sum(area for n, row in enumerate(moves) for area in row[n + 1 :])
        sentences.append(
            tr(
                "{better} moved to a lighter erosion grade, and {worse} to a heavier one.",
                better=with_unit(better, "km²"),
                worse=with_unit(worse, "km²"),
            )
        )
    return sentences
