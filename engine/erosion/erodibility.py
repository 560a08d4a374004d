"""Soil erodibility K, in t·hm²·h/(hm²·MJ·mm)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.assets import coefficient_table
from engine.core.i18n import listed, msg, tr
from engine.core.methods import About
from engine.core.problems import InputError
from engine.core.quantity_keys import FACTOR_UNITS, US_TO_SI
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod, factor_slot, study_options
from engine.study.cells import Cells, Field
from engine.study.coefficients import Found, UsedValue, class_values

if TYPE_CHECKING:
    from engine.study.classes import ClassMap, MapClass
    from engine.study.study import Study

CARBON_PER_ORGANIC_MATTER = 1 / 1.724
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
    sand: Any, silt: Any, clay: Any, carbon_percent: Any, zhang_correction: bool = False
) -> Array:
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


def _carbon(row: dict[str, Any]) -> float | None:
    matter = row.get("organic_matter")
    return row.get("carbon", None if matter is None else matter * CARBON_PER_ORGANIC_MATTER)


class _Epic(FactorMethod):
    zhang_correction: bool = setting(False, "Zhang's correction for Chinese soils")


class Epic(_Epic):
    about = About(
        "epic",
        msg("EPIC, from the soil table"),
        _EPIC_FORMULA,
        msg("Williams et al.; Hu et al. 2023"),
        ("soil",),
        symbols=_EPIC_SYMBOLS,
    )

    def field(self, study: Study) -> Field:
        soil = study.soil
        present = [each for each in soil.classes if each.area_km2]
        _check_rows(study, soil, present)
        values = {each.code: each.mean(self._of_row) for each in soil.classes}
        study.used += [
            UsedValue("K", each.label, values[each.code] or 0.0, FACTOR_UNITS["k"], "EPIC")
            for each in present
        ]
        return soil.field(values.values())

    def _of_row(self, row: dict[str, Any]) -> float | None:
        sand, silt, clay = (row.get(id_) for id_ in _TEXTURE)
        if (
            sand is None
            or silt is None
            or clay is None
            or _carbon(row) is None
            or not sand + silt + clay
        ):
            return None
        return float(epic(sand, silt, clay, _carbon(row), self.zhang_correction))


def _check_rows(study: Study, soil: ClassMap, present: list[MapClass]) -> None:
    file = soil.lookup.table.file if soil.lookup.table else soil.file
    rows = [
        (each.label, row)
        for each in present
        for row in each.rows
        if any(id_ in row for id_ in _TEXTURE)
    ]
    lacking = {each.label for each in present} - {label for label, _ in rows}
    lacking |= {
        label
        for label, row in rows
        if _carbon(row) is None or not all(id_ in row for id_ in _TEXTURE)
    }
    if lacking:
        needed = tr("sand, silt, clay and organic matter")
        message = tr(
            "{file}: {quantity} is not given for {classes}.",
            file=file,
            quantity=needed,
            classes=listed(sorted(lacking), 40),
        )
        raise InputError(
            "missing_coefficient",
            message,
            tr("Enter it in the lookup table, or under the parameters."),
        )
    odd = sorted(
        {label for label, row in rows if not 20 <= sum(row[id_] for id_ in _TEXTURE) <= 110}
    )
    if odd:
        message = tr(
            "{file}: sand, silt and clay add up to far from 100% for {classes}.",
            file=file,
            classes=listed(odd),
        )
        raise InputError("out_of_range", message, tr("Check the values and their unit."))
    short = sorted({label for label, row in rows if sum(row[id_] for id_ in _TEXTURE) < 90})
    if short:
        message = tr(
            "{file}: sand, silt and clay add up to under 90% for {classes}, and are scaled to 100%.",
            file=file,
            classes=listed(short),
        )
        mend = tr(
            "That is right if the rest is gravel. If it is coarse sand or coarse silt, add it to "
            "its kind."
        )
        study.problems.warn("texture_short", message, mend)
    if np.median([_carbon(row) or 0.0 for _, row in rows]) > 6:
        message = tr(
            "{file}: most soils have over 10% organic matter, as only peat does.", file=file
        )
        study.problems.warn("implausible", message, tr("It may be in g/kg: check the unit."))


class EpicRasters(_Epic):
    about = About(
        "epic_rasters",
        msg("EPIC, from texture rasters"),
        _EPIC_FORMULA,
        msg("Williams et al.; Hu et al. 2023"),
        (*_TEXTURE, "carbon"),
        symbols=_EPIC_SYMBOLS,
    )

    def field(self, study: Study) -> Field:
        sand, silt, clay, carbon = (study.content(name) for name in self.about.needs)
        if not 50 <= sand.range.mean + silt.range.mean + clay.range.mean <= 110:
            message = tr(
                "{file}: sand, silt and clay add up to far from 100% for {classes}.",
                file=sand.file,
                classes=tr("the study area"),
            )
            raise InputError("out_of_range", message, tr("Check the values and their unit."))

        def field(cells: Cells) -> Array:
            return epic(cells[sand], cells[silt], cells[clay], cells[carbon], self.zhang_correction)

        return field


class BySoilType(FactorMethod):
    about = About(
        "soil",
        msg("A value per soil type"),
        needs=("soil",),
        symbols=msg("From the soil table's column K, or from a study by the soil's name."),
    )
    defaults: str = setting(
        "none", "Where my table has no such column", options=study_options("poyang")
    )

    def field(self, study: Study) -> Field:
        table = coefficient_table("poyang", "k")

        def by_name(each: MapClass) -> Found | None:
            known = self.defaults == "poyang" and each.name in table.values
            return Found(table.values[each.name], tr(table.source)) if known else None

        return study.soil.field(class_values(study, study.soil, "k", by_name))


K = factor_slot("k", Epic, EpicRasters, BySoilType)
