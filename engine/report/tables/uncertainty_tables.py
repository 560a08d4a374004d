"""The tables of how sure the figures are: intervals, other methods, and the fit to observations."""

from engine.core.i18n import tr
from engine.core.quantity_keys import (
    FACTOR_TITLES,
    Described,
    describe,
)
from engine.report.tables.changes import compared_keys
from engine.report.tables.table import Cell, Summary, Table, text_column

_TOP = 5


def uncertain_keys(summary: Summary) -> list[str]:
    """The loads that have an interval."""
    loads = (summary.get("uncertainty") or {}).get("loads", {})
    return [key for key in compared_keys(summary) if "p5" in loads.get(key, {})]


def intervals_table(summary: Summary) -> Table:
    found = summary["uncertainty"]
    parts = ("estimate", "p5", "median", "p95", "ranged_percent")
    keys = [key for key in compared_keys(summary) if key in found["loads"]]
    rows: list[list[Cell]] = [
        [str(describe(key)), *(found["loads"][key].get(part) for part in parts)] for key in keys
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
    return Table(
        "intervals",
        tr("Intervals of the totals"),
        columns,
        rows,
        note=note,
        quantities=list(map(describe, keys)),
    )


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
    shown = rows if len(zones) > _TOP else []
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
        for each in summary["uncertainty"]["loads"][key]["drivers"][:_TOP]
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
