"""The results of scenarios, the plan, uncertainty, calibration and the comparison of two years."""

from pydantic import Field, JsonValue

from engine.core.problems import Key
from engine.summary.base import SummaryPart, absent_if_none
from engine.summary.quantities import Figures


class AppliedMeasure(SummaryPart):
    """One measure of a scenario, in words, with its amount and cost."""

    kind: str = Field(description="The `kind` of measure, as in the project file.")
    name: str = Field(description="The name of that kind.")
    where: str = Field(description="What it treats, in words. Empty for a change of rain.")
    effect: str = Field(description="What it does, in words.")
    unit: str | None = absent_if_none("The unit of `amount`. Absent for a change of rain.")
    amount: float | None = absent_if_none(
        "How much it treats. Absent for a change of rain, and for a measure on all land in a "
        "project without areas."
    )
    cost_yuan: float | None = absent_if_none(
        "`amount` times the unit cost. Absent if either is not known."
    )


class ScenarioResult(Figures):
    """The quantities under one scenario."""

    measures: list[AppliedMeasure] = Field(description="Its measures.")
    rasters: str = Field(description="How the names of its rasters of change begin.")


class PlannedProject(SummaryPart):
    """One option of the plan, carried out in one zone."""

    zone: str = Field(description="The zone's name; the project's name if there are no zones.")
    amount: float = Field(description="How much it treats.")
    cost_yuan: float = Field(description="Its cost.")
    reduction: float = Field(description="By how much it alone reduces the plan's load.")
    option: int = Field(description="Which of the plan's usable options it is, counted from 0.")
    unit_cost_yuan: float = Field(description="Its cost per unit of load reduced.")
    kind: str = Field(description="The `kind` of measure, as in the project file.")
    name: str = Field(description="The name of that kind.")
    where: str = Field(description="What it treats, in words.")
    effect: str = Field(description="What it does, in words.")
    unit: str = Field(description="The unit of `amount`.")


class GreatestReduction(SummaryPart):
    """The most that the plan's options can do, with no limit on the budget."""

    cost_yuan: float = Field(description="Its cost.")
    reduction: float = Field(description="By how much it reduces the plan's load.")


class PlanResult(SummaryPart):
    """The projects chosen for a budget or a target. Reductions are in the unit of `load`."""

    name: str = Field(description="The plan's name, which is also its key in `scenarios`.")
    load: str = Field(description="The key of the load to reduce.")
    layer: str | None = Field(description="The zone layer that is planned by. Null without zones.")
    budget_yuan: float | None = Field(description="The budget. Null if none is set.")
    target_percent: float | None = Field(description="The reduction target. Null if none is set.")
    reached: bool = Field(description="Whether the target is reached. True if none is set.")
    baseline: float = Field(description="The load without the plan.")
    cost_yuan: float = Field(description="The cost of all its projects.")
    reduction: float = Field(description="The sum of its projects' reductions.")
    utmost: GreatestReduction = Field(description="The most that any budget could give.")
    curve: list[list[float]] = Field(
        description="Pairs of a cost in yuan and the greatest reduction for that cost."
    )
    projects: list[PlannedProject] = Field(description="Its projects, the least unit cost first.")
    measures: list[dict[str, JsonValue]] = Field(
        description="Its projects as the `measures` of a scenario in the project file."
    )
    confirmed_reduction: float = Field(
        description="The reduction when all its projects are run together."
    )


class UncertainParameter(SummaryPart):
    """A parameter that is drawn from a range."""

    name: str = Field(description="The parameter's name.")
    value: float = Field(
        description="The value in use. Where the run has no one value for the parameter, such as "
        "for the export coefficients of all sources together, this is 100 and `unit` is %: `low` "
        "and `high` are then percentages of the values in use."
    )
    low: float = Field(description="The lower end of the range.")
    high: float = Field(description="The upper end of the range.")
    unit: str = Field(description="The unit of the three values.")
    source: str = Field(description="Where the range comes from.")


class Driver(SummaryPart):
    """How much of a load's uncertainty one parameter causes."""

    name: str = Field(description="The parameter's name.")
    variance_percent: float = Field(
        description="The variance that it causes alone, in percent of the sum of such variances."
    )


class ZoneInterval(SummaryPart):
    """The spread of one zone's load over the draws."""

    p5: float = Field(description="The 5th percentile.")
    median: float = Field(description="The median.")
    p95: float = Field(description="The 95th percentile.")
    top_five_percent: float = Field(
        description="The share of draws in which the zone is among the five with the most load."
    )


class LoadInterval(SummaryPart):
    """The spread of one load over the draws. If no range acts on it, it has only `estimate`."""

    estimate: float = Field(description="The load with the values in use.")
    p5: float | None = absent_if_none("The 5th percentile. Absent if no range acts on the load.")
    median: float | None = absent_if_none("The median. Absent if no range acts on the load.")
    p95: float | None = absent_if_none("The 95th percentile. Absent if no range acts on the load.")
    ranged_percent: float | None = absent_if_none(
        "The share of the load on which some range acts. Absent if no range acts on the load."
    )
    drivers: list[Driver] | None = absent_if_none(
        "The parameters that act on it, the strongest first. Absent if no range acts on the load."
    )
    zones: dict[str, ZoneInterval] | None = absent_if_none(
        "The spread by zone name. Absent if no range acts on the load."
    )


class SoilLossByMethod(SummaryPart):
    """The total soil loss with one method for one factor, all else being unchanged."""

    factor: str = Field(description="The factor, `r` or `l`.")
    id: str = Field(description="The method's id.")
    name: str = Field(description="The method's name.")
    in_use: bool = Field(description="Whether it is the project's own method.")
    soil_loss_t: float = Field(description="The soil loss of the study area.")


class UncertaintyResult(SummaryPart):
    """The Monte Carlo analysis over the parameters' ranges."""

    draws: int = Field(description="The number of draws.")
    seed: int = Field(description="The seed of the random numbers.")
    distribution: str = Field(description="The distribution, `uniform` or `triangular`.")
    layer: str | None = Field(description="The zone layer that is ranked. Null without zones.")
    parameters: list[UncertainParameter] = Field(description="The parameters that are drawn.")
    loads: dict[str, LoadInterval] = Field(description="The intervals by load key.")
    methods: list[SoilLossByMethod] = Field(
        description="Soil loss under each method for R and for L that the data allow."
    )


class FittedParameter(SummaryPart):
    """A parameter that is fitted to the observed loads."""

    name: str = Field(description="The parameter's name.")
    low: float = Field(description="The least value allowed.")
    high: float = Field(description="The greatest value allowed.")
    before: float = Field(description="The value in use.")
    fitted: float = Field(description="The fitted value.")
    at_bound: bool = Field(description="Whether the fit stops at an end of the allowed range.")


class FittedObservation(SummaryPart):
    """An observed load beside the simulated one, before and after the fit."""

    name: str = Field(description="The observation's name.")
    quantity: str = Field(description="The key of the load that is observed.")
    observed_t: float = Field(description="The observed load.")
    before_t: float = Field(description="The simulated load with the values in use.")
    after_t: float = Field(description="The simulated load with the fitted values.")
    before_error_percent: float = Field(description="The error with the values in use.")
    after_error_percent: float = Field(description="The error with the fitted values.")


class CalibrationResult(SummaryPart):
    """The fit to the observed loads. All other figures of the run use the values before it."""

    parameters: list[FittedParameter] = Field(description="The parameters that could be fitted.")
    observations: list[FittedObservation] = Field(description="The observations fitted to.")
    changes: list[tuple[Key, JsonValue]] = Field(
        description="Pairs of a project key, as a list of its parts, and the value that adopts "
        "the fit. Empty if the fitted values are in use."
    )


class ZoneMoves(SummaryPart):
    """The land of one zone whose erosion grade differs between the two years."""

    better_km2: float = Field(description="The area with a lower grade in the later year.")
    worse_km2: float = Field(description="The area with a higher grade in the later year.")


class ComparisonResult(SummaryPart):
    """Two years side by side, on the land that is assessed in both."""

    years: tuple[int, int] = Field(description="The earlier and the later year.")
    earlier: Figures = Field(description="The quantities of the earlier year.")
    later: Figures = Field(description="The quantities of the later year.")
    rasters: str = Field(description="How the names of the rasters of change begin.")
    grade_moves_km2: list[list[float]] | None = absent_if_none(
        "The area that goes from each erosion grade (row) to each grade (column). Absent if "
        "erosion is not graded."
    )
    zone_moves: dict[str, dict[str, ZoneMoves]] | None = absent_if_none(
        "The area that changes grade, by zone layer and zone name. Absent if erosion is not graded."
    )
