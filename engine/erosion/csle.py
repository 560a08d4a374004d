"""The Chinese Soil Loss Equation's B, which stands as C, and E times T, which stands as P."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.assets import coefficient_table
from engine.core.i18n import in_chinese, listed, msg, tr
from engine.core.methods import About
from engine.core.problems import InputError
from engine.core.settings import setting
from engine.core.vocabulary import CROPLAND
from engine.erosion.factor import FactorMethod
from engine.erosion.vegetation import ErosivityShares, UsesNdvi
from engine.study.common.cells import Cells, Field
from engine.study.maps.class_values import Coefficient, class_values, own_coefficient, published

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.common.notes import Notes
    from engine.study.land.land_use import LandUse
    from engine.study.maps.class_map import MapClass
    from engine.study.ndvi import Ndvi

MEASURES = {
    "earth_terrace": msg("Earth terrace"),
    "stone_terrace": msg("Stone terrace"),
    "sloping_terrace": msg("Sloping terrace"),
    "bund": msg("Bund"),
    "none": msg("No measure"),
}
_WOODED = ("forest", "orchard")
_VILLAGE = re.compile(r"村|宅基地|village|rural", re.IGNORECASE)


def grass_b(cover: Array | float) -> Array:
    """B of grassland, from vegetation cover between 0 and 1."""
    return np.asarray(1 / (1.25 + 0.78845 * 1.05968 ** (100 * cover)))


def shrub_b(cover: Array | float) -> Array:
    """B of shrubland, from vegetation cover between 0 and 1."""
    return np.asarray(1 / (1.17647 + 0.86242 * 1.05905 ** (100 * cover)))


def forest_b(cover: Array | float, ground_cover: Array | float) -> Array:
    """B of forest and orchards. It is held at zero where the fit dips below, under dense cover."""
    b = (
        0.44468 * np.exp(-3.20096 * ground_cover)
        - 0.04099 * np.exp(cover - cover * ground_cover)
        + 0.025
    )
    return np.maximum(b, 0.0)


def has_engineering(land: MapClass) -> bool:
    """Whether the map or the land-use table marks the class as terraced, or the like."""
    no_measure = (None, "none", MEASURES["none"], in_chinese(MEASURES["none"]))
    has_measure = land.text("measure") not in no_measure
    return land.is_terraced or has_measure or land.number("e") not in (None, 1)


def _b_of_cover(land_class: str | None, cover: Array | float, ground_cover: Array | float) -> Array:
    if land_class in _WOODED:
        return forest_b(cover, ground_cover)
    return grass_b(cover) if land_class == "grass" else shrub_b(cover)


class CsleVegetation(UsesNdvi):
    """B from vegetation cover on forest, shrub and grass; a fixed value on other land."""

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
            "and g ground cover, from 0 to 1. Cropland has B = 1. The land-use table's columns B "
            "and cover come first."
        ),
    )
    ground_cover_percent: float = setting(
        60.0, "Ground cover under trees", unit="%", ge=0, le=100, unchecked=True
    )

    def _ground_cover(self, land: MapClass) -> float:
        own_percent = land.number("ground_cover")
        return (self.ground_cover_percent if own_percent is None else own_percent) / 100

    def _fixed_b(self, land: MapClass) -> Coefficient | None:
        """The class's one value of B; None if B must come from NDVI."""
        if (own_b := land.number("b")) is not None:
            return own_coefficient(own_b)
        if land.land_class in (*_WOODED, "grass", "shrub"):
            cover_percent = land.number("cover")
            if cover_percent is None:
                return None
            b = _b_of_cover(land.land_class, cover_percent / 100, self._ground_cover(land))
            return own_coefficient(float(b))
        is_village = land.land_class == "built" and _VILLAGE.search(land.name)
        entry = "village" if is_village else land.land_class
        return published(coefficient_table("csle", "b"), entry)

    def field(
        self,
        landuse: LandUse,
        ndvi: Ndvi,
        area: StudyArea,
        notes: Notes,
        erosivity_shares: ErosivityShares,
    ) -> Field:
        landuse_map = landuse.classified_map()
        fixed_values = class_values(
            landuse_map,
            "b",
            notes,
            self._fixed_b,
            is_needed=lambda land: self._fixed_b(land) is not None,
            use_table=False,
        )
        fixed_b = landuse_map.field(fixed_values)
        if all(self._fixed_b(land) for land in landuse_map.present):
            return fixed_b
        vegetation = self.vegetation(ndvi, landuse, area, notes, erosivity_shares)
        ground_cover = landuse_map.field(map(self._ground_cover, landuse_map.classes))
        is_of_class = {
            "forest": landuse_map.is_among(_WOODED),
            "grass": landuse_map.is_among(["grass"]),
            "shrub": landuse_map.is_among(["shrub"]),
        }

        def b_factor(cells: Cells) -> Array:
            def b_of_cover(cover: Array) -> Array:
                conditions = [cells[field] for field in is_of_class.values()]
                choices = [_b_of_cover(name, cover, cells[ground_cover]) for name in is_of_class]
                return np.select(conditions, choices, np.nan)

            from_ndvi = vegetation.mean_over_dates(cells, b_of_cover)
            return np.where(np.isnan(cells[fixed_b]), from_ndvi, cells[fixed_b])

        return b_factor


class CslePractice(FactorMethod):
    """The engineering factor E times the tillage factor T, by land-use class."""

    about = About(
        "csle",
        msg("CSLE engineering and tillage factors, E × T"),
        "P = E T",
        msg("Chinese Soil Loss Equation"),
        ("landuse",),
        unchecked=msg("E of each measure"),
        symbols=msg(
            "E is from the land-use table's column E or its measure, and 1 with none. T is 1 "
            "except on cropland, where it is the table's column T or the value here."
        ),
    )
    tillage: float | None = setting(None, "Tillage factor T of cropland", ge=0, le=1)
    terraces: str = setting("earth_terrace", "Land marked as terraced is", options=MEASURES)

    def field(self, landuse: LandUse, notes: Notes) -> Field:
        landuse_map = landuse.classified_map()
        if lacking := [land.label for land in landuse_map.present if self._tillage(land) is None]:
            message = tr(
                "The tillage factor T is not given for {classes}.", classes=listed(lacking)
            )
            mend = tr("Enter it in the lookup table, or under the parameters.")
            raise InputError("missing_coefficient", message, mend)
        for land in landuse_map.present:
            for name, value in (("E", self._engineering(land)), ("T", self._tillage(land))):
                if value is not None and value != 1:
                    notes.used(name, land.label, value, "", tr(self.about.source))
        return landuse_map.field(map(self._e_times_t, landuse_map.classes))

    def _e_times_t(self, land: MapClass) -> float | None:
        tillage = self._tillage(land)
        return None if tillage is None else tillage * self._engineering(land)

    def _tillage(self, land: MapClass) -> float | None:
        if (own := land.number("t")) is not None:
            return own
        return self.tillage if land.land_class in CROPLAND else 1.0

    def _engineering(self, land: MapClass) -> float:
        if (own := land.number("e")) is not None:
            return own
        named = land.text("measure") or (self.terraces if land.is_terraced else "none")
        for measure, title in MEASURES.items():
            if named in (measure, title, in_chinese(title)):
                return float(coefficient_table("csle", "e").values[measure])
        message = tr(
            "Land-use code {code}: {name} is no known measure.", code=land.code, name=named
        )
        mend = tr("Choose from: {options}.", options=listed(map(tr, MEASURES.values())))
        raise InputError("unknown_measure", message, mend)
