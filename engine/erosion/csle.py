"""The Chinese Soil Loss Equation's B, which stands as C, and E times T, which stands as P."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.assets import coefficient_table
from engine.core.i18n import in_chinese, listed, msg, tr
from engine.core.methods import About
from engine.core.problems import InputError
from engine.core.settings import setting
from engine.core.vocabulary import CROPLAND
from engine.erosion.factor import FactorMethod
from engine.erosion.vegetation import UsesNdvi
from engine.study.cells import Cells, Field
from engine.study.coefficients import Found, UsedValue, class_values, published

if TYPE_CHECKING:
    from engine.study.classes import MapClass
    from engine.study.study import Study

MEASURES = {
    "earth_terrace": msg("Earth terrace"),
    "stone_terrace": msg("Stone terrace"),
    "sloping_terrace": msg("Sloping terrace"),
    "bund": msg("Bund"),
    "none": msg("No measure"),
}
_WOODED = ("forest", "orchard")
_VILLAGE = re.compile(r"村|宅基地|village|rural", re.IGNORECASE)


def grass_b(cover: Any) -> Array:
    return 1 / (1.25 + 0.78845 * 1.05968 ** (100 * cover))


def shrub_b(cover: Any) -> Array:
    return 1 / (1.17647 + 0.86242 * 1.05905 ** (100 * cover))


def forest_b(cover: Any, ground_cover: Any) -> Array:
    """The fit dips below zero under dense cover, where it is held at zero."""
    b = (
        0.44468 * np.exp(-3.20096 * ground_cover)
        - 0.04099 * np.exp(cover - cover * ground_cover)
        + 0.025
    )
    return np.maximum(b, 0.0)


def has_engineering(each: MapClass) -> bool:
    """Whether the map or the land-use table marks the class as terraced, or the like."""
    none = (None, "none", MEASURES["none"], in_chinese(MEASURES["none"]))
    return each.is_terraced or each.value("measure") not in none or each.value("e") not in (None, 1)


def _by_cover(land_class: str | None, cover: Any, ground_cover: Any) -> Array:
    if land_class in _WOODED:
        return forest_b(cover, ground_cover)
    return grass_b(cover) if land_class == "grass" else shrub_b(cover)


class CsleVegetation(UsesNdvi):
    about = About(
        "csle",
        msg("CSLE vegetation factor B"),
        "B₁ = 1/(1.25 + 0.78845 · 1.05968^(100v)); B₂ = 1/(1.17647 + 0.86242 · 1.05905^(100v)); "
        "B₃ = 0.44468 exp(−3.20096 g) − 0.04099 exp(v − v g) + 0.025",
        msg("Chinese Soil Loss Equation"),
        ("landuse", "ndvi"),
        unchecked=msg("B of forest, orchards, settlements and bare land"),
        symbols=msg(
            "B₁ is for grass, B₂ for shrub, B₃ for forest and orchards; v is vegetation cover "
            "and g ground "
            "cover, from 0 to 1. Cropland has B = 1. The land-use table's columns B and cover "
            "come first."
        ),
    )
    ground_cover_percent: float = setting(
        60.0, "Ground cover under trees", unit="%", ge=0, le=100, unchecked=True
    )

    def _ground_cover(self, each: MapClass) -> float:
        own = each.value("ground_cover")
        return float(self.ground_cover_percent if own is None else own) / 100

    def _fixed(self, each: MapClass) -> Found | None:
        if each.value("b") is not None:
            return Found(each.value("b"), tr("This project"))
        if each.land_class in (*_WOODED, "grass", "shrub"):
            cover = each.value("cover")
            return (
                None
                if cover is None
                else Found(
                    float(_by_cover(each.land_class, cover / 100, self._ground_cover(each))),
                    tr("This project"),
                )
            )
        is_village = each.land_class == "built" and _VILLAGE.search(each.name)
        return published(
            coefficient_table("csle", "b"), "village" if is_village else each.land_class
        )

    def field(self, study: Study) -> Field:
        landuse = study.classed_landuse
        fixed = landuse.field(
            class_values(
                study,
                landuse,
                "b",
                self._fixed,
                needed=lambda each: bool(self._fixed(each)),
                own_first=False,
            )
        )
        varying = [each for each in landuse.classes if each.land_class and not self._fixed(each)]
        if not any(each.area_km2 for each in varying):
            return fixed
        vegetation, ground = (
            self.vegetation(study),
            landuse.field(map(self._ground_cover, landuse.classes)),
        )
        kinds = {
            kind: landuse.is_among(_WOODED if kind == "forest" else [kind])
            for kind in ("forest", "grass", "shrub")
        }

        def field(cells: Cells) -> Array:
            def of_cover(cover: Array) -> Array:
                choices = [_by_cover(kind, cover, cells[ground]) for kind in kinds]
                return np.select([cells[is_kind] for is_kind in kinds.values()], choices, np.nan)

            return np.where(
                np.isnan(cells[fixed]), vegetation.weighted(cells, of_cover), cells[fixed]
            )

        return field


class CslePractice(FactorMethod):
    about = About(
        "csle",
        msg("CSLE engineering and tillage factors, E × T"),
        "P = E T",
        msg("Chinese Soil Loss Equation"),
        ("landuse",),
        unchecked=msg("E of each measure"),
        symbols=msg(
            "E is from the land-use table's column E or its measure, and 1 with none. T is 1 "
            "except on "
            "cropland, where it is the table's column T or the value here."
        ),
    )
    tillage: float | None = setting(None, "Tillage factor T of cropland", ge=0, le=1)
    terraces: str = setting("earth_terrace", "Land marked as terraced is", options=MEASURES)

    def field(self, study: Study) -> Field:
        landuse = study.classed_landuse
        present = [each for each in landuse.classes if each.area_km2]
        lacking = [each.label for each in present if self._tillage(each) is None]
        if lacking:
            message = tr(
                "The tillage factor T is not given for {classes}.", classes=listed(lacking)
            )
            raise InputError(
                "missing_coefficient",
                message,
                tr("Enter it in the lookup table, or under the parameters."),
            )
        for each in present:
            study.used += [
                UsedValue(name, each.label, value or 0.0, "", tr(self.about.source))
                for name, value in (("E", self._engineering(each)), ("T", self._tillage(each)))
                if value != 1
            ]
        return landuse.field(
            None if (t := self._tillage(each)) is None else t * self._engineering(each)
            for each in landuse.classes
        )

    def _tillage(self, each: MapClass) -> float | None:
        own: float | None = each.value("t")
        return own if own is not None else self.tillage if each.land_class in CROPLAND else 1.0

    def _engineering(self, each: MapClass) -> float:
        if each.value("e") is not None:
            return float(each.value("e"))
        named = each.value("measure") or (self.terraces if each.is_terraced else "none")
        measure = next(
            (id_ for id_, title in MEASURES.items() if named in (id_, title, in_chinese(title))),
            None,
        )
        if measure is None:
            message = tr(
                "Land-use code {code}: {name} is no known measure.", code=each.code, name=named
            )
            raise InputError(
                "unknown_measure",
                message,
                tr("Choose from: {options}.", options=listed(map(tr, MEASURES.values()))),
            )
        return float(coefficient_table("csle", "e").values[measure])
