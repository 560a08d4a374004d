"""What measures do to the export model's rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.vocabulary import pollutant_name
from engine.decisions.measures import Reduce
from engine.decisions.scenarios.siting import SitedMeasure, TreatedLand
from engine.loads.export import ExportModel
from engine.loads.export_coefficients import Coefficients
from engine.loads.sources import land_source_info, source_info
from engine.study.common.cells import Cells
from engine.study.land.land_use import LandUse


@dataclass(frozen=True)
class ExportEffects:
    """A scenario's measures, as they act on the baseline's export model."""

    export: ExportModel
    method: Coefficients
    treated: Sequence[TreatedLand]

    def model_with_new_sources(self, landuse: LandUse) -> ExportModel:
        """The export model, also with the sources that land is converted to."""
        export, info = self.export, dict(self.export.sources.info)
        for sited, _ in self.treated:
            source = sited.new_source
            if not source:
                continue
            if sited.new_class:
                new_class = landuse.map().classes[sited.new_class - 1]
                info.setdefault(source, land_source_info(new_class, export.settings))
            else:
                info.setdefault(source, source_info(source, export.settings.sources.get(source)))
            self._warn_if_not_counted(sited, info[source].name)
        changed = replace(export, sources=replace(export.sources, info=info))
        changed.check_pollutants()
        return changed

    def _warn_if_not_counted(self, sited: SitedMeasure, name: str) -> None:
        pollutants = self.export.sources.pollutants
        if lacking := [each for each in pollutants if np.isnan(self._new_coefficient(sited, each))]:
            message = tr(
                "{name} has no {pollutant} coefficient, so land converted to it is not "
                "counted, and the reduction comes out too large.",
                name=name,
                pollutant=listed(map(pollutant_name, lacking)),
            )
            mend = tr("Enter coefficients for them if they should count.")
            self.export.problems.warn("source_not_counted", message, mend)

    def _new_coefficient(self, sited: SitedMeasure, pollutant: str) -> float:
        """The export coefficient of converted land; NaN if it has none."""
        if self.export.sources.of_class:
            return self.export.sources.class_coefficients[pollutant][sited.new_class - 1]
        found = self.method.coefficient(self.export.settings, sited.new_source, pollutant)
        return found.value if found else np.nan

    def apply(self, patch_cells: Cells, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows under the measures, with a column for each that holds the quantity treated.

        Conversions are made first, so that the other measures see the converted land.
        """
        rows = rows.assign(
            **{columns.CONVERTED: False}, **dict.fromkeys(self._treated_columns, 0.0)
        )
        numbered = list(enumerate(self.treated))
        conversions_first = sorted(numbered, key=lambda each: not each[1].sited.new_source)
        for number, (sited, land) in conversions_first:
            on_its_land = patch_cells.full(land)[rows[columns.PATCH]]
            chosen = rows[columns.ON_MAP].to_numpy() & on_its_land
            chosen |= sited.statistics_rows(patch_cells, rows)
            if sited.new_source:
                rows = self._converted(rows, chosen, sited, number)
            else:
                self._reduce(rows, chosen, sited, number)
        return rows.drop(columns=columns.CONVERTED)

    @property
    def _treated_columns(self) -> list[str]:
        return [columns.treated_quantity(number) for number in range(len(self.treated))]

    @property
    def _load_columns(self) -> dict[str, str]:
        """The column of each pollutant's load."""
        pollutants = self.export.sources.pollutants
        return {each: columns.uncorrected(columns.export(each)) for each in pollutants}

    def _converted(
        self, rows: pd.DataFrame, chosen: Array, sited: SitedMeasure, number: int
    ) -> pd.DataFrame:
        """Moves the measure's share of the chosen rows into new rows, of the new source."""
        share = sited.measure.share
        chosen = chosen & ~rows[columns.CONVERTED].to_numpy()  # land is converted only once
        moved = rows[chosen].copy()
        moved[columns.SOURCE], moved[columns.CONVERTED] = sited.new_source, True
        moved[self._treated_columns] = 0.0
        area_hm2 = moved[columns.QUANTITY] * share
        moved[columns.QUANTITY] = moved[columns.treated_quantity(number)] = area_hm2
        for pollutant, column in self._load_columns.items():
            moved[column] = area_hm2 * self._new_coefficient(sited, pollutant) / 1000
        rows.loc[chosen, [columns.QUANTITY, *self._load_columns.values()]] *= 1 - share
        remaining = rows[~chosen] if share == 1 else rows
        return pd.concat([remaining, moved], ignore_index=True)

    def _reduce(self, rows: pd.DataFrame, chosen: Array, sited: SitedMeasure, number: int) -> None:
        """Lowers the chosen rows' loads in place, and for fewer livestock their number too."""
        measure = sited.measure
        treated_share = measure.share
        if isinstance(measure, Reduce):
            treated_share *= measure.percent / 100
        rows[columns.treated_quantity(number)] = rows[columns.QUANTITY] * chosen * treated_share
        if isinstance(measure, Reduce):
            rows.loc[chosen & ~rows[columns.ON_MAP], columns.QUANTITY] *= 1 - treated_share
        for pollutant, column in self._load_columns.items():
            rows.loc[chosen, column] *= 1 - measure.share * measure.effect.of(pollutant)
