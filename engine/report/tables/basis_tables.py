"""Tables of what a run rests on: factors, parameters, coefficients and notices."""

from engine.core.i18n import msg, tr
from engine.core.quantity_keys import (
    FACTOR_TITLES,
    FACTOR_UNITS,
)
from engine.report.tables.table import Cell, Summary, Table, text_column, zone_table

LEVELS = {"error": msg("Error"), "warning": msg("Warning"), "info": msg("Note")}


def factor_means_table(summary: Summary, layer: str) -> Table:
    keys = [
        *(key for key in summary["totals"] if key.startswith("mean_")),
        "delivery_ratio",
        "alpha",
        "beta",
    ]
    return zone_table(
        summary,
        "factors",
        tr("Mean factors by {layer}", layer=summary["layers"][layer]),
        layer,
        keys,
    )


def factors_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [tr(FACTOR_TITLES[name]), values["min"], values["mean"], values["max"], FACTOR_UNITS[name]]
        for name, values in summary["factors"].items()
    ]
    return Table(
        "factor_ranges",
        tr("Factors"),
        list(map(text_column, (tr("Factor"), tr("Least"), tr("Mean"), tr("Greatest"), tr("Unit")))),
        rows,
    )


def parameters_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = []
    for method in summary["methods"]:
        if "name" in method:
            rows.append(
                [
                    method["title"],
                    tr("Method"),
                    method["name"],
                    None,
                    "  ".join(filter(None, (method["formula"], method["source"]))),
                ]
            )
        rows += [
            [
                method["title"],
                each["title"],
                each["value"],
                each["unit"],
                tr("Unchecked") if each["unchecked"] else None,
            ]
            for each in method["parameters"]
        ]
    return Table(
        "parameters",
        tr("Parameters"),
        list(
            map(text_column, (tr("Step"), tr("Parameter"), tr("Value"), tr("Unit"), tr("Remark")))
        ),
        rows,
    )


def coefficients_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [each[key] for key in ("quantity", "item", "value", "unit", "source")]
        for each in summary["coefficients"]
    ]
    return Table(
        "coefficients",
        tr("Coefficients"),
        list(
            map(
                text_column,
                (tr("Coefficient"), tr("For"), tr("Value"), tr("Unit"), tr("Reference")),
            )
        ),
        rows,
    )


def notices_table(summary: Summary) -> Table:
    rows: list[list[Cell]] = [
        [tr(LEVELS[each["level"]]), each["message"], each["mend"]] for each in summary["notices"]
    ]
    return Table(
        "notices",
        tr("Notices"),
        list(map(text_column, (tr("Level"), tr("Notice"), tr("Advice")))),
        rows,
    )
