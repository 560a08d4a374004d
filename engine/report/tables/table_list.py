"""Which tables a run has, in their order."""

from collections.abc import Iterator

from engine.core.quantity_keys import is_load
from engine.report.tables import (
    basis_tables,
    change_tables,
    finding_tables,
    load_tables,
    scenario_tables,
    uncertainty_tables,
    year_tables,
)
from engine.report.tables.table import Table, zone_layers
from engine.summary import Summary


def result_tables(summary: Summary) -> list[Table]:
    """Every table of the run that has something in it."""
    tables = [
        *_load_tables(summary),
        *_finding_tables(summary),
        *_decision_tables(summary),
        *_basis_tables(summary),
    ]
    return [table for table in tables if not table.is_empty]


def _load_tables(summary: Summary) -> Iterator[Table]:
    yield load_tables.totals_table(summary)
    for layer in summary.zones:
        yield load_tables.loads_table(summary, layer)
    yield load_tables.sources_table(summary)
    for layer in summary.zone_sources:
        for key in summary.totals:
            is_export_load = key.startswith("export") and is_load(key)
            if is_export_load or key == "equivalent_m3":
                yield load_tables.zone_sources_table(summary, layer, key)
    if summary.totals.grade_slight_km2 is not None:
        for layer in summary.zones:
            yield load_tables.grades_table(summary, layer)
    if summary.totals.cropland_0_2_km2 is not None:
        for layer in zone_layers(summary) or list(summary.zones):
            yield load_tables.cropland_table(summary, layer)


def _finding_tables(summary: Summary) -> Iterator[Table]:
    yield finding_tables.key_areas_table(summary)
    for layer in zone_layers(summary):
        yield finding_tables.ranks_table(summary, layer)
    if summary.types:
        yield finding_tables.types_table(summary, summary.types)
    yield finding_tables.validation_table(summary)


def _decision_tables(summary: Summary) -> Iterator[Table]:
    yield scenario_tables.overview_table(summary)
    yield scenario_tables.measures_table(summary)
    for name, scenario in summary.scenarios.items():
        yield scenario_tables.scenario_table(summary, name)
        for layer in zone_layers(summary):
            yield change_tables.zone_changes_table(summary, name, layer, summary.baseline, scenario)
    if plan := summary.plan:
        yield scenario_tables.projects_table(summary, plan)
        yield scenario_tables.cost_curve_table(plan)
    if uncertainty := summary.uncertainty:
        yield uncertainty_tables.intervals_table(summary, uncertainty)
        yield uncertainty_tables.chances_table(summary, uncertainty)
        yield uncertainty_tables.drivers_table(summary)
        yield uncertainty_tables.ranges_table(uncertainty)
        yield uncertainty_tables.methods_table(summary)
    if calibration := summary.calibration:
        yield uncertainty_tables.fitted_table(calibration)
        yield uncertainty_tables.fit_errors_table(calibration)
    if comparison := summary.comparison:
        yield year_tables.years_table(summary, comparison)
        yield year_tables.grade_moves_table(comparison)
        name = year_tables.years_name(summary)
        for layer in zone_layers(summary):
            yield change_tables.zone_changes_table(
                summary, name, layer, comparison.earlier, comparison.later
            )
            yield year_tables.zone_moves_table(summary, comparison, layer)


def _basis_tables(summary: Summary) -> Iterator[Table]:
    yield basis_tables.factors_table(summary)
    for layer in summary.zones:
        yield basis_tables.factor_means_table(summary, layer)
    yield basis_tables.parameters_table(summary)
    yield basis_tables.coefficients_table(summary)
    yield basis_tables.tables_read_table(summary)
    yield basis_tables.notices_table(summary)
