"""The tables of the scenarios and the plan."""

from engine.core.i18n import tr
from engine.core.quantity_keys import TitleAndUnit, describe
from engine.project.schema import SOURCE_UNITS
from engine.report.tables.change_tables import change_percent, compared_keys, totals_change_table
from engine.report.tables.table import Row, Table, text_column, text_columns
from engine.summary import AppliedMeasure, PlannedProject, PlanResult, Summary

YUAN_PER_WAN = 1e4  # costs are shown in 万元


def overview_table(summary: Summary) -> Table:
    """Each baseline total, and its change in percent under each scenario."""
    keys = compared_keys(summary) if summary.scenarios else []
    rows: list[Row] = []
    for key in keys:
        changes = [
            change_percent(summary.totals, scenario.totals, key)
            for scenario in summary.scenarios.values()
        ]
        rows.append([str(describe(key)), summary.totals[key], *changes])
    columns = text_columns(tr("Quantity"), tr("Baseline"))
    columns += [TitleAndUnit(name, "%") for name in summary.scenarios]
    return Table(
        "scenarios",
        tr("Scenarios against the baseline"),
        columns,
        rows,
        note=tr("Each scenario's change against the baseline; a negative figure is a reduction."),
        quantities=[describe(key) for key in keys],
    )


def scenario_table(summary: Summary, name: str) -> Table:
    """One scenario's totals beside the baseline's."""
    return totals_change_table(
        summary,
        f"scenario:{name}",
        tr("{name}: {quantity}", name=name, quantity=tr("Totals")),
        headings=(tr("Baseline"), tr("Scenario")),
        before=summary.totals,
        after=summary.scenarios[name].totals,
    )


def measures_table(summary: Summary) -> Table:
    """The measures of all scenarios, with their amounts and costs."""
    rows: list[Row] = []
    for name, scenario in summary.scenarios.items():
        for measure in scenario.measures:
            rows.append([name, *_measure_cells(measure)])
    columns = [text_column(tr("Scenario")), *_measure_columns()]
    return Table("measures", tr("The scenarios' measures"), columns, rows)


def projects_table(summary: Summary, plan: PlanResult) -> Table:
    """The plan's projects, each with its cost and its reduction."""
    load = describe(plan.load)
    rows: list[Row] = [
        [project.zone, *_measure_cells(project), project.reduction, project.unit_cost_yuan]
        for project in plan.projects
    ]
    columns = [
        text_column(summary.layers[plan.layer] if plan.layer else tr("Zone")),
        *_measure_columns(),
        TitleAndUnit(tr("Reduction of {load}", load=load.title), load.unit),
        TitleAndUnit(tr("Cost per unit reduced"), tr("yuan/({unit})", unit=load.unit)),
    ]
    unit_cost_yuan = plan.cost_yuan / plan.reduction if plan.reduction else None
    blanks = [None, None, None, None, None]  # a measure's cells before its cost
    note = tr(
        "The cheapest reduction first. Costs are the project's own unit costs times the amounts."
    )
    return Table(
        "plan",
        tr("The plan's projects"),
        columns,
        rows,
        total=[tr("Total"), *blanks, plan.cost_yuan / YUAN_PER_WAN, plan.reduction, unit_cost_yuan],
        layer=plan.layer,
        zones=[project.zone for project in plan.projects],
        note=note,
    )


def cost_curve_table(plan: PlanResult) -> Table:
    """The greatest reduction at each cost, without the curve's origin."""
    load = describe(plan.load)
    rows: list[Row] = [
        [cost_yuan / YUAN_PER_WAN, reduction, 100 * reduction / plan.baseline]
        for cost_yuan, reduction in plan.curve[1:]
    ]
    heading = tr("Reduction of {load}", load=load.title)
    columns = [_cost_column(), TitleAndUnit(heading, load.unit), TitleAndUnit(heading, "%")]
    return Table("cost_curve", tr("Cost curve"), columns, rows)


def _cost_column() -> TitleAndUnit:
    return TitleAndUnit(tr("Cost"), tr("10⁴ yuan"))


def _measure_columns() -> list[TitleAndUnit]:
    titles = (tr("Measure"), tr("Applies to"), tr("Effect"), tr("Amount treated"), tr("Unit"))
    return [*text_columns(*titles), _cost_column()]


def _measure_cells(measure: AppliedMeasure | PlannedProject) -> Row:
    """The cells under `_measure_columns`."""
    unit = None
    if measure.amount is not None and measure.unit is not None:
        unit = tr(SOURCE_UNITS[measure.unit])
    cost_wan = None if measure.cost_yuan is None else measure.cost_yuan / YUAN_PER_WAN
    return [measure.name, measure.where, measure.effect, measure.amount, unit, cost_wan]
