"""A project's models, set up and ready to be summed."""

from dataclasses import dataclass

import numpy as np

from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.erosion.grades import grade
from engine.erosion.soil_loss import SoilLoss
from engine.loads.adsorbed import Adsorbed
from engine.loads.delivery import Delivery
from engine.loads.export import ExportModel
from engine.loads.sources import SourceInfo
from engine.study.common.cells import Cells, Field
from engine.study.study import Study


@dataclass(frozen=True)
class Models:
    """The four models of a study. One that the project does not run is None."""

    study: Study
    soil_loss: SoilLoss | None = None
    delivery: Delivery | None = None
    adsorbed: Adsorbed | None = None
    export: ExportModel | None = None

    @property
    def load_keys(self) -> list[str]:
        """The keys of the loads that a run will give."""
        keys = []
        if self.soil_loss:
            keys.append(columns.SOIL_LOSS)
        if self.delivery:
            keys.append(columns.SEDIMENT)
        if self.adsorbed:
            keys += map(columns.adsorbed, self.adsorbed.contents)
        if self.export:
            keys += self.export.load_keys
        return keys

    @property
    def source_info(self) -> dict[str, SourceInfo]:
        """The sources of export load, by id. Empty without that model."""
        return self.export.sources.info if self.export else {}

    def erosion_grade(self) -> Field | None:
        """Each cell's grade, from 0; None where soil loss is not graded."""
        loss = self.soil_loss
        if loss is None or (tolerance_t_km2 := loss.tolerance_t_km2) is None:
            return None
        return lambda cells: grade(cells[loss.modulus], tolerance_t_km2)

    def assessed_land(self) -> Field:
        """True where every model has its data, so that all loads are of the same land."""
        inside, landuse = self.study.area.domain().inside, self.study.landuse
        delivery_ratio = self.delivery.per_cell if self.delivery else None
        soil_inputs = self.adsorbed.inputs if self.adsorbed else []
        is_water = landuse.water.field
        mapped_land = landuse.map().index if self.export and self.export.sources.of_class else None

        def is_assessed(cells: Cells) -> Array:
            known = cells.full(inside).copy()
            if self.soil_loss:
                modulus = cells[self.soil_loss.modulus]
                known &= np.isfinite(modulus)
                for field in soil_inputs:
                    known &= ~np.isnan(cells[field]) | (cells[is_water] & (modulus == 0))
            if delivery_ratio:
                known &= ~np.isnan(cells[delivery_ratio])
            if mapped_land:
                known &= cells[mapped_land] > 0
            return known

        return is_assessed
