"""Tables of what a run rests on: inputs, factors, parameters, coefficients and notices."""

from engine.core.i18n import msg, tr
from engine.core.quantity_keys import FACTOR_TITLES, FACTOR_UNITS
from engine.report.tables.table import Row, Table, text_columns, zone_table
from engine.summary import Summary

LEVELS = {"error": msg("Error"), "warning": msg("Warning"), "info": msg("Note")}


def inputs_table(summary: Summary) -> Table:
    rows: list[Row] = [[used.title, used.files, used.about] for used in summary.inputs]
    columns = text_columns(tr("Data"), tr("File"), tr("Remark"))
    return Table("data", tr("Input data"), columns, rows)


def tables_read_table(summary: Summary) -> Table:
    """What was read from each sheet, column and row, and why the rest was not."""
    rows: list[Row] = [
        [
            f"{part.file} [{part.sheet}]" if part.sheet else part.file,
            part.place,
            part.content,
            part.use if part.is_used else tr("Not used: {reason}", reason=part.use),
            part.total,
            part.unit,
        ]
        for part in summary.tables_read
    ]
    columns = text_columns(
        tr("File"), tr("Cells"), tr("Header or name"), tr("Read as"), tr("Sum"), tr("Unit")
    )
    if all(part.total is None for part in summary.tables_read):
        columns, rows = [*columns[:4], columns[5]], [[*row[:4], row[5]] for row in rows]
    return Table("tables_read", tr("What was read from the tables"), columns, rows)


def factor_means_table(summary: Summary, layer: str) -> Table:
    """Each zone's mean factors, delivery ratio, α and β."""
    means = [key for key in summary.totals if key.startswith("mean_")]
    title = tr("Mean factors by {layer}", layer=summary.layers[layer])
    return zone_table(summary, "factors", title, layer, [*means, "delivery_ratio", "alpha", "beta"])


def factors_table(summary: Summary) -> Table:
    """The least, mean and greatest value of each factor of the soil loss equation."""
    rows: list[Row] = [
        [tr(FACTOR_TITLES[name]), factor.min, factor.mean, factor.max, FACTOR_UNITS[name]]
        for name, factor in summary.factors.items()
    ]
    columns = text_columns(tr("Factor"), tr("Least"), tr("Mean"), tr("Greatest"), tr("Unit"))
    return Table("factor_ranges", tr("Factors"), columns, rows)


def parameters_table(summary: Summary) -> Table:
    """For each step of the run, a row for its method and a row for each parameter."""
    rows: list[Row] = []
    for method in summary.methods:
        if method.name is not None:
            remark = "  ".join(text for text in (method.formula, method.source) if text)
            rows.append([method.title, tr("Method"), method.name, None, remark])
        for parameter in method.parameters:
            unchecked = tr("Unchecked") if parameter.unchecked else None
            rows.append([method.title, parameter.title, parameter.value, parameter.unit, unchecked])
    columns = text_columns(tr("Step"), tr("Parameter"), tr("Value"), tr("Unit"), tr("Remark"))
    return Table("parameters", tr("Parameters"), columns, rows)


def coefficients_table(summary: Summary) -> Table:
    rows: list[Row] = [
        [used.quantity, used.item, used.value, used.unit, used.source]
        for used in summary.coefficients
    ]
    columns = text_columns(tr("Coefficient"), tr("For"), tr("Value"), tr("Unit"), tr("Reference"))
    return Table("coefficients", tr("Coefficients"), columns, rows)


def notices_table(summary: Summary) -> Table:
    rows: list[Row] = [
        [tr(LEVELS[notice.level]), notice.message, notice.mend] for notice in summary.notices
    ]
    columns = text_columns(tr("Level"), tr("Notice"), tr("Advice"))
    return Table("notices", tr("Notices"), columns, rows)
