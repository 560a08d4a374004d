"""C and P by land use: from the project's lookup table, or from a published study's."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from engine.core.assets import coefficient_table
from engine.core.i18n import msg, tr
from engine.core.problems import Fix
from engine.core.settings import setting
from engine.erosion.factor import FactorMethod
from engine.study.maps.class_values import Coefficient, class_values, published

if TYPE_CHECKING:
    from engine.study.common.notes import Notes
    from engine.study.maps.class_map import ClassMap, MapClass

STUDY_TITLES = {
    "none": msg("None: only my own table"),
    "datong": msg("Datong Lake study"),
    "poyang": msg("Poyang Lake study"),
    "heihe": msg("Heihe study"),
}
STUDIES_WITH_TABLE = {"c": ("heihe", "poyang"), "p": ("heihe", "datong")}


def study_options(*names: str) -> dict[str, str]:
    """The choices of a `defaults` setting: none, or one of these published studies."""
    return {name: STUDY_TITLES[name] for name in ("none", *names)}


class FromLandUseTable(FactorMethod):
    """A method that takes some or all of its values from the land-use table."""

    factor: ClassVar[str]
    defaults: str = "none"  # the published study whose values fill in
    own_table: bool = setting(True, "My own lookup table comes first")

    def published_value(self, land: MapClass) -> Coefficient | None:
        if self.defaults == "none":
            return None
        return published(coefficient_table(self.defaults, self.factor), land.land_class)

    def other_study_fixes(self) -> list[Fix]:
        """Buttons that take the missing values from another published study."""
        key = ("erosion", self.factor, "defaults")
        return [
            Fix(tr("Use {name}", name=tr(STUDY_TITLES[name])), {key: name})
            for name in STUDIES_WITH_TABLE[self.factor]
            if name != self.defaults
        ]

    def table_values(self, landuse_map: ClassMap, notes: Notes) -> list[float | None]:
        """The factor for each class of the map."""
        return class_values(
            landuse_map,
            self.factor,
            notes,
            self.published_value,
            use_table=self.own_table,
            fixes=self.other_study_fixes(),
        )
