"""The tables of how sure the figures are: intervals, other methods, and the fit to observations."""

from engine.core.i18n import tr
from engine.core.quantity_keys import FACTOR_TITLES, TitleAndUnit, describe
from engine.report.tables.change_tables import compared_keys
from engine.report.tables.table import Row, Table, text_column, text_columns
from engine.summary import (
    CalibrationResult,
    LoadInterval,
    SoilLossByMethod,
    Summary,
    UncertaintyResult,
)

_TOP_ZONES = 5
_MOST_DRIVERS = 5


def uncertain_loads(summary: Summary) -> dict[str, LoadInterval]:
    """The loads that have an interval, by key, in the order in which they are shown."""
    loads = summary.uncertainty.loads if summary.uncertainty else {}
    return {
        key: loads[key]
        for key in compared_keys(summary)
        if key in loads and loads[key].p5 is not None
    }


def intervals_table(summary: Summary, uncertainty: UncertaintyResult) -> Table:
    """Each load's estimate and percentiles."""
    keys = [key for key in compared_keys(summary) if key in uncertainty.loads]
    rows: list[Row] = []
    for key in keys:
        load = uncertainty.loads[key]
        rows.append(
            [str(describe(key)), load.estimate, load.p5, load.median, load.p95, load.ranged_percent]
        )
    columns = text_columns(
        tr("Quantity"), tr("Estimate"), tr("5th percentile"), tr("Median"), tr("95th percentile")
    )
    columns.append(TitleAndUnit(tr("Share that has a range"), "%"))
    note = tr(
        "From {draws} draws. A load without figures has no parameter with a range: its uncertainty "
        "is unknown, not zero.",
        draws=uncertainty.draws,
    )
    return Table(
        "intervals",
        tr("Intervals of the totals"),
        columns,
        rows,
        note=note,
        quantities=[describe(key) for key in keys],
    )


def chances_table(summary: Summary, uncertainty: UncertaintyResult) -> Table:
    """Each zone's chance of being in the top five. It has no rows unless there are more zones."""
    by_load = {key: load.zones or {} for key, load in uncertain_loads(summary).items()}
    zones = list(dict.fromkeys(zone for by_zone in by_load.values() for zone in by_zone))
    rows: list[Row] = []
    if len(zones) > _TOP_ZONES:
        for zone in zones:
            chances = [
                by_zone[zone].top_five_percent if zone in by_zone else None
                for by_zone in by_load.values()
            ]
            rows.append([zone, *chances])
    layer = uncertainty.layer
    columns = [text_column(summary.layers[layer] if layer else "")]
    columns += [TitleAndUnit(describe(key).title, "%") for key in by_load]
    return Table(
        "chances",
        tr("Chance of being in the top five"),
        columns,
        rows,
        layer=layer,
        zones=zones,
        note=tr("The share of the draws in which a zone's load is among the five largest."),
    )


def drivers_table(summary: Summary, keys: list[str] | None = None) -> Table:
    """The parameters that cause most of each load's variance; by default, for all loads."""
    loads = uncertain_loads(summary)
    rows: list[Row] = []
    for key in keys or list(loads):
        drivers = loads[key].drivers or []
        for driver in drivers[:_MOST_DRIVERS]:
            rows.append([describe(key).title, driver.name, driver.variance_percent])
    columns = [
        text_column(tr("Load")),
        text_column(tr("Parameter")),
        TitleAndUnit(tr("Share of the variance"), "%"),
    ]
    return Table("drivers", tr("The parameters that matter most"), columns, rows)


def ranges_table(uncertainty: UncertaintyResult) -> Table:
    """The range from which each parameter is drawn."""
    rows: list[Row] = [
        [drawn.name, drawn.value, drawn.low, drawn.high, drawn.unit, drawn.source]
        for drawn in uncertainty.parameters
    ]
    columns = text_columns(
        tr("Parameter"), tr("Value"), tr("Least"), tr("Greatest"), tr("Unit"), tr("Reference")
    )
    return Table("ranges", tr("The parameters' ranges"), columns, rows)


def method_name(method: SoilLossByMethod) -> str:
    return tr("{name} (in use)", name=method.name) if method.in_use else method.name


def compared_methods(summary: Summary) -> list[SoilLossByMethod]:
    """Soil loss under each method, for the factors that have another method than the one in use."""
    methods = summary.uncertainty.methods if summary.uncertainty else []
    varied_factors = {method.factor for method in methods if not method.in_use}
    return [method for method in methods if method.factor in varied_factors]


def methods_table(summary: Summary) -> Table:
    """Soil loss under other methods, and as a multiple of the run's own."""
    estimate_t = summary.totals.soil_loss_t
    rows: list[Row] = []
    for method in compared_methods(summary):
        factor = tr(FACTOR_TITLES[method.factor])
        multiple = method.soil_loss_t / estimate_t if estimate_t else None
        rows.append([factor, method_name(method), method.soil_loss_t, multiple])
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


def fitted_table(calibration: CalibrationResult) -> Table:
    """Each fitted parameter's bounds, value in use and fitted value."""
    rows: list[Row] = []
    for fit in calibration.parameters:
        remark = tr("At a bound") if fit.at_bound else None
        rows.append([fit.name, fit.low, fit.high, fit.before, fit.fitted, remark])
    columns = text_columns(
        tr("Parameter"), tr("Least"), tr("Greatest"), tr("In use"), tr("Fitted"), tr("Remark")
    )
    return Table("fitted", tr("Fitted parameters"), columns, rows)


def fit_errors_table(calibration: CalibrationResult) -> Table:
    """Each observation's simulated load and error, before and after the fit."""
    rows: list[Row] = [
        [
            observation.name,
            describe(observation.quantity).title,
            observation.observed_t,
            observation.before_t,
            observation.before_error_percent,
            observation.after_t,
            observation.after_error_percent,
        ]
        for observation in calibration.observations
    ]
    columns = [
        text_column(tr("Observation")),
        text_column(tr("Load")),
        TitleAndUnit(tr("Observed"), "t/a"),
        TitleAndUnit(tr("Simulated before"), "t/a"),
        TitleAndUnit(tr("Error before"), "%"),
        TitleAndUnit(tr("Simulated after"), "t/a"),
        TitleAndUnit(tr("Error after"), "%"),
    ]
    note = tr("The fit makes the sum of the squared relative errors least.")
    return Table("fit_errors", tr("Errors before and after fitting"), columns, rows, note=note)
