"""The kinds of measure, each declared once: where it applies, and what it removes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field

from engine.core.assets import coefficient_table
from engine.core.i18n import msg, tr
from engine.core.methods import About, Method
from engine.core.problems import AlreadyReportedError, InputError, Key, Problems
from engine.core.settings import REQUIRED, setting
from engine.core.settings_check import dotted, validate
from engine.core.toml_types import TomlTable
from engine.core.vocabulary import FARMLAND
from engine.project.input_schema import Text, as_list
from engine.project.project import unknown_name_error

Names = Annotated[list[Text], BeforeValidator(as_list)]
Corner = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
EVERY_POLLUTANT = "*"
_PERCENT: dict[str, Any] = {"unit": "%", "ge": 0, "le": 100}
_REPORTED = coefficient_table("measures", "reductions")


def _reported(kind: str, what: str) -> float:
    """The middle of the range of reductions, in percent, that the literature reports."""
    return float(sum(_REPORTED.values[kind][what]) / 2)


@dataclass(frozen=True)
class Effect:
    """The shares, from 0 to 1, that a measure removes where it applies in full."""

    soil: float = 0.0
    sediment: float = 0.0
    pollutants: Mapping[str, float] = field(default_factory=dict)
    intercepts: bool = False  # it acts on the way to the stream, so on adsorbed loads too

    def of(self, pollutant: str) -> float:
        """The share of a pollutant that is removed."""
        return self.pollutants.get(pollutant, self.pollutants.get(EVERY_POLLUTANT, 0.0))


class Measure(Method):
    """Something that a scenario changes. Its fields are its keys in the project file."""


class SpatialMeasure(Measure):
    """A measure for the land, or the sources, that meet all the conditions given."""

    share_percent: float | None = setting(None, "Share that is treated (blank: all)", **_PERCENT)
    layer: str | None = setting(None, "Zone layer (blank: automatic)", kind="zones")
    zones: Names = setting([], "Zones (blank: all)", kind="zone_names")
    min_slope_deg: float | None = setting(None, "From a slope of", unit="°", ge=0, le=90)
    max_slope_deg: float | None = setting(None, "Below a slope of", unit="°", gt=0, le=90)
    max_stream_m: float | None = setting(None, "Within this of a stream", unit="m", gt=0, le=3000)
    polygon: list[Corner] = setting([], "Polygon, as longitudes and latitudes", kind="hidden")
    cost_yuan: float | None = setting(None, "Cost per hm² or head treated", unit=msg("yuan"), ge=0)

    @property
    def share(self) -> float:
        """The share, from 0 to 1, of its land or sources that is treated."""
        return 1.0 if self.share_percent is None else self.share_percent / 100

    @property
    def targets(self) -> list[str]:
        """The land classes or sources that it treats, as the project names them."""
        raise NotImplementedError

    @property
    def effect(self) -> Effect:
        raise NotImplementedError

    @property
    def new_factors(self) -> dict[str, float]:
        """The values of C and P that the user has given the measure, if any."""
        stated = {name: getattr(self, name, None) for name in ("c", "p")}
        return {name: value for name, value in stated.items() if value is not None}


class OnLand(SpatialMeasure):
    """A measure for some land classes."""

    land: Names = setting(list(FARMLAND), "Land classes", kind="land")

    @property
    def targets(self) -> list[str]:
        return self.land


class Convert(SpatialMeasure):
    """Changes the land use."""

    about = About(
        "convert",
        msg("Convert land"),
        symbols=msg(
            "The land takes the C, P and export coefficients of its new class. Where C or P does "
            "not come from a table, it takes that class's present mean."
        ),
    )
    from_: Names = setting(REQUIRED, "From", alias="from", kind="land")
    to: Text = setting(REQUIRED, "To", kind="land")
    c: float | None = setting(None, "New C (blank: that of the new class)", ge=0, le=1)
    p: float | None = setting(None, "New P (blank: that of the new class)", ge=0, le=1)
    soil_percent: float | None = setting(
        None,
        "Less soil loss, in place of a new C and P",
        **_PERCENT,
        suggestions={_reported("afforestation", "soil"): msg("Farmland to forest, as reported")},
    )

    @property
    def targets(self) -> list[str]:
        return self.from_

    @property
    def effect(self) -> Effect:
        return Effect(soil=(self.soil_percent or 0.0) / 100)


class SoilWork(OnLand):
    """Soil conservation works, which lower soil loss by a percentage or to a new P."""

    land: Names = setting(["dryland"], "Land classes", kind="land")
    soil_percent: float
    p: float | None = setting(None, "New P, in place of the percentage", ge=0, le=1)

    @property
    def effect(self) -> Effect:
        return Effect(soil=self.soil_percent / 100 if self.p is None else 0.0)


class Terrace(SoilWork):
    """Terracing of land that has no works yet."""

    about = About(
        "terrace",
        msg("Terraces"),
        source=_REPORTED.source,
        symbols=msg(
            "Reported to cut soil loss by 52% to 86%. Land that is marked as terraced is left out."
        ),
    )
    soil_percent: float = setting(_reported("terrace", "soil"), "Less soil loss", **_PERCENT)


class Contour(SoilWork):
    """Tillage along the contours."""

    about = About("contour", msg("Contour tillage"), source=_REPORTED.source)
    soil_percent: float = setting(_reported("contour", "soil"), "Less soil loss", **_PERCENT)


class Fertiliser(OnLand):
    """Lowers the land's export of nitrogen and phosphorus."""

    about = About(
        "fertiliser",
        msg("Less fertiliser"),
        unchecked=msg("that all of the land's export follows its fertiliser"),
        symbols=msg("Export falls by the cut in fertiliser, times the share that follows it."),
    )
    percent: float = setting(REQUIRED, "Cut in fertiliser", **_PERCENT)
    response_percent: float = setting(
        100.0, "Share of export that follows fertiliser", **_PERCENT, unchecked=True
    )

    @property
    def effect(self) -> Effect:
        share = self.percent * self.response_percent / 1e4
        return Effect(pollutants={"tn": share, "tp": share, "nh3n": share})


class OnSources(SpatialMeasure):
    """A measure for sources of the export model, such as pigs or people."""

    source: Names
    percent: float

    @property
    def targets(self) -> list[str]:
        return self.source

    @property
    def effect(self) -> Effect:
        return Effect(pollutants={EVERY_POLLUTANT: self.percent / 100})


class Reduce(OnSources):
    """Lowers the amount of a source."""

    about = About(
        "reduce",
        msg("Fewer livestock"),
        symbols=msg(
            "A source's amount falls, and all its loads with it. The cost is per head removed."
        ),
    )
    source: Names = setting(REQUIRED, "Sources", kind="sources")
    percent: float = setting(REQUIRED, "Fewer by", **_PERCENT)


class _Treatment(OnSources):
    """Removes a share of a source's loads, and leaves its amount as it is."""

    percent: float = setting(REQUIRED, "Removed from what is treated", **_PERCENT)
    tp_percent: float | None = setting(None, "The same for TP (blank: as above)", **_PERCENT)

    @property
    def effect(self) -> Effect:
        phosphorus = self.percent if self.tp_percent is None else self.tp_percent
        return Effect(pollutants={EVERY_POLLUTANT: self.percent / 100, "tp": phosphorus / 100})


class Manure(_Treatment):
    """Treatment of livestock manure."""

    about = About(
        "manure",
        msg("Better manure management"),
        symbols=msg("No reported figure is at hand: enter the design's removal rate."),
    )
    source: Names = setting([], "Sources (blank: all livestock)", kind="sources")


class Sewage(_Treatment):
    """Treatment of rural people's sewage."""

    about = About("sewage", msg("Rural sewage treatment"), symbols=Manure.about.symbols)
    source: Names = setting(["people"], "Sources", kind="sources")


class Interception(OnLand):
    """Works that trap sediment and nutrients between the land and the stream."""

    needs_bounds: ClassVar[bool] = False  # whether the user must say whose runoff it receives
    tn_percent: float
    tp_percent: float
    sediment_percent: float = setting(0.0, "Sediment removed", **_PERCENT)

    @property
    def effect(self) -> Effect:
        removed = {"tn": self.tn_percent / 100, "tp": self.tp_percent / 100}
        return Effect(sediment=self.sediment_percent / 100, pollutants=removed, intercepts=True)


_SERVED = msg(
    "The land chosen is the land whose runoff passes through the works, and the cost is per hm² of "
    "that land. The land that the works themselves take up is not converted."
)


class Buffer(Interception):
    """Strips of vegetation along streams."""

    about = About("buffer", msg("Buffer strips"), source=_REPORTED.source, symbols=_SERVED)
    needs_bounds = True
    tn_percent: float = setting(_reported("buffer", "tn"), "TN removed", **_PERCENT)
    tp_percent: float = setting(_reported("buffer", "tp"), "TP removed", **_PERCENT)


class Ditch(Interception):
    """Drainage ditches with vegetation."""

    about = About("ditch", msg("Planted ditches"), source=_REPORTED.source, symbols=_SERVED)
    tn_percent: float = setting(_reported("ditch", "tn"), "TN removed", **_PERCENT)
    tp_percent: float = setting(_reported("ditch", "tp"), "TP removed", **_PERCENT)


class Wetland(Interception):
    """Wetlands built to treat the land's runoff."""

    about = About(
        "wetland",
        msg("Constructed wetlands"),
        source=_REPORTED.source,
        unchecked=msg("the shares removed"),
        symbols=_SERVED,
    )
    tn_percent: float = setting(
        _reported("wetland", "tn"), "TN removed", **_PERCENT, unchecked=True
    )
    tp_percent: float = setting(
        _reported("wetland", "tp"), "TP removed", **_PERCENT, unchecked=True
    )


class RainYear(Measure):
    """Not works but weather: the scenario is run for a wet or a dry year."""

    about = About(
        "rain",
        msg("A wet or a dry year"),
        symbols=msg(
            "R and the rain factor α become that year's. Give its rain against the long-term mean, "
            "or a year of the gauges' record."
        ),
    )
    percent_of_mean: float | None = setting(None, "Rain against the mean", unit="%", ge=20, le=300)
    year: int | None = setting(None, "Or the year", ge=1800, le=2200)


MEASURES: dict[str, type[Measure]] = {
    kind.about.id: kind
    for kind in (
        Convert,
        Terrace,
        Contour,
        Fertiliser,
        Reduce,
        Manure,
        Sewage,
        Buffer,
        Ditch,
        Wetland,
        RainYear,
    )
}


def read_measure(stated: TomlTable, key: Key, problems: Problems) -> Measure:
    """Checks one measure of the project file, at `key`, against the declaration of its kind."""
    values = dict(stated)
    if "kind" not in values:
        raise InputError("missing_key", tr("{key} is not given.", key=dotted((*key, "kind"))))
    kind = values.pop("kind")
    if not isinstance(kind, str) or kind not in MEASURES:
        raise unknown_name_error((*key, "kind"), kind, list(MEASURES))
    measure, dropped = validate(MEASURES[kind], values, key, problems)
    if measure is None or dropped:
        raise AlreadyReportedError
    return measure
