"""The areas, loads and means of one place: the study area, a zone or a source."""

from pydantic import Field, GetCoreSchemaHandler
from pydantic_core import core_schema

from engine.summary.base import SummaryPart


class QuantityKey:
    """Makes one key of `Quantities` readable as an attribute, which is None if the key is absent."""

    def __init__(self, description: str) -> None:
        self.description = description

    def __set_name__(self, owner: type, name: str) -> None:
        self.key = name

    def __get__(self, quantities: dict[str, float], owner: type) -> float | None:
        return quantities.get(self.key)


class Quantities(dict[str, float]):
    """Figures per year, by key. A quantity that was not computed has no key.

    Fixed keys are also attributes: `totals.soil_loss_t`. Keys that depend on the pollutant are
    looked up: `totals["export_tn_t"]`. Tables and GeoPackage fields follow the order of the keys.
    """

    __slots__ = ()

    area_km2 = QuantityKey("The area that is assessed.")
    unassessed_km2 = QuantityKey("The area that is not assessed, since an input has no data there.")
    cropland_0_2_km2 = QuantityKey("Cropland on slopes of up to 2°.")
    cropland_2_6_km2 = QuantityKey("Cropland on slopes of 2° to 6°.")
    cropland_6_15_km2 = QuantityKey("Cropland on slopes of 6° to 15°.")
    cropland_15_25_km2 = QuantityKey("Cropland on slopes of 15° to 25°.")
    cropland_over_25_km2 = QuantityKey("Cropland on slopes of over 25°.")

    soil_loss_t = QuantityKey("Soil loss.")
    erosion_modulus_t_km2 = QuantityKey("Soil loss per assessed area.")
    soil_loss_percent = QuantityKey("The share of the study area's soil loss.")
    eroded_km2 = QuantityKey("The area with light erosion or worse.")
    conservation_percent = QuantityKey("The share of the assessed area that is not eroded.")
    grade_slight_km2 = QuantityKey("The area with slight erosion, below the soil loss tolerance.")
    grade_light_km2 = QuantityKey("The area with light erosion.")
    grade_moderate_km2 = QuantityKey("The area with moderate erosion.")
    grade_strong_km2 = QuantityKey("The area with strong erosion.")
    grade_very_strong_km2 = QuantityKey("The area with very strong erosion.")
    grade_severe_km2 = QuantityKey("The area with severe erosion.")

    sediment_t = QuantityKey("The sediment that is delivered.")
    sediment_modulus_t_km2 = QuantityKey("Sediment per assessed area.")
    sediment_percent = QuantityKey("The share of the study area's sediment.")
    delivery_ratio = QuantityKey("Sediment divided by soil loss.")

    equivalent_m3 = QuantityKey("The sum of all pollutants' equivalent loads.")
    equivalent_percent = QuantityKey("The share of the study area's equivalent load.")
    quantity = QuantityKey("The amount of a source, in the `unit` that `source_info` gives.")
    alpha = QuantityKey("A zone's rain factor α, by which its export load is multiplied.")
    beta = QuantityKey("A zone's terrain factor β, by which its export load is multiplied.")

    mean_r = QuantityKey("The mean rainfall erosivity R.")
    mean_k = QuantityKey("The mean soil erodibility K.")
    mean_ls = QuantityKey("The mean terrain factor LS.")
    mean_c = QuantityKey("The mean cover factor C.")
    mean_p = QuantityKey("The mean practice factor P.")
    mean_slope_deg = QuantityKey("The mean slope.")
    mean_year_rain_mm = QuantityKey("The mean rain of the year for which α is worked out.")
    mean_rain_mm = QuantityKey("The long-term mean of the yearly rain.")

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        """Tells pydantic to read and write it as a plain object of numbers."""
        numbers = core_schema.dict_schema(core_schema.str_schema(), core_schema.float_schema())
        return core_schema.no_info_after_validator_function(cls, numbers)


class Figures(SummaryPart):
    """The quantities of one state of the study area: the baseline, a scenario or a year."""

    totals: Quantities = Field(description="The quantities of the whole study area.")
    zones: dict[str, dict[str, Quantities]] = Field(
        description="The quantities by zone layer and zone name."
    )
    sources: dict[str, Quantities] = Field(description="The amount and the loads by source id.")
