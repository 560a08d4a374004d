"""A project laid out: the cells to compute on, and the zones that they belong to."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from engine.core.arrays import Array
from engine.study.area.zones import Zones
from engine.study.common.domain import Domain

Domain_co = TypeVar("Domain_co", bound=Domain, covariant=True)


@dataclass(frozen=True)
class BeyondGrid:
    """The pieces of the study area that lie outside the grid, and so are not assessed."""

    area_km2: Array = field(default_factory=lambda: np.zeros(0))
    zone_numbers: dict[str, Array] = field(default_factory=dict)  # of each piece, by layer


@dataclass(frozen=True)
class Layout(Generic[Domain_co]):
    """The domain, with its zone layers by name."""

    domain: Domain_co
    zone_layers: dict[str, Zones] = field(default_factory=dict)
    beyond_grid: BeyondGrid = field(default_factory=BeyondGrid)
