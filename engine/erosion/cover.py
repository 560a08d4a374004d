"""The cover factor C."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, msg, tr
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

_PAVED = ("built", "transport")
_MOST_PAVED_C = 0.2  # the greatest that any of the studies gives it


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

        self._review(study, field)
        return field

    def _review(self, study: Study, cover: Field) -> None:
        """NDVI misleads on cropland in summer, and on paved land."""
        site, mapped = study.grid_site, study.settings.inputs.landuse is not None
        present = (
            {each.land_class for each in study.landuse.classes if each.area_km2}
            if mapped
            else set()
        )
        crops, paved = (
            [c for c in kinds if c in present and c not in self.keep]
            for kinds in (CROPLAND, _PAVED)
        )
        is_crop = study.landuse.is_among(crops) if mapped else constant(True)
        is_paved = study.landuse.is_among(paved) if mapped else constant(False)

        def count(cells: Cells) -> tuple[float, ...]:
            values, inside = cells.full(cover), cells.full(site.inside)
            on_crops, on_paving = values[inside & cells[is_crop]], values[inside & cells[is_paved]]
            on_paving = on_paving[~np.isnan(on_paving)]
            return (
                on_crops.size,
                np.count_nonzero(on_crops == 0),
                on_paving.size,
                on_paving.sum(dtype=float),
            )

        crop_cells, erased, paved_cells, paved_sum = np.sum(site.each_block(count), axis=0).tolist()
        if erased > 0.005 * crop_cells:
            self._warn_of_erased_cropland(study, erased / crop_cells, mapped)
        if paved_sum > _MOST_PAVED_C * paved_cells:
            self._warn_of_bare_towns(study, paved, paved_sum / paved_cells)

    def _warn_of_erased_cropland(self, study: Study, share: float, mapped: bool) -> None:
        message = tr(
            "C is zero from 78.3% cover, so {share:.0%} of {land} gets no soil loss at all. "
            "A summer image erases the erosion of cropland.",
            share=share,
            land=tr("the cropland") if mapped else tr("the study area"),
        )
        fix = Fix(
            tr("Cropland keeps its table value"),
            {("erosion", "c", "keep"): [*self.keep, *CROPLAND]},
        )
        report = study.problems.warn if share > 0.01 else study.problems.info
        mend = tr("Use images of several seasons, or table values for cropland.")
        report("cover_erases", message, mend, *[fix] * mapped)

    def _warn_of_bare_towns(self, study: Study, paved: list[str], mean: float) -> None:
        message = tr(
            "NDVI takes roofs and paving for bare soil: {land} gets a mean C of {value:.2f}, and "
            "so too much soil loss.",
            land=listed(tr(LAND_CLASSES[each]) for each in paved),
            value=mean,
        )
        fix = Fix(tr("Keep its table value"), {("erosion", "c", "keep"): [*self.keep, *paved]})
        mend = tr("Add it to the land that keeps its table value.")
        study.problems.warn("cover_of_towns", message, mend, fix)


C = factor_slot("c", CoverByLandUse, Cai, CsleVegetation)
