"""The project's keys for scenarios, a plan, uncertainty, calibration and a second year."""

from typing import Annotated

from pydantic import AfterValidator

from engine.core.i18n import msg
from engine.core.quantity_keys import FACTOR_TITLES
from engine.core.settings import REQUIRED, Settings, setting
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import pollutant_id
from engine.project.input_schema import Text

Pollutant = Annotated[str, AfterValidator(pollutant_id)]

PLANNED_LOADS = {
    "soil_loss": msg("Soil loss"),
    "sediment": msg("Sediment"),
    "adsorbed": msg("Adsorbed load"),
    "export": msg("Export load"),
    "river": msg("River entry"),
    "equivalent": msg("Equivalent load"),
}
UNCERTAIN = {
    "export": msg("Export coefficients"),
    "quantity": msg("Amount of a source"),
    "river_entry": msg("River entry coefficient"),
    **{name: FACTOR_TITLES[name] for name in ("r", "k", "ls", "c", "p")},
    "soil_loss": msg("Soil loss"),
    "delivery": msg("Delivery ratio"),
    "content": msg("Soil content"),
    "enrichment": msg("Enrichment ratio"),
}
FITTED = {name: UNCERTAIN[name] for name in ("delivery", "river_entry")}
DISTRIBUTIONS = {
    "uniform": msg("Uniform: all of a range is as likely"),
    "triangular": msg("Triangular: the value in use is the most likely"),
}
PLAN_NAME = msg("The plan")
YEARLY_INPUTS = ("landuse", "statistics", "ndvi", "rain")


class Scenario(Settings):
    """A named set of measures, to be compared with the baseline."""

    name: Text = setting(REQUIRED, "Name")
    measures: list[TomlTable] = []  # checked against each kind's declaration later


class Plan(Settings):
    """The search for the best measures within a budget, or the cheapest for a target."""

    name: Text | None = setting(None, "Name")
    load: str = setting("export", "Load to reduce", options=PLANNED_LOADS)
    pollutant: Pollutant = setting("tn", "Pollutant", kind="pollutant")
    budget_yuan: float | None = setting(None, "Budget", unit=msg("yuan"), gt=0)
    target_percent: float | None = setting(None, "Reduction target", unit="%", gt=0, le=100)
    zones: str | None = setting(None, "Zones to plan by (blank: automatic)", kind="zones")
    options: list[TomlTable] = []  # measures with their unit costs


class Range(Settings):
    """The range that one parameter is drawn from in the uncertainty analysis."""

    of: str = setting(REQUIRED, "Parameter", options=UNCERTAIN)
    source: Text | None = setting(None, "Source or land class (blank: all)")
    pollutant: Pollutant | None = setting(None, "Pollutant (blank: all)", kind="pollutant")
    percent: float | None = setting(None, "Plus or minus", unit="%", ge=0, le=100)
    low: float | None = setting(None, "Least", ge=0)
    high: float | None = setting(None, "Greatest", ge=0)


class Uncertainty(Settings):
    """The settings of the Monte Carlo analysis."""

    draws: int = setting(1000, "Draws", ge=100, le=20_000)
    seed: int = setting(1, "Seed of the random numbers", ge=0, le=999_999)
    distribution: str = setting("uniform", "Distribution", options=DISTRIBUTIONS)
    zones: str | None = setting(None, "Zones to rank (blank: automatic)", kind="zones")
    literature: bool = setting(True, "Use the studies' ranges where I give none")
    methods: bool = setting(True, "Also try the other methods for R and L")
    ranges: list[Range] = []


class Fit(Settings):
    """A parameter to calibrate against the observations, and its bounds."""

    of: str = setting(REQUIRED, "Parameter", options=FITTED)
    pollutant: Pollutant = setting("tn", "Pollutant", kind="pollutant")
    source: Text | None = setting(None, "Source (blank: all others)")
    low: float = setting(REQUIRED, "Least", ge=0, le=1)
    high: float = setting(REQUIRED, "Greatest", ge=0, le=1)


class Comparison(Settings):
    """A second year. The keys given for an input replace those of the project's own input."""

    this_year: int = setting(REQUIRED, "Year of the project's own data", ge=1800, le=2200)
    year: int = setting(REQUIRED, "Year to compare with", ge=1800, le=2200)
    landuse: TomlTable | None = None
    statistics: TomlTable | None = None
    ndvi: TomlTable | None = None
    rain: TomlTable | None = None
