"""The cover factor C."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About
from engine.core.settings import setting
from engine.core.vocabulary import LAND_CLASSES
from engine.erosion.csle import CsleVegetation
from engine.erosion.factor import factor_slot
from engine.erosion.landuse_table import FromLandUseTable, study_options
from engine.erosion.ndvi_warnings import warn_where_ndvi_misleads
from engine.erosion.vegetation import ErosivityShares, UsesNdvi
from engine.study.common.cells import Cells, Field, constant
from engine.study.maps.class_values import Coefficient, class_values

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.common.notes import Notes
    from engine.study.land.land_use import LandUse
    from engine.study.maps.class_map import MapClass
    from engine.study.ndvi import Ndvi


def cover_factor_cai(cover_percent: Array) -> Array:
    """C from vegetation cover (Cai et al. 2000). It is zero from 78.3%."""
    return np.clip(0.6508 - 0.3436 * np.log10(np.maximum(cover_percent, 0.01)), 0.0, 1.0)


class _CoverTable(FromLandUseTable):
    factor = "c"
    defaults: str = setting(
        "none", "Where my table has no such column", options=study_options("heihe", "poyang")
    )


class CoverByLandUse(_CoverTable):
    """C as one value for each land-use class."""

    about = About(
        "landuse",
        msg("A value per land use"),
        needs=("landuse",),
        symbols=msg("From the land-use table's column C, or from a study by land class."),
    )

    def field(self, landuse: LandUse, notes: Notes) -> Field:
        landuse_map = landuse.map()
        return landuse_map.field(self.table_values(landuse_map, notes))


class Cai(_CoverTable, UsesNdvi):
    """C from NDVI, except on the land classes that keep their table value."""

    about = About(
        "cai",
        msg("Cai Chongfa, from NDVI"),
        "C = 0.6508 − 0.3436 lg f, 0 ≤ C ≤ 1; f = 100 (NDVI − NDVI₀)/(NDVI₁ − NDVI₀)",
        msg("Cai Chongfa et al. 2000; Hu et al. 2023"),
        ("ndvi",),
        symbols=msg(
            "f is vegetation cover in percent; NDVI₀ and NDVI₁ are those of bare and of full cover."
        ),
    )
    keep: list[str] = setting(["water"], "Land that keeps its table value", options=LAND_CLASSES)

    def published_value(self, land: MapClass) -> Coefficient | None:
        value = super().published_value(land)
        if value is None and land.land_class == "water":
            return Coefficient(0.0, tr("Water"))
        return value

    def field(
        self,
        ndvi: Ndvi,
        landuse: LandUse,
        area: StudyArea,
        notes: Notes,
        erosivity_shares: ErosivityShares,
    ) -> Field:
        vegetation = self.vegetation(ndvi, landuse, area, notes, erosivity_shares)
        landuse_map = landuse.map() if landuse.is_given else None
        table_c, keeps_table_c = constant(np.nan), constant(False)
        if landuse_map:
            values = class_values(
                landuse_map,
                "c",
                notes,
                self.published_value,
                is_needed=lambda land: land.land_class in self.keep,
                use_table=self.own_table,
                fixes=self.other_study_fixes(),
            )
            table_c, keeps_table_c = landuse_map.field(values), landuse_map.is_among(self.keep)

        def c_factor(cells: Cells) -> Array:
            ndvi_c = vegetation.mean_over_dates(cells, lambda cover: cover_factor_cai(100 * cover))
            c = np.where(cells[keeps_table_c], cells[table_c], ndvi_c)
            return c.astype(np.float32, copy=False)

        warn_where_ndvi_misleads(
            c_factor, self.keep, landuse_map, area.grid_domain(), notes.problems
        )
        return c_factor


C = factor_slot("c", CoverByLandUse, Cai, CsleVegetation)
