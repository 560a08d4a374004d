"""The share of eroded soil that leaves as sediment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError
from engine.core.settings import REQUIRED, setting
from engine.erosion.cover import C
from engine.erosion.model import SoilLoss, factor
from engine.study.cells import Cells, Field, constant

if TYPE_CHECKING:
    from engine.study.study import Study

_AREA = msg(
    "a is the assessed area in km² of the basin that holds the cell; the ratio is at most 1."
)


def vanoni(area_km2: Array) -> Array:
    return np.minimum(0.4724 * area_km2**-0.125, 1.0)


def usda(area_km2: Array) -> Array:
    return np.minimum(0.5656 * area_km2**-0.11, 1.0)


def delivery_by_connectivity(index: Array, most: float, midpoint: float, spread: float) -> Array:
    return most / (1 + np.exp((midpoint - index) / spread))


@dataclass(frozen=True)
class Delivery:
    """Known for each cell beforehand, or only once the basins' assessed areas are."""

    per_cell: Field | None = None
    by_area: Callable[[Array], Array] | None = None
    basins: str | None = None
    under_cover: Callable[[Field], Delivery] | None = None  # where the ratio depends on C


class DeliveryMethod(Method):
    scaled_by: ClassVar[str]  # the parameter that every ratio is proportional to
    greatest_scale: ClassVar[float] = 1.0

    def delivery(self, study: Study, soil_loss: SoilLoss) -> Delivery:
        raise NotImplementedError


class ByArea(DeliveryMethod):
    curve: ClassVar[Callable[[Array], Array]]
    basins: str | None = setting(None, "Basins (blank: the whole study area)", kind="zones")
    scale: float = setting(1.0, "Calibration factor", gt=0, le=20, advanced=True)
    scaled_by, greatest_scale = "scale", 20.0

    def delivery(self, study: Study, soil_loss: SoilLoss) -> Delivery:
        study.require_area()
        if self.basins:
            study.zones(self.basins, ("sediment", "delivery", "basins"))
        curve = type(self).curve
        return Delivery(
            by_area=lambda km2: np.minimum(curve(km2) * self.scale, 1.0), basins=self.basins
        )


class Vanoni(ByArea):
    about = About(
        "vanoni",
        msg("Vanoni, by basin area"),
        "SDR = 0.4724 a^−0.125",
        msg("Vanoni; Hu et al. 2023"),
        symbols=_AREA,
    )
    curve = vanoni


class Usda(ByArea):
    about = About(
        "usda",
        msg("USDA, by basin area"),
        "SDR = 0.5656 a^−0.11",
        msg("USDA; Yu et al. 2011"),
        symbols=_AREA,
    )
    curve = usda


class ConstantDelivery(DeliveryMethod):
    about = About("constant", msg("Constant"))
    value: float = setting(REQUIRED, "Value", ge=0, le=1)
    scaled_by = "value"

    def delivery(self, study: Study, soil_loss: SoilLoss) -> Delivery:
        return Delivery(constant(self.value, study.dtype))


class Connectivity(DeliveryMethod):
    about = About(
        "connectivity",
        msg("Per cell, by connectivity"),
        "SDR = SDRₘ / (1 + exp((IC₀ − IC)/k)); IC = lg(wₘ sₘ √u / Σ d/(w s))",
        "Borselli; InVEST 3.20 SDR",
        ("dem",),
        symbols=msg(
            "w is C and s the slope; wₘ and sₘ are their means over the upslope area u in m²; "
            "the sum runs down to the first stream cell, in steps of d m."
        ),
    )
    as_invest: ClassVar[bool] = False
    scaled_by = "max_ratio"
    max_ratio: float = setting(0.8, "Greatest ratio SDRₘ", gt=0, le=1)
    ic0: float = setting(0.5, "IC₀", ge=-10, le=10)
    k: float = setting(2.0, "k", gt=0, le=20)

    def delivery(self, study: Study, soil_loss: SoilLoss) -> Delivery:
        if not soil_loss.factors:
            raise InputError(
                "missing_model",
                tr("Connectivity needs the C factor of each cell."),
                tr("Turn on the erosion model."),
            )
        return self._under(study, factor(study, C))

    def _under(self, study: Study, cover: Field) -> Delivery:
        ratio = study.relief.connectivity(cover, self.as_invest)

        def field(cells: Cells) -> Array:
            return delivery_by_connectivity(
                np.log10(cells[ratio]), self.max_ratio, self.ic0, self.k
            )

        return Delivery(field, under_cover=lambda other: self._under(study, other))


class InvestConnectivity(Connectivity):
    about = About(
        "invest",
        msg("As InVEST SDR"),
        Connectivity.about.formula,
        "InVEST 3.20 SDR",
        ("dem",),
        symbols=msg(
            "As connectivity, but every step d is 1, and cells that reach no stream give no "
            "sediment."
        ),
    )
    as_invest = True


DELIVERY: Slot[DeliveryMethod] = Slot(
    ("sediment", "delivery"),
    msg("Delivery ratio"),
    (Vanoni, Usda, ConstantDelivery, Connectivity, InvestConnectivity),
)
