"""The whole of summary.json."""

from datetime import datetime

from pydantic import Field, JsonValue, field_validator

from engine.summary.analysis_results import FactorStatistics, KeyAreas, PollutionTypes, Validation
from engine.summary.base import Number, SummaryPart, absent_if_none
from engine.summary.decision_results import (
    CalibrationResult,
    ComparisonResult,
    PlanResult,
    ScenarioResult,
    UncertaintyResult,
)
from engine.summary.map_records import GridRecord, RasterRecord, VectorRecord
from engine.summary.provenance import (
    CoefficientRecord,
    ExportRecord,
    InputRecord,
    MethodRecord,
    Notice,
    ReadingRecord,
    SourceRecord,
)
from engine.summary.quantities import Figures, Quantities


class Summary(SummaryPart):
    """Every figure of a run, and how it was obtained.

    A key that older results lack has a default. It is written only if it has been given a value,
    so a run sets each of them, to None if need be.
    """

    format: int = Field(description="The format of the results, which is 1.")
    version: str = Field(description="The version of Qingyuan that made them.")
    created: str = Field(description="When they were made, in ISO 8601 with the time zone.")
    language: str = Field(description="The language of their texts, `zh_CN` or `en`.")
    name: str = Field(description="The project's name.")
    description: str = Field(description="The project's description. May be empty.")
    organisation: str = Field(description="The organisation on the report's cover. May be empty.")
    fingerprint: str = Field(
        description="A hash of the project's settings, to tell when the results are stale."
    )
    input_sizes: dict[str, int] = Field(
        description="Each input's size in bytes, by its path in the project file."
    )
    input_dates: dict[str, float] = Field(
        default={},
        description="When each input was last changed, in Unix time, by its path in the project "
        "file. Absent in older results.",
    )
    inputs: list[InputRecord] = Field(description="The inputs that were read.")
    tables_read: list[ReadingRecord] = Field(
        default=[],
        description="What was read from each table, and what was not. Absent in older results.",
    )
    preset: str | None = Field(description="The project's preset. Null if it has none.")

    totals: Quantities = Field(description="The quantities of the whole study area.")
    zones: dict[str, dict[str, Quantities]] = Field(
        description="The quantities by zone layer and zone name. `landuse` is a layer too."
    )
    sources: dict[str, Quantities] = Field(
        description="The amount and the loads by source id. Empty without the export model."
    )
    factors: dict[str, FactorStatistics] = Field(
        description="The statistics of `r`, `k`, `ls`, `c` and `p`. Empty without these factors."
    )
    zone_sources: dict[str, dict[str, dict[str, Quantities]]] = Field(
        description="The amount and the loads by zone layer, zone name and source id."
    )
    key_areas: dict[str, KeyAreas] = Field(description="The key source areas by load key.")
    types: PollutionTypes | None = Field(
        description="The pollution types. Null if they are not asked for or cannot be formed."
    )
    validation: list[Validation] = Field(description="The observed and simulated loads.")

    layers: dict[str, str] = Field(description="The title of each layer in `zones`.")
    source_info: dict[str, SourceRecord] = Field(description="What each source is, by source id.")
    methods: list[MethodRecord] = Field(description="The methods and settings that were used.")
    coefficients: list[CoefficientRecord] = Field(description="The coefficients that were used.")
    grade_limits_t_km2: list[Number] | None = absent_if_none(
        "The erosion modulus at which each grade from light to severe begins. Absent if erosion "
        "is not graded."
    )
    grid: GridRecord | None = absent_if_none("The grid. Absent if the project is only a table.")
    export: ExportRecord | None = absent_if_none(
        "The export model's coefficients by land class. Absent without that model."
    )

    scenarios: dict[str, ScenarioResult] = Field(
        description="The scenarios by name, and the plan run as a scenario."
    )
    plan: PlanResult | None = Field(
        default=None, description="The plan. Null if there is none; absent in older results."
    )
    uncertainty: UncertaintyResult | None = Field(
        default=None,
        description="The loads' intervals. Null if not asked for; absent in older results.",
    )
    calibration: CalibrationResult | None = Field(
        default=None,
        description="The fit to the observations. Null if not asked for; absent in older results.",
    )
    comparison: ComparisonResult | None = Field(
        default=None,
        description="Two years side by side. Null if not asked for; absent in older results.",
    )

    rasters: dict[str, RasterRecord] = Field(description="The rasters by name.")
    vectors: VectorRecord = Field(description="The tables of zones.gpkg.")
    notices: list[Notice] = Field(description="The run's warnings, and then its notes.")

    @field_validator("created")
    @classmethod
    def _require_a_date(cls, created: str) -> str:
        datetime.fromisoformat(created)
        return created

    @classmethod
    def from_json_dict(cls, stored: object) -> "Summary":
        """Reads what `json.loads` gives, skipping keys that a later release has added.

        Raises ValueError if it is not a summary.
        """
        return cls.model_validate(stored, extra="ignore")

    def to_json_dict(self) -> dict[str, JsonValue]:
        """The content of summary.json, as plain dicts and lists."""
        return self.model_dump(mode="json", exclude_unset=True)

    @property
    def baseline(self) -> Figures:
        """The run's own quantities, in the form that a scenario's or another year's have."""
        return Figures.model_construct(totals=self.totals, zones=self.zones, sources=self.sources)
