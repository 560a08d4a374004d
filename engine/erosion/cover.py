"""The cover factor C."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About
from engine.core.problems import Fix
from engine.core.settings import setting
from engine.core.vocabulary import CROPLAND, LAND_CLASSES
from engine.erosion.csle import CsleVegetation
from engine.erosion.factor import FromLandUse, factor_slot, study_options
from engine.erosion.vegetation import UsesNdvi
from engine.study.cells import Cells, Field, constant
from engine.study.coefficients import Found, class_values

if TYPE_CHECKING:
    from engine.study.classes import MapClass
    from engine.study.study import Study


def cover_factor_cai(cover_percent: Array) -> Array:
    """Zero from 78.3%."""
    return np.clip(0.6508 - 0.3436 * np.log10(np.maximum(cover_percent, 0.01)), 0.0, 1.0)


class _CoverTable(FromLandUse):
    factor = "c"
    defaults: str = setting(
        "none", "Where my table has no such column", options=study_options("heihe", "poyang")
    )


class CoverByLandUse(_CoverTable):
    about = About(
        "landuse",
        msg("A value per land use"),
        needs=("landuse",),
        symbols=msg("From the land-use table's column C, or from a study by land class."),
    )

    def field(self, study: Study) -> Field:
        return study.landuse.field(self.table_values(study))


class Cai(_CoverTable, UsesNdvi):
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

    def study_value(self, each: MapClass) -> Found | None:
        return super().study_value(each) or (
            Found(0.0, tr("Water")) if each.land_class == "water" else None
        )

    def field(self, study: Study) -> Field:
        vegetation, kept = self.vegetation(study), constant(np.nan)
        is_kept = constant(False)
        if study.settings.inputs.landuse:
            values = class_values(
                study,
                study.landuse,
                "c",
                self.study_value,
                needed=lambda each: each.land_class in self.keep,
                own_first=self.own_table,
                fixes=self.study_fixes(),
            )
            kept, is_kept = study.landuse.field(values), study.landuse.is_among(self.keep)

        def field(cells: Cells) -> Array:
            from_ndvi = vegetation.weighted(cells, lambda cover: cover_factor_cai(100 * cover))
            return np.where(cells[is_kept], cells[kept], from_ndvi).astype(np.float32, copy=False)

        self._warn_of_erased_cropland(study, field)
        return field

    def _warn_of_erased_cropland(self, study: Study, cover: Field) -> None:
        site, mapped = study.grid_site, study.settings.inputs.landuse is not None
        cropland = (
            study.landuse.is_among([c for c in CROPLAND if c not in self.keep])
            if mapped
            else constant(True)
        )

        def count(cells: Cells) -> tuple[int, int]:
            counted = cells[site.inside] & cells[cropland]
            return np.count_nonzero(counted), np.count_nonzero(counted & (cells[cover] == 0))

        cells, erased = np.sum(site.each_block(count), axis=0).tolist()
        if erased:
            message = tr(
                "C is zero from 78.3% cover, so {share:.0%} of {land} gets no soil loss at all. "
                "A summer image erases the erosion of cropland.",
                share=erased / cells,
                land=tr("the cropland") if mapped else tr("the study area"),
            )
            fix = Fix(
                tr("Cropland keeps its table value"),
                {("erosion", "c", "keep"): [*self.keep, *CROPLAND]},
            )
            report = study.problems.warn if erased > 0.01 * cells else study.problems.info
            report(
                "cover_erases",
                message,
                tr("Use images of several seasons, or table values for cropland."),
                *[fix] * mapped,
            )


C = factor_slot("c", CoverByLandUse, Cai, CsleVegetation)
