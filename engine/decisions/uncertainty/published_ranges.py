"""The ranges that the published studies give, for parameters that the user gives none."""

from dataclasses import replace
from typing import NamedTuple

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.assets import coefficient_table
from engine.core.i18n import listed, tr
from engine.decisions.uncertainty.scopes import Scope, scope_of
from engine.erosion.landuse_table import STUDIES_WITH_TABLE
from engine.project.decision_schema import Range
from engine.study.maps.class_values import published, published_entry


class PublishedRange(NamedTuple):
    """A range with where it comes from."""

    scope: Scope
    source: str


def export_ranges(models: Models) -> list[PublishedRange]:
    """Each study's range for each source. A source's own come before those of a like class."""
    if models.export is None:
        return []
    tables = [coefficient_table(name, "export_ranges") for name in ("hanjiang", "hetao")]
    ranges = []
    for source in models.export.sources.info:
        entries = [(entry, table) for table in tables if (entry := published_entry(table, source))]
        for entry, table in sorted(entries, key=lambda pair: bool(pair[0].borrowed_from)):
            by_pollutant = table.values[entry.key]
            for pollutant in models.export.sources.pollutants:
                if pollutant in by_pollutant:
                    low, high = by_pollutant[pollutant]
                    stated = Range(
                        of="export", source=source, pollutant=pollutant, low=low, high=high
                    )
                    ranges.append(PublishedRange(scope_of(stated, models), tr(table.source)))
    return ranges


def factor_ranges(models: Models, ledger: Ledger) -> list[PublishedRange]:
    """For a class with a single C or P: the span of that value and the studies' values."""
    landuse, loss = models.study.landuse, models.soil_loss
    if not (loss and loss.tolerance_t_km2 and landuse.is_given):
        return []
    eroding = ledger.patches[ledger.patches[columns.SOIL_LOSS] > 0]
    ranges = []
    for number, land in enumerate(landuse.map().classes, 1):
        patches = eroding[eroding[columns.LANDUSE] == number]
        if patches.empty:
            continue
        for factor, studies in STUDIES_WITH_TABLE.items():
            own = patches[columns.least(factor)].min()
            tables = [coefficient_table(name, factor) for name in studies]
            others = [found for table in tables if (found := published(table, land.land_class))]
            values = [own, *(each.value for each in others)]
            is_single_value = own == patches[columns.greatest(factor)].max()
            if is_single_value and max(values) > 1.001 * min(values):
                stated = Range(of=factor, source=land.code, low=min(values), high=max(values))
                scope = replace(scope_of(stated, models), members=frozenset([number]))
                ranges.append(PublishedRange(scope, listed(each.source for each in others)))
    return ranges
