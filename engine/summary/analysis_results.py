"""What the analysis finds: factor statistics, key source areas, pollution types and validation."""

from pydantic import Field

from engine.summary.base import SummaryPart, absent_if_none


class FactorStatistics(SummaryPart):
    """One factor of the soil loss equation, over the assessed area."""

    min: float = Field(description="The least value.")
    mean: float = Field(description="The mean, weighted by area.")
    max: float = Field(description="The greatest value.")


class ZoneRanking(SummaryPart):
    """The zones of one layer, ranked by one load."""

    by_load: list[str] = Field(description="Zone names, the greatest load first.")
    by_intensity: list[str] = Field(
        description="Zone names, the greatest load per area first. Empty if no zone has an area."
    )
    half: list[str] = Field(
        description="The first zones by intensity (without areas, by load) that together yield "
        "half of the load. Empty if there is no load, or if all zones together yield less."
    )
    half_load_percent: float | None = absent_if_none(
        "The share of the load that the zones in `half` yield. Absent if `half` is empty."
    )
    half_area_km2: float | None = absent_if_none(
        "The area of the zones in `half`. Absent if `half` or `by_intensity` is empty."
    )
    curve: list[list[float]] | None = absent_if_none(
        "Pairs of percent of the area and percent of the load, taking the most intense zones "
        "first. Absent if `half` or `by_intensity` is empty."
    )


class Concentration(SummaryPart):
    """How a load is concentrated, when land is taken in falling order of load per area."""

    half_area_km2: float = Field(description="The least area that yields half of the load.")
    half_area_percent: float = Field(description="That area's share of the assessed area.")
    least_t_km2: float = Field(description="The least load per area within that area.")
    curve: list[list[float]] = Field(
        description="Pairs of percent of the area and percent of the load."
    )


class KeyAreas(SummaryPart):
    """The key source areas of one load."""

    zones: dict[str, ZoneRanking] = Field(description="The ranking by zone layer.")
    cells: Concentration | None = absent_if_none(
        "The concentration by grid cell. Absent if the load is not summed by cell, or is zero."
    )


class PollutionType(SummaryPart):
    """A cluster of zones whose equivalent loads come from like sources."""

    name: str = Field(description="The type's name, after its leading groups of sources.")
    leading: list[str] = Field(
        description="The groups of sources whose share is above the mean of all zones."
    )
    zones: list[str] = Field(description="The names of its zones.")
    percent: dict[str, float] = Field(
        description="Its zones' mean share of the equivalent load, by group of sources."
    )


class PollutionTypes(SummaryPart):
    """Zones clustered by their shares of load from `farmland`, `livestock` and `people`."""

    layer: str = Field(description="The zone layer that is clustered.")
    sum_of_squares: float = Field(description="The k-means sum of squares within the clusters.")
    types: list[PollutionType] = Field(description="The clusters.")
    percent: dict[str, dict[str, float]] = Field(
        description="The share of the equivalent load, by zone name and group of sources."
    )


class SimulatedLoad(SummaryPart):
    """A load as simulated with some of the correction factors, and its error."""

    simulated_t: float = Field(description="The simulated load.")
    error_percent: float = Field(description="Simulated less observed, in percent of observed.")


class Validation(SummaryPart):
    """One observed load beside the simulated one."""

    name: str = Field(description="The observation's name.")
    quantity: str = Field(description="The key of the load that is observed.")
    zones: list[str] = Field(description="The zones that the observation names, if any.")
    observed_t: float = Field(description="The observed load.")
    area_km2: float | None = absent_if_none(
        "The assessed area that yields the simulated load. Absent if the project has no areas, "
        "and in older results."
    )
    simulated_t: float = Field(description="The simulated load.")
    error_percent: float = Field(description="Simulated less observed, in percent of observed.")
    variants: dict[str, SimulatedLoad] = Field(
        description="The load with `both` of α and β, with `alpha` alone, with `beta` alone and "
        "with `neither`. Empty if neither factor bears on it."
    )
