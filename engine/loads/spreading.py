"""Places what a table gives per zone on that zone's patches, keeping its total."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.vocabulary import CROPLAND, LAND_CLASSES

if TYPE_CHECKING:
    from engine.loads.sources import SourceInfo


def home_classes(source: str, info: SourceInfo) -> tuple[str, ...]:
    """Where a source is: land on its own class, animals and people in settlements."""
    if source in LAND_CLASSES:
        return CROPLAND if source in CROPLAND else (source,)
    return CROPLAND if info.group == "farmland" else ("built",)


def shares(
    patches: Any, zone: Array, land_class: Array, home: tuple[str, ...]
) -> tuple[Array, Array]:
    """Each patch's share of its zone's quantity, and whether it is on the source's own land.

    Failing that land, the zone's dry land serves, then any of its area, then its empty patch.
    """
    area, unassessed = patches.area_km2.to_numpy(), patches.unassessed_km2.to_numpy()
    choices = (
        area * np.isin(land_class, home),
        area * (land_class != "water"),
        area,
        unassessed,
        np.ones(len(area)),
    )
    share, placed = np.zeros(len(area)), np.zeros(len(area), bool)
    at_home = None
    for weights in choices:
        total = pd.Series(weights).groupby(zone).transform("sum").to_numpy()
        now = ~placed & (total > 0)
        share[now] = weights[now] / total[now]
        placed |= now
        at_home = now if at_home is None else at_home
    assert at_home is not None
    return share, at_home
