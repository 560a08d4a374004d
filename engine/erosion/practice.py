"""The practice factor P."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import numpy as np
import pydantic

from engine.core.arrays import Array, stepped
from engine.core.assets import coefficient_table
from engine.core.i18n import msg, tr
from engine.core.methods import About
from engine.core.problems import InputError
from engine.core.settings import setting
from engine.core.vocabulary import FARMLAND
from engine.erosion.csle import CslePractice
from engine.erosion.factor import FactorMethod, factor_slot
from engine.erosion.landuse_table import FromLandUseTable, study_options
from engine.study.common.cells import Cells, Field

if TYPE_CHECKING:
    from engine.study.common.notes import Notes
    from engine.study.land.land_use import LandUse
    from engine.study.terrain import Dem

_BY_SLOPE = coefficient_table("poyang", "p_by_slope").values
_OTHER_LAND = coefficient_table("poyang", "p_other_land").values


class PracticeByLandUse(FromLandUseTable):
    """P as one value for each land-use class."""

    about = About(
        "landuse",
        msg("A value per land use"),
        needs=("landuse",),
        symbols=msg("From the land-use table's column P, or from a study by land class."),
    )
    factor = "p"
    defaults: str = setting(
        "none", "Where my table has no such column", options=study_options("datong", "heihe")
    )
    terraces: float | None = setting(
        None, "P of land marked as terraced (blank: as other land)", ge=0, le=1
    )

    def field(self, landuse: LandUse, notes: Notes) -> Field:
        landuse_map = landuse.map()
        values = self.table_values(landuse_map, notes)
        if self.terraces is not None:
            values = [
                self.terraces if each.is_terraced else value
                for each, value in zip(landuse_map.classes, values, strict=True)
            ]
        return landuse_map.field(values)


class PracticeBySlope(FactorMethod):
    """P of farmland by its slope class; one value for forest, and one for other land."""

    about = About(
        "landuse_slope",
        msg("By land use and slope"),
        source=msg("Yu et al. 2011, table 4"),
        needs=("landuse", "dem"),
        symbols=msg(
            "Farmland takes a value by its slope in percent; forest and other land take one each."
        ),
    )
    slopes_percent: list[float] = setting(
        [float(slope) for slope in list(_BY_SLOPE)[1:]],
        "Slopes where P of farmland steps",
        unit="%",
    )
    farmland: list[Annotated[float, pydantic.Field(ge=0, le=1)]] = setting(
        list(_BY_SLOPE.values()), "P of farmland, from the gentlest class"
    )
    forest: float = setting(_OTHER_LAND["forest"], "P of forest", ge=0, le=1)
    other: float = setting(_OTHER_LAND["other"], "P of other land", ge=0, le=1)

    def field(self, landuse: LandUse, dem: Dem, notes: Notes) -> Field:
        if (
            len(self.farmland) != len(self.slopes_percent) + 1
            or sorted(self.slopes_percent) != self.slopes_percent
        ):
            raise InputError(
                "bad_value",
                tr(
                    "The slopes must rise, and P of farmland needs one value more than there are "
                    "slopes."
                ),
            )
        landuse_map = landuse.classified_map()
        slope = dem.relief().slope
        if any(each.is_terraced for each in landuse_map.present):
            message = tr(
                "P by slope gives land marked as terraced the same value as other farmland."
            )
            notes.problems.warn(
                "terraces_ignored", message, tr("P by land use can give it its own.")
            )
        is_farmland = landuse_map.is_among(FARMLAND)
        elsewhere = landuse_map.field(
            self.forest if each.land_class == "forest" else self.other
            for each in landuse_map.classes
        )

        def field(cells: Cells) -> Array:
            by_slope = stepped(100 * cells[slope], tuple(self.slopes_percent), tuple(self.farmland))
            return np.where(cells[is_farmland], by_slope, cells[elsewhere])

        return field


P = factor_slot("p", PracticeByLandUse, PracticeBySlope, CslePractice)
