"""The tables of the scenarios and the plan."""

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    Described,
    describe,
)
from engine.project.schema import SOURCE_UNITS
from engine.report.tables.changes import change_percent, compared_keys, totals_change_table
from engine.report.tables.table import Cell, Summary, Table, text_column

YUAN_PER_WAN = 1e4


def _money(title: str) -> Described:
    return Described(title, tr("10⁴ yuan"))


def _in_wan(yuan: float | None) -> float | None:
    return None if yuan is None else yuan / YUAN_PER_WAN


def overview_table(summary: Summary) -> Table:
    scenarios = summary["scenarios"]
    rows: list[list[Cell]] = [
        [
            str(describe(key)),
            summary["totals"][key],
            *(
                change_percent(summary["totals"], each["totals"], key)
                for each in scenarios.values()
            ),
        ]
        for key in compared_keys(summary)
    ]
    columns = [
        text_column(tr("Quantity")),
        text_column(tr("Baseline")),
        *(Described(name, "%") for name in scenarios),
    ]
    note = tr("Each scenario's change against the baseline; a negative figure is a reduction.")
    return Table(
        "scenarios",
        tr("Scenarios against the baseline"),
        columns,
        rows if scenarios else [],
        note=note,
        quantities=list(map(describe, compared_keys(summary))),
    )


def scenario_table(summary: Summary, name: str) -> Table:
    sides = {
        tr("Baseline"): summary["totals"],
        tr("Scenario"): summary["scenarios"][name]["totals"],
    }
    title = tr("{name}: {quantity}", name=name, quantity=tr("Totals"))
    return totals_change_table(summary, f"scenario:{name}", title, sides)


def measures_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [name, *_measure_cells(each), _in_wan(each.get("cost_yuan"))]
        for name, scenario in summary["scenarios"].items()
        for each in scenario["measures"]
    ]
    columns = [text_column(tr("Scenario")), *_measure_columns(), _money(tr("Cost"))]
    return Table("measures", tr("The scenarios' measures"), columns, rows)


def _measure_cells(each: Summary) -> list[Cell]:
    unit = tr(SOURCE_UNITS[each["unit"]]) if "amount" in each else None
    return [each["name"], each["where"], each["effect"], each.get("amount"), unit]


def _measure_columns() -> list[Described]:
    return list(
        map(
            text_column,
            (tr("Measure"), tr("Applies to"), tr("Effect"), tr("Amount treated"), tr("Unit")),
        )
    )


def projects_table(summary: Summary) -> Table:
    plan = summary["plan"]
    load = describe(plan["load"])
    rows: list[list[Cell]] = [
        [
            each["zone"],
            *_measure_cells(each),
            _in_wan(each["cost_yuan"]),
            each["reduction"],
            each["unit_cost_yuan"],
        ]
        for each in plan["projects"]
    ]
    columns = [
        text_column(summary["layers"].get(plan["layer"], tr("Zone"))),
        *_measure_columns(),
        _money(tr("Cost")),
        Described(tr("Reduction of {load}", load=load.title), load.unit),
        Described(tr("Cost per unit reduced"), tr("yuan/({unit})", unit=load.unit)),
    ]
    mean = plan["cost_yuan"] / plan["reduction"] if plan["reduction"] else None
    total: list[Cell] = [
        tr("Total"),
        *[None] * 5,
        _in_wan(plan["cost_yuan"]),
        plan["reduction"],
        mean,
    ]
    note = tr(
        "The cheapest reduction first. Costs are the project's own unit costs times the amounts."
    )
    zones = [each["zone"] for each in plan["projects"]]
    return Table(
        "plan", tr("The plan's projects"), columns, rows, total, plan["layer"], zones, note
    )


def curve_table(summary: Summary) -> Table:
    plan = summary["plan"]
    load = describe(plan["load"])
    rows: list[list[Cell]] = [
        [_in_wan(cost), gain, 100 * gain / plan["baseline"]] for cost, gain in plan["curve"][1:]
    ]
    title = tr("Reduction of {load}", load=load.title)
    return Table(
        "cost_curve",
        tr("Cost curve"),
        [_money(tr("Cost")), Described(title, load.unit), Described(title, "%")],
        rows,
    )
