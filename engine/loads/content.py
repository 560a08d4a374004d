"""The soil's content of nitrogen and phosphorus, in g/kg."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from engine.core.i18n import msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import CONTENT_LIMITS_G_KG
from engine.core.settings import setting
from engine.core.vocabulary import NUTRIENTS, pollutant_name
from engine.study.common.cells import Field, uniform
from engine.study.maps.class_values import class_values

if TYPE_CHECKING:
    from engine.study.common.notes import Notes
    from engine.study.soil import Soil
    from engine.study.zone_statistics import ZoneStatistics


def _nutrients(is_given: Callable[[str], bool], problems: Problems) -> list[str]:
    """The nutrients that the data give. If there is none, both, so that their lack is reported."""
    given = [nutrient for nutrient in NUTRIENTS if is_given(nutrient)]
    if len(given) == 1:
        message = tr(
            "Soil content is given for {pollutant} only.", pollutant=pollutant_name(given[0])
        )
        problems.info("one_nutrient", message)
    return given or list(NUTRIENTS)


class ContentMethod(Method):
    """A source of the soil's nutrient content."""

    def contents(self, *args: Any, **kwargs: Any) -> dict[str, Field]:
        """A field in g/kg, by nutrient. Each method names the data that it needs as arguments."""
        raise NotImplementedError


class ContentBySoil(ContentMethod):
    """From the soil table's columns for nitrogen and phosphorus."""

    about = About("soil", msg("A value per soil type"), needs=("soil",))

    def contents(self, soil: Soil, notes: Notes) -> dict[str, Field]:
        soil_map = soil.map()
        lookup = soil_map.lookup

        def is_given(nutrient: str) -> bool:
            is_set_in_project = any(nutrient in row for row in lookup.own.values())
            return lookup.has_column(nutrient) or is_set_in_project

        return {
            nutrient: soil_map.field(class_values(soil_map, nutrient, notes))
            for nutrient in _nutrients(is_given, notes.problems)
        }


class ContentRaster(ContentMethod):
    """From a raster for each nutrient."""

    about = About(
        "raster", msg("Soil nitrogen and phosphorus rasters"), needs=("soil_tn", "soil_tp")
    )

    def contents(self, soil: Soil, notes: Notes) -> dict[str, Field]:
        nutrients = _nutrients(lambda name: f"soil_{name}" in soil.given_rasters, notes.problems)
        return {nutrient: soil.raster(f"soil_{nutrient}") for nutrient in nutrients}


class ContentColumn(ContentMethod):
    """From the statistics, as one value for each zone."""

    about = About("statistics", msg("Column of the statistics table"), needs=("statistics",))

    def contents(self, statistics: ZoneStatistics, notes: Notes) -> dict[str, Field]:
        nutrients = _nutrients(statistics.has_column, notes.problems)
        return {nutrient: statistics.field(nutrient) for nutrient in nutrients}


class ConstantContent(ContentMethod):
    """One value of each nutrient for the whole study area."""

    about = About("constant", msg("Constant"))
    tn_g_kg: float | None = setting(
        None, "Soil nitrogen", unit="g/kg", ge=0, le=CONTENT_LIMITS_G_KG["tn"], local=True
    )
    tp_g_kg: float | None = setting(
        None, "Soil phosphorus", unit="g/kg", ge=0, le=CONTENT_LIMITS_G_KG["tp"], local=True
    )

    def contents(self, notes: Notes) -> dict[str, Field]:
        stated = {"tn": self.tn_g_kg, "tp": self.tp_g_kg}
        contents = {}
        for nutrient in _nutrients(lambda name: stated[name] is not None, notes.problems):
            content = stated[nutrient]
            if content is None:
                key = f"adsorbed.content.{nutrient}_g_kg"
                raise InputError("missing_key", tr("{key} is not given.", key=key))
            contents[nutrient] = uniform(content)
        return contents


CONTENT: Slot[ContentMethod] = Slot(
    ("adsorbed", "content"),
    msg("Soil content"),
    (ContentBySoil, ContentRaster, ContentColumn, ConstantContent),
    "g/kg",
    "statistics",
)
