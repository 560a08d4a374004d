"""The tables of scenarios, the plan, uncertainty, calibration and two years."""

from collections.abc import Iterator

from engine.core.i18n import tr
from engine.core.quantities import (
    FACTOR_TITLES,
    GRADE_KEYS,
    Described,
    describe,
    row_title,
)
from engine.project.schema import SOURCE_UNITS
from engine.report.tables import Cell, Summary, Table, load_keys, text_column, zone_layers

Row = dict[str, float]
YUAN_PER_WAN = 1e4
TOP = 5


def compared_keys(summary: Summary) -> list[str]:
    others = [key for key in ("equivalent_m3", "eroded_km2") if key in summary["totals"]]
    return [*load_keys(summary), *others]


def change(before: Row, after: Row, key: str) -> float | None:
    """Without what rounding alone leaves. None where either side was not computed."""
    if key not in before or key not in after:
        return None
    difference = after[key] - before[key]
    return difference if abs(difference) > 1e-9 * abs(before[key]) else 0.0


def change_percent(before: Row, after: Row, key: str) -> float | None:
    difference = change(before, after, key)
    return 100 * difference / before[key] if difference is not None and before[key] else None


def changed_keys(summary: Summary, before: Row, after: Row) -> list[str]:
    return [key for key in compared_keys(summary) if change(before, after, key)]


def _change_column(key: str, unit: str | None = None) -> Described:
    return Described(
        tr("Change in {quantity}", quantity=describe(key).title), unit or describe(key).unit
    )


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
    )


def totals_change_table(summary: Summary, id_: str, title: str, sides: dict[str, Row]) -> Table:
    before, after = sides.values()
    rows: list[list[Cell]] = [
        [
            str(describe(key)),
            before.get(key),
            after.get(key),
            change(before, after, key),
            change_percent(before, after, key),
        ]
        for key in compared_keys(summary)
    ]
    columns = [
        *map(text_column, (tr("Quantity"), *sides, tr("Change"))),
        Described(tr("Relative change"), "%"),
    ]
    return Table(id_, title, columns, rows)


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


def zone_changes_table(
    summary: Summary,
    name: str,
    layer: str,
    before: Summary,
    after: Summary,
    keys: list[str] | None = None,
) -> Table:
    """`before` and `after` each have totals and zones."""
    keys = changed_keys(summary, before["totals"], after["totals"]) if keys is None else keys

    def cells(old: Row, new: Row) -> list[Cell]:
        return [measure(old, new, key) for key in keys for measure in (change, change_percent)]

    old, new = before["zones"][layer], after["zones"].get(layer, {})
    zones = list(old | new)
    rows: list[list[Cell]] = [
        [row_title(zone), *cells(old.get(zone, {}), new.get(zone, {}))] for zone in zones
    ]
    columns = [
        text_column(summary["layers"][layer]),
        *(_change_column(key, unit) for key in keys for unit in (None, "%")),
    ]
    title = tr("{name}: change by {layer}", name=name, layer=summary["layers"][layer])
    total: list[Cell] = [tr("Total"), *cells(before["totals"], after["totals"])]
    return Table(f"changes:{name}:{layer}", title, columns, rows, total, layer, zones)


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


def uncertain_keys(summary: Summary) -> list[str]:
    """The loads that have an interval."""
    loads = (summary.get("uncertainty") or {}).get("loads", {})
    return [key for key in compared_keys(summary) if "p5" in loads.get(key, {})]


def intervals_table(summary: Summary) -> Table:
    found = summary["uncertainty"]
    parts = ("estimate", "p5", "median", "p95", "ranged_percent")
    rows: list[list[Cell]] = [
        [str(describe(key)), *(found["loads"][key].get(part) for part in parts)]
        for key in compared_keys(summary)
        if key in found["loads"]
    ]
    titles = (
        tr("Quantity"),
        tr("Estimate"),
        tr("5th percentile"),
        tr("Median"),
        tr("95th percentile"),
    )
    columns = [*map(text_column, titles), Described(tr("Share that has a range"), "%")]
    note = tr(
        "From {draws} draws. A load without figures has no parameter with a range: its uncertainty "
        "is unknown, not zero.",
        draws=found["draws"],
    )
    return Table("intervals", tr("Intervals of the totals"), columns, rows, note=note)


def chances_table(summary: Summary) -> Table:
    found, keys = summary["uncertainty"], uncertain_keys(summary)
    by_load = [found["loads"][key]["zones"] for key in keys]
    zones = list(dict.fromkeys(zone for each in by_load for zone in each))
    rows: list[list[Cell]] = [
        [zone, *(each.get(zone, {}).get("top_five_percent") for each in by_load)] for zone in zones
    ]
    columns = [
        text_column(summary["layers"].get(found["layer"], "")),
        *(Described(describe(key).title, "%") for key in keys),
    ]
    note = tr("The share of the draws in which a zone's load is among the five largest.")
    shown = rows if len(zones) > TOP else []
    return Table(
        "chances",
        tr("Chance of being in the top five"),
        columns,
        shown,
        None,
        found["layer"],
        zones,
        note,
    )


def drivers_table(summary: Summary, keys: list[str] | None = None) -> Table:
    rows: list[list[Cell]] = [
        [describe(key).title, each["name"], each["variance_percent"]]
        for key in keys or uncertain_keys(summary)
        for each in summary["uncertainty"]["loads"][key]["drivers"][:TOP]
    ]
    columns = [
        text_column(tr("Load")),
        text_column(tr("Parameter")),
        Described(tr("Share of the variance"), "%"),
    ]
    return Table("drivers", tr("The parameters that matter most"), columns, rows)


def ranges_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [each[part] for part in ("name", "value", "low", "high", "unit", "source")]
        for each in summary["uncertainty"]["parameters"]
    ]
    titles = (
        tr("Parameter"),
        tr("Value"),
        tr("Least"),
        tr("Greatest"),
        tr("Unit"),
        tr("Reference"),
    )
    return Table("ranges", tr("The parameters' ranges"), list(map(text_column, titles)), rows)


def method_name(each: Summary) -> str:
    return tr("{name} (in use)", name=each["name"]) if each["in_use"] else each["name"]


def other_methods(summary: Summary) -> list[Summary]:
    """Of the factors that have more than the method in use."""
    methods = (summary.get("uncertainty") or {}).get("methods", [])
    varied = {each["factor"] for each in methods if not each["in_use"]}
    return [each for each in methods if each["factor"] in varied]


def methods_table(summary: Summary) -> Table:
    total = summary["totals"].get("soil_loss_t")
    rows: list[list[Cell]] = [
        [
            tr(FACTOR_TITLES[each["factor"]]),
            method_name(each),
            each["soil_loss_t"],
            each["soil_loss_t"] / total if total else None,
        ]
        for each in other_methods(summary)
    ]
    columns = [
        text_column(tr("Factor")),
        text_column(tr("Method")),
        describe("soil_loss_t"),
        text_column(tr("Times the estimate")),
    ]
    note = tr(
        "One method is changed at a time, with its default parameters. Sediment and adsorbed "
        "loads move much alike."
    )
    return Table("other_methods", tr("Soil loss under other methods"), columns, rows, note=note)


def fitted_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [
            *(each[part] for part in ("name", "low", "high", "before", "fitted")),
            tr("At a bound") if each["at_bound"] else None,
        ]
        for each in summary["calibration"]["parameters"]
    ]
    titles = (
        tr("Parameter"),
        tr("Least"),
        tr("Greatest"),
        tr("In use"),
        tr("Fitted"),
        tr("Remark"),
    )
    return Table("fitted", tr("Fitted parameters"), list(map(text_column, titles)), rows)


def fit_errors_table(summary: Summary) -> Table:
    parts = ("observed_t", "before_t", "before_error_percent", "after_t", "after_error_percent")
    rows: list[list[Cell]] = [
        [each["name"], describe(each["quantity"]).title, *(each[part] for part in parts)]
        for each in summary["calibration"]["observations"]
    ]
    columns = [
        text_column(tr("Observation")),
        text_column(tr("Load")),
        Described(tr("Observed"), "t/a"),
        Described(tr("Simulated before"), "t/a"),
        Described(tr("Error before"), "%"),
        Described(tr("Simulated after"), "t/a"),
        Described(tr("Error after"), "%"),
    ]
    note = tr("The fit makes the sum of the squared relative errors least.")
    return Table("fit_errors", tr("Errors before and after fitting"), columns, rows, note=note)


def years_name(summary: Summary) -> str:
    return "{}–{}".format(*summary["comparison"]["years"])


def years_table(summary: Summary) -> Table:
    found = summary["comparison"]
    sides = {
        str(year): found[side]["totals"]
        for year, side in zip(found["years"], ("earlier", "later"), strict=True)
    }
    title = tr("{name}: {quantity}", name=years_name(summary), quantity=tr("Totals"))
    return totals_change_table(summary, "years", title, sides)


def grade_moves_table(summary: Summary) -> Table:
    found = summary["comparison"]
    moves, (first, last) = found.get("grade_moves_km2", []), found["years"]
    rows: list[list[Cell]] = [
        [describe(key).title, *areas, sum(areas)]
        for key, areas in zip(GRADE_KEYS, moves, strict=False)
    ]
    sums = [sum(column) for column in zip(*moves, strict=True)]
    columns = [
        text_column(tr("Grade in {year}", year=first)),
        *map(describe, GRADE_KEYS),
        Described(tr("Total"), "km²"),
    ]
    note = tr(
        "A row is the grade in {first}, and a column the grade in {last}.", first=first, last=last
    )
    return Table(
        "grade_moves",
        tr("Area moved between erosion grades"),
        columns,
        rows,
        [tr("Total"), *sums, sum(sums)],
        note=note,
    )


def zone_moves_table(summary: Summary, layer: str) -> Table:
    found, keys = summary["comparison"], ("better_km2", "worse_km2")
    moves = found.get("zone_moves", {}).get(layer, {})
    zones = [zone for zone in found["later"]["zones"][layer] if zone in moves]
    rows: list[list[Cell]] = [
        [row_title(zone), *(moves[zone][key] for key in keys)] for zone in zones
    ]
    columns = [
        text_column(summary["layers"][layer]),
        Described(tr("To a lighter grade"), "km²"),
        Described(tr("To a heavier grade"), "km²"),
    ]
    total: list[Cell] = [tr("Total"), *(sum(each[key] for each in moves.values()) for key in keys)]
    title = tr("Change of grade by {layer}", layer=summary["layers"][layer])
    return Table(f"grade_moves:{layer}", title, columns, rows, total, layer, zones)


def decision_tables(summary: Summary) -> Iterator[Table]:
    layers = zone_layers(summary)
    yield from (overview_table(summary), measures_table(summary))
    for name, scenario in summary["scenarios"].items():
        yield scenario_table(summary, name)
        yield from (zone_changes_table(summary, name, layer, summary, scenario) for layer in layers)
    if summary.get("plan"):
        yield from (projects_table(summary), curve_table(summary))
    if summary.get("uncertainty"):
        makers = (intervals_table, chances_table, drivers_table, ranges_table, methods_table)
        yield from (make(summary) for make in makers)
    if summary.get("calibration"):
        yield from (fitted_table(summary), fit_errors_table(summary))
    if found := summary.get("comparison"):
        yield from (years_table(summary), grade_moves_table(summary))
        for layer in layers:
            yield zone_changes_table(
                summary, years_name(summary), layer, found["earlier"], found["later"]
            )
            yield zone_moves_table(summary, layer)
