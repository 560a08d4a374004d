"""The share of eroded soil that leaves as sediment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError
from engine.core.settings import REQUIRED, setting
from engine.erosion.soil_loss import SoilLoss
from engine.study.common.cells import Cells, Field, uniform

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.terrain import Dem, Relief

_AREA = msg(
    "a is the assessed area in km² of the basin that holds the cell; the ratio is at most 1."
)


def vanoni(area_km2: Array) -> Array:
    return np.minimum(0.4724 * area_km2**-0.125, 1.0)


def usda(area_km2: Array) -> Array:
    return np.minimum(0.5656 * area_km2**-0.11, 1.0)


def delivery_by_connectivity(index: Array, most: float, midpoint: float, spread: float) -> Array:
    """The delivery ratio as a sigmoid of Borselli's index of connectivity."""
    return most / (1 + np.exp((midpoint - index) / spread))


@dataclass(frozen=True)
class Delivery:
    """The delivery ratio: known for each cell, or only once the basins' assessed areas are."""

    per_cell: Field | None = None
    by_area: Callable[[Array], Array] | None = None  # from each basin's km²
    basins: str | None = None  # the zone layer; None if the whole study area is one basin
    # Where the ratio depends on C: gives it again for a scenario's C.
    with_cover: Callable[[Field], Delivery] | None = None


class DeliveryMethod(Method):
    """A method for the sediment delivery ratio."""

    # The name of the parameter that calibration changes. All ratios are proportional to it.
    fitted_parameter: ClassVar[str]
    fitted_parameter_max: ClassVar[float] = 1.0  # the greatest value that it allows

    def delivery(self, *args: Any, **kwargs: Any) -> Delivery:
        """Each method names the data that it needs as its arguments."""
        raise NotImplementedError


class ByArea(DeliveryMethod):
    """One ratio for each basin, from a curve of the basin's area."""

    basins: str | None = setting(None, "Basins (blank: the whole study area)", kind="zones")
    scale: float = setting(1.0, "Calibration factor", gt=0, le=20, advanced=True)
    fitted_parameter = "scale"
    fitted_parameter_max = 20.0

    def curve(self, area_km2: Array) -> Array:
        """The ratio for basins of these areas, before it is multiplied by `scale`."""
        raise NotImplementedError

    def delivery(self, area: StudyArea) -> Delivery:
        area.require_size()
        if self.basins:
            area.zones(self.basins, ("sediment", "delivery", "basins"))
        return Delivery(
            by_area=lambda km2: np.minimum(self.curve(km2) * self.scale, 1.0), basins=self.basins
        )


class Vanoni(ByArea):
    """Vanoni's curve of basin area."""

    about = About(
        "vanoni",
        msg("Vanoni, by basin area"),
        "SDR = 0.4724 a^−0.125",
        msg("Vanoni; Hu et al. 2023"),
        symbols=_AREA,
    )

    def curve(self, area_km2: Array) -> Array:
        return vanoni(area_km2)


class Usda(ByArea):
    """The USDA's curve of basin area."""

    about = About(
        "usda",
        msg("USDA, by basin area"),
        "SDR = 0.5656 a^−0.11",
        msg("USDA; Yu et al. 2011"),
        symbols=_AREA,
    )

    def curve(self, area_km2: Array) -> Array:
        return usda(area_km2)


class ConstantDelivery(DeliveryMethod):
    """One given ratio for the whole study area."""

    about = About("constant", msg("Constant"))
    value: float = setting(REQUIRED, "Value", ge=0, le=1)
    fitted_parameter = "value"

    def delivery(self) -> Delivery:
        return Delivery(uniform(self.value))


class Connectivity(DeliveryMethod):
    """A ratio for each cell, from the land above it and its path to the stream."""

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
    fitted_parameter = "max_ratio"
    max_ratio: float = setting(0.8, "Greatest ratio SDRₘ", gt=0, le=1)
    ic0: float = setting(0.5, "IC₀", ge=-10, le=10)
    k: float = setting(2.0, "k", gt=0, le=20)

    def delivery(self, dem: Dem, soil_loss: SoilLoss) -> Delivery:
        if not soil_loss.factors:
            raise InputError(
                "missing_model",
                tr("Connectivity needs the C factor of each cell."),
                tr("Turn on the erosion model."),
            )
        return self._with_cover(dem.relief(), soil_loss.cell_factors["c"])

    def _with_cover(self, relief: Relief, cover: Field) -> Delivery:
        connectivity = relief.connectivity(cover, self.as_invest)

        def ratio(cells: Cells) -> Array:
            index = np.log10(cells[connectivity])
            return delivery_by_connectivity(index, self.max_ratio, self.ic0, self.k)

        return Delivery(ratio, with_cover=lambda other: self._with_cover(relief, other))


class InvestConnectivity(Connectivity):
    """InVEST's form of connectivity, for comparing results with that program's."""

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
