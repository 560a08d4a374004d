"""What all factors share: each can also be a constant, a raster or a column of the statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

from engine.core.i18n import joined, msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import Fix, InputError, Problems
from engine.core.quantity_keys import FACTOR_LIMITS, FACTOR_TITLES, FACTOR_UNITS, US_TO_SI
from engine.core.settings import REQUIRED, setting
from engine.project.input_schema import RasterInput
from engine.study.common.cells import Field, uniform

if TYPE_CHECKING:
    from engine.study.common.notes import Notes
    from engine.study.factor_rasters import FactorRasters
    from engine.study.zone_statistics import ZoneStatistics

_UNIT_SYSTEMS = {"si": msg("SI"), "us": msg("US customary")}
_LOW_R = 500.0  # in SI units, only the dry northwest stays below this
_HIGH_R = 40_000.0  # more than the wettest coast of the south has


class FactorMethod(Method):
    """A method for one factor of the soil loss equation."""

    def field(self, *args: Any, **kwargs: Any) -> Field:
        """The factor in SI units. Each method names the data that it needs as its arguments."""
        raise NotImplementedError


class _ReadyValues(FactorMethod):
    """The user gives the factor itself, and may have it in US units."""

    factor: ClassVar[str]

    @property
    def to_si(self) -> float:
        return US_TO_SI[self.factor] if getattr(self, "units", "si") == "us" else 1.0

    def us_units_fixes(self) -> list[Fix]:
        if self.factor not in US_TO_SI or self.to_si != 1:
            return []
        return [Fix(tr("The values are in US units"), {("erosion", self.factor, "units"): "us"})]

    def warn_if_implausible(self, greatest: float, fixes: list[Fix], problems: Problems) -> None:
        """An R that is far too high or low is usually in the wrong units."""
        if self.factor != "r":
            return
        if greatest > _HIGH_R:
            message = tr(
                "R reaches {value:,.0f} in SI units, which is implausibly high.", value=greatest
            )
            problems.warn("implausible", message, tr("Check the values and their unit."))
        if greatest < _LOW_R and "units" not in self.model_fields_set:
            message = tr(
                "R is at most {value:.4g}, which in SI units fits only the dry northwest.",
                value=greatest,
            )
            mend = tr("If it is in US units, say so: they are 17 times larger.")
            problems.warn("implausible", message, mend, *fixes)


class _Constant(_ReadyValues):
    about = About("constant", msg("Constant"))
    value: float

    def field(self, notes: Notes) -> Field:
        value, most, fixes = (
            self.value * self.to_si,
            FACTOR_LIMITS[self.factor],
            self.us_units_fixes(),
        )
        if value > most:
            message = tr(
                "{key} cannot be {value}.", key=tr(FACTOR_TITLES[self.factor]), value=self.value
            )
            allowed = tr(
                "Allowed: {range}.", range=f"0 – {most:g} {FACTOR_UNITS[self.factor]}".strip()
            )
            hint = tr("If it is in US units, say so.") if fixes else ""
            raise InputError("out_of_range", message, joined(allowed, hint), *fixes)
        self.warn_if_implausible(value, fixes, notes.problems)
        return uniform(value)


class _Raster(_ReadyValues, RasterInput):
    about = About("raster", msg("Raster"))
    scale: float | None = setting(None, "Multiply its values by", gt=0, advanced=True)
    average: bool = setting(False, "They are of several years: average them", advanced=True)

    def field(self, factor_rasters: FactorRasters, notes: Notes) -> Field:
        combine = "sum" if getattr(self, "add_up", False) else "mean" if self.average else ""
        raster = factor_rasters.read(self.factor, self, self.to_si, self.scale, combine)
        fixes = self.us_units_fixes()
        raster.require_within(0, FACTOR_LIMITS[self.factor], FACTOR_UNITS[self.factor], *fixes)
        self.warn_if_implausible(raster.high, fixes, notes.problems)
        return raster


class _Statistics(_ReadyValues):
    about = About("statistics", msg("Column of the statistics table"), needs=("statistics",))

    def field(self, statistics: ZoneStatistics, notes: Notes) -> Field:
        field = statistics.field(self.factor)
        if self.factor not in statistics.columns_with_stated_unit:
            unit_key = ("inputs", "statistics", "units", self.factor)
            fix = Fix(tr("The values are in US units"), {unit_key: "US"})
            greatest = max(statistics.table().column(self.factor))
            self.warn_if_implausible(greatest, [fix], notes.problems)
        return field


def factor_slot(
    name: str, *own_methods: type[FactorMethod], without_rasters: str = "statistics"
) -> Slot[FactorMethod]:
    """A factor's slot: its own methods, then `constant`, `raster` and `statistics`."""
    unit = FACTOR_UNITS[name]
    has_us_units = name in US_TO_SI  # its limit can then be checked only after conversion
    most = None if has_us_units else FACTOR_LIMITS[name]

    class Units(_ReadyValues):
        factor = name
        if has_us_units:
            units: str = setting("si", "Units", options=_UNIT_SYSTEMS)

    class Constant(Units, _Constant):
        value: float = setting(REQUIRED, "Value", unit=unit, ge=0, le=most)

    class Raster(Units, _Raster):
        if name == "r":
            add_up: bool = setting(False, "They are parts of a year: add them up", advanced=True)

    class Statistics(_Statistics):
        factor = name

    methods: tuple[type[FactorMethod], ...] = (*own_methods, Constant, Raster, Statistics)
    return Slot(("erosion", name), FACTOR_TITLES[name], methods, unit, without_rasters)
