"""The enrichment ratio: how much richer in nutrients sediment is than the soil it came from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import InputError
from engine.core.quantity_keys import HM2_PER_KM2
from engine.core.settings import setting
from engine.study.common.cells import Cells, Field, uniform

if TYPE_CHECKING:
    from engine.study.area.study_area import StudyArea
    from engine.study.zone_statistics import ZoneStatistics

# The ratio on some cells for a nutrient, given their soil loss and sediment in t/(km²·a).
Ratio = Callable[[Cells, str, Array, Array], Array]

_SWAT_POWER = -0.2468


def auerswald(soil_loss: Array, least: float = 1.0, most: float = 10.0) -> Array:
    """Auerswald's ratio, held between `least` and `most`."""
    return np.clip(2.53 * soil_loss**-0.21, least, most)


def swat_enrichment(sediment_t_hm2: Array, runoff_mm: Array) -> Array:
    """SWAT's ratio, from the concentration of sediment in surface runoff."""
    return 0.78 * (sediment_t_hm2 / (10 * runoff_mm)) ** _SWAT_POWER


@dataclass(frozen=True)
class Enrichment:
    """The ratio, with what the assessed area and the uncertainty analysis must know of it."""

    ratio: Ratio
    inputs: tuple[Field, ...] = ()  # where one of these has a gap, so has the ratio
    sediment_power: float = 1.0  # the load follows sediment to this power


class EnrichmentMethod(Method):
    """A method for the enrichment ratio."""

    def enrichment(self, *args: Any, **kwargs: Any) -> Enrichment:
        """Each method names the data that it needs as its arguments."""
        raise NotImplementedError


class Auerswald(EnrichmentMethod):
    """A ratio that falls as soil loss rises."""

    about = About(
        "auerswald",
        msg("Auerswald, by soil loss"),
        "E = 2.53 A^−0.21",
        msg("Auerswald; Hu et al. 2023"),
        unchecked=msg("the unit of A"),
        symbols=msg("A is the cell's soil loss."),
    )
    unit: str = setting(
        "t/hm2",
        "Unit of A",
        options={"t/hm2": "t/(hm²·a)", "t/km2": msg("t/(km²·a), as the Datong Lake study writes")},
        unchecked=True,
    )
    least: float = setting(1.0, "Least ratio", ge=0, le=10)
    most: float = setting(10.0, "Greatest ratio", ge=1, le=100)

    def enrichment(self, area: StudyArea) -> Enrichment:
        area.require_size()
        per_km2 = HM2_PER_KM2 if self.unit == "t/hm2" else 1
        return Enrichment(
            lambda cells, nutrient, loss, sediment: auerswald(loss / per_km2, self.least, self.most)
        )


class Swat(EnrichmentMethod):
    """A ratio that falls as the runoff carries more sediment."""

    about = About(
        "swat",
        msg("SWAT, by sediment in runoff"),
        "E = 0.78 c^−0.2468, c = Y/(10 Q)",
        msg("SWAT; Xu et al. 2006"),
        symbols=msg(
            "Y is sediment in t/hm² and Q surface runoff in mm. A runoff column in the "
            "statistics comes first."
        ),
    )
    runoff_mm: float | None = setting(
        None, "Surface runoff", unit="mm", gt=0, le=10_000, local=True
    )
    sediment_t_hm2: float | None = setting(
        None, "Measured sediment (blank: each cell's own)", unit="t/(hm²·a)", gt=0, le=2000
    )

    def enrichment(self, statistics: ZoneStatistics, area: StudyArea) -> Enrichment:
        if statistics.has_column("runoff"):
            runoff_mm = statistics.field("runoff")
        elif self.runoff_mm is not None:
            runoff_mm = uniform(self.runoff_mm)
        else:
            message = tr("{key} is not given.", key=tr("Surface runoff"))
            raise InputError("missing_key", message, tr("Fill it in."))

        if self.sediment_t_hm2 is not None:
            measured = uniform(self.sediment_t_hm2)

            def of_measured(cells: Cells, nutrient: str, loss: Array, sediment: Array) -> Array:
                return swat_enrichment(cells[measured], cells[runoff_mm])

            return Enrichment(of_measured, (runoff_mm,))

        def of_own_sediment(cells: Cells, nutrient: str, loss: Array, sediment: Array) -> Array:
            return swat_enrichment(sediment / HM2_PER_KM2, cells[runoff_mm])

        area.require_size()
        return Enrichment(of_own_sediment, (runoff_mm,), sediment_power=1 + _SWAT_POWER)


class ConstantEnrichment(EnrichmentMethod):
    """One given ratio for each nutrient."""

    about = About("constant", msg("Constant"))
    tn: float | None = setting(None, "Ratio for nitrogen", gt=0, le=100, local=True)
    tp: float | None = setting(None, "Ratio for phosphorus", gt=0, le=100, local=True)

    def enrichment(self, soil_contents: Callable[[], dict[str, Field]]) -> Enrichment:
        stated = {"tn": self.tn, "tp": self.tp}
        ratios = {}
        for nutrient in soil_contents():
            ratio = stated[nutrient]
            if ratio is None:
                key = f"adsorbed.enrichment.{nutrient}"
                raise InputError("missing_key", tr("{key} is not given.", key=key))
            ratios[nutrient] = uniform(ratio)
        return Enrichment(lambda cells, nutrient, loss, sediment: cells[ratios[nutrient]])


ENRICHMENT: Slot[EnrichmentMethod] = Slot(
    ("adsorbed", "enrichment"), msg("Enrichment ratio"), (Auerswald, Swat, ConstantEnrichment)
)
