"""What all factors share: any can be a constant, a raster or a column of the statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from engine.core.assets import coefficient_table
from engine.core.i18n import joined, msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import Fix, InputError
from engine.core.quantity_keys import FACTOR_LIMITS, FACTOR_TITLES, FACTOR_UNITS, US_TO_SI
from engine.core.settings import REQUIRED, setting
from engine.project.input_schema import RasterInput
from engine.study.cells import Field, constant
from engine.study.coefficients import Found, class_values, published

if TYPE_CHECKING:
    from engine.study.classes import MapClass
    from engine.study.study import Study

_UNIT_SYSTEMS = {"si": msg("SI"), "us": msg("US customary")}
_LOW_R = 500.0  # in SI units, only the dry northwest stays below this
_HIGH_R = 40_000.0  # more than the wettest coast of the south has
STUDY_TITLES = {
    "none": msg("None: only my own table"),
    "datong": msg("Datong Lake study"),
    "poyang": msg("Poyang Lake study"),
    "heihe": msg("Heihe study"),
}


class FactorMethod(Method):
    def field(self, study: Study) -> Field:
        raise NotImplementedError


class _Given(FactorMethod):
    factor: ClassVar[str]

    @property
    def to_si(self) -> float:
        return US_TO_SI[self.factor] if getattr(self, "units", "si") == "us" else 1.0

    def us_fixes(self) -> list[Fix]:
        wanted = self.factor in US_TO_SI and self.to_si == 1
        return (
            [Fix(tr("The values are in US units"), {("erosion", self.factor, "units"): "us"})]
            if wanted
            else []
        )

    def doubt_units(self, study: Study, greatest: float, fixes: list[Fix]) -> None:
        if self.factor == "r" and greatest > _HIGH_R:
            message = tr(
                "R reaches {value:,.0f} in SI units, which is implausibly high.", value=greatest
            )
            study.problems.warn("implausible", message, tr("Check the values and their unit."))
        if self.factor == "r" and greatest < _LOW_R and "units" not in self.model_fields_set:
            message = tr(
                "R is at most {value:.4g}, which in SI units fits only the dry northwest.",
                value=greatest,
            )
            study.problems.warn(
                "implausible",
                message,
                tr("If it is in US units, say so: they are 17 times larger."),
                *fixes,
            )


class _Constant(_Given):
    about = About("constant", msg("Constant"))
    value: float

    def field(self, study: Study) -> Field:
        value, most = self.value * self.to_si, FACTOR_LIMITS[self.factor]
        if value > most:
            message = tr(
                "{key} cannot be {value}.", key=tr(FACTOR_TITLES[self.factor]), value=self.value
            )
            allowed = tr(
                "Allowed: {range}.", range=f"0 – {most:g} {FACTOR_UNITS[self.factor]}".strip()
            )
            hint = tr("If it is in US units, say so.") if self.us_fixes() else ""
            raise InputError("out_of_range", message, joined(allowed, hint), *self.us_fixes())
        self.doubt_units(study, value, self.us_fixes())
        return constant(value, study.dtype)


class _Raster(_Given, RasterInput):
    about = About("raster", msg("Raster"))

    def field(self, study: Study) -> Field:
        source = study.files.raster(f"erosion.{self.factor}", self)
        raster = study.factor_raster(source, self.factor, self.to_si)
        raster.require_within(
            0, FACTOR_LIMITS[self.factor], FACTOR_UNITS[self.factor], *self.us_fixes()
        )
        self.doubt_units(study, raster.range.high, self.us_fixes())
        return raster


class _Statistics(_Given):
    about = About("statistics", msg("Column of the statistics table"), needs=("statistics",))

    def field(self, study: Study) -> Field:
        field = study.column(self.factor)
        if self.factor not in study.files.spec("statistics").units:
            fix = Fix(
                tr("The values are in US units"),
                {("inputs", "statistics", "units", self.factor): "US"},
            )
            self.doubt_units(study, max(study.statistics.column(self.factor)), [fix])
        return field


def factor_slot(
    factor: str, *own_methods: type[FactorMethod], without_rasters: str = "statistics"
) -> Slot[FactorMethod]:
    unit, name = FACTOR_UNITS[factor], factor
    most = None if factor in US_TO_SI else FACTOR_LIMITS[factor]

    class Units(_Given):
        factor = name
        if name in US_TO_SI:
            units: str = setting("si", "Units", options=_UNIT_SYSTEMS)

    class Constant(Units, _Constant):
        value: float = setting(REQUIRED, "Value", unit=unit, ge=0, le=most)

    class Raster(Units, _Raster):
        pass

    class Statistics(_Statistics):
        factor = name

    methods: tuple[type[FactorMethod], ...] = (*own_methods, Constant, Raster, Statistics)
    return Slot(("erosion", factor), FACTOR_TITLES[factor], methods, unit, without_rasters)


class FromLandUse(FactorMethod):
    """For methods that take some or all of their values from the land-use table."""

    factor: ClassVar[str]
    defaults: str = "none"
    own_table: bool = setting(True, "My own lookup table comes first")

    def study_value(self, each: MapClass) -> Found | None:
        if self.defaults == "none":
            return None
        return published(coefficient_table(self.defaults, self.factor), each.land_class)

    def study_fixes(self) -> list[Fix]:
        studies = ("heihe", "poyang") if self.factor == "c" else ("heihe", "datong")
        return [
            Fix(
                tr("Use {name}", name=tr(STUDY_TITLES[name])),
                {("erosion", self.factor, "defaults"): name},
            )
            for name in studies
            if name != self.defaults
        ]

    def table_values(self, study: Study) -> list[float | None]:
        return class_values(
            study,
            study.landuse,
            self.factor,
            self.study_value,
            own_first=self.own_table,
            fixes=self.study_fixes(),
        )


def study_options(*names: str) -> dict[str, str]:
    return {name: STUDY_TITLES[name] for name in ("none", *names)}
