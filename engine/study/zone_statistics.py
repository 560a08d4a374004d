"""The statistics table's columns, as values by zone."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.inputs.tables.statistics.statistics_reader import Statistics
from engine.study.area.study_area import StudyArea
from engine.study.common.cells import Field, quantity_by_number
from engine.study.common.files import Lazy


@dataclass(frozen=True)
class ZoneStatistics:
    """The statistics table joined to its zones. Columns go by their ids, such as `pig`."""

    is_given: bool
    table: Lazy[Statistics]
    area: StudyArea
    problems: Problems
    columns_with_stated_unit: Collection[str] = ()

    def has_column(self, column_id: str) -> bool:
        """False also in a project without a table."""
        return self.is_given and column_id in self.table().values

    def by_zone(self, column_id: str) -> list[float]:
        """A column in the order of its zone layer, with NaN for a zone that has no value."""
        table = self.table()
        values = dict(zip(table.names, table.column(column_id).tolist(), strict=True))
        zones = self.area.zones(self.area.statistics_layer)
        return [values.get(name, np.nan) for name in zones.names]

    def field(self, column_id: str) -> Field:
        """A column as a field. Warns of zones with a blank, which are then not assessed."""
        self.warn_of_blanks(column_id)
        zones = self.area.zones(self.area.statistics_layer)
        return quantity_by_number(zones.index, self.by_zone(column_id))

    def warn_of_blanks(self, column_id: str) -> None:
        table = self.table()
        if blank := table.blank_in(column_id):
            message = tr(
                "{file} has no value in the column {column} for {names}, which are not assessed.",
                file=table.file,
                column=table.headers[column_id],
                names=listed(blank),
            )
            self.problems.warn("missing_value", message, tr("Fill it in."))
