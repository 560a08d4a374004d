"""Which tables a run has, in their order."""

from collections.abc import Callable, Iterator

from engine.core.quantity_keys import GRADE_KEYS, SLOPE_CLASS_KEYS, is_load
from engine.report.tables import (
    basis_tables,
    changes,
    finding_tables,
    load_tables,
    scenario_tables,
    uncertainty_tables,
    year_tables,
)
from engine.report.tables.table import Summary, Table, zone_layers


def _each_table(summary: Summary) -> Iterator[Table]:
    totals, layers = summary["totals"], list(summary["zones"])
    drawn = zone_layers(summary)

    def per(
        make: Callable[[Summary, str], Table], names: list[str], wanted: object = True
    ) -> list[Table]:
        return [make(summary, layer) for layer in names if wanted]

    yield load_tables.totals_table(summary)
    yield from per(load_tables.loads_table, layers)
    yield load_tables.sources_table(summary)
    for layer in summary["zone_sources"]:
        yield from (
            load_tables.zone_sources_table(summary, layer, key)
            for key in totals
            if (key.startswith("export") and is_load(key)) or key == "equivalent_m3"
        )
    yield from per(load_tables.grades_table, layers, GRADE_KEYS[0] in totals)
    yield from per(load_tables.cropland_table, drawn or layers, SLOPE_CLASS_KEYS[0] in totals)
    yield finding_tables.key_areas_table(summary)
    yield from per(finding_tables.ranks_table, drawn)
    if summary["types"]:
        yield finding_tables.types_table(summary)
    yield finding_tables.validation_table(summary)
    yield from _decision_tables(summary)
    yield basis_tables.factors_table(summary)
    yield from per(basis_tables.factor_means_table, layers)
    yield from (
        basis_tables.parameters_table(summary),
        basis_tables.coefficients_table(summary),
        basis_tables.notices_table(summary),
    )


def _decision_tables(summary: Summary) -> Iterator[Table]:
    layers = zone_layers(summary)
    yield from (scenario_tables.overview_table(summary), scenario_tables.measures_table(summary))
    for name, scenario in summary["scenarios"].items():
        yield scenario_tables.scenario_table(summary, name)
        yield from (
            changes.zone_changes_table(summary, name, layer, summary, scenario) for layer in layers
        )
    if summary.get("plan"):
        yield from (scenario_tables.projects_table(summary), scenario_tables.curve_table(summary))
    if summary.get("uncertainty"):
        makers = (
            uncertainty_tables.intervals_table,
            uncertainty_tables.chances_table,
            uncertainty_tables.drivers_table,
            uncertainty_tables.ranges_table,
            uncertainty_tables.methods_table,
        )
        yield from (make(summary) for make in makers)
    if summary.get("calibration"):
        yield from (
            uncertainty_tables.fitted_table(summary),
            uncertainty_tables.fit_errors_table(summary),
        )
    if found := summary.get("comparison"):
        yield from (year_tables.years_table(summary), year_tables.grade_moves_table(summary))
        for layer in layers:
            yield changes.zone_changes_table(
                summary, year_tables.years_name(summary), layer, found["earlier"], found["later"]
            )
            yield year_tables.zone_moves_table(summary, layer)


def result_tables(summary: Summary) -> list[Table]:
    return [table for table in _each_table(summary) if table.rows and len(table.columns) > 1]
