"""Soil erodibility K, in t·hm²·h/(hm²·MJ·mm)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.assets import coefficient_table
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import CARBON_PER_ORGANIC_MATTER, FACTOR_UNITS, US_TO_SI
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod, factor_slot
from engine.erosion.landuse_table import study_options
from engine.inputs.tables.lookups.lookup_rows import Row, number_in
from engine.study.common.cells import Cells, Field
from engine.study.maps.class_values import Coefficient, class_values, missing_coefficient_error

if TYPE_CHECKING:
    from engine.study.common.notes import Notes
    from engine.study.maps.class_map import ClassMap, MapClass
    from engine.study.soil import Soil

_PEAT_CARBON_PERCENT = 6
_TEXTURE = ("sand", "silt", "clay")
_EPIC_FORMULA = (
    "K = 0.1317 [0.2 + 0.3 exp(−0.0256 a (1 − i/100))] [i/(i + c)]^0.3 "
    "[1 − 0.25 o/(o + exp(3.72 − 2.95 o))] [1 − 0.7 n/(n + exp(22.9 n − 5.51))]"
)
_EPIC_SYMBOLS = msg(
    "a, i and c are sand, silt and clay in percent, scaled to 100; o is organic carbon in percent; "
    "n = 1 − a/100. Zhang's correction replaces the product k of the brackets by 0.51575 k − "
    "0.01383."
)


def epic(
    sand: Array | float,
    silt: Array | float,
    clay: Array | float,
    carbon_percent: Array | float,
    zhang_correction: bool = False,
) -> Array:
    """K by the EPIC formula. Sand, silt and clay are first scaled to add up to 100%."""
    whole = (sand + silt + clay) / 100
    sand, silt, clay = sand / whole, silt / whole, clay / whole
    not_sand = 1 - sand / 100
    k = (
        (0.2 + 0.3 * np.exp(-0.0256 * sand * (1 - silt / 100)))
        * (silt / np.maximum(silt + clay, 1e-9)) ** 0.3
        * (1 - 0.25 * carbon_percent / (carbon_percent + np.exp(3.72 - 2.95 * carbon_percent)))
        * (1 - 0.7 * not_sand / (not_sand + np.exp(22.9 * not_sand - 5.51)))
    )
    return US_TO_SI["k"] * (np.maximum(0.51575 * k - 0.01383, 0) if zhang_correction else k)


def _carbon_percent(row: Row) -> float | None:
    """A soil's organic carbon, as the table gives it or from its organic matter."""
    if "carbon" in row:
        return number_in(row, "carbon")
    matter = number_in(row, "organic_matter")
    return None if matter is None else matter * CARBON_PER_ORGANIC_MATTER


def _texture_percent(row: Row) -> list[float]:
    """Those of sand, silt and clay that the row gives."""
    return [value for name in _TEXTURE if (value := number_in(row, name)) is not None]


class _Epic(FactorMethod):
    zhang_correction: bool = setting(False, "Zhang's correction for Chinese soils")


class Epic(_Epic):
    """K for each soil type, from its texture and carbon in the soil table."""

    about = About(
        "epic",
        msg("EPIC, from the soil table"),
        _EPIC_FORMULA,
        msg("Williams et al.; Hu et al. 2023"),
        ("soil",),
        symbols=_EPIC_SYMBOLS,
    )

    def field(self, soil: Soil, notes: Notes) -> Field:
        soil_map = soil.map()
        _check_soil_table(soil_map, notes.problems)
        k_by_code = {each.code: each.mean(self._k_of_row) for each in soil_map.classes}
        for each in soil_map.present:
            notes.used("K", each.label, k_by_code[each.code] or 0.0, FACTOR_UNITS["k"], "EPIC")
        return soil_map.field(k_by_code.values())

    def _k_of_row(self, row: Row) -> float | None:
        texture, carbon = _texture_percent(row), _carbon_percent(row)
        if len(texture) < 3 or carbon is None or not sum(texture):
            return None
        sand, silt, clay = texture
        return float(epic(sand, silt, clay, carbon, self.zhang_correction))


def _check_soil_table(soil_map: ClassMap, problems: Problems) -> None:
    """Every soil in the study area needs texture and carbon, in plausible amounts."""
    file, present = soil_map.table_file, soil_map.present
    rows = [(each.label, row) for each in present for row in each.rows if _texture_percent(row)]
    without_texture = {each.label for each in present} - {label for label, _ in rows}
    incomplete = {
        label
        for label, row in rows
        if _carbon_percent(row) is None or len(_texture_percent(row)) < 3
    }
    if lacking := sorted(without_texture | incomplete):
        raise missing_coefficient_error(file, tr("sand, silt, clay and organic matter"), lacking)

    sums = [(label, sum(_texture_percent(row))) for label, row in rows]
    if far_off := sorted({label for label, total in sums if not 20 <= total <= 110}):
        raise _texture_sum_error(file, listed(far_off))
    if short := sorted({label for label, total in sums if total < 90}):
        message = tr(
            "{file}: sand, silt and clay add up to under 90% for {classes}, and are scaled to 100%.",
            file=file,
            classes=listed(short),
        )
        mend = tr(
            "That is right if the rest is gravel. If it is coarse sand or coarse silt, add it to "
            "its kind."
        )
        problems.warn("texture_short", message, mend)
    if np.median([_carbon_percent(row) or 0.0 for _, row in rows]) > _PEAT_CARBON_PERCENT:
        message = tr(
            "{file}: most soils have over 10% organic matter, as only peat does.", file=file
        )
        problems.warn("implausible", message, tr("It may be in g/kg: check the unit."))


def _texture_sum_error(file: str, where: str) -> InputError:
    message = tr(
        "{file}: sand, silt and clay add up to far from 100% for {classes}.",
        file=file,
        classes=where,
    )
    return InputError("out_of_range", message, tr("Check the values and their unit."))


class EpicRasters(_Epic):
    """K for each cell, from rasters of texture and carbon."""

    about = About(
        "epic_rasters",
        msg("EPIC, from texture rasters"),
        _EPIC_FORMULA,
        msg("Williams et al.; Hu et al. 2023"),
        (*_TEXTURE, "carbon"),
        symbols=_EPIC_SYMBOLS,
    )

    def field(self, soil: Soil, notes: Notes) -> Field:
        sand, silt, clay, carbon = (soil.raster(name) for name in self.about.needs)
        whole = sand.mean + silt.mean + clay.mean
        if not 50 <= whole <= 110:
            raise _texture_sum_error(sand.file, tr("the study area"))
        if whole < 90:
            message = tr("Sand, silt and clay add up to only {whole:.0f}%.", whole=whole)
            notes.problems.warn(
                "implausible", message, tr("Check the unit, and the value that means no data.")
            )

        def field(cells: Cells) -> Array:
            return epic(cells[sand], cells[silt], cells[clay], cells[carbon], self.zhang_correction)

        return field


class BySoilType(FactorMethod):
    """K as one given value for each soil type."""

    about = About(
        "soil",
        msg("A value per soil type"),
        needs=("soil",),
        symbols=msg("From the soil table's column K, or from a study by the soil's name."),
    )
    defaults: str = setting(
        "none", "Where my table has no such column", options=study_options("poyang")
    )

    def field(self, soil: Soil, notes: Notes) -> Field:
        soil_map = soil.map()
        return soil_map.field(class_values(soil_map, "k", notes, self._published_k))

    def _published_k(self, soil_type: MapClass) -> Coefficient | None:
        table = coefficient_table("poyang", "k")
        if self.defaults == "poyang" and soil_type.name in table.values:
            return Coefficient(table.values[soil_type.name], tr(table.source))
        return None


K = factor_slot("k", Epic, EpicRasters, BySoilType)
