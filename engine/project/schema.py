"""The project file's keys. Method choices are checked against their own declarations later."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from engine.core.i18n import msg
from engine.core.settings import REQUIRED, Settings, setting
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import GROUPS, WATER_CLASSES, pollutant_id
from engine.project.decision_schema import Comparison, Fit, Plan, Scenario, Uncertainty
from engine.project.input_schema import Inputs, Text, ZoneLayer

# A method with its parameters. A bare name is short for { method = name }.
Choice = Annotated[
    TomlTable | None,
    BeforeValidator(lambda value: {"method": value} if isinstance(value, str) else value),
]
_by_pollutant = AfterValidator(
    lambda values: {pollutant_id(name): value for name, value in values.items()}
)
Amounts = Annotated[dict[str, Annotated[float, Field(ge=0, le=1e12)]], _by_pollutant]
Shares = Annotated[dict[str, Annotated[float, Field(ge=0, le=1)]], _by_pollutant]
Limits = Annotated[dict[str, Annotated[float, Field(gt=0)]], _by_pollutant]

SOURCE_UNITS = {"head": msg("head"), "hm2": "hm²", "t": "t"}
LOAD_KINDS = {
    "river": msg("River entry"),
    "export": msg("Export load"),
    "adsorbed": msg("Adsorbed load"),
    "sediment": msg("Sediment"),
}


class GridSettings(Settings):
    """The grid's cell size and coordinate system, where the automatic ones are not wanted."""

    cell_size_m: float | None = setting(
        None, "Cell size (blank: the DEM's)", unit="m", ge=0.5, le=10000
    )
    crs: Text | None = setting(None, "Coordinate system (blank: automatic)")


class TerrainSettings(Settings):
    """How water is routed over the DEM."""

    stream_threshold_km2: float = setting(1.0, "Area that starts a stream", unit="km²", gt=0)
    burn_depth_m: float = setting(
        20.0, "Depth to which rivers are burnt in", unit="m", gt=0, le=1000, advanced=True
    )
    as_invest: bool = setting(
        False, "As InVEST: clip before routing, slope from the filled DEM, no soil loss on streams"
    )


class Erosion(Settings):
    """The soil loss model: a method for each factor."""

    r: Choice = None
    k: Choice = None
    l: Choice = None  # noqa: E741
    s: Choice = None
    ls: Choice = None
    c: Choice = None
    p: Choice = None
    tolerance_t_km2: float = setting(
        500.0,
        "Soil loss tolerance",
        unit="t/(km²·a)",
        gt=0,
        le=2499,
        suggestions={
            200: msg("Northeast black soil; northern rocky hills"),
            500: msg("Southern red soil hills; southwestern rocky hills"),
            1000: msg("Northwest Loess Plateau"),
        },
    )
    average_factors: bool = setting(False, "Average each factor per zone before multiplying")
    zones: str | None = setting(None, "Zones to average over (blank: the first)", kind="zones")


class Sediment(Settings):
    """The sediment model: the method for the delivery ratio."""

    delivery: Choice = None


class Adsorbed(Settings):
    """The model of adsorbed loads: methods for soil content and enrichment."""

    content: Choice = None
    enrichment: Choice = None


class Source(Settings):
    """A source of the user's own, or changes to a built-in one."""

    name: str | None = setting(None, "Name")
    group: str | None = setting(None, "Group", options=GROUPS)
    unit: str = setting("head", "Counted in", options=SOURCE_UNITS)
    coefficients: Amounts = setting({}, "Export coefficients", kind="per_pollutant")
    river_entry: Shares = setting({}, "River entry coefficient", kind="per_pollutant")


class Export(Settings):
    """The export coefficient model, with river entry and equivalent loads."""

    coefficients: Choice = None
    rain_factor: Choice = None
    terrain_factor: Choice = None
    sources: dict[str, Source] = setting({}, "Sources", kind="hidden")
    river_entry: Shares = setting({}, "River entry coefficient", kind="per_pollutant")
    rain_input_kg_hm2: Amounts = setting({}, "Rain input", unit="kg/(hm²·a)", kind="per_pollutant")
    water_class: str | None = setting(
        None, "Water class, where a zone has none", options=WATER_CLASSES
    )
    lake: bool = setting(False, "Use the phosphorus limits of lakes and reservoirs")
    water_classes: dict[str, Text] = setting({}, "Water class per zone", kind="hidden")
    limits_mg_l: Limits = setting({}, "Own water quality limits", unit="mg/L", kind="per_pollutant")
    zones: str | None = setting(
        None, "Zones for α, β and water class (blank: automatic)", kind="zones"
    )
    land_area: str = setting(
        "landuse",
        "Land areas, where map and table both give them",
        options={"landuse": msg("From the land-use map"), "statistics": msg("From the table")},
    )
    partial_zones: str = setting(
        "whole",
        "Statistics of a zone that is only partly assessed",
        options={"whole": msg("Count in full"), "share": msg("Count by the assessed share")},
    )
    dissolved: bool = setting(False, "The coefficients are for dissolved forms: add adsorbed loads")


class Types(Settings):
    """How zones are clustered into pollution types."""

    count: int = setting(6, "Number of pollution types", ge=1, le=12)
    zones: str | None = setting(None, "Zones to group (blank: automatic)", kind="zones")
    start: list[list[Text]] = setting([], "Starting groups, one a line (blank: find the best)")


class Observation(Settings):
    """A measured load to compare with, given as such or as concentration and volume."""

    name: Text = setting(REQUIRED, "Name")
    load: str = setting("river", "Compare with", options=LOAD_KINDS)
    pollutant: Annotated[str, AfterValidator(pollutant_id)] = setting("tn", "Pollutant")
    load_t: float | None = setting(None, "Observed load", unit="t/a", gt=0)
    concentration_mg_l: float | None = setting(None, "Concentration", unit="mg/L", gt=0)
    volume_m3: float | None = setting(None, "Volume", unit="m³/a", gt=0)
    layer: str | None = setting(None, "Zone layer", kind="zones")
    zones: list[Text] = setting([], "Zones (blank: all)")
    sources: list[str] = setting([], "Sources (blank: all)")


class Output(Settings):
    """What the results folder holds beyond the usual."""

    factor_rasters: bool = setting(True, "Also write the factors, slope and height as rasters")


class ProjectSettings(Settings):
    """The whole project file. A model runs if its section is there."""

    format: int = 1
    name: Text = setting("", "Project name")
    description: str = setting("", "Description of the study area")
    organisation: str = setting("", "Organisation, for the report's cover")
    preset: str | None = None
    inputs: Inputs = Inputs.model_construct()
    zones: dict[str, ZoneLayer] = {}
    grid: GridSettings = GridSettings.model_construct()
    terrain: TerrainSettings = TerrainSettings.model_construct()
    erosion: Erosion | None = None
    sediment: Sediment | None = None
    adsorbed: Adsorbed | None = None
    export: Export | None = None
    types: Types | None = None
    observations: list[Observation] = []
    scenarios: list[Scenario] = []
    plan: Plan | None = None
    uncertainty: Uncertainty | None = None
    calibration: list[Fit] = []
    comparison: Comparison | None = None
    output: Output = Output.model_construct()
    checksums: dict[str, str] = {}  # written with the results; not read
