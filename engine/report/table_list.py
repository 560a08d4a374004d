"""Which tables a run has, in their order."""

from collections.abc import Callable, Iterator

from engine.core.quantities import GRADE_KEYS, SLOPE_CLASS_KEYS, is_load
from engine.report import tables
from engine.report.decision_tables import decision_tables
from engine.report.tables import Summary, Table


def _each_table(summary: Summary) -> Iterator[Table]:
    totals, layers = summary["totals"], list(summary["zones"])
    drawn = tables.zone_layers(summary)

    def per(
        make: Callable[[Summary, str], Table], names: list[str], wanted: object = True
    ) -> list[Table]:
        return [make(summary, layer) for layer in names if wanted]

    yield tables.totals_table(summary)
    yield from per(tables.loads_table, layers)
    yield tables.sources_table(summary)
    for layer in summary["zone_sources"]:
        yield from (
            tables.zone_sources_table(summary, layer, key)
            for key in totals
            if (key.startswith("export") and is_load(key)) or key == "equivalent_m3"
        )
    yield from per(tables.grades_table, layers, GRADE_KEYS[0] in totals)
    yield from per(tables.cropland_table, drawn or layers, SLOPE_CLASS_KEYS[0] in totals)
    yield tables.key_areas_table(summary)
    yield from per(tables.ranks_table, drawn)
    if summary["types"]:
        yield tables.types_table(summary)
    yield tables.validation_table(summary)
    yield from decision_tables(summary)
    yield tables.factors_table(summary)
    yield from per(tables.factor_means_table, layers)
    yield from (
        tables.parameters_table(summary),
        tables.coefficients_table(summary),
        tables.notices_table(summary),
    )


def result_tables(summary: Summary) -> list[Table]:
    return [table for table in _each_table(summary) if table.rows and len(table.columns) > 1]
