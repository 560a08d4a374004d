"""Nitrogen and phosphorus that sediment carries: sediment × soil content × enrichment."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.loads.enrichment import Enrichment
from engine.study.common.cells import Cells, Field


def adsorbed_t(sediment_t: Array, content_g_kg: Array, enrichment: Array) -> Array:
    """The adsorbed load. It is 0 without sediment, even where the soil is unknown."""
    return np.where(sediment_t == 0, 0, sediment_t * content_g_kg * enrichment / 1000)


@dataclass(frozen=True)
class Adsorbed:
    """The adsorbed-load model: the soil's content by nutrient, and the enrichment ratio."""

    contents: dict[str, Field]
    enrichment: Enrichment

    @property
    def inputs(self) -> list[Field]:
        """Where one of these has a gap, so has the load."""
        return [*self.contents.values(), *self.enrichment.inputs]

    def load(self, nutrient: str, soil_loss: Field, sediment: Field) -> Field:
        """The nutrient's adsorbed load in t/(km²·a), from soil loss and sediment in that unit."""

        def load(cells: Cells) -> Array:
            ratio = self.enrichment.ratio(cells, nutrient, cells[soil_loss], cells[sediment])
            return adsorbed_t(cells[sediment], cells[self.contents[nutrient]], ratio)

        return load
