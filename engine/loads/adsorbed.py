"""Nitrogen and phosphorus that sediment carries: sediment × soil content × enrichment."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import msg, tr
from engine.core.methods import About, Method, Slot
from engine.core.problems import AlreadyReportedError, InputError
from engine.core.quantity_keys import CONTENT_LIMITS_G_KG
from engine.core.settings import setting
from engine.core.vocabulary import NUTRIENTS, pollutant_name
from engine.erosion.model import HM2_PER_KM2
from engine.study.cells import Cells, Field, constant
from engine.study.choices import apply
from engine.study.coefficients import class_values

if TYPE_CHECKING:
    from engine.study.study import Study

# The ratio on some cells for a nutrient, given their soil loss and sediment in t/(km²·a).
Ratio = Callable[[Cells, str, Array, Array], Array]

_SWAT_POWER = -0.2468


def adsorbed_t(sediment_t: Array, content_g_kg: Array, enrichment: Array) -> Array:
    """No sediment carries nothing, even where the soil is unknown or the ratio infinite."""
    return np.where(sediment_t == 0, 0, sediment_t * content_g_kg * enrichment / 1000)


def auerswald(soil_loss: Array, least: float = 1.0, most: float = 10.0) -> Array:
    return np.clip(2.53 * soil_loss**-0.21, least, most)


def swat_enrichment(sediment_t_hm2: Array, runoff_mm: Array) -> Array:
    return 0.78 * (sediment_t_hm2 / (10 * runoff_mm)) ** _SWAT_POWER


class ContentMethod(Method):
    def gives(self, study: Study, nutrient: str) -> bool:
        raise NotImplementedError

    def content(self, study: Study, nutrient: str) -> Field:
        """In g/kg."""
        raise NotImplementedError

    def contents(self, study: Study) -> dict[str, Field]:
        given = [nutrient for nutrient in NUTRIENTS if self.gives(study, nutrient)]
        if len(given) == 1:
            study.problems.info(
                "one_nutrient",
                tr(
                    "Soil content is given for {pollutant} only.",
                    pollutant=pollutant_name(given[0]),
                ),
            )
        return {nutrient: self.content(study, nutrient) for nutrient in given or NUTRIENTS}


class ContentBySoil(ContentMethod):
    about = About("soil", msg("A value per soil type"), needs=("soil",))

    def gives(self, study: Study, nutrient: str) -> bool:
        return study.soil.lookup.has_column(nutrient) or any(
            nutrient in row for row in study.soil.lookup.own.values()
        )

    def content(self, study: Study, nutrient: str) -> Field:
        return study.soil.field(class_values(study, study.soil, nutrient))


class ContentRaster(ContentMethod):
    about = About(
        "raster", msg("Soil nitrogen and phosphorus rasters"), needs=("soil_tn", "soil_tp")
    )

    def gives(self, study: Study, nutrient: str) -> bool:
        return getattr(study.settings.inputs, f"soil_{nutrient}") is not None

    def content(self, study: Study, nutrient: str) -> Field:
        return study.content(f"soil_{nutrient}")


class ContentColumn(ContentMethod):
    about = About("statistics", msg("Column of the statistics table"), needs=("statistics",))

    def gives(self, study: Study, nutrient: str) -> bool:
        return study.has_column(nutrient)

    def content(self, study: Study, nutrient: str) -> Field:
        return study.column(nutrient)


class ConstantContent(ContentMethod):
    about = About("constant", msg("Constant"))
    tn_g_kg: float | None = setting(
        None, "Soil nitrogen", unit="g/kg", ge=0, le=CONTENT_LIMITS_G_KG["tn"], local=True
    )
    tp_g_kg: float | None = setting(
        None, "Soil phosphorus", unit="g/kg", ge=0, le=CONTENT_LIMITS_G_KG["tp"], local=True
    )

    def gives(self, study: Study, nutrient: str) -> bool:
        return getattr(self, f"{nutrient}_g_kg") is not None

    def content(self, study: Study, nutrient: str) -> Field:
        if not self.gives(study, nutrient):
            raise InputError(
                "missing_key", tr("{key} is not given.", key=f"adsorbed.content.{nutrient}_g_kg")
            )
        return constant(getattr(self, f"{nutrient}_g_kg"), study.dtype)


@dataclass(frozen=True)
class Enrichment:
    ratio: Ratio
    needs: tuple[Field, ...] = ()  # where one of these has a gap, so has the ratio
    sediment_power: float = 1.0  # the load follows sediment to this power


class EnrichmentMethod(Method):
    def enrichment(self, study: Study) -> Enrichment:
        raise NotImplementedError


class Auerswald(EnrichmentMethod):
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

    def enrichment(self, study: Study) -> Enrichment:
        study.require_area()
        per_km2 = HM2_PER_KM2 if self.unit == "t/hm2" else 1
        return Enrichment(
            lambda cells, nutrient, loss, sediment: auerswald(loss / per_km2, self.least, self.most)
        )


class Swat(EnrichmentMethod):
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

    def enrichment(self, study: Study) -> Enrichment:
        if study.has_column("runoff"):
            runoff = study.column("runoff")
        elif self.runoff_mm is None:
            raise InputError(
                "missing_key",
                tr("{key} is not given.", key=tr("Surface runoff")),
                tr("Fill it in."),
            )
        else:
            runoff = constant(self.runoff_mm, study.dtype)
        if self.sediment_t_hm2 is None:
            study.require_area()

        def ratio(cells: Cells, nutrient: str, loss: Array, sediment: Array) -> Array:
            measured = self.sediment_t_hm2
            return swat_enrichment(
                sediment / HM2_PER_KM2 if measured is None else np.asarray(measured, study.dtype),
                cells[runoff],
            )

        return Enrichment(ratio, (runoff,), 1 + _SWAT_POWER * (self.sediment_t_hm2 is None))


class ConstantEnrichment(EnrichmentMethod):
    about = About("constant", msg("Constant"))
    tn: float | None = setting(None, "Ratio for nitrogen", gt=0, le=100, local=True)
    tp: float | None = setting(None, "Ratio for phosphorus", gt=0, le=100, local=True)

    def enrichment(self, study: Study) -> Enrichment:
        for nutrient in contents(study):
            if getattr(self, nutrient) is None:
                raise InputError(
                    "missing_key", tr("{key} is not given.", key=f"adsorbed.enrichment.{nutrient}")
                )
        return Enrichment(
            lambda cells, nutrient, loss, sediment: np.asarray(getattr(self, nutrient), study.dtype)
        )


CONTENT: Slot[ContentMethod] = Slot(
    ("adsorbed", "content"),
    msg("Soil content"),
    (ContentBySoil, ContentRaster, ContentColumn, ConstantContent),
    "g/kg",
    "statistics",
)
ENRICHMENT: Slot[EnrichmentMethod] = Slot(
    ("adsorbed", "enrichment"), msg("Enrichment ratio"), (Auerswald, Swat, ConstantEnrichment)
)


@dataclass(frozen=True)
class Adsorbed:
    contents: dict[str, Field]
    enrichment: Enrichment

    @property
    def soil_fields(self) -> list[Field]:
        """Where one of these has a gap, so has the load."""
        return [*self.contents.values(), *self.enrichment.needs]

    def load(self, nutrient: str, soil_loss: Field, sediment: Field) -> Field:
        """In t/(km²·a)."""

        def field(cells: Cells) -> Array:
            ratio = self.enrichment.ratio(cells, nutrient, cells[soil_loss], cells[sediment])
            return adsorbed_t(cells[sediment], cells[self.contents[nutrient]], ratio)

        return field


def contents(study: Study) -> dict[str, Field]:
    return apply(study, CONTENT, lambda method: method.contents(study))


def adsorbed(study: Study) -> Adsorbed:
    enrichment = None
    with study.problems.about(ENRICHMENT.subject):
        enrichment = apply(study, ENRICHMENT, lambda method: method.enrichment(study))
    found = contents(study)
    if enrichment is None:
        raise AlreadyReportedError
    return Adsorbed(found, enrichment)
